//! The built-in functions, and their values in floating point.

/// Truth values are 1 and 0, and any non-zero number counts as true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Function {
    Pi,
    Sqrt,
    Exp,
    Ln,
    Log10,
    Abs,
    Min,
    Max,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    LnGamma,
    /// The derivative of `LnGamma`; the first argument is the order of the polygamma function.
    Polygamma,
    /// The first argument is the whole order.
    BesselJ,
    BesselY,
    /// The derivative of `Abs`. Exact code must take it as undefined at zero; floating point gives 0 there.
    Slope,
    Sign,
    /// 1 from zero upwards, else 0.
    Heaviside,
    Floor,
    /// `a - b*floor(a/b)`.
    Mod,
    Less,
    LessEqual,
    Equal,
    /// Condition, value if true, value if false.
    If,
    /// What must have a value for a derivative to be spoken of, and that derivative's formula. Where only the formula has
    /// none, the derivative may exist all the same, and its value is unknown.
    Derived,
}

use Function::*;

impl Function {
    pub fn name(self) -> &'static str {
        match self {
            Pi => "pi",
            Sqrt => "sqrt",
            Exp => "exp",
            Ln => "ln",
            Log10 => "log10",
            Abs => "abs",
            Min => "min",
            Max => "max",
            Sin => "sin",
            Cos => "cos",
            Tan => "tan",
            Asin => "asin",
            Acos => "acos",
            Atan => "atan",
            Atan2 => "atan2",
            Sinh => "sinh",
            Cosh => "cosh",
            Tanh => "tanh",
            Asinh => "asinh",
            Acosh => "acosh",
            Atanh => "atanh",
            Erf => "erf",
            Erfc => "erfc",
            LnGamma => "lgamma",
            Polygamma => "polygamma",
            BesselJ => "besselj",
            BesselY => "bessely",
            Slope | Sign => "sign",
            Heaviside => "heav",
            Floor => "floor",
            Mod => "mod",
            Less => "less",
            LessEqual => "less_equal",
            Equal => "equal",
            If => "if",
            Derived => "derived",
        }
    }

    pub fn arity(self) -> usize {
        match self {
            Pi => 0,
            Min | Max | Atan2 | Polygamma | BesselJ | BesselY | Mod | Less | LessEqual | Equal | Derived => 2,
            If => 3,
            _ => 1,
        }
    }

    /// Whether it has a value for all real arguments.
    pub fn is_total(self) -> bool {
        !matches!(
            self,
            Sqrt | Ln | Log10 | Tan | Asin | Acos | Atan2 | Acosh | Atanh | LnGamma | Polygamma | BesselY | Slope | Mod
        ) && self != Derived
    }

    /// Whether its value can jump. Derivatives ignore the jumps, so no proof may rest on them.
    pub fn jumps(self) -> bool {
        matches!(self, Atan2 | Sign | Heaviside | Floor | Mod | Less | LessEqual | Equal | If | Derived)
    }

    /// The value at the first `arity` arguments; NaN or infinite where it is undefined.
    pub fn apply(self, [a, b, c]: [f64; 3]) -> f64 {
        let truth = |holds: bool| f64::from(u8::from(holds));
        match self {
            Pi => std::f64::consts::PI,
            Sqrt => a.sqrt(),
            Exp => libm::exp(a),
            Ln => libm::log(a),
            Log10 => libm::log10(a),
            Abs => a.abs(),
            Min | Max if a.is_nan() || b.is_nan() => f64::NAN,
            Min => a.min(b),
            Max => a.max(b),
            Sin => libm::sin(a),
            Cos => libm::cos(a),
            Tan => libm::tan(a),
            Asin => libm::asin(a),
            Acos => libm::acos(a),
            Atan => libm::atan(a),
            Atan2 => libm::atan2(a, b),
            Sinh => libm::sinh(a),
            Cosh => libm::cosh(a),
            Tanh => libm::tanh(a),
            Asinh => libm::asinh(a),
            Acosh => libm::acosh(a),
            Atanh => libm::atanh(a),
            Erf => libm::erf(a),
            Erfc => libm::erfc(a),
            LnGamma => libm::lgamma(a),
            Polygamma => polygamma(a as i32, b),
            BesselJ | BesselY if a.abs() > MAX_BESSEL_ORDER => f64::NAN,
            BesselJ => libm::jn(a as i32, b),
            BesselY => libm::yn(a as i32, b),
            Slope | Sign if a == 0.0 => 0.0,
            Slope | Sign => a.signum(),
            Heaviside => truth(a >= 0.0),
            Floor => a.floor(),
            Mod => a - b * (a / b).floor(),
            Less => truth(a < b),
            LessEqual => truth(a <= b),
            Equal => truth(a == b),
            If if a != 0.0 => b,
            If => c,
            Derived => b,
        }
    }
}

/// The recurrence behind a Bessel function takes as many steps as its order.
const MAX_BESSEL_ORDER: f64 = 1e4;

/// Shifts the argument upwards by the recurrence, then sums the Euler-Maclaurin series.
fn polygamma(order: i32, mut x: f64) -> f64 {
    const BERNOULLI_OVER_FACTORIAL: [f64; 4] = [1.0 / 12.0, -1.0 / 720.0, 1.0 / 30240.0, -1.0 / 1209600.0];
    if x < -1e4 {
        return f64::NAN;
    }
    let s = f64::from(order) + 1.0;
    let mut sum = 0.0;
    while x < 30.0 {
        sum += libm::pow(x, -s);
        x += 1.0;
    }
    sum += if order == 0 { -libm::log(x) } else { libm::pow(x, 1.0 - s) / (s - 1.0) };
    sum += libm::pow(x, -s) / 2.0;
    let (mut rising, mut exponent) = (s, s + 1.0);
    for weight in BERNOULLI_OVER_FACTORIAL {
        sum += weight * rising * libm::pow(x, -exponent);
        rising *= exponent * (exponent + 1.0);
        exponent += 2.0;
    }
    libm::tgamma(s) * if order % 2 == 0 { -sum } else { sum }
}
