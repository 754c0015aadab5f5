//! The proof of a bifurcation's kind, as a paper gives it: the eigenvalues, the coefficients, and the signs of those.

use super::working::{criterion, is_identity, working};
use super::{Decider, Explanation};
use crate::algebra::matrix::{blocks, characteristic, hurwitz, principal};
use crate::algebra::{Expr, Signs};
use crate::checker::proof::Statement;
use crate::checker::verdict::Derivation;
use crate::model::{Local, Prop};
use crate::search::counterexample::Simplifying;
use crate::search::proof::prove;

const EFFORT: f64 = 0.5;
/// No larger factor of the characteristic polynomial is written out.
const MAX_DEGREE: usize = 4;

/// Short forms that must have these signs.
type Needs = Vec<(Expr, Signs)>;

impl Decider<'_> {
    pub(super) fn explained(&self, derivation: &Derivation) -> Vec<Explanation> {
        let (statement, whole) = (derivation.statement(), Explanation::Derivation(derivation.clone()));
        let (mut steps, mut is_complete) = (Vec::new(), true);
        for part in statement.conclusion.conjuncts() {
            let told = match *part {
                Prop::Local(local, at) if local.needs_normal_form() => self.by_normal_form(statement, local, at),
                _ => None,
            };
            is_complete &= told.as_ref().is_some_and(|told| told.1);
            steps.extend(told.into_iter().flat_map(|told| told.0));
        }
        steps.extend((!is_complete || steps.is_empty()).then_some(whole));
        steps
    }

    /// With whether they make a whole proof.
    fn by_normal_form(&self, statement: &Statement, local: Local, at: usize) -> Option<(Vec<Explanation>, bool)> {
        let (model, notation) = (self.model, self.notation(self.model));
        let simplifying = Simplifying::new(model, statement, local.parameter())?;
        let worked = Explanation::Working(Box::new(
            working(model, statement, &simplifying, local, at)?.map(|value| notation.expr(value)),
        ));
        let short = |value: &Expr| simplifying.form(value).filter(|form| is_identity(model, statement, value, form));
        let whole = || {
            let is_double = local == Local::BogdanovTakens;
            let block = if is_double { (0..model.dimension()).collect() } else { simplifying.critical_block(at)? };
            let (mut steps, mut needs) = (Vec::new(), Needs::new());
            if matches!(local, Local::Zero(..)) || is_double {
                let factors = self.other_factors(at, &block, is_double, &short)?;
                needs.extend(
                    factors
                        .iter()
                        .flat_map(|a| off_the_axis(a))
                        .map(|value| Some((short(&value)?, Signs::NON_ZERO)))
                        .collect::<Option<Needs>>()?,
                );
                let written = factors.iter().map(|a| a.iter().map(|value| notation.expr(value)).collect());
                steps.push(Explanation::Spectrum { at, zeros: 1 + usize::from(is_double), factors: written.collect() });
            } else {
                statement.hypotheses.contains(&Prop::Local(Local::Hopf, at)).then_some(())?;
            }
            steps.push(worked.clone());
            for test in criterion(model, statement, local, at, &block)?.tests {
                needs.push((short(&test.value)?, test.signs));
            }
            needs.retain(|(value, signs)| !value.evident_signs(&|var| model.signs_of(var)).within(*signs));
            for (value, signs) in needs {
                let sign = Prop::sign(value, signs);
                let proof = prove(model, &statement.concluding(sign.clone()), EFFORT)?;
                steps.extend([
                    Explanation::Goal(notation.prop(&sign)),
                    Explanation::Derivation(Derivation::Algebra(proof)),
                ]);
            }
            steps.push(Explanation::Kind(local, at));
            Some(steps)
        };
        Some(whole().map_or_else(|| (vec![worked.clone()], false), |steps| (steps, true)))
    }

    /// The coefficients of each factor of the characteristic polynomial, once its zero roots are taken out.
    fn other_factors(
        &self,
        at: usize,
        critical: &[usize],
        is_double: bool,
        short: &dyn Fn(&Expr) -> Option<Expr>,
    ) -> Option<Vec<Vec<Expr>>> {
        let (jacobian, mut factors) = (self.model.jacobian_at(at), Vec::new());
        for block in if is_double { vec![critical.to_vec()] } else { blocks(&jacobian) } {
            let a = characteristic(&principal(&jacobian, &block));
            let (kept, zeros) = a.split_at(a.len() - usize::from(block == critical) - usize::from(is_double));
            (kept.len() <= MAX_DEGREE + 1 && zeros.iter().all(|value| short(value).is_some_and(|form| form.is_zero())))
                .then_some(())?;
            factors.push(kept.iter().map(short).collect::<Option<Vec<Expr>>>()?);
        }
        factors.retain(|a| a.len() > 1);
        Some(factors)
    }
}

/// If none of these is zero, no root lies on the axis (Orlando).
fn off_the_axis(a: &[Expr]) -> Vec<Expr> {
    let degree = a.len() - 1;
    [a[degree].clone()].into_iter().chain((degree > 1).then(|| hurwitz(a, degree - 1))).collect()
}
