//! Tactics for sets: bounding their sizes, naming members, and finding a member of one that is said to be empty.

use super::Search;
use super::equations::{equations, linear_readings};
use super::path::{Failure, Outcome, Path, Task, is_strict, side};
use crate::algebra::{Expr, Frac, Poly, Signs, Var, budget};
use crate::claims::checker::proof::{Case, Set, Step};
use crate::model::Role;

const MAX_PLANS: usize = 8;

/// A member of a set, with its equations solved as far as they are linear.
struct Plan {
    case: Case,
    solving: Vec<(Poly, Var)>,
    point: Vec<Frac>,
    /// The member's variables that its coordinates still depend on.
    free: Vec<Var>,
    /// The equation that the one free variable satisfies.
    equation: Option<Frac>,
}

fn plans(outer: &Case, set: &Set) -> Vec<Plan> {
    let is_new = |var: Var| var >= outer.next_var();
    let (start, point) = outer.with_member(set);
    let (mut stack, mut plans) = (vec![(start, Vec::new())], Vec::<Plan>::new());
    let mut visited = Vec::new();
    while let Some((case, solving)) = stack.pop().filter(|_| plans.len() < MAX_PLANS) {
        let mut options = Vec::new();
        for equation in equations(&case).into_iter().filter(|_| !case.is_contradictory()) {
            let solvable =
                linear_readings(&equation, is_new).into_iter().filter(|reading| reading.can_be_solved(&case));
            options.extend(
                solvable.map(|reading| (reading.slope.size() * 4 + equation.size(), equation.clone(), reading.var)),
            );
        }
        options.sort_by_key(|option| std::cmp::Reverse(option.0));
        if !options.is_empty() {
            // Only the best option is expanded until it is known to lead nowhere.
            for (_, equation, var) in options.into_iter().rev().take(3).rev() {
                let mut solved: Vec<Var> = solving.iter().map(|(_, var)| *var).chain([var]).collect();
                solved.sort();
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
        free.sort();
        free.dedup();
        let is_univariate = |fact: &Frac| {
            free.len() == 1 && fact.vars().into_iter().filter(|&var| is_new(var)).eq(free.iter().copied())
        };
        let equation =
            case.facts().find(|(fact, signs)| *signs == Signs::ZERO && is_univariate(fact)).map(|(fact, _)| fact);
        let settled = free.is_empty() || equation.is_some() && solving.len() > 1;
        plans.push(Plan { case, solving, point, free, equation });
        if settled {
            break;
        }
    }
    plans
}

fn size(case: &Case, set: usize) -> Frac {
    case.value(&Expr::var(case.sets()[set].size)).unwrap_or_default()
}

/// Whether a fact constrains the size of a set.
fn is_constrained(case: &Case, set: usize) -> bool {
    let var = case.sets()[set].size;
    size(case, set) != Frac::var(var)
        || case.var_signs(var) != Signs::NON_NEGATIVE
        || case.facts().any(|(fact, _)| fact.uses(var))
}

/// Whether the facts could need the set to be large.
fn may_be_large(case: &Case, set: usize) -> bool {
    is_constrained(case, set) && case.signs(&size(case, set)) != Signs::ZERO
}

impl Search<'_> {
    pub fn bound_sets(&mut self, path: &mut Path) -> bool {
        // Hypotheses that are still alternatives may give the signs of the coefficients.
        if path.case.choices().len() > path.skipped.len() {
            return false;
        }
        let Some(index) =
            (0..path.case.sets().len()).find(|&set| may_be_large(&path.case, set) && path.first_time(Task::Bound(set)))
        else {
            return false;
        };
        let set = path.case.sets()[index].clone();
        let best = budget::limited(self.work / 4, || {
            let bounds = plans(&path.case, &set).into_iter().filter_map(|plan| {
                let remaining = plan.equation.zip(plan.free.first().copied());
                Some((path.case.most_members(&set, &plan.solving, remaining.as_ref()).ok()?, plan.solving, remaining))
            });
            bounds.min_by_key(|bound| bound.0)
        });
        if let Some((_, solving, remaining)) = best.flatten() {
            path.take(Step::Bound { set: index, solving, remaining });
        }
        true
    }

    /// The split that names one member of a set, or two if the facts allow or demand more than one.
    pub fn members_to_name(&mut self, path: &mut Path) -> Option<Step> {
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

    pub fn set_to_exhibit(&mut self, path: &mut Path) -> Option<usize> {
        (0..path.case.sets().len()).find(|&set| size(&path.case, set).is_zero() && path.first_time(Task::Exhibit(set)))
    }

    /// Uses the fact that a set is empty, by offering it points. Where none comes to mind, goes on without.
    pub fn exhibit(&mut self, mut path: Path, index: usize) -> Outcome {
        let set = path.case.sets()[index].clone();
        if set.bound.is_empty() {
            path.take(Step::Try { set: index, point: vec![] });
            return self.close(path);
        }
        let mut plans = budget::limited(self.work / 4, || plans(&path.case, &set)).unwrap_or_default();
        plans.retain(|plan| !plan.case.is_contradictory());
        plans.sort_by_key(|plan| (plan.free.len(), plan.equation.as_ref().map_or(usize::MAX, Frac::size)));
        let Some(plan) = plans.first() else { return self.close(path) };
        if let Some(step) = obstacle(&path.case, plan) {
            path.done.remove(&Task::Exhibit(index));
            return self.branch(path, step);
        }
        let at = |z: Var, value: &Frac| {
            plan.point.iter().map(|coordinate| coordinate.substitute(z, value)).collect::<Option<Vec<Frac>>>()
        };
        match (&plan.free[..], &plan.equation) {
            ([], _) => _ = path.take(Step::Try { set: index, point: plan.point.clone() }),
            (&[z], Some(equation)) => {
                let is_root = |value: &Frac| {
                    equation.substitute(z, value).is_some_and(|rest| path.case.signs(&rest) == Signs::ZERO)
                };
                match self.named_values(&path.case).into_iter().find(is_root).and_then(|root| at(z, &root)) {
                    Some(point) => _ = path.take(Step::Try { set: index, point }),
                    None => return self.exhibit_root(path, index, plan, z, equation),
                }
            }
            _ => {
                for point in self.namesakes(&path.case, &set) {
                    path.take(Step::Try { set: index, point });
                }
            }
        }
        self.close(path)
    }

    /// Finds a member by the intermediate value theorem, between the tightest linear bounds on it.
    fn exhibit_root(&mut self, mut path: Path, index: usize, plan: &Plan, z: Var, equation: &Frac) -> Outcome {
        let [low, high] = match tightest_bounds(&path.case, plan, z) {
            Ok(ends) => ends,
            Err(split) => {
                path.done.remove(&Task::Exhibit(index));
                return self.branch(path, split);
            }
        };
        let set = path.case.sets()[index].clone();
        let namesakes = self.namesakes(&path.case, &set);
        let mut ranges = vec![(low, high)];
        for point in namesakes.into_iter().filter(|point| point.len() == 1) {
            ranges.push((Some(point[0].clone()), None));
            path.take(Step::Try { set: index, point });
        }
        self.try_ranges(path, index, plan, z, &equation.numerator(), &ranges)
    }

    fn try_ranges(
        &mut self,
        path: Path,
        index: usize,
        plan: &Plan,
        z: Var,
        poly: &Poly,
        ranges: &[(Option<Frac>, Option<Frac>)],
    ) -> Outcome {
        let Some(((low, high), others)) = ranges.split_first() else { return self.close(path) };
        let at_end = |end: &Option<Frac>, direction: i32| match end {
            Some(end) => Frac::from(poly).substitute(z, end).unwrap_or_default(),
            None => Frac::from(&poly.leading(z)) * Frac::number(direction.pow(poly.degree(z))),
        };
        let ends = [at_end(low, -1), at_end(high, 1)];
        // The checker needs the sign at each end. With neither known, the usual case is settled first.
        let (known, open) =
            if is_strict(path.case.signs(&ends[1])) { (&ends[1], &ends[0]) } else { (&ends[0], &ends[1]) };
        let known_signs = path.case.signs(known);
        if !is_strict(known_signs) {
            return match known_signs.each().last().filter(|first| *first != known_signs) {
                Some(first) => {
                    let split = Step::Split(known.clone(), first);
                    let cases = path.outcomes(&split).ok_or(Failure::Stuck)?;
                    let branch = |case: Case| {
                        let settled = case.is_contradictory() || case.signs(known) == known_signs;
                        self.try_ranges(path.fork(case), index, plan, z, poly, if settled { others } else { ranges })
                    };
                    let branches = cases.into_iter().map(branch).collect::<Result<_, _>>()?;
                    Ok(path.join(split, branches))
                }
                None => self.try_ranges(path, index, plan, z, poly, others),
            };
        }
        let split = Step::Split(open.clone(), -known_signs);
        let Some(Ok([changes, keeps])) = path.outcomes(&split).map(<[Case; 2]>::try_from) else {
            return self.try_ranges(path, index, plan, z, poly, others);
        };
        let mut rooted = path.fork(changes);
        let root = rooted.case.next_var();
        let point = plan
            .point
            .iter()
            .map(|coordinate| coordinate.substitute(z, &Frac::var(root)))
            .collect::<Option<Vec<Frac>>>();
        let polynomial = poly.renamed(|var| if var == z { root } else { var });
        let exhibited = rooted.take(Step::Root { polynomial, low: low.clone(), high: high.clone() })
            && point.is_some_and(|point| rooted.take(Step::Try { set: index, point }));
        match exhibited.then(|| budget::limited(self.work / 3, || self.close(rooted))).flatten() {
            Some(Ok(first)) => {
                let second = self.try_ranges(path.fork(keeps), index, plan, z, poly, others)?;
                Ok(path.join(split, vec![first, second]))
            }
            _ => self.try_ranges(path, index, plan, z, poly, others),
        }
    }

    /// The values of the states, coordinates and members that the case speaks of.
    fn named_values(&self, case: &Case) -> Vec<Frac> {
        let is_candidate = |var: &Var| {
            !matches!(
                self.model.symbols.get(var.index()).map(|symbol| &symbol.role),
                Some(Role::Parameter | Role::Time | Role::Count { .. } | Role::PositiveRoots { .. })
            )
        };
        let occurs = |var: &Var| {
            case.solved().iter().any(|(solved, value)| solved == var || value.uses(*var))
                || case.facts().any(|(fact, _)| fact.uses(*var))
        };
        (0..case.next_var().0)
            .map(Var)
            .filter(is_candidate)
            .filter(occurs)
            .filter_map(|var| case.value(&Expr::var(var)))
            .collect()
    }

    /// The points that a set's own variables suggest: the state that has the same name, or the equilibrium itself.
    fn namesakes(&self, case: &Case, set: &Set) -> Vec<Vec<Frac>> {
        let symbols = || set.bound.iter().map(|var| self.model.symbols.get(var.index())).collect::<Option<Vec<_>>>();
        let mut points: Vec<Vec<Var>> = Vec::new();
        match symbols().as_deref() {
            Some([only]) if only.role == Role::Bound => {
                let state =
                    self.model.states().chain(self.model.parameters()).find(|&var| self.model.name(var) == only.name);
                let used = |var: &Var| case.facts().any(|(fact, _)| fact.uses(*var));
                points.extend(
                    state
                        .map_or_else(|| self.model.states().filter(used).take(2).collect(), |state| vec![state])
                        .into_iter()
                        .map(|var| vec![var]),
                );
            }
            Some(_) => points.push(set.bound.clone()),
            None => {}
        }
        points.iter().filter_map(|point| point.iter().map(|&var| case.value(&Expr::var(var))).collect()).collect()
    }
}

/// A divisor of the plan, or a slope that stopped it, whose vanishing must be treated apart.
fn obstacle(outer: &Case, plan: &Plan) -> Option<Step> {
    let is_new = |var: Var| var >= outer.next_var();
    let divisors = plan
        .point
        .iter()
        .flat_map(Frac::factors)
        .filter(|(_, exponent)| *exponent < 0)
        .map(|(factor, _)| factor.clone());
    let readings = equations(&plan.case).into_iter().flat_map(|equation| linear_readings(&equation, is_new));
    let slopes = readings.flat_map(|reading| reading.slope.factors().to_vec()).map(|(factor, _)| factor);
    let is_open = |factor: &Poly| {
        !factor.vars().any(is_new)
            && outer.factor_signs(factor).meets(Signs::ZERO)
            && outer.factor_signs(factor) != Signs::ZERO
    };
    divisors.chain(slopes).find(is_open).map(|factor| Step::Split(Frac::unsplit(&factor), Signs::NON_ZERO))
}

/// The greatest lower and least upper of the linear bounds on `z`, or the split that must come first.
fn tightest_bounds(outer: &Case, plan: &Plan, z: Var) -> Result<[Option<Frac>; 2], Step> {
    let mut ends: [Option<Frac>; 2] = [None, None];
    for (fact, signs) in [(Frac::var(z), plan.case.var_signs(z))].into_iter().chain(plan.case.facts()) {
        let ([(poly, 1)], Some(its)) = (fact.factors(), side(signs)) else { continue };
        let Some(reading) = linear_readings(poly, |var| var == z)
            .pop()
            .filter(|_| poly.vars().all(|var| var == z || var < outer.next_var()))
        else {
            continue;
        };
        let Some(rises) = side(outer.signs(&reading.slope)).filter(|_| is_strict(outer.signs(&reading.slope))) else {
            continue;
        };
        let end = &mut ends[usize::from(its * rises < 0)];
        let gain = end.as_ref().map(|end| (reading.root() - end) * Frac::number(its * rises));
        match gain.as_ref().map(|gain| (gain, outer.signs(gain))) {
            Some((_, signs)) if !signs.meets(Signs::POSITIVE) => {}
            Some((gain, signs)) if signs.meets(Signs::NEGATIVE) => {
                return Err(Step::Split(gain.clone(), Signs::POSITIVE));
            }
            _ => *end = Some(reading.root()),
        }
    }
    match &ends {
        [Some(low), Some(high)] if outer.signs(&(high - low)) == Signs::ANY => {
            Err(Step::Split(high - low, Signs::POSITIVE))
        }
        _ => Ok(ends),
    }
}
