//! Answers the checker's obligations: screens each in floating point, then asks the algebraic prover.

use super::screen::{Sample, is_clearly, scatter};
use crate::algebra::{Expr, Var, number};
use crate::analysis::equilibria;
use crate::claims::checker::proof::{Proof, Statement};
use crate::claims::search::{counterexample, proof};
use crate::model::{Model, Prop, Role, Values};
use std::cell::RefCell;
use std::rc::Rc;

const SAMPLES: usize = 12;
const POINTS: usize = 192;

pub struct Oracle {
    effort: f64,
    /// The premises of the setting under study, with parameters and equilibria that meet them once these are needed.
    focus: RefCell<Option<(Statement, Option<Rc<[Sample]>>)>>,
}

impl Oracle {
    pub fn new(effort: f64) -> Oracle {
        Oracle { effort, focus: RefCell::default() }
    }

    pub fn focus(&self, premises: &Statement) {
        let mut focus = self.focus.borrow_mut();
        if focus.as_ref().is_none_or(|(known, _)| known != premises) {
            *focus = Some((premises.clone(), None));
        }
    }

    pub fn samples(&self, model: &Model) -> Rc<[Sample]> {
        let mut focus = self.focus.borrow_mut();
        let Some((premises, samples)) = focus.as_mut() else { return Rc::default() };
        let draw = || {
            let mut algebraic = premises.clone();
            algebraic.hypotheses.retain(|prop| !matches!(prop, Prop::Global(_)));
            let mut drawn = at_pinned_values(model, &algebraic)
                .unwrap_or_else(|| counterexample::samples(model, &algebraic, SAMPLES));
            drawn.dedup();
            drawn.iter_mut().for_each(|sample| sample.resize(model.symbols.len(), f64::NAN));
            drawn.into()
        };
        samples.get_or_insert_with(draw).clone()
    }

    pub fn prove(&self, model: &Model, statement: &Statement) -> Option<Proof> {
        let started = std::time::Instant::now();
        let result = self.attempt(model, statement);
        if std::env::var_os("TRACE_GLOBAL").is_some() {
            let notation = crate::model::Notation::new(model);
            let skip = self.standing(statement).unwrap_or(0);
            let hypotheses: Vec<String> = statement.hypotheses[skip..].iter().map(|h| notation.prop(h)).collect();
            eprintln!(
                "  {} {:>4}ms {:.300} => {:.600}",
                if result.is_some() { "ok  " } else { "FAIL" },
                started.elapsed().as_millis(),
                hypotheses.join(" and "),
                notation.prop(&statement.conclusion)
            );
        }
        result
    }

    fn attempt(&self, model: &Model, statement: &Statement) -> Option<Proof> {
        let Some(standing) = self.standing(statement) else { return proof::prove(model, statement, self.effort) };
        let own = &statement.hypotheses[standing..];
        let samples = self.samples(model);
        if is_contradicted(model, own, &statement.conclusion, &samples) {
            return None;
        }
        // Most obligations need none of the claim's hypotheses, which only give the prover more to try.
        let mut bare = Statement { hypotheses: own.to_vec(), defined: Vec::new(), ..statement.clone() };
        bare.equilibria
            .retain(|&named| own.iter().chain([&statement.conclusion]).any(|prop| mentions(model, prop, named)));
        let light = (bare != *statement).then(|| proof::prove(model, &bare, self.effort / 8.0)).flatten();
        light.or_else(|| proof::prove(model, statement, self.effort))
    }

    /// How many of the hypotheses are those of the focus, if the statement lies within it.
    fn standing(&self, statement: &Statement) -> Option<usize> {
        let focus = self.focus.borrow();
        let (premises, _) = focus.as_ref()?;
        let within =
            statement.hypotheses.starts_with(&premises.hypotheses) && statement.equilibria == premises.equilibria;
        within.then_some(premises.hypotheses.len())
    }
}

/// The one sample of a setting whose parameters all have values, if it has one equilibrium of each pattern.
fn at_pinned_values(model: &Model, premises: &Statement) -> Option<Vec<Sample>> {
    let values = Values::default().with(&premises.pinned);
    model.used_parameters().into_iter().all(|var| values.get(var).is_some()).then_some(())?;
    let mut sample: Sample =
        (0..model.symbols.len()).map(|k| values.get(Var::at(k)).map_or(f64::NAN, number::to_f64)).collect();
    for named in premises.equilibria.iter().map(|&index| &model.equilibria[index]) {
        let [point] = &equilibria::find(model, &values, &named.pattern).points[..] else { return None };
        for (coordinate, value) in named.point.iter().zip(point) {
            coordinate.as_var().into_iter().for_each(|var| sample[var.index()] = value.to_f64());
        }
    }
    Some(vec![sample])
}

fn is_contradicted(model: &Model, hypotheses: &[Prop], conclusion: &Prop, samples: &[Sample]) -> bool {
    let coordinate = |sample: &Sample, wanted: usize| {
        let is_wanted = |role: &Role| matches!(role, Role::Coordinate { state, .. } if *state == wanted);
        model
            .symbols
            .iter()
            .zip(sample)
            .find(|(symbol, value)| is_wanted(&symbol.role) && value.is_finite())
            .map_or(1.0, |(_, value)| *value)
    };
    let points = scatter(model, samples, coordinate, POINTS);
    is_clearly(&Prop::And(hypotheses.to_vec()), true, &points)
        .into_iter()
        .zip(is_clearly(conclusion, false, &points))
        .any(|(a, b)| a && b)
}

fn mentions(model: &Model, prop: &Prop, named: usize) -> bool {
    let uses = |expr: &Expr| {
        expr.vars().into_iter().any(|var| match model.symbol(var).role {
            Role::Coordinate { equilibrium, .. } | Role::Count { equilibrium } => equilibrium == named,
            _ => false,
        })
    };
    prop.any(&|part| match part {
        Prop::Compare(left, _, right) => uses(left) || uses(right),
        Prop::Local(_, equilibrium) => *equilibrium == named,
        _ => false,
    })
}
