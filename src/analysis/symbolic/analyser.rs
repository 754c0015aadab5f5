//! The whole analysis in symbols, part by part, each within its own budget.

use super::domain;
use super::equilibria::exceptions::{exception, is_covered};
use super::equilibria::faces::{self, Face};
use super::equilibria::family::family;
use super::equilibria::solution::{self, FaceSolution};
use super::equilibria::solve::PartialSolution;
use super::equilibria::totals::{Conserved, with_totals};
use super::field::FunctionField;
use super::results::{Abbreviation, Exception, FaceStates, Family, NamedTotal, NoStability, Omission, Roots, Symbolic};
use super::signs::{SignContext, SignProver};
use super::stability::verdict::stability;
use super::stability::{jacobian, spectrum};
use super::writing::Simplifier;
use crate::algebra::{Expr, Frac, Function, Signs, Var, budget};
use crate::formula::Formula;
use crate::model::{Model, NamedEquilibrium, Notation, Role};

/// A formula with more characters than this is of no use to a reader.
pub const MAX_FORMULA: usize = 400;
/// Equilibria are not sought in symbols for more states than this.
pub const MAX_STATES: usize = 50;
/// Nor is the Jacobian written for more than this.
const MAX_JACOBIAN: usize = 12;
/// Or if more of its entries than this are not zero.
const MAX_ENTRIES: usize = 50;
const PART_WORK: u64 = 8_000_000;
const TOTAL_WORK: u64 = 40_000_000;

/// The tools of one analysis.
pub struct Analyser<'a> {
    pub simplifier: &'a Simplifier<'a>,
    pub context: SignContext<'a>,
    pub totals: &'a [Conserved],
}

/// What the faces hold.
#[derive(Default)]
pub struct SolvedFaces<'a> {
    pub branches: Vec<(String, FaceSolution<'a>)>,
    pub special: Vec<(Face, PartialSolution)>,
    pub complete: bool,
    pub left_out: Vec<Omission>,
}

/// Runs a job with the tools for this model.
pub fn with_analyser<T>(model: &Model, prover: &dyn SignProver, job: impl FnOnce(&Analyser) -> T) -> T {
    let (model, totals) =
        if model.dimension() <= MAX_STATES { with_totals(model) } else { (model.clone(), Vec::new()) };
    let field = FunctionField::new(&model);
    let simplifier = Simplifier::new(&field);
    job(&Analyser { simplifier: &simplifier, context: SignContext::new(&field, prover), totals: &totals })
}

pub fn analyse(model: &Model, prover: &dyn SignProver) -> Symbolic {
    with_analyser(model, prover, |analyser| {
        let names = analyser.simplifier.take_names();
        let mut result =
            Symbolic { names, domain: domain::domain(analyser.simplifier, &analyser.context), ..Symbolic::default() };
        let size = model.dimension();
        if size > MAX_STATES {
            result.left_out.push(Omission::TooManyStates(size));
        } else if budget::limited(TOTAL_WORK, || analyser.fill(&mut result)).is_none() {
            result.solved = false;
            result.left_out.push(Omission::Rest);
        }
        result
    })
}

impl<'a> Analyser<'a> {
    fn fill(&self, result: &mut Symbolic) {
        let (simplifier, model) = (self.simplifier, self.simplifier.field.model);
        result.totals = self.totals.iter().map(|total| self.total(total)).collect();
        let general =
            (model.dimension() <= MAX_JACOBIAN).then(|| budget::limited(PART_WORK, || jacobian::general(simplifier)));
        let is_readable = |rows: &Vec<Vec<Formula>>| {
            let entries = || rows.iter().flatten().filter(|entry| !entry.is_zero());
            entries().count() <= MAX_ENTRIES && entries().all(|entry| entry.length() <= MAX_FORMULA)
        };
        result.jacobian = general.flatten().flatten().filter(is_readable).unwrap_or_default();
        if result.jacobian.is_empty() {
            result.left_out.push(Omission::GeneralJacobian);
        }
        let found = self.equilibria(&[]);
        (result.solved, result.left_out) =
            (found.complete && result.domain.doubtful.is_empty(), [&result.left_out[..], &found.left_out].concat());
        (result.ratios, result.ratio_values) = self.ratios(&found).into_iter().unzip();
        result.unknown = spectrum::unknown(simplifier);
        let mut written = Vec::new();
        for (name, branch) in &found.branches {
            match budget::limited(PART_WORK, || family(simplifier, branch, name.clone())) {
                Some(family) => {
                    result.equilibria.push(family);
                    written.push(branch);
                }
                None => {
                    result.solved = false;
                    result.left_out.push(Omission::Formulas(name.clone()));
                }
            }
        }
        result.exceptions = self.exceptions(&found.special);
        result
            .equilibria
            .iter_mut()
            .for_each(|family| family.alone &= result.exceptions.iter().all(|one| one.face != family.face));
        let fits = |face: &Face, pattern: &[Signs]| face.iter().zip(pattern).all(|(a, b)| a.meets(*b));
        let faces = || found.branches.iter().map(|(_, branch)| &branch.face).chain(found.special.iter().map(|s| &s.0));
        let unmet = model.equilibria.iter().filter(|named| !faces().any(|face| fits(face, &named.pattern)));
        result.impossible = unmet.filter(|_| result.solved).map(|named| named.name.clone()).collect();
        for (family, branch) in result.equilibria.iter_mut().zip(written) {
            let is_alone = faces().filter(|face| **face == branch.face).count() == 1 && self.totals.is_empty();
            let is_open =
                family.polynomial.as_ref().map_or(!family.equations.is_empty(), |last| last.roots != Roots::One);
            if is_alone && is_open && family.dimension == 0 {
                (family.at_least_one, family.at_most_one) = branch.context.census(&self.context);
            }
            if let Err(why) = self.linearise(branch, family) {
                result.left_out.push(Omission::Stability(family.name.clone(), why));
            }
        }
        if model
            .rates
            .iter()
            .any(|rate| rate.calls(|f| f.jumps() || matches!(f, Function::Abs | Function::Min | Function::Max)))
        {
            result.left_out.push(Omission::Switches);
        }
    }

