//! The rules about sets: equilibria, roots, and exceptions to a `forall`.

use super::{Case, InvalidStep, RootInterval, SignFormula, SolutionSet, require};
use crate::algebra::defined::{defined, undefined_or};
use crate::algebra::{Expr, Frac, Function, Poly, Signs, Var};

const MAX_MEMBERS: u32 = 6;

/// Equations that fix a member of a set, up to one variable that is a root of the last.
#[derive(Clone, Debug)]
pub struct Elimination {
    pub solving: Vec<(Poly, Var)>,
    pub remaining: Option<(Frac, Var)>,
    /// An interval that holds that root, if the roots there are to be counted by more than Descartes' rule.
    pub within: Option<RootInterval>,
}

impl Case {
    fn set(&self, index: usize) -> Result<SolutionSet, InvalidStep> {
        self.sets.get(index).cloned().ok_or(InvalidStep::NoSuchSet)
    }

    /// This case together with one member of a set, and that member's coordinates.
    pub fn with_member(&self, set: &SolutionSet) -> (Case, Vec<Expr>) {
        let mut case = self.clone();
        let point: Vec<Expr> = set.bound.iter().map(|_| Expr::var(case.fresh(Signs::ANY))).collect();
        case.assume(&set.inside.at(&set.bound, &point));
        (case, point)
    }

    pub(super) fn count(self, set: usize, members: u32) -> Result<Vec<Case>, InvalidStep> {
        require((1..=MAX_MEMBERS).contains(&members), InvalidStep::MembersOutOfRange)?;
        let set = self.set(set)?;
        let size_less = |number: u32| Expr::var(set.size) - Expr::number(number);
        let fewer = self.with(|case| case.assume(&SignFormula::Sign(size_less(members - 1), Signs::NON_POSITIVE)));
        let mut enough = self.with(|case| case.assume(&SignFormula::Sign(size_less(members), Signs::NON_NEGATIVE)));
        let mut points: Vec<Vec<Expr>> = Vec::new();
        for _ in 0..members {
            let point;
            (enough, point) = enough.with_member(&set);
            for earlier in &points {
                enough.assume(&SignFormula::Any(
                    point.iter().zip(earlier).map(|(a, b)| SignFormula::Sign(a - b, Signs::NON_ZERO)).collect(),
                ));
            }
            points.push(point);
        }
        Ok(vec![fewer, enough])
    }

    pub(super) fn try_points(&mut self, set: usize, points: &[Vec<Expr>]) -> Result<(), InvalidStep> {
        let set = self.set(set)?;
        require(points.iter().all(|point| point.len() == set.bound.len()), InvalidStep::WrongDimension)?;
        self.admit_exprs(&points.concat())?;
        let mut alternatives =
            vec![SignFormula::Sign(Expr::var(set.size) - Expr::number(points.len()), Signs::NON_NEGATIVE)];
        for (place, point) in points.iter().enumerate() {
            alternatives.push(set.outside.at(&set.bound, point));
            let same = |other: &Vec<Expr>| {
                SignFormula::all(point.iter().zip(other).map(|(a, b)| SignFormula::Sign(a - b, Signs::ZERO)))
            };
            alternatives.extend(points[..place].iter().map(same));
        }
        self.assume(&undefined_or(&points.concat(), SignFormula::any(alternatives)));
        Ok(())
    }

    /// The intermediate value theorem. What does not jump is continuous wherever its guards hold.
    pub(super) fn crossing(&mut self, function: &Expr, low: &Expr, high: &Expr) -> Result<(), InvalidStep> {
        self.admit_exprs(&[low.clone(), high.clone()])?;
        let var = self.fresh(Signs::ANY);
        self.admit_exprs(std::slice::from_ref(function))?;
        require(!function.calls(Function::jumps), InvalidStep::MayJump)?;
        let (z, whole) = (Expr::var(var), [function.clone()]);
        let within =
            |signs| SignFormula::all([SignFormula::Sign(&z - low, signs), SignFormula::Sign(high - &z, signs)]);
        let [at_low, at_high] = [low, high].map(|end| function.substitute(|other| (other == var).then(|| end.clone())));
        let ends = [low.clone(), high.clone(), at_low.clone(), at_high.clone()];
        let alternatives = SignFormula::any([
            SignFormula::Sign(high - low, Signs::NON_POSITIVE),
            SignFormula::Sign(at_low * at_high, Signs::NON_NEGATIVE),
            SignFormula::all([within(Signs::NON_NEGATIVE), undefined_or(&whole, SignFormula::Any(vec![]))]),
            SignFormula::all([
                within(Signs::POSITIVE),
                defined(&whole),
                SignFormula::Sign(function.clone(), Signs::ZERO),
            ]),
        ]);
        self.assume(&undefined_or(&ends, alternatives));
        Ok(())
    }

