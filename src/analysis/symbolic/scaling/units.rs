//! The dimensionless form. Each scaling symmetry sets one positive parameter to 1; every other variable is replaced
//! by its product with the powers of those parameters that the symmetries leave unchanged.

use super::symmetries::Balance;
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Function, Node, Rat, Signs, Sort, Var, budget, echelon, number, postorder};
use crate::analysis::symbolic::results::Abbreviation;
use crate::formula::Formula;
use crate::model::{Definition, Model, NamedValues, Notation, Prop, Values, read_number};
use dashu_base::Abs;
use serde::Serialize;

const WORK: u64 = 50_000_000;
const CHOICE_WORK: u64 = 2_000_000;

#[derive(Clone, Debug, Serialize)]
pub struct Scaling {
    /// The parameters that were scaled away.
    pub removed: Vec<String>,
    /// The new time, in the old.
    pub time: Formula,
    /// Each new state and parameter, in the old ones.
    pub states: Vec<Abbreviation>,
    pub parameters: Vec<Abbreviation>,
    /// Assumptions that say nothing of the new parameters alone.
    pub dropped_assumptions: Vec<Formula>,
    /// Whether a root had to be rounded in some value.
    pub rounded: bool,
    /// Its claims are gone, and `kept` are its parameters.
    #[serde(skip)]
    pub model: Model,
    #[serde(skip)]
    pub kept: Vec<Var>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ScalingError {
    #[error("`{0}` is not a parameter of the equations")]
    NotUsed(String),
    #[error("`{0}` may be zero or negative, and only a positive parameter can be scaled away")]
    NotPositive(String),
    #[error("`{0}` is named both to remove and to keep")]
    Both(String),
    #[error("`{0}` has no dimension, so no scaling removes it")]
    Invariant(String),
    #[error("`{0}` cannot be scaled away together with {1}: their dimensions are not independent")]
    Dependent(String, String),
    #[error("the model is too large to find its symmetries")]
    TooLarge,
}

/// Row `k` holds the power of `removed[k]` that each variable is divided by.
struct Units {
    removed: Vec<usize>,
    powers: Matrix<Rat>,
}

impl Units {
    fn new(symmetries: &Matrix<Rat>, order: impl IntoIterator<Item = usize>) -> Units {
        let mut powers = symmetries.clone();
        let removed = echelon::reduce(&mut powers, order);
        powers.truncate(removed.len());
        Units { removed, powers }
    }

    /// Roots count heavily.
    fn awkwardness(&self) -> Rat {
        budget::spend(self.powers.len() * self.powers.first().map_or(0, Vec::len));
        let cost = |power: &Rat| if power.is_int() { power.clone().abs() } else { Rat::from(20) };
        self.powers.iter().flatten().fold(Rat::ZERO, |sum, power| sum + cost(power))
    }

    /// Exchanges one removed parameter for another while that shortens the definitions.
    fn improve(&mut self, fixed: usize, candidates: &[usize]) {
        let exchanged = |units: &Units, place: usize, other: usize| {
            let mut order = units.removed.clone();
            order[place] = other;
            Units::new(&units.powers, order)
        };
        loop {
            let pairs =
                (fixed..self.removed.len()).flat_map(|place| candidates.iter().map(move |&other| (place, other)));
            let options = pairs.filter(|&(place, other)| !self.powers[place][other].is_zero());
            let best = options.map(|(place, other)| exchanged(self, place, other)).min_by_key(Units::awkwardness);
            match best.filter(|best| best.awkwardness() < self.awkwardness()) {
                Some(best) => *self = best,
                None => return,
            }
        }
    }

    fn of(&self, var: Var) -> Vec<(Var, Rat)> {
        let powers = self.removed.iter().zip(&self.powers).map(|(&unit, row)| (Var::at(unit), -&row[var.index()]));
        powers.filter(|(_, power)| !power.is_zero()).collect()
    }

    /// The new variable in the old ones.
    fn formula(&self, var: Var) -> Expr {
        let mut factors = self.of(var);
        factors.push((var, Rat::ONE));
        factors
            .order_by_key(|&(other, _)| (other == var && self.removed.iter().all(|&unit| var.index() < unit), other));
        let raised = |(base, power): &(Var, Rat)| match power.clone().abs() {
            half if half == number::ratio(1, 2) => Expr::var(*base).apply(Function::Sqrt),
            power => Expr::var(*base).pow(&Expr::number(power)),
        };
        let side = |above: bool| factors.iter().filter(|f| (f.1 > Rat::ZERO) == above).map(raised).product::<Expr>();
        side(true) / side(false)
    }

