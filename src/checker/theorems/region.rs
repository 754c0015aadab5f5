//! Regions of the state space, and the invariant faces of the domain.

use crate::algebra::defined::is_evidently_defined;
use crate::algebra::{Expr, Function, Monomial, Node, Signs, Sort, Var, postorder};
use crate::model::{Model, Prop, Role};

/// Faces are enumerated for this many states at most, since there are 2^n.
pub const MAX_STATES: usize = 10;

/// An expression and the signs that it has.
pub type Constraint = (Expr, Signs);

/// The part of the domain where some states are zero and some expressions are positive or non-negative.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region {
    pub zero: Vec<Var>,
    pub walls: Vec<Constraint>,
}

impl Region {
    pub fn face(zero: Vec<Var>) -> Region {
        Region { zero, walls: Vec::new() }
    }

    /// `None` unless the proposition is a chain of `and` between inequalities and equations.
    pub fn parse(model: &Model, prop: Option<&Prop>) -> Option<Region> {
        let mut region = Region::default();
        let mut pending: Vec<(&Prop, bool)> = prop.map(|prop| (prop, true)).into_iter().collect();
        let mut constraints = Vec::new();
        while let Some((prop, truth)) = pending.pop() {
            match (prop, truth) {
                (Prop::And(_), true) | (Prop::Or(_), false) | (Prop::Named(..), _) => {
                    pending.extend(prop.parts().into_iter().rev().map(|part| (part, truth)))
                }
                (Prop::Not(inner), _) => pending.push((inner, !truth)),
                (Prop::Compare(left, signs, right), _) => {
                    constraints.push((left - right, if truth { *signs } else { !*signs }))
                }
                _ => return None,
            }
        }
        // One state at zero can bring another there, as in `x == 0 and y <= x`.
        while let Some((place, zero)) = constraints
            .iter()
            .enumerate()
            .find_map(|(place, (expr, signs))| Some((place, face_of(model, &on_face(expr, &region.zero), *signs)?)))
        {
            constraints.remove(place);
            region.zero.extend(zero);
        }
        constraints.into_iter().try_for_each(|(expr, signs)| region.add(model, expr, signs))?;
        region.zero.order();
        region.zero.dedup();
        Some(region)
    }

    fn add(&mut self, model: &Model, expr: Expr, signs: Signs) -> Option<()> {
        match signs {
            _ if expr.calls(Function::jumps) || expr.uses(model.time()) => return None,
            Signs::ZERO => self.walls.extend([(-&expr, Signs::NON_NEGATIVE), (expr, Signs::NON_NEGATIVE)]),
            Signs::POSITIVE | Signs::NON_NEGATIVE => self.walls.push((expr, signs)),
            Signs::NEGATIVE | Signs::NON_POSITIVE => self.walls.push((expr.opposite(), -signs)),
            _ => return None,
        }
        Some(())
    }

    /// The populations that it does not set to zero.
    pub fn present(&self, model: &Model) -> Vec<Var> {
        populations(model).into_iter().filter(|state| !self.zero.contains(state)).collect()
    }

    pub fn to_prop(&self) -> Prop {
        let zero = self.zero.iter().map(|&state| Prop::sign(state.into(), Signs::ZERO));
        Prop::And(zero.chain(self.walls.iter().map(|(wall, signs)| comparison(wall, *signs))).collect())
    }
}

/// The populations that are zero, if the constraint says just that: `y <= 0`, `y + 2*z == 0` or `y^2 == 0`.
fn face_of(model: &Model, expr: &Expr, signs: Signs) -> Option<Vec<Var>> {
    let of_var = |var: Var| model.signs_of(var);
    let is_defined = is_evidently_defined(expr, &of_var);
    let value = (is_defined && signs != Signs::NON_ZERO).then(|| expr.to_frac().ok())??;
    let can_vanish = value.select(|factor, _| factor.evident_signs(of_var).meets(Signs::ZERO));
    let ([(factor, _)], Signs::ZERO) = (can_vanish.factors(), value.evident_signs(of_var) & signs) else { return None };
    // Its terms have one sign, so it vanishes just where each of them does.
    let state_of = |monomial: &Monomial| {
        let mut small = factor.vars().filter(|&var| monomial.exponent(var) > 0 && of_var(var).meets(Signs::ZERO));
        small.next().filter(|&var| is_population(model, var) && small.next().is_none())
    };
    (factor.evident_signs(of_var) != Signs::ANY).then_some(())?;
    let zero: Vec<Var> = factor.terms().iter().filter_map(|(monomial, _)| state_of(monomial)).collect();
    factor.terms().iter().all(|(monomial, _)| zero.iter().any(|&state| monomial.exponent(state) > 0)).then_some(zero)
}

