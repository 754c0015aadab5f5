//! Sets of states that stay zero together, such as the infected classes of one strain.

use super::TheoremSearch;
use crate::algebra::{Sort, Var};
use crate::checker::theorems::region::{Region, on_face};

impl TheoremSearch<'_> {
    /// The least such sets on the face that lacks `absent`, the small ones first.
    pub fn siphons(&self, absent: &[Var]) -> Vec<Vec<Var>> {
        let all = self.closed_part(Region::face(absent.to_vec()).present(self.model()), absent);
        let least_with = |&seed: &Var| {
            all.iter().rev().fold(all.clone(), |kept, &state| {
                let fewer = || self.closed_part(kept.iter().copied().filter(|&other| other != state).collect(), absent);
                (state != seed && kept.contains(&state))
                    .then(fewer)
                    .filter(|fewer| fewer.contains(&seed))
                    .unwrap_or(kept)
            })
        };
        let mut found: Vec<Vec<Var>> = all.iter().map(least_with).collect();
        found.order_by_key(Vec::len);
        let mut least: Vec<Vec<Var>> = Vec::new();
        for set in found {
            if !least.iter().any(|smaller| smaller.iter().all(|state| set.contains(state))) {
                least.push(set);
            }
        }
        least
    }

    /// The largest subset that stays zero.
    fn closed_part(&self, mut states: Vec<Var>, absent: &[Var]) -> Vec<Var> {
        loop {
            let zero = [&states[..], absent].concat();
            states.retain(|state| on_face(&self.model().rates[state.index()], &zero).without_zeros().is_zero());
            if states.len() + absent.len() == zero.len() {
                return states;
            }
        }
    }
}
