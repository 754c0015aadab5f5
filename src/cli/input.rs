//! The arguments that every command shares: the model file, and changes to its values.

use super::failure::{CommandError, CommandResult, reason};
use super::output;
use crate::algebra::{Rat, Var, number_text};
use crate::model::{Model, STACK_BYTES, Values, read_number};
use crate::syntax::{clean, limits};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

#[derive(clap::Args, Clone)]
pub struct ModelArgs {
    /// The model file, or `-` for standard input
    #[arg(value_name = "MODEL", value_hint = clap::ValueHint::FilePath)]
    pub path: PathBuf,
    #[command(flatten)]
    pub options: ModelOptions,
}

/// For a command that takes several files.
#[derive(clap::Args, Clone)]
pub struct ModelOptions {
    /// Apply a named set of values from the file
    #[arg(long = "set", value_name = "NAME")]
    pub sets: Vec<String>,
    /// Change a parameter or a starting value; may be repeated
    #[arg(short = 'p', long = "par", value_name = "NAME=VALUE")]
    pub changes: Vec<String>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl ModelArgs {
    /// See [`ModelOptions::load`].
    pub fn load(&self) -> CommandResult<(Model, Values)> {
        self.options.load(&self.path)
    }

    /// A file to write, which must not be the model itself.
    pub fn output_file(&self, path: &Path) -> CommandResult<output::OutputFile> {
        if path.canonicalize().is_ok_and(|target| self.path.canonicalize().is_ok_and(|model| model == target)) {
            return Err(CommandError::input(format!("cannot write {}: it is the model file itself", path.display())));
        }
        output::OutputFile::new(path)
    }

    /// See [`ModelOptions::start_threads`].
    pub fn start_threads(&self) {
        self.options.start_threads();
    }
}

impl ModelOptions {
    /// The model, and its values after `--set` and `-p`. The model holds those values too, and its signs allow them.
    pub fn load(&self, path: &Path) -> CommandResult<(Model, Values)> {
        let name = display_name(path);
        let (mut model, warnings) =
            Model::read(&read(path)?).map_err(|errors| CommandError::Model(errors.styled(&name)))?;
        if !warnings.is_empty() {
            output::note(warnings.styled(&name));
        }
        let mut changes = Vec::new();
        for set in &self.sets {
            changes.extend(model.set_named(set).map_err(CommandError::Input)?.changes.clone());
        }
        for text in &self.changes {
            changes.extend(
                read_changes(&model, text).map_err(|problem| CommandError::input(format!("-p {text}: {problem}")))?,
            );
        }
        let values = model.values.with(&changes);
        // If the file's own values are at fault, that has had its warning; claims without a scope do not need them.
        if !changes.is_empty() {
            model.check_assumptions(&values).map_err(CommandError::Input)?;
        }
        for (var, value) in changes.iter().filter(|(var, value)| values.get(*var) == Some(value)) {
            admit(&mut model, *var, value);
        }
        model.values = values.clone();
        Ok((model, values))
    }

    /// Starts rayon's threads, with large stacks. Call it before any parallel work.
    pub fn start_threads(&self) {
        let start = |worker: rayon::ThreadBuilder| {
            // Under a cap on memory, large stacks may run out; a smaller one is better than no thread.
            let worker = Arc::new(Mutex::new(Some(worker)));
            let spawn = |bytes: usize| {
                let worker = worker.clone();
                let run = move || worker.lock().ok().and_then(|mut slot| slot.take()).map(rayon::ThreadBuilder::run);
                std::thread::Builder::new().stack_size(bytes).spawn(run)
            };
            spawn(STACK_BYTES / 2).or_else(|_| spawn(STACK_BYTES / 32)).map(drop)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        // A second call finds the threads running, which is no error.
        _ = pool.spawn_handler(start).build_global();
    }
}

/// Widens the signs to hold a value from the command line, and says so when a variable turns real.
pub fn admit(model: &mut Model, var: Var, value: &Rat) {
    if model.admit(var, value) && *value < Rat::ZERO {
        output::warn(format!("{0} = {1} is negative, so {0} is taken to be real", model.name(var), number_text(value)));
    }
}

/// Fails unless each state has a starting value, apart from those that the command varies.
pub fn require_start(model: &Model, values: &Values, varied: &[Var]) -> CommandResult {
    model.require_values(values, model.states().filter(|var| !varied.contains(var))).map_err(CommandError::Input)
}

/// A value parser for clap that reads numbers as model files do: `1/3`, `1e-9`, `2*pi`.
pub fn number_argument(text: &str) -> Result<f64, String> {
    read_number(text).map(|value| crate::algebra::number::to_f64(&value))
}

/// The files that a name with one `*` stands for. Windows shells leave that to the program.
pub fn expand_wildcard(path: &Path) -> Vec<PathBuf> {
    let pattern = path.file_name().and_then(|name| name.to_str()?.split_once('*')).filter(|_| !path.exists());
    let Some((head, tail)) = pattern else { return vec![path.into()] };
    let names =
        std::fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let fits = |name: &std::ffi::OsString| {
        name.to_str().and_then(|name| name.strip_prefix(head)?.strip_suffix(tail)).is_some()
    };
    let mut paths: Vec<PathBuf> = names.filter(fits).map(|name| path.with_file_name(name)).collect();
    paths.sort();
    if paths.is_empty() { vec![path.into()] } else { paths }
}

pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// Reads no more than it takes to know that the file is too large.
fn read(path: &Path) -> CommandResult<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut fill = |source: &mut dyn Read| source.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
    let result = match path == Path::new("-") {
        true => fill(&mut std::io::stdin()),
        false => std::fs::File::open(path).and_then(|mut file| fill(&mut file)),
    };
    let Err(error) = result else { return Ok(bytes) };
    // Notepad adds `.txt`, and Explorer hides it.
    let meant = ["ode", "txt", "ode.txt"].map(|extension| path.with_added_extension(extension));
    let problem = match meant.iter().find(|other| other.is_file()) {
        _ if path.is_dir() => "it is a folder".into(),
        Some(other) => format!("{}; did you mean {}?", reason(&error), other.display()),
        None => reason(&error),
    };
    Err(CommandError::input(format!("cannot read {}: {problem}", display_name(path))))
}

/// `a=1`, or several: `a=1,b=2`.
pub fn read_changes(model: &Model, text: &str) -> Result<Vec<(Var, Rat)>, String> {
    let text = clean(text);
    let (mut name, mut rest) = text.split_once('=').ok_or("write it as `-p name=value`, without spaces")?;
    let mut changes = Vec::new();
    while let Some((middle, after)) = rest.split_once('=') {
        let (value, next) = middle.rsplit_once([',', ' ']).ok_or("put a comma between two changes")?;
        changes.push((model.variable(name)?, read_number(value.trim_end_matches([',', ' ']))?));
        (name, rest) = (next, after);
    }
    changes.push((model.variable(name)?, read_number(rest)?));
    Ok(changes)
}
