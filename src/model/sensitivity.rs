//! How an equilibrium moves with a parameter, by the implicit function theorem on its face.

use super::Model;
use crate::algebra::matrix::{Matrix, solve_by_blocks};
use crate::algebra::{Expr, Function, Signs, Var};

pub struct Drift {
    /// The derivative of each state.
    pub slopes: Vec<Expr>,
    /// The theorem applies just where all of these have values.
    pub defined: Vec<Expr>,
    /// Whether the slopes have values wherever the equilibrium has derivatives on its face.
    pub is_smooth: bool,
    /// The coordinates for a `*` that stay zero once they are.
    pub staying: Vec<Var>,
}

impl Model {
    pub fn drift(&self, equilibrium: usize, parameter: Var) -> Drift {
        let named = &self.equilibria[equilibrium];
        let (present, absent): (Vec<usize>, Vec<usize>) =
            (0..self.dimension()).partition(|&i| !named.point[i].is_zero());
        let on_face = |i: usize| self.rates[i].substitute(|var| absent.contains(&var.index()).then(Expr::zero));
        let row = |i: usize| {
            let (rate, by) = (on_face(i), present.iter().copied().map(Var::at).chain([parameter]));
            by.map(|by| self.derivative_at(&rate, by, &named.point)).collect::<Vec<Expr>>()
        };
        // The last column holds the derivatives by the parameter.
        let mut rows: Matrix<Expr> = present.iter().map(|&i| row(i)).collect();
        // Where a `*` is zero and stays so, the equilibrium lies on a smaller face.
        let stays = |i: usize, zero: &[usize]| {
            on_face(i).substitute(|var| zero.contains(&var.index()).then(Expr::zero)).without_zeros().is_zero()
        };
        let mut stars: Vec<usize> =
            present.iter().copied().filter(|&i| named.pattern[i] == Signs::NON_NEGATIVE).collect();
        while let Some(leaving) = stars.iter().position(|&i| !stays(i, &stars)) {
            stars.remove(leaving);
        }
        let (alone, together): (Vec<usize>, Vec<usize>) = stars.iter().partition(|&&i| stays(i, &[i]));
        for (k, &i) in present.iter().enumerate().filter(|(_, i)| alone.contains(i)) {
            rows[k][k] = Expr::call(Function::If, vec![named.point[i].clone(), rows[k][k].clone(), Expr::one()]);
        }
        let rates: Vec<Expr> = (0..self.dimension()).map(on_face).collect();
        let is_smooth = self.at_place(&named.point, Some(parameter), |place| place.is_smooth(&rates));
        let known = |formula: Expr| if is_smooth { formula } else { formula.derived(&[]) };
        let mut defined: Vec<Expr> = rows.concat().into_iter().map(known).collect();
        rows.iter_mut().flatten().for_each(|entry| *entry = entry.without_zeros());
        let (mut solution, divisors) = solve_by_blocks(&rows, |above, below| (above / below).without_zeros());
        // On a face that several make together, the theorem may apply though the whole matrix is singular.
        let off_those: Expr = together.iter().map(|&i| named.point[i].clone()).product();
        defined.extend(divisors.into_iter().map(|divisor| {
            let inverse = Expr::one() / known(divisor);
            Expr::call(Function::If, vec![off_those.clone(), inverse.clone(), inverse.derived(&[])])
        }));

        let mut slopes = vec![Expr::zero(); self.dimension()];
        present.iter().zip(&solution).for_each(|(&i, slope)| slopes[i] = slope.clone());
        solution.push(Expr::one());
        // The absent states must stay at rest as it moves.
        for i in absent.iter().copied().filter(|&i| !on_face(i).without_zeros().is_zero()) {
            let push: Expr = row(i).iter().zip(&solution).map(|(entry, slope)| entry * slope).sum();
            let push = if is_smooth && together.is_empty() { push } else { push.derived(&[]) };
            defined.push(push.only_at_zero());
        }
        let staying = alone.iter().filter_map(|&i| named.point[i].as_var()).collect();
        Drift { slopes, defined, is_smooth: is_smooth && together.is_empty(), staying }
    }
}
