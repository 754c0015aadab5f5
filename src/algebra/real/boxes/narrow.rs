//! Narrows a box without losing a solution, by passing bounds up and down the equations (HC4, of Benhamou and others).
//!
//! Every part of an equation has a value at a solution, except under an `if`, which is therefore never entered.

use super::super::Bounds;
use super::program::{IntervalProgram, range_of};
use crate::algebra::{Expr, Function, Node, Signs, Var, number};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::Cell;

const ONE: Bounds = Bounds { low: 1.0, high: 1.0 };
const PASSES: u32 = 8;

enum NarrowingRule {
    Given,
    Add,
    Sub,
    Mul,
    Div,
    /// `a/(a + b)`, which plain intervals overrate without limit.
    Share,
    /// `u/(exp(u) - 1)`, which falls from infinity to zero, and is 1 where it is undefined.
    Bernoulli,
    Choice(IntervalProgram),
    Other(Expr),
}

struct NarrowingStep {
    rule: NarrowingRule,
    operands: SmallVec<[usize; 2]>,
    /// Those that it may have at a solution.
    signs: Signs,
}

pub struct Narrower {
    /// The unknowns come first.
    steps: Vec<NarrowingStep>,
    start: Vec<Bounds>,
    unknowns: Vec<Var>,
    /// In operations.
    pub spent: Cell<usize>,
}

/// Bounds on every part of the equations, at the solutions in a box.
#[derive(Clone)]
pub struct NarrowedBox {
    values: Vec<Bounds>,
    size: usize,
}

impl NarrowedBox {
    pub fn sides(&self) -> &[Bounds] {
        &self.values[..self.size]
    }

    pub fn hull(mut self, other: &NarrowedBox) -> NarrowedBox {
        self.values.iter_mut().zip(&other.values).for_each(|(own, other)| *own = own.hull(*other));
        self
    }
}

impl Narrower {
    pub fn new(tests: &[(Expr, Signs)], unknowns: &[(Var, Signs)]) -> Narrower {
        let vars = unknowns.iter().map(|unknown| unknown.0).collect();
        let mut narrower = Narrower { steps: Vec::new(), start: Vec::new(), unknowns: vars, spent: Cell::new(0) };
        let mut places = FxHashMap::default();
        for &(var, signs) in unknowns {
            places.insert(var.into(), narrower.push(NarrowingRule::Given, SmallVec::new(), signs));
        }
        for (expr, allowed) in tests {
            let place = narrower.place(expr, &mut places);
            narrower.steps[place].signs = narrower.steps[place].signs & *allowed;
        }
        narrower
    }

    fn push(&mut self, rule: NarrowingRule, operands: SmallVec<[usize; 2]>, signs: Signs) -> usize {
        self.steps.push(NarrowingStep { rule, operands, signs });
        self.start.push(Bounds::ALL);
        self.steps.len() - 1
    }

    fn place(&mut self, expr: &Expr, places: &mut FxHashMap<Expr, usize>) -> usize {
        if let Some(&place) = places.get(expr) {
            return place;
        }
        let (rule, operands) = match expr.node() {
            Node::Number(_) | Node::Var(_) => (NarrowingRule::Given, SmallVec::new()),
            Node::Call(Function::If, _) => (
                NarrowingRule::Choice(IntervalProgram::new(std::slice::from_ref(expr), &self.unknowns)),
                SmallVec::new(),
            ),
            Node::Div(a, sum)
                if let Node::Add(first, second) = sum.node()
                    && (first == a || second == a) =>
            {
                (NarrowingRule::Share, [a, if first == a { second } else { first }].into_iter().collect())
            }
            Node::Div(u, below)
                if let Node::Sub(power, one) = below.node()
                    && one.is_one()
                    && *power == u.apply(Function::Exp) =>
            {
                (NarrowingRule::Bernoulli, [u].into_iter().collect())
            }
            node @ Node::Add(..) => (NarrowingRule::Add, node.children()),
            node @ Node::Sub(..) => (NarrowingRule::Sub, node.children()),
            node @ Node::Mul(a, b) if a != b => (NarrowingRule::Mul, node.children()),
            node @ Node::Div(..) => (NarrowingRule::Div, node.children()),
            node => (NarrowingRule::Other(expr.clone()), node.children()),
        };
        let operands: SmallVec<[usize; 2]> = operands.into_iter().map(|operand| self.place(operand, places)).collect();
        let of: SmallVec<[Signs; 2]> = operands.iter().map(|&operand| self.steps[operand].signs).collect();
        let signs = match rule {
            NarrowingRule::Share => of[0] * (of[0] + of[1]).pow(-1),
            NarrowingRule::Bernoulli => Signs::POSITIVE,
            NarrowingRule::Choice(_) => Signs::ANY,
            _ => expr.signs_from(&of, &|_| Signs::ANY),
        };
        if let NarrowingRule::Div = rule {
            self.steps[operands[1]].signs = of[1] & Signs::NON_ZERO;
        }
        let place = self.push(rule, operands, signs);
        self.start[place] = expr.as_number().map_or(Bounds::ALL, Bounds::around);
        places.insert(expr.clone(), place);
        place
    }

