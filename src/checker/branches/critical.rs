//! The bifurcations of an algebraic model, each with its kind.
//!
//! Where the rates are smooth and no eigenvalue is on the axis, the implicit function theorem leaves nothing to happen.
//! That leaves the crossings, the points that are off the curves or where the Jacobian changes its formula, and the
//! points at which a branch meets a degenerate curve. A normal form names each if it can. If not, the branches that
//! tend to the point are counted.

use super::crossing::Crossing;
use super::curves::{EquilibriumCurves, evaluator};
use super::neighbours::place_among;
use super::normal_form::{BranchShape, Criticality, Derivatives, Expansion, Hopf, LocalKind, squared_frequency};
use super::system::ParametrisedSystem;
use crate::algebra::matrix::{Matrix, blocks, characteristic, principal};
use crate::algebra::real::solve::{Assignment, Chain, Solutions};
use crate::algebra::real::{Inertia, NoValue, Real, inertia};
use crate::algebra::{Signs, Sort, Var};

/// Only this file can make one.
pub struct ExactBifurcation {
    kind: LocalKind,
    value: Real,
    point: Vec<Real>,
    /// Empty where there is none.
    jacobian: Matrix<Real>,
    frequency: Option<Real>,
    coefficients: Option<Hopf<Real>>,
}

impl ExactBifurcation {
    pub fn kind(&self) -> LocalKind {
        self.kind
    }

    pub fn value(&self) -> &Real {
        &self.value
    }

    pub fn point(&self) -> &[Real] {
        &self.point
    }

    pub fn jacobian(&self) -> &[Vec<Real>] {
        &self.jacobian
    }

    /// Of a Hopf point, unless its block of the Jacobian has two other eigenvalues that sum to zero.
    pub fn frequency(&self) -> Option<&Real> {
        self.frequency.as_ref()
    }

    pub fn coefficients(&self) -> Option<&Hopf<Real>> {
        self.coefficients.as_ref()
    }
}

/// An equilibrium at which something may happen.
#[derive(Default)]
struct CriticalCandidate {
    point: Assignment,
    /// An eigenvalue reaches zero here.
    has_zero: bool,
    /// A simple imaginary pair lies in this block, with this square of its frequency.
    pair: Option<(Vec<usize>, Real)>,
    /// Those two may not tell all, so its eigenvalues must be counted.
    is_irregular: bool,
}

/// What happens at a candidate.
struct Events {
    /// An eigenvalue reaches zero, or the point does not lie on just one branch.
    is_branching: bool,
    /// It has a Jacobian, with a zero eigenvalue.
    is_singular: bool,
    has_pair: bool,
    /// Neither of those, yet the stability changes.
    collides: bool,
}

/// What has been found, in increasing order of value.
pub struct Bifurcations {
    pub list: Vec<ExactBifurcation>,
    /// The values at which a branch with a Jacobian reaches a point without one.
    pub corners: Vec<Real>,
}

struct Classifier<'a> {
    system: &'a ParametrisedSystem<'a>,
    curves: &'a EquilibriumCurves,
    derivatives: Derivatives,
    /// The chains that hold a continuum at some value, with one of its points.
    continua: Vec<(Chain, Assignment)>,
    found: Bifurcations,
}

/// `None` if a sign cannot be told. The curves are the system's.
pub fn bifurcations(system: &ParametrisedSystem, curves: &EquilibriumCurves) -> Option<Bifurcations> {
    let derivatives = Derivatives::new(&system.flow.rates, &system.flow.states, Some(system.parameter));
    let found = Bifurcations { list: Vec::new(), corners: Vec::new() };
    let mut classifier = Classifier { system, curves, derivatives, continua: Vec::new(), found };
    for candidate in classifier.candidates()? {
        classifier.classify(candidate)?;
    }
    classifier.add_continua()?;
    // One value may have several forms. The cuts have it once, as a fraction if any form is one.
    let (cuts, mut found) = (curves.cuts(&[])?, classifier.found);
    let placed = found.list.into_iter().map(|one| Some((place_among(&cuts, &one.value)??, one)));
    let mut placed: Vec<(usize, ExactBifurcation)> = placed.collect::<Option<_>>()?;
    placed.order_by_key(|(place, _)| *place);
    found.list =
        placed.into_iter().map(|(place, one)| ExactBifurcation { value: cuts[place].clone(), ..one }).collect();
    Some(found)
}

