//! One curve of folds, branch points or Hopf points in two parameters, and the special points on it.

use super::results::{PlaneCurve, PlanePoint, SpecialKind, SpecialPoint};
use crate::algebra::matrix::{blocks, characteristic, hurwitz, principal};
use crate::analysis::bifurcation::flow::{CompiledFlow, FaceEquations};
use crate::analysis::bifurcation::path::{ImplicitCurve, Vector};
use crate::analysis::bifurcation::results::{Bifurcation, BifurcationKind, Criticality, EquilibriumLabel};
use crate::analysis::bifurcation::system::ParametrisedSystem;
use crate::analysis::equilibria::{ByName, Eigenvalue, spectrum};
use crate::checker::branches::{Expansion, squared_frequency};
use crate::numeric::Tape;
use nalgebra::DMatrix;

/// The equilibria of a face at which one block of the Jacobian is critical.
pub struct Locus<'a> {
    face: FaceEquations<'a>,
    block: Vec<usize>,
    kind: BifurcationKind,
    points: Vec<Vector>,
}

/// The step of a central difference, in the scales.
const DIFFERENCE: f64 = 1e-6;
/// An eigenvalue this near the axis, beside the others, is the critical one.
const CRITICAL: f64 = 1e-7;

impl<'a> Locus<'a> {
    /// A curve of one point for each block that is critical at this bifurcation.
    pub fn through(flow: &'a CompiledFlow, kind: BifurcationKind, inputs: &[f64]) -> Vec<Locus<'a>> {
        let (face, jacobian) = (flow.face(inputs), flow.jacobian(inputs));
        let start = face.unknowns(inputs);
        // An entry may vanish at the point itself without doing so on the face.
        let nearby = face
            .scales(&start)
            .zip_map(&Vector::from_fn(start.len(), |k, _| 1e-3 / (k as f64 + 1.7)), |scale, share| scale * share)
            + &start;
        let size = jacobian.concat().iter().fold(1e-6, |size: f64, x| size.max(x.abs()));
        let is_critical = |z: &Eigenvalue| {
            z.re.abs() < CRITICAL * size && (z.im.abs() > CRITICAL * size) == (kind == BifurcationKind::Hopf)
        };
        let mut critical = blocks(&flow.jacobian(&face.inputs(&nearby)));
        critical.retain(|block| spectrum(&principal(&jacobian, block), None).iter().any(is_critical));
        critical
            .into_iter()
            .map(|block| Locus { face: flow.face(inputs), block, kind, points: vec![start.clone()] })
            .collect()
    }

    /// Whether the other starts on this one.
    pub fn holds(&self, other: &Locus) -> bool {
        (&self.face.places, &self.block, self.kind == BifurcationKind::Hopf)
            == (&other.face.places, &other.block, other.kind == BifurcationKind::Hopf)
            && self.points.windows(2).any(|ends| self.passes(&ends[0], &ends[1], &other.points[0]))
    }

    pub fn traced(self) -> Locus<'a> {
        let start = &self.points[0];
        let like = self
            .scales(start)
            .zip_map(&Vector::from_fn(start.len(), |k, _| 1.0 / (k as f64 + 1.3)), |scale, share| scale * share);
        Locus { points: self.trace(start, &like), ..self }
    }

    fn coefficients(&self, at: &Vector) -> Vec<f64> {
        characteristic(&principal(&self.face.flow.jacobian(&self.face.inputs(at)), &self.block))
    }

    fn test(&self, at: &Vector) -> f64 {
        let (coefficients, order) = (self.coefficients(at), self.block.len());
        if self.kind == BifurcationKind::Hopf { hurwitz(&coefficients, order - 1) } else { coefficients[order] }
    }

    fn values(at: &Vector) -> [f64; 2] {
        [at[at.len() - 2], at[at.len() - 1]]
    }

    fn point(&self, at: &Vector) -> Vec<f64> {
        self.face.flow.point(&self.face.inputs(at))
    }

    fn hopf(&self, system: &ParametrisedSystem, derivatives: &Tape, at: &Vector) -> Option<Bifurcation> {
        crate::algebra::budget::checkpoint();
        let square = (self.kind == BifurcationKind::Hopf)
            .then(|| squared_frequency(&self.coefficients(at)))?
            .filter(|square| *square > 0.0)?;
        let expansion = Expansion::rounded(&system.derivatives, derivatives.values(&self.face.inputs(at)));
        Some(system.hopf(&expansion, square.sqrt(), Locus::values(at)[0], &self.point(at)))
    }

