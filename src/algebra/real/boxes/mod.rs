//! The solutions of equations of any kind, by interval branch and bound.
//!
//! Newton's method proposes roots, Krawczyk's test proves each to be alone in a box, and interval arithmetic
//! excludes the rest of the domain, bounded or not, as far as it can.

mod certify;
mod growth;
mod program;
mod units;

use super::{Bounds, Real};
use crate::algebra::{Expr, Rat, Signs, Sort, Var, number};
use certify::{Certified, Square};
use program::IntervalProgram;
use std::collections::VecDeque;

pub struct BoxProblem {
    pub unknowns: Vec<(Var, Signs)>,
    /// Each must vanish.
    pub equations: Vec<Expr>,
    /// Signs that a solution is known to give. They only prune: a root that is returned may break them.
    pub conditions: Vec<(Expr, Signs)>,
    /// Points from which to try Newton's method first.
    pub starts: Vec<Vec<f64>>,
}

#[derive(Default)]
pub struct Enclosed {
    /// Distinct, and each proved to be a root.
    pub roots: Vec<Vec<Real>>,
    /// Any other solution lies in one of these boxes.
    pub unresolved: Vec<Vec<Bounds>>,
}

/// A side is not split further beyond this size, below its inverse, or once this narrow relative to its ends.
const FARTHEST: f64 = 1e100;
const NARROWEST: f64 = 1e-11;
/// Newton's method starts from each of the first boxes, and then from one in so many.
const EAGER_BOXES: usize = 200;
const BOXES_PER_START: usize = 16;
/// So many roots, or an eighth as many in a search that is unfinished, most likely repeat without end. Only those
/// nearest the origin are kept.
const MAX_ROOTS: usize = 250;
const NEAREST_ROOTS: usize = 9;

/// The closure of the numbers with these signs.
pub fn range_of(signs: Signs) -> Bounds {
    let end = |side: Signs, far: f64| if signs.meets(side) { far } else { 0.0 };
    Bounds::new(end(Signs::NEGATIVE, f64::NEG_INFINITY), end(Signs::POSITIVE, f64::INFINITY))
}

/// Encloses the values that expressions take on a box, where they are defined.
pub fn enclose(exprs: &[Expr], unknowns: &[Var], sides: &[Bounds]) -> Vec<Bounds> {
    IntervalProgram::new(exprs, unknowns)
        .run(sides)
        .iter()
        .map(|value| value.map_or(Bounds::ALL, |value| value.0))
        .collect()
}

impl BoxProblem {
    /// `work` counts interval operations.
    pub fn search(&self, work: usize) -> Enclosed {
        let vars: Vec<Var> = self.unknowns.iter().map(|unknown| unknown.0).collect();
        let units = units::units(&self.equations, &vars);
        let unit_of = |var: Var| Some(Expr::number(units[vars.iter().position(|other| *other == var)?].clone()));
        let rescaled = |expr: &Expr| expr.substitute(|var| Some(unit_of(var)? * Expr::var(var)));
        let start = |start: &Vec<f64>| start.iter().zip(&units).map(|(x, unit)| x / number::to_f64(unit)).collect();
        let moderate = BoxProblem {
            unknowns: self.unknowns.clone(),
            equations: self.equations.iter().map(rescaled).collect(),
            conditions: self.conditions.iter().map(|(expr, signs)| (rescaled(expr), *signs)).collect(),
            starts: self.starts.iter().map(start).collect(),
        };
        let Enclosed { roots, unresolved } = moderate.search_near_one(&vars, work);
        let root = |root: Vec<Real>| root.iter().zip(&units).map(|(x, unit)| x * Real::from(unit.clone())).collect();
        let side = |(side, unit): (Bounds, &Rat)| if unit.is_one() { side } else { side * Bounds::around(unit) };
        Enclosed {
            roots: roots.into_iter().map(root).collect(),
            unresolved: unresolved.into_iter().map(|sides| sides.into_iter().zip(&units).map(side).collect()).collect(),
        }
    }

