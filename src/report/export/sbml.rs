//! SBML Level 3 Version 2: a species and a rate rule for each state.

use super::ExportError;
use super::listing::{LONG_PART, Listing, Naming, float};
use crate::algebra::number::{self, to_f64};
use crate::algebra::{Expr, Function, Node, Rat};
use crate::import::NAMESPACE;
use crate::model::{Model, Values};
use crate::report::sections::model_file;
use crate::report::xml_text;

/// The identifiers of this file, and the names that SBML's text form of mathematics would misread.
const NAMING: Naming = Naming {
    reserved: "t model compartment time pi exponentiale avogadro true false inf INF infinity nan NaN notanumber",
    longest: 200,
    ignores_case: false,
    longest_part: LONG_PART,
};

const TIME: &str = r#"<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>"#;
const ZERO: &str = "<cn>0</cn>";
const ONE: &str = "<cn>1</cn>";

pub fn sbml(model: &Model, values: &Values) -> Result<String, ExportError> {
    let listing = Listing::new(model, values, &model.rates.iter().collect::<Vec<&Expr>>(), &NAMING);
    let mut notes = listing.notes();
    notes.extend((model.run.start_time != 0.0).then(|| format!("Time 0 here is t = {}.", float(model.run.start_time))));
    let identity = |var| format!("id=\"{}\" name=\"{}\"", listing.name(var), xml_text(model.name(var)));
    let value = |var, key: &str| listing.value(var).map(|value| format!(" {key}=\"{value}\"")).unwrap_or_default();

    let species = model.states().map(|state| {
        format!(
            "<species {} compartment=\"compartment\"{} hasOnlySubstanceUnits=\"true\" boundaryCondition=\"false\" \
             constant=\"false\"/>",
            identity(state),
            value(state, "initialAmount")
        )
    });
    let constant = |var| format!("<parameter {}{} constant=\"true\"/>", identity(var), value(var, "value"));
    let mut parameters: Vec<String> = model.parameters().map(constant).collect();
    let rule = |kind: &str, name: &str, content: String| {
        let math = format!("<math xmlns=\"http://www.w3.org/1998/Math/MathML\">{content}</math>");
        format!("<{kind} variable=\"{name}\">\n        {math}\n      </{kind}>")
    };
    let mut rules = Vec::new();
    for (part, name) in listing.parts.iter().filter_map(|part| Some((part, listing.name_of(part)?))) {
        parameters.push(format!("<parameter id=\"{name}\" constant=\"false\"/>"));
        rules.push(rule("assignmentRule", name, spelled_out(&listing, part)?));
    }
    for (state, rate) in model.states().zip(&model.rates) {
        rules.push(rule("rateRule", listing.name(state), content(&listing, rate)?));
    }

    let title = model.title.as_ref().map(|title| format!(" name=\"{}\"", xml_text(title))).unwrap_or_default();
    let notes: Vec<String> = notes.iter().map(|note| xml_text(note)).collect();
    let compartment = "<compartment id=\"compartment\" spatialDimensions=\"3\" size=\"1\" constant=\"true\"/>";
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <sbml xmlns=\"http://www.sbml.org/sbml/level3/version2/core\" level=\"3\" version=\"2\">\n  \
         <model id=\"model\"{title}>\n    <notes><pre xmlns=\"http://www.w3.org/1999/xhtml\">\n{}\n</pre></notes>\n\
         {}{}{}{}{}  </model>\n</sbml>\n",
        notes.join("\n"),
        annotation(&listing, values),
        list("Compartments", &[compartment.into()]),
        list("Species", &species.collect::<Vec<_>>()),
        list("Parameters", &parameters),
        list("Rules", &rules),
    ))
}

/// What SBML cannot say, for nullcline to read back: names, fractions, signs, assumptions and sets.
fn annotation(listing: &Listing, values: &Values) -> String {
    let model = listing.model;
    let mut rows = String::new();
    for var in model.states().chain(model.parameters()) {
        let (id, name) = (listing.name(var), model.name(var));
        let exact = values.get(var).filter(|&value| number::shortest_decimal(to_f64(value)).as_ref() != Some(value));
        if id != name || exact.is_some() {
            let exact = exact.map(|value| format!(" exact=\"{value}\"")).unwrap_or_default();
            rows += &format!("      <symbol ref=\"{id}\" name=\"{}\"{exact}/>\n", xml_text(name));
        }
    }
    let source = model.source.iter().map(|source| format!("source \"{}\"", source.replace('"', "'")));
    let domain = model_file::domain(model, &model.parameters().collect::<Vec<_>>());
    for statement in source.chain(domain).chain(model_file::extras(model)) {
        rows += &format!("      <statement>{}</statement>\n", xml_text(&statement));
    }
    match rows.is_empty() {
        true => rows,
        false => format!("    <annotation><nullcline xmlns=\"{NAMESPACE}\">\n{rows}    </nullcline></annotation>\n"),
    }
}

