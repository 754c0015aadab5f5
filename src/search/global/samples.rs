//! Parameters and equilibria, in floating point, that meet the premises.

use super::screen::{Sample, is_clearly};
use crate::algebra::{Expr, Signs, Var, number};
use crate::checker::equilibria;
use crate::checker::proof::Statement;
use crate::model::{Model, Prop, Role, Values};
use crate::search::counterexample;

const SAMPLES: usize = 12;

/// Every variable that is not a parameter, or a coordinate of one of the premises' equilibria, is NaN.
pub fn draw(model: &Model, premises: &Statement) -> Vec<Sample> {
    let hypotheses: Vec<&Prop> =
        premises.hypotheses.iter().flat_map(Prop::conjuncts).filter(|prop| !matches!(prop, Prop::Global(_))).collect();
    // The search for samples takes a statement about every `z` on trust, so it is given some values of `z` to meet.
    let on_grid = |powers: Vec<f64>| {
        hypotheses.iter().map(move |&prop| instances(model, prop, &powers).unwrap_or_else(|| prop.clone()))
    };
    let coarse =
        Statement { hypotheses: on_grid((-3..=3).map(|k| f64::from(k) * 1.5).collect()).collect(), ..premises.clone() };
    let is_quantified = hypotheses.iter().any(|prop| instances(model, prop, &[]).is_some());
    let wanted = if is_quantified { 4 * SAMPLES } else { SAMPLES };
    let mut samples =
        at_pinned_values(model, premises).unwrap_or_else(|| counterexample::samples(model, &coarse, wanted));
    for sample in &mut samples {
        sample.resize(model.symbols.len(), f64::NAN);
        for (value, symbol) in sample.iter_mut().zip(&model.symbols) {
            let is_known = matches!(symbol.role, Role::Coordinate { equilibrium, .. } if premises.equilibria.contains(&equilibrium));
            if symbol.role != Role::Parameter && !is_known {
                *value = f64::NAN;
            }
        }
    }
    let fine = Prop::And(on_grid((-60..=60).map(|k| f64::from(k) / 5.0).collect()).collect());
    let mut broken = is_clearly(&fine, false, &samples).into_iter();
    samples.retain(|_| broken.next() == Some(false));
    samples.truncate(SAMPLES);
    samples
}

/// What a statement about every value of a variable says at these powers of ten.
fn instances(model: &Model, prop: &Prop, powers: &[f64]) -> Option<Prop> {
    let at = |expr: &Expr, bound: Var, power: f64| {
        let value = number::power(&number::ratio(8, 5), (power * 5.0) as i32).map(Expr::number);
        expr.substitute(|var| value.clone().filter(|_| var == bound))
    };
    match prop {
        Prop::Named(_, inner) => instances(model, inner, powers),
        Prop::Compare(count, Signs::ZERO, none) if none.is_zero() => {
            let Role::PositiveRoots { polynomial, unknown } = &model.symbol(count.as_var()?).role else { return None };
            let all = |signs| {
                Prop::And(powers.iter().map(|&power| Prop::sign(at(polynomial, *unknown, power), signs)).collect())
            };
            Some(Prop::Or(vec![all(Signs::POSITIVE), all(Signs::NEGATIVE)]))
        }
        Prop::ForAll(bound, range, body) => {
            let instance = |&power: &f64| {
                let value = at(&Expr::var(*bound), *bound, power);
                let ends = [(&range.low, Signs::NON_POSITIVE), (&range.high, Signs::NON_NEGATIVE)];
                let outside =
                    ends.into_iter().filter_map(|(end, signs)| Some(Prop::Compare(value.clone(), signs, end.clone()?)));
                let compared = body.conjuncts().into_iter().filter_map(|part| match part {
                    Prop::Compare(left, signs, right) => Some(Prop::sign(at(&(left - right), *bound, power), *signs)),
                    _ => None,
                });
                Prop::Or(outside.chain([Prop::And(compared.collect())]).collect())
            };
            Some(Prop::And(powers.iter().map(instance).collect()))
        }
        _ => None,
    }
}

/// The one sample of premises whose parameters all have values, if there is one equilibrium of each pattern.
fn at_pinned_values(model: &Model, premises: &Statement) -> Option<Vec<Sample>> {
    let values = Values::default().with(&premises.pinned);
    model.used_parameters().into_iter().all(|var| values.get(var).is_some()).then_some(())?;
    let mut sample: Sample =
        (0..model.symbols.len()).map(|k| values.get(Var::at(k)).map_or(f64::NAN, number::to_f64)).collect();
    for named in premises.equilibria.iter().map(|&index| &model.equilibria[index]) {
        let [point] = &equilibria::find(model, &values, &named.pattern).points[..] else { return None };
        for (coordinate, value) in named.point.iter().zip(point) {
            coordinate.as_var().into_iter().for_each(|var| sample[var.index()] = value.to_f64());
        }
    }
    Some(vec![sample])
}
