//! The equilibrium equations, turned into a polynomial system and solved.

use super::ConservedTotal;
use crate::algebra::real::solve::{Assignment, Chain, Lifting, PolySystem, Solutions};
use crate::algebra::real::{Bounds, Evaluator, Real};
use crate::algebra::{Expr, Poly, Rat, Signs, Sort, Var, budget, number};
use crate::model::{Model, Values};

#[derive(Clone)]
pub struct EquilibriumEquations {
    /// Each must vanish, and be defined.
    pub equations: Vec<Expr>,
    /// The signs allowed to each state.
    pub pattern: Vec<Signs>,
    /// The first variable that the model does not use.
    pub fresh: Var,
    /// A point near which an equilibrium may well lie.
    pub start: Vec<f64>,
    pub work: u64,
}

#[derive(Clone, Default)]
pub struct EquilibriumSet {
    /// The states at each equilibrium that is not in one of the continua; fewest non-zero states first.
    pub points: Vec<Vec<Real>>,
    pub continua: Vec<Continuum>,
    /// It is proved that the points and the continua hold every equilibrium.
    pub(in crate::checker) complete: bool,
    /// Where others may lie, if it is not.
    pub gaps: Vec<Gap>,
    /// An interval search took part.
    pub searched: bool,
}

/// That a list holds every equilibrium. Only the solver makes one.
#[derive(Clone, Copy, Debug)]
pub struct Complete(());

/// Bounds on each state.
pub type Gap = Vec<Bounds>;

/// Infinitely many equilibria.
#[derive(Clone)]
pub struct Continuum {
    pub dimension: usize,
    /// Some of the states, in terms of the others.
    pub solved: Vec<(Var, Expr)>,
    /// These vanish on it too.
    pub constraints: Vec<Expr>,
    /// One of its points, which is not isolated.
    pub sample: Vec<Real>,
}

/// A problem as polynomials.
#[derive(Clone)]
pub struct Polynomials {
    pub system: PolySystem,
    pub lifting: Lifting,
    /// The values of the atoms that are constants.
    pub given: Assignment,
}

/// The work allowed for exact elimination: a few seconds.
const WORK: u64 = 60_000_000;

impl EquilibriumEquations {
    pub fn new(model: &Model, values: &Values, pattern: &[Signs]) -> EquilibriumEquations {
        let equations = model.rates.iter().map(|rate| model.pin(rate, values)).collect();
        let start = model.states().map(|state| values.get(state).map_or(0.5, number::to_f64)).collect();
        EquilibriumEquations {
            equations,
            pattern: pattern.to_vec(),
            fresh: Var::at(model.symbols.len()),
            start,
            work: WORK,
        }
    }

    /// Keeps each total at its level.
    pub fn hold(&mut self, levels: &[(ConservedTotal, Rat)]) {
        self.equations.extend(levels.iter().map(|(total, level)| total.expr() - Expr::number(level.clone())));
    }

