//! Expressions and propositions as text in the model language, under the user's own names.

use super::{Global, Local, Model, Prop, Quoted, Range, Trajectory};
use crate::algebra::{Expr, Int, Rat, Signs, number_text};
use rustc_hash::FxHashMap;

/// The names by which the expressions of one model are written.
#[derive(Clone)]
pub struct Notation<'a> {
    model: &'a Model,
    names: FxHashMap<Expr, String>,
}

/// How tightly a proposition holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Iff,
    Implies,
    Or,
    And,
    Not,
    Atom,
}

impl<'a> Notation<'a> {
    /// Writes each of the user's definitions by its name.
    pub fn new(model: &'a Model) -> Self {
        let mut notation = Notation::expanded(model);
        for definition in &model.definitions {
            notation.name(&definition.value, &definition.name);
        }
        notation
    }

    /// Writes everything out in states and parameters.
    pub fn expanded(model: &'a Model) -> Self {
        Notation { model, names: FxHashMap::default() }
    }

    /// Adds an abbreviation. The first name of an expression stays, and numbers and variables keep their own.
    pub fn name(&mut self, expr: &Expr, name: impl Into<String>) {
        if !expr.node().children().is_empty() {
            self.names.entry(expr.clone()).or_insert_with(|| name.into());
        }
    }

    /// The first of these letters that means nothing in the model, for something that an argument brings in.
    pub fn free_letter(&self, letters: &str) -> String {
        let is_taken = |name: &String| {
            let Model { symbols, definitions, equilibria, .. } = self.model;
            let names = symbols.iter().map(|symbol| &symbol.name).chain(definitions.iter().map(|known| &known.name));
            let mut names = names.chain(equilibria.iter().map(|named| &named.name));
            names.any(|taken| taken.split('(').next() == Some(name))
        };
        let marked =
            (0..).flat_map(|marks| letters.chars().map(move |letter| format!("{letter}{}", "_b".repeat(marks))));
        marked.into_iter().find(|name| !is_taken(name)).unwrap_or_default()
    }

    pub fn expr(&self, expr: &Expr) -> String {
        expr.text_with(&|part| self.name_of(part))
    }

    /// The right side of the expression's own definition: its parts go by name, but it does not.
    pub fn definition(&self, expr: &Expr) -> String {
        expr.text_with(&|part| if part == expr && expr.as_var().is_none() { None } else { self.name_of(part) })
    }

    pub fn prop(&self, prop: &Prop) -> String {
        self.operand(prop, Binding::Iff)
    }

    pub fn name_of(&self, expr: &Expr) -> Option<String> {
        match expr.as_var() {
            Some(var) => self.model.symbols.get(var.index()).map(|symbol| symbol.name.clone()),
            None => self.names.get(expr).cloned(),
        }
    }

    fn operand(&self, prop: &Prop, least: Binding) -> String {
        let chain = |parts: &[Prop], word: &str, binding: Binding| {
            (parts.iter().map(|part| self.operand(part, binding)).collect::<Vec<_>>().join(word), binding)
        };
        let (text, binding) = match prop {
            Prop::And(parts) | Prop::Or(parts) if parts.len() == 1 => return self.operand(&parts[0], least),
            Prop::And(parts) if !parts.is_empty() => chain(parts, " and ", Binding::And),
            Prop::Or(parts) if !parts.is_empty() => chain(parts, " or ", Binding::Or),
            Prop::Not(inner) if matches!(**inner, Prop::Compare(..)) => {
                (format!("not ({})", self.prop(inner)), Binding::Not)
            }
            Prop::Not(inner) => (format!("not {}", self.operand(inner, Binding::Not)), Binding::Not),
            Prop::Implies(a, b) => {
                (format!("{} => {}", self.operand(a, Binding::Or), self.operand(b, Binding::Implies)), Binding::Implies)
            }
            Prop::Iff(a, b) => {
                (format!("{} <=> {}", self.operand(a, Binding::Or), self.operand(b, Binding::Or)), Binding::Iff)
            }
            _ => (self.atom(prop), Binding::Atom),
        };
        if binding < least { format!("({text})") } else { text }
    }

