//! The public library: the one door through which the command line, and any other front, does its work.
//!
//! What is `pub` here is kept for good. Results wrap the inner types, so that those stay free to change. Nothing
//! here reads or writes a file, or prints.

mod analyze;
mod bifurcate;
mod check;
mod dimensionless;
mod equilibria;
mod error;
mod examples;
mod export;
mod figure;
mod import;
mod integration;
mod model;
mod phase;
mod problems;
mod progress;
mod r0;
mod report;
mod runner;
mod shorthand;
mod simulate;
mod sweep;
mod text;
mod values;

pub use analyze::{Analysis, AnalyzeOptions, SymbolicEquilibrium};
pub use bifurcate::{
    BifurcateOptions, BifurcationCurve, BifurcationDiagram, BifurcationMap, BifurcationPoint, CodimensionTwoPoint,
    EquilibriumBranch, PeriodicOrbit,
};
pub use check::{CheckOptions, CheckedClaim, Verdicts};
pub use dimensionless::{Dimensionless, DimensionlessOptions};
pub use equilibria::{Equilibria, EquilibriaOptions, EquilibriumPoint};
pub use error::{Error, ErrorKind};
pub use examples::Example;
pub use export::{ExportFormat, ExportOptions};
pub use figure::{Figure, FigureAxis, FigureOptions};
pub use import::{ImportOptions, ImportedModel};
pub use integration::{RowFormat, SolutionOutcome, Tolerances};
pub use model::Model;
pub use phase::{PhaseAxis, PhaseOptions, PhasePortrait};
pub use problems::{Position, Problem, Problems};
pub use progress::{ProgressUpdate, Stage, Warning};
pub use r0::{R0AtEquilibrium, R0Options, ReproductionNumbers};
pub use report::{MarkdownReport, Report, ReportOptions};
pub use runner::{Canceller, Runner};
pub use simulate::{LongRun, SimulateOptions, Solution};
pub use sweep::{Shard, SweepOptions, SweepRow, SweptGrid};
pub use values::{Assignments, ValueRange, parse_number};
