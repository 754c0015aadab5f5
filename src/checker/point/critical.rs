//! The values of one parameter at which the algebra of a statement can change.

use super::Point;
use crate::algebra::real::{Real, rational_between, sort_distinct};
use crate::algebra::{Expr, Rat, Var};
use crate::checker::branches::EquilibriumCurves;
use crate::checker::equilibria::{EquilibriumSet, find};
use crate::checker::proof::Statement;
use crate::model::{Model, Prop, Quoted, Range, Role};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The equilibria of some patterns, for all values of one parameter in a range.
pub(super) struct PatternCurves {
    pub parameter: Var,
    range: [Real; 2],
    of_pattern: BTreeMap<usize, EquilibriumCurves>,
}

/// What the truth of a statement depends on.
#[derive(Default)]
struct Watched {
    /// The equilibria of these patterns, and the signs of these expressions in the states at each.
    at_equilibria: BTreeMap<usize, Vec<Expr>>,
    /// The signs of these expressions in the parameters.
    plain: Vec<Expr>,
    /// The normal forms at these patterns, which matter only where an eigenvalue lies on the axis.
    bifurcating: BTreeSet<usize>,
    /// Whether it also depends on something else.
    has_more: bool,
}

impl Watched {
    fn add_pattern(&mut self, pattern: usize) -> &mut Vec<Expr> {
        self.at_equilibria.entry(pattern).or_default()
    }

    fn add_expr(&mut self, model: &Model, expr: Expr) {
        let (mut patterns, mut counts, vars) = (BTreeSet::new(), 0, expr.vars());
        for &var in &vars {
            match model.symbol(var).role {
                Role::Parameter => {}
                Role::Coordinate { equilibrium, .. } => patterns.extend([equilibrium]),
                Role::Count { equilibrium } => {
                    self.add_pattern(equilibrium);
                    counts += 1;
                }
                _ => self.has_more = true,
            }
        }
        let as_state = |var: Var| match model.symbol(var).role {
            Role::Coordinate { state, .. } => Some(Var::at(state).into()),
            _ => None,
        };
        match (counts, &Vec::from_iter(patterns)[..]) {
            (0, []) => self.plain.push(expr),
            (0, [pattern]) => self.add_pattern(*pattern).push(expr.substitute(as_state)),
            _ => self.has_more |= counts < vars.len(),
        }
    }

    fn add_near(&mut self, model: &Model, expr: &Expr, Quoted { value, tolerance }: &Quoted) {
        for end in [value - tolerance, value + tolerance] {
            self.add_expr(model, expr - Expr::number(end));
        }
    }

    fn add(&mut self, model: &Model, prop: &Prop) {
        match prop {
            Prop::Compare(left, _, right) => self.add_expr(model, left - right),
            Prop::Near(expr, quoted) => self.add_near(model, expr, quoted),
            Prop::EquilibriumNear(pattern, quoted) => {
                self.add_pattern(*pattern);
                model.equilibria[*pattern].point.iter().zip(quoted).for_each(|(x, near)| self.add_near(model, x, near));
            }
            Prop::Local(local, pattern) if local.needs_normal_form() => {
                self.add_pattern(*pattern);
                self.bifurcating.insert(*pattern);
            }
            Prop::Local(_, pattern) | Prop::Exists(pattern) | Prop::SomeEquilibrium(pattern, _) => {
                _ = self.add_pattern(*pattern)
            }
            Prop::ForAll(..) | Prop::Global(_) | Prop::Trajectory(_) => self.has_more = true,
            Prop::Not(_) | Prop::And(_) | Prop::Or(_) | Prop::Implies(..) | Prop::Iff(..) | Prop::Named(..) => {}
        }
        prop.parts().into_iter().for_each(|part| self.add(model, part));
    }
}

