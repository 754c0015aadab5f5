//! What `simulate` and `sweep` share: tolerances, counts and the format of rows.

use super::input::number_argument;
use crate::{RowFormat, Tolerances};

#[derive(clap::Args)]
pub struct ToleranceArgs {
    /// The relative error allowed in a step
    #[arg(long, value_name = "R", value_parser = relative_tolerance, default_value = "1e-9")]
    rtol: f64,
    /// The absolute error allowed in a step [default: none for a state that cannot go negative, else R/1000]
    #[arg(long, value_name = "A", value_parser = absolute_tolerance)]
    atol: Option<f64>,
    /// The most steps that a solution may take
    #[arg(long, value_name = "N", value_parser = whole_number)]
    max_steps: Option<usize>,
}

impl ToleranceArgs {
    pub fn tolerances(&self) -> Tolerances {
        Tolerances { relative: self.rtol, absolute: self.atol, max_steps: self.max_steps.map(|steps| steps as u64) }
    }
}

fn relative_tolerance(text: &str) -> Result<f64, String> {
    let value = number_argument(text)?;
    if Tolerances::RELATIVE.contains(&value) { Ok(value) } else { Err("it must lie between 1e-15 and 0.1".into()) }
}

fn absolute_tolerance(text: &str) -> Result<f64, String> {
    let value = number_argument(text)?;
    if (0.0..f64::MAX).contains(&value) { Ok(value) } else { Err("it must be zero or a positive number".into()) }
}

/// A value parser for a count, which may be written `1e6`.
pub fn whole_number(text: &str) -> Result<usize, String> {
    let value = number_argument(text)?;
    match value.fract() == 0.0 && (1.0..=1e15).contains(&value) {
        true => Ok(value as usize),
        false => Err("it must be a whole number from 1 to 1e15".into()),
    }
}

pub fn row_format(json: bool) -> RowFormat {
    if json { RowFormat::Json } else { RowFormat::Csv }
}
