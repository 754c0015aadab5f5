//! A function file for MATLAB and Octave.

use super::ExportError;
use super::infix::{Syntax, floating, plain_call};
use super::listing::{LONG_PART, Listing, Naming, commented, float, legal};
use super::shadowing::{MATLAB_FUNCTIONS, is_listed, require_free};
use crate::algebra::{Expr, Function, postorder};
use crate::model::{Model, Values};

/// The keywords of both languages, the names that this file uses, and the functions that it may call.
const NAMING: Naming = Naming {
    reserved: "break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endarguments \
               endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor endproperties \
               endspmd endswitch endwhile for function global if otherwise parfor persistent return spmd switch try \
               until unwind_protect unwind_protect_cleanup while \
               t state values rates matrix rhs jacobian choose zeros double nargin nargout Inf NaN \
               pi sqrt exp log log10 abs min max sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh \
               erf erfc gamma gammaln psi besselj bessely sign floor mod",
    longest: 63,
    ignores_case: false,
    longest_part: LONG_PART,
};

const SYNTAX: Syntax = Syntax { target: "MATLAB", power: "^", number: floating, call };

const CHOOSE: &str =
    "\nfunction value = choose(test, yes, no)\n  if test ~= 0, value = yes; else, value = no; end\nend\n";

fn call(function: Function) -> Option<String> {
    use Function::*;
    Some(match function {
        Pi => "pi".into(),
        Ln => "log(#1)".into(),
        LnGamma => "gammaln(#1)".into(),
        Polygamma => "psi(#1, #2)".into(),
        Heaviside => "double(#1 >= 0)".into(),
        Less => "double(#1 < #2)".into(),
        LessEqual => "double(#1 <= #2)".into(),
        Equal => "double(#1 == #2)".into(),
        If => plain_call("choose", function),
        _ => plain_call(function.name(), function),
    })
}

/// The function takes its name from `file_stem`, since both tools look for it in a file of that name. If the file is not
/// known yet, it takes a free name like `model_name`.
pub fn matlab(
    model: &Model,
    values: &Values,
    file_stem: Option<&str>,
    model_name: &str,
) -> Result<String, ExportError> {
    let taken = [NAMING.reserved, MATLAB_FUNCTIONS];
    require_free(file_stem, "m", &taken)?;
    let jacobian = model.jacobian();
    let entries: Vec<&Expr> = jacobian.iter().flatten().filter(|entry| !entry.vanishes()).collect();
    let written: Vec<&Expr> = model.rates.iter().chain(entries.iter().copied()).collect();
    let listing = Listing::new(model, values, &written, &NAMING);
    let name = legal(file_stem.unwrap_or(model_name), NAMING.longest);
    let name = if is_listed(&name, &taken) { name + "_model" } else { name };
    let value = |var| listing.value(var).unwrap_or("NaN".into());
    let (from, to) = listing.span();

    let mut text = format!("function [t, state] = {name}(times, solver)\n{}", commented("%", &listing.notes()));
    text += &format!(
        "%\n% Save this as {name}.m. Without outputs it plots. For a stiff model, pass @ode15s as the solver.\n"
    );
    text += &format!("  if nargin < 1, times = [{}, {}]; end\n", float(from), float(to));
    text += "  if nargin < 2, solver = @ode45; end\n  values = struct();\n";
    text.extend(model.parameters().map(|var| format!("  values.{} = {};\n", listing.name(var), value(var))));
    text += &format!("  start = [{}];\n", model.states().map(value).collect::<Vec<_>>().join("; "));
    text +=
        "  options = odeset('RelTol', 1e-10, 'AbsTol', 1e-12, 'Jacobian', @(t, state) jacobian(t, state, values));\n";
    text += "  [t, state] = solver(@(t, state) rhs(t, state, values), times, start, options);\n";
    text += "  if nargout == 0\n    plot(t, state);\n    xlabel('t');\n";
    text += &format!(
        "    legend({{'{}'}}, 'Interpreter', 'none');\n    clear t;\n  end\nend\n",
        listing.names(model.states()).join("', '")
    );

    text += &format!("\nfunction rates = rhs(t, state, values)\n{}", unpacked(&listing, model.rates.iter())?);
    text += &format!("  rates = zeros({}, 1);\n", model.dimension());
    for (i, rate) in model.rates.iter().enumerate() {
        text += &format!("  rates({}) = {};\n", i + 1, SYNTAX.expr(&listing, rate)?);
    }
    text +=
        &format!("end\n\nfunction matrix = jacobian(t, state, values)\n{}", unpacked(&listing, entries.into_iter())?);
    text += &format!("  matrix = zeros({});\n", model.dimension());
    for (i, row) in jacobian.iter().enumerate() {
        for (j, entry) in row.iter().enumerate().filter(|(_, entry)| !entry.vanishes()) {
            text += &format!("  matrix({}, {}) = {};\n", i + 1, j + 1, SYNTAX.expr(&listing, entry)?);
        }
    }
    let chooses = written.iter().any(|expr| expr.calls(|function| function == Function::If));
    Ok(text + "end\n" + if chooses { CHOOSE } else { "" })
}

/// A local variable for each state, parameter and named part that the expressions use.
fn unpacked<'a>(listing: &Listing, used: impl Iterator<Item = &'a Expr>) -> Result<String, ExportError> {
    let model = listing.model;
    let nodes: rustc_hash::FxHashSet<&Expr> = postorder(used).into_iter().collect();
    let mut text = String::new();
    for var in model.states().chain(model.parameters()).filter(|&var| nodes.contains(&Expr::var(var))) {
        text += &match model.is_state(var) {
            true => format!("  {} = state({});\n", listing.name(var), var.index() + 1),
            false => format!("  {0} = values.{0};\n", listing.name(var)),
        };
    }
    let parts: Vec<Expr> = listing.parts.iter().filter(|part| nodes.contains(part)).cloned().collect();
    Ok(text + &SYNTAX.assignments(listing, &parts, ["  ", ";"])?)
}