fn list(kind: &str, items: &[String]) -> String {
    let rows: String = items.iter().map(|item| format!("      {item}\n")).collect();
    if items.is_empty() { rows } else { format!("    <listOf{kind}>\n{rows}    </listOf{kind}>\n") }
}

fn content(listing: &Listing, expr: &Expr) -> Result<String, ExportError> {
    let start = listing.model.run.start_time;
    Ok(match listing.name_of(expr) {
        Some("t") if start == 0.0 => TIME.into(),
        Some("t") => apply("plus", &[TIME, &real(start)]),
        Some(name) => format!("<ci>{name}</ci>"),
        None => spelled_out(listing, expr)?,
    })
}

fn spelled_out(listing: &Listing, expr: &Expr) -> Result<String, ExportError> {
    let operands = expr.node().children().into_iter().map(|child| content(listing, child));
    let operands = operands.collect::<Result<Vec<String>, _>>()?;
    let operands: Vec<&str> = operands.iter().map(String::as_str).collect();
    Ok(match expr.node() {
        Node::Number(value) => exact(value),
        Node::Var(var) => format!("<ci>{}</ci>", listing.name(*var)),
        Node::Neg(_) | Node::Sub(..) => apply("minus", &operands),
        Node::Add(..) => apply("plus", &operands),
        Node::Mul(..) => apply("times", &operands),
        Node::Div(..) => apply("divide", &operands),
        Node::Pow(..) => apply("power", &operands),
        Node::Call(function, _) => {
            call(*function, &operands).ok_or(ExportError::NoFunction { target: "SBML", function: function.name() })?
        }
    })
}

fn call(function: Function, operands: &[&str]) -> Option<String> {
    use Function::*;
    let choose = |test: String, yes: &str, no: &str| {
        format!("<piecewise><piece>{yes}{test}</piece><otherwise>{no}</otherwise></piecewise>")
    };
    Some(match (function, operands) {
        (Pi, _) => "<pi/>".into(),
        (Sqrt, _) => apply("root", operands),
        (Log10, _) => apply("log", operands),
        (Asin | Acos | Atan | Asinh | Acosh | Atanh, _) => apply(&function.name().replacen('a', "arc", 1), operands),
        (Exp | Ln | Abs | Min | Max | Sin | Cos | Tan | Sinh | Cosh | Tanh | Floor, _) => {
            apply(function.name(), operands)
        }
        (Slope | Sign, &[a]) => {
            choose(apply("gt", &[a, ZERO]), ONE, &choose(apply("lt", &[a, ZERO]), "<cn>-1</cn>", ZERO))
        }
        (Heaviside, &[a]) => choose(apply("geq", &[a, ZERO]), ONE, ZERO),
        (Mod, &[a, b]) => apply("minus", &[a, &apply("times", &[b, &apply("floor", &[&apply("divide", operands)])])]),
        (Atan2, &[y, x]) => {
            let radius = apply("root", &[&apply("plus", &[&apply("times", &[x, x]), &apply("times", &[y, y])])]);
            let angle = apply("arccos", &[&apply("divide", &[x, &radius])]);
            choose(apply("lt", &[y, ZERO]), &apply("minus", &[&angle]), &angle)
        }
        (Less, _) => choose(apply("lt", operands), ONE, ZERO),
        (LessEqual, _) => choose(apply("leq", operands), ONE, ZERO),
        (Equal, _) => choose(apply("eq", operands), ONE, ZERO),
        (If, &[test, yes, no]) => choose(apply("neq", &[test, ZERO]), yes, no),
        _ => return None,
    })
}

fn apply(operator: &str, operands: &[&str]) -> String {
    format!("<apply><{operator}/>{}</apply>", operands.concat())
}

fn exact(value: &Rat) -> String {
    match value.is_int() || number::bits(value) > 30 {
        true => real(to_f64(value)),
        false => format!("<cn type=\"rational\">{}<sep/>{}</cn>", value.numerator(), value.denominator()),
    }
}

fn real(value: f64) -> String {
    match float(value).split_once('e') {
        Some((mantissa, exponent)) => format!("<cn type=\"e-notation\">{mantissa}<sep/>{exponent}</cn>"),
        None => format!("<cn>{value}</cn>"),
    }
}
