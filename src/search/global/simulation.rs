//! One statement about all solutions, at given values: by a proof if there is one, else from many starts.

use super::prove;
use crate::algebra::real::Bounds;
use crate::algebra::{Expr, Rat, Var, number};
use crate::analysis::dynamics::{Fates, VectorField, signs_of};
use crate::checker::proof::Statement;
use crate::checker::theorems::region::{Region, invariant_faces, is_population, pattern_of, populations};
use crate::checker::theorems::{Argument, add_equilibrium};
use crate::model::{Global, Local, Model, Prop, Role, Values};
use crate::numeric::{Ending, Fate, FateSearch, Settings};
use std::sync::Arc;

const RANDOM_STARTS: usize = 9;
/// For the search. A solution that seems to break the statement is followed again, more closely.
const SCOUTING: Settings =
    Settings { rtol: 1e-8, atol: 1e-11, follow_small: true, max_steps: 30_000, max_step_size: f64::INFINITY };
/// Proofs at values are tried at many points, and those that succeed are short.
const EFFORT: f64 = 0.4;
/// The search stops after this many solutions that do not settle, since each is costly.
const MAX_UNSETTLED: usize = 3;
/// How far, relative to its size, a limit must lie from the equilibrium to count as another point.
const APART: f64 = 1e-3;

pub enum Judgement {
    Holds(Arc<Argument>),
    /// By a theorem, by a solution, or by both.
    Fails {
        disproof: Option<Arc<Argument>>,
        solution: Option<BreakingSolution>,
    },
    /// So many solutions did what it says, and none did otherwise.
    Unrefuted {
        starts: usize,
    },
    Unknown,
}

/// A simulated solution that does not do what a statement says.
#[derive(Clone, Debug)]
pub struct BreakingSolution {
    pub start: Vec<Rat>,
    pub ending: Ending,
    pub leaves_domain: bool,
}

/// The statement narrowed to where its hypothesis `persistent` is likely to hold: a stable positive equilibrium
/// exists. The model gains a name for that. `None` if there is no such hypothesis.
pub fn favouring_persistence(model: &Model, statement: &Statement) -> Option<(Model, Statement)> {
    let (mut model, mut statement) = (model.clone(), statement.clone());
    statement.hypotheses.contains(&Prop::Global(Global::Persistent)).then_some(())?;
    let pattern = pattern_of(&model, &[]);
    let is_unused =
        |index: &usize| model.equilibria[*index].pattern == pattern && !statement.equilibria.contains(index);
    let positive =
        (0..model.equilibria.len()).find(is_unused).unwrap_or_else(|| add_equilibrium(&mut model, &[], None));
    statement.hypotheses.insert(0, Prop::Local(Local::Stable, positive));
    statement.equilibria.push(positive);
    Some((model, statement))
}

/// `target` is the equilibrium that the atom names, which must exist.
pub fn judge(model: &Model, values: &Values, atom: &Global, target: Option<&[f64]>) -> Judgement {
    let (seen, _) = follow_solutions(model, values, atom, target);
    if !matches!(seen, Judgement::Fails { .. })
        && let Some(argument) = prove_at(model, values, atom, true)
    {
        return Judgement::Holds(argument);
    }
    match (seen, prove_at(model, values, atom, false)) {
        // A bound or a basin can lie beyond what a simulation is able to see.
        (Judgement::Fails { .. }, None) if let Some(argument) = prove_at(model, values, atom, true) => {
            Judgement::Holds(argument)
        }
        (Judgement::Fails { solution, .. }, disproof) => Judgement::Fails { disproof, solution },
        (seen, disproof) => disproof.map_or(seen, disproved),
    }
}

/// As [`judge`], but a theorem is sought only to explain solutions that simulation cannot settle.
pub fn simulate(model: &Model, values: &Values, atom: &Global, target: Option<&[f64]>) -> Judgement {
    match follow_solutions(model, values, atom, target) {
        (seen @ Judgement::Fails { .. }, _) | (seen, 0) => seen,
        (seen, _) => prove_at(model, values, atom, false).map_or(seen, disproved),
    }
}

fn prove_at(model: &Model, values: &Values, atom: &Global, truth: bool) -> Option<Arc<Argument>> {
    // What is proved of an equilibrium that may not exist says nothing.
    coordinates_of(model, atom).iter().all(|named| Some(*named) == target_of(atom)).then_some(())?;
    let asserted = Prop::Global(atom.clone());
    let statement = Statement {
        hypotheses: Vec::new(),
        conclusion: if truth { asserted } else { asserted.negated() },
        equilibria: target_of(atom).into_iter().collect(),
        defined: Vec::new(),
        pinned: model.parameters().filter_map(|var| Some((var, values.get(var)?.clone()))).collect(),
    };
    prove(model, &statement, EFFORT).map(Arc::new)
}

fn disproved(argument: Arc<Argument>) -> Judgement {
    Judgement::Fails { disproof: Some(argument), solution: None }
}

