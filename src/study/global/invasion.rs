//! Invasion rates on the boundary, and persistence.

use super::{EFFORT, FaceEquilibria, GlobalAnalyser, GlobalAnalysis, InvasionRate, MAX_SIZE, WORK, premises};
use crate::algebra::matrix::{blocks, determinant, principal};
use crate::algebra::real::{Real, inertia};
use crate::algebra::{Expr, Rat, Signs, Var, budget};
use crate::checker::confirmed::confirm;
use crate::checker::proof::Statement;
use crate::checker::theorems::region::is_invariant_face;
use crate::formula::Formula;
use crate::model::{Global, Notation, Prop};
use crate::numeric::linear::eigenvalues;
use crate::search::proof::prove;
use crate::study::statements::{StatedClaim, Topic};
use nalgebra::DMatrix;

/// A real part above this share of the size of its matrix is safe from rounding.
const CLEAR_SHARE: f64 = 1e-7;

impl GlobalAnalyser<'_> {
    pub(super) fn invasions(&self, found: &mut GlobalAnalysis) {
        let mut conditions: Vec<Prop> = Vec::new();
        let mut attracts = false;
        for place in
            self.places.iter().filter(|place| !place.zero.is_empty() && is_invariant_face(&self.model, &place.zero))
        {
            let Some((invasions, needed)) = self.invasions_at(place) else { continue };
            let resists =
                |k: usize| invasions.iter().all(|invasion| invasion.values.get(k).is_some_and(|&rate| rate < 0.0));
            attracts |= (0..place.points.len()).any(resists);
            conditions.extend(needed.filter(|needed| !conditions.contains(needed)));
            found.invasions.extend(invasions);
        }
        if !found.bounded || found.invasions.is_empty() {
            return;
        }
        let fact = self.within(premises(&conditions, &[]), |search| {
            search.about_solutions(&Global::Persistent, true).filter(|_| !search.samples().is_empty())
        });
        found.persistence = fact.map(|fact| self.conditional(&fact, &conditions, None));
        if found.persistence.is_some() {
            self.claim(None, Topic::Persistence, &conditions, Prop::Global(Global::Persistent));
        }
        if found.persistence.as_ref().is_none_or(|theorem| theorem.met != Some(true))
            && self.places.iter().any(|place| !place.points.is_empty())
        {
            let pinned = self.model.parameters().filter_map(|var| Some((var, self.values.get(var)?.clone()))).collect();
            let decided = self.within(Statement { pinned, ..premises(&[], &[]) }, |search| {
                search.about_solutions(&Global::Persistent, !attracts)
            });
            found.persistent_at_values = decided.map(|_| !attracts);
            if let Some(persists) = found.persistent_at_values {
                let atom = Prop::Global(Global::Persistent);
                self.claim(None, Topic::PersistenceAtValues, &[], if persists { atom } else { atom.negated() });
            }
        }
    }

    fn claim_rate(&self, place: &FaceEquilibria, block: &[Var], rate: &Expr) {
        let (name, states) =
            (&self.model.equilibria[place.named].name, block.iter().map(|&state| self.model.name(state)));
        let last = Formula::Call {
            name: "coeff".into(),
            arguments: vec![Formula::numeral(block.len())],
            after: states.map(Formula::from).collect(),
        };
        let formula = (-Formula::at(name, last)).compared(Signs::ZERO, Notation::expanded(&self.model).expr(rate));
        self.claims.borrow_mut().push(StatedClaim { subject: Some(name.clone()), topic: Topic::Invasion, formula });
    }

    /// Each block of absent states, and the condition on the parameters under which one of them invades.
    fn invasions_at(&self, place: &FaceEquilibria) -> Option<(Vec<InvasionRate>, Option<Prop>)> {
        let indices: Vec<usize> = place.zero.iter().map(|state| state.index()).collect();
        let jacobian = self.model.jacobian_at(place.named);
        let matrix = principal(&jacobian, &indices);
        let holds = |conclusion: Prop| {
            let statement = premises(&[], &[place.named]).concluding(conclusion);
            confirm(&self.model, &statement, &[], &mut |statement| prove(&self.model, statement, EFFORT))
        };
        // Without a derivative, the rare states need not grow at any one rate.
        holds(Prop::And(
            indices.iter().flat_map(|&row| &jacobian[row]).map(|entry| Prop::sign(entry.clone(), Signs::ANY)).collect(),
        ))?;
        let (mut invasions, needed) = self.within(premises(&[], &[]), |search| {
            let (mut invasions, mut open, mut is_sure) = (Vec::new(), Vec::new(), false);
            for block in blocks(&matrix) {
                let entries = principal(&matrix, &block);
                let opposite: Vec<Vec<Expr>> =
                    entries.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
                let rate =
                    if block.len() == 1 { entries[0][0].clone() } else { -determinant(&opposite) }.without_zeros();
                let value = search.algebra.frac(&self.in_parameters(place, &rate))?;
                let written = [search.algebra.expr(&value), self.in_parameters(place, &rate)]
                    .into_iter()
                    .min_by_key(Expr::size)?;
                let is_explicit = written.vars().iter().all(|&var| var < self.model.time());
                is_sure |= search.algebra.is(&value, Signs::POSITIVE);
                if is_explicit && !search.algebra.is(&value, Signs::NON_POSITIVE) {
                    open.push(search.condition(&value, Signs::POSITIVE));
                }
                let is_same =
                    || written == rate || holds(Prop::Compare(written.clone(), Signs::ZERO, rate.clone())).is_some();
                let shown = if written.size() <= MAX_SIZE / 2 && is_same() { &written } else { &rate };
                self.claim_rate(place, &block.iter().map(|&k| Var::at(indices[k])).collect::<Vec<_>>(), shown);
                invasions.push(InvasionRate {
                    equilibrium: self.model.equilibria[place.named].name.clone(),
                    states: block.iter().map(|&k| self.model.name(Var::at(indices[k])).into()).collect(),
                    rate: self.show_short(shown),
                    values: Vec::new(),
                });
            }
            // Asking that all invade is more than is needed, but it is what papers ask, and easy to read.
            let needed =
                if open.len() == 1 { open.pop() } else { Some(Prop::And(open)).filter(|all| !all.parts().is_empty()) };
            Some((invasions, needed.filter(|_| !is_sure)))
        })?;
        for (invasion, block) in invasions.iter_mut().zip(blocks(&matrix)) {
            let entries = principal(&matrix, &block);
            let growth = |point: &Vec<Real>| {
                budget::limited(WORK, || growth_rate(&self.evaluator(point).matrix(&entries).ok()?))?
            };
            invasion.values = place.points.iter().map(growth).collect::<Option<_>>().unwrap_or_default();
        }
        Some((invasions, needed))
    }
}

