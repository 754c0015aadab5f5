//! The search for exponents under which a product of species grows all along the boundary.

use super::TheoremSearch;
use super::terms::over;
use crate::algebra::matrix::{Matrix, determinant};
use crate::algebra::{Expr, Frac, Signs, Var};
use crate::checker::theorems::PersistentGroups;
use crate::checker::theorems::region::{is_invariant_face, on_face};

/// With fewer, no heteroclinic cycle lies on the boundary, and the species can be taken one at a time.
const FEWEST: usize = 3;

impl TheoremSearch<'_> {
    /// For the species that could not be shown to persist alone.
    pub fn persist_together(
        &self,
        persistent: &mut PersistentGroups,
        groups: &[Vec<Var>],
        absent: &[Var],
    ) -> Option<()> {
        let is_species =
            |group: &&Vec<Var>| group.len() == 1 && is_invariant_face(self.model(), &[group, absent].concat());
        let species: Vec<Var> = groups.iter().filter(is_species).map(|group| group[0]).collect();
        (species.len() >= FEWEST).then_some(())?;
        let mut add = |weights: Vec<Expr>| {
            persistent.add_product(&species.iter().copied().zip(weights).collect::<Vec<_>>(), self)
        };
        add(vec![Expr::one(); species.len()]).or_else(|| add(self.balancing(&species)?))
    }

    /// The exponents that give the product one growth rate at the equilibrium of each species alone (Cramer's rule).
    fn balancing(&self, species: &[Var]) -> Option<Vec<Expr>> {
        let (model, algebra) = (self.model(), &self.algebra);
        let per_head = |state: Var| Some(over(&algebra.frac(&model.rates[state.index()])?, &Frac::var(state)));
        let growth: Vec<Expr> =
            species.iter().map(|&state| Some(algebra.expr(&per_head(state)?))).collect::<Option<_>>()?;
        let invasions = |(own, &resident): (&Expr, &Var)| {
            let others: Vec<Var> = model.states().filter(|&state| state != resident).collect();
            let alone = |rate: &Expr| algebra.frac(&on_face(rate, &others).without_zeros());
            let [constant, slope] = &alone(own)?.coefficients(resident)?[..] else { return None };
            let level = over(&-constant, slope);
            growth.iter().map(|rate| alone(rate)?.substitute(resident, &level)).collect::<Option<Vec<Frac>>>()
        };
        let rates: Matrix<Frac> = growth.iter().zip(species).map(invasions).collect::<Option<_>>()?;
        let with_ones = |column: usize| {
            let mut changed = rates.clone();
            changed.iter_mut().for_each(|row| row[column] = Frac::number(1));
            determinant(&changed)
        };
        let sign = Frac::number(if algebra.is(&with_ones(0), Signs::NEGATIVE) { -1 } else { 1 });
        Some((0..species.len()).map(|column| algebra.expr(&(with_ones(column) * &sign))).collect())
    }
}
