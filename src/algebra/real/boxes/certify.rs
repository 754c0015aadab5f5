//! Krawczyk's test, and roots refined to any precision.

use super::super::{Bounds, Evaluator, Interval, Real};
use super::program::IntervalProgram;
use crate::algebra::{Expr, Rat, Var};
use nalgebra::{DMatrix, DVector};
use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};

/// As many equations as unknowns.
pub struct Square {
    values: IntervalProgram,
    jacobian: IntervalProgram,
    size: usize,
    /// The operations that have gone into looking for roots.
    pub spent: Cell<usize>,
}

/// On `region`, the map `x - inverse*f(x)` at least halves distances, measured in `radii`, and it has a fixed point.
pub struct Certified {
    centre: Vec<f64>,
    radii: Vec<f64>,
    inverse: DMatrix<f64>,
    region: Vec<Bounds>,
    /// A much smaller box that holds the root.
    core: Vec<Bounds>,
}

const NEWTON_STEPS: usize = 40;

fn points(values: &[f64]) -> Vec<Bounds> {
    values.iter().copied().map(Bounds::point).collect()
}

fn is_inside(inner: &[Bounds], outer: &[Bounds]) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| outer.low <= inner.low && inner.high <= outer.high)
}

fn are_apart(a: &[Bounds], b: &[Bounds]) -> bool {
    a.iter().zip(b).any(|(a, b)| a.meet(*b).is_none())
}

fn sum(terms: impl Iterator<Item = Bounds>) -> Bounds {
    terms.fold(Bounds::point(0.0), |sum, term| sum + term)
}

impl Square {
    pub fn new(equations: &[Expr], unknowns: &[Var]) -> Square {
        let row = |equation: &Expr| {
            let (used, zero) = (equation.vars(), Expr::zero());
            unknowns
                .iter()
                .map(|var| if used.contains(var) { equation.diff(*var) } else { zero.clone() })
                .collect::<Vec<_>>()
        };
        let entries: Vec<Expr> = equations.iter().flat_map(row).collect();
        Square {
            values: IntervalProgram::new(equations, unknowns),
            jacobian: IntervalProgram::new(&entries, unknowns),
            size: unknowns.len(),
            spent: Cell::new(0),
        }
    }

    fn cost(&self) -> usize {
        4 * self.values.size() + 3 * self.jacobian.size() + self.size.pow(3)
    }

    fn inverse(&self, slopes: &[Bounds]) -> Option<DMatrix<f64>> {
        let middle = DMatrix::from_row_iterator(self.size, self.size, slopes.iter().map(|slope| slope.middle()));
        middle.try_inverse().filter(|inverse| inverse.iter().all(|entry| entry.is_finite()))
    }

    /// For the map `x - inverse*f(x)`: how far it moves the centre, and how far the rest of the box lands from that.
    fn krawczyk(
        &self,
        centre: &[f64],
        sides: &[Bounds],
        slopes: &[Bounds],
        inverse: &DMatrix<f64>,
    ) -> Option<Vec<[Bounds; 2]>> {
        self.values.run_smooth(sides)?;
        let (n, residuals) = (self.size, self.values.run_smooth(&points(centre))?);
        let column = |j: usize| (0..n).filter(|k| !slopes[k * n + j].is_zero()).collect::<Vec<_>>();
        let columns: Vec<Vec<usize>> = (0..n).map(column).collect();
        let row = |i: usize| {
            let weighted = |k: usize, value: Bounds| Bounds::point(inverse[(i, k)]) * value;
            let entry = |j: usize| {
                Bounds::point(f64::from(u8::from(i == j)))
                    - sum(columns[j].iter().map(|&k| weighted(k, slopes[k * n + j])))
            };
            let spread = sum((0..n).map(|j| entry(j) * (sides[j] - Bounds::point(centre[j]))));
            [-sum((0..n).map(|k| weighted(k, residuals[k]))), spread]
        };
        Some((0..n).map(row).collect())
    }

