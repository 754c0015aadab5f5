//! Splitting a system into triangular chains (after Wang), by substitution and subresultants.

use super::modular::lowest_subresultants;
use super::system::{is_flat, sole_var};
use super::{Chain, PolySystem};
use crate::algebra::{Poly, Signs, Sort, Var, budget};
use rustc_hash::FxHashMap;

/// Up to this product of their lengths, two equations are combined by a plain remainder sequence.
const SMALL_PRODUCT: usize = 150;

impl PolySystem {
    /// Disjoint chains that hold every real solution with the signs allowed. Some may hold none.
    pub fn chains(&self) -> Vec<Chain> {
        self.split_until(|case| case.equations.is_empty())
    }

    /// As [`PolySystem::chains`], but only as far as is cheap. The equations left are among the chains'
    /// [`Chain::constraints`], and nothing else may be asked of them that needs a triangular form.
    pub fn faces(&self) -> Vec<Chain> {
        self.split_until(|case| case.equations.iter().all(|factors| matches!(&factors[..], [only] if !is_flat(only))))
    }

    fn split_until(&self, is_done: impl Fn(&PolySystem) -> bool) -> Vec<Chain> {
        let mut start = self.clone();
        for (&var, _) in self.signs.iter().filter(|(_, signs)| **signs == Signs::ZERO) {
            if self.linear.iter().all(|level| level.0 != var) {
                start.require_one_of(vec![Poly::var(var)]);
            }
        }
        let (mut cases, mut chains) = (vec![start], Vec::new());
        while let Some(mut case) = cases.pop() {
            case.tidy();
            if case.is_inconsistent {
                continue;
            }
            if is_done(&case) {
                chains.push(Chain(case));
            } else {
                cases.extend(case.step().into_iter().rev());
            }
        }
        chains
    }

    /// Drops the factors that cannot vanish, and the equations that follow from a shorter one.
    fn tidy(&mut self) {
        let mut equations = std::mem::take(&mut self.equations);
        budget::spend(20 + 2 * equations.iter().flatten().map(Poly::size).sum::<usize>() + self.non_zero.len());
        equations.iter_mut().for_each(|factors| factors.retain(|factor| self.may_vanish(factor)));
        equations.order_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
        for factors in equations {
            self.is_inconsistent |= factors.is_empty();
            if !self.equations.iter().any(|known| known.iter().all(|factor| factors.contains(factor))) {
                self.equations.push(factors);
            }
        }
    }

    fn rank(&self, var: Var) -> Option<usize> {
        self.last.iter().position(|&other| other == var)
    }

    /// The equations that have a single factor, with their places.
    fn singles(&self) -> impl Iterator<Item = (usize, &Poly)> {
        self.equations
            .iter()
            .enumerate()
            .filter(|(_, factors)| factors.len() == 1)
            .map(|(place, factors)| (place, &factors[0]))
    }

    /// Cases that are each simpler, and that share out the solutions.
    fn step(mut self) -> Vec<PolySystem> {
        let semidefinite =
            self.singles().find(|(_, poly)| poly.size() > 1 && !Signs::NON_ZERO.within(self.evident_signs(poly)));
        if let Some((place, _)) = semidefinite {
            for (monomial, _) in self.equations.remove(place)[0].terms() {
                self.require_one_of(monomial.powers().map(|(var, _)| Poly::var(var)).collect());
            }
            return vec![self];
        }
        let repeated = self.singles().find(|(place, poly)| {
            sole_var(poly).is_some()
                && self.singles().any(|(other, twin)| other != *place && sole_var(twin) == sole_var(poly))
        });
        if let Some((place, _)) = repeated {
            let poly = self.equations.remove(place).remove(0);
            self.require_zero(&poly);
            return vec![self];
        }
        if let Some((place, var)) = self.linear_pivot(is_flat) {
            return self.split_on_leading(place, var);
        }
        if let Some(place) = self.equations.iter().position(|factors| factors.len() > 1) {
            let factors = self.equations.remove(place);
            let case = |factor: Poly| {
                let mut case = self.clone();
                case.require_one_of(vec![factor.clone()]);
                self.exclude(&factor);
                case
            };
            return factors.into_iter().map(case).collect();
        }
        if let Some((place, var)) = self.linear_pivot(|_| true) {
            return self.split_on_leading(place, var);
        }
        if let Some((place, remainder)) = self.reduction() {
            self.equations.remove(place);
            self.require_zero(&remainder);
            return vec![self];
        }
        let (place, var) = self.nonlinear_pivot();
        self.split_on_leading(place, var)
    }

