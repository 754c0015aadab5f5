//! The command line: arguments, files, progress and exit status. Nothing else prints, and nothing here uses more
//! than the public library.

mod analyze;
mod bifurcate;
mod check;
mod destination;
mod dimensionless;
mod equilibria;
mod examples;
mod export;
mod failure;
mod import;
mod input;
mod integration;
mod output;
mod phase;
mod plot;
mod progress;
mod r0;
mod report;
mod serve;
mod simulate;
mod sweep;
mod watch;

use clap::{Parser, Subcommand};
use failure::{CommandError, CommandResult};
use std::process::ExitCode;

/// Results are written and freed on this stack, and their formulas may be deep.
const STACK_BYTES: usize = 64 << 20;

const EXAMPLES: &str = "\
Examples:
  nullcline examples                     list the models that come with the program
  nullcline new mine.ode                 write a commented model to start from
  nullcline import paper.tex -o mine.ode or take the equations from LaTeX or SBML
  nullcline analyze mine.ode             equilibria and their stability, in symbols
  nullcline check mine.ode               prove or refute the file's claims
  nullcline report mine.ode -o mine.html everything, with plots
  nullcline serve mine.ode               edit it in the browser, with sliders

Exit status: 0 done, 1 a claim did not pass, 2 bad input or usage, 3 the computation failed.";

const COMPLETIONS: &str = "\
Put one of these in your shell's start-up file:
  bash        source <(nullcline completions bash)
  zsh         source <(nullcline completions zsh)
  fish        nullcline completions fish | source
  PowerShell  nullcline completions powershell | Out-String | Invoke-Expression";

/// Analyses ODE models in ecology and epidemiology, and proves or refutes what papers claim about them.
#[derive(Parser)]
#[command(name = "nullcline", version, after_help = EXAMPLES, max_term_width = 110)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find the equilibria and their stability, in symbols and at the file's values
    Analyze(analyze::AnalyzeArgs),
    /// Prove or refute the claims in one or more models
    #[command(after_help = check::EXAMPLES)]
    Check(check::CheckArgs),
    /// Find every equilibrium at the given values, with its eigenvalues
    Equilibria(equilibria::EquilibriaArgs),
    /// Find the basic reproduction number, by the next-generation matrix
    R0(r0::R0Args),
    /// Scale parameters away, and write the smaller model
    Dimensionless(dimensionless::DimensionlessArgs),
    /// Integrate from the starting point, and say where the solution goes
    Simulate(simulate::SimulateArgs),
    /// Draw a phase portrait: nullclines, directions, solutions and equilibria
    Phase(phase::PhaseArgs),
    /// Follow the equilibria as a parameter changes, and find their bifurcations
    Bifurcate(bifurcate::BifurcateArgs),
    /// Find where the solution goes over a grid of parameters or starting values
    Sweep(sweep::SweepArgs),
    /// Write the whole study, with plots and verdicts, as HTML, LaTeX or Markdown
    Report(report::ReportArgs),
    /// Open a workbench in the browser: an editor, sliders, plots and verdicts
    Serve(serve::ServeArgs),
    /// Write a model file from LaTeX, SBML, XPPAUT or bare equations
    Import(import::ImportArgs),
    /// Write the model for SymPy, MATLAB, XPPAUT, SBML or LaTeX
    Export(export::ExportArgs),
    /// List the models that come with the program, or write one out
    Examples(examples::ExamplesArgs),
    /// Write a commented model to start from
    New(examples::NewArgs),
    /// Write a completion script for a shell
    #[command(after_help = COMPLETIONS)]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self) -> CommandResult {
        match self {
            Command::Analyze(args) => args.run(),
            Command::Equilibria(args) => args.run(),
            Command::Bifurcate(args) => args.run(),
            Command::Check(args) => check::run(args),
            Command::Simulate(args) => args.run(),
            Command::Sweep(args) => args.run(),
            Command::R0(args) => args.run(),
            Command::Dimensionless(args) => args.run(),
            Command::Examples(args) => args.run(),
            Command::New(args) => args.run(),
            Command::Phase(args) => phase::run(args),
            Command::Report(args) => report::run(args),
            Command::Serve(args) => args.run(),
            Command::Import(args) => args.run(),
            Command::Export(args) => export::run(args),
            Command::Completions { shell } => completions(shell),
        }
    }
}

fn completions(shell: clap_complete::Shell) -> CommandResult {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut <CommandLine as clap::CommandFactory>::command(), "nullcline", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}

/// Runs the `nullcline` program on the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let run = || CommandLine::parse().command.run().map_or_else(output::report, |()| ExitCode::SUCCESS);
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).map(|thread| thread.join()) {
        Ok(Ok(status)) => status,
        Ok(Err(_)) => output::report(CommandError::bug()),
        Err(_) => run(),
    }
}
