//! MathML to expressions, with the file's functions written out.

use super::xml::{self, XmlElement, span, tag};
use crate::algebra::{Expr, Function, Signs, Var, number};
use crate::model::FUNCTIONS;
use crate::syntax::{Diagnostic, limits};
use rustc_hash::FxHashMap;

pub const TIME: Var = Var(0);
/// `rateOf(x)` is the variable whose number is that of `x` plus this.
const RATES: u32 = 1 << 30;

pub type Bindings<'a> = FxHashMap<&'a str, Expr>;

pub fn rate_of(var: Var) -> Var {
    Var(var.0 + RATES)
}

/// The variable of which this is the rate, if it is one.
pub fn rated(var: Var) -> Option<Var> {
    var.0.checked_sub(RATES).map(Var)
}

#[derive(Default)]
pub struct MathReader<'a> {
    pub globals: FxHashMap<&'a str, Var>,
    /// The `lambda` of each function.
    pub functions: FxHashMap<&'a str, XmlElement<'a>>,
    pub warnings: Vec<Diagnostic>,
    calling: Vec<XmlElement<'a>>,
    work: usize,
    depth: usize,
}

fn error<T>(element: XmlElement, message: impl Into<String>) -> Result<T, Diagnostic> {
    Err(Diagnostic::error(span(element), message))
}

fn undefined() -> Expr {
    Expr::zero() / Expr::zero()
}

/// The last word of a `csymbol`'s address.
fn symbol(element: XmlElement<'_>) -> &str {
    element.attribute("definitionURL").and_then(|url| url.trim().rsplit('/').next()).unwrap_or_default()
}

