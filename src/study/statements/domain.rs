//! The statements that speak of no equilibrium: totals, the boundary and the general Jacobian.

use super::claim::Topic;
use super::confirmer::{Confirmer, Context, all, equal, has_signs};
use crate::algebra::{Expr, Signs};
use crate::analysis::symbolic::{ExitFace, Omission, Symbolic};
use crate::formula::{Connective, Formula};

pub fn confirm(confirmer: &mut Confirmer, symbolic: &mut Symbolic) {
    let (subject, model) = (confirmer.subject, &confirmer.subject.model);
    let mut parts = Vec::new();
    for total in &symbolic.totals {
        let change = Formula::call("ddt", [subject.anywhere(&total.formula)]);
        parts.push(confirmer.state_where_defined(
            &Context::about(&total.name),
            Topic::Conserved,
            has_signs(change, Signs::ZERO),
        ));
    }
    for state in model.states().filter(|&state| model.symbol(state).signs == Signs::NON_NEGATIVE) {
        let name = model.name(state);
        let rate = Formula::Rate(name.into());
        let statements = match symbolic.domain.exits.iter().find(|exit| exit.state == name) {
            None => vec![has_signs(&rate, Signs::NON_NEGATIVE)],
            Some(ExitFace { rate: None, .. }) => Vec::new(),
            Some(ExitFace { rate: Some(value), condition, certain, .. }) => {
                let sign = match condition {
                    Some(condition) => {
                        Some(has_signs(&rate, Signs::NON_NEGATIVE).joined(Connective::Or, subject.anywhere(condition)))
                    }
                    None => certain.then(|| has_signs(&rate, Signs::NON_POSITIVE)),
                };
                [equal(&rate, subject.anywhere(value))].into_iter().chain(sign).collect()
            }
        };
        let on_face = Context::about(name).with([has_signs(name, Signs::ZERO)]);
        parts.extend(statements.into_iter().map(|one| confirmer.state_where_defined(&on_face, Topic::Boundary, one)));
    }
    symbolic.domain.confirmed = parts.into_iter().collect();

    let pairs = model.states().flat_map(|row| model.states().map(move |column| (row, column)));
    let entries = pairs
        .zip(symbolic.jacobian.iter().flatten())
        .filter(|((row, column), entry)| !entry.is_zero() || model.rates[row.index()].uses(*column));
    let entries = entries.map(|((row, column), entry)| {
        equal(
            Formula::Entry("J".into(), vec![model.name(row).into(), model.name(column).into()]),
            subject.anywhere(entry),
        )
    });
    // A total's name stands for its value. On the boundary, a power's derivative is the limit from inside.
    let populations = model.states().filter(|&state| model.symbol(state).signs == Signs::NON_NEGATIVE);
    let inside = populations
        .filter(|_| !model.rates.iter().all(Expr::is_rational))
        .map(|state| has_signs(subject.state(state), Signs::POSITIVE));
    let context = Context::default().with(inside.chain(subject.levels()));
    if let Some(entries) = all(entries)
        && confirmer.state_where_defined(&context, Topic::Jacobian, entries).is_none()
    {
        symbolic.jacobian.clear();
        symbolic.left_out.push(Omission::UnconfirmedJacobian);
    }
}
