//! Recurrence, face by face: Bendixson-Dulac, monotone functions, and faces too small for a cycle.

use super::inference::{Inference, Inferences, Theorem};
use super::region::{Region, has_states};
use super::{GlobalFact, InvariantRegion, LimitSet, Premises, StateSet};
use crate::algebra::{Expr, Signs, Sort, Var};
use crate::model::{Global, Prop};

/// So many sets of states are looked at, in the search for strata.
const MAX_VISITS: usize = 2048;

/// The product of `base^exponent`, with positive bases and constant exponents.
pub type Multiplier = Vec<(Expr, Expr)>;

/// What the search offers. Nothing that comes from it is believed.
pub trait Hints {
    /// Narrows the set by its own methods.
    fn narrow(&self, limits: &mut LimitSet);
    /// Dulac multipliers for a set with two free states.
    fn multipliers(&self, plane: &StateSet) -> Vec<Multiplier>;
    /// Functions `h` for which `rate + h'` may be positive on the set.
    fn potentials(&self, stratum: &StateSet, rate: &Expr) -> Vec<Expr>;
    /// That an equilibrium is globally stable within the face on which these states are zero.
    fn attractor(&self, zero: &[Var]) -> Option<GlobalFact>;
}

/// The points of a set at which exactly these populations are zero, and stay so.
/// Since positive states stay positive, every recurrent orbit lies in one stratum.
pub(super) struct Stratum<'a> {
    pub zero: Vec<Var>,
    pub points: StateSet<'a>,
}

/// Why a stratum holds no recurrent orbit but equilibria.
pub(super) struct NoRecurrence {
    pub notes: Inferences,
    /// The equilibrium that attracts all of it, if one does.
    pub attractor: Option<usize>,
    /// Whether it holds no equilibrium either.
    pub barren: bool,
}

/// Those that are not evidently without recurrence.
pub(super) fn strata<'a>(points: &StateSet<'a>, absent: &[Var]) -> Option<Vec<Stratum<'a>>> {
    let model = points.model();
    let others = Region::face(absent.to_vec()).present(model);
    let (mut strata, mut pending) = (Vec::new(), vec![(0, absent.to_vec(), points.with_zero(absent))]);
    for _ in 0..MAX_VISITS {
        let Some((settled, mut zero, points)) = pending.pop() else {
            let rank = |state: &Var| 1u128 << state.index().min(100);
            strata.order_by_key(|one: &Stratum| {
                std::cmp::Reverse((one.zero.len(), one.zero.iter().map(rank).sum::<u128>()))
            });
            return Some(strata);
        };
        let drifts =
            |rate: &Expr| [Signs::POSITIVE, Signs::NEGATIVE].contains(&points.evident_signs(&points.reduce(rate)));
        if points.is_evidently_empty() || model.rates.iter().any(drifts) {
            continue;
        }
        if let Some(&state) = others.get(settled) {
            pending.push((settled + 1, [&zero[..], &[state]].concat(), points.with_zero(&[state])));
            pending.push((settled + 1, zero, points.with_positive(&[state])));
        } else {
            zero.order();
            strata.push(Stratum { points: points.at_rest(zero.clone())?, zero });
        }
    }
    None
}