    /// Its part in its Krawczyk image, which holds all its roots; `None` if that is empty.
    pub fn narrowed(&self, sides: Vec<Bounds>) -> Option<Vec<Bounds>> {
        let image = || {
            let centre: Vec<f64> =
                sides.iter().map(|side| side.width().is_finite().then(|| side.middle())).collect::<Option<_>>()?;
            self.spent.update(|spent| spent + self.cost());
            let slopes = self.jacobian.run_smooth(&sides)?;
            let moves = self.krawczyk(&centre, &sides, &slopes, &self.inverse(&slopes)?)?;
            Some(centre.into_iter().zip(moves).map(|(x, [step, spread])| Bounds::point(x) + step + spread))
        };
        match image() {
            Some(image) => image.zip(&sides).map(|(image, side)| image.meet(*side)).collect(),
            None => Some(sides),
        }
    }

    /// Newton's method, with the step halved until it shortens the next one.
    fn newton(&self, start: Vec<f64>) -> Option<(Vec<f64>, DMatrix<f64>)> {
        let residuals = |x: &DVector<f64>| {
            let values = self.values.run_smooth(&points(x.as_slice()))?;
            Some(DVector::from_iterator(self.size, values.iter().map(|value| value.middle())))
        };
        let mut x = DVector::from_vec(start);
        for _ in 0..NEWTON_STEPS {
            self.spent.update(|spent| spent + self.cost() / 2);
            let inverse = self.inverse(&self.jacobian.run_smooth(&points(x.as_slice()))?)?;
            let step = &inverse * residuals(&x)?;
            if step
                .iter()
                .zip(&x)
                .all(|(step, x)| step.abs() <= 1e-12 * x.abs() + 1e-15 * f64::from(u8::from(x.abs() < 1e-14)))
            {
                return Some(((x - step).data.into(), inverse));
            }
            let improves =
                |next: &DVector<f64>| residuals(next).is_some_and(|rest| (&inverse * rest).norm() < step.norm());
            let Some(next) = (0..8).map(|halvings| &x - &step / f64::from(1 << halvings)).find(improves) else {
                return (step.norm() < 1e-8 * (1.0 + x.norm())).then(|| (x.data.into(), inverse));
            };
            x = next;
        }
        None
    }

    /// A root that Newton's method finds from this start, if it can be proved, and proved to be new.
    pub fn new_root(&self, start: Vec<f64>, known: &[Certified]) -> Option<Certified> {
        let (centre, inverse) = self.newton(start)?;
        if known.iter().any(|root| root.covers(&points(&centre))) {
            return None;
        }
        let attempt = |(floor, digits): (f64, i32)| {
            self.spent.update(|spent| spent + self.cost() + 50);
            let radii: Vec<f64> = centre.iter().map(|x| libm::ldexp(x.abs().max(floor), -2 * digits)).collect();
            let around = |scale: f64| {
                centre.iter().zip(&radii).map(move |(x, r)| Bounds::point(*x) + Bounds::new(-r * scale, r * scale))
            };
            let sides: Vec<Bounds> = around(1.0).collect();
            let moves = self.krawczyk(&centre, &sides, &self.jacobian.run_smooth(&sides)?, &inverse)?;
            let share =
                |part: usize| moves.iter().zip(&radii).map(|(both, r)| both[part].magnitude() / r).fold(0.0, f64::max);
            let (core, region) = (around(3.0 * share(0)).collect(), around(0.99).collect());
            (radii.iter().all(|r| *r > 0.0) && share(0) < 0.1 && share(1) < 0.45).then(|| Certified {
                centre: centre.clone(),
                radii,
                inverse: inverse.clone(),
                region,
                core,
            })
        };
        let root = (1..22).flat_map(|digits| [(1.0, digits), (0.0, digits)]).find_map(attempt)?;
        known.iter().all(|other| are_apart(&other.core, &root.core)).then_some(root)
    }
}

impl Certified {
    /// From the origin.
    pub fn distance(&self) -> f64 {
        self.centre.iter().map(|x| x.abs()).sum()
    }

    /// Whether the box can hold no root but this one.
    pub fn covers(&self, sides: &[Bounds]) -> bool {
        is_inside(sides, &self.region)
    }

