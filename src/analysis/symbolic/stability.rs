//! The Routh-Hurwitz conditions at an equilibrium, in the form of Liénard and Chipart, less those that always hold.

use super::branch::FaceSolution;
use super::family::{condition, cost};
use super::jacobian::Linearisation;
use super::judge::{SignContext, Test};
use super::spectrum::{FactorKind, LONG, Measure, SpectralFactor, Spectrum};
use super::thresholds::thresholds;
use super::writer::Simplifier;
use super::{Condition, Factor, LinearStability, Quantity, Roots, Slope, StabilityClass};
use crate::algebra::{Frac, Signs, Var};

/// Beyond this many open conditions, none is tested against the others.
const MAX_COMPARED: usize = 6;

/// One of the conditions for stability.
pub struct Requirement<'p> {
    pub piece: &'p SpectralFactor,
    pub measure: &'p Measure,
    pub signs: Signs,
    /// The same without the factors of known sign, if that is short enough to state.
    pub test: Option<Test>,
    pub condition: Condition,
}

/// The wanted sign of each measure that Liénard and Chipart's criterion uses.
pub fn criterion(piece: &SpectralFactor) -> Vec<(&Measure, Signs)> {
    let degree = piece.coefficients.len();
    if piece.shape == FactorKind::Eigenvalue {
        return vec![(&piece.coefficients[0], Signs::NEGATIVE)];
    }
    let coefficients = (1..=degree).filter(|&k| k % 2 == 1 || k == degree).map(|k| &piece.coefficients[k - 1]);
    let determinants = (2..degree).filter(|order| (degree - order) % 2 == 1).map(|order| &piece.hurwitz[order - 2]);
    coefficients.chain(determinants).map(|measure| (measure, Signs::POSITIVE)).collect()
}

pub fn requirement<'p>(
    writer: &Simplifier,
    judge: &SignContext,
    piece: &'p SpectralFactor,
    measure: &'p Measure,
    signs: Signs,
) -> Requirement<'p> {
    let short = measure
        .forms
        .iter()
        .filter(|form| judge.simplified(&Test { value: (*form).clone(), signs }).value.size() <= 40);
    let mut tests: Vec<Test> = short.map(|form| judge.simplified(&Test { value: form.clone(), signs })).collect();
    let length =
        |test: &Test| cost(writer, &test.value) * if writer.field.has_states(&test.value) { 1.0 } else { 0.35 };
    tests.sort_by(|a, b| length(a).total_cmp(&length(b)));
    let test = tests.first().map(|test| judge.decided(test)).filter(|test| length(test) <= 0.5 * LONG);
    // A factor that has a name of its own says no more than the measure's name does.
    let test = test.filter(|test| {
        test.value.size() <= 3 || cost(writer, &test.value) > 1.0 || !writer.field.has_states(&test.value)
    });
    let named =
        || Condition { text: format!("{} {} 0", measure.name, signs.operator()), value: measure.expr.clone(), signs };
    Requirement {
        piece,
        measure,
        signs,
        condition: test.as_ref().map_or_else(named, |test| condition(writer, test)),
        test,
    }
}

