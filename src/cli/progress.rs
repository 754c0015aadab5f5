//! Progress and warnings on standard error.

use super::output;
use crate::{ProgressUpdate, Runner, Stage};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::Duration;

/// A bar on standard error, if that is a terminal. It clears itself once it and its runners are dropped.
#[derive(Clone)]
pub struct Meter(ProgressBar);

impl Meter {
    /// It shows nothing until a stage begins.
    pub fn new() -> Meter {
        Meter(ProgressBar::no_length().with_style(style("")).with_finish(ProgressFinish::AndClear))
    }

    pub fn runner(&self, threads: Option<u16>) -> Runner {
        let (for_progress, for_warnings) = (self.clone(), self.clone());
        Runner::new()
            .threads(threads.map_or(0, usize::from))
            .on_progress(move |update| for_progress.show(update))
            .on_warning(move |warning| for_warnings.aside(|| output::warn(warning)))
    }

    /// Takes the bar off the screen while something else is written.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        if self.0.message().is_empty() { write() } else { self.0.suspend(write) }
    }

    fn show(&self, update: ProgressUpdate) {
        let Some(message) = message(update.stage).filter(|_| !self.0.is_hidden()) else { return };
        if self.0.message() != message {
            let counted = update.total.filter(|&total| total > 0);
            let template = counted.map_or("{spinner} {msg} {elapsed}", |_| "{msg} [{bar:30}] {pos}/{len} {elapsed}");
            self.0.set_length(counted.unwrap_or(0));
            self.0.set_style(style(template));
            self.0.set_message(message);
            self.0.enable_steady_tick(Duration::from_millis(200));
        }
        self.0.set_position(update.done);
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> ")
}

/// The other stages are brief, or show their progress by their rows.
pub fn message(stage: Stage) -> Option<&'static str> {
    Some(match stage {
        Stage::Analysing => "Analysing",
        Stage::Checking => "Checking",
        Stage::Solving => "Solving",
        Stage::FollowingEquilibria => "Following the equilibria",
        Stage::FollowingCycles => "Following the cycles",
        Stage::FollowingBifurcations => "Following the bifurcations",
        Stage::Sweeping => "Sweeping",
        Stage::Reporting => "Preparing the report",
        _ => return None,
    })
}