    /// An equation that an equation in one variable makes shorter, and what it becomes.
    fn reduction(&self) -> Option<(usize, Poly)> {
        self.singles().find_map(|(own, modulus)| {
            let var = sole_var(modulus)?;
            let (place, poly) =
                self.singles().find(|(place, poly)| *place != own && poly.degree(var) >= modulus.degree(var))?;
            Some((place, poly.pseudo_divide(modulus, var).2))
        })
    }

    /// The substitution that should make the other equations grow least.
    fn linear_pivot(&self, admit: impl Fn(&Poly) -> bool) -> Option<(usize, Var)> {
        let (mut best, mut uses) = (None, FxHashMap::<Var, usize>::default());
        for &(var, degree) in self.equations.iter().flatten().flat_map(Poly::degrees) {
            *uses.entry(var).or_default() += degree.pow(2) as usize;
        }
        for (place, poly) in self.singles().filter(|(_, poly)| admit(poly)) {
            let lowest = poly.vars().map(|var| self.rank(var)).min()?;
            let degree = poly.terms().iter().map(|term| term.0.degree() as usize).max().unwrap_or(0);
            for var in poly.vars().filter(|&var| poly.degree(var) == 1 && self.rank(var) == lowest) {
                let lead = poly.leading(var);
                let awkwardness = 2 + usize::from(!lead.is_constant()) + usize::from(self.may_vanish(&lead));
                let cost = ((uses[&var] - 1) * poly.size() * degree + 1) * awkwardness;
                best = best.into_iter().chain([(cost, place, var)]).min();
            }
        }
        best.map(|(_, place, var)| (place, var))
    }

    /// A variable in one equation alone, or else the one with the smallest resultant; and its lowest equation.
    fn nonlinear_pivot(&self) -> (usize, Var) {
        let candidate = |var: Var| {
            let mut degrees: Vec<_> =
                self.singles().map(|(place, poly)| (poly.degree(var), poly.size(), place)).collect();
            degrees.retain(|entry| entry.0 > 0);
            degrees.sort_unstable();
            let others: u32 = degrees[1..].iter().map(|entry| entry.0).sum();
            (self.rank(var), degrees[0].0 * others, degrees[0], var)
        };
        let best =
            self.singles().flat_map(|(_, poly)| poly.vars()).map(candidate).min().expect("an equation has a variable");
        (best.2.2, best.3)
    }

    /// Eliminates `var` where the equation's leading coefficient is not zero, and lowers its degree where it is.
    fn split_on_leading(mut self, place: usize, var: Var) -> Vec<PolySystem> {
        let pivot = self.equations.remove(place).remove(0);
        let mut coefficients = pivot.coefficients(var);
        let lead = coefficients.pop().unwrap_or_default();
        let vanishing = self.live_factors(&lead);
        let degenerate = (!vanishing.is_empty()).then(|| {
            let mut case = self.clone();
            match &vanishing[..] {
                [only] if sole_var(only).is_some() => case.require_zero(only),
                _ => case.require_one_of(vanishing.clone()),
            }
            case.require_zero(&Poly::from_coefficients(var, &coefficients));
            case
        });
        vanishing.iter().for_each(|factor| self.exclude(factor));
        let partner = self
            .singles()
            .filter(|(_, poly)| poly.uses(var))
            .min_by_key(|(_, poly)| poly.degree(var))
            .map(|found| found.0);
        let mut cases = match (&coefficients[..], partner) {
            ([constant], _) => vec![self.substituted(var, pivot, &-constant, &lead)],
            (_, Some(place)) => {
                let other = self.equations.remove(place).remove(0);
                self.split_on_gcd(var, pivot, &other)
            }
            (_, None) => {
                self.tower.push((var, pivot));
                vec![self]
            }
        };
        cases.extend(degenerate);
        cases
    }

