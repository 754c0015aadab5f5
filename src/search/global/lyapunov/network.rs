//! A Lyapunov function with one part for each state of a cycle of infection, at an equilibrium where all are present.
//!
//! Each part is the Volterra term of its state, with as much of those of the states outside the cycle as cancels their
//! cross terms. What one part passes to another is left for the matrix-tree theorem.

use super::ansatz::{Ansatz, WeightedRow};
use crate::algebra::matrix::{Matrix, blocks};
use crate::algebra::{Frac, Signs};
use crate::checker::theorems::{LinkedPart, Loss, LyapunovSum};
use crate::search::global::screen::{Sample, evaluate};

impl Ansatz<'_> {
    pub fn network(&self, points: &[Sample]) -> Option<LyapunovSum> {
        let (size, chart) = (self.size(), &self.chart);
        let ratio = |place: usize| Frac::var(chart.states[place]).over(&Frac::from(&chart.centre[place]));
        let ratios: Vec<Frac> = (0..size).map(ratio).collect::<Option<_>>()?;
        let passed = |ratio: &Frac| self.means.iter().find(|mean| mean.0 == *ratio).map(|mean| mean.1.clone());
        let passed: Vec<WeightedRow> =
            ratios.iter().map(|ratio| passed(ratio).unwrap_or(vec![Frac::default(); size])).collect();
        let links: Matrix<f64> =
            passed.iter().map(|row| row.iter().map(|entry| f64::from(!entry.is_zero())).collect()).collect();
        let cycle = blocks(&links).into_iter().max_by_key(Vec::len).filter(|cycle| cycle.len() > 1)?;
        let crossed = self.form.iter().filter(|(i, j, _)| i != j);
        let crossed: Vec<WeightedRow> = crossed
            .map(|(_, _, row)| row.iter().map(|entry| chart.at_centre(entry)).collect())
            .collect::<Option<_>>()?;
        let part = |&own: &usize| {
            let weights = self.with_satellites(own, &cycle, &crossed, &passed);
            let flow = |(part, &from): (usize, &usize)| (part, weighted(&passed[from], &weights));
            let inflows = cycle.iter().enumerate().filter(|(_, from)| **from != own).map(flow);
            let inflows: Vec<(usize, Frac)> = inflows.filter(|inflow| !inflow.1.is_zero()).collect();
            let unpassed =
                -weighted(&passed[own], &weights) - inflows.iter().map(|inflow| inflow.1.clone()).sum::<Frac>();
            let (mut function, expr) = (self.function(&weights, points), |value: &Frac| self.algebra.expr(value));
            for loss in &mut function.losses {
                if let Loss::Means(terms) = loss {
                    terms.retain(|term| cycle.iter().all(|&place| term.1 != expr(&ratios[place])));
                    terms.extend((!unpassed.is_zero()).then(|| (expr(&unpassed), expr(&ratios[own]))));
                }
            }
            let inflows = inflows.iter().map(|(part, flow)| (*part, expr(flow))).collect();
            LinkedPart { function, ratio: expr(&ratios[own]), inflows }
        };
        let parts = cycle.iter().map(part).map(|part| seems_to_fall(&part, points).then_some(part));
        parts.collect::<Option<_>>().map(LyapunovSum)
    }

    /// Weight 1 for one state of the cycle, and for each state outside it, what cancels a term of no fixed sign.
    fn with_satellites(
        &self,
        own: usize,
        cycle: &[usize],
        crossed: &[WeightedRow],
        passed: &[WeightedRow],
    ) -> Vec<Frac> {
        let mut weights: Vec<Frac> = (0..self.size()).map(|place| Frac::number(i32::from(place == own))).collect();
        loop {
            let unweighted = || (0..self.size()).filter(|place| !cycle.contains(place) && weights[*place].is_zero());
            let cancelling = |place: usize, row: &WeightedRow| {
                let weight = (-weighted(row, &weights)).over(&row[place])?;
                (!weight.is_zero() && self.algebra.is(&weight, Signs::POSITIVE)).then_some((place, weight))
            };
            let by_cross_term = unweighted().find_map(|place| crossed.iter().find_map(|row| cancelling(place, row)));
            match by_cross_term.or_else(|| unweighted().find_map(|place| cancelling(place, &passed[place]))) {
                Some((place, weight)) => weights[place] = weight,
                None => return weights,
            }
        }
    }
}

fn seems_to_fall(part: &LinkedPart, points: &[Sample]) -> bool {
    let coefficients = part.function.losses.iter().flat_map(Loss::coefficients);
    let mut values = coefficients.flat_map(|coefficient| evaluate(&coefficient, points));
    values.all(|value| value.may_be(Signs::NON_NEGATIVE))
}

fn weighted(row: &WeightedRow, weights: &[Frac]) -> Frac {
    row.iter().zip(weights).map(|(entry, weight)| entry * weight).sum()
}
