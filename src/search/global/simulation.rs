//! One statement about all solutions, at given values: by a proof if there is one, else from many starts.

use super::prove;
use super::trial::{APART, Trial, rounded, target_of};
use crate::algebra::{Expr, Rat, Var, number};
use crate::analysis::dynamics::{Fates, VectorField};
use crate::checker::proof::Statement;
use crate::checker::theorems::region::{Region, is_population, pattern_of};
use crate::checker::theorems::{Argument, add_equilibrium};
use crate::model::{Global, Local, Model, Prop, Role, Values};
use crate::numeric::{Ending, Fate, FateSearch, Settings};
use std::sync::Arc;

/// The starts in each plane that are followed backwards in time.
const BACKWARD_STARTS: usize = 8;
/// For the search. A solution that seems to break the statement is followed again, more closely.
const SCOUTING: Settings = Settings::scale_free(1e-8, 1e-11, 30_000);
/// Proofs at values are tried at many points, and those that succeed are short.
const EFFORT: f64 = 0.4;
/// The search stops after this many solutions that do not settle, since each is costly.
const MAX_UNSETTLED: usize = 3;

pub enum Behaviour {
    Holds(Arc<Argument>),
    /// By a theorem, by a solution, or by both.
    Fails {
        disproof: Option<Arc<Argument>>,
        solution: Option<Box<BreakingSolution>>,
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
    /// Whether it is followed backwards in time, as it is to reach a cycle that repels.
    pub is_backwards: bool,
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
pub fn decide_at(model: &Model, values: &Values, atom: &Global, target: Option<&[f64]>) -> Behaviour {
    let (seen, _) = follow_solutions(model, values, atom, target);
    if !matches!(seen, Behaviour::Fails { .. })
        && let Some(argument) = prove_at(model, values, atom, true)
    {
        return Behaviour::Holds(argument);
    }
    match (seen, prove_at(model, values, atom, false)) {
        // A bound or a basin can lie beyond what a simulation is able to see.
        (Behaviour::Fails { .. }, None) if let Some(argument) = prove_at(model, values, atom, true) => {
            Behaviour::Holds(argument)
        }
        (Behaviour::Fails { solution, .. }, disproof) => Behaviour::Fails { disproof, solution },
        (seen, disproof) => disproof.map_or(seen, disproved),
    }
}

/// As [`decide_at`], but a theorem is sought only to explain solutions that simulation cannot settle.
pub fn simulate(model: &Model, values: &Values, atom: &Global, target: Option<&[f64]>) -> Behaviour {
    match follow_solutions(model, values, atom, target) {
        (seen @ Behaviour::Fails { .. }, _) | (seen, 0) => seen,
        (seen, _) => prove_at(model, values, atom, false).map_or(seen, disproved),
    }
}

fn prove_at(model: &Model, values: &Values, atom: &Global, truth: bool) -> Option<Arc<Argument>> {
    // What is proved of an equilibrium that may not exist says nothing.
    coordinates_of(model, atom).iter().all(|named| Some(*named) == target_of(model, atom)).then_some(())?;
    let asserted = Prop::Global(atom.clone());
    let statement = Statement {
        hypotheses: Vec::new(),
        conclusion: if truth { asserted } else { asserted.negated() },
        equilibria: target_of(model, atom).into_iter().collect(),
        defined: Vec::new(),
        pinned: model.parameters().filter_map(|var| Some((var, values.get(var)?.clone()))).collect(),
    };
    prove(model, &statement, EFFORT).map(Arc::new)
}

fn disproved(argument: Arc<Argument>) -> Behaviour {
    Behaviour::Fails { disproof: Some(argument), solution: None }
}

/// The equilibria whose coordinates occur in its region or its function.
fn coordinates_of(model: &Model, atom: &Global) -> Vec<usize> {
    let mut exprs: Vec<Expr> =
        region_of(model, atom).map_or_else(Vec::new, |region| region.walls.into_iter().map(|wall| wall.0).collect());
    if let Global::Lyapunov(_, function) = atom {
        exprs.push(function.clone());
    }
    exprs.extend(atom.in_the_limit().into_iter().flatten().map(|(expr, _)| expr));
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
fn follow_solutions(model: &Model, values: &Values, atom: &Global, target: Option<&[f64]>) -> (Behaviour, usize) {
    let Some(region) = region_of(model, atom).filter(|_| model.is_autonomous()) else { return (Behaviour::Unknown, 0) };
    let mut trial = Trial { model, values, atom, region, target: target.map(Vec::from) };
    let Some(forwards) = Follower::new(model, values) else { return (Behaviour::Unknown, 0) };
    let fails = |solution| Behaviour::Fails { disproof: None, solution: Some(Box::new(solution)) };
    let (starts, mut endings) = (trial.starts(), Vec::new());
    let (mut settled, mut unsettled) = (0, 0);
    for start in &starts {
        let ending = forwards.scout(start);
        match trial.agrees(&ending) {
            Some(true) => settled += 1,
            Some(false) if let Some(solution) = forwards.breaking(&mut trial, start) => {
                return (fails(solution), unsettled);
            }
            _ if unsettled + 1 == MAX_UNSETTLED => break,
            _ => unsettled += 1,
        }
        endings.push(ending);
    }
    if let Global::NoCycles(_) = atom
        && let Some(solution) = repelling_cycle(&mut trial, &starts, &endings)
    {
        return (fails(solution), unsettled);
    }
    // Each member of a continuum may be positive, and yet they have no common lower bound.
    let is_borne_out = settled > unsettled && !(*atom == Global::Persistent && shows_continuum(&endings));
    (if is_borne_out { Behaviour::Unrefuted { starts: settled } } else { Behaviour::Unknown }, unsettled)
}

/// A cycle that repels within a face attracts when time runs backwards. It is sought from beside each limit, which it
/// may surround, and from the first starts on each face.
fn repelling_cycle(trial: &mut Trial, starts: &[Vec<Rat>], endings: &[Ending]) -> Option<BreakingSolution> {
    let mut reversed = trial.model.clone();
    reversed.claims.clear();
    reversed.rates = trial.model.rates.iter().map(|rate| -rate).collect();
    let backwards = Follower::new(&reversed, trial.values)?;
    let beside_limit = |(start, ending): (&Vec<Rat>, &Ending)| {
        let Fate::Equilibrium { point, .. } = &ending.fate else { return None };
        let beside = |(i, &value): (usize, &f64)| match value {
            0.0 if is_population(trial.model, Var::at(i)) => Rat::ZERO,
            0.0 => &start[i] / Rat::from(100),
            _ => rounded(1.01 * value, 3),
        };
        Some(point.iter().enumerate().map(beside).collect::<Vec<Rat>>())
    };
    let face = |start: &[Rat]| start.iter().map(Rat::is_zero).collect::<Vec<bool>>();
    let mut tried: Vec<Vec<Rat>> = Vec::new();
    for start in starts.iter().zip(endings).filter_map(beside_limit).chain(starts.iter().cloned()) {
        let on_same_face = tried.iter().filter(|other| face(other) == face(&start)).count();
        // Beyond the plane, few cycles repel in every direction.
        let most = match start.iter().filter(|value| !value.is_zero()).count() {
            0 | 1 => 0,
            2 => BACKWARD_STARTS,
            _ => 2,
        };
        if on_same_face < most && !tried.contains(&start) {
            if trial.agrees(&backwards.scout(&start)) == Some(false)
                && let Some(solution) = backwards.breaking(trial, &start)
            {
                return Some(BreakingSolution { is_backwards: true, ..solution });
            }
            tried.push(start);
        }
    }
    None
}

/// Whether solutions end on different equilibria or closed orbits, none of which attracts by itself.
fn shows_continuum(endings: &[Ending]) -> bool {
    let is_neutral = |fate: &&Fate| {
        matches!(fate, Fate::Equilibrium { hyperbolic: false, .. } | Fate::Cycle { attracting: false, .. })
    };
    let mut lows =
        endings.iter().map(|ending| &ending.fate).filter(is_neutral).filter_map(|fate| Some(fate.ranges()?[0]));
    lows.next().is_some_and(|first| {
        lows.any(|low| low.iter().zip(first).any(|(a, b)| (a - b).abs() > APART * a.abs().max(b.abs())))
    })
}

/// Follows a model's solutions at given values.
struct Follower<'a> {
    values: &'a Values,
    flow: VectorField,
    fates: Fates<'a>,
}

impl<'a> Follower<'a> {
    fn new(model: &'a Model, values: &'a Values) -> Option<Follower<'a>> {
        Some(Follower { values, flow: VectorField::new(model, values, &[]).ok()?, fates: Fates::new(model) })
    }

    fn scout(&self, start: &[Rat]) -> Ending {
        let point: Vec<f64> = start.iter().map(number::to_f64).collect();
        FateSearch::new(&self.flow.system, &[], &point, SCOUTING).follow(0.0, &point)
    }

    /// The solution from this start, if it breaks the statement when it is followed closely.
    fn breaking(&self, trial: &mut Trial, start: &[Rat]) -> Option<BreakingSolution> {
        let from = self.values.with(&trial.model.states().zip(start.iter().cloned()).collect::<Vec<_>>());
        let ending = self.fates.confirmed(&from).ok().filter(|ending| trial.agrees(ending) == Some(false))?;
        let leaves_domain = trial.strays(&ending.visited);
        Some(BreakingSolution { start: start.to_vec(), ending, leaves_domain, is_backwards: false })
    }
}
