//! Tactics for sets that the facts want small: offering them points that would be members.

use super::ProofSearch;
use super::counting::{Plan, plans, size};
use super::descartes::meeting_inequalities;
use super::equations::{equations, linear_readings};
use super::path::{Closed, DeadEnd, PartialProof, Task, is_strict, side};
use super::samples::CaseSamples;
use crate::algebra::{Expr, Frac, Function, Node, Poly, Signs, Sort, Var, budget};
use crate::checker::proof::{Case, SetKind, SignFormula, SolutionSet, Step};
use crate::model::Role;

/// The most members that are ever exhibited at once.
const MAX_MEMBERS: usize = 3;

/// A set with a plan for its members, in the one variable that is left.
pub struct Target<'a> {
    pub index: usize,
    pub plan: &'a Plan,
    /// Variables from here on are the member's own.
    pub first_new: Var,
    pub z: Var,
}

pub type Ends = [Option<Frac>; 2];

/// How many members would be too many.
fn too_many(case: &Case, set: usize) -> Option<usize> {
    (1..=MAX_MEMBERS).find(|&count| {
        case.signs(&(size(case, set) - Frac::number(count))) == Signs::NEGATIVE
            || case.signs(&(size(case, set) - Frac::number(count - 1))).within(Signs::NON_POSITIVE)
    })
}

impl Target<'_> {
    /// An expression of the plan, in `z` and the outer variables alone.
    fn source(&self, value: &Frac) -> Expr {
        let call = |var: Var| {
            let (call, _) =
                self.plan.case.applications().iter().find(|(_, named)| *named == var && var >= self.first_new)?;
            let operands: Option<Vec<Expr>> =
                call.node().children().iter().map(|child| Some(self.source(&self.plan.case.value(child)?))).collect();
            Some(call.with_children(&operands?))
        };
        value.to_expr().substitute(call)
    }

    fn at(&self, value: &Frac, z: &Expr) -> Expr {
        self.source(value).substitute(|var| (var == self.z).then(|| z.clone()))
    }

    pub fn offer(&self, values: &[Expr]) -> Step {
        let point = |z: &Expr| self.plan.point.iter().map(|coordinate| self.at(coordinate, z)).collect();
        Step::Try { set: self.index, points: values.iter().map(point).collect() }
    }

    /// The roots of the linear and quadratic factors of an equation.
    fn explicit_roots(&self, equation: &Frac) -> Vec<Expr> {
        let roots = |(factor, _): &(Poly, i32)| match &factor
            .coefficients(self.z)
            .iter()
            .map(Frac::from)
            .collect::<Vec<_>>()[..]
        {
            [b, a] => vec![-b.to_expr() / a.to_expr()],
            [c, b, a] => {
                let root = (b * b - a * c * Frac::number(4)).to_expr().apply(Function::Sqrt);
                [&root, &-&root].map(|root| (root - b.to_expr()) / (a * Frac::number(2)).to_expr()).into()
            }
            _ => vec![],
        };
        equation.factors().iter().flat_map(roots).collect()
    }

    /// The solution of an equation that fixes `exp(u)` or `ln(u)`, where `u` is linear-fractional in `z`.
    fn inverted(&self, equation: &Poly) -> Option<Expr> {
        let mut own = equation.vars().filter(|&var| var >= self.first_new);
        let (var, None) = (own.next()?, own.next()) else { return None };
        let value = linear_readings(equation, |other| other == var).pop()?.root().to_expr();
        let (call, _) = self.plan.case.applications().iter().find(|(_, named)| *named == var)?;
        let (operand, wanted) = match call.node() {
            Node::Call(Function::Exp, u) => (&u[0], value.apply(Function::Ln)),
            Node::Call(Function::Ln, u) => (&u[0], value.apply(Function::Exp)),
            Node::Call(Function::Sqrt, u) => (&u[0], value.powi(2)),
            Node::Pow(base, exponent) => (base, value.pow(&(Expr::one() / exponent))),
            _ => return None,
        };
        let difference = (self.plan.case.value(operand)? - Frac::var(var)).numerator();
        let root = linear_readings(&difference, |other| other == self.z).pop()?.root();
        Some(root.to_expr().substitute(|other| (other == var).then(|| wanted.clone())))
    }

    /// The greatest lower and least upper of the linear bounds on `z`, or the split that must come first.
    pub fn tightest_bounds(&self, outer: &Case) -> Result<Ends, Box<Step>> {
        let mut ends: Ends = [None, None];
        for (fact, signs) in
            [(Frac::var(self.z), self.plan.case.var_signs(self.z))].into_iter().chain(self.plan.case.facts())
        {
            let ([(poly, 1)], Some(its)) = (fact.factors(), side(signs)) else { continue };
            let is_plain = poly.vars().all(|var| var == self.z || var < self.first_new);
            let Some(reading) = linear_readings(poly, |var| var == self.z).pop().filter(|_| is_plain) else { continue };
            let Some(rises) = Some(outer.signs(&reading.slope)).filter(|signs| is_strict(*signs)).and_then(side) else {
                continue;
            };
            let end = &mut ends[usize::from(its * rises < 0)];
            let gain = end.as_ref().map(|end| (reading.root() - end) * Frac::number(its * rises));
            match gain.as_ref().map(|gain| (gain, outer.signs(gain))) {
                Some((_, signs)) if !signs.meets(Signs::POSITIVE) => {}
                Some((gain, signs)) if signs.meets(Signs::NEGATIVE) => {
                    return Err(Step::Split(gain.clone(), Signs::POSITIVE).into());
                }
                _ => *end = Some(reading.root()),
            }
        }
        match &ends {
            [Some(low), Some(high)]
                if outer.signs(&(high - low)).meets(Signs::POSITIVE) && !is_strict(outer.signs(&(high - low))) =>
            {
                Err(Step::Split(high - low, Signs::POSITIVE).into())
            }
            _ => Ok(ends),
        }
    }
}