fn target_of(atom: &Global) -> Option<usize> {
    match atom {
        Global::GloballyStable(target) | Global::StableWithin(target, _) | Global::Lyapunov(target, _) => Some(*target),
        _ => None,
    }
}

/// The equilibria whose coordinates occur in its region or its function.
fn coordinates_of(model: &Model, atom: &Global) -> Vec<usize> {
    let mut exprs: Vec<Expr> =
        region_of(model, atom).map_or_else(Vec::new, |region| region.walls.into_iter().map(|wall| wall.0).collect());
    if let Global::Lyapunov(_, function) = atom {
        exprs.push(function.clone());
    }
    let owner = |var: Var| match model.symbol(var).role {
        Role::Coordinate { equilibrium, .. } => Some(equilibrium),
        _ => None,
    };
    exprs.iter().flat_map(Expr::vars).filter_map(owner).collect()
}

fn region_of(model: &Model, atom: &Global) -> Option<Region> {
    match atom {
        Global::Invariant(region) | Global::NoCycles(region) => Region::parse(model, region.as_deref()),
        Global::StableWithin(_, region) => Region::parse(model, Some(region)),
        _ => Some(Region::default()),
    }
}

/// Looks for a start whose solution breaks the statement, large and lopsided starts included. Also counts the
/// solutions that told nothing.
fn follow_solutions(model: &Model, values: &Values, atom: &Global, target: Option<&[f64]>) -> (Judgement, usize) {
    let Some(region) = region_of(model, atom).filter(|_| model.is_autonomous()) else { return (Judgement::Unknown, 0) };
    let mut trial = Trial { model, values, atom, region, target: target.map(Vec::from) };
    let Ok(flow) = VectorField::new(model, values, &[]) else { return (Judgement::Unknown, 0) };
    let fates = Fates::new(model);
    let (mut settled, mut unsettled) = (0, 0);
    for start in trial.starts() {
        let from = values.with(&model.states().zip(start.iter().cloned()).collect::<Vec<_>>());
        let point: Vec<f64> = start.iter().map(number::to_f64).collect();
        let ending = FateSearch::new(&flow.system, &[], &point, SCOUTING).follow(0.0, &point);
        match trial.agrees(&ending) {
            Some(true) => settled += 1,
            Some(false)
                if let Some(again) = fates.confirmed(&from).ok().filter(|again| trial.agrees(again) == Some(false)) =>
            {
                let solution = BreakingSolution { start, leaves_domain: trial.strays(&again).is_some(), ending: again };
                return (Judgement::Fails { disproof: None, solution: Some(solution) }, unsettled);
            }
            _ if unsettled + 1 == MAX_UNSETTLED => break,
            _ => unsettled += 1,
        }
    }
    (if settled > unsettled { Judgement::Unrefuted { starts: settled } } else { Judgement::Unknown }, unsettled)
}

struct Trial<'a> {
    model: &'a Model,
    values: &'a Values,
    atom: &'a Global,
    region: Region,
    target: Option<Vec<f64>>,
}

