//! An argument about all solutions, in words.

use super::lines::ProofLine;
use super::side_conditions::SideConditions;
use super::{direct, epidemic, proof};
use crate::algebra::{Expr, Node, Signs, Var};
use crate::checker::theorems::region::has_states;
use crate::checker::theorems::{Argument, Ceilings, ClosedCase, GlobalFact, Inference, Loss, ObstacleKind, Theorem};
use crate::formula::{Formula, Operation};
use crate::model::{Model, Notation, Prop};
use crate::report::{Line, math, say};

/// The main theorems, as a phrase to follow "by".
pub fn method(argument: &Argument) -> Line {
    let (mut names, mut proofs) = (Vec::new(), Vec::new());
    for case in argument.cases() {
        match case {
            ClosedCase::Fact(fact) if !names.contains(&theorem(fact.method())) => names.push(theorem(fact.method())),
            ClosedCase::Algebra(proof) => proofs.push(proof),
            _ => {}
        }
    }
    match (&names[..], &proofs[..]) {
        ([], []) => "logic".into(),
        ([], _) => proof::method(&proofs),
        _ => Line::series(names, "and"),
    }
}

fn theorem(theorem: Theorem) -> &'static str {
    match theorem {
        Theorem::Nagumo => "Nagumo's theorem",
        Theorem::WeightedTotal => "a weighted total",
        Theorem::BendixsonDulac => "Bendixson-Dulac",
        Theorem::PoincareBendixson => "Poincaré-Bendixson",
        Theorem::PhaseLine => "the phase line",
        Theorem::Lyapunov => "a Lyapunov function",
        Theorem::Fluctuation => "the fluctuation lemma",
        Theorem::Comparison => "comparison with a linear system",
        Theorem::ForceOfInfection => "the force of infection",
        Theorem::Invasion => "invasion of every boundary",
        Theorem::GlobalAttractor => "a globally stable equilibrium",
        Theorem::Persistence => "persistence",
        Theorem::Linearisation => "the linearisation",
        Theorem::OutwardPoint => "an outward point",
        Theorem::NoPositiveEquilibrium => "the lack of a positive equilibrium",
        Theorem::NonIncreasingTotal => "a total that never grows",
        Theorem::FiniteTime => "extinction in finite time",
        Theorem::Escape => "a comparison from below",
        Theorem::Wedge => "an invariant wedge",
        Theorem::Runaway => "a solution that leaves the domain for ever",
    }
}

pub fn steps(model: &Model, argument: &Argument) -> Vec<ProofLine> {
    let (notation, mut lines) = (Notation::new(model), Vec::new());
    let is_split = argument.cases().len() > 1;
    for case in argument.cases() {
        let line = |text: Line| ProofLine::new(0, text);
        let (needed, steps) = match case {
            ClosedCase::AmongHypotheses => (None, vec![line(say!("The conclusion is among the hypotheses."))]),
            ClosedCase::Attractor(at) => {
                let name = notation.equilibrium(*at);
                (None, vec![line(say!("Every positive start tends to {}, which settles persistence.", name))])
            }
            ClosedCase::Fact(fact) => {
                let atom = notation.prop(fact.atom());
                (Some(if fact.truth() { atom } else { atom.negation() }), steps_with_reasons(fact))
            }
            ClosedCase::Algebra(found) => {
                let steps = is_split.then(|| direct::part(model, found.statement(), None)).flatten();
                (
                    Some(notation.prop(&found.statement().conclusion)),
                    steps.unwrap_or_else(|| proof::steps(model, found)),
                )
            }
        };
        let heading = needed.filter(|_| is_split).map(|part| line(say!("To show {}:", part)));
        let indent = usize::from(heading.is_some());
        lines.extend(
            heading.into_iter().chain(steps.into_iter().map(|step| ProofLine { depth: step.depth + indent, ..step })),
        );
    }
    lines
}

