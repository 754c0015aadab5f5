//! The search for Lyapunov functions: sums of Volterra, linear and quadratic terms with weights in symbols.

mod ansatz;
mod chart;
mod incidence;
mod network;
mod parts;
mod weights;

use super::TheoremSearch;
use super::screen::{Sample, scatter};
use super::terms::{StateMonomial, coefficient_of, over};
use crate::algebra::{Expr, Frac, Signs, Var};
use crate::checker::theorems::{Loss, Lyapunov, LyapunovSum, StateSet};
use ansatz::Ansatz;
use chart::Chart;
use parts::TermShape;

const POINTS: usize = 240;
/// How many weightings of one family go to the checker.
const TRIES: usize = 3;

/// With more states than this, weights are not sought one equation at a time before the matrix-tree theorem is tried.
const FEW_STATES: usize = 4;

/// Which functions are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// Those that seem never to increase.
    Everywhere,
    /// Totals of the absent states that do not increase near the equilibrium.
    Extinction,
    /// The one that works at the most samples, in each family.
    Likeliest,
}

impl TheoremSearch<'_> {
    /// Every candidate that seems never to increase, with explicit weights first where those are easily found.
    pub fn decreasing_functions(
        &self,
        points: &StateSet,
        zero: &[Var],
        target: usize,
    ) -> impl Iterator<Item = LyapunovSum> + use<'_> {
        let chart = Chart::new(self, points, zero, target).filter(|chart| !chart.absent.contains(&true));
        let is_small = chart.as_ref().is_none_or(|chart| chart.states.len() <= FEW_STATES);
        let layouts = chart.map(|chart| self.layouts(chart, target)).unwrap_or_default().into_iter();
        let of_volterra =
            |kinds: &Vec<TermShape>| kinds.iter().all(|kind| matches!(kind, TermShape::Volterra | TermShape::Donor));
        let networks = layouts.filter(move |layout| of_volterra(&layout.1)).filter_map(move |(chart, kinds)| {
            Ansatz::new(&self.algebra, chart, kinds)?.network(&scatter(
                self.model(),
                &self.samples(),
                self.coordinates(target),
                POINTS / 2,
            ))
        });
        let explicit = self.functions(points, zero, target, Aim::Everywhere).map(LyapunovSum::from);
        let mut both: [Box<dyn Iterator<Item = LyapunovSum>>; 2] = [Box::new(networks), Box::new(explicit)];
        both.rotate_left(is_small.into());
        both.into_iter().flatten()
    }

    /// Candidates for the face on which `zero` are absent. They are built as they are asked for.
    pub fn functions(
        &self,
        points: &StateSet,
        zero: &[Var],
        target: usize,
        aim: Aim,
    ) -> impl Iterator<Item = Lyapunov> + use<'_> {
        let (model, samples) = (self.model(), self.samples());
        let coordinate = self.coordinates(target);
        let layouts =
            Chart::new(self, points, zero, target).map(|chart| self.layouts(chart, target)).unwrap_or_default();
        let layouts = layouts.into_iter().take(if aim == Aim::Extinction { 1 } else { usize::MAX });
        layouts.filter_map(|(chart, kinds)| Ansatz::new(&self.algebra, chart, kinds)).flat_map(move |family| {
            let scattered = scatter(model, &samples, coordinate, POINTS);
            let at_rest = |sample: &Sample| {
                (0..sample.len())
                    .map(|k| if k < model.dimension() { coordinate(sample, k) } else { sample[k] })
                    .collect()
            };
            let tested: Vec<Sample> =
                if aim == Aim::Extinction { samples.iter().map(at_rest).collect() } else { scattered.clone() };
            let allowed: Vec<bool> =
                family.chart.absent.iter().map(|&absent| aim != Aim::Extinction || absent).collect();
            let mut choices = if allowed.contains(&true) {
                weights::choices(&family, &samples, &tested, &allowed)
            } else {
                Vec::new()
            };
            choices.retain(|choice| choice.score == 1.0 || aim == Aim::Likeliest && choice.score > 0.0);
            choices.truncate(if aim == Aim::Likeliest { 1 } else { TRIES });
            let functions =
                choices.into_iter().filter_map(move |choice| Some(family.function(&choice.weights()?, &scattered)));
            functions.flat_map(move |function| {
                in_pairs(&function).filter(|_| aim != Aim::Likeliest).into_iter().chain([function])
            })
        })
    }

    /// The value of each state at an equilibrium, in a sample.
    fn coordinates(&self, target: usize) -> impl Fn(&Sample, usize) -> f64 + Copy + use<'_> {
        let point = &self.model().equilibria[target].point;
        move |sample: &Sample, state: usize| point[state].as_var().map_or(0.0, |var| sample[var.index()])
    }

    /// Volterra summands wherever they fit; then squares for the states whose rates are linear, and for their total.
    fn layouts(&self, chart: Chart, target: usize) -> Vec<(Chart, Vec<TermShape>)> {
        let pattern = &self.model().equilibria[target].pattern;
        let kinds = |chart: &Chart, squares: bool| {
            let kind = |(place, state): (usize, &Var)| match pattern[state.index()] {
                _ if chart.total == Some(place) => TermShape::Square,
                Signs::ZERO if self.model().symbol(*state).signs == Signs::NON_NEGATIVE => TermShape::Linear,
                Signs::POSITIVE if !(squares && chart.has_linear_rate(place)) => TermShape::Volterra,
                _ => TermShape::Square,
            };
            chart.states.iter().enumerate().map(kind).collect::<Vec<_>>()
        };
        let mut layouts = vec![(chart.clone(), kinds(&chart, false))];
        if kinds(&chart, true) != layouts[0].1 {
            layouts.push((chart.clone(), kinds(&chart, true)));
        }
        // A state that divides another's rate, as prey do in Leslie's model, needs a summand that is steeper near zero.
        let divides = |state: Var| {
            chart
                .rates
                .iter()
                .flatten()
                .flat_map(|term| &term.shape.below)
                .any(|(divisor, _)| divisor.as_var() == Some(state))
        };
        let steep = |(kind, &state): (&TermShape, &Var)| {
            if *kind == TermShape::Volterra && divides(state) { TermShape::Reciprocal } else { *kind }
        };
        let steep: Vec<TermShape> = layouts[0].1.iter().zip(&chart.states).map(steep).collect();
        if steep != layouts[0].1 {
            layouts.insert(0, (chart.clone(), steep));
        }
        let plain = kinds(&chart, false);
        let donor = |(place, &kind): (usize, &TermShape)| {
            if kind == TermShape::Volterra && incidence::is_donor(&chart, place) { TermShape::Donor } else { kind }
        };
        let donors: Vec<TermShape> = plain.iter().enumerate().map(donor).collect();
        layouts.extend((donors != plain).then(|| (chart.clone(), donors)));
        layouts.extend(chart.with_total(&self.algebra).map(|total| (total.clone(), kinds(&total, true))));
        layouts
    }

    /// The user's function, with the summands that its gradient shows, and its derivative in parts and then whole.
    pub fn readings(&self, function: &Expr, target: usize) -> Vec<Lyapunov> {
        let (model, algebra) = (self.model(), &self.algebra);
        let Some(plain) = Chart::new(self, &self.premises.domain(), &[], target) else { return Vec::new() };
        let reading = |chart: Chart| {
            let (mut kinds, mut weights) = (Vec::new(), Vec::new());
            for (place, &state) in chart.states.iter().enumerate() {
                let slope = self.chart_slope(&chart, function, place)?;
                let terms = algebra.split(&slope);
                let at_centre = Frac::from(&chart.centre[place]);
                let (kind, weight) = match &terms[..] {
                    _ if chart.states.iter().any(|&other| other != state && slope.uses(other)) => return None,
                    _ if at_centre.is_zero()
                        && model.symbol(state).signs == Signs::NON_NEGATIVE
                        && !slope.substitute(state, &at_centre)?.is_zero() =>
                    {
                        (TermShape::Linear, slope.substitute(state, &at_centre)?)
                    }
                    [first, ..] if first.shape.below.is_empty() => {
                        (TermShape::Square, coefficient_of(&terms, &StateMonomial::power(state, 1)))
                    }
                    [] if at_centre.is_zero() => (TermShape::Linear, Frac::default()),
                    [] => (TermShape::Square, Frac::default()),
                    [.., leading]
                        if leading.shape.above.degree() as i32 + 1
                            == leading
                                .shape
                                .below
                                .iter()
                                .map(|(factor, power)| factor.degree(state) as i32 * power)
                                .sum::<i32>() =>
                    {
                        (
                            TermShape::Reciprocal,
                            over(
                                &leading.coefficient,
                                &algebra.split(&leading.shape.denominator()).last()?.coefficient,
                            ),
                        )
                    }
                    [.., leading] => {
                        let below = algebra.split(&leading.shape.denominator());
                        (TermShape::Volterra, over(&leading.coefficient, &below.last()?.coefficient))
                    }
                };
                kinds.push(kind);
                weights.push(weight);
            }
            let points = scatter(model, &self.samples(), |_, _| 1.0, POINTS);
            let split = Lyapunov {
                function: Some(function.clone()),
                ..Ansatz::new(algebra, chart, kinds)?.function(&weights, &points)
            };
            let whole = Lyapunov { losses: vec![Loss::Product(-model.ddt(function), Expr::one())], ..split.clone() };
            Some([split, whole])
        };
        let total = plain.with_total(algebra);
        [Some(plain), total].into_iter().flatten().filter_map(reading).flatten().collect()
    }

    /// The partial derivative by one coordinate of a chart, in its coordinates.
    fn chart_slope(&self, chart: &Chart, function: &Expr, place: usize) -> Option<Frac> {
        let slope = |place: usize| self.algebra.frac(&function.diff(chart.states[place]));
        let Some(total) = chart.total else { return slope(place) };
        let others: Frac =
            chart.states.iter().filter(|&&state| state != chart.states[total]).map(|&state| Frac::var(state)).sum();
        let slope = if place == total { slope(place)? } else { slope(place)? - slope(total)? };
        slope.substitute(chart.states[total], &(Frac::var(chart.states[total]) - others))
    }
}

/// The function with each larger quadratic form cut into forms in two states, which share the squares equally.
/// That is less general, but it is what papers do, and its conditions are far smaller.
fn in_pairs(function: &Lyapunov) -> Option<Lyapunov> {
    let cut = |loss: &Loss| match loss {
        Loss::Form { bases, matrix } if bases.len() > 2 => {
            let share = |i: usize| {
                &matrix[i][i] / Expr::number(matrix[i].iter().filter(|entry| !entry.is_zero()).count().max(2) - 1)
            };
            let pairs =
                (0..bases.len()).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|&(i, j)| !matrix[i][j].is_zero());
            let form = |(i, j): (usize, usize)| Loss::Form {
                bases: vec![bases[i].clone(), bases[j].clone()],
                matrix: vec![vec![share(i), matrix[i][j].clone()], vec![matrix[i][j].clone(), share(j)]],
            };
            pairs.map(form).collect()
        }
        _ => vec![loss.clone()],
    };
    let losses: Vec<Loss> = function.losses.iter().flat_map(cut).collect();
    (losses.len() > function.losses.len()).then(|| Lyapunov { losses, ..function.clone() })
}
