//! Claims under wider signs than the file's.
//!
//! The formulas for derivatives and for R0 are made for the signs that the variables have at the time. So a claim is read
//! anew when a scope, or a value from outside the file, widens them.

use super::{Lowering, on_large_stack};
use crate::algebra::{Rat, Signs, Var, number};
use crate::model::system::SourceText;
use crate::model::{Claim, Model};
use crate::syntax::{self, StatementSyntax};
use std::borrow::Cow;
use std::sync::Arc;

impl Model {
    /// The model with signs that hold the claim's scope, and the claim as it reads under them. It fails, with the
    /// reader's message, if the claim has no meaning there.
    pub fn posing<'a>(&'a self, claim: &'a Claim) -> Result<(Cow<'a, Model>, Cow<'a, Claim>), String> {
        let mut model = Cow::Borrowed(self);
        if let Some(scope) = &claim.scope {
            let ends = scope.running.iter().flat_map(|(var, range)| [(var, &range.low), (var, &range.high)]);
            let is_outside = |(var, value): &(&Var, &Rat)| !self.symbol(**var).signs.contains(number::sign(value));
            for (var, value) in scope.changes.iter().map(|(var, value)| (var, value)).chain(ends).filter(is_outside) {
                model.to_mut().admit(*var, value);
            }
        }
        let signs = model.declared_signs();
        let Some(SourceText { text, .. }) = self.reading.as_deref().filter(|reading| reading.signs != signs) else {
            return Ok((model, Cow::Borrowed(claim)));
        };
        let (mut anew, problems) = on_large_stack(&|| {
            let mut file = syntax::parse(text, &mut Vec::new());
            file.statements
                .retain(|one| !matches!(one, StatementSyntax::Claim(other) if other.label.text != claim.label));
            Lowering { widened: signs.clone(), ..Lowering::new(text, &file, Vec::new()) }.run(&file)
        });
        let error = || problems.into_iter().rfind(|problem| problem.is_error).map(|problem| problem.message);
        let claim = anew.claims.pop().ok_or_else(|| error().unwrap_or_default())?;
        Ok((Cow::Owned(Model { values: self.values.clone(), labels: self.labels.clone(), ..anew }), Cow::Owned(claim)))
    }

    fn declared_signs(&self) -> Vec<Signs> {
        self.states().chain(self.parameters()).map(|var| self.signs_of(var)).collect()
    }
}

impl Lowering<'_> {
    pub(super) fn widen(&mut self) {
        self.model.symbols.iter_mut().zip(&self.widened).for_each(|(symbol, signs)| symbol.signs = *signs);
    }

    pub(super) fn reading(&self) -> Option<Arc<SourceText>> {
        let has_claims = !self.model.claims.is_empty();
        has_claims.then(|| Arc::new(SourceText { text: self.text.into(), signs: self.model.declared_signs() }))
    }
}
