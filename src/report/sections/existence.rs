//! The domain and the equilibria, in symbols.

use super::symbols::{
    all_of, caveat, conditions, define, equation, has_signs, lead_in, long_formula, named, names, place, quantity,
    term, width,
};
use crate::algebra::Signs;
use crate::analysis::symbolic::{
    Exception, ExitFace, Family, MAX_FORMULA, NamedTotal, Polynomial, Quantity, Roots, Sign, Symbolic,
};
use crate::formula::{Connective, Formula};
use crate::report::{Document, Line, code, math, say, spans, strong, warning};

/// The coefficients of a polynomial that has a compact form are left to `--json` beyond this length in all.
const MAX_COEFFICIENTS: usize = 500;
/// Coordinates this short, in all, are written inside the point.
const MAX_POINT: usize = 44;
/// A point with more states is not written as a tuple.
const MAX_TUPLE: usize = 8;
/// Longer lists are cut short.
const MAX_LISTED: usize = 8;

/// Conserved totals, and whether solutions stay in the domain.
pub fn domain(symbolic: &Symbolic) -> Document {
    let mut document = Document::new();
    if !symbolic.names.is_empty() {
        define(document.paragraph("Throughout, write"), &symbolic.names);
    }
    let exits = &symbolic.domain.exits;
    let doubt = caveat(&symbolic.domain.confirmed);
    document.paragraph(match exits.iter().any(|exit| exit.certain) {
        _ if !symbolic.domain.bounded_below => "Every state is real, so the domain is the whole space.".into(),
        _ if exits.is_empty() => {
            say!("The flow never points out of the domain: no state falls where it is zero{}.", doubt)
        }
        true => spans![warning("The flow can leave the domain"), ", and a state then turns negative", doubt, ":"],
        false => say!("The flow is not shown to stay in the domain{}:", doubt),
    });
    document.list(cut_short(exits.iter().map(exit).collect()));
    if !symbolic.domain.singular.is_empty() {
        let places =
            Line::series(cut_short(symbolic.domain.singular.iter().map(|place| math(equation(place))).collect()), "or");
        document.paragraph(spans!["The equations are undefined where ", places, "; no such point is an equilibrium."]);
    }
    if !symbolic.domain.doubtful.is_empty() {
        let places =
            Line::series(cut_short(symbolic.domain.doubtful.iter().map(|place| math(equation(place))).collect()), "or");
        document.paragraph(say!(
            "Where {}, the equations have values only in special cases, as a power of a negative number has if its \
             exponent is whole. The analysis in symbols leaves those points out.",
            places
        ));
    }
    totals(&mut document, &symbolic.totals);
    document
}

pub(super) fn totals(document: &mut Document, totals: &[NamedTotal]) {
    if !totals.is_empty() {
        document.paragraph(match totals.len() {
            1 => "This total is conserved, so the equilibria and their stability are given for a fixed value of it:",
            _ => {
                "These totals are conserved, so the equilibria and their stability are given for fixed values of them:"
            }
        });
        for total in totals {
            document.remarked(
                Formula::name(&total.name).equals(&total.formula),
                if total.positive { "taken to be positive" } else { "" },
            );
        }
    }
}

fn cut_short(mut lines: Vec<Line>) -> Vec<Line> {
    if lines.len() > MAX_LISTED {
        let rest = lines.split_off(MAX_LISTED - 1).len();
        lines.push(format!("{rest} more").into());
    }
    lines
}

fn exit(ExitFace { state, rate, condition, certain }: &ExitFace) -> Line {
    let (zero, change) = (Formula::name(state).equals(Formula::numeral(0)), Formula::Rate(state.clone()));
    let Some(rate) = rate else { return say!("at {}, {} may have no value.", zero, change) };
    let when = match (condition, certain) {
        (Some(condition), _) => say!("is negative only where {}", condition),
        (None, true) => say!("is never positive"),
        (None, false) => say!("may be negative"),
    };
    say!("at {}, {}, which {}.", zero, change.equals(rate), when)
}

