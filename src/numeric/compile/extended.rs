//! Programs on numbers that have a double's digits and an exponent without bound.

use super::program::{Binary, Callee, Op, Program, Value};
use crate::algebra::Function;
use std::f64::consts::{LN_2, LOG10_2};

/// `mantissa * 2^exponent`, with a whole exponent.
#[derive(Clone, Copy, Debug)]
pub struct Extended {
    pub mantissa: f64,
    exponent: f64,
}

impl Extended {
    pub fn new(value: f64, exponent: f64) -> Extended {
        let whole = exponent.floor();
        let (mantissa, shift) =
            libm::frexp(if whole == exponent { value } else { value * libm::exp2(exponent - whole) });
        Extended { mantissa, exponent: if mantissa == 0.0 { f64::MIN } else { whole + f64::from(shift) } }
    }

    pub fn times(self, factor: f64) -> Extended {
        Extended::new(self.mantissa * factor, self.exponent)
    }

    fn over_power_of_two(self, exponent: f64) -> f64 {
        libm::ldexp(self.mantissa, (self.exponent - exponent).clamp(-2e3, 2e3) as i32)
    }

    fn plus(self, other: Extended) -> Extended {
        let exponent = self.exponent.max(other.exponent);
        Extended::new(self.over_power_of_two(exponent) + other.over_power_of_two(exponent), exponent)
    }

    fn is_below(self, other: Extended) -> bool {
        self.plus(other.times(-1.0)).mantissa < 0.0
    }

    fn log2(self) -> f64 {
        libm::log2(self.mantissa) + self.exponent
    }

    fn pow(self, power: f64) -> Extended {
        let sign = libm::pow(self.mantissa.signum(), power);
        match self.mantissa {
            0.0 => Extended::new(libm::pow(0.0, power), 0.0),
            _ => Extended::new(sign, power * self.times(self.mantissa.signum()).log2()),
        }
    }

    fn binary(self, binary: Binary, other: Extended) -> Extended {
        match binary {
            Binary::Add => self.plus(other),
            Binary::Sub => self.plus(other.times(-1.0)),
            Binary::Mul => Extended::new(self.mantissa * other.mantissa, self.exponent + other.exponent),
            Binary::Div => Extended::new(self.mantissa / other.mantissa, self.exponent - other.exponent),
            Binary::Min if self.is_below(other) => self,
            Binary::Max if other.is_below(self) => self,
            Binary::Min | Binary::Max => other,
            Binary::SubBits | Binary::ShiftBitsRight => Extended::new(f64::NAN, 0.0),
        }
    }

    fn call(callee: Callee, arguments: [Extended; 3]) -> Extended {
        let plain = arguments.map(|argument| argument.over_power_of_two(0.0));
        match callee {
            Callee::Power => arguments[0].pow(plain[1].clamp(-1e200, 1e200)),
            Callee::ExpMinusOne | Callee::LnOnePlus if plain[0].abs() < 1e-100 => arguments[0],
            Callee::ExpMinusOne if plain[0] > 100.0 => Extended::call(Callee::Function(Function::Exp), arguments),
            Callee::LnOnePlus if plain[0] > 1e100 => Extended::call(Callee::Function(Function::Ln), arguments),
            Callee::Function(Function::Exp) => Extended::new(1.0, (plain[0] / LN_2).clamp(-1e200, 1e200)),
            Callee::Function(Function::Ln) => Extended::new(arguments[0].log2() * LN_2, 0.0),
            Callee::Function(Function::Log10) => Extended::new(arguments[0].log2() * LOG10_2, 0.0),
            _ => Extended::new(callee.apply(plain), 0.0),
        }
    }
}

impl Program {
    pub fn run_extended(&self, inputs: &[Extended]) -> Vec<Extended> {
        let mut values: Vec<Extended> = Vec::with_capacity(self.ops.len());
        let sign = |is_negated: bool| if is_negated { -1.0 } else { 1.0 };
        for &op in &self.ops {
            let at = |value: Value| values[value.index()];
            values.push(match op {
                Op::Input(index) => inputs[index as usize],
                Op::Constant(bits) => Extended::new(f64::from_bits(bits), 0.0),
                Op::Binary(binary, [a, b]) => at(a).binary(binary, at(b)),
                Op::Sqrt(a) => at(a).pow(0.5),
                Op::MulAdd(negated, [a, b, c]) => at(a)
                    .binary(Binary::Mul, at(b))
                    .times(sign(negated.product))
                    .plus(at(c).times(sign(negated.addend))),
                Op::Select([a, b, then, otherwise]) => at(if at(a).is_below(at(b)) { then } else { otherwise }),
                Op::Call(callee, operands) => Extended::call(callee, operands.map(at)),
            });
        }
        self.outputs.iter().map(|output| values[output.index()]).collect()
    }
}
