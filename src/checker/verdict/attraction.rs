//! One solution converges to an equilibrium that is globally stable on the face which that solution enters.

use super::{Answer, ExactVerdict, Question};
use crate::algebra::defined::is_evidently_defined;
use crate::algebra::{Expr, Rat, Signs, Sort, Var, number};
use crate::checker::statement::Statement;
use crate::checker::theorems::region::{is_population, on_face, populations};
use crate::checker::theorems::stable_within;
use crate::model::{Model, NamedEquilibrium, Prop, Quoted, Trajectory, Values};

impl Question {
    /// For a conclusion with `converges` or `limit` among its parts, two questions that together imply it: that those
    /// equilibria are globally stable, and that they exist and the other parts hold.
    pub fn by_attraction(&self, model: &Model) -> Option<[Question; 2]> {
        let (absent, mut equilibria) = (self.lasting_zeros(model)?, self.statement.equilibria.clone());
        let (mut attracting, mut others) = (Vec::new(), Vec::new());
        for part in self.statement.conclusion.conjuncts() {
            match part {
                Prop::Trajectory(Trajectory::Converges(named)) => attracting.push(*named),
                Prop::Trajectory(Trajectory::Limit(quoted)) => {
                    let named = model.equilibria.iter().position(|named| has_signs_of(named, quoted))?;
                    others.push(Prop::EquilibriumNear(named, quoted.clone()));
                    attracting.push(named);
                }
                _ => others.push(part.clone()),
            }
        }
        (!attracting.is_empty() && self.statement.hypotheses.is_empty() && self.is_fixed(model)).then_some(())?;
        equilibria.extend(&attracting);
        for list in [&mut equilibria, &mut attracting] {
            list.order();
            list.dedup();
        }
        let stable = Prop::And(attracting.iter().map(|&named| stable_within(named, &absent).into()).collect());
        let asking = |conclusion, equilibria, asserts_existence| {
            let mut question = self.clone();
            question.statement = Statement { conclusion, equilibria, ..self.statement.clone() };
            question.asserts_existence = asserts_existence;
            question
        };
        let mut attracts = asking(stable, attracting, false);
        attracts.statement.defined.clear();
        Some([attracts, asking(Prop::And(others), equilibria, true)])
    }

    /// From the answers to the two questions of [`Question::by_attraction`].
    pub fn attracted(&self, model: &Model, answers: [&Answer; 2]) -> Option<Answer> {
        let is_proved = |(asked, answer): (&Question, &Answer)| {
            answer.question() == asked && answer.verdict() == ExactVerdict::Proved
        };
        self.by_attraction(model)?.iter().zip(answers).all(is_proved).then(|| self.answer(ExactVerdict::Proved))
    }

    /// The populations that start at zero and are not shown to leave it. One leaves at once if its rate is positive
    /// wherever those that have left are. `None` unless the start is given, in the domain, and the rates have values there.
    fn lasting_zeros(&self, model: &Model) -> Option<Vec<Var>> {
        let start: Vec<&Rat> = model.states().map(|state| self.values.get(state)).collect::<Option<_>>()?;
        let running = self.range().map(|(var, range)| (*var, number::sign(&range.low), number::sign(&range.high)));
        let of_parameter = |var: Var| match running {
            Some((own, low, high)) if own == var && low == high => Signs::of(low),
            _ => Signs::ANY,
        };
        let pinned = Values::default().with(&self.statement.pinned);
        let rates: Vec<Expr> = model.rates.iter().map(|rate| model.pin(rate, &pinned)).collect();
        let at_start =
            |rate: &Expr| rate.substitute(|var| start.get(var.index()).map(|&value| Expr::number(value.clone())));
        let holds = running.is_none_or(|(var, ..)| !model.is_state(var))
            && model.states().all(|state| model.signs_of(state).contains(number::sign(start[state.index()])))
            && rates.iter().all(|rate| is_evidently_defined(&at_start(rate), &of_parameter));
        let mut zero: Vec<Var> =
            populations(model).into_iter().filter(|state| start[state.index()].is_zero()).collect();
        loop {
            let of_var = |var: Var| match is_population(model, var) {
                true if zero.contains(&var) => Signs::NON_NEGATIVE,
                true => Signs::POSITIVE,
                false => of_parameter(var),
            };
            let leaves = |state: &Var| {
                on_face(&rates[state.index()], &[*state]).without_zeros().evident_signs(&of_var) == Signs::POSITIVE
            };
            match zero.iter().position(leaves) {
                Some(place) => zero.remove(place),
                None => return holds.then_some(zero),
            };
        }
    }
}

fn has_signs_of(named: &NamedEquilibrium, quoted: &[Quoted]) -> bool {
    named.pattern.iter().zip(quoted).all(|(signs, quoted)| signs.contains(number::sign(&quoted.value)))
}
