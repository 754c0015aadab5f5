//! The next-generation matrix and the basic reproduction number (van den Driessche and Watmough, 2002).

use super::infections::new_infections;
use super::{Model, Prop, RadiusBlock};
use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, Frac, Function, Poly, Signs, Var, budget, number};

const MAX_INFECTED: usize = 60;
const RANK_WORK: u64 = 200_000;

/// The linearisation of the infected states at an equilibrium without them, as `F - V`.
#[derive(Clone, Debug)]
pub struct NextGeneration {
    pub infected: Vec<Var>,
    /// The rate of new infections in each infected state, at any point.
    pub new: Vec<Expr>,
    pub f: Matrix<Expr>,
    pub v: Matrix<Expr>,
    /// `F` times the inverse of `V`.
    pub k: Matrix<Expr>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ReproductionError {
    #[error("no state is absent at this equilibrium, so nothing can invade it")]
    NothingAbsent,
    #[error("the infected state `{0}` is not zero at this equilibrium")]
    Present(String),
    #[error("`{0}` has new infections, but is not among the infected states")]
    NotInfected(String),
    #[error("no term makes new infections at this equilibrium; name them, as in `infections I = beta*S*I`")]
    NoInfections,
    #[error(
        "the equation of `{0}` is not known to have a derivative at this equilibrium for all values of the parameters"
    )]
    NotSmooth(String),
    #[error("V is singular: nothing leaves `{0}`; choose the new infections, as in `infections I = beta*S*I`")]
    Singular(String),
    #[error("{0} infected states are more than the {MAX_INFECTED} that R0 is worked out for")]
    TooMany(usize),
    #[error("R0 has no closed form: it is the largest root of a polynomial of degree {0}")]
    NoClosedForm(usize),
}

/// R0 in closed form, or else the blocks of `K` whose spectral radius it is.
pub type FormulaOrBlocks = Result<Expr, Vec<RadiusBlock>>;

impl Model {
    /// R0 at a named equilibrium, in its coordinates, and the infected states. With none given, the file's or the absent
    /// ones serve.
    pub fn reproduction_number(
        &self,
        equilibrium: usize,
        infected: &[Var],
    ) -> Result<(FormulaOrBlocks, Vec<Var>), ReproductionError> {
        let generation = self.next_generation(&self.equilibria[equilibrium].point, infected)?;
        let block = |entries: Matrix<Expr>| {
            let links = entries.iter().flatten().filter(|entry| !entry.is_zero());
            RadiusBlock {
                signs: links.fold(Signs::POSITIVE, |signs, entry| signs | self.assumed_signs(entry)),
                entries,
            }
        };
        let formula = generation.largest_root(&|entry| self.assumed_signs(entry).within(Signs::NON_NEGATIVE));
        Ok((formula.map_err(|_| generation.blocks().map(block).collect()), generation.infected))
    }

    /// As its factors show them, with the comparisons of the `assume` lines.
    fn assumed_signs(&self, expr: &Expr) -> Signs {
        let assumed = |factor: &Poly| {
            let comparisons = self.assumptions.iter().flat_map(Prop::conjuncts).filter_map(|prop| match prop {
                Prop::Compare(left, signs, right) => Some(((left - right).to_frac().ok()?, *signs)),
                _ => None,
            });
            let scaled = comparisons.filter_map(|(value, signs)| {
                Some(signs * Signs::of(number::sign(value.over(&Frac::unsplit(factor))?.as_number()?)))
            });
            scaled.fold(factor.evident_signs(|var| self.signs_of(var)), |known, signs| known & signs)
        };
        let by_factors = || Some(expr.to_frac().ok()?.signs(assumed));
        let signs = expr.evident_signs(&|var| self.signs_of(var));
        if signs == Signs::POSITIVE {
            return signs;
        }
        signs & budget::limited(RANK_WORK, by_factors).flatten().unwrap_or(Signs::ANY)
    }

