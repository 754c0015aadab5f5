//! A direct proof in words. Each step is told once, in the outermost case that needs it.

use super::lines::{Printed, ProofLine, parts};
use super::quantities::{NamedBlock, terms_in, unfolded};
use crate::algebra::{Expr, Node, Signs, Var};
use crate::checker::direct::{Deduced, Deduction, DirectProof, Rule, in_powers};
use crate::checker::proof::Statement;
use crate::formula::{Connective, Formula};
use crate::model::{Local, Model, Notation, Prop};
use crate::report::{Line, math, say};
use crate::search::proof::direct::prove_directly;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// In characters. The coefficients of a polynomial get names if one is longer.
const LONGEST_COEFFICIENT: usize = 14;
/// In characters. A longer definition is not repeated where its sign is read from it.
const LONGEST_DEFINITION: usize = 70;
/// In nodes. A longer definition is not looked for at an equilibrium.
const MAX_RENAMED: usize = 200;

/// The whole proof of a claim, if a direct one is found. With one equilibrium, the states stand for its coordinates.
pub fn whole(model: &Model, statement: &Statement, text: &str) -> Option<Vec<ProofLine>> {
    let mut lines = part(model, statement, Some(text))?;
    let used = parts(&lines);
    let mut members: Vec<(&String, &Formula)> = Vec::new();
    for part in &used {
        if let Formula::At(at, member) = part
            && matches!(**member, Formula::Name(_))
            && !members.contains(&(at, member))
        {
            members.push((at, member));
        }
    }
    let moving = |name: &String| {
        let has_states = |value: &Expr| value.vars().iter().any(|&var| model.is_state(var));
        model.states().any(|state| model.name(state) == name)
            || model.definitions.iter().any(|known| known.name == *name && has_states(&known.value))
    };
    let is_free = |part: &Formula| matches!(part, Formula::Name(name) if moving(name));
    let has_free_states =
        statement.props().flat_map(Prop::exprs).any(|expr| expr.vars().iter().any(|&var| model.is_state(var)))
            || lines
                .iter()
                .flat_map(|line| &line.algebra)
                .any(|one| matches!(one, Printed::Same { by, .. } if by.iter().any(|(var, _)| is_free(var))));
    if let [(at, _), ..] = members[..]
        && members.iter().all(|(other, _)| *other == at)
        && !has_free_states
        && used.iter().filter(|part| matches!(part, Formula::At(..))).count() > 3
    {
        let short = |part: &Formula| match part {
            Formula::At(_, member) if matches!(**member, Formula::Name(_)) => Some((**member).clone()),
            _ => None,
        };
        lines.iter_mut().for_each(|line| line.replace(&short));
        let all =
            model.states().map(|state| model.name(state)).chain(model.definitions.iter().map(|known| &*known.name));
        let all = all.filter(|name| moving(&name.to_string()) && !name.contains(['.', '(']));
        let algebra = all.map(|name| Printed::Name(name.into(), Formula::at(at, name))).collect();
        let is_shown = |state: &&str| members.iter().any(|(_, member)| **member == Formula::name(*state));
        let states: Vec<&str> = model.states().map(|state| model.name(state)).filter(is_shown).collect();
        let text = match (states.len(), members.len()) {
            (0, _) => say!("Write every name for its value at {}.", math(at)),
            (some, all) => say!(
                "Write {} for {} at {}{}.",
                Line::series(states.iter().copied().map(math), "and"),
                if some == 1 { "its value" } else { "their values" },
                math(at),
                if some < all { ", and other names likewise" } else { "" }
            ),
        };
        lines.insert(0, ProofLine { depth: 0, text, algebra });
    }
    Some(lines)
}

/// A proof that may stand among others.
pub fn part(model: &Model, statement: &Statement, text: Option<&str>) -> Option<Vec<ProofLine>> {
    let proof = prove_directly(model, statement)?;
    let terms = terms_in(model, statement, text);
    let names: Vec<(Formula, Expr)> = terms.iter().map(|term| (term.written.clone(), term.value.clone())).collect();
    let mut lines = unfolded(model, statement, &terms, !proof.blocks().is_empty());
    let steps = told(model, &proof, &names);
    let is_plain = |part: &Prop| matches!(part, Prop::Compare(left, Signs::ZERO, right) if left == right);
    let ending = match steps.is_empty() {
        true => Some(say!("With the definitions and the derivatives written out, that is what the claim says.")),
        false if statement.conclusion.any(&is_plain) => {
            Some(say!("In the other equations, both sides are the same once written out."))
        }
        false => None,
    };
    lines.extend(steps.into_iter().chain(ending.map(|text| ProofLine::new(0, text))));
    Some(lines)
}