    /// The user's own reproduction numbers, such as `R0` or `R_c`; failing that, R0 if the file names its infected states.
    fn ratios(&self, found: &SolvedFaces) -> Vec<(Abbreviation, (String, Expr))> {
        let (field, model) = (self.simplifier.field, self.simplifier.field.model);
        let own =
            model.definitions.iter().filter(|named| named.name.starts_with('R') && named.name.chars().count() <= 4);
        let own = own.filter(|named| named.value.vars().iter().all(|&var| model.symbol(var).role == Role::Parameter));
        let mut ratios: Vec<(&str, Expr)> = own.map(|named| (named.name.as_str(), named.value.clone())).collect();
        let infected = &model.infection.infected;
        let is_free = |branch: &&FaceSolution| infected.iter().all(|state| branch.face[state.index()] == Signs::ZERO);
        let free: Vec<&FaceSolution> = found.branches.iter().map(|(_, branch)| branch).filter(is_free).collect();
        let of = |branch: &&FaceSolution| {
            let point: Vec<Expr> = branch.point.iter().map(|value| field.expr(value)).collect();
            let generation = model.next_generation(&point, &[]).ok()?;
            // With a negative entry, the formula is not the spectral radius.
            let is_negative = |entry: &Expr| model.pin(entry, &model.values).eval(|_| f64::NAN) < 0.0;
            generation.dominant_eigenvalue().ok().filter(|_| !generation.k.iter().flatten().any(is_negative))
        };
        if !infected.is_empty()
            && !self.simplifier.is_taken("R0")
            && let [only] = &free.iter().filter_map(of).collect::<Vec<_>>()[..]
        {
            ratios.push(("R0", only.clone()));
        }
        let adopt = |(name, value): &(&str, Expr)| {
            let written = model
                .definitions
                .iter()
                .any(|named| named.name == *name)
                .then(|| Notation::new(model).definition(value));
            Some((self.simplifier.add_ratio(name, &field.frac(value)?, written)?, (name.to_string(), value.clone())))
        };
        ratios.iter().filter_map(|ratio| budget::limited(PART_WORK / 8, || adopt(ratio)).flatten()).collect()
    }

    pub fn total(&self, total: &Conserved) -> NamedTotal {
        let (model, value) = (self.simplifier.field.model, total.sum().to_expr());
        let terms = total.weights.iter().zip(model.states()).filter(|(weight, _)| !weight.is_zero());
        let terms: Vec<Frac> = terms.map(|(weight, state)| Frac::number(weight.clone()) * Frac::var(state)).collect();
        let positive = model.symbol(total.var).signs == Signs::POSITIVE;
        NamedTotal {
            name: model.name(total.var).into(),
            formula: self.simplifier.sum(&terms).formula(),
            positive,
            weights: total.weights.clone(),
            var: total.var,
            value,
        }
    }

