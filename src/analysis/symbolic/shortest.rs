//! Formulas that were found elsewhere, written as the analysis in symbols writes its own.

use super::field::FunctionField;
use super::form::SumOfProducts;
use super::writer::Simplifier;
use crate::algebra::{Expr, Frac, Signs, budget};
use crate::model::Model;

const WORK: u64 = 1_000_000;

/// The expression in the model's own sums, and in these reproduction numbers.
pub fn short_formula(model: &Model, ratios: &[(String, Expr)], expr: &Expr) -> Option<String> {
    written(model, ratios, expr, |writer, value| writer.sum(&writer.spread(value)).text())
}

/// The statement that the expression has these signs.
pub fn short_comparison(model: &Model, ratios: &[(String, Expr)], expr: &Expr, signs: Signs) -> Option<String> {
    written(model, ratios, expr, |writer, value| {
        writer
            .against_one(value, signs)
            .unwrap_or_else(|| SumOfProducts::sum([writer.plain_product(value)]).comparison(signs))
    })
}

fn written(
    model: &Model,
    ratios: &[(String, Expr)],
    expr: &Expr,
    write: impl FnOnce(&Simplifier, &Frac) -> String,
) -> Option<String> {
    budget::limited(WORK, || {
        let field = FunctionField::new(model);
        let writer = Simplifier::new(&field);
        // A name made here could clash with one that the reader has met already.
        writer.take_names().is_empty().then_some(())?;
        for (name, value) in ratios {
            writer.add_ratio(name, &field.frac(value)?);
        }
        Some(write(&writer, &field.frac(expr)?))
    })?
}
