//! Goals that lead to a growing oscillation in a large block of the Jacobian.
//!
//! The terms of a large Hurwitz determinant all but cancel, so its margin is flat. Routh's array has better margins, but a
//! climb on them mostly ends where an oscillation is ever more weakly damped, and never grows. So there are also hints
//! from the feedback loops of the Jacobian, whose gains are nearly linear in the logarithms.

use super::goal::{Goal, Purpose};
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Function, Signs};
use rustc_hash::FxHashMap;

const MOST_MINORS: usize = 1024;
const MOST_LOOPS: usize = 64;
const MOST_PATHS: usize = 4096;
const MOST_HINTS: usize = 8;
/// By this factor a term is asked to outweigh others.
const DOMINANCE: i32 = 3;

/// A margin sees only the value of this, and not the terms that made it.
fn size(value: &Expr) -> Expr {
    value.apply(Function::Abs)
}

/// Ways for the block to have a pair of eigenvalues with a positive real part.
pub fn growing(block: &Matrix<Expr>, signs_of: &dyn Fn(&Expr) -> Signs, purpose: Purpose) -> Goal {
    let Some(coefficients) = characteristic(block) else { return Goal::FALSE };
    // Without these, rounding could pass for a negative entry.
    let accurate =
        coefficients.iter().map(|coefficient| Goal::sign(coefficient.clone(), Signs::NON_ZERO, Purpose::Guard));
    let least = routh_column(&coefficients).into_iter().reduce(|a, b| Expr::call(Function::Min, vec![a, b]));
    let fails = Goal::all(accurate.chain(least.map(|least| Goal::sign(least, Signs::NEGATIVE, purpose))));
    let pairs = (0..block.len()).flat_map(|i| (0..i).map(move |j| [i, j]));
    let hints = pairs.flat_map(|pair| driven(block, pair, signs_of)).take(MOST_HINTS);
    Goal::any(hints.map(|hint| Goal::all([hint, fails.clone()])).chain([fails.clone()]))
}

/// `[1, A_1, ..., A_n]` by Laplace's expansion, which is short for a sparse matrix and has no needless cancellation.
fn characteristic(block: &Matrix<Expr>) -> Option<Vec<Expr>> {
    // By the set of columns that the rows so far have taken: the sum of their products, from the highest power down.
    let mut minors: Vec<(u64, Vec<Expr>)> = vec![(0, vec![Expr::one()])];
    (block.len() < u64::BITS as usize).then_some(())?;
    for (row, entries) in block.iter().enumerate() {
        let is_open = |column: usize| column > row || block[row + 1..].iter().any(|later| !later[column].is_zero());
        let needed = (0..block.len()).filter(|&column| !is_open(column)).fold(0, |set, column| set | 1 << column);
        let (mut next, mut places) = (Vec::new(), FxHashMap::default());
        for (taken, polynomial) in &minors {
            for (column, entry) in
                entries.iter().enumerate().filter(|(column, entry)| *column == row || !entry.is_zero())
            {
                let set = taken | 1 << column;
                if set == *taken || set & needed != needed {
                    continue;
                }
                let place = *places.entry(set).or_insert(next.len());
                next.extend((place == next.len()).then(|| (set, vec![Expr::zero(); row + 2])));
                let sum: &mut Vec<Expr> = &mut next[place].1;
                for (k, term) in polynomial.iter().enumerate().filter(|(_, term)| !term.is_zero()) {
                    let term = if (taken >> column).count_ones() % 2 == 0 { term.clone() } else { -term };
                    sum[k + 1] = &sum[k + 1] - entry * &term;
                    if column == row {
                        sum[k] = &sum[k] + term;
                    }
                }
            }
        }
        minors = Some(next).filter(|next| next.len() <= MOST_MINORS)?;
    }
    Some(minors.pop()?.1.iter().map(Expr::without_zeros).collect())
}

