//! Sliding along a surface towards which the flow points from both sides, by Filippov's rule.

use super::{Integrator, refresh_rates};
use crate::numeric::OdeSystem;

/// Error control brings a solution within about this many tolerances of a jump.
const REACH: f64 = 1e4;

impl<'a> Integrator<'a> {
    /// Chooses the flow for the next step, and puts the solution exactly on the surfaces that hold it.
    pub(super) fn follow_surfaces(&mut self) {
        let (layout, n) = (self.layout, self.layout.states);
        let mut arguments = self.now[layout.arguments()].to_vec();
        arguments[..n].copy_from_slice(self.state());
        let allowance = |i: usize| self.settings.rtol * arguments[i].abs() + self.absolute_tolerance(i);
        let reach: Vec<f64> =
            (0..n).map(|i| (REACH * allowance(i)).min(1e-3 * self.sizes[i].max(arguments[i].abs()))).collect();
        let mut field = self.system;
        while let Some(sliding) = held_by_surface(field, &mut arguments, &reach) {
            field = sliding;
        }
        if std::ptr::eq(field, self.system) && std::ptr::eq(field, self.field) {
            return;
        }
        for (i, &value) in arguments[..n].iter().enumerate() {
            if value != self.state()[i] {
                self.now[n + i] = if self.is_logarithm(i) { libm::log(value) } else { value };
            }
        }
        self.field = field;
        self.chart = field.in_logarithms(&self.logarithms);
        refresh_rates(self.chart, &mut self.now);
        self.update_natural();
    }
}

/// The sliding flow of a surface that is within reach and attracts. The states move onto it along the jump in the
/// rates, as they would by spending a moment longer on one side.
fn held_by_surface<'a>(field: &'a OdeSystem, arguments: &mut [f64], reach: &[f64]) -> Option<&'a OdeSystem> {
    let heights = field.surface_heights()?;
    let mut moved = arguments.to_vec();
    (0..reach.len()).for_each(|i| moved[i] += reach[i] * (1.0 + i as f64).sqrt());
    let (here, nearby) = (heights.values(arguments), heights.values(&moved));
    (0..here.len()).filter(|&k| here[k].abs() <= 4.0 * (nearby[k] - here[k]).abs()).find_map(|surface| {
        let (approach, sliding) = field.sliding(surface);
        let values = approach.values(arguments);
        let (&[below, above], jumps) = values.split_first_chunk()?;
        let moment = here[surface] / (below - above);
        // Only the states that make up the height need to be near: the others are moved by as much as is due.
        (below > 0.0 && above < 0.0 && moment.is_finite()).then_some(())?;
        arguments.iter_mut().zip(jumps).for_each(|(value, jump)| *value += moment * jump);
        Some(sliding)
    })
}