pub fn equilibria(symbolic: &Symbolic) -> Document {
    let mut document = Document::new();
    if !symbolic.ratios.is_empty() {
        document.paragraph("Write");
        define(&mut document, &symbolic.ratios);
    }
    for family in &symbolic.equilibria {
        self::family(&mut document, family);
    }
    if !symbolic.impossible.is_empty() {
        let all = Line::series(symbolic.impossible.iter().map(|name| named(name)), "and");
        document
            .paragraph(spans![all, if symbolic.impossible.len() == 1 { " never exists." } else { " never exist." }]);
    }
    document.paragraph(match (symbolic.complete.is_confirmed(), symbolic.equilibria.is_empty(), symbolic.exceptions.is_empty()) {
        (true, true, true) => "There is no equilibrium in the domain, for any values of the parameters.",
        (true, true, false) => "There is no equilibrium in the domain, except at special values of the parameters:",
        (true, false, true) => "There are no others in the domain, for any values of the parameters.",
        (true, false, false) => "There are no others in the domain, except at special values of the parameters:",
        (false, _, true) if symbolic.solved => "No others were found, but the checker did not confirm that there are none.",
        (false, _, false) if symbolic.solved => "Others were found only at these special values, but the checker did not confirm that there are no more:",
        (false, true, true) => "They were not worked out in symbols.",
        (false, _, true) => "There may be others.",
        (false, _, false) => "There may be others, as at these special values of the parameters:",
    });
    exceptions(&mut document, &symbolic.exceptions);
    document
}

pub(super) fn exceptions(document: &mut Document, all: &[Exception]) {
    let exceptions = all.iter().take(MAX_LISTED).map(exception);
    let more = all.len().saturating_sub(MAX_LISTED);
    document.list(exceptions.chain((more > 0).then(|| say!("{} more, which `--json` has.", more.to_string()).into())));
}

fn exception(exception: &Exception) -> Document {
    let set = |dimension: usize| match dimension {
        1 => "a curve".into(),
        2 => "a surface".into(),
        _ => format!("a continuum of dimension {dimension}"),
    };
    let what = match (exception.dimension, exception.certain) {
        (None, _) => "the general answer may fail".into(),
        (Some(0), true) => "there is a further equilibrium".into(),
        (Some(0), false) => "there may be further equilibria".into(),
        (Some(dimension), true) => format!("there is {} of equilibria", set(dimension)),
        (Some(dimension), false) => format!("there may be {} of equilibria", set(dimension)),
    };
    let face = match Formula::join(exception.absent.iter().map(Formula::name), Connective::Equals) {
        Some(absent) => say!(" with {}", absent.equals(Formula::numeral(0))),
        None => Line::default(),
    };
    let conditions = Line::series(exception.conditions.iter().map(formula_or_pointer), "and");
    let mut item = Document::from(say!("where {}, {}{}.", conditions, what, face));
    define(&mut item, &exception.names);
    item
}

fn formula_or_pointer(formula: &Formula) -> Line {
    if formula.length() <= MAX_FORMULA { math(equation(formula)) } else { say!("a long equation holds (see `--json`)") }
}

