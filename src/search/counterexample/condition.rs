//! A short condition that seems to say what a long one does, under some hypotheses.

use super::{CounterexampleSearch, Objective, samples};
use crate::algebra::{Expr, Frac, Poly, Signs, budget};
use crate::checker::proof::Statement;
use crate::model::{Model, Prop};

const EFFORT: u64 = 40;
const WORK: u64 = 2_000_000;
/// A factor that has one sign at so many points is taken to keep it.
const SAMPLES: usize = 120;

/// An expression under the hypotheses of a statement. Nothing here is proved.
pub struct Simplified {
    /// Factored, with the equations among the hypotheses used.
    pub form: Expr,
    /// The factors that can change sign, or vanish.
    open: Vec<(Poly, i32)>,
    /// The sign of all the rest.
    rest: Signs,
}

pub fn plain_condition(model: &Model, statement: &Statement, value: &Expr) -> Option<Simplified> {
    let statement = &statement.concluding(Prop::FALSE);
    let objective = Objective::new(model, statement);
    let mut search = CounterexampleSearch::new(model, statement, &objective);
    let form = search.simplest_forms(std::slice::from_ref(value), EFFORT)?.pop()?.unwrap_or_else(|| value.clone());
    let factored = budget::limited(WORK, || form.to_frac().ok())??;
    let points = std::cell::LazyCell::new(|| samples(model, statement, SAMPLES));
    let sign = |factor: &Poly| match factor.evident_signs(|var| model.signs_of(var)) {
        evident @ (Signs::POSITIVE | Signs::NEGATIVE) => evident,
        _ => {
            let expr = factor.to_expr();
            let signs = points.iter().filter_map(|point| expr.eval(|var| point[var.index()]).partial_cmp(&0.0));
            signs.map(Signs::of).reduce(|a, b| a | b).unwrap_or(Signs::ANY)
        }
    };
    let signs: Vec<Signs> = factored.factors().iter().map(|(factor, _)| sign(factor)).collect();
    let is_open = |place: usize| !matches!(signs[place], Signs::POSITIVE | Signs::NEGATIVE);
    let open =
        (0..signs.len()).filter(|&place| is_open(place)).map(|place| factored.factors()[place].clone()).collect();
    let rest = factored.signs(|factor| {
        let place = factored.factors().iter().position(|(known, _)| known == factor);
        place.filter(|&place| !is_open(place)).map_or(Signs::POSITIVE, |place| signs[place])
    });
    Some(Simplified { form, open, rest })
}

impl Simplified {
    /// That it has these signs. The condition is `And([])` if it always has, and `Or([])` if it never has.
    pub fn has(&self, signs: Signs) -> Prop {
        if self.open.is_empty() {
            return if self.rest.within(signs) { Prop::And(Vec::new()) } else { Prop::FALSE };
        }
        let is_sided = signs.meets(Signs::POSITIVE) != signs.meets(Signs::NEGATIVE);
        let (odd, even): (Vec<_>, Vec<_>) = self.open.iter().partition(|(_, power)| is_sided && power % 2 != 0);
        let each = even
            .iter()
            .filter(|(_, power)| *power > 0)
            .map(|(factor, _)| balanced(factor, if is_sided { Signs::NON_ZERO } else { signs }));
        let sided = match &odd[..] {
            [] => Some(Prop::FALSE).filter(|_| is_sided && !self.rest.within(signs)),
            [(factor, _)] => Some(balanced(factor, signs * self.rest)),
            _ => Some(Prop::sign(
                odd.iter().map(|(factor, _)| Frac::unsplit(factor)).product::<Frac>().to_expr(),
                signs * self.rest,
            )),
        };
        match <[Prop; 1]>::try_from(Vec::from_iter(sided.into_iter().chain(each))) {
            Ok([only]) => only,
            Err(parts) if signs == Signs::ZERO => Prop::Or(parts),
            Err(parts) => Prop::And(parts),
        }
    }
}

/// With its positive terms on the left, and the others on the right.
fn balanced(poly: &Poly, signs: Signs) -> Prop {
    let (gains, losses): (Vec<_>, Vec<_>) = poly.terms().iter().cloned().partition(|term| term.1 > 0.into());
    let side = |poly: Poly| Frac::from(&poly).to_expr();
    Prop::Compare(side(Poly::from_terms(gains)), signs, side(-Poly::from_terms(losses)))
}