    /// It finds roots of any size, but most easily those near one.
    fn search_near_one(&self, vars: &[Var], work: usize) -> Enclosed {
        let zero = self.equations.iter().map(|equation| (equation.clone(), Signs::ZERO));
        let (tests, allowed): (Vec<Expr>, Vec<Signs>) = zero.chain(self.conditions.iter().cloned()).unzip();
        let program = IntervalProgram::new(&tests, vars);
        let square = (self.equations.len() == vars.len()).then(|| Square::new(&self.equations, vars));
        let cost = program.size() + square.as_ref().map_or(0, Square::cost) + 20;
        let is_excluded = |sides: &[Bounds]| {
            let signs =
                program.run(sides).into_iter().map(|value| value.map_or(Signs::NONE, |value| signs_of(value.0)));
            let tails =
                (0..sides.len()).flat_map(|axis| growth::signs_in_tail(&program, sides, axis, self.unknowns[axis].1));
            let misses = |signs: Vec<Signs>| signs.iter().zip(&allowed).any(|(signs, allowed)| !signs.meets(*allowed));
            misses(signs.collect())
                || tails.into_iter().any(misses)
                || square.as_ref().is_some_and(|square| square.excludes(sides))
        };
        let mut pending =
            VecDeque::from([(self.unknowns.iter().map(|unknown| range_of(unknown.1)).collect::<Vec<_>>(), 0)]);
        let (mut found, mut unresolved): (Vec<Certified>, Vec<Vec<Bounds>>) = Default::default();
        for start in &self.starts {
            found.extend(square.as_ref().and_then(|square| square.new_root(start.clone(), &found)));
        }
        for visited in 0.. {
            let spent = visited * cost + square.as_ref().map_or(0, |square| square.spent.get());
            let Some((sides, turn)) = pending.pop_front_if(|_| found.len() < MAX_ROOTS && spent < work) else { break };
            if found.iter().any(|root| root.covers(&sides)) || is_excluded(&sides) {
                continue;
            }
            // Where the equations vanish throughout, as beyond a step, splitting would never end.
            let vanishes = |value: &Option<(Bounds, bool)>| value.is_some_and(|value| value.0.is_zero());
            if (visited < EAGER_BOXES || !unresolved.is_empty())
                && program.run(&sides).iter().take(self.equations.len()).all(vanishes)
            {
                unresolved.push(sides);
                continue;
            }
            let mut axes = (turn..turn + sides.len()).map(|turn| turn % sides.len());
            let split = axes.find_map(|axis| Some((axis, cut(sides[axis])?)));
            if let Some(square) = &square
                && (visited < EAGER_BOXES || visited % BOXES_PER_START == 0)
            {
                let start = sides.iter().map(|side| cut(*side).unwrap_or(side.middle())).collect();
                found.extend(square.new_root(start, &found));
            }
            match split {
                Some((axis, at)) => {
                    for half in [Bounds::new(sides[axis].low, at), Bounds::new(at, sides[axis].high)] {
                        let mut part = sides.clone();
                        part[axis] = half;
                        pending.push_back((part, axis + 1));
                    }
                }
                None => unresolved.push(sides),
            }
        }
        unresolved.extend(pending.into_iter().map(|(sides, _)| sides));
        unresolved.retain(|sides| !found.iter().any(|root| root.covers(sides)));
        if found.len() >= if unresolved.is_empty() { MAX_ROOTS } else { MAX_ROOTS / 8 } {
            found.order_by(|a, b| a.distance().total_cmp(&b.distance()));
            found.truncate(NEAREST_ROOTS);
            unresolved = vec![self.unknowns.iter().map(|unknown| range_of(unknown.1)).collect()];
        }
        let roots = found.into_iter().map(|root| root.into_reals(&self.equations, vars)).collect();
        Enclosed { roots, unresolved }
    }
}

fn signs_of(bounds: Bounds) -> Signs {
    let when = |holds: bool, signs: Signs| if holds { signs } else { Signs::NONE };
    when(bounds.low < 0.0, Signs::NEGATIVE)
        | when(bounds.contains(0.0), Signs::ZERO)
        | when(bounds.high > 0.0, Signs::POSITIVE)
}

/// Where to split a side: by orders of magnitude while it spans many.
fn cut(side: Bounds) -> Option<f64> {
    match (side.low, side.high) {
        (low, high) if low < 0.0 && high > 0.0 => Some(0.0),
        (low, _) if low < 0.0 => cut(-side).map(|at| -at),
        (0.0, f64::INFINITY) => Some(1.0),
        (low, f64::INFINITY) => (low < FARTHEST).then(|| low * low.max(16.0)),
        (0.0, high) => (high > 1.0 / FARTHEST).then(|| high * high.min(1.0 / 16.0)),
        (low, high) if high > 4.0 * low => Some(low.sqrt() * high.sqrt()),
        (_, high) => (side.width() > NARROWEST * high).then(|| side.middle()),
    }
}