    /// `None` if the box holds no solution.
    pub fn of(&self, sides: &[Bounds]) -> Option<NarrowedBox> {
        let mut values = self.start.clone();
        values[..sides.len()].copy_from_slice(sides);
        for (value, step) in values.iter_mut().zip(&self.steps) {
            *value = value.meet(range_of(step.signs)).filter(|_| step.signs != Signs::NONE)?;
        }
        let changed = vec![1; values.len()];
        self.propagate(NarrowedBox { values, size: sides.len() }, changed)
    }

    /// With one side made shorter.
    pub fn within(&self, whole: &NarrowedBox, axis: usize, side: Bounds) -> Option<NarrowedBox> {
        let (mut part, mut changed) = (whole.clone(), vec![0; whole.values.len()]);
        (part.values[axis], changed[axis]) = (side, 1);
        self.propagate(part, changed)
    }

    /// `changed` has the last sweep in which each value shrank by enough to tell its neighbours.
    fn propagate(&self, mut narrowed: NarrowedBox, mut changed: Vec<u32>) -> Option<NarrowedBox> {
        let (values, count) = (&mut narrowed.values, self.steps.len());
        for sweep in 1..=2 * PASSES {
            let (is_upwards, mut work, mut is_settled) = (sweep % 2 == 1, count / 8, sweep > 1);
            for turn in narrowed.size..count {
                let place = if is_upwards { turn } else { count - 1 + narrowed.size - turn };
                let step = &self.steps[place];
                let is_news = |at: &usize| changed[*at] > 0 && changed[*at] + 2 > sweep;
                let is_choice = matches!(step.rule, NarrowingRule::Choice(_));
                if !(is_news(&place) || step.operands.iter().any(is_news) || is_choice) {
                    continue;
                }
                let operands: SmallVec<[Bounds; 2]> = step.operands.iter().map(|&at| values[at]).collect();
                let own = values[place];
                let upward = if is_upwards { step.upward(&operands, &values[..narrowed.size])? } else { own };
                let mut tighten = |at: usize, bounds: Bounds| {
                    let new = values[at]
                        .meet(bounds)
                        .filter(|new| !new.is_zero() || self.steps[at].signs.meets(Signs::ZERO))?;
                    if is_notable(values[at], new) {
                        (changed[at], is_settled) = (sweep, false);
                    }
                    values[at] = new;
                    Some(())
                };
                work += match &step.rule {
                    NarrowingRule::Other(_) | NarrowingRule::Bernoulli => 6,
                    NarrowingRule::Share => 4,
                    NarrowingRule::Choice(program) => program.size(),
                    _ => 1,
                };
                let outcome = match is_upwards {
                    true => tighten(place, upward),
                    false => step
                        .operands
                        .iter()
                        .zip(self.downward(step, own, &operands))
                        .try_for_each(|(&at, bounds)| tighten(at, bounds)),
                };
                if outcome.is_none() {
                    self.spent.update(|spent| spent + work);
                    return None;
                }
            }
            self.spent.update(|spent| spent + work);
            if is_settled {
                break;
            }
        }
        Some(narrowed)
    }