pub(super) fn family(document: &mut Document, family: &Family) {
    let formulas = || family.coordinates.iter().filter_map(|c| Some((&c.state, c.formula.as_ref()?)));
    let small = family.coordinates.len() <= MAX_TUPLE;
    let origin = formulas().filter(|(_, formula)| formula.is_zero()).count() == family.coordinates.len();
    let inline = origin
        || small
            && formulas().map(|(_, formula)| formula.length()).sum::<usize>() <= MAX_POINT
            && family
                .coordinates
                .iter()
                .all(|coordinate| coordinate.formula.as_ref().is_some_and(|_| coordinate.explicit));
    let entries = family.coordinates.iter().map(|coordinate| match &coordinate.formula {
        Some(formula) if inline || formula.is_zero() => formula.clone(),
        _ => Formula::name(&coordinate.state),
    });
    let point = match formulas().filter(|(_, formula)| formula.is_zero()).count() {
        _ if small => math(Formula::name(&family.name).equals(Formula::tuple(entries))),
        0 => spans![named(&family.name), " (no state is zero)"],
        absent if absent == family.coordinates.len() => spans![named(&family.name), " (the origin)"],
        _ => spans![named(&family.name), " (the states not given are zero)"],
    };
    let point = spans![lead_in(&family.confirmed), point];
    let unique = family.dimension == 0
        && family.equations.is_empty()
        && family.polynomial.as_ref().is_none_or(|p| p.roots == Roots::One);
    let settled = unique && family.conditions.is_empty();
    let brief = unique && inline && width(&family.conditions) <= 50 && family.names.is_empty();
    let body = document.entry(match () {
        () if settled && inline => spans![point, " always exists."],
        () if settled => spans![point, " always exists, with"],
        () if brief => spans![point, " exists exactly when ", all_of(&family.conditions), "."],
        () if inline => point,
        () => spans![point, if formulas().any(|(_, formula)| !formula.is_zero()) { ", with" } else { "" }],
    });
    for (state, formula) in formulas().filter(|(_, formula)| !inline && !formula.is_zero()) {
        quantity(body, &Quantity { name: state.clone(), formula: Some(formula.clone()), sign: Sign::Open });
    }
    let unknowns = || {
        names(&family.coordinates.iter().filter(|c| c.formula.is_none()).map(|c| c.state.clone()).collect::<Vec<_>>())
    };
    if let Some(polynomial) = &family.polynomial {
        self::polynomial(body, polynomial);
    } else if !family.equations.is_empty() {
        let one = family.coordinates.iter().filter(|coordinate| coordinate.formula.is_none()).count() == 1;
        body.paragraph(spans!["where ", unknowns(), if one { " solves" } else { " solve" }]);
        family.equations.iter().take(MAX_LISTED).for_each(|equation| long_formula(body, equation));
        if family.equations.len() > MAX_LISTED {
            body.paragraph(say!("and {} more, which `--json` has.", (family.equations.len() - MAX_LISTED).to_string()));
        }
    }
    if family.dimension > 0 {
        body.paragraph(match family.equations.is_empty() {
            true => spans!["This is ", strong("a continuum"), ": the equations leave ", unknowns(), " free."],
            false => format!("There are more unknowns than equations, by {}.", family.dimension).into(),
        });
    }
    if !family.conditions.is_empty() && !brief {
        let lead = match &family.polynomial {
            Some(_) if unique => "It exists, and is unique, exactly when",
            _ if unique => "It exists exactly when",
            Some(_) => "Each root gives an equilibrium exactly when",
            None => "Each solution is an equilibrium exactly when",
        };
        conditions(body, lead.into(), &family.conditions);
    }
    let descartes = family.conditions.is_empty()
        && family.polynomial.as_ref().is_some_and(|last| matches!(last.roots, Roots::AtMost { odd: Some(true), .. }));
    body.paragraph(match (family.at_least_one, family.at_most_one) {
        (true, true) => "There is always exactly one such equilibrium.",
        (true, false) if !descartes => "There is always at least one such equilibrium.",
        (false, true) => "There is never more than one such equilibrium.",
        _ => "",
    });
    if !family.names.is_empty() {
        body.paragraph("Here");
        define(body, &family.names);
    }
}

