//! Signs under hypotheses. The terms of a factor are tried first. Then samples say whether a sign could be fixed, and
//! only if so is the prover asked; a sample alone never settles anything.

use super::field::{FunctionField, assumed, requirements};
use crate::algebra::{Expr, Frac, Function, Node, Poly, Signs, Sort, Var, number};
use crate::model::{Model, Prop};
use crate::numeric::Tape;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

const DRAWS: usize = 600;
/// The prover is not asked about a factor with more terms.
const MAX_ASKED: usize = 120;

/// The exact prover, which belongs to a later layer.
pub trait SignProver {
    /// Whether the hypotheses imply the conclusion for all admissible parameters. The states in them are those of
    /// any equilibrium with the signs `at`, or else range over the domain.
    fn proves(&self, model: &Model, at: Option<&[Signs]>, hypotheses: &[Prop], conclusion: &Prop) -> bool;

    /// Whether the number of equilibria with the signs `at`, less one, always has one of these signs.
    fn counts(&self, model: &Model, at: &[Signs], signs: Signs) -> bool;
}

/// A value for each of the model's symbols.
pub type SamplePoint = Vec<f64>;

/// The statement that a value has one of these signs.
#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub value: Frac,
    pub signs: Signs,
}

#[derive(Clone)]
pub struct SignContext<'a> {
    pub field: &'a FunctionField<'a>,
    pub face: Vec<Signs>,
    prover: &'a dyn SignProver,
    hypotheses: Vec<Prop>,
    /// Set when the states are an equilibrium's: what tells it from the others on its face.
    equilibrium: Option<Vec<Prop>>,
    /// Points that meet the hypotheses; `None` if there is no way to draw them.
    samples: Option<Vec<SamplePoint>>,
    facts: RefCell<FxHashMap<Poly, Signs>>,
    asked: RefCell<FxHashMap<Poly, Signs>>,
}

impl<'a> SignContext<'a> {
    /// With no hypotheses but the `assume` lines.
    pub fn new(field: &'a FunctionField<'a>, prover: &'a dyn SignProver) -> Self {
        let (facts, asked) = Default::default();
        let samples = Some(draws(field));
        let mut context =
            SignContext { field, face: vec![], prover, hypotheses: vec![], equilibrium: None, samples, facts, asked };
        let tests =
            assumed(field.model).into_iter().filter_map(|(x, signs)| Some(Test { value: field.frac(&x)?, signs }));
        context = context.assuming(&tests.collect::<Vec<_>>());
        context.hypotheses.clear();
        context
    }

    pub fn samples(&self) -> &[SamplePoint] {
        self.samples.as_deref().unwrap_or_default()
    }

    /// For states with these signs. The samples must have them.
    pub fn on_face(&self, face: &[Signs], samples: Option<Vec<SamplePoint>>) -> Self {
        let mut context = SignContext { face: face.to_vec(), samples, ..self.clone() };
        context.asked.get_mut().clear();
        context
    }

    /// For the states of an equilibrium that meets these conditions.
    pub fn at_equilibrium(mut self, conditions: Vec<Prop>) -> Self {
        self.equilibrium = Some(conditions);
        self
    }

    pub fn assuming(&self, tests: &[Test]) -> Self {
        let mut context = self.clone();
        for test in tests {
            let reduced = context.reduced(test, SignContext::evident_factor);
            if let [(factor, 1 | -1)] = reduced.value.factors() {
                let signs =
                    (reduced.signs * Signs::of(number::sign(reduced.value.unit()))) & context.evident_factor(factor);
                context.facts.get_mut().insert(factor.clone(), signs);
            } else if !test.signs.meets(Signs::ZERO) {
                for (factor, _) in reduced.value.factors() {
                    let signs = Signs::NON_ZERO & context.evident_factor(factor);
                    context.facts.get_mut().insert(factor.clone(), signs);
                }
            }
            context.suppose(&self.field.expr(&test.value), test.signs);
        }
        context
    }

