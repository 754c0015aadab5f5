//! A cycle as a ring of segments, each from one section across it to the next.
//!
//! The unknowns are each segment's start and the logarithm of its duration, and then the parameter. Populations
//! are taken in logarithms too, since a cycle can dip by dozens of decades.

use crate::algebra::{Expr, Rat, Signs, Sort, Var};
use crate::analysis::bifurcation::flow::CompiledFlow;
use crate::analysis::bifurcation::path::{ImplicitCurve, Vector};
use crate::model::Model;
use crate::numeric::linear::eigenvalues;
use crate::numeric::linear::modulus;
use crate::numeric::{BoundingBox, Equations, FlowDerivatives, Integrator, OdeSystem, Settings, Tape, Variational};
use nalgebra::{DMatrix, SymmetricEigen};
use num_complex::Complex64;
use std::cell::Cell;

pub const SEGMENTS: usize = 12;

/// The least number of samples in each segment.
const SAMPLES: usize = 24;

const SETTINGS: Settings = Settings::scale_free(1e-10, 1e-12, 20_000);

/// The equations with the parameter free, compiled in units that make the states and the parameter of moderate size.
pub struct Shooter {
    pub system: OdeSystem,
    variational: Variational,
    /// Every state of the model, from those that the conserved totals leave.
    pub whole: Tape,
    /// The unit of each state, and then of the parameter. Only the parameter is passed around in the model's own.
    pub units: Vec<f64>,
    pub range: [f64; 2],
    /// The integration steps that its branch may still take.
    pub steps_left: Cell<u64>,
}

impl Shooter {
    pub fn new(model: &Model, flow: &CompiledFlow, sizes: &[f64]) -> Shooter {
        // Powers of 256 scale without rounding, and leave an ordinary model as it is.
        let unit = |size: &f64| libm::exp2(8.0 * (libm::log2(*size) / 8.0).round().clamp(-120.0, 120.0));
        let range = flow.ranges[0];
        let units: Vec<f64> = sizes.iter().chain([&(range[1] - range[0])]).map(unit).collect();
        let unit_of = |var: Var| {
            let place = flow.vars.iter().position(|other| *other == var)?;
            Rat::try_from(units[place]).ok().map(Expr::number)
        };
        let rescaled = |expr: &Expr| expr.substitute(|var| Some(unit_of(var)? * Expr::var(var)));
        let states = flow.reduced.states.clone();
        let rate = |(rate, &state): (&Expr, &Var)| rescaled(rate) / unit_of(state).unwrap_or_else(Expr::one);
        let rates = flow.reduced.rates.iter().zip(&states).map(rate).collect();
        // A step may overshoot the range, so nothing is assumed of the parameter's sign.
        let signs = states.iter().map(|&state| (state, model.symbol(state).signs)).collect();
        let whole = Tape::new(&flow.reduced.whole.iter().map(rescaled).collect::<Vec<_>>(), &states);
        let parameters = flow.vars[flow.size..].to_vec();
        let system = OdeSystem::new(Equations { rates, states, parameters, time: model.time(), signs });
        let variational = Variational::new(&system, &[0]);
        let steps_left = Cell::new(variational.affordable_steps(3e10).min(8_000_000));
        Shooter { variational, system, whole, units, range, steps_left }
    }

    fn parameters(&self, value: f64) -> [f64; 1] {
        [value / self.units[self.units.len() - 1]]
    }
}

/// How one state that moves round the cycle is measured.
#[derive(Clone, Copy)]
pub struct StateScale {
    pub state: usize,
    pub is_logarithm: bool,
    /// A change that counts as large.
    pub scale: f64,
}

impl StateScale {
    pub fn new(state: usize, value: f64, size: f64, domain: Signs) -> StateScale {
        let is_logarithm = value > 0.0 && domain.within(Signs::NON_NEGATIVE);
        StateScale { state, is_logarithm, scale: if is_logarithm { 1.0 } else { size } }
    }

    pub fn of(self, point: &[f64]) -> f64 {
        if self.is_logarithm { libm::log(point[self.state]) } else { point[self.state] }
    }

    /// The change in the state for a unit change in the coordinate.
    pub fn stretch(self, point: &[f64]) -> f64 {
        if self.is_logarithm { point[self.state] } else { 1.0 }
    }
}