    pub fn states(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.pattern.len()).map(Var::at)
    }

    /// By exact elimination alone, if the equations are algebraic and the work suffices.
    pub fn eliminate(&self, work: u64) -> Option<EquilibriumSet> {
        let exactly = || {
            let Some(mut polynomials) = self.polynomials() else { return Some(EquilibriumSet::nothing()) };
            polynomials.exclude_divisors();
            polynomials
                .is_algebraic()
                .then(|| self.found(&polynomials, &polynomials.system.chains(), &polynomials.given))?
        };
        budget::limited(work, exactly)?
    }

    /// The answer when nothing is known.
    pub fn unsolved(&self) -> EquilibriumSet {
        let everywhere = self.pattern.iter().map(|signs| crate::algebra::real::boxes::range_of(*signs)).collect();
        EquilibriumSet { gaps: vec![everywhere], ..EquilibriumSet::default() }
    }

    /// `None` if an equation is defined nowhere. The divisors are not yet excluded.
    pub fn polynomials(&self) -> Option<Polynomials> {
        let (mut system, mut lifting) = (PolySystem::default(), Lifting::new(self.fresh));
        system.signs = self.states().zip(self.pattern.iter().copied()).collect();
        for equation in &self.equations {
            system.require_root_of(&lifting.convert(equation)?);
        }
        let mut polynomials = Polynomials { system, lifting, given: Assignment::new() };
        polynomials.adopt_unknowns();
        Some(polynomials)
    }

    /// The solutions of chains that came from `polynomials`. `None` if a sign cannot be told.
    pub fn found(&self, polynomials: &Polynomials, chains: &[Chain], given: &Assignment) -> Option<EquilibriumSet> {
        let Solutions { points, continua } = Solutions::of(chains, given)?;
        let states = |point: &Assignment| self.states().map(|state| point[&state].clone()).collect();
        let describe = |(chain, sample): &(Chain, Assignment)| {
            let solved = chain.solved()?;
            let written = |expr: Expr| polynomials.written(&expr);
            let of_radicals = solved.iter().filter(|(var, _)| **var >= self.fresh && !given.contains_key(var));
            let ties = of_radicals.map(|(var, value)| Expr::var(*var) - value.to_expr());
            Some(Continuum {
                dimension: chain.free(given).len(),
                solved: self
                    .states()
                    .filter_map(|state| Some((state, written(solved.get(&state)?.to_expr()))))
                    .collect(),
                constraints: chain.constraints().map(Poly::to_expr).chain(ties).map(written).collect(),
                sample: states(sample),
            })
        };
        let continua = continua.iter().map(describe).collect::<Option<_>>()?;
        let mut found =
            EquilibriumSet { points: points.iter().map(states).collect(), continua, ..EquilibriumSet::nothing() };
        found.sort();
        Some(found)
    }

    /// The isolated points at which the equations are undefined, but would hold were they cleared of fractions.
    pub fn singular_points(&self) -> Vec<Vec<Real>> {
        let exactly = || {
            let mut polynomials = self.polynomials().filter(Polynomials::is_algebraic)?;
            let mut found = EquilibriumSet::default();
            for divisor in polynomials.lifting.converter.divisors.clone() {
                let mut system = polynomials.system.clone();
                system.require_zero(&divisor);
                found.points.extend(self.found(&polynomials, &system.chains(), &polynomials.given)?.points);
                polynomials.system.exclude(&divisor);
            }
            found.sort();
            Some(found.points)
        };
        budget::limited(self.work / 8, exactly).flatten().unwrap_or_default()
    }
}

impl Polynomials {
    /// Brings what the lifting has made so far into the system.
    pub fn adopt_unknowns(&mut self) {
        self.lifting.constrain(&mut self.system);
        for atom in &self.lifting.atoms {
            if !self.given.contains_key(&atom.var)
                && atom.value.vars().is_empty()
                && let Ok(value) = Evaluator::new(|_| None).value(&atom.value)
            {
                self.given.insert(atom.var, value);
                self.system.last.push(atom.var);
            }
        }
    }

    pub fn exclude_divisors(&mut self) {
        self.lifting.converter.divisors.iter().for_each(|divisor| self.system.exclude(divisor));
    }

    /// Whether the system says all that the equations do.
    pub fn is_algebraic(&self) -> bool {
        self.lifting.atoms.iter().all(|atom| self.given.contains_key(&atom.var))
    }

    /// With the new unknowns replaced by what they stand for.
    fn written(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| {
            self.lifting.unknowns.iter().find(|unknown| unknown.0 == var).map(|unknown| unknown.2.clone())
        })
    }
}

impl EquilibriumSet {
    /// Of the points and the continua together.
    pub fn completeness(&self) -> Option<Complete> {
        self.complete.then_some(Complete(()))
    }

    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The answer when there is provably none.
    pub(in crate::checker) fn nothing() -> EquilibriumSet {
        EquilibriumSet { complete: true, ..EquilibriumSet::default() }
    }

    /// Adds the equilibria that clearly differ from those it has. One might lie on a continuum, so beside that it adds none.
    pub fn add_distinct(&mut self, mut points: Vec<Vec<Real>>) {
        let differ = |a: &[Real], b: &[Real]| {
            a.iter()
                .zip(b)
                .any(|(a, b)| (a - b).enclose(120).and_then(|gap| gap.sign()).is_some_and(|sign| sign.is_ne()))
        };
        points.retain(|new| self.continua.is_empty() && self.points.iter().all(|known| differ(new, known)));
        self.points.extend(points);
        self.sort();
    }

    /// By face, as papers list them, and within a face by the first state that differs.
    pub(super) fn sort(&mut self) {
        self.points.order_by_key(|point| {
            let values: Vec<f64> = point.iter().map(Real::to_f64).collect();
            let present: Vec<usize> = (0..values.len()).filter(|&k| values[k] != 0.0).collect();
            let ordinal = |value: &f64| (value.abs().to_bits() as i64 >> 8) * if *value < 0.0 { -1 } else { 1 };
            (present.len(), present, values.iter().map(ordinal).collect::<Vec<_>>())
        });
    }
}
