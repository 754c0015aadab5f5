//! Formulas that were found elsewhere, written as the analysis in symbols writes its own.

use super::form::SumOfProducts;
use super::simplifier::Simplifier;
use crate::algebra::{Expr, Frac, Signs, budget};
use crate::analysis::symbolic::field::FunctionField;
use crate::formula::Formula;
use crate::model::Model;

const WORK: u64 = 1_000_000;

/// The expression in the model's own sums, and in these reproduction numbers.
pub fn short_formula(model: &Model, ratios: &[(String, Expr)], expr: &Expr) -> Option<Formula> {
    written(model, ratios, expr, |simplifier, value| simplifier.sum(&simplifier.spread(value)).formula())
}

/// The statement that the expression has these signs.
pub fn short_comparison(model: &Model, ratios: &[(String, Expr)], expr: &Expr, signs: Signs) -> Option<Formula> {
    written(model, ratios, expr, |simplifier, value| {
        simplifier
            .against_one(value, signs)
            .unwrap_or_else(|| SumOfProducts::sum([simplifier.plain_product(value)]).comparison(signs))
    })
}

fn written(
    model: &Model,
    ratios: &[(String, Expr)],
    expr: &Expr,
    write: impl FnOnce(&Simplifier, &Frac) -> Formula,
) -> Option<Formula> {
    budget::limited(WORK, || {
        let field = FunctionField::new(model);
        let simplifier = Simplifier::new(&field);
        // A name made here could clash with one that the reader has met already.
        simplifier.take_names().is_empty().then_some(())?;
        for (name, value) in ratios {
            simplifier.add_ratio(name, &field.frac(value)?, Some(Formula::name(name)));
        }
        Some(write(&simplifier, &field.frac(expr)?))
    })?
}
