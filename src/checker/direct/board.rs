//! What is known at one place in a direct proof, and the algebraic rules.

use super::deduction::{Deduced, Deduction, Rule};
use crate::algebra::defined::requirements;
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Frac, Function, Node, PartialExpansion, Poly, SignFormula, Signs, Var, postorder};
use crate::model::{Model, Prop, Role};
use std::cell::RefCell;
use std::rc::Rc;

/// In nodes. A longer fact is not searched for a factor.
const MAX_FACTORED: usize = 600;

/// The search. Nothing that it offers is taken on trust.
pub trait Proposer {
    /// Solves what equations it likes, for these unknowns only if they are given.
    fn solve(&self, board: &mut Board, unknowns: Option<&[Var]>);
    /// A short expression with the same value.
    fn shortened(&self, board: &Board, expr: &Expr) -> Option<Expr>;
    /// The same for the derivative of a state's rate by that state, at an equilibrium.
    fn diagonal(&self, board: &Board, entry: &Expr, rate: &Expr, coordinate: &Expr) -> Option<Expr>;
    /// A form of the expression that shows these signs, and the parts that need no expanding to see it.
    fn form(&self, board: &mut Board, expr: &Expr, signs: Signs) -> Option<(Expr, Vec<Expr>)>;
    /// The coefficients of a polynomial, from the constant term up. That of an equation may be any multiple.
    fn coefficients(&self, board: &Board, polynomial: &Expr, unknown: Var, is_equation: bool) -> Option<Vec<Expr>>;
}

#[derive(Clone)]
pub struct SignFact {
    pub expr: Expr,
    pub signs: Signs,
    pub(super) step: Deduced,
}

#[derive(Clone)]
pub struct Board<'a> {
    pub(super) model: &'a Model,
    pub(super) proposer: &'a dyn Proposer,
    steps: Rc<RefCell<Vec<Deduced>>>,
    expansion: Rc<RefCell<PartialExpansion>>,
    pub(super) facts: Vec<SignFact>,
    /// Each value uses only the variables that are solved for later, or not at all.
    pub(super) solved: Vec<(Var, Expr, Deduced)>,
    pub(super) given: Vec<(Prop, Deduced)>,
    /// The disjunctions that have not been split.
    pub(super) choices: Vec<(Vec<Prop>, Deduced)>,
    /// States that stand for a point that is not yet known to lie in the domain.
    pub(super) unsigned: Vec<Var>,
    pub(super) jacobians: Vec<(usize, Rc<Matrix<Expr>>)>,
}

impl SignFact {
    /// Whether it is a hypothesis or a property of an equilibrium, and not a consequence of other facts.
    pub fn is_premise(&self) -> bool {
        !matches!(self.step.rule, Rule::Sign { .. } | Rule::Defined)
    }
}

