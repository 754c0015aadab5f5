//! Comparisons that use an `R0(E)` without a closed form. A variable stands for it until the comparison is complete.

use super::{Lowered, Lowering, Uses};
use crate::algebra::defined::requirements;
use crate::algebra::{Expr, SignFormula, Signs, Var};
use crate::model::{Prop, Quoted, RadiusBlock, RadiusComparison, Range, Role, SpectralRadius};
use crate::syntax::{Span, Term};

impl Lowering<'_> {
    pub(super) fn new_radius(&mut self, blocks: Vec<RadiusBlock>, term: &Term) -> Expr {
        let var = self.model.add_symbol(term.written(self.text), Role::Bound, Signs::NON_NEGATIVE);
        let radius = SpectralRadius { var, blocks };
        if radius.perron_block().is_some() {
            self.model.symbols[var.index()].signs = Signs::POSITIVE;
        }
        self.model.radii.push(radius);
        var.into()
    }

    pub(super) fn radii_in(&self, expr: &Expr) -> Vec<SpectralRadius> {
        let free = if self.model.radii.is_empty() { Default::default() } else { self.free_variables(expr) };
        self.model.radii.iter().filter(|radius| free.contains(&radius.var)).cloned().collect()
    }

    /// Expressions that have values just where this one has. A radius stays in them only where it may be the cause of
    /// there being none, and that is an error in the end.
    pub(super) fn needs(&self, expr: &Expr) -> Vec<Expr> {
        let radii = self.radii_in(expr);
        if radii.is_empty() {
            return vec![expr.clone()];
        }
        let simple = radii.iter().filter(|radius| radius.perron_block().is_some());
        let slopes: Vec<Expr> = simple.filter_map(|radius| Some(radius.polynomial()?.diff(radius.var))).collect();
        let signs_of = |operand: &Expr| {
            operand.fold(|part, of| match slopes.contains(part) {
                true => Signs::POSITIVE,
                false => part.signs_from(of, &|var| self.signs_anywhere(var)),
            })
        };
        let mut needs: Vec<Expr> =
            radii.iter().flat_map(|radius| &radius.blocks).flat_map(|block| block.entries.concat()).collect();
        for need in requirements([expr]) {
            match &need.sufficient {
                SignFormula::Sign(operand, signs) if signs_of(operand).within(*signs) => {}
                SignFormula::Sign(divisor, Signs::NON_ZERO) => needs.push(Expr::one() / divisor),
                _ => needs.push(need.operation),
            }
        }
        needs
    }

    pub(super) fn comparison(&mut self, left: &Expr, signs: Signs, right: &Expr, span: Span) -> Lowered<Prop> {
        let (written, difference) = (Prop::Compare(left.clone(), signs, right.clone()), left - right);
        if self.model.radii.is_empty() || [left, right].iter().all(|side| self.radii_in(side).is_empty()) {
            return Ok(written);
        }
        self.uses.absorb(Uses { defined: [self.needs(left), self.needs(right)].concat(), ..Uses::default() });
        let meaning = self.without_radii(&difference, signs, span)?;
        Ok(self.named_comparison(written, meaning, span))
    }

    /// `expr ~ 0.44`, which holds if it does at one equilibrium of each pattern in it.
    pub(super) fn quotation(&mut self, subject: &Expr, quoted: Quoted, span: Span) -> Lowered<Prop> {
        if self.radii_in(subject).is_empty() {
            return Ok(Prop::Near(subject.clone(), quoted));
        }
        let (needs, mut parts) = (self.needs(subject), Vec::new());
        for (end, signs) in [(-&quoted.tolerance, Signs::NON_NEGATIVE), (quoted.tolerance.clone(), Signs::NON_POSITIVE)]
        {
            parts.push(self.without_radii(&(subject - Expr::number(&quoted.value + end)), signs, span)?);
        }
        parts.extend(
            needs
                .into_iter()
                .filter(|need| !need.is_total())
                .map(|need| Prop::Compare(need.clone(), Signs::ZERO, need)),
        );
        let body = Prop::And(parts);
        let used = body.exprs().into_iter().flat_map(Expr::vars).collect::<Vec<Var>>();
        let is_used = |pattern: &usize| {
            self.model.equilibria[*pattern].point.iter().filter_map(Expr::as_var).any(|var| used.contains(&var))
        };
        let patterns: Vec<usize> = (0..self.model.equilibria.len()).filter(is_used).collect();
        let meaning = patterns.into_iter().fold(body, |body, pattern| Prop::SomeEquilibrium(pattern, Box::new(body)));
        Ok(self.named_comparison(Prop::Near(subject.clone(), quoted), meaning, span))
    }

    /// Whether it holds a quotation of a radius that chooses its own equilibrium of this pattern.
    pub(super) fn quotes_radius_at(&self, prop: &Prop, pattern: usize) -> bool {
        prop.any(&|part| {
            matches!(self.model.as_written(part), Some(Prop::Near(..)))
                && part.any(&|inner| matches!(inner, Prop::SomeEquilibrium(at, _) if *at == pattern))
        })
    }

    /// The name is the text and a serial number, so no `condition` has it.
    fn named_comparison(&mut self, written: Prop, meaning: Prop, span: Span) -> Prop {
        let known =
            self.model.comparisons.iter().find(|known| known.written == written).map(|known| known.name.clone());
        let name = known.unwrap_or_else(|| {
            let name = format!("{} #{}", span.one_line(self.text), self.model.comparisons.len());
            self.model.comparisons.push(RadiusComparison { name: name.clone(), written });
            name
        });
        Prop::Named(name, Box::new(meaning))
    }

    /// If the value is linear in its one radius, that is compared with a level. Otherwise the value has these signs at
    /// every number that equals the radius.
    fn without_radii(&mut self, value: &Expr, signs: Signs, span: Span) -> Lowered<Prop> {
        let radii = self.radii_in(value);
        let Some(radius) = radii.first() else { return Ok(Prop::sign(value.clone(), signs)) };
        self.spend(radius.blocks.iter().map(|block| block.entries.len().pow(5)).sum(), span)?;
        let at_zero = self.substitute(value, &|var| (var == radius.var).then(Expr::zero), span)?;
        let is_linear = value.fold(|part, of: &[Option<bool>]| {
            use crate::algebra::Node::*;
            // `None` is not linear; otherwise, whether the radius occurs.
            let occurs: Vec<bool> = of.iter().copied().collect::<Option<_>>()?;
            match (part.node(), &occurs[..]) {
                (Var(var), _) if *var == radius.var => Some(true),
                (Var(_), _) => self.radii_in(part).is_empty().then_some(false),
                (Neg(_) | Add(..) | Sub(..), _) | (Mul(..), [false, _] | [_, false]) | (Div(..), [_, false]) => {
                    Some(occurs.contains(&true))
                }
                _ => (!occurs.contains(&true)).then_some(false),
            }
        });
        let slope = value.diff(radius.var);
        let direction = slope.evident_signs(&|var| self.signs_anywhere(var));
        let model = &mut self.model;
        let mut fresh = || model.add_symbol(model.symbol(radius.var).written.clone(), Role::Bound, Signs::ANY);
        if is_linear.is_some() && [Signs::POSITIVE, Signs::NEGATIVE].contains(&direction) {
            return Ok(radius.compared(signs * direction, &(-at_zero / slope), &mut fresh));
        }
        let bound = fresh();
        let equals = radius.compared(Signs::ZERO, &bound.into(), &mut fresh);
        let there = self.substitute(value, &|var| (var == radius.var).then(|| bound.into()), span)?;
        let range =
            Range { low: Some(Expr::zero()), high: None, low_open: radius.perron_block().is_some(), high_open: true };
        Ok(Prop::ForAll(bound, range, Box::new(equals.implies(self.without_radii(&there, signs, span)?))))
    }

    /// Fails if a radius is left anywhere that it has no meaning.
    pub(super) fn check_radii<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, span: Span) -> Lowered<()> {
        let Some(radius) = exprs.into_iter().flat_map(|expr| self.radii_in(expr)).next() else { return Ok(()) };
        let message = format!("`{}` has no closed form, and cannot be used in this way", self.model.name(radius.var));
        let help = "it can be compared, in any formula that has a value for every positive R0";
        self.fail_with(span, message, help)
    }
}
