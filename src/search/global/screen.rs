//! Floating-point tests that spare the prover what is plainly false.

use crate::algebra::{Expr, Node, Signs, number};
use crate::model::{Model, Prop};

/// A value is taken for zero when it is this small beside the terms that made it.
const NOISE: f64 = 1e-7;

/// A value for each variable.
pub type Sample = Vec<f64>;

/// A computed value, with the size of what was added and subtracted on the way to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rounded {
    pub value: f64,
    pub size: f64,
}

impl Rounded {
    pub fn exact(value: f64) -> Rounded {
        Rounded { value, size: value.abs() }
    }

    pub fn plus(self, other: Rounded) -> Rounded {
        Rounded { value: self.value + other.value, size: self.size + other.size }
    }

    pub fn scaled(self, factor: f64) -> Rounded {
        Rounded { value: self.value * factor, size: self.size * factor.abs() }
    }

    pub fn times(self, other: Rounded) -> Rounded {
        Rounded {
            value: self.value * other.value,
            size: (self.size * other.value.abs())
                .max(other.size * self.value.abs())
                .max(NOISE * self.size * other.size),
        }
    }

    pub fn inverse(self) -> Rounded {
        Rounded { value: 1.0 / self.value, size: self.size / (self.value * self.value) }
    }

    /// The signs that the true value may have.
    pub fn signs(self) -> Signs {
        match self.value {
            0.0 if self.size == 0.0 => Signs::ZERO,
            value if value > NOISE * self.size => Signs::POSITIVE,
            value if value < -NOISE * self.size => Signs::NEGATIVE,
            _ => Signs::ANY,
        }
    }

    pub fn may_be(self, signs: Signs) -> bool {
        self.signs().meets(signs)
    }
}

/// The expression at each sample.
pub fn evaluate(expr: &Expr, samples: &[Sample]) -> Vec<Rounded> {
    let columns = expr.fold(|part, of: &[std::rc::Rc<[Rounded]>]| {
        let constant = part.as_number().map(number::to_f64);
        let at = |(k, sample): (usize, &Sample)| match part.node() {
            Node::Number(_) => Rounded::exact(constant.unwrap_or(f64::NAN)),
            Node::Var(var) => Rounded::exact(sample.get(var.index()).copied().unwrap_or(f64::NAN)),
            Node::Neg(_) => of[0][k].scaled(-1.0),
            Node::Add(..) => of[0][k].plus(of[1][k]),
            Node::Sub(..) => of[0][k].plus(of[1][k].scaled(-1.0)),
            Node::Mul(..) => of[0][k].times(of[1][k]),
            Node::Div(..) => of[0][k].times(of[1][k].inverse()),
            Node::Pow(..) => {
                let (base, value) = (of[0][k], libm::pow(of[0][k].value, of[1][k].value));
                Rounded { value, size: if base.size == 0.0 { 0.0 } else { (value * base.size / base.value).abs() } }
            }
            Node::Call(function, _) => {
                let value = function.apply(std::array::from_fn(|i| of.get(i).map_or(0.0, |column| column[k].value)));
                Rounded { value, size: of.iter().fold(value.abs(), |size, column| size.max(column[k].size)) }
            }
        };
        samples.iter().enumerate().map(at).collect()
    });
    columns.to_vec()
}

/// Each sample several times over, with states spread around `centre`'s and far from them.
pub fn scatter(model: &Model, samples: &[Sample], centre: impl Fn(&Sample, usize) -> f64, total: usize) -> Vec<Sample> {
    let mut random = fastrand::Rng::with_seed(1);
    let scattered = samples.iter().cycle().take(total).enumerate().map(|(k, sample)| {
        let decades = [0.3, 1.0, 3.0, 5.0][k / samples.len() % 4];
        let mut moved = sample.clone();
        for state in model.states() {
            let scale = Some(centre(sample, state.index()).abs()).filter(|size| size.is_normal()).unwrap_or(1.0);
            let negative = model.symbol(state).signs.meets(Signs::NEGATIVE) && random.bool();
            moved[state.index()] =
                scale * libm::pow(10.0, decades * (2.0 * random.f64() - 1.0)) * if negative { -1.0 } else { 1.0 };
        }
        moved
    });
    scattered.collect()
}

/// At each sample, whether the proposition clearly has this truth value.
pub fn is_clearly(prop: &Prop, truth: bool, samples: &[Sample]) -> Vec<bool> {
    match prop {
        Prop::Compare(left, signs, right) => {
            let wanted = if truth { *signs } else { !*signs };
            evaluate(&(left - right), samples).iter().map(|value| value.signs().within(wanted)).collect()
        }
        Prop::And(parts) | Prop::Or(parts) => {
            let all = truth == matches!(prop, Prop::And(_));
            parts.iter().fold(vec![all; samples.len()], |sofar, part| {
                let more = is_clearly(part, truth, samples);
                sofar.iter().zip(more).map(|(&a, b)| if all { a && b } else { a || b }).collect()
            })
        }
        Prop::Named(_, inner) => is_clearly(inner, truth, samples),
        _ => vec![false; samples.len()],
    }
}