/// `names` are for quantities that the reader has met.
pub fn told(model: &Model, proof: &DirectProof, names: &[(Formula, Expr)]) -> Vec<ProofLine> {
    let all = descendants(proof.conclusion());
    let subjects: Vec<&Expr> = all.iter().flat_map(|step| exprs_of(step.rule())).collect();
    let mut notation = Notation::expanded(model);
    names.iter().for_each(|(name, value)| notation.name(value, name));
    model.definitions.iter().for_each(|known| notation.name(&known.value, &known.written));
    let is_met = |at: &usize| all.iter().any(|step| matches!(step.rule(), Rule::Member { at: own, .. } if own == at));
    for named in (0..model.equilibria.len()).filter(is_met).map(|at| &model.equilibria[at]) {
        for known in model
            .definitions
            .iter()
            .filter(|known| !known.name.contains(['.', '(']) && known.value.size() < MAX_RENAMED)
        {
            let there = known.value.substitute(|var| named.point.get(var.index()).cloned());
            if there.size() == known.value.size() && there.vars().len() == known.value.vars().len() {
                notation.name(&there, Formula::at(&named.name, &known.written));
            }
        }
    }
    let blocks = NamedBlock::all(model, &notation, proof.blocks(), &subjects);
    let mut writer = DirectWriter {
        model,
        notation,
        given_names: names,
        blocks: &blocks,
        polynomials: Vec::new(),
        chosen: Vec::new(),
        assumptions: FxHashMap::default(),
        seen: Told::default(),
        lines: Vec::new(),
        run: None,
        depth: 0,
    };
    for step in &all {
        match step.rule() {
            Rule::Roots { unknown, coefficients, .. } => writer.name_polynomial(*unknown, coefficients),
            Rule::Chosen { var, value } if value.size() > 1 => {
                writer.chosen.push((value.clone(), *var, Rc::as_ptr(step)))
            }
            _ => {}
        }
    }
    for step in proof.blocks().iter().chain([proof.conclusion()]) {
        let open = writer.assumed(step);
        writer.seen.assumptions.extend(open);
    }
    writer.scope(proof.conclusion());
    writer.flush();
    writer.lines
}

/// The hypotheses that it uses.
pub fn hypotheses_used(proof: &DirectProof) -> Vec<Prop> {
    let given = |step: &Deduced| if let Rule::Given(prop) = step.rule() { Some(prop.clone()) } else { None };
    descendants(proof.conclusion()).iter().filter_map(given).collect()
}

fn exprs_of(rule: &Rule) -> Vec<&Expr> {
    match rule {
        Rule::Sign { subject, .. } | Rule::Identity { subject, .. } => vec![subject],
        Rule::Part(Prop::Compare(left, ..)) | Rule::Given(Prop::Compare(left, ..)) => vec![left],
        _ => Vec::new(),
    }
}

type StepId = *const Deduction;

/// Each step once, after those that it uses.
fn descendants(step: &Deduced) -> Vec<Deduced> {
    fn visit(step: &Deduced, seen: &mut FxHashSet<StepId>, all: &mut Vec<Deduced>) {
        if seen.insert(Rc::as_ptr(step)) {
            step.uses().iter().for_each(|used| visit(used, seen, all));
            all.push(step.clone());
        }
    }
    let mut all = Vec::new();
    visit(step, &mut FxHashSet::default(), &mut all);
    all
}

/// What the reader knows at this place.
#[derive(Clone, Default)]
struct Told {
    steps: FxHashSet<StepId>,
    assumptions: Vec<StepId>,
    polynomials: Vec<usize>,
}

struct NamedPolynomial {
    name: Formula,
    unknown: Var,
    /// From the constant term up. Short ones have no names.
    coefficients: Vec<(Option<Formula>, Expr)>,
}

/// Clauses of one kind share a sentence.
#[derive(Clone, Copy, PartialEq)]
enum Run {
    Given,
    Solved,
    Eigenvalues(usize),
    Chosen,
    Signs,
    Expansions,
}

struct DirectWriter<'a> {
    model: &'a Model,
    notation: Notation<'a>,
    given_names: &'a [(Formula, Expr)],
    blocks: &'a [NamedBlock],
    polynomials: Vec<NamedPolynomial>,
    chosen: Vec<(Expr, Var, StepId)>,
    /// What each step rests on that is supposed or chosen.
    assumptions: FxHashMap<StepId, Vec<StepId>>,
    seen: Told,
    lines: Vec<ProofLine>,
    run: Option<(Run, Vec<Line>, Vec<Printed>)>,
    depth: usize,
}

