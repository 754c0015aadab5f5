//! A checked proof as steps that a reader can follow by hand. Nothing here affects a verdict.

mod formulas;

use crate::algebra::{Expr, Frac, Node, Signs, Var, budget};
use crate::checker::proof::{Case, Certificate, Cubic, Elimination, Proof, SignFormula, Step, translate};
use crate::model::{Model, Notation};
use formulas::{MAX_TERMS, in_words, is_trivial};
use rustc_hash::FxHashMap;
use serde::Serialize;

const WORK: u64 = 200_000_000;

/// One sentence or two, with formulas between dollar signs. A case is one level deeper than its split.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ProofLine {
    pub depth: usize,
    pub text: String,
}

impl Proof {
    /// The kinds of argument that it uses, in a few words.
    pub fn method(&self) -> String {
        let mut methods = Vec::new();
        let mut pending = vec![self.certificate()];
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
        match methods.iter().map(|(_, name)| *name).collect::<Vec<_>>().split_last() {
            None => "exact expansion".into(),
            Some((last, [])) => (*last).into(),
            Some((last, others)) => format!("{} and {last}", others.join(", ")),
        }
    }

    /// `model` is the one that it was proved for.
    pub fn explain(&self, model: &Model) -> Vec<ProofLine> {
        let mut writer =
            ProofWriter { model, notation: Notation::new(model), names: FxHashMap::default(), lines: vec![] };
        budget::limited(WORK, || {
            let Ok(problem) = translate(model, self.statement()) else { return };
            for (index, set) in problem.sets.iter().enumerate() {
                let is_unique = problem.sets.iter().filter(|other| other.names.1 == set.names.1).count() == 1;
                writer.names.insert(
                    set.size,
                    if is_unique { set.names.1.clone() } else { format!("{}_{}", set.names.1, index + 1) },
                );
            }
            writer.name_linearisations(self.statement());
            let case = Case::start(problem);
            let equations: Vec<String> = case
                .facts()
                .filter(|(_, signs)| *signs == Signs::ZERO)
                .map(|(fact, signs)| writer.fact(&fact, signs))
                .collect();
            let names: Vec<&str> =
                self.statement().equilibria.iter().map(|&index| model.equilibria[index].name.as_str()).collect();
            let equations = if equations.is_empty() {
                String::new()
            } else {
                format!(" At ${}$: {}.", names.join("$ and $"), equations.join(", "))
            };
            writer.say(0, format!("Suppose that the statement fails somewhere.{equations}"));
            if case.is_contradictory() {
                writer.say(0, "But no point with those signs satisfies the equations.".into());
            }
            writer.certificate(case, self.certificate(), 0);
        });
        writer.lines
    }
}

fn method_of(step: &Step) -> Option<(u8, &'static str)> {
    Some(match step {
        Step::Solve { .. } => (0, "substitution"),
        Step::Split(..) => (1, "cases"),
        Step::Change { .. } => (2, "slack variables"),
        Step::Sum { .. } => (3, "sums of signed terms"),
        Step::Means { .. } => (4, "the AM-GM inequality"),
        Step::Exponential(_) => (5, "the convexity of exp"),
        Step::Bound { by: Elimination { discriminant: true, .. }, .. } | Step::ThreeRoots(_) => {
            (6, "the discriminant of a cubic")
        }
        Step::Bound { by: Elimination { remaining: Some(_), .. }, .. } => (6, "Descartes' rule"),
        Step::Bound { .. } => (6, "elimination"),
        Step::Abstract(_) => (1, "the signs of the Jacobian's entries"),
        Step::Root { .. } | Step::Crossing { .. } => (7, "the intermediate value theorem"),
        Step::Try { .. } => (8, "an explicit point"),
        Step::Choose(_) | Step::Lemma { .. } | Step::Forget(_) | Step::Count { .. } => return None,
    })
}

struct ProofWriter<'a> {
    model: &'a Model,
    notation: Notation<'a>,
    names: FxHashMap<Var, String>,
    lines: Vec<ProofLine>,
}

