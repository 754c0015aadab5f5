//! Why the hypotheses of a theorem hold: each inequality is put to the checker of direct proofs, and told if that
//! accepts a short one.

use super::direct::{hypotheses_used, told};
use super::lines::{Printed, ProofLine};
use crate::algebra::metzler::deciding_minors;
use crate::algebra::{Expr, Function, Node, Signs, Var, postorder};
use crate::checker::direct::DirectProof;
use crate::checker::proof::Statement;
use crate::checker::theorems::region::{Region, has_states, is_population};
use crate::checker::theorems::{Ceilings, ComparisonRecord, GlobalFact, Inference, Loss};
use crate::formula::{Connective, Formula};
use crate::model::{Model, Notation, Prop};
use crate::report::{Line, math, say};
use crate::search::proof::direct::{prove_directly, shortened};

pub struct SideConditions<'a> {
    model: &'a Model,
    fact: &'a GlobalFact,
    notation: Notation<'a>,
    /// What the steps so far have shown of the set that is being studied.
    known: Vec<Prop>,
    /// The states that have one value there.
    limits: Vec<(Var, Expr)>,
    /// What is zero where the derivative of the Lyapunov function is.
    vanishing: Vec<Prop>,
    /// The limits that follow from that alone, which share a sentence.
    at_rest: Vec<Line>,
    /// The states that have been shown to persist.
    persisting: Vec<Var>,
    function: Option<Expr>,
    /// The reasons that have been given, which are not given again.
    said: Vec<Line>,
}

fn ddt(of: Formula) -> Formula {
    Formula::call("ddt", [of])
}

fn equal(left: impl Into<Expr>, right: &Expr) -> Prop {
    Prop::Compare(left.into(), Signs::ZERO, right.clone())
}

impl<'a> SideConditions<'a> {
    pub fn new(fact: &'a GlobalFact) -> Self {
        let model = fact.model();
        let notation = Notation::new(model);
        SideConditions {
            model,
            fact,
            notation,
            known: vec![],
            limits: vec![],
            vanishing: vec![],
            at_rest: vec![],
            persisting: vec![],
            function: None,
            said: vec![],
        }
    }

    /// For steps that are told together.
    pub fn of(&mut self, steps: &[Inference]) -> Vec<ProofLine> {
        let mut lines: Vec<ProofLine> = steps.iter().flat_map(|step| self.step(step)).collect();
        if !self.at_rest.is_empty() {
            let all = Line::series(std::mem::take(&mut self.at_rest), "and");
            lines.insert(0, ProofLine::new(0, say!("Where the function's derivative is zero, {}.", all)));
        }
        // The claim itself says which values the parameters have.
        let pinned = &self.fact.assumed().pinned;
        let is_pinned = |one: &Printed| matches!(one, Printed::Same { by, .. } if pinned.iter().any(|(var, _)| by.last().is_some_and(|last| last.0 == self.notation.var(*var))));
        lines.retain(|line| !line.text.plain().starts_with("Here") || !line.algebra.iter().all(is_pinned));
        let is_setting = |line: &ProofLine| {
            ["In turn", "The equation", "Here"].iter().any(|start| line.text.plain().starts_with(start))
        };
        lines.retain(|line| {
            let is_new = line.depth > 0 || !is_setting(line) || !self.said.contains(&line.text);
            self.said.push(line.text.clone());
            is_new
        });
        lines
    }

    fn statement(&self, more: &[Prop], conclusion: Prop) -> Statement {
        let assumed = self.fact.assumed();
        Statement { hypotheses: [&assumed.hypotheses[..], &self.known, more].concat(), conclusion, ..assumed.clone() }
    }

    fn proof(&self, more: &[Prop], conclusion: Prop) -> Option<DirectProof> {
        prove_directly(self.model, &self.statement(more, conclusion))
    }

    /// The lines that show the sign of a quantity, which goes by `name` if it has one.
    fn sign(&self, more: &[Prop], name: Option<Formula>, expr: &Expr, signs: Signs) -> Option<Vec<ProofLine>> {
        let proof = self.proof(more, Prop::sign(expr.clone(), signs))?;
        Some(told(self.model, &proof, &Vec::from_iter(name.map(|name| (name, expr.clone())))))
    }

    /// The same, for a quantity that the reader has before them. Nothing is said if its form shows its sign.
    fn shown_sign(&self, more: &[Prop], expr: &Expr, signs: Signs) -> Option<Vec<ProofLine>> {
        match expr.evident_signs(&|var| self.model.signs_of(var)).within(signs) {
            true => Some(Vec::new()),
            false => self.sign(more, None, expr, signs),
        }
    }