    /// The intermediate value theorem.
    pub(super) fn root(
        &mut self,
        polynomial: &Poly,
        low: Option<&Frac>,
        high: Option<&Frac>,
    ) -> Result<(), InvalidStep> {
        low.into_iter().chain(high).try_for_each(|end| self.admit(end))?;
        if let Some((low, high)) = low.zip(high) {
            require(self.signs(&(high - low)) == Signs::POSITIVE, InvalidStep::EndsMayBeOutOfOrder)?;
        }
        let root = self.fresh(Signs::ANY);
        let whole = Frac::from(polynomial);
        self.admit(&whole)?;
        let sign_at = |end: Option<&Frac>, direction: Signs| match end {
            Some(end) => whole.substitute(root, end).map_or(Signs::ANY, |value| self.signs(&value)),
            None => self.signs(&Frac::from(&polynomial.leading(root))) * direction.pow(polynomial.degree(root) as i32),
        };
        require(
            sign_at(low, Signs::NEGATIVE) * sign_at(high, Signs::POSITIVE) == Signs::NEGATIVE,
            InvalidStep::NoChangeOfSign,
        )?;
        low.into_iter().for_each(|low| self.learn(&(Frac::var(root) - low), Signs::POSITIVE));
        high.into_iter().for_each(|high| self.learn(&(high - Frac::var(root)), Signs::POSITIVE));
        self.learn(&whole, Signs::ZERO);
        Ok(())
    }

    pub(super) fn bound(&mut self, set: usize, by: &Elimination) -> Result<(), InvalidStep> {
        let set = self.set(set)?;
        let most = self.most_members(&set, by)?;
        self.assume(&SignFormula::Sign(Expr::var(set.size) - Expr::number(most), Signs::NON_POSITIVE));
        Ok(())
    }

    /// What is learnt of the other variables on the way holds if there is any member, and so may be used.
    pub fn most_members(&self, set: &SolutionSet, by: &Elimination) -> Result<u32, InvalidStep> {
        let (solving, remaining) = (&by.solving, by.remaining.as_ref());
        let is_new = |var: Var| var >= self.next_var();
        let (mut case, point) = self.with_member(set);
        for (equation, var) in solving {
            require(is_new(*var), InvalidStep::NotTheMembersVariable)?;
            case.solve_known(equation, *var)?;
        }
        if case.is_contradictory() {
            return Ok(0);
        }
        let fixed = |value: &Frac| {
            value.vars().into_iter().all(|var| !is_new(var) || remaining.is_some_and(|(_, z)| *z == var))
        };
        require(
            point.iter().all(|coordinate| case.value(coordinate).is_some_and(|value| fixed(&value))),
            InvalidStep::MemberNotFixed,
        )?;
        let Some((equation, z)) = remaining else { return Ok(1) };
        case.admit(equation)?;
        require(is_new(*z) && fixed(equation) && case.signs(equation) == Signs::ZERO, InvalidStep::UnknownEquation)?;
        let signs: Vec<Signs> =
            equation.numerator().coefficients(*z).iter().map(|c| case.signs(&Frac::from(c))).collect();
        require(signs.iter().any(|signs| !signs.meets(Signs::ZERO)), InvalidStep::MayVanishIdentically)?;
        if let Some(interval) = &by.within {
            interval.ends().try_for_each(|end| self.admit(end))?;
            return case.most_roots(&equation.numerator(), *z, interval);
        }
        Ok(if case.var_signs(*z) == Signs::POSITIVE { most_sign_changes(&signs) } else { signs.len() as u32 - 1 })
    }
}

/// Descartes' rule: a polynomial that is not zero has no more positive roots than its coefficients have changes of sign.
pub fn most_sign_changes(coefficients: &[Signs]) -> u32 {
    // The longest alternating subsequences that end in a negative and in a positive coefficient.
    let (mut negative, mut positive) = (0u32, 0u32);
    for signs in coefficients {
        (negative, positive) = (
            if signs.meets(Signs::NEGATIVE) { negative.max(positive + 1) } else { negative },
            if signs.meets(Signs::POSITIVE) { positive.max(negative + 1) } else { positive },
        );
    }
    negative.max(positive).saturating_sub(1)
}
