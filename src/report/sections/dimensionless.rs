//! The dimensionless form, as a model file.

use super::model::{definitions, equations};
use crate::algebra::{Signs, Var, number_text};
use crate::analysis::symbolic::{Abbreviation, Scaling};
use crate::model::{Model, Notation};
use crate::report::{counted, harmless};

const WIDTH: usize = 100;

pub fn file(scaling: &Scaling) -> String {
    let Scaling { model, kept, .. } = scaling;
    let notation = Notation::new(model);
    let title =
        model.title.as_ref().map(|title| format!("title \"{} (dimensionless)\"", harmless(title).replace('"', "'")));
    let all = || model.states().chain(kept.iter().copied());
    let named = |vars: &mut dyn Iterator<Item = Var>| vars.map(|var| model.name(var).to_string()).collect::<Vec<_>>();
    let mut declarations = listed("par", kept.iter().map(|&var| setting(model, var)).collect());
    declarations
        .extend(listed("real", named(&mut all().filter(|&var| model.symbol(var).signs.meets(Signs::NEGATIVE)))));
    let assumed =
        |var: Var| model.assumptions.iter().flat_map(|prop| prop.exprs()).any(|side| side.as_var() == Some(var));
    let may_vanish = kept.iter().filter(|&&var| model.symbol(var).signs == Signs::NON_NEGATIVE && !assumed(var));
    declarations.extend(may_vanish.map(|&var| format!("assume {} >= 0", model.name(var))));
    declarations.extend(model.assumptions.iter().map(|prop| format!("assume {}", notation.prop(prop))));
    let formulas = [definitions(model, &notation, &model.rates), equations(model, &notation)];
    let mut system: Vec<String> = formulas.iter().flatten().map(ToString::to_string).collect();
    let started = model.states().filter(|&state| model.values.get(state).is_some());
    system.extend(listed("init", started.map(|state| setting(model, state)).collect()));
    let parts = [title.into_iter().collect(), key(scaling), declarations, system, extras(model)];
    parts.iter().filter(|part| !part.is_empty()).map(|part| part.join("\n") + "\n").collect::<Vec<_>>().join("\n")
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

fn setting(model: &Model, var: Var) -> String {
    model.values.get(var).map_or(model.name(var).into(), |value| format!("{}={}", model.name(var), number_text(value)))
}

/// As many statements as it takes to keep the lines short.
fn listed(keyword: &str, items: Vec<String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() + 2 <= WIDTH) {
            Some(line) => *line += &format!(", {item}"),
            None => lines.push(format!("{keyword} {item}")),
        }
    }
    lines
}

/// Sets, named equilibria and infections.
fn extras(model: &Model) -> Vec<String> {
    let mut lines = Vec::new();
    for set in model.sets.iter().filter(|set| set.name.chars().all(|c| c.is_alphanumeric() || c == '_')) {
        let changes = set.changes.iter().map(|(var, value)| format!("{}={}", model.name(*var), number_text(value)));
        lines.push(format!("set {} {{{}}}", set.name, changes.collect::<Vec<_>>().join(", ")));
    }
    lines.extend(model.equilibria.iter().map(|named| format!("equilibrium {}", super::model::pattern(named))));
    lines.extend(listed("infected", model.infection.infected.iter().map(|&state| model.name(state).into()).collect()));
    let notation = Notation::expanded(model);
    lines.extend(
        model
            .infection
            .new
            .iter()
            .map(|(state, new)| format!("infections {} = {}", model.name(*state), notation.expr(new))),
    );
    lines
}
