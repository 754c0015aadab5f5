//! How many equilibria or positive roots there are.

use super::board::Board;
use super::deduction::{Deduced, Rule};
use super::logic::as_prop;
use crate::algebra::defined::requirements;
use crate::algebra::{Expr, Signs, Var};
use crate::checker::proof::most_sign_changes;
use crate::model::{Prop, Role};

/// A count that is known to be at least or at most this, and why.
type CountBound = Option<(u32, Deduced)>;

impl Board<'_> {
    /// `None` unless the goal is about counts; then the step that shows it, if there is one.
    pub(super) fn counted(&mut self, goal: &Prop) -> Option<Option<Deduced>> {
        let steps = match goal {
            Prop::Exists(at) => self.exhibited(*at).map(|step| vec![step]),
            Prop::Not(inner) if let Prop::Exists(at) = **inner => {
                self.most_equilibria(at, true).filter(|(most, _)| *most == 0).map(|(_, step)| vec![step])
            }
            Prop::Compare(left, signs, right) => {
                let is_count =
                    |var: &Var| matches!(self.model.symbol(*var).role, Role::Count { .. } | Role::PositiveRoots { .. });
                let gap = left - right;
                gap.vars().iter().any(is_count).then_some(())?;
                self.compared_counts(&gap, *signs)
            }
            _ => return None,
        };
        Some(steps.map(|steps| self.step(Rule::Holds(goal.clone()), steps)))
    }

    /// For a sum of counts, less a number.
    fn compared_counts(&mut self, gap: &Expr, signs: Signs) -> Option<Vec<Deduced>> {
        let is_turned = gap.vars().iter().all(|&count| gap.diff(count) == Expr::number(-1));
        let (gap, signs) = if is_turned { (-gap, -signs) } else { (gap.clone(), signs) };
        let counts = Vec::from_iter(gap.vars());
        counts.iter().all(|&count| gap.diff(count).is_one()).then_some(())?;
        let level = (-gap.substitute(|_| Some(Expr::zero()))).as_i32()?;
        let mut steps = Vec::new();
        let mut total = |board: &mut Board, is_upper: bool| {
            let mut total = 0;
            for &count in &counts {
                match (board.bound(count, is_upper, level == 0), is_upper) {
                    (Some((bound, step)), _) => {
                        total += bound as i32;
                        steps.push(step);
                    }
                    (None, true) => return None,
                    (None, false) => {}
                }
            }
            Some(Signs::of(total.cmp(&level)))
        };
        let mut possible = if level == 0 { Signs::NON_NEGATIVE } else { Signs::ANY };
        if !signs.meets(Signs::POSITIVE) {
            possible = possible & (total(self, true)? | Signs::NEGATIVE);
            (!possible.meets(Signs::POSITIVE)).then_some(())?;
        }
        if !possible.within(signs) {
            let least = total(self, false)?;
            possible = possible & if least == Signs::NEGATIVE { Signs::ANY } else { least | Signs::POSITIVE };
        }
        possible.within(signs).then_some(steps)
    }

    fn bound(&mut self, count: Var, is_upper: bool, wants_none: bool) -> CountBound {
        match &self.model.symbol(count).role {
            Role::Count { equilibrium } if is_upper => self.most_equilibria(*equilibrium, wants_none),
            Role::Count { equilibrium } => Some((1, self.exhibited(*equilibrium)?)),
            Role::PositiveRoots { polynomial, unknown } => {
                let coefficients = self.proposer.coefficients(self, polynomial, *unknown, false)?;
                let identity = self.identity(polynomial, &in_powers(&coefficients, *unknown), &[])?;
                let (least, most, step) = self.roots(coefficients, &[*unknown], *unknown, vec![identity])?;
                Some((if is_upper { most } else { least }, step))
            }
            _ => None,
        }
    }

    /// Descartes' rule, and the intermediate value theorem between 0 and infinity.
    fn roots(
        &mut self,
        coefficients: Vec<Expr>,
        moving: &[Var],
        unknown: Var,
        mut uses: Vec<Deduced>,
    ) -> Option<(u32, u32, Deduced)> {
        coefficients.iter().all(|coefficient| moving.iter().all(|&var| !coefficient.uses(var))).then_some(())?;
        let mut signs = Vec::new();
        for coefficient in &coefficients {
            let choices = [Signs::POSITIVE, Signs::NEGATIVE, Signs::NON_NEGATIVE, Signs::NON_POSITIVE];
            let shown =
                choices.into_iter().filter(|_| !coefficient.is_zero()).find_map(|signs| self.show(coefficient, signs));
            uses.extend(shown);
            signs.push(self.signs(coefficient));
        }
        signs.iter().any(|signs| !signs.meets(Signs::ZERO)).then_some(())?;
        let ends = *signs.iter().find(|&&signs| signs != Signs::ZERO)? * *signs.last()?;
        let (least, most) = (u32::from(ends == Signs::NEGATIVE), most_sign_changes(&signs));
        Some((least, most, self.step(Rule::Roots { unknown, coefficients, signs, least, most }, uses)))
    }

    /// Variables for another equilibrium of the pattern: its coordinates, or the states if those are taken.
    fn free_point(&self, at: usize) -> Option<(Vec<Expr>, Vec<Var>)> {
        let own = &self.model.equilibria[at].point;
        let state = |(state, coordinate): (Var, &Expr)| if coordinate.is_zero() { Expr::zero() } else { state.into() };
        [own.clone(), self.model.states().zip(own).map(state).collect()].into_iter().find_map(|point| {
            let vars: Vec<Var> = point.iter().filter_map(Expr::as_var).collect();
            let is_free = self.facts.iter().all(|fact| vars.iter().all(|&var| !fact.expr.uses(var)));
            is_free.then_some((point, vars))
        })
    }

    /// The board with such an equilibrium, that step, and the coordinates that its equations could not be solved for.
    fn with_member(&self, at: usize, point: &[Expr], vars: &[Var]) -> (Self, Deduced, Vec<Var>) {
        let mut case = self.clone();
        let member = case.place(at, point, None);
        self.proposer.solve(&mut case, Some(vars));
        let left = vars.iter().copied().filter(|var| case.solved.iter().all(|(solved, ..)| solved != var)).collect();
        (case, member, left)
    }

    /// The coefficients of what the equations leave for the one unknown.
    fn remaining(&self, before: &Board, unknown: Var) -> Option<Vec<Expr>> {
        let (old, new) = (before.equations(), self.equations());
        let mut left = new.iter().filter(|equation| !old.contains(equation));
        left.find_map(|equation| self.proposer.coefficients(self, equation, unknown, true).filter(|all| all.len() > 1))
    }

    fn most_equilibria(&self, at: usize, wants_none: bool) -> CountBound {
        let (point, vars) = self.free_point(at)?;
        let (mut case, member, left) = self.with_member(at, &point, &vars);
        let solves: Vec<Deduced> = case.solved[self.solved.len()..].iter().map(|(.., step)| step.clone()).collect();
        let (most, uses) = match left[..] {
            _ if let Some(absurd) = wants_none.then(|| case.absurd()).flatten() => (0, vec![absurd]),
            [] => (1, solves),
            [unknown] if case.signs(&unknown.into()) == Signs::POSITIVE => {
                let coefficients = case.remaining(self, unknown)?;
                let identity = case.identity(&in_powers(&coefficients, unknown), &Expr::zero(), &[])?;
                let (_, most, roots) = case.roots(coefficients, &vars, unknown, vec![identity])?;
                (most, [solves, vec![roots]].concat())
            }
            _ => return None,
        };
        Some((most, self.step(Rule::Supposing, [member, self.step(Rule::AtMost { at, most }, uses)])))
    }

    /// Solving the equations suggests a point, which is then shown to be an equilibrium from nothing.
    fn exhibited(&self, at: usize) -> Option<Deduced> {
        let (point, vars) = self.free_point(at)?;
        let (plan, _, left) = self.with_member(at, &point, &vars);
        let mut case = self.clone();
        case.unsigned.extend(&vars);
        let mut uses = Vec::new();
        let mut values: Vec<(Var, Expr)> = plan.solved().split_off(self.solved.len());
        match left[..] {
            [] => {}
            [unknown] => {
                let state = Var::at(point.iter().position(|coordinate| *coordinate == unknown.into())?);
                if state != unknown && self.equations().iter().any(|equation| equation.uses(state)) {
                    values.push((unknown, state.into()));
                } else {
                    let coefficients = plan.remaining(self, unknown)?;
                    let polynomial = in_powers(&coefficients, unknown);
                    uses.extend(case.defined(&coefficients)?);
                    let (.., roots) =
                        case.roots(coefficients, &vars, unknown, vec![]).filter(|(least, ..)| *least > 0)?;
                    let root = uses.push_mut(case.step(Rule::Root(unknown), [roots]));
                    case.learn(unknown.into(), Signs::POSITIVE, root);
                    case.learn(polynomial, Signs::ZERO, root);
                }
            }
            _ => return None,
        }
        let mut shown = Vec::new();
        for (var, value) in values.into_iter().rev() {
            let earlier =
                [uses.last().cloned().into_iter().collect(), case.defined(std::slice::from_ref(&value))?].concat();
            // The value of a chosen coordinate uses those chosen before it, so it is substituted first.
            let start = if earlier.is_empty() { vec![case.step(Rule::Defined, [])] } else { earlier };
            let step = uses.push_mut(case.step(Rule::Chosen { var, value: value.clone() }, start));
            case.solved.insert(0, (var, value.clone(), step.clone()));
            let wanted = self.model.equilibria[at].pattern[point.iter().position(|own| *own == var.into())?];
            let sign = case.show(&value, wanted)?;
            let sign = case.step(Rule::Sign { subject: var.into(), signs: case.signs(&value) }, [step.clone(), sign]);
            case.learn(var.into(), case.signs(&value), &sign);
            shown.push(sign);
        }
        for (coordinate, signs) in point.iter().zip(&self.model.equilibria[at].pattern) {
            case.signs(coordinate).within(*signs).then_some(())?;
        }
        let rates = case.rates_at(&point);
        shown.extend(case.defined(&rates)?);
        for rate in rates.iter().map(|rate| case.cleaned(rate)).filter(|rate| !rate.is_zero()) {
            shown.push(case.identity(&rate, &Expr::zero(), &[])?);
        }
        Some(self.step(Rule::Exhibited { at, point }, [uses, shown].concat()))
    }

    /// The steps that show these to have values, where their form does not.
    fn defined(&mut self, exprs: &[Expr]) -> Option<Vec<Deduced>> {
        let mut steps = Vec::new();
        for need in requirements(exprs) {
            match as_prop(&need.sufficient) {
                Prop::Compare(expr, signs, _) if self.signs(&expr).within(signs) => steps.extend(self.read(&expr).1),
                needed => steps.push(self.outright(&needed)?),
            }
        }
        Some(steps)
    }
}

/// With the highest power first.
pub fn in_powers(coefficients: &[Expr], unknown: Var) -> Expr {
    let term = |(power, coefficient): (usize, &Expr)| coefficient * Expr::var(unknown).powi(power as i32);
    coefficients.iter().enumerate().rev().map(term).sum()
}
