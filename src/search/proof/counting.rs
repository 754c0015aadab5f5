//! Tactics for sets that the facts want large: bounding their sizes, and naming members.

use super::ProofSearch;
use super::equations::{equations, linear_readings};
use super::path::{PartialProof, Task};
use crate::algebra::{Expr, Frac, Poly, Signs, Sort, Var, budget};
use crate::checker::proof::{Case, Elimination, SolutionSet, Step};

const MAX_PLANS: usize = 8;

/// A member of a set, with its equations solved as far as they are linear.
pub struct Plan {
    pub case: Case,
    solving: Vec<(Poly, Var)>,
    pub point: Vec<Frac>,
    /// The member's variables that its coordinates still depend on.
    pub free: Vec<Var>,
    /// The equation that the one free variable satisfies.
    pub equation: Option<Frac>,
}

impl Plan {
    pub fn elimination(&self) -> Elimination {
        let remaining = self.equation.clone().zip(self.free.first().copied());
        Elimination { solving: self.solving.clone(), remaining, within: None }
    }
}

/// Ways of solving a member's equations, until one is good enough. A call such as `exp(x)` is solved for only
/// when that makes it constant.
pub fn plans(outer: &Case, set: &SolutionSet, is_enough: impl Fn(&Plan) -> bool) -> Vec<Plan> {
    let is_new = |var: Var| var >= outer.next_var();
    let (start, point) = outer.with_member(set);
    let (mut stack, mut plans) = (vec![(start, Vec::new())], Vec::<Plan>::new());
    let mut visited = Vec::new();
    while let Some((case, solving)) = stack.pop().filter(|_| plans.len() < MAX_PLANS) {
        let mut options = Vec::new();
        for equation in equations(&case).into_iter().filter(|_| !case.is_contradictory()) {
            let calls = || case.applications().iter().filter(|(_, named)| is_new(*named));
            let is_operand = |var: Var| {
                calls()
                    .flat_map(|(call, _)| call.node().children())
                    .any(|operand| case.value(operand).is_some_and(|value| value.uses(var)))
            };
            let is_circular = |var: Var| {
                calls().any(|(_, named)| {
                    if *named == var {
                        equation.vars().filter(|&other| is_new(other)).count() > 1
                    } else {
                        equation.uses(*named) && is_operand(var)
                    }
                })
            };
            let solvable = linear_readings(&equation, |var| is_new(var) && !is_circular(var))
                .into_iter()
                .filter(|reading| reading.can_be_solved(&case));
            options.extend(
                solvable.map(|reading| (reading.slope.size() * 4 + equation.size(), equation.clone(), reading.var)),
            );
        }
        options.order_by_key(|option| std::cmp::Reverse(option.0));
        if !options.is_empty() {
            // Only the best option is expanded until it is known to lead nowhere.
            for (_, equation, var) in options.into_iter().rev().take(3).rev() {
                let mut solved: Vec<Var> = solving.iter().map(|(_, var)| *var).chain([var]).collect();
                solved.order();
                let step = Step::Solve { equation: equation.clone(), var };
                if visited.contains(&(solved.clone(), equation.clone())) {
                    continue;
                }
                visited.push((solved, equation.clone()));
                let next = budget::limited(300_000, || case.clone().apply(&step).ok()?.pop()).flatten();
                stack.extend(next.map(|next| (next, [&solving[..], &[(equation, var)]].concat())));
            }
            continue;
        }
        let point: Vec<Frac> = point.iter().map(|coordinate| case.value(coordinate).unwrap_or_default()).collect();
        let mut free: Vec<Var> =
            point.iter().flat_map(Frac::vars).filter(|&var| is_new(var) && !case.is_contradictory()).collect();
        free.order();
        free.dedup();
        let is_univariate = |fact: &Frac| {
            free.len() == 1 && fact.vars().into_iter().filter(|&var| is_new(var)).eq(free.iter().copied())
        };
        let equation =
            case.facts().find(|(fact, signs)| *signs == Signs::ZERO && is_univariate(fact)).map(|(fact, _)| fact);
        plans.push(Plan { case, solving, point, free, equation });
        if plans.last().is_some_and(&is_enough) {
            break;
        }
    }
    plans
}

