//! The statements about which equilibria there are.

use super::claim::Topic;
use super::confirmer::{Confirmer, Context, all, equal, has_signs, of};
use super::subject::{LocalNames, Subject, statable};
use crate::algebra::{Signs, Sort, Var};
use crate::analysis::symbolic::{Exception, Family, Polynomial, Roots, Sign, Symbolic};
use crate::checker::confirmed::Confirmed;
use crate::checker::proof::most_sign_changes;
use crate::formula::{Connective, Formula};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// How many parts of the boundary may resist a proof that they are empty, and be cut in two.
const MAX_CUTS: usize = 12;

/// Speaks of each equilibrium of the family.
pub fn members(subject: &Subject, family: &Family) -> Context {
    let on_face = on_face(subject, &family.face, &family.name);
    let own = if family.alone { Vec::new() } else { description(subject, family) };
    on_face.with(own.iter().map(|formula| subject.at(subject.face(&family.face), formula, &LocalNames::default())))
}

/// Speaks of each equilibrium of a face that has the given totals.
fn on_face(subject: &Subject, face: &[Signs], label: &str) -> Context {
    let at = subject.face(face);
    let given = subject.levels().iter().map(|level| subject.at(at, level, &LocalNames::default())).collect();
    Context { at: Some(at), given, ..Context::about(label) }
}

/// Its coordinates and its equations, in the states.
fn description(subject: &Subject, family: &Family) -> Vec<Formula> {
    let present = family.coordinates.iter().zip(&family.face).filter(|(_, signs)| **signs != Signs::ZERO);
    let coordinates =
        present.filter_map(|(coordinate, _)| Some(equal(&coordinate.state, coordinate.formula.as_ref()?)));
    let is_strict =
        |last: &&Polynomial| last.not_zero && last.coefficients.len() == 3 && last.coefficients[1].sign == Sign::Zero;
    let apart = family.polynomial.iter().filter(is_strict).map(|last| has_signs(&last.unknown, Signs::NON_ZERO));
    coordinates.chain(equations(subject, family)).chain(apart).collect()
}

fn equations(subject: &Subject, family: &Family) -> Vec<Formula> {
    match &family.polynomial {
        Some(last) => vec![has_signs(polynomial(subject, family, last), Signs::ZERO)],
        None => family.equations.iter().map(statable).collect(),
    }
}

/// The formula of each coefficient, by its name.
fn coefficients(last: &Polynomial) -> LocalNames {
    last.coefficients.iter().filter_map(|c| Some((Formula::name(&c.name), c.formula.clone()?))).collect()
}

pub fn polynomial(subject: &Subject, family: &Family, last: &Polynomial) -> Formula {
    let printed: Option<Vec<&Formula>> = last.coefficients.iter().rev().map(|c| c.formula.as_ref()).collect();
    let term = |(power, c): (usize, &Formula)| match power {
        0 => c.clone(),
        _ if *c == Formula::numeral(1) => Formula::name(&last.unknown).pow(Formula::numeral(power)),
        1 => c.clone() * Formula::name(&last.unknown),
        _ => c.clone() * Formula::name(&last.unknown).pow(Formula::numeral(power)),
    };
    let sum = printed.and_then(|all| {
        all.into_iter().enumerate().rev().filter(|(_, c)| !c.is_zero()).map(term).reduce(|sum, term| sum + term)
    });
    sum.unwrap_or_else(|| subject.expanded(&family.residuals[0]))
}

/// That none of the exceptions of a face applies.
fn in_general<'e>(exceptions: &'e [Exception], face: &'e [Signs]) -> impl Iterator<Item = Formula> + 'e {
    let own = exceptions.iter().filter(move |exception| exception.face == face);
    own.filter_map(|exception| Some(all(exception.conditions.iter().map(statable))?.negation()))
}

