//! A checked proof as steps that a reader can follow by hand. Nothing here affects a verdict.

use super::proof_names::{MAX_TERMS, ProofLine, ProofWriter, in_words, is_trivial};
use crate::algebra::{Expr, Frac, Node, Poly, SignFormula, Signs, Var, budget};
use crate::checker::proof::{Case, Certificate, Elimination, Minors, Proof, RootInterval, SetKind, Step, translate};
use crate::formula::{Connective, Formula};
use crate::model::{Model, Notation};
use crate::report::{Line, counted, math, say};

const WORK: u64 = 200_000_000;

/// The kinds of argument that they use, in a few words.
pub fn method(proofs: &[&Proof]) -> Line {
    let (mut methods, mut pending) = (Vec::new(), Vec::from_iter(proofs.iter().map(|proof| proof.certificate())));
    while let Some(certificate) = pending.pop() {
        pending.extend(&certificate.branches);
        pending.extend(
            certificate
                .steps
                .iter()
                .filter_map(|step| if let Step::Lemma { proof, .. } = step { Some(proof) } else { None }),
        );
        methods.extend(certificate.steps.iter().filter_map(method_of));
    }
    methods.sort_unstable();
    methods.dedup();
    if methods.is_empty() {
        "exact expansion".into()
    } else {
        Line::series(methods.into_iter().map(|(_, name)| name), "and")
    }
}

/// `model` is the one that it was proved for.
pub fn steps(model: &Model, proof: &Proof) -> Vec<ProofLine> {
    let mut writer = ProofWriter {
        model,
        notation: Notation::new(model),
        names: Default::default(),
        lines: vec![],
        is_trying: false,
    };
    budget::limited(WORK, || {
        let Ok(negation) = translate(model, proof.statement()) else { return };
        for (index, set) in negation.sets.iter().enumerate() {
            let stem: Formula = match set.names.1 {
                SetKind::Equilibria(Some(named)) => Formula::call("count", [writer.notation.equilibrium(named)]),
                SetKind::Equilibria(None) => "equilibria".into(),
                SetKind::Roots => "roots".into(),
                SetKind::Exceptions => "exceptions".into(),
                SetKind::Instances => "instances".into(),
            };
            let is_unique = negation.sets.iter().filter(|other| other.names.1 == set.names.1).count() == 1;
            writer.names.insert(set.size, if is_unique { stem } else { format!("{stem}_{}", index + 1).into() });
        }
        writer.name_linearisations(proof.statement());
        let case = Case::start(negation);
        let equations: Vec<Line> = case
            .facts()
            .filter(|(_, signs)| *signs == Signs::ZERO)
            .map(|(fact, signs)| writer.fact(&fact, signs))
            .collect();
        let names =
            Line::join(proof.statement().equilibria.iter().map(|&index| writer.notation.equilibrium(index)), " and ");
        let equations = if equations.is_empty() {
            Line::default()
        } else {
            say!(" At {}: {}.", names, Line::join(equations, ", "))
        };
        writer.say(0, say!("Suppose that the statement fails somewhere.{}", equations));
        if case.is_contradictory() {
            writer.say(0, say!("But no point with those signs satisfies the equations."));
        }
        writer.certificate(case, proof.certificate(), 0);
    });
    writer.lines
}

fn method_of(step: &Step) -> Option<(u8, &'static str)> {
    Some(match step {
        Step::Solve { .. } => (0, "substitution"),
        Step::Split(..) => (1, "cases"),
        Step::Change { .. } => (2, "slack variables"),
        Step::Sum { .. } => (3, "sums of signed terms"),
        Step::Means { .. } => (4, "the AM-GM inequality"),
        Step::Exponential(_) => (5, "the convexity of exp"),
        Step::Bound { by: Elimination { within: Some(interval), .. }, .. } | Step::Roots { interval, .. } => {
            (6, if interval.minors == Minors::Neither { "Descartes' rule" } else { "a Sturm-Habicht sequence" })
        }
        Step::Bound { by: Elimination { remaining: Some(_), .. }, .. } => (6, "Descartes' rule"),
        Step::Bound { .. } => (6, "elimination"),
        Step::Abstract(_) => (1, "the signs of the Jacobian's entries"),
        Step::Root { .. } | Step::Crossing { .. } => (7, "the intermediate value theorem"),
        Step::Try { .. } => (8, "an explicit point"),
        Step::Choose(_) | Step::Lemma { .. } | Step::Forget(_) | Step::Count { .. } => return None,
    })
}

