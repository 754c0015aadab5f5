//! Where a table goes: standard output, or the file of `-o`, which spares users PowerShell's `>` and its UTF-16.

use super::failure::{CommandError, CommandResult};
use super::input::ModelArgs;
use super::output::{self, OutputFile};
use crate::Error;
use std::io::{Seek, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct DestinationArgs {
    /// Write to this file, in UTF-8, instead of standard output; a name that ends in .json means --json
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl DestinationArgs {
    /// Call it before the work, so that a file that cannot be written fails at once.
    pub fn open(&self, model: &ModelArgs) -> CommandResult<Destination> {
        Ok(Destination { file: self.output.as_deref().map(|path| model.output_file(path)).transpose()? })
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.output.as_ref().and_then(|path| path.extension()).is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }
}

pub struct Destination {
    file: Option<OutputFile>,
}

impl Destination {
    /// The columns to wrap text at.
    pub fn width(&self) -> usize {
        if self.file.is_some() { output::PLAIN_WIDTH } else { output::width() }
    }

    pub fn write(&self, text: &str) -> CommandResult {
        match &self.file {
            Some(file) => file.write(anstream::adapter::strip_str(text).to_string()),
            None => output::print(text),
        }
    }

    /// Takes the rows that `work` makes, as they come. With `outlives_reader`, the work goes on when the reader of
    /// standard output has had enough. A failure to write stops the work, and is the error.
    pub fn stream<T>(
        &self,
        outlives_reader: bool,
        work: impl FnOnce(&mut (dyn FnMut(&str) -> ControlFlow<()> + Send)) -> Result<T, Error>,
    ) -> CommandResult<T> {
        let Some(file) = &self.file else {
            keep_rows_whole_on_interrupt();
            return write_rows(work, |rows| {
                let mut out = std::io::stdout().lock();
                match out.write_all(rows.as_bytes()).and_then(|()| out.flush()).map_err(CommandError::from) {
                    Err(CommandError::ClosedPipe) if outlives_reader => Ok(()),
                    result => result,
                }
            });
        };
        // The system removes a file without a name, so an interrupt leaves nothing behind.
        let mut spool = tempfile::tempfile()?;
        let result = write_rows(work, |rows| Ok(spool.write_all(rows.as_bytes())?))?;
        spool.rewind()?;
        file.write_with(|out| Ok(std::io::copy(&mut spool, out)?))?;
        Ok(result)
    }
}

fn write_rows<T>(
    work: impl FnOnce(&mut (dyn FnMut(&str) -> ControlFlow<()> + Send)) -> Result<T, Error>,
    mut write: impl FnMut(&str) -> CommandResult + Send,
) -> CommandResult<T> {
    let mut failure = None;
    let result = work(&mut |rows| {
        if let Err(error) = write(rows) {
            failure = Some(error);
        }
        if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    failure.map_or_else(|| Ok(result?), Err)
}

/// An interrupt waits for the write in hand, so it never cuts a row.
fn keep_rows_whole_on_interrupt() {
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
}
