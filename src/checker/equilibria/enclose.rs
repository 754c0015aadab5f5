//! Equilibria of equations that are not algebraic, or too large to eliminate.
//!
//! Each transcendental term is first taken as an unknown, so that elimination does what it can. What is left, often
//! one equation in one unknown, goes to an interval search. Where that leaves a gap, the equations are searched as they
//! were written, which elimination may have made worse for intervals.

use super::equations::Polynomials;
use super::{EquilibriumEquations, EquilibriumSet, Gap};
use crate::algebra::real::solve::Chain;
use crate::algebra::real::{Bounds, Evaluator, NoValue, Real, boxes};
use crate::algebra::{Expr, Poly, Signs, Var, budget};
use std::collections::{BTreeMap, BTreeSet};

/// Beyond this many states, the faces on which they vanish are not taken apart.
const MAX_SPLIT_STATES: usize = 6;

/// More regions than this are left open as one that holds them all.
const MAX_GAPS: usize = 8;

impl EquilibriumEquations {
    pub fn solve(&self) -> EquilibriumSet {
        if self.equations.iter().flat_map(Expr::vars).any(|var| var.index() >= self.pattern.len()) {
            return self.unsolved();
        }
        // Many faces make elimination long but steady. Otherwise it is most often either quick or hopeless.
        let has_many_faces = self.states().filter(|&state| self.keeps_absent(state)).count() > MAX_SPLIT_STATES;
        let is_steady = has_many_faces && self.equations.iter().all(Expr::is_rational);
        let mut found = self.eliminate(if is_steady { self.work } else { self.work / 16 }).unwrap_or_else(|| {
            let searched = search(self);
            let is_algebraic = || self.polynomials().is_some_and(|polynomials| polynomials.is_algebraic());
            let may_yield =
                !searched.complete && !is_steady && budget::limited(self.work / 100, is_algebraic) == Some(true);
            may_yield.then(|| self.eliminate(self.work / 2)).flatten().unwrap_or(searched)
        });
        found.sort();
        found
    }

    /// Whether a state that may be absent has a rate of zero when it is.
    fn keeps_absent(&self, state: Var) -> bool {
        let rate = self.equations.get(state.index()).filter(|_| self.may_vanish(state));
        rate.is_some_and(|rate| rate.substitute(|var| (var == state).then(Expr::zero)).vanishes())
    }

    fn may_vanish(&self, state: Var) -> bool {
        let signs = self.pattern[state.index()];
        signs.meets(Signs::ZERO) && signs != Signs::ANY
    }
}

fn search(problem: &EquilibriumEquations) -> EquilibriumSet {
    let parts = crate::algebra::postorder(&problem.equations);
    let is_function =
        |part: &&Expr| !part.is_rational() && part.node().children().iter().all(|child| child.is_rational());
    let inside: BTreeSet<Var> = parts.into_iter().filter(is_function).flat_map(Expr::vars).collect();
    // `exp(0)` and its like fold on these faces.
    let faces = faces(problem, &|state| problem.may_vanish(state) && inside.contains(&state));
    let (share, mut left) = (problem.work / 16 / faces.len() as u64, (problem.work / 2) as usize);
    let mut found = EquilibriumSet { searched: true, ..EquilibriumSet::default() };
    for (place, face) in faces.iter().enumerate() {
        let exact = (faces.len() > 1).then(|| face.eliminate(share)).flatten();
        let mut own = exact.unwrap_or_else(|| after_elimination(face, share));
        if !own.gaps.is_empty() {
            let again = as_written(face, left / (faces.len() - place).min(2), &mut left);
            let unbounded = |set: &EquilibriumSet| {
                set.gaps
                    .iter()
                    .cloned()
                    .reduce(hull)
                    .map(|gap| gap.iter().filter(|side| side.width().is_infinite()).count())
            };
            let (mut better, other) = if unbounded(&again) <= unbounded(&own) { (again, own) } else { (own, again) };
            if !better.gaps.is_empty() {
                better.add_distinct(other.points);
            }
            own = better;
        }
        found.points.extend(own.points);
        found.continua.extend(own.continua);
        found.gaps.extend(own.gaps);
    }
    if found.gaps.len() > MAX_GAPS {
        found.gaps = std::mem::take(&mut found.gaps).into_iter().reduce(hull).into_iter().collect();
    }
    found.complete = found.gaps.is_empty();
    found
}

