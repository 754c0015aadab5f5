//! Polynomials through the start of an interval and its Radau points, of which the last is its end.
//!
//! Collocation there has order `2*STAGES - 1` and damps stiff modes, so the Floquet multipliers of a stiff cycle can be
//! read off Newton's matrix. With Gauss points they would come out near 1.

use crate::algebra::number::square;
use crate::numeric::bracketed_root;
use std::array::from_fn;
use std::sync::LazyLock;

pub const STAGES: usize = 6;

/// One number for the start, and one for each stage.
pub type Stencil = [f64; STAGES + 1];

pub struct RadauScheme {
    /// From 0 to 1.
    pub points: Stencil,
    /// The polynomial's slope at each stage.
    pub slopes: [Stencil; STAGES],
    /// Of the quadrature over the stages.
    pub weights: [f64; STAGES],
    /// Its last two Legendre coefficients, the very last first.
    pub tail: [Stencil; 2],
    barycentric: Stencil,
}

pub static RADAU: LazyLock<RadauScheme> = LazyLock::new(RadauScheme::new);

/// The Legendre polynomials of the degrees `STAGES - 1` and `STAGES`, on the unit interval.
fn legendre(x: f64) -> (f64, f64) {
    let next =
        |(older, old): (f64, f64), k: f64| (old, ((2.0 * k + 1.0) * (2.0 * x - 1.0) * old - k * older) / (k + 1.0));
    (0..STAGES).map(|k| k as f64).fold((0.0, 1.0), next)
}

impl RadauScheme {
    fn new() -> RadauScheme {
        let root =
            |k: i32| bracketed_root(|x| legendre(x).1 - legendre(x).0, [k, k + 1].map(|k| f64::from(k) / 64.0), 0.0);
        let mut roots = (0..63).filter_map(root);
        let points: Stencil = from_fn(|k| if k == 0 { 0.0 } else { roots.next().unwrap_or(1.0) });
        let others = |k: usize| (0..=STAGES).filter(move |&other| other != k);
        let barycentric: Stencil = from_fn(|k| 1.0 / others(k).map(|other| points[k] - points[other]).product::<f64>());
        let slope = |at: usize, k: usize| barycentric[k] / barycentric[at] / (points[at] - points[k]);
        let row = |at: usize| {
            from_fn(|k| if k == at { -others(at).map(|k| slope(at, k)).sum::<f64>() } else { slope(at, k) })
        };
        let leading = |degree: usize| (1..=degree).map(|k| (degree + k) as f64 / k as f64).product::<f64>();
        let offset = STAGES as f64 / 2.0 - points.iter().sum::<f64>();
        RadauScheme {
            slopes: from_fn(|stage| row(stage + 1)),
            weights: from_fn(|stage| points[stage + 1] / square(STAGES as f64 * legendre(points[stage + 1]).0)),
            tail: [
                barycentric.map(|weight| weight / leading(STAGES)),
                from_fn(|k| barycentric[k] * (offset + points[k]) / leading(STAGES - 1)),
            ],
            points,
            barycentric,
        }
    }

    /// The polynomial's value at a share of the interval.
    pub fn at(&self, share: f64) -> Stencil {
        if let Some(hit) = self.points.iter().position(|&point| point == share) {
            return from_fn(|k| f64::from(u8::from(k == hit)));
        }
        let terms: Stencil = from_fn(|k| self.barycentric[k] / (share - self.points[k]));
        let total: f64 = terms.iter().sum();
        terms.map(|term| term / total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scheme_is_exact_for_polynomials() {
        let apply = |stencil: &Stencil, f: &dyn Fn(f64) -> f64| {
            (0..=STAGES).map(|k| stencil[k] * f(RADAU.points[k])).sum::<f64>()
        };
        let integral: f64 = (0..STAGES).map(|k| RADAU.weights[k] * RADAU.points[k + 1].powi(10)).sum();
        assert!((integral - 1.0 / 11.0).abs() < 1e-15);
        assert!((apply(&RADAU.slopes[STAGES - 1], &|x| x.powi(6)) - 6.0).abs() < 1e-13);
        assert!((apply(&RADAU.at(0.3), &|x| x.powi(6)) - 0.3f64.powi(6)).abs() < 1e-15);
        let mixed = |x: f64| 1.0 + 2.0 * legendre(x).0 + 3.0 * legendre(x).1;
        assert!(
            (apply(&RADAU.tail[0], &mixed) - 3.0).abs() < 1e-13 && (apply(&RADAU.tail[1], &mixed) - 2.0).abs() < 1e-13
        );
    }
}
