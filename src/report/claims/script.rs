//! A Python script in which SymPy checks the identities of proofs. It is given the very text that is printed.

use super::lines::{Printed, ProofLine};
use crate::claims::Finding;
use crate::formula::Formula;
use crate::model::{Model, Notation};

/// For each model: the name of its file if it has one, its findings, and their proofs.
pub fn sympy_script<'a>(
    models: impl Iterator<Item = (Option<&'a str>, &'a [Finding], &'a [Vec<ProofLine>])>,
) -> String {
    let mut script = String::from(include_str!("identities.py"));
    for (file, findings, proofs) in models {
        let Some(first) = findings.first() else { continue };
        script += &declaration(&first.model, file.unwrap_or("the model"));
        for (finding, lines) in findings.iter().zip(proofs) {
            let algebra: Vec<Printed> = lines.iter().flat_map(|line| line.algebra.clone()).collect();
            if algebra.iter().any(|one| matches!(one, Printed::Same { .. })) {
                script += &format!("\nproof = Proof(model, {})\n", quoted(&finding.label));
                script.extend(own_names(&finding.model, &algebra).iter().chain(&algebra).map(statement));
            }
        }
    }
    script + "\nfinish()\n"
}

/// A string of JSON is one of Python too.
fn quoted(text: &(impl ToString + ?Sized)) -> String {
    serde_json::Value::from(text.to_string()).to_string()
}

fn list<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> String {
    format!("[{}]", formulas.into_iter().map(quoted).collect::<Vec<_>>().join(", "))
}

fn declaration(model: &Model, title: &str) -> String {
    let notation = Notation::expanded(model);
    let entries = |pairs: Vec<(String, String)>| {
        pairs.iter().map(|(key, value)| format!("        {}: {value},\n", quoted(key))).collect::<String>()
    };
    let rates =
        model.states().map(|state| (model.name(state).into(), quoted(&notation.expr(&model.rates[state.index()]))));
    let points = model.equilibria.iter().map(|named| {
        (named.name.clone(), list(&Vec::from_iter(named.point.iter().map(|coordinate| notation.expr(coordinate)))))
    });
    let mut names: Vec<(String, String)> = Vec::new();
    for known in &model.definitions {
        if names.iter().all(|(name, _)| *name != known.name) {
            names.push((known.name.clone(), quoted(&notation.expr(&known.value))));
        }
    }
    let positive = model.parameters().filter(|&var| model.signs_of(var) == crate::algebra::Signs::POSITIVE);
    format!(
        "\n\nmodel = Model(\n    {},\n    rates={{\n{}    }},\n    equilibria={{\n{}    }},\n    definitions={{\n{}    }},\n    positive={},\n)\n",
        quoted(title),
        entries(rates.collect()),
        entries(points.collect()),
        entries(names),
        list(&Vec::from_iter(positive.map(|var| notation.var(var))))
    )
}

/// The terms of the claim that the script cannot work out for itself.
fn own_names(model: &Model, algebra: &[Printed]) -> Vec<Printed> {
    let text: String = algebra.iter().map(statement).collect();
    let is_foreign = |name: &str| name.contains("R0(") || name.contains("diff(");
    let mut terms: Vec<_> =
        model.terms.iter().filter(|term| is_foreign(&term.name) && text.contains(&term.name)).collect();
    terms.dedup_by_key(|term| &term.name);
    terms
        .into_iter()
        .map(|term| Printed::Name(term.written.clone(), Notation::expanded(model).expr(&term.value)))
        .collect()
}

fn statement(printed: &Printed) -> String {
    match printed {
        Printed::Name(name, value) => format!("proof.name({}, {})\n", quoted(name), quoted(value)),
        Printed::Same { left, right, by } => {
            let by: String = by.iter().map(|(var, value)| format!(", ({}, {})", quoted(var), quoted(value))).collect();
            format!("proof.same({}, {}{by})\n", quoted(left), quoted(right))
        }
        Printed::Characteristic { rows, coefficients, determinants } => {
            let rows: Vec<String> = rows.iter().map(list).collect();
            format!("proof.characteristic([{}], {}, {})\n", rows.join(", "), list(coefficients), list(determinants))
        }
    }
}
