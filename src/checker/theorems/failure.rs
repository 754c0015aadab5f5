//! Statements about all solutions that are false wherever some premises hold.

use super::at_values::Listed;
use super::inference::{Inference, Inferences, Theorem};
use super::obstacles::{Obstacle, add_equilibrium, obstacles, other_equilibrium};
use super::region::{Region, absent_at, is_invariant_face, is_population, on_face, pattern_of, populations};
use super::{Bounded, GlobalFact, InvariantRegion, Premises, StateSet};
use crate::algebra::{Expr, Node, Rat, Signs, Var, postorder};
use crate::model::{Global, Prop};

fn refuted(premises: &Premises, atom: &Global, obstacle: &Obstacle) -> GlobalFact {
    let step = Inference::Obstacle { kind: obstacle.kind.clone(), at: None };
    premises.fact(atom.clone(), false, Theorem::Linearisation, step.into())
}

fn is_smooth_at<'a>(premises: &'a Premises<'a>, equilibrium: usize) -> bool {
    let there = StateSet::at(premises, equilibrium);
    premises.assumed().equilibria.contains(&equilibrium)
        && premises.model().rates.iter().all(|rate| there.is_smooth(rate))
}

/// The equilibrium that should be globally stable is not even locally so.
pub fn unstable<'a>(premises: &'a Premises<'a>, atom: &Global) -> Option<GlobalFact> {
    let (Global::GloballyStable(target) | Global::StableWithin(target, _) | Global::Lyapunov(target, _)) = atom else {
        return None;
    };
    let obstacle = super::obstacles::instability(premises.model(), atom)?;
    (is_smooth_at(premises, *target) && premises.proves(Vec::new(), obstacle.prop.clone()))
        .then(|| refuted(premises, atom, &obstacle))
}

/// An equilibrium with just these states absent exists, and is a positive start or attracts one.
pub fn by_other_equilibrium<'a>(premises: &'a Premises<'a>, atom: &Global, zero: &[Var]) -> Option<GlobalFact> {
    if let Some(settled) = rivalled_at_values(premises, atom, zero) {
        return settled;
    }
    let by = |wider: &Premises, other: usize| {
        let obstacle = other_equilibrium(wider.model(), atom, other)?;
        let is_defined = match atom {
            Global::StableWithin(_, region) => {
                let walls = Region::parse(wider.model(), Some(region))?.walls;
                walls.iter().all(|(wall, _)| StateSet::at(wider, other).is_lipschitz(wall))
            }
            _ => atom.in_the_limit().iter().flatten().all(|(expr, _)| StateSet::at(wider, other).is_lipschitz(expr)),
        };
        let holds = is_defined && is_smooth_at(wider, other) && wider.proves(Vec::new(), obstacle.prop.clone());
        holds.then(|| refuted(premises, atom, &obstacle))
    };
    let mut known = premises.assumed().equilibria.iter().filter(|&&named| absent_at(premises.model(), named) == zero);
    known.find_map(|&named| by(premises, named)).or_else(|| {
        let (wider, other) = premises.with_equilibrium(zero)?;
        by(&wider, other)
    })
}

/// `None` unless the equilibria can be listed, and the obstacle tested at each.
fn rivalled_at_values(premises: &Premises, atom: &Global, zero: &[Var]) -> Option<Option<GlobalFact>> {
    let listed = premises.listed(&pattern_of(premises.model(), zero))?;
    let mut model = premises.model().clone();
    let other = add_equilibrium(&mut model, zero, None);
    let obstacle = other_equilibrium(&model, atom, other)?;
    let state = |var: Var| {
        model.equilibria[other]
            .point
            .iter()
            .position(|known| known.as_var() == Some(var))
            .map(|k| Expr::var(Var::at(k)))
    };
    let holds_at = |point: &Listed| {
        obstacle.prop.conjuncts().into_iter().try_fold(true, |sofar, part| match part {
            Prop::Compare(left, signs, right) => {
                Some(sofar && point.sign(&(left - right).substitute(state))?.within(*signs))
            }
            _ => None,
        })
    };
    let outcomes: Vec<bool> = listed.iter().map(holds_at).collect::<Option<_>>()?;
    Some(outcomes.contains(&true).then(|| refuted(premises, atom, &obstacle)))
}

