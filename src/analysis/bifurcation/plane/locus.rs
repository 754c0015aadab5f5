//! One curve of bifurcations in two parameters, and the special points on it.

use super::results::{PlaneCurve, PlanePoint, SpecialKind, SpecialPoint};
use crate::algebra::matrix::{blocks, characteristic, hurwitz, principal};
use crate::algebra::{Expr, Function, Node, budget, postorder};
use crate::analysis::bifurcation::flow::{CompiledFlow, FaceEquations};
use crate::analysis::bifurcation::path::{ImplicitCurve, Vector};
use crate::analysis::bifurcation::perturbed::NormalForms;
use crate::analysis::bifurcation::results::{Bifurcation, BifurcationKind, EquilibriumLabel};
use crate::analysis::equilibria::{ByName, spectrum};
use crate::checker::branches::{Criticality, squared_frequency};
use crate::model::Model;
use crate::numeric::Tape;
use nalgebra::DMatrix;

/// The equilibria of a face at which one block of the Jacobian is critical, or which lie on one corner.
pub struct Locus<'a> {
    face: FaceEquations<'a>,
    block: Vec<usize>,
    /// The block is divided by this rate, so that its determinants stay in range whatever the unit of time.
    rate: f64,
    /// The values of [`corners`], and the place of this one.
    corner: Option<(&'a Tape, usize)>,
    kind: BifurcationKind,
    points: Vec<Vector>,
}

/// The step of a central difference, in the scales.
const DIFFERENCE: f64 = 1e-6;
/// A test holds at a point if it is this share of what it becomes as far away, in the scales.
const NEARBY: f64 = 1e-3;

/// For each `abs`, `min` and `max` in the flow, a function that is zero at its corner.
pub fn corners(flow: &CompiledFlow) -> Tape {
    let gap = |part: &Expr| match part.node() {
        Node::Call(Function::Abs, operands) => Some(operands[0].clone()),
        Node::Call(Function::Min | Function::Max, operands) => Some(&operands[0] - &operands[1]),
        _ => None,
    };
    Tape::new(&postorder(&flow.reduced.rates).into_iter().filter_map(gap).collect::<Vec<_>>(), &flow.vars)
}

