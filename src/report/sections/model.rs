//! The model itself.

use crate::algebra::{Expr, Rat, Signs, Var, number_text, postorder};
use crate::model::{Model, NamedEquilibrium, Notation};
use crate::report::{Document, Line, math, spans};
use rustc_hash::FxHashSet;

pub fn document(model: &Model) -> Document {
    let (mut document, notation) = (Document::new(), Notation::new(model));
    display(&mut document, "", equations(model, &notation));
    display(&mut document, "where", definitions(model, &notation, &model.rates));
    document.paragraph(spans![signs(model, "state", model.states()), signs(model, "parameter", model.parameters())]);
    let assumed = model.assumptions.iter().map(|assumption| notation.prop_text(assumption));
    display(&mut document, "It is assumed throughout that", assumed.collect());

    let parameters = settings(model, model.parameters());
    let start = settings(model, model.states());
    let sentence = |opening: &str, list: Line| if list.is_empty() { list } else { spans![opening, list, ". "] };
    document
        .paragraph(spans![sentence("The given values are ", parameters), sentence("The solution starts at ", start)]);

    let patterns = model.equilibria.iter().map(|named| math(pattern(named)));
    document.paragraph(sentence("Equilibria are named by the signs of the states: ", Line::series(patterns, "and")));
    document
}

/// `E = (+, 0)`.
pub fn pattern(named: &NamedEquilibrium) -> String {
    let signs = named.pattern.iter().map(|signs| match *signs {
        Signs::POSITIVE => "+",
        Signs::ZERO => "0",
        Signs::NEGATIVE => "-",
        _ => "*",
    });
    format!("{} = ({})", named.name, signs.collect::<Vec<_>>().join(", "))
}

/// `x' = ...` for each state.
pub fn equations(model: &Model, notation: &Notation) -> Vec<String> {
    let equation = |(state, rate)| format!("{}' = {}", model.name(state), notation.expr_text(rate));
    model.states().zip(&model.rates).map(equation).collect()
}

/// `name = ...` for each of the user's definitions that the expressions use, in the file's order.
pub fn definitions(model: &Model, notation: &Notation, exprs: &[Expr]) -> Vec<String> {
    let mut used: FxHashSet<&Expr> =
        postorder(exprs).into_iter().filter(|it| !it.node().children().is_empty()).collect();
    let shown = model.definitions.iter().filter(|definition| used.remove(&definition.value));
    shown.map(|definition| format!("{} = {}", definition.name, notation.definition(&definition.value))).collect()
}

/// The user's other definitions, and the named conditions: what a reader needs to understand the claims.
pub fn glossary(model: &Model) -> Document {
    let (mut document, notation) = (Document::new(), Notation::new(model));
    let in_equations = definitions(model, &notation, &model.rates);
    let place = |name: &str| name.split('(').next().is_some_and(|head| head.contains('.'));
    let mut rest = Vec::new();
    for definition in model.definitions.iter().filter(|definition| !place(&definition.name)) {
        let formula = format!("{} = {}", definition.name, notation.definition(&definition.value));
        rest.extend((!in_equations.contains(&formula) && !rest.contains(&formula)).then_some(formula));
    }
    display(&mut document, "The claims use these definitions.", rest);
    let conditions = model.conditions.iter().map(|(name, prop)| format!("{name}: {}", notation.prop_text(prop)));
    display(&mut document, "These conditions have names.", conditions.collect());
    document
}

/// `a = 1`, or `x(0) = 1` for a state.
pub fn setting(model: &Model, var: Var, value: &Rat) -> String {
    let time = if model.is_state(var) { format!("({})", model.run.start_time) } else { String::new() };
    format!("{}{time} = {}", model.name(var), number_text(value))
}

fn settings(model: &Model, vars: impl Iterator<Item = Var>) -> Line {
    Line::series(vars.filter_map(|var| Some(math(setting(model, var, model.values.get(var)?)))), "and")
}

fn display(document: &mut Document, lead: &str, formulas: Vec<String>) {
    document.paragraph(if formulas.is_empty() { "" } else { lead });
    formulas.into_iter().for_each(|formula| _ = document.formula(formula));
}

/// "Every state is non-negative, except that v may have any sign. "
fn signs(model: &Model, kind: &str, vars: impl Iterator<Item = Var>) -> Line {
    let mut vars: Vec<Var> = vars.collect();
    vars.sort_by_key(|&var| model.symbol(var).signs);
    let mut groups: Vec<&[Var]> = vars.chunk_by(|&a, &b| model.symbol(a).signs == model.symbol(b).signs).collect();
    groups.sort_by_key(|group| group.len());
    let Some(most) = groups.pop() else { return Line::default() };
    let said = |group: &[Var], verb: &str| match model.symbol(group[0]).signs {
        Signs::POSITIVE => format!(" {verb} positive"),
        Signs::NON_NEGATIVE => format!(" {verb} non-negative"),
        _ => " may have any sign".into(),
    };
    let exception = |group: &&[Var]| {
        let names = Line::series(group.iter().map(|&var| math(model.name(var))), "and");
        spans![names, said(group, if group.len() == 1 { "is" } else { "are" })]
    };
    let but = if groups.is_empty() { "" } else { ", except that " };
    spans!["Every ", kind, said(most, "is"), but, Line::series(groups.iter().map(exception), "and"), ". "]
}
