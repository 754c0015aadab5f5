//! The model itself.

use crate::algebra::{Expr, Rat, Signs, Sort, Var, postorder};
use crate::formula::{Connective, Formula};
use crate::model::{Definition, Model, NamedEquilibrium, Notation};
use crate::report::{Document, Line, math, spans};
use rustc_hash::FxHashSet;

pub fn document(model: &Model) -> Document {
    let (mut document, notation) = (Document::new(), Notation::new(model));
    display(&mut document, "", equations(model, &notation));
    display(&mut document, "where", definitions(model, &notation, &model.rates));
    document.paragraph(spans![signs(model, "state", model.states()), signs(model, "parameter", model.parameters())]);
    let assumed = model.assumptions.iter().map(|assumption| notation.prop(assumption));
    display(&mut document, "It is assumed throughout that", assumed.collect());

    let parameters = given_values(model, model.parameters());
    let start = given_values(model, model.states());
    let sentence = |opening: &str, list: Line| if list.is_empty() { list } else { spans![opening, list, ". "] };
    document
        .paragraph(spans![sentence("The given values are ", parameters), sentence("The solution starts at ", start)]);

    let patterns = model.equilibria.iter().map(|named| math(pattern(named)));
    document.paragraph(sentence("Equilibria are named by the signs of the states: ", Line::series(patterns, "and")));
    document
}

/// Just the equations, and the definitions that they use. Of each kind, the first `most` are shown.
pub fn system(model: &Model, most: usize) -> Document {
    let (mut document, notation) = (Document::new(), Notation::new(model));
    for (lead, mut formulas) in
        [("", equations(model, &notation)), ("where", definitions(model, &notation, &model.rates))]
    {
        let more = formulas.len().saturating_sub(most);
        formulas.truncate(most);
        display(&mut document, lead, formulas);
        document.paragraph(if more == 0 { String::new() } else { format!("and {more} more") });
    }
    document
}

/// `E = (+, 0)`.
pub fn pattern(named: &NamedEquilibrium) -> Formula {
    Formula::name(&named.name).equals(Formula::pattern(&named.pattern))
}

/// `x' = ...` for each state.
pub fn equations(model: &Model, notation: &Notation) -> Vec<Formula> {
    let equation = |(state, rate)| Formula::Rate(model.name(state).into()).equals(notation.expr(rate));
    model.states().zip(&model.rates).map(equation).collect()
}

/// `name = ...` for each of the user's definitions that the expressions use, in the file's order.
pub fn definitions(model: &Model, notation: &Notation, exprs: &[Expr]) -> Vec<Formula> {
    let mut used: FxHashSet<&Expr> =
        postorder(exprs).into_iter().filter(|it| !it.node().children().is_empty()).collect();
    let shown = model.definitions.iter().filter(|definition| used.remove(&definition.value));
    shown.map(|definition| defining(notation, definition)).collect()
}

/// The user's other definitions, and the named conditions: what a reader needs to understand the claims.
pub fn glossary(model: &Model) -> Document {
    let (mut document, notation) = (Document::new(), Notation::new(model));
    let in_equations = definitions(model, &notation, &model.rates);
    let is_at_equilibrium = |name: &str| name.split('(').next().is_some_and(|head| head.contains('.'));
    let mut rest = Vec::new();
    for definition in model.definitions.iter().filter(|definition| !is_at_equilibrium(&definition.name)) {
        let formula = defining(&notation, definition);
        rest.extend((!in_equations.contains(&formula) && !rest.contains(&formula)).then_some(formula));
    }
    display(&mut document, "The claims use these definitions.", rest);
    let conditions =
        model.conditions.iter().map(|(name, prop)| Formula::name(name).joined(Connective::Labels, notation.prop(prop)));
    display(&mut document, "These conditions have names.", conditions.collect());
    document
}

/// `a = 1`, or `x(0) = 1` for a state.
pub fn assignment(model: &Model, var: Var, value: &Rat) -> Formula {
    let (name, start) = (model.name(var), Formula::numeral(model.run.start_time));
    let subject = if model.is_state(var) { Formula::call(name, [start]) } else { name.into() };
    subject.equals(Formula::exact(value))
}

fn defining(notation: &Notation, definition: &Definition) -> Formula {
    definition.written.clone().equals(notation.definition(&definition.value))
}

fn given_values(model: &Model, vars: impl Iterator<Item = Var>) -> Line {
    Line::series(vars.filter_map(|var| Some(math(assignment(model, var, model.values.get(var)?)))), "and")
}

fn display(document: &mut Document, lead: &str, formulas: Vec<Formula>) {
    document.paragraph(if formulas.is_empty() { "" } else { lead });
    formulas.into_iter().for_each(|formula| _ = document.formula(formula));
}

/// "Every state is non-negative, except that v may have any sign. "
fn signs(model: &Model, kind: &str, vars: impl Iterator<Item = Var>) -> Line {
    let mut vars: Vec<Var> = vars.collect();
    vars.order_by_key(|&var| model.symbol(var).signs);
    let mut groups: Vec<&[Var]> = vars.chunk_by(|&a, &b| model.symbol(a).signs == model.symbol(b).signs).collect();
    groups.order_by_key(|group| group.len());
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