/// The error is the size of a block that is too large.
pub fn stability(writer: &Simplifier, branch: &FaceSolution, linear: &Linearisation) -> Result<LinearStability, usize> {
    let (model, judge) = (writer.field.model, &branch.judge);
    let names = |states: &[Var]| states.iter().map(|&state| model.name(state).to_string()).collect();
    let jacobian =
        linear.entries.iter().map(|row| row.iter().map(|entry| entry.form(writer).text()).collect()).collect();
    let pieces = Spectrum { writer, branch, linear }.pieces()?;
    let quantity =
        |a: &Measure| Quantity { name: a.name.clone(), formula: a.text(writer, branch), sign: a.signs.into() };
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
    if let Some(because) = pieces.iter().find_map(|piece| obstacle(piece, linear, |signs| signs == Signs::NEGATIVE)) {
        verdict = StabilityClass::Unstable { because };
    } else {
        for piece in &pieces {
            let neutral = piece.coefficients.len() <= 2
                && !matches!(piece.shape, FactorKind::Cooperative(_))
                && criterion(piece).iter().all(|(a, s)| [Signs::ZERO, *s].contains(&a.signs));
            match obstacle(piece, linear, |signs| signs.within(Signs::NON_POSITIVE)) {
                Some(because) if neutral && !matches!(verdict, StabilityClass::Never { .. }) => {
                    verdict = StabilityClass::Neutral { because }
                }
                Some(because) => verdict = StabilityClass::Never { because: Some(because) },
                None => {
                    let wanted = criterion(piece).into_iter().filter(|(measure, signs)| measure.signs != *signs);
                    open.extend(wanted.map(|(measure, signs)| requirement(writer, judge, piece, measure, signs)));
                }
            }
        }
        let comparable = open.len() <= MAX_COMPARED && open.iter().all(|r| r.piece.coefficients.len() <= 4);
        if verdict == StabilityClass::Always
            && comparable
            && open.len() > 1
            && assuming(judge, open.iter()).is_impossible()
        {
            verdict = StabilityClass::Never { because: None };
        } else if comparable {
            drop_implied(judge, &mut open);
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
        thresholds: if verdict == StabilityClass::When { thresholds(writer, branch, &open) } else { Vec::new() },
        slope: open.iter().find_map(|requirement| slope(branch, requirement)),
        verdict,
        conditions: open.into_iter().map(|requirement| requirement.condition).collect(),
        names: writer.take_names(),
    })
}

/// A measure whose sign, turned so that stability needs it positive, is `wrong`. Every coefficient and every Hurwitz
/// determinant is positive when all roots lie left of the axis, and by continuity none is negative unless one lies right.
fn obstacle(piece: &SpectralFactor, linear: &Linearisation, wrong: impl Fn(Signs) -> bool) -> Option<String> {
    let says = |name: &str, signs: Signs| format!("{name} {} 0", signs.operator());
    match &piece.coefficients[..] {
        [eigenvalue] if piece.shape == FactorKind::Eigenvalue => {
            wrong(-eigenvalue.signs).then(|| says(&eigenvalue.name, eigenvalue.signs))
        }
        [.., last]
            if wrong(last.signs) && piece.shape != FactorKind::Part && piece.states.len() == linear.states.len() =>
        {
            Some(says("det(J)", if piece.states.len().is_multiple_of(2) { last.signs } else { -last.signs }))
        }
        all => all.iter().rev().chain(&piece.hurwitz).find(|a| wrong(a.signs)).map(|a| says(&a.name, a.signs)),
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
        .map(|signs| branch.judge.assuming(&[Test { value: derivative.clone(), signs }]));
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

pub fn assuming<'a, 'r, 'p: 'r>(
    judge: &SignContext<'a>,
    requirements: impl Iterator<Item = &'r Requirement<'p>>,
) -> SignContext<'a> {
    let mut judge = judge.clone();
    for requirement in requirements {
        match &requirement.test {
            Some(test) => judge = judge.assuming(std::slice::from_ref(test)),
            None => judge.suppose(&requirement.measure.expr, requirement.signs),
        }
    }
    judge
}

/// Drops each condition that follows from the others, the longest first.
fn drop_implied(judge: &SignContext, open: &mut Vec<Requirement>) {
    let mut order: Vec<(usize, String)> =
        open.iter().map(|r| (r.condition.value.size(), r.measure.name.clone())).collect();
    order.sort_by(|a, b| b.cmp(a));
    for (_, name) in order {
        let Some(place) = open.iter().position(|requirement| requirement.measure.name == name) else { continue };
        let others = assuming(judge, open.iter().filter(|requirement| requirement.measure.name != name));
        let implied = match &open[place] {
            Requirement { test: Some(test), .. } if open.len() == 1 => judge.evident(&test.value).within(test.signs),
            _ if open.len() == 1 => false,
            Requirement { test: Some(test), .. } => others.holds(test),
            Requirement { measure, signs, .. } => others.shows(&measure.expr, *signs),
        };
        if implied {
            open.remove(place);
        }
    }
}
