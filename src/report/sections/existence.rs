//! The domain and the equilibria, in symbols.

use super::stability::names;
use crate::analysis::symbolic::{
    Abbreviation, Condition, Exception, ExitFace, Family, MAX_FORMULA, NamedTotal, Polynomial, Quantity, Roots, Sign,
    Symbolic, Threshold,
};
use crate::report::{Document, Line, math, prose, spans, strong, warning};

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
    document.paragraph(match exits.iter().any(|exit| exit.certain) {
        _ if !symbolic.domain.bounded_below => "Every state is real, so the domain is the whole space.".into(),
        _ if exits.is_empty() => "The flow never points out of the domain: no state falls where it is zero.".into(),
        true => spans![warning("The flow can leave the domain"), ", and a state then turns negative:"],
        false => Line::from("The flow is not shown to stay in the domain:"),
    });
    document.list(cut_short(exits.iter().map(exit).collect()));
    if !symbolic.domain.singular.is_empty() {
        let places =
            Line::series(cut_short(symbolic.domain.singular.iter().map(|place| equation(place)).collect()), "or");
        document.paragraph(spans!["The equations are undefined where ", places, "; no such point is an equilibrium."]);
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
                format!("{} = {}", total.name, total.formula),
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
    let Some(rate) = rate else { return prose(format!("at ${state} = 0$, ${state}'$ may have no value.")) };
    let when = match (condition, certain) {
        (Some(condition), _) => format!("is negative only where ${condition}$"),
        (None, true) => "is never positive".into(),
        (None, false) => "may be negative".into(),
    };
    prose(format!("at ${state} = 0$, ${state}' = {rate}$, which {when}."))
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
        let all = Line::series(symbolic.impossible.iter().map(math), "and");
        document
            .paragraph(spans![all, if symbolic.impossible.len() == 1 { " never exists." } else { " never exist." }]);
    }
    document.paragraph(match (symbolic.complete, symbolic.equilibria.is_empty(), symbolic.exceptions.is_empty()) {
        (true, true, true) => "There is no equilibrium in the domain, for any values of the parameters.",
        (true, true, false) => "There is no equilibrium in the domain, except at special values of the parameters:",
        (true, false, true) => "There are no others in the domain, for any values of the parameters.",
        (true, false, false) => "There are no others in the domain, except at special values of the parameters:",
        (false, true, true) => "They were not worked out in symbols.",
        (false, _, true) => "There may be others.",
        (false, _, false) => "There may be others, as at these special values of the parameters:",
    });
    let exceptions = symbolic.exceptions.iter().take(MAX_LISTED).map(exception);
    let more = symbolic.exceptions.len().saturating_sub(MAX_LISTED);
    document.list(exceptions.chain((more > 0).then(|| prose(format!("{more} more, which `--json` has.")).into())));
    document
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
    let face = if exception.absent.is_empty() {
        String::new()
    } else {
        format!(" with ${} = 0$", exception.absent.join(" = "))
    };
    let conditions = Line::series(exception.conditions.iter().map(|text| formula_or_pointer(text)), "and");
    let mut item = Document::from(spans!["where ", conditions, prose(format!(", {what}{face}."))]);
    define(&mut item, &exception.names);
    item
}

/// With `=` for the language's `==`.
pub(super) fn equation(text: &str) -> Line {
    math(text.replace("==", "="))
}

fn formula_or_pointer(text: &str) -> Line {
    if text.len() <= MAX_FORMULA { equation(text) } else { prose("a long equation holds (see `--json`)") }
}

