//! The dimensionless form, as a model file.

use super::model_file::{declarations, extras, joined, system, title};
use crate::analysis::symbolic::{Abbreviation, Scaling};
use crate::report::counted;

pub fn file(scaling: &Scaling) -> String {
    let Scaling { model, kept, .. } = scaling;
    joined(&[title(model, " (dimensionless)"), key(scaling), declarations(model, kept), system(model), extras(model)])
}

/// What each new name stands for, as comments.
fn key(scaling: &Scaling) -> Vec<String> {
    let Scaling { removed, time, states, parameters, dropped_assumptions, rounded, .. } = scaling;
    if removed.is_empty() {
        return vec!["# No scaling removes a parameter: the model is dimensionless already.".into()];
    }
    let count = counted(removed.len() + parameters.len(), "parameter", "parameters");
    let mut lines = vec![format!(
        "# From {count} to {}, by scaling away {}. In the old names:",
        parameters.len(),
        removed.join(", ")
    )];
    lines.extend((*time != "t".into()).then(|| format!("#   the new time is {time}")));
    let changed = states.iter().chain(parameters).filter(|new| new.formula != (&new.name).into());
    lines.extend(changed.map(|Abbreviation { name, formula }| format!("#   {name} = {formula}")));
    lines.extend(dropped_assumptions.iter().map(|text| format!("# The assumption {text} does not carry over.")));
    lines.extend(rounded.then(|| "# Values that need a root are rounded to 15 digits.".into()));
    lines
}