/// The entries of the first column of Routh's array that are differences. Each is right if those before it are positive.
fn routh_column(coefficients: &[Expr]) -> Vec<Expr> {
    let every_other = |first: usize| coefficients.iter().skip(first).step_by(2).map(size).collect::<Vec<_>>();
    let (mut upper, mut lower, mut column) = (every_other(0), every_other(1), Vec::new());
    while lower.len() > 1 {
        let ratio = &upper[0] / &lower[0];
        let entry = |k: usize| lower.get(k).map_or(upper[k].clone(), |below| &upper[k] - &ratio * below);
        let next: Vec<Expr> = (1..upper.len()).map(entry).collect();
        column.push(next[0].clone());
        upper = std::mem::replace(&mut lower, next.iter().map(size).collect());
    }
    column
}

/// Two states with negative feedback on each other oscillate, at a frequency `w` well above the rates of decay. A longer
/// loop through either adds its gain over `(i*w)^length` to their equation, and drives them if its sign and length fit.
/// Each goal says that one such loop outweighs all the others, the pair's own decay among them.
fn driven(block: &Matrix<Expr>, pair: [usize; 2], signs_of: &dyn Fn(&Expr) -> Signs) -> Vec<Goal> {
    let gain = |states: &[usize]| -> Expr {
        states.iter().zip(states.iter().cycle().skip(1)).map(|(&from, &to)| block[to][from].clone()).product()
    };
    if !signs_of(&gain(&pair)).meets(Signs::NEGATIVE) {
        return Vec::new();
    }
    let (frequency, decay) = (size(&gain(&pair)).apply(Function::Sqrt), |state: &usize| size(&block[*state][*state]));
    let lag = |states: &[usize]| states.iter().map(|state| &frequency + decay(state)).product::<Expr>();
    let mut loops = loops_through(block, pair);
    loops.retain(|states| *states != pair);
    let goal = |driver: &Vec<usize>| {
        let drive = if matches!(driver.len() % 4, 1 | 2) { gain(driver) } else { -gain(driver) };
        (driver.len() > 2 && signs_of(&drive).meets(Signs::POSITIVE)).then_some(())?;
        let decays: Expr = driver.iter().map(decay).sum();
        // A loop of even length only shifts the frequency, but for the decay along it.
        let drive = if driver.len().is_multiple_of(2) { drive * &decays / &frequency } else { drive };
        let others: Expr =
            loops.iter().filter(|other| *other != driver).map(|other| size(&gain(other)) / lag(other)).sum();
        let margins = [
            -gain(&pair),
            &frequency - Expr::number(DOMINANCE) * decays,
            drive / lag(driver) - Expr::number(DOMINANCE) * others,
        ];
        Some(Goal::all(margins.map(|margin| Goal::sign(margin, Signs::POSITIVE, Purpose::Lead))))
    };
    loops.iter().filter_map(goal).collect()
}

/// The loops that pass through either state, each once, the short ones first.
fn loops_through(block: &Matrix<Expr>, pair: [usize; 2]) -> Vec<Vec<usize>> {
    let (mut paths, mut loops) = (pair.map(|state| vec![state]).to_vec(), Vec::new());
    for place in 0..MOST_PATHS {
        let Some(path) = paths.get(place).cloned().filter(|_| loops.len() < MOST_LOOPS) else { break };
        for next in (0..block.len()).filter(|&next| !block[next][path[path.len() - 1]].is_zero()) {
            if next == path[0] {
                loops.push(path.clone());
            } else if next != pair[0] && !path.contains(&next) {
                paths.push([&path[..], &[next]].concat());
            }
        }
    }
    loops
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::matrix;

    #[test]
    fn coefficients_and_routh_agree_with_determinants() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut stable = 0;
        for order in (0..200).map(|case| 3 + case % 5) {
            let mut entry =
                |i, j| Expr::number(if i == j { rng.i32(-9..=0) } else { rng.i32(-4..=4) * rng.i32(0..=1) });
            let block: Matrix<Expr> = (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect();
            let coefficients = characteristic(&block).unwrap();
            assert_eq!(coefficients, matrix::characteristic(&block));
            let are_positive = |values: &[Expr]| values.iter().all(|value| value.eval(|_| 0.0) > 1e-9);
            if are_positive(&coefficients) {
                let determinants: Vec<Expr> = (1..order).map(|k| matrix::hurwitz(&coefficients, k)).collect();
                assert_eq!(are_positive(&routh_column(&coefficients)), are_positive(&determinants));
                stable += usize::from(are_positive(&determinants));
            }
        }
        assert!(stable > 20);
    }
}
