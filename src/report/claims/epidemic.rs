//! The steps that use the structure of a compartmental model, in words.

use crate::algebra::{Expr, Signs, Var};
use crate::checker::theorems::{ComparisonRecord, Counts, PartRecord, RootsRecord};
use crate::formula::Formula;
use crate::model::Notation;
use crate::report::{Line, say};

/// In nodes. A longer formula is described, and not written.
const LONGEST: usize = 220;

pub fn comparison(notation: &Notation, step: &ComparisonRecord) -> Line {
    let ComparisonRecord { levels, rates, minors, is_exact, at_threshold } = step;
    let dies_out = levels.iter().all(|(_, level)| level.is_zero());
    let relation = if *is_exact { Signs::ZERO } else { Signs::NON_POSITIVE };
    let obeys = |((state, _), rate): (&(Var, Expr), &Expr)| {
        Formula::call("ddt", [notation.var(*state)]).compared(relation, notation.expr(rate))
    };
    let ends = |(state, level): &(Var, Expr)| {
        notation.var(*state).compared(if dies_out { Signs::ZERO } else { relation }, notation.expr(level))
    };
    let (system, limits) =
        (Line::series(levels.iter().zip(rates).map(obeys), "and"), Line::series(levels.iter().map(ends), "and"));
    if minors.is_empty() && levels.len() == 1 {
        return say!("Then {}, so in the long run {}.", system, limits);
    }
    let sign = |(order, minor): (usize, &Expr)| {
        let signs = if *at_threshold && order + 1 == minors.len() { Signs::NON_NEGATIVE } else { Signs::POSITIVE };
        notation.expr(minor).compared(signs, Formula::numeral(0))
    };
    let reason = match &minors[..] {
        [] => say!("each column of its matrix has a negative sum"),
        _ if minors.iter().any(|minor| minor.size() > LONGEST) => {
            say!("its leading minors have the signs of an M-matrix's")
        }
        _ => say!("elimination leaves {}", Line::series(minors.iter().enumerate().map(sign), "and")),
    };
    match at_threshold {
        false => say!(
            "Comparison: {}. That linear system is cooperative, and stable since {}. So in the long run {}.",
            system,
            reason,
            limits
        ),
        true => say!(
            "Comparison: {}. That linear system is cooperative and irreducible, and does not grow since {}. The total \
             weighted by its left Perron vector falls unless all are zero, so in the long run {}.",
            system,
            reason,
            limits
        ),
    }
}

pub fn forces(notation: &Notation, forces: &[(Var, Expr)]) -> Line {
    let named = |(unknown, value): &(Var, Expr)| notation.var(*unknown).equals(notation.definition(value));
    let names = Line::series(forces.iter().map(|(unknown, _)| notation.var(*unknown)), "and");
    say!(
        "Put {}. With {} held fixed the equations are linear, cooperative and stable, so they have one rest point. It is \
         an equilibrium exactly when it gives the same {} back.",
        Line::series(forces.iter().map(named), "and"),
        names.clone(),
        names
    )
}

pub fn roots(notation: &Notation, RootsRecord { unknown, coefficients, signs, counts }: &RootsRecord) -> Line {
    let letter = notation.coefficient_stem();
    let name = |power: usize| Formula::name(format!("{letter}_{power}"));
    let term = |power: usize| match power {
        0 => name(0),
        1 => name(1) * notation.var(*unknown),
        _ => name(power) * notation.var(*unknown).pow(Formula::numeral(power)),
    };
    let polynomial = (0..coefficients.len()).rev().map(term).reduce(|sum, term| sum + term).unwrap_or_else(|| name(0));
    let known = |(power, signs): (usize, &Signs)| {
        let quantity = match coefficients.get(power) {
            Some(value) if value.size() <= LONGEST => name(power).equals(notation.expr(value)),
            Some(_) => name(power),
            None => name(1).pow(Formula::numeral(2)) - Formula::numeral(4) * name(0) * name(2),
        };
        (*signs != Signs::ANY).then(|| quantity.compared(*signs, Formula::numeral(0)))
    };
    say!(
        "That leaves {}, with {}. By Descartes' rule it has {}.",
        polynomial.compared(Signs::ZERO, Formula::numeral(0)),
        Line::series(signs.iter().enumerate().filter_map(known), "and"),
        positive_roots(*counts)
    )
}

fn positive_roots(counts: Counts) -> String {
    match Vec::from_iter(counts.members())[..] {
        [0, ..] if !counts.is_finite() => "any number of positive roots".into(),
        _ if !counts.is_finite() => "a positive root".into(),
        [] | [0] => "no positive root".into(),
        [1] => "exactly one positive root".into(),
        [only] => format!("exactly {only} positive roots"),
        [0, 1] => "at most one positive root".into(),
        [0, .., most] => format!("at most {most} positive roots"),
        [least, .., most] => format!("{least} to {most} positive roots"),
    }
}

pub fn matrix_tree(notation: &Notation, parts: &[PartRecord]) -> Vec<Line> {
    let (letter, gap, ratio) =
        (notation.free_stem(&["V", "L", "W", "U"]), notation.free_letter("GHK"), notation.free_letter("uqz"));
    let name = |letter: &str, part: usize| Formula::name(format!("{letter}_{}", part + 1));
    let at = |ratio: &Expr| Formula::call(&gap, [notation.expr(ratio)]);
    let (u, one) = (Formula::name(ratio), Formula::numeral(1));
    let definition = Formula::call(&gap, [u.clone()]).equals(u.clone() - one - Formula::call("ln", [u]));
    let mut lines = vec![say!("Put {}, which is never negative.", definition)];
    for (place, PartRecord { function, ratio, inflows }) in parts.iter().enumerate() {
        let passed = inflows.iter().map(|(flow, from)| notation.expr(flow) * (at(from) - at(ratio)));
        let passed = passed.reduce(|sum, term| sum + term).unwrap_or_else(|| Formula::numeral(0));
        let change = Formula::call("ddt", [name(&letter, place)]).compared(Signs::NON_POSITIVE, passed);
        lines.push(say!("{} obeys {}.", name(&letter, place).equals(notation.expr(function)), change));
    }
    lines.push(say!(
        "Those flows link every part to every other, so the matrix-tree theorem gives positive weights under which they \
         cancel (Guo, Li and Shuai). The weighted sum is a Lyapunov function, whose derivative is zero only where each \
         inequality is an equation."
    ));
    lines
}
