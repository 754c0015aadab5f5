//! The characteristic polynomial at an equilibrium: its factors, their coefficients and their Hurwitz determinants.

use super::cooperative::deciding_determinant;
use super::jacobian::{JacobianEntry, Linearisation};
use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, Frac, Poly, Signs, Sort, Var, budget};
use crate::analysis::symbolic::conditions::LONG;
use crate::analysis::symbolic::equilibria::solution::FaceSolution;
use crate::analysis::symbolic::field::SPARE;
use crate::analysis::symbolic::results::Condition;
use crate::analysis::symbolic::signs::SignContext;
use crate::analysis::symbolic::writing::Simplifier;
use crate::formula::Formula;

const FORM_WORK: u64 = 100_000;
/// The coefficients of a larger block are not multiplied out.
const MAX_EXPANDED: usize = 6;
/// Nor are those of a larger factor written or signed: no paper does.
const MAX_WRITTEN: usize = 4;
/// Nor are they written in its entries, beyond this many terms.
const MAX_ENTRY_TERMS: usize = 9;
const MAX_TERMS: usize = 100;
/// A larger block is analysed only if its determinant decides.
pub const MAX_BLOCK: usize = 12;

/// An eigenvalue, a coefficient or a Hurwitz determinant.
#[derive(Clone)]
pub struct Measure {
    pub name: String,
    /// Equal at the equilibrium; later ones have fewer states.
    pub forms: Vec<Frac>,
    /// The same, unexpanded.
    pub expr: Expr,
    /// How to write it if every form is long.
    pub outline: Option<Formula>,
    /// Whether that outline is in the entries of the Jacobian.
    pub in_entries: bool,
    pub signs: Signs,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FactorKind {
    /// A linear factor, with its root for its one coefficient.
    Eigenvalue,
    /// The characteristic polynomial of a block.
    Whole,
    /// A factor of one.
    Part,
    /// A cooperative block that is stable without this state, with `A_n` for its one coefficient.
    Cooperative(Var),
}

pub struct SpectralFactor {
    pub states: Vec<Var>,
    pub multiplicity: usize,
    pub shape: FactorKind,
    /// `A_1` to `A_n`, or what the shape says.
    pub coefficients: Vec<Measure>,
    /// Of order 2 to `n - 1`.
    pub hurwitz: Vec<Measure>,
}

impl Measure {
    /// That it has these signs, under its name.
    pub fn has(&self, signs: Signs) -> Condition {
        Condition {
            formula: Formula::name(&self.name).compared(signs, Formula::numeral(0)),
            value: self.expr.clone(),
            signs,
            source: None,
        }
    }

    pub fn formula(&self, simplifier: &Simplifier, branch: &FaceSolution) -> Option<Formula> {
        // A form in the parameters, or one that shows the sign, may be a little longer.
        let length = |form: &Frac| {
            let bonus = if simplifier.field.has_states(form) { 1.0 } else { 0.8 };
            let bonus = bonus * if branch.context.evident(form).each().count() == 1 { 0.6 } else { 1.0 };
            let bonus = bonus * if self.forms.first() == Some(form) { 1.0 } else { branch.price_of(form) };
            bonus * simplifier.sum(&simplifier.spread(form)).cost()
        };
        let limit = match &self.outline {
            Some(outline) if self.in_entries => (outline.length() as f64).clamp(0.6 * LONG, LONG),
            Some(_) => 0.25 * LONG,
            None => 3.0 * LONG,
        };
        // Tidying is slow, and seldom saves more than this.
        let has_a_chance = |form: &&Frac| form.size() <= MAX_TERMS.min((1.5 * limit) as usize + 8);
        let candidates = self.forms.iter().filter(has_a_chance).map(|form| (length(form), form));
        let best = candidates.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 <= limit);
        match best.map(|(_, form)| simplifier.spread(form)).as_deref() {
            Some([whole]) => Some(simplifier.formula(whole)),
            Some(terms) => Some(simplifier.sum(terms).formula()),
            None => self.outline.clone(),
        }
    }

