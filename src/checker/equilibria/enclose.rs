//! Equilibria of equations that are not algebraic, or too large to eliminate.
//!
//! Each transcendental term is first taken as an unknown, so that elimination does what it can. What is left, often
//! one equation in one unknown, goes to an interval search.

use super::equations::Polynomials;
use super::{EquilibriumEquations, EquilibriumSet, Gap};
use crate::algebra::real::solve::Chain;
use crate::algebra::real::{Bounds, Evaluator, NoValue, Real, boxes};
use crate::algebra::{Expr, Poly, Signs, Var, budget};
use std::collections::{BTreeMap, BTreeSet};

/// Beyond this many states inside functions, the faces on which they vanish are not taken apart.
const MAX_SPLIT_STATES: usize = 6;

/// More regions than this are left open as one that holds them all.
const MAX_GAPS: usize = 8;

impl EquilibriumEquations {
    pub fn solve(&self) -> EquilibriumSet {
        if self.equations.iter().flat_map(Expr::vars).any(|var| var.index() >= self.pattern.len()) {
            return self.unsolved();
        }
        let mut found = self.eliminate(self.work).unwrap_or_else(|| search(self));
        found.sort();
        found
    }
}

fn search(problem: &EquilibriumEquations) -> EquilibriumSet {
    let faces = faces(problem);
    let share = problem.work / faces.len() as u64;
    let mut found = EquilibriumSet { searched: true, ..EquilibriumSet::default() };
    let mut pieces = Vec::new();
    for face in &faces {
        if let Some(exact) = (faces.len() > 1).then(|| face.eliminate(share / 2)).flatten() {
            found.points.extend(exact.points);
            found.continua.extend(exact.continua);
            continue;
        }
        let split = |deep: bool| {
            let Some(mut polynomials) = face.polynomials() else { return Vec::new() };
            polynomials.exclude_divisors();
            // What is inside a function is best left as the unknown, and the rest solved for.
            let atoms = polynomials.lifting.atoms.iter().filter(|atom| !polynomials.given.contains_key(&atom.var));
            let inside: BTreeSet<Var> = atoms.clone().flat_map(|atom| atom.value.vars()).collect();
            polynomials.system.last.splice(..0, atoms.map(|atom| atom.var).chain(inside));
            let chains = if deep && !polynomials.is_algebraic() {
                polynomials.system.chains()
            } else {
                polynomials.system.faces()
            };
            chains.iter().filter_map(|chain| Subproblem::new(face, &polynomials, chain)).collect()
        };
        match budget::limited(share / 8, || split(true)).or_else(|| budget::limited(share / 8, || split(false))) {
            Some(more) => pieces.extend(more),
            None => found.gaps.extend(face.unsolved().gaps),
        }
    }
    let searches = pieces.iter().filter(|piece| !piece.problem.unknowns.is_empty()).count();
    for piece in &pieces {
        piece.solve(problem, (problem.work / 4) as usize / searches.max(1), &mut found);
    }
    if !found.gaps.is_empty() {
        second_opinion(problem, &mut found);
    }
    if found.gaps.len() > MAX_GAPS {
        found.gaps = std::mem::take(&mut found.gaps).into_iter().reduce(hull).into_iter().collect();
    }
    found.complete = found.gaps.is_empty();
    found
}