/// `expr` has these signs, with a difference split between the two sides.
pub fn comparison(expr: &Expr, signs: Signs) -> Prop {
    match expr.node() {
        Node::Sub(left, right) if left.as_var().is_none() && right.as_var().is_some() => {
            Prop::Compare(right.clone(), -signs, left.clone())
        }
        Node::Sub(left, right) => Prop::Compare(left.clone(), signs, right.clone()),
        _ => Prop::sign(expr.clone(), signs),
    }
}

/// Whether it is a state that may not be negative.
pub fn is_population(model: &Model, var: Var) -> bool {
    model.is_state(var) && model.symbol(var).signs.within(Signs::NON_NEGATIVE)
}

pub fn populations(model: &Model) -> Vec<Var> {
    model.states().filter(|&state| is_population(model, state)).collect()
}

pub fn has_states(model: &Model, expr: &Expr) -> bool {
    expr.vars().first().is_some_and(|&var| model.is_state(var))
}

/// Whether its form shows it to be continuous in the states wherever it has a value.
pub fn is_continuous(model: &Model, expr: &Expr) -> bool {
    postorder([expr]).into_iter().all(|part| match part.node() {
        Node::Pow(_, exponent) => !has_states(model, exponent),
        Node::Call(function, _) => !function.jumps() || !has_states(model, part),
        _ => true,
    })
}

/// Whether, as it is written, it has degree one at most in the states.
pub fn is_affine(model: &Model, expr: &Expr) -> bool {
    let degree = expr.fold(|expr, degrees: &[u8]| match expr.node() {
        Node::Var(var) => u8::from(model.is_state(*var)),
        _ if degrees.iter().all(|&degree| degree == 0) => 0,
        Node::Neg(_) | Node::Add(..) | Node::Sub(..) => degrees.iter().copied().max().unwrap_or(0),
        Node::Mul(..) => degrees[0].saturating_add(degrees[1]),
        Node::Div(..) if degrees[1] == 0 => degrees[0],
        _ => 2,
    });
    degree <= 1
}

pub fn on_face(expr: &Expr, zero: &[Var]) -> Expr {
    expr.substitute(|var| zero.contains(&var).then(Expr::zero))
}

/// Whether the form of the equations shows that these states stay zero together, wherever the rates are defined.
pub fn is_invariant_face(model: &Model, zero: &[Var]) -> bool {
    zero.iter().all(|state| on_face(&model.rates[state.index()], zero).without_zeros().is_zero())
}

/// Every subset, the small ones first; `None` if there are too many.
pub fn subsets(states: &[Var]) -> Option<Vec<Vec<Var>>> {
    let mut masks: Vec<u32> = (states.len() <= MAX_STATES).then(|| (0..1 << states.len()).collect())?;
    masks.order_by_key(|mask| mask.count_ones());
    let members = |mask: u32| (0..states.len()).filter(|i| mask >> i & 1 == 1).map(|i| states[i]).collect();
    Some(masks.into_iter().map(members).collect())
}

/// The sets of absent states that make an invariant face and include `absent`, the small ones first.
pub fn invariant_faces(model: &Model, absent: &[Var]) -> Vec<Vec<Var>> {
    let mut faces = subsets(&populations(model)).unwrap_or_else(|| vec![absent.to_vec()]);
    faces.retain(|zero| absent.iter().all(|state| zero.contains(state)) && is_invariant_face(model, zero));
    faces
}

/// The pattern in which these states are zero, and every other population is positive.
pub fn pattern_of(model: &Model, zero: &[Var]) -> Vec<Signs> {
    let signs = |state| match is_population(model, state) {
        true if zero.contains(&state) => Signs::ZERO,
        true => Signs::POSITIVE,
        false => Signs::ANY,
    };
    model.states().map(signs).collect()
}

/// The states that a named equilibrium's pattern makes zero.
pub fn absent_at(model: &Model, equilibrium: usize) -> Vec<Var> {
    let pattern = &model.equilibria[equilibrium].pattern;
    populations(model).into_iter().filter(|state| pattern[state.index()] == Signs::ZERO).collect()
}

/// Whether a state, or time, is free in it.
pub(super) fn is_pointwise(model: &Model, expr: &Expr) -> bool {
    expr.vars().into_iter().any(|var| match &model.symbol(var).role {
        Role::State | Role::Time => true,
        Role::PositiveRoots { polynomial, .. } => is_pointwise(model, polynomial),
        _ => false,
    })
}