    fn settle(&mut self, context: &SignContext) {
        self.signs = self.forms.iter().fold(self.signs, |signs, form| signs & context.evident(form));
        if self.signs.each().count() == 1
            || context.seen(&self.expr).meets(Signs::NON_POSITIVE)
                && context.seen(&self.expr).meets(Signs::NON_NEGATIVE)
        {
            return;
        }
        if let Some(form) = self.forms.last().filter(|form| !context.field.has_states(form)) {
            self.signs = self.signs & context.signs(form);
        }
        if self.signs.each().count() > 1 {
            self.signs = self.signs & context.signs_of(&self.expr);
        }
    }
}

pub struct Spectrum<'a, 'b> {
    pub simplifier: &'b Simplifier<'a>,
    pub branch: &'b FaceSolution<'a>,
    pub linear: &'b Linearisation,
}

impl Spectrum<'_, '_> {
    /// The error is the size of a block that is too large.
    pub fn pieces(&self) -> Result<Vec<SpectralFactor>, usize> {
        let mut pieces = Vec::new();
        for block in self.linear.blocks() {
            pieces.extend(self.of_block(&block).ok_or(block.len())?);
        }
        pieces.order_by_key(|piece| piece.shape != FactorKind::Eigenvalue);
        let lambda = unknown(self.simplifier);
        let letters = ["A", "B", "C", "D", "G", "H", "M", "P", "U", "W"];
        let mut letters =
            letters.into_iter().map(|letter| self.simplifier.free_stem(&[letter])).filter(|stem| stem.len() == 1);
        let delta = self.simplifier.free_stem(&["Delta", "Δ"]);
        let several = pieces.iter().filter(|piece| !piece.hurwitz.is_empty()).count() > 1;
        for (place, piece) in pieces.iter_mut().enumerate() {
            if piece.shape == FactorKind::Eigenvalue {
                piece.coefficients[0].name = format!("{lambda}{}", place + 1);
            } else {
                let letter = letters.next().unwrap_or_else(|| format!("A{place}_"));
                let first = if matches!(piece.shape, FactorKind::Cooperative(_)) { piece.states.len() } else { 1 };
                piece.coefficients.iter_mut().zip(first..).for_each(|(a, k)| a.name = format!("{letter}{k}"));
                let degree = piece.coefficients.len();
                for (k, determinant) in piece.hurwitz.iter_mut().enumerate() {
                    determinant.name = format!("{delta}{}{}", if several { &letter } else { "" }, k + 2);
                    determinant.outline = hurwitz_outline(&letter, degree, k + 2);
                }
            }
            let degree = piece.coefficients.len();
            // Of the second determinant of a quartic, neither criterion has any need.
            let determinants = piece.hurwitz.iter_mut().skip(usize::from(degree == 4));
            for measure in piece.coefficients.iter_mut().chain(determinants).filter(|_| degree <= MAX_WRITTEN) {
                measure.settle(&self.branch.context);
            }
        }
        Ok(pieces)
    }

    fn of_block(&self, block: &[usize]) -> Option<Vec<SpectralFactor>> {
        let field = self.simplifier.field;
        let states: Vec<Var> = block.iter().map(|&i| self.linear.states[i]).collect();
        let entries = matrix::principal(&self.linear.entries, block);
        let exprs = map(&entries, |entry| entry.terms.iter().map(|term| field.expr(term)).sum::<Expr>());
        let single = |shape, only| {
            vec![SpectralFactor {
                states: states.clone(),
                multiplicity: 1,
                shape,
                coefficients: vec![only],
                hurwitz: vec![],
            }]
        };
        if let [row] = &entries[..] {
            let mut eigenvalue = self.measure(Some(row[0].value.clone()), exprs[0][0].clone());
            eigenvalue.outline = (row[0].value.size() > MAX_TERMS / 3).then(|| row[0].form(self.simplifier).formula());
            return Some(single(FactorKind::Eigenvalue, eigenvalue));
        }
        let values = (block.len() > 2).then(|| map(&entries, |entry| entry.value.clone()));
        if let Some((last, value)) = values.and_then(|values| deciding_determinant(&self.branch.context, &values)) {
            return Some(single(
                FactorKind::Cooperative(states[last]),
                self.measure(Some(value.clone()), field.expr(&value)),
            ));
        }
        if block.len() > MAX_BLOCK {
            return None;
        }
        let expanded = |pick: &dyn Fn(&JacobianEntry) -> Frac| {
            let affordable = block.len() <= MAX_EXPANDED;
            affordable.then(|| budget::limited(FORM_WORK, || matrix::characteristic(&map(&entries, pick)))).flatten()
        };
        let local = expanded(&|entry| entry.value.clone());
        let exprs = matrix::characteristic(&exprs);
        let measure = |k: usize| self.measure(local.as_ref().map(|all| all[k].clone()), exprs[k].clone());
        let mut coefficients: Vec<Measure> = (1..=block.len()).map(measure).collect();
        if let Some(pieces) = budget::limited(FORM_WORK, || self.split(&states, &coefficients)).flatten() {
            return Some(pieces);
        }
        if block.len() <= MAX_WRITTEN {
            self.outline(&states, &entries, &mut coefficients);
        } else {
            coefficients.iter_mut().for_each(|coefficient| coefficient.forms.clear());
            let diagonal = (0..block.len()).map(|i| -self.branch.context.evident(&entries[i][i].value));
            coefficients[0].signs = diagonal.fold(Signs::ZERO, |sum, signs| sum + signs);
        }
        Some(vec![SpectralFactor {
            hurwitz: self.hurwitz(&coefficients),
            states,
            multiplicity: 1,
            shape: FactorKind::Whole,
            coefficients,
        }])
    }

