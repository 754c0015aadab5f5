//! Algebraic propositions that make a statement about all solutions false.

use super::inference::ObstacleKind;
use super::region::{Region, absent_at, invariant_faces, is_continuous, is_invariant_face, pattern_of};
use crate::algebra::matrix::{blocks, characteristic, hurwitz, principal};
use crate::algebra::{Expr, Function, Node, Signs, Var};
use crate::formula::Formula;
use crate::model::{Global, Local, Model, NamedEquilibrium, Prop, Role};

/// The obstacles to one statement.
#[derive(Clone, Debug)]
pub struct Obstacles {
    /// The model with one more named equilibrium for each that an obstacle brings in.
    pub model: Model,
    pub list: Vec<Obstacle>,
}

/// Where `prop` holds, for some choice of its equilibria and its free states, the statement is false.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub prop: Prop,
    /// The equilibria that it brings in, which must exist.
    pub equilibria: Vec<usize>,
    pub kind: ObstacleKind,
}

pub fn obstacles(model: &Model, atom: &Global) -> Obstacles {
    let mut found = Obstacles { model: model.clone(), list: Vec::new() };
    if !model.is_autonomous() || model.rates.iter().any(|rate| rate.calls(Function::jumps)) {
        return found;
    }
    found.list.extend(instability(model, atom));
    match atom {
        Global::Invariant(region) => found.list.extend(exits(model, region.as_deref())),
        Global::Persistent | Global::GloballyStable(_) | Global::Limit(..) | Global::Extinct(_) => {
            found.add_other_equilibria(atom, &Region::default())
        }
        Global::Lyapunov(target, function) => {
            found.list.extend(flaws(model, *target, function));
            found.add_other_equilibria(atom, &Region::default());
        }
        Global::StableWithin(_, region) => {
            if let Some(region) = Region::parse(model, Some(region)) {
                found.add_other_equilibria(atom, &region);
            }
        }
        Global::Bounded | Global::NoCycles(_) => {}
    }
    found
}

impl Obstacle {
    fn plain(prop: Prop, kind: ObstacleKind) -> Obstacle {
        Obstacle { prop, equilibria: Vec::new(), kind }
    }
}

impl Obstacles {
    fn add_other_equilibria(&mut self, atom: &Global, region: &Region) {
        for zero in invariant_faces(&self.model, &region.zero) {
            if !(zero.is_empty() && *atom == Global::Persistent) {
                let other = add_equilibrium(&mut self.model, &zero, None);
                self.list.extend(other_equilibrium(&self.model, atom, other));
            }
        }
    }
}

/// Names one more equilibrium, at which these states are zero and the other populations are positive.
pub fn add_equilibrium(model: &mut Model, zero: &[Var], name: Option<&str>) -> usize {
    let (pattern, equilibrium) = (pattern_of(model, zero), model.equilibria.len());
    let present = || model.states().filter(|state| !zero.contains(state)).map(|state| model.name(state));
    let alike = model.equilibria.iter().find(|named| named.pattern == pattern).map(|named| named.name.as_str());
    let mut name = match name.or(alike) {
        Some(name) => name.to_string(),
        None if present().next().is_none() => "E_0".into(),
        None => format!("E_{}", present().collect::<String>()),
    };
    while model.equilibria.iter().any(|named| named.name == name) {
        name.push_str("_b");
    }
    let mut point = Vec::new();
    for (state, &signs) in pattern.iter().enumerate() {
        let label = Formula::at(&name, model.name(Var::at(state)));
        point.push(match signs {
            Signs::ZERO => Expr::zero(),
            _ => model.add_symbol(label, Role::Coordinate { equilibrium, state }, signs).into(),
        });
    }
    model.equilibria.push(NamedEquilibrium { name, pattern, point });
    equilibrium
}