/// The flow points out of the region at this point, which is given in terms of the parameters.
pub fn exit<'a>(premises: &'a Premises<'a>, atom: &Global, point: &[Expr]) -> Option<GlobalFact> {
    let (model, anywhere) = (premises.model(), premises.domain());
    let at = |expr: &Expr| expr.substitute(|var| point.get(var.index()).cloned());
    let in_domain = |state: Var| anywhere.has(&point[state.index()], model.symbol(state).signs);
    let fits = matches!(atom, Global::Invariant(_)) && point.len() == model.dimension();
    (fits && model.states().all(in_domain) && model.rates.iter().all(|rate| anywhere.is_lipschitz(&at(rate))))
        .then_some(())?;
    let holds =
        |part: &&Prop| matches!(part, Prop::Compare(left, signs, right) if anywhere.has(&at(&(left - right)), *signs));
    let obstacle =
        obstacles(model, atom).list.into_iter().find(|obstacle| obstacle.prop.conjuncts().iter().all(holds))?;
    let step = Inference::Obstacle { kind: obstacle.kind, at: Some(point.to_vec()) };
    Some(premises.fact(atom.clone(), false, Theorem::OutwardPoint, step.into()))
}

/// A dissipative system that persists has a positive equilibrium (Hutson and Schmitt).
pub fn no_coexistence(bounded: &Bounded) -> Option<GlobalFact> {
    let flow = bounded.flow();
    let model = flow.points().model();
    (bounded.is_dissipative() && flow.is_clear_with(&[]) && *flow.region() == Region::default()).then_some(())?;
    let positive = flow.points().with_positive(&populations(model));
    let alone = |state: Var| positive.at_rest([state]).is_some_and(|rest| rest.is_evidently_empty());
    let is_empty = match flow.premises().listed(&pattern_of(model, &[])) {
        Some(listed) => listed.is_empty(),
        None => model.states().any(alone) || positive.at_rest(model.states())?.is_empty(),
    };
    is_empty.then_some(())?;
    let notes = bounded.notes().then(Inference::HutsonSchmitt { is_absent: true });
    Some(flow.premises().fact(Global::Persistent, false, Theorem::NoPositiveEquilibrium, notes))
}

/// A positively weighted total of populations never grows, so from a small start they cannot all pass a given bound.
pub fn non_increasing_total(flow: &InvariantRegion, weights: &[(Var, Expr)]) -> Option<GlobalFact> {
    let (points, model) = (flow.points(), flow.points().model());
    let total: Expr = weights.iter().map(|(state, weight)| weight * Expr::var(*state)).sum();
    let counts = |(state, weight): &(Var, Expr)| {
        is_population(model, *state)
            && !super::region::has_states(model, weight)
            && !weight.uses(model.time())
            && points.has(weight, Signs::POSITIVE)
    };
    let holds = *flow.region() == Region::default()
        && !weights.is_empty()
        && weights.iter().all(counts)
        && points.has(&model.ddt(&total), Signs::NON_POSITIVE);
    let notes = || flow.notes().then(Inference::NonIncreasingTotal(total));
    holds.then(|| flow.premises().fact(Global::Persistent, false, Theorem::NonIncreasingTotal, notes()))
}

/// A state decays exponentially throughout an invariant wedge, `state <= small*other`, and so from some positive starts.
/// That is how ratio-dependent models collapse, at a point where they have no linearisation.
pub fn collapse<'a>(
    flow: &InvariantRegion<'a>,
    atom: &Global,
    [state, other]: [Var; 2],
    small: &Rat,
) -> Option<GlobalFact> {
    let (premises, model) = (flow.premises(), flow.points().model());
    let needs_it = match atom {
        Global::GloballyStable(target) => model.equilibria[*target].pattern[state.index()] == Signs::POSITIVE,
        _ => *atom == Global::Persistent,
    };
    let (region, rate) = (wedge([state, other], small), Expr::number(small.clone()) * Expr::var(state));
    let holds = needs_it
        && state != other
        && [state, other].iter().all(|&state| is_population(model, state))
        && *small > Rat::ZERO
        && *flow.region() == region
        && flow.points().has(&(&model.rates[state.index()] + &rate), Signs::NON_POSITIVE);
    holds.then(|| {
        let step = Inference::Wedge { region: region.to_prop(), state, rate: -rate };
        premises.fact(atom.clone(), false, Theorem::Wedge, flow.notes().then(step))
    })
}

pub fn wedge([state, other]: [Var; 2], small: &Rat) -> Region {
    let wall = Expr::number(small.clone()) * Expr::var(other) - Expr::var(state);
    Region { zero: Vec::new(), walls: vec![(wall, Signs::NON_NEGATIVE)] }
}

/// Two stages of which the young are born at a rate that is logistic in the adults, and so can be negative.
#[derive(Clone, Debug)]
pub struct Runaway {
    pub young: Var,
    pub adult: Var,
    /// The other states that must stay below 1.
    pub capped: Vec<Var>,
    /// A bound on the coefficients of the lower terms.
    pub slack: Expr,
}