impl<'a> Locus<'a> {
    fn at(flow: &'a CompiledFlow, kind: BifurcationKind, inputs: &[f64]) -> Locus<'a> {
        let face = flow.face(inputs);
        Locus { points: vec![face.unknowns(inputs)], face, block: Vec::new(), rate: 1.0, corner: None, kind }
    }

    /// A curve of one point for each block that is critical at this bifurcation.
    pub fn through(flow: &'a CompiledFlow, kind: BifurcationKind, inputs: &[f64]) -> Vec<Locus<'a>> {
        let Locus { face, points, .. } = Locus::at(flow, kind, inputs);
        // An entry may vanish at the point itself without doing so on the face.
        let shares = Vector::from_fn(points[0].len(), |k, _| NEARBY / (k as f64 + 1.7));
        let nearby = flow.jacobian(&face.inputs(&(face.scales(&points[0]).component_mul(&shares) + &points[0])));
        let locus = |block: Vec<usize>| {
            let rate =
                spectrum(&principal(&nearby, &block), None).iter().map(|z| libm::hypot(z.re, z.im)).fold(0.0, f64::max);
            Locus { block, rate: if rate > 0.0 { rate } else { 1.0 }, ..Locus::at(flow, kind, inputs) }
        };
        let is_critical = |locus: &Locus| {
            let start = &locus.points[0];
            (kind != BifurcationKind::Hopf || locus.frequency(start).is_some())
                && locus.test(start).abs() <= NEARBY * locus.variation()
        };
        blocks(&nearby).into_iter().map(locus).filter(is_critical).collect()
    }

    /// A curve of one point for each corner on which this equilibrium lies, and from which its face leads off.
    pub fn on_corners(flow: &'a CompiledFlow, corners: &'a Tape, inputs: &[f64]) -> Vec<Locus<'a>> {
        let locus = |place| Locus {
            corner: Some((corners, place)),
            ..Locus::at(flow, BifurcationKind::BorderCollision, inputs)
        };
        let is_on = |locus: &Locus| locus.test(&locus.points[0]).abs() < NEARBY * locus.variation();
        (0..corners.values(inputs).len()).map(locus).filter(is_on).collect()
    }

    /// How much its test changes near its first point.
    fn variation(&self) -> f64 {
        let (start, scales) = (&self.points[0], self.scales(&self.points[0]));
        let moved =
            |k: usize| start + Vector::from_fn(start.len(), |j, _| if j == k { NEARBY * scales[k] } else { 0.0 });
        (0..start.len()).map(|k| (self.test(&moved(k)) - self.test(start)).abs()).fold(0.0, f64::max)
    }

    /// Whether the other starts on this one.
    pub fn holds(&self, other: &Locus) -> bool {
        let equations = |locus: &Locus| (locus.corner.map(|corner| corner.1), locus.kind == BifurcationKind::Hopf);
        (&self.face.places, &self.block, equations(self)) == (&other.face.places, &other.block, equations(other))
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
        let mut block = principal(&self.face.flow.jacobian(&self.face.inputs(at)), &self.block);
        block.iter_mut().flatten().for_each(|entry| *entry /= self.rate);
        characteristic(&block)
    }

    fn test(&self, at: &Vector) -> f64 {
        match self.corner {
            Some((corners, place)) => corners.values(&self.face.inputs(at))[place],
            None if self.kind == BifurcationKind::Hopf => hurwitz(&self.coefficients(at), self.block.len() - 1),
            None => self.coefficients(at)[self.block.len()],
        }
    }

    /// `None` at a neutral saddle.
    fn frequency(&self, at: &Vector) -> Option<f64> {
        squared_frequency(&self.coefficients(at)).filter(|square| *square > 0.0).map(|square| self.rate * square.sqrt())
    }

    fn values(at: &Vector) -> [f64; 2] {
        [at[at.len() - 2], at[at.len() - 1]]
    }

    fn point(&self, at: &Vector) -> Vec<f64> {
        self.face.flow.point(&self.face.inputs(at))
    }

    fn hopf(&self, normal_forms: &NormalForms, at: &Vector) -> Option<Bifurcation> {
        budget::checkpoint();
        let frequency = (self.kind == BifurcationKind::Hopf).then(|| self.frequency(at))??;
        Some(normal_forms.hopf(&self.face.inputs(at), frequency))
    }

    /// Where a function passes through zero along the curve. One that passes through a pole grows instead.
    fn zeros(&self, function: impl Fn(&Vector) -> Option<f64>) -> Vec<Vector> {
        let values: Vec<Option<f64>> = self.points.iter().map(&function).collect();
        let zero = |(ends, values): (&[Vector], &[Option<f64>])| {
            let (a, b) = values[0].zip(values[1]).filter(|(a, b)| (*a < 0.0) != (*b < 0.0))?;
            let [at, _] = self.locate(&ends[0], &ends[1], |at| function(at).unwrap_or(f64::NAN))?;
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
            let progress = |at: &Vector| heading(at).map_or(f64::NAN, |[a, b]| a * first[0] + b * first[1]);
            let [at, _] = (progress(&ends[1]) <= 0.0).then(|| self.locate(&ends[0], &ends[1], progress))??;
            heading(&at).filter(|[a, b]| libm::hypot(*a, *b) < 1e-5).map(|_| at)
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

    pub fn describe(&self, model: &Model, normal_forms: &NormalForms) -> (PlaneCurve, Vec<SpecialPoint>) {
        let on = EquilibriumLabel::at(model, &self.point(&self.points[self.points.len() / 2]));
        let named = |at: &Vector| ByName::states(model, self.point(at));
        let criticality: Vec<_> = self.points.iter().map(|at| self.hopf(normal_forms, at)?.criticality).collect();
        let special = match self.kind {
            BifurcationKind::Fold => vec![
                (SpecialKind::Cusp, self.cusps()),
                (SpecialKind::BogdanovTakens, self.zeros(|at| Some(self.coefficients(at)[self.block.len() - 1]))),
            ],
            BifurcationKind::Hopf => {
                let is_decided = |kind: &&Option<Criticality>| kind.is_some_and(|kind| kind != Criticality::Degenerate);
                let bautin = match criticality.iter().filter(is_decided).count() > self.points.len() / 2 {
                    true => self.zeros(|at| self.hopf(normal_forms, at)?.lyapunov),
                    false => Vec::new(),
                };
                vec![(SpecialKind::BogdanovTakens, self.standstills()), (SpecialKind::Bautin, bautin)]
            }
            _ => Vec::new(),
        };
        let special = special.into_iter().flat_map(|(kind, points)| points.into_iter().map(move |at| (kind, at)));
        let special = special
            .map(|(kind, at)| SpecialPoint { kind, on: on.clone(), values: Locus::values(&at), point: named(&at) })
            .collect();
        let point = |(at, criticality)| PlanePoint { values: Locus::values(at), point: named(at), criticality };
        (PlaneCurve { kind: self.kind, points: self.points.iter().zip(criticality).map(point).collect(), on }, special)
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
        self.face.is_inside(at) && (self.kind != BifurcationKind::Hopf || self.frequency(at).is_some())
    }
}