    /// Exact, unless a root is needed.
    fn values(&self, old: &Values, vars: &[Var], rounded: &mut bool) -> Values {
        let mut value = |var: Var| {
            let (mut exact, mut roots) = (old.get(var)?.clone(), None);
            for (unit, power) in self.of(var).into_iter().filter(|_| old.get(var).is_some_and(|x| !x.is_zero())) {
                match (old.get(unit)?, number::to_i32(&power)) {
                    (base, Some(whole)) => exact *= number::power(base, whole)?,
                    (base, None) => {
                        *roots.get_or_insert(1.0) *= libm::pow(number::to_f64(base), number::to_f64(&power))
                    }
                }
            }
            let Some(roots) = roots.filter(|roots| *roots != 1.0) else { return Some(exact) };
            *rounded = true;
            read_number(&format!("{:.14e}", number::to_f64(&exact) * roots)).ok()
        };
        let mut values = Values::default();
        vars.iter().for_each(|&var| value(var).into_iter().for_each(|value| values.set(var, value)));
        values
    }
}

/// Removes as many parameters as the symmetries allow: those in `remove` first, and none of those in `keep`.
pub fn dimensionless(model: &Model, remove: &[Var], keep: &[Var]) -> Result<Scaling, ScalingError> {
    let is_parameter = |var: &Var| !model.is_state(*var) && *var != model.time();
    let used: Vec<Var> = postorder(&model.rates).into_iter().filter_map(Expr::as_var).filter(is_parameter).collect();
    let name = |var: Var| model.name(var).to_string();
    if let Some(&var) = remove.iter().chain(keep).find(|var| !used.contains(var)) {
        return Err(ScalingError::NotUsed(name(var)));
    }
    let symmetries = budget::limited(WORK, || Balance::of(model).symmetries(model.time().index() + 1));
    let symmetries = symmetries.ok_or(ScalingError::TooLarge)?;
    let mut wanted: Vec<usize> = Vec::new();
    for &var in remove {
        let independent = |others: &[usize]| {
            Units::new(&symmetries, others.iter().copied().chain([var.index()])).removed.len() > others.len()
        };
        match () {
            () if wanted.contains(&var.index()) => {}
            () if keep.contains(&var) => return Err(ScalingError::Both(name(var))),
            () if !independent(&[]) => return Err(ScalingError::Invariant(name(var))),
            () if model.symbol(var).signs != Signs::POSITIVE => return Err(ScalingError::NotPositive(name(var))),
            () if !independent(&wanted) => {
                return Err(ScalingError::Dependent(name(var), model.list(wanted.into_iter().map(Var::at))));
            }
            () => wanted.push(var.index()),
        }
    }
    let free = used.iter().filter(|var| model.symbol(**var).signs == Signs::POSITIVE && !keep.contains(var));
    let free: Vec<usize> = free.map(|var| var.index()).collect();
    let mut units = Units::new(&symmetries, wanted.iter().chain(&free).copied());
    budget::limited(CHOICE_WORK, || units.improve(wanted.len(), &free));
    let kept = used.into_iter().filter(|var| !units.removed.contains(&var.index())).collect();
    Ok(reduced(model, &units, kept))
}

fn reduced(old: &Model, units: &Units, kept: Vec<Var>) -> Scaling {
    let at_one = |expr: &Expr| {
        expr.fold(|part, operands: &[Expr]| match (part.node(), operands) {
            (Node::Var(var), _) if units.removed.contains(&var.index()) => Expr::one(),
            (Node::Pow(..) | Node::Call(Function::Sqrt, _), [base, ..]) if base.is_one() => Expr::one(),
            _ => part.with_children(operands),
        })
    };
    let mut model = Model { claims: Vec::new(), conditions: Vec::new(), assumptions: Vec::new(), ..old.clone() };
    model.rates = old.rates.iter().map(at_one).collect();
    let parts: rustc_hash::FxHashSet<&Expr> = postorder(&old.rates).into_iter().collect();
    let own = old.definitions.iter().filter(|named| parts.contains(&named.value) && !named.name.contains(['(', '.']));
    model.definitions = own.map(|named| Definition::new(named.name.clone(), at_one(&named.value))).collect();
    model.infection.new.iter_mut().for_each(|(_, new)| *new = at_one(new));
    rename(&mut model, units, &kept);

    let (notation, mut dropped_assumptions) = (Notation::expanded(old), Vec::new());
    for prop in old.assumptions.iter().flat_map(Prop::conjuncts) {
        let mut balance = Balance::default();
        let known = |var: &Var| kept.contains(var) || units.removed.contains(&var.index());
        match prop {
            Prop::Compare(a, signs, b) if (a - b).vars().iter().all(known) => {
                balance.compare(a, b);
                let (a, b) = (at_one(a), at_one(b));
                match units.powers.iter().all(|weights| balance.is_met_by(weights)) {
                    true => {
                        model.assumptions.extend((!(&a - &b).vars().is_empty()).then_some(Prop::Compare(a, *signs, b)))
                    }
                    false => dropped_assumptions.push(notation.prop(prop)),
                }
            }
            _ => dropped_assumptions.push(notation.prop(prop)),
        }
    }

    let (vars, mut rounded): (Vec<Var>, _) = (old.states().chain(kept.iter().copied()).collect(), false);
    model.values = units.values(&old.values, &vars, &mut rounded);
    let set = |set: &NamedValues| {
        let values = units.values(&old.values.with(&set.changes), &vars, &mut rounded);
        let changed = vars.iter().filter(|&&var| values.get(var) != model.values.get(var));
        NamedValues {
            name: set.name.clone(),
            changes: changed.filter_map(|&var| Some((var, values.get(var)?.clone()))).collect(),
        }
    };
    model.sets = old.sets.iter().map(set).collect();
    let defined = |var: Var| Abbreviation { name: model.name(var).into(), formula: notation.expr(&units.formula(var)) };
    Scaling {
        removed: old
            .parameters()
            .filter(|var| units.removed.contains(&var.index()))
            .map(|var| old.name(var).into())
            .collect(),
        time: notation.expr(&units.formula(old.time())),
        states: old.states().map(defined).collect(),
        parameters: kept.iter().copied().map(defined).collect(),
        dropped_assumptions,
        rounded,
        model,
        kept,
    }
}

/// A parameter that changes becomes `u1`, `u2`, ..., and a state that changes takes the other case.
fn rename(model: &mut Model, units: &Units, kept: &[Var]) {
    let names =
        model.symbols.iter().map(|symbol| &symbol.name).chain(model.definitions.iter().map(|named| &named.name));
    let names = names.chain(model.equilibria.iter().map(|named| &named.name)).cloned();
    let mut taken: rustc_hash::FxHashSet<String> = names.chain(["pi", "ln"].map(String::from)).collect();
    let changed = |var: &Var| !units.of(*var).is_empty();
    let parameters: Vec<Var> = kept.iter().copied().filter(changed).collect();
    let longer = (1..).map(|count| format!("u{}", "_".repeat(count)));
    let mut stems = ["u", "p", "q", "k"].map(String::from).into_iter().chain(longer);
    let stem =
        stems.find(|stem| (1..=parameters.len()).all(|k| !taken.contains(&format!("{stem}{k}")))).unwrap_or_default();
    for (k, var) in parameters.iter().enumerate() {
        set_name(model, *var, format!("{stem}{}", k + 1));
        taken.insert(model.name(*var).into());
    }
    let states: Vec<Var> = model.states().filter(changed).collect();
    let other_case =
        |name: &str| if name.starts_with(char::is_uppercase) { name.to_lowercase() } else { name.to_uppercase() };
    let is_short = |name: &str| name.chars().filter(|c| c.is_alphabetic()).count() <= 2;
    let mut trial = taken.clone();
    let swap = states.iter().all(|&state| is_short(model.name(state)) && trial.insert(other_case(model.name(state))));
    for state in states {
        let mut name = if swap { other_case(model.name(state)) } else { format!("{}_s", model.name(state)) };
        while !taken.insert(name.clone()) {
            name.push('s');
        }
        set_name(model, state, name);
    }
}

fn set_name(model: &mut Model, var: Var, name: String) {
    let symbol = &mut model.symbols[var.index()];
    (symbol.written, symbol.name) = (Formula::name(&name), name);
}
