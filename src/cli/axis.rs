//! Ranges on the command line: `a=0.01..3`, or `a=0.01..3:300` with a number of points.

use super::failure::{CommandError, CommandResult};
use super::input::admit;
use crate::algebra::{Rat, Var, number_text};
use crate::model::{Model, Range, Values, read_number};
use crate::syntax::{clean, limits};

/// A parameter or a starting value, over a closed range with `low < high`.
#[derive(Clone, Debug)]
pub struct VariedRange {
    pub var: Var,
    pub low: Rat,
    pub high: Rat,
    /// At least 2.
    pub points: Option<usize>,
}

/// Reads the axes, checks them against the `assume` lines and the limit on grid points, and widens the model's
/// signs to hold them.
pub fn read_axes(model: &mut Model, values: &Values, texts: &[String]) -> CommandResult<Vec<VariedRange>> {
    let mut axes: Vec<VariedRange> = Vec::new();
    for text in texts {
        let axis = read_axis(model, text).map_err(|problem| CommandError::input(format!("{text}: {problem}")))?;
        if axes.iter().any(|other| other.var == axis.var) {
            return Err(CommandError::input(format!("`{}` has two ranges", model.name(axis.var))));
        }
        axes.push(axis);
    }
    if axes.iter().filter_map(|axis| axis.points).fold(1, usize::saturating_mul) > limits::GRID_POINTS {
        return Err(CommandError::input(format!(
            "the number of grid points is past the limit of {}",
            limits::GRID_POINTS
        )));
    }
    for (axis, text) in axes.iter().zip(texts) {
        let range = Range { low: axis.low.clone(), high: axis.high.clone(), low_open: false, high_open: false };
        for end in [|axis: &VariedRange| axis.low.clone(), |axis: &VariedRange| axis.high.clone()] {
            let corner: Vec<(Var, Rat)> = axes.iter().map(|other| (other.var, end(other))).collect();
            let checked = model.check_range(&values.with(&corner), axis.var, &range);
            checked.map_err(|problem| CommandError::input(format!("{text}: {problem}")))?;
        }
        admit(model, axis.var, &axis.low);
    }
    Ok(axes)
}

fn read_axis(model: &Model, text: &str) -> Result<VariedRange, String> {
    const FORM: &str = "a range is written `name=low..high`, or `name=low..high:points`";
    let text = clean(text);
    let (name, rest) = text.split_once('=').ok_or(FORM)?;
    let (ends, points) = rest.split_once(':').map_or((rest, None), |(ends, points)| (ends, Some(points.trim())));
    let (low, high) = ends.split_once("..").ok_or(FORM)?;
    if high.starts_with('.') {
        return Err("three dots can be read in two ways; write two, as in `0..1` or `0..0.1`".into());
    }
    let (var, low, high) = (model.variable(name)?, read_number(low)?, read_number(high)?);
    if low >= high {
        return Err(format!("the range is empty, since {} is not below {}", number_text(&low), number_text(&high)));
    }
    let count = |points: &str| match read_number(points)? {
        count if count.is_int() && count > Rat::ONE => Ok(usize::try_from(count.numerator()).unwrap_or(usize::MAX)),
        _ => Err(format!("the number of points must be a whole number, 2 or more, not {points}")),
    };
    Ok(VariedRange { var, low, high, points: points.map(count).transpose()? })
}