    fn substituted(mut self, var: Var, pivot: Poly, top: &Poly, bottom: &Poly) -> PolySystem {
        let allowed = self.signs.get(&var).copied().unwrap_or(Signs::ANY);
        if !(self.evident_signs(top) * (self.evident_signs(bottom) & Signs::NON_ZERO)).meets(allowed) {
            self.is_inconsistent = true;
            return self;
        }
        self.reopen();
        self.linear.push((var, pivot));
        let image = |poly: &Poly| poly.substitute(var, top, bottom);
        let changed: Vec<Poly> = self.non_zero.extract_if(.., |poly| poly.uses(var)).collect();
        changed.iter().for_each(|poly| self.require_non_zero(&image(poly)));
        if !allowed.meets(Signs::ZERO) {
            self.require_non_zero(top);
        }
        'equations: for factors in std::mem::take(&mut self.equations) {
            if self.is_inconsistent {
                break;
            }
            let (changed, mut kept): (Vec<Poly>, Vec<Poly>) = factors.into_iter().partition(|factor| factor.uses(var));
            for poly in changed.iter().map(image) {
                if poly.is_zero() {
                    continue 'equations;
                }
                kept.extend(self.live_factors(&poly));
            }
            self.require_one_of(kept);
        }
        self
    }

    /// Replaces two equations by their gcd in `var`, with a case for each degree that it may have: it is the first
    /// subresultant whose leading coefficient does not vanish. That of `pivot`, the lower in degree, never does.
    fn split_on_gcd(mut self, var: Var, pivot: Poly, other: &Poly) -> Vec<PolySystem> {
        let lowest =
            self.sole_partner_of(var, &pivot, other).map(|second| lowest_subresultants(other, &pivot, var, second));
        let mut cases = Vec::new();
        if let Some([resultant, first]) = lowest.filter(|[resultant, _]| !resultant.is_zero()) {
            self.require_zero(&resultant);
            cases.extend(self.take_gcd(var, &first, first.coefficients(var).get(1).unwrap_or(&Poly::zero())));
            self.equations.extend([vec![pivot], vec![other.clone()]]);
        } else {
            for subresultant in regular_subresultants(other, &pivot, var).iter().rev() {
                cases.extend(self.take_gcd(var, subresultant, &subresultant.leading(var)));
            }
            self.require_one_of(vec![pivot]);
        }
        cases.push(self);
        cases
    }

    /// The case in which this subresultant is the gcd, if it can be. What remains is the case in which it is not.
    fn take_gcd(&mut self, var: Var, subresultant: &Poly, lead: &Poly) -> Option<PolySystem> {
        let case = (subresultant.uses(var) && !self.is_inconsistent).then(|| {
            let mut case = self.clone();
            case.require_non_zero(lead);
            case.require_zero(subresultant);
            case
        });
        self.require_zero(lead);
        case
    }

    /// The one other variable of two large equations, if no equation fixes it yet.
    fn sole_partner_of(&self, var: Var, pivot: &Poly, other: &Poly) -> Option<Var> {
        let mut rest = pivot.vars().chain(other.vars()).filter(|&second| second != var);
        let second = rest.next().filter(|&second| rest.all(|third| third == second))?;
        let is_fixed = self.singles().any(|(_, poly)| sole_var(poly) == Some(second));
        (!is_fixed && pivot.size() * other.size() > SMALL_PRODUCT).then_some(second)
    }
}

/// The subresultants whose degree is their index, from the highest below that of `low` down.
fn regular_subresultants(high: &Poly, low: &Poly, var: Var) -> Vec<Poly> {
    let sequence = high.remainder_sequence(low, var);
    let mut principal = low.leading(var).pow(high.degree(var) - low.degree(var));
    let regular = |pair: &[Poly]| {
        let gap = pair[0].degree(var) - pair[1].degree(var) - 1;
        let raised = &pair[1] * pair[1].leading(var).pow(gap);
        let regular =
            raised.divided_by(&principal.pow(gap)).expect("the subresultant theorem makes this division exact");
        principal = regular.leading(var);
        regular
    };
    sequence[1..].windows(2).map(regular).collect()
}
