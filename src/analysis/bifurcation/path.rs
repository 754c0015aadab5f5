//! Pseudo-arclength continuation of the curve that equations cut out of a space with one more unknown.

use crate::algebra::budget;
use crate::numeric::narrow_bracket;
use nalgebra::{DMatrix, DVector};

pub type Vector = DVector<f64>;

pub trait ImplicitCurve {
    /// The residuals and their derivatives; `None` where they are undefined.
    fn linearise(&self, at: &Vector) -> Option<(Vector, DMatrix<f64>)>;
    /// A change in each unknown that counts as large here.
    fn scales(&self, at: &Vector) -> Vector;
    fn is_inside(&self, at: &Vector) -> bool;

    /// Whether a point to which Newton's method has come is on this curve, and not on another too near to tell apart.
    fn is_resolved(&self, _at: &Vector) -> bool {
        true
    }

    /// A Newton step this short, in the scales, ends the iteration.
    fn last_newton_step(&self) -> f64 {
        1e-13
    }

    /// The share of a step to within which a point on it is located.
    fn precision(&self) -> f64 {
        1e-13
    }

    /// The point of the curve on the plane through `guess` that is normal to `direction`, by Newton's method.
    fn correct(&self, guess: &Vector, direction: &Vector) -> Option<Vector> {
        budget::checkpoint();
        let (mut at, scales) = (guess.clone(), self.scales(guess));
        let normal = direction.component_div(&scales);
        let (mut previous, mut previous_residual) = (f64::INFINITY, f64::INFINITY);
        let mut weights = None;
        for _ in 0..NEWTON_STEPS {
            let (residuals, slopes) = self.linearise(&at)?;
            let weights = weights.get_or_insert_with(|| slopes.abs() * &scales);
            let residual = residuals.component_div(weights).norm();
            let step = bordered(slopes, &scales, &normal, residuals.push(0.0))?;
            at -= step.component_mul(&scales);
            let is_last =
                step.norm() < self.last_newton_step() || (step.norm() > previous / 2.0 && step.norm() < ROUNDING);
            if is_last && self.is_resolved(&at) {
                return Some(at);
            }
            // Near a bifurcation the parameter is found last, so a step may grow while the residual falls.
            (step.norm() < 2.0 * previous || residual < previous_residual / 100.0).then_some(())?;
            (previous, previous_residual) = (step.norm(), residual);
        }
        None
    }

    /// A tangent of length one in the scales, on the side of `like`.
    fn tangent(&self, at: &Vector, like: &Vector) -> Option<Vector> {
        let scales = self.scales(at);
        let last = Vector::zeros(at.len() - 1).push(1.0);
        let tangent = bordered(self.linearise(at)?.1, &scales, &like.component_div(&scales), last)?;
        Some(tangent.normalize().component_mul(&scales))
    }

    /// The point of the curve that lies this share of the way between two near ones.
    fn between(&self, a: &Vector, b: &Vector, share: f64) -> Option<Vector> {
        self.correct(&a.lerp(b, share), &(b - a))
    }

    /// The two points, on the sides of `a` and of `b`, between which a test changes sign on the way from one to the
    /// other. `None` if it does not, or has no value somewhere.
    fn locate(&self, a: &Vector, b: &Vector, test: impl Fn(&Vector) -> f64) -> Option<[Vector; 2]> {
        // The way runs from 1 to 2, so that a relative precision is the same all along it.
        let (mut ends, direction, bracket) =
            ([(1.0, a.clone()), (2.0, b.clone())], b - a, [(1.0, test(a)), (2.0, test(b))]);
        let mut along = |way: f64| {
            // A guess between the nearest points keeps to this curve where another crosses it.
            let guess = ends[0].1.lerp(&ends[1].1, (way - ends[0].0) / (ends[1].0 - ends[0].0));
            let at = self.correct(&guess, &direction).unwrap_or(guess);
            let value = test(&at);
            if value == 0.0 {
                ends.fill((way, at));
            } else {
                ends[usize::from((value < 0.0) != (bracket[0].1 < 0.0))] = (way, at);
            }
            value
        };
        if let Some(zero) = bracket.iter().position(|end| end.1 == 0.0) {
            return Some([[a, b][zero].clone(), [a, b][zero].clone()]);
        }
        narrow_bracket(&mut along, bracket, self.precision())?;
        Some(ends.map(|end| end.1))
    }

