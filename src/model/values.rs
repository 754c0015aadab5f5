//! Values that come from outside the file: finding what they name, and checking them.

use super::{Dialect, Model, NamedValues, Prop, Range, Values};
use crate::algebra::{Expr, Rat, Signs, Var, number, number_text};
use crate::syntax::{clean, closest};
use std::collections::BTreeSet;

/// The pieces into which a range is cut to try the `assume` lines on it.
const RANGE_SAMPLES: i32 = 64;

impl Model {
    fn is_same_name(&self, a: &str, b: &str) -> bool {
        a == b || self.dialect == Dialect::Xppaut && a.to_lowercase() == b.to_lowercase()
    }

    /// The state or parameter with this name.
    pub fn variable(&self, name: &str) -> Result<Var, String> {
        let name = clean(name);
        let name = name.trim();
        let all = self.states().chain(self.parameters());
        if let Some(var) = all.clone().find(|&var| self.is_same_name(self.name(var), name)) {
            return Ok(var);
        }
        if self.definitions.iter().any(|definition| self.is_same_name(&definition.name, name)) {
            return Err(format!("`{name}` is a definition; to change it from outside, declare it with `par`"));
        }
        Err(match closest(name, all.clone().map(|var| self.name(var))) {
            Some(other) => format!("the model has no parameter or state `{name}`; did you mean `{other}`?"),
            None => format!("the model has no parameter or state `{name}`; it has {}", self.list(all)),
        })
    }

    pub fn set_named(&self, name: &str) -> Result<&NamedValues, String> {
        self.sets.iter().rfind(|set| self.is_same_name(&set.name, name)).ok_or_else(|| {
            let names: Vec<&str> = self.sets.iter().map(|set| set.name.as_str()).collect();
            let known = if names.is_empty() { "none".into() } else { names.join(", ") };
            format!("the model has no set `{name}`; it has {known}")
        })
    }

    /// The names, for a message. A long list is cut short.
    pub fn list(&self, vars: impl IntoIterator<Item = Var>) -> String {
        const MOST: usize = 30;
        let names = vars.into_iter().map(|var| self.name(var)).take(MOST + 1).enumerate();
        names.map(|(index, name)| if index == MOST { "..." } else { name }).collect::<Vec<_>>().join(", ")
    }

    /// Widens a variable's signs to hold this value, as writing the value in the file would. Says if it had to.
    pub fn admit(&mut self, var: Var, value: &Rat) -> bool {
        let (old, sign) = (self.symbol(var).signs, number::sign(value));
        if old.contains(sign) {
            return false;
        }
        let new = if sign.is_lt() { Signs::ANY } else { old | Signs::of(sign) };
        self.symbols[var.index()].signs = new;
        for named in &mut self.equilibria {
            // Only `*` gives a pattern the whole of a state's domain.
            if named.pattern.get(var.index()) == Some(&old)
                && let Some(coordinate) = named.point[var.index()].as_var()
            {
                named.pattern[var.index()] = new;
                self.symbols[coordinate.index()].signs = new;
            }
        }
        true
    }

    /// Fails, naming them, if any of these has no value.
    pub fn require_values(&self, values: &Values, vars: impl IntoIterator<Item = Var>) -> Result<(), String> {
        let missing: Vec<Var> = vars.into_iter().filter(|&var| values.get(var).is_none()).collect();
        let Some(&first) = missing.first() else { return Ok(()) };
        let (what, keyword) = if self.is_state(first) { ("starting value", "init") } else { ("value", "par") };
        let (names, name) = (self.list(missing), self.name(first));
        Err(format!("no {what} is given for {names}; write `{keyword} {name}=...` in the file, or add `-p {name}=...`"))
    }

    /// Fails unless each parameter of the equations has a value, apart from those that vary, and the values meet the
    /// `assume` lines.
    pub fn require_parameters(&self, values: &Values, varied: &[Var]) -> Result<(), String> {
        self.require_values(values, self.used_parameters().into_iter().filter(|var| !varied.contains(var)))?;
        if varied.is_empty() { self.check_assumptions(values) } else { Ok(()) }
    }

    /// The parameters that the equations use.
    pub fn used_parameters(&self) -> Vec<Var> {
        let used: BTreeSet<Var> = crate::algebra::postorder(&self.rates).into_iter().filter_map(Expr::as_var).collect();
        self.parameters().filter(|var| used.contains(var)).collect()
    }

    /// Fails if the values break an `assume`. One that needs a missing value is passed over.
    pub fn check_assumptions(&self, values: &Values) -> Result<(), String> {
        match self.assumptions.iter().zip(&self.assumption_texts).find(|(prop, _)| prop.truth_at(values) == Some(false))
        {
            Some((prop, text)) => Err(format!("`assume {text}` is broken by {}", self.values_in(prop, values))),
            None => Ok(()),
        }
    }

    /// Tries the `assume` lines at the ends of a range and at points spread over it.
    pub fn check_range(&self, values: &Values, var: Var, range: &Range<Rat>) -> Result<(), String> {
        let mut values = values.clone();
        let ends = [(0, range.low_open), (RANGE_SAMPLES, range.high_open)].into_iter().filter(|(_, open)| !open);
        ends.map(|(step, _)| step).chain(1..RANGE_SAMPLES).try_for_each(|step| {
            values.set(var, &range.low + (&range.high - &range.low) * number::ratio(step, RANGE_SAMPLES));
            self.check_assumptions(&values)
        })
    }

    /// `a = 1, b = 2`, for the variables in a proposition.
    pub(super) fn values_in(&self, prop: &Prop, values: &Values) -> String {
        let vars: BTreeSet<Var> = prop.exprs().into_iter().flat_map(Expr::vars).collect();
        let pairs =
            vars.into_iter().filter_map(|var| Some(format!("{} = {}", self.name(var), number_text(values.get(var)?))));
        pairs.collect::<Vec<_>>().join(", ")
    }
}

impl Prop {
    /// The truth of a combination of comparisons, for checking input; no verdict rests on it. `None` if a value is
    /// missing, or if irrational sides are too close to tell apart.
    pub(super) fn truth_at(&self, values: &Values) -> Option<bool> {
        let decide = |truths: &[Option<bool>], decisive: bool| match truths.contains(&Some(decisive)) {
            true => Some(decisive),
            false => truths.iter().all(Option::is_some).then_some(!decisive),
        };
        let truths: Vec<Option<bool>> = self.parts().into_iter().map(|part| part.truth_at(values)).collect();
        match self {
            Prop::Compare(a, signs, b) => {
                let pin = |side: &Expr| side.substitute(|var| values.get(var).cloned().map(Expr::number));
                let (a, b) = (pin(a), pin(b));
                if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
                    return Some(signs.contains(a.cmp(b)));
                }
                let (a, b) = (a.eval(|_| f64::NAN), b.eval(|_| f64::NAN));
                ((a - b).abs() > 1e-12 * (a.abs() + b.abs())).then(|| signs.contains(a.total_cmp(&b)))
            }
            Prop::Named(..) => truths[0],
            Prop::Not(_) => truths[0].map(|truth| !truth),
            Prop::And(_) => decide(&truths, false),
            Prop::Or(_) => decide(&truths, true),
            Prop::Implies(..) => decide(&[truths[0].map(|truth| !truth), truths[1]], true),
            Prop::Iff(..) => Some(truths[0]? == truths[1]?),
            _ => None,
        }
    }
}
