//! Standard output, standard error and files.

use super::failure::{CommandError, CommandResult, reason};
use anstyle::{AnsiColor, Style};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use tempfile::NamedTempFile;

/// Writes text as it is. ANSI styles in it are kept only for a terminal that wants colour. A closed pipe is no
/// error, so the exit status still tells of the result.
pub fn print(text: &str) -> CommandResult {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(CommandError::from) {
        Err(CommandError::ClosedPipe) => Ok(()),
        result => result,
    }
}

/// The columns to wrap text at where there is no terminal.
pub const PLAIN_WIDTH: usize = 100;

/// The columns to wrap text at: the terminal's, within reason.
pub fn width() -> usize {
    terminal_size::terminal_size_of(io::stdout()).map_or(PLAIN_WIDTH, |(width, _)| width.0.clamp(40, 120).into())
}

pub fn json(value: &impl serde::Serialize) -> CommandResult<String> {
    Ok(serde_json::to_string_pretty(value).map_err(CommandError::computation)? + "\n")
}

/// A line on standard error.
pub fn note(text: impl Display) {
    _ = writeln!(anstream::stderr(), "{text}");
}

pub fn warn(message: impl Display) {
    labelled("warning", AnsiColor::Yellow, message);
}

/// Says what went wrong on standard error.
pub fn report(error: CommandError) -> ExitCode {
    match &error {
        CommandError::Input(message) | CommandError::Computation(message) => {
            labelled("error", AnsiColor::BrightRed, message);
        }
        CommandError::Model(rendered) => note(rendered),
        CommandError::Claims | CommandError::ClosedPipe => {}
    }
    error.status()
}

fn labelled(label: &str, colour: AnsiColor, message: impl Display) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    note(format_args!("{style}{label}{style:#}: {message}"));
}

/// A file that is replaced whole or not at all. Make it before the work, so that a bad path fails at once.
pub struct OutputFile {
    path: PathBuf,
}

impl OutputFile {
    pub fn new(path: &Path) -> CommandResult<OutputFile> {
        // A link is written through, not replaced.
        let file = OutputFile {
            path: if path.is_symlink() { path.canonicalize().unwrap_or(path.into()) } else { path.into() },
        };
        let problem = match path.metadata() {
            Ok(found) if found.is_dir() => Some("it is a folder".into()),
            Ok(found) if found.permissions().readonly() => Some("it is read-only".into()),
            Ok(found) if !found.is_file() => None,
            _ if !file.folder().is_dir() => Some(format!("there is no folder {}", file.folder().display())),
            // Windows refuses to open a file that another program holds, such as a table that is open in Excel.
            Ok(_) => {
                File::options().write(true).open(path).and_then(|_| file.draft()).err().map(|error| reason(&error))
            }
            Err(_) => file.draft().err().map(|error| reason(&error)),
        };
        problem
            .map_or(Ok(file), |problem| Err(CommandError::input(format!("cannot write {}: {problem}", path.display()))))
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// Made as any new file is, so that it has the usual permissions.
    fn draft(&self) -> io::Result<NamedTempFile> {
        tempfile::Builder::new().prefix(".nullcline").make_in(self.folder(), |path| File::create_new(path))
    }

    pub fn write(&self, contents: impl AsRef<[u8]>) -> CommandResult {
        self.write_with(|out| Ok(out.write_all(contents.as_ref())?))
    }

    /// The file changes only if `write` succeeds.
    pub fn write_with<T>(&self, write: impl FnOnce(&mut (dyn Write + Send)) -> CommandResult<T>) -> CommandResult<T> {
        let failed = |error: io::Error| {
            CommandError::computation(format!("cannot write {}: {}", self.path.display(), reason(&error)))
        };
        let fill = |file: &File| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            let result = write(&mut out)?;
            out.flush().map_err(failed).map(|()| result)
        };
        let existing = self.path.metadata().ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            // A device or a pipe cannot be replaced.
            return fill(&File::create(&self.path).map_err(failed)?);
        }
        let draft = self.draft().map_err(failed)?;
        let result = fill(draft.as_file())?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions()).map_err(failed)?;
        }
        draft.persist(&self.path).map_err(|error| failed(error.error))?;
        Ok(result)
    }
}