    fn short(&self, expr: &Expr) -> Formula {
        self.notation.expr(&shortened(self.model, self.fact.assumed(), &expr.without_zeros()))
    }

    fn on_face(&self, expr: &Expr, zero: &[Var]) -> Expr {
        expr.substitute(|var| zero.contains(&var).then(Expr::zero)).without_zeros()
    }

    fn zeros(&self, zero: &[Var]) -> Vec<(Formula, Formula)> {
        zero.iter().map(|&state| (self.notation.var(state), Formula::numeral(0))).collect()
    }

    fn forget(&mut self) {
        (self.limits, self.vanishing) = (Vec::new(), Vec::new());
        self.known = self.persisting.iter().map(|&state| Prop::sign(state.into(), Signs::POSITIVE)).collect();
    }

    fn step(&mut self, step: &Inference) -> Vec<ProofLine> {
        use Inference::*;
        match step {
            Nagumo(region) => {
                self.persisting.clear();
                self.forget();
                self.edges(region.as_ref())
            }
            Comparison { given, total, decay, beyond, .. } => self.total(given, total, decay.as_ref(), beyond.as_ref()),
            Fluctuation { measure, level } => self.fluctuation(measure, level),
            Limit { state, value } => self.limit(*state, value),
            LinearComparison(comparison) => self.comparison(comparison),
            LyapunovFunction(function) => {
                self.function = Some(function.clone());
                Vec::new()
            }
            LyapunovDerivative(losses) => self.losses(losses),
            Dulac { multiplier, face: Some(face) } => self.divergence(multiplier, face),
            Dulac { multiplier, face: None }
            | DulacWithoutLoops(multiplier)
            | StableWithoutCycles(Some(multiplier)) => {
                let region = Region::parse(self.model, self.fact.atom().region());
                self.divergence(multiplier, &region.map(|region| region.zero).unwrap_or_default())
            }
            Without(group, inner) if matches!(**inner, Limit { .. } | Fluctuation { .. }) => {
                for &state in group {
                    if self.limits.iter().all(|(known, _)| *known != state) {
                        self.known.push(equal(state, &Expr::zero()));
                        self.limits.push((state, Expr::zero()));
                    }
                }
                self.step(inner)
            }
            InvadesAll { group, face, .. } => self.invasion(group, face, None),
            InvadesOnly { group, face, equilibrium } => self.invasion(group, face, Some(*equilibrium)),
            AverageGrowth { face, rate, potential, .. } => {
                let (growth, present) = (self.on_face(&(rate + self.model.ddt(potential)), face), self.present(face));
                self.sign(&present, None, &growth, Signs::POSITIVE).unwrap_or_default()
            }
            Feedback { young, adult } => self.feedback(*young, *adult),
            Hutson(group) | NeverZero(group) => {
                self.persisting.extend(group.iter().filter(|_| group.len() == 1));
                self.forget();
                Vec::new()
            }
            ProductPersists(_) | OnlyInvariantSet(_) => {
                self.persisting.clear();
                self.forget();
                Vec::new()
            }
            _ => Vec::new(),
        }
    }

    fn feedback(&self, young: Var, adult: Var) -> Vec<ProofLine> {
        let others: Vec<Var> = self.model.states().filter(|state| ![young, adult].contains(state)).collect();
        let [u, v] = [young, adult].map(|state| self.notation.var(state));
        let rates =
            [young, adult].map(|state| self.notation.expr(&self.on_face(&self.model.rates[state.index()], &others)));
        let same = |name: &Formula, rate: &Formula| Printed::Same {
            left: ddt(name.clone()),
            right: rate.clone(),
            by: self.zeros(&others),
        };
        let scale = Formula::name(self.notation.free_letter("LKM"));
        let scaled = |power: u32, state: &Formula| scale.clone().pow(Formula::numeral(power)) * state.clone();
        let text = say!(
            "With any other states at zero, {} and {}. Under the scaling {}, with time divided by {}, only the square in the \
             first and the term in {} in the second are left as {} grows. Those carry {} to where both are negative, and \
             there each drives the other down.",
            ddt(u.clone()).equals(&rates[0]),
            ddt(v.clone()).equals(&rates[1]),
            Formula::tuple([scaled(3, &u), scaled(2, &v)]),
            &scale,
            &u,
            &scale,
            Formula::tuple([Formula::numeral(0), Formula::numeral(1)])
        );
        vec![ProofLine { depth: 0, text, algebra: vec![same(&u, &rates[0]), same(&v, &rates[1])] }]
    }