impl Stratum<'_> {
    /// A function `h` with `rate + h' > 0`. Along a recurrent orbit `h'` averages to zero, so the rate's average is
    /// positive; if the rate is zero, there is no such orbit.
    pub fn potential(&self, rate: &Expr, hints: &dyn Hints) -> Option<Expr> {
        let works = |h: &Expr| {
            self.points.is_smooth(h) && self.points.has(&(rate + self.points.model().ddt(h)), Signs::POSITIVE)
        };
        hints.potentials(&self.points, rate).into_iter().find(works)
    }

    pub fn rest(&self, hints: &dyn Hints) -> Option<NoRecurrence> {
        let premises = self.points.premises();
        let said = |barren: bool, step: Inference| NoRecurrence { notes: step.into(), attractor: None, barren };
        let face = self.zero.clone();
        if self.points.free().len() <= 1 {
            return Some(NoRecurrence { notes: Inferences::default(), attractor: None, barren: false });
        }
        let is_assumed = |prop: &Prop| {
            let Prop::Global(Global::NoCycles(region)) = prop else { return false };
            let region = Region::parse(premises.model(), region.as_deref());
            region.is_some_and(|region| {
                region.walls.is_empty() && region.zero.iter().all(|state| self.zero.contains(state))
            })
        };
        // Only in the plane is every other recurrent orbit a cycle.
        if self.points.free().len() == 2 && premises.assumed().hypotheses.iter().any(is_assumed) {
            return Some(said(false, Inference::AssumedNoCycle { face }));
        }
        if let Some(multiplier) = dulac(&self.points, hints) {
            return Some(said(false, Inference::Dulac { multiplier, face: Some(face) }));
        }
        let listed = || premises.listed(&super::region::pattern_of(premises.model(), &self.zero));
        if self.points.free().len() == 2
            && listed().is_none_or(|listed| listed.is_empty())
            && has_no_equilibrium(&self.points)
        {
            return Some(said(true, Inference::NothingToSurround { face }));
        }
        if let Some(h) = self.potential(&Expr::zero(), hints) {
            return Some(said(true, Inference::Monotone { function: h, face }));
        }
        let fact = hints.attractor(&self.zero).filter(|fact| fact.truth && fact.assumed == *premises.assumed())?;
        let (attractor, region) = match &fact.atom {
            Prop::Global(Global::GloballyStable(target)) => (*target, Region::default()),
            Prop::Global(Global::StableWithin(target, region)) => {
                (*target, Region::parse(premises.model(), Some(region))?)
            }
            _ => return None,
        };
        (region == Region::face(self.zero.clone())).then_some(NoRecurrence {
            notes: fact.notes,
            attractor: Some(attractor),
            barren: false,
        })
    }

    /// An equilibrium of the premises that has this stratum's pattern.
    pub fn named(&self) -> Option<usize> {
        let (premises, model) = (self.points.premises(), self.points.model());
        let pattern = super::region::pattern_of(model, &self.zero);
        premises.assumed().equilibria.iter().copied().find(|&named| model.equilibria[named].pattern == pattern)
    }
}

/// The rates of the two free states, if they are smooth on a convex set that holds these points.
fn plane<'a>(points: &StateSet<'a>) -> Option<(StateSet<'a>, [(Var, Expr); 2])> {
    let (hull, model) = (points.convex_hull(), points.model());
    let [x, y] = points.free()[..] else { return None };
    let smooth = model.states().all(|state| hull.is_smooth(&hull.reduce(&state.into())))
        && [x, y].iter().all(|state| hull.is_smooth(&model.rates[state.index()]));
    let field = [x, y].map(|state| (state, hull.reduce(&model.rates[state.index()])));
    smooth.then_some((hull, field))
}

/// A cycle in the plane surrounds an equilibrium (Poincaré's index).
pub(super) fn has_no_equilibrium(points: &StateSet) -> bool {
    let at_rest = |(hull, _): (StateSet, _)| hull.at_rest(hull.free()).is_some_and(|rest| rest.is_empty());
    plane(points).is_some_and(at_rest)
}

