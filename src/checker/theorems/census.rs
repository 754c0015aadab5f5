//! How many equilibria of one pattern there can be.

use super::counts::{Counts, descartes};
use super::force::ForceMap;
use super::inference::{Inference, Inferences, RootsRecord, Theorem};
use super::region::{Region, absent_at, is_population};
use super::{GlobalFact, LimitSet, PersistentGroups, Premises};
use crate::algebra::{Expr, Frac, Signs, Var};
use crate::model::{Model, Prop};
use std::sync::Arc;

/// Descartes' rule is tried on every pattern of signs up to this degree.
const MAX_DEGREE: usize = 5;
/// So many patterns of signs may be left for the prover to rule out.
const MAX_PATTERNS: usize = 6;

pub struct Census<'a> {
    premises: &'a Premises<'a>,
    named: usize,
    possible: Counts,
    /// With the names that the argument has brought in.
    model: Option<Arc<Model>>,
    method: Theorem,
    notes: Inferences,
}

impl<'a> Census<'a> {
    pub fn new(premises: &'a Premises<'a>, named: usize) -> Census<'a> {
        let (possible, method) = (Counts::ANY, Theorem::ForceOfInfection);
        Census { premises, named, possible, model: None, method, notes: Inferences::default() }
    }

    pub fn possible(&self) -> Counts {
        self.possible
    }

    fn learn(&mut self, counts: Counts, method: Theorem, notes: &Inferences) {
        if !self.possible.within(counts) {
            self.method = if self.possible == Counts::ANY { method } else { self.method };
            self.possible = self.possible.and(counts);
            self.notes.append(notes);
        }
    }

    fn learn_from(&mut self, map: &ForceMap, counts: Counts, step: Inference) -> Option<()> {
        (std::ptr::eq(map.original, self.premises) && map.named == self.named).then_some(())?;
        self.model = Some(Arc::new(map.model().clone()));
        self.learn(
            counts,
            Theorem::ForceOfInfection,
            &Inferences::from(Inference::Forces(map.forces().to_vec())).then(step),
        );
        Some(())
    }

    /// Descartes' rule of signs, and the discriminant of a quadratic. It asks for no more signs than `wanted` needs.
    pub fn by_roots(&mut self, map: &ForceMap, wanted: Counts) -> Option<()> {
        let (unknown, coefficients) = map.polynomial().filter(|found| found.1.len() <= MAX_DEGREE + 1)?;
        let (constants, degree) = (map.premises.domain(), coefficients.len().checked_sub(1)?);
        let mut values: Vec<Expr> = coefficients.iter().map(Frac::to_expr).collect();
        if let [c, b, a] = &values[..] {
            values.push(b.powi(2) - Expr::number(4) * a * c);
        }
        let mut signs = vec![Signs::ANY; values.len()];
        let possible = self.possible;
        let misfits = |signs: &[Signs]| {
            let is_misfit = |one: &Vec<Signs>| !possible.and(descartes(one, degree)).within(wanted);
            Signs::patterns(signs).into_iter().filter(is_misfit).collect::<Vec<_>>()
        };
        for k in [0, degree].into_iter().chain(1..degree).chain(degree + 1..values.len()) {
            if !misfits(&signs).is_empty() {
                signs[k] = constants.signs_of(&values[k]);
            }
        }
        let mut left = Signs::patterns(&signs);
        let is_impossible = |one: &Vec<Signs>| {
            let points =
                values.iter().zip(one).try_fold(constants.clone(), |points, (value, sign)| points.with(value, *sign));
            points.is_some_and(|points| points.is_empty())
        };
        if let unwanted = misfits(&signs)
            && unwanted.len() <= MAX_PATTERNS
            && unwanted.iter().all(is_impossible)
        {
            left.retain(|one| !unwanted.contains(one));
        }
        let counts = left.iter().map(|one| descartes(one, degree)).reduce(Counts::or).unwrap_or(Counts::NONE);
        let seen = |k: usize| left.iter().fold(Signs::NONE, |all, one| all | one[k]);
        let (coefficients, signs) = (values[..=degree].to_vec(), (0..values.len()).map(seen).collect());
        self.learn_from(map, counts, Inference::RootsCounted(RootsRecord { unknown, coefficients, signs, counts }))
    }

    pub fn by_sublinearity(&mut self, map: &ForceMap) -> Option<()> {
        map.is_sublinear().then_some(())?;
        self.learn_from(map, Counts::between(0, 1), Inference::Sublinear)
    }

    /// A dissipative system that persists within a face has a positive equilibrium there (Hutson and Schmitt).
    pub fn by_persistence(&mut self, persistent: &PersistentGroups) -> Option<()> {
        let ((bounded, _, notes), model) = (persistent.parts(), self.premises.model());
        let (region, pattern) = (bounded.flow().region(), &model.equilibria[self.named].pattern);
        let fits = |state: Var| match region.zero.contains(&state) {
            true => pattern[state.index()].meets(Signs::ZERO),
            false => pattern[state.index()].meets(Signs::POSITIVE) && persistent.includes(&[state]),
        };
        let holds = std::ptr::eq(bounded.flow().premises().model(), model)
            && *region == Region::face(region.zero.clone())
            && bounded.is_dissipative()
            && model.states().all(fits);
        holds.then(|| {
            self.learn(Counts::SOME, Theorem::Persistence, &notes.then(Inference::HutsonSchmitt { is_absent: false }))
        })
    }

    /// An equilibrium is a compact invariant set, so there is none if those are narrowed to nothing.
    pub fn by_narrowing(&mut self, narrow: &dyn Fn(&mut LimitSet)) -> Option<()> {
        let model = self.premises.model();
        let is_positive = |state: &Var| {
            is_population(model, *state) && model.equilibria[self.named].pattern[state.index()] == Signs::POSITIVE
        };
        let positive: Vec<Var> = model.states().filter(is_positive).collect();
        let mut limits =
            LimitSet::new(self.premises.domain().with_zero(&absent_at(model, self.named)).with_positive(&positive));
        narrow(&mut limits);
        let notes = limits.notes.then(Inference::NoSuchEquilibrium(self.named));
        limits.points.is_evidently_empty().then(|| self.learn(Counts::NONE, Theorem::Comparison, &notes))
    }

    pub fn fact(&self, atom: &Prop, truth: bool) -> Option<GlobalFact> {
        let (named, wanted) = Counts::wanted(self.premises.model(), atom, truth)?;
        let fact = self.premises.fact(atom.clone(), truth, self.method, self.notes.clone());
        let model = self.model.clone().unwrap_or_else(|| fact.model.clone());
        (named == self.named && self.possible.within(wanted)).then_some(GlobalFact { model, ..fact })
    }
}
