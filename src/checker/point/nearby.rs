//! What stays true near a point, by continuity and the implicit function theorem.

use super::{Point, all_of, no_oracle};
use crate::algebra::defined::{requirements, switches};
use crate::algebra::matrix::principal;
use crate::algebra::real::inertia;
use crate::algebra::{Expr, Node, Signs, Var, number, postorder};
use crate::checker::statement::Statement;
use crate::checker::theorems::region::is_invariant_face;
use crate::model::{Local, Prop, Role};

/// A point whose variables move a little, but for those that are pinned, or held by a hypothesis such as `z == 0`. Each answer is `false` if it cannot be told.
pub struct Neighbourhood<'m> {
    point: Point<'m>,
    pinned: Vec<Var>,
}

impl<'m> Point<'m> {
    pub fn varying(&self, statement: &Statement) -> Neighbourhood<'m> {
        let held = statement.hypotheses.iter().filter_map(|prop| match prop {
            Prop::Compare(left, Signs::ZERO, right) => {
                left.as_var().filter(|&var| right.as_number().is_some() && var < self.model.time())
            }
            _ => None,
        });
        Neighbourhood { point: self.clone(), pinned: statement.pinned.iter().map(|pin| pin.0).chain(held).collect() }
    }
}

impl<'m> Neighbourhood<'m> {
    fn at(&self, point: Point<'m>) -> Self {
        Neighbourhood { point, pinned: self.pinned.clone() }
    }

    /// For a continuous expression.
    fn keeps_sign(&self, expr: &Expr) -> bool {
        self.is_fixed(expr) || self.point.has_sign(expr, Signs::NON_ZERO) == Some(true)
    }

    fn is_fixed(&self, expr: &Expr) -> bool {
        expr.vanishes() || expr.vars().iter().all(|var| self.pinned.contains(var))
    }

    /// And defined.
    pub fn is_continuous(&self, exprs: &[Expr]) -> bool {
        let needs = requirements(exprs);
        let edges = needs.iter().flat_map(|need| need.sufficient.exprs()).cloned().chain(switches(exprs));
        // A negative base has a power only while the exponent stays whole.
        let keeps_value = |part: &Expr| match part.node() {
            Node::Pow(base, exponent) if !self.is_fixed(exponent) => {
                self.point.has_sign(base, Signs::NON_NEGATIVE) == Some(true)
            }
            _ => true,
        };
        all_of(exprs.iter().map(|expr| self.point.has_value(expr))) == Some(true)
            && postorder(exprs).into_iter().all(keeps_value)
            && edges.into_iter().all(|edge| self.keeps_sign(&edge))
    }

    /// Whether the chosen equilibrium of this pattern moves continuously, within an invariant face.
    pub fn is_regular(&self, pattern: usize) -> bool {
        let (point, model) = (&self.point, self.point.model());
        let named = &model.equilibria[pattern];
        let is_absent = |state: &Var| {
            named.pattern[state.index()] != Signs::ANY
                && point.has_sign(&named.point[state.index()], Signs::ZERO) == Some(true)
        };
        let (absent, present): (Vec<Var>, Vec<Var>) = model.states().partition(is_absent);
        let block =
            principal(&model.jacobian_at(pattern), &present.iter().map(|state| state.index()).collect::<Vec<_>>());
        let rates: Vec<Expr> = model.rates.iter().map(|rate| model.at(pattern, rate)).collect();
        is_invariant_face(model, &absent)
            && self.is_continuous(&[rates, block.concat()].concat())
            && (block.is_empty()
                || point.matrix(&block).and_then(|block| inertia(&block)).is_some_and(|counts| counts.zero == 0))
    }

    /// Whether a proposition whose expressions are continuous has this truth value throughout.
    pub fn keeps(&self, prop: &Prop, truth: bool) -> bool {
        let (point, model) = (&self.point, self.point.model());
        let regular = |pattern: usize| {
            point
                .solved_cases(&[pattern])
                .0
                .into_iter()
                .map(|case| self.at(case))
                .filter(move |case| case.is_regular(pattern))
        };
        match prop {
            Prop::Not(inner) => self.keeps(inner, !truth),
            Prop::Named(_, inner) => self.keeps(inner, truth),
            Prop::And(parts) | Prop::Or(parts) if truth == matches!(prop, Prop::And(_)) => {
                parts.iter().all(|part| self.keeps(part, truth))
            }
            Prop::And(parts) | Prop::Or(parts) => parts.iter().any(|part| self.keeps(part, truth)),
            Prop::Implies(a, b) if truth => self.keeps(a, false) || self.keeps(b, true),
            Prop::Implies(a, b) => self.keeps(a, true) && self.keeps(b, false),
            Prop::Iff(a, b) => {
                [true, false].into_iter().any(|left| self.keeps(a, left) && self.keeps(b, left == truth))
            }
            _ if point.truth(prop, &no_oracle) != Some(truth) => false,
            Prop::Exists(pattern) => {
                truth
                    && (point.chosen.contains(pattern) && self.is_regular(*pattern)
                        || regular(*pattern).next().is_some())
            }
            Prop::Local(local, pattern) => {
                let is_kept = |counts: crate::algebra::real::Inertia| match local {
                    Local::Stable | Local::Unstable => counts.is_stable() || counts.positive > 0,
                    Local::Saddle => truth || counts.is_hyperbolic(),
                    Local::Zero(..) | Local::BogdanovTakens => counts.is_hyperbolic(),
                    _ => counts.is_hyperbolic() || counts.positive > 0,
                };
                self.is_continuous(&model.jacobian_at(*pattern).concat())
                    && point.inertia(*pattern).is_some_and(is_kept)
            }
            Prop::Compare(left, signs, right) => {
                // Regular solutions persist, but others may join them, so a count can only be bounded below.
                let (difference, mut least) = (left - right, Vec::new());
                for var in difference.vars() {
                    match &model.symbol(var).role {
                        Role::Count { equilibrium } => least.push((var, regular(*equilibrium).count())),
                        Role::PositiveRoots { polynomial, unknown } => {
                            least.push((var, self.simple_roots(polynomial, *unknown)))
                        }
                        _ => {}
                    }
                }
                let bound =
                    difference.substitute(|var| Some(Expr::number(least.iter().find(|count| count.0 == var)?.1)));
                let recedes = |(var, _): &(Var, usize)| {
                    let slope = difference
                        .diff(*var)
                        .as_number()
                        .filter(|slope| !slope.is_zero() && difference.is_rational())
                        .map(number::sign);
                    let reached =
                        |slope| Some(Signs::of(point.value(&bound).ok()?.sign()?) + (Signs::of(slope) | Signs::ZERO));
                    slope.and_then(reached).is_some_and(|reached| reached.within(if truth { *signs } else { !*signs }))
                };
                self.keeps_sign(&bound) && least.iter().all(recedes)
            }
            _ => false,
        }
    }

    fn simple_roots(&self, polynomial: &Expr, unknown: Var) -> usize {
        let slope = polynomial.diff(unknown);
        let roots = self.point.zeros(polynomial, unknown).unwrap_or_default().into_iter();
        let positive = roots.filter(|root| root.sign().is_some_and(|sign| sign.is_gt()));
        let is_simple = |at: &Self| {
            at.is_continuous(std::slice::from_ref(polynomial))
                && at.point.has_sign(&slope, Signs::NON_ZERO) == Some(true)
        };
        positive.map(|root| self.at(self.point.with([(unknown, root)]))).filter(is_simple).count()
    }
}