    fn atom(&self, prop: &Prop) -> String {
        match prop {
            Prop::And(_) | Prop::Compare(_, Signs::ANY, _) => "0 == 0".into(),
            Prop::Or(_) | Prop::Compare(_, Signs::NONE, _) => "0 != 0".into(),
            Prop::Compare(a, signs, b) => format!("{} {} {}", self.expr(a), signs.operator(), self.expr(b)),
            Prop::Named(name, _) => name.clone(),
            Prop::ForAll(var, range, body) => {
                format!("forall({} in {}: {})", self.expr(&Expr::var(*var)), self.range(range), self.prop(body))
            }
            Prop::SomeEquilibrium(at, body) => format!("some({}: {})", self.equilibrium(*at), self.prop(body)),
            Prop::Exists(at) => format!("exists({})", self.equilibrium(*at)),
            Prop::Local(local, at) => self.local(*local, self.equilibrium(*at)),
            Prop::Global(global) => self.global(global),
            Prop::EquilibriumNear(at, point) => format!("{} ~ {}", self.equilibrium(*at), quoted_point(point)),
            Prop::Near(expr, value) => format!("{} ~ {}", self.expr(expr), quoted(value)),
            Prop::Trajectory(Trajectory::Limit(point)) => format!("limit ~ {}", quoted_point(point)),
            Prop::Trajectory(Trajectory::Converges(at)) => format!("converges({})", self.equilibrium(*at)),
            Prop::Trajectory(Trajectory::Cycles) => "cycles".into(),
            Prop::Trajectory(Trajectory::Chaotic) => "chaotic".into(),
            Prop::Not(_) | Prop::Implies(..) | Prop::Iff(..) => self.operand(prop, Binding::Atom),
        }
    }

    fn local(&self, local: Local, at: &str) -> String {
        match local {
            Local::Stable => format!("stable({at})"),
            Local::Unstable => format!("unstable({at})"),
            Local::Saddle => format!("saddle({at})"),
            Local::Hopf => format!("hopf({at})"),
            Local::Transversal(parameter) => format!("transversal({at}, {})", self.model.name(parameter)),
            Local::Supercritical => format!("supercritical({at})"),
            Local::Subcritical => format!("subcritical({at})"),
        }
    }

    fn global(&self, global: &Global) -> String {
        match global {
            Global::Invariant(None) => "invariant".into(),
            Global::Invariant(Some(region)) => format!("invariant({})", self.prop(region)),
            Global::Bounded => "bounded".into(),
            Global::Persistent => "persistent".into(),
            Global::GloballyStable(at) => format!("globally_stable({})", self.equilibrium(*at)),
            Global::StableWithin(at, region) => {
                format!("globally_stable({}; {})", self.equilibrium(*at), self.prop(region))
            }
            Global::NoCycles(None) => "no_cycles".into(),
            Global::NoCycles(Some(region)) => format!("no_cycles({})", self.prop(region)),
            Global::Lyapunov(at, function) => format!("lyapunov({}, {})", self.equilibrium(*at), self.expr(function)),
        }
    }

    fn range(&self, range: &Range<Option<Expr>>) -> String {
        let end = |end: &Option<Expr>, infinite: &str| end.as_ref().map_or(infinite.into(), |end| self.expr(end));
        let (open, close) = (if range.low_open { '(' } else { '[' }, if range.high_open { ')' } else { ']' });
        format!("{open}{}, {}{close}", end(&range.low, "-inf"), end(&range.high, "inf"))
    }

    fn equilibrium(&self, index: usize) -> &str {
        &self.model.equilibria[index].name
    }
}

fn quoted_point(point: &[Quoted]) -> String {
    format!("({})", point.iter().map(quoted).collect::<Vec<_>>().join(", "))
}

/// With as many decimals as its tolerance stands for, since trailing zeros carry meaning here.
fn quoted(Quoted { value, tolerance }: &Quoted) -> String {
    let shift = |value: &Rat, places: usize| value * Rat::from(Int::from(10).pow(places));
    match (1..=30).find(|&places| shift(tolerance, places).is_one() && shift(value, places).is_int()) {
        Some(places) if !(value.is_int() && places == 2) => {
            let digits = format!("{:0>1$}", shift(value, places).to_string().trim_start_matches('-'), places + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places);
            format!("{}{whole}.{fraction}", if *value < Rat::ZERO { "-" } else { "" })
        }
        _ => number_text(value),
    }
}
