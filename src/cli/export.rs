//! `nullcline export`.

use super::failure::CommandResult;
use super::input::ModelArgs;
use super::output::{self, OutputFile};
use crate::{ExportFormat, ExportOptions};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  nullcline export mine.ode --to sympy -o mine.py
  nullcline export mine.ode --to matlab -o mine.m --set fig3
  nullcline export mine.ode --to sbml -o mine.xml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ExportArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// The tool to write for
    #[arg(long, value_name = "FORMAT")]
    to: ExportTarget,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ExportTarget {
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
    let model = args.model.load()?;
    let stem = |path: &Path| path.file_stem().filter(|_| path != Path::new("-")).map(|it| it.to_string_lossy().into());
    let (file_stem, model_name) = (args.output.as_deref().and_then(stem), stem(&args.model.path));
    let format = match args.to {
        ExportTarget::Sympy => ExportFormat::Sympy,
        ExportTarget::Matlab => ExportFormat::Matlab,
        ExportTarget::Xpp => ExportFormat::Xpp,
        ExportTarget::Sbml => ExportFormat::Sbml,
        ExportTarget::Latex => ExportFormat::Latex,
    };
    let text = args.model.runner().export(&model, format, &ExportOptions { file_stem, model_name })?;
    file.map_or_else(|| output::print(&text), |file: OutputFile| file.write(&text))
}
