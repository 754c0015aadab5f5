//! A model, written in its own language.

use super::model::{definitions, equations};
use crate::algebra::{Expr, Signs, Var, number, number_text};
use crate::import::listed;
use crate::model::{Model, Notation, Prop};
use crate::report::harmless;

/// Paragraphs of lines, without those that are empty.
pub fn joined(parts: &[Vec<String>]) -> String {
    parts.iter().filter(|part| !part.is_empty()).map(|part| part.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

pub fn title(model: &Model, suffix: &str) -> Vec<String> {
    Vec::from_iter(model.title.as_ref().map(|title| format!("title \"{}{suffix}\"", harmless(title).replace('"', "'"))))
}

/// An XPPAUT file in the model language. What that cannot hold is said in comments.
pub fn whole(model: &Model) -> String {
    let (mut shifted, start) = (model.clone(), model.run.start_time);
    let mut remarks = Vec::new();
    if let Some(shift) = number::shortest_decimal(start).filter(|shift| !shift.is_zero()) {
        let later = |var| (var == model.time()).then(|| Expr::var(var) + Expr::number(shift.clone()));
        let values = shifted.definitions.iter_mut().map(|named| &mut named.value);
        values.chain(&mut shifted.rates).for_each(|expr| *expr = expr.substitute(later));
        remarks.push(format!("# Time 0 here is t = {start} in the original."));
    }
    remarks.extend(model.run.duration.map(|total| format!("# The original runs as `simulate --to {total}` does.")));
    remarks.extend(model.labels.iter().map(|label| format!("# The claim \"{}\" is not copied.", harmless(label))));
    shifted.title.get_or_insert_with(|| "From XPPAUT".into());
    let parameters: Vec<Var> = model.parameters().collect();
    joined(&[title(&shifted, ""), remarks, declarations(model, &parameters), system(&shifted), extras(model)])
}

/// These parameters, the signs, and the assumptions.
pub fn declarations(model: &Model, parameters: &[Var]) -> Vec<String> {
    [listed("par", parameters.iter().map(|&var| assignment(model, var)).collect()), domain(model, parameters)].concat()
}

/// The signs of the states and of these parameters, and the assumptions.
pub fn domain(model: &Model, parameters: &[Var]) -> Vec<String> {
    let (notation, mut lines) = (Notation::expanded(model), Vec::new());
    let real =
        model.states().chain(parameters.iter().copied()).filter(|&var| model.symbol(var).signs.meets(Signs::NEGATIVE));
    lines.extend(listed("real", real.map(|var| model.name(var).into()).collect()));
    let is_stated = |var: Var| {
        let stated =
            [Prop::sign(var.into(), Signs::NON_NEGATIVE), Prop::Compare(Expr::zero(), Signs::NON_POSITIVE, var.into())];
        model.assumptions.iter().flat_map(Prop::conjuncts).any(|prop| stated.contains(prop))
    };
    let may_vanish =
        parameters.iter().filter(|&&var| model.symbol(var).signs == Signs::NON_NEGATIVE && !is_stated(var));
    lines.extend(may_vanish.map(|&var| format!("assume {} >= 0", model.name(var))));
    let is_used = |name: &String| {
        model.assumptions.iter().any(|prop| prop.any(&|part| matches!(part, Prop::Named(used, _) if used == name)))
    };
    let conditions = model.conditions.iter().filter(|(name, _)| is_used(name));
    lines.extend(conditions.map(|(name, prop)| format!("condition {name}: {}", notation.prop(prop))));
    lines.extend(model.assumptions.iter().map(|prop| format!("assume {}", notation.prop(prop).typable())));
    lines
}

/// The equations with the definitions that they use, and the starting point.
pub fn system(model: &Model) -> Vec<String> {
    let notation = Notation::new(model);
    let formulas = [definitions(model, &notation, &model.rates), equations(model, &notation)];
    let mut lines: Vec<String> = formulas.iter().flatten().map(|formula| formula.typable().to_string()).collect();
    let started = model.states().filter(|&state| model.values.get(state).is_some());
    lines.extend(listed("init", started.map(|state| assignment(model, state)).collect()));
    lines
}

fn assignment(model: &Model, var: Var) -> String {
    model.values.get(var).map_or(model.name(var).into(), |value| format!("{}={}", model.name(var), number_text(value)))
}

/// Sets, named equilibria and infections.
pub fn extras(model: &Model) -> Vec<String> {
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
