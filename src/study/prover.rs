//! The exact prover, as the analysis in symbols asks for it.

use crate::algebra::budget::Patience;
use crate::algebra::{Expr, Signs};
use crate::analysis::symbolic::SignProver;
use crate::checker::proof::Statement;
use crate::model::{Model, NamedEquilibrium, Prop, Role};
use crate::search::proof::prove;

/// Most of what is asked is either easy or false.
const EFFORT: f64 = 0.05;
/// For the proofs that are not found, and for each proof once that is gone.
const FAILING_WORK: u64 = 2_000_000;
const BRIEF_WORK: u64 = 60_000;

pub struct ExactProver(Patience);

impl ExactProver {
    pub fn new() -> ExactProver {
        ExactProver(Patience::new(FAILING_WORK, BRIEF_WORK))
    }

    fn is_proved(&self, model: &Model, statement: &Statement) -> bool {
        self.0.attempt(FAILING_WORK, || prove(model, statement, EFFORT)).is_some()
    }
}

impl SignProver for ExactProver {
    fn proves(&self, model: &Model, at: Option<&[Signs]>, hypotheses: &[Prop], conclusion: &Prop) -> bool {
        let mut statement = statement(hypotheses, conclusion.clone());
        let Some(pattern) = at else { return self.is_proved(model, &statement) };
        let (model, index) = with_equilibrium(model, pattern);
        for prop in statement.hypotheses.iter_mut().chain([&mut statement.conclusion]) {
            if let Prop::Compare(left, _, right) = prop {
                (*left, *right) = (model.at(index, left), model.at(index, right));
            }
        }
        statement.equilibria.push(index);
        self.is_proved(&model, &statement)
    }

    fn counts(&self, model: &Model, at: &[Signs], signs: Signs) -> bool {
        let (mut model, equilibrium) = with_equilibrium(model, at);
        let count = model.add_symbol(String::new(), Role::Count { equilibrium }, Signs::NON_NEGATIVE);
        let conclusion = match signs {
            Signs::NON_NEGATIVE => Prop::Exists(equilibrium),
            _ => Prop::Compare(count.into(), signs, Expr::one()),
        };
        self.is_proved(&model, &statement(&[], conclusion))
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