/// Under each sentence, why the hypotheses of its theorem hold.
fn steps_with_reasons(fact: &GlobalFact) -> Vec<ProofLine> {
    let (words, mut conditions) = (ArgumentWriter::new(fact.model()), SideConditions::new(fact));
    let mut lines = Vec::<ProofLine>::new();
    for steps in fact.steps().chunk_by(are_told_together) {
        let is_new = |text: &Line| lines.iter().all(|known| !known.text.plain().starts_with(&text.plain()));
        let mut told: Vec<ProofLine> =
            words.sentences(steps).into_iter().filter(is_new).map(|text| ProofLine::new(0, text)).collect();
        let mut reasons = conditions.of(steps);
        if let (Some(last), [only]) = (told.last_mut(), &mut reasons[..]) {
            last.text.push(say!(" {}", &only.text));
            last.algebra.append(&mut only.algebra);
            reasons.clear();
        }
        if !told.is_empty() {
            lines.extend(told.into_iter().chain(reasons.into_iter().map(ProofLine::indented)));
        }
    }
    lines
}

/// Each sentence once.
pub fn fact_steps(fact: &GlobalFact) -> Vec<Line> {
    let (words, mut lines) = (ArgumentWriter::new(fact.model()), Vec::<Line>::new());
    for line in fact.steps().chunk_by(are_told_together).flat_map(|steps| words.sentences(steps)) {
        lines.extend(lines.iter().all(|known| known.plain() != line.plain()).then_some(line));
    }
    lines
}

fn are_told_together(first: &Inference, next: &Inference) -> bool {
    match (first, next) {
        (Inference::Without(ours, first), Inference::Without(theirs, next)) => {
            ours == theirs && are_told_together(first, next)
        }
        _ => matches!(
            (first, next),
            (Inference::Limit { .. }, Inference::Limit { .. }) | (Inference::NeverZero(_), Inference::NeverZero(_))
        ),
    }
}

/// A clause.
pub fn obstacle(model: &Model, kind: &ObstacleKind) -> Line {
    ArgumentWriter::new(model).obstacle(kind)
}

/// `ddt(W) + rate*W <= supply`.
pub fn total_inequality(name: &str, rate: &Formula, supply: &Formula) -> Formula {
    let (total, change) = (Formula::name(name), Formula::call("ddt", [name.into()]));
    let decay = match rate {
        _ if rate.is_zero() => return change.compared(Signs::NON_POSITIVE, Formula::numeral(0)),
        _ if *rate == Formula::numeral(1) => total,
        Formula::Product(factors) if factors.iter().any(|factor| factor.0 == Operation::Over) => {
            rate.clone().bracketed() * total
        }
        _ => rate.clone() * total,
    };
    (change + decay).compared(Signs::NON_POSITIVE, supply)
}

struct ArgumentWriter<'a> {
    model: &'a Model,
    notation: Notation<'a>,
}

impl<'a> ArgumentWriter<'a> {
    fn new(model: &'a Model) -> Self {
        ArgumentWriter { model, notation: Notation::new(model) }
    }

    /// For one step, or for several of a kind that are told together.
    fn sentences(&self, steps: &[Inference]) -> Vec<Line> {
        let each = |part: &dyn Fn(&Inference) -> Option<Line>| Line::series(steps.iter().filter_map(part), "and");
        match steps {
            [Inference::MatrixTree(parts)] => epidemic::matrix_tree(&self.notation, parts),
            [Inference::Without(group, _), _, ..] => {
                let inner = |step: &Inference| {
                    if let Inference::Without(_, inner) = step { (**inner).clone() } else { step.clone() }
                };
                let told = self.sentences(&Vec::from_iter(steps.iter().map(inner))).into_iter();
                told.map(|line| say!("Without {}: {}", self.list(group), line.into_clause().then("."))).collect()
            }
            [Inference::Limit { .. }, _, ..] => vec![say!(
                "In the long run, one after another, {}.",
                each(&|step| match step {
                    Inference::Limit { state, value } =>
                        Some(math(self.notation.var(*state).compared(Signs::ZERO, self.notation.expr(value)))),
                    _ => None,
                })
            )],
            [Inference::NeverZero(_), _, ..] => vec![say!(
                "No solution can keep any of {} at zero, so they persist too.",
                each(&|step| if let Inference::NeverZero(group) = step { Some(self.list(group)) } else { None })
            )],
            _ => steps.iter().map(|step| self.sentence(step)).collect(),
        }
    }

