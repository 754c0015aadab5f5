//! What the formulas show of how the rates depend on time: their period, and the parts that may be narrow pulses.

use super::Tape;
use super::cancellation::generic_value;
use crate::algebra::real::Bounds;
use crate::algebra::{Expr, Function, Node, Var, postorder};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Periods have a common multiple if it is at most this many times the longest.
const MAX_MULTIPLE: u32 = 64;

/// How a node depends on time.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Variation {
    Constant,
    /// A quotient of low powers of the time and of sines. Its tails are heavy, so error control sees it coming.
    Gentle,
    Sharp,
}

fn variations(rates: &[Expr], time: Var) -> FxHashMap<&Expr, Variation> {
    let mut known: FxHashMap<&Expr, Variation> = FxHashMap::default();
    for expr in postorder(rates) {
        let operands = expr.node().children().into_iter().map(|child| known[child]);
        let most = operands.fold(Variation::Constant, |most, next| if next > most { next } else { most });
        let variation = match expr.node() {
            Node::Var(var) if *var == time => Variation::Gentle,
            _ if most == Variation::Constant => most,
            Node::Pow(_, exponent) if exponent.as_i32().is_some_and(|whole| whole.abs() <= 4) => most,
            Node::Call(Function::Sin | Function::Cos, _) => most,
            Node::Pow(..) | Node::Call(..) => Variation::Sharp,
            _ => most,
        };
        known.insert(expr, variation);
    }
    known
}

/// The least period in time that the form of the rates shows, with the other variables near these values.
pub fn forcing_period(rates: &[Expr], time: Var, value: &dyn Fn(Var) -> Option<f64>) -> Option<Expr> {
    let at = |expr: &Expr| expr.eval(|var| value(var).unwrap_or(f64::NAN)).abs();
    let periods = basic_periods(rates, time, value)?;
    let longest = periods.iter().max_by(|a, b| at(a).total_cmp(&at(b)))?;
    let is_common = |multiple: &u32| {
        let mut counts = periods.iter().map(|period| f64::from(*multiple) * at(longest) / at(period));
        counts.all(|count| (count - count.round()).abs() < 1e-12 * count)
    };
    let mut period = Expr::number((1..=MAX_MULTIPLE).find(is_common)?) * longest.apply(Function::Abs);
    for _ in 0..2 {
        if repeats_after(rates, time, value, at(&period) / 2.0) {
            period = period / Expr::number(2);
        }
    }
    at(&period).is_normal().then_some(period)
}

/// The period of each wave, if time enters through nothing else. A node is a periodic part plus a slope times the time.
fn basic_periods(rates: &[Expr], time: Var, value: &dyn Fn(Var) -> Option<f64>) -> Option<Vec<Expr>> {
    let (variations, mut periods) = (variations(rates, time), Vec::new());
    let mut slopes: FxHashMap<&Expr, Expr> = FxHashMap::default();
    let at = |expr: &Expr| expr.eval(|var| value(var).unwrap_or(f64::NAN));
    let pi = Expr::call(Function::Pi, Vec::new());
    for expr in postorder(rates) {
        let children = expr.node().children();
        let of: Vec<&Expr> = children.iter().map(|child| &slopes[child]).collect();
        let is_fixed = |place: usize| variations[children[place]] == Variation::Constant;
        let mut wave = |length: Expr| {
            periods.push(length / of[0]);
            Expr::zero()
        };
        let slope = match expr.node() {
            Node::Var(var) if *var == time => Expr::one(),
            _ if of.iter().all(|slope| slope.is_zero()) => Expr::zero(),
            Node::Neg(_) => -of[0],
            Node::Add(..) | Node::Sub(..) => {
                let sum = expr.with_children(&[of[0].clone(), of[1].clone()]);
                if at(&sum).abs() <= 1e-14 * at(of[0]).abs() { Expr::zero() } else { sum }
            }
            Node::Mul(_, factor) if is_fixed(1) => of[0] * factor,
            Node::Mul(factor, _) if is_fixed(0) => factor * of[1],
            Node::Div(_, divisor) if is_fixed(1) => of[0] / divisor,
            Node::Call(Function::Sin | Function::Cos, _) => wave(Expr::number(2) * &pi),
            Node::Call(Function::Tan, _) => wave(pi.clone()),
            Node::Call(Function::Mod, operands) if is_fixed(1) => wave(operands[1].clone()),
            Node::Call(Function::Floor, _) => wave(Expr::one()) + of[0],
            _ => return None,
        };
        slopes.insert(expr, slope);
    }
    let is_periodic = rates.iter().all(|rate| slopes[rate].is_zero()) && periods.iter().all(|it| at(it).is_normal());
    is_periodic.then_some(periods)
}

