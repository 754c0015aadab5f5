//! What is proved or refuted, and the points of which it speaks.

use crate::algebra::defined::requirements;
use crate::algebra::{Expr, Rat, Var, postorder};
use crate::model::{Global, Model, Prop, Role};
use std::collections::BTreeSet;

/// "The hypotheses imply the conclusion", for all values that the model's signs and `assume` lines allow, and
/// wherever the expressions in it are defined. A point is not passed over because the formula of a derivative fails, though.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub hypotheses: Vec<Prop>,
    pub conclusion: Prop,
    /// These exist, and the statement speaks of each equilibrium of their patterns.
    pub equilibria: Vec<usize>,
    /// More expressions that are taken to be defined.
    pub defined: Vec<Expr>,
    /// Parameters that have one value only.
    pub pinned: Vec<(Var, Rat)>,
}

impl Statement {
    /// The hypotheses, and then the conclusion.
    pub fn props(&self) -> impl Iterator<Item = &Prop> {
        self.hypotheses.iter().chain([&self.conclusion])
    }

    pub fn concluding(&self, conclusion: Prop) -> Statement {
        Statement { conclusion, ..self.clone() }
    }

    /// The conclusion alone, at the same pinned values.
    pub fn plainly(&self, conclusion: Prop) -> Statement {
        Statement { hypotheses: vec![], conclusion, equilibria: vec![], defined: vec![], pinned: self.pinned.clone() }
    }

    /// Whether it speaks of solutions, which algebra at a point cannot judge.
    pub fn speaks_of_solutions(&self) -> bool {
        self.props().any(|prop| prop.any(&|part| matches!(part, Prop::Global(_) | Prop::Trajectory(_))))
    }

    /// It speaks only of the points where all of these have values.
    pub fn needed(&self, model: &Model) -> Vec<Expr> {
        self.props().flat_map(|prop| needed(model, prop)).chain(self.defined.iter().cloned()).collect()
    }

    /// Without the equilibria that need only exist, as in `converges(E)` and `E ~ (1, 2)`.
    pub fn essential(&self, model: &Model) -> Statement {
        let matters = |pattern: &usize| {
            self.props().any(|prop| patterns_used(model, prop).contains(pattern))
                || self.defined.iter().any(|expr| patterns_in(model, expr).contains(pattern))
        };
        Statement { equilibria: self.equilibria.iter().copied().filter(matters).collect(), ..self.clone() }
    }

    /// Whether it is `other`, or says the same from fewer premises.
    pub fn implies(&self, model: &Model, other: &Statement) -> bool {
        let exists = |used: &usize| other.equilibria.contains(used) || other.hypotheses.contains(&Prop::Exists(*used));
        let needed = || other.needed(model);
        (self.conclusion == other.conclusion || self.conclusion == Prop::FALSE)
            && self.pinned == other.pinned
            && self.hypotheses.iter().all(|prop| other.hypotheses.contains(prop))
            && self.equilibria.iter().all(exists)
            && self.defined.iter().all(|expr| other.defined.contains(expr) || needed().contains(expr))
    }
}

/// The expressions that must have values for a proposition to say anything. Those under `forall` and `some` are theirs
/// to judge.
pub fn needed(model: &Model, prop: &Prop) -> Vec<Expr> {
    let mut found = match prop {
        Prop::Compare(left, _, right) => vec![left.clone(), right.clone()],
        Prop::ForAll(_, range, _) => range.low.iter().chain(&range.high).cloned().collect(),
        Prop::Near(expr, _) if patterns_in(model, expr).is_empty() => vec![expr.clone()],
        Prop::Global(Global::Limit(_, _, bound)) => vec![bound.clone()],
        Prop::SomeEquilibrium(..) => Vec::new(),
        _ => return prop.parts().into_iter().flat_map(|part| needed(model, part)).collect(),
    };
    found.extend(coefficients(model, &found));
    found
}

/// The operations that can fail in the coefficients of the polynomials whose roots are counted.
pub fn coefficients(model: &Model, exprs: &[Expr]) -> Vec<Expr> {
    let mut found = Vec::new();
    for var in postorder(exprs).into_iter().filter_map(Expr::as_var) {
        if let Some(Role::PositiveRoots { polynomial, unknown }) = model.symbols.get(var.index()).map(|s| &s.role) {
            let operations = requirements([polynomial]).into_iter().map(|requirement| requirement.operation);
            found.extend(operations.filter(|operation| !operation.uses(*unknown)));
        }
    }
    found
}

/// Every parameter, and then the states that stand free in the statement.
pub fn free_variables(model: &Model, statement: &Statement) -> Vec<Var> {
    fn outside_regions(prop: &Prop) -> Vec<Expr> {
        match prop {
            Prop::Global(_) => Vec::new(),
            Prop::Compare(..) | Prop::Near(..) => prop.exprs().into_iter().cloned().collect(),
            Prop::ForAll(_, range, body) => {
                range.low.iter().chain(&range.high).cloned().chain(outside_regions(body)).collect()
            }
            _ => prop.parts().into_iter().flat_map(outside_regions).collect(),
        }
    }
    let mut pending: Vec<Expr> = statement.props().flat_map(outside_regions).chain(statement.defined.clone()).collect();
    let mut used = BTreeSet::new();
    while let Some(expr) = pending.pop() {
        for var in expr.vars().into_iter().filter(|&var| used.insert(var)) {
            if let Role::PositiveRoots { polynomial, .. } = &model.symbol(var).role {
                pending.push(polynomial.clone());
            }
        }
    }
    model.parameters().chain(used.into_iter().filter(|&var| model.is_state(var) || var == model.time())).collect()
}

/// The patterns whose coordinates an expression uses.
pub fn patterns_in(model: &Model, expr: &Expr) -> BTreeSet<usize> {
    let of_var = |var: Var| match model.symbols.get(var.index()).map(|symbol| &symbol.role) {
        Some(Role::Coordinate { equilibrium, .. }) => BTreeSet::from([*equilibrium]),
        Some(Role::PositiveRoots { polynomial, .. }) => patterns_in(model, polynomial),
        _ => BTreeSet::new(),
    };
    expr.vars().into_iter().flat_map(of_var).collect()
}

/// The patterns on whose choice of equilibrium the proposition's truth can depend.
pub fn patterns_used(model: &Model, prop: &Prop) -> BTreeSet<usize> {
    let inside = prop.parts().into_iter().chain(prop.region());
    let mut used: BTreeSet<usize> = inside.flat_map(|part| patterns_used(model, part)).collect();
    match prop {
        Prop::Compare(..) | Prop::ForAll(..) => {
            used.extend(needed(model, prop).iter().flat_map(|expr| patterns_in(model, expr)));
        }
        Prop::SomeEquilibrium(pattern, _) => used.retain(|other| other != pattern),
        Prop::Local(_, pattern) | Prop::Global(Global::GloballyStable(pattern) | Global::StableWithin(pattern, _)) => {
            used.extend([pattern])
        }
        Prop::Global(Global::Limit(of, _, bound)) => used.extend(patterns_in(model, &(of + bound))),
        Prop::Global(Global::Lyapunov(pattern, function)) => {
            used.extend(patterns_in(model, function).iter().chain([pattern]))
        }
        _ => {}
    }
    used
}