impl<'a> Board<'a> {
    pub(super) fn new(model: &'a Model, proposer: &'a dyn Proposer) -> Board<'a> {
        Board {
            model,
            proposer,
            steps: Rc::default(),
            expansion: Rc::new(RefCell::new(PartialExpansion::new(model.symbols.len(), &[]))),
            facts: vec![],
            solved: vec![],
            given: vec![],
            choices: vec![],
            unsigned: vec![],
            jacobians: vec![],
        }
    }

    pub fn facts(&self) -> &[SignFact] {
        &self.facts
    }

    pub fn solved(&self) -> Vec<(Var, Expr)> {
        self.solved.iter().map(|(var, value, _)| (*var, value.clone())).collect()
    }

    /// Those that it has not solved.
    pub fn equations(&self) -> Vec<Expr> {
        let is_solved = |fact: &SignFact| self.solved.iter().any(|(.., step)| Rc::ptr_eq(&step.uses[0], &fact.step));
        let open = self.facts.iter().filter(|fact| fact.signs == Signs::ZERO && fact.is_premise() && !is_solved(fact));
        open.map(|fact| fact.expr.clone()).collect()
    }

    pub fn jacobians(&self) -> impl Iterator<Item = &Matrix<Expr>> {
        self.jacobians.iter().map(|(_, jacobian)| &**jacobian)
    }

    pub(super) fn step(&self, rule: Rule, uses: impl IntoIterator<Item = Deduced>) -> Deduced {
        let mut distinct: Vec<Deduced> = Vec::new();
        for used in uses {
            if !distinct.iter().any(|known| Rc::ptr_eq(known, &used)) {
                distinct.push(used);
            }
        }
        let mut steps = self.steps.borrow_mut();
        let is_same = |known: &&Deduced| known.uses.iter().map(Rc::as_ptr).eq(distinct.iter().map(Rc::as_ptr));
        steps
            .iter()
            .filter(is_same)
            .find(|known| known.rule == rule)
            .cloned()
            .unwrap_or_else(|| steps.push_mut(Rc::new(Deduction { rule, uses: distinct })).clone())
    }

    pub(super) fn learn(&mut self, expr: Expr, signs: Signs, step: &Deduced) {
        let (expr, signs) = if signs.meets(Signs::POSITIVE) || signs == Signs::ZERO {
            (expr, signs)
        } else {
            (expr.opposite(), -signs)
        };
        self.facts.push(SignFact { expr, signs, step: step.clone() });
    }

    /// Without the terms that are zero by their form, such as `0^r` for a positive `r`.
    pub(super) fn cleaned(&self, expr: &Expr) -> Expr {
        expr.fold(|part, operands| {
            let part = part.with_children(operands);
            match part.node() {
                Node::Pow(base, exponent) if base.is_zero() && self.signs(exponent) == Signs::POSITIVE => Expr::zero(),
                _ if part.vanishes() => Expr::zero(),
                _ => part,
            }
        })
    }

    pub fn signs(&self, expr: &Expr) -> Signs {
        self.read(expr).0
    }

    /// The rule of signs, with the facts that it needed.
    pub(super) fn read(&self, expr: &Expr) -> (Signs, Vec<Deduced>) {
        // The signs of a coordinate are facts, since they hold only where its equilibrium exists.
        let of_var = |var: Var| match self.model.symbol(var).role {
            Role::Coordinate { .. } => Signs::ANY,
            _ if self.unsigned.contains(&var) => Signs::ANY,
            _ => self.model.symbol(var).signs,
        };
        expr.fold(|part, operands: &[(Signs, Vec<Deduced>)]| {
            let of: Vec<Signs> = operands.iter().map(|operand| operand.0).collect();
            let mut signs = match part.node() {
                Node::Call(Function::Derived, _) => of[1],
                _ => part.signs_from(&of, &of_var),
            };
            let mut uses: Vec<Deduced> = Vec::new();
            for step in operands.iter().filter(|_| signs != Signs::ANY).flat_map(|operand| &operand.1) {
                if !uses.iter().any(|known| Rc::ptr_eq(known, step)) {
                    uses.push(step.clone());
                }
            }
            for fact in &self.facts {
                let stated = match (fact.expr.node(), part.node()) {
                    _ if fact.expr == *part => fact.signs,
                    (Node::Sub(a, b), Node::Sub(c, d)) if a == d && b == c => -fact.signs,
                    (Node::Neg(inner), _) if inner == part => -fact.signs,
                    _ => continue,
                };
                if stated.within(signs) && (stated != signs || uses.len() > 1) {
                    (signs, uses) = (stated, vec![fact.step.clone()]);
                } else if !signs.within(stated) && signs.meets(stated) {
                    signs = signs & stated;
                    uses.push(fact.step.clone());
                }
            }
            (signs, uses)
        })
    }

    fn expanded(&self, expr: &Expr) -> Option<Frac> {
        self.expansion.borrow_mut().of(expr)
    }

    fn expr_of(&self, value: &Frac) -> Expr {
        self.expansion.borrow().to_expr(value)
    }

    /// After every substitution, with those that changed it.
    fn reduced(&self, expr: &Expr) -> Option<(Frac, Vec<Deduced>)> {
        let (mut value, mut uses) = (self.expanded(expr)?, Vec::new());
        for (var, by, step) in &self.solved {
            if value.uses(*var) {
                value = value.substitute(*var, &self.expanded(by)?)?;
                uses.push(step.clone());
            }
        }
        Some((value, uses))
    }

    /// Why a factor is not zero.
    fn nonzero(&self, factor: &Poly) -> Option<Vec<Deduced>> {
        let (signs, uses) = self.read(&self.expr_of(&Frac::unsplit(factor)));
        if !signs.meets(Signs::ZERO) {
            return Some(uses);
        }
        let has_factor = |value: &Frac| value.factors().iter().any(|(own, _)| own == factor);
        let facts = self.facts.iter().filter(|fact| !fact.signs.meets(Signs::ZERO) && fact.expr.size() <= MAX_FACTORED);
        facts.into_iter().find_map(|fact| {
            let solves = match has_factor(&self.expanded(&fact.expr)?) {
                true => Vec::new(),
                false => self.reduced(&fact.expr).filter(|(value, _)| has_factor(value))?.1,
            };
            Some([solves, vec![fact.step.clone()]].concat())
        })
    }

    fn all_nonzero(&self, value: &Frac, above: bool) -> Option<Vec<Deduced>> {
        let factors = value.factors().iter().filter(|(_, exponent)| (*exponent > 0) == above);
        let each = factors.map(|(factor, _)| self.nonzero(factor)).collect::<Option<Vec<_>>>()?;
        (!above || !value.is_zero()).then(|| each.concat())
    }

    /// Why it has a value, given that its calls and the parts of `known` have.
    fn divides_safely(&self, expr: &Expr, known: &Expr) -> Option<Vec<Deduced>> {
        let (old, mut uses) = (postorder([known]), Vec::new());
        for need in requirements([expr]).into_iter().filter(|need| !old.contains(&&need.operation)) {
            if let SignFormula::Sign(divisor, Signs::NON_ZERO) = &need.necessary {
                uses.extend(match self.read(divisor) {
                    (signs, uses) if !signs.meets(Signs::ZERO) => uses,
                    _ => self.all_nonzero(&self.expanded(divisor)?, true)?,
                });
            }
        }
        Some(uses)
    }

    /// What only shows that a step divides by nothing that is zero.
    fn aside(&self, uses: Vec<Deduced>) -> Vec<Deduced> {
        Vec::from_iter((!uses.is_empty()).then(|| self.step(Rule::Together, uses)))
    }

    /// Whether it is zero once the square of each root in it is written out.
    fn is_zero(&self, value: &Frac) -> bool {
        let root = |var: Var| match self.expansion.borrow().meaning(var).node() {
            Node::Call(Function::Sqrt, inside) => Some((var, inside[0].clone())),
            _ => None,
        };
        let above = value.select(|_, exponent| exponent > 0);
        let by_halves = |(var, inside): (Var, Expr)| {
            let (square, coefficients) =
                (self.expanded(&inside)?, above.coefficients(var).filter(|all| all.len() > 2)?);
            let half = |parity: usize| {
                let terms = coefficients.iter().skip(parity).step_by(2).zip(0..);
                terms.map(|(coefficient, power)| Some(coefficient * square.pow(power)?)).sum::<Option<Frac>>()
            };
            Some(self.is_zero(&half(0)?) && self.is_zero(&half(1)?))
        };
        value.is_zero() || above.vars().into_iter().filter_map(root).find_map(by_halves) == Some(true)
    }

    /// By expanding, by one equation,, by the substitutions, or by those and one equation.
    pub(super) fn identity(&self, subject: &Expr, form: &Expr, kept: &[Expr]) -> Option<Deduced> {
        let defined = self.divides_safely(form, subject)?;
        let step = |multiple: Expr, uses: Vec<Deduced>| {
            let rule = Rule::Identity { subject: subject.clone(), form: form.clone(), multiple, kept: kept.to_vec() };
            self.step(rule, uses.into_iter().chain(self.aside(defined.clone())))
        };
        let gap = subject - form;
        if !kept.is_empty() {
            let is_zero = PartialExpansion::new(self.model.symbols.len(), kept).of(&gap)?.is_zero();
            return is_zero.then(|| step(Expr::zero(), vec![]));
        }
        let by_equation = |gap: &Frac, is_reduced: bool| {
            self.facts
                .iter()
                .filter(|fact| fact.signs == Signs::ZERO && (is_reduced || fact.expr != *subject))
                .find_map(|fact| {
                    let (equation, solves) =
                        if is_reduced { self.reduced(&fact.expr)? } else { (self.expanded(&fact.expr)?, Vec::new()) };
                    let quotient = gap.over(&equation)?;
                    let uses =
                        [solves, vec![fact.step.clone()], self.aside(self.all_nonzero(&quotient, false)?)].concat();
                    Some((self.expr_of(&quotient) * &fact.expr, uses))
                })
        };
        let plain = self.expanded(&gap)?;
        if self.is_zero(&plain) {
            return Some(step(Expr::zero(), vec![]));
        }
        if let Some((multiple, uses)) = by_equation(&plain, false) {
            return Some(step(multiple, uses));
        }
        let (rest, solves) = self.reduced(&gap)?;
        let (multiple, uses) = if rest.is_zero() { (Expr::zero(), vec![]) } else { by_equation(&rest, true)? };
        Some(step(multiple, [solves, uses].concat()))
    }

    /// Shows that an expression, which has a value, has one of these signs.
    pub fn show(&mut self, subject: &Expr, wanted: Signs) -> Option<Deduced> {
        let is_computed = || {
            let parts = postorder([subject]);
            let entries = || self.jacobians().flatten().flatten().filter(|entry| entry.size() > 1);
            entries().all(|entry| entry != subject && -entry != *subject)
                && entries().any(|entry| parts.contains(&entry))
                || self.model.terms.iter().any(|term| term.value.size() > 3 && parts.contains(&&term.value))
        };
        let (signs, uses) = self.read(subject);
        let is_fact = self.facts.iter().any(|fact| fact.expr == *subject || fact.expr == subject.opposite());
        let plain = signs.within(wanted).then_some((signs, uses));
        let found = match plain {
            Some(_) if is_fact || !is_computed() => plain,
            _ => self.by_identity(subject, wanted).or(plain),
        };
        let (signs, uses) = found?;
        if let [only] = &uses[..]
            && matches!(&only.rule, Rule::Sign { subject: earlier, .. } if earlier == subject)
        {
            return Some(only.clone());
        }
        let step = self.step(Rule::Sign { subject: subject.clone(), signs }, uses);
        if !is_fact || !self.signs(subject).within(signs) {
            self.learn(subject.clone(), signs, &step);
        }
        Some(step)
    }

    fn by_identity(&mut self, subject: &Expr, wanted: Signs) -> Option<(Signs, Vec<Deduced>)> {
        let by_form = |board: &Board, form: &Expr, kept: &[Expr]| {
            let (signs, uses) = Some(board.read(form)).filter(|(signs, _)| signs.within(wanted))?;
            Some((signs, [vec![board.identity(subject, form, kept)?], uses].concat()))
        };
        // A form that another case has used need not be shown again.
        let used = |step: &Deduced| match &step.rule {
            Rule::Identity { subject: same, form, kept, .. } if same == subject => Some((form.clone(), kept.clone())),
            _ => None,
        };
        let earlier: Vec<(Expr, Vec<Expr>)> = self.steps.borrow().iter().filter_map(used).collect();
        earlier.iter().find_map(|(form, kept)| by_form(self, form, kept)).or_else(|| {
            let (form, kept) = match wanted {
                Signs::ZERO => (Expr::zero(), Vec::new()),
                _ => self.proposer.form(self, subject, wanted)?,
            };
            by_form(self, &form, &kept)
        })
    }

    /// The one factor of an equation that may be zero, after the substitutions. Its calls are variables.
    pub fn vanishing_factor(&self, equation: &Expr) -> Option<Poly> {
        Some(self.split_equation(equation)?.0)
    }

    fn split_equation(&self, equation: &Expr) -> Option<(Poly, Vec<Deduced>)> {
        let (value, mut uses) = self.reduced(equation)?;
        let mut open = Vec::new();
        for (factor, _) in value.factors().iter().filter(|(_, exponent)| *exponent > 0) {
            match self.nonzero(factor) {
                Some(why) => uses.extend(why),
                None => open.push(factor.clone()),
            }
        }
        <[Poly; 1]>::try_from(open).ok().map(|[factor]| (factor, uses))
    }

    /// Of a value in the variables of [`Board::vanishing_factor`].
    pub fn meaning(&self, value: &Frac) -> Expr {
        self.expr_of(value)
    }

    /// Solves an equation that is linear in the variable, and whose slope or constant term is not zero.
    pub fn solve(&mut self, equation: &Expr, var: Var) -> Option<()> {
        let fact = self.facts.iter().find(|fact| fact.expr == *equation && fact.signs == Signs::ZERO)?.step.clone();
        let (factor, uses) = self.split_equation(equation)?;
        let [constant, slope] = <[Poly; 2]>::try_from(factor.coefficients(var)).ok()?.map(|part| Frac::from(&part));
        let (steep, by_constant) = (self.all_nonzero(&slope, true), self.all_nonzero(&constant, true));
        let root = self.expr_of(&(-constant).over(&slope)?);
        let is_fresh = |value: &Expr| !value.uses(var) && self.solved.iter().all(|(other, ..)| !value.uses(*other));
        is_fresh(&root).then_some(())?;
        let uses = [vec![fact], uses, steep.clone().or(by_constant)?].concat();
        let mut wider = self.clone();
        let reason = self.step(Rule::Together, uses.clone());
        wider.learn(self.expr_of(&slope), Signs::NON_ZERO, &reason);
        let is_right = |value: &Expr| {
            let is_equal = self.expanded(&(value - &root)).is_some_and(|gap| gap.is_zero());
            is_fresh(value) && is_equal && wider.divides_safely(value, &root).is_some()
        };
        let value = self.proposer.shortened(self, &root).filter(is_right).unwrap_or(root);
        let step = self.step(
            Rule::Solved { var, value: value.clone(), equation: equation.clone(), by_constant: steep.is_none() },
            uses,
        );
        if steep.is_none() {
            let defined = self.step(Rule::Defined, [step.clone()]);
            self.learn(self.expr_of(&slope), Signs::NON_ZERO, &defined);
        }
        self.solved.push((var, value, step));
        Some(())
    }
}
