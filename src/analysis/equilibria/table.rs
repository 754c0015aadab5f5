//! The equilibria at given values, with their eigenvalues, as a result to print.

use super::likely::solve_with_likely_faces;
use crate::algebra::matrix::{blocks, principal};
use crate::algebra::real::{Inertia, Real, inertia};
use crate::algebra::{Rat, Signs, Sort, budget, number};
use crate::checker::equilibria::Complete;
use crate::checker::equilibria::{
    ConservedTotal, Continuum, EquilibriumEquations, EquilibriumSet, Gap, Reduced, domain, evaluator, starting_levels,
    totals,
};
use crate::checker::point::true_jacobian_at;
use crate::formula::Formula;
use crate::model::{Model, Notation, Values};
use crate::numeric::linear::eigenvalues;
use nalgebra::DMatrix;
use serde::{Serialize, Serializer};

#[derive(Clone, Debug, Serialize)]
pub struct EquilibriumTable {
    pub states: Vec<String>,
    /// It is proved that `equilibria` lists every one in the domain; never so beside a continuum.
    #[serde(serialize_with = "whether_some")]
    pub complete: Option<Complete>,
    pub method: Method,
    /// With `totals`, only those that have the starting totals.
    pub equilibria: Vec<Equilibrium>,
    pub continua: Vec<ContinuumSummary>,
    pub totals: Vec<TotalSummary>,
    /// Points where an equation is undefined, but would hold were it cleared of fractions.
    pub singular_points: Vec<ByName<f64>>,
    /// How many isolated real equilibria lie outside the domain, where that is known.
    pub outside_domain: Option<usize>,
    /// Boxes in which the search could not rule out more. An end that is infinite is `null` in JSON.
    pub unresolved: Vec<ByName<[f64; 2]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    Elimination,
    IntervalSearch,
}

#[derive(Clone, Debug, Serialize)]
pub struct Equilibrium {
    pub name: Option<String>,
    pub point: ByName<f64>,
    /// The point as fractions, if it is rational.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact: Option<ByName<String>>,
    #[serde(skip)]
    pub coordinates: Vec<Real>,
    pub in_domain: bool,
    /// Greatest real part first; none where the equations are not known to have a derivative.
    pub eigenvalues: Vec<Eigenvalue>,
    /// Among the points with the same totals, like `inertia`. `None` if it could not be decided.
    pub stability: Option<Stability>,
    pub inertia: Option<Inertia>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Eigenvalue {
    pub re: f64,
    pub im: f64,
}

/// What the eigenvalues say of an equilibrium.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stability {
    /// Every real part is negative.
    Stable,
    /// Every real part is positive.
    Unstable,
    /// There are real parts of both signs, and none is zero.
    Saddle,
    /// Some real part is zero.
    NonHyperbolic,
}

#[derive(Clone, Debug, Serialize)]
pub struct ContinuumSummary {
    pub dimension: usize,
    pub equations: Vec<Formula>,
    pub through: ByName<f64>,
    pub in_domain: bool,
    /// It is the part of a larger one that has the starting totals.
    pub has_starting_totals: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct TotalSummary {
    pub total: Formula,
    /// At the starting point, if there is one.
    pub value: Option<f64>,
}

/// A value for each state, in order. In JSON it is an object.
#[derive(Clone, Debug, PartialEq)]
pub struct ByName<T>(pub Vec<(String, T)>);

/// The work allowed for the eigenvalues of one equilibrium.
const EIGENVALUE_WORK: u64 = 15_000_000;

impl<T> ByName<T> {
    pub fn states(model: &Model, values: impl IntoIterator<Item = T>) -> ByName<T> {
        ByName(model.states().map(|state| model.name(state).to_string()).zip(values).collect())
    }

