//! The choice of step size.

/// The bounds on the ratio of one step size to the last.
pub const MIN_GROWTH: f64 = 0.2;
pub const MAX_GROWTH: f64 = 5.0;

/// The share of the largest acceptable step that is tried. The error of the explicit method is the steeper function of
/// the step, so it needs the wider margin.
pub const EXPLICIT_SAFETY: f64 = 0.8;
pub const IMPLICIT_SAFETY: f64 = 0.88;

/// Gustafsson's predictive controller: when the acceptable step is shrinking, it is taken to go on shrinking.
#[derive(Default)]
pub struct Controller {
    last_ideal: f64,
}

impl Controller {
    /// The size to try after a step of `size` whose squared error, which goes as `size^(2*order)`, was `error`.
    #[inline]
    pub fn next(&mut self, size: f64, error: f64, order: i64, safety: f64) -> f64 {
        if !error.is_finite() {
            return size * MIN_GROWTH;
        }
        let ideal = size * inverse_root(error, 2 * order);
        let mut next = safety * ideal;
        if error <= 1.0 {
            if ideal < self.last_ideal && error > 1e-8 {
                next *= (ideal / self.last_ideal).max(0.5);
            }
            self.last_ideal = ideal;
        }
        next.max(size * MIN_GROWTH).min(size * MAX_GROWTH)
    }
}

/// `x^(-1/degree)` to within 7%, from the bits of a double being nearly its logarithm. `powf` would cost a tenth
/// of a small system's step.
#[inline]
fn inverse_root(x: f64, degree: i64) -> f64 {
    let one = 1f64.to_bits() as i64;
    f64::from_bits((one - (x.to_bits() as i64 - one) / degree) as u64)
}
