//! The steps of an argument, as a reader sees them.

use crate::algebra::Var;
use crate::model::{Model, Notation};
use serde::Serialize;

/// A sentence in which `$` marks formulas. Deeper steps support the one before them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ArgumentLine {
    pub depth: usize,
    pub text: String,
}

/// "a", "a and b" or "a, b and c".
pub fn series(parts: impl IntoIterator<Item = String>) -> String {
    let mut parts: Vec<String> = parts.into_iter().collect();
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

pub fn list(model: &Model, states: &[Var]) -> String {
    series(states.iter().map(|&state| format!("${}$", model.name(state))))
}

/// The sentences of an argument, in order, each said once.
#[derive(Clone, Debug, Default)]
pub struct Notes(Vec<String>);

impl Notes {
    pub fn say(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.0.contains(&text) {
            self.0.push(text);
        }
    }

    #[must_use]
    pub fn then(&self, text: impl Into<String>) -> Notes {
        let mut longer = self.clone();
        longer.say(text);
        longer
    }

    pub fn append(&mut self, more: &Notes) {
        more.0.iter().for_each(|text| self.say(text));
    }

    pub fn sentences(&self) -> &[String] {
        &self.0
    }
}

/// Where just these states are zero, as a phrase.
pub fn face_name(model: &Model, zero: &[Var]) -> String {
    let present: Vec<Var> = model.states().filter(|state| !zero.contains(state)).collect();
    match present.len() {
        0 => "at the origin".into(),
        _ if zero.is_empty() => "in the interior".into(),
        1 => format!("on the {} axis", list(model, &present)),
        _ => format!("on the face of {}", list(model, &present)),
    }
}

/// A sentence made to follow other words.
pub fn lowercase(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// What a weighted total of the states is called.
pub fn total_name(model: &Model) -> String {
    Notation::expanded(model).free_letter("WUZ")
}

pub fn lyapunov_name(model: &Model) -> String {
    Notation::expanded(model).free_letter("VLH")
}

/// `ddt(W) + rate*W <= supply`.
pub fn total_inequality(name: &str, rate: &str, supply: &str) -> String {
    match rate {
        "0" => format!("ddt({name}) <= 0"),
        "1" => format!("ddt({name}) + {name} <= {supply}"),
        _ if rate.contains([' ', '/']) && !rate.starts_with("min(") => {
            format!("ddt({name}) + ({rate})*{name} <= {supply}")
        }
        _ => format!("ddt({name}) + {rate}*{name} <= {supply}"),
    }
}