fn after_elimination(face: &EquilibriumEquations, work: u64) -> EquilibriumSet {
    let split = |deep: bool| {
        let Some(mut polynomials) = face.polynomials() else { return Vec::new() };
        polynomials.exclude_divisors();
        // What is inside a function is best left as the unknown, and the rest solved for.
        let atoms = polynomials.lifting.atoms.iter().filter(|atom| !polynomials.given.contains_key(&atom.var));
        let inside: BTreeSet<Var> = atoms.clone().flat_map(|atom| atom.value.vars()).collect();
        polynomials.system.last.splice(..0, atoms.map(|atom| atom.var).chain(inside));
        let chains =
            if deep && !polynomials.is_algebraic() { polynomials.system.chains() } else { polynomials.system.faces() };
        chains.iter().filter_map(|chain| Subproblem::new(face, &polynomials, chain)).collect()
    };
    let pieces = budget::limited(work / 2, || split(true)).or_else(|| budget::limited(work / 2, || split(false)));
    let Some(pieces): Option<Vec<Subproblem>> = pieces else { return face.unsolved() };
    let (mut found, mut left) = (EquilibriumSet::default(), work as usize);
    for (place, piece) in pieces.iter().enumerate() {
        left = left.saturating_sub(piece.solve(face, left / (pieces.len() - place).min(2), &mut found));
    }
    found
}

/// It takes what it spends from `left`.
fn as_written(problem: &EquilibriumEquations, mut work: usize, left: &mut usize) -> EquilibriumSet {
    let mut found = EquilibriumSet::default();
    let faces = faces(problem, &|state| problem.keeps_absent(state));
    for (place, face) in faces.iter().enumerate() {
        let is_absent = |var: Var| face.pattern.get(var.index()) == Some(&Signs::ZERO);
        let on_face = |expr: &Expr| expr.substitute(|var| is_absent(var).then(Expr::zero));
        let present = face.states().filter(|&state| !is_absent(state));
        let unknowns: Vec<(Var, Signs)> = present.map(|state| (state, face.pattern[state.index()])).collect();
        let conditions = unknowns.iter().map(|&(state, signs)| (state.into(), signs)).collect();
        let starts = vec![unknowns.iter().map(|(state, _)| face.start[state.index()]).collect()];
        let equations = face.equations.iter().map(on_face).filter(|equation| !equation.vanishes()).collect();
        let states = face.states().map(|state| on_face(&state.into())).collect();
        let piece = Subproblem { problem: boxes::BoxProblem { unknowns, equations, conditions, starts }, states };
        let spent = piece.solve(face, work / (faces.len() - place).min(2), &mut found);
        (work, *left) = (work.saturating_sub(spent), left.saturating_sub(spent));
    }
    found
}

fn hull(a: Gap, b: Gap) -> Gap {
    a.iter().zip(b).map(|(a, b)| a.hull(b)).collect()
}

/// The problem with each of these states either zero or not.
fn faces(problem: &EquilibriumEquations, is_split: &dyn Fn(Var) -> bool) -> Vec<EquilibriumEquations> {
    let mut faces = vec![problem.clone()];
    for state in problem
        .states()
        .filter(|&state| problem.pattern[state.index()] != Signs::ZERO && is_split(state))
        .take(MAX_SPLIT_STATES)
    {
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

    /// Gives the work that it spent.
    fn solve(&self, whole: &EquilibriumEquations, work: usize, found: &mut EquilibriumSet) -> usize {
        let vars: Vec<Var> = self.problem.unknowns.iter().map(|unknown| unknown.0).collect();
        let mut outcome = match vars[..] {
            [] => boxes::Enclosed { roots: vec![Vec::new()], ..Default::default() },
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
        outcome.spent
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