    /// Bounds on the first two operands, from those on the value.
    fn downward(&self, step: &NarrowingStep, z: Bounds, operands: &[Bounds]) -> [Bounds; 2] {
        let [a, b] = [0, 1].map(|place| operands.get(place).copied().unwrap_or(Bounds::ALL));
        let may_vanish =
            |place: usize| operands[place].contains(0.0) && self.steps[step.operands[place]].signs.meets(Signs::ZERO);
        let is_zero_possible = z.contains(0.0) && step.signs.meets(Signs::ZERO);
        // From `x*y = product`, which says nothing of `x` if `y` may be zero.
        let quotient = |product: Bounds, y: Bounds, is_open: bool| if is_open { Bounds::ALL } else { product / y };
        match &step.rule {
            NarrowingRule::Add => [z - b, z - a],
            NarrowingRule::Sub => [z + b, a - z],
            NarrowingRule::Mul => {
                [quotient(z, b, is_zero_possible && may_vanish(1)), quotient(z, a, is_zero_possible && may_vanish(0))]
            }
            NarrowingRule::Div => [z * b, quotient(a, z, is_zero_possible && may_vanish(0))],
            // `a*(1 - z) = b*z`.
            NarrowingRule::Share => {
                let rest = ONE - z;
                [
                    quotient(b * z, rest, rest.contains(0.0) && may_vanish(1)),
                    quotient(a * rest, z, is_zero_possible && may_vanish(0)),
                ]
            }
            NarrowingRule::Other(expr) => [inverse(expr.node(), z, a).unwrap_or(Bounds::ALL), Bounds::ALL],
            _ => [Bounds::ALL; 2],
        }
    }
}

impl NarrowingStep {
    /// `None` if it has no value.
    fn upward(&self, operands: &[Bounds], sides: &[Bounds]) -> Option<Bounds> {
        Some(match (&self.rule, operands) {
            (NarrowingRule::Add, &[a, b]) => a + b,
            (NarrowingRule::Sub, &[a, b]) => a - b,
            (NarrowingRule::Mul, &[a, b]) => a * b,
            (NarrowingRule::Div, &[a, b]) => a / b,
            (NarrowingRule::Share, &[a, b]) if a.low >= 0.0 && b.low >= 0.0 && a.high > 0.0 => {
                let share = ONE / (ONE + b / a);
                Bounds::new(if a.low > 0.0 { share.low } else { 0.0 }, share.high.min(1.0))
            }
            (NarrowingRule::Share, &[a, b]) => a / (a + b),
            (NarrowingRule::Bernoulli, &[u]) => Bounds::new(bernoulli(u.high).low, bernoulli(u.low).high),
            (NarrowingRule::Choice(program), _) => program.run(sides)[0]?.0,
            (NarrowingRule::Other(expr), _) => Bounds::of_node(expr.node(), operands)?.0,
            _ => Bounds::ALL,
        })
    }
}

/// Whether an end has moved by a fair share of the width, or of itself.
fn is_notable(old: Bounds, new: Bounds) -> bool {
    const SHARE: f64 = 0.02;
    let has_moved =
        |from: f64, to: f64| from != to && (to - from).abs() >= SHARE * old.width().min(from.abs().max(to.abs()));
    has_moved(old.low, new.low) || has_moved(old.high, new.high)
}

fn call(function: Function, argument: Bounds) -> Option<Bounds> {
    Bounds::of_call(function, &[argument]).map(|value| value.0)
}

/// Near zero it lies between `1 - |u|` and `1 + |u|`.
fn bernoulli(u: f64) -> Bounds {
    let point = Bounds::point(u);
    match call(Function::Exp, point) {
        _ if u.abs() < 1e-7 => ONE + Bounds::new(-u.abs(), u.abs()),
        Some(power) if u.is_finite() => point / (power - ONE),
        _ => Bounds::NON_NEGATIVE,
    }
}

/// Bounds on the first operand `a`, where the operation can be undone.
fn inverse(node: &Node, z: Bounds, a: Bounds) -> Option<Bounds> {
    let root = |of: Bounds, power: Bounds| call(Function::Exp, call(Function::Ln, of)? / power);
    let either_sign =
        |size: Bounds| [size, -size].into_iter().filter_map(|part| part.meet(a)).reduce(Bounds::hull).or(Some(size));
    match node {
        Node::Neg(_) => Some(-z),
        Node::Mul(..) => either_sign(call(Function::Sqrt, z)?),
        Node::Pow(_, exponent) => {
            let power = exponent.as_number().filter(|power| !power.is_zero())?;
            let size = if a.low >= 0.0 { z } else { call(Function::Abs, z)? };
            let size =
                if size.is_zero() && number::sign(power).is_gt() { size } else { root(size, Bounds::around(power))? };
            either_sign(size)
        }
        Node::Call(Function::Exp, _) => call(Function::Ln, z),
        Node::Call(Function::Ln, _) => call(Function::Exp, z),
        Node::Call(Function::Sqrt, _) => Some(z.powi(2)),
        Node::Call(Function::Abs, _) => either_sign(z),
        _ => None,
    }
}
