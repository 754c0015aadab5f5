//! What happens as one variable runs along the line: roots, and `forall`.

use super::truth::{all_of, not};
use super::{Count, Oracle, Point};
use crate::algebra::real::{Real, real_roots, sample_points, sort_distinct};
use crate::algebra::{Converter, Expr, Frac, Function, Node, Poly, Signs, Var, number, postorder};
use crate::model::{Prop, Range, Role};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// An expression with more pieces than this, through `min`, `max` and `abs`, is not cut up.
const MOST_PIECES: usize = 256;

/// A rational function of one variable. Each polynomial runs from its constant term up.
struct Factors {
    above: Vec<Vec<Real>>,
    /// It is undefined where one of these is zero.
    divisors: Vec<Vec<Real>>,
}

fn is_zero(polynomial: &[Real]) -> Option<bool> {
    all_of(polynomial.iter().map(|coefficient| Some(coefficient.sign()?.is_eq())))
}

/// A polynomial that is zero everywhere gives none.
fn roots_of_all<'a>(polynomials: impl IntoIterator<Item = &'a Vec<Real>>) -> Option<Vec<Real>> {
    let roots = |polynomial: &Vec<Real>| if is_zero(polynomial)? { Some(Vec::new()) } else { real_roots(polynomial) };
    sort_distinct(polynomials.into_iter().map(roots).collect::<Option<Vec<_>>>()?.concat())
}