    /// `point` has each state at the equilibrium: the number zero where it is absent.
    pub fn next_generation(&self, point: &[Expr], infected: &[Var]) -> Result<NextGeneration, ReproductionError> {
        let named = if infected.is_empty() { &self.infection.infected } else { infected };
        let mut infected: Vec<Var> = match named {
            [] => self.states().filter(|state| point[state.index()].is_zero()).collect(),
            _ => self.states().filter(|state| named.contains(state)).collect(),
        };
        if let Some(&state) = infected.iter().find(|state| !point[state.index()].is_zero()) {
            return Err(ReproductionError::Present(self.name(state).into()));
        }
        match infected.len() {
            0 => return Err(ReproductionError::NothingAbsent),
            count if count > MAX_INFECTED => return Err(ReproductionError::TooMany(count)),
            _ => {}
        }
        let mut new = self.chosen_infections(point, &infected)?;
        let (mut f, mut v) = self.split(point, &infected, &new)?;
        if named.is_empty() {
            let kept = in_the_cycle(&f, &v);
            (f, v) = (matrix::principal(&f, &kept), matrix::principal(&v, &kept));
            (infected, new) = kept.iter().map(|&i| (infected[i], new[i].clone())).unzip();
        }
        if f.iter().flatten().all(Expr::is_zero) {
            return Err(ReproductionError::NoInfections);
        }
        let k = over(&f, &v).map_err(|i| ReproductionError::Singular(self.name(infected[i]).into()))?;
        Ok(NextGeneration { infected, new, f, v, k })
    }

    fn chosen_infections(&self, point: &[Expr], infected: &[Var]) -> Result<Vec<Expr>, ReproductionError> {
        let chosen = &self.infection.new;
        if let Some((state, _)) = chosen.iter().find(|(state, _)| !infected.contains(state)) {
            return Err(ReproductionError::NotInfected(self.name(*state).into()));
        }
        let of = |state: &Var| chosen.iter().filter(|entry| entry.0 == *state).map(|entry| entry.1.clone()).sum();
        Ok(if chosen.is_empty() { new_infections(self, point, infected) } else { infected.iter().map(of).collect() })
    }

    fn split(
        &self,
        point: &[Expr],
        infected: &[Var],
        new: &[Expr],
    ) -> Result<(Matrix<Expr>, Matrix<Expr>), ReproductionError> {
        let (mut f, mut v) = (Vec::new(), Vec::new());
        for (&state, new) in infected.iter().zip(new) {
            let row = |rate: &Expr| {
                let slopes = infected.iter().map(|&by| self.slope_at(rate, by, point));
                slopes.collect::<Option<Vec<Expr>>>().ok_or(ReproductionError::NotSmooth(self.name(state).into()))
            };
            let (gains, all) = (row(new)?, row(&self.rates[state.index()])?);
            v.push(gains.iter().zip(&all).map(|(gain, all)| cancelled(gain - all)).collect());
            f.push(gains);
        }
        Ok((f, v))
    }
}

impl NextGeneration {
    /// The largest real eigenvalue of `K`. It is the spectral radius when `K` has no negative entry.
    pub fn dominant_eigenvalue(&self) -> Result<Expr, ReproductionError> {
        self.largest_root(&|_| true)
    }

    /// The diagonal blocks of `K` that are not zero.
    fn blocks(&self) -> impl Iterator<Item = Matrix<Expr>> {
        let blocks = matrix::blocks(&self.k).into_iter().map(|block| matrix::principal(&self.k, &block));
        blocks.filter(|block| block.len() > 1 || !block[0][0].is_zero())
    }

    /// The spectral radius of `K`, if the test passes only entries that are never negative.
    fn largest_root(&self, is_non_negative: &dyn Fn(&Expr) -> bool) -> Result<Expr, ReproductionError> {
        let mut roots = Vec::new();
        for block in self.blocks() {
            let root = spectral_radius(&block, block.iter().flatten().all(is_non_negative))
                .ok_or(ReproductionError::NoClosedForm(block.len()))?;
            roots.extend((!roots.contains(&root)).then_some(root));
        }
        Ok(roots.into_iter().reduce(|a, b| Expr::call(Function::Max, vec![a, b])).unwrap_or_else(Expr::zero))
    }
}

/// The expression in lowest terms, where that is cheap to find.
fn cancelled(expr: Expr) -> Expr {
    budget::limited(RANK_WORK, || Some(expr.to_frac().ok()?.to_expr())).flatten().unwrap_or(expr)
}

