//! `nullcline examples` and `nullcline new`: model files that come inside the program.

use super::failure::{CommandError, CommandResult};
use super::output::{self, OutputFile};
use crate::syntax::closest;
use std::path::{Path, PathBuf};

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../models/", $name, ".ode")))),*]
    };
}

/// Every file in models/, the short ones first.
const MODELS: &[(&str, &str)] = bundle![
    "predator-prey",
    "competition",
    "rosenzweig-macarthur",
    "sir",
    "seir",
    "brusselator",
    "rossler",
    "jawad2022",
    "kadhim2015",
    "kadhim2015-system1",
    "majeed-persistence",
    "mohamed-beddington",
    "naji-holling4",
];

const STARTER: &str = include_str!("starter.ode");

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nullcline examples
  nullcline examples sir -o sir.ode
  nullcline examples sir | nullcline analyze -")]
pub struct ExamplesArgs {
    /// The model to write out; without it, they are listed
    name: Option<String>,
    /// Write it to this new file, not to standard output
    #[arg(short, long, value_name = "FILE", requires = "name")]
    output: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  nullcline new mine.ode")]
pub struct NewArgs {
    /// The file to make; without it, standard output
    file: Option<PathBuf>,
}

impl ExamplesArgs {
    pub fn run(&self) -> CommandResult {
        let Some(name) = &self.name else { return output::print(&listing()) };
        let name = name.trim_end_matches(".ode");
        if let Some((_, text)) = MODELS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            return write_out(text, self.output.as_deref());
        }
        let names = MODELS.iter().map(|(known, _)| *known);
        let hint = match names.clone().find(|known| known.contains(name)).or_else(|| closest(name, names)) {
            Some(known) => format!("did you mean `{known}`?"),
            None => "`nullcline examples` lists them".into(),
        };
        Err(CommandError::input(format!("there is no example `{name}`; {hint}")))
    }
}

impl NewArgs {
    pub fn run(&self) -> CommandResult {
        write_out(STARTER, self.file.as_deref())
    }
}

fn listing() -> String {
    let width = MODELS.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let row = |(name, text): &(&str, &str)| {
        let title = text.lines().find_map(|line| line.strip_prefix("title ")).unwrap_or_default();
        format!("{name:width$}  {}\n", title.trim_matches('"'))
    };
    MODELS.iter().map(row).collect::<String>() + "\nTo write one out: nullcline examples sir -o sir.ode\n"
}

fn write_out(text: &str, path: Option<&Path>) -> CommandResult {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else { return output::print(text) };
    if path.is_file() {
        return Err(CommandError::input(format!(
            "{} exists already; choose another name, or delete it",
            path.display()
        )));
    }
    OutputFile::new(path)?.write(text)?;
    output::note(format!("Wrote {0}. Next: nullcline analyze {0}", path.display()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_model_is_bundled() {
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap() {
            let path = entry.unwrap().path();
            assert!(MODELS.iter().any(|(name, _)| path.file_stem().unwrap() == *name), "add {path:?} to MODELS");
        }
    }
}