/// Searches the equations as they were written, which elimination may have made worse for Newton's method.
fn second_opinion(problem: &EquilibriumEquations, found: &mut EquilibriumSet) {
    let is_absent = |var: Var| problem.pattern.get(var.index()) == Some(&Signs::ZERO);
    let on_face = |expr: &Expr| expr.substitute(|var| is_absent(var).then(Expr::zero));
    let present = problem.states().filter(|&state| !is_absent(state));
    let unknowns: Vec<(Var, Signs)> = present.map(|state| (state, problem.pattern[state.index()])).collect();
    let conditions = unknowns.iter().map(|&(state, signs)| (state.into(), signs)).collect();
    let starts = vec![unknowns.iter().map(|(state, _)| problem.start[state.index()]).collect()];
    let equations = problem.equations.iter().map(on_face).filter(|equation| !equation.vanishes()).collect();
    let states = problem.states().map(|state| on_face(&state.into())).collect();
    let piece = Subproblem { problem: boxes::BoxProblem { unknowns, equations, conditions, starts }, states };
    let mut again = EquilibriumSet { searched: true, ..EquilibriumSet::default() };
    piece.solve(problem, (problem.work / 16) as usize, &mut again);
    if again.gaps.is_empty() {
        *found = again;
    } else {
        found.add_distinct(again.points);
    }
}

fn hull(a: Gap, b: Gap) -> Gap {
    a.iter().zip(b).map(|(a, b)| a.hull(b)).collect()
}

/// The problem with each state that is inside a function either zero or not, so that `exp(0)` and its like fold.
fn faces(problem: &EquilibriumEquations) -> Vec<EquilibriumEquations> {
    let inside = |state: &Var| {
        let parts = crate::algebra::postorder(&problem.equations);
        parts.iter().any(|part| {
            !part.is_rational() && part.node().children().iter().all(|child| child.is_rational()) && part.uses(*state)
        })
    };
    let may_vanish =
        |state: &Var| problem.pattern[state.index()].meets(Signs::ZERO) && problem.pattern[state.index()] != Signs::ANY;
    let mut faces = vec![problem.clone()];
    for state in problem.states().filter(may_vanish).filter(inside).take(MAX_SPLIT_STATES) {
        let both = |mut present: EquilibriumEquations| {
            let mut absent = present.clone();
            absent.pattern[state.index()] = Signs::ZERO;
            absent
                .equations
                .iter_mut()
                .for_each(|equation| *equation = equation.substitute(|var| (var == state).then(Expr::zero)));
            present.pattern[state.index()] = present.pattern[state.index()] & Signs::NON_ZERO;
            [absent, present].into_iter().filter(|face| face.pattern[state.index()] != Signs::NONE)
        };
        faces = faces.into_iter().flat_map(both).collect();
    }
    faces
}

/// What is left to solve on one chain.
struct Subproblem {
    problem: boxes::BoxProblem,
    /// The states in terms of the unknowns.
    states: Vec<Expr>,
}

impl Subproblem {
    /// `None` if the chain is empty.
    fn new(face: &EquilibriumEquations, polynomials: &Polynomials, chain: &Chain) -> Option<Subproblem> {
        if chain.admits(&polynomials.given) == Some(false) {
            return None;
        }
        let solved = chain.solved()?;
        let mut forms: BTreeMap<Var, Expr> = solved.iter().map(|(var, value)| (*var, value.to_expr())).collect();
        let written = |expr: &Expr, forms: &BTreeMap<Var, Expr>| expr.substitute(|var| forms.get(&var).cloned());
        let mut equations: Vec<Expr> = chain.constraints().map(Poly::to_expr).collect();
        let mut conditions: Vec<(Expr, Signs)> =
            chain.non_zero().map(|poly| (poly.to_expr(), Signs::NON_ZERO)).collect();
        for atom in &polynomials.lifting.atoms {
            let value = written(&atom.value, &forms);
            if let Some(known) = solved.get(&atom.var) {
                // Cleared of its poles for the search, and as it stands for the pruning.
                equations.push(known.numerator().to_expr() - known.denominator().to_expr() * &value);
                conditions.push((known.to_expr() - value, Signs::ZERO));
            } else if value.uses(atom.var) {
                equations.push(Expr::var(atom.var) - value);
            } else {
                let replaced = |form: &Expr| form.substitute(|var| (var == atom.var).then(|| value.clone()));
                forms.values_mut().for_each(|form| *form = replaced(form));
                forms.insert(atom.var, value);
            }
        }
        let all = polynomials.system.signs.keys().copied();
        let unknowns = all.filter(|var| !forms.contains_key(var)).map(|var| (var, chain.signs(var))).collect();
        conditions.extend(polynomials.system.signs.keys().map(|&var| (Expr::var(var), chain.signs(var))));
        conditions.iter_mut().for_each(|condition| condition.0 = written(&condition.0, &forms));
        let holds = |equation: &Expr| Evaluator::new(|_| None).sign(equation).is_ok_and(|sign| sign.is_eq());
        let equations =
            equations.iter().map(|equation| written(equation, &forms)).filter(|equation| !holds(equation)).collect();
        let states = face.states().map(|state| written(&state.into(), &forms)).collect();
        Some(Subproblem { problem: boxes::BoxProblem { unknowns, equations, conditions, starts: Vec::new() }, states })
    }