    /// The populations off a face are positive.
    fn present(&self, face: &[Var]) -> Vec<Prop> {
        let present = self.model.states().filter(|state| !face.contains(state) && is_population(self.model, *state));
        present.map(|state| Prop::sign(state.into(), Signs::POSITIVE)).collect()
    }

    fn edges(&mut self, region: Option<&Prop>) -> Vec<ProofLine> {
        let Some(Region { zero, walls }) = Region::parse(self.model, region) else { return Vec::new() };
        let (mut clauses, mut algebra, mut still) = (Vec::new(), Vec::new(), Vec::new());
        for state in self.model.states().filter(|&state| is_population(self.model, state)) {
            let (name, face) = (self.notation.var(state), [&zero[..], &[state]].concat());
            let rate = self.notation.expr(&self.on_face(&self.model.rates[state.index()], &face));
            algebra.push(Printed::Same { left: ddt(name.clone()), right: rate.clone(), by: self.zeros(&face) });
            match rate.is_zero() {
                true => still.push(Formula::Rate(self.model.name(state).into())),
                false => clauses.push(math(Formula::Rate(self.model.name(state).into()).equals(rate))),
            }
        }
        if !still.is_empty() {
            clauses.push(say!(
                "{}",
                Formula::join(still.into_iter().chain([Formula::numeral(0)]), Connective::Equals)
                    .unwrap_or_else(|| Formula::numeral(0))
            ));
        }
        let text = say!("Where the state itself is zero, {}.", Line::series(&clauses, "and"));
        let mut lines = Vec::from_iter((!clauses.is_empty()).then_some(ProofLine { depth: 0, text, algebra }));
        self.known.extend(zero.iter().map(|&state| equal(state, &Expr::zero())));
        for (place, (wall, _)) in walls.iter().enumerate() {
            let others = walls.iter().enumerate().filter(|(other, _)| *other != place);
            let mut edge: Vec<Prop> =
                others.map(|(_, (wall, _))| Prop::sign(wall.clone(), Signs::NON_NEGATIVE)).collect();
            let on_it = if let Node::Sub(a, b) = wall.node() {
                equal(a.clone(), b)
            } else {
                equal(wall.clone(), &Expr::zero())
            };
            let heading = say!("Take the edge {}.", self.notation.prop(&on_it));
            edge.push(on_it);
            let inwards =
                self.sign(&edge, Some(ddt(self.notation.expr(wall))), &self.model.ddt(wall), Signs::NON_NEGATIVE);
            lines.extend(inwards.map(|reason| under(heading, reason)).unwrap_or_default());
        }
        self.known.extend(walls.iter().map(|(wall, signs)| Prop::sign(wall.clone(), *signs)));
        self.limits.extend(zero.iter().map(|&state| (state, Expr::zero())));
        lines
    }

    fn total(
        &self,
        given: &Ceilings,
        total: &Expr,
        decay: Option<&(Expr, Expr)>,
        beyond: Option<&Expr>,
    ) -> Vec<ProofLine> {
        let below = |state: &Var| Prop::Compare((*state).into(), Signs::NON_POSITIVE, given.bound.into());
        let mut more: Vec<Prop> = given.states.iter().map(below).collect();
        more.extend(beyond.map(|level| Prop::Compare(total.clone(), Signs::NON_NEGATIVE, level.clone())));
        let name = Formula::name(self.notation.total_letter());
        let change = self.model.ddt(total);
        let short = self.short(&change);
        let mut lines = vec![ProofLine {
            depth: 0,
            text: say!("By the equations, {}.", ddt(name.clone()).equals(&short)),
            algebra: vec![
                Printed::Name(name.clone(), self.notation.expr(total)),
                Printed::same(ddt(name.clone()), short),
            ],
        }];
        let (shown, gap) = match decay {
            Some((rate, supply)) => {
                let decay = if rate.is_one() { name.clone() } else { self.notation.expr(rate) * name.clone() };
                (self.notation.expr(supply) - ddt(name) - decay, supply - &change - rate * total)
            }
            None => (-ddt(name), -change),
        };
        lines.extend(self.sign(&more, Some(shown), &gap, Signs::NON_NEGATIVE).unwrap_or_default());
        lines
    }