fn polynomial(body: &mut Document, polynomial: &Polynomial) {
    let Polynomial { unknown, compact, written, coefficients, roots, solutions, fold, .. } = polynomial;
    let degree = coefficients.len() - 1;
    if coefficients[1..degree].iter().all(|c| c.sign == Sign::Zero) && !solutions.is_empty() {
        let each = solutions.iter().map(|solution| Formula::name(unknown).equals(solution));
        Formula::join(each, Connective::Or).into_iter().for_each(|either| _ = body.formula(either));
        return;
    }
    let which = match roots {
        Roots::One => "the positive root",
        Roots::AtMost { .. } => "a positive root",
        Roots::Real => "a real root",
    };
    let length: usize = coefficients.iter().map(|c| c.formula.as_ref().map_or(MAX_COEFFICIENTS, Formula::length)).sum();
    let shown = written.as_ref().or(compact.as_ref().filter(|_| length > MAX_COEFFICIENTS));
    let listed = shown.is_none();
    body.paragraph(say!("where {} is {} of", math(unknown), which));
    let terms = coefficients.iter().enumerate().filter(|(_, c)| c.sign != Sign::Zero);
    let sum = terms.map(|(place, c)| term(&c.name, unknown, degree - place)).reduce(|sum, term| sum + term);
    match shown {
        Some(whole) => body.formula(equation(whole)),
        None => body.equation(sum.unwrap_or_else(|| Formula::numeral(0)), Formula::numeral(0)),
    };
    for coefficient in coefficients.iter().filter(|c| listed && c.sign != Sign::Zero) {
        quantity(body, coefficient);
    }
    let marks = coefficients.iter().map(|c| match c.sign {
        Sign::Positive => "+",
        Sign::Negative => "-",
        Sign::Zero => "0",
        _ => "?",
    });
    let signs = code(marks.collect::<Vec<_>>().join(" "));
    let lead = match listed || written.is_some() {
        true => say!("The coefficients have the signs {}", signs),
        false => {
            say!("It has degree {}, and its coefficients (see `--json`) have the signs {}", degree.to_string(), signs)
        }
    };
    body.paragraph(descartes(lead, coefficients, roots));
    if !solutions.is_empty() {
        body.paragraph(if solutions.len() == 1 { "It is" } else { "The roots are" });
        solutions.iter().for_each(|solution| _ = body.equation(unknown, solution));
    }
    if let Some(fold) = fold {
        body.paragraph(spans!["Two roots meet where ", place(fold), "."]);
    }
}

/// What the signs of the coefficients, which `lead` gives, say of the positive roots.
fn descartes(lead: Line, coefficients: &[Quantity], roots: &Roots) -> Line {
    let degree = coefficients.len() - 1;
    let once = |single: bool| if single { ", and exactly one if the signs change only once" } else { "" };
    let number = match *roots {
        Roots::Real => return Line::default(),
        Roots::One if coefficients[0].sign == Sign::Positive && coefficients[degree].sign == Sign::Negative => {
            "is exactly one positive root".into()
        }
        Roots::One => return say!("{}, and Descartes' rule allows no second positive root.", lead),
        Roots::AtMost { count: 1, .. } => "is at most one positive root".into(),
        Roots::AtMost { odd, .. } if degree == 2 && coefficients[0].sign == Sign::Positive => {
            let [a, b, c] = [0, 1, 2].map(|place| Formula::name(&coefficients[place].name));
            let constant = (coefficients[2].sign != Sign::Positive).then(|| has_signs(&c, Signs::POSITIVE));
            let middle = (coefficients[1].sign != Sign::Negative).then(|| has_signs(&b, Signs::NEGATIVE));
            let real = b.pow(Formula::numeral(2)).compared(Signs::POSITIVE, Formula::numeral(4) * a * c.clone());
            let all = Line::join(constant.into_iter().chain(middle).chain([real]), " and ");
            let two = say!("two positive roots exactly when {}", all);
            return match odd {
                Some(false) => say!("{}. There are {}.", lead, two),
                _ => say!(
                    "{}. There is one positive root if {}, and there are {}.",
                    lead,
                    has_signs(c, Signs::NEGATIVE),
                    two
                ),
            };
        }
        Roots::AtMost { count, odd: Some(true), single } => {
            format!("are from 1 to {count} positive roots{}", once(single))
        }
        Roots::AtMost { count, odd: Some(false), .. } => {
            format!("are at most {count} positive roots, and they come in pairs")
        }
        Roots::AtMost { count, odd: None, single } => format!("are at most {count} positive roots{}", once(single)),
    };
    say!("{}, so by Descartes' rule there {}.", lead, number)
}