/// The sections. States without a coordinate stay at zero.
pub struct Mesh<'a> {
    pub shooter: &'a Shooter,
    pub coordinates: Vec<StateScale>,
    /// A point of each section, and its normal.
    sections: Vec<[Vector; 2]>,
}

/// One turn of a cycle, finely sampled.
pub struct Orbit {
    pub times: Vec<f64>,
    pub points: Vec<Vec<f64>>,
}

impl Orbit {
    pub fn period(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    pub fn extent(&self, view: impl Fn(&[f64]) -> Vec<f64>) -> BoundingBox {
        let mut extent = BoundingBox::at(&view(&self.points[0]));
        self.points.iter().for_each(|point| extent.include(&view(point)));
        extent
    }
}

pub fn parameter(at: &Vector) -> f64 {
    at[at.len() - 1]
}

/// The metric in which a ring of points looks round. Sections normal to the flow in it are spokes, so a cycle can
/// grow or shrink without its nodes sliding along it.
fn rounding_metric(points: DMatrix<f64>) -> DMatrix<f64> {
    let centre = points.column_mean();
    let offsets = points.map_with_location(|i, _, value| value - centre[i]);
    let spread = &offsets * offsets.transpose();
    let Some(mut axes) = SymmetricEigen::try_new(&spread / spread.trace(), f64::EPSILON, 1000) else {
        return DMatrix::identity(centre.len(), centre.len());
    };
    // Stretching a direction in which the ring is nearly flat would lay the sections along the ring's own plane.
    let mut widths = axes.eigenvalues.as_slice().to_vec();
    widths.order_by(|a, b| b.total_cmp(a));
    let second = widths.get(1).copied().unwrap_or(0.0);
    axes.eigenvalues.apply(|width| *width = 1.0 / (width.max(second) + 1e-4));
    axes.recompose()
}

impl<'a> Mesh<'a> {
    /// A mesh across an orbit, even in time and length together, and the orbit's unknowns on it.
    pub fn across(
        shooter: &'a Shooter,
        mut coordinates: Vec<StateScale>,
        orbit: &Orbit,
        value: f64,
    ) -> (Mesh<'a>, Vector) {
        let extent = orbit.extent(|point| coordinates.iter().map(|coordinate| coordinate.of(point)).collect());
        for (i, coordinate) in coordinates.iter_mut().enumerate() {
            coordinate.scale = coordinate.scale.max((extent.high[i] - extent.low[i]) / 2.0);
        }
        let mut mesh = Mesh { shooter, coordinates, sections: Vec::new() };
        let mut lengths = vec![0.0];
        for pair in orbit.points.windows(2) {
            let stride = mesh.each(|c| (c.of(&pair[1]) - c.of(&pair[0])) / c.scale).norm();
            lengths.push(lengths[lengths.len() - 1] + stride);
        }
        let last = lengths.len() - 1;
        let share = |j: usize| 0.5 * (lengths[j] / lengths[last] + orbit.times[j] / orbit.period());
        let mut nodes = vec![0];
        for k in 1..SEGMENTS {
            let (first, latest) = (nodes[k - 1] + 1, last - (SEGMENTS - k));
            nodes.push((first..latest).find(|&j| share(j) * SEGMENTS as f64 >= k as f64).unwrap_or(latest));
        }
        nodes.push(last);
        let (mut unknowns, scales) = (Vec::new(), mesh.each(|c| c.scale));
        let places = nodes[1..].iter().map(|&j| mesh.each(|c| c.of(&orbit.points[j]) / c.scale));
        let metric = rounding_metric(DMatrix::from_columns(&places.collect::<Vec<_>>()));
        for pair in nodes.windows(2) {
            let point = &orbit.points[pair[0]];
            let place = mesh.each(|c| c.of(point));
            let normal = (&metric * mesh.velocity(point, value).component_div(&scales)).component_div(&scales);
            unknowns.extend(place.iter().copied().chain([libm::log(orbit.times[pair[1]] - orbit.times[pair[0]])]));
            mesh.sections.push([place, normal]);
        }
        unknowns.push(value);
        (mesh, Vector::from_vec(unknowns))
    }

