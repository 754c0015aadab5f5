//! The resolved model.

use super::{Claim, Prop, RadiusComparison, SpectralRadius};
use crate::algebra::{Expr, Rat, Signs, Var};
use crate::formula::Formula;
pub use crate::syntax::{Dialect, RunDefaults};
use std::sync::Arc;

/// A system of ODEs, with what its file says about it.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub title: Option<String>,
    pub source: Option<String>,
    /// Indexed by [`Var`]: the states in order, then the parameters, then time, then what claims bring in.
    pub symbols: Vec<Symbol>,
    /// The right side of each state's equation, with every definition expanded.
    pub rates: Vec<Expr>,
    /// The file's starting point and parameter values.
    pub values: Values,
    /// The user's names for expressions: each definition, then each use such as `E.name` or `f(E.x)` in a claim.
    pub definitions: Vec<Definition>,
    /// Each derivative or coefficient in a claim, such as `ddt(V)` or `E.J[x,y]`, as it was written.
    pub terms: Vec<Definition>,
    /// Each `R0(E)` in the file that has no closed form, and the comparisons that use one.
    pub radii: Vec<SpectralRadius>,
    pub comparisons: Vec<RadiusComparison>,
    pub assumptions: Vec<Prop>,
    /// Each of `assumptions` as written.
    pub assumption_texts: Vec<Formula>,
    pub sets: Vec<NamedValues>,
    pub equilibria: Vec<NamedEquilibrium>,
    pub conditions: Vec<(String, Prop)>,
    pub claims: Vec<Claim>,
    /// Of all the claims in the file, though only some may be left in `claims`.
    pub labels: Vec<String>,
    pub infection: Infection,
    pub run: RunDefaults,
    pub dialect: Dialect,
    /// What [`Model::posing`] needs, if there are claims.
    pub reading: Option<Arc<SourceText>>,
}

/// A file's text, and the signs of its states and parameters with which it was read.
#[derive(Debug)]
pub struct SourceText {
    pub(super) text: String,
    pub(super) signs: Vec<Signs>,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    /// As it is written in a claim: `x`, `E2.x`, `count(E2)`.
    pub name: String,
    pub written: Formula,
    pub role: Role,
    pub signs: Signs,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    State,
    Parameter,
    Time,
    /// A state at a named equilibrium, where its pattern does not make it zero.
    Coordinate {
        equilibrium: usize,
        state: usize,
    },
    /// `count(E)`.
    Count {
        equilibrium: usize,
    },
    /// `positive_roots(polynomial, unknown)`; the unknown is a `Bound` variable of its own.
    PositiveRoots {
        polynomial: Expr,
        unknown: Var,
    },
    /// Bound by `positive_roots` or `forall`, or brought in by a proof.
    Bound,
}

/// What the file says about who is infected, and how.
#[derive(Clone, Debug, Default)]
pub struct Infection {
    /// `infected E, I`. When empty, the states absent at an equilibrium are taken.
    pub infected: Vec<Var>,
    /// `infections E = beta*S*I`: the new infections in each state. When empty, they are read from the equations.
    pub new: Vec<(Var, Expr)>,
}

/// Starting values and parameter values, indexed by [`Var`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(pub Vec<Option<Rat>>);

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub written: Formula,
    pub value: Expr,
    /// What else must have a value wherever it is used, such as an expression that was differentiated.
    pub defined: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct NamedValues {
    pub name: String,
    pub changes: Vec<(Var, Rat)>,
}

#[derive(Clone, Debug)]
pub struct NamedEquilibrium {
    pub name: String,
    /// The signs allowed to each state; `*` is that state's domain.
    pub pattern: Vec<Signs>,
    /// Each state there: a `Coordinate` variable, or the number zero.
    pub point: Vec<Expr>,
}

impl Definition {
    pub fn new(name: impl Into<Formula>, value: Expr) -> Definition {
        let written = name.into();
        Definition { name: written.to_string(), written, value, defined: Vec::new() }
    }
}

impl Values {
    pub fn get(&self, var: Var) -> Option<&Rat> {
        self.0.get(var.index())?.as_ref()
    }

    pub fn set(&mut self, var: Var, value: Rat) {
        if self.0.len() <= var.index() {
            self.0.resize(var.index() + 1, None);
        }
        self.0[var.index()] = Some(value);
    }

    pub fn with(&self, changes: &[(Var, Rat)]) -> Values {
        let mut changed = self.clone();
        for (var, value) in changes {
            changed.set(*var, value.clone());
        }
        changed
    }
}

impl Model {
    /// The comparison for which it stands, if that uses a radius.
    pub fn as_written(&self, prop: &Prop) -> Option<&Prop> {
        let Prop::Named(name, _) = prop else { return None };
        self.comparisons.iter().find(|comparison| comparison.name == *name).map(|comparison| &comparison.written)
    }

    pub fn dimension(&self) -> usize {
        self.rates.len()
    }

    pub fn without_claims(&self) -> Model {
        Model { claims: Vec::new(), labels: Vec::new(), ..self.clone() }
    }

    pub fn states(&self) -> impl Iterator<Item = Var> + Clone + use<> {
        (0..self.dimension()).map(Var::at)
    }

    pub fn parameters(&self) -> impl Iterator<Item = Var> + Clone + use<> {
        (self.dimension()..self.time().index()).map(Var::at)
    }

    pub fn time(&self) -> Var {
        Var::at(self.symbols.partition_point(|symbol| matches!(symbol.role, Role::State | Role::Parameter)))
    }

    pub fn is_state(&self, var: Var) -> bool {
        var.index() < self.dimension()
    }

    pub fn symbol(&self, var: Var) -> &Symbol {
        &self.symbols[var.index()]
    }

    pub fn name(&self, var: Var) -> &str {
        &self.symbol(var).name
    }

    pub fn add_symbol(&mut self, name: impl Into<Formula>, role: Role, signs: Signs) -> Var {
        let written = name.into();
        self.symbols.push(Symbol { name: written.to_string(), written, role, signs });
        Var::at(self.symbols.len() - 1)
    }

    /// The expression with each parameter that has a value replaced by it. States stay.
    pub fn pin(&self, expr: &Expr, values: &Values) -> Expr {
        expr.substitute(|var| values.get(var).filter(|_| !self.is_state(var)).cloned().map(Expr::number))
    }

    /// The name of the first pattern that a point with these signs fits.
    pub fn name_of_pattern(&self, signs: &[Signs]) -> Option<&str> {
        let fits =
            |named: &&NamedEquilibrium| signs.iter().zip(&named.pattern).all(|(sign, allowed)| sign.within(*allowed));
        self.equilibria.iter().find(fits).map(|named| named.name.as_str())
    }
}
