//! From the cases of one face to families of equilibria, each with the conditions for it to exist.

use super::descartes::{self, Counted};
use super::faces::Face;
use super::solve::{Origin, PartialSolution, Solver, last_equation};
use super::totals::Conserved;
use crate::algebra::budget::Patience;
use crate::algebra::{Expr, Frac, Poly, Signs, Var, budget};
use crate::analysis::symbolic::field::{FunctionField, assumed, requirements};
use crate::analysis::symbolic::signs::{SamplePoint, SignContext, Test, tape};
use crate::model::Prop;
use crate::numeric::bracketed_root;

const SOLVE_WORK: u64 = 3_000_000;
const RETRY_WORK: u64 = 200_000;
const MAX_RETRIED_STATES: usize = 6;
/// The scan for the roots of a sample. It only chooses what the prover is asked, so it may miss some.
const SCAN_STEPS: u32 = 80;
const SCAN_PRECISION: f64 = 1e-14;
/// The terms that are evaluated at each step of the scans, over all the samples.
const SCANNED_TERMS: usize = 30_000;

/// A finished case without constraints, and what is known of it.
pub struct FaceSolution<'a> {
    pub face: Face,
    pub case: PartialSolution,
    /// Each state in the parameters and the unknowns that are left.
    pub point: Vec<Frac>,
    pub counted: Option<Counted>,
    pub conditions: Vec<Test>,
    /// Whether its face has no other solution in general.
    pub alone: bool,
    /// Speaks of the equilibria of this branch.
    pub context: SignContext<'a>,
}

/// The equations on a face, or `None` if one is undefined all over it.
pub fn equations(field: &FunctionField, totals: &[Conserved], face: &Face) -> Option<PartialSolution> {
    let model = field.model;
    let mut case = PartialSolution::default();
    for state in model.states().filter(|state| face[state.index()] != Signs::ZERO) {
        case.unknowns.insert(state);
        case = case.guarded(Frac::var(state), face[state.index()], Origin::State(state));
    }
    let on_face = |expr: &Expr| field.frac(&field.on_face(expr, face).ok()?);
    for (state, rate) in model.rates.iter().enumerate() {
        let rate = on_face(rate)?;
        let total = totals.iter().find(|total| total.leader() == state);
        case.equations.push(match total {
            Some(total) => on_face(&total.sum().to_expr())? - Frac::var(total.var),
            None => rate,
        });
    }
    for (expr, signs, _) in requirements(&model.rates) {
        let value = on_face(&expr)?;
        if !field.signs(&value, face).within(signs) {
            case = case.guarded(value, signs, Origin::Needed);
        }
    }
    for (expr, signs) in assumed(model) {
        case.guards.extend(field.frac(&expr).map(|value| super::solve::SideCondition {
            value,
            signs,
            origin: Origin::Given,
        }));
    }
    Some(case)
}

/// For the faces of one model, which are most often alike in how hard they are.
pub fn patience() -> Patience {
    Patience::new(SOLVE_WORK, 2 * RETRY_WORK)
}

/// The cases of a face. Where there is no closed form, each state is tried as the last unknown, for the simplest
/// answer; where all that is too much work, the equations are handed back as they are, with `false`.
pub fn cases(
    field: &FunctionField,
    face: &Face,
    start: &PartialSolution,
    patience: &Patience,
) -> (Vec<PartialSolution>, bool) {
    let solve = |last, thorough| Solver { field, face, last, thorough }.solve(start.clone());
    let attempt = |work, last, thorough| budget::limited(work, || solve(last, thorough));
    let mut found = Vec::from_iter(patience.attempt(SOLVE_WORK, || Some(solve(None, true))));
    let closed = |cases: &Vec<PartialSolution>| {
        cases.iter().all(|case| case.equations.is_empty() && case.constraints.is_empty())
    };
    if !found.iter().any(closed) && (2..=MAX_RETRIED_STATES).contains(&start.unknowns.len()) {
        found.extend(start.unknowns.iter().filter_map(|&last| attempt(RETRY_WORK, Some(last), true)));
    }
    let best = found.into_iter().min_by_key(|cases| difficulty(field, face, cases));
    let unsolved =
        || Solver { field, face, last: None, thorough: false }.simplified(start.clone()).into_iter().collect();
    best.or_else(|| attempt(RETRY_WORK, None, false)).map_or_else(|| (unsolved(), false), |cases| (cases, true))
}

