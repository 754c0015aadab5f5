//! Looks names up, and says what an unknown one was probably meant to be.

use super::forms::{self, is_proposition};
use super::long_run::LIMIT_FORMS;
use super::{Locals, Lowered, Lowering, Meaning, Reported};
use crate::algebra::{Function, Sort, Var};
use crate::syntax::{Diagnostic, Name, Span, Term, TermKind, closest, limits};

pub const FUNCTIONS: [Function; 29] = {
    use Function::*;
    [
        Sqrt, Exp, Ln, Log10, Abs, Min, Max, Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Asinh, Acosh,
        Atanh, Erf, Erfc, LnGamma, BesselJ, BesselY, Sign, Heaviside, Floor, Mod,
    ]
};

const MAX_COMPARED_NAMES: usize = 500_000;

pub(super) fn builtin(name: &str) -> Option<Function> {
    let name = if name == "log" { "ln".into() } else { name.replacen("arc", "a", 1) };
    FUNCTIONS.into_iter().find(|function| function.name() == name)
}

impl<'a> Lowering<'a> {
    /// A state or a parameter.
    pub(super) fn variable(&mut self, name: &Name) -> Lowered<Var> {
        match self.names.get(&self.key(&name.text)) {
            Some(&(_, Meaning::Variable(var))) => Ok(var),
            Some(_) => {
                let message = format!("`{}` is a definition, not a state or a parameter", name.text);
                self.fail_with(
                    name.span,
                    message,
                    format!("to make it a parameter, declare it as `par {}=...`", name.text),
                )
            }
            None => Err(self.unknown_name(&name.text, name.span, &[])),
        }
    }

    pub(super) fn state(&mut self, name: &Name) -> Lowered<Var> {
        let key = self.key(&name.text);
        match self.names.get(&key) {
            Some(&(_, Meaning::Variable(var))) if self.model.is_state(var) => Ok(var),
            None if self.excused.contains(&key) => Err(Reported),
            _ => {
                let help = match closest(&name.text, self.model.states().map(|state| self.model.name(state))) {
                    Some(state) => did_you_mean(&name.text, state),
                    None => format!("the states are {}", self.model.list(self.model.states())),
                };
                self.fail_with(name.span, format!("`{}` is not a state", name.text), help)
            }
        }
    }

    pub(super) fn parameter(&mut self, name: &Name) -> Lowered<Var> {
        match self.variable(name)? {
            var if self.model.is_state(var) => {
                self.fail(name.span, format!("`{}` is a state, not a parameter", name.text))
            }
            var => Ok(var),
        }
    }

    /// The user's own function wins over a form of the same name.
    pub(super) fn is_own_function(&self, name: &Name) -> bool {
        matches!(self.names.get(&self.key(&name.text)), Some((_, Meaning::Function(..))))
    }

    pub(super) fn plain_name(&mut self, term: &Term, what: &str) -> Lowered<Name> {
        term.as_name().map_or_else(|| self.fail(term.span, format!("expected the name of {what}")), Ok)
    }

    pub(super) fn equilibrium(&mut self, name: &Name) -> Lowered<usize> {
        let key = self.key(&name.text);
        self.require_rates(name.span)?;
        if let Some(&index) = self.equilibria.get(&key) {
            return Ok(index);
        }
        if !self.excused.insert(key) {
            return Err(Reported);
        }
        let known = self.model.equilibria.iter().map(|named| named.name.as_str());
        let help = match closest(&name.text, known) {
            Some(other) => did_you_mean(&name.text, other),
            None => {
                let pattern = vec!["+"; self.model.dimension().min(12)].join(", ");
                format!("name it by the signs of its states, as in `equilibrium {} = ({pattern})`", name.text)
            }
        };
        self.fail_with(name.span, format!("unknown equilibrium `{}`", name.text), help)
    }

    pub(super) fn require_rates(&mut self, span: Span) -> Lowered<()> {
        match self.has_rates {
            true => Ok(()),
            false => self.fail(span, format!("`{}` belongs in claims: an equation cannot use it", span.of(self.text))),
        }
    }

