//! A model, written in its own language.

use super::model::{definitions, equations};
use crate::algebra::{Expr, Function, Signs, Var, number_text};
use crate::formula::Formula;
use crate::model::{Model, Notation, Prop};
use crate::report::harmless;

const WIDTH: usize = 100;

/// Paragraphs of lines, without those that are empty.
pub fn joined(parts: &[Vec<String>]) -> String {
    parts.iter().filter(|part| !part.is_empty()).map(|part| part.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

pub fn title(model: &Model, suffix: &str) -> Vec<String> {
    Vec::from_iter(model.title.as_ref().map(|title| format!("title \"{}{suffix}\"", harmless(title).replace('"', "'"))))
}

/// These parameters, the signs, and the assumptions.
pub fn declarations(model: &Model, parameters: &[Var]) -> Vec<String> {
    let notation = Notation::expanded(model);
    let mut lines = listed("par", parameters.iter().map(|&var| assignment(model, var)).collect());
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
    lines.extend(model.assumptions.iter().map(|prop| format!("assume {}", native(&notation.prop(prop)))));
    lines
}

/// The equations with the definitions that they use, and the starting point.
pub fn system(model: &Model) -> Vec<String> {
    let notation = Notation::new(model);
    let formulas = [definitions(model, &notation, &model.rates), equations(model, &notation)];
    let mut lines: Vec<String> = formulas.iter().flatten().map(|formula| native(formula).to_string()).collect();
    let started = model.states().filter(|&state| model.values.get(state).is_some());
    lines.extend(listed("init", started.map(|state| assignment(model, state)).collect()));
    lines
}

/// With XPPAUT's comparisons and choices as steps, which the model language has.
pub fn native(formula: &Formula) -> Formula {
    use Function::{Abs, Equal, Heaviside, If, Less, LessEqual, Sign};
    let call = |function: Function, operand: Formula| Formula::call(function.name(), [operand]);
    let unless = |truth: Formula| Formula::numeral(1) - truth;
    formula.substituted(&|part| {
        let Formula::Call { name, arguments, .. } = part else { return None };
        let function =
            [Less, LessEqual, Equal, If].into_iter().find(|f| f.name() == name && f.arity() == arguments.len())?;
        let [a, b] = [0, 1].map(|place| native(&arguments[place]));
        Some(match function {
            Less => unless(call(Heaviside, a - b)),
            LessEqual => call(Heaviside, b - a),
            Equal => unless(call(Abs, call(Sign, a - b))),
            _ => {
                let truth = call(Abs, call(Sign, a));
                truth.clone() * b + unless(truth) * native(&arguments[2])
            }
        })
    })
}

fn assignment(model: &Model, var: Var) -> String {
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
