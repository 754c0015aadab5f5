//! The Routh-Hurwitz conditions at an equilibrium, in the form of Liénard and Chipart, less those that always hold.

use super::criterion::{Requirement, assuming, criterion, requirement};
use super::jacobian::Linearisation;
use super::spectrum::{FactorKind, Measure, SpectralFactor, Spectrum};
use super::thresholds::thresholds;
use crate::algebra::{Frac, Signs, Sort, Var};
use crate::analysis::symbolic::equilibria::solution::FaceSolution;
use crate::analysis::symbolic::results::{
    Condition, Confirmation, Factor, LinearStability, Quantity, Roots, Slope, StabilityClass,
};
use crate::analysis::symbolic::signs::{SignContext, Test};
use crate::analysis::symbolic::writing::Simplifier;
use crate::formula::Formula;

/// Beyond this many open conditions, none is tested against the others.
const MAX_COMPARED: usize = 6;

/// The error is the size of a block that is too large.
pub fn stability(
    simplifier: &Simplifier,
    branch: &FaceSolution,
    linear: &Linearisation,
) -> Result<LinearStability, usize> {
    let (model, context) = (simplifier.field.model, &branch.context);
    let names = |states: &[Var]| states.iter().map(|&state| model.name(state).to_string()).collect();
    let jacobian =
        linear.entries.iter().map(|row| row.iter().map(|entry| entry.form(simplifier).formula()).collect()).collect();
    let pieces = Spectrum { simplifier, branch, linear }.pieces()?;
    let quantity =
        |a: &Measure| Quantity { name: a.name.clone(), formula: a.formula(simplifier, branch), sign: a.signs.into() };
    let factor = |piece: &SpectralFactor| {
        let (eigenvalue, coefficients) = match &piece.coefficients[..] {
            [only] if piece.shape == FactorKind::Eigenvalue => (Some(quantity(only)), Vec::new()),
            all => (None, all.iter().map(quantity).collect()),
        };
        let hurwitz = piece.hurwitz.iter().skip(usize::from(piece.coefficients.len() == 4)).map(quantity).collect();
        let stable_without =
            if let FactorKind::Cooperative(state) = piece.shape { Some(model.name(state).into()) } else { None };
        Factor {
            states: names(&piece.states),
            multiplicity: piece.multiplicity,
            eigenvalue,
            stable_without,
            coefficients,
            hurwitz,
        }
    };
    let factors = pieces.iter().map(factor).collect();

    let (mut verdict, mut open) = (StabilityClass::Always, Vec::new());
    if let Some((because, by_determinant)) =
        pieces.iter().find_map(|piece| obstacle(piece, linear, |signs| signs == Signs::NEGATIVE))
    {
        verdict = StabilityClass::Unstable { because, by_determinant };
    } else {
        for piece in &pieces {
            let neutral = piece.coefficients.len() <= 2
                && !matches!(piece.shape, FactorKind::Cooperative(_))
                && criterion(piece).iter().all(|(a, s)| [Signs::ZERO, *s].contains(&a.signs));
            match obstacle(piece, linear, |signs| signs.within(Signs::NON_POSITIVE)) {
                Some((because, _)) if neutral && !matches!(verdict, StabilityClass::Never { .. }) => {
                    verdict = StabilityClass::Neutral { because }
                }
                Some((because, _)) => verdict = StabilityClass::Never { because: Some(because) },
                None => {
                    let wanted = criterion(piece).into_iter().filter(|(measure, signs)| measure.signs != *signs);
                    open.extend(wanted.map(|(measure, signs)| requirement(simplifier, context, piece, measure, signs)));
                }
            }
        }
        let comparable = open.len() <= MAX_COMPARED && open.iter().all(|r| r.piece.coefficients.len() <= 4);
        if verdict == StabilityClass::Always
            && comparable
            && open.len() > 1
            && assuming(context, open.iter()).is_impossible()
        {
            verdict = StabilityClass::Never { because: None };
        } else if comparable {
            drop_implied(context, &mut open);
        }
    }
    match verdict {
        StabilityClass::Always if !open.is_empty() => verdict = StabilityClass::When,
        StabilityClass::Never { because: Some(_) } => open.clear(),
        _ => {}
    }
    Ok(LinearStability {
        states: names(&linear.states),
        reduced: linear.states.len() < model.dimension(),
        jacobian,
        factors,
        thresholds: if verdict == StabilityClass::When { thresholds(simplifier, branch, &open) } else { Vec::new() },
        slope: open.iter().find_map(|requirement| slope(branch, requirement)),
        verdict,
        by_function: None,
        confirmed: Confirmation::default(),
        formulas_confirmed: Confirmation::default(),
        conditions: open.into_iter().map(|requirement| requirement.condition).collect(),
        names: simplifier.take_names(),
    })
}

