//! Short forms and short conditions that seem to say what long ones do, under some hypotheses. Nothing here is proved.

use super::margin::{Margin, Scratch, Split};
use super::pivot::SolvedEquations;
use super::{CounterexampleSearch, Objective, samples};
use crate::algebra::matrix::{blocks, principal};
use crate::algebra::{Expr, Frac, Poly, Signs, Var, budget};
use crate::checker::proof::Statement;
use crate::model::{Model, Prop};
use crate::numeric::linear::eigenvalues;
use nalgebra::DMatrix;
use std::cell::OnceCell;

const EFFORT: u64 = 24;
const WORK: u64 = 1_000_000;
/// A factor that has one sign at so many points is taken to keep it.
const SAMPLES: usize = 60;
/// A smaller margin may be rounding.
const BLUR: f64 = 1e-7;

pub struct Simplifying<'m> {
    model: &'m Model,
    statement: Statement,
    solved: SolvedEquations,
    points: OnceCell<Vec<Vec<f64>>>,
}

pub struct Simplified {
    /// Factored, with the equations among the hypotheses used.
    pub form: Expr,
    /// The factors that can change sign, or vanish.
    open: Vec<(Poly, i32)>,
    /// The sign of all the rest.
    rest: Signs,
}

impl<'m> Simplifying<'m> {
    /// `first` is the parameter that is best done without.
    pub fn new(model: &'m Model, statement: &Statement, first: Option<Var>) -> Option<Simplifying<'m>> {
        let statement = statement.concluding(Prop::FALSE);
        let objective = Objective::new(model, &statement);
        let solved = CounterexampleSearch::new(model, &statement, &objective).solved_equations(first)?;
        Some(Simplifying { model, statement, solved, points: OnceCell::new() })
    }

    pub fn form(&self, value: &Expr) -> Option<Expr> {
        self.solved.simplest(value, EFFORT).or_else(|| value.as_var().map(Expr::var))
    }

    pub fn of(&self, value: &Expr) -> Option<Simplified> {
        let form = self.form(value)?;
        let factored = budget::limited(WORK, || form.to_frac().ok())??;
        let sign = |factor: &Poly| match factor.evident_signs(|var| self.model.signs_of(var)) {
            evident @ (Signs::POSITIVE | Signs::NEGATIVE) => evident,
            evident if factor.as_var().is_some() => evident,
            _ => {
                let (margin, mut scratch) = (Margin::new(&factor.to_expr()), Scratch::default());
                let points = self.points.get_or_init(|| samples(self.model, &self.statement, SAMPLES));
                let margins = points
                    .iter()
                    .map(|point| margin.at(&Vec::from_iter(point.iter().copied().map(Split::signed)), &mut scratch));
                let signs = margins.filter(|margin| margin.abs() > BLUR).filter_map(|margin| margin.partial_cmp(&0.0));
                signs.map(Signs::of).reduce(|a, b| a | b).unwrap_or(Signs::ANY)
            }
        };
        let is_open = |factor: &Poly| !matches!(sign(factor), Signs::POSITIVE | Signs::NEGATIVE);
        let open = factored.select(|factor, _| is_open(factor));
        let rest = factored.signs(|factor| {
            if open.factors().iter().any(|own| own.0 == *factor) { Signs::POSITIVE } else { sign(factor) }
        });
        Some(Simplified { form, open: open.factors().to_vec(), rest })
    }

    /// The block of the Jacobian whose eigenvalue lies nearest to the axis, at one point.
    pub fn critical_block(&self, at: usize) -> Option<Vec<usize>> {
        let (jacobian, point) = (self.model.jacobian_at(at), samples(self.model, &self.statement, 1).pop()?);
        let distance = |block: &Vec<usize>| {
            let entries = principal(&jacobian, block);
            let values =
                DMatrix::from_fn(block.len(), block.len(), |i, j| entries[i][j].eval(|var| point[var.index()]));
            eigenvalues(&values).into_iter().flatten().map(|value| value.re.abs()).fold(f64::INFINITY, f64::min)
        };
        blocks(&jacobian).into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

impl Simplified {
    /// Conditions that together give it these signs. `None` if it never has them, or is zero only by exception.
    pub fn has(&self, signs: Signs) -> Option<Vec<(Frac, Signs)>> {
        let is_sided = signs.meets(Signs::POSITIVE) != signs.meets(Signs::NEGATIVE);
        let (odd, even): (Vec<_>, Vec<_>) = self.open.iter().partition(|(_, power)| is_sided && power % 2 != 0);
        let each =
            even.iter().filter(|(_, power)| *power > 0).map(|(factor, _)| (Frac::unsplit(factor), Signs::NON_ZERO));
        let product: Frac = odd.iter().map(|(factor, _)| Frac::unsplit(factor)).product();
        let sided = (!odd.is_empty()).then_some((product, signs * self.rest));
        (sided.is_some() || self.rest.within(signs)).then(|| sided.into_iter().chain(each).collect())
    }
}

/// With its positive terms on the left and the others on the right, unless it is a product.
pub fn balanced((value, signs): &(Frac, Signs)) -> Prop {
    let [(poly, 1)] = value.factors() else { return Prop::sign(value.to_expr(), *signs) };
    let (gains, losses): (Vec<_>, Vec<_>) = poly.terms().iter().cloned().partition(|term| term.1 > 0.into());
    let side = |poly: Poly| Frac::from(&poly).to_expr();
    Prop::Compare(side(Poly::from_terms(gains)), *signs, side(-Poly::from_terms(losses)))
}