    /// Whether a search of the known names is worth its cost: few errors are shown.
    fn may_suggest(&self) -> bool {
        self.problems.len() <= 4 * limits::ERRORS && self.problems.len() * self.names.len() <= MAX_COMPARED_NAMES
    }

    /// Each unknown name is reported once.
    pub(super) fn unknown_name(&mut self, name: &str, span: Span, locals: &Locals) -> Reported {
        let key = self.key(name);
        if self.conditions.contains_key(&key) {
            return self.report(Diagnostic::error(span, format!("`{name}` is a condition, not a quantity")));
        }
        if self.equilibria.contains_key(&key) {
            let help = format!("a state there is written `{name}.{}`", self.model.name(Var::at(0)));
            return self
                .report(Diagnostic::error(span, format!("`{name}` is an equilibrium, not a quantity")).help(help));
        }
        if !self.excused.insert(key) {
            return Reported;
        }
        if !self.has_rates {
            self.undeclared.push((name.into(), self.problems.len()));
        }
        let problem = Diagnostic::error(span, format!("unknown name `{name}`"));
        if !self.may_suggest() {
            return self.report(problem);
        }
        let declared = self.names.values().map(|(name, _)| name.text.as_str());
        let known: Vec<&str> =
            declared.chain(locals.iter().map(|(local, _)| local.as_str())).chain(["t", "pi"]).collect();
        let similar = closest(name, known.iter().copied());
        let help = match (similar, as_product(name, &known)) {
            (Some(other), _) if other.to_lowercase() == name.to_lowercase() => did_you_mean(name, other),
            (Some(other), Some(product)) if other.len() >= name.len() => {
                format!("did you mean `{other}`, or the product `{product}`?")
            }
            (_, Some(product)) => format!("a product needs `*`: write `{product}`"),
            _ if name == "e" => {
                "`e` is an ordinary name here: write `exp(x)` for `e^x`, or declare it with `par e=...`".into()
            }
            _ if builtin(name).is_some() => format!("a function's argument goes in brackets: `{name}(x)`"),
            (Some(other), _) => format!("{} If not, declare it with `par {name}=...`", did_you_mean(name, other)),
            _ => format!("declare it with `par {name}=...`, or give it an equation `{name}' = ...`"),
        };
        self.report(problem.help(help))
    }

    /// Adds one line that declares every unknown name to the last of their errors that will be shown.
    pub(super) fn offer_declaration(&mut self) {
        if self.undeclared.len() < 2 {
            return;
        }
        let names: Vec<&str> = self.undeclared.iter().map(|(name, _)| name.as_str()).collect();
        let offer = format!("if these are all parameters, one line declares them: `par {}`", names.join(", "));
        let mut places: Vec<usize> = self.undeclared.iter().map(|(_, place)| *place).collect();
        places.order_by_key(|&place| self.problems[place].span);
        let place = if self.problems.len() > limits::ERRORS { places[0] } else { places[places.len() - 1] };
        let help = &mut self.problems[place].help;
        *help = Some(help.take().map_or(offer.clone(), |own| format!("{own}\n{offer}")));
    }