    fn fluctuation(&mut self, measure: &Expr, level: &Expr) -> Vec<ProofLine> {
        let is_floor = !has_states(self.model, measure);
        let (moving, fixed, signs) =
            if is_floor { (level, measure, Signs::NEGATIVE) } else { (measure, level, Signs::POSITIVE) };
        let beyond = Prop::Compare(moving.clone(), signs, fixed.clone());
        let gap = if has_states(self.model, fixed) { moving - fixed } else { moving.clone() };
        let mut there = vec![beyond.clone()];
        let is_above_zero =
            !is_floor && fixed.evident_signs(&|var| self.model.signs_of(var)).within(Signs::NON_NEGATIVE);
        there.extend(is_above_zero.then(|| Prop::sign(moving.clone(), Signs::POSITIVE)));
        let reason = self.sign(&there, Some(ddt(self.notation.expr(&gap))), &self.model.ddt(&gap), -signs);
        self.known.push(Prop::Compare(moving.clone(), !signs, fixed.clone()));
        reason
            .map(|reason| under(say!("The excess shrinks wherever {}:", self.notation.prop(&beyond)), reason))
            .unwrap_or_default()
    }

    /// Names the equations from which the value follows.
    fn limit(&mut self, state: Var, value: &Expr) -> Vec<ProofLine> {
        let reduced = |expr: &Expr| {
            let pin = |expr: Expr, (var, value): &(Var, Expr)| {
                expr.substitute(|other| (other == *var).then(|| value.clone()))
            };
            self.limits.iter().fold(expr.clone(), pin).without_zeros()
        };
        let drift = |(state, value): &(Var, Expr)| {
            let gap = if has_states(self.model, value) { Expr::var(*state) - value } else { Expr::var(*state) };
            (ddt(self.notation.expr(&gap)), reduced(&self.model.ddt(&gap)))
        };
        let (goal, own) = (equal(state, value), (state, value.clone()));
        let stated = self.notation.prop(&goal);
        let zero = self.vanishing.iter().find(|zero| {
            self.proof(std::slice::from_ref(zero), goal.clone())
                .is_some_and(|proof| hypotheses_used(&proof).contains(zero))
        });
        let (mut line, is_settled) = (None, zero.is_some());
        self.at_rest.extend(zero.map(|zero| match *zero == goal {
            true => math(&stated),
            false => say!("{} (as {})", &stated, self.notation.prop(zero)),
        }));
        for (place, pinned) in self.limits.iter().chain([&own]).enumerate().collect::<Vec<_>>().into_iter().rev() {
            let (name, rate) = drift(pinned);
            if !is_settled
                && line.is_none()
                && rate.uses(state)
                && self.proof(&[equal(rate.clone(), &Expr::zero())], goal.clone()).is_some()
            {
                let rate = self.notation.expr(&rate);
                let by = self
                    .limits
                    .iter()
                    .map(|(var, value)| (self.notation.var(*var), self.notation.expr(value)))
                    .collect();
                let algebra = vec![Printed::Same { left: name.clone(), right: rate.clone(), by }];
                let text = match place == self.limits.len() {
                    true => say!(
                        "{} is zero at the greatest and least values on that set, and only if {}.",
                        name.equals(rate),
                        &stated
                    ),
                    false => say!("{} must be zero on that set, which gives {}.", name.equals(rate), &stated),
                };
                line = Some(ProofLine { depth: 0, text, algebra });
            }
        }
        self.known.push(goal);
        self.limits.push(own);
        Vec::from_iter(line)
    }

    fn comparison(
        &mut self,
        ComparisonRecord { levels, rates, minors, is_exact, at_threshold }: &ComparisonRecord,
    ) -> Vec<ProofLine> {
        let mut lines = Vec::new();
        for ((state, _), rate) in levels.iter().zip(rates).filter(|_| !is_exact) {
            let gap = rate - &self.model.rates[state.index()];
            if !gap.to_frac().is_ok_and(|gap| gap.is_zero()) {
                let name = self.notation.expr(rate) - ddt(self.notation.var(*state));
                lines.extend(self.sign(&[], Some(name), &gap, Signs::NON_NEGATIVE).unwrap_or_default());
            }
        }
        for (order, minor) in minors.iter().enumerate() {
            let signs = if *at_threshold && order + 1 == minors.len() { Signs::NON_NEGATIVE } else { Signs::POSITIVE };
            let name = Formula::name(format!("{}{}", self.notation.free_stem(&["M", "Mn"]), order + 1));
            let Some(reason) = self.sign(&[], Some(name.clone()), minor, signs) else { continue };
            let which = if minors.len() == 1 { "that minor".into() } else { format!("minor {}", order + 1) };
            let mut reason = under(say!("Call {} {}.", which, &name), reason);
            reason[0].algebra.insert(0, Printed::Name(name, self.notation.expr(minor)));
            lines.extend(reason);
        }
        for (state, level) in levels {
            let is_reached = *is_exact || level.is_zero();
            self.known.push(Prop::Compare(
                (*state).into(),
                if is_reached { Signs::ZERO } else { Signs::NON_POSITIVE },
                level.clone(),
            ));
            self.limits.extend(is_reached.then(|| (*state, level.clone())));
        }
        lines
    }

