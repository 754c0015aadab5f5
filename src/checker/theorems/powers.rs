//! Powers of a state, such as `sqrt(x)` and `(x/K)^theta`. They are continuous at zero, but need not be Lipschitz.

use super::StateSet;
use super::region::{has_states, is_affine, is_population, on_face};
use crate::algebra::{Expr, Function, Node, Signs, Var, number, postorder};
use crate::model::Model;

/// `base^exponent`, where the base is a multiple of one population and the exponent is constant. Unless the exponent
/// is whole, it has no value where the base is negative.
#[derive(Clone, Debug)]
pub struct StatePower {
    pub value: Expr,
    pub state: Var,
    pub base: Expr,
    pub exponent: Expr,
}

impl StatePower {
    pub fn of(model: &Model, value: &Expr) -> Option<StatePower> {
        let (base, exponent) = match value.node() {
            Node::Pow(base, exponent) if exponent.as_i32().is_none() => (base.clone(), exponent.clone()),
            Node::Call(Function::Sqrt, operand) => (operand[0].clone(), Expr::number(number::ratio(1, 2))),
            _ => return None,
        };
        let [state] = base.vars().into_iter().filter(|&var| model.is_state(var)).collect::<Vec<_>>()[..] else {
            return None;
        };
        let fits = is_population(model, state)
            && is_affine(model, &base)
            && on_face(&base, &[state]).without_zeros().is_zero()
            && !has_states(model, &exponent);
        fits.then(|| StatePower { value: value.clone(), state, base, exponent })
    }

    pub fn all_in<'e>(model: &Model, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<StatePower> {
        postorder(exprs).into_iter().filter_map(|part| StatePower::of(model, part)).collect()
    }

    /// The base over the state.
    pub fn scale(&self) -> Expr {
        self.base.diff(self.state)
    }
}

impl StateSet<'_> {
    /// Whether it is defined at each point, and locally Lipschitz in the states and their powers together.
    pub(super) fn is_continuous(&self, expr: &Expr) -> bool {
        let is_power = |part: &Expr| {
            StatePower::of(self.model(), part).is_some_and(|power| {
                self.has(&power.scale(), Signs::POSITIVE) && self.has(&power.exponent, Signs::NON_NEGATIVE)
            })
        };
        postorder([expr]).into_iter().all(|part| is_power(part) || self.is_regular_at(part))
    }

    /// Whether the expression is continuous and has these signs at every point.
    pub(super) fn has_continuously(&self, expr: &Expr, signs: Signs) -> bool {
        self.is_continuous(expr) && self.shows(expr, signs)
    }
}

/// A crude form of Young's inequality. For `b >= 0`, `s > 0` and `c = s^(q/(q - 1))`, it says that `b^q >= s*b - c` if
/// `q > 1`, and `b^q <= s*b + c` if `0 <= q < 1`. Where `b^q` is on the other side of `s*b`, the larger is below `c`.
#[derive(Clone, Debug)]
pub struct YoungBound {
    /// `b^q`, or `b^(q - 1)` if `times_base`.
    pub power: Expr,
    pub times_base: bool,
    pub slope: Expr,
    /// Whether `q > 1`.
    pub is_convex: bool,
    /// The multiple of the inequality that is used.
    pub weight: Expr,
}

impl YoungBound {
    fn degree(&self, power: &StatePower) -> [Expr; 2] {
        match self.times_base {
            true => [&power.exponent + Expr::one(), power.exponent.clone()],
            false => [power.exponent.clone(), &power.exponent - Expr::one()],
        }
    }

    /// The constant `c`.
    pub fn offset(&self, power: &StatePower) -> Expr {
        let [degree, less_one] = self.degree(power);
        self.slope.pow(&(degree / less_one))
    }

    /// The room that the inequality leaves, which is not negative at these points.
    pub(super) fn room(&self, points: &StateSet) -> Option<Expr> {
        let power = StatePower::of(points.model(), &self.power)?;
        let [_, less_one] = self.degree(&power);
        let holds = points.is_continuous(&self.power)
            && points.has(&power.base, Signs::NON_NEGATIVE)
            && points.has(&power.exponent, Signs::NON_NEGATIVE)
            && points.has(&less_one, if self.is_convex { Signs::POSITIVE } else { Signs::NEGATIVE })
            && points.has(&self.slope, Signs::POSITIVE)
            && points.has(&self.weight, Signs::NON_NEGATIVE);
        let curve = if self.times_base { &power.base * &self.power } else { self.power.clone() };
        let above = curve - &self.slope * &power.base;
        holds.then(|| &self.weight * (if self.is_convex { above } else { -above } + self.offset(&power)))
    }
}
