//! Expressions and propositions as formulas, under the user's own names.

use super::{Global, Local, Model, Prop, Quoted, Range, Trajectory};
use crate::algebra::{Expr, Function, Int, Node, Rat, Signs, Var};
use crate::formula::{Connective, Formula};
use rustc_hash::FxHashMap;

/// The names by which the expressions of one model are written.
#[derive(Clone)]
pub struct Notation<'a> {
    model: &'a Model,
    names: FxHashMap<Expr, Formula>,
}

impl<'a> Notation<'a> {
    /// Writes each of the user's definitions by its name.
    pub fn new(model: &'a Model) -> Self {
        let mut notation = Notation::expanded(model);
        for definition in &model.definitions {
            notation.name(&definition.value, &definition.written);
        }
        notation
    }

    /// Writes everything out in states and parameters.
    pub fn expanded(model: &'a Model) -> Self {
        Notation { model, names: FxHashMap::default() }
    }

    /// Adds an abbreviation. The first name of an expression stays, and numbers and variables keep their own.
    pub fn name(&mut self, expr: &Expr, name: impl Into<Formula>) {
        if !expr.node().children().is_empty() {
            self.names.entry(expr.clone()).or_insert_with(|| name.into());
        }
    }

    /// The first of these letters that means nothing in the model, for something that an argument brings in.
    pub fn free_letter(&self, letters: &str) -> String {
        let is_taken = |name: &String| self.taken().any(|taken| taken == name);
        let marked =
            (0..).flat_map(|marks| letters.chars().map(move |letter| format!("{letter}{}", "_b".repeat(marks))));
        marked.into_iter().find(|name| !is_taken(name)).unwrap_or_default()
    }