    fn losses(&mut self, losses: &[Loss]) -> Vec<ProofLine> {
        // The function is finite only where the states under its logarithms are positive.
        let logged =
            postorder(&self.function).into_iter().filter(|part| matches!(part.node(), Node::Call(Function::Ln, _)));
        let barriers: Vec<Var> = logged
            .filter_map(|part| match part.node().children()[0].node() {
                Node::Div(state, _) => state.as_var().filter(|&var| self.model.is_state(var)),
                _ => None,
            })
            .collect();
        self.known.extend(barriers.iter().map(|&state| Prop::sign(state.into(), Signs::POSITIVE)));
        let mut lines = self.derivative(losses);
        for loss in losses {
            let mut strict = Vec::new();
            for coefficient in loss.coefficients() {
                let reason = match coefficient.evident_signs(&|var| {
                    if barriers.contains(&var) { Signs::POSITIVE } else { self.model.signs_of(var) }
                }) {
                    Signs::POSITIVE => Some(Vec::new()),
                    _ => self.sign(&[], None, &coefficient, Signs::POSITIVE),
                };
                strict.push(reason.is_some());
                lines.extend(
                    reason.or_else(|| self.shown_sign(&[], &coefficient, Signs::NON_NEGATIVE)).unwrap_or_default(),
                );
            }
            let zero = |expr: &Expr| match expr.node() {
                Node::Sub(a, b) => equal(a.clone(), b),
                _ => equal(expr.clone(), &Expr::zero()),
            };
            match loss {
                Loss::Product(_, factor) if strict[0] => {
                    self.vanishing.push(zero(if let Node::Pow(base, _) = factor.node() { base } else { factor }))
                }
                Loss::Product(..) => {}
                Loss::Form { bases, .. } => {
                    let pivots = Line::series(loss.coefficients().iter().map(|pivot| self.notation.expr(pivot)), "and");
                    let each = Line::series(bases.iter().map(|base| self.notation.expr(base)), "and");
                    let text = say!(
                        "Completing squares in {} leaves the coefficients {}, none of them negative.",
                        each,
                        pivots
                    );
                    lines.extend((bases.len() > 1).then(|| ProofLine::new(0, text)));
                    self.vanishing.extend(bases.iter().filter(|_| !strict.contains(&false)).map(zero));
                }
                Loss::Means(terms) => {
                    let text = say!(
                        "The terms of the form {} have a sum that is not negative: {}, and the sum of their {} is zero.",
                        Formula::name("weight") * (Formula::name("ratio") - Formula::numeral(1)),
                        (Formula::name("ratio") - Formula::numeral(1))
                            .compared(Signs::NON_NEGATIVE, Formula::call("ln", ["ratio".into()])),
                        Formula::name("weight") * Formula::call("ln", ["ratio".into()])
                    );
                    lines.push(ProofLine::new(0, text));
                    let ones = terms.iter().zip(&strict).filter(|(_, is_strict)| **is_strict);
                    self.vanishing.extend(ones.map(|((_, ratio), _)| equal(ratio.clone(), &Expr::one())));
                }
            }
        }
        lines.dedup();
        lines
    }

    /// How the derivative comes to have that form.
    fn derivative(&self, losses: &[Loss]) -> Vec<ProofLine> {
        let Some(function) = &self.function else { return Vec::new() };
        let (name, change, form) =
            (Formula::name(self.notation.lyapunov_letter()), self.model.ddt(function), Loss::derivative(losses));
        let Some(proof) = self.proof(&[], equal(change.clone(), &form)) else { return Vec::new() };
        let mut lines = told(self.model, &proof, &[(ddt(name.clone()), change)]);
        let Some(first) = lines.first_mut() else { return Vec::new() };
        first.algebra.insert(0, Printed::Name(name.clone(), self.notation.expr(function)));
        let shown = ddt(name.clone()).equals(self.notation.expr(&form));
        for line in &mut lines {
            let brief = |formula: &Formula| (*formula == shown).then(|| say!("{} has that form", ddt(name.clone())));
            line.text = line.text.with_formulas(&brief);
        }
        lines
    }