impl ProofWriter<'_> {
    fn say(&mut self, depth: usize, text: Line) {
        self.is_trying = false;
        self.lines.push(ProofLine { depth, text });
    }

    fn certificate(&mut self, mut case: Case, certificate: &Certificate, depth: usize) {
        for (place, step) in certificate.steps.iter().enumerate() {
            let Ok(mut cases) = case.clone().apply(step) else { return };
            if place + 1 < certificate.steps.len() || certificate.branches.is_empty() && cases.len() == 1 {
                let next = cases.remove(0);
                self.step(&case, step, &next, depth);
                case = next;
                continue;
            }
            let open = cases.iter().filter(|case| !case.is_contradictory()).count();
            let choice = if let Step::Choose(index) = step { &case.choices()[*index][..] } else { &[] };
            // A test that an expression is defined is not worth a line when it passes.
            let guard = choice.len().checked_sub(2).filter(|&test| {
                matches!(&choice[test + 1], SignFormula::All(rest) if rest.first() == Some(&choice[test].negated()))
                    && cases[test].is_contradictory()
            });
            // Nor is a split on a sign that is known already.
            let is_idle = matches!(step, Step::Split(value, signs) if [*signs, !*signs].iter().any(|&side| case.signs(value).within(side)));
            for (index, next) in cases.into_iter().enumerate() {
                let names = self.names.clone();
                let condition = self.condition(&case, step, index, &next, depth);
                match (next.is_contradictory(), certificate.branches.get(index)) {
                    (true, _) if is_idle || guard == Some(index) || matches!(step, Step::Count { .. }) => {}
                    (true, _) if choice.get(index).is_some_and(is_trivial) => {}
                    (true, _) if let Some(comparison @ SignFormula::Sign(..)) = choice.get(index) => {
                        self.holds(&case, comparison, &next, depth)
                    }
                    (false, Some(branch)) if is_idle || open == 1 && guard.is_some_and(|test| test + 1 == index) => {
                        self.certificate(next, branch, depth)
                    }
                    (true, _) => self.say(depth, say!("We cannot have {}.", condition)),
                    (false, Some(branch)) if open == 1 => {
                        self.say(depth, say!("Take {}.", condition));
                        self.certificate(next, branch, depth);
                    }
                    (false, Some(branch)) => {
                        self.say(depth, say!("Case {}.", condition));
                        self.certificate(next, branch, depth + 1);
                    }
                    (false, None) => {}
                }
                self.names = names;
            }
        }
    }

    fn step(&mut self, before: &Case, step: &Step, after: &Case, depth: usize) {
        self.name_applications(before, after, depth);
        let text = match step {
            Step::Choose(index) => {
                let formula = &before.choices()[*index][0];
                if after.is_contradictory() && matches!(formula, SignFormula::Sign(..)) {
                    return self.holds(before, formula, after, depth);
                }
                let condition = self.formula(formula);
                match self.news(before, after) {
                    _ if after.is_contradictory() => say!("We would have {}, which is impossible.", condition),
                    news if news.is_empty() => return,
                    news if news.plain() == condition.plain() => say!("We have {}.", condition),
                    news => say!("We have {}, so {}.", condition, news),
                }
            }
            Step::Solve { var, .. }
                if before.sets().iter().any(|set| set.size == *var) && !after.is_contradictory() =>
            {
                return;
            }
            Step::Solve { var, .. } => {
                say!("Substitute {}.{}", self.solution(*var, after), self.aftermath(before, *var, after))
            }
            Step::Change { value, var } => {
                let name = self.christen(before.next_var(), "t");
                let sign = match before.signs(value) {
                    Signs::ANY => Line::default(),
                    signs => say!("{} and ", name.clone().compared(signs, Formula::numeral(0))),
                };
                let (solution, aftermath) = (self.solution(*var, after), self.aftermath(before, *var, after));
                say!("Put {}, so that {}{}.{}", self.with_value(name, value), sign, solution, aftermath)
            }
            Step::Sum { total, terms } => {
                let identity = match total.size() + terms.iter().map(Frac::size).sum::<usize>() <= 2 * MAX_TERMS {
                    true => math(self.text(&total.to_expr()).equals(self.text(&terms.iter().map(Frac::to_expr).sum()))),
                    false => {
                        say!("{} is a sum of {} products of known sign", self.value(total), terms.len().to_string())
                    }
                };
                match self.news(before, after) {
                    _ if after.is_contradictory() => {
                        say!("But {}, and the two sides cannot have the same sign.", identity)
                    }
                    news if news.is_empty() => return,
                    news => say!("Since {}, we get {}.", identity, news),
                }
            }
            Step::Means { terms, geometric } => {
                let sum = self.text(&terms.iter().map(|(term, weight)| Expr::number(*weight) * term.to_expr()).sum());
                let weight: u32 = terms.iter().map(|(_, weight)| weight).sum();
                let inequality =
                    sum.compared(Signs::NON_NEGATIVE, self.text(&(Expr::number(weight) * geometric.to_expr())));
                say!("By the AM-GM inequality, {}, with equality only if those terms are equal.", inequality)
            }
            Step::Exponential(_) => say!(
                "Since {} has the sign of $u$, and exceeds $u$ unless that is zero, there are three cases.",
                Formula::call("exp", ["u".into()]) - Formula::numeral(1)
            ),
            Step::Try { set, points } => {
                let set = &before.sets()[*set];
                let coordinate = |(var, value): (&Var, &Expr)| {
                    self.comparison(&(Expr::var(*var) - value), Signs::ZERO, Connective::Equals)
                };
                let point =
                    |point: &Vec<Expr>| say!("({})", Line::join(set.names.0.iter().zip(point).map(coordinate), ", "));
                let points = if set.bound.is_empty() {
                    "the origin".into()
                } else {
                    Line::join(points.iter().map(point), " and ")
                };
                say!(
                    "Try {}. For {} to be so small, one of the conditions for counting must fail.",
                    points,
                    self.name(set.size)
                )
            }
            Step::Lemma { value, signs, proof } => {
                self.say(depth, say!("We claim {}. Suppose not.", self.fact(value, *signs)));
                if let Some(other) =
                    before.clone().apply(&Step::Split(value.clone(), *signs)).ok().and_then(|mut cases| cases.pop())
                {
                    let names = self.names.clone();
                    self.certificate(other, proof, depth + 1);
                    self.names = names;
                }
                return;
            }
            Step::Abstract(exprs) => {
                let mut entries = Vec::new();
                for (offset, expr) in exprs.iter().enumerate() {
                    let var = Var::at(before.next_var().index() + offset);
                    let name = self.notation.name_of(expr).unwrap_or_else(|| self.christen(var, "j"));
                    self.names.insert(var, name.clone());
                    let value = before.value(expr).unwrap_or_default();
                    entries.push(say!("{} ({})", self.with_value(name, &value), in_words(after.var_signs(var))));
                }
                say!("Only the signs of these matter from here on: {}.", Line::join(entries, ", "))
            }
            Step::Crossing { function, low, high } => {
                let name = self.christen(before.next_var(), "z");
                let [function, low, high] = [function, low, high].map(|expr| self.text(expr));
                say!("Apply the intermediate value theorem to {}, for {} between {} and {}.", function, name, low, high)
            }
            Step::Root { polynomial, low, high } => {
                let name = &self.christen(before.next_var(), "z");
                let end =
                    |end: &Option<Frac>, infinite: &str| end.as_ref().map_or(infinite.into(), |end| self.value(end));
                let (value, low, high) =
                    (self.value(&Frac::from(polynomial)), end(low, "minus infinity"), end(high, "infinity"));
                say!(
                    "As a polynomial in {}, {} changes sign between {} and {}; let {} be a root there.",
                    name,
                    value,
                    low,
                    high,
                    name
                )
            }
            Step::Roots { polynomial, interval } => {
                let z = before.next_var();
                let names: Vec<Formula> = (z.0..after.next_var().0).map(|var| self.christen(Var(var), "z")).collect();
                let why = self.root_signs(before, polynomial, z, interval);
                match names.iter().cloned().reduce(|less, greater| less.compared(Signs::NEGATIVE, greater)) {
                    Some(roots) if !after.is_contradictory() => {
                        let count = counted(names.len(), "root", "roots");
                        say!("{} So it has at least {} there: {}.", why, count, roots)
                    }
                    _ => say!("{} No polynomial has those signs.", why),
                }
            }
            Step::Bound { set, by } => self.bound(before, *set, by, after),
            Step::Forget(_) | Step::Split(..) | Step::Count { .. } => return,
        };
        self.say(depth, text);
        self.is_trying = matches!(step, Step::Try { .. });
    }

    fn bound(&mut self, before: &Case, set: usize, by: &Elimination, after: &Case) -> Line {
        let Elimination { solving, remaining, within } = by;
        let set = &before.sets()[set];
        let most = before.most_members(set, by).unwrap_or(0);
        let names = self.names.clone();
        for (offset, var) in set.names.0.iter().enumerate() {
            self.names.insert(Var::at(before.next_var().index() + offset), self.model.name(*var).into());
        }
        let solved = Line::join(solving.iter().map(|(_, var)| self.name(*var)), ", then ");
        let solved = if solving.is_empty() { solved } else { say!("the equations are linear in {}, and ", solved) };
        let reason = match remaining {
            None if most == 0 => say!("the signs of the terms rule out a solution"),
            None => say!("nothing is left free"),
            Some((equation, z)) => {
                let (name, value) = (self.name(*z), self.value(equation));
                match within {
                    Some(interval) => say!(
                        "{} is a root of one polynomial; {}",
                        name,
                        self.root_signs(before, &equation.numerator(), *z, interval).into_clause()
                    ),
                    None => say!("{} is a root of {}, to whose coefficients Descartes' rule applies", name, value),
                }
            }
        };
        self.names = names;
        let end = if after.is_contradictory() { " That is too few." } else { "" };
        say!("{}: {}{}.{}", self.size(set.size, Signs::NON_POSITIVE, most), solved, reason, end)
    }

    /// The signs that count the roots of a polynomial in an interval.
    fn root_signs(&self, case: &Case, polynomial: &Poly, z: Var, interval: &RootInterval) -> Line {
        let Ok(tests) = case.root_tests(polynomial, z, interval) else { return Line::default() };
        let end = |end: &Option<Frac>, infinite: &str| end.as_ref().map_or(infinite.into(), |end| self.value(end));
        let known = |values: &[Frac]| {
            let each = values.iter().filter(|value| value.as_number().is_none() && case.signs(value) != Signs::ANY);
            Line::series(each.map(|value| say!("{} is {}", self.value(value), in_words(case.signs(value)))), "and")
        };
        let sequences = known(&[tests.real, tests.balance].concat());
        say!(
            "Count the roots of {} between {} and {}. With that interval mapped onto the positive axis, the coefficients \
             are {}{}{}.",
            self.value(&Frac::from(polynomial)),
            end(&interval.low, "minus infinity"),
            end(&interval.high, "infinity"),
            Line::series(tests.coefficients.iter().map(|value| self.value(value)), "and"),
            if sequences.is_empty() { "" } else { ", and in the Sturm-Habicht sequences " },
            sequences
        )
    }

    fn size(&self, size: Var, signs: Signs, members: u32) -> Formula {
        self.name(size).compared(signs, Formula::numeral(members))
    }

    /// What a branch assumes.
    fn condition(&mut self, before: &Case, step: &Step, index: usize, after: &Case, depth: usize) -> Line {
        if let (Step::Count { set, members }, 1) = (step, index) {
            let set = &before.sets()[*set];
            let fresh = (before.next_var().0..after.next_var().0)
                .map(Var)
                .filter(|var| after.applications().iter().all(|(_, named)| named != var));
            let stems = set.names.0.iter().map(|var| format!("{}_", self.model.name(*var))).cycle();
            let names: Vec<Formula> =
                fresh.zip(stems).collect::<Vec<_>>().into_iter().map(|(var, stem)| self.christen(var, &stem)).collect();
            let points = names.chunks(set.bound.len().max(1)).map(|point| say!("({})", Line::join(point, ", ")));
            self.name_applications(before, after, depth);
            return say!(
                "{}, and call the points {}",
                self.size(set.size, Signs::NON_NEGATIVE, *members),
                Line::join(points, " and ")
            );
        }
        self.name_applications(before, after, depth);
        match step {
            Step::Choose(choice) => self.formula(&before.choices()[*choice][index]),
            Step::Split(value, signs) => {
                self.fact(value, before.signs(value) & if index == 0 { *signs } else { !*signs })
            }
            Step::Count { set, members } => math(self.size(before.sets()[*set].size, Signs::NON_POSITIVE, members - 1)),
            _ => Line::default(),
        }
    }

    /// Says that the opposite of a comparison holds, and why.
    fn holds(&mut self, before: &Case, comparison: &SignFormula, after: &Case, depth: usize) {
        let SignFormula::Sign(expr, _) = comparison else { return };
        let opposite = self.formula(&comparison.negated());
        let text = match after.value(expr) {
            _ if before.sets().iter().any(|set| expr.uses(set.size)) && self.is_trying => return,
            Some(value) if value.is_zero() => say!("Expanding shows {}.", opposite),
            Some(value) if value.to_expr() != *expr && value.as_number().is_none() => {
                let subject = if matches!(expr.node(), Node::Sub(..)) && self.notation.name_of(expr).is_none() {
                    "the difference"
                } else {
                    "it"
                };
                say!("We do have {}, since {} is {}.", opposite, subject, self.signed(&value, before.signs(&value)))
            }
            _ => say!("We do have {}.", opposite),
        };
        self.say(depth, text);
    }

    /// What a substitution did to the facts.
    fn aftermath(&self, before: &Case, var: Var, after: &Case) -> Line {
        let Some((_, value)) = after.solved().last() else { return Line::default() };
        let facts = [(Frac::var(var), before.var_signs(var))]
            .into_iter()
            .chain(before.facts())
            .filter(|(fact, _)| fact.uses(var));
        let mut changed = facts.filter_map(|(fact, signs)| Some((fact.substitute(var, value)?, signs)));
        if !after.is_contradictory() {
            return Some(self.news(before, after))
                .filter(|news| !news.is_empty())
                .map_or(Line::default(), |news| say!(" Now {}.", news));
        }
        let signs_of = |var: Var| if var < before.next_var() { before.var_signs(var) } else { after.var_signs(var) };
        match changed.find(|(fact, signs)| !fact.evident_signs(signs_of).meets(*signs)) {
            Some((fact, signs)) => {
                say!(" This turns a condition into {}, which the signs of its terms forbid.", self.fact(&fact, signs))
            }
            None => " The conditions now give one factor two different signs.".into(),
        }
    }

    fn news(&self, before: &Case, after: &Case) -> Line {
        let old: Vec<(Frac, Signs)> = before.facts().collect();
        let narrowed = (0..before.next_var().0).map(Var).filter(|&var| before.var_signs(var) != after.var_signs(var));
        let news = narrowed
            .map(|var| (Frac::var(var), after.var_signs(var)))
            .chain(after.facts().filter(|fact| !old.contains(fact)));
        Line::join(news.map(|(fact, signs)| self.fact(&fact, signs)), ", ")
    }

    fn solution(&self, var: Var, after: &Case) -> Line {
        after.solved().last().map_or(Line::default(), |(_, value)| self.with_value(self.name(var), value))
    }

    fn name_applications(&mut self, before: &Case, after: &Case, depth: usize) {
        for (call, var) in &after.applications()[before.applications().len()..] {
            let name = self.christen(*var, "s");
            self.say(depth, say!("Write {} for {}.", name, self.text(call)));
        }
    }
}
