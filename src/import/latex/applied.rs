//! Whether a bracket after a symbol holds its arguments or is a factor, and how far a function reaches.

use super::names::{TexName, mentioned};
use super::reading::{FormulaReader, ReadFactor, Reading};
use super::refusal::UnsupportedKind;
use super::symbols::SymbolRole;
use super::tokens::among;
use super::tree::{FactorLink, TexBase, TexFactor, TexSum, extent};
use crate::formula::Formula;
use crate::syntax::{Diagnostic, Span};

/// Letters that more often stand for functions than for constants.
const FUNCTION_LETTERS: &str = "f g F G H Phi Psi Theta";
const OF_ANGLES: &str = "sin cos tan cot sec csc";

impl FormulaReader<'_> {
    fn is_time(&self, sum: &TexSum) -> bool {
        TexName::alone(sum).is_some_and(|name| name == self.time)
    }

    /// `t - tau`, `q t` or `t/2`.
    fn is_other_time(&self, sum: &TexSum) -> bool {
        let is_time = |factor: &TexFactor| {
            factor.superscripts.is_empty() && TexName::of(factor).is_some_and(|name| name == self.time)
        };
        let has_time = |factors: &[TexFactor]| {
            factors.iter().any(is_time) && (factors.len() == 1 || sum.0.len() == 1 && factors.len() == 2)
        };
        sum.0.iter().any(|term| has_time(&term.factors)) && !self.is_time(sum)
    }

    pub fn symbol(&mut self, factors: &[TexFactor], before: &[TexFactor]) -> Reading<ReadFactor> {
        let first = &factors[0];
        if let Some(formula) = self.exponential(first)? {
            return Ok(ReadFactor { formula, length: 1 });
        }
        if self.is_pi(factors, before) {
            return Ok(ReadFactor {
                formula: self.powers(Formula::name("pi"), &first.superscripts, first)?,
                length: 1,
            });
        }
        let (written, powers) = self.name(first)?;
        self.check_marks(&written, first)?;
        let arguments = factors.get(1).and_then(|next| match &next.base {
            TexBase::Square(items)
                if next.link.is_implicit() && items.iter().any(|it| self.is_time(it) || self.is_other_time(it)) =>
            {
                Some(&items[..])
            }
            _ => next.arguments(),
        });
        let (mut formula, is_applied) = match self.formals.get(&written) {
            Some(formal) => (Formula::name(formal), arguments.is_some_and(|it| it.len() == 1 && self.is_time(&it[0]))),
            None if written == self.time => (Formula::name("t"), false),
            None => {
                self.with_arguments(&written, arguments, &factors[..1 + usize::from(arguments.is_some())], before)?
            }
        };
        if matches!(formula, Formula::Call { .. })
            && powers.iter().any(|script| script.label.as_deref() == Some("minus1"))
        {
            return Err(
                Diagnostic::error(first.span, "this may be an inverse function or a reciprocal").help("write it out")
            );
        }
        formula = self.powers(formula, powers, first)?;
        if is_applied {
            formula = self.raised(formula, &factors[1])?;
        }
        Ok(ReadFactor { formula, length: 1 + usize::from(is_applied) })
    }

    fn check_marks(&mut self, written: &TexName, factor: &TexFactor) -> Reading<()> {
        let mut unmarked = written.clone();
        unmarked.accents.retain(|accent| !among(accent, "prime dot"));
        if written.has_accent("dot") || unmarked != *written && self.table.is_state(&unmarked) {
            return Err(Diagnostic::error(factor.span, "a derivative stands on the right of this equation")
                .help("write it out"));
        }
        match &factor.base {
            TexBase::Upright(word) if word.len() > 1 && !self.table.is_known(written) => {
                self.check_word(word, factor.span)
            }
            _ => Ok(()),
        }
    }

    /// Gives its value, and whether the bracket was its arguments. `run` is the symbol and any bracket.
    fn with_arguments(
        &mut self,
        written: &TexName,
        arguments: Option<&[TexSum]>,
        run: &[TexFactor],
        before: &[TexFactor],
    ) -> Reading<(Formula, bool)> {
        let (span, given) = (extent(run), arguments.unwrap_or_default());
        let variables: Option<Vec<TexName>> = given.iter().map(TexName::variable).collect();
        let at = self.table.meet(written, arguments.is_some() && variables.is_some(), run[0].span);
        let name = self.table.symbols[at].name.clone();
        let (is_state, is_parameter) = match &self.table.symbols[at].role {
            SymbolRole::Defined(definition) if definition.formals.iter().any(|formal| *formal != self.time) => {
                let formals = definition.formals.clone();
                return self.call(name, &formals, arguments, span);
            }
            role => (matches!(role, SymbolRole::State), matches!(role, SymbolRole::Parameter(_))),
        };
        let value = Formula::name(&name);
        let inside: Vec<TexName> = match &self.table.symbols[at].role {
            SymbolRole::Defined(definition) if !given.is_empty() => {
                definition.bodies.iter().flatten().flat_map(mentioned).collect()
            }
            _ => Vec::new(),
        };
        let is_its_variable =
            |sum: &TexSum| TexName::variable(sum).is_some_and(|it| inside.contains(&it) || it == self.time);
        match given {
            [] => Ok((value, false)),
            [one] if self.is_time(one) && is_parameter => {
                let is_increment = before.last().is_some_and(|last| last.is("d")) && among(&written.letter, "W B");
                if is_increment
                    || written.letter == "xi"
                    || self.speaks_of_noise && among(&written.letter, "eta zeta W B epsilon varepsilon")
                {
                    return Err(UnsupportedKind::Noise.at(span));
                }
                let message =
                    format!("`{name}` depends on time but has no formula or equation, so it is taken for a constant");
                self.table.warn(span, message, "");
                Ok((value, true))
            }
            [one] if self.is_time(one) => Ok((value, true)),
            [one] if self.is_other_time(one) && !is_parameter => Err(UnsupportedKind::Delay.at(span)),
            [_, _, ..] if is_state => Err(UnsupportedKind::Partial.at(span)),
            _ if !is_state && !is_parameter && given.iter().all(is_its_variable) => {
                self.table.warn(
                    span,
                    format!("the bracket after `{name}` is taken for its arguments, and not for a factor"),
                    "",
                );
                Ok((value, true))
            }
            [one] if variables.is_none() && !one.is_numeric() => {
                if is_parameter && (among(&written.letter, FUNCTION_LETTERS) || self.is_other_time(one))
                    || written.has_accent("prime")
                {
                    self.table.warn(
                        span,
                        format!("`{name}` is taken for a constant that multiplies the bracket, and not for a function"),
                        "",
                    );
                }
                Ok((value, false))
            }
            [_] if is_state => {
                Err(Diagnostic::error(span, format!("this may be `{name}` at another time, or a product"))
                    .help("for a product, leave out the brackets; for a starting value, use a parameter"))
            }
            _ => Err(Diagnostic::error(
                span,
                format!("`{name}` seems to be a function, and the document does not define it"),
            )
            .help(format!("add its formula, as in `${name}(x) = ...$`; for a product, leave out the brackets"))),
        }
    }

    /// A function that the document defines. Time is not passed to it, since every formula can see that.
    fn call(
        &mut self,
        name: String,
        formals: &[TexName],
        arguments: Option<&[TexSum]>,
        span: Span,
    ) -> Reading<(Formula, bool)> {
        let miscounted = || {
            Diagnostic::error(
                span,
                format!("`{name}` is defined with {} of them, so these arguments do not fit", formals.len()),
            )
        };
        let mut values = Vec::new();
        match arguments {
            Some(given) if given.len() == formals.len() => {
                for (formal, argument) in formals.iter().zip(given) {
                    match *formal == self.time {
                        true if self.is_time(argument) => {}
                        true => return Err(UnsupportedKind::Delay.at(span)),
                        false => values.push(self.sum(argument)?),
                    }
                }
                if given.len() == 1 && given[0].0.len() > 1 {
                    self.table.warn(
                        span,
                        format!("the bracket after `{name}` is taken for its argument, and not for a factor"),
                        "",
                    );
                }
                return Ok((Formula::call(name, values), true));
            }
            Some([_, _, ..]) => return Err(miscounted()),
            _ => {}
        }
        for formal in formals.iter().filter(|formal| **formal != self.time) {
            let state = self.table.find(formal).filter(|_| self.table.is_state(formal));
            let missing =
                || Diagnostic::error(span, format!("`{name}` is defined as a function, and has no arguments here"));
            values.push(Formula::name(&state.ok_or_else(missing)?.name));
        }
        match arguments {
            Some([one]) if self.is_time(one) => Ok((Formula::call(name, values), true)),
            Some([one]) if TexName::variable(one).is_some() || self.is_other_time(one) => Err(miscounted()),
            _ => Ok((Formula::call(name, values), false)),
        }
    }

    /// `\sin(x)`, `\ln x`, `\cos\omega t`, `\min\{a, b\}`.
    pub fn function(&mut self, name: &str, factors: &[TexFactor]) -> Reading<ReadFactor> {
        let first = &factors[0];
        let error = |message: &str, help: &str| Err(Diagnostic::error(first.span, message).help(help));
        let Some(next) = factors.get(1).filter(|next| next.link.is_implicit()) else {
            return error(&format!("`{name}` has no argument"), "put its argument in brackets");
        };
        if first.primes > 0 || first.superscripts.iter().any(|script| script.label.as_deref() == Some("minus1")) {
            return error(
                "this may be a derivative, an inverse or a reciprocal",
                "write it out, as in `\\arcsin x` or `1/\\sin x`",
            );
        }
        let is_angle = usize::from(among(name, OF_ANGLES));
        self.angles += is_angle;
        let (arguments, length, bracket) = match &next.base {
            TexBase::Round(items) | TexBase::Square(items) => {
                (items.iter().map(|item| self.sum(item)).collect::<Reading<_>>()?, 2, Some(next))
            }
            _ => {
                let ReadFactor { formula, length } = self.unbracketed(name, &factors[1..])?;
                (vec![formula], 1 + length, None)
            }
        };
        self.angles -= is_angle;
        let mut formula = self.built_in(name, arguments, first)?;
        if let Some(bracket) = bracket.filter(|bracket| !bracket.is_bare()) {
            self.table.warn(
                first.span.to(bracket.span),
                format!("the power is taken of the value of `{name}`, and not of its argument"),
                "",
            );
            formula = self.raised(formula, bracket)?;
        }
        Ok(ReadFactor { formula: self.powers(formula, &first.superscripts, first)?, length })
    }

    fn unbracketed(&mut self, name: &str, factors: &[TexFactor]) -> Reading<ReadFactor> {
        let ends = |factor: &TexFactor| factor.link == FactorLink::Times || matches!(factor.base, TexBase::Function(_));
        if matches!(factors[0].base, TexBase::Function(_)) {
            return Err(Diagnostic::error(factors[0].span, format!("the argument of `{name}` needs brackets")));
        }
        let reach = &factors[..1 + factors[1..].iter().position(ends).unwrap_or(factors.len() - 1)];
        let is_phase = reach.last().is_some_and(|last| TexName::of(last).is_some_and(|it| it == self.time));
        let is_multiple =
            reach.len() == 2 && matches!(reach[0].base, TexBase::Number(_)) && reach[1].link.is_implicit();
        if (is_phase || is_multiple) && among(name, OF_ANGLES) {
            return Ok(ReadFactor { formula: self.product(reach)?, length: reach.len() });
        }
        let one = self.factor(reach, &[])?;
        if one.length < reach.len() {
            let problem =
                Diagnostic::error(extent(reach), format!("it is open how far the argument of `{name}` reaches"));
            return Err(problem.help(format!("write `\\{name}(ab)` or `\\{name}(a)b`")));
        }
        Ok(one)
    }

    fn built_in(&mut self, name: &str, arguments: Vec<Formula>, factor: &TexFactor) -> Reading<Formula> {
        let call = |name: &str| Formula::call(name, arguments.clone());
        if (arguments.len() > 1) != among(name, "min max") {
            return Err(Diagnostic::error(factor.span, format!("`{name}` does not take these arguments")));
        }
        Ok(match (name, &factor.subscript) {
            ("log", Some(base)) => match base.label.as_deref() {
                Some("10") => call("log10"),
                Some("e") => call("ln"),
                _ => call("ln") / Formula::call("ln", [self.sum(base.value.as_ref().map_err(Diagnostic::clone)?)?]),
            },
            (_, Some(_)) => {
                return Err(Diagnostic::error(factor.span, format!("a subscript on `{name}` is not understood")));
            }
            ("log", _) => {
                self.table.warn(
                    factor.span,
                    "`\\log` is taken for the natural logarithm",
                    "for base ten, write `\\log_{10}`",
                );
                call("ln")
            }
            ("sgn", _) => call("sign"),
            ("cot", _) => call("cos") / call("sin"),
            ("sec", _) => Formula::numeral(1) / call("cos"),
            ("csc", _) => Formula::numeral(1) / call("sin"),
            ("coth", _) => Formula::numeral(1) / call("tanh"),
            ("sech", _) => Formula::numeral(1) / call("cosh"),
            _ => call(&name.replacen("arc", "a", 1)),
        })
    }
}