pub fn size(case: &Case, set: usize) -> Frac {
    case.value(&Expr::var(case.sets()[set].size)).unwrap_or_default()
}

/// Whether a fact constrains the size of a set.
pub fn is_constrained(case: &Case, set: usize) -> bool {
    let var = case.sets()[set].size;
    size(case, set) != Frac::var(var)
        || case.var_signs(var) != Signs::NON_NEGATIVE
        || case.facts().any(|(fact, _)| fact.uses(var))
}

/// Whether the facts could need the set to be large.
fn may_be_large(case: &Case, set: usize) -> bool {
    is_constrained(case, set) && case.signs(&size(case, set)) != Signs::ZERO
}

impl ProofSearch<'_> {
    pub fn bound_sets(&mut self, path: &mut PartialProof) -> bool {
        let Some(index) =
            (0..path.case.sets().len()).find(|&set| may_be_large(&path.case, set) && path.first_time(Task::Bound(set)))
        else {
            return false;
        };
        let set = path.case.sets()[index].clone();
        let most = |case: &Case, plan: &Plan| case.most_members(&set, &plan.elimination()).ok();
        let plans = budget::limited(self.work / 4, || {
            plans(&path.case, &set, |plan| {
                most(&path.case, plan).is_some_and(|most| most <= 1 || plan.solving.len() > 1 && most > 3)
            })
        });
        let scored = plans.iter().flatten().filter_map(|plan| Some((most(&path.case, plan)?, plan)));
        let Some((most, plan)) = scored.min_by_key(|(most, _)| *most) else { return true };
        let bound = Step::Bound { set: index, by: plan.elimination() };
        let suffices = path.outcomes(&bound).is_some_and(|cases| cases.iter().all(Case::is_contradictory));
        if let Some((equation, z)) = plan.elimination().remaining.filter(|_| most > 1 && !suffices) {
            for coefficient in equation.numerator().coefficients(z) {
                self.settle_sign(path, &Frac::from(&coefficient));
            }
        }
        path.take(bound);
        true
    }

    /// The split that names one member of a set, or two if the facts allow or demand more than one.
    pub fn members_to_name(&mut self, path: &mut PartialProof) -> Option<Step> {
        let case = &path.case;
        let mut options = Vec::new();
        for set in (0..case.sets().len()).filter(|&set| may_be_large(case, set)) {
            let (size, var) = (size(case, set), case.sets()[set].size);
            let excess = case.signs(&(&size - Frac::number(1)));
            let wants_more = |(fact, signs): &(Frac, Signs)| {
                let slope = linear_readings(&fact.numerator(), |other| other == var)
                    .pop()
                    .map(|reading| case.signs(&reading.slope));
                slope.is_some_and(|slope| (slope * *signs).meets(Signs::POSITIVE) || *signs == Signs::ZERO)
                    && (*fact != &size - Frac::number(1) || !signs.meets(Signs::ZERO))
            };
            if excess.meets(Signs::POSITIVE)
                && (excess == Signs::POSITIVE || case.facts().any(|fact| wants_more(&fact)))
            {
                options.push((set, 2));
            }
            let in_sum = case.facts().any(|(fact, _)| fact.uses(var) && fact.vars().len() > 1 && fact.vars().len() < 4);
            if (case.signs(&size) == Signs::POSITIVE || excess == Signs::NEGATIVE || in_sum)
                && excess != Signs::POSITIVE
            {
                options.push((set, 1));
            }
        }
        let (set, members) = options.into_iter().find(|&(set, members)| path.first_time(Task::Count(set, members)))?;
        Some(Step::Count { set, members })
    }
}
