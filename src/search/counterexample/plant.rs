//! Goals about how many equilibria or roots there are. "At least three" plants three and keeps them apart; "at
//! most one" vetoes a second.
//!
//! This file and `goal.rs` import each other: a count is made of goals, and the builder of goals keeps what is planted.

use super::goal::{Goal, GoalBuilder, Purpose};
use crate::algebra::{Expr, Signs, Sort, Var};
use crate::model::Role;
use rustc_hash::FxHashMap;

/// No more solutions of one kind are planted.
const MOST_PLANTED: usize = 10;
/// A comparison of several counts is tried for this many choices of them, the smallest first.
const MOST_CHOICES: usize = 48;
const MOST_ENUMERATED: usize = 1 << 12;

/// What is counted.
#[derive(Clone, PartialEq, Eq, Hash)]
enum CountedSet {
    Equilibria(usize),
    PositiveRoots(Expr, Var),
}

/// The solutions brought in so far, each with its equations. All goals share them.
#[derive(Default)]
pub struct Planted(FxHashMap<CountedSet, Vec<(Vec<Expr>, Goal)>>);

/// The two points differ in some coordinate.
pub fn apart(a: &[Expr], b: &[Expr]) -> Goal {
    let row = |(a, b): (&Expr, &Expr)| match Goal::sign(a - b, Signs::NON_ZERO, Purpose::Apart) {
        Goal::Row(row) => Some(row),
        _ => None,
    };
    let rows: Vec<_> = a.iter().zip(b).filter_map(row).collect();
    if rows.is_empty() { Goal::FALSE } else { Goal::Apart(rows) }
}