    /// The next point and its tangent, unless the curve bends too much on the way.
    fn step(&self, at: &Vector, tangent: &Vector, step: f64) -> Option<[Vector; 2]> {
        let (scales, guess) = (self.scales(at), at + tangent * step);
        let length = |change: Vector| change.component_div(&scales).norm();
        let next = self.correct(&guess, tangent).filter(|next| length(next - &guess) < STRAY * step)?;
        let turned = self.tangent(&next, tangent).filter(|turned| length(turned - tangent) < 2.0 * STRAY)?;
        Some([next, turned])
    }

    /// The step that leaves a corner, along the tangent that the equations have on its far side.
    fn step_past_corner(&self, at: &Vector, tangent: &Vector) -> Option<[Vector; 2]> {
        let beyond = self.tangent(&(at + tangent * (CORNER_STEP / 100.0)), tangent)?;
        let goes_on = |way: &Vector| (way + tangent).component_div(&self.scales(at)).norm() > STRAY / 100.0;
        [beyond.clone(), -beyond].iter().filter(|way| goes_on(way)).find_map(|way| self.step(at, way, CORNER_STEP))
    }

    /// From a point on the curve until it leaves the region, closes, or cannot be followed.
    fn follow(&self, start: &Vector, like: &Vector) -> Vec<Vector> {
        let mut points = vec![start.clone()];
        let (Some(mut tangent), mut step) = (self.tangent(start, like), LONGEST_STEP / 16.0) else { return points };
        while points.len() < MAX_POINTS {
            let at = points[points.len() - 1].clone();
            let [next, turned] = match self.step(&at, &tangent, step) {
                Some(found) => found,
                None if step > SHORTEST_STEP => {
                    step /= 2.0;
                    continue;
                }
                None => {
                    let Some(found) = self.step_past_corner(&at, &tangent) else { break };
                    step = CORNER_STEP;
                    found
                }
            };
            if !self.is_inside(&next) {
                let side = |point: &Vector| if self.is_inside(point) { 1.0 } else { -1.0 };
                points.extend(self.locate(&at, &next, side).map(|[edge, _]| edge));
                break;
            }
            if points.len() > 3 && self.passes(&at, &next, start) {
                points.push(start.clone());
                break;
            }
            points.push(next);
            (tangent, step) = (turned, (1.5 * step).min(LONGEST_STEP));
        }
        points
    }

    /// In both directions.
    fn trace(&self, start: &Vector, like: &Vector) -> Vec<Vector> {
        let onward = self.follow(start, like);
        if onward.len() > 2 && onward.last() == Some(start) {
            return onward;
        }
        self.follow(start, &-like).into_iter().skip(1).rev().chain(onward).collect()
    }

    /// Whether the curve between two of its points goes through a third.
    fn passes(&self, a: &Vector, b: &Vector, point: &Vector) -> bool {
        let scales = self.scales(point);
        let (chord, offset) = ((b - a).component_div(&scales), (point - a).component_div(&scales));
        let is_at = |other: &Vector| (other - point).component_div(&scales).norm() < 1e-6;
        let is_beside = offset.norm() <= 1.05 * chord.norm() && offset.dot(&chord) >= 0.0;
        is_at(a)
            || is_at(b)
            || is_beside
                && self
                    .between(a, b, offset.dot(&chord) / chord.norm_squared())
                    .is_some_and(|on| (on - point).component_div(&scales).norm() < 1e-2 * chord.norm())
    }
}

const NEWTON_STEPS: usize = 12;
/// Newton steps that stop shrinking below this size are rounding noise.
const ROUNDING: f64 = 1e-8;
const LONGEST_STEP: f64 = 0.01;
const SHORTEST_STEP: f64 = 1e-11;
/// How far the curve may bend from the tangent in one step, as a share of the step.
const STRAY: f64 = 0.08;
/// The first step past a corner.
const CORNER_STEP: f64 = 1e-5;
const MAX_POINTS: usize = 4000;

/// Solves with the scaled derivatives above one more row.
fn bordered(slopes: DMatrix<f64>, scales: &Vector, normal: &Vector, mut right: Vector) -> Option<Vector> {
    let rows = slopes.nrows();
    let mut matrix = (slopes * DMatrix::from_diagonal(scales)).insert_row(rows, 0.0);
    matrix.set_row(rows, &normal.normalize().transpose());
    for (mut row, right) in matrix.row_iter_mut().zip(&mut right) {
        let size = row.amax();
        row /= size;
        *right /= size;
    }
    matrix.lu().solve(&right).filter(|solution| solution.iter().all(|x| x.is_finite()))
}