    pub fn values(&self) -> impl Iterator<Item = T> + '_
    where
        T: Clone,
    {
        self.0.iter().map(|entry| entry.1.clone())
    }
}

impl<T: Serialize> Serialize for ByName<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl Stability {
    pub(crate) fn of(inertia: Inertia) -> Stability {
        match (inertia.negative, inertia.positive) {
            _ if !inertia.is_hyperbolic() => Stability::NonHyperbolic,
            (_, 0) => Stability::Stable,
            (0, _) => Stability::Unstable,
            _ => Stability::Saddle,
        }
    }

    /// As the program writes it.
    pub fn word(self) -> &'static str {
        match self {
            Stability::Stable => "stable",
            Stability::Unstable => "unstable",
            Stability::Saddle => "saddle",
            Stability::NonHyperbolic => "non-hyperbolic",
        }
    }
}

/// The sign of each coordinate, or every sign where it cannot be told.
pub fn signs_of(point: &[Real]) -> Vec<Signs> {
    point.iter().map(|value| value.sign().map_or(Signs::ANY, Signs::of)).collect()
}

/// The eigenvalues in floating point, block by block, with those that `counts` puts on an axis put exactly there.
pub fn spectrum(matrix: &[Vec<f64>], counts: Option<Inertia>) -> Vec<Eigenvalue> {
    let of_block = |block: &Vec<usize>| {
        eigenvalues(&DMatrix::from_row_iterator(block.len(), block.len(), principal(matrix, block).concat()))
    };
    let Some(parts) = blocks(matrix).iter().map(of_block).collect::<Option<Vec<_>>>() else { return Vec::new() };
    let mut all: Vec<Eigenvalue> = parts.concat().iter().map(|z| Eigenvalue { re: z.re, im: z.im }).collect();
    let Inertia { zero, imaginary, .. } = counts.unwrap_or_default();
    all.order_by(|a, b| libm::hypot(a.re, a.im).total_cmp(&libm::hypot(b.re, b.im)));
    all[..zero].fill(Eigenvalue { re: 0.0, im: 0.0 });
    all[zero..].order_by(|a, b| (a.re / a.im).abs().total_cmp(&(b.re / b.im).abs()));
    all[zero..zero + imaginary].iter_mut().for_each(|z| z.re = 0.0);
    all.order_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
    all
}

impl EquilibriumTable {
    /// With `all`, the real equilibria outside the domain are listed too.
    pub fn new(model: &Model, values: &Values, all: bool) -> EquilibriumTable {
        let domain = domain(model);
        let mut problem = EquilibriumEquations::new(model, values, &domain);
        let totals = totals(&problem.equations, problem.fresh);
        let levels = starting_levels(&totals, values).unwrap_or_default();
        let reduced = Reduced::new(&problem.equations, &levels);
        // With totals this only describes the continuum, of which the part that matters is found below.
        let mut found = match levels.is_empty() {
            true => solve_with_likely_faces(model, values, &problem),
            false => problem.eliminate(problem.work / 20).unwrap_or_else(|| problem.unsolved()),
        };
        let mut continua = summaries(model, &found, true, false);
        let is_finite = found.continua.is_empty();
        if !levels.is_empty() {
            problem.hold(&levels);
            found = solve_with_likely_faces(model, values, &problem);
            continua.extend(summaries(model, &found, true, true));
        }
        let is_inside =
            |point: &[Real]| signs_of(point).iter().zip(&domain).all(|(sign, allowed)| sign.meets(*allowed));
        let everywhere = EquilibriumEquations { pattern: vec![Signs::ANY; domain.len()], ..problem.clone() };
        let is_everywhere = everywhere.pattern == domain;
        let mut outside = match is_everywhere {
            true => None,
            false if all => Some(everywhere.solve()),
            false => found.is_complete().then(|| everywhere.eliminate(problem.work / 10)).flatten(),
        };
        if let Some(outside) = &mut outside {
            outside.points.retain(|point| !is_inside(point));
            outside.continua.retain(|continuum| found.continua.is_empty() && !is_inside(&continuum.sample));
        }
        let listed = outside.as_ref().filter(|_| all);
        continua.extend(listed.map(|outside| summaries(model, outside, false, !levels.is_empty())).unwrap_or_default());
        let jacobian = true_jacobian_at(&reduced.rates, &reduced.states);
        let describe = |point: &Vec<Real>| {
            Equilibrium::new(model, jacobian(&mut evaluator(values, point)).ok(), point, is_inside(point))
        };
        let notation = Notation::expanded(model);
        let summarise = |(place, total): (usize, &ConservedTotal)| TotalSummary {
            total: notation.expr(&total.expr()),
            value: levels.get(place).map(|level| number::to_f64(&level.1)),
        };
        let gap = |gap: &Gap| ByName::states(model, gap.iter().map(|side| [side.low, side.high]));
        EquilibriumTable {
            states: model.states().map(|state| model.name(state).into()).collect(),
            complete: found.completeness().filter(|_| is_finite && levels.is_empty()),
            method: if found.searched { Method::IntervalSearch } else { Method::Elimination },
            equilibria: found
                .points
                .iter()
                .chain(listed.iter().flat_map(|outside| &outside.points))
                .map(describe)
                .collect(),
            continua,
            totals: totals.iter().enumerate().map(summarise).collect(),
            singular_points: problem.singular_points().iter().map(|point| rounded(model, point)).collect(),
            outside_domain: outside
                .filter(EquilibriumSet::is_complete)
                .map(|outside| outside.points.len())
                .or(is_everywhere.then_some(0)),
            unresolved: found.gaps.iter().map(gap).collect(),
        }
    }
}