    /// The branches on every face without these states, named.
    pub fn equilibria(&self, absent: &[Var]) -> SolvedFaces<'a> {
        let (field, model) = (self.simplifier.field, self.simplifier.field.model);
        let rates =
            model.rates.iter().filter_map(|rate| budget::limited(PART_WORK / 20, || field.frac(rate)).flatten());
        let faces = faces::candidates(field, &rates.collect::<Vec<_>>(), absent);
        let mut found = SolvedFaces { complete: faces.complete, ..SolvedFaces::default() };
        if !faces.complete {
            found.left_out.push(Omission::TooManyFaces);
        }
        let patience = solution::patience();
        for face in &faces.chosen {
            if budget::limited(PART_WORK, || self.on_face(face, &patience, &mut found)).is_none() {
                found.complete = false;
                found.left_out.push(Omission::Face(states_of(model, face)));
            }
        }
        self.name(&mut found);
        found
    }

    /// Adds the branches of one face, without names.
    fn on_face(&self, face: &Face, patience: &budget::Patience, found: &mut SolvedFaces<'a>) {
        let field = self.simplifier.field;
        let Some(start) = solution::equations(field, self.totals, face) else {
            if field.model.rates.iter().all(|rate| !field.is_undefined_on(rate, face)) {
                found.complete = false;
                found.left_out.push(Omission::UndefinedFace(states_of(field.model, face)));
            }
            return;
        };
        let (cases, solved) = solution::cases(field, face, &start, patience);
        if !solved {
            found.left_out.push(Omission::Unsolved(states_of(field.model, face)));
        }
        let (general, special): (Vec<PartialSolution>, Vec<PartialSolution>) =
            cases.into_iter().partition(|case| case.constraints.is_empty());
        let context = self.context.on_face(face, None);
        let covered = |case: &PartialSolution| {
            budget::limited(PART_WORK / 20, || general.iter().any(|g| is_covered(&context, case, g)))
        };
        found
            .special
            .extend(special.into_iter().filter(|case| covered(case) != Some(true)).map(|case| (face.clone(), case)));
        let alone = general.len() == 1;
        let branches =
            general.into_iter().filter_map(|case| FaceSolution::new(&self.context, self.totals, face, case, alone));
        found.branches.extend(branches.map(|branch| (String::new(), branch)));
    }

    /// A solution takes the user's name if it surely fits that pattern and no earlier one. It gets a number too if the
    /// pattern may hold others, since what is said of it would not be true of them.
    fn name(&self, found: &mut SolvedFaces) {
        let model = self.simplifier.field.model;
        let signs_of = |branch: &FaceSolution| -> Vec<Signs> {
            let sign = |(face, value): (&Signs, &Frac)| {
                if *face == Signs::ANY { branch.context.evident(value) } else { *face }
            };
            branch.face.iter().zip(&branch.point).map(sign).collect()
        };
        let meets =
            |signs: &[Signs], named: &NamedEquilibrium| signs.iter().zip(&named.pattern).all(|(a, b)| a.meets(*b));
        let may_be = |signs: &[Signs], named: &NamedEquilibrium| {
            let earlier = |name: &str| {
                model.equilibria.iter().take_while(|other| other.name != named.name).any(|other| other.name == name)
            };
            meets(signs, named) && !model.name_of_pattern(signs).is_some_and(earlier)
        };
        let all: Vec<Vec<Signs>> = found.branches.iter().map(|(_, branch)| signs_of(branch)).collect();
        for ((name, branch), signs) in found.branches.iter_mut().zip(&all) {
            let first = model.equilibria.iter().find(|named| meets(signs, named));
            let Some(own) = first.filter(|first| model.name_of_pattern(signs) == Some(&first.name)) else {
                *name = self.simplifier.new_name("E", 0);
                continue;
            };
            let is_shared = all.iter().filter(|other| may_be(other, own)).count() > 1
                || found.special.iter().any(|(face, _)| *face != branch.face && may_be(face, own))
                || !found.complete && own.pattern.contains(&Signs::NON_NEGATIVE);
            *name = if is_shared { self.simplifier.new_name(&format!("{}_", own.name), 1) } else { own.name.clone() };
        }
    }

    /// Cases with the same constraints on one face are told as one, by the largest.
    pub fn exceptions(&self, special: &[(Face, PartialSolution)]) -> Vec<Exception> {
        let mut all: Vec<Exception> = Vec::new();
        for (face, case) in special {
            let context = self.context.on_face(face, Some(self.context.samples().to_vec()));
            let Some(next) = exception(self.simplifier, &context, face, case) else { continue };
            match all.iter_mut().find(|other| other.conditions == next.conditions && other.face == next.face) {
                Some(other) if other.dimension.is_none() => {}
                Some(other)
                    if next.dimension.is_none()
                        || (next.dimension, next.certain) > (other.dimension, other.certain) =>
                {
                    (other.dimension, other.certain, other.point) = (next.dimension, next.certain, next.point);
                }
                Some(_) => {}
                None => all.push(next),
            }
        }
        all
    }

    fn linearise(&self, branch: &FaceSolution<'a>, family: &mut Family) -> Result<(), NoStability> {
        let job = || {
            let linear = jacobian::linearise(self.simplifier, self.totals, branch)
                .map_err(|part| NoStability::Undefined(Notation::expanded(self.simplifier.field.model).expr(&part)))?;
            stability(self.simplifier, branch, &linear).map_err(NoStability::LargeBlock)
        };
        family.stability = Some(budget::limited(PART_WORK, job).ok_or(NoStability::Budget)??);
        Ok(())
    }
}

fn states_of(model: &Model, face: &[Signs]) -> FaceStates {
    let names = |absent: bool| {
        let states = model.states().filter(|state| (face[state.index()] == Signs::ZERO) == absent);
        states.map(|state| model.name(state).into()).collect()
    };
    FaceStates { absent: names(true), present: names(false) }
}