    fn measure(&self, local: Option<Frac>, expr: Expr) -> Measure {
        let mut forms: Vec<Frac> = local.into_iter().collect();
        let resolved =
            |value: &Frac| budget::limited(FORM_WORK, || self.branch.case.forms(self.simplifier.field, value));
        forms = forms.first().and_then(resolved).flatten().unwrap_or(forms);
        forms
            .extend(forms.last().and_then(|form| budget::limited(FORM_WORK, || self.without_the_root(form))).flatten());
        Measure { name: String::new(), forms, expr, outline: None, in_entries: false, signs: Signs::ANY }
    }

    /// The value in the parameters alone, if the polynomial that its last state solves makes it so.
    fn without_the_root(&self, form: &Frac) -> Option<Frac> {
        let counted = self.branch.counted.as_ref().filter(|counted| counted.signs.last() == Some(&Signs::POSITIVE))?;
        let (root, divisor) = (counted.unknown, &self.branch.case.equations[0].factors()[0].0);
        let remainder = |poly: Poly| {
            let (power, _, rest) = poly.pseudo_divide(divisor, root);
            (!rest.uses(root)).then(|| Frac::from(&rest).over(&Frac::from(&divisor.leading(root).pow(power))))?
        };
        (form.uses(root) && form.size() <= 40)
            .then(|| remainder(form.numerator())?.over(&remainder(form.denominator())?))?
    }

    /// The factors of a block's polynomial, if it has several.
    fn split(&self, states: &[Var], coefficients: &[Measure]) -> Option<Vec<SpectralFactor>> {
        let unknown = Var::at(SPARE);
        let factored = |pick: &dyn Fn(&Measure) -> Option<&Frac>| {
            let terms =
                coefficients.iter().rev().enumerate().map(|(k, a)| Some(pick(a)? * Frac::var(unknown).pow(k as i32)?));
            let terms: Vec<Frac> =
                terms.chain([Frac::var(unknown).pow(coefficients.len() as i32)]).collect::<Option<_>>()?;
            Some(Frac::sum_of(&terms).select(|factor, _| factor.uses(unknown)))
        };
        let count = |product: &Frac| product.factors().iter().map(|factor| factor.1).sum::<i32>();
        let candidates = [factored(&|a| a.forms.last()), factored(&|a| a.forms.first())];
        let product = candidates.into_iter().flatten().max_by_key(count).filter(|product| count(product) > 1)?;
        let piece = |(factor, multiplicity): &(Poly, i32)| {
            let mut values: Vec<Frac> = factor.coefficients(unknown).iter().map(Frac::from).collect();
            let lead = values.pop()?;
            let lead = if values.len() == 1 { -lead } else { lead };
            let measure =
                |value: &Frac| value.over(&lead).map(|a| self.measure(Some(a.clone()), self.simplifier.field.expr(&a)));
            let coefficients: Vec<Measure> = values.iter().rev().map(measure).collect::<Option<_>>()?;
            let (states, multiplicity) = (states.to_vec(), *multiplicity as usize);
            let shape = if values.len() == 1 { FactorKind::Eigenvalue } else { FactorKind::Part };
            Some(SpectralFactor { hurwitz: self.hurwitz(&coefficients), states, multiplicity, shape, coefficients })
        };
        product.factors().iter().map(piece).collect()
    }

