//! Which pivots to try first. Any order is sound.

use super::pair::Rotating;
use super::pivot::NullPivot;
use super::taylor::Taylor;
use crate::algebra::{Expr, Signs, Sort};
use crate::model::Local;

/// In a larger block, only the entries on the diagonal are tried.
const MAX_ALL_ENTRIES: usize = 6;

impl Taylor<'_> {
    /// Those whose divisors evidently never vanish come first, and of those the shortest.
    pub(super) fn pivots(&self, local: Local, block: &[usize]) -> Vec<NullPivot> {
        let is_tried = |pivot: &NullPivot| {
            pivot.row == pivot.column || block.len() <= MAX_ALL_ENTRIES || local == Local::BogdanovTakens
        };
        let all =
            block.iter().flat_map(|&row| block.iter().map(move |&column| NullPivot { row, column })).filter(is_tried);
        let shifted = (!matches!(local, Local::Zero(..))).then(|| Rotating::shifted(&self.jacobian, &Expr::one(), 1));
        let rank = |pivot: NullPivot| {
            let divisors = match &shifted {
                _ if local == Local::BogdanovTakens => vec![self.jacobian[pivot.row][pivot.column].clone()],
                Some(shifted) => pivot.divisors(shifted, block),
                None => pivot.divisors(&self.jacobian, block),
            };
            let signs = |divisor: &&Expr| divisor.evident_signs(&|var| self.model.signs_of(var));
            let never = divisors.iter().any(Expr::vanishes);
            let doubtful = divisors.iter().filter(|divisor| signs(divisor).meets(Signs::ZERO)).count();
            (
                (
                    never,
                    doubtful,
                    pivot.row != pivot.column && shifted.is_none(),
                    divisors.iter().map(Expr::size).sum::<usize>(),
                ),
                pivot,
            )
        };
        let mut ranked: Vec<_> = all.map(rank).collect();
        ranked.order_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, pivot)| pivot).collect()
    }
}
