//! Numbers, changes and ranges that come from outside the model's file, and the checks that commands make of them.

use super::error::Classify;
use super::runner::Job;
use super::{Error, ErrorKind, Warning};
use crate::algebra::{Rat, Var, number, number_text};
use crate::model::{Model, Range, read_number};
use crate::syntax::{clean, limits};
use ErrorKind::{BrokenAssumption, InvalidOption, MissingValue, UnknownName};
use std::fmt;
use std::str::FromStr;

/// Reads a number as a model file does: `0.5`, `1/3`, `2.5e-3`, `2*pi`.
pub fn parse_number(text: &str) -> Result<f64, Error> {
    exact(text).map(|value| number::to_f64(&value))
}

/// Exact values for some parameters or states. It parses from, and displays as, `a=1,b=2/3`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignments {
    text: String,
    values: Vec<(String, Rat)>,
}

/// A closed range of a parameter or of a starting value. It parses from, and displays as, `a=0.01..3`, or
/// `a=0.01..3:300` with a number of points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueRange {
    text: String,
    name: String,
    ends: [Rat; 2],
    points: Option<usize>,
}

/// A [`ValueRange`] whose name is resolved.
pub(super) struct VariedRange {
    pub(super) var: Var,
    /// The lower one first.
    pub(super) ends: [Rat; 2],
    /// At least 2.
    pub(super) points: Option<usize>,
}

impl Assignments {
    /// Each value is taken to be its shortest decimal, so that `0.1` is exactly a tenth.
    pub fn new(values: &[(&str, f64)]) -> Result<Assignments, Error> {
        let written: Vec<(&str, String)> = values.iter().map(|(name, value)| (*name, format!("{value:?}"))).collect();
        Assignments::of(&written)
    }

    pub(super) fn of(values: &[(&str, String)]) -> Result<Assignments, Error> {
        let text = values.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(",");
        let read = |(name, value): &(&str, String)| Ok((name.to_string(), exact(value)?));
        Ok(Assignments { text, values: values.iter().map(read).collect::<Result<_, Error>>()? })
    }

    pub(super) fn resolve(&self, model: &Model) -> Result<Vec<(Var, Rat)>, Error> {
        self.values.iter().map(|(name, value)| Ok((variable(model, name)?, value.clone()))).collect()
    }
}

impl FromStr for Assignments {
    type Err = Error;

    fn from_str(text: &str) -> Result<Assignments, Error> {
        let cleaned = clean(text);
        let (mut name, mut rest) =
            cleaned.split_once('=').ok_or("write it as `-p name=value`, without spaces").or_fail(InvalidOption)?;
        let mut values = Vec::new();
        while let Some((middle, after)) = rest.split_once('=') {
            let (value, next) =
                middle.rsplit_once([',', ' ']).ok_or("put a comma between two changes").or_fail(InvalidOption)?;
            values.push((name.into(), exact(value.trim_end_matches([',', ' ']))?));
            (name, rest) = (next, after);
        }
        values.push((name.into(), exact(rest)?));
        Ok(Assignments { text: text.into(), values })
    }
}

impl ValueRange {
    /// Each end is taken to be its shortest decimal. Only a sweep takes a number of points.
    pub fn new(name: &str, low: f64, high: f64, points: Option<usize>) -> Result<ValueRange, Error> {
        format!("{name}={low:?}..{high:?}{}", points.map_or(String::new(), |points| format!(":{points}"))).parse()
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    fn read(text: &str) -> Result<ValueRange, String> {
        const FORM: &str = "a range is written `name=low..high`, or `name=low..high:points`";
        let cleaned = clean(text);
        let (name, rest) = cleaned.split_once('=').ok_or(FORM)?;
        let (ends, points) = rest.split_once(':').map_or((rest, None), |(ends, points)| (ends, Some(points.trim())));
        let (low, high) = ends.split_once("..").ok_or(FORM)?;
        if high.starts_with('.') {
            return Err("three dots can be read in two ways; write two, as in `0..1` or `0..0.1`".into());
        }
        let (low, high) = (read_number(low)?, read_number(high)?);
        if low >= high {
            return Err(format!("the range is empty, since {} is not below {}", number_text(&low), number_text(&high)));
        }
        let count = |points: &str| match read_number(points)? {
            count if count.is_int() && count > Rat::ONE => Ok(usize::try_from(count.numerator()).unwrap_or(usize::MAX)),
            _ => Err(format!("the number of points must be a whole number, 2 or more, not {points}")),
        };
        Ok(ValueRange {
            text: text.into(),
            name: name.into(),
            ends: [low, high],
            points: points.map(count).transpose()?,
        })
    }
}

impl FromStr for ValueRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<ValueRange, Error> {
        ValueRange::read(text).or_fail(InvalidOption).map_err(|error| error.about(text))
    }
}

