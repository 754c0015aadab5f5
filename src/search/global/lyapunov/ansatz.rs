//! The Lyapunov functions that one choice of summands gives, as its weights vary.

use super::Chart;
use super::parts::{DerivativeParts, Splitter, TermShape};
use crate::algebra::matrix::{blocks, principal};
use crate::algebra::{Expr, Frac, Signs, Sort, number};
use crate::checker::theorems::{Loss, Lyapunov, LyapunovTerm};
use crate::search::global::screen::{Rounded, Sample, evaluate};
use crate::search::global::terms::{Algebra, RateTerm, StateMonomial, coefficient_of, collect};

/// One value for each summand, which enter a sum with the summands' weights.
pub type WeightedRow = Vec<Frac>;

/// The parts of the derivative, each as a row.
pub struct Ansatz<'a> {
    pub algebra: &'a Algebra<'a>,
    pub chart: Chart,
    kinds: Vec<TermShape>,
    parts: Vec<DerivativeParts>,
    /// The coefficient of `u_i*u_j` for `i <= j`.
    pub form: Vec<(usize, usize, WeightedRow)>,
    /// A ratio, and the coefficient of `H` at it.
    pub means: Vec<(Frac, WeightedRow)>,
    /// The place of an absent state, and its coefficient.
    absent: Vec<(usize, WeightedRow)>,
}

/// The rows of a family at some points: by row, then by summand, then by point.
pub struct SampledRows {
    form: Vec<Vec<Vec<Rounded>>>,
    others: Vec<Vec<Vec<Rounded>>>,
}

