//! Intervals of doubles, rounded outwards. They are fast, and their ends may be infinite.

use crate::algebra::{Expr, Function, Node, Rat, Var, number};
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The real numbers from `low` to `high`. An operation encloses its values wherever it is defined on its operands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

/// What is allowed for the relative error of a `libm` function, which is a few units in the last place.
const LIBRARY_ERROR: f64 = 16.0 * f64::EPSILON;

impl Bounds {
    pub const ALL: Bounds = Bounds { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const NON_NEGATIVE: Bounds = Bounds { low: 0.0, high: f64::INFINITY };

    /// An end that is not a number is taken to be unknown.
    pub fn new(low: f64, high: f64) -> Bounds {
        Bounds {
            low: if low.is_nan() { f64::NEG_INFINITY } else { low.min(f64::MAX) },
            high: if high.is_nan() { f64::INFINITY } else { high.max(f64::MIN) },
        }
    }

    pub fn point(value: f64) -> Bounds {
        Bounds::new(value, value)
    }

    pub fn around(value: &Rat) -> Bounds {
        let near = number::to_f64(value);
        let is_exact = Rat::try_from(near).is_ok_and(|back| back == *value);
        if is_exact { Bounds::point(near) } else { Bounds::new(near.next_down(), near.next_up()) }
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn middle(self) -> f64 {
        self.low / 2.0 + self.high / 2.0
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub fn hull(self, other: Bounds) -> Bounds {
        Bounds { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Bounds) -> Option<Bounds> {
        Some(Bounds { low: self.low.max(other.low), high: self.high.min(other.high) }).filter(|b| b.low <= b.high)
    }

    pub(super) fn is_zero(&self) -> bool {
        self.low == 0.0 && self.high == 0.0
    }

    fn abs(self) -> Bounds {
        Bounds { low: self.low.max(-self.high).max(0.0), high: self.magnitude() }
    }

    /// The image under a monotone library function. Only at 0 and 1 is a value of zero taken to be exact.
    fn monotone(self, function: impl Fn(f64) -> f64) -> Bounds {
        let at = |x: f64| match function(x) {
            0.0 if x == 0.0 || x == 1.0 => Bounds::point(0.0),
            y => {
                let (y, size) = (Bounds::point(y), y.abs().min(f64::MAX));
                let error = size * LIBRARY_ERROR + f64::MIN_POSITIVE;
                Bounds::new(y.low - error, y.high + error)
            }
        };
        at(self.low).hull(at(self.high))
    }

    fn clamped(self, low: f64, high: f64) -> Bounds {
        Bounds { low: self.low.clamp(low, high), high: self.high.clamp(low, high) }
    }

    pub fn powi(self, exponent: i32) -> Bounds {
        let power = |base: f64| {
            let (mut power, mut square, mut rest) = (Bounds::point(1.0), Bounds::point(base), exponent.unsigned_abs());
            while rest > 0 {
                power = if rest % 2 == 1 { power * square } else { power };
                (square, rest) = (square * square, rest / 2);
            }
            power
        };
        let base = if exponent % 2 == 0 { self.abs() } else { self };
        let positive = power(base.low).hull(power(base.high));
        if exponent < 0 { Bounds::point(1.0) / positive } else { positive }
    }

    /// Whether it may hold a point `phase + k*period`.
    fn may_hit(self, phase: f64, period: f64) -> bool {
        let slack = 1e-14 * (1.0 + self.magnitude());
        !slack.is_finite() || ((self.low - phase) / period - slack).ceil() <= (self.high - phase) / period + slack
    }

    fn wave(self, function: fn(f64) -> f64, crest: f64) -> Bounds {
        let ends = self.monotone(function).clamped(-1.0, 1.0);
        let low = if self.may_hit(crest + PI, TAU) { -1.0 } else { ends.low };
        Bounds { low, high: if self.may_hit(crest, TAU) { 1.0 } else { ends.high } }
    }

    /// The values of a node, given those of its operands, and whether it is surely defined and continuous on all
    /// of them. `None` if it is defined on none. A variable can be anything.
    pub fn of_node(node: &Node, operands: &[Bounds]) -> Option<(Bounds, bool)> {
        Some(match (node, operands) {
            (Node::Number(value), _) => (Bounds::around(value), true),
            (Node::Neg(_), &[a]) => (-a, true),
            (Node::Add(..), &[a, b]) => (a + b, true),
            (Node::Sub(..), &[a, b]) => (a - b, true),
            (Node::Mul(left, right), &[a, _]) if left == right => (a.powi(2), true),
            (Node::Mul(..), &[a, b]) => (a * b, true),
            (Node::Div(..), &[a, b]) => ((!b.is_zero()).then(|| a / b)?, !b.contains(0.0)),
            (Node::Pow(_, exponent), &[a, _]) if let Some(whole) = exponent.as_i32() => {
                (a.powi(whole), whole >= 0 || !a.contains(0.0))
            }
            (Node::Pow(..), &[a, b]) if a.low <= 0.0 && b.low.ceil() <= b.high && (a.low < 0.0 || b.low <= 0.0) => {
                (Bounds::ALL, false)
            }
            (Node::Pow(..), &[a, b]) => {
                let base = a.meet(Bounds::NON_NEGATIVE)?;
                let power = (base.monotone(libm::log) * b).monotone(libm::exp).clamped(0.0, f64::INFINITY);
                (power, a.low > 0.0 || a.low == 0.0 && b.low > 0.0)
            }
            (Node::Call(function, _), _) => Bounds::of_call(*function, operands)?,
            _ => (Bounds::ALL, true),
        })
    }

    pub(super) fn of_call(function: Function, operands: &[Bounds]) -> Option<(Bounds, bool)> {
        use Function::*;
        let [a, b, c] = std::array::from_fn(|i| operands.get(i).copied().unwrap_or(Bounds::ALL));
        let library = move |x: f64| function.apply([x, 0.0, 0.0]);
        let on =
            |low: f64, high: f64| Some((a.meet(Bounds { low, high })?.monotone(library), low < a.low && a.high < high));
        let total = |low: f64, high: f64| (a.monotone(library).clamped(low, high), true);
        let step = |low: f64, high: f64| (Bounds::new(low, high), low == high);
        let truth = |surely: bool, maybe: bool| step(f64::from(u8::from(surely)), f64::from(u8::from(maybe)));
        let inside = |(value, _): (Bounds, bool), low: f64| (value, a.low > low);
        Some(match function {
            Pi => (Bounds::new(PI, PI.next_up()), true),
            Sqrt => (on(0.0, f64::INFINITY)?.0.clamped(0.0, f64::INFINITY), a.low >= 0.0),
            Ln | Log10 => inside(on(0.0, f64::INFINITY).filter(|_| a.high > 0.0)?, 0.0),
            Acosh => inside(on(1.0, f64::INFINITY)?, 1.0),
            Asin | Acos | Atanh => on(-1.0, 1.0)?,
            Exp | Erfc => total(0.0, f64::INFINITY),
            Tanh | Erf => total(-1.0, 1.0),
            Atan | Sinh | Asinh => total(f64::NEG_INFINITY, f64::INFINITY),
            Cosh => (a.abs().monotone(library), true),
            Abs => (a.abs(), true),
            Min => (Bounds::new(a.low.min(b.low), a.high.min(b.high)), true),
            Max => (Bounds::new(a.low.max(b.low), a.high.max(b.high)), true),
            Sin => (a.wave(libm::sin, FRAC_PI_2), true),
            Cos => (a.wave(libm::cos, 0.0), true),
            Tan if !a.may_hit(FRAC_PI_2, PI) => (a.monotone(library), true),
            Slope => (step(library(a.low), library(a.high)).0, !a.contains(0.0)),
            Sign | Heaviside | Floor => step(library(a.low), library(a.high)),
            Mod => {
                let (whole, continuous) = Bounds::of_call(Floor, &[a / b])?;
                if continuous { (a - b * whole, !b.contains(0.0)) } else { (b.hull(Bounds::point(0.0)), false) }
            }
            Less => truth(a.high < b.low, a.low < b.high),
            LessEqual => truth(a.high <= b.low, a.low <= b.high),
            Equal => truth(a == b && a.low == a.high, a.meet(b).is_some()),
            If if !a.contains(0.0) => (b, true),
            If if a.is_zero() => (c, true),
            If => (b.hull(c), false),
            Atan2 => (Bounds::new(-PI.next_up(), PI.next_up()), false),
            Tan | Derived | LnGamma | Polygamma | BesselJ | BesselY => (Bounds::ALL, false),
        })
    }

    /// Encloses an expression over a box. `None` unless it is surely defined and continuous on all of it.
    pub fn of(expr: &Expr, value: impl Fn(Var) -> Bounds) -> Option<Bounds> {
        let step = |expr: &Expr, operands: &[Bounds]| match (expr.as_var(), Bounds::of_node(expr.node(), operands)) {
            (Some(var), _) => Ok(value(var)),
            (_, Some((bounds, true))) => Ok(bounds),
            _ => Err(()),
        };
        expr.try_fold(step).ok()
    }

    /// Encloses a rounded product or quotient of two ends, keeping its sign.
    fn signed(value: f64, a: f64, b: f64) -> Bounds {
        let rounded = Bounds::new(value.next_down(), value.next_up());
        if (a > 0.0) == (b > 0.0) {
            rounded.clamped(0.0, f64::INFINITY)
        } else {
            rounded.clamped(f64::NEG_INFINITY, 0.0)
        }
    }
}

impl Neg for Bounds {
    type Output = Bounds;
    fn neg(self) -> Bounds {
        Bounds { low: -self.high, high: -self.low }
    }
}

impl Add for Bounds {
    type Output = Bounds;
    fn add(self, other: Bounds) -> Bounds {
        let sum =
            |a: f64, b: f64, round: fn(f64) -> f64| if a == 0.0 || b == 0.0 || a == -b { a + b } else { round(a + b) };
        Bounds::new(sum(self.low, other.low, f64::next_down), sum(self.high, other.high, f64::next_up))
    }
}

impl Sub for Bounds {
    type Output = Bounds;
    fn sub(self, other: Bounds) -> Bounds {
        self + -other
    }
}

impl Mul for Bounds {
    type Output = Bounds;
    fn mul(self, other: Bounds) -> Bounds {
        if self.low > 0.0 && other.low > 0.0 {
            return Bounds::new((self.low * other.low).next_down().max(0.0), (self.high * other.high).next_up());
        }
        let product =
            |a: f64, b: f64| if a == 0.0 || b == 0.0 { Bounds::point(0.0) } else { Bounds::signed(a * b, a, b) };
        let with = |a: f64| product(a, other.low).hull(product(a, other.high));
        with(self.low).hull(with(self.high))
    }
}

impl Div for Bounds {
    type Output = Bounds;
    fn div(self, other: Bounds) -> Bounds {
        let inverse = |x: f64| Bounds::signed(1.0 / x, 1.0, x);
        let inverses = match (other.low, other.high) {
            (0.0, high) if high > 0.0 => Bounds::new(inverse(high).low, f64::INFINITY),
            (low, 0.0) if low < 0.0 => Bounds::new(f64::NEG_INFINITY, inverse(low).high),
            _ if other.contains(0.0) => Bounds::ALL,
            (low, high) => inverse(low).hull(inverse(high)),
        };
        self.mul(inverses)
    }
}