    /// Adds a hypothesis. The samples are taken to meet an equation already.
    pub fn suppose(&mut self, value: &Expr, signs: Signs) {
        self.hypotheses.push(Prop::sign(value.clone(), signs));
        self.asked.get_mut().retain(|_, signs| signs.each().count() == 1);
        if signs != Signs::ZERO {
            let mut seen = self.sampled(value).into_iter();
            self.samples
                .iter_mut()
                .for_each(|all| all.retain(|_| seen.next().flatten().is_some_and(|s| s.within(signs))));
        }
    }

    fn sampled(&self, value: &Expr) -> Vec<Option<Signs>> {
        let tape = tape(self.field.model, std::slice::from_ref(value));
        let mut result = [0.0];
        let sign = |point: &SamplePoint| {
            tape.eval(point, &mut result);
            result[0].partial_cmp(&0.0).map(Signs::of)
        };
        self.samples().iter().map(sign).collect()
    }

    /// The signs that it takes at the samples.
    pub fn seen(&self, value: &Expr) -> Signs {
        self.sampled(value).into_iter().flatten().fold(Signs::NONE, |all, sign| all | sign)
    }

    fn evident_factor(&self, factor: &Poly) -> Signs {
        let known = self.facts.borrow().get(factor).copied();
        known.unwrap_or(Signs::ANY) & self.field.factor_signs(factor, &self.face)
    }

    /// Without the prover.
    pub fn evident(&self, value: &Frac) -> Signs {
        value.signs(|factor| self.evident_factor(factor))
    }

    fn factor_signs(&self, factor: &Poly) -> Signs {
        let evident = self.evident_factor(factor);
        if evident.each().count() <= 1 || factor.size() > MAX_ASKED {
            return evident;
        }
        let known = self.asked.borrow().get(factor).copied();
        evident
            & known.unwrap_or_else(|| {
                let signs = self.signs_of(&self.field.expr(&Frac::unsplit(factor)));
                self.asked.borrow_mut().insert(factor.clone(), signs);
                signs
            })
    }

    pub fn signs(&self, value: &Frac) -> Signs {
        value.signs(|factor| self.factor_signs(factor))
    }

    /// The one strict sign that it is proved to have, or else any.
    pub fn signs_of(&self, value: &Expr) -> Signs {
        let seen = self.seen(value);
        let mut candidates = [Signs::POSITIVE, Signs::NEGATIVE].into_iter().filter(|&sign| seen.within(sign));
        candidates.find(|&sign| self.ask(&Prop::sign(value.clone(), sign), Some(value))).unwrap_or(Signs::ANY)
    }

    pub fn shows(&self, value: &Expr, signs: Signs) -> bool {
        self.seen(value).within(signs) && self.ask(&Prop::sign(value.clone(), signs), Some(value))
    }

    pub fn holds(&self, test: &Test) -> bool {
        // The prover takes a quotient to be defined, so it is asked about the product.
        let below = test.value.select(|_, exponent| exponent < 0);
        let product = &test.value * below.pow(-2).unwrap_or_default();
        self.evident(&product).within(test.signs)
            || product.size() <= MAX_ASKED && self.shows(&self.field.expr(&product), test.signs)
    }

    /// Whether the hypotheses are proved never to hold together.
    pub fn is_impossible(&self) -> bool {
        self.facts.borrow().values().any(|&signs| signs == Signs::NONE)
            || self.samples().is_empty() && self.ask(&Prop::FALSE, None)
    }

    /// Whether the face is proved always to hold at least one equilibrium, and at most one. The samples must be those
    /// of all its equilibria, and `base` the context without hypotheses.
    pub fn census(&self, base: &SignContext) -> (bool, bool) {
        let model = self.field.model;
        let same = |a: &SamplePoint, b: &SamplePoint| a[model.dimension()..] == b[model.dimension()..];
        let drawn = self.samples().chunk_by(same).count();
        let asked = |signs: Signs| self.samples.is_some() && self.prover.counts(model, &self.face, signs);
        // The scan for roots misses those that lie close together.
        let everywhere = 2 * drawn >= base.samples().len();
        (everywhere && asked(Signs::NON_NEGATIVE), drawn == self.samples().len() && asked(Signs::NON_POSITIVE))
    }

