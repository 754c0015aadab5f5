//! Goals about eigenvalues, as signs of characteristic coefficients and Hurwitz determinants.

use super::goal::{Goal, GoalBuilder};
use super::oscillation;
use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, SignFormula, Signs, Var, budget};
use crate::checker::normal::Taylor;
use crate::checker::proof::{HurwitzTerm, implied, lienard_chipart, liu};
use crate::model::Local;

/// From this order on, the determinants alone seldom lead to a growing oscillation.
const LARGE_BLOCK: usize = 5;
const SIMPLIFYING_WORK: u64 = 50_000;

/// A diagonal block of the Jacobian, by its characteristic coefficients `[1, A_1, ..., A_n]`.
struct JacobianBlock(Vec<Expr>);

impl JacobianBlock {
    fn order(&self) -> usize {
        self.0.len() - 1
    }

    /// The block with every eigenvalue negated.
    fn reversed(&self) -> JacobianBlock {
        JacobianBlock(self.0.iter().enumerate().map(|(k, a)| if k % 2 == 0 { a.clone() } else { -a }).collect())
    }

    /// All are positive just when the block is stable (Liénard-Chipart), and none is negative unless it is unstable.
    fn tests(&self) -> impl Iterator<Item = Expr> {
        let determinants =
            lienard_chipart(self.order()).into_iter().filter(|term| matches!(term, HurwitzTerm::Determinant(_)));
        self.0[1..].iter().cloned().chain(determinants.map(|term| term.of(&self.0)))
    }
}

impl GoalBuilder<'_> {
    pub fn local(&mut self, local: Local, point: &[Expr], wanted: bool) -> Goal {
        let entry = |entry: &Expr| self.bound(entry).without_zeros();
        let jacobian: Matrix<Expr> =
            self.model.jacobian_at_point(point).iter().map(|row| row.iter().map(entry).collect()).collect();
        let block = |states: &Vec<usize>| JacobianBlock(matrix::characteristic(&matrix::principal(&jacobian, states)));
        let blocks: Vec<JacobianBlock> = matrix::blocks(&jacobian).iter().map(block).collect();
        match local {
            Local::Stable | Local::Unstable
                if wanted == (local == Local::Unstable) && blocks.iter().any(|block| block.order() >= LARGE_BLOCK) =>
            {
                let signs = if wanted { Signs::NON_NEGATIVE } else { Signs::POSITIVE };
                Goal::any([self.all_tests(blocks.iter(), signs, false), self.oscillating(jacobian, point)])
            }
            Local::Stable => self.all_tests(blocks.iter(), Signs::POSITIVE, wanted),
            Local::Unstable => self.all_tests(blocks.iter(), Signs::NON_NEGATIVE, !wanted),
            Local::Saddle => {
                let reversed: Vec<JacobianBlock> = blocks.iter().map(JacobianBlock::reversed).collect();
                let grows = |blocks: &Vec<JacobianBlock>| self.all_tests(blocks.iter(), Signs::NON_NEGATIVE, !wanted);
                Goal::joined(wanted, [&blocks, &reversed].map(grows))
            }
            Local::Hopf => self.hopf(&blocks, wanted),
            _ => self.of_kind(local, point, &jacobian, wanted).unwrap_or(Goal::TRUE),
        }
    }

    /// The prover's own formula, but with one choice of eigenvectors that is taken to serve.
    fn of_kind(&self, local: Local, point: &[Expr], jacobian: &Matrix<Expr>, wanted: bool) -> Option<Goal> {
        let taylor = Taylor::new(self.model, point, local.parameter(), &|var| Some(self.bound(&var.into())))?;
        let kind = |block: &[usize]| {
            taylor
                .criteria(local, block)
                .next()
                .flatten()
                .map_or(SignFormula::TRUE, |criterion| criterion.formula(wanted))
        };
        let absent: Vec<usize> = (0..point.len()).filter(|&state| point[state].is_zero()).collect();
        let of_var = |var: Var| self.unknowns[var.index()].signs;
        Some(self.formula(&implied(jacobian, local, wanted, &absent, &of_var, &kind)?))
    }

    fn formula(&self, formula: &SignFormula) -> Goal {
        match formula {
            SignFormula::Sign(expr, signs) => {
                let possible = expr.evident_signs(&|var| self.unknowns[var.index()].signs);
                match possible.meets(*signs) {
                    true if possible.within(*signs) => Goal::TRUE,
                    true => self.sign(expr.clone(), *signs),
                    false => Goal::FALSE,
                }
            }
            SignFormula::All(parts) => Goal::all(parts.iter().map(|part| self.formula(part))),
            SignFormula::Any(parts) => Goal::any(parts.iter().map(|part| self.formula(part))),
        }
    }

    /// Ways for a large block to hold a growing oscillation.
    fn oscillating(&self, mut jacobian: Matrix<Expr>, point: &[Expr]) -> Goal {
        let signs_of = |expr: &Expr| expr.evident_signs(&|var| self.unknowns[var.index()].signs);
        // Where a state's gains and losses nearly cancel in its own entry, its equation says what is left.
        for (state, value) in point.iter().enumerate().filter(|(_, value)| signs_of(value) == Signs::POSITIVE) {
            let entry = &mut jacobian[state][state];
            if signs_of(entry) == Signs::ANY {
                let rest = &*entry - self.at(point, &self.model.rates[state]) / value;
                let simplified = budget::limited(SIMPLIFYING_WORK, || Some(rest.to_frac().ok()?.to_expr())).flatten();
                *entry = simplified.filter(|rest| signs_of(rest) != Signs::ANY).unwrap_or(entry.clone());
            }
        }
        let large = matrix::blocks(&jacobian).into_iter().filter(|states| states.len() >= LARGE_BLOCK);
        Goal::any(
            large.map(|states| oscillation::growing(&matrix::principal(&jacobian, &states), &signs_of, self.purpose)),
        )
    }

    /// The goal that "every test of these blocks has these signs" has the wanted truth value.
    fn all_tests<'b>(&self, blocks: impl Iterator<Item = &'b JacobianBlock>, signs: Signs, wanted: bool) -> Goal {
        let signs = if wanted { signs } else { !signs };
        Goal::joined(wanted, blocks.flat_map(JacobianBlock::tests).map(|test| self.sign(test, signs)))
    }

    /// Liu's criterion in one block, and stability in the others.
    fn hopf(&self, blocks: &[JacobianBlock], wanted: bool) -> Goal {
        let in_block = |(index, block): (usize, &JacobianBlock)| {
            let has = |expr: Expr, signs: Signs| self.sign(expr, if wanted { signs } else { !signs });
            let others = blocks.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, block)| block);
            // The equation comes first, since it is solved and not climbed to.
            let mut terms = liu(block.order());
            terms.rotate_right(1);
            let mut parts: Vec<Goal> = terms.into_iter().map(|(term, signs)| has(term.of(&block.0), signs)).collect();
            parts.insert(2, self.all_tests(others, Signs::POSITIVE, wanted));
            Goal::joined(wanted, parts)
        };
        Goal::joined(!wanted, blocks.iter().enumerate().filter(|(_, block)| block.order() >= 2).map(in_block))
    }
}