    fn sentence(&self, step: &Inference) -> Line {
        use Inference::*;
        let (notation, show) = (&self.notation, |expr: &Expr| self.notation.expr(expr));
        let changes = |of: Formula, signs, rate: &Expr| Formula::call("ddt", [of]).compared(signs, show(rate));
        let dulac = |multiplier: &Expr| {
            say!("Bendixson-Dulac: with the multiplier {} the divergence keeps one sign", show(multiplier))
        };
        let invades = |group: &[Var]| {
            say!("{} {}", self.list(group), if group.len() == 1 { "invades" } else { "invade as a block" })
        };
        match step {
            Nagumo(None) => say!(
                "Nagumo's theorem: the rates are locally Lipschitz, and no state's rate is negative where that \
                 state is zero, so solutions stay in the domain."
            ),
            Nagumo(Some(region)) => say!(
                "Nagumo's theorem: the rates are locally Lipschitz where {}, and the flow points out of no edge \
                 of that region, so solutions stay in it.",
                notation.prop(region)
            ),
            NagumoWithPowers(powers) => say!(
                "Nagumo's theorem: the rates are continuous, and locally Lipschitz but for {}. No state's rate is \
                 negative where that state is zero, so solutions stay in the domain, though they need not be unique.",
                Line::series(powers.iter().map(|power| say!("{}", show(power))), "and")
            ),
            WallsHold(region) => say!(
                "At each edge of the region {} the flow points inwards, or beyond it never outwards, so no solution \
                 leaves that region.",
                notation.prop(region)
            ),
            Singular { total, repels } => {
                let fate = if *repels { "which solutions keep away from" } else { "which no solution can pass" };
                say!("The equations are undefined where {}, {}.", self.is_zero(total), fate)
            }
            Comparison { given, total, decay, beyond, bounds } => {
                let name = notation.total_letter();
                let opening = if given.states.is_empty() { say!("Comparison:") } else { self.given(given) };
                let obeys = |(rate, supply): &(Expr, Expr)| {
                    say!("obeys {}", total_inequality(&name, &show(rate), &show(supply)))
                };
                let beyond = beyond
                    .as_ref()
                    .map(|level| say!(" where {}", Formula::name(&name).compared(Signs::NON_NEGATIVE, show(level))));
                let (total, law) =
                    (Formula::name(&name).equals(show(total)), decay.as_ref().map_or("never increases".into(), obeys));
                say!(
                    "{} the total {} {}{}, which bounds {}.",
                    opening,
                    total,
                    law,
                    beyond.unwrap_or_default(),
                    self.list(bounds)
                )
            }
            Fluctuation { measure, level } if !has_states(self.model, measure) => {
                say!("Fluctuation lemma: in the long run {}.", show(level).compared(Signs::NON_NEGATIVE, show(measure)))
            }
            Fluctuation { measure, level } if let Node::Neg(of) = measure.node() => {
                say!("Fluctuation lemma: in the long run {}.", show(of).compared(Signs::NON_NEGATIVE, show(&-level)))
            }
            JointFluctuation(levels) => say!(
                "Fluctuation lemma: in the long run {}, since whichever is farthest beyond its level turns back.",
                Line::series(
                    levels.iter().map(|(of, level)| match of.node() {
                        Node::Neg(of) => show(of).compared(Signs::NON_NEGATIVE, show(&-level)),
                        _ => show(of).compared(Signs::NON_POSITIVE, show(level)),
                    }),
                    "and"
                )
            ),
            InTheLimit(holds, None) => say!("So {} at every limit point of a positive solution.", notation.prop(holds)),
            InTheLimit(holds, Some(at)) => {
                say!(
                    "So every positive solution tends to {}, where {}.",
                    notation.equilibrium(*at),
                    notation.prop(holds)
                )
            }
            LevelsOff(function) => say!(
                "LaSalle's principle: {} never rises, so its derivative is zero where solutions end up.",
                show(function)
            ),
            Counters(states) => say!(
                "No other rate depends on {}, and no solution ends through {}. So nothing is lost by taking {} to decay.",
                self.list(states),
                if states.len() == 1 { "it" } else { "them" },
                self.list(states)
            ),
            EquilibriumExists(at) => say!("The equilibrium {} exists.", notation.equilibrium(*at)),
            Fluctuation { measure, level } => {
                say!("Fluctuation lemma: in the long run {}.", show(measure).compared(Signs::NON_POSITIVE, show(level)))
            }
            Limit { state, value } => {
                say!("In the long run {}.", notation.var(*state).compared(Signs::ZERO, show(value)))
            }
            LinearComparison(comparison) => epidemic::comparison(notation, comparison),

            Forces(forces) => epidemic::forces(notation, forces),
            RootsCounted(roots) => epidemic::roots(notation, roots),
            Sublinear => say!(
                "There each force rises with the others, and less than in proportion to them all, so there is at most \
                 one positive fixed point (Krasnoselskii)."
            ),
            NoSuchEquilibrium(at) => {
                say!("An equilibrium is its own long run, so none has the pattern of {}.", notation.equilibrium(*at))
            }

            AssumedNoCycle { face } => say!("By hypothesis there is no cycle {}.", self.face(face)),
            Dulac { multiplier, face: None } => say!("{}, so there is no cycle.", dulac(multiplier)),
            Dulac { multiplier, face: Some(face) } => {
                say!("{}, so there is no cycle {}.", dulac(multiplier), self.face(face))
            }
            NothingToSurround { face } => say!("There is no equilibrium {} for a cycle to surround.", self.face(face)),
            Monotone { function, face } => {
                say!("{} always rises {}, so nothing recurs there.", show(function), self.face(face))
            }
            NoRoomForCycle => say!("With one free state at most, there is no room for a cycle."),
            NoFaceHoldsCycle => say!("A cycle would lie within one face, and no face holds one."),

            RatioBounded { given, ratio, rate } => {
                say!(
                    "{} {}, which bounds that ratio.",
                    self.given(given),
                    changes(show(ratio), Signs::NON_POSITIVE, rate)
                )
            }
            LogisticLowerBound { given, state, rate } => {
                let (name, rises) = (notation.var(*state), changes(notation.var(*state), Signs::NON_NEGATIVE, rate));
                say!("{} {}. So {} persists, and the equations stay defined.", self.given(given), rises, name)
            }
            NeverZero(group) => say!("No solution can keep {} at zero, so it persists too.", self.list(group)),
            Without(group, step) => {
                say!("Without {}: {}", self.list(group), self.sentence(step).into_clause().then("."))
            }
            InvadesAll { group, face, is_one_point } => {
                say!("{} {}{}.", invades(group), if *is_one_point { "" } else { "every equilibrium " }, self.face(face))
            }
            InvadesOnly { group, face, equilibrium } => {
                say!(
                    "{} {}, the only equilibrium {}.",
                    invades(group),
                    notation.equilibrium(*equilibrium),
                    self.face(face)
                )
            }
            AverageGrowth { group, face, rate, potential } if potential.is_zero() => {
                say!("The growth rate {} of {} is positive {}.", show(rate), self.list(group), self.face(face))
            }
            AverageGrowth { group, face, rate, potential } => say!(
                "The growth rate {} of {} has a positive average {}, cycles included: it is positive once {} is added.",
                show(rate),
                self.list(group),
                self.face(face),
                Formula::call("ddt", [show(potential)])
            ),
            Hutson(group) => {
                let total = if group.len() == 1 { "" } else { "the total of " };
                say!(
                    "Hutson's theorem: nothing else recurs on that boundary, so {}{} persists.",
                    total,
                    self.list(group)
                )
            }
            Product(product) => say!("Take the product {} as an average Lyapunov function.", show(product)),
            ProductGrows { face, .. } if face.len() == self.model.dimension() => {
                say!("The product's growth rate is positive at the origin.")
            }
            ProductGrows { face, potential: None } => {
                say!("The product's growth rate is positive at every equilibrium {}.", self.face(face))
            }
            ProductGrows { face, potential: Some(potential) } if potential.is_zero() => {
                say!("The product's growth rate is positive {}.", self.face(face))
            }
            ProductGrows { face, potential: Some(potential) } => say!(
                "The product's growth rate has a positive average {}: it is positive once {} is added.",
                self.face(face),
                Formula::call("ddt", [show(potential)])
            ),
            ProductPersists(states) => {
                say!(
                    "Hutson's theorem: nothing else recurs where the product is zero, so {} persist.",
                    self.list(states)
                )
            }
            PositiveEquilibrium(at) => say!("There is a positive equilibrium, {}.", notation.equilibrium(*at)),
            NearAttractor => say!("Every state therefore ends up above half its value there."),
            HutsonSchmitt { is_absent } => say!(
                "A dissipative system that persists has a positive equilibrium (Hutson and Schmitt){}.",
                if *is_absent { ", and there is none" } else { "" }
            ),

            LyapunovFunction(function) => {
                say!("Lyapunov function: {}.", Formula::name(notation.lyapunov_letter()).equals(show(function)))
            }
            LyapunovDerivative(losses) => {
                say!("Its derivative is {}, which is never positive.", show(&Loss::derivative(losses)))
            }
            MatrixTree(parts) => Line::join(epidemic::matrix_tree(notation, parts), " "),
            Relaxes { gap, decay } => say!(
                "Since {}, only the solutions with {} need be studied.",
                changes(show(gap), Signs::ZERO, &-(decay * gap)),
                self.is_zero(gap)
            ),
            NoLastingMode { at, others } => say!(
                "Along an eigenvector at {} that does not decay, that derivative must vanish to second order. With the \
                 rows of the Jacobian, that makes the eigenvector zero{}.",
                notation.equilibrium(*at),
                match others.is_empty() {
                    true => Line::default(),
                    false => say!(" except in {}, whose own block is stable", self.list(others)),
                }
            ),
            LaSalle => say!(
                "LaSalle's principle: solutions end in the largest invariant set on which that derivative is zero."
            ),
            OnlyEquilibrium(at) => say!("The only equilibrium left is {}.", notation.equilibrium(*at)),
            PhaseLine => say!("On a line, both ends of a compact invariant set are equilibria."),
            DulacWithoutLoops(multiplier) => {
                say!("{}, so there is no cycle and no homoclinic loop.", dulac(multiplier))
            }
            StableWithoutCycles(None) => {
                say!("It is locally stable, and a cycle would have no equilibrium to surround.")
            }
            StableWithoutCycles(Some(multiplier)) => {
                say!("It is locally stable. {}, so there is no cycle.", dulac(multiplier))
            }
            PoincareBendixson => say!("Poincaré-Bendixson: in the plane, no other limit set is possible."),
            Sources(states) => say!(
                "Poincaré-Bendixson: every equilibrium with positive {} is a source, so solutions tend to a cycle.",
                self.list(states)
            ),
            OnlyInvariantSet(at) => say!(
                "So {} is the only compact invariant set in the region where positive solutions end up: it is stable, \
                 and attracts every positive start.",
                notation.equilibrium(*at)
            ),

            Obstacle { kind, at: None } => self.obstacle(kind).into_sentence(),
            Obstacle { kind, at: Some(point) } => {
                say!("At {}, {}.", Formula::tuple(point.iter().map(show)), self.obstacle(kind))
            }
            NonIncreasingTotal(total) => say!(
                "The total {} never grows, and can start as small as one likes, so there is no common lower bound.",
                notation.expr(total)
            ),
            FiniteTime { state, power } => say!(
                "Where {} is small and every other state is near 1, it is lost at a rate proportional to {}, whose \
                 exponent is below 1. So from some positive starts it reaches zero in finite time, and can stay there.",
                notation.var(*state),
                show(power)
            ),
            Escape { measure, start } => say!(
                "There {} rises wherever it is positive. Along a bounded solution it would come to rest, so the \
                 solution from {} is unbounded.",
                show(measure),
                Formula::tuple(start.iter().map(show))
            ),
            Wedge { region, state, rate } => {
                let (name, falls) = (notation.var(*state), changes(notation.var(*state), Signs::NON_POSITIVE, rate));
                say!(
                    "Solutions that start with {} stay so, and there {}, so {} dies out.",
                    notation.prop(region),
                    falls,
                    name
                )
            }
            Feedback { young, adult } => {
                let (young, adult) = (&notation.var(*young), &notation.var(*adult));
                say!(
                    "For large {} the rate of {} is negative and quadratic in it, and {} follows {}.",
                    adult,
                    young,
                    adult,
                    young
                )
            }
            Runaway { adult } => say!(
                "Runaway theorem: from a positive start with large {}, the solution leaves the domain, and both states \
                 fall without bound. The fault lies in the model.",
                notation.var(*adult)
            ),
        }
    }

