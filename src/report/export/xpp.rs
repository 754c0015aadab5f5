//! A file for XPPAUT.

use super::ExportError;
use super::infix::{Syntax, floating, plain_call};
use super::listing::{LONG_PART, Listing, Naming, commented, float};
use crate::algebra::{Expr, Function};
use crate::model::{Model, Values};

const NAMING: Naming = Naming {
    reserved: "t pi sin cos tan asin acos atan atan2 sinh cosh tanh exp ln log log10 sqrt abs heav sign flr ceil mod \
               min max erf erfc lgamma besselj bessely besseli ran normal poisson delay del_shft shift ishift sum of \
               if then else not int set start end hom_bcs nxxqq mouse_x mouse_y mouse_vx mouse_vy \
               arg1 arg2 arg3 arg4 arg5 arg6 arg7 arg8 arg9 arg10 arg11 arg12 arg13 arg14 arg15 arg16 arg17 arg18 \
               arg19 arg20",
    longest: 9,
    ignores_case: true,
    longest_part: LONG_PART,
};

/// The limits of XPPAUT 6.11, found by running it. Past them it crashes, or stops with the exit status 0.
const MAX_PARAMETERS: usize = 294;
const MAX_VARIABLES: usize = 1948;
const MAX_LINES: usize = 5000;
const MAX_LINE_LENGTH: usize = 1000;

/// Parts of this many nodes fit on a line, however long their numbers.
const SHORT_PART: usize = 12;

const SYNTAX: Syntax = Syntax { target: "XPPAUT", power: "^", number: floating, call };

/// Rows of output in a run.
const STEPS: f64 = 2000.0;

/// Comparisons bind like `^` in XPPAUT, so their sides are bracketed.
fn call(function: Function) -> Option<String> {
    use Function::*;
    Some(match function {
        Pi => "pi".into(),
        Floor => "flr(#1)".into(),
        Mod => "((#1) - (#2)*flr((#1)/(#2)))".into(),
        Asinh => "(sign(#1)*ln(abs(#1) + sqrt((#1)^2 + 1)))".into(),
        Acosh => "ln(#1 + sqrt((#1)^2 - 1))".into(),
        Atanh => "(ln((1 + (#1))/(1 - (#1)))/2)".into(),
        Less => "((#1)<(#2))".into(),
        LessEqual => "((#1)<=(#2))".into(),
        Equal => "((#1)==(#2))".into(),
        If => "(if(#1)then(#2)else(#3))".into(),
        Polygamma => return None,
        _ => plain_call(function.name(), function),
    })
}

pub fn xpp(model: &Model, values: &Values) -> Result<String, ExportError> {
    let require = |what: &'static str, count: usize, limit: usize| {
        if count <= limit { Ok(()) } else { Err(ExportError::TooLarge { what, limit, count }) }
    };
    require("parameters", model.parameters().count(), MAX_PARAMETERS)?;
    let rates: Vec<&Expr> = model.rates.iter().collect();
    let widest = |text: &str| text.lines().map(str::len).max().unwrap_or(0);
    let mut listing = Listing::new(model, values, &rates, &NAMING);
    if widest(&written(&listing)?) > MAX_LINE_LENGTH {
        listing = Listing::new(model, values, &rates, &Naming { longest_part: SHORT_PART, ..NAMING });
    }
    let text = written(&listing)?;
    require("states and named quantities together", model.dimension() + listing.parts.len(), MAX_VARIABLES)?;
    require("lines", text.lines().count(), MAX_LINES)?;
    require("characters on a line", widest(&text), MAX_LINE_LENGTH)?;
    Ok(text)
}

fn written(listing: &Listing) -> Result<String, ExportError> {
    let model = listing.model;
    // Even in a comment, a backslash joins lines and square brackets make an array.
    let mut text = commented("#", &listing.notes()).replace('\\', "/").replace('[', "(").replace(']', ")") + "\n";
    for var in model.parameters().chain(model.states()) {
        let value = listing.value(var).ok_or_else(|| ExportError::NoValue(model.name(var).into()))?;
        text += &format!("{} {}={value}\n", if model.is_state(var) { "init" } else { "par" }, listing.name(var));
    }
    text += "\n";
    text += &SYNTAX.assignments(listing, &listing.parts, ["", ""])?.replace(" = ", "=");
    for (state, rate) in model.states().zip(&model.rates) {
        text += &format!("{}'={}\n", listing.name(state), SYNTAX.expr(listing, rate)?);
    }
    let (from, to) = listing.span();
    let (start, total, step) = (float(from), float((to - from).abs()), float((to - from) / STEPS));
    text += &format!("\n@ t0={start}, total={total}, dt={step}, xlo={start}, xhi={}\n", float(to));
    Ok(text + "@ meth=cvode, tol=1e-10, atol=1e-12, bound=1e30, maxstor=100000\ndone\n")
}