    pub(super) fn unknown_function(
        &mut self,
        name: &Name,
        arguments: &[Term],
        span: Span,
        locals: &Locals,
    ) -> Reported {
        let (key, text) = (self.key(&name.text), name.text.as_str());
        if matches!(key.as_str(), "limsup" | "liminf") && !self.names.contains_key(&key) {
            let problem =
                Diagnostic::error(span, format!("`{text}` must stand alone on one side of a comparison in a claim"));
            return self.report(problem.help(LIMIT_FORMS));
        }
        if is_proposition(&key) && !self.names.contains_key(&key) {
            return self.report(Diagnostic::error(span, format!("expected a quantity, but `{text}` is true or false")));
        }
        let inside = Span::new(name.span.end, span.end).one_line(self.text);
        let inside = if inside.len() > 40 { "(...)".into() } else { inside };
        if self.names.contains_key(&key) || key == "t" || locals.iter().any(|(local, _)| *local == key) {
            let is_state =
                matches!(self.names.get(&key), Some(&(_, Meaning::Variable(var))) if self.model.is_state(var));
            let help = match inside.replace(' ', "").as_str() {
                "(t)" if is_state => format!("write the state as `{text}`, without `(t)`"),
                delayed if is_state && delayed.starts_with("(t-") => "equations with a delay are not supported".into(),
                _ => format!("a product needs `*`: write `{text}*{inside}`"),
            };
            return self.report(Diagnostic::error(name.span, format!("`{text}` is not a function")).help(help));
        }
        if !self.excused.insert(key) {
            return Reported;
        }
        let mut functions: Vec<&str> = FUNCTIONS.map(Function::name).into_iter().chain(["log"]).collect();
        let mut quantities = Vec::new();
        for (name, meaning) in self.names.values().filter(|_| self.may_suggest()) {
            if matches!(meaning, Meaning::Function(..)) { &mut functions } else { &mut quantities }.push(&name.text);
        }
        let first = arguments.first().and_then(Term::as_name);
        let is_of_equilibrium = first.is_some_and(|first| self.equilibria.contains_key(&self.key(&first.text)));
        let near = if self.has_rates { forms::near(text, is_of_equilibrium) } else { Vec::new() };
        let help = match (closest(text, functions), as_product(text, &quantities)) {
            _ if matches!(text, "coeff" | "hurwitz") => {
                format!("it belongs to an equilibrium: write `E.{text}{inside}`")
            }
            _ if text == "pow" => "write `a^b`".into(),
            (_, Some(product)) if arguments.len() == 1 && !is_of_equilibrium => {
                format!("a product needs `*`: write `{product}*{inside}`")
            }
            (Some(other), _) if !is_of_equilibrium => did_you_mean(text, other),
            _ if let [only] = near[..] => format!("did you mean `{only}`?"),
            _ if !near.is_empty() => format!("the nearest forms are `{}`", near.join("`, `")),
            _ if arguments.len() == 1 => {
                format!("define it as `{text}(u) = ...`; a product needs `*`, as in `{text}*{inside}`")
            }
            _ => format!("define it as `{text}(u, v) = ...`"),
        };
        self.report(Diagnostic::error(name.span, format!("unknown function `{text}`")).help(help))
    }

    /// Reports the unknown names in the body of a function, which may never be called.
    pub(super) fn check_names(&mut self, arguments: &[Name], body: &Term) {
        if matches!(body.form, TermKind::At(..)) {
            return;
        }
        if let TermKind::Name(name) = &body.form {
            let key = self.key(name);
            let is_declared =
                self.names.contains_key(&key) || self.loose.contains_key(&key) || self.equilibria.contains_key(&key);
            if !is_declared
                && !matches!(key.as_str(), "t" | "pi" | "π" | "i'")
                && !arguments.iter().any(|argument| self.key(&argument.text) == key)
            {
                self.unknown_name(name, body.span, &[]);
            }
        }
        body.form.children().into_iter().for_each(|child| self.check_names(arguments, child));
    }
}

pub(super) fn did_you_mean(written: &str, meant: &str) -> String {
    match written.to_lowercase() == meant.to_lowercase() {
        true => format!("names are case-sensitive: did you mean `{meant}`?"),
        false => format!("did you mean `{meant}`?"),
    }
}

/// Reads `rx` as `r*x`, in as few known names as may be.
pub fn as_product(word: &str, known: &[&str]) -> Option<String> {
    if word.len() > 40 {
        return None;
    }
    let mut best: Vec<Option<Vec<&str>>> = vec![None; word.len() + 1];
    best[0] = Some(Vec::new());
    for (start, _) in word.char_indices() {
        let Some(so_far) = best[start].clone() else { continue };
        for name in known.iter().filter(|name| word[start..].starts_with(**name)) {
            let longer = [so_far.as_slice(), &[name]].concat();
            let slot = &mut best[start + name.len()];
            if slot.as_ref().is_none_or(|other| longer.len() < other.len()) {
                *slot = Some(longer);
            }
        }
    }
    best.pop()?.filter(|factors| factors.len() > 1).map(|factors| factors.join("*"))
}