impl GoalBuilder<'_> {
    /// The equations of a named equilibrium in its own coordinates, which then count as its first solution.
    pub fn take_to_exist(&mut self, pattern: usize) -> Goal {
        let point = self.model.equilibria[pattern].point.clone();
        let equations = self.equations(&point);
        self.planted.0.insert(CountedSet::Equilibria(pattern), vec![(point, Goal::TRUE)]);
        equations
    }

    pub fn fresh_equilibrium(&mut self, pattern: &[Signs]) -> (Vec<Expr>, Goal) {
        let coordinate = |(state, &signs): (usize, &Signs)| match signs {
            Signs::ZERO => Expr::zero(),
            _ => self.fresh(signs, Some(Var::at(state))),
        };
        let point: Vec<Expr> = pattern.iter().enumerate().map(coordinate).collect();
        let equations = self.equations(&point);
        (point, equations)
    }

    /// The expression with the states at the point.
    pub fn at(&self, point: &[Expr], expr: &Expr) -> Expr {
        self.bound(&expr.substitute(|var| point.get(var.index()).cloned()))
    }

    fn equations(&self, point: &[Expr]) -> Goal {
        Goal::all(self.model.rates.iter().map(|rate| Goal::sign(self.at(point, rate), Signs::ZERO, Purpose::Equation)))
    }

    pub fn existence(&mut self, pattern: usize, wanted: bool) -> Goal {
        self.between(&CountedSet::Equilibria(pattern), usize::from(wanted), (!wanted).then_some(0))
    }

    pub fn is_count(&self, var: Var) -> bool {
        let role = self.model.symbols.get(var.index()).map(|symbol| &symbol.role);
        matches!(role, Some(Role::Count { .. } | Role::PositiveRoots { .. }))
    }

    /// The goal that an expression, which may use counts, has one of these signs.
    pub fn compare(&mut self, difference: &Expr, signs: Signs) -> Goal {
        let difference = self.bound(difference);
        let family = |var: Var| match &self.model.symbols.get(var.index())?.role {
            Role::Count { equilibrium } => Some((var, CountedSet::Equilibria(*equilibrium))),
            Role::PositiveRoots { polynomial, unknown } => {
                Some((var, CountedSet::PositiveRoots(self.bound(polynomial), *unknown)))
            }
            _ => None,
        };
        let vars = difference.vars();
        let counts: Vec<(Var, CountedSet)> = vars.iter().copied().filter_map(family).collect();
        if counts.is_empty() {
            return self.sign(difference, signs);
        }
        let count_of = |choice: &[usize], var: Var| counts.iter().position(|count| count.0 == var).map(|i| choice[i]);
        let (most, choices) = choices(counts.len());
        if counts.len() < vars.len() {
            return Goal::any(choices.iter().take(4 * counts.len()).map(|choice| {
                let rest = difference.substitute(|var| count_of(choice, var).map(Expr::number));
                let mut parts = vec![self.sign(rest, signs)];
                parts.extend(counts.iter().zip(choice).map(|((_, family), &k)| self.between(family, k, Some(k))));
                Goal::all(parts)
            }));
        }
        let holds = |choice: &[usize]| {
            let value = difference.eval(|var| count_of(choice, var).unwrap_or(0) as f64);
            value.partial_cmp(&0.0).is_some_and(|sign| signs.contains(sign))
        };
        let holds_with = |choice: &[usize], place: usize, count: usize| {
            let mut changed = choice.to_vec();
            changed[place] = count;
            holds(&changed)
        };
        let is_least =
            |choice: &[usize]| (0..choice.len()).all(|i| choice[i] == 0 || !holds_with(choice, i, choice[i] - 1));
        let least = choices.iter().filter(|choice| holds(choice) && is_least(choice)).take(MOST_CHOICES);
        Goal::any(least.map(|choice| {
            Goal::all(counts.iter().enumerate().map(|(i, (_, family))| {
                let high = (choice[i]..most).find(|&count| !holds_with(choice, i, count + 1));
                self.between(family, choice[i], high)
            }))
        }))
    }

    /// At least `low` solutions, and at most `high`.
    fn between(&mut self, family: &CountedSet, low: usize, high: Option<usize>) -> Goal {
        let mut known = self.planted.0.remove(family).unwrap_or_default();
        while known.len() < low {
            known.push(self.another(family, &known));
        }
        self.planted.0.insert(family.clone(), known.clone());
        known.truncate(low);
        let mut parts: Vec<Goal> = known.iter().map(|(_, goal)| goal.clone()).collect();
        if let Some(high) = high {
            parts.push(self.veto(|this| {
                while known.len() <= high {
                    known.push(this.another(family, &known));
                }
                Goal::all(known.drain(low..).map(|(_, goal)| goal))
            }));
        }
        if high == Some(0) {
            parts.push(self.hint(|this| this.absence(family)));
        }
        Goal::all(parts)
    }

    fn another(&mut self, family: &CountedSet, known: &[(Vec<Expr>, Goal)]) -> (Vec<Expr>, Goal) {
        let (point, equations) = match family {
            CountedSet::Equilibria(pattern) => self.fresh_equilibrium(&self.model.equilibria[*pattern].pattern),
            CountedSet::PositiveRoots(polynomial, unknown) => {
                let root = self.fresh(Signs::POSITIVE, None);
                let value = polynomial.substitute(|var| (var == *unknown).then(|| root.clone()));
                (vec![root], Goal::sign(value, Signs::ZERO, Purpose::Equation))
            }
        };
        let goal = Goal::all(known.iter().map(|(other, _)| apart(&point, other)).chain([equations]));
        (point, goal)
    }

    /// Ways to have no solution: one has strayed out of its pattern, or the polynomial keeps its sign.
    fn absence(&mut self, family: &CountedSet) -> Goal {
        let mut ways = vec![Goal::TRUE];
        match family {
            CountedSet::Equilibria(pattern) => {
                let pattern = &self.model.equilibria[*pattern].pattern;
                let freed = |&signs: &Signs| if signs == Signs::ZERO { signs } else { Signs::ANY };
                let (point, equations) = self.fresh_equilibrium(&pattern.iter().map(freed).collect::<Vec<_>>());
                let outside = point.into_iter().zip(pattern).map(|(x, &signs)| self.sign(x, !signs & Signs::NON_ZERO));
                ways.push(Goal::all([equations, Goal::any(outside)]));
            }
            CountedSet::PositiveRoots(polynomial, unknown) => {
                let at =
                    |power: i32| polynomial.substitute(|var| (var == *unknown).then(|| Expr::number(8).powi(power)));
                let values: Vec<Expr> = (-4..=4).map(at).collect();
                let all_are = |signs: Signs| Goal::all(values.iter().map(|value| self.sign(value.clone(), signs)));
                ways.extend([Signs::POSITIVE, Signs::NEGATIVE].map(all_are));
            }
        }
        Goal::any(ways)
    }
}

/// The largest count tried, and every list of this many counts up to it, the likeliest first.
fn choices(length: usize) -> (usize, Vec<Vec<usize>>) {
    let total = |most: usize| (most + 1).saturating_pow(length as u32);
    let most = (1..=MOST_PLANTED).rfind(|&most| total(most) <= MOST_ENUMERATED).unwrap_or(1);
    let digits = |mut index: usize| {
        let next = |_| {
            let digit = index % (most + 1);
            index /= most + 1;
            digit
        };
        (0..length).map(next).collect::<Vec<_>>()
    };
    let mut all: Vec<Vec<usize>> = (0..total(most).min(MOST_ENUMERATED)).map(digits).collect();
    all.order_by_key(|choice| choice.iter().map(|count| count * count).sum::<usize>());
    (most, all)
}