/// With each state that has a formula replaced by it. `done` has the names that were replaced before.
fn in_unknowns(
    subject: &Subject,
    family: &Family,
    formula: &Formula,
    done: &RefCell<FxHashMap<Formula, Formula>>,
) -> Formula {
    let is_solved = |state: &Var| subject.model.is_state(*state) && family.coordinates[state.index()].formula.is_some();
    subject.anywhere(formula).substituted(&|part| {
        let value = subject.varying(part).filter(|value| value.vars().iter().any(is_solved))?;
        if !done.borrow().contains_key(part) {
            let written = value.as_var().and_then(|state| family.coordinates[state.index()].formula.clone());
            let whole = in_unknowns(subject, family, &written.unwrap_or_else(|| subject.expanded(value)), done);
            done.borrow_mut().insert(part.clone(), statable(&whole));
        }
        done.borrow().get(part).cloned()
    })
}

/// That there is an equilibrium with these coordinates, for any positive value of each state that has none.
fn some_at(subject: &Subject, face: &[Signs], point: &[Option<Formula>]) -> (Vec<Formula>, Formula) {
    let (at, none) = (subject.face(face), LocalNames::default());
    let present = || subject.model.states().filter(|state| face[state.index()] != Signs::ZERO);
    let coordinate = |state: Var| {
        let value = point[state.index()].as_ref().map_or(subject.state(state), |value| subject.at(at, value, &none));
        equal(Formula::at(subject.name_of(at), subject.state(state)), value)
    };
    let levels = subject.levels().into_iter().map(|level| subject.at(at, &level, &none));
    let found = match all(levels.chain(present().map(coordinate))) {
        Some(body) => {
            Formula::Binder { name: "some", subject: Box::new(subject.name_of(at).into()), body: Box::new(body) }
        }
        None => of("exists", subject.name_of(at)),
    };
    let free = present().filter(|state| point[state.index()].is_none() && face[state.index()] == Signs::POSITIVE);
    (free.map(|state| has_signs(subject.state(state), Signs::POSITIVE)).collect(), found)
}

