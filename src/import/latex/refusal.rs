//! Equations that are not ordinary differential equations. Each kind is refused by name.

use super::tokens::{Lexeme, TexToken, among, span_of, trimmed};
use crate::syntax::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq)]
pub enum UnsupportedKind {
    Delay,
    Partial,
    Fractional,
    HigherOrder,
    Integral,
    Noise,
    Groups,
    Matrix,
    Steps,
}

impl UnsupportedKind {
    pub fn at(self, span: Span) -> Diagnostic {
        const ONLY: &str = "nullcline reads ordinary differential equations only";
        let (what, help) = match self {
            UnsupportedKind::Delay => ("delays are", ONLY),
            UnsupportedKind::Partial => {
                ("partial derivatives are", "if the states depend on time alone, write `d` for `\\partial`")
            }
            UnsupportedKind::Fractional => ("fractional derivatives, such as Caputo's, are", ONLY),
            UnsupportedKind::HigherOrder => {
                ("second and higher derivatives are", "give the first derivative a name, and an equation of its own")
            }
            UnsupportedKind::Integral => ("integrals, as in a distributed delay, are", ONLY),
            UnsupportedKind::Noise => {
                ("stochastic equations, with noise, are", "leave out the noise to read the deterministic model")
            }
            UnsupportedKind::Groups => {
                ("sums and indices over n groups are", "choose the number of groups, and write out each equation")
            }
            UnsupportedKind::Matrix => ("vectors and matrices are", "write one equation for each state"),
            UnsupportedKind::Steps => ("difference equations and impulses are", ONLY),
        };
        Diagnostic::error(span, format!("{what} not supported")).help(help)
    }
}

/// The first operator that no formula may have.
pub fn of_operators(tokens: &[TexToken]) -> Option<Diagnostic> {
    tokens.iter().find_map(|token| {
        let kind = match token.command() {
            "int" | "iint" | "oint" => UnsupportedKind::Integral,
            "sum" | "prod" | "dots" => UnsupportedKind::Groups,
            "partial" | "nabla" | "laplacian" | "triangle" => UnsupportedKind::Partial,
            "matrix" | "vec" => UnsupportedKind::Matrix,
            "ddot" | "dddot" => UnsupportedKind::HigherOrder,
            _ => return None,
        };
        Some(kind.at(token.span))
    })
}

/// What is printed, with a space before and after each letter, sign and command: ` frac d x d t `.
pub fn outline(tokens: &[TexToken]) -> String {
    let mut text = String::from(" ");
    for token in tokens {
        match &token.lexeme {
            Lexeme::Char(c) if !"{}~".contains(*c) => text.extend([*c, ' ']),
            Lexeme::Command(name) if !among(name, "mathrm bold mathcal") => text.extend([name, " "]),
            _ => {}
        }
    }
    text
}

/// Whether a derivative by time seems to be among them, in any spelling.
pub fn has_derivative(tokens: &[TexToken]) -> bool {
    let text = outline(tokens);
    let by_time = [" d t ", " d tau "].iter().filter_map(|end| text.rfind(end)).any(|end| text[..=end].contains(" d "));
    by_time || [" dot ", " ' ( t ) "].iter().any(|mark| text.contains(mark))
}

/// Why an equation of evolution cannot be read, if it is one. Its left side is not a first derivative that we know.
pub fn of_equation(left: &[TexToken], right: &[TexToken]) -> Option<Diagnostic> {
    let (text, other, span) = (outline(left), outline(right), span_of(trimmed(left)));
    let has = |text: &str, marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    let order = |mark: &str| text.split_once(mark).map(|(_, after)| after.split_whitespace().collect::<Vec<_>>());
    let operator =
        order(" d ^ ").or(order(" D ^ ")).or(order(" D _ t ^ ")).or(order(" D _ 0 ")).filter(|after| after.len() > 1);
    let kind = match operator {
        _ if has(&text, &[" partial t ", " partial _ t ", " partial tau ", " partial t ^ "]) => {
            UnsupportedKind::Partial
        }
        _ if has(&text, &[" _ t "]) && has(&other, &[" Delta ", " nabla ", " _ x x ", " partial "]) => {
            UnsupportedKind::Partial
        }
        _ if has(&text, &[" _ t + ", " _ n + 1 ", " _ k + 1 ", "( t + 1 )", "( n + 1 )", " ^ + ) "]) => {
            UnsupportedKind::Steps
        }
        _ if has(&text, &[" ddot ", " dddot ", " ' ' ( t ) "]) || text.ends_with(" ' ' ") => {
            UnsupportedKind::HigherOrder
        }
        Some(after) if among(after[0], "2 3 4") && has(&text, &[" d t ", " d tau "]) => UnsupportedKind::HigherOrder,
        Some(after) if !among(after[0], "* - 2 3") => UnsupportedKind::Fractional,
        _ if text.starts_with(" d ") && !has_derivative(left) && has(&other, &[" d t "]) => UnsupportedKind::Noise,
        _ if !has_derivative(left) => return None,
        _ if has(&text, &[" ( t , ", " , t ) "]) => UnsupportedKind::Partial,
        _ => {
            let unknown = Diagnostic::error(span, "this derivative is not understood");
            let help = "the left side holds the derivative of one state, as in `\\frac{dx}{dt}`, `\\dot x` or `x'`";
            return Some(of_operators(left).unwrap_or(unknown.help(help)));
        }
    };
    Some(kind.at(span))
}