/// The states on a path from one new infection to another. The rest, such as the recovered, do not change R0.
fn in_the_cycle(f: &Matrix<Expr>, v: &Matrix<Expr>) -> Vec<usize> {
    let size = f.len();
    let spread = |seeds: Vec<usize>, linked: &dyn Fn(usize, usize) -> bool| {
        let (mut seen, mut stack) = (vec![false; size], seeds);
        while let Some(from) = stack.pop() {
            if !std::mem::replace(&mut seen[from], true) {
                stack.extend((0..size).filter(|&to| linked(from, to)));
            }
        }
        seen
    };
    let entered = (0..size).filter(|&i| f[i].iter().any(|entry| !entry.is_zero())).collect();
    let infectious = (0..size).filter(|&j| f.iter().any(|row| !row[j].is_zero())).collect();
    let after = spread(entered, &|from, to| !v[to][from].is_zero());
    let before = spread(infectious, &|from, to| !v[from][to].is_zero());
    (0..size).filter(|&i| after[i] && before[i]).collect()
}

/// `F V^-1`, by column operations. An M-matrix needs no pivoting; the error is the place of a zero pivot.
fn over(f: &Matrix<Expr>, v: &Matrix<Expr>) -> Result<Matrix<Expr>, usize> {
    let size = v.len();
    let mut rows: Matrix<Expr> = v.iter().chain(f).cloned().collect();
    for pivot in 0..size {
        let lead = rows[pivot].clone();
        if lead[pivot].is_zero() {
            return Err(pivot);
        }
        for row in rows[pivot + 1..].iter_mut().filter(|row| !row[pivot].is_zero()) {
            row[pivot] = &row[pivot] / &lead[pivot];
            for column in (0..size).filter(|&column| column != pivot && !lead[column].is_zero()) {
                row[column] = cancelled(&row[column] - &row[pivot] * &lead[column]);
            }
        }
    }
    // Where states exchange, a pivot can vanish although `V` is not singular.
    let has_exchange = matrix::blocks(v).len() < size;
    let entry = |entry: Expr| if has_exchange { cancelled(entry) } else { entry };
    Ok(rows.split_off(size).into_iter().map(|row| row.into_iter().map(entry).collect()).collect())
}

/// Of an irreducible block whose eigenvalues other than zero solve a quadratic in a power. If no entry is negative, it is
/// the largest of them (Perron and Frobenius).
fn spectral_radius(block: &Matrix<Expr>, is_non_negative: bool) -> Option<Expr> {
    let size = |value: Expr| if is_non_negative { value } else { value.apply(Function::Abs) };
    let root = |value: &Expr| Expr::call(Function::Max, vec![value.clone(), Expr::zero()]).apply(Function::Sqrt);
    let radical = |value: Expr, degree: usize| match degree {
        1 => value,
        2 => value.apply(Function::Sqrt),
        _ => value.pow(&Expr::number(number::ratio(1, degree))),
    };
    if let [row] = &block[..] {
        return Some(size(row[0].clone()));
    }
    if block.len() > 7 {
        return None;
    }
    let coefficients = matrix::characteristic(block).into_iter().map(cancelled).enumerate().skip(1);
    match &coefficients.filter(|(_, c)| !c.vanishes()).collect::<Vec<_>>()[..] {
        [(k, a)] => Some(radical(size(cancelled(-a)), *k)),
        [(k, a), (twice, b)] if *twice == 2 * k => {
            let discriminant = match &block[..] {
                [top, bottom] => (&top[0] - &bottom[1]).powi(2) + Expr::number(4) * &top[1] * &bottom[0],
                _ => a.powi(2) - Expr::number(4) * b,
            };
            let trace = if block.len() == 2 { &block[0][0] + &block[1][1] } else { cancelled(-a) };
            let largest = match is_non_negative {
                true => (trace + discriminant.apply(Function::Sqrt)) / Expr::number(2),
                // Complex roots have the modulus `sqrt(b)`.
                false => {
                    Expr::call(Function::Max, vec![(size(trace) + root(&discriminant)) / Expr::number(2), root(b)])
                }
            };
            Some(radical(largest, *k))
        }
        _ => None,
    }
}