    fn ask(&self, conclusion: &Prop, subject: Option<&Expr>) -> bool {
        let model = self.field.model;
        let has_states = |value: &Expr| value.vars().first().is_some_and(|&var| model.is_state(var));
        let speaks_of_states = |prop: &Prop| matches!(prop, Prop::Compare(value, ..) if has_states(value));
        let local = subject.is_some_and(has_states) || self.hypotheses.iter().any(speaks_of_states);
        let mut hypotheses = self.hypotheses.clone();
        match &self.equilibrium {
            _ if self.samples.is_none() => return false,
            Some(conditions) if local => hypotheses.extend(conditions.iter().cloned()),
            _ => {
                let used: Vec<Var> = hypotheses.iter().chain([conclusion]).flat_map(vars).collect();
                let present =
                    model.states().zip(&self.face).filter(|(x, s)| **s == Signs::POSITIVE && used.contains(x));
                hypotheses.extend(present.map(|(state, _)| Prop::sign(state.into(), Signs::POSITIVE)));
            }
        }
        let at = (local && self.equilibrium.is_some()).then_some(&self.face[..]);
        self.prover.proves(model, at, &hypotheses, conclusion)
    }

    /// The same test without the factors whose sign is evident.
    pub fn simplified(&self, test: &Test) -> Test {
        self.reduced(test, SignContext::evident_factor)
    }

    /// The same test without the factors whose sign can be proved.
    pub fn decided(&self, test: &Test) -> Test {
        self.reduced(test, SignContext::factor_signs)
    }

    /// The two agree wherever the given value is defined.
    fn reduced(&self, test: &Test, signs_of: impl Fn(&Self, &Poly) -> Signs) -> Test {
        let mut value = Frac::number(number::sign(test.value.unit()) as i32);
        for (factor, exponent) in test.value.factors() {
            let odd = exponent % 2 != 0;
            let signs = signs_of(self, factor) & if *exponent < 0 { Signs::NON_ZERO } else { Signs::ANY };
            value = match signs {
                Signs::NEGATIVE if odd => -value,
                Signs::NEGATIVE | Signs::POSITIVE => value,
                Signs::NON_ZERO if !odd || test.signs == Signs::NON_ZERO => value,
                _ => value * self.of_same_sign(factor).pow(if odd { exponent.signum() } else { 2 }).unwrap_or_default(),
            };
        }
        Test { value, signs: test.signs }
    }

    /// `ln(u)` has the sign of `u - 1`.
    fn of_same_sign(&self, factor: &Poly) -> Frac {
        let atom = factor.as_var().and_then(|var| self.field.atom(var));
        match atom.filter(|atom| matches!(atom.expr.node(), Node::Call(Function::Ln, _))) {
            Some(atom) => {
                self.simplified(&Test { value: &atom.operands[0] - Frac::number(1), signs: Signs::POSITIVE }).value
            }
            None => Frac::unsplit(factor),
        }
    }

    /// Whether its atoms evidently have values.
    fn is_defined(&self, value: &Frac) -> bool {
        let atoms: Vec<Expr> =
            value.vars().into_iter().filter_map(|var| Some(self.field.atom(var)?.expr.clone())).collect();
        let met = |(part, signs, _): &(Expr, Signs, bool)| {
            self.field.frac(part).is_some_and(|x| self.evident(&x).within(*signs))
        };
        requirements(&atoms).iter().all(met)
    }

