//! The flow in floating point, and the equations of its equilibria on one face.
//!
//! Each unknown is measured against the sizes that it has at known equilibria, so that no result depends on the units.

use super::path::{ImplicitCurve, Vector};
use super::results::rounded_signs;
use crate::algebra::matrix::{blocks, principal};
use crate::algebra::real::Inertia;
use crate::algebra::{Expr, Function, Node, Signs, Sort, Var};
use crate::analysis::equilibria::{Eigenvalue, spectrum};
use crate::checker::branches::ParametrisedSystem;
use crate::checker::equilibria::Reduced;
use crate::checker::point::true_jacobian;
use crate::numeric::Tape;
use nalgebra::DMatrix;

/// A real part this small beside the rates in its block of the Jacobian is rounding noise.
const NOISE: f64 = 1e-14;
/// A branch is given up once a state is this many times larger than at any seed.
const FARTHEST: f64 = 1e6;
/// Steps in a state do not shrink with it below this share of its largest size, and a value this far below that is zero.
const NEGLIGIBLE: f64 = 1e-10;
/// A state whose error is below this share of it is not zero.
const RESOLVED: f64 = 1e-3;

/// The flow as a function of the states that remain and then the free parameters.
pub struct CompiledFlow {
    pub reduced: Reduced,
    /// Its inputs.
    pub vars: Vec<Var>,
    /// How many of them are states.
    pub size: usize,
    pub pattern: Vec<Signs>,
    pub ranges: Vec<[f64; 2]>,
    rates: Tape,
    slopes: Tape,
    /// The size of each diagonal entry of the Jacobian before its terms cancel.
    diagonal: Tape,
    /// The same of each rate.
    gross: Tape,
    whole: Tape,
    /// The smallest and the largest size but zero of each of the model's states at a seed, if there is one.
    sizes: Vec<Option<[f64; 2]>>,
}

/// The equilibria on which some states stay zero. Its unknowns are the other states and the parameters.
pub struct FaceEquations<'a> {
    pub flow: &'a CompiledFlow,
    /// The places of its unknowns among the flow's.
    pub places: Vec<usize>,
}

/// An equilibrium: the model's states, and the values of the free parameters.
pub type Seed = (Vec<f64>, Vec<f64>);

/// With every term taken as positive.
fn uncancelled(expr: &Expr) -> Expr {
    expr.fold(|part, of: &[Expr]| match part.node() {
        Node::Add(..) | Node::Sub(..) => &of[0] + &of[1],
        Node::Neg(_) => of[0].clone(),
        Node::Mul(..) => &of[0] * &of[1],
        Node::Div(_, divisor) => &of[0] / divisor.apply(Function::Abs),
        _ => part.apply(Function::Abs),
    })
}

impl CompiledFlow {
    pub fn new(system: &ParametrisedSystem, parameters: &[(Var, [f64; 2])], seeds: &[Seed]) -> CompiledFlow {
        // A total is solved for a state that is present, since a difference of the others is never quite zero.
        let mut order: Vec<usize> = (0..system.model.dimension()).collect();
        order.order_by_key(|&state| seeds.iter().filter(|seed| seed.0[state] == 0.0).count());
        let reduced = system.reduced(order);
        let vars: Vec<Var> = reduced.states.iter().copied().chain(parameters.iter().map(|axis| axis.0)).collect();
        let row = |(row, rate): (Vec<Expr>, &Expr)| {
            let by_parameters = parameters.iter().map(|axis| rate.diff(axis.0));
            row.into_iter().chain(by_parameters).map(|slope| slope.without_zeros()).collect::<Vec<_>>()
        };
        let jacobian = true_jacobian(&reduced.rates, &reduced.states);
        let slopes: Vec<Expr> = jacobian.into_iter().zip(&reduced.rates).flat_map(row).collect();
        let diagonal = slopes.iter().step_by(vars.len() + 1).map(uncancelled).collect();
        let gross = reduced.rates.iter().map(uncancelled).collect();
        let [rates, slopes, diagonal, gross, whole] =
            [&reduced.rates, &slopes, &diagonal, &gross, &reduced.whole].map(|exprs| Tape::new(exprs, &vars));
        let mut flow = CompiledFlow {
            size: reduced.states.len(),
            pattern: system.equations.pattern.clone(),
            ranges: parameters.iter().map(|axis| axis.1).collect(),
            sizes: vec![None; reduced.whole.len()],
            reduced,
            vars,
            rates,
            slopes,
            diagonal,
            gross,
            whole,
        };
        for (state, x) in seeds.iter().flat_map(|seed| seed.0.iter().map(|x| x.abs()).enumerate()) {
            let [least, most] = flow.sizes[state].unwrap_or([x, x]);
            flow.sizes[state] = if x > 0.0 { Some([least.min(x), most.max(x)]) } else { flow.sizes[state] };
        }
        seeds.iter().for_each(|(point, values)| flow.infer_sizes(&flow.inputs(point, values)));
        flow
    }