/// A measure whose sign, turned so that stability needs it positive, is `wrong`. Every coefficient and every Hurwitz
/// determinant is positive when all roots lie left of the axis, and by continuity none is negative unless one lies right.
/// The flag says that it is the determinant of the whole Jacobian.
fn obstacle(
    piece: &SpectralFactor,
    linear: &Linearisation,
    wrong: impl Fn(Signs) -> bool,
) -> Option<(Condition, bool)> {
    match &piece.coefficients[..] {
        [eigenvalue] if piece.shape == FactorKind::Eigenvalue => {
            wrong(-eigenvalue.signs).then(|| (eigenvalue.has(eigenvalue.signs), false))
        }
        [.., last]
            if wrong(last.signs) && piece.shape != FactorKind::Part && piece.states.len() == linear.states.len() =>
        {
            let signs = if piece.states.len().is_multiple_of(2) { last.signs } else { -last.signs };
            let formula = Formula::call("det", ["J".into()]).compared(signs, Formula::numeral(0));
            Some((Condition { formula, ..last.has(last.signs) }, true))
        }
        all => all.iter().rev().chain(&piece.hurwitz).find(|a| wrong(a.signs)).map(|a| (a.has(a.signs), false)),
    }
}

/// Whether the last coefficient of a factor changes sign from each root of the branch's polynomial to the next.
fn slope(branch: &FaceSolution, Requirement { piece, measure, signs, .. }: &Requirement) -> Option<Slope> {
    let counted =
        branch.counted.as_ref().filter(|counted| counted.roots != Roots::One && counted.coefficients.len() <= 6)?;
    if piece.coefficients.last()?.name != measure.name || piece.coefficients.len() > 4 {
        return None;
    }
    let unknown = Frac::var(counted.unknown);
    let derivative =
        counted.coefficients.iter().rev().fold(Frac::default(), |sum, c| sum * &unknown + c).diff(counted.unknown);
    let sides = [Signs::POSITIVE, Signs::NEGATIVE]
        .map(|signs| branch.context.assuming(&[Test { value: derivative.clone(), signs }]));
    let follows = |wanted: Signs| {
        let both = || sides.iter().zip([wanted, -wanted]);
        both().all(|(side, sign)| side.seen(&measure.expr) == sign)
            && both().all(|(side, sign)| side.shows(&measure.expr, sign))
    };
    [true, false]
        .into_iter()
        .find(|&rising| follows(if rising { *signs } else { -*signs }))
        .map(|rising| Slope { name: measure.name.clone(), rising })
}

/// Drops each condition that follows from the others, the longest first.
fn drop_implied(context: &SignContext, open: &mut Vec<Requirement>) {
    let mut order: Vec<(usize, String)> =
        open.iter().map(|r| (r.condition.value.size(), r.measure.name.clone())).collect();
    order.order_by(|a, b| b.cmp(a));
    for (_, name) in order {
        let Some(place) = open.iter().position(|requirement| requirement.measure.name == name) else { continue };
        let others = assuming(context, open.iter().filter(|requirement| requirement.measure.name != name));
        let implied = match &open[place] {
            Requirement { test: Some(test), .. } if open.len() == 1 => context.evident(&test.value).within(test.signs),
            _ if open.len() == 1 => false,
            Requirement { test: Some(test), .. } => others.holds(test),
            Requirement { measure, signs, .. } => others.shows(&measure.expr, *signs),
        };
        if implied {
            open.remove(place);
        }
    }
}