    /// As few and as short tests as can be found that together say the same. `None` if they never all hold.
    pub fn fewest(&self, tests: &[Test]) -> Option<Vec<Test>> {
        let whole = self.assuming(tests);
        if tests.iter().any(|test| !self.evident(&test.value).meets(test.signs)) || whole.is_impossible() {
            return None;
        }
        // A factor whose sign follows from all the tests together becomes a test of its own.
        let mut kept: Vec<Test> = Vec::new();
        for test in tests {
            let test = if test.signs == Signs::ZERO { test.clone() } else { self.simplified(test) };
            let strict = !test.signs.meets(Signs::ZERO);
            for (factor, exponent) in test.value.factors().iter().filter(|_| test.value.factors().len() > 1 || strict) {
                let signs = if test.signs == Signs::NON_ZERO { Signs::NON_ZERO } else { whole.factor_signs(factor) };
                let signs = if strict || *exponent < 0 { signs & Signs::NON_ZERO } else { signs };
                kept.push(Test { value: Frac::unsplit(factor), signs });
            }
            kept.push(Test { signs: test.signs, ..self.reduced(&test, |_, factor| whole.factor_signs(factor)) });
        }
        let mut distinct: Vec<Test> = Vec::new();
        for test in kept {
            let test = match number::sign(test.value.unit()).is_lt() {
                true => Test { value: -test.value, signs: -test.signs },
                false => test,
            };
            match distinct.iter_mut().find(|other| other.value == test.value) {
                Some(other) => other.signs = other.signs & test.signs,
                None => distinct.push(test),
            }
        }
        if distinct.iter().any(|test| !self.evident(&test.value).meets(test.signs)) {
            return None;
        }
        distinct.retain(|test| !self.evident(&test.value).within(test.signs));
        let mut order: Vec<Test> = distinct.clone();
        order.order_by_key(|test| (test.signs != Signs::NON_ZERO, std::cmp::Reverse(test.value.size())));
        distinct.order_by_key(|test| !self.is_defined(&test.value));
        for test in order {
            let others: Vec<Test> = distinct.iter().filter(|other| **other != test).cloned().collect();
            // The prover takes each hypothesis to be defined, which may be just what the test is there to say.
            let usable: Vec<Test> = others.iter().filter(|other| self.is_defined(&other.value)).cloned().collect();
            if self.assuming(&usable).holds(&test) {
                distinct = others;
            }
        }
        Some(distinct)
    }
}

fn vars(prop: &Prop) -> Vec<Var> {
    if let Prop::Compare(value, ..) = prop { value.vars().into_iter().collect() } else { Vec::new() }
}

/// Compiled to take a [`SamplePoint`].
pub fn tape(model: &Model, outputs: &[Expr]) -> Tape {
    Tape::new(outputs, &(0..model.symbols.len()).map(Var::at).collect::<Vec<_>>())
}

/// Points in the domain: some near the file's values, the others over a few decades.
fn draws(field: &FunctionField) -> Vec<SamplePoint> {
    let model = field.model;
    let mut random = fastrand::Rng::with_seed(2015);
    let mut draw = |round: usize, var: Var| {
        let spread = libm::exp([1.0, 2.5, 5.0][round % 3] * (2.0 * random.f64() - 1.0));
        let given = model.values.get(var).map(number::to_f64).filter(|value| *value != 0.0 && round.is_multiple_of(2));
        let size = given.map_or(1.0, f64::abs) * spread;
        let ends = field.bounds.get(&var).map(|bounds| [&bounds.low, &bounds.high]);
        match ends.map(|ends| ends.map(|end| end.as_ref().map(|end| number::to_f64(&end.value)))) {
            Some([Some(low), Some(high)]) => low + (high - low) * spread / (1.0 + spread),
            Some([Some(low), None]) => low + size,
            Some([None, Some(high)]) => high - size,
            _ if model.symbol(var).signs.meets(Signs::NEGATIVE) && random.bool() => -size,
            _ => size,
        }
    };
    (0..DRAWS).map(|round| (0..model.symbols.len()).map(|var| draw(round, Var::at(var))).collect()).collect()
}
