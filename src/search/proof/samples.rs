//! Signs of polynomials at random points, in floating point. They only steer the search.

use crate::algebra::{Frac, Poly, Signs, Var, budget};
use crate::checker::proof::Case;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

const COUNT: usize = 128;
/// The points take turns at spreading over this many decades either way.
const DECADES: [f64; 4] = [0.3, 0.8, 1.7, 3.5];
/// A value this small beside its terms may be rounding error.
const CANCELLATION: f64 = 1e-11;

/// One bit for each point.
pub type SampleMask = u128;

/// The points at which a value surely has each sign.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub negative: SampleMask,
    pub zero: SampleMask,
    pub positive: SampleMask,
}

impl Seen {
    pub fn having(self, signs: Signs) -> SampleMask {
        let part = |sign: Signs, points: SampleMask| if signs.meets(sign) { points } else { 0 };
        part(Signs::NEGATIVE, self.negative) | part(Signs::ZERO, self.zero) | part(Signs::POSITIVE, self.positive)
    }

    /// The side of zero on which the value lies at all these points, if there is one.
    pub fn side(self, points: SampleMask) -> Option<i32> {
        match (self.negative & points != 0, self.positive & points != 0) {
            (false, true) => Some(1),
            (true, false) => Some(-1),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct CaseSamples {
    signs: Vec<Signs>,
    seed: u64,
    columns: RefCell<FxHashMap<(Var, u32), [f64; COUNT]>>,
    seen: RefCell<FxHashMap<Poly, Seen>>,
}

impl CaseSamples {
    /// Points that have the signs that the case gives its variables.
    pub fn new(case: &Case, seed: u64) -> CaseSamples {
        let signs = (0..case.next_var().0).map(|var| case.var_signs(Var(var))).collect();
        CaseSamples { signs, seed, columns: RefCell::default(), seen: RefCell::default() }
    }

    /// Only what depends on the variable is drawn again, and only if its signs change.
    pub fn give_signs(&mut self, var: Var, signs: Signs) {
        self.signs.resize(self.signs.len().max(var.index() + 1), Signs::ANY);
        if std::mem::replace(&mut self.signs[var.index()], signs) != signs {
            self.columns.get_mut().retain(|(own, _), _| *own != var);
            self.seen.get_mut().retain(|poly, _| !poly.uses(var));
        }
    }

    fn column(&self, var: Var) -> [f64; COUNT] {
        budget::spend(COUNT / 4);
        let signs = self.signs.get(var.index()).copied().unwrap_or(Signs::ANY);
        let mut rng = fastrand::Rng::with_seed(self.seed.wrapping_mul(0x9e37_79b9) ^ u64::from(var.0));
        std::array::from_fn(|point| {
            let size = libm::exp10(DECADES[point % DECADES.len()] * (2.0 * rng.f64() - 1.0));
            match signs {
                _ if signs == Signs::ZERO || signs.meets(Signs::ZERO) && rng.u8(..8) == 0 => 0.0,
                _ if signs.meets(Signs::NEGATIVE) && (!signs.meets(Signs::POSITIVE) || rng.bool()) => -size,
                _ => size,
            }
        })
    }

    pub fn poly(&self, poly: &Poly) -> Seen {
        if let Some(seen) = self.seen.borrow().get(poly) {
            return *seen;
        }
        budget::spend(3 * poly.size() + 5);
        let mut columns = self.columns.borrow_mut();
        for &(var, degree) in poly.degrees() {
            let base = *columns.entry((var, 1)).or_insert_with(|| self.column(var));
            for exponent in 2..=degree {
                let lower = columns[&(var, exponent - 1)];
                columns.entry((var, exponent)).or_insert_with(|| std::array::from_fn(|i| lower[i] * base[i]));
            }
        }
        let (mut sum, mut scale) = ([0.0; COUNT], [0.0; COUNT]);
        for (monomial, coefficient) in poly.terms() {
            let mut term = [coefficient.to_f64().value(); COUNT];
            for power in monomial.powers() {
                term.iter_mut().zip(&columns[&power]).for_each(|(term, factor)| *term *= factor);
            }
            for i in 0..COUNT {
                sum[i] += term[i];
                scale[i] += term[i].abs();
            }
        }
        let points =
            |test: &dyn Fn(usize) -> bool| (0..COUNT).fold(0, |points, i| points | SampleMask::from(test(i)) << i);
        let seen = Seen {
            negative: points(&|i| -sum[i] > CANCELLATION * scale[i]),
            zero: points(&|i| scale[i] == 0.0),
            positive: points(&|i| sum[i] > CANCELLATION * scale[i]),
        };
        self.seen.borrow_mut().insert(poly.clone(), seen);
        seen
    }

    pub fn frac(&self, value: &Frac) -> Seen {
        let unit = Signs::of(crate::algebra::number::sign(value.unit()));
        let all = |sign| if unit == sign { SampleMask::MAX } else { 0 };
        let start = Seen { negative: all(Signs::NEGATIVE), zero: all(Signs::ZERO), positive: all(Signs::POSITIVE) };
        value.factors().iter().fold(start, |a, (factor, exponent)| {
            let mut b = self.poly(factor);
            if exponent % 2 == 0 {
                (b.negative, b.positive) = (0, b.negative | b.positive);
            }
            Seen {
                negative: a.negative & b.positive | a.positive & b.negative,
                zero: a.zero | if *exponent > 0 { b.zero } else { 0 },
                positive: a.positive & b.positive | a.negative & b.negative,
            }
        })
    }
}