/// As `sin(t)^2` does after `pi`. Values are compared only where they are gentle, since samples miss a pulse.
fn repeats_after(rates: &[Expr], time: Var, value: &dyn Fn(Var) -> Option<f64>, shift: f64) -> bool {
    let variations = variations(rates, time);
    let agrees = |expr: &Expr, sign: f64| {
        [0.137, 0.419, 0.883, 1.571].into_iter().all(|share| {
            let [before, after] = [share, share + 1.0].map(|share| {
                expr.eval(|var| if var == time { share * shift } else { value(var).unwrap_or(generic_value(var, 0)) })
            });
            (before - sign * after).abs() <= 1e-11 * before.abs()
        })
    };
    let step = |expr: &Expr, of: &[bool]| {
        let is_gentle = |expr: &Expr| variations[expr] != Variation::Sharp;
        match expr.node() {
            Node::Var(var) => *var != time,
            _ if of.iter().all(|&repeats| repeats) => true,
            Node::Pow(base, exponent) if exponent.as_i32().is_some_and(|whole| whole % 2 == 0) => {
                is_gentle(base) && agrees(base, -1.0)
            }
            Node::Call(Function::Abs, operands) => is_gentle(&operands[0]) && agrees(&operands[0], -1.0),
            Node::Mul(..) | Node::Call(Function::Sin | Function::Cos, _) => is_gentle(expr) && agrees(expr, 1.0),
            _ => false,
        }
    };
    rates.iter().all(|rate| rate.fold(step))
}

/// The parts of the rates that could rise and fall again within a step, unseen.
pub(super) struct Pulses {
    /// Every node under them that uses the time, operands first, each with the slots of its operands.
    nodes: Vec<(Expr, SmallVec<[usize; 3]>)>,
    /// The values of the operands that do not use the time, which have the first slots.
    constants: Tape,
    /// The slots of those that are watched, and their values.
    watched: Vec<usize>,
    values: Tape,
}

/// What lies between two times.
pub(super) enum Lookahead {
    Clear,
    /// At this time a part is well outside its values at both.
    Peak(f64),
    /// Interval arithmetic could not tell.
    Unknown,
}

/// The most pieces into which a step is cut.
const MAX_PIECES: usize = 400;

impl Pulses {
    pub fn new(rates: &[Expr], time: Var, inputs: &[Var], is_state: &dyn Fn(Var) -> bool) -> Option<Pulses> {
        let variations = variations(rates, time);
        let is_watched = |expr: &&Expr| {
            let moving =
                expr.node().children().iter().filter(|child| variations[**child] > Variation::Constant).count();
            variations[expr] == Variation::Sharp
                && (moving > 1 || matches!(expr.node(), Node::Pow(..) | Node::Call(..)))
                && !(expr.calls(Function::jumps) && expr.vars().into_iter().any(is_state))
        };
        let watched: Vec<Expr> = postorder(rates).into_iter().filter(is_watched).cloned().collect();
        (!watched.is_empty()).then_some(())?;
        let moving: Vec<&Expr> =
            postorder(&watched).into_iter().filter(|expr| variations[expr] > Variation::Constant).collect();
        let operands = moving.iter().flat_map(|expr| expr.node().children());
        let constants: Vec<Expr> = operands.filter(|expr| variations[expr] == Variation::Constant).cloned().collect();
        let slots: FxHashMap<&Expr, usize> = constants.iter().chain(moving.iter().copied()).zip(0..).collect();
        let node = |expr: &&Expr| ((*expr).clone(), expr.node().children().iter().map(|child| slots[child]).collect());
        Some(Pulses {
            nodes: moving.iter().map(node).collect(),
            constants: Tape::new(&constants, inputs),
            watched: watched.iter().map(|expr| slots[expr]).collect(),
            values: Tape::new(&watched, inputs),
        })
    }

