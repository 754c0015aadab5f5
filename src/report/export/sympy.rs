//! A Python module: the model in SymPy, with a right side and a Jacobian for SciPy.

use super::ExportError;
use super::infix::{Syntax, plain_call};
use super::listing::{LONG_PART, Listing, Naming, commented, float};
use super::shadowing::{PYTHON_MODULES, require_free};
use crate::algebra::{Expr, Function, Rat, Signs, number, number_text};
use crate::model::{Model, Values};

/// Python's keywords, the names that this module uses, and those that `sympify` would not read as symbols.
const NAMING: Naming = Naming {
    reserved: "False None True and as assert async await break class continue def del elif else except finally for from \
               global if import in is lambda nonlocal not or pass raise return try while with \
               t np sp solve_ivp states parameters start values rates jacobian_matrix rhs jacobian simulate main \
               ArrayLike NDArray Any SystemExit float dict print zip \
               E I N O Q S pi oo nan zoo beta gamma zeta Lambda Chi Ci Si Ei Li li re im rf ff E1",
    longest: 200,
    ignores_case: false,
    longest_part: LONG_PART,
};

const SYNTAX: Syntax = Syntax { target: "SymPy", power: "**", number: exact, call };

fn exact(value: &Rat) -> String {
    if value.is_int() { value.to_string() } else { format!("sp.Rational(\"{}\")", number_text(value)) }
}

fn call(function: Function) -> Option<String> {
    use Function::*;
    let indicator = |test: &str| format!("sp.Piecewise((1, {test}), (0, True))");
    Some(match function {
        Pi => "sp.pi".into(),
        Ln => "sp.log(#1)".into(),
        Log10 => "sp.log(#1, 10)".into(),
        Abs => "sp.Abs(#1)".into(),
        Min => "sp.Min(#1, #2)".into(),
        Max => "sp.Max(#1, #2)".into(),
        LnGamma => "sp.loggamma(#1)".into(),
        Heaviside => indicator("sp.Ge(#1, 0)"),
        Mod => "sp.Mod(#1, #2)".into(),
        Less => indicator("sp.Lt(#1, #2)"),
        LessEqual => indicator("sp.Le(#1, #2)"),
        Equal => indicator("sp.Eq(#1, #2)"),
        If => "sp.Piecewise((#2, sp.Ne(#1, 0)), (#3, True))".into(),
        _ => plain_call(&format!("sp.{}", function.name()), function),
    })
}

pub fn sympy(model: &Model, values: &Values, file_stem: Option<&str>) -> Result<String, ExportError> {
    require_free(file_stem, "py", &[PYTHON_MODULES])?;
    // SymPy's derivative of a jump has no numerical value, so there the Jacobian is written out.
    let rough = model.rates.iter().any(|rate| rate.calls(|function| function.jumps() || function == Function::Abs));
    let jacobian = if rough { model.jacobian() } else { Vec::new() };
    let written: Vec<&Expr> = model.rates.iter().chain(jacobian.iter().flatten()).collect();
    let listing = Listing::new(model, values, &written, &NAMING);

    let mut text = commented("#", &listing.notes());
    text += "\nfrom typing import Any\n\nimport numpy as np\nimport sympy as sp\n";
    text += "from numpy.typing import ArrayLike, NDArray\nfrom scipy.integrate import solve_ivp\n\n";
    for var in [model.time()].into_iter().chain(model.states()).chain(model.parameters()) {
        let positive = model.symbol(var).signs == Signs::POSITIVE
            && !model.is_state(var)
            && values.get(var).is_none_or(|value| number::sign(value).is_gt());
        text += &format!(
            "{0} = sp.Symbol(\"{0}\", {1}=True)\n",
            listing.name(var),
            if positive { "positive" } else { "real" }
        );
    }
    text += &format!("\nstates = [{}]\n", listing.names(model.states()).join(", "));
    text += &format!("parameters = [{}]\n\n", listing.names(model.parameters()).join(", "));
    let value = |var| listing.value(var).unwrap_or("np.nan".into());
    text += &format!("start = [{}]\n", model.states().map(value).collect::<Vec<_>>().join(", "));
    let entries: String =
        model.parameters().map(|var| format!("    {}: {},\n", listing.name(var), value(var))).collect();
    text += &format!("values: dict[sp.Symbol, float] = {{\n{entries}}}\n\n");
    text += &SYNTAX.assignments(&listing, &listing.parts, ["", ""])?;
    text += "rates = sp.Matrix([\n";
    for rate in &model.rates {
        text += &format!("    {},\n", SYNTAX.expr(&listing, rate)?);
    }
    text += "])\n";
    text += &match rough {
        true => format!("jacobian_matrix = sp.zeros({})\n", model.dimension()),
        false => "jacobian_matrix = rates.jacobian(states)\n".into(),
    };
    for (i, row) in jacobian.iter().enumerate() {
        for (j, entry) in row.iter().enumerate().filter(|(_, entry)| !entry.vanishes()) {
            text += &format!("jacobian_matrix[{i}, {j}] = {}\n", SYNTAX.expr(&listing, entry)?);
        }
    }
    let (from, to) = listing.span();
    Ok(text + &include_str!("scipy.py.in").replace("@FROM@", &float(from)).replace("@TO@", &float(to)))
}