fn whether_some<S: Serializer>(complete: &Option<Complete>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bool(complete.is_some())
}

fn rounded(model: &Model, point: &[Real]) -> ByName<f64> {
    ByName::states(model, point.iter().map(Real::to_f64))
}

fn summaries(
    model: &Model,
    found: &EquilibriumSet,
    in_domain: bool,
    has_starting_totals: bool,
) -> Vec<ContinuumSummary> {
    let notation = Notation::expanded(model);
    let summary = |continuum: &Continuum| {
        let solved = continuum.solved.iter().map(|(state, value)| notation.var(*state).equals(notation.expr(value)));
        let constraints =
            continuum.constraints.iter().map(|constraint| notation.expr(constraint).equals(Formula::numeral(0)));
        let (equations, through) = (solved.chain(constraints).collect(), rounded(model, &continuum.sample));
        ContinuumSummary { dimension: continuum.dimension, equations, through, in_domain, has_starting_totals }
    };
    found.continua.iter().map(summary).collect()
}

impl Equilibrium {
    /// `matrix` is the Jacobian of the flow with its totals held; each total adds an eigenvalue of zero.
    fn new(model: &Model, matrix: Option<Vec<Vec<Real>>>, point: &[Real], in_domain: bool) -> Equilibrium {
        let counts = matrix.as_ref().and_then(|matrix| budget::limited(EIGENVALUE_WORK, || inertia(matrix))?);
        let eigenvalues = matrix.map_or(Vec::new(), |matrix| {
            let rounded: Vec<Vec<f64>> = matrix.iter().map(|row| row.iter().map(Real::to_f64).collect()).collect();
            let mut all = spectrum(&rounded, counts);
            let place = all.partition_point(|z| z.re > 0.0);
            all.splice(place..place, vec![Eigenvalue { re: 0.0, im: 0.0 }; point.len() - matrix.len()]);
            all
        });
        let fractions: Option<Vec<String>> =
            point.iter().map(|value| value.as_rational().map(Rat::to_string)).collect();
        Equilibrium {
            name: model.name_of_pattern(&signs_of(point)).map(String::from),
            point: rounded(model, point),
            exact: fractions.map(|fractions| ByName::states(model, fractions)),
            coordinates: point.to_vec(),
            in_domain,
            eigenvalues,
            stability: counts.map(Stability::of),
            inertia: counts,
        }
    }
}
