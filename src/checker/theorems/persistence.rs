//! Uniform persistence, one species at a time (Hutson's theorem on average Lyapunov functions).
//!
//! Suppose that solutions end up in one compact set on which the earlier species are present. Another joins them
//! if its growth rate has a positive average along every recurrent orbit that lacks it. Heteroclinic cycles need no
//! test of their own, since only their equilibria are recurrent.

use super::at_values::Listed;
use super::cooperative::{Cooperative, OneHolds};
use super::cycles::{Stratum, strata};
use super::inference::{Inference, Inferences, Theorem};
use super::region::{Region, is_invariant_face, is_population, pattern_of};
use super::{Bounded, GlobalFact, Hints, LimitSet, LowerBound, Premises, StateSet};
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Signs, Var};
use crate::model::Global;

/// Groups of states whose totals end up above a common positive bound, from every start where they are positive.
#[derive(Clone)]
pub struct PersistentGroups<'a> {
    bounded: &'a Bounded<'a>,
    groups: Vec<Vec<Var>>,
    points: StateSet<'a>,
    notes: Inferences,
}

impl<'a> PersistentGroups<'a> {
    pub fn new(bounded: &'a Bounded<'a>) -> Option<PersistentGroups<'a>> {
        let points = bounded.limits()?.points;
        Some(PersistentGroups { bounded, groups: Vec::new(), points, notes: bounded.notes().clone() })
    }

    /// For rates that are undefined somewhere on the boundary: a first survivor keeps solutions away from there.
    pub fn above(bounded: &'a Bounded<'a>, floor: &LowerBound) -> Option<PersistentGroups<'a>> {
        let (flow, group) = (bounded.flow(), vec![floor.state]);
        (bounded.is_dissipative() && flow.is_clear_with(&group)).then_some(())?;
        let mut notes = bounded.notes().clone();
        notes.append(&floor.establish(flow)?);
        Some(PersistentGroups { bounded, points: flow.points().with_positive(&group), groups: vec![group], notes })
    }

    pub fn includes(&self, group: &[Var]) -> bool {
        self.groups.iter().any(|known| known.iter().all(|state| group.contains(state)))
    }

    pub(super) fn parts(&self) -> (&'a Bounded<'a>, &StateSet<'a>, &Inferences) {
        (self.bounded, &self.points, &self.notes)
    }

    /// Adds one state, or the stages of one species, which invade as a block.
    pub fn add(&mut self, group: &[Var], hints: &dyn Hints) -> Option<()> {
        let (flow, model) = (self.bounded.flow(), self.points.model());
        let fits = !group.is_empty()
            && group.iter().all(|&state| is_population(model, state) && !flow.region().zero.contains(&state))
            && self.bounded.is_dissipative();
        fits.then_some(())?;
        let rate = |state: &Var| &model.rates[state.index()];
        let absent = [&flow.region().zero[..], group].concat();
        // Only on an invariant face does the linearisation say how the group grows while it is rare.
        let is_closed =
            is_invariant_face(model, &absent) && group.iter().all(|state| flow.points().is_smooth(rate(state)));
        let growth: Option<Matrix<Expr>> = is_closed
            .then(|| group.iter().map(|row| group.iter().map(|&column| rate(row).diff(column)).collect()).collect());

        let mut limits = LimitSet::new(self.points.with_zero(group).at_rest(group.to_vec())?);
        if !limits.points.is_evidently_empty() {
            hints.narrow(&mut limits);
        }
        let mut reasons = Inferences::default();
        for stratum in strata(&limits.points, &absent)? {
            reasons.append(&repels(&stratum, group, growth.as_ref(), hints)?);
        }

        if reasons.steps().is_empty() {
            self.notes.add(Inference::NeverZero(group.to_vec()));
        } else {
            limits
                .notes
                .steps()
                .iter()
                .for_each(|step| self.notes.add(Inference::Without(group.to_vec(), step.clone().into())));
            self.notes.append(&reasons);
            self.notes.add(Inference::Hutson(group.to_vec()));
        }
        self.points = self.points.with(&group.iter().map(|&state| Expr::var(state)).sum(), Signs::POSITIVE)?;
        self.groups.push(group.to_vec());
        Some(())
    }

    /// Adds several species at once, by their product with these exponents.
    pub fn add_product(&mut self, weights: &[(Var, Expr)], hints: &dyn Hints) -> Option<()> {
        self.bounded.is_dissipative().then_some(())?;
        self.notes.append(&super::products::product_repels(self.bounded.flow(), &self.points, weights, hints)?);
        let states: Vec<Var> = weights.iter().map(|(state, _)| *state).collect();
        self.points = self.points.with_positive(&states);
        self.groups.extend(states.into_iter().map(|state| vec![state]));
        Some(())
    }

    pub fn fact(&self) -> Option<GlobalFact> {
        let (flow, model) = (self.bounded.flow(), self.points.model());
        let all = *flow.region() == Region::default() && model.states().all(|state| self.includes(&[state]));
        all.then(|| flow.premises().fact(Global::Persistent, true, Theorem::Invasion, self.notes.clone()))
    }
}