fn difficulty(
    field: &FunctionField,
    face: &Face,
    cases: &[PartialSolution],
) -> (usize, usize, u32, usize, usize, usize) {
    let (general, special): (Vec<&PartialSolution>, Vec<&PartialSolution>) =
        cases.iter().partition(|case| case.constraints.is_empty());
    let left = || general.iter().flat_map(|case| &case.equations).flat_map(Frac::factors).map(|factor| &factor.0);
    let degree = |poly: &Poly| field.states_in(poly).iter().map(|&var| poly.degree(var)).sum::<u32>();
    let deepest = general.iter().map(|case| case.equations.len()).max().unwrap_or(0);
    let steps = general.iter().flat_map(|case| &case.steps).map(|step| step.1.size());
    let abandoned = special.iter().filter(|case| case.abandoned).count();
    let guards = general.iter().flat_map(|case| &case.guards).filter(|guard| guard.origin != Origin::Case);
    let open =
        guards.filter(|guard| field.has_states(&guard.value) && !field.signs(&guard.value, face).within(guard.signs));
    (
        deepest,
        abandoned,
        left().map(degree).sum(),
        special.len(),
        open.count(),
        left().map(Poly::size).chain(steps).sum(),
    )
}

impl<'a> FaceSolution<'a> {
    /// How much longer a form counts for having had the solution put in. Without a closed form, that only trades one
    /// unknown for another.
    pub fn price_of(&self, form: &Frac) -> f64 {
        if self.case.equations.is_empty() || !self.context.field.has_states(form) { 1.0 } else { 1.6 }
    }

    /// `None` if it is shown never to lie in the domain. `alone` says that the face has no other case.
    pub fn new(
        base: &SignContext<'a>,
        totals: &[Conserved],
        face: &Face,
        case: PartialSolution,
        alone: bool,
    ) -> Option<FaceSolution<'a>> {
        let field = base.field;
        let resolved = |state: Var| match face[state.index()] {
            Signs::ZERO => Some(Frac::default()),
            _ => case.resolve(field, &Frac::var(state)),
        };
        let point: Vec<Frac> = field.model.states().map(resolved).collect::<Option<_>>()?;
        let needed = case.guards.iter().filter(|guard| matches!(guard.origin, Origin::State(_) | Origin::Needed));
        let mut tests: Vec<Test> =
            needed.map(|guard| Test { value: guard.value.clone(), signs: guard.signs }).collect();
        let below = tests.iter().map(|test| &test.value).flat_map(Frac::factors).filter(|factor| factor.1 < 0);
        let below: Vec<Test> = below.map(|(f, _)| Test { value: Frac::unsplit(f), signs: Signs::NON_ZERO }).collect();
        tests.extend(below);
        tests.retain(|test| test.signs != Signs::ANY);

        let mut context = base.on_face(face, solutions(base, face, &case, &point));
        let counted = last_equation(&case).filter(|(var, poly)| !field.hides(poly, *var));
        let counted = counted
            .map(|(var, poly)| descartes::count(&base.on_face(face, Some(base.samples().to_vec())), &case, var, poly));
        let mut kept = Vec::new();
        if let Some(counted) = &counted {
            let general = base.on_face(face, Some(base.samples().to_vec()));
            tests = counted.restated(&general, tests)?;
            let (of_root, of_parameters): (Vec<Test>, _) =
                tests.into_iter().partition(|test| field.has_states(&test.value));
            kept = general.fewest(&of_parameters)?;
            (context, tests) = (context.assuming(&kept), of_root);
        }
        let mut solved = context.clone();
        case.equations.iter().for_each(|equation| solved.suppose(&field.expr(equation), Signs::ZERO));
        let of_point = solved.fewest(&tests)?;
        kept.extend(of_point.iter().cloned());

