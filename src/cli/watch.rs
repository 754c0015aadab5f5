//! `--watch`: runs a command again whenever its file is saved.

use super::failure::{CommandError, CommandResult};
use super::output;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// Polling works the same on every system, and survives editors that save by replacing the file.
const INTERVAL: Duration = Duration::from_millis(150);

#[derive(clap::Args, Clone)]
pub struct Watch {
    /// Run again whenever the file is saved, until Ctrl-C
    #[arg(long)]
    watch: bool,
}

impl Watch {
    /// Runs `command` once; or with `--watch` for ever, reporting its failures and carrying on.
    pub fn run(&self, paths: &[PathBuf], command: impl Fn() -> CommandResult) -> CommandResult {
        if !self.watch {
            return command();
        }
        if let Some(path) = paths.iter().find(|path| *path == Path::new("-") || !path.is_file()) {
            return Err(CommandError::input(format!("--watch needs a file, and `{}` is not one", path.display())));
        }
        loop {
            let seen = stamps(paths);
            if std::io::stdout().is_terminal() {
                output::print("\x1b[2J\x1b[H")?;
            }
            _ = command().map_err(output::report);
            output::note("Watching for changes; Ctrl-C stops.");
            wait_for_save(paths, &seen);
        }
    }
}

type Stamp = Option<(Option<SystemTime>, u64)>;

fn stamps(paths: &[PathBuf]) -> Vec<Stamp> {
    paths.iter().map(|path| path.metadata().ok().map(|found| (found.modified().ok(), found.len()))).collect()
}

/// Returns once the files have changed and then stayed the same for an interval, so a half-written one is not read.
fn wait_for_save(paths: &[PathBuf], seen: &[Stamp]) {
    let mut last = seen.to_vec();
    loop {
        std::thread::sleep(INTERVAL);
        let now = stamps(paths);
        if now != seen && now == last {
            return;
        }
        last = now;
    }
}
