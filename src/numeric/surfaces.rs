//! The surfaces across which the rates jump, and Filippov's flow along each.

use super::Tape;
use super::cancellation::generic_value;
use crate::algebra::{Expr, Function, Node, Var, postorder};

/// No more surfaces than this are told apart.
const MAX_SURFACES: usize = 256;

/// The places where step functions of the states switch.
pub(super) struct Surfaces {
    /// Each is where this is zero.
    pub heights: Vec<Expr>,
    /// The step functions that switch on each, with their values below it and above it.
    steps: Vec<Vec<(Expr, [i32; 2])>>,
}

/// The flow on the two sides of one surface.
pub(super) struct TwoSidedFlow {
    /// The rates of the height below the surface and above it, then the jump in each rate from below to above.
    pub approach: Tape,
    /// The mixture of the two flows that keeps to the surface. Where one of them leads away, it is that one.
    pub sliding_rates: Vec<Expr>,
}

impl Surfaces {
    pub fn new(rates: &[Expr], is_state: &dyn Fn(Var) -> bool) -> Surfaces {
        let mut surfaces = Surfaces { heights: Vec::new(), steps: Vec::new() };
        let mut samples: Vec<[f64; 3]> = Vec::new();
        for expr in postorder(rates) {
            let (height, mut sides) = match expr.node() {
                Node::Call(Function::Sign, operands) => (operands[0].clone(), [-1, 1]),
                Node::Call(Function::Heaviside, operands) => (operands[0].clone(), [0, 1]),
                Node::Call(Function::Less | Function::LessEqual, operands) => (&operands[1] - &operands[0], [0, 1]),
                _ => continue,
            };
            if !height.vars().into_iter().any(is_state) {
                continue;
            }
            // `heav(x - c)` and `x/c < 1` switch together: their heights are proportional.
            let sample = [0, 1, 2].map(|draw| height.eval(|var| generic_value(var, draw)));
            let is_alike =
                |known: &[f64; 3]| (1..3).all(|k| (sample[k] / known[k] * known[0] / sample[0] - 1.0).abs() < 1e-14);
            let same = surfaces.heights.iter().position(|known| *known == height);
            match same.or_else(|| samples.iter().position(is_alike)) {
                Some(place) => {
                    if sample[0] * samples[place][0] < 0.0 {
                        sides.reverse();
                    }
                    surfaces.steps[place].push((expr.clone(), sides));
                }
                None if samples.len() < MAX_SURFACES => {
                    samples.push(sample);
                    surfaces.heights.push(height);
                    surfaces.steps.push(vec![(expr.clone(), sides)]);
                }
                None => {}
            }
        }
        surfaces
    }

    /// `inputs` are the states, the time and the parameters.
    pub fn flow(&self, surface: usize, rates: &[Expr], inputs: &[Var]) -> TwoSidedFlow {
        let [below, above] = [0, 1].map(|side| {
            let fixed = |expr: &Expr, operands: &[Expr]| {
                let step = self.steps[surface].iter().find(|(step, _)| step == expr);
                step.map_or_else(|| expr.with_children(operands), |(_, sides)| Expr::number(sides[side]))
            };
            rates.iter().map(|rate| rate.fold(fixed)).collect::<Vec<Expr>>()
        });
        let (height, one) = (&self.heights[surface], Expr::one());
        let climb = |rates: &[Expr]| -> Expr {
            let moving = rates.iter().chain([&one]).zip(inputs).filter(|(_, var)| height.uses(**var));
            moving.map(|(rate, &var)| height.diff(var) * rate).sum()
        };
        let climbs = [climb(&below), climb(&above)];
        let [rise, fall] =
            [&climbs[0], &-&climbs[1]].map(|it| Expr::call(Function::Max, vec![Expr::zero(), it.clone()]));
        let total = &rise + &fall;
        let mixed = |(below, above): (&Expr, &Expr)| match below == above {
            true => below.clone(),
            false => below * (&fall / &total) + above * (&rise / &total),
        };
        let jumps = above.iter().zip(&below).map(|(above, below)| above - below);
        let approach: Vec<Expr> = climbs.iter().cloned().chain(jumps).collect();
        TwoSidedFlow {
            approach: Tape::new(&approach, inputs),
            sliding_rates: below.iter().zip(&above).map(mixed).collect(),
        }
    }
}