    /// The root with exact zeros, if as many equations vanish with those unknowns, and the rest have a root in the region.
    fn on_face(&self, equations: &[Expr], unknowns: &[Var]) -> Option<Vec<Real>> {
        let present: Vec<usize> = (0..unknowns.len()).filter(|&axis| !self.core[axis].contains(0.0)).collect();
        let vars: Vec<Var> = present.iter().map(|&axis| unknowns[axis]).collect();
        let restricted = |equation: &Expr| equation.substitute(|var| (!vars.contains(&var)).then(Expr::zero));
        let rest: Vec<Expr> = equations.iter().map(restricted).filter(|equation| !equation.vanishes()).collect();
        (rest.len() == vars.len() && (1..unknowns.len()).contains(&vars.len())).then_some(())?;
        let root = Square::new(&rest, &vars).new_root(present.iter().map(|&axis| self.centre[axis]).collect(), &[])?;
        let (mut core, mut point) = (points(&vec![0.0; unknowns.len()]), vec![Real::ZERO; unknowns.len()]);
        present.iter().zip(&root.core).for_each(|(&axis, side)| core[axis] = *side);
        present.iter().zip(root.into_reals(&rest, &vars)).for_each(|(&axis, value)| point[axis] = value);
        self.covers(&core).then_some(point)
    }

    pub fn into_reals(self, equations: &[Expr], unknowns: &[Var]) -> Vec<Real> {
        if let Some(point) = self.on_face(equations, unknowns) {
            return point;
        }
        let residuals = {
            let (equations, unknowns) = (equations.to_vec(), unknowns.to_vec());
            move |x: &[Rat]| {
                let mut at =
                    Evaluator::new(|var| unknowns.iter().position(|other| *other == var).map(|k| x[k].clone().into()));
                equations.iter().map(|equation| at.value(equation).ok()).collect::<Option<Vec<Real>>>()
            }
        };
        let simplest = |side: &Bounds| {
            Some(Rat::simplest_in(side.low.next_down().try_into().ok()?, side.high.next_up().try_into().ok()?))
        };
        if let Some(guess) = self
            .core
            .iter()
            .map(|side| if side.contains(0.0) { Some(Rat::ZERO) } else { simplest(side) })
            .collect::<Option<Vec<Rat>>>()
            && residuals(&guess)
                .is_some_and(|all| all.iter().all(|value| value.sign().is_some_and(|sign| sign.is_eq())))
        {
            return guess.into_iter().map(Real::from).collect();
        }
        let finest: Mutex<Vec<Interval>> = Mutex::default();
        let enclose = Arc::new(move |axis: usize, precision: usize| {
            let cache = || finest.lock().unwrap_or_else(PoisonError::into_inner);
            if cache().first().is_none_or(|known| known.precision() < precision) {
                let refined = self.refine(&residuals, precision + 16)?;
                *cache() = refined;
            }
            cache().get(axis).cloned()
        });
        let coordinate = |axis: usize| {
            let enclose = enclose.clone();
            Real::enclosed(move |precision| enclose(axis, precision))
        };
        (0..unknowns.len()).map(coordinate).collect()
    }

    /// Iterates the contraction. The root is no farther from a point than twice the step that the point takes.
    fn refine(&self, residuals: &impl Fn(&[Rat]) -> Option<Vec<Real>>, precision: usize) -> Option<Vec<Interval>> {
        let exactly = |value: f64| Interval::from_bounds(Bounds::point(value), precision);
        let mut x: Vec<Interval> = self.centre.iter().map(|x| exactly(*x)).collect::<Option<_>>()?;
        let radii: Vec<Interval> = self.radii.iter().map(|r| exactly(*r)).collect::<Option<_>>()?;
        let mut previous = i64::MAX;
        loop {
            let values = residuals(&x.iter().map(Interval::low).collect::<Vec<_>>())?;
            let values: Vec<Interval> = values.iter().map(|value| value.enclose(precision)).collect::<Option<_>>()?;
            let step = |i: usize| {
                values
                    .iter()
                    .enumerate()
                    .try_fold(exactly(0.0)?, |sum, (k, f)| Some(sum + exactly(self.inverse[(i, k)])? * f))
            };
            let steps: Vec<Interval> = (0..x.len()).map(step).collect::<Option<_>>()?;
            let order = steps.iter().zip(&radii).map(|(step, r)| step.order() - r.order() + 2).max()?;
            if order >= previous || order < -(precision as i64) {
                let order = order.max(-2 * precision as i64);
                return Some(x.iter().zip(&radii).map(|(x, r)| x.give_or_take(&r.doubled(order + 1))).collect());
            }
            x = x.iter().zip(&steps).map(|(x, step)| (x - step).middle()).collect();
            previous = order;
        }
    }
}