/// Bendixson-Dulac: no closed curve made of orbits lies in these points. Gives the multiplier.
pub(super) fn dulac(points: &StateSet, hints: &dyn Hints) -> Option<Expr> {
    let model = points.model();
    let (hull, field) = plane(points)?;
    let mut inner = hull.free();
    inner.retain(|&state| super::region::is_population(model, state));
    let inside = hull.with_positive(&inner);
    let works = |multiplier: &Multiplier| {
        let mut divergence: Expr = field.iter().map(|(state, rate)| rate.diff(*state)).sum();
        for (base, exponent) in multiplier {
            let base = hull.reduce(base);
            if has_states(model, exponent) || !hull.is_smooth(&base) || !hull.has(&base, Signs::POSITIVE) {
                return false;
            }
            divergence =
                divergence + exponent * field.iter().map(|(state, rate)| base.diff(*state) * rate).sum::<Expr>() / base;
        }
        // Where it touches zero it must curve, so that its zeros enclose no area.
        let curves = |(state, _): &(Var, Expr)| {
            let curvature = divergence.diff(*state).diff(*state);
            inside.with(&divergence, Signs::ZERO).is_some_and(|zeros| zeros.has(&curvature, Signs::NON_ZERO))
        };
        inside.has(&divergence, Signs::NEGATIVE)
            || inside.has(&divergence, Signs::POSITIVE)
            || inside.has(&divergence, Signs::NON_POSITIVE) && field.iter().any(curves)
    };
    let multiplier = hints.multipliers(&inside).into_iter().find(works)?;
    Some(multiplied_out(&multiplier))
}

/// One fraction, and then the powers whose exponents are not whole.
fn multiplied_out(multiplier: &Multiplier) -> Expr {
    let (whole, others): (Vec<_>, Vec<_>) = multiplier.iter().partition(|(_, exponent)| exponent.as_i32().is_some());
    let fraction = whole.iter().fold(Expr::one(), |product, (base, exponent)| match exponent.as_i32() {
        Some(whole) if whole < 0 => product / base.powi(-whole),
        _ => product * base.pow(exponent),
    });
    let fraction = fraction.to_frac().map_or(fraction, |fraction| fraction.to_expr());
    others.iter().fold(fraction, |product, (base, exponent)| product * base.pow(exponent))
}

/// No periodic orbit lies in the region. With a flow on its face, each stratum is taken alone.
pub fn no_cycles<'a>(
    premises: &'a Premises<'a>,
    atom: &Global,
    flow: Option<&InvariantRegion<'a>>,
    hints: &dyn Hints,
) -> Option<GlobalFact> {
    let Global::NoCycles(prop) = atom else { return None };
    let region = Region::parse(premises.model(), prop.as_deref())?;
    let flow = flow.filter(|flow| *flow.region() == Region::face(region.zero.clone()));
    let face = flow.map_or_else(|| premises.domain().with_zero(&region.zero), |flow| flow.points().clone());
    let points = region.walls.iter().try_fold(face, |points, (wall, signs)| points.with(wall, *signs))?;
    premises.model().rates.iter().all(|rate| points.is_lipschitz(rate)).then_some(())?;
    let fact = |notes| Some(premises.fact(atom.clone(), true, Theorem::BendixsonDulac, notes));
    if let Some(multiplier) = dulac(&points, hints) {
        return fact(Inferences::default().then(Inference::Dulac { multiplier, face: None }));
    }
    let mut limits = LimitSet::new(points);
    hints.narrow(&mut limits);
    let mut notes = limits.notes;
    if limits.points.free().len() <= 1 {
        return fact(notes.then(Inference::NoRoomForCycle));
    }
    if let Some(multiplier) = dulac(&limits.points, hints) {
        return fact(notes.then(Inference::Dulac { multiplier, face: None }));
    }
    notes = [flow?.notes(), &notes].into_iter().fold(Inferences::default(), |mut all, more| {
        all.append(more);
        all
    });
    for stratum in strata(&limits.points, &region.zero)? {
        notes.append(&stratum.rest(hints)?.notes);
    }
    fact(notes.then(Inference::NoFaceHoldsCycle))
}

/// The region of `globally_stable(E; region)` that is just this face.
pub fn stable_within(target: usize, zero: &[Var]) -> Global {
    match zero {
        [] => Global::GloballyStable(target),
        _ => Global::StableWithin(target, Box::new(Region::face(zero.to_vec()).to_prop())),
    }
}
