//! Stopping at the times where a rate jumps, so that no pulse is stepped over.

use super::Integrator;

/// How many times within a step the switches are looked at.
const PROBES: u32 = 4;

impl Integrator<'_> {
    /// Where a step towards `target` should end, and whether it is the sliver that crosses a jump.
    pub(super) fn stop_at_switch(&self, target: f64) -> (f64, bool) {
        let Some(switches) = &self.system.switches else { return (target, false) };
        let start = self.time();
        let mut arguments = self.now[self.layout.time()..self.layout.parameters().end].to_vec();
        let at_start = switches.values(&arguments);
        let mut values = at_start.clone();
        let mut differs = |time: f64| {
            arguments[0] = time;
            switches.eval(&arguments, &mut values);
            values.iter().zip(&at_start).any(|(a, b)| a != b && !a.is_nan())
        };
        let probes = (1..PROBES).map(|k| start + (target - start) * f64::from(k) / f64::from(PROBES));
        let Some(mut beyond) = probes.chain([target]).find(|&time| differs(time)) else { return (target, false) };
        let sliver = 8.0 * f64::EPSILON * start.abs().max(beyond.abs());
        let mut short = start;
        while (beyond - short).abs() > 0.25 * sliver {
            let middle = 0.5 * (short + beyond);
            if middle == short || middle == beyond {
                break;
            }
            *(if differs(middle) { &mut beyond } else { &mut short }) = middle;
        }
        // The step ends a little early, since the times of its stages are rounded.
        match (short - start).abs() > 4.0 * sliver {
            true => (short - sliver.copysign(target - start), false),
            false => (beyond, true),
        }
    }
}