fn irregular(point: Assignment) -> CriticalCandidate {
    CriticalCandidate { point, is_irregular: true, ..CriticalCandidate::default() }
}

impl Classifier<'_> {
    /// Each point once.
    fn candidates(&mut self) -> Option<Vec<CriticalCandidate>> {
        let (curves, mut all) = (self.curves, Vec::new());
        for (curve, spectrum) in curves.curves.iter().zip(&curves.spectra) {
            for crossing in &spectrum.crossings {
                if let Some(point) = curve.solution(&crossing.zero)? {
                    all.extend(self.at_crossing(crossing, point)?);
                }
            }
            for zero in &spectrum.exceptions {
                all.extend(curve.solution(zero)?.map(irregular));
            }
            for value in curves.breaks.iter().filter(|_| spectrum.is_degenerate) {
                for point in curve.chain.points(&curves.given_at(value))? {
                    // A second branch through it lies on another curve, or is another root of this one's constraints.
                    let mut others = curves.curves.iter().filter(|other| !std::ptr::eq(*other, curve));
                    let may_meet = curve.chain.constraints().next().is_some()
                        || others.any(|other| other.chain.equations_hold(&point) != Some(false));
                    all.extend(may_meet.then(|| irregular(point)));
                }
            }
        }
        let is_off_curve = |chain: &&Chain| {
            chain.level_of(curves.parameter).is_some() || chain.free(&curves.polynomials.given).len() > 1
        };
        let chains: Vec<Chain> = curves.chains.iter().filter(is_off_curve).cloned().collect();
        for value in &curves.special {
            let Solutions { points, continua } = Solutions::of(&chains, &curves.given_at(value))?;
            all.extend(points.into_iter().map(irregular));
            self.continua.extend(continua);
        }
        let mut distinct: Vec<CriticalCandidate> = Vec::new();
        for new in all {
            let same: Vec<bool> =
                distinct.iter().map(|old| self.coincide(&old.point, &new.point)).collect::<Option<_>>()?;
            match same.iter().position(|same| *same).map(|place| &mut distinct[place]) {
                Some(old) => {
                    old.has_zero |= new.has_zero;
                    old.is_irregular |= new.is_irregular;
                    old.pair = old.pair.take().or(new.pair);
                }
                None => distinct.push(new),
            }
        }
        Some(distinct)
    }

    fn coincide(&self, a: &Assignment, b: &Assignment) -> Option<bool> {
        let vars = [self.system.parameter].into_iter().chain(self.curves.equations.states());
        let gaps: Vec<Real> = vars.map(|var| &a[&var] - &b[&var]).collect();
        if gaps.iter().any(|gap| gap.evident_sign().is_some_and(|sign| sign.is_ne())) {
            return Some(false);
        }
        gaps.iter().try_fold(true, |same, gap| Some(same && gap.sign()?.is_eq()))
    }

    /// `Some(None)` where the rates have no derivative.
    fn jacobian(&self, point: &Assignment) -> Option<Option<Matrix<Real>>> {
        match evaluator(point).matrix(&self.curves.jacobian) {
            Ok(matrix) => Some(Some(matrix)),
            Err(why) => (why == NoValue::Undefined).then_some(None),
        }
    }

    /// None at a neutral saddle.
    fn at_crossing(&self, crossing: &Crossing, point: Assignment) -> Option<Option<CriticalCandidate>> {
        let Some(jacobian) = self.jacobian(&point)? else { return Some(Some(irregular(point))) };
        let coefficients = characteristic(&principal(&jacobian, &crossing.block));
        for higher in &coefficients[crossing.order + 1..] {
            // The crossing is meant for another component of the curve.
            if higher.sign()?.is_ne() {
                return Some(None);
            }
        }
        if !crossing.is_pair {
            return Some(Some(CriticalCandidate { point, has_zero: true, ..CriticalCandidate::default() }));
        }
        let Some(square) = squared_frequency(&coefficients[..=crossing.order]) else {
            return Some(Some(irregular(point)));
        };
        if crossing.order < crossing.block.len() {
            return Some(Some(irregular(point)));
        }
        let is_imaginary = square.sign()?.is_gt();
        Some(is_imaginary.then(|| CriticalCandidate {
            point,
            pair: Some((crossing.block.clone(), square)),
            ..CriticalCandidate::default()
        }))
    }

    /// The places, among the flow's states and then the parameter, of the variables inside a radical that is zero here.
    fn rough(&self, point: &Assignment) -> Option<Vec<usize>> {
        let (flow, polynomials) = (&self.system.flow, &self.curves.polynomials);
        let vars: Vec<Var> = flow.states.iter().copied().chain([self.system.parameter]).collect();
        let mut places = Vec::new();
        for (unknown, _, radical) in polynomials.lifting.unknowns.iter().filter(|unknown| !unknown.2.vars().is_empty())
        {
            if point[unknown].sign()?.is_eq() {
                let inside = radical.substitute(|var| flow.whole.get(var.index()).cloned()).vars();
                places.extend((0..vars.len()).filter(|&place| inside.contains(&vars[place])));
            }
        }
        Some(places)
    }

    fn classify(&mut self, candidate: CriticalCandidate) -> Option<()> {
        let CriticalCandidate { point, has_zero, pair, is_irregular } = candidate;
        let (jacobian, rough) = (self.jacobian(&point)?, self.rough(&point)?);
        let events = match is_irregular {
            true => self.events(&point, jacobian.as_deref(), !rough.is_empty())?,
            false => {
                Events { is_branching: has_zero, is_singular: has_zero, has_pair: pair.is_some(), collides: false }
            }
        };
        let expansion = self.derivatives.at(&mut evaluator(&point), rough.clone());
        let mut found = Vec::new();
        if events.is_branching {
            let (absent, singular) = (self.absent(&point)?, jacobian.as_ref().filter(|_| events.is_singular));
            let kind = match singular.and_then(|jacobian| expansion.zero_eigenvalue(jacobian, &absent)) {
                named if named.is_none_or(is_vague) && self.is_on_continuum(&point)? => CONTINUUM,
                Some(kind) => kind,
                None => self.by_neighbours(&point, !rough.is_empty())?,
            };
            found.push(self.bare(kind, &point));
        }
        if let Some(jacobian) = jacobian.filter(|_| events.has_pair) {
            let pair = if is_irregular { simple_pair(&jacobian) } else { pair };
            found.push(self.hopf(&point, jacobian, pair, &expansion)?);
        }
        found.extend(events.collides.then(|| self.bare(LocalKind::BorderCollision, &point)));
        self.found.list.extend(found);
        Some(())
    }

    /// At an irregular point, by counting its eigenvalues, and if need be the branches beside it and theirs.
    fn events(&mut self, point: &Assignment, jacobian: Option<&[Vec<Real>]>, is_rough: bool) -> Option<Events> {
        let counts = jacobian.map_or(Some(Inertia::default()), inertia)?;
        let is_singular = counts.zero > 0;
        let own = Events { is_branching: is_singular, is_singular, has_pair: counts.imaginary > 0, collides: false };
        if self.is_on_continuum(point)? {
            return Some(Events { is_branching: true, ..own });
        }
        if !is_rough && (counts.is_hyperbolic() || self.curves.spectra.iter().all(|curve| !curve.is_degenerate)) {
            return Some(own);
        }
        let (sides, mut nearby) = (self.curves.neighbours(point)?, Vec::new());
        for near in sides.iter().flatten() {
            if let Some(jacobian) = self.jacobian(near)? {
                nearby.push(inertia(&jacobian)?);
            }
        }
        if jacobian.is_none() && !nearby.is_empty() {
            self.found.corners.push(point[&self.system.parameter].clone());
        }
        // What lies on the axis all along a branch through it is no bifurcation.
        let is_new = |count: fn(&Inertia) -> usize| count(&counts) > nearby.iter().map(count).min().unwrap_or(0);
        let is_single = matches!(sides.each_ref().map(Vec::len), [1, 1] | [0, 1] | [1, 0]);
        let (is_branching, has_pair) = (!is_single || is_new(|all| all.zero), is_new(|all| all.imaginary));
        let collides = !is_branching && !has_pair && matches!(nearby[..], [before, after] if before != after);
        Some(Events { is_branching, is_singular, has_pair, collides })
    }

    fn hopf(
        &self,
        point: &Assignment,
        jacobian: Matrix<Real>,
        pair: Option<(Vec<usize>, Real)>,
        expansion: &Expansion<Real>,
    ) -> Option<ExactBifurcation> {
        let frequency = pair.as_ref().and_then(|(_, square)| square.root(2));
        let coefficients = frequency.as_ref().and_then(|frequency| expansion.hopf(&jacobian, frequency));
        let is_alone = match &pair {
            Some((block, _)) => {
                let others: Vec<usize> = (0..jacobian.len()).filter(|state| !block.contains(state)).collect();
                inertia(&principal(&jacobian, &others))?.is_hyperbolic()
            }
            None => inertia(&jacobian).map(|counts| counts.zero + counts.imaginary == 2)?,
        };
        let criticality =
            if is_alone { coefficients.as_ref().and_then(Hopf::criticality) } else { Some(Criticality::Degenerate) };
        Some(ExactBifurcation { jacobian, frequency, coefficients, ..self.bare(LocalKind::Hopf(criticality), point) })
    }

    fn by_neighbours(&self, point: &Assignment, is_rough: bool) -> Option<LocalKind> {
        let shape = is_rough.then_some(BranchShape::NonSmooth);
        Some(match self.curves.neighbours(point)?.map(|side| side.len()) {
            [0, 0] => LocalKind::Branch(Some(BranchShape::Isola), None),
            [2, 0] | [0, 2] => LocalKind::Fold(shape),
            [0 | 1, 0 | 1] => is_rough.then_some(LocalKind::BorderCollision)?,
            _ => LocalKind::Branch(shape, None),
        })
    }

    /// The gradient of each state that is zero at the edge of its domain.
    fn absent(&self, point: &Assignment) -> Option<Vec<Vec<Real>>> {
        let (equations, mut gradients) = (&self.curves.equations, Vec::new());
        for state in equations.states().filter(|state| equations.pattern[state.index()] != Signs::ANY) {
            if point[&state].sign()?.is_eq() {
                gradients.push(self.system.gradient(state.index()).into_iter().map(Real::from).collect());
            }
        }
        Some(gradients)
    }

    /// Whether there is a continuum at its value, whose equations it satisfies.
    fn is_on_continuum(&self, point: &Assignment) -> Option<bool> {
        let parameter = self.system.parameter;
        self.continua.iter().try_fold(false, |is_on, (chain, sample)| {
            Some(is_on || sample[&parameter].compare(&point[&parameter])?.is_eq() && chain.equations_hold(point)?)
        })
    }

    /// Leaves one entry for each value at which there is a continuum, whatever the parts that elimination gave it.
    fn add_continua(&mut self) -> Option<()> {
        let (on_continua, others) =
            std::mem::take(&mut self.found.list).into_iter().partition(|one| one.kind == CONTINUUM);
        self.found.list = others;
        let (on_continua, mut values): (Vec<_>, _) = (on_continua, Vec::new());
        let samples: Vec<_> = self.continua.iter().map(|(_, sample)| self.bare(CONTINUUM, sample)).collect();
        for one in on_continua.into_iter().chain(samples) {
            if place_among(&values, &one.value)?.is_none() {
                values.push(one.value.clone());
                self.found.list.push(one);
            }
        }
        Some(())
    }

    fn bare(&self, kind: LocalKind, point: &Assignment) -> ExactBifurcation {
        let (value, point) = (point[&self.system.parameter].clone(), self.curves.states(point));
        ExactBifurcation { kind, value, point, jacobian: Vec::new(), frequency: None, coefficients: None }
    }
}

const CONTINUUM: LocalKind = LocalKind::Branch(Some(BranchShape::Continuum), None);

/// Whether the normal form leaves room for a continuum through the point.
fn is_vague(kind: LocalKind) -> bool {
    matches!(
        kind,
        LocalKind::Fold(Some(_)) | LocalKind::Branch(Some(BranchShape::Degenerate | BranchShape::Multiple), _)
    )
}

/// A block that has an imaginary pair and no other two eigenvalues that sum to zero, and the square of its frequency.
fn simple_pair(jacobian: &[Vec<Real>]) -> Option<(Vec<usize>, Real)> {
    blocks(jacobian).into_iter().find_map(|block| {
        let coefficients = characteristic(&principal(jacobian, &block));
        Inertia::of_polynomial(&coefficients).filter(|counts| counts.imaginary > 0)?;
        Some((block, squared_frequency(&coefficients)?))
    })
}