        let zero = |value: &Frac| Prop::sign(field.expr(value), Signs::ZERO);
        let mut own: Vec<Prop> = totals.iter().map(|total| zero(&(total.sum() - Frac::var(total.var)))).collect();
        if !alone {
            own.extend(field.model.states().zip(&point).map(|(state, value)| zero(&(Frac::var(state) - value))));
            own.extend(case.equations.iter().map(zero));
        }
        let context = context.assuming(&of_point).at_equilibrium(own);
        Some(FaceSolution { face: face.clone(), case, point, counted, conditions: kept, alone, context })
    }
}

/// The samples with their states moved to each solution of the case.
fn solutions(base: &SignContext, face: &Face, case: &PartialSolution, point: &[Frac]) -> Option<Vec<SamplePoint>> {
    let field = base.field;
    let coordinates = tape(field.model, &point.iter().map(|value| field.expr(value)).collect::<Vec<_>>());
    let mut samples = base.samples().to_vec();
    if !case.equations.is_empty() {
        let (var, poly) = last_equation(case)?;
        let plain = !field.hides(poly, var);
        let parts = if plain { poly.coefficients(var) } else { vec![poly.clone()] };
        let parts = tape(field.model, &parts.iter().map(|part| field.expr(&Frac::unsplit(part))).collect::<Vec<_>>());
        let roots = |sample: &SamplePoint| {
            let (coefficients, mut moved) = (parts.values(sample), sample.clone());
            let sizes = if plain { root_sizes(&coefficients) } else { around(sample[var.index()]) };
            let value = |x: f64| match plain {
                true => coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c),
                false => {
                    moved[var.index()] = x;
                    parts.values(&moved)[0]
                }
            };
            let at = |root: f64| [&sample[..var.index()], &[root], &sample[var.index() + 1..]].concat();
            sign_changes(value, sizes, face[var.index()].meets(Signs::NEGATIVE))
                .into_iter()
                .map(at)
                .collect::<Vec<SamplePoint>>()
        };
        let most = if plain { samples.len() } else { SCANNED_TERMS.div_ceil(poly.size()) };
        samples = samples.iter().take(most).flat_map(roots).collect();
    }
    for sample in &mut samples {
        let values = coordinates.values(sample);
        sample[..values.len()].copy_from_slice(&values);
    }
    Some(samples)
}

/// The logarithms of sizes between which every root but zero lies, by Fujiwara's bound.
fn root_sizes(coefficients: &[f64]) -> [f64; 2] {
    let terms: Vec<(f64, f64)> = coefficients
        .iter()
        .zip(0..)
        .filter(|(c, _)| **c != 0.0)
        .map(|(c, k)| (f64::from(k), libm::log(c.abs())))
        .collect();
    let balance = |a: &(f64, f64), b: &(f64, f64)| (a.1 - b.1) / (b.0 - a.0);
    let least = terms.iter().skip(1).map(|term| balance(&terms[0], term)).fold(f64::INFINITY, f64::min);
    let most =
        terms.iter().rev().skip(1).map(|term| balance(term, &terms[terms.len() - 1])).fold(f64::NEG_INFINITY, f64::max);
    [least - 1.0, most + 1.0]
}

/// Seven decades to each side of a value, as logarithms.
fn around(value: f64) -> [f64; 2] {
    [-16.0, 16.0].map(|reach| libm::log(value.abs()) + reach)
}

/// The roots that a scan between these logarithms of their size brackets.
fn sign_changes(mut value: impl FnMut(f64) -> f64, [low, high]: [f64; 2], negative_too: bool) -> Vec<f64> {
    let mut roots = Vec::new();
    for side in [1.0, -1.0].into_iter().take(1 + usize::from(negative_too)) {
        let sizes = (0..=SCAN_STEPS).map(|k| libm::exp(low + (high - low) * f64::from(k) / f64::from(SCAN_STEPS)));
        let grid: Vec<(f64, f64)> = sizes.map(|size| (side * size, value(side * size))).collect();
        let brackets =
            grid.windows(2).filter(|pair| pair[0].1 < 0.0 && pair[1].1 >= 0.0 || pair[0].1 > 0.0 && pair[1].1 <= 0.0);
        roots.extend(brackets.filter_map(|pair| bracketed_root(&mut value, [pair[0].0, pair[1].0], SCAN_PRECISION)));
    }
    roots
}
