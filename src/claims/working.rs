//! The quantities that a paper prints for a bifurcation, each in a short form that has been proved equal to it.

use crate::algebra::matrix::{characteristic, dot, hurwitz, principal};
use crate::algebra::{Expr, Signs, Var};
use crate::analysis::symbolic::Working;
use crate::checker::normal::{Coefficient, Criterion, Taylor};
use crate::checker::proof::Statement;
use crate::model::{Local, Model, Prop, ZeroKind};
use crate::search::counterexample::Simplifying;
use crate::search::proof::prove;

const EFFORT: f64 = 0.2;

/// The first criterion for a property of one of the statement's equilibria.
pub fn criterion(model: &Model, statement: &Statement, local: Local, at: usize, block: &[usize]) -> Option<Criterion> {
    let pinned = |var: Var| statement.pinned.iter().find(|pin| pin.0 == var).map(|pin| Expr::number(pin.1.clone()));
    Taylor::new(model, &model.equilibria[at].point, local.parameter(), &pinned)?.criteria(local, block).next()?
}

/// Whether the two are proved equal under the statement's hypotheses.
pub(super) fn is_identity(model: &Model, statement: &Statement, value: &Expr, form: &Expr) -> bool {
    value == form
        || prove(model, &statement.concluding(Prop::Compare(value.clone(), Signs::ZERO, form.clone())), EFFORT)
            .is_some()
}

/// Under the statement's hypotheses, which must put the critical eigenvalues in one block.
pub fn working(
    model: &Model,
    statement: &Statement,
    simplifying: &Simplifying,
    local: Local,
    at: usize,
) -> Option<Working<Expr>> {
    let is_proved = |value: &Expr, form: &Expr| is_identity(model, statement, value, form);
    let short = |value: &Expr| simplifying.form(value).filter(|form| is_proved(value, form));
    let block = match local {
        Local::BogdanovTakens => (0..model.dimension()).collect(),
        _ => simplifying.critical_block(at)?,
    };
    let coefficients = characteristic(&principal(&model.jacobian_at(at), &block));
    let critical = match local {
        Local::Zero(..) | Local::BogdanovTakens => coefficients[block.len()].clone(),
        _ => hurwitz(&coefficients, block.len() - 1),
    };
    is_proved(&critical, &Expr::zero()).then_some(())?;
    // A direction is the sign of the quadratic coefficient over `w*v`, and a paper gives the two apart.
    let shown = match local {
        Local::Zero(ZeroKind::Forward | ZeroKind::Backward, parameter) => {
            Local::Zero(ZeroKind::Transcritical, parameter)
        }
        _ => local,
    };
    let Criterion { tests, null_vectors, unit, .. } = criterion(model, statement, shown, at, &block)?;
    let overlap = null_vectors
        .iter()
        .filter(|_| shown != local)
        .map(|[right, left]| (Coefficient::Overlap, dot(left.iter().zip(right))));
    let all = tests.into_iter().map(|test| (test.coefficient, test.value)).chain(overlap);
    let quantities = all.map(|(which, value)| Some((which, short(&value)?))).collect::<Option<_>>()?;
    let null_vectors = match null_vectors {
        Some([right, left]) => {
            Some([right.iter().map(short).collect::<Option<_>>()?, left.iter().map(short).collect::<Option<_>>()?])
        }
        None => None,
    };
    Some(Working { local, null_vectors, unit: Var::at(unit), quantities })
}