    fn obstacle(&self, kind: &ObstacleKind) -> Line {
        let name = |at: &usize| self.notation.equilibrium(*at);
        match kind {
            ObstacleKind::Unstable(at) => say!("{} is unstable", name(at)),
            ObstacleKind::UnstableWithinFace(at) => say!("{} is unstable within the face", name(at)),
            ObstacleKind::OtherEquilibrium(absent) if absent.is_empty() => {
                say!("there is another equilibrium, which is itself a positive start")
            }
            ObstacleKind::OtherEquilibrium(absent) => {
                say!(
                    "an equilibrium without {} cannot be invaded, so it attracts some positive starts",
                    self.list(absent)
                )
            }
            ObstacleKind::WrongLimit(absent) if absent.is_empty() => {
                say!("it fails at a positive equilibrium, which is itself a solution with a positive start")
            }
            ObstacleKind::WrongLimit(absent) => say!(
                "it fails at an equilibrium that {} cannot invade, and that so attracts some positive starts",
                self.list(absent)
            ),
            ObstacleKind::Outward(edge) => say!("the flow points outwards where {}", self.is_zero(edge)),
            ObstacleKind::LeavesZero(state) => say!("{} does not stay zero", self.notation.var(*state)),
            ObstacleKind::FunctionRises => say!("the function increases along the flow at this point"),
            ObstacleKind::FunctionLowerThanAt(at) => say!("the function is lower at this point than at {}", name(at)),
        }
    }

    fn is_zero(&self, expr: &Expr) -> Formula {
        self.notation.prop(&Prop::sign(expr.clone(), Signs::ZERO))
    }

    /// With no states, it speaks of the ratio that was just bounded.
    fn given(&self, Ceilings { states, bound }: &Ceilings) -> Line {
        match states[..] {
            [] => say!("With it at most {} too,", self.notation.var(*bound)),
            _ => say!("With {} at most {},", self.list(states), self.notation.var(*bound)),
        }
    }

    fn list(&self, states: &[Var]) -> Line {
        Line::series(states.iter().map(|&state| math(self.model.name(state))), "and")
    }

    /// Where just these states are zero.
    fn face(&self, zero: &[Var]) -> Line {
        let present: Vec<Var> = self.model.states().filter(|state| !zero.contains(state)).collect();
        match present.len() {
            0 => say!("at the origin"),
            _ if zero.is_empty() => say!("in the interior"),
            1 => say!("on the {} axis", self.list(&present)),
            _ => say!("on the face of {}", self.list(&present)),
        }
    }
}