impl Point<'_> {
    /// `None` unless the expression is rational in the variable.
    fn factors(&self, expr: &Expr, var: Var) -> Option<Factors> {
        let (mut converter, mut constants) = (Converter::default(), FxHashMap::<Var, Real>::default());
        let mut fixed = vec![];
        let varies = expr.fold(|part, operands: &[bool]| {
            let varies = operands.contains(&true) || part.as_var().is_some_and(|other| self.depends_on(other, var));
            let children = part.node().children().into_iter().zip(operands);
            fixed.extend(children.filter(|(_, moves)| varies && !**moves).map(|(child, _)| child.clone()));
            varies
        });
        if expr.vars().into_iter().any(|other| other != var && self.depends_on(other, var)) {
            return None;
        }
        for part in fixed.into_iter().chain((!varies).then(|| expr.clone())) {
            if let Entry::Vacant(entry) = converter.known.entry(part) {
                let (value, name) = (self.value(entry.key()).ok()?, Var::at(var.index() + 1 + constants.len()));
                entry.insert(value.as_rational().cloned().map_or(Frac::var(name), Frac::number));
                constants.insert(name, value);
            }
        }
        let value = converter.convert(expr).ok()?;
        let in_var =
            |poly: &Poly| poly.coefficients(var).iter().map(|c| Real::of_poly(c, &|v| constants[&v].clone())).collect();
        let above = value.factors().iter().filter(|(_, exponent)| *exponent > 0).map(|(factor, _)| in_var(factor));
        Some(Factors {
            above: above.chain(value.is_zero().then(Vec::new)).collect(),
            divisors: converter.divisors.iter().map(in_var).collect(),
        })
    }

    fn depends_on(&self, other: Var, var: Var) -> bool {
        match self.model.symbols.get(other.index()).map(|symbol| &symbol.role) {
            Some(Role::PositiveRoots { polynomial, unknown }) => {
                polynomial.vars().into_iter().any(|inner| inner != *unknown && self.depends_on(inner, var))
            }
            _ => other == var,
        }
    }

    /// The real roots of a polynomial, in order.
    pub(super) fn zeros(&self, polynomial: &Expr, var: Var) -> Option<Vec<Real>> {
        roots_of_all(&self.factors(polynomial, var)?.above)
    }

    pub(super) fn positive_roots(&self, polynomial: &Expr, var: Var) -> Option<Count> {
        let Factors { above, divisors } = self.factors(polynomial, var)?;
        if !all_of(divisors.iter().map(|divisor| not(is_zero(divisor))))? {
            return None;
        }
        if !all_of(above.iter().map(|factor| not(is_zero(factor))))? {
            return Some(Count::Continuum);
        }
        let mut count = 0;
        for root in roots_of_all(&above)? {
            let is_defined = divisors.iter().map(|divisor| Some(Real::polynomial(divisor, &root).sign()?.is_ne()));
            count += usize::from(root.sign()?.is_gt() && all_of(is_defined)?);
        }
        Some(Count::Exactly(count))
    }

    /// Values of the variable, in order, between which each expression keeps its sign, or stays undefined.
    pub fn cuts(&self, exprs: Vec<Expr>, var: Var) -> Option<Vec<Real>> {
        let (mut pending, mut polynomials) = (exprs, Vec::new());
        for _ in 0..MOST_PIECES {
            let Some(expr) = pending.pop() else { return roots_of_all(&polynomials) };
            let pieces = |part: &Expr| match part.node() {
                Node::Call(Function::Min | Function::Max, a) if part.uses(var) => {
                    Some((part.clone(), [a[0].clone(), a[1].clone()]))
                }
                Node::Call(Function::Abs, a) if part.uses(var) => Some((part.clone(), [a[0].clone(), -&a[0]])),
                _ => None,
            };
            if let Some((kink, sides)) = postorder([&expr]).into_iter().find_map(pieces) {
                let with =
                    |side: &Expr| expr.fold(|part, v| if *part == kink { side.clone() } else { part.with_children(v) });
                pending.extend([with(&sides[0]), with(&sides[1]), &sides[0] - &sides[1]]);
            } else {
                let Factors { above, divisors } = self.factors(&expr, var)?;
                polynomials.extend(above.into_iter().chain(divisors));
            }
        }
        None
    }

    pub(super) fn for_all(&self, var: Var, range: &Range<Option<Expr>>, body: &Prop, oracle: Oracle) -> Option<bool> {
        let x = Expr::var(var);
        let above = |open: bool| if open { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
        let ends = [(&range.low, above(range.low_open)), (&range.high, -above(range.high_open))];
        let limits: Vec<(Expr, Signs)> =
            ends.iter().filter_map(|(end, signs)| Some((&x - end.as_ref()?, *signs))).collect();
        let holds_at = |value: Real| {
            let point = self.with([(var, value)]);
            let applies = all_of(limits.iter().map(|(gap, signs)| point.has_sign(gap, *signs)));
            not(all_of([applies, point.is_defined(body), not(point.truth(body, oracle))]))
        };
        let gaps = || limits.iter().map(|(gap, _)| gap.clone()).collect::<Vec<_>>();
        let exact = differences(body).and_then(|exprs| self.cuts([exprs, gaps()].concat(), var));
        let is_exhaustive = exact.is_some();
        // Without the cuts, samples can still show it false.
        let cuts = exact.or_else(|| {
            let ends = self.cuts(gaps(), var)?;
            let steps = (-40..=40).filter_map(|k| number::power(&number::ratio(3, 2), k)).map(Real::from);
            let origins = [&ends[..], &[Real::ZERO]].concat();
            let near = |step: Real| origins.iter().flat_map(move |end| [end + &step, end - &step]);
            sort_distinct(steps.flat_map(near).chain(ends.iter().cloned()).collect())
        })?;
        let samples = sample_points(&cuts)?.into_iter().map(Real::from).chain(cuts);
        all_of(samples.map(holds_at).chain([is_exhaustive.then_some(true)]))
    }
}

/// Expressions whose signs settle all that a bound variable can change. `None` if there is more to it than signs.
fn differences(prop: &Prop) -> Option<Vec<Expr>> {
    match prop {
        Prop::Compare(left, _, right) => Some(vec![left - right]),
        Prop::ForAll(..) | Prop::SomeEquilibrium(..) | Prop::Near(..) | Prop::Global(_) => None,
        _ => Some(prop.parts().into_iter().map(differences).collect::<Option<Vec<_>>>()?.concat()),
    }
}