/// Without the wrapper that carries annotations.
fn unwrapped(mut element: XmlElement<'_>) -> XmlElement<'_> {
    while let Some(inner) = xml::elements(element).next().filter(|_| tag(element) == "semantics") {
        element = inner;
    }
    element
}

impl<'a> MathReader<'a> {
    pub fn read(&mut self, element: XmlElement<'a>, locals: &Bindings) -> Result<Expr, Diagnostic> {
        self.depth += 1;
        let value = self.spend(1, element).and_then(|()| self.form(unwrapped(element), locals));
        self.depth -= 1;
        let value = value?;
        if value.depth() > limits::EXPANDED_DEPTH || value.size() > limits::EXPANDED_SIZE {
            return error(element, "with its functions written out, this formula is past the limit on size");
        }
        Ok(value)
    }

    fn spend(&mut self, work: usize, element: XmlElement) -> Result<(), Diagnostic> {
        self.work += work;
        match self.work > limits::EXPANSION_WORK || self.depth > limits::EXPANDED_DEPTH {
            true => error(element, "the expansion of the file's functions is past the limit on size"),
            false => Ok(()),
        }
    }

    fn form(&mut self, element: XmlElement<'a>, locals: &Bindings) -> Result<Expr, Diagnostic> {
        Ok(match (tag(element), symbol(element)) {
            ("apply", _) => return self.apply(element, locals),
            ("piecewise", _) => return self.piecewise(element, locals),
            ("cn", _) => return self.number(element),
            ("ci", _) => {
                let name = xml::texts(element).concat();
                match locals
                    .get(name.as_str())
                    .cloned()
                    .or_else(|| self.globals.get(name.as_str()).map(|&var| var.into()))
                {
                    Some(value) => value,
                    None => return error(element, format!("`{}` is not declared", xml::shown(&name))),
                }
            }
            ("csymbol", "time") => TIME.into(),
            ("csymbol", "avogadro") => Expr::number(602_214_179) * Expr::number(10).powi(15),
            ("true", _) => Expr::one(),
            ("false", _) => Expr::zero(),
            ("pi", _) => Expr::call(Function::Pi, Vec::new()),
            ("exponentiale", _) => Expr::one().apply(Function::Exp),
            ("infinity", _) => self.double("INF", element)?,
            ("notanumber", _) => undefined(),
            _ => return unknown(element),
        })
    }

    fn double(&mut self, text: &str, element: XmlElement) -> Result<Expr, Diagnostic> {
        Ok(xml::double(text, element, &mut self.warnings)?.map_or_else(undefined, Expr::number))
    }

    fn number(&mut self, element: XmlElement) -> Result<Expr, Diagnostic> {
        let base = element.attribute("base").map_or(Some(10), |base| base.trim().parse().ok());
        match (element.attribute("type").map(str::trim), xml::texts(element).as_slice(), base) {
            (None | Some("real" | "integer" | "double"), [text], Some(10)) => self.double(text, element),
            (Some("e-notation"), [mantissa, exponent], Some(10)) => {
                self.double(&format!("{mantissa}e{exponent}"), element)
            }
            (Some("rational"), [above, below], Some(10)) => {
                Ok(self.double(above, element)? / self.double(below, element)?)
            }
            (Some("integer"), [text], Some(base @ 2..=36)) if let Ok(whole) = i64::from_str_radix(text, base) => {
                Ok(Expr::number(whole))
            }
            _ => error(element, "this is not a number of a type that SBML has"),
        }
    }

    fn piecewise(&mut self, element: XmlElement<'a>, locals: &Bindings) -> Result<Expr, Diagnostic> {
        let (mut pieces, mut otherwise) = (Vec::new(), undefined());
        for piece in xml::elements(element) {
            match (tag(piece), self.operands(xml::elements(piece).collect(), locals)?.as_slice()) {
                ("piece", [value, test]) if pieces.len() < limits::NESTING => {
                    pieces.push((test.clone(), value.clone()))
                }
                ("piece", [_, _]) => {
                    return error(piece, format!("the pieces are past the limit of {}", limits::NESTING));
                }
                ("otherwise", [value]) => otherwise = value.clone(),
                _ => return error(piece, "a `piece` holds a value and a condition, and `otherwise` a value"),
            }
        }
        Ok(pieces.into_iter().rfold(otherwise, |rest, (test, value)| test.choose(value, rest)))
    }

    fn operands(&mut self, elements: Vec<XmlElement<'a>>, locals: &Bindings) -> Result<Vec<Expr>, Diagnostic> {
        if let Some(&extra) = elements.get(limits::EXPANDED_DEPTH) {
            return error(extra, format!("the operands are past the limit of {}", limits::EXPANDED_DEPTH));
        }
        elements.into_iter().map(|element| self.read(element, locals)).collect()
    }

    fn apply(&mut self, element: XmlElement<'a>, locals: &Bindings) -> Result<Expr, Diagnostic> {
        let mut parts = xml::elements(element);
        let Some(head) = parts.next().map(unwrapped) else { return error(element, "this `apply` is empty") };
        let (qualifiers, operands): (Vec<_>, Vec<_>) =
            parts.partition(|part| matches!(tag(*part), "degree" | "logbase"));
        let qualifiers = self.operands(qualifiers.into_iter().flat_map(xml::elements).collect(), locals)?;
        let operands = self.operands(operands, locals)?;
        let name = if tag(head) == "csymbol" { symbol(head) } else { tag(head) };
        if matches!(name, "and" | "or" | "implies" | "xor" | "rateOf") {
            self.spend(operands.iter().map(Expr::size).sum(), element)?;
        }
        let value = match (name, operands.as_slice(), qualifiers.as_slice()) {
            ("ci", _, []) => return self.call(head, operands),
            ("rateOf", [of], []) if of.as_number().is_some() => Some(Expr::zero()),
            ("rateOf", [of], []) => of.as_var().filter(|&var| rated(var).is_none()).map(|var| rate_of(var).into()),
            ("root", [a], [degree]) if degree.as_i32() != Some(2) => Some(a.pow(&(Expr::one() / degree))),
            ("root", [a], [] | [_]) => Some(a.apply(Function::Sqrt)),
            ("log", [a], [base]) if base.as_i32() != Some(10) => Some(a.apply(Function::Ln) / base.apply(Function::Ln)),
            ("log", [a], [] | [_]) => Some(a.apply(Function::Log10)),
            (_, _, []) => operation(name, &operands),
            _ => None,
        };
        let is_known = || (0..3).any(|count| operation(name, &vec![Expr::one(); count]).is_some());
        match value {
            Some(value) => Ok(value),
            None if is_known() || matches!(name, "rateOf" | "root" | "log") => {
                error(head, format!("`{name}` does not take these operands"))
            }
            None => unknown(head),
        }
    }

    fn call(&mut self, head: XmlElement<'a>, arguments: Vec<Expr>) -> Result<Expr, Diagnostic> {
        let name = xml::texts(head).concat();
        let fail = |what: &str| error(head, format!("the function `{}` {what}", xml::shown(&name)));
        let Some(lambda) = self.functions.get(name.as_str()).copied().map(unwrapped) else {
            return fail("is not defined");
        };
        if self.calling.contains(&lambda) {
            return fail("calls itself");
        }
        let (formals, bodies): (Vec<_>, Vec<_>) = xml::elements(lambda).partition(|part| tag(*part) == "bvar");
        let formals: Vec<String> =
            formals.into_iter().flat_map(xml::elements).map(|it| xml::texts(it).concat()).collect();
        let ("lambda", &[body]) = (tag(lambda), bodies.as_slice()) else {
            return fail("is not a `lambda` with one body");
        };
        if formals.len() != arguments.len() {
            return fail(&format!("takes {} arguments, not {}", formals.len(), arguments.len()));
        }
        self.calling.push(lambda);
        let value = self.read(body, &formals.iter().map(String::as_str).zip(arguments).collect());
        self.calling.pop();
        value
    }
}

fn unknown<T>(element: XmlElement) -> Result<T, Diagnostic> {
    let name = if tag(element) == "csymbol" { symbol(element) } else { tag(element) };
    error(element, format!("`{}` is not in SBML's MathML, or does not belong here", xml::shown(name)))
}

fn operation(name: &str, operands: &[Expr]) -> Option<Expr> {
    let all = || operands.iter().cloned();
    let relation = |signs| {
        let links = operands.windows(2).map(|pair| pair[0].compared(signs, &pair[1]));
        links.reduce(Expr::and).unwrap_or_else(Expr::one)
    };
    // Towards zero.
    let quotient =
        |a: &Expr, b: &Expr| (a / b).apply(Function::Sign) * (a / b).apply(Function::Abs).apply(Function::Floor);
    Some(match (name, operands) {
        ("plus", _) => all().sum(),
        ("times", _) => all().product(),
        ("minus", [a]) => -a,
        ("minus", [a, b]) => a - b,
        ("divide", [a, b]) => a / b,
        ("power", [a, b]) if *a == Expr::one().apply(Function::Exp) => b.apply(Function::Exp),
        ("power", [a, b]) => a.pow(b),
        ("quotient", [a, b]) => quotient(a, b),
        ("rem", [a, b]) => a - b * quotient(a, b),
        ("min", _) => all().reduce(|a, b| Expr::call(Function::Min, vec![a, b]))?,
        ("max", _) => all().reduce(|a, b| Expr::call(Function::Max, vec![a, b]))?,
        ("eq", _) => relation(Signs::ZERO),
        ("neq", [_, _]) => relation(Signs::NON_ZERO),
        ("lt", _) => relation(Signs::NEGATIVE),
        ("leq", _) => relation(Signs::NON_POSITIVE),
        ("gt", _) => relation(Signs::POSITIVE),
        ("geq", _) => relation(Signs::NON_NEGATIVE),
        ("and", [a]) | ("or" | "xor", [a]) => Expr::one().and(a.clone()),
        ("and", _) => all().reduce(Expr::and).unwrap_or_else(Expr::one),
        ("or", _) => all().reduce(Expr::or).unwrap_or_else(Expr::zero),
        ("xor", _) => {
            let count: Expr = all().map(|truth| Expr::one().and(truth)).sum();
            Expr::call(Function::Mod, vec![count, Expr::number(2)])
        }
        ("not", [a]) => a.clone().negated(),
        ("implies", [a, b]) => a.clone().negated().or(b.clone()),
        (_, [a]) => function(name, a)?,
        _ => return None,
    })
}

fn function(name: &str, a: &Expr) -> Option<Expr> {
    let reciprocals =
        [("sec", "cos"), ("csc", "sin"), ("cot", "tan"), ("sech", "cosh"), ("csch", "sinh"), ("coth", "tanh")];
    let reciprocal = |name: &str| reciprocals.iter().find(|pair| pair.0 == name).map(|pair| pair.1);
    if let Some(other) = reciprocal(name) {
        return Some(Expr::one() / function(other, a)?);
    }
    if let Some(other) = name.strip_prefix("arc").and_then(reciprocal) {
        return function(&format!("arc{other}"), &(Expr::one() / a));
    }
    Some(match name {
        "ceiling" => -(-a).apply(Function::Floor),
        // Its argument is whole, and so is its value.
        "factorial" => {
            let gamma = (a + Expr::one()).apply(Function::LnGamma).apply(Function::Exp);
            (gamma + Expr::number(number::ratio(1, 2))).apply(Function::Floor)
        }
        _ => {
            let name = name.replacen("arc", "a", 1);
            a.apply(FUNCTIONS.into_iter().find(|function| function.name() == name && function.arity() == 1)?)
        }
    })
}