impl DirectWriter<'_> {
    fn assumed(&mut self, step: &Deduced) -> Vec<StepId> {
        if let Some(known) = self.assumptions.get(&Rc::as_ptr(step)) {
            return known.clone();
        }
        let mut open: Vec<StepId> = step.uses().iter().flat_map(|used| self.assumed(used)).collect();
        match step.rule() {
            Rule::Given(_) | Rule::Chosen { .. } | Rule::Root(_) => open.push(Rc::as_ptr(step)),
            Rule::Member { .. } if open.is_empty() => open.push(Rc::as_ptr(step)),
            Rule::Supposing | Rule::Exhibited { .. } => open.retain(|id| !discharged(step).contains(id)),
            _ => {}
        }
        open.sort_unstable();
        open.dedup();
        self.assumptions.insert(Rc::as_ptr(step), open.clone());
        open
    }

    /// Tells a step, after what its cases share.
    fn scope(&mut self, result: &Deduced) {
        let (mut pending, mut here, mut inner) = (vec![result.clone()], FxHashSet::default(), Vec::new());
        while let Some(step) = pending.pop() {
            if here.insert(Rc::as_ptr(&step)) {
                match step.rule() {
                    Rule::Supposing | Rule::Exhibited { .. } => inner.push(self.with_blocks(&step)),
                    _ => pending.extend(step.uses().iter().cloned().chain(self.blocks_of(&step))),
                }
            }
        }
        let mut all = self.with_blocks(result);
        all.retain(|step| self.assumed(step).iter().all(|id| self.seen.assumptions.contains(id)));
        let cases = |step: &Deduced| inner.iter().filter(|case| case.iter().any(|own| Rc::ptr_eq(own, step))).count();
        let stages: [&dyn Fn(&Deduced) -> bool; 4] = [
            &|step| matches!(step.rule(), Rule::Solved { .. }) && matches!(step.uses()[0].rule(), Rule::Given(_)),
            &|step| matches!(step.rule(), Rule::Solved { .. }),
            &|step| matches!(step.rule(), Rule::Block { states, .. } if states.len() == 1),
            &|step| matches!(step.rule(), Rule::Block { .. }),
        ];
        for stage in stages {
            all.iter().filter(|step| stage(step)).for_each(|step| self.tell(step));
        }
        let is_shared = |step: &&Deduced| {
            cases(step)
                + usize::from(
                    here.contains(&Rc::as_ptr(step))
                        && !matches!(step.rule(), Rule::Supposing | Rule::Exhibited { .. }),
                )
                > 1
        };
        let shared: Vec<&Deduced> = all.iter().filter(is_shared).collect();
        for step in &shared {
            // An identity is told with its sign, if that is shared too.
            let has_sign = |other: &&Deduced| {
                matches!(other.rule(), Rule::Sign { .. })
                    && own_identity(other).is_some_and(|own| Rc::ptr_eq(own, step))
            };
            if !shared.iter().any(has_sign) && !matches!(step.rule(), Rule::Holds(Prop::Compare(..))) {
                self.tell(step);
            }
        }
        self.tell(result);
    }

    fn with_blocks(&self, step: &Deduced) -> Vec<Deduced> {
        let own = descendants(step);
        let blocks: Vec<Deduced> = own.iter().flat_map(|step| self.blocks_of(step)).collect();
        let used = self.blocks.iter().filter(|block| blocks.iter().any(|own| Rc::ptr_eq(own, &block.step)));
        used.flat_map(|block| descendants(&block.step)).chain(own).collect()
    }

    /// The blocks that the reader must have seen.
    fn blocks_of(&self, step: &Deduced) -> Vec<Deduced> {
        let exprs = exprs_of(step.rule());
        let is_needed = |block: &&NamedBlock| match step.rule() {
            Rule::Holds(Prop::Local(Local::Stable | Local::Hopf, at)) => block.at == *at,
            _ => block.quantities().any(|(_, value)| exprs.iter().any(|expr| *expr == value || -*expr == *value)),
        };
        self.blocks.iter().filter(is_needed).map(|block| block.step.clone()).collect()
    }

    fn flush(&mut self) {
        let Some((run, mut clauses, algebra)) = self.run.take() else { return };
        clauses.dedup();
        let (is_one, all) = (clauses.len() == 1, Line::series(&clauses, "and"));
        let text = match run {
            Run::Given => say!("Here {}.", all),
            Run::Solved if is_one => say!("The equation {}.", all),
            Run::Solved => say!("In turn, {}.", Line::join(clauses, "; ")),
            Run::Eigenvalues(at) => say!(
                "At {} the Jacobian is block triangular, and {} {}.",
                self.notation.equilibrium(at),
                if is_one { "has the eigenvalue" } else { "has the eigenvalues" },
                all
            ),
            Run::Chosen => say!("Take {}.", all),
            Run::Signs if self.lines.is_empty() => say!("We have {}.", Line::join(clauses, "; ")),
            Run::Signs => say!("Then {}.", Line::join(clauses, "; ")),
            Run::Expansions => say!("Expanding both sides shows {}.", all),
        };
        self.lines.push(ProofLine { depth: self.depth, text, algebra });
    }

    fn clause(&mut self, run: Run, clause: Line, algebra: Vec<Printed>) {
        if self.run.as_ref().is_some_and(|(other, ..)| *other != run) {
            self.flush();
        }
        let (_, clauses, all) = self.run.get_or_insert((run, Vec::new(), Vec::new()));
        clauses.push(clause);
        all.extend(algebra);
    }

    fn say(&mut self, text: Line, algebra: Vec<Printed>) {
        self.flush();
        self.lines.push(ProofLine { depth: self.depth, text, algebra });
    }

    /// The name of a quantity that the proof has brought in, as the subject of a step.
    fn subject_name(&self, expr: &Expr) -> Option<Formula> {
        let given = self.given_names.iter().find(|(_, value)| value == expr);
        let quantity = || self.blocks.iter().flat_map(NamedBlock::quantities).find(|(_, value)| value == expr);
        let coefficient = || {
            let mut all = self.polynomials.iter().flat_map(|polynomial| &polynomial.coefficients);
            all.find(|(name, value)| name.is_some() && value == expr)?.0.clone()
        };
        let is_chosen = |(value, _, step): &&(Expr, Var, StepId)| value == expr && self.seen.steps.contains(step);
        let chosen = || self.chosen.iter().find(is_chosen).map(|(_, var, _)| self.notation.var(*var));
        given.or_else(quantity).map(|(name, _)| name.clone()).or_else(coefficient).or_else(chosen)
    }

    /// Entries go by name only if they are among the `kept` parts.
    fn text(&self, expr: &Expr, kept: &[Expr]) -> Formula {
        Formula::of(expr, &|part| {
            let is_told = |block: &&NamedBlock| self.seen.steps.contains(&Rc::as_ptr(&block.step));
            let told = || self.blocks.iter().filter(is_told);
            let quantity = || {
                told()
                    .filter(|block| block.entries.len() > 1)
                    .flat_map(NamedBlock::quantities)
                    .find(|(_, value)| value == part && part.size() > 7)
            };
            let entry = || {
                told()
                    .flat_map(|block| block.entries.iter().flatten())
                    .find(|(_, value)| value == part && part.size() > 7 && kept.contains(part))
            };
            self.notation.name_of(part).or_else(|| quantity().or_else(entry).map(|(name, _)| name.clone()))
        })
    }

    fn subject(&self, expr: &Expr) -> Formula {
        let negated = || self.subject_name(&-expr).filter(|_| expr.as_number().is_none()).map(|name| -name);
        self.subject_name(expr).or_else(negated).unwrap_or_else(|| self.text(expr, &[]))
    }

    /// An eigenvalue is said to be negative, and not its negative to be positive.
    fn is_turned(&self, expr: &Expr) -> bool {
        self.subject_name(expr).is_none() && expr.as_number().is_none() && self.subject_name(&-expr).is_some()
    }

    fn signed(&self, expr: &Expr, signs: Signs) -> Formula {
        let (expr, signs) = if self.is_turned(expr) { (-expr, -signs) } else { (expr.clone(), signs) };
        match expr.node() {
            Node::Sub(left, right) if self.subject_name(&expr).is_none() && self.notation.name_of(&expr).is_none() => {
                self.text(left, &[]).compared(signs, self.text(right, &[]))
            }
            _ => self.subject(&expr).compared(signs, Formula::numeral(0)),
        }
    }

    fn prop(&self, prop: &Prop) -> Formula {
        let each = |parts: &[Prop], word| Formula::join(parts.iter().map(|part| self.prop(part)), word);
        match prop {
            Prop::Compare(left, signs, right)
                if right.is_zero() && self.subject_name(left).or(self.subject_name(&-left)).is_some() =>
            {
                self.signed(left, *signs)
            }
            Prop::And(parts) if let Some(all) = each(parts, Connective::And) => all,
            Prop::Or(parts) if let Some(all) = each(parts, Connective::Or) => all,
            Prop::Not(inner) if matches!(**inner, Prop::And(_) | Prop::Or(_)) => self.prop(inner).negation(),
            _ => self.notation.prop(prop),
        }
    }

    /// The hypotheses that these steps are.
    fn since(&self, steps: &[Deduced]) -> Line {
        let mut cited: Vec<Formula> = Vec::new();
        for step in steps {
            let given = match step.rule() {
                Rule::Part(prop @ Prop::Compare(..)) => self.prop(prop),
                _ => continue,
            };
            cited.extend((!cited.contains(&given)).then_some(given));
        }
        if cited.is_empty() { Line::default() } else { say!(", since {}", Line::series(cited, "and")) }
    }

    fn substitutions(&self, step: &Deduced) -> Vec<(Formula, Formula)> {
        let pair = |used: &Deduced| match used.rule() {
            Rule::Solved { var, value, .. } | Rule::Chosen { var, value } => {
                Some((self.notation.var(*var), self.text(value, &[])))
            }
            _ => None,
        };
        step.uses().iter().filter_map(pair).collect()
    }

    /// The equation that a step states, as `x' = 0` or as the hypothesis has it.
    fn equation(&self, step: &Deduced) -> Option<Formula> {
        let zero = || Formula::numeral(0);
        Some(match step.rule() {
            Rule::Rest { state, .. } => Formula::Rate(self.model.name(*state).into()).equals(zero()),
            Rule::Part(prop @ Prop::Compare(_, Signs::ZERO, _)) => self.prop(prop),
            Rule::Sign { subject, signs: Signs::ZERO } => self.signed(subject, Signs::ZERO),
            Rule::Root(_) => self.polynomial_of(&step.uses()[0])?.1.name.clone().equals(zero()),
            _ => return None,
        })
    }

    /// What an identity rests on, as words to go before it.
    fn means(&self, identity: &Deduced) -> Option<Line> {
        let solved = self.substitutions(identity);
        let is_multiple = matches!(identity.rule(), Rule::Identity { multiple, .. } if !multiple.is_zero());
        let equation = identity.uses().iter().filter(|_| is_multiple).find_map(|used| self.equation(used));
        let names = match solved.len() {
            0..=4 => say!("for {}", Line::series(solved.iter().map(|(var, _)| var), "and")),
            _ => say!("those values"),
        };
        match (solved.is_empty(), equation) {
            (true, None) => None,
            (true, Some(equation)) => Some(say!("Using {},", equation)),
            (false, None) => Some(say!("Substituting {},", names)),
            (false, Some(equation)) => Some(say!("Substituting {} and using {},", names, equation)),
        }
    }

    fn same(&self, identity: &Deduced, left: Formula, right: Formula) -> Printed {
        let right = match identity.rule() {
            Rule::Identity { multiple, .. } if !multiple.is_zero() => right + self.text(multiple, &[]),
            _ => right,
        };
        // A coordinate that was chosen may stand for its value.
        let own = self
            .chosen
            .iter()
            .filter(|(_, var, step)| self.seen.steps.contains(step) && left == self.notation.var(*var));
        let own = own.map(|(value, var, _)| (self.notation.var(*var), self.text(value, &[])));
        let by = own.chain(self.substitutions(identity)).collect();
        Printed::Same { left, right, by }
    }

    fn identity(&mut self, identity: &Deduced, sign: Option<(Signs, Line)>) {
        let Rule::Identity { subject, form, kept, multiple } = identity.rule() else { return };
        self.introduce(subject);
        let is_turned =
            self.is_turned(subject) && multiple.is_zero() && matches!(form.node(), Node::Neg(_) | Node::Number(_));
        let (subject, form) = if is_turned { (-subject, -form) } else { (subject.clone(), form.clone()) };
        let is_whole = self.subject_name(&subject).is_some() || self.notation.name_of(&subject).is_some();
        let (left, right) = match subject.node() {
            Node::Sub(left, right) if form.is_zero() && !is_whole => (self.text(left, &[]), self.text(right, &[])),
            _ => (self.subject(&subject), self.text(&form, kept)),
        };
        let algebra = vec![self.same(identity, left.clone(), right.clone())];
        let is_known = matches!(&self.substitutions(identity)[..], [(var, value)] if *var == left && *value == right);
        if form.is_zero() && (left == right || is_known) {
            return;
        }
        let stated = if left == right { left } else { left.equals(right) };
        let stated = match sign.filter(|_| !form.is_zero()) {
            Some((signs, since)) => {
                say!("{}{}", stated.compared(if is_turned { -signs } else { signs }, Formula::numeral(0)), since)
            }
            None => math(stated),
        };
        match self.means(identity) {
            None if form.is_zero() => self.clause(Run::Expansions, stated, algebra),
            None => self.say(say!("{}.", stated), algebra),
            Some(means) => self.say(say!("{} {}.", means, stated), algebra),
        }
    }

    fn name_polynomial(&mut self, unknown: Var, coefficients: &[Expr]) {
        let is_same = |known: &NamedPolynomial| {
            known.unknown == unknown && known.coefficients.iter().map(|it| &it.1).eq(coefficients)
        };
        if self.polynomials.iter().any(is_same) {
            return;
        }
        let mark = if self.polynomials.is_empty() { String::new() } else { (self.polynomials.len() + 1).to_string() };
        let (letter, stem) = (self.notation.free_stem(&["P", "Q", "f"]), self.notation.coefficient_stem());
        let named = |(power, value): (usize, &Expr)| {
            let is_long = self.text(value, &[]).length() > LONGEST_COEFFICIENT;
            (is_long.then(|| Formula::name(format!("{stem}{mark}_{power}"))), value.clone())
        };
        let (name, coefficients) =
            (Formula::name(format!("{letter}{mark}")), coefficients.iter().enumerate().map(named).collect());
        self.polynomials.push(NamedPolynomial { name, unknown, coefficients });
    }

    fn polynomial_of(&self, roots: &Deduced) -> Option<(usize, &NamedPolynomial)> {
        let Rule::Roots { unknown, coefficients, .. } = roots.rule() else { return None };
        let is_same = |known: &NamedPolynomial| {
            known.unknown == *unknown && known.coefficients.iter().map(|it| &it.1).eq(coefficients)
        };
        self.polynomials.iter().enumerate().find(|(_, known)| is_same(known))
    }

    /// Says what a polynomial is, before the name of a coefficient is used.
    fn introduce(&mut self, expr: &Expr) {
        let has = |polynomial: &NamedPolynomial| {
            polynomial.coefficients.iter().any(|(name, value)| name.is_some() && (value == expr || -value == *expr))
        };
        if let Some(place) = self.polynomials.iter().position(has) {
            self.define_polynomial(place);
        }
    }

    fn define_polynomial(&mut self, place: usize) {
        if self.seen.polynomials.contains(&place) {
            return;
        }
        self.seen.polynomials.push(place);
        let NamedPolynomial { name, unknown, coefficients } = &self.polynomials[place];
        let values: Vec<Expr> = coefficients.iter().map(|(_, value)| value.clone()).collect();
        let named = |part: &Expr| coefficients.iter().find(|(name, value)| name.is_some() && value == part)?.0.clone();
        let whole = in_powers(&values, *unknown);
        let polynomial =
            Formula::of(&whole, &|part| named(part).or_else(|| self.notation.name_of(part).filter(|_| *part != whole)));
        let mut pairs: Vec<(Formula, Formula)> = coefficients
            .iter()
            .rev()
            .filter_map(|(name, value)| Some((name.clone()?, self.text(value, &[]))))
            .collect();
        let with = match pairs.is_empty() {
            true => Line::default(),
            false => {
                say!(", with {}", Line::series(pairs.iter().map(|(name, value)| name.clone().equals(value)), "and"))
            }
        };
        let text = say!("Put {}{}.", name.clone().equals(&polynomial), with);
        pairs.push((name.clone(), polynomial));
        self.say(text, pairs.into_iter().map(|(name, value)| Printed::Name(name, value)).collect());
    }

    fn tell_all(&mut self, steps: &[Deduced]) {
        steps.iter().for_each(|step| self.tell(step));
    }

    /// Tells what it uses, and leaves the step itself to the caller. False if the reader has seen it.
    fn prepare(&mut self, step: &Deduced) -> bool {
        let is_new = self.seen.steps.insert(Rc::as_ptr(step));
        if is_new {
            self.tell_all(step.uses());
        }
        is_new
    }

    fn tell(&mut self, step: &Deduced) {
        if self.seen.steps.contains(&Rc::as_ptr(step)) {
            return;
        }
        self.tell_all(&self.blocks_of(step));
        self.seen.steps.insert(Rc::as_ptr(step));
        let uses = step.uses();
        match step.rule() {
            Rule::Given(_) | Rule::Defined | Rule::Member { .. } | Rule::Rest { .. } | Rule::Together => {
                self.tell_all(uses)
            }
            Rule::Part(prop) => {
                self.tell_all(uses);
                if let Some(words) = criterion(prop, false) {
                    self.say(say!("As {}, {}.", self.prop(prop), words), vec![]);
                }
            }
            Rule::Solved { var, value, equation, by_constant } => {
                self.tell_all(uses);
                let (var, value) = (self.notation.var(*var), self.text(value, &[]));
                let by = [self.substitutions(step), vec![(var.clone(), value.clone())]].concat();
                let algebra = vec![Printed::Same { left: self.text(equation, &[]), right: Formula::numeral(0), by }];
                let is_stated = |stated: &Formula| *stated == var.clone().compared(Signs::ZERO, &value);
                match self.equation(&uses[0]).filter(|stated| !is_stated(stated)) {
                    Some(stated) => {
                        let is_assumed = |used: &&Deduced| matches!(used.rule(), Rule::Part(prop) if self.model.assumptions.iter().any(|own| own.conjuncts().contains(&prop)));
                        let since =
                            self.since(&Vec::from_iter(uses[1..].iter().filter(|used| !is_assumed(used)).cloned()));
                        let why = if *by_constant {
                            say!(" (the numerator is not zero, so nor is the divisor)")
                        } else {
                            since
                        };
                        let clause = say!("{} gives {}{}", stated, var.equals(value), why);
                        self.clause(Run::Solved, clause, algebra)
                    }
                    None => self.clause(Run::Given, math(var.equals(value)), algebra),
                }
            }
            Rule::Chosen { var, value } => {
                self.tell_all(uses);
                self.clause(Run::Chosen, math(self.notation.var(*var).equals(self.text(value, &[]))), vec![]);
            }
            Rule::Identity { .. } => {
                self.tell_all(uses);
                self.identity(step, None);
            }
            Rule::Sign { subject, signs } => self.sign(step, subject, *signs),
            Rule::Block { at, .. } => self.block(step, *at),
            Rule::Holds(prop) => self.holds(step, prop),
            Rule::Supposing => self.case(step, "Suppose "),
            Rule::Cases => {
                self.tell(&uses[0]);
                for case in &uses[1..] {
                    self.case(case, "Case ");
                }
            }
            Rule::Absurd => {
                self.tell_all(uses);
                let denied = match uses[1].rule() {
                    Rule::Part(prop) => math(self.prop(prop)),
                    Rule::Member { at, .. } => say!("the pattern of {}", self.notation.equilibrium(*at)),
                    _ => self.equation(&uses[1]).map_or("what is given".into(), math),
                };
                let shown = match uses[0].rule() {
                    Rule::Sign { subject, signs } => math(self.signed(subject, *signs)),
                    _ => "That".into(),
                };
                self.say(say!("But {} contradicts {}.", shown, denied), vec![]);
            }
            Rule::Roots { .. } => self.roots(step, true),
            Rule::Root(unknown) => {
                self.roots(&uses[0], false);
                self.say(say!("Let {} be such a root.", self.notation.var(*unknown)), vec![]);
            }
            Rule::AtMost { most, .. } => {
                self.tell_all(uses);
                let is_fixed = uses.iter().all(|used| matches!(used.rule(), Rule::Solved { .. }));
                self.say(
                    match most {
                        0 => say!("So there is none."),
                        _ if is_fixed => say!("That fixes every coordinate, so there is at most one."),
                        _ => say!(
                            "A root fixes the other coordinates, so there {} at most {}.",
                            if *most == 1 { "is" } else { "are" },
                            most.to_string()
                        ),
                    },
                    vec![],
                );
            }
            Rule::Exhibited { at, point } => self.exhibited(step, *at, point),
        }
    }

    fn sign(&mut self, step: &Deduced, subject: &Expr, signs: Signs) {
        let uses = step.uses();
        let identity = own_identity(step);
        self.tell_all(&uses[usize::from(identity.is_some())..]);
        if let Some(identity) = identity
            && self.prepare(identity)
        {
            return self.identity(identity, Some((signs, self.since(&uses[1..]))));
        }
        self.introduce(subject);
        let (stated, since) = (self.signed(subject, signs), self.since(uses));
        let name = self.subject_name(subject);
        let is_said = |used: &Deduced| match used.rule() {
            Rule::Part(prop) => self.prop(prop) == stated,
            Rule::Sign { subject: earlier, .. } => self.signed(earlier, signs) == stated,
            _ => false,
        };
        let is_worked_out = |name: &Formula| {
            let is_minor = self
                .blocks
                .iter()
                .any(|block| block.coefficients.iter().chain(&block.determinants).any(|(own, _)| own == name));
            is_minor || self.given_names.iter().any(|(own, _)| own == name)
        };
        match name.filter(|name| identity.is_none() && is_worked_out(name)) {
            _ if uses.iter().any(is_said)
                || subject.as_number().is_some()
                    && self.subject_name(subject).or(self.subject_name(&-subject)).is_none() => {}
            Some(name) => {
                let value = Formula::of(subject, &|part| {
                    self.notation.name_of(part).filter(|_| part != subject || part.size() == 1)
                });
                let algebra = vec![Printed::same(name.clone(), value.clone())];
                let stated = name.equals(&value);
                let stated = if value.is_zero() { stated } else { stated.compared(signs, Formula::numeral(0)) };
                self.say(say!("{}{}.", stated, since), algebra);
            }
            None if identity.is_none()
                && subject.size() > 1
                && self.subject_name(subject).is_none()
                && let Some(name) = self.notation.name_of(subject)
                && let value = self.notation.definition(subject)
                && value.length() <= LONGEST_DEFINITION =>
            {
                let algebra = vec![Printed::same(name.clone(), value.clone())];
                self.clause(
                    Run::Signs,
                    say!("{}{}", name.equals(value).compared(signs, Formula::numeral(0)), since),
                    algebra,
                )
            }
            None => self.clause(Run::Signs, say!("{}{}", stated, since), vec![]),
        }
    }

    fn block(&mut self, step: &Deduced, at: usize) {
        let blocks = self.blocks;
        let Some(block) = blocks.iter().find(|block| Rc::ptr_eq(&block.step, step)) else { return };
        step.uses().iter().for_each(|identity| _ = self.prepare(identity));
        let (name, jacobian) = (&self.model.equilibria[at].name, self.model.jacobian_at(at));
        let Rule::Block { states, .. } = step.rule() else { return };
        let mut algebra = Vec::new();
        for (row, &i) in block.entries.iter().zip(states) {
            for ((short, value), &j) in row.iter().zip(states) {
                let whole = Formula::at(
                    name,
                    Formula::Entry("J".into(), [i, j].map(|k| self.model.name(Var::at(k)).into()).into()),
                );
                let is_its = |identity: &&Deduced| matches!(identity.rule(), Rule::Identity { subject, form, .. } if form == value && subject.vars().is_subset(&jacobian[i][j].vars()) && (*subject == jacobian[i][j].without_zeros() || !jacobian[i][j].is_rational()));
                let value = self.notation.expr(value);
                algebra.push(match step.uses().iter().find(is_its) {
                    Some(identity) => self.same(identity, whole, value.clone()),
                    None => Printed::same(whole, value.clone()),
                });
                algebra.push(Printed::Name(short.clone(), value));
            }
        }
        let is_rewritten = step.uses().iter().any(|identity| self.means(identity).is_some());
        let simplified = if is_rewritten { ", simplified by the equations," } else { "" };
        let subject = match (&block.entries[0][..], states.len() == self.model.dimension()) {
            ([(short, value)], false) => {
                return self.clause(
                    Run::Eigenvalues(at),
                    math(short.clone().equals(self.notation.expr(value))),
                    algebra,
                );
            }
            ([(short, value)], true) => {
                return self.say(
                    say!(
                        "At {} the eigenvalue{} is {}.",
                        math(name),
                        simplified,
                        short.clone().equals(self.notation.expr(value))
                    ),
                    algebra,
                );
            }
            (_, true) => say!("At {} the Jacobian{}", math(name), simplified),
            (_, false) if matches!(self.run, Some((Run::Eigenvalues(_), ..))) => {
                say!("Its block of {}{}", block.states(self.model), simplified)
            }
            (_, false) => {
                say!("At {} the Jacobian's diagonal block of {}{}", math(name), block.states(self.model), simplified)
            }
        };
        let (text, more) = block.sentences(subject, &self.notation);
        self.say(text, [algebra, more].concat());
    }

    fn holds(&mut self, step: &Deduced, prop: &Prop) {
        self.tell_all(step.uses());
        let stated = self.prop(prop);
        let by_minors = || {
            let subjects = descendants(step);
            let is_minor =
                |expr: &Expr| self.blocks.iter().any(|block| block.minors.iter().any(|(_, minor)| minor == expr));
            subjects.iter().flat_map(|step| exprs_of(step.rule())).any(is_minor)
        };
        let text = match (prop, step.uses()) {
            (_, [only]) if matches!(only.rule(), Rule::Given(_)) && self.blocks_of(step).is_empty() => {
                say!("{} is given.", stated)
            }
            _ if let Some(words) = criterion(prop, true) => {
                let is_said = self.lines.iter().any(|line| line.text.plain().ends_with("unstable if one is negative."));
                let minors = if by_minors() && !is_said {
                    " A block with no negative entry off its diagonal is stable exactly when those minors are positive, and unstable if one is negative."
                } else {
                    ""
                };
                say!("So {}: {}.{}", stated, words, minors)
            }
            (Prop::Compare(..), [only]) if matches!(only.rule(), Rule::Sign { .. }) => return,
            (Prop::Exists(_), _) => return,
            _ => say!("So {}.", stated),
        };
        self.say(text, vec![]);
    }

    fn case(&mut self, step: &Deduced, opening: &str) {
        let [supposed, result] = step.uses() else { return };
        let heading = match supposed.rule() {
            Rule::Member { at, point } => say!(
                "Let {} be any equilibrium with the pattern of {}.",
                Formula::tuple(point.iter().map(|coordinate| self.text(coordinate, &[]))),
                self.notation.equilibrium(*at)
            ),
            Rule::Given(Prop::And(parts)) if parts.is_empty() => return self.tell(result),
            Rule::Given(prop) => {
                self.tell_all(&self.blocks_of(supposed));
                say!("{}{}.", opening, self.prop(prop))
            }
            _ => Line::default(),
        };
        self.say(heading, vec![]);
        let (outer, start) = (self.seen.clone(), self.lines.len());
        self.seen.assumptions.push(Rc::as_ptr(supposed));
        self.depth += 1;
        self.scope(result);
        self.flush();
        (self.depth, self.seen) = (self.depth - 1, outer);
        // A short case is one paragraph.
        let inner = &self.lines[start..];
        let is_flat = inner.iter().all(|line| line.depth == self.depth + 1);
        if is_flat && inner.iter().map(|line| line.text.plain().len()).sum::<usize>() <= 240 {
            for line in self.lines.split_off(start) {
                self.lines[start - 1].text.push(say!(" {}", line.text));
                self.lines[start - 1].algebra.extend(line.algebra);
            }
        }
    }

    /// Descartes' rule if `is_counted`; otherwise only that there is a root.
    fn roots(&mut self, step: &Deduced, is_counted: bool) {
        let (Rule::Roots { signs, least, most, .. }, Some((place, _))) = (step.rule(), self.polynomial_of(step)) else {
            return;
        };
        let mut uses = step.uses();
        self.define_polynomial(place);
        let NamedPolynomial { name, unknown, coefficients } = &self.polynomials[place];
        let (name, unknown) = (name.clone(), self.notation.var(*unknown));
        let values: Vec<Expr> = coefficients.iter().map(|(_, value)| value.clone()).collect();
        let mut is_equation = false;
        if let [identity, rest @ ..] = uses
            && let Rule::Identity { subject, form, .. } = identity.rule()
        {
            (uses, is_equation) = (rest, form.is_zero());
            self.prepare(identity);
            if is_equation {
                let (means, zero) = (self.means(identity).unwrap_or_default(), Formula::numeral(0));
                self.say(
                    say!("{} {}.", means, name.clone().equals(&zero)),
                    vec![self.same(identity, name.clone(), zero)],
                );
            } else if subject != form {
                let given = self.text(subject, &[]);
                self.say(
                    say!("Collecting powers, {}.", given.clone().equals(&name)),
                    vec![self.same(identity, given, name.clone())],
                );
            }
        }
        let lowest = values.iter().position(|value| !value.is_zero()).unwrap_or(0);
        let is_end = |sign: &&Deduced| {
            exprs_of(sign.rule()).iter().any(|expr| **expr == values[lowest] || Some(*expr) == values.last())
        };
        uses.iter().rev().filter(|sign| is_counted || is_end(sign)).for_each(|sign| self.tell(sign));
        let mark = |signs: &Signs| match *signs {
            Signs::POSITIVE => "+",
            Signs::NEGATIVE => "-",
            Signs::ZERO => "0",
            Signs::NON_NEGATIVE => "+ or 0",
            Signs::NON_POSITIVE => "- or 0",
            _ => "either",
        };
        let count = match most {
            0 => "no positive root".into(),
            1 => "at most one positive root".into(),
            _ => format!("at most {most} positive roots"),
        };
        let mut text = Line::default();
        if is_counted {
            let marks = Line::join(signs.iter().rev().map(mark), ", ");
            text.push(say!(
                "From the highest power of {} down, the signs are ({}). By Descartes' rule {} has {}.",
                &unknown,
                marks,
                &name,
                count
            ));
        }
        if *least > 0 && !is_equation {
            text.push(if is_counted { " " } else { "" });
            text.push(say!(
                "{} has opposite signs for small and for large {}, so it has a positive root.",
                name,
                unknown
            ));
        }
        self.say(text, vec![]);
    }

    fn exhibited(&mut self, step: &Deduced, at: usize, point: &[Expr]) {
        let outer = self.seen.clone();
        self.seen.assumptions.extend(discharged(step));
        let (mut algebra, mut root) = (Vec::new(), None);
        for used in step.uses() {
            match used.rule() {
                Rule::Identity { subject, .. } if self.prepare(used) => {
                    algebra.push(self.same(used, self.text(subject, &[]), Formula::numeral(0)));
                    root = root.or(used.uses().iter().find_map(|own| self.equation(own)));
                }
                _ => self.tell(used),
            }
        }
        let text = say!(
            "Substituting {} makes every rate zero{}, so {}.",
            Formula::tuple(point.iter().map(|coordinate| self.text(coordinate, &[]))),
            root.map(|equation| say!(", as {}", equation)).unwrap_or_default(),
            self.notation.prop(&Prop::Exists(at))
        );
        self.say(text, algebra);
        self.seen = Told { polynomials: std::mem::take(&mut self.seen.polynomials), ..outer };
    }
}

