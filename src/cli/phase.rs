//! `nullcline phase`.

use super::axis::read_axes;
use super::failure::{CommandError, CommandResult};
use super::input::{ModelArgs, admit, number_argument, read_changes, require_start};
use super::output;
use super::plot::{PlotFile, require_state};
use crate::algebra::Var;
use crate::algebra::number::to_f64;
use crate::analysis::dynamics::VectorField;
use crate::analysis::portrait::Request;
use crate::model::{Model, Values};
use crate::report::figures;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  nullcline phase mine.ode -o phase.svg
  nullcline phase mine.ode x=0..4 y=0..2 --from x=1,y=0.1 --from x=3,y=1 -o phase.svg
  nullcline phase mine.ode x z -o side.svg            a projection of three or more states
  nullcline phase mine.ode x z -p y=0 -o face.svg     the plane y = 0, with its nullclines";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct PhaseArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Up to three states, each as `x` or `x=low..high` [default: the first three]
    #[arg(value_name = "AXIS", num_args = 0..=3)]
    axes: Vec<String>,
    /// The file for the plot: .svg, or .tex for TikZ
    #[arg(short, long, visible_alias = "plot", value_name = "FILE", required_unless_present = "json")]
    output: Option<PathBuf>,
    /// Draw the solution from this start, and no others; may be repeated
    #[arg(long, value_name = "x=1,y=2")]
    from: Vec<String>,
    /// Follow the solutions up to this time [default: until they have shown their fate]
    #[arg(long, value_name = "T", value_parser = number_argument, allow_hyphen_values = true)]
    to: Option<f64>,
    /// Print the curves and points as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: PhaseArgs) -> CommandResult {
    let file = args.output.as_deref().map(PlotFile::new).transpose()?;
    let (mut model, values) = args.model.load()?;
    args.model.start_threads();
    model.require_parameters(&values, &[]).map_err(CommandError::Input)?;
    let mut request = Request::standard(&model, &values);
    if !args.axes.is_empty() {
        request.axes = axes(&mut model, &values, &args.axes)?;
    }
    if !args.from.is_empty() {
        request.starts = args.from.iter().map(|text| start(&mut model, &values, text)).collect::<CommandResult<_>>()?;
        request.fill = false;
    }
    request.end = args.to;
    if !request.is_planar(&model, &values) {
        if request.axes.len() == 1 {
            return Err(CommandError::input(
                "one axis needs a state whose rate depends on nothing else; name two or three",
            ));
        }
        if request.starts.is_empty() {
            require_start(&model, &values, &[])?;
        }
    }
    let portrait = request.portrait(&model, &values).map_err(CommandError::input)?;
    if let Some(file) = file {
        file.write(&figures::phase(&portrait), &model, "Phase portrait")?;
    }
    if args.json { output::print_json(&portrait) } else { Ok(()) }
}

fn axes(model: &mut Model, values: &Values, texts: &[String]) -> CommandResult<Vec<(Var, Option<[f64; 2]>)>> {
    let mut axes: Vec<(Var, Option<[f64; 2]>)> = Vec::new();
    for text in texts {
        let axis = match text.contains('=') {
            true => {
                let axis = read_axes(model, values, std::slice::from_ref(text))?.remove(0);
                (axis.var, Some([to_f64(&axis.low), to_f64(&axis.high)]))
            }
            false => (model.variable(text).map_err(CommandError::Input)?, None),
        };
        require_state(model, axis.0)?;
        if axes.iter().any(|other| other.0 == axis.0) {
            return Err(CommandError::input(format!("`{}` is on two axes", model.name(axis.0))));
        }
        axes.push(axis);
    }
    Ok(axes)
}

fn start(model: &mut Model, values: &Values, text: &str) -> CommandResult<Vec<f64>> {
    let failed = |problem: String| CommandError::input(format!("--from {text}: {problem}"));
    if !text.contains('=') {
        return Err(failed("write it as `--from x=1,y=2`".into()));
    }
    let changes = read_changes(model, text).map_err(failed)?;
    for (var, value) in &changes {
        require_state(model, *var)?;
        admit(model, *var, value);
    }
    VectorField::start(model, &values.with(&changes)).map_err(|missing| failed(missing.to_string()))
}