/// The obstacle that the equilibrium `other` makes: it is a positive start itself, or it draws one.
///
/// Where the absent states' block of the Jacobian is stable and the rest does not feed it, the stable manifold
/// projects onto all those states, so it holds positive points. That is so whatever happens within the face.
pub(super) fn other_equilibrium(model: &Model, atom: &Global, other: usize) -> Option<Obstacle> {
    let (target, region) = match atom {
        Global::Persistent | Global::Limit(..) | Global::Extinct(_) => (None, Region::default()),
        Global::GloballyStable(target) | Global::Lyapunov(target, _) => (Some(*target), Region::default()),
        Global::StableWithin(target, region) => (Some(*target), Region::parse(model, Some(region))?),
        _ => return None,
    };
    let zero = absent_at(model, other);
    let lost: Vec<Var> = zero.iter().copied().filter(|state| !region.zero.contains(state)).collect();
    let fits = model.equilibria[other].pattern == pattern_of(model, &zero)
        && region.zero.iter().all(|state| zero.contains(state))
        && is_invariant_face(model, &zero)
        && is_invariant_face(model, &region.zero);
    if !fits || target == Some(other) || *atom == Global::Persistent && lost.is_empty() {
        return None;
    }
    let inside = region.walls.iter().map(|(wall, _)| Prop::sign(model.at(other, wall), Signs::POSITIVE));
    let mut parts: Vec<Prop> = inside.collect();
    parts.extend(target.and_then(|target| differs(model, target, other)));
    if let Some(needed) = atom.in_the_limit() {
        parts.push(breaks_limit(model, &needed, other, lost.is_empty())?);
    }
    let stable = |expr| Prop::sign(expr, Signs::POSITIVE);
    parts.extend(stability_signs(model, other, &lost).into_iter().map(stable));
    let kind = if atom.in_the_limit().is_some() {
        ObstacleKind::WrongLimit(lost)
    } else {
        ObstacleKind::OtherEquilibrium(lost)
    };
    Some(Obstacle { prop: Prop::And(parts), equilibria: vec![other], kind })
}

/// That one of the signs fails at the equilibrium. A solution that only tends to it has that limit if nothing can jump.
fn breaks_limit(model: &Model, needed: &[(Expr, Signs)], at: usize, is_start: bool) -> Option<Prop> {
    (is_start || needed.iter().all(|(expr, _)| is_continuous(model, expr))).then_some(())?;
    let fails = |(expr, signs): &(Expr, Signs)| match expr.node() {
        Node::Sub(of, bound) => Prop::Compare(model.at(at, of), !*signs, model.at(at, bound)),
        _ => Prop::sign(model.at(at, expr), !*signs),
    };
    let is_possible = |(expr, signs): &&(Expr, Signs)| !(signs.meets(Signs::ZERO) && model.at(at, expr).is_zero());
    match <[Prop; 1]>::try_from(Vec::from_iter(needed.iter().filter(is_possible).map(fails))) {
        Ok([only]) => Some(only),
        Err(ways) => (!ways.is_empty()).then_some(Prop::Or(ways)),
    }
}

/// `None` if their patterns alone tell them apart.
fn differs(model: &Model, first: usize, second: usize) -> Option<Prop> {
    let (first, second) = (&model.equilibria[first], &model.equilibria[second]);
    let overlap = first.pattern.iter().zip(&second.pattern).all(|(a, b)| a.meets(*b));
    let unequal = first.point.iter().zip(&second.point).filter(|(a, b)| a != b);
    overlap.then(|| Prop::Or(unequal.map(|(a, b)| Prop::Compare(a.clone(), Signs::NON_ZERO, b.clone())).collect()))
}

/// The block of these states is stable if all these are positive, and unstable if one is negative (Routh-Hurwitz).
pub(super) fn stability_signs(model: &Model, equilibrium: usize, states: &[Var]) -> Vec<Expr> {
    let indices: Vec<usize> = states.iter().map(|state| state.index()).collect();
    let matrix = principal(&model.jacobian_at(equilibrium), &indices);
    let of_block = |block: Vec<usize>| {
        let coefficients = characteristic(&principal(&matrix, &block));
        let determinants = (1..block.len()).map(|order| hurwitz(&coefficients, order));
        determinants.chain([coefficients[block.len()].clone()]).collect::<Vec<_>>()
    };
    blocks(&matrix).into_iter().flat_map(of_block).collect()
}