    fn solve(&self, whole: &EquilibriumEquations, work: usize, found: &mut EquilibriumSet) {
        let vars: Vec<Var> = self.problem.unknowns.iter().map(|unknown| unknown.0).collect();
        let mut outcome = match vars[..] {
            [] => boxes::Enclosed { roots: vec![Vec::new()], unresolved: Vec::new() },
            _ => self.problem.search(work),
        };
        for root in &outcome.roots {
            match self.equilibrium(whole, &vars, root) {
                Ok(point) => found.points.push(point),
                Err(NoValue::Undefined) => {}
                Err(NoValue::Unknown) => {
                    outcome
                        .unresolved
                        .push(root.iter().map(|x| x.enclose(64).map_or(Bounds::ALL, |x| x.to_bounds())).collect());
                }
            }
        }

        if let Some(sides) = outcome.unresolved.into_iter().reduce(hull) {
            let within = |(bounds, signs): (Bounds, &Signs)| bounds.meet(boxes::range_of(*signs)).unwrap_or(bounds);
            found.gaps.push(
                boxes::enclose(&self.states, &vars, &sides).into_iter().zip(&whole.pattern).map(within).collect(),
            );
        }
    }

    /// The states at a root; `Undefined` if it is no equilibrium of this piece.
    fn equilibrium(&self, whole: &EquilibriumEquations, vars: &[Var], root: &[Real]) -> Result<Vec<Real>, NoValue> {
        let mut at = Evaluator::new(|var| vars.iter().position(|other| *other == var).map(|place| root[place].clone()));
        let unchecked =
            self.problem.equations.iter().filter(|_| vars.is_empty()).map(|equation| (equation, Signs::ZERO));
        let open = self.problem.conditions.iter().filter(|condition| !matches!(condition.1, Signs::ZERO | Signs::ANY));
        let mut verdict = Ok(());
        for (expr, allowed) in open.map(|(expr, signs)| (expr, *signs)).chain(unchecked) {
            match at.sign(expr) {
                Ok(sign) if allowed.contains(sign) => {}
                Err(NoValue::Unknown) => verdict = Err(NoValue::Unknown),
                _ => return Err(NoValue::Undefined),
            }
        }
        verdict?;
        root.iter().all(|value| value.to_f64().is_finite()).then_some(()).ok_or(NoValue::Unknown)?;
        let point: Vec<Real> = self.states.iter().map(|state| at.value(state)).collect::<Result<_, _>>()?;
        // Newton's method is not held to the box that it starts from.
        for (value, allowed) in point.iter().zip(&whole.pattern).filter(|(_, allowed)| **allowed != Signs::ANY) {
            allowed.contains(value.sign().ok_or(NoValue::Unknown)?).then_some(()).ok_or(NoValue::Undefined)?;
        }
        let mut there = Evaluator::new(|var| point.get(var.index()).cloned());
        whole.equations.iter().try_for_each(|equation| there.value(equation).map(drop))?;
        drop(there);
        Ok(point)
    }
}