/// Gives what shows that it is the only family on its face, if it is meant to be.
pub fn confirm_family(
    confirmer: &mut Confirmer,
    family: &mut Family,
    exceptions: &[Exception],
) -> Vec<Option<Confirmed>> {
    let (subject, none) = (confirmer.subject, LocalNames::default());
    let (at, there, anywhere) = (subject.face(&family.face), members(subject, family), Context::about(&family.name));
    let conditions = || family.conditions.iter().map(|condition| &condition.formula);

    let described =
        all(description(subject, family)).filter(|_| family.alone).map(|formula| subject.at(at, &formula, &none));
    let covers = confirmer.state_each(&there, Topic::Coordinates, described);
    let mut parts = covers.clone();
    let shown = family.polynomial.iter().flat_map(|last| last.compact.iter().chain(&last.written));
    parts.extend(confirmer.state_each(&there, Topic::Coordinates, shown.map(|formula| subject.at(at, formula, &none))));
    parts.extend(confirmer.state_each(
        &there,
        Topic::Necessary,
        conditions().map(|formula| subject.at(at, formula, &none)),
    ));

    let point: Vec<Option<Formula>> = family.coordinates.iter().map(|coordinate| coordinate.formula.clone()).collect();
    let (signs, found) = some_at(subject, &family.face, &point);
    let (equations, done) = (equations(subject, family), RefCell::default());
    let needs = equations.iter().chain(conditions());
    let needs = needs.map(|formula| statable(&in_unknowns(subject, family, formula, &done)));
    let solves = Context { may_be_empty: !equations.is_empty(), ..anywhere.with(signs.into_iter().chain(needs)) };
    parts.push(confirmer.state(&solves, Topic::Sufficient, found));

    if let Some(mut last) = family.polynomial.clone() {
        let on_parameters = |formula: &Formula| !formula.any(&|part| subject.varying(part).is_some());
        let general = anywhere
            .with(in_general(exceptions, &family.face).filter(on_parameters).map(|formula| subject.anywhere(&formula)));
        let met = general.with(conditions().map(|formula| subject.anywhere(formula)).filter(on_parameters));
        let unknown = Formula::name(&last.unknown);
        let roots = Formula::call("positive_roots", [subject.anywhere(&polynomial(subject, family, &last)), unknown]);
        let number = |signs, count: usize| roots.clone().compared(signs, Formula::numeral(count));
        match last.roots {
            Roots::One => parts.extend(confirmer.state_each(
                &met,
                Topic::Roots,
                [number(Signs::NON_NEGATIVE, 1), number(Signs::NON_POSITIVE, 1)],
            )),
            Roots::AtMost { count, odd, .. } => {
                // Descartes' rule, from the signs that are confirmed below.
                let signs: Vec<Signs> =
                    last.coefficients.iter().map(|c| c.sign.signs().unwrap_or(Signs::ANY)).collect();
                let changes_sign = signs[0] * signs[signs.len() - 1] == Signs::NEGATIVE;
                parts.extend((most_sign_changes(&signs) as usize > count).then_some(None));
                if odd == Some(true) && !changes_sign {
                    parts.push(confirmer.state(&general, Topic::Roots, number(Signs::NON_NEGATIVE, 1)));
                }
                if signs.iter().all(|signs| signs.meets(Signs::ZERO)) {
                    let each = last
                        .coefficients
                        .iter()
                        .map(|c| Some(has_signs(subject.anywhere(c.formula.as_ref()?), Signs::NON_ZERO)));
                    let some = each.collect::<Option<Vec<_>>>().and_then(|each| Formula::join(each, Connective::Or));
                    parts.push(some.and_then(|some| confirmer.state(&general, Topic::Roots, some)));
                }
            }
            Roots::Real => {}
        }
        let signed =
            last.coefficients.iter().filter(|c| c.sign != Sign::Open && !matches!(c.formula, Some(Formula::Number(_))));
        let signed: Vec<_> =
            signed.map(|c| Some(has_signs(subject.anywhere(c.formula.as_ref()?), c.sign.signs()?))).collect();
        parts.extend(signed.contains(&None).then_some(None));
        parts.extend(all(signed.into_iter().flatten()).map(|signs| confirmer.state(&anywhere, Topic::Sign, signs)));
        withhold_solutions(confirmer, &there, &mut last);
        family.polynomial = Some(last);
    }
    family.confirmed = parts.into_iter().collect();

    let name = subject.name_of(at);
    let at_most_one = of("count", name).compared(Signs::NON_POSITIVE, Formula::numeral(1));
    family.at_least_one = family.at_least_one && confirmer.state(&anywhere, Topic::Count, of("exists", name)).is_some();
    family.at_most_one = family.at_most_one && confirmer.state(&anywhere, Topic::Count, at_most_one).is_some();
    covers
}

/// Drops the formulas for the roots, and the fold, unless they are confirmed.
fn withhold_solutions(confirmer: &mut Confirmer, there: &Context, last: &mut Polynomial) {
    let (subject, names) = (confirmer.subject, coefficients(last));
    let written = |formula: &Formula| subject.anywhere(&formula.substituted(&|part| names.get(part).cloned()));
    let each = last.solutions.iter().map(|solution| equal(&last.unknown, written(solution)));
    if let Some((at, either)) = there.at.zip(Formula::join(each, Connective::Or))
        && confirmer.state(there, Topic::Roots, subject.at(at, &either, &LocalNames::default())).is_none()
    {
        last.solutions.clear();
    }
    if let Some(fold) = &mut last.fold
        && let Some(solved) = &fold.solved
    {
        let place = Context { at: None, given: vec![written(solved)], may_be_empty: true, ..there.clone() };
        let confirmed = confirmer.state(&place, Topic::Threshold, written(&fold.equation));
        fold.solved.take_if(|_| confirmed.is_none());
    }
    // That the discriminant vanishes where two roots meet needs no proof.
    last.fold.iter_mut().for_each(|fold| fold.confirmed = [].into_iter().collect());
}