impl ProofWriter<'_> {
    fn say(&mut self, depth: usize, text: String) {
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
                    (true, _) => self.say(depth, format!("We cannot have {condition}.")),
                    (false, Some(branch)) if open == 1 => {
                        self.say(depth, format!("Take {condition}."));
                        self.certificate(next, branch, depth);
                    }
                    (false, Some(branch)) => {
                        self.say(depth, format!("Case {condition}."));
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
                    _ if after.is_contradictory() => format!("We would have {condition}, which is impossible."),
                    news if news.is_empty() => return,
                    news if news == condition => format!("We have {condition}."),
                    news => format!("We have {condition}, so {news}."),
                }
            }
            Step::Solve { var, .. }
                if before.sets().iter().any(|set| set.size == *var) && !after.is_contradictory() =>
            {
                return;
            }
            Step::Solve { var, .. } => {
                format!("Substitute {}.{}", self.solution(*var, after), self.aftermath(before, *var, after))
            }
            Step::Change { value, var } => {
                let name = self.christen(before.next_var(), "t");
                let definition = self.with_value(&format!("{name} ="), value);
                let sign = match before.signs(value) {
                    Signs::ANY => String::new(),
                    signs => format!("${name} {} 0$ and ", signs.operator()),
                };
                format!(
                    "Put {definition}, so that {sign}{}.{}",
                    self.solution(*var, after),
                    self.aftermath(before, *var, after)
                )
            }
            Step::Sum { total, terms } => {
                let size = total.size() + terms.iter().map(Frac::size).sum::<usize>();
                let sum = self.text(&terms.iter().map(Frac::to_expr).sum());
                let identity = match size <= 2 * MAX_TERMS {
                    true => format!("${} = {sum}$", self.text(&total.to_expr())),
                    false => format!("{} is a sum of {} products of known sign", self.value(total), terms.len()),
                };
                match self.news(before, after) {
                    _ if after.is_contradictory() => {
                        format!("But {identity}, and the two sides cannot have the same sign.")
                    }
                    news if news.is_empty() => return,
                    news => format!("Since {identity}, we get {news}."),
                }
            }
            Step::Means { terms, geometric } => {
                let sum = self.text(&terms.iter().map(|(term, weight)| Expr::number(*weight) * term.to_expr()).sum());
                let weight: u32 = terms.iter().map(|(_, weight)| weight).sum();
                format!(
                    "By the AM-GM inequality, ${sum} >= {}$, with equality only if those terms are equal.",
                    self.text(&(Expr::number(weight) * geometric.to_expr()))
                )
            }
            Step::Exponential(_) => {
                "Since $exp(u) - 1$ has the sign of $u$, and exceeds $u$ unless that is zero, there are three cases."
                    .into()
            }
            Step::Try { set, points } => {
                let set = &before.sets()[*set];
                let coordinate = |(var, value): (&Var, &Expr)| {
                    self.formula(&SignFormula::Sign(Expr::var(*var) - value, Signs::ZERO)).replacen("==", "=", 1)
                };
                let point = |point: &Vec<Expr>| {
                    format!("({})", set.names.0.iter().zip(point).map(coordinate).collect::<Vec<_>>().join(", "))
                };
                let points = if set.bound.is_empty() {
                    "the origin".into()
                } else {
                    points.iter().map(point).collect::<Vec<_>>().join(" and ")
                };
                format!(
                    "Try {points}. For ${}$ to be so small, one of the conditions for counting must fail.",
                    self.name(set.size)
                )
            }
            Step::Lemma { value, signs, proof } => {
                self.say(depth, format!("We claim {}. Suppose not.", self.fact(value, *signs)));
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
                    let name = self
                        .notation
                        .name_of(expr)
                        .map(|name| name.to_string())
                        .unwrap_or_else(|| self.christen(var, "j"));
                    self.names.insert(var, name.clone());
                    let value = before.value(expr).unwrap_or_default();
                    entries.push(format!(
                        "{} ({})",
                        self.with_value(&format!("{name} ="), &value),
                        in_words(after.var_signs(var))
                    ));
                }
                format!("Only the signs of these matter from here on: {}.", entries.join(", "))
            }
            Step::Crossing { function, low, high } => {
                let name = self.christen(before.next_var(), "z");
                format!(
                    "Apply the intermediate value theorem to ${}$, for ${name}$ between ${}$ and ${}$.",
                    self.text(function),
                    self.text(low),
                    self.text(high)
                )
            }
            Step::Root { polynomial, low, high } => {
                let name = self.christen(before.next_var(), "z");
                let end =
                    |end: &Option<Frac>, infinite: &str| end.as_ref().map_or(infinite.into(), |end| self.value(end));
                let (low, high) = (end(low, "minus infinity"), end(high, "infinity"));
                format!(
                    "As a polynomial in ${name}$, {} changes sign between {low} and {high}; let ${name}$ be a root there.",
                    self.value(&Frac::from(polynomial))
                )
            }
            Step::ThreeRoots(cubic) => {
                let [a, b, c] = [0, 1, 2].map(|k| self.christen(Var::at(before.next_var().index() + k), "z"));
                let signs = Cubic::of(cubic, before.next_var()).map(|cubic| before.signs(&cubic.discriminant()));
                let (kind, order) =
                    if signs == Some(Signs::POSITIVE) { ("positive", ">") } else { ("not negative", ">=") };
                format!(
                    "As a cubic in ${a}$, the discriminant of {} is {kind}. So it has three real roots, \
                     ${a} {order} {b} {order} {c}$, and as many are positive as its coefficients have changes of sign.",
                    self.value(&Frac::from(cubic))
                )
            }
            Step::Bound { set, by } => self.bound(before, *set, by, after),
            Step::Forget(_) | Step::Split(..) | Step::Count { .. } => return,
        };
        self.say(depth, text);
    }

    fn bound(&mut self, before: &Case, set: usize, by: &Elimination, after: &Case) -> String {
        let Elimination { solving, remaining, discriminant } = by;
        let set = &before.sets()[set];
        let most = before.most_members(set, by).unwrap_or(0);
        let names = self.names.clone();
        for (offset, var) in set.names.0.iter().enumerate() {
            self.names.insert(Var::at(before.next_var().index() + offset), self.model.name(*var).into());
        }
        let solved: Vec<String> = solving.iter().map(|(_, var)| format!("${}$", self.name(*var))).collect();
        let solved = if solved.is_empty() {
            String::new()
        } else {
            format!("the equations are linear in {}, and ", solved.join(", then "))
        };
        let reason = match remaining {
            _ if most == 0 && remaining.is_none() => format!("{solved}the signs of the terms rule out a solution"),
            None => format!("{solved}nothing is left free"),
            Some((equation, z)) => format!(
                "{solved}${}$ is a root of {}, {}",
                self.name(*z),
                self.value(equation),
                match most {
                    _ if !discriminant => "to whose coefficients Descartes' rule applies",
                    0 => "a cubic with a negative discriminant, whose one real root has the wrong sign",
                    1 => "a cubic with a negative discriminant",
                    _ => "a cubic whose discriminant is not positive",
                }
            ),
        };
        self.names = names;
        let end = if after.is_contradictory() { " That is too few." } else { "" };
        format!("${} <= {most}$: {reason}.{end}", self.name(set.size))
    }

    /// What a branch assumes.
    fn condition(&mut self, before: &Case, step: &Step, index: usize, after: &Case, depth: usize) -> String {
        if let (Step::Count { set, members }, 1) = (step, index) {
            let set = &before.sets()[*set];
            let fresh = (before.next_var().0..after.next_var().0)
                .map(Var)
                .filter(|var| after.applications().iter().all(|(_, named)| named != var));
            let stems = set.names.0.iter().map(|var| format!("{}_", self.model.name(*var))).cycle();
            let names: Vec<String> =
                fresh.zip(stems).collect::<Vec<_>>().into_iter().map(|(var, stem)| self.christen(var, &stem)).collect();
            let points: Vec<String> =
                names.chunks(set.bound.len().max(1)).map(|point| format!("(${}$)", point.join("$, $"))).collect();
            self.name_applications(before, after, depth);
            return format!("${} >= {members}$, and call the points {}", self.name(set.size), points.join(" and "));
        }
        self.name_applications(before, after, depth);
        match step {
            Step::Choose(choice) => self.formula(&before.choices()[*choice][index]),
            Step::Split(value, signs) => {
                self.fact(value, before.signs(value) & if index == 0 { *signs } else { !*signs })
            }
            Step::Count { set, members } => format!("${} <= {}$", self.name(before.sets()[*set].size), members - 1),
            _ => String::new(),
        }
    }

    /// Says that the opposite of a comparison holds, and why.
    fn holds(&mut self, before: &Case, comparison: &SignFormula, after: &Case, depth: usize) {
        let SignFormula::Sign(expr, _) = comparison else { return };
        let opposite = self.formula(&comparison.negated());
        let text = match after.value(expr) {
            _ if before.sets().iter().any(|set| expr.uses(set.size))
                && !self.lines.is_empty()
                && self.lines[self.lines.len() - 1].text.starts_with("Try") =>
            {
                return;
            }
            Some(value) if value.is_zero() => format!("Expanding shows {opposite}."),
            Some(value) if value.to_expr() != *expr && value.as_number().is_none() => {
                let subject = if matches!(expr.node(), Node::Sub(..)) && self.notation.name_of(expr).is_none() {
                    "the difference"
                } else {
                    "it"
                };
                format!("We do have {opposite}, since {subject} is {}.", self.signed(&value, before.signs(&value)))
            }
            _ => format!("We do have {opposite}."),
        };
        self.say(depth, text);
    }

    /// What a substitution did to the facts.
    fn aftermath(&self, before: &Case, var: Var, after: &Case) -> String {
        let Some((_, value)) = after.solved().last() else { return String::new() };
        let facts = [(Frac::var(var), before.var_signs(var))]
            .into_iter()
            .chain(before.facts())
            .filter(|(fact, _)| fact.uses(var));
        let mut changed = facts.filter_map(|(fact, signs)| Some((fact.substitute(var, value)?, signs)));
        if !after.is_contradictory() {
            return Some(self.news(before, after))
                .filter(|news| !news.is_empty())
                .map_or(String::new(), |news| format!(" Now {news}."));
        }
        let signs_of = |var: Var| if var < before.next_var() { before.var_signs(var) } else { after.var_signs(var) };
        match changed.find(|(fact, signs)| !fact.evident_signs(signs_of).meets(*signs)) {
            Some((fact, signs)) => format!(
                " This turns a condition into {}, which the signs of its terms forbid.",
                self.fact(&fact, signs)
            ),
            None => " The conditions now give one factor two different signs.".into(),
        }
    }

    fn news(&self, before: &Case, after: &Case) -> String {
        let old: Vec<(Frac, Signs)> = before.facts().collect();
        let narrowed = (0..before.next_var().0).map(Var).filter(|&var| before.var_signs(var) != after.var_signs(var));
        let news = narrowed
            .map(|var| (Frac::var(var), after.var_signs(var)))
            .chain(after.facts().filter(|fact| !old.contains(fact)));
        news.map(|(fact, signs)| self.fact(&fact, signs)).collect::<Vec<_>>().join(", ")
    }

    fn solution(&self, var: Var, after: &Case) -> String {
        after
            .solved()
            .last()
            .map_or(String::new(), |(_, value)| self.with_value(&format!("{} =", self.name(var)), value))
    }

    fn name_applications(&mut self, before: &Case, after: &Case, depth: usize) {
        for (call, var) in &after.applications()[before.applications().len()..] {
            let name = self.christen(*var, "s");
            self.say(depth, format!("Write ${name}$ for ${}$.", self.text(call)));
        }
    }
}