impl Point<'_> {
    /// Values strictly inside the range, in order, and whether they are all those at which the statement's truth or
    /// the existence of its equilibria can change. The point learns to solve for equilibria at any of them.
    pub fn critical_values(&mut self, statement: &Statement, var: Var, range: &Range<Rat>) -> (Vec<Real>, bool) {
        let (model, mut watched) = (self.model, Watched::default());
        let props = model.assumptions.iter().chain(&statement.hypotheses).chain([&statement.conclusion]);
        props.for_each(|prop| watched.add(model, prop));
        statement.defined.iter().filter(|expr| !expr.is_total()).for_each(|expr| watched.add_expr(model, expr.clone()));
        statement.equilibria.iter().for_each(|&pattern| _ = watched.add_pattern(pattern));
        let ends = [range.low.clone(), range.high.clone()];
        let families = self.families(var, ends, watched.at_equilibria.keys().copied());
        let plain =
            self.cuts(watched.plain.clone(), var).or_else(|| families.of_pattern.values().next()?.cuts(&watched.plain));
        let of_pattern = |(pattern, exprs): (&usize, &Vec<Expr>)| families.of_pattern.get(pattern)?.cuts(exprs);
        let found: Vec<Option<Vec<Real>>> = watched.at_equilibria.iter().map(of_pattern).chain([plain]).collect();
        let is_complete = !watched.has_more && found.iter().all(Option::is_some);
        let all = found.into_iter().flatten().flatten().chain(families.range.clone()).collect();
        let inside = sort_distinct(all).and_then(|sorted| {
            let place = |end: &Real| sorted.iter().position(|cut| cut.compare(end).is_some_and(|order| order.is_eq()));
            Some(sorted.get(place(&families.range[0])? + 1..place(&families.range[1])?).unwrap_or_default().to_vec())
        });
        self.families = Some(Rc::new(families));
        let Some(inside) = inside else { return (Vec::new(), false) };
        let cuts = [&[range.low.clone().into()], &inside[..], &[range.high.clone().into()]].concat();
        let is_quiet = |piece: &[Real]| {
            let sample = || Some(self.with([(var, rational_between(&piece[0], &piece[1])?.into())]));
            watched.bifurcating.iter().all(|&pattern| sample().is_some_and(|point| point.is_hyperbolic(pattern)))
        };
        let is_complete = is_complete && (range.low == range.high || cuts.windows(2).all(is_quiet));
        (inside, is_complete)
    }

    /// Whether every equilibrium of the pattern is.
    fn is_hyperbolic(&self, pattern: usize) -> bool {
        let (cases, complete) = self.solved_cases(&[pattern]);
        complete && cases.iter().all(|case| case.inertia(pattern).is_some_and(|counts| counts.is_hyperbolic()))
    }

    fn families(&self, parameter: Var, range: [Rat; 2], patterns: impl Iterator<Item = usize>) -> PatternCurves {
        let values = self.with([(parameter, Real::ZERO)]).rational_values();
        let family = |pattern: usize| {
            let signs = &self.model.equilibria[pattern].pattern;
            Some((pattern, EquilibriumCurves::new(self.model, values.as_ref()?, parameter, range.clone(), signs)?))
        };
        PatternCurves { parameter, of_pattern: patterns.filter_map(family).collect(), range: range.map(Real::from) }
    }

    /// The equilibria of a pattern, if at most one parameter is irrational.
    pub(super) fn find(&self, pattern: usize) -> Option<EquilibriumSet> {
        if let Some(values) = self.rational_values() {
            return Some(find(self.model, &values, &self.model.equilibria[pattern].pattern));
        }
        let in_family = |families: &PatternCurves| {
            let (value, [low, high]) = (self.get(families.parameter)?, &families.range);
            let is_covered = low.compare(value)?.is_le() && value.compare(high)?.is_le();
            Some(families.of_pattern.get(&pattern).filter(|_| is_covered)?.at(value))
        };
        if let Some(families) = &self.families {
            return in_family(families);
        }
        let parameter =
            self.model.parameters().find(|&var| self.get(var).is_some_and(|x| x.as_rational().is_none()))?;
        let near = self.get(parameter)?.accurate(16)?;
        in_family(&self.families(parameter, [near.low(), near.high()], [pattern].into_iter()))
    }
}