/// Confirms what the exceptions say, and the names that nothing fits. Gives what shows that there are no others, beside
/// what each family that is alone on its face shows.
pub fn confirm_completeness(
    confirmer: &mut Confirmer,
    symbolic: &mut Symbolic,
    families: &[Family],
) -> Vec<Option<Confirmed>> {
    let subject = confirmer.subject;
    for exception in symbolic.exceptions.iter_mut().filter(|exception| exception.certain) {
        let (signs, found) = some_at(subject, &exception.face, &exception.point);
        let special =
            Context::default().with(exception.conditions.iter().map(|formula| subject.anywhere(formula)).chain(signs));
        exception.certain = confirmer.state(&special, Topic::Exception, found).is_some();
    }
    if !symbolic.solved {
        return vec![None];
    }
    let mut faces: Vec<&[Signs]> = families
        .iter()
        .map(|family| &family.face[..])
        .chain(symbolic.exceptions.iter().map(|one| &one.face[..]))
        .collect();
    faces.order();
    faces.dedup();
    let mut parts = Vec::new();
    for &face in faces.iter().filter(|&&face| !families.iter().any(|family| family.alone && family.face == face)) {
        let own: Vec<&Family> = families.iter().filter(|family| family.face == face).collect();
        let general = in_general(&symbolic.exceptions, face);
        let each: Option<Vec<Formula>> = own.iter().map(|family| all(description(subject, family))).collect();
        let written = |formula: Formula| subject.at(subject.face(face), &formula, &LocalNames::default());
        match each.map(|each| Formula::join(each, Connective::Or)) {
            // A family without formulas or equations is the whole face.
            None => {}
            Some(None) => parts.push(none_with(confirmer, face, general)),
            Some(Some(either)) => {
                let context = on_face(subject, face, subject.name_of(subject.face(face))).with(general.map(written));
                parts.push(confirmer.state(&context, Topic::NoOthers, written(either)));
            }
        }
    }
    let domain = subject.model.states().map(|state| subject.model.symbol(state).signs).collect();
    let (mut pending, mut cuts): (Vec<Vec<Signs>>, _) = (vec![domain], 0);
    while let Some(pattern) = pending.pop() {
        let holds = |face: &&[Signs]| face.iter().zip(&pattern).all(|(a, b)| a.within(*b));
        let open = pattern.iter().position(|&signs| signs == Signs::NON_NEGATIVE);
        if !faces.iter().any(holds) {
            let empty = none_with(confirmer, &pattern, []);
            cuts += usize::from(empty.is_none());
            if empty.is_some() || open.is_none() || cuts > MAX_CUTS {
                parts.push(empty);
                continue;
            }
        }
        let halves = open.map(|state| {
            [Signs::POSITIVE, Signs::ZERO].map(|sign| [&pattern[..state], &[sign], &pattern[state + 1..]].concat())
        });
        pending.extend(halves.into_iter().flatten());
    }
    let is_empty = |name: &String| {
        let named = subject.model.equilibria.iter().find(|named| named.name == *name);
        let context = Context::about(name);
        named.is_some_and(|named| {
            confirmer
                .state_where_defined(&context, Topic::NeverExists, at_rest(subject, &named.pattern, []).negation())
                .is_some()
        })
    };
    symbolic.impossible.retain(is_empty);
    parts
}

/// That no point with these signs is an equilibrium, under these conditions.
fn none_with(
    confirmer: &mut Confirmer,
    pattern: &[Signs],
    conditions: impl IntoIterator<Item = Formula>,
) -> Option<Confirmed> {
    confirmer.state_where_defined(
        &Context::default(),
        Topic::NoOthers,
        at_rest(confirmer.subject, pattern, conditions).negation(),
    )
}

fn at_rest(subject: &Subject, pattern: &[Signs], conditions: impl IntoIterator<Item = Formula>) -> Formula {
    let model = &subject.model;
    let narrowed = model.states().filter(|&state| !model.symbol(state).signs.within(pattern[state.index()]));
    let signs = narrowed.map(|state| has_signs(subject.state(state), pattern[state.index()]));
    let rates = model.states().map(|state| has_signs(Formula::Rate(model.name(state).into()), Signs::ZERO));
    let conditions = conditions.into_iter().map(|formula| subject.anywhere(&formula));
    all(signs.chain(rates).chain(subject.levels()).chain(conditions)).expect("a model has a state")
}
