//! What a command tells its caller while it works.

use crate::report::significant;

/// How far a command has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProgressUpdate {
    /// What it is doing.
    pub stage: Stage,
    /// The steps done. It is zero as the stage begins.
    pub done: u64,
    /// The steps in the stage, where they can be counted.
    pub total: Option<u64>,
}

/// A part of a command's work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The analysis in symbols, R0 or the dimensionless form.
    Analysing,
    /// Deciding claims. Each is a step.
    Checking,
    /// Finding the equilibria at given values.
    Solving,
    /// Integrating one solution. Each row is a step.
    Simulating,
    /// Following solutions for a figure.
    Drawing,
    /// Following equilibria along a parameter.
    FollowingEquilibria,
    /// Following cycles along a parameter.
    FollowingCycles,
    /// Following bifurcations in two parameters.
    FollowingBifurcations,
    /// Integrating over a grid. Each point is a step.
    Sweeping,
    /// Computing all that goes into a report.
    Reporting,
    /// Writing a model or its claims for another tool.
    Exporting,
    /// Reading a model from another format.
    Importing,
}

/// Something that the user should know, and that does not stop the work. It displays as the program's message does.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A negative value was given to a name that the file takes not to be negative.
    #[error("{name} = {value} is negative, so {name} is taken to be real")]
    TakenAsReal {
        /// The parameter or state.
        name: String,
        /// Its value, exactly.
        value: String,
    },
    /// A sweep varies a parameter that changes nothing.
    #[error("the equations do not use {name}")]
    Unused {
        /// The parameter.
        name: String,
    },
    /// A solution leaves the domain.
    #[error(
        "the equations drive {state} below zero at t = {}; if that is meant, declare `real {state}`",
        significant(*time, 4)
    )]
    BelowZero {
        /// The state that goes negative.
        state: String,
        /// When it first does.
        time: f64,
    },
    /// More states go negative than have had a [`Warning::BelowZero`].
    #[error("{count} more of the states go below zero")]
    MoreBelowZero {
        /// How many more.
        count: usize,
    },
    /// The formula of the forcing could not be searched for narrow pulses.
    #[error(
        "from t = {} the forcing cannot be bounded between steps, so a pulse much shorter than a thousandth of the run \
         may be missed",
        significant(*time, 4)
    )]
    UnseenForcing {
        /// When the search first failed.
        time: f64,
    },
    /// The Lyapunov spectrum was asked for, and the solution has none.
    #[error("no Lyapunov spectrum: it needs a bounded solution, forwards in time, of rates that do not jump")]
    NoSpectrum,
    /// SMT-LIB cannot express a claim.
    #[error("\"{label}\" is left out: {reason}")]
    ClaimLeftOut {
        /// The claim's label.
        label: String,
        /// What it holds that cannot be expressed.
        reason: String,
    },
}