/// Some positive start leaves the domain for ever, and is unbounded.
///
/// Alone, the pair obeys `u' = -a*v^2 + ...` and `v' = b*u + ...`. Under the scaling `(L^3*u, L^2*v)` the rest
/// fades as `L` grows, and from `(0, 1)` these two terms make both states negative. So a start `(0, L^2)` and its
/// positive neighbours pass any given `(-K^3, -K^2)`. For large `K` the flow enters `u <= -K^3, v <= -K^2` strictly.
pub fn runaway<'a>(premises: &'a Premises<'a>, atom: &Global, pair: &Runaway) -> Option<GlobalFact> {
    let (model, anywhere) = (premises.model(), premises.domain());
    let (u, v) = (pair.young, pair.adult);
    let covered = match atom {
        Global::Bounded
        | Global::Persistent
        | Global::GloballyStable(_)
        | Global::Lyapunov(..)
        | Global::Invariant(None) => true,
        Global::StableWithin(_, region) => Region::parse(model, Some(region))
            .is_some_and(|region| region.walls.is_empty() && !region.zero.contains(&u) && !region.zero.contains(&v)),
        _ => false,
    };
    let others: Vec<Var> = model.states().filter(|&state| state != u && state != v).collect();
    let constant = |expr: &Expr| !super::region::has_states(model, expr);
    let polynomial = |part: &&Expr| match part.node() {
        Node::Div(_, divisor) => constant(divisor),
        Node::Pow(_, exponent) if exponent.as_i32().is_some_and(|whole| whole >= 0) => true,
        Node::Pow(..) | Node::Call(..) => constant(part),
        _ => true,
    };
    let fits = covered
        && u != v
        && model.states().all(|state| is_population(model, state))
        && pair.capped.iter().all(|state| others.contains(state))
        && constant(&pair.slack)
        && postorder(&model.rates).iter().all(polynomial)
        && model.rates.iter().all(|rate| anywhere.is_lipschitz(rate))
        && is_invariant_face(model, &others);
    fits.then_some(())?;

    let rate = |state: Var| &model.rates[state.index()];
    let (births, growth) = (on_face(rate(u), &others), on_face(rate(v), &others));
    let at_origin = |expr: Expr| on_face(&expr, &[u, v]);
    let (a, b) = (-at_origin(births.diff(v).diff(v)) / Expr::number(2), at_origin(growth.diff(u)));
    let is_affine =
        |expr: &Expr| [(u, u), (u, v), (v, v)].iter().all(|(i, j)| anywhere.has(&expr.diff(*i).diff(*j), Signs::ZERO));
    let leading = [&a, &b].iter().all(|size| anywhere.has(size, Signs::POSITIVE))
        && is_affine(&(&births + &a * Expr::var(v).powi(2)))
        && is_affine(&growth);

    // The prover knows the states as non-negative, so other values are reached by substitution.
    let moved = |expr: &Expr, to: [Expr; 2]| {
        expr.substitute(|var| [u, v].iter().position(|&x| x == var).map(|k| to[k].clone()))
    };
    let either_sign = |x: Var| [Expr::var(x), -Expr::var(x)];
    let stays_non_negative = |&other: &Var| {
        let mut quadrants = either_sign(u).into_iter().flat_map(|p| either_sign(v).map(|q| [p.clone(), q]));
        quadrants.all(|to| anywhere.with_zero(&[other]).has(&moved(rate(other), to), Signs::NON_NEGATIVE))
    };
    let small =
        |points: StateSet<'a>, &other: &Var| points.with(&(Expr::one() - Expr::var(other)), Signs::NON_NEGATIVE);
    let trap = pair.capped.iter().try_fold(anywhere.clone(), small)?;
    let far = |expr: &Expr| moved(expr, [u, v].map(|x| Expr::number(-1) - Expr::var(x)));
    let (young, adult) = (Expr::var(u), Expr::var(v));
    let holds = leading
        && others.iter().all(stays_non_negative)
        && trap.has(&far(&(rate(u) + a * adult.powi(2) + &pair.slack * (&young + &adult))), Signs::NON_POSITIVE)
        && trap.has(&far(&(rate(v) - b * young + &pair.slack * adult)), Signs::NON_POSITIVE)
        && pair
            .capped
            .iter()
            .all(|&other| trap.with_value(other, &Expr::one()).has(&far(rate(other)), Signs::NON_POSITIVE));
    holds.then_some(())?;

    let notes = Inferences::from(Inference::Feedback { young: u, adult: v }).then(Inference::Runaway { adult: v });
    Some(premises.fact(atom.clone(), false, Theorem::Runaway, notes))
}
