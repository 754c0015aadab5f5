//! `nullcline export`.

use super::failure::{CommandError, CommandResult};
use super::input::ModelArgs;
use super::output::{self, OutputFile};
use crate::report::export;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  nullcline export mine.ode --to sympy -o mine.py
  nullcline export mine.ode --to matlab -o mine.m --set fig3
  nullcline export mine.ode --to sbml > mine.xml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ExportArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// The tool to write for
    #[arg(long, value_name = "FORMAT")]
    to: ExportFormat,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ExportFormat {
    /// A Python module: SymPy expressions, with a right side and a Jacobian for SciPy
    #[value(aliases = ["python", "scipy"])]
    Sympy,
    /// A function file for MATLAB or Octave
    #[value(alias = "octave")]
    Matlab,
    /// A file for XPPAUT
    #[value(alias = "xppaut")]
    Xpp,
    /// SBML Level 3
    Sbml,
    /// The equations and values, for a manuscript
    #[value(alias = "tex")]
    Latex,
}

pub fn run(args: ExportArgs) -> CommandResult {
    let file = args.output.as_deref().map(|path| args.model.output_file(path)).transpose()?;
    let (model, values) = args.model.load()?;
    let named = args.output.as_deref().unwrap_or(&args.model.path);
    let stem = named.file_stem().filter(|_| named != Path::new("-")).map_or("model".into(), |it| it.to_string_lossy());
    let text = match args.to {
        ExportFormat::Sympy => export::sympy(&model, &values),
        ExportFormat::Matlab => export::matlab(&model, &values, &stem),
        ExportFormat::Xpp => export::xpp(&model, &values),
        ExportFormat::Sbml => export::sbml(&model, &values),
        ExportFormat::Latex => Ok(export::latex(&model, &values)),
    };
    let text = text.map_err(CommandError::input)?;
    file.map_or_else(|| output::print(&text), |file: OutputFile| file.write(&text))
}