/// The largest real part of an eigenvalue. One that rounding could spoil is found by bisection, in exact arithmetic.
fn growth_rate(matrix: &[Vec<Real>]) -> Option<f64> {
    if let [row] = matrix {
        return row[0].sign().map(|_| row[0].to_f64());
    }
    let rounded = DMatrix::from_fn(matrix.len(), matrix.len(), |i, j| matrix[i][j].to_f64());
    let size = rounded.abs().sum();
    let rate = eigenvalues(&rounded)?.iter().map(|value| value.re).reduce(f64::max)?;
    if rate.abs() > CLEAR_SHARE * size {
        return Some(rate);
    }
    let shifted = |by: f64| {
        let (mut matrix, by) = (matrix.to_vec(), Real::from(Rat::try_from(by).ok()?));
        matrix.iter_mut().enumerate().for_each(|(k, row)| row[k] = &row[k] - &by);
        inertia(&matrix)
    };
    let sign = match shifted(0.0)? {
        counts if counts.positive > 0 => 1.0,
        counts if counts.is_stable() => -1.0,
        _ => return Some(0.0),
    };
    // Positive numbers are in the order of their bits, so this halves the range of the exponent first.
    let (mut low, mut high) = (0, size.to_bits());
    while high - low > 1 << 28 {
        let middle = u64::midpoint(low, high) >> 24 << 24;
        let is_beyond = (shifted(sign * f64::from_bits(middle))?.positive > 0) == (sign > 0.0);
        *if is_beyond { &mut low } else { &mut high } = middle;
    }
    Some(sign * f64::from_bits(high))
}