    fn each(&self, value: impl Fn(StateScale) -> f64) -> Vector {
        Vector::from_iterator(self.coordinates.len(), self.coordinates.iter().copied().map(value))
    }

    fn velocity(&self, point: &[f64], value: f64) -> Vector {
        let mut rates = vec![0.0; point.len()];
        self.shooter.system.rates(point, &self.shooter.parameters(value), &mut rates);
        self.each(|c| rates[c.state] / c.stretch(point))
    }

    /// The place among the unknowns of a segment's first coordinate; its duration follows its last.
    fn offset(&self, segment: usize) -> usize {
        segment % SEGMENTS * (self.coordinates.len() + 1)
    }

    /// A segment's start and duration.
    pub fn segment(&self, at: &Vector, segment: usize) -> (Vec<f64>, f64) {
        let (mut start, own) = (vec![0.0; self.shooter.system.dimension()], &at.as_slice()[self.offset(segment)..]);
        for (coordinate, &value) in self.coordinates.iter().zip(own) {
            start[coordinate.state] = if coordinate.is_logarithm { libm::exp(value) } else { value };
        }
        (start, libm::exp(own[self.coordinates.len()]))
    }

    /// Each coordinate at its mean over the segments, and the other unknowns zero.
    pub fn centre(&self, at: &Vector) -> Vector {
        self.by_coordinate(at, |_, mean| mean)
    }

    /// The change of unknowns that inflates the cycle about its centre in proportion.
    pub fn outwards(&self, at: &Vector) -> Vector {
        self.by_coordinate(at, |value, mean| value - mean)
    }

    fn by_coordinate(&self, at: &Vector, entry: impl Fn(f64, f64) -> f64) -> Vector {
        let mut entries = Vector::zeros(at.len());
        for i in 0..self.coordinates.len() {
            let places = || (0..SEGMENTS).map(|segment| self.offset(segment) + i);
            let mean = places().map(|place| at[place]).sum::<f64>() / SEGMENTS as f64;
            places().for_each(|place| entries[place] = entry(at[place], mean));
        }
        entries
    }

    /// The change of unknowns that lengthens every segment in proportion.
    pub fn slower(&self) -> Vector {
        let width = self.coordinates.len() + 1;
        Vector::from_fn(SEGMENTS * width + 1, |place, _| f64::from(u8::from(place % width == width - 1)))
    }

    fn shoot(&self, at: &Vector, segment: usize) -> Option<(Vec<f64>, f64, FlowDerivatives)> {
        let ((start, duration), left) = (self.segment(at, segment), &self.shooter.steps_left);
        (left.get() > 0 && duration.is_normal()).then_some(())?;
        let flow =
            self.shooter.variational.flow(&start, &self.shooter.parameters(parameter(at)), duration, SETTINGS).ok();
        left.set(left.get().saturating_sub(flow.as_ref().map_or(SETTINGS.max_steps, |flow| flow.steps)));
        Some((start, duration, flow?))
    }

    /// The derivatives of a segment's end by its start, in the coordinates.
    fn transfer(&self, start: &[f64], flow: &FlowDerivatives) -> DMatrix<f64> {
        DMatrix::from_fn(self.coordinates.len(), self.coordinates.len(), |row, column| {
            let (to, from) = (self.coordinates[row], self.coordinates[column]);
            flow.derivatives[(to.state, from.state)] * from.stretch(start) / to.stretch(&flow.end)
        })
    }

    pub fn orbit(&self, at: &Vector) -> Option<Orbit> {
        let mut orbit = Orbit { times: vec![0.0], points: vec![self.segment(at, 0).0] };
        for segment in 0..SEGMENTS {
            let ((start, duration), begun) = (self.segment(at, segment), orbit.period());
            let mut run =
                Integrator::new(&self.shooter.system, &self.shooter.parameters(parameter(at)), 0.0, &start, SETTINGS);
            for time in (1..=SAMPLES).map(|sample| duration * sample as f64 / SAMPLES as f64) {
                while run.time() < time {
                    run.step(time).ok()?;
                    orbit.times.push(begun + run.time());
                    orbit.points.push(run.state().to_vec());
                }
            }
        }
        Some(orbit)
    }

