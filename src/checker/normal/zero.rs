//! A simple zero eigenvalue, by the reduction of Lyapunov and Schmidt.
//!
//! All equations but the pivot's fix all states but the pivot's, `u`, as functions of it and of the parameter. The
//! equilibria nearby are the zeros of the one rate that is left, and the tests are derivatives of that.

use super::Coefficient::*;
use super::pivot::NullPivot;
use super::{Criterion, Taylor};
use crate::algebra::matrix::dot;
use crate::algebra::{Expr, Function, Signs, Var};
use crate::model::ZeroKind;

impl Taylor<'_> {
    pub(super) fn at_zero(&self, kind: ZeroKind, block: &[usize], pivot: NullPivot) -> Option<Criterion> {
        let jacobian = &self.jacobian;
        let (right, left, by_parameter) = (pivot.right(jacobian), pivot.left(jacobian), self.by_parameter()?);
        let drift = [pivot.response(jacobian, &by_parameter), vec![Expr::one()]].concat();
        let push = dot(left.iter().zip(&by_parameter));
        let bend = self.form(&[&right, &right])?;
        let quadratic = dot(left.iter().zip(&bend));
        let (crossing, sway) = (self.projected(&left, &[&right, &drift])?, self.projected(&left, &[&drift, &drift])?);
        let cross = match sway.vanishes() || kind == ZeroKind::Pitchfork {
            true => Crossing.has(crossing, Signs::NON_ZERO),
            false => Discriminant.has(crossing.powi(2) - &quadratic * sway, Signs::POSITIVE),
        };
        let tests = match kind {
            ZeroKind::Fold => vec![Push.has(push, Signs::NON_ZERO), Quadratic.has(quadratic, Signs::NON_ZERO)],
            ZeroKind::Transcritical => {
                vec![Push.has(push, Signs::ZERO), cross, Quadratic.has(quadratic, Signs::NON_ZERO)]
            }
            ZeroKind::Pitchfork => {
                let indirect = self.projected(&left, &[&right, &pivot.response(jacobian, &bend)])?;
                let cubic = self.projected(&left, &[&right, &right, &right])? + Expr::number(3) * indirect;
                vec![
                    Push.has(push, Signs::ZERO),
                    cross,
                    Quadratic.has(quadratic, Signs::ZERO),
                    Cubic.has(cubic, Signs::NON_ZERO),
                ]
            }
            ZeroKind::Forward | ZeroKind::Backward => {
                let signs = if kind == ZeroKind::Forward { Signs::NEGATIVE } else { Signs::POSITIVE };
                vec![Push.has(push, Signs::ZERO), cross, Direction.has(quadratic * dot(left.iter().zip(&right)), signs)]
            }
        };
        let mut criterion =
            Criterion { given: pivot.given(jacobian, block), tests, null_vectors: None, unit: pivot.column };
        if matches!(kind, ZeroKind::Forward | ZeroKind::Backward) {
            self.enters_domain(&mut criterion, &right, pivot)?;
        }
        Some(Criterion { null_vectors: Some([right, left]), ..criterion })
    }

    /// One branch stays on the face. Along the other the absent states leave zero as the null vector does, and those that
    /// it does not move stay zero, if they make an invariant face. `None` where that cannot be seen.
    fn enters_domain(&self, criterion: &mut Criterion, right: &[Expr], pivot: NullPivot) -> Option<()> {
        let is_population = |&state: &usize| self.model.signs_of(Var::at(state)).within(Signs::NON_NEGATIVE);
        let (absent, present): (Vec<usize>, Vec<usize>) =
            (0..right.len()).filter(is_population).partition(|&state| self.point[state].is_zero());
        let (idle, entering): (Vec<usize>, Vec<usize>) = absent.iter().partition(|&&state| right[state].vanishes());
        let is_invariant = |face: &[usize]| {
            let on_face = |rate: &Expr| rate.substitute(|var| face.contains(&var.index()).then(Expr::zero));
            face.iter().all(|&state| on_face(&self.rates[state]).without_zeros().is_zero())
        };
        (is_invariant(&absent) && is_invariant(&idle) && (entering.is_empty() || entering.contains(&pivot.column)))
            .then_some(())?;
        criterion.given.extend(present.iter().map(|&state| self.point[state].apply(Function::Ln)));
        criterion.given.extend(entering.iter().map(|&state| Expr::one() / &right[state]));
        let others = entering.iter().filter(|&&state| state != pivot.column);
        criterion.tests.extend(others.map(|&state| Entering(Some(state)).has(right[state].clone(), Signs::POSITIVE)));
        if entering.is_empty() {
            criterion.tests = vec![Entering(None).has(Expr::zero(), Signs::POSITIVE)];
        }
        Some(())
    }
}
