//! `nullcline report`.

use super::check;
use super::failure::{CommandError, CommandResult};
use super::input::{ModelArgs, parsed};
use super::output::{self, OutputFile};
use super::plot::ending;
use crate::{Report, ReportOptions};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  nullcline report paper.ode -o paper.html
  nullcline report paper.ode K=0.1..5 d=0.01..1 -o paper.html    with two bifurcation diagrams
  nullcline report paper.ode -o paper.html -o paper.tex          two formats from one computation

The exit status is 0 once the report is written, whatever its verdicts.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ReportArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Add a bifurcation diagram along this range of a parameter
    #[arg(value_name = "NAME=LOW..HIGH")]
    ranges: Vec<String>,
    /// The file to write: .html, .tex or .md; may be repeated [default: text on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Multiply the work allowed for proofs and searches
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = check::effort)]
    effort: f64,
}

#[derive(Clone, Copy)]
enum ReportFormat {
    Html,
    Latex,
    Markdown,
}

pub fn run(args: ReportArgs) -> CommandResult {
    let target = |path: &PathBuf| Ok((format(path)?, args.model.output_file(path)?));
    let targets: Vec<(ReportFormat, OutputFile)> = args.output.iter().map(target).collect::<CommandResult<_>>()?;
    let model = args.model.load()?;
    let options = ReportOptions { ranges: parsed(&args.ranges)?, effort: args.effort };
    let report = args.model.runner().report(&model, &options)?;
    if targets.is_empty() {
        return output::print(&report.to_terminal(output::width()));
    }
    targets.iter().zip(&args.output).try_for_each(|((format, file), path)| write(&report, *format, file, path))
}

fn format(path: &Path) -> CommandResult<ReportFormat> {
    match ending(path).as_str() {
        "html" | "htm" => Ok(ReportFormat::Html),
        "tex" => Ok(ReportFormat::Latex),
        "md" | "markdown" => Ok(ReportFormat::Markdown),
        other => {
            let hint = if other == "pdf" { "; for a PDF, print the .html or run pdflatex on the .tex" } else { "" };
            let path = path.display();
            Err(CommandError::input(format!("cannot write {path}: a report's name ends in .html, .tex or .md{hint}")))
        }
    }
}

fn write(report: &Report, format: ReportFormat, file: &OutputFile, path: &Path) -> CommandResult {
    match format {
        ReportFormat::Html => file.write(report.to_html()),
        ReportFormat::Latex => file.write(report.to_latex()),
        ReportFormat::Markdown => {
            let markdown = report.to_markdown(&path.file_stem().unwrap_or_default().to_string_lossy());
            // Every path is tried before any file changes, and the text comes after the figures that it shows.
            let files = markdown.figures.iter().map(|(name, _)| OutputFile::new(&path.with_file_name(name)));
            for (file, (_, svg)) in files.collect::<CommandResult<Vec<_>>>()?.iter().zip(&markdown.figures) {
                file.write(svg)?;
            }
            file.write(markdown.text)?;
            if let [(first, _), more @ ..] = &markdown.figures[..] {
                let others = if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
                output::note(format!("The figures are beside {}: {first}{others}.", path.display()));
            }
            Ok(())
        }
    }
}