    /// Looks from the time in `arguments[clock]` to `end`, with the states held. The search is by branch and bound.
    pub fn look_ahead(&self, arguments: &[f64], clock: usize, end: f64) -> Lookahead {
        let (start, mut arguments) = (arguments[clock], arguments.to_vec());
        let mut slots: Vec<Bounds> = self.constants.values(&arguments).into_iter().map(Bounds::point).collect();
        let first = slots.len();
        let mut values_at = |time: f64| {
            arguments[clock] = time;
            self.values.values(&arguments)
        };
        self.enclose(&mut slots, first, [start, end]);
        let band = |((a, b), &slot): ((f64, f64), &usize)| {
            let (expr, operands) = &self.nodes[slot - first];
            // A sum may be far smaller than its terms, and is not enclosed any more tightly than they are.
            let terms = operands.iter().map(|&operand| slots[operand].magnitude()).filter(|size| size.is_finite());
            let terms = if matches!(expr.node(), Node::Add(..) | Node::Sub(..)) { terms.sum() } else { 0.0 };
            let margin = 0.5 * (a - b).abs() + 0.1 * a.abs().max(b.abs()) + 1e-3 * terms + 1e-300;
            if margin.is_finite() { Bounds::new(a.min(b) - margin, a.max(b) + margin) } else { Bounds::ALL }
        };
        let bands: Vec<Bounds> =
            values_at(start).into_iter().zip(values_at(end)).zip(&self.watched).map(band).collect();
        let mut waiting = vec![[start, end]];
        for _ in 0..MAX_PIECES {
            let Some([from, to]) = waiting.pop() else { return Lookahead::Clear };
            if [from, to] != [start, end] {
                self.enclose(&mut slots, first, [from, to]);
            }
            let is_inside =
                |(&slot, band): (&usize, &Bounds)| band.low <= slots[slot].low && slots[slot].high <= band.high;
            let least = 64.0 * f64::EPSILON * start.abs().max(end.abs());
            if self.watched.iter().zip(&bands).all(is_inside) || (to - from).abs() <= least {
                continue;
            }
            let middle = from.midpoint(to);
            if values_at(middle).into_iter().zip(&bands).any(|(value, band)| value < band.low || value > band.high) {
                return Lookahead::Peak(middle);
            }
            waiting.extend([[middle, to], [from, middle]]);
        }
        Lookahead::Unknown
    }

    fn enclose(&self, slots: &mut Vec<Bounds>, first: usize, [from, to]: [f64; 2]) {
        slots.truncate(first);
        for (expr, operands) in &self.nodes {
            let operands: SmallVec<[Bounds; 3]> = operands.iter().map(|&slot| slots[slot]).collect();
            slots.push(match expr.node() {
                Node::Var(_) => Bounds::new(from.min(to), from.max(to)),
                node => Bounds::of_node(node, &operands).map_or(Bounds::ALL, |(bounds, _)| bounds),
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    #[test]
    fn the_period_is_read_from_the_formula() {
        let period = |forcing: &str| {
            let model = Model::parse(format!("x' = {forcing} - x")).unwrap();
            forcing_period(&model.rates, model.time(), &|_| None).map(|period| period.eval(|_| f64::NAN))
        };
        let periodic = [
            ("x*cos(2*pi*(t - 30)/365)", 365.0),
            ("sin(pi*t) + cos(2*pi*t/3)", 6.0),
            ("sin(pi*t)^2", 1.0),
            ("abs(sin(pi*t/4))", 4.0),
            ("cos(pi*t)^1000", 1.0),
            ("exp(-1e6*(1 + cos(pi*t))) + cos(2*pi*t)", 2.0),
            ("heav(mod(t, 7) - 5)", 7.0),
            ("t - 3*floor(t/3)", 3.0),
        ];
        for (forcing, expected) in periodic {
            assert!(period(forcing).is_some_and(|found| (found / expected - 1.0).abs() < 1e-14), "{forcing}");
        }
        for forcing in ["1", "sin(t) + sin(pi*t)", "sin(t)*heav(t - 500)", "t + sin(t)", "sin(t^2)", "sin(x*t)"] {
            assert_eq!(period(forcing), None, "{forcing}");
        }
    }
}