    /// Where a function passes through zero along the curve. One that passes through a pole grows instead.
    fn zeros(&self, function: impl Fn(&Vector) -> Option<f64>) -> Vec<Vector> {
        let values: Vec<Option<f64>> = self.points.iter().map(&function).collect();
        let zero = |(ends, values): (&[Vector], &[Option<f64>])| {
            let (a, b) = values[0].zip(values[1]).filter(|(a, b)| (*a < 0.0) != (*b < 0.0))?;
            let [at, _] =
                self.bisect(&ends[0], &ends[1], |at| function(at).is_some_and(|value| (value < 0.0) == (a < 0.0)));
            (function(&at)?.abs() < 1e-3 * a.abs().max(b.abs())).then_some(at)
        };
        self.points.windows(2).zip(values.windows(2)).filter_map(zero).collect()
    }

    /// Where the curve's shadow in the plane of the parameters turns back.
    fn cusps(&self) -> Vec<Vector> {
        let cusp = |ends: &[Vector]| {
            let heading = |at: &Vector| {
                Some(Locus::values(&self.tangent(at, &(&ends[1] - &ends[0]))?.component_div(&self.scales(at))))
            };
            let first = heading(&ends[0])?;
            let goes_on = |at: &Vector| heading(at).is_some_and(|[a, b]| a * first[0] + b * first[1] > 0.0);
            let [at, _] = (!goes_on(&ends[1])).then(|| self.bisect(&ends[0], &ends[1], goes_on))?;
            heading(&at).filter(|[a, b]| a.hypot(*b) < 1e-5).map(|_| at)
        };
        self.points.windows(2).filter_map(cusp).collect()
    }

    /// The ends of a curve of Hopf points at which the frequency has fallen to zero.
    fn standstills(&self) -> Vec<Vector> {
        let square = |at: &Vector| squared_frequency(&self.coefficients(at)).unwrap_or(f64::INFINITY);
        let typical = square(&self.points[self.points.len() / 2]);
        let is_within_face =
            |at: &Vector| at.component_div(&self.scales(at)).iter().take(at.len() - 2).all(|x| x.abs() > 1e-6);
        let ends = [&self.points[0], &self.points[self.points.len() - 1]];
        ends.into_iter().filter(|at| square(at) < 1e-9 * typical && is_within_face(at)).cloned().collect()
    }

    pub fn describe(&self, system: &ParametrisedSystem, derivatives: &Tape) -> (PlaneCurve, Vec<SpecialPoint>) {
        let on = EquilibriumLabel::at(system.model, &self.point(&self.points[self.points.len() / 2]));
        let named = |at: &Vector| ByName::states(system.model, self.point(at));
        let special = match self.kind {
            BifurcationKind::Fold => vec![
                (SpecialKind::Cusp, self.cusps()),
                (SpecialKind::BogdanovTakens, self.zeros(|at| Some(self.coefficients(at)[self.block.len() - 1]))),
            ],
            BifurcationKind::Hopf => {
                let lyapunov = |at: &Vector| self.hopf(system, derivatives, at)?.lyapunov;
                let is_decided = |at: &Vector| {
                    self.hopf(system, derivatives, at).and_then(|found| found.criticality)
                        != Some(Criticality::Degenerate)
                };
                let bautin = if self.points.iter().filter(|at| is_decided(at)).count() > self.points.len() / 2 {
                    self.zeros(lyapunov)
                } else {
                    Vec::new()
                };
                vec![(SpecialKind::BogdanovTakens, self.standstills()), (SpecialKind::Bautin, bautin)]
            }
            _ => Vec::new(),
        };
        let special = special.into_iter().flat_map(|(kind, points)| points.into_iter().map(move |at| (kind, at)));
        let special = special
            .map(|(kind, at)| SpecialPoint { kind, on: on.clone(), values: Locus::values(&at), point: named(&at) })
            .collect();
        let point = |at: &Vector| PlanePoint {
            values: Locus::values(at),
            point: named(at),
            criticality: self.hopf(system, derivatives, at).and_then(|found| found.criticality),
        };
        (PlaneCurve { kind: self.kind, points: self.points.iter().map(point).collect(), on }, special)
    }
}

impl ImplicitCurve for Locus<'_> {
    fn linearise(&self, at: &Vector) -> Option<(Vector, DMatrix<f64>)> {
        let ((residuals, slopes), scales) = (self.face.linearise(at)?, self.scales(at));
        let row = slopes.nrows();
        let mut slopes = slopes.insert_row(row, 0.0);
        for k in 0..at.len() {
            let step = Vector::from_fn(at.len(), |j, _| if j == k { DIFFERENCE * scales[k] } else { 0.0 });
            slopes[(row, k)] = (self.test(&(at + &step)) - self.test(&(at - &step))) / (2.0 * step[k]);
        }
        Some((residuals.push(self.test(at)), slopes))
    }

    fn scales(&self, at: &Vector) -> Vector {
        self.face.scales(at)
    }

    /// Beyond a Bogdanov-Takens point the same equations give neutral saddles.
    fn is_inside(&self, at: &Vector) -> bool {
        self.face.is_inside(at)
            && (self.kind != BifurcationKind::Hopf
                || squared_frequency(&self.coefficients(at)).is_some_and(|square| square > 0.0))
    }
}