    /// The first of these names that the model uses neither alone nor with a number.
    pub fn free_stem(&self, stems: &[&str]) -> String {
        let is_free = |stem: &String| {
            self.taken().all(|name| name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_') != stem)
        };
        let marked = (0..).flat_map(|marks| stems.iter().map(move |stem| format!("{stem}{}", "_b".repeat(marks))));
        marked.into_iter().find(is_free).unwrap_or_default()
    }

    /// What the coefficients of a polynomial are called, with a number.
    pub fn coefficient_stem(&self) -> String {
        self.free_stem(&["a", "c", "q", "p", "u", "w", "C"])
    }

    fn taken(&self) -> impl Iterator<Item = &str> {
        let Model { symbols, definitions, equilibria, .. } = self.model;
        let names = symbols.iter().map(|symbol| &symbol.name).chain(definitions.iter().map(|known| &known.name));
        names.chain(equilibria.iter().map(|named| &named.name)).filter_map(|name| name.split('(').next())
    }

    /// What a weighted total of the states is called.
    pub fn total_letter(&self) -> String {
        self.free_letter("WUZ")
    }

    pub fn lyapunov_letter(&self) -> String {
        self.free_letter("VLH")
    }

    pub fn var(&self, var: Var) -> Formula {
        self.expr(&var.into())
    }

    pub fn expr(&self, expr: &Expr) -> Formula {
        Formula::of(expr, &|part| self.name_of(part))
    }

    /// The right side of the expression's own definition: its parts go by name, but it does not.
    pub fn definition(&self, expr: &Expr) -> Formula {
        Formula::of(expr, &|part| if part == expr && expr.as_var().is_none() { None } else { self.name_of(part) })
    }

    /// Whether its text reads back as the same expression. Derivatives bring in functions that the language lacks.
    pub fn can_be_typed(&self, expr: &Expr) -> bool {
        use Function::*;
        expr.fold(|part, operands: &[bool]| {
            let is_internal =
                matches!(part.node(), Node::Call(If | Derived | Less | LessEqual | Equal | Slope | Polygamma, _));
            self.names.contains_key(part) || !is_internal && !operands.contains(&false)
        })
    }

    pub fn name_of(&self, expr: &Expr) -> Option<Formula> {
        match expr.as_var() {
            Some(var) => self.model.symbols.get(var.index()).map(|symbol| symbol.written.clone()),
            None => self.names.get(expr).cloned(),
        }
    }

    pub fn prop(&self, prop: &Prop) -> Formula {
        let constant = |signs: Signs| Formula::numeral(0).compared(signs, Formula::numeral(0));
        let join = |parts: &[Prop], connective| Formula::join(parts.iter().map(|part| self.prop(part)), connective);
        let binder = |name, subject, body: &Prop| Formula::Binder {
            name,
            subject: Box::new(subject),
            body: Box::new(self.prop(body)),
        };
        match prop {
            Prop::Compare(_, Signs::ANY, _) => constant(Signs::ZERO),
            Prop::Compare(_, Signs::NONE, _) => constant(Signs::NON_ZERO),
            Prop::Compare(a, signs, b) => self.expr(a).compared(*signs, self.expr(b)),
            Prop::And(parts) => join(parts, Connective::And).unwrap_or_else(|| constant(Signs::ZERO)),
            Prop::Or(parts) => join(parts, Connective::Or).unwrap_or_else(|| constant(Signs::NON_ZERO)),
            Prop::Not(inner) => self.prop(inner).negation(),
            Prop::Implies(a, b) => self.prop(a).joined(Connective::Implies, self.prop(b)),
            Prop::Iff(a, b) => self.prop(a).joined(Connective::Iff, self.prop(b)),
            _ if let Some(written) = self.model.as_written(prop) => self.prop(written),
            Prop::Named(name, _) => Formula::name(name),
            Prop::ForAll(var, range, body) => {
                binder("forall", self.var(*var).joined(Connective::In, self.range(range)), body)
            }
            Prop::SomeEquilibrium(at, body) => binder("some", self.equilibrium(*at), body),
            Prop::Exists(at) => Formula::call("exists", [self.equilibrium(*at)]),
            Prop::Local(local, at) => self.local(*local, self.equilibrium(*at)),
            Prop::Global(global) => self.global(global),
            Prop::EquilibriumNear(at, point) => self.equilibrium(*at).joined(Connective::Near, quoted_point(point)),
            Prop::Near(expr, value) => self.expr(expr).joined(Connective::Near, quoted(value)),
            Prop::Trajectory(Trajectory::Limit(point)) => {
                Formula::name("limit").joined(Connective::Near, quoted_point(point))
            }
            Prop::Trajectory(Trajectory::Converges(at)) => Formula::call("converges", [self.equilibrium(*at)]),
            Prop::Trajectory(Trajectory::Cycles) => Formula::name("cycles"),
            Prop::Trajectory(Trajectory::Chaotic) => Formula::name("chaotic"),
        }
    }

    pub fn equilibrium(&self, index: usize) -> Formula {
        Formula::name(&self.model.equilibria[index].name)
    }

    fn local(&self, local: Local, at: Formula) -> Formula {
        Formula::call(local.name(), [at].into_iter().chain(local.parameter().map(|parameter| self.var(parameter))))
    }

    pub fn global(&self, global: &Global) -> Formula {
        match global {
            Global::Invariant(None) => Formula::name("invariant"),
            Global::Invariant(Some(region)) => Formula::call("invariant", [self.prop(region)]),
            Global::Bounded => Formula::name("bounded"),
            Global::Persistent => Formula::name("persistent"),
            Global::GloballyStable(at) => Formula::call("globally_stable", [self.equilibrium(*at)]),
            Global::StableWithin(at, region) => Formula::Call {
                name: "globally_stable".into(),
                arguments: vec![self.equilibrium(*at)],
                after: vec![self.prop(region)],
            },
            Global::NoCycles(None) => Formula::name("no_cycles"),
            Global::NoCycles(Some(region)) => Formula::call("no_cycles", [self.prop(region)]),
            Global::Lyapunov(at, function) => Formula::call("lyapunov", [self.equilibrium(*at), self.expr(function)]),
            Global::Limit(of, signs, bound) => {
                let name = if signs.meets(Signs::NEGATIVE) { "limsup" } else { "liminf" };
                Formula::call(name, [self.expr(of)]).compared(*signs, self.expr(bound))
            }
            Global::Extinct(states) => Formula::call("extinct", states.iter().map(|&state| self.var(state))),
        }
    }

    fn range(&self, range: &Range<Option<Expr>>) -> Formula {
        let end = |end: &Option<Expr>, infinite: Formula| end.as_ref().map_or(infinite, |end| self.expr(end));
        let (open, close) = (if range.low_open { '(' } else { '[' }, if range.high_open { ')' } else { ']' });
        Formula::Fenced(open, vec![end(&range.low, -Formula::name("inf")), end(&range.high, "inf".into())], close)
    }
}

fn quoted_point(point: &[Quoted]) -> Formula {
    Formula::tuple(point.iter().map(quoted))
}

/// With as many decimals as its tolerance stands for, since trailing zeros carry meaning here.
fn quoted(Quoted { value, tolerance }: &Quoted) -> Formula {
    let shift = |value: &Rat, places: usize| value * Rat::from(Int::from(10).pow(places));
    match (1..=30).find(|&places| shift(tolerance, places).is_one() && shift(value, places).is_int()) {
        Some(places) if !(value.is_int() && places == 2) => {
            let digits = format!("{:0>1$}", shift(value, places).to_string().trim_start_matches('-'), places + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places);
            Formula::numeral(format!("{}{whole}.{fraction}", if *value < Rat::ZERO { "-" } else { "" }))
        }
        _ => Formula::exact(value),
    }
}