impl Trial<'_> {
    /// Each is a digit times a power of ten, so that a reader can type it.
    fn starts(&self) -> Vec<Vec<Rat>> {
        let model = self.model;
        let usual = |state: Var| {
            let sizes =
                [self.target.as_ref().map(|point| point[state.index()]), self.values.get(state).map(number::to_f64)];
            sizes.into_iter().flatten().map(f64::abs).find(|size| size.is_normal()).unwrap_or(1.0)
        };
        let mut random = fastrand::Rng::with_seed(5);
        let mut decades: Vec<Vec<f64>> = vec![vec![0.3; model.dimension()]];
        for (high, low) in [(1.0, -1.0), (2.0, -2.0), (4.0, -6.0)] {
            decades.extend(
                model
                    .states()
                    .map(|large| model.states().map(|state| if state == large { high } else { low }).collect()),
            );
        }
        let lopsided = decades.len();
        let tries = if self.region.walls.is_empty() { RANDOM_STARTS } else { 400 * RANDOM_STARTS };
        decades.extend(
            (0..tries).map(|k| model.states().map(|_| [1.0, 2.0, 3.0][k % 3] * (2.0 * random.f64() - 1.0)).collect()),
        );

        // Only some statements speak of the solutions on the faces too.
        let faces = match self.atom {
            Global::Bounded | Global::NoCycles(_) => invariant_faces(model, &self.region.zero),
            _ => Vec::new(),
        };
        let on_faces = faces.iter().take(32).map(|zero| (zero, &decades[0]));
        let start = |(zero, decades): (&Vec<Var>, &Vec<f64>)| {
            let value = |state: Var| {
                let sign = if !is_population(model, state) && random.bool() { Rat::NEG_ONE } else { Rat::ONE };
                if zero.contains(&state) {
                    Rat::ZERO
                } else {
                    sign * one_digit(usual(state) * libm::pow(10.0, decades[state.index()]))
                }
            };
            model.states().map(value).collect::<Vec<Rat>>()
        };
        let all = decades.iter().map(|decades| (&self.region.zero, decades)).chain(on_faces).map(start);
        let is_inside = |start: &Vec<Rat>| {
            let point: Vec<f64> = start.iter().map(number::to_f64).collect();
            matches!(self.atom, Global::NoCycles(_)) || self.encloses(&point, &point)
        };
        // The file's own start is likely to lie in a region of interest. What it leaves out is made rare instead.
        let own = |state: Var| match self.values.get(state) {
            _ if self.region.zero.contains(&state) => Some(Rat::ZERO),
            Some(value) if value.is_zero() && is_population(model, state) => Some(number::ratio(1, 1000)),
            value => value.filter(|value| **value > Rat::ZERO || !is_population(model, state)).cloned(),
        };
        let own: Option<Vec<Rat>> = model.states().map(own).collect();
        own.into_iter().chain(all).filter(is_inside).take(lopsided + RANDOM_STARTS + faces.len()).collect()
    }

    /// Whether a box lies strictly within the region's walls.
    fn encloses(&self, low: &[f64], high: &[f64]) -> bool {
        let range = |var: Var| {
            let point = match self.model.symbol(var).role {
                Role::State => return Bounds { low: low[var.index()], high: high[var.index()] },
                Role::Coordinate { equilibrium, state } if Some(equilibrium) == target_of(self.atom) => {
                    self.target.as_ref().map(|point| point[state])
                }
                _ => self.values.get(var).map(number::to_f64),
            };
            Bounds { low: point.unwrap_or(f64::NEG_INFINITY), high: point.unwrap_or(f64::INFINITY) }
        };
        self.region.walls.iter().all(|(wall, _)| Bounds::of(wall, range).is_some_and(|bounds| bounds.low > 0.0))
    }

    /// Whether a solution does what the statement says; `None` if that cannot be told.
    fn agrees(&mut self, ending: &Ending) -> Option<bool> {
        let (model, populations) = (self.model, populations(self.model));
        let all = |test: &dyn Fn(usize) -> bool| populations.iter().all(|state| test(state.index()));
        match (self.atom, &ending.fate) {
            (Global::Invariant(None), _) if self.strays(ending).is_some() => Some(false),
            (Global::Invariant(Some(_)), _) | (_, Fate::Undecided { .. }) => None,
            (Global::Invariant(None), _) => Some(true),
            (Global::Bounded, fate) => Some(!matches!(fate, Fate::Unbounded { .. })),
            (Global::NoCycles(_), Fate::Cycle { extent, .. }) => {
                let on_face = self.region.zero.iter().all(|state| extent.high[state.index()] == 0.0);
                Some(!(on_face && all(&|i| extent.low[i] >= 0.0) && self.encloses(&extent.low, &extent.high)))
            }
            (Global::NoCycles(_), fate) => Some(true).filter(|_| !matches!(fate, Fate::Chaos { .. })),
            (Global::Persistent, Fate::Equilibrium { point, hyperbolic }) => {
                Some(all(&|i| point[i] > 0.0)).filter(|&lives| lives || *hyperbolic)
            }
            (Global::Persistent, Fate::Cycle { extent, .. } | Fate::Chaos { extent, .. }) => {
                Some(all(&|i| extent.low[i] >= 0.0 && extent.high[i] > 0.0))
            }
            (Global::Persistent, Fate::Unbounded { state }) => {
                Some(false).filter(|_| is_population(model, Var::at(*state)) && ending.state[*state] < 0.0)
            }
            (_, Fate::Equilibrium { point, hyperbolic }) => {
                let pattern = &model.equilibria[target_of(self.atom)?].pattern;
                let fits = signs_of(point).iter().zip(pattern).all(|(sign, allowed)| sign.within(*allowed));
                if self.target.is_none() && fits {
                    self.target = Some(point.clone());
                }
                let near = |target: &Vec<f64>| {
                    target.iter().zip(point).all(|(a, b)| (a - b).abs() <= APART * a.abs().max(b.abs()) + 1e-9)
                };
                Some(self.target.as_ref().is_some_and(near)).filter(|&arrives| arrives || *hyperbolic)
            }
            _ => Some(false),
        }
    }

    /// A state that has clearly been negative, though it may not be.
    fn strays(&self, Ending { visited, .. }: &Ending) -> Option<Var> {
        populations(self.model)
            .into_iter()
            .find(|state| visited.low[state.index()] < -1e-6 * visited.high[state.index()].abs() - 1e-9)
    }
}

fn one_digit(size: f64) -> Rat {
    let exponent = libm::log10(size).floor().clamp(-300.0, 300.0);
    let digit = (size / libm::pow(10.0, exponent)).round().max(1.0);
    Rat::from(digit as i64) * number::power(&Rat::from(10), exponent as i32).unwrap_or(Rat::ONE)
}