impl ProofSearch<'_> {
    pub fn set_to_exhibit(&mut self, path: &mut PartialProof) -> Option<usize> {
        let is_wanted_small = |case: &Case, set: usize| {
            too_many(case, set).is_some_and(|count| {
                count == 1
                    || size(case, set).as_number().is_none()
                        && !case.signs(&(size(case, set) - Frac::number(count))).meets(Signs::ZERO)
            })
        };
        (0..path.case.sets().len()).find(|&set| is_wanted_small(&path.case, set) && path.first_time(Task::Exhibit(set)))
    }

    /// Offers points to a set. Where none comes to mind, goes on without.
    pub fn exhibit(&mut self, mut path: PartialProof, index: usize) -> Closed {
        let (set, first_new) = (path.case.sets()[index].clone(), path.case.next_var());
        let count = too_many(&path.case, index).unwrap_or(1);
        if let Some(point) = named_member(&set).filter(|_| count == 1) {
            return self.try_offers(path, vec![Step::Try { set: index, points: vec![point] }]);
        }
        let mut plans =
            budget::limited(self.work / 4, || plans(&path.case, &set, |plan| plan.free.is_empty())).unwrap_or_default();
        plans.retain(|plan| !plan.case.is_contradictory());
        let unknowns = |plan: &Plan| {
            let unsolved = |var: &Var| plan.case.solved().iter().all(|(solved, _)| solved != var);
            (first_new.0..first_new.0 + set.bound.len() as u32).map(Var).filter(unsolved).collect::<Vec<Var>>()
        };
        plans.order_by_key(|plan| (unknowns(plan).len(), plan.equation.as_ref().map_or(usize::MAX, Frac::size)));
        if let Some(marked) = plans.iter().position(|plan| count == 1 && marked_range(&path.case, plan).is_some()) {
            plans.swap(0, marked);
        }
        let Some(plan) = plans.first() else { return self.close(path) };
        let target = Target { index, plan, first_new, z: unknowns(plan).first().copied().unwrap_or(first_new) };
        let ends = match obstacle(&path.case, plan)
            .map_or_else(|| target.tightest_bounds(&path.case), |split| Err(split.into()))
        {
            Ok(ends) => ends,
            Err(split) => {
                path.done.remove(&Task::Exhibit(index));
                return self.branch(path, *split);
            }
        };
        let own_equation = plan
            .case
            .facts()
            .find(|(fact, signs)| *signs == Signs::ZERO && fact.vars().last() >= Some(&first_new))
            .map(|(fact, _)| fact);
        let is_call = |var: &Var| plan.case.applications().iter().any(|(_, named)| named == var && *var >= first_new);
        let fixed_call =
            plan.case.solved().iter().find(|(var, _)| is_call(var)).map(|(var, value)| Frac::var(*var) - value);
        let own_equation = fixed_call.or(own_equation);
        let namesakes = self.namesakes(&path.case, &set);
        let mut offers = Vec::new();
        match (unknowns(plan).len(), &plan.equation, own_equation) {
            (0, ..) if count == 1 => offers.push(target.offer(&[Expr::zero()])),
            (1, Some(equation), _) if count == 1 => {
                let is_root = |value: &Frac| {
                    equation.substitute(target.z, value).is_some_and(|rest| path.case.signs(&rest) == Signs::ZERO)
                };
                let mut roots: Vec<Frac> = Vec::new();
                for root in self.named_values(&path.case).into_iter().filter(is_root) {
                    roots.extend((!roots.contains(&root)).then_some(root));
                }
                if !roots.is_empty() {
                    roots.iter().take(MAX_MEMBERS).for_each(|root| _ = path.take(target.offer(&[root.to_expr()])));
                    return self.close(path);
                }
                let mut ranges = Vec::from_iter(marked_range(&path.case, plan));
                ranges.push(ends);
                for point in namesakes.into_iter().filter(|point| point.len() == 1) {
                    ranges.push([path.case.value(&point[0]), None]);
                    path.take(Step::Try { set: index, points: vec![point] });
                }
                return self.try_ranges(path, &target, equation, &ranges);
            }
            (1, Some(equation), _) => {
                let roots = target.explicit_roots(equation);
                offers.extend((roots.len() == count).then(|| target.offer(&roots)));
            }
            (1, None, Some(equation)) if count == 1 => match target.inverted(&equation.numerator()) {
                Some(root) => offers.push(target.offer(&[root])),
                None => return self.try_crossings(path, &target, &equation, &ends),
            },
            (1, None, None) => {
                offers.extend(
                    namesakes
                        .into_iter()
                        .filter(|_| count == 1)
                        .map(|point| Step::Try { set: index, points: vec![point] }),
                );
                let inner = |k: usize| match &ends {
                    [Some(low), Some(high)] => (low * Frac::number(k) + high).to_expr() / Expr::number(k + 1),
                    [Some(low), None] => low.to_expr() + Expr::number(k),
                    [None, Some(high)] => high.to_expr() - Expr::number(k),
                    [None, None] => Expr::number(k - 1),
                };
                offers.push(target.offer(&(1..=count).map(inner).collect::<Vec<_>>()));
                if self.model.symbols.get(set.bound[0].index()).is_some_and(|symbol| symbol.role == Role::Bound)
                    && count == 1
                {
                    let coordinates =
                        self.named_values(&path.case).into_iter().filter(|value| value.size() == 1).take(3);
                    offers.extend(
                        ends.into_iter().flatten().chain(coordinates).map(|value| target.offer(&[value.to_expr()])),
                    );
                }
            }
            _ => offers.extend(namesakes.into_iter().map(|point| Step::Try { set: index, points: vec![point] })),
        }
        self.try_offers(path, offers)
    }

    /// One offer is usually enough, and several together multiply the cases.
    fn try_offers(&mut self, mut path: PartialProof, offers: Vec<Step>) -> Closed {
        for offer in offers.iter().filter(|_| offers.len() > 1) {
            let mut trial = path.fork(path.case.clone());
            if let Some(Ok(rest)) =
                trial.take(offer.clone()).then(|| budget::limited(self.work / 8, || self.close(trial))).flatten()
            {
                return Ok(path.then(rest));
            }
        }
        offers.into_iter().take(MAX_MEMBERS).for_each(|offer| _ = path.take(offer));
        self.close(path)
    }

    /// The intermediate value theorem for an equation that is not polynomial. An end that no bound supplies is
    /// looked for where a coefficient of the exponential vanishes.
    fn try_crossings(&mut self, path: PartialProof, target: &Target, equation: &Frac, ends: &Ends) -> Closed {
        let poly = equation.numerator();
        let calls = poly.vars().filter(|&var| var >= target.first_new && var != target.z);
        let factors = calls.flat_map(|var| poly.coefficients(var)).flat_map(|coefficient| coefficient.factor().1);
        let is_plain =
            |factor: &Poly| factor.size() > 1 && factor.vars().all(|var| var == target.z || var < target.first_new);
        let zeros = factors
            .filter(|(factor, _)| is_plain(factor))
            .filter_map(|(factor, _)| linear_readings(&factor, |var| var == target.z).pop());
        let root = Expr::var(path.case.next_var());
        for high in ends[1].iter().cloned().chain(zeros.map(|reading| reading.root())).take(MAX_MEMBERS) {
            let low = ends[0].clone().unwrap_or_default().to_expr();
            let mut trial = path.fork(path.case.clone());
            let crossing = Step::Crossing { function: target.at(equation, &root), low, high: high.to_expr() };
            let offered = trial.take(crossing) && trial.take(target.offer(std::slice::from_ref(&root)));
            if let Some(Ok(rest)) = offered.then(|| budget::limited(self.work / 3, || self.close(trial))).flatten() {
                return Ok(path.then(rest));
            }
        }
        self.close(path)
    }

    /// Splits on whether a polynomial changes sign over each range in turn; where it does, it has a root to offer.
    fn try_ranges(&mut self, path: PartialProof, target: &Target, equation: &Frac, ranges: &[Ends]) -> Closed {
        let Some(([low, high], others)) = ranges.split_first() else {
            let offers = target.explicit_roots(equation).into_iter().map(|root| target.offer(&[root]));
            return self.try_offers(path, offers.collect());
        };
        let (z, poly) = (target.z, equation.numerator());
        let at_end = |end: &Option<Frac>, direction: i32| match end {
            Some(end) => Frac::from(&poly).substitute(z, end).unwrap_or_default(),
            None => Frac::from(&poly.leading(z)) * Frac::number(direction.pow(poly.degree(z))),
        };
        let ends = [at_end(low, -1), at_end(high, 1)];
        let (known, open) =
            if is_strict(path.case.signs(&ends[1])) { (&ends[1], &ends[0]) } else { (&ends[0], &ends[1]) };
        let known_signs = path.case.signs(known);
        // The checker needs the sign at each end, so with neither known one is settled first.
        if !is_strict(known_signs) {
            let Some(first) = known_signs.each().last().filter(|first| *first != known_signs) else {
                return self.try_ranges(path, target, equation, others);
            };
            let split = Step::Split(known.clone(), first);
            let cases = path.outcomes(&split).ok_or(DeadEnd::Stuck)?;
            let branch = |case: Case| {
                let stalled = case.is_contradictory() || case.signs(known) == known_signs;
                self.try_ranges(path.fork(case), target, equation, if stalled { others } else { ranges })
            };
            let branches = cases.into_iter().map(branch).collect::<Result<_, _>>()?;
            return Ok(path.join(split, branches));
        }
        let split = Step::Split(open.clone(), -known_signs);
        let Some(Ok([changes, keeps])) = path.outcomes(&split).map(<[Case; 2]>::try_from) else {
            return self.try_ranges(path, target, equation, others);
        };
        let mut rooted = path.fork(changes);
        let root = rooted.case.next_var();
        let polynomial = poly.renamed(|var| if var == z { root } else { var });
        let offered = rooted.take(Step::Root { polynomial, low: low.clone(), high: high.clone() })
            && rooted.take(target.offer(&[Expr::var(root)]));
        match offered.then(|| budget::limited(self.work / 3, || self.close(rooted))).flatten() {
            Some(Ok(first)) => {
                let second = self.try_ranges(path.fork(keeps), target, equation, others)?;
                Ok(path.join(split, vec![first, second]))
            }
            _ => self.try_ranges(path, target, equation, others),
        }
    }

    /// The values of the states, coordinates and members that the case speaks of.
    fn named_values(&self, case: &Case) -> Vec<Frac> {
        let role = |var: &Var| self.model.symbols.get(var.index()).map(|symbol| &symbol.role);
        let is_candidate = |var: &Var| {
            matches!(role(var), None | Some(Role::State | Role::Coordinate { .. } | Role::Bound))
                && case.sets().iter().all(|set| set.size != *var)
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
    fn namesakes(&self, case: &Case, set: &SolutionSet) -> Vec<Vec<Expr>> {
        let symbols: Option<Vec<_>> = set.bound.iter().map(|var| self.model.symbols.get(var.index())).collect();
        let is_used = |var: &Var| case.facts().any(|(fact, _)| fact.uses(*var));
        match symbols.as_deref() {
            Some([only]) if only.role == Role::Bound => {
                let namesake =
                    self.model.states().chain(self.model.parameters()).find(|&var| self.model.name(var) == only.name);
                let vars =
                    namesake.map_or_else(|| self.model.states().filter(is_used).take(2).collect(), |var| vec![var]);
                vars.into_iter().map(|var| vec![Expr::var(var)]).collect()
            }
            Some(_) if set.bound.iter().any(is_used) => vec![set.bound.iter().copied().map(Expr::var).collect()],
            _ => vec![],
        }
    }
}

/// The range from zero to a variable that only the hypotheses mention, if the plan's equation seems to change sign over
/// it and not between zero and infinity. A theorem may bring in such a number for just this purpose.
fn marked_range(case: &Case, plan: &Plan) -> Option<Ends> {
    let (poly, &[z]) = (plan.equation.as_ref()?.numerator(), &plan.free[..]) else { return None };
    let is_spare = |var: &Var| {
        !poly.uses(*var) && case.var_signs(*var) == Signs::POSITIVE && case.sets().iter().all(|set| set.size != *var)
    };
    let spare: Vec<Var> = case.facts().flat_map(|(fact, _)| fact.vars()).filter(is_spare).collect();
    (!spare.is_empty()).then_some(())?;
    let samples = CaseSamples::new(case, 1);
    let inside = meeting_inequalities(case, &samples);
    let side_of = |value: &Poly| side(case.signs(&value.into())).or_else(|| samples.poly(value).side(inside));
    let at_zero = side_of(poly.coefficients(z).first()?)?;
    (side_of(&poly.leading(z)) != Some(-at_zero)).then_some(())?;
    let changes = |var: &Var| side_of(&poly.renamed(|own| if own == z { *var } else { own })) == Some(-at_zero);
    Some([Some(Frac::default()), Some(Frac::var(spare.into_iter().find(changes)?))])
}

/// The point that `some(E: E.x == a and E.y == b*E.x)` spells out.
fn named_member(set: &SolutionSet) -> Option<Vec<Expr>> {
    fn equations<'f>(formula: &'f SignFormula, found: &mut Vec<&'f Expr>) {
        match formula {
            SignFormula::Sign(value, signs) => found.extend((*signs == Signs::ZERO).then_some(value)),
            SignFormula::All(parts) | SignFormula::Any(parts) => parts.iter().for_each(|part| equations(part, found)),
        }
    }
    let mut found = Vec::new();
    matches!(set.names.1, SetKind::Instances).then(|| equations(&set.inside, &mut found))?;
    let value_of = |&var: &Var| {
        found.iter().rev().find_map(|equation| match equation.node() {
            Node::Sub(left, right) if left.as_var() == Some(var) && !right.uses(var) => Some(right.clone()),
            _ => (equation.as_var() == Some(var)).then(Expr::zero),
        })
    };
    let mut point: Vec<Expr> = set.bound.iter().map(value_of).collect::<Option<_>>()?;
    for (place, &var) in set.bound.iter().enumerate() {
        let value = Some(point[place].clone()).filter(|value| !value.uses(var))?;
        point.iter_mut().for_each(|other| *other = other.substitute(|used| (used == var).then(|| value.clone())));
    }
    Some(point)
}

/// A divisor of the plan, or a slope that stopped it, whose vanishing must be treated apart.
pub fn obstacle(outer: &Case, plan: &Plan) -> Option<Step> {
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
