//! The solutions of equations of any kind, by interval branch and bound.
//!
//! Newton's method proposes roots, Krawczyk's test proves each to be alone in a box, and interval arithmetic
//! excludes the rest of the domain, bounded or not, as far as it can. Each box is narrowed before it is split.

mod certify;
mod growth;
mod narrow;
mod program;
mod restate;
mod split;
mod units;

pub use program::range_of;
pub use restate::cancelling_weights;

use super::{Bounds, Real};
use crate::algebra::{Expr, Rat, Signs, Sort, Var, budget, number};
use certify::{Certified, Square};
use narrow::Narrower;
use program::IntervalProgram;
use split::{cut, halves};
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
    pub spent: usize,
}

/// For the consequences of the equations, in the units of the budget.
const RESTATING_WORK: u64 = 1_000_000;
/// With less than this, a search is not worth setting up.
const LEAST_WORK: usize = 1_000;
/// Newton's method starts from each of the first boxes, and then from one in so many.
const EAGER_BOXES: usize = 200;
const BOXES_PER_START: usize = 16;
/// So many roots, or an eighth as many in a search that is unfinished, most likely repeat without end. Only those
/// nearest the origin are kept.
const MAX_ROOTS: usize = 250;
const NEAREST_ROOTS: usize = 9;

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
        if work < LEAST_WORK {
            let whole = self.unknowns.iter().map(|unknown| range_of(unknown.1)).collect();
            return Enclosed { unresolved: vec![whole], ..Enclosed::default() };
        }
        let vars: Vec<Var> = self.unknowns.iter().map(|unknown| unknown.0).collect();
        let units = units::units(&self.equations, &vars);
        let unit_of = |var: Var| Some(Expr::number(units[vars.iter().position(|other| *other == var)?].clone()));
        let rescaled = |expr: &Expr| expr.substitute(|var| Some(unit_of(var)? * Expr::var(var)));
        let start = |start: &Vec<f64>| start.iter().zip(&units).map(|(x, unit)| x / number::to_f64(unit)).collect();
        let restating = || (restate::restate(&self.equations, &self.unknowns), budget::left());
        let (restated, left) = budget::limited(RESTATING_WORK, restating).unwrap_or_default();
        let setup = 5 * (RESTATING_WORK.min(budget::left()).saturating_sub(left)) as usize + vars.len().pow(3);
        let (kept, consequences) =
            restated.map_or(((0..self.equations.len()).collect(), Vec::new()), |it| (it.independent, it.consequences));
        let zero = self.equations.iter().chain(&consequences).map(|equation| (equation.clone(), Signs::ZERO));
        let moderate = BoxProblem {
            unknowns: self.unknowns.clone(),
            equations: kept.iter().map(|&place| rescaled(&self.equations[place])).collect(),
            conditions: zero
                .chain(self.conditions.iter().cloned())
                .map(|(expr, signs)| (rescaled(&expr), signs))
                .collect(),
            starts: self.starts.iter().map(start).collect(),
        };
        let Enclosed { roots, unresolved, spent } = moderate.search_near_one(&vars, work);
        let root = |root: Vec<Real>| root.iter().zip(&units).map(|(x, unit)| x * Real::from(unit.clone())).collect();
        let side = |(side, unit): (Bounds, &Rat)| if unit.is_one() { side } else { side * Bounds::around(unit) };
        Enclosed {
            roots: roots.into_iter().map(root).collect(),
            unresolved: unresolved.into_iter().map(|sides| sides.into_iter().zip(&units).map(side).collect()).collect(),
            spent: spent + setup,
        }
    }

    /// It finds roots of any size, but most easily those near one. The conditions include the equations.
    fn search_near_one(&self, vars: &[Var], work: usize) -> Enclosed {
        let (tests, allowed): (Vec<Expr>, Vec<Signs>) = self.conditions.iter().cloned().unzip();
        let (program, narrower) = (IntervalProgram::new(&tests, vars), Narrower::new(&self.conditions, &self.unknowns));
        let residuals = IntervalProgram::new(&self.equations, vars);
        let square = (self.equations.len() == vars.len()).then(|| Square::new(&self.equations, vars));
        let charge = |work: usize| narrower.spent.update(|spent| spent + work);
        let is_excluded = |sides: &[Bounds]| {
            let signs =
                program.run(sides).into_iter().map(|value| value.map_or(Signs::NONE, |value| signs_of(value.0)));
            let tails =
                (0..sides.len()).flat_map(|axis| growth::signs_in_tail(&program, sides, axis, self.unknowns[axis].1));
            let misses = |signs: Vec<Signs>| signs.iter().zip(&allowed).any(|(signs, allowed)| !signs.meets(*allowed));
            charge(2 * program.size() + 50);
            misses(signs.collect()) || tails.inspect(|_| charge(8 * program.size())).any(misses)
        };
        let spent = || narrower.spent.get() + square.as_ref().map_or(0, |square| square.spent.get());
        let mut pending =
            VecDeque::from([(self.unknowns.iter().map(|unknown| range_of(unknown.1)).collect::<Vec<_>>(), 0)]);
        let (mut found, mut unresolved): (Vec<Certified>, Vec<Vec<Bounds>>) = Default::default();
        for start in &self.starts {
            found.extend(square.as_ref().and_then(|square| square.new_root(start.clone(), &found)));
        }
        for visited in 0.. {
            budget::checkpoint();
            let Some((sides, depth)) = pending.pop_front_if(|_| found.len() < MAX_ROOTS && spent() < work) else {
                break;
            };
            let is_covered = |sides: &[Bounds], found: &[Certified]| found.iter().any(|root| root.covers(sides));
            let narrowed = narrower.of(&sides).filter(|it| !is_covered(it.sides(), &found));
            let Some((narrowed, best)) = narrowed.and_then(|it| split::shaved(&narrower, it, work)) else { continue };
            let sides = narrowed.sides().to_vec();
            let Some(sides) = square.as_ref().map_or(Some(sides.clone()), |square| square.narrowed(sides)) else {
                continue;
            };
            if is_covered(&sides, &found) || is_excluded(&sides) {
                continue;
            }
            // Every side has its turn too, since the best may never be the one that reaches to infinity.
            let first = if depth % 3 == 2 { depth / 3 } else { best };
            let split = (first..first + sides.len())
                .map(|turn| turn % sides.len())
                .find_map(|axis| Some((axis, halves(sides[axis])?)));
            let is_small = sides.iter().all(|side| side.width() < 1e-3 * side.magnitude().max(1e-3));
            if let Some(square) = &square
                && (visited < EAGER_BOXES
                    || visited % BOXES_PER_START == 0
                    || is_small && unresolved.len() < EAGER_BOXES)
            {
                let start = sides.iter().map(|side| cut(*side).unwrap_or(side.middle())).collect();
                found.extend(square.new_root(start, &found));
            }
            // Where the equations vanish throughout, as beyond a step, splitting would never end.
            let vanishes = |value: &Option<(Bounds, bool)>| value.is_some_and(|value| value.0.is_zero());
            match split.filter(|_| !residuals.run(&sides).iter().all(vanishes)) {
                Some((axis, halves)) => {
                    for half in halves {
                        let mut part = sides.clone();
                        part[axis] = half;
                        pending.push_back((part, depth + 1));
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
        Enclosed { roots, unresolved, spent: spent() }
    }
}

fn signs_of(bounds: Bounds) -> Signs {
    let when = |holds: bool, signs: Signs| if holds { signs } else { Signs::NONE };
    when(bounds.low < 0.0, Signs::NEGATIVE)
        | when(bounds.contains(0.0), Signs::ZERO)
        | when(bounds.high > 0.0, Signs::POSITIVE)
}
