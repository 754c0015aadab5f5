//! `nullcline examples` and `nullcline new`: model files that come inside the program.

use super::failure::{CommandError, CommandResult};
use super::output::{self, OutputFile};
use crate::Example;
use std::path::{Path, PathBuf};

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
        write_out(Example::named(name)?.text, self.output.as_deref())
    }
}

impl NewArgs {
    pub fn run(&self) -> CommandResult {
        write_out(Example::STARTER.text, self.file.as_deref())
    }
}

fn listing() -> String {
    let width = Example::ALL.iter().map(|example| example.name.len()).max().unwrap_or(0);
    let row = |example: &Example| format!("{:width$}  {}\n", example.name, example.title());
    Example::ALL.iter().map(row).collect::<String>() + "\nTo write one out: nullcline examples sir -o sir.ode\n"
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
