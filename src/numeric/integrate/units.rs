//! The sizes and the pace that a start suggests, so that no tolerance depends on the units of a model.

use crate::numeric::OdeSystem;

/// Enough for a state to move another, and for that to move a third.
const EULER_STEPS: usize = 3;

/// A change by this share is appreciable.
const APPRECIABLE: f64 = 0.25;

/// The step sizes tried are the powers of two up to this one, and their inverses.
const MAX_EXPONENT: i32 = 256;

impl OdeSystem {
    /// The longest step, a power of two, in a few of which no state or rate changes appreciably.
    /// `None` if nothing limits it.
    pub fn time_scale(&self, parameters: &[f64], time: f64, start: &[f64]) -> Option<f64> {
        self.gentle_steps(parameters, time, start).map(|(step, _)| step)
    }

    /// Each state's size. One that starts at zero has the size that it first rises to, or else the least of the others.
    pub(super) fn start_sizes(&self, parameters: &[f64], time: f64, start: &[f64]) -> Vec<f64> {
        let mut sizes: Vec<f64> = start.iter().map(|value| value.abs()).collect();
        if sizes.contains(&0.0) {
            let reached = self.gentle_steps(parameters, time, start).map_or_else(|| sizes.clone(), |(_, state)| state);
            let least =
                |values: &[f64]| values.iter().map(|value| value.abs()).filter(|&size| size > 0.0).reduce(f64::min);
            let other = least(start).or(least(&reached)).unwrap_or(1.0);
            for (size, reached) in sizes.iter_mut().zip(reached).filter(|(size, _)| **size == 0.0) {
                *size = if reached.is_normal() { reached.abs() } else { other };
            }
        }
        sizes
    }

    /// That step, and the state to which Euler's method comes with it.
    fn gentle_steps(&self, parameters: &[f64], time: f64, start: &[f64]) -> Option<(f64, Vec<f64>)> {
        let (n, first) = (start.len(), [start, &[time], parameters].concat());
        let (mut arguments, mut first_rates, mut rates) = (first.clone(), vec![0.0; n], vec![0.0; n]);
        self.rates.run(&first, &mut first_rates);
        let is_kept =
            |(old, new): (&f64, &f64)| new.is_finite() && (*old == 0.0 || (new / old - 1.0).abs() < APPRECIABLE);
        let (mut gentle, mut rough, mut reached) = (-MAX_EXPONENT, MAX_EXPONENT, start.to_vec());
        while rough - gentle > 1 {
            let exponent = gentle.midpoint(rough);
            let step = libm::ldexp(1.0, exponent);
            arguments.copy_from_slice(&first);
            rates.copy_from_slice(&first_rates);
            let is_gentle = (0..EULER_STEPS).all(|_| {
                arguments.iter_mut().zip(&rates).for_each(|(value, rate)| *value += step * rate);
                arguments[n] += step;
                self.rates.run(&arguments, &mut rates);
                start.iter().zip(&arguments).all(is_kept) && first_rates.iter().zip(&rates).all(is_kept)
            });
            if is_gentle {
                gentle = exponent;
                reached.copy_from_slice(&arguments[..n]);
            } else {
                rough = exponent;
            }
        }
        (gentle > -MAX_EXPONENT && rough < MAX_EXPONENT).then(|| (libm::ldexp(1.0, gentle), reached))
    }
}