    /// The Floquet multipliers, largest first. The direction along the orbit is projected out segment by segment,
    /// so its multiplier of 1 never has to be told from another.
    pub fn multipliers(&self, at: &Vector) -> Option<Vec<Complex64>> {
        let (n, scales) = (self.shooter.system.dimension(), self.each(|c| c.scale));
        let absent: Vec<usize> = (0..n).filter(|&i| self.coordinates.iter().all(|c| c.state != i)).collect();
        let across = |segment: usize| {
            // A Householder reflection takes the first axis to the velocity, and the others to its normal plane.
            let mut axis =
                self.velocity(&self.segment(at, segment).0, parameter(at)).component_div(&scales).normalize();
            axis[0] += 1f64.copysign(axis[0]);
            let mirror = &axis * axis.transpose() * (2.0 / axis.norm_squared());
            (DMatrix::identity(axis.len(), axis.len()) - mirror).remove_column(0)
        };
        let mut within = DMatrix::identity(scales.len() - 1, scales.len() - 1);
        let mut invading = DMatrix::identity(absent.len(), absent.len());
        for segment in 0..SEGMENTS {
            let (start, _, flow) = self.shoot(at, segment)?;
            let scaled = self.transfer(&start, &flow).map_with_location(|i, j, entry| entry * scales[j] / scales[i]);
            within = across(segment + 1).transpose() * scaled * across(segment) * within;
            invading = flow.derivatives.select_rows(&absent).select_columns(&absent) * invading;
            // Over a long period an invader can outgrow the range of a double.
            invading /= (invading.iter().fold(0.0, |most: f64, entry| most.max(entry.abs())) / 1e100).max(1.0);
        }
        let mut multipliers = [eigenvalues(&within)?, eigenvalues(&invading)?].concat();
        multipliers.order_by(|a, b| modulus(*b).total_cmp(&modulus(*a)));
        Some(multipliers)
    }
}

impl ImplicitCurve for Mesh<'_> {
    fn linearise(&self, at: &Vector) -> Option<(Vector, DMatrix<f64>)> {
        let (d, last) = (self.coordinates.len(), at.len() - 1);
        let (mut residuals, mut slopes) = (Vector::zeros(last), DMatrix::zeros(last, last + 1));
        for (segment, [anchor, normal]) in self.sections.iter().enumerate() {
            let (start, duration, flow) = self.shoot(at, segment)?;
            let (own, next, end) = (self.offset(segment), self.offset(segment + 1), &flow.end);
            residuals.rows_mut(own, d).copy_from(&(self.each(|c| c.of(end)) - at.rows(next, d)));
            slopes.view_mut((own, own), (d, d)).copy_from(&self.transfer(&start, &flow));
            slopes.view_mut((own, next), (d, d)).fill_diagonal(-1.0);
            slopes.view_mut((own, own + d), (d, 1)).copy_from(&(self.velocity(end, parameter(at)) * duration));
            let by_parameter =
                self.each(|c| flow.derivatives[(c.state, end.len())] / c.stretch(end) / self.shooter.units[end.len()]);
            slopes.view_mut((own, last), (d, 1)).copy_from(&by_parameter);
            residuals[own + d] = normal.dot(&(at.rows(own, d) - anchor));
            slopes.view_mut((own + d, own), (1, d)).copy_from(&normal.transpose());
        }
        residuals.iter().all(|residual| residual.is_finite()).then_some((residuals, slopes))
    }

    /// The segments together weigh as much as the parameter.
    fn scales(&self, at: &Vector) -> Vector {
        let [low, high] = self.shooter.range;
        let of_parameter = if low > 0.0 { (high - low).min(4.0 * parameter(at).max(low)) } else { high - low };
        let of_segment = self.coordinates.iter().map(|coordinate| coordinate.scale).chain([4.0]);
        let of_segments = of_segment.map(|scale| scale * (SEGMENTS as f64).sqrt()).cycle().take(at.len() - 1);
        Vector::from_iterator(at.len(), of_segments.chain([of_parameter / 4.0]))
    }

    fn is_inside(&self, at: &Vector) -> bool {
        (self.shooter.range[0]..=self.shooter.range[1]).contains(&parameter(at))
    }

    fn precision(&self) -> f64 {
        1e-10
    }

    fn last_newton_step(&self) -> f64 {
        1e-6
    }
}
