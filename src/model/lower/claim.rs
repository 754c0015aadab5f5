//! Claims and their scopes.

use super::names::did_you_mean;
use super::{Lowered, Lowering, Reported};
use crate::algebra::{Rat, Var};
use crate::model::{Claim, Range, Scope};
use crate::syntax::{ClaimSyntax, Name, RangeSyntax, StatementSyntax, closest};
use rustc_hash::FxHashMap;

impl<'a> Lowering<'a> {
    pub(super) fn lower_claims(&mut self, statements: &'a [StatementSyntax]) {
        let line_ends: Vec<usize> = self.text.match_indices('\n').map(|(at, _)| at).collect();
        let mut labels = FxHashMap::default();
        for statement in statements {
            let StatementSyntax::Claim(syntax) = statement else { continue };
            let label = &syntax.label;
            if let Some(first) = labels.insert(&label.text, label.span) {
                self.repeated(label, first, format!("two claims have the label \"{}\"", label.text));
            }
            if let Ok(claim) = self.claim(syntax, 1 + line_ends.partition_point(|&end| end < label.span.start)) {
                self.model.labels.push(claim.label.clone());
                self.model.claims.push(claim);
            }
        }
    }

    fn claim(&mut self, syntax: &'a ClaimSyntax, line: usize) -> Lowered<Claim> {
        let scope = self.scope(syntax);
        let witness = syntax.witness.as_ref().map(|changes| self.changes(changes)).transpose();
        let (prop, uses) = self.tracked(|this| this.prop(&syntax.body, &[]))?;
        let (scope, witness) = (scope?, witness?);
        if let Some(span) = uses.needs_scope.filter(|_| scope.is_none()) {
            let help = format!("for the file's values, write `claim \"{}\" at {{}}: ...`", syntax.label.text);
            return self.fail_with(
                span,
                format!("`{}` needs values, and the claim has no scope", span.one_line(self.text)),
                help,
            );
        }
        let exprs = prop.exprs();
        self.check_bound(exprs.iter().copied().chain(&uses.defined), syntax.body.span)?;
        self.check_radii(exprs.iter().copied().chain(&uses.defined), syntax.body.span)?;
        let time = self.model.time();
        let nodes = crate::algebra::postorder(exprs);
        self.spend(nodes.len() / 16, syntax.body.span)?;
        if nodes.iter().any(|expr| expr.as_var() == Some(time)) && self.model.is_autonomous() {
            return self.fail(syntax.body.span, "a claim cannot use the time `t`");
        }
        Ok(Claim {
            label: syntax.label.text.clone(),
            text: syntax.text.clone(),
            written: syntax.body.written(self.text),
            line,
            scope,
            prop,
            defined: uses.defined,
            equilibria: uses.equilibria.into_iter().collect(),
            witness,
            expect: syntax.expect,
        })
    }

    fn scope(&mut self, syntax: &'a ClaimSyntax) -> Lowered<Option<Scope>> {
        if syntax.changes.is_none() && syntax.running.is_none() {
            return Ok(None);
        }
        let mut changes = syntax.set.as_ref().map_or(Ok(Vec::new()), |name| self.set_changes(name))?;
        let more = self.changes(syntax.changes.as_deref().unwrap_or_default())?;
        changes.retain(|(var, _)| more.iter().all(|(other, _)| other != var));
        changes.extend(more);
        let running = syntax.running.as_ref().map(|(name, interval)| self.running(name, interval)).transpose()?;
        if !self.model.assumptions.is_empty() {
            let samples = if running.is_some() { 64 } else { 1 };
            self.spend(samples * self.model.assumptions.len() + self.model.values.0.len() / 8, syntax.label.span)?;
            let values = self.model.values.with(&changes);
            let checked = match &running {
                Some((var, range)) => self.model.check_range(&values, *var, range),
                None => self.model.check_assumptions(&values),
            };
            checked.or_else(|message| self.fail(syntax.label.span, format!("in this claim's scope, {message}")))?;
        }
        Ok(Some(Scope { changes, running, is_existential: syntax.is_existential }))
    }

    fn set_changes(&mut self, name: &Name) -> Lowered<Vec<(Var, Rat)>> {
        if let Ok(set) = self.model.set_named(&name.text) {
            let changes = set.changes.clone();
            self.spend(changes.len(), name.span)?;
            return Ok(changes);
        }
        if !self.excused.insert(self.key(&name.text)) {
            return Err(Reported);
        }
        let help = match closest(&name.text, self.model.sets.iter().map(|set| set.name.as_str())) {
            Some(other) => did_you_mean(&name.text, other),
            None => {
                format!("define it as `set {} {{name=value}}`, or give the values here: `at {{name=value}}`", name.text)
            }
        };
        self.fail_with(name.span, format!("unknown set `{}`", name.text), help)
    }

    fn running(&mut self, name: &Name, interval: &'a RangeSyntax) -> Lowered<(Var, Range<Rat>)> {
        let (var, low, high) = (self.parameter(name), self.constant(&interval.low), self.constant(&interval.high));
        let range = Range { low: low?, high: high?, low_open: interval.low_open, high_open: interval.high_open };
        if range.low > range.high || range.low == range.high && (range.low_open || range.high_open) {
            return self.fail_with(
                interval.low.span.to(interval.high.span),
                "the range is empty",
                "the lower end comes first",
            );
        }
        Ok((var?, range))
    }
}