impl fmt::Display for Assignments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for ValueRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl VariedRange {
    pub(super) fn rounded(&self) -> [f64; 2] {
        self.ends.each_ref().map(number::to_f64)
    }
}

/// Checks the ranges against the `assume` lines and the limit on grid points, and widens the model's signs to hold them.
pub(super) fn vary(job: &Job, model: &mut Model, ranges: &[ValueRange]) -> Result<Vec<VariedRange>, Error> {
    let mut varied: Vec<VariedRange> = Vec::new();
    for range in ranges {
        let var = variable(model, &range.name).map_err(|error| error.about(range))?;
        if varied.iter().any(|other| other.var == var) {
            return Err(InvalidOption.saying(format!("`{}` has two ranges", model.name(var))));
        }
        varied.push(VariedRange { var, ends: range.ends.clone(), points: range.points });
    }
    if ranges.iter().filter_map(|range| range.points).fold(1, usize::saturating_mul) > limits::GRID_POINTS {
        let limit = limits::GRID_POINTS;
        return Err(InvalidOption.saying(format!("the number of grid points is past the limit of {limit}")));
    }
    for (VariedRange { var, ends: [low, high], .. }, given) in varied.iter().zip(ranges) {
        let range = Range { low: low.clone(), high: high.clone(), low_open: false, high_open: false };
        for end in 0..2 {
            let corner: Vec<(Var, Rat)> = varied.iter().map(|other| (other.var, other.ends[end].clone())).collect();
            let checked = model.check_range(&model.values.with(&corner), *var, &range);
            checked.or_fail(BrokenAssumption).map_err(|error| error.about(given))?;
        }
        admit(model, *var, low).into_iter().for_each(|warning| job.warn(warning));
    }
    Ok(varied)
}

/// Widens the signs to hold a value, with a warning if the variable turns real.
pub(super) fn admit(model: &mut Model, var: Var, value: &Rat) -> Option<Warning> {
    (model.admit(var, value) && *value < Rat::ZERO)
        .then(|| Warning::TakenAsReal { name: model.name(var).into(), value: number_text(value) })
}

fn exact(text: &str) -> Result<Rat, Error> {
    read_number(text).or_fail(InvalidOption)
}

pub(super) fn variable(model: &Model, name: &str) -> Result<Var, Error> {
    model.variable(name).or_fail(UnknownName)
}

pub(super) fn require_state(model: &Model, var: Var) -> Result<Var, Error> {
    let complaint = || format!("`{}` is not a state; the states are {}", model.name(var), model.list(model.states()));
    if model.is_state(var) { Ok(var) } else { Err(UnknownName.saying(complaint())) }
}

/// Fails unless each parameter of the equations has a value, apart from those that vary. If none vary, the values
/// must meet the `assume` lines too.
pub(super) fn require_parameters(model: &Model, varied: &[Var]) -> Result<(), Error> {
    let needed = model.used_parameters().into_iter().filter(|var| !varied.contains(var));
    model.require_values(&model.values, needed).or_fail(MissingValue)?;
    model.require_parameters(&model.values, varied).or_fail(BrokenAssumption)
}

/// Fails unless each state has a starting value, apart from those that vary.
pub(super) fn require_start(model: &Model, varied: &[Var]) -> Result<(), Error> {
    model.require_values(&model.values, model.states().filter(|var| !varied.contains(var))).or_fail(MissingValue)
}