    /// A state that is zero at every seed gets the size at which it weighs as much as the others do in some equation.
    fn infer_sizes(&mut self, inputs: &[f64]) {
        let slopes = self.slopes.values(inputs);
        loop {
            let is_sized = |k: &usize| *k >= self.size || self.sizes[self.vars[*k].index()].is_some();
            let weight = |row: &[f64]| {
                let terms = (0..row.len()).filter(is_sized).map(|k| row[k].abs() * self.scale(k, inputs[k]));
                terms.fold(0.0, f64::max)
            };
            let inferred = |k: usize| {
                let sizes =
                    slopes.chunks(inputs.len()).filter(|row| row[k] != 0.0).map(|row| weight(row) / row[k].abs());
                Some((k, sizes.filter(|size| size.is_normal()).reduce(f64::min)?))
            };
            let Some((k, size)) = (0..self.size).filter(|k| !is_sized(k)).find_map(inferred) else { return };
            self.sizes[self.vars[k].index()] = Some([size, f64::INFINITY]);
        }
    }

    /// Below this, one of the model's states is not measured relative to itself. `None` if no equation relates it to
    /// anything that has a size.
    pub fn least_size(&self, state: usize) -> Option<f64> {
        self.sizes[state].map(|[least, most]| if most.is_finite() { least.max(NEGLIGIBLE * most) } else { least })
    }

    /// A change in the input at this place that counts as large.
    pub fn scale(&self, place: usize, x: f64) -> f64 {
        match place.checked_sub(self.size).map(|axis| self.ranges[axis]) {
            // A range over several decades is walked more finely at its small end.
            Some([low, high]) if low > 0.0 || high < 0.0 => {
                (high - low).min(10.0 * x.abs().max(low.abs().min(high.abs())))
            }
            Some([low, high]) => high - low,
            None => 2.0 * x.abs() + 0.1 * self.least_size(self.vars[place].index()).unwrap_or(1.0),
        }
    }

    /// What the error in a located input is relative to: its own size, unless it is passing through zero.
    pub fn magnitude(&self, place: usize, x: f64) -> f64 {
        x.abs() + 1e-3 * self.scale(place, x)
    }

    /// The flow's inputs at a point of the model.
    pub fn inputs(&self, point: &[f64], parameters: &[f64]) -> Vec<f64> {
        self.reduced.states.iter().map(|state| point[state.index()]).chain(parameters.iter().copied()).collect()
    }

    /// The model's states.
    pub fn point(&self, inputs: &[f64]) -> Vec<f64> {
        let is_noise = |state: usize, x: f64| self.least_size(state).is_some_and(|size| x.abs() < NEGLIGIBLE * size);
        self.whole.values(inputs).into_iter().enumerate().map(|(k, x)| if is_noise(k, x) { 0.0 } else { x }).collect()
    }

    /// The same at an equilibrium, where a state however small is kept if its own equation tells it from zero.
    pub fn equilibrium(&self, inputs: &[f64]) -> Vec<f64> {
        let mut point = self.point(inputs);
        let small: Vec<usize> = (0..self.size).filter(|&k| inputs[k] != point[self.vars[k].index()]).collect();
        if !small.is_empty() {
            let [rates, slopes, gross] = [&self.rates, &self.slopes, &self.gross].map(|tape| tape.values(inputs));
            for k in small {
                if rates[k].abs() + f64::EPSILON * gross[k]
                    < RESOLVED * (inputs[k] * slopes[k * inputs.len() + k]).abs()
                {
                    point[self.vars[k].index()] = inputs[k];
                }
            }
        }
        point
    }

    pub fn rates(&self, inputs: &[f64]) -> Vec<f64> {
        self.rates.values(inputs)
    }

    pub fn jacobian(&self, inputs: &[f64]) -> Vec<Vec<f64>> {
        self.slopes.values(inputs).chunks(inputs.len()).map(|row| row[..self.size].to_vec()).collect()
    }