pub(super) fn family(document: &mut Document, family: &Family) {
    let formulas = || family.coordinates.iter().filter_map(|c| Some((&c.state, c.formula.as_ref()?)));
    let small = family.coordinates.len() <= MAX_TUPLE;
    let origin = formulas().filter(|(_, formula)| *formula == "0").count() == family.coordinates.len();
    let inline = origin
        || small
            && formulas().map(|(_, formula)| formula.len()).sum::<usize>() <= MAX_POINT
            && family
                .coordinates
                .iter()
                .all(|coordinate| coordinate.formula.as_ref().is_some_and(|_| coordinate.explicit));
    let entries = family.coordinates.iter().map(|coordinate| match &coordinate.formula {
        Some(formula) if inline || formula == "0" => formula.as_str(),
        _ => &coordinate.state,
    });
    let point = match formulas().filter(|(_, formula)| *formula == "0").count() {
        _ if small => math(format!("{} = ({})", family.name, entries.collect::<Vec<_>>().join(", "))),
        0 => spans![math(&family.name), " (no state is zero)"],
        absent if absent == family.coordinates.len() => spans![math(&family.name), " (the origin)"],
        _ => spans![math(&family.name), " (the states not given are zero)"],
    };
    let unique = family.dimension == 0
        && family.equations.is_empty()
        && family.polynomial.as_ref().is_none_or(|p| p.roots == Roots::One);
    let settled = unique && family.conditions.is_empty();
    let brief = unique
        && inline
        && family.conditions.iter().map(|c| c.text.len() + 5).sum::<usize>() <= 50
        && family.names.is_empty();
    let body = document.entry(match () {
        () if settled && inline => spans![point, " always exists."],
        () if settled => spans![point, " always exists, with"],
        () if brief => spans![point, " exists exactly when ", all_of(&family.conditions), "."],
        () if inline => point,
        () => spans![point, if formulas().any(|(_, formula)| formula != "0") { ", with" } else { "" }],
    });
    for (state, formula) in formulas().filter(|(_, formula)| !inline && *formula != "0") {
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
            body.prose(format!("and {} more, which `--json` has.", family.equations.len() - MAX_LISTED));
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
    let Polynomial { unknown, compact, written, coefficients, roots, solutions, fold } = polynomial;
    let degree = coefficients.len() - 1;
    if coefficients[1..degree].iter().all(|c| c.sign == Sign::Zero) && !solutions.is_empty() {
        body.formula(
            solutions.iter().map(|solution| format!("{unknown} = {solution}")).collect::<Vec<_>>().join(" or "),
        );
        return;
    }
    let which = match roots {
        Roots::One => "the positive root",
        Roots::AtMost { .. } => "a positive root",
        Roots::Real => "a real root",
    };
    let term = |(place, c): (usize, &Quantity)| match degree - place {
        _ if c.sign == Sign::Zero => None,
        0 => Some(c.name.clone()),
        1 => Some(format!("{}*{unknown}", c.name)),
        power => Some(format!("{}*{unknown}^{power}", c.name)),
    };
    let length: usize = coefficients.iter().map(|c| c.formula.as_ref().map_or(MAX_COEFFICIENTS, String::len)).sum();
    let shown = written.as_ref().or(compact.as_ref().filter(|_| length > MAX_COEFFICIENTS));
    let listed = shown.is_none();
    body.prose(format!("where ${unknown}$ is {which} of"));
    match shown {
        Some(whole) => body.formula(whole.replace("==", "=")),
        None => body.formula(coefficients.iter().enumerate().filter_map(term).collect::<Vec<_>>().join(" + ") + " = 0"),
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
    let signs = format!("`{}`", marks.collect::<Vec<_>>().join(" "));
    let lead = match listed || written.is_some() {
        true => format!("The coefficients have the signs {signs}"),
        false => format!("It has degree {degree}, and its coefficients (see `--json`) have the signs {signs}"),
    };
    let once = |single: bool| if single { ", and exactly one if the signs change only once" } else { "" };
    body.prose(match *roots {
        Roots::Real => String::new(),
        Roots::One if coefficients[0].sign == Sign::Positive && coefficients[degree].sign == Sign::Negative => {
            format!("{lead}, so by Descartes' rule there is exactly one positive root.")
        }
        Roots::One => format!("{lead}, and Descartes' rule allows no second positive root."),
        Roots::AtMost { count: 1, .. } => format!("{lead}, so by Descartes' rule there is at most one positive root."),
        Roots::AtMost { odd, .. } if degree == 2 && coefficients[0].sign == Sign::Positive => {
            let [a, b, c] = [0, 1, 2].map(|place| &coefficients[place].name);
            let constant =
                if coefficients[2].sign == Sign::Positive { String::new() } else { format!("${c} > 0$ and ") };
            let middle = if coefficients[1].sign == Sign::Negative { String::new() } else { format!("${b} < 0$ and ") };
            let two = format!("two positive roots exactly when {constant}{middle}${b}^2 > 4*{a}*{c}$");
            match odd {
                Some(false) => format!("{lead}. There are {two}."),
                _ => format!("{lead}. There is one positive root if ${c} < 0$, and there are {two}."),
            }
        }
        Roots::AtMost { count, odd: Some(true), single } => {
            format!("{lead}, so by Descartes' rule there are from 1 to {count} positive roots{}.", once(single))
        }
        Roots::AtMost { count, odd: Some(false), .. } => {
            format!("{lead}, so by Descartes' rule there are at most {count} positive roots, and they come in pairs.")
        }
        Roots::AtMost { count, odd: None, single } => {
            format!("{lead}, so by Descartes' rule there are at most {count} positive roots{}.", once(single))
        }
    });
    if !solutions.is_empty() {
        body.paragraph(if solutions.len() == 1 { "It is" } else { "The roots are" });
        solutions.iter().for_each(|solution| _ = body.equation(unknown, solution));
    }
    if let Some(fold) = fold {
        body.paragraph(spans!["Two roots meet in a fold where ", place(fold), "."]);
    }
}

/// Where a threshold lies, and what else it needs.
pub(super) fn place(threshold: &Threshold) -> Line {
    let provided = Line::series(threshold.provided.iter().map(math), "and");
    let place = match &threshold.solved {
        Some(solved) if threshold.named => spans![equation(&threshold.equation), ", that is ", equation(solved)],
        solved => equation(solved.as_ref().unwrap_or(&threshold.equation)),
    };
    spans![place, if provided.is_empty() { "" } else { ", provided that " }, provided]
}

pub(super) fn all_of(conditions: &[Condition]) -> Line {
    Line::series(conditions.iter().map(|condition| math(&condition.text)), "and")
}

/// In the sentence if they are short, and otherwise one to a line.
pub(super) fn conditions(body: &mut Document, lead: Line, conditions: &[Condition]) {
    if conditions.iter().map(|condition| condition.text.len() + 5).sum::<usize>() <= 60 {
        body.paragraph(spans![lead, " ", all_of(conditions), "."]);
    } else {
        body.paragraph(lead);
        conditions.iter().for_each(|condition| long_formula(body, &condition.text));
    }
}

pub(super) fn define(body: &mut Document, all: &[Abbreviation]) {
    for Abbreviation { name, formula } in all {
        quantity(body, &Quantity { name: name.clone(), formula: Some(formula.clone()), sign: Sign::Open });
    }
}

pub(super) fn sign_word(sign: Sign) -> &'static str {
    match sign {
        Sign::Positive => "positive",
        Sign::Negative => "negative",
        Sign::NonNegative => "never negative",
        Sign::NonPositive => "never positive",
        Sign::Zero | Sign::Open => "",
    }
}

pub(super) fn quantity(body: &mut Document, Quantity { name, formula, sign }: &Quantity) {
    let aside = |what: &str| {
        prose([sign_word(*sign), what].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; "))
    };
    match formula {
        Some(formula) if formula.len() <= MAX_FORMULA => body.remarked(format!("{name} = {formula}"), sign_word(*sign)),
        Some(_) => body.remarked(name, aside("long: see `--json`")),
        None => body.remarked(name, aside("too long to write")),
    };
}

fn long_formula(body: &mut Document, text: &str) {
    match text.len() <= 2 * MAX_FORMULA {
        true => body.formula(text.replace("==", "=")),
        false => body.prose("(a long formula: see `--json`)"),
    };
}