/// The points that stay near an unstable equilibrium lie in a manifold of lower dimension, so some in the domain leave.
pub(super) fn instability(model: &Model, atom: &Global) -> Option<Obstacle> {
    match atom {
        Global::GloballyStable(target) | Global::Lyapunov(target, _) => {
            Some(Obstacle::plain(Prop::Local(Local::Unstable, *target), ObstacleKind::Unstable(*target)))
        }
        Global::StableWithin(target, region) => unstable_within(model, *target, &Region::parse(model, Some(region))?),
        _ => None,
    }
}

fn unstable_within(model: &Model, target: usize, region: &Region) -> Option<Obstacle> {
    let absent = absent_at(model, target);
    let free: Vec<Var> = model.states().filter(|state| !region.zero.contains(state)).collect();
    let failing = stability_signs(model, target, &free).into_iter().map(|expr| Prop::sign(expr, Signs::NEGATIVE));
    // The walls must be seen to force no more states to zero: the equilibrium, or some positive point, lies within them.
    let around = region.walls.iter().map(|(wall, _)| Prop::sign(model.at(target, wall), Signs::POSITIVE));
    let positive = region.present(model).into_iter().map(|state| Prop::sign(state.into(), Signs::POSITIVE));
    let is_roomy = Prop::Or(vec![Prop::And(around.collect()), Prop::And(positive.chain([region.to_prop()]).collect())]);
    let failing = Prop::Or(failing.collect());
    let prop = if region.walls.is_empty() { failing } else { Prop::And(vec![failing, is_roomy]) };
    let on_the_face = region.zero.iter().all(|state| absent.contains(state)) && is_invariant_face(model, &region.zero);
    on_the_face.then(|| Obstacle::plain(prop, ObstacleKind::UnstableWithinFace(target)))
}

/// Points on the edge of the region where the flow points out of it.
fn exits(model: &Model, prop: Option<&Prop>) -> Vec<Obstacle> {
    let Some(region) = Region::parse(model, prop) else { return Vec::new() };
    let floors = region.present(model).into_iter().map(|state| (Expr::var(state), Signs::NON_NEGATIVE));
    let edges: Vec<(Expr, Signs)> = floors.chain(region.walls.iter().cloned()).collect();
    let face = || Region::face(region.zero.clone()).to_prop();
    let mut list = Vec::new();
    for (edge, signs) in &edges {
        // An open edge is crossed from inside only if the solution was in the region just before.
        let open = *signs == Signs::POSITIVE;
        if open && !is_invariant_face(model, &region.zero) {
            continue;
        }
        let others = edges.iter().filter(|other| !open || other.0 != *edge);
        let mut parts = vec![Prop::sign(edge.clone(), Signs::ZERO), face()];
        parts.extend(others.map(|(wall, signs)| Prop::sign(wall.clone(), if open { Signs::POSITIVE } else { *signs })));
        parts.push(Prop::sign(model.ddt(edge), Signs::NEGATIVE));
        let reason = ObstacleKind::Outward(edge.clone());
        list.push(Obstacle::plain(Prop::And(parts), reason));
    }
    for &state in &region.zero {
        let moves = Prop::sign(model.rates[state.index()].clone(), Signs::NON_ZERO);
        let reason = ObstacleKind::LeavesZero(state);
        list.push(Obstacle::plain(Prop::And(vec![region.to_prop(), moves]), reason));
    }
    list
}

/// Ways in which a function fails to be a Lyapunov function.
fn flaws(model: &Model, target: usize, function: &Expr) -> Vec<Obstacle> {
    let at_positive_point = |more: Vec<Prop>| {
        let positive = Region::default().present(model).into_iter();
        Prop::And(positive.map(|state| Prop::sign(state.into(), Signs::POSITIVE)).chain(more).collect())
    };
    let rises = Prop::sign(model.ddt(function), Signs::POSITIVE);
    let lower = Prop::Compare(function.clone(), Signs::NEGATIVE, model.at(target, function));
    vec![
        Obstacle::plain(at_positive_point(vec![rises]), ObstacleKind::FunctionRises),
        Obstacle::plain(at_positive_point(vec![lower]), ObstacleKind::FunctionLowerThanAt(target)),
    ]
}
