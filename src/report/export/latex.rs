//! The equations and values as LaTeX, ready to be copied into a manuscript.

use crate::algebra::Var;
use crate::formula::Formula;
use crate::model::{Model, Notation, Values};
use crate::report::sections::model::{assignment, definitions, equations};
use crate::report::typeset::{TexFlavour, Typesetter, latex_text};

/// The width of a line of a formula, in ems, which leaves room for its number in the standard classes.
const LINE: f64 = 30.0;

/// A small document that needs only `amsmath`.
pub fn latex(model: &Model, values: &Values) -> String {
    let (typesetter, notation) = (Typesetter::new(model), Notation::new(model));
    let mut parts = vec![format!(
        "% Written by nullcline {}.\n\\documentclass{{article}}\n\\usepackage[T1]{{fontenc}}\n\
         \\usepackage{{amsmath,lmodern}}\n\\allowdisplaybreaks\n\\begin{{document}}\n\\raggedright",
        env!("CARGO_PKG_VERSION")
    )];
    parts.extend(model.title.iter().map(|title| format!("\\section*{{{}}}", latex_text(title))));
    parts.extend(model.source.iter().map(|source| latex_text(source)));
    let mut system = format!("The model is\n{}", aligned("align", &equations(model, &notation), &typesetter));
    let used = definitions(model, &notation, &model.rates);
    if !used.is_empty() {
        system += &format!("\nwhere\n{}", aligned("align*", &used, &typesetter));
    }
    parts.push(system);
    let setting = |var: Var| {
        let formula = typesetter.formula(&assignment(model, var, values.get(var)?));
        let lines = formula.slashed().lines(LINE).into_iter().map(|line| format!("${}$", line.tex(TexFlavour::Latex)));
        Some(lines.collect::<Vec<_>>().join(" "))
    };
    let parameters: Vec<String> = model.parameters().filter_map(setting).collect();
    let start: Vec<String> = model.states().filter_map(setting).collect();
    for (opening, settings) in [("The parameters are", parameters), ("The solution starts at", start)] {
        parts.extend((!settings.is_empty()).then(|| format!("{opening}\n{}.", settings.join(",\n"))));
    }
    parts.join("\n\n") + "\n\n\\end{document}\n"
}

fn aligned(environment: &str, formulas: &[Formula], typesetter: &Typesetter) -> String {
    let left_side = |formula: &Formula| typesetter.formula(formula).width_to_relation();
    let room = (LINE - formulas.iter().map(left_side).fold(0.0, f64::max)).max(LINE / 2.0);
    let row = |formula: &Formula| {
        let lines: Vec<String> =
            typesetter.formula(formula).lines(room).iter().map(|line| line.tex(TexFlavour::Latex)).collect();
        format!("  {}", lines.join("{} \\notag\\\\\n    &\\qquad ").replacen('=', " &= ", 1))
    };
    let rows: Vec<String> = formulas.iter().map(row).collect();
    format!("\\begin{{{environment}}}\n{}\n\\end{{{environment}}}", rows.join(" \\\\\n"))
}
