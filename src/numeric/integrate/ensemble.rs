//! Many solutions of one system at once, one in each vector lane.
//!
//! Every lane has its own time and step size, and is refilled when its solution is done. Spells of explicit steps
//! alternate with implicit ones, which go on for as long as they repay their cost. What happens to a solution
//! never depends on its neighbours.

use super::frame::Layout;
use super::lanes::{self, CONTROLS, Control};
use super::{Settings, first_frame, first_step_size};
use crate::numeric::OdeSystem;
use crate::numeric::compile::{Aligned, Kernel};

const FIRST_SPELL: u64 = 32;

pub struct Ensemble<'a> {
    system: &'a OdeSystem,
    layout: Layout,
    settings: Settings,
    explicit: Kernel,
    implicit: Kernel,
    /// The cost of an implicit step, in explicit ones.
    cost: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Underway,
    Arrived,
    /// It has met something that only an [`Integrator`](super::Integrator) deals with, such as a blow-up.
    Lost,
}

/// One solution of an ensemble.
pub struct EnsembleMember {
    layout: Layout,
    frame: Vec<f64>,
    explicit_size: f64,
    /// Zero unless an implicit spell is under way.
    implicit_size: f64,
    spell: u64,
    pub steps: u64,
    pub progress: Progress,
}

impl EnsembleMember {
    pub fn state(&self) -> &[f64] {
        &self.frame[self.layout.state()]
    }

    fn time(&self) -> f64 {
        self.frame[self.layout.time()]
    }

    fn end(&self) -> f64 {
        self.frame[self.layout.step()]
    }
}

impl<'a> Ensemble<'a> {
    /// `None` for a system that is too large for lanes, or whose rates jump or may have narrow pulses.
    pub fn new(system: &'a OdeSystem, settings: Settings) -> Option<Ensemble<'a>> {
        let (explicit, implicit) = lanes::programs(system, settings)?;
        let cost = (implicit.cost() as f64 / explicit.cost() as f64).max(1.0);
        let (explicit, implicit) = (Kernel::wide(&explicit), Kernel::wide(&implicit));
        Some(Ensemble { system, layout: Layout::of(system), settings, explicit, implicit, cost })
    }

    /// A solution to be followed forwards over a span of time.
    pub fn member(&self, parameters: &[f64], start: &[f64], [time, end]: [f64; 2]) -> EnsembleMember {
        let sizes = if self.settings.follow_small { &self.system.start_sizes(parameters, time, start) } else { start };
        let (layout, mut frame) =
            (self.layout, first_frame(self.system, parameters, time, [start, sizes], self.settings));
        let explicit_size = first_step_size(layout, &frame, end - time);
        frame[layout.step()] = end;
        let progress = Progress::Underway;
        EnsembleMember { layout, frame, explicit_size, implicit_size: 0.0, spell: FIRST_SPELL, steps: 0, progress }
    }

    /// Advances each member that is under way until it no longer is, or has tried `max_steps` steps in all.
    pub fn advance(&self, members: &mut [EnsembleMember], max_steps: u64) {
        let is_due = |member: &EnsembleMember| member.progress == Progress::Underway && member.steps < max_steps;
        while members.iter().any(is_due) {
            self.pass(
                &self.explicit,
                members.iter_mut().filter(|member| is_due(member) && member.implicit_size == 0.0),
                |member| [member.explicit_size, 0.0, member.spell.min(max_steps - member.steps) as f64],
                |member, size, has_steps_left| {
                    (member.explicit_size, member.implicit_size) = (size, 1.5 * self.cost * size);
                    member.spell += member.spell / 2;
                    if has_steps_left && member.progress == Progress::Underway {
                        member.progress = Progress::Lost;
                    }
                },
            );
            self.pass(
                &self.implicit,
                members.iter_mut().filter(|member| is_due(member)),
                |member| [member.implicit_size, self.cost * member.explicit_size, (max_steps - member.steps) as f64],
                |member, size, has_steps_left| member.implicit_size = if has_steps_left { 0.0 } else { size },
            );
        }
    }

    /// Runs each member through one spell. `begin` gives its first step size, the least that it may take and its
    /// number of steps; `finish` is told the next size, and whether the spell ended early.
    fn pass<'m>(
        &self,
        kernel: &Kernel,
        mut waiting: impl Iterator<Item = &'m mut EnsembleMember>,
        begin: impl Fn(&EnsembleMember) -> [f64; 3],
        finish: impl Fn(&mut EnsembleMember, f64, bool),
    ) {
        let (width, layout) = (kernel.lanes(), self.layout);
        let mut now = Aligned::new((CONTROLS + layout.len()) * width);
        let mut next = Aligned::new((CONTROLS + layout.len()) * width);
        let mut riders: Vec<Option<&mut EnsembleMember>> = (0..width).map(|_| None).collect();
        let at = |control: Control, lane: usize| control as usize * width + lane;
        // One bit for each lane that is in use.
        let mut watched = u32::MAX >> (32 - width);
        loop {
            let margins = &now[at(Control::Margin, 0)..][..width];
            let going = margins.iter().rev().fold(0, |bits, &margin| bits << 1 | u32::from(margin > 0.0));
            let mut stopped = watched & !going;
            while stopped != 0 {
                let lane = stopped.trailing_zeros() as usize;
                stopped &= stopped - 1;
                if let Some(member) = riders[lane].take() {
                    let steps_left = now[at(Control::StepsLeft, lane)];
                    member.steps -= steps_left as u64;
                    let moved = member.frame[..=layout.time()].iter_mut();
                    moved.zip(now[CONTROLS * width + lane..].iter().step_by(width)).for_each(|(to, from)| *to = *from);
                    if member.time() == member.end() {
                        member.progress = Progress::Arrived;
                    }
                    finish(member, now[at(Control::Size, lane)], steps_left > 0.0);
                }
                let Some(member) = waiting.next() else {
                    watched &= !(1 << lane);
                    continue;
                };
                let [size, least, steps] = begin(member);
                member.steps += steps as u64;
                for frames in [&mut now, &mut next] {
                    let values = lanes::controls(size, least, steps).into_iter().chain(member.frame.iter().copied());
                    frames[lane..].iter_mut().step_by(width).zip(values).for_each(|(to, from)| *to = from);
                }
                riders[lane] = Some(member);
            }
            if watched == 0 {
                return;
            }
            crate::algebra::budget::checkpoint();
            kernel.run(&now, &mut next);
            std::mem::swap(&mut now, &mut next);
        }
    }
}