    fn divergence(&self, multiplier: &Expr, face: &[Var]) -> Vec<ProofLine> {
        let mut fixed: Vec<(Var, Expr)> = face.iter().map(|&state| (state, Expr::zero())).collect();
        fixed.extend(self.limits.iter().filter(|(state, _)| !face.contains(state)).cloned());
        let free: Vec<Var> = self.model.states().filter(|state| fixed.iter().all(|(own, _)| own != state)).collect();
        let [x, y] = free[..] else { return Vec::new() };
        let pin =
            |expr: Expr, (var, value): &(Var, Expr)| expr.substitute(|other| (other == *var).then(|| value.clone()));
        let scaled = |state: Var| fixed.iter().fold(multiplier * &self.model.rates[state.index()], pin).without_zeros();
        let divergence = scaled(x).diff(x) + scaled(y).diff(y);
        let name = Formula::name(self.notation.free_stem(&["div"]));
        let present = self.present(&Vec::from_iter(fixed.iter().map(|(state, _)| *state)));
        let reason = [Signs::NEGATIVE, Signs::POSITIVE]
            .into_iter()
            .find_map(|signs| self.sign(&present, Some(name.clone()), &divergence, signs));
        let Some(reason) = reason else { return Vec::new() };
        let term = |state: Var| Formula::call("diff", [self.notation.expr(&scaled(state)), self.notation.var(state)]);
        let text = say!("Call it {}, in the plane of {} and {}.", &name, self.notation.var(x), self.notation.var(y));
        let mut lines = under(text, reason);
        lines[0].algebra.insert(0, Printed::Name(name, term(x) + term(y)));
        lines
    }

    fn invasion(&self, group: &[Var], face: &[Var], equilibrium: Option<usize>) -> Vec<ProofLine> {
        let there = |expr: &Expr| match equilibrium {
            Some(at) => self.model.at(at, expr).without_zeros(),
            None => self.on_face(expr, face),
        };
        let entry = |row: &Var, column: &Var| there(&self.model.rates[row.index()].diff(*column));
        let growth: Vec<Vec<Expr>> =
            group.iter().map(|row| group.iter().map(|column| entry(row, column)).collect()).collect();
        let mut more = Vec::new();
        match equilibrium {
            Some(at) => more.push(Prop::Exists(at)),
            None => {
                let moving = self.model.states().filter(|state| !face.contains(state));
                more.extend(self.present(face));
                more.extend(moving.map(|state| equal(there(&self.model.rates[state.index()]), &Expr::zero())));
            }
        }
        let (text, subject, signs) = match &growth[..] {
            [row] => {
                (say!("Its growth rate when rare is {}.", self.notation.expr(&row[0])), row[0].clone(), Signs::POSITIVE)
            }
            _ => {
                let rows = growth.iter().map(|row| Formula::tuple(row.iter().map(|entry| self.notation.expr(entry))));
                let Some(minor) = deciding_minors(&growth, &|var| self.model.signs_of(var)).pop() else {
                    return Vec::new();
                };
                let text = say!(
                    "When rare they obey the cooperative matrix with the rows {}. It grows if elimination in its negative \
                     leaves a negative minor; the last is {}.",
                    Line::series(rows, "and"),
                    self.notation.expr(&minor)
                );
                (text, minor, Signs::NEGATIVE)
            }
        };
        [vec![ProofLine::new(0, text)], self.shown_sign(&more, &subject, signs).unwrap_or_default()].concat()
    }
}

/// A short reason joins its heading.
fn under(heading: Line, reason: Vec<ProofLine>) -> Vec<ProofLine> {
    if reason.iter().any(|line| line.depth > 0) || reason.len() > 3 {
        return [ProofLine::new(0, heading)].into_iter().chain(reason.into_iter().map(ProofLine::indented)).collect();
    }
    let text = Line::join([heading].into_iter().chain(reason.iter().map(|line| line.text.clone())), " ");
    vec![ProofLine { depth: 0, text, algebra: reason.into_iter().flat_map(|line| line.algebra).collect() }]
}
