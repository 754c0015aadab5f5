//! Stopping at the times where a rate jumps or peaks, so that no pulse is stepped over.

use super::Integrator;
use crate::numeric::forcing::Lookahead;

/// How many times within a step the switches are looked at.
const PROBES: u32 = 4;

impl Integrator<'_> {
    /// Where a step towards `target` should end, and whether it is the sliver that crosses a jump.
    pub(super) fn stop_for_forcing(&mut self, mut target: f64) -> (f64, bool) {
        loop {
            let (end, crosses_switch) = self.stop_at_switch(target);
            let Some(pulses) = self.system.pulses.as_ref().filter(|_| !crosses_switch && self.blind_from.is_none())
            else {
                return (end, crosses_switch);
            };
            let mut arguments = self.now[self.layout.arguments()].to_vec();
            arguments[..self.layout.states].copy_from_slice(self.state());
            match pulses.look_ahead(&arguments, self.layout.states, end) {
                Lookahead::Clear => return (end, false),
                // Error control sees what a step ends on.
                Lookahead::Peak(time) => target = time,
                Lookahead::Unknown if (end - self.time()).abs() > 1e-3 * self.size.min(self.settings.max_step_size) => {
                    target = self.time().midpoint(end)
                }
                Lookahead::Unknown => self.blind_from = Some(self.time()),
            }
        }
    }

    fn stop_at_switch(&self, target: f64) -> (f64, bool) {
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
