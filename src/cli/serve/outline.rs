//! What the editor and the sliders need to know of a text.

use crate::{Error, Model, Problem, Problems, SourceFormat};
use serde_json::{Map, Value, json};

/// A logarithmic slider reaches this many times further each way, and a linear one this many times the value's size.
const RATIO: f64 = 10.0;
const REACH: f64 = 2.0;
/// The values of more sets than this are not sent.
const MAX_SETS: usize = 100;

/// The values that a slider runs over.
#[derive(Debug, PartialEq, serde::Serialize)]
struct SliderRange {
    low: f64,
    high: f64,
    logarithmic: bool,
}

pub fn outline(text: &str, model: &Result<Model, Error>) -> Value {
    let problems = model.as_ref().map_or_else(Error::problems, |model| Some(model.warnings()));
    json!({ "format": format(text, None), "problems": problems.map(listed), "model": model.as_ref().ok().map(described) })
}

pub fn format(text: &str, name: Option<&str>) -> &'static str {
    match SourceFormat::of(text, name) {
        SourceFormat::Latex => "LaTeX",
        SourceFormat::Sbml => "SBML",
        SourceFormat::Xppaut => "XPPAUT",
        SourceFormat::Native => "nullcline",
    }
}

fn listed(problems: &Problems) -> Value {
    let one = |problem: Problem| {
        let span = problem.span.map(|span| [span.start, span.end].map(|at| [at.line, at.column]));
        json!({ "isError": problem.is_error, "message": problem.message, "help": problem.help, "span": span })
    };
    problems.list().into_iter().map(one).collect()
}

fn described(model: &Model) -> Value {
    let value = |model: &Model, name: &str| model.value(name).ok().flatten();
    let state = |name: &str| json!({ "name": name, "value": value(model, name) });
    let parameter = |name: &str| {
        let range = slider_range(value(model, name), &|value| model.admits(name, value).unwrap_or(false));
        json!({ "name": name, "value": value(model, name), "range": range })
    };
    let set = |set: &str| {
        let mut changed = model.clone();
        // The views say what is wrong with a set, once it is chosen.
        _ = changed.change(&[set], &[]);
        let names = model.states().into_iter().chain(model.parameters());
        let differing = names.filter(|name| value(&changed, name) != value(model, name));
        let values: Map<String, Value> = differing.map(|name| (name.into(), json!(value(&changed, name)))).collect();
        json!({ "name": set, "values": values })
    };
    json!({
        "title": model.title(),
        "equations": model.equations_to_html(),
        "states": Value::from_iter(model.states().into_iter().map(state)),
        "parameters": Value::from_iter(model.parameters().into_iter().map(parameter)),
        "sets": Value::from_iter(model.sets().into_iter().take(MAX_SETS).map(set)),
        "claims": model.claims(),
    })
}

/// Logarithmic for a positive rate or size; linear for what may vanish or change its sign, and for a share.
fn slider_range(value: Option<f64>, admits: &dyn Fn(f64) -> bool) -> SliderRange {
    let centre = value.or_else(|| [1.0, 0.5].into_iter().find(|&guess| admits(guess))).unwrap_or(1.0);
    let logarithmic = centre > 0.0 && !admits(0.0) && (admits(centre * REACH) || !admits(centre));
    let reach = REACH * if centre == 0.0 { 0.5 } else { centre.abs() };
    let ends = if logarithmic { [centre / RATIO, centre * RATIO] } else { [centre - reach, centre + reach] };
    let [low, high] = ends.map(|end| furthest(centre, rounded(end, 2), admits));
    let [low, high] = if low < high { [low, high] } else { ends };
    SliderRange { low, high, logarithmic }
}

/// A round value that is admitted, as far from `centre` towards `end` as may be.
fn furthest(centre: f64, end: f64, admits: &dyn Fn(f64) -> bool) -> f64 {
    if admits(end) || !admits(centre) {
        return end;
    }
    let (mut inside, mut outside) = (centre, end);
    for _ in 0..24 {
        let middle = (inside + outside) / 2.0;
        *(if admits(middle) { &mut inside } else { &mut outside }) = middle;
    }
    let bound = if inside.abs() < 1e-6 * (end - centre).abs() { 0.0 } else { rounded(inside, 3) };
    let short_of_it = rounded(bound + (centre - bound) / 100.0, 3);
    [bound, short_of_it].into_iter().find(|&value| admits(value)).unwrap_or(centre)
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slider_keeps_to_the_signs_and_the_assumptions() {
        let text = "par K=3, m=0.5, e=0.8, s=-2, z=0, free\nassume 0 <= m < 1, e <= 1\nx' = K*m*e*s*z*free*x";
        let model = Model::parse(text).unwrap();
        let range = |name: &str| {
            let found = slider_range(model.value(name).unwrap(), &|value| model.admits(name, value).unwrap());
            (found.low, found.high, found.logarithmic)
        };
        assert_eq!(range("K"), (0.3, 30.0, true));
        assert_eq!(range("m"), (0.0, 0.995, false));
        assert_eq!(range("e"), (0.008, 1.0, false));
        assert_eq!(range("s"), (-6.0, 2.0, false));
        assert_eq!(range("z"), (0.0, 1.0, false));
        assert_eq!(range("free"), (0.1, 10.0, true));
    }
}