/// If a positive equilibrium attracts every positive start, then every state ends up near its value there.
pub fn persistence_by_attractor<'a>(
    premises: &'a Premises<'a>,
    find: &dyn for<'b> Fn(&'b Premises<'b>, &Global) -> Option<GlobalFact>,
) -> Option<GlobalFact> {
    premises.model().states().all(|state| is_population(premises.model(), state)).then_some(())?;
    let (wider, positive) = premises.with_equilibrium(&[])?;
    let atom = Global::GloballyStable(positive);
    let fact = find(&wider, &atom)
        .filter(|fact| fact.atom == atom.into() && fact.truth && fact.assumed == *wider.assumed())?;
    let mut notes = Inferences::from(Inference::PositiveEquilibrium(positive));
    notes.append(&fact.notes.then(Inference::NearAttractor));
    Some(GlobalFact { model: fact.model, ..premises.fact(Global::Persistent, true, Theorem::GlobalAttractor, notes) })
}

/// Shows that the group grows along every recurrent orbit of the stratum.
pub(super) fn repels(
    stratum: &Stratum,
    group: &[Var],
    growth: Option<&Matrix<Expr>>,
    hints: &dyn Hints,
) -> Option<Inferences> {
    let (premises, model) = (stratum.points.premises(), stratum.points.model());
    let Some(growth) = growth else { return stratum.points.is_empty().then(Inferences::default) };
    let listed = premises.listed(&pattern_of(model, &stratum.zero));
    let invades = |one_holds: OneHolds| {
        Cooperative::new(growth, one_holds, &|var| premises.signs_of(var)).is_some_and(|growth| growth.grows())
    };
    let is_invaded = |point: &Listed| invades(&|choices| choices.iter().any(|(expr, signs)| point.has(expr, *signs)));
    let are_invaded = |points: &StateSet| invades(&|choices| points.has_one_of(choices));
    if listed.as_ref().is_some_and(|listed| !listed.iter().all(is_invaded)) {
        return None;
    }
    let at_equilibria = || {
        let rest = stratum.rest(hints)?;
        if rest.barren {
            return Some(rest.notes);
        }
        let (group, face) = (group.to_vec(), stratum.zero.clone());
        let everywhere = Inference::InvadesAll {
            group: group.clone(),
            face: face.clone(),
            is_one_point: stratum.points.free().is_empty(),
        };
        if listed.is_some() {
            return Some(rest.notes.then(everywhere));
        }
        let sole = rest.attractor.or_else(|| stratum.named().filter(|&named| premises.is_unique(named)));
        if let Some(named) = sole.filter(|&named| are_invaded(&StateSet::at(premises, named))) {
            return Some(rest.notes.then(Inference::InvadesOnly { group, face, equilibrium: named }));
        }
        let equilibria = stratum.points.at_rest(model.states())?;
        (are_invaded(&equilibria) || equilibria.is_empty()).then(|| rest.notes.then(everywhere))
    };
    let on_average = || {
        let [row] = &growth[..] else { return None };
        let (potential, rate) = (stratum.potential(&row[0], hints)?, stratum.points.reduce(&row[0]));
        Some(Inference::AverageGrowth { group: group.to_vec(), face: stratum.zero.clone(), rate, potential }.into())
    };
    at_equilibria().or_else(on_average)
}