/// The identity from which a sign is read.
fn own_identity(sign: &Deduced) -> Option<&Deduced> {
    let Rule::Sign { subject, .. } = sign.rule() else { return None };
    sign.uses().first().filter(|first| matches!(first.rule(), Rule::Identity { subject: own, .. } if own == subject))
}

/// What is supposed or chosen only within this step.
fn discharged(step: &Deduced) -> Vec<StepId> {
    match step.rule() {
        Rule::Supposing => vec![Rc::as_ptr(&step.uses()[0])],
        _ => step
            .uses()
            .iter()
            .filter(|used| matches!(used.rule(), Rule::Chosen { .. } | Rule::Root(_)))
            .map(Rc::as_ptr)
            .collect(),
    }
}

/// The theorem that links a property of the eigenvalues with signs: to show it if `is_shown`, and otherwise to use it.
fn criterion(prop: &Prop, is_shown: bool) -> Option<&'static str> {
    let (property, truth) = match prop {
        Prop::Local(property, _) => (*property, true),
        Prop::Not(inner) if let Prop::Local(property, _) = **inner => (property, false),
        _ => return None,
    };
    Some(match (property, truth, is_shown) {
        (Local::Stable, true, _) => "every block meets the Routh-Hurwitz conditions",
        (Local::Stable, false, _) => "one of the Routh-Hurwitz conditions fails",
        (Local::Unstable, true, true) => {
            "a Routh-Hurwitz condition is reversed, which gives an eigenvalue a positive real part"
        }
        (Local::Unstable, true, false) => "one of the Routh-Hurwitz conditions fails",
        (Local::Unstable, false, _) => "the Routh-Hurwitz conditions hold, at least with equality",
        (Local::Saddle, true, _) => {
            "by the Routh-Hurwitz conditions for the Jacobian and for its negative, there is an eigenvalue on each side of the imaginary axis"
        }
        (Local::Saddle, false, _) => {
            "by the Routh-Hurwitz conditions, one side of the imaginary axis has no eigenvalue"
        }
        (Local::Hopf, true, _) => "by Liu's criterion, one pair of eigenvalues is imaginary and any others are stable",
        (Local::Hopf, false, _) => "Liu's criterion for an imaginary pair fails",
        _ => return None,
    })
}
