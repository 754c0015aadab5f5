//! A checked proof as steps that a reader can follow by hand. Nothing here affects a verdict.

use super::lines::{Printed, ProofLine};
use super::proof_names::{MAX_TERMS, ProofWriter, in_words, is_trivial};
use crate::algebra::{Expr, Frac, Node, Poly, SignFormula, Signs, Var, budget};
use crate::checker::proof::{Case, Certificate, Elimination, Minors, Proof, RootInterval, SetKind, Step, translate};
use crate::formula::{Connective, Formula};
use crate::model::{Model, Notation};
use crate::report::{Line, counted, math, say};
use crate::search::proof::pruned;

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
    let proof = &pruned(model, proof);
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
        let at_rest = |&index: &usize| {
            let rates =
                model.rates.iter().map(|rate| model.at(index, rate).without_zeros()).filter(|rate| !rate.is_zero());
            let equations = Line::join(rates.map(|rate| writer.text(&rate).equals(Formula::numeral(0))), ", ");
            (!equations.is_empty()).then(|| say!(" At {}: {}.", writer.notation.equilibrium(index), equations))
        };
        let equations = Line::join(proof.statement().equilibria.iter().filter_map(at_rest), "");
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
        self.lines.push(ProofLine::new(depth, text));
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
            // The alternatives that fail at once come first, so that what is taken holds to the end.
            let (closed, others): (Vec<_>, Vec<_>) =
                cases.into_iter().enumerate().partition(|(_, next)| next.is_contradictory());
            for (index, next) in closed.into_iter().chain(others) {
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
                    (true, _) => {
                        let why = choice.get(index).map(|formula| self.conflict(&case, formula)).unwrap_or_default();
                        self.say(depth, say!("We cannot have {}{}.", condition, why))
                    }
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
        let mut algebra = Vec::new();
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
            Step::Solve { equation, var } => {
                let source = Some(Frac::unsplit(equation)).filter(|equation| equation.size() > 2);
                let source =
                    source.map(|equation| say!(", from {}", self.signed(&equation, Signs::ZERO))).unwrap_or_default();
                algebra.extend(self.same(&equation.to_expr(), &Frac::default(), after));
                say!("Substitute {}{}.{}", self.solution(*var, after), source, self.aftermath(before, *var, after))
            }
            Step::Change { value, var } => {
                let name = self.christen(before.next_var(), "t");
                let sign = match before.signs(value) {
                    Signs::ANY => Line::default(),
                    signs => say!("{} and ", name.clone().compared(signs, Formula::numeral(0))),
                };
                algebra.extend(self.same(&value.to_expr(), &Frac::var(before.next_var()), after));
                let (solution, aftermath) = (self.solution(*var, after), self.aftermath(before, *var, after));
                say!("Put {}, so that {}{}.{}", self.with_value(name, value), sign, solution, aftermath)
            }
            Step::Sum { total, terms } => {
                let shown = |term: &Frac| self.text(&term.to_expr());
                let is_sum = |term: &&Frac| matches!(term.to_expr().node(), Node::Add(..) | Node::Sub(..));
                let apart = |term: &Frac| if is_sum(&term) { shown(term).bracketed() } else { shown(term) };
                let identity = match terms.iter().map(apart).reduce(|sum, term| sum + term) {
                    Some(sum) if total.size() + terms.iter().map(Frac::size).sum::<usize>() <= 2 * MAX_TERMS => {
                        algebra.push(Printed::same(shown(total), sum.clone()));
                        math(shown(total).equals(sum))
                    }
                    _ => say!("{} is a sum of {} products", self.value(total), terms.len().to_string()),
                };
                let mut each: Vec<&str> = terms.iter().map(|term| in_words(before.signs(term))).collect();
                each.truncate(if each.iter().all(|words| *words == each[0]) { 1 } else { usize::MAX });
                let identity = say!("{}, whose terms are {}", identity, Line::series(each, "and"));
                match self.news(before, after) {
                    _ if after.is_contradictory() => {
                        say!("But {}, while the left side is {}.", identity, in_words(before.signs(total)))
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
                    "Try {}. If that met every condition, it would add to {}; so one of them fails.",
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
        self.back_up(algebra);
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
        let (mut member, mut values, mut clash) = (before.with_member(set).0, Vec::new(), Line::default());
        for (equation, var) in solving {
            let solved = member.clone().apply(&Step::Solve { equation: equation.clone(), var: *var });
            let Some(next) = solved.ok().and_then(|mut cases| cases.pop()).filter(|_| !member.is_contradictory())
            else {
                break;
            };
            values.push(self.solution(*var, &next));
            clash = if next.is_contradictory() { self.aftermath(&member, *var, &next) } else { Line::default() };
            member = next;
        }
        let solved = if values.is_empty() {
            Line::default()
        } else {
            say!("the equations give in turn {}, and ", Line::series(values, "and"))
        };
        let reason = match remaining {
            None if most == 0 && clash.is_empty() => say!("the signs of the terms rule out a solution"),
            None if most == 0 => say!("that cannot be.{}", clash).into_clause(),
            None => say!("nothing is left free"),
            Some((equation, z)) => {
                let (name, value) = (self.name(*z), self.value(equation));
                match within {
                    Some(interval) => say!(
                        "{} is a root of one polynomial; {}",
                        name,
                        self.root_signs(before, &equation.numerator(), *z, interval).into_clause()
                    ),
                    None => {
                        let coefficients = equation.numerator().coefficients(*z);
                        let signs = coefficients.iter().rev().map(|it| in_words(member.signs(&Frac::from(it))));
                        say!(
                            "{} is a root of {}, to whose coefficients Descartes' rule applies: from the highest power \
                             down they are {}",
                            name,
                            value,
                            Line::series(signs, "and")
                        )
                    }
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
        let value = after.value(expr).filter(|_| expr.size() > 1);
        let algebra = Vec::from_iter(value.and_then(|value| self.same(expr, &value, after)));
        let text = match after.value(expr) {
            _ if expr.without_zeros().as_number().is_some() => return,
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
        self.back_up(algebra);
    }

    /// Gives the last line its algebra.
    fn back_up(&mut self, algebra: Vec<Printed>) {
        if let Some(line) = self.lines.last_mut() {
            line.algebra = algebra;
        }
    }

    /// That an expression has this value after the substitutions so far. `None` where the proof treats as one variable
    /// something that is printed as a function of others.
    fn same(&self, expr: &Expr, value: &Frac, case: &Case) -> Option<Printed> {
        let is_plain = |name: &Formula| matches!(name, Formula::Name(name) if self.model.definitions.iter().all(|known| known.name != *name));
        let is_own = |var: Var| var.index() < self.model.symbols.len() || is_plain(&self.name(var));
        let is_abstract = self.names.values().any(|name| !is_plain(name) && !matches!(name, Formula::Call { .. }));
        (expr.is_rational() && !is_abstract && expr.vars().into_iter().all(is_own) && value.size() <= MAX_TERMS)
            .then_some(())?;
        let solved = case.solved().iter().filter(|(var, _)| is_own(*var));
        let by = solved.map(|(var, value)| (self.name(*var), self.text(&value.to_expr()))).collect();
        Some(Printed::Same { left: self.text(expr), right: self.text(&value.to_expr()), by })
    }

    /// The values of those comparisons in a conjunction that exclude each other.
    fn conflict(&self, case: &Case, formula: &SignFormula) -> Line {
        let SignFormula::All(parts) = formula else { return Line::default() };
        let valued = |part: &SignFormula| match part {
            SignFormula::Sign(expr, signs) => Some((expr.clone(), case.value(expr)?, *signs)),
            _ => None,
        };
        let all: Vec<(Expr, Frac, Signs)> = parts.iter().filter_map(valued).collect();
        let open = |value: &Frac| value.select(|factor, _| case.factor_signs(factor).meets(Signs::ZERO));
        let stated = |(expr, value, _): &(Expr, Frac, Signs)| self.with_value(self.text(expr), value);
        if let Some(one) = all.iter().find(|(_, value, signs)| !case.signs(value).meets(*signs)) {
            return say!(", since {} is {}", stated(one), in_words(case.signs(&one.1)));
        }
        let shares = |a: &Frac, b: &Frac| {
            open(a).factors().iter().any(|(own, _)| b.factors().iter().any(|(other, _)| own == other))
        };
        let is_linked =
            |place: &usize| (0..all.len()).any(|other| other != *place && shares(&all[*place].1, &all[other].1));
        let linked = Line::series((0..all.len()).filter(is_linked).map(|place| stated(&all[place])), "and");
        if linked.is_empty() { linked } else { say!(", since {}", linked) }
    }

    /// What a substitution did to the facts.
    fn aftermath(&self, before: &Case, var: Var, after: &Case) -> Line {
        let Some((_, value)) = after.solved().last() else { return Line::default() };
        let facts = [(Frac::var(var), before.var_signs(var))]
            .into_iter()
            .chain(before.facts())
            .filter(|(fact, _)| fact.uses(var));
        let changed: Vec<(Frac, Signs)> =
            facts.filter_map(|(fact, signs)| Some((fact.substitute(var, value)?, signs))).collect();
        if !after.is_contradictory() {
            return Some(self.news(before, after))
                .filter(|news| !news.is_empty())
                .map_or(Line::default(), |news| say!(" Now {}.", news));
        }
        let signs_of = |var: Var| if var < before.next_var() { before.var_signs(var) } else { after.var_signs(var) };
        if let Some((fact, signs)) = changed.iter().find(|(fact, signs)| !fact.evident_signs(signs_of).meets(*signs)) {
            return say!(
                " This turns a condition into {}, which the signs of its terms forbid.",
                self.fact(fact, *signs)
            );
        }
        let open = |fact: &Frac| fact.select(|factor, _| factor.evident_signs(signs_of).meets(Signs::ZERO));
        let unchanged = before.facts().filter(|(fact, _)| !fact.uses(var));
        let all: Vec<(Frac, Signs)> = changed.iter().cloned().chain(unchanged).collect();
        let shares = |a: &Frac, b: &Frac| {
            open(a).factors().iter().any(|(own, _)| b.factors().iter().any(|(other, _)| own == other))
        };
        let is_linked =
            |place: &usize| (0..all.len()).any(|other| other != *place && shares(&all[*place].0, &all[other].0));
        let mut linked: Vec<usize> = (0..all.len()).filter(is_linked).collect();
        if linked.is_empty() {
            linked.extend(0..changed.len());
        }
        let conditions = linked.into_iter().map(|place| self.fact(&all[place].0, all[place].1));
        say!(" The conditions become {}, which cannot be.", Line::series(conditions, "and"))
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