impl<'a> Ansatz<'a> {
    pub fn new(algebra: &'a Algebra<'a>, chart: Chart, kinds: Vec<TermShape>) -> Option<Ansatz<'a>> {
        let (size, splitter) = (kinds.len(), Splitter { algebra, chart: &chart, kinds: &kinds });
        let parts: Vec<DerivativeParts> = (0..size).map(|own| splitter.parts(own)).collect::<Option<_>>()?;
        let row = |of: &dyn Fn(&DerivativeParts) -> Frac| {
            Some(parts.iter().map(of).collect::<WeightedRow>()).filter(|row| !row.iter().all(Frac::is_zero))
        };
        let entry = |(i, j): (usize, usize)| Some((i, j, row(&|part| Frac::sum_of(&part.entry(i, j)))?));
        let form = (0..size).flat_map(|i| (i..size).map(move |j| (i, j))).filter_map(entry).collect();
        let mut means: Vec<(Frac, WeightedRow)> = Vec::new();
        for (_, ratio) in parts.iter().flat_map(|part| &part.means) {
            if ratio.as_number().is_none() && means.iter().all(|(known, _)| known != ratio) {
                let share = |part: &DerivativeParts| {
                    part.means.iter().filter(|mean| mean.1 == *ratio).map(|mean| mean.0.clone()).sum()
                };
                means.extend(row(&share).map(|row| (ratio.clone(), row)));
            }
        }
        let absent = (0..size)
            .filter_map(|j| Some((j, row(&|part| part.absent[j].iter().map(RateTerm::value).sum())?)))
            .collect();
        Some(Ansatz { algebra, chart, kinds, parts, form, means, absent })
    }

    pub fn size(&self) -> usize {
        self.kinds.len()
    }

    /// Equations on the weights that are worth trying, the likeliest first: each makes a troublesome part vanish.
    pub fn equations(&self) -> Vec<WeightedRow> {
        let at_centre =
            |row: &WeightedRow| row.iter().map(|entry| self.chart.at_centre(entry)).collect::<Option<WeightedRow>>();
        let crossed = || self.form.iter().filter(|(i, j, _)| i != j);
        let mut rows: Vec<WeightedRow> = self.means.iter().map(|(_, row)| row.clone()).collect();
        rows.extend(crossed().filter_map(|(_, _, row)| at_centre(row)));
        for (j, row) in &self.absent {
            let terms: Vec<Vec<RateTerm>> = self.parts.iter().map(|part| collect(part.absent[*j].clone())).collect();
            let shapes: Vec<&StateMonomial> =
                terms.iter().flatten().map(|term| &term.shape).filter(|shape| !shape.is_one()).collect();
            rows.extend(shapes.iter().map(|shape| terms.iter().map(|terms| coefficient_of(terms, shape)).collect()));
            rows.extend(at_centre(row));
            let at_origin = |entry: &Frac| {
                self.chart
                    .states
                    .iter()
                    .try_fold(entry.clone(), |entry, &state| entry.substitute(state, &Frac::default()))
            };
            rows.extend(row.iter().map(at_origin).collect::<Option<WeightedRow>>());
        }
        // Where two states harm each other, the cross term is least beside the squares when its halves are equal.
        for (i, _, row) in crossed() {
            rows.extend(at_centre(row).map(|row| {
                row.into_iter().enumerate().map(|(k, entry)| if k == *i { -entry } else { entry }).collect()
            }));
        }
        rows.retain(|row| row.iter().filter(|entry| !entry.is_zero()).count() > 1);
        let unit = |ones: &[(usize, i32)]| {
            (0..self.size()).map(|k| Frac::number(ones.iter().find(|one| one.0 == k).map_or(0, |one| one.1))).collect()
        };
        rows.extend((0..self.size()).flat_map(|i| (0..i).map(move |j| (i, j))).map(|(i, j)| unit(&[(i, 1), (j, -1)])));
        rows.extend((0..self.size()).map(|k| unit(&[(k, 1)])));
        rows
    }

    pub fn values(&self, row: &WeightedRow, points: &[Sample]) -> Vec<Vec<Rounded>> {
        row.iter().map(|entry| evaluate(&self.chart.expr(self.algebra, entry), points)).collect()
    }

    pub fn table(&self, points: &[Sample]) -> SampledRows {
        let others = self.means.iter().map(|(_, row)| row).chain(self.absent.iter().map(|(_, row)| row));
        SampledRows {
            form: self.form.iter().map(|(_, _, row)| self.values(row, points)).collect(),
            others: others.map(|row| self.values(row, points)).collect(),
        }
    }

    /// Whether with these weights every part may have the right sign at one point of the table.
    pub fn passes(&self, table: &SampledRows, point: usize, weights: &[f64]) -> bool {
        let sum = |row: &Vec<Vec<Rounded>>| {
            row.iter()
                .zip(weights)
                .fold(Rounded::default(), |sum, (entry, &weight)| sum.plus(entry[point].scaled(weight)))
        };
        if !table.others.iter().all(|row| sum(row).may_be(Signs::NON_POSITIVE)) {
            return false;
        }
        let size = self.size();
        let mut matrix = vec![vec![Rounded::default(); size]; size];
        for ((i, j, _), row) in self.form.iter().zip(&table.form) {
            matrix[*i][*j] = sum(row).scaled(if i == j { -1.0 } else { -0.5 });
        }
        (0..size).all(|k| {
            let (pivot, row) = (matrix[k][k], matrix[k].clone());
            if pivot.signs() != Signs::POSITIVE {
                return pivot.may_be(Signs::ZERO) && row[k + 1..].iter().all(|entry| entry.may_be(Signs::ZERO));
            }
            for (i, j) in (k + 1..size).flat_map(|i| (i..size).map(move |j| (i, j))) {
                matrix[i][j] = matrix[i][j].plus(row[i].times(row[j]).scaled(-1.0 / pivot.value));
            }
            true
        })
    }

    /// The function with these weights. A part that is zero at every point is left out, for the identity to confirm.
    pub fn function(&self, weights: &[Frac], points: &[Sample]) -> Lyapunov {
        let expr = |value: &Frac| self.chart.expr(self.algebra, value);
        let loss = |by_summand: Vec<Vec<Frac>>, share: Frac| {
            let weighted =
                by_summand.iter().zip(weights).flat_map(|(terms, weight)| terms.iter().map(move |term| term * weight));
            let terms = merged(self.algebra, weighted.map(|term| -(term * &share)));
            let apart: Expr = terms.iter().map(expr).sum();
            let vanishes = !points.is_empty() && evaluate(&apart, points).iter().all(|value| value.may_be(Signs::ZERO));
            let together = expr(&Frac::sum_of(&terms));
            let shorter = if together.size() <= apart.size() { together } else { apart };
            Some(shorter).filter(|loss| !vanishes && !loss.is_zero())
        };
        let one = || Frac::number(1);
        let mut matrix = vec![vec![Expr::zero(); self.size()]; self.size()];
        for &(i, j, _) in &self.form {
            let share = if i == j { one() } else { Frac::number(number::ratio(1, 2)) };
            let entry =
                loss(self.parts.iter().map(|part| part.entry(i, j)).collect(), share).unwrap_or_else(Expr::zero);
            (matrix[i][j], matrix[j][i]) = (entry.clone(), entry);
        }
        let mean = |row: &WeightedRow| loss(row.iter().map(|entry| vec![entry.clone()]).collect(), one());
        let absent = |j: usize| {
            loss(self.parts.iter().map(|part| part.absent[j].iter().map(RateTerm::value).collect()).collect(), one())
        };
        let mut losses = Vec::new();
        for mut block in
            blocks(&matrix).into_iter().filter(|block| block.len() > 1 || !matrix[block[0]][block[0]].is_zero())
        {
            // Plain pivots first, so that the one condition that remains is on the last.
            block.order_by_key(|&i| (matrix[i].iter().filter(|entry| !entry.is_zero()).count(), matrix[i][i].size()));
            let bases = block.iter().map(|&i| self.chart.deviation(self.algebra, i)).collect();
            losses.push(Loss::Form { bases, matrix: principal(&matrix, &block) });
        }
        let means: Vec<(Expr, Expr)> =
            self.means.iter().filter_map(|(ratio, row)| Some((mean(row)?, expr(ratio)))).collect();
        losses.extend((!means.is_empty()).then_some(Loss::Means(means)));
        losses.extend(
            self.absent.iter().filter_map(|(j, _)| Some(Loss::Product(absent(*j)?, self.chart.states[*j].into()))),
        );

        let summand = |place: usize| match self.kinds[place] {
            TermShape::Volterra | TermShape::Donor => {
                LyapunovTerm::Volterra { state: self.chart.states[place], centre: self.chart.centre[place].to_expr() }
            }
            TermShape::Reciprocal => {
                LyapunovTerm::Reciprocal { state: self.chart.states[place], centre: self.chart.centre[place].to_expr() }
            }
            TermShape::Square => LyapunovTerm::Square(self.chart.deviation(self.algebra, place)),
            TermShape::Linear => LyapunovTerm::Linear(self.chart.states[place]),
        };
        let summands = weights
            .iter()
            .enumerate()
            .filter(|(_, weight)| !weight.is_zero())
            .map(|(place, weight)| (expr(weight), summand(place)));
        Lyapunov { summands: summands.collect(), function: None, losses }
    }
}

/// Adds up the terms that differ by a constant factor only, and puts those that are evidently positive first.
fn merged(algebra: &Algebra, terms: impl Iterator<Item = Frac>) -> Vec<Frac> {
    let mut sums: Vec<Frac> = Vec::new();
    for term in terms.filter(|term| !term.is_zero()) {
        match sums.iter_mut().find(|sum| term.over(sum).is_some_and(|ratio| algebra.is_constant(&ratio))) {
            Some(sum) => *sum = &*sum + term,
            None => sums.push(term),
        }
    }
    sums.order_by_key(|sum| !algebra.evident(sum).within(Signs::NON_NEGATIVE));
    sums
}