    /// Each with the size below which its real part is noise. The one farthest beyond that on the right comes first.
    pub fn eigenvalues(&self, inputs: &[f64]) -> Option<Vec<(Eigenvalue, f64)>> {
        let (jacobian, diagonal, mut all) = (self.jacobian(inputs), self.diagonal.values(inputs), Vec::new());
        jacobian.iter().flatten().all(|entry| entry.is_finite()).then_some(())?;
        for block in blocks(&jacobian) {
            let own = spectrum(&principal(&jacobian, &block), None);
            let rates = own.iter().map(|z| libm::hypot(z.re, z.im)).chain(block.iter().map(|&k| diagonal[k]));
            let noise = NOISE * rates.filter(|rate| rate.is_finite()).fold(0.0, f64::max);
            all.extend(own.into_iter().map(|z| (z, noise)));
        }
        all.order_by(|a, b| (b.0.re - b.1).total_cmp(&(a.0.re - a.1)));
        (all.len() == self.size).then_some(all)
    }

    /// A real part of rounding size counts as on the axis.
    pub fn inertia(&self, inputs: &[f64]) -> Option<Inertia> {
        let mut counts = Inertia::default();
        for (z, noise) in self.eigenvalues(inputs)? {
            *match z.re {
                re if re < -noise => &mut counts.negative,
                re if re > noise => &mut counts.positive,
                _ if z.im == 0.0 => &mut counts.zero,
                _ => &mut counts.imaginary,
            } += 1;
        }
        Some(counts)
    }

    /// The smallest face through an equilibrium that the flow keeps to.
    pub fn face(&self, inputs: &[f64]) -> FaceEquations<'_> {
        let mut absent: Vec<usize> = (0..self.size).filter(|&k| inputs[k] == 0.0).collect();
        loop {
            let nudge = |(k, &x): (usize, &f64)| {
                if absent.contains(&k) { 0.0 } else { x + 1e-3 * self.scale(k, x) / (k as f64 + 1.7) }
            };
            let rates = self.rates(&inputs.iter().enumerate().map(nudge).collect::<Vec<_>>());
            let Some(place) = absent.iter().position(|&k| rates[k] != 0.0) else { break };
            absent.remove(place);
        }
        FaceEquations { flow: self, places: (0..inputs.len()).filter(|k| !absent.contains(k)).collect() }
    }
}

impl FaceEquations<'_> {
    pub fn inputs(&self, at: &Vector) -> Vec<f64> {
        let mut inputs = vec![0.0; self.flow.size + self.flow.ranges.len()];
        self.places.iter().zip(at).for_each(|(&k, x)| inputs[k] = *x);
        inputs
    }

    pub fn unknowns(&self, inputs: &[f64]) -> Vector {
        Vector::from_iterator(self.places.len(), self.places.iter().map(|&k| inputs[k]))
    }
}

impl ImplicitCurve for FaceEquations<'_> {
    fn linearise(&self, at: &Vector) -> Option<(Vector, DMatrix<f64>)> {
        let (inputs, rows) = (self.inputs(at), at.len() - self.flow.ranges.len());
        let (rates, slopes) = (self.flow.rates.values(&inputs), self.flow.slopes.values(&inputs));
        let residuals = Vector::from_fn(rows, |i, _| rates[self.places[i]]);
        let slopes = DMatrix::from_fn(rows, at.len(), |i, j| slopes[self.places[i] * inputs.len() + self.places[j]]);
        residuals.iter().chain(&slopes).all(|x| x.is_finite()).then_some((residuals, slopes))
    }

    fn scales(&self, at: &Vector) -> Vector {
        Vector::from_iterator(at.len(), self.places.iter().zip(at).map(|(&k, &x)| self.flow.scale(k, x)))
    }

    /// The equilibria of a smaller face solve these equations too.
    fn is_resolved(&self, at: &Vector) -> bool {
        let (flow, inputs) = (self.flow, self.inputs(at));
        let rounded = flow.inputs(&flow.equilibrium(&inputs), &inputs[flow.size..]);
        self.places.iter().all(|&k| k >= flow.size || rounded[k] != 0.0)
            || flow.face(&rounded).places.len() >= self.places.len()
    }

    fn is_inside(&self, at: &Vector) -> bool {
        let inputs = self.inputs(at);
        let point = self.flow.equilibrium(&inputs);
        rounded_signs(&point).iter().zip(&self.flow.pattern).all(|(sign, allowed)| sign.within(*allowed))
            && inputs[self.flow.size..]
                .iter()
                .zip(&self.flow.ranges)
                .all(|(value, [low, high])| (low..=high).contains(&value))
            && point
                .iter()
                .zip(&self.flow.sizes)
                .all(|(x, sizes)| sizes.is_none_or(|[_, most]| x.abs() <= FARTHEST * most))
    }
}
