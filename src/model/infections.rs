//! Which terms of the equations count as new infections when the file does not say.
//!
//! A gain of an infected state is a transfer if another infected state loses it. Any other gain is new if it draws on
//! a state that is present (`beta*S*I`), or if it closes a loop among the infected states (births, or a vector's
//! bites). What is left, such as the shedding of a virus, is a transition.

use super::Model;
use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, Node, Var, number};

/// A product is not multiplied out into more terms than this.
const MAX_TERMS: usize = 256;

/// One of the terms that add up to an expression.
#[derive(Clone, Debug)]
pub struct Summand {
    pub negative: bool,
    pub magnitude: Expr,
}

impl Summand {
    pub fn value(&self) -> Expr {
        if self.negative { -&self.magnitude } else { self.magnitude.clone() }
    }
}

/// The terms of an expression, with products multiplied out, except for the sums that `keep` picks.
pub fn summands(expr: &Expr, keep: &dyn Fn(&Expr) -> bool) -> Vec<Summand> {
    let whole = |expr: &Expr| vec![Summand { negative: false, magnitude: expr.clone() }];
    let turned = |terms: &[Summand]| -> Vec<Summand> {
        terms.iter().map(|term| Summand { negative: !term.negative, ..term.clone() }).collect()
    };
    expr.fold(|expr, parts: &[Vec<Summand>]| {
        let factor = |place: usize, operand: &Expr| match operand.node() {
            Node::Add(..) | Node::Sub(..) if keep(operand) => whole(operand),
            _ => parts[place].clone(),
        };
        match expr.node() {
            Node::Number(value) if number::sign(value).is_lt() => turned(&whole(&-expr)),
            Node::Neg(_) => turned(&parts[0]),
            Node::Add(..) | Node::Sub(..) if parts[0].len() + parts[1].len() > MAX_TERMS => whole(expr),
            Node::Add(..) => parts.concat(),
            Node::Sub(..) => [parts[0].clone(), turned(&parts[1])].concat(),
            Node::Mul(a, b) if parts[0].len() * parts[1].len() <= MAX_TERMS => {
                let (left, right) = (factor(0, a), factor(1, b));
                let times = |a: &Summand, b: &Summand| Summand {
                    negative: a.negative != b.negative,
                    magnitude: &a.magnitude * &b.magnitude,
                };
                left.iter().flat_map(|a| right.iter().map(move |b| times(a, b))).collect()
            }
            Node::Div(a, b) => {
                factor(0, a).into_iter().map(|term| Summand { magnitude: &term.magnitude / b, ..term }).collect()
            }
            _ => whole(expr),
        }
    })
}

/// A term of an infected state's equation that survives linearisation.
struct LinearTerm {
    state: usize,
    term: Summand,
    /// The infected states in which it is linear.
    sources: Vec<usize>,
}

/// The rate of new infections in each infected state.
pub(super) fn new_infections(model: &Model, point: &[Expr], infected: &[Var]) -> Vec<Expr> {
    let flows = |keep_remainders: bool| {
        let keep = |sum: &Expr| is_rate(model, sum) || keep_remainders && is_remainder(model, sum);
        let mut flows = Vec::new();
        for (state, var) in infected.iter().enumerate() {
            for term in summands(&model.rates[var.index()], &keep) {
                let depends =
                    |j: &usize| model.slope_at(&term.magnitude, infected[*j], point).is_none_or(|d| !d.is_zero());
                let sources: Vec<usize> = (0..infected.len()).filter(depends).collect();
                flows.extend((!sources.is_empty()).then_some(LinearTerm { state, term, sources }));
            }
        }
        flows
    };
    let mut all = flows(true);
    if !(0..infected.len()).all(|i| all.iter().any(|flow| flow.state == i && flow.term.negative)) {
        all = flows(false);
    }
    let draws_on_present = |flow: &LinearTerm| {
        flow.term.magnitude.vars().iter().any(|var| point.get(var.index()).is_some_and(|x| !x.is_zero()))
    };
    let is_transfer = |gain: &LinearTerm| {
        let lost = all.iter().filter(|loss| loss.term.negative && loss.state != gain.state);
        lost.filter(|loss| gain.sources == [loss.state] && loss.sources == [loss.state]).any(|loss| {
            loss.term.magnitude == gain.term.magnitude
                || !draws_on_present(gain) && shares_a_rate(model, &gain.term.magnitude, &loss.term.magnitude)
        })
    };
    let gains: Vec<&LinearTerm> = all.iter().filter(|flow| !flow.term.negative).collect();
    let mut links: Matrix<f64> = vec![vec![0.0; infected.len()]; infected.len()];
    for gain in gains.iter().filter(|gain| is_transfer(gain) || !draws_on_present(gain)) {
        gain.sources.iter().for_each(|&source| links[gain.state][source] = 1.0);
    }
    let loops = matrix::blocks(&links);
    let closes_a_loop = |gain: &LinearTerm| {
        loops.iter().any(|block| block.contains(&gain.state) && gain.sources.iter().any(|j| block.contains(j)))
    };
    let is_new = |gain: &LinearTerm| !is_transfer(gain) && (draws_on_present(gain) || closes_a_loop(gain));
    let into = |i: usize| gains.iter().filter(|gain| gain.state == i && is_new(gain)).map(|g| g.term.value()).sum();
    (0..infected.len()).map(into).collect()
}

/// A sum of parameters that acts as one: `mu + gamma` or `1 - m`, but not `b - d`.
fn is_rate(model: &Model, sum: &Expr) -> bool {
    let terms = summands(sum, &|_| true);
    !sum.vars().iter().any(|&var| model.is_state(var))
        && (terms[0].magnitude.as_number().is_some() || terms.iter().all(|term| !term.negative))
}

/// What is left of a total, such as `N - I - R`.
fn is_remainder(model: &Model, sum: &Expr) -> bool {
    let terms = summands(sum, &|_| true);
    let is_state = |expr: &Expr| expr.as_var().is_some_and(|var| model.is_state(var));
    !terms[0].negative
        && !terms[0].magnitude.vars().iter().any(|&var| model.is_state(var))
        && terms[1..].iter().all(|term| term.negative && is_state(&term.magnitude))
}

fn shares_a_rate(model: &Model, gain: &Expr, loss: &Expr) -> bool {
    let rates = loss.vars();
    gain.vars().iter().any(|var| !model.is_state(*var) && rates.contains(var))
}
