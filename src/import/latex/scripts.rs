//! Whether a superscript is a power or a label, and the letters `e` and pi.

use super::names::{TexName, mentioned};
use super::reading::{FormulaReader, Reading};
use super::refusal::UnsupportedKind;
use super::tokens::among;
use super::tree::{TexBase, TexFactor, TexScript, TexSum};
use crate::formula::Formula;
use crate::syntax::Diagnostic;
use std::rc::Rc;

/// Labels that authors leave in italics.
const ITALIC_LABELS: &str = "max min in out tot eff opt crit ref ext eq inf 0 1";

impl FormulaReader<'_> {
    /// A symbol's name, and those of its superscripts that are powers.
    pub fn name<'f>(&mut self, factor: &'f TexFactor) -> Reading<(TexName, &'f [Rc<TexScript>])> {
        let Some(plain) = TexName::of(factor) else {
            let index =
                factor.subscript.iter().flat_map(|script| &script.value).flat_map(mentioned).any(|it| it == self.time);
            return Err(if index { UnsupportedKind::Delay } else { UnsupportedKind::Groups }.at(factor.span));
        };
        let is_of_state = self.table.is_state(&TexName::plain(&plain.letter)) && !self.table.is_state(&plain);
        if is_of_state && plain.subscript == "xx" {
            return Err(UnsupportedKind::Partial.at(factor.span));
        }
        if is_of_state && plain.subscript == "tau" {
            self.table.warn(
                factor.span,
                format!("`{}` is taken for a parameter, and not for a delayed state", plain.text()),
                "",
            );
        }
        let (Some(script), Some(labelled)) = (factor.superscripts.first(), TexName::labelled(factor)) else {
            return Ok((plain, &factor.superscripts));
        };
        let as_label = Ok((labelled.clone(), &factor.superscripts[1..]));
        if script.is_mark || self.table.is_known(&labelled) {
            return as_label;
        }
        let value = script.value.as_ref().map_err(Diagnostic::clone)?;
        let (label, name) = (&labelled.label, labelled.text());
        let is_bracketed = matches!(value.product(), Some([one]) if matches!(one.base, TexBase::Round(_)));
        let is_letters = value.product().is_some_and(|factors| factors.iter().all(|it| it.spelling().is_some()));
        if among(label, ITALIC_LABELS)
            || is_bracketed && label.len() == 1
            || self.table.states().any(|state| state.written.label == *label)
        {
            self.table.warn(
                factor.span,
                format!("the superscript of `{name}` is taken for a label, and not for a power"),
                "",
            );
            return as_label;
        }
        if is_letters {
            let help = format!("write `^{{\\mathrm{{{label}}}}}` for a label");
            if !self.table.is_state(&plain) && mentioned(value).iter().any(|it| self.table.is_state(it)) {
                let problem = Diagnostic::error(factor.span, "this superscript may be a label or a power");
                return Err(problem.help(format!("{help}; for a power, put the base in brackets")));
            }
            self.table.warn(
                factor.span,
                format!("`{label}` above `{}` is taken for a power, and not for a label", plain.text()),
                &help,
            );
        }
        Ok((plain, &factor.superscripts))
    }

    pub fn powers(&mut self, mut formula: Formula, scripts: &[Rc<TexScript>], factor: &TexFactor) -> Reading<Formula> {
        for script in scripts {
            let exponent = match &script.value {
                Ok(exponent) => self.sum(exponent)?,
                Err(_) if script.is_mark => {
                    return Err(Diagnostic::error(factor.span, "a label is read only on one symbol"));
                }
                Err(problem) => return Err(problem.clone()),
            };
            formula = formula.pow(exponent);
        }
        Ok(formula)
    }

    /// With the scripts of a factor that is not a symbol.
    pub fn raised(&mut self, formula: Formula, factor: &TexFactor) -> Reading<Formula> {
        let is_plus = |script: &Rc<TexScript>| script.label.as_deref() == Some("plus");
        if factor.primes == 0 && factor.superscripts.iter().chain(&factor.subscript).map(is_plus).eq([true]) {
            self.table.warn(factor.span, "the `+` on this bracket is taken for its positive part", "");
            return Ok(Formula::call("max", [formula, Formula::numeral(0)]));
        }
        if factor.subscript.is_some() || factor.primes > 0 {
            return Err(Diagnostic::error(factor.span, "a subscript or a prime is read only on one symbol"));
        }
        self.powers(formula, &factor.superscripts, factor)
    }

    /// `e^x`, unless it is a power of a symbol `e`.
    pub fn exponential(&mut self, factor: &TexFactor) -> Reading<Option<Formula>> {
        let e = TexName::plain("e");
        let Some((script, more)) =
            factor.superscripts.split_first().filter(|_| TexName::of(factor).as_ref() == Some(&e))
        else {
            return Ok(None);
        };
        let is_label = TexName::labelled(factor).is_some_and(|name| self.table.is_known(&name));
        let exponent = match &script.value {
            _ if is_label => return Ok(None),
            Err(_) if script.is_mark => return Ok(None),
            value => value.as_ref().map_err(Diagnostic::clone)?,
        };
        let is_upright = matches!(factor.base, TexBase::Upright(_));
        if exponent.is_numeric() && !is_upright && (exponent.product().is_some() || self.table.is_known(&e)) {
            self.table.warn(
                factor.span,
                "this is taken for a power of the symbol `e`",
                "for the exponential, write `\\exp`",
            );
            return Ok(None);
        }
        if !is_upright {
            let warning =
                Diagnostic::warning(factor.span, "`e` is taken for the exponential here, and for a symbol elsewhere");
            self.overloaded.push((e, warning));
        }
        let value = Formula::call("exp", [self.sum(exponent)?]);
        self.powers(value, more, factor).map(Some)
    }

    /// Whether these factors begin with the number pi. In epidemiology the letter is often a rate of recruitment.
    pub fn is_pi(&mut self, factors: &[TexFactor], before: &[TexFactor]) -> bool {
        let pi = TexName::plain("pi");
        if TexName::of(&factors[0]).as_ref() != Some(&pi) || factors[0].superscripts.iter().any(|script| script.is_mark)
        {
            return false;
        }
        let follows_number = before.last().is_some_and(|last| TexSum::of(vec![last.clone()]).is_numeric());
        let is_area = factors
            .get(1)
            .is_some_and(|next| next.superscripts.iter().any(|script| script.label.as_deref() == Some("2")));
        let is_number = self.angles > 0 || !self.table.is_known(&pi) && (follows_number || is_area);
        if is_number {
            let problem =
                Diagnostic::error(factors[0].span, "`\\pi` seems to be the number here, and a symbol elsewhere");
            self.overloaded.push((pi.clone(), problem.help("give the symbol another name, such as `\\Pi`")));
        }
        if self.angles == 0 && !self.table.is_known(&pi) {
            let message = if is_number {
                "`\\pi` is taken for the number"
            } else {
                "`\\pi` is taken for a parameter, and not for the number"
            };
            self.table.warn(factors[0].span, message, "");
        }
        is_number
    }
}
