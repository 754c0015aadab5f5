//! The arguments that every command shares: the model file, and changes to its values.

use super::failure::{CommandError, CommandResult, reason};
use super::output;
use super::progress::Meter;
use crate::{Assignments, Error, Model, Runner};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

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
    pub fn load(&self) -> CommandResult<Model> {
        self.options.load(&self.path)
    }

    /// A file to write, which must not be the model itself.
    pub fn output_file(&self, path: &Path) -> CommandResult<output::OutputFile> {
        output_beside(&self.path, path)
    }

    /// See [`ModelOptions::runner`].
    pub fn runner(&self) -> Runner {
        self.options.runner()
    }
}

impl ModelOptions {
    /// The model, with its values after `--set` and `-p`.
    pub fn load(&self, path: &Path) -> CommandResult<Model> {
        let mut model = Model::parse_named(&path.to_string_lossy(), read(path)?)?;
        if !model.warnings().is_empty() {
            output::note(model.warnings().to_terminal());
        }
        let sets: Vec<&str> = self.sets.iter().map(String::as_str).collect();
        model.change(&sets, &assignments("-p", &self.changes)?)?.into_iter().for_each(output::warn);
        Ok(model)
    }

    /// It shows its progress until it is dropped.
    pub fn runner(&self) -> Runner {
        Meter::new().runner(self.threads)
    }
}

/// A file to write, which must not be the one that is read.
pub fn output_beside(model: &Path, path: &Path) -> CommandResult<output::OutputFile> {
    if path.canonicalize().is_ok_and(|target| model.canonicalize().is_ok_and(|model| model == target)) {
        return Err(CommandError::input(format!("cannot write {}: it is the model file itself", path.display())));
    }
    output::OutputFile::new(path)
}

/// The values of an option such as `-p a=1,b=2`.
pub fn assignments(option: &str, texts: &[String]) -> CommandResult<Vec<Assignments>> {
    let read = |text: &String| text.parse().map_err(|error| CommandError::input(format!("{option} {text}: {error}")));
    texts.iter().map(read).collect()
}

/// Arguments such as ranges, whose errors say all that is needed.
pub fn parsed<T: FromStr<Err = Error>>(texts: &[String]) -> CommandResult<Vec<T>> {
    texts.iter().map(|text| Ok(text.parse()?)).collect()
}

/// A value parser for clap that reads numbers as model files do: `1/3`, `1e-9`, `2*pi`.
pub fn number_argument(text: &str) -> Result<f64, String> {
    crate::parse_number(text).map_err(|error| error.to_string())
}

/// The files that a pattern such as `models/*.ode` stands for, in order. Windows shells leave that to the program.
/// A path that exists, or that matches nothing, stands for itself.
pub fn expand_wildcards(path: &Path) -> Vec<PathBuf> {
    let pattern = path.to_str().filter(|text| text.contains(['*', '?']) && !path.exists());
    // Brackets are themselves, as they are in a Windows shell.
    let escaped = |c: char| if "[]".contains(c) { format!("[{c}]") } else { c.into() };
    let matches = pattern.and_then(|pattern| glob::glob(&pattern.chars().map(escaped).collect::<String>()).ok());
    let paths: Vec<PathBuf> = matches.into_iter().flatten().flatten().collect();
    if paths.is_empty() { vec![path.into()] } else { paths }
}

fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// Reads no more than it takes to know that the file is too large.
pub fn read(path: &Path) -> CommandResult<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut fill = |source: &mut dyn Read| source.take(Model::MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
    let result = match path == Path::new("-") {
        true => fill(&mut std::io::stdin()),
        false => std::fs::File::open(path).and_then(|mut file| fill(&mut file)),
    };
    let Err(error) = result else { return Ok(bytes) };
    let problem = match likely_meant(path) {
        _ if path.is_dir() => "it is a folder".into(),
        Some(other) => format!("{}; did you mean {}?", reason(&error), other.display()),
        None => reason(&error),
    };
    Err(CommandError::input(format!("cannot read {}: {problem}", display_name(path))))
}

/// A file whose name is this one with an ending added. Notepad adds `.txt`, and Explorer hides it.
pub fn likely_meant(path: &Path) -> Option<PathBuf> {
    ["ode", "txt", "ode.txt"].map(|extension| path.with_added_extension(extension)).into_iter().find(|it| it.is_file())
}
