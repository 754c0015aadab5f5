//! What `simulate` and `sweep` share.

use super::{Error, ErrorKind};
use crate::numeric::{Fate, Settings};
use std::ops::RangeInclusive;

/// More rows than this are not held in memory.
pub(super) const MOST_ROWS_KEPT: usize = 10_000_000;

/// How closely solutions are followed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tolerances {
    /// The relative error allowed in a step. It is `1e-9` by default.
    pub relative: f64,
    /// The absolute error allowed in a step. By default there is none for a state that cannot go negative, and it is a
    /// thousandth of `relative` for any other, times that state's largest size if that is below 1.
    pub absolute: Option<f64>,
    /// The most steps that a solution may take. The default depends on the command and on the size of the model.
    pub max_steps: Option<u64>,
}

/// How rows are written as they are computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowFormat {
    /// The program's CSV, with a header.
    Csv,
    /// The program's JSON.
    Json,
}

/// Where a solution goes in the end. Lists are in the order of the states.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SolutionOutcome {
    /// It comes to rest.
    #[non_exhaustive]
    Equilibrium {
        /// A state that dies out is exactly zero.
        point: Vec<f64>,
    },
    /// It tends to a periodic orbit.
    #[non_exhaustive]
    Cycle {
        /// The time of one lap.
        period: f64,
        /// The least value of each state on the orbit.
        min: Vec<f64>,
        /// The greatest.
        max: Vec<f64>,
    },
    /// It is chaotic.
    #[non_exhaustive]
    Chaos {
        /// The largest Lyapunov exponent.
        exponent: f64,
        /// Its standard error.
        error: f64,
        /// The least value of each state on the attractor.
        min: Vec<f64>,
        /// The greatest.
        max: Vec<f64>,
    },
    /// It tends to a heteroclinic cycle: it visits some saddles in turn, and stays ever longer at each.
    #[non_exhaustive]
    Heteroclinic {
        /// In the order in which they are visited.
        saddles: Vec<Vec<f64>>,
    },
    /// It grows without bound.
    #[non_exhaustive]
    Unbounded {
        /// The place of the state that does.
        state: usize,
    },
    /// None of these could be confirmed.
    #[non_exhaustive]
    Undecided,
}

impl Tolerances {
    /// The bounds on [`Tolerances::relative`].
    pub const RELATIVE: RangeInclusive<f64> = 1e-15..=0.1;

    pub(super) fn settings(&self, default_steps: u64) -> Result<Settings, Error> {
        let fault = match self {
            _ if !Tolerances::RELATIVE.contains(&self.relative) => {
                let (least, most) = Tolerances::RELATIVE.into_inner();
                format!("the relative tolerance must lie between {least:?} and {most}")
            }
            Tolerances { absolute: Some(absolute), .. } if !(0.0..f64::MAX).contains(absolute) => {
                "the absolute tolerance must be zero or a positive number".into()
            }
            Tolerances { max_steps: Some(0), .. } => "the limit on steps must be 1 or more".into(),
            _ => {
                let absolute = self.absolute.filter(|&absolute| absolute > 0.0);
                return Ok(Settings {
                    rtol: self.relative,
                    atol: absolute.unwrap_or(self.relative / 1000.0),
                    follow_small: absolute.is_none(),
                    max_steps: self.max_steps.unwrap_or(default_steps),
                    ..Settings::default()
                });
            }
        };
        Err(ErrorKind::InvalidOption.saying(fault))
    }
}

impl Default for Tolerances {
    fn default() -> Tolerances {
        Tolerances { relative: 1e-9, absolute: None, max_steps: None }
    }
}

impl SolutionOutcome {
    pub(super) fn of(fate: Fate) -> SolutionOutcome {
        match fate {
            Fate::Equilibrium { point, .. } => SolutionOutcome::Equilibrium { point },
            Fate::Cycle { period, extent, .. } => SolutionOutcome::Cycle { period, min: extent.low, max: extent.high },
            Fate::Chaos { exponent, error, extent } => {
                SolutionOutcome::Chaos { exponent, error, min: extent.low, max: extent.high }
            }
            Fate::Heteroclinic { saddles } => SolutionOutcome::Heteroclinic { saddles },
            Fate::Unbounded { state, .. } => SolutionOutcome::Unbounded { state },
            Fate::Undecided { .. } => SolutionOutcome::Undecided,
        }
    }
}

pub(super) fn checked_end(start: f64, end: f64) -> Result<f64, Error> {
    let fault = match (end - start).abs() {
        0.0 => format!("--to {end}: the run starts at that time, so it would be empty"),
        1e-100..=1e100 => return Ok(end),
        _ => "--to: the length of the run must lie between 1e-100 and 1e100".into(),
    };
    Err(ErrorKind::InvalidOption.saying(fault))
}

/// `instead` is the method that writes the rows as they come.
pub(super) fn require_room(rows: usize, instead: &str) -> Result<(), Error> {
    let complaint = || format!("at most {MOST_ROWS_KEPT} rows are kept in memory; `{instead}` has no such limit");
    if rows <= MOST_ROWS_KEPT { Ok(()) } else { Err(ErrorKind::InvalidOption.saying(complaint())) }
}
