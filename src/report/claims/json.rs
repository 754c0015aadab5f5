//! A finding as JSON. Formulas are text in the model language; in sentences they stand between dollars.

use super::{advice, argument, evidence, reasons};
use crate::algebra::real::Shown;
use crate::checker::theorems::GlobalFact;
use crate::claims::{EvaluatedPart, Failure, Finding, Ranges};
use crate::model::{Model, Range};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (model, decision) = (&*self.model, self.decision());
        let all = json!({
            "label": self.label,
            "line": self.line,
            "statement": self.statement,
            "verdict": decision.verdict(),
            "expected": self.expected,
            "passes": self.passes,
            "evidence": decision.evidence(),
            "reason": reasons::reason(self),
            "trials": decision.trials(),
            "counterexample": decision.counterexample,
            "failure": decision.failure.as_ref().map(|found| failure(model, found)),
            "repairs": decision.repairs,
            "conflict": decision.conflict,
            "holds_on": decision.holds_on.as_ref().map(ranges),
            "notes": Vec::from_iter(decision.notes.iter().map(|note| reasons::note(model, note))),
            "parts": decision.remainder,
            "advice": advice::advice(self),
        });
        without_blanks(all, "").serialize(serializer)
    }
}

/// Keys that do not apply are left out, all but one.
fn without_blanks(mut object: Value, kept: &str) -> Value {
    if let Value::Object(entries) = &mut object {
        entries.retain(|key, value| {
            key == kept || !value.is_null() && value.as_array().is_none_or(|items| !items.is_empty())
        });
    }
    object
}

fn failure(model: &Model, failure: &Failure) -> Value {
    let part = |part: &EvaluatedPart| {
        let reason = part.cause.as_ref().map(|cause| evidence::cause(model, cause));
        without_blanks(
            json!({ "statement": part.statement, "holds": part.holds, "sides": part.sides, "reason": reason }),
            "",
        )
    };
    let all = json!({
        "extent": failure.extent.map(|extent| extent.get()),
        "changes": failure.changes,
        "reproducible": failure.reproducible,
        "equilibria": failure.equilibria,
        "hypotheses": Vec::from_iter(failure.hypotheses.iter().map(part)),
        "facts": Vec::from_iter(failure.facts.iter().map(part)),
        "start": failure.start,
    });
    without_blanks(all, "facts")
}

fn ranges(ranges: &Ranges) -> Value {
    let (parameter, evidence, ranges) = ranges.parts();
    let range = |Range { low, high, low_open, high_open }: &Range<Shown>| json!({ "low": low, "high": high, "low_open": low_open, "high_open": high_open });
    json!({ "parameter": parameter, "evidence": evidence, "ranges": Vec::from_iter(ranges.iter().map(range)) })
}

/// As the sentences of its proof.
impl Serialize for GlobalFact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        argument::fact_steps(self).serialize(serializer)
    }
}
