//! A model as a straight run of assignments, under names that the target accepts.

use crate::algebra::number::to_f64;
use crate::algebra::{Expr, Function, Node, Var, postorder};
use crate::model::{Model, Values};
use crate::report::harmless;
use crate::report::typeset::spelled;
use rustc_hash::{FxHashMap, FxHashSet};

/// How long an exported run lasts, unless the model says.
const DURATION: f64 = 100.0;
pub const LONG_PART: usize = 60;

/// What a target asks of a name. All of them want ASCII letters, digits and underscores, a letter first.
pub struct Naming {
    /// Separated by white space.
    pub reserved: &'static str,
    pub longest: usize,
    pub ignores_case: bool,
    /// A part gets a name of its own once it has this many nodes, or a third as many and several uses. That keeps
    /// lines short, and shared parts from being written out again and again.
    pub longest_part: usize,
}

pub struct Listing<'a> {
    pub model: &'a Model,
    values: &'a Values,
    names: FxHashMap<Expr, String>,
    /// The named parts of the equations, each after those that it uses.
    pub parts: Vec<Expr>,
    /// Each name that had to change, with its new form.
    renamed: Vec<(String, String)>,
}

impl<'a> Listing<'a> {
    /// `written` holds every expression that the export will write.
    pub fn new(model: &'a Model, values: &'a Values, written: &[&Expr], naming: &Naming) -> Listing<'a> {
        let parts = named_parts(model, written, naming.longest_part);
        let variables = model.states().chain(model.parameters()).map(|var| (Expr::var(var), Some(model.name(var))));
        let wanted: Vec<(Expr, Option<&str>)> = variables.chain(parts.iter().cloned()).collect();
        let key = |name: &str| if naming.ignores_case { name.to_ascii_lowercase() } else { name.to_string() };
        let mut taken: FxHashSet<String> = naming.reserved.split_whitespace().map(key).collect();
        let (mut names, mut renamed) = (FxHashMap::default(), Vec::new());
        // Names that can stay are settled first, so that no new name displaces one of them.
        for (expr, name) in &wanted {
            if let Some(name) = name.filter(|name| legal(name, naming.longest) == *name && taken.insert(key(name))) {
                names.insert(expr.clone(), name.to_string());
            }
        }
        let mut unnamed = 0;
        for (expr, name) in &wanted {
            if names.contains_key(expr) {
                continue;
            }
            unnamed += usize::from(name.is_none());
            let stem = name.map_or_else(|| format!("part{unnamed}"), String::from);
            let suffixes = [String::new(), "_".into()].into_iter().chain((2..).map(|count| format!("_{count}")));
            let mut candidates = suffixes.map(|suffix| legal(&stem, naming.longest - suffix.len()) + &suffix);
            let fresh = candidates.find(|candidate| taken.insert(key(candidate))).unwrap_or_default();
            renamed.extend(name.map(|name| (name.to_string(), fresh.clone())));
            names.insert(expr.clone(), fresh);
        }
        names.insert(Expr::var(model.time()), "t".into());
        Listing { model, values, names, parts: parts.into_iter().map(|(part, _)| part).collect(), renamed }
    }

    pub fn name_of(&self, expr: &Expr) -> Option<&str> {
        self.names.get(expr).map(String::as_str)
    }

    pub fn name(&self, var: Var) -> &str {
        &self.names[&Expr::var(var)]
    }

    pub fn names(&self, vars: impl Iterator<Item = Var>) -> Vec<&str> {
        vars.map(|var| self.name(var)).collect()
    }

    /// The shortest decimal that reads back as the nearest double.
    pub fn value(&self, var: Var) -> Option<String> {
        self.values.get(var).map(|value| float(to_f64(value)))
    }

    pub fn span(&self) -> (f64, f64) {
        let run = &self.model.run;
        (run.start_time, run.start_time + run.duration.unwrap_or(DURATION))
    }

    /// What the file says of itself, in short lines that are safe behind a comment mark. The first line is
    /// never the user's.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = vec![format!("Written by nullcline {}.", env!("CARGO_PKG_VERSION")), String::new()];
        notes.extend(self.model.title.iter().map(|title| format!("Model: {title}")));
        notes.extend(self.model.source.iter().map(|source| format!("Source: {source}")));
        if !self.renamed.is_empty() {
            notes.push("Renamed, being reserved or not allowed here:".into());
            notes.extend(self.renamed.iter().map(|(old, new)| format!("  {old} -> {new}")));
        }
        let unset: Vec<&str> =
            self.names(self.model.states().chain(self.model.parameters()).filter(|&var| self.value(var).is_none()));
        if !unset.is_empty() {
            notes.push(format!("The model gives no value for {}.", unset.join(", ")));
        }
        notes.iter().flat_map(|note| folded(&harmless(note))).collect()
    }
}

pub fn float(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

pub fn commented(mark: &str, notes: &[String]) -> String {
    notes.iter().map(|note| format!("{mark} {note}").trim_end().to_string() + "\n").collect()
}

fn folded(text: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for character in text.chars() {
        match lines.last_mut() {
            Some(line) if line.len() < if character == ' ' { 80 } else { 110 } => line.push(character),
            _ => lines.push(format!("  {}", character.to_string().trim())),
        }
    }
    lines
}

/// How often its operands are written by a target that lacks the function and spells it out.
fn copies(expr: &Expr) -> usize {
    use Function::*;
    match expr.node() {
        Node::Call(Mod | Sign | Slope | Acosh | Atanh, _) => 2,
        Node::Call(Asinh, _) => 3,
        Node::Call(Atan2, _) => 6,
        _ => 1,
    }
}

/// The user's definitions that the expressions use, and the parts too long to go without a name.
fn named_parts<'a>(model: &'a Model, written: &[&Expr], longest: usize) -> Vec<(Expr, Option<&'a str>)> {
    let plain = model.definitions.iter().rev().filter(|definition| !definition.name.contains(['.', '(']));
    let defined: FxHashMap<&Expr, &str> = plain.map(|definition| (&definition.value, &*definition.name)).collect();
    let order = postorder(written.iter().copied());
    let mut uses: FxHashMap<&Expr, usize> = FxHashMap::default();
    for child in order.iter().flat_map(|expr| expr.node().children()) {
        *uses.entry(child).or_default() += 1;
    }
    let (mut sizes, mut parts) = (FxHashMap::<&Expr, usize>::default(), Vec::new());
    for expr in order {
        let size = 1 + copies(expr) * expr.node().children().iter().map(|child| sizes[child]).sum::<usize>();
        let name = defined.get(expr).copied().filter(|_| size > 1);
        let apart = name.is_some() || size >= if uses.get(expr) > Some(&1) { longest / 3 } else { longest };
        parts.extend(apart.then(|| (expr.clone(), name)));
        sizes.insert(expr, if apart { 1 } else { size });
    }
    parts
}

/// The nearest name in ASCII, with Greek letters spelt out.
pub fn legal(name: &str, longest: usize) -> String {
    let mut legal = String::new();
    for character in name.chars() {
        match (character, spelled(character)) {
            (_, Some(word)) => legal += word,
            ('₀'..='₉', _) => legal += &(u32::from(character) - u32::from('₀')).to_string(),
            _ if character.is_ascii_alphanumeric() => legal.push(character),
            _ => legal.push('_'),
        }
    }
    if !legal.starts_with(|first: char| first.is_ascii_alphabetic()) {
        legal.insert(0, 'v');
    }
    legal.truncate(longest);
    legal
}
