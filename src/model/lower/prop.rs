//! Propositions.

use super::forms::{is_proposition, propositions};
use super::names::did_you_mean;
use super::{Denotation, Locals, Lowered, Lowering, Reported};
use crate::algebra::{Rat, number};
use crate::model::{Global, Local, Prop, Quoted, Trajectory, ZeroKind};
use crate::syntax::{Name, Span, Term, TermKind, closest, limits};

impl<'a> Lowering<'a> {
    pub(super) fn prop(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Prop> {
        self.nested(term.span, |this| this.prop_form(term, locals))
    }

    fn prop_form(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Prop> {
        let all = |this: &mut Self, terms: &'a [Term]| this.each(terms, |this, term| this.prop(term, locals));
        match &term.form {
            TermKind::Compare(first, rest) if term.form.children().iter().any(|side| self.limit_of(side).is_some()) => {
                self.limits(first, rest, locals)
            }
            TermKind::Compare(first, rest) => {
                let sides = [&**first].into_iter().chain(rest.iter().map(|(_, side)| side));
                let sides = self.each(sides, |this, side| this.expr(side, locals))?;
                let links = sides.windows(2).zip(rest);
                let mut links = self
                    .each(links, |this, (pair, (signs, _))| this.comparison(&pair[0], *signs, &pair[1], term.span))?;
                Ok(if links.len() == 1 { links.remove(0) } else { Prop::And(links) })
            }
            TermKind::Not(inner) => Ok(self.prop(inner, locals)?.negated()),
            TermKind::And(terms) => all(self, terms).map(Prop::And),
            TermKind::Or(terms) => all(self, terms).map(Prop::Or),
            TermKind::Implies(a, b) | TermKind::Iff(a, b) => {
                let join = if matches!(term.form, TermKind::Iff(..)) { Prop::Iff } else { Prop::Implies };
                let (a, b) = (self.prop(a, locals), self.prop(b, locals));
                Ok(join(Box::new(a?), Box::new(b?)))
            }
            TermKind::ForAll(name, interval, body) => self.for_all(name, interval, body, locals),
            TermKind::Some(name, body) => self.for_some(name, body, locals),
            TermKind::Near(subject, target) => {
                self.uses.needs_scope.get_or_insert(term.span);
                self.near(subject, target, locals)
            }
            TermKind::Name(name) => self.named_prop(name, term, locals),
            TermKind::Call(name, arguments, after)
                if is_proposition(&self.key(&name.text)) && !self.is_own_function(name) =>
            {
                self.predicate(name, arguments, after, term.span, locals)
            }
            _ => self.not_a_prop(term, locals),
        }
    }

    fn not_a_prop(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Prop> {
        self.expr(term, locals)?;
        let text = term.span.one_line(self.text);
        let help = format!("compare it with something, as in `{} > 0`", if text.len() > 40 { "..." } else { &text });
        self.fail_with(term.span, "expected something true or false, but this is a quantity", help)
    }

    fn named_prop(&mut self, name: &str, term: &'a Term, locals: &Locals) -> Lowered<Prop> {
        let key = self.key(name);
        if let Some(&(declared, body)) = self.conditions.get(&key) {
            return Ok(Prop::Named(declared.text.clone(), Box::new(self.expand_condition(declared, body)?)));
        }
        Ok(match key.as_str() {
            "invariant" => Prop::Global(Global::Invariant(None)),
            "bounded" => Prop::Global(Global::Bounded),
            "persistent" => Prop::Global(Global::Persistent),
            "no_cycles" => Prop::Global(Global::NoCycles(None)),
            "cycles" => self.trajectory(Trajectory::Cycles, term.span),
            "chaotic" => self.trajectory(Trajectory::Chaotic, term.span),
            _ if self.names.contains_key(&key) || self.loose.contains_key(&key) => {
                return self.not_a_prop(term, locals);
            }
            "extinct" => return self.fail_with(term.span, "`extinct` speaks of states", "name them: `extinct(y, z)`"),
            _ if let Some(form) = super::forms::written(&key).filter(|_| is_proposition(&key)) => {
                return self.fail_with(
                    term.span,
                    format!("`{name}` speaks of an equilibrium"),
                    format!("name one: `{form}`"),
                );
            }
            _ if !self.excused.insert(key.clone()) => return Err(Reported),
            _ => {
                let conditions = self.conditions.values().map(|(name, _)| name.text.as_str()).take(1000);
                let help = match closest(name, conditions.chain(propositions().map(|name| -> &str { name }))) {
                    Some(other) => did_you_mean(name, other),
                    None => format!("define it as `condition {name}: ...`"),
                };
                return self.fail_with(term.span, format!("unknown condition `{name}`"), help);
            }
        })
    }

    pub(super) fn expand_condition(&mut self, name: &'a Name, body: &'a Term) -> Lowered<Prop> {
        let Denotation::Prop(prop) =
            self.memoised(name, Vec::new(), |this| this.prop(body, &[]).map(Denotation::Prop))?
        else {
            return Err(Reported);
        };
        // A proposition is a tree, so each use of a condition is a copy.
        let (size, depth) = measure(&prop);
        self.spend(4 * size, name.span)?;
        if depth > limits::TERM_DEPTH {
            return self
                .fail(name.span, format!("the nesting of conditions is past the limit of {}", limits::TERM_DEPTH));
        }
        Ok(prop)
    }

    fn trajectory(&mut self, trajectory: Trajectory, span: Span) -> Prop {
        self.uses.needs_scope.get_or_insert(span);
        Prop::Trajectory(trajectory)
    }

    fn predicate(
        &mut self,
        name: &Name,
        arguments: &'a [Term],
        after: &'a [Term],
        span: Span,
        locals: &Locals,
    ) -> Lowered<Prop> {
        let key = self.key(&name.text);
        if matches!(key.as_str(), "bounded" | "persistent" | "cycles" | "chaotic") {
            return self.fail_with(span, format!("`{key}` takes no arguments"), format!("write `{key}` alone"));
        }
        if after.len() > usize::from(key == "globally_stable") {
            let help = "a region follows `;` in `globally_stable(E; x < K and y == 0)`";
            return self.fail_with(after[after.len() - 1].span, format!("`{key}` does not take this argument"), help);
        }
        if key == "extinct" {
            return self.extinct(name, arguments);
        }
        let zero = ZeroKind::ALL.into_iter().find(|kind| kind.name() == key);
        if zero.is_some() && arguments.len() == 1 {
            let help =
                format!("write `{key}({}, a)`, where `a` is the one that moves", arguments[0].span.one_line(self.text));
            return self.fail_with(span, format!("`{key}` needs a parameter too"), help);
        }
        let takes_two = zero.is_some() || matches!(key.as_str(), "transversal" | "lyapunov");
        self.check_arity(name, arguments, 1 + usize::from(takes_two))?;
        match key.as_str() {
            "invariant" => return Ok(Prop::Global(Global::Invariant(Some(self.region(&arguments[0], locals)?)))),
            "no_cycles" => return Ok(Prop::Global(Global::NoCycles(Some(self.region(&arguments[0], locals)?)))),
            "exists" => return self.equilibrium_argument(&arguments[0]).map(Prop::Exists),
            _ => {}
        }
        let index = self.equilibrium_argument(&arguments[0])?;
        self.uses.equilibria.insert(index);
        Ok(match key.as_str() {
            "stable" => Prop::Local(Local::Stable, index),
            "unstable" => Prop::Local(Local::Unstable, index),
            "saddle" => Prop::Local(Local::Saddle, index),
            "hopf" => Prop::Local(Local::Hopf, index),
            "supercritical" => Prop::Local(Local::Supercritical, index),
            "subcritical" => Prop::Local(Local::Subcritical, index),
            "bogdanov_takens" => Prop::Local(Local::BogdanovTakens, index),
            _ if zero.is_some() || key == "transversal" => {
                let parameter = self.plain_name(&arguments[1], "a parameter")?;
                let parameter = self.parameter(&parameter)?;
                Prop::Local(zero.map_or(Local::Transversal(parameter), |kind| Local::Zero(kind, parameter)), index)
            }
            "converges" => self.trajectory(Trajectory::Converges(index), span),
            "lyapunov" => Prop::Global(Global::Lyapunov(index, self.expr(&arguments[1], locals)?)),
            _ => Prop::Global(match after.first() {
                Some(region) => Global::StableWithin(index, self.region(region, locals)?),
                None => Global::GloballyStable(index),
            }),
        })
    }

    fn near(&mut self, subject: &'a Term, target: &'a Term, locals: &Locals) -> Lowered<Prop> {
        let is_list = matches!(target.form, TermKind::Tuple(_));
        let point = subject.as_name().filter(|name| {
            let key = self.key(&name.text);
            is_list || !self.names.contains_key(&key) && (key == "limit" || self.equilibria.contains_key(&key))
        });
        let Some(name) = point else {
            let (value, quoted) = (self.expr(subject, locals), self.quoted(target));
            return self.quotation(&value?, quoted?, subject.span.to(target.span));
        };
        let written = if let TermKind::Tuple(terms) = &target.form { terms } else { std::slice::from_ref(target) };
        if written.len() != self.model.dimension() {
            let message = format!(
                "the point's length is {}, but the number of states is {}",
                written.len(),
                self.model.dimension()
            );
            let help =
                format!("give one number, with a decimal point, for each of {}", self.model.list(self.model.states()));
            return self.fail_with(target.span, message, help);
        }
        let numbers = self.each(written, Self::quoted)?;
        if name.text == "limit" && !self.equilibria.contains_key("limit") {
            return Ok(Prop::Trajectory(Trajectory::Limit(numbers)));
        }
        let index = self.equilibrium(&name)?;
        self.uses.equilibria.insert(index);
        Ok(Prop::EquilibriumNear(index, numbers))
    }

    fn quoted(&mut self, term: &Term) -> Lowered<Quoted> {
        match &term.form {
            TermKind::Number(value, places) => {
                let tolerance = number::power(&Rat::from(10), -places.unwrap_or(2)).ok_or(Reported)?;
                Ok(Quoted { value: value.clone(), tolerance })
            }
            TermKind::Negative(inner) => self.quoted(inner).map(|quoted| Quoted { value: -quoted.value, ..quoted }),
            _ => self.fail_with(
                term.span,
                "`~` compares with a decimal number",
                "its last digit sets the tolerance; `==` is exact",
            ),
        }
    }
}

/// The size and the depth of the tree, with its regions.
fn measure(prop: &Prop) -> (usize, usize) {
    let inside = prop.parts().into_iter().chain(prop.region()).map(measure);
    inside.fold((1, 1), |(size, depth), part| (size + part.0, depth.max(part.1 + 1)))
}
