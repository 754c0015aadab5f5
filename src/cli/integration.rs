//! What `simulate` and `sweep` share: tolerances, and rows that stream out.

use super::failure::{CommandError, CommandResult};
use super::input::number_argument;
use crate::numeric::Settings;
use std::io::Write;

#[derive(clap::Args)]
pub struct Tolerances {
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

impl Tolerances {
    pub fn settings(&self, max_steps: u64) -> Settings {
        Settings {
            rtol: self.rtol,
            atol: self.atol.filter(|&atol| atol > 0.0).unwrap_or(self.rtol / 1000.0),
            follow_small: self.atol.is_none_or(|atol| atol == 0.0),
            max_steps: self.max_steps.map_or(max_steps, |steps| steps as u64),
            ..Settings::default()
        }
    }
}

fn relative_tolerance(text: &str) -> Result<f64, String> {
    let value = number_argument(text)?;
    if (1e-15..=0.1).contains(&value) { Ok(value) } else { Err("it must lie between 1e-15 and 0.1".into()) }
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

pub fn check_end_time(start: f64, end: f64) -> CommandResult<f64> {
    match (end - start).abs() {
        0.0 => Err(CommandError::input(format!("--to {end}: the run starts at that time, so it would be empty"))),
        1e-100..=1e100 => Ok(end),
        _ => Err(CommandError::input("--to: the length of the run must lie between 1e-100 and 1e100")),
    }
}

/// Appends the shortest text that reads back as the same number.
pub fn push_number(text: &mut String, value: f64) {
    let mut buffer = ryu::Buffer::new();
    let digits = buffer.format(value + 0.0);
    text.push_str(digits.strip_suffix(".0").unwrap_or(digits));
}

/// Appends each number after a comma.
pub fn push_cells(text: &mut String, values: &[f64]) {
    for &value in values {
        text.push(',');
        push_number(text, value);
    }
}

/// Standard output for rows. An interrupt waits for the write in hand, so it never cuts a row.
pub struct RowOutput(std::io::Stdout);

impl RowOutput {
    pub fn new() -> RowOutput {
        const INTERRUPTED: i32 = 130;
        // Without the handler an interrupt still ends the run, only less tidily.
        _ = ctrlc::set_handler(|| {
            std::thread::spawn(|| {
                let _no_more_rows = std::io::stdout().lock();
                std::process::exit(INTERRUPTED)
            });
            // The reader may have stopped reading.
            std::thread::sleep(std::time::Duration::from_secs(2));
            std::process::exit(INTERRUPTED)
        });
        RowOutput(std::io::stdout())
    }

    pub fn write(&self, whole_rows: &str) -> CommandResult {
        let mut out = self.0.lock();
        out.write_all(whole_rows.as_bytes())?;
        Ok(out.flush()?)
    }
}
