//! The exact prover, as the analysis in symbols asks for it.

use crate::algebra::{Expr, Signs};
use crate::analysis::symbolic::SignProver;
use crate::checker::proof::Statement;
use crate::model::{Model, NamedEquilibrium, Prop, Role};
use crate::search::proof::prove;

/// Most of what is asked is either easy or false.
const EFFORT: f64 = 0.05;

pub struct ExactProver;

impl SignProver for ExactProver {
    fn proves(&self, model: &Model, at: Option<&[Signs]>, hypotheses: &[Prop], conclusion: &Prop) -> bool {
        let mut statement = statement(hypotheses, conclusion.clone());
        let Some(pattern) = at else { return prove(model, &statement, EFFORT).is_some() };
        let (model, index) = with_equilibrium(model, pattern);
        for prop in statement.hypotheses.iter_mut().chain([&mut statement.conclusion]) {
            if let Prop::Compare(left, _, right) = prop {
                (*left, *right) = (model.at(index, left), model.at(index, right));
            }
        }
        statement.equilibria.push(index);
        prove(&model, &statement, EFFORT).is_some()
    }

    fn counts(&self, model: &Model, at: &[Signs], signs: Signs) -> bool {
        let (mut model, equilibrium) = with_equilibrium(model, at);
        let count = model.add_symbol(String::new(), Role::Count { equilibrium }, Signs::NON_NEGATIVE);
        let conclusion = match signs {
            Signs::NON_NEGATIVE => Prop::Exists(equilibrium),
            _ => Prop::Compare(count.into(), signs, Expr::one()),
        };
        prove(&model, &statement(&[], conclusion), EFFORT).is_some()
    }
}

fn statement(hypotheses: &[Prop], conclusion: Prop) -> Statement {
    Statement { hypotheses: hypotheses.to_vec(), conclusion, equilibria: vec![], defined: vec![], pinned: vec![] }
}

/// The model with one more named equilibrium, and its index.
fn with_equilibrium(model: &Model, pattern: &[Signs]) -> (Model, usize) {
    let (mut model, equilibrium) = (Model { claims: Vec::new(), ..model.clone() }, model.equilibria.len());
    let coordinate = |(state, &signs): (usize, &Signs)| match signs {
        Signs::ZERO => Expr::zero(),
        _ => model.add_symbol(String::new(), Role::Coordinate { equilibrium, state }, signs).into(),
    };
    let point = pattern.iter().enumerate().map(coordinate).collect();
    model.equilibria.push(NamedEquilibrium { name: String::new(), pattern: pattern.to_vec(), point });
    (model, equilibrium)
}