    /// Writes each coefficient in the entries, and reads its sign from theirs.
    fn outline(&self, states: &[Var], entries: &Matrix<JacobianEntry>, coefficients: &mut [Measure]) {
        let (size, model) = (states.len(), self.simplifier.field.model);
        let place = |var: Var| ((var.index() - SPARE) / size, (var.index() - SPARE) % size);
        let symbol = |i: usize, j: usize| match entries[i][j].forms.iter().any(Frac::is_zero) {
            true => Poly::zero(),
            false => Poly::var(Var::at(SPARE + i * size + j)),
        };
        let symbols: Matrix<Poly> = (0..size).map(|i| (0..size).map(|j| symbol(i, j)).collect()).collect();
        let signs =
            map(entries, |entry| entry.forms.iter().fold(Signs::ANY, |s, form| s & self.branch.context.evident(form)));
        let name = |var: Var| {
            Formula::Entry("J".into(), [place(var).0, place(var).1].map(|k| model.name(states[k]).into()).into())
        };
        for (measure, poly) in coefficients.iter_mut().zip(&matrix::characteristic(&symbols)[1..]) {
            measure.signs = poly.evident_signs(|var| signs[place(var).0][place(var).1]);
            measure.outline =
                (poly.size() <= MAX_ENTRY_TERMS).then(|| Formula::of(&poly.to_expr(), &|part| part.as_var().map(name)));
            measure.in_entries = !poly.is_constant();
        }
    }

    fn hurwitz(&self, coefficients: &[Measure]) -> Vec<Measure> {
        let exprs: Vec<Expr> = [Expr::one()].into_iter().chain(coefficients.iter().map(|a| a.expr.clone())).collect();
        let determinant = |order: usize| {
            let from = |pick: &dyn Fn(&Measure) -> Option<&Frac>| {
                let values = coefficients.iter().map(|a| pick(a).cloned());
                let values: Vec<Frac> = [Some(Frac::number(1))].into_iter().chain(values).collect::<Option<_>>()?;
                budget::limited(FORM_WORK, || matrix::hurwitz(&values, order))
            };
            let explicit =
                coefficients.iter().all(|a| a.forms.last().is_some_and(|form| !self.simplifier.field.has_states(form)));
            let mut forms: Vec<Frac> = from(&|a| a.forms.first()).into_iter().collect();
            forms.extend(explicit.then(|| from(&|a| a.forms.last())).flatten());
            Measure {
                name: String::new(),
                forms,
                expr: matrix::hurwitz(&exprs, order),
                outline: None,
                in_entries: false,
                signs: Signs::ANY,
            }
        };
        (2..coefficients.len()).map(determinant).collect()
    }
}

/// The name of the polynomial's unknown, which the eigenvalues have with a number.
pub fn unknown(simplifier: &Simplifier) -> String {
    let free: Vec<&str> =
        ["lambda", "xi", "zeta", "ell", "lambda_"].into_iter().filter(|name| !simplifier.is_taken(name)).collect();
    simplifier.free_stem(&[&free[..], &["eigenvalue"]].concat())
}

/// A Hurwitz determinant in the names of the coefficients, while that is short.
fn hurwitz_outline(letter: &str, degree: usize, order: usize) -> Option<Formula> {
    let symbols: Vec<Poly> =
        (0..=degree).map(|k| if k == 0 { Poly::constant(1) } else { Poly::var(Var::at(k)) }).collect();
    (order <= 3).then(|| {
        Formula::of(&matrix::hurwitz(&symbols, order).to_expr(), &|part| {
            part.as_var().map(|var| format!("{letter}{}", var.index()).into())
        })
    })
}

fn map<T, U>(matrix: &Matrix<T>, image: impl Fn(&T) -> U) -> Matrix<U> {
    matrix.iter().map(|row| row.iter().map(&image).collect()).collect()
}
