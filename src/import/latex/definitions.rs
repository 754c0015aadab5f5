//! What the rest of a document says of a symbol: a formula for it, a value, or a start.

use super::displays::DocumentPlace;
use super::names::{TexName, mentioned};
use super::statements::{StatementRole, TexStatement};
use super::systems::TexSystem;
use super::tokens::among;
use super::tree::{FactorLink, TexBase, TexFactor, TexSum, TexTerm};
use crate::algebra::Sort;
use crate::syntax::{Diagnostic, limits};
use rustc_hash::{FxHashMap, FxHashSet};

/// Letters of prose within which a formula belongs to a system.
const NEAR: usize = 1_500;
const UNITS: &str =
    "d day days h hr hour hours min s sec wk week weeks month months y yr year years mg g kg ml mL l L cells";
/// Those that follow `\mu`.
const SMALL_UNITS: &str = "M mol m g l L s F A S";

/// `name(formals) = ...`.
#[derive(Clone)]
pub struct SideDefinition<'a> {
    pub formals: Vec<TexName>,
    pub statement: &'a TexStatement,
    /// The sides that it is equal to.
    pub bodies: &'a [Result<TexSum, Diagnostic>],
}

pub struct StatedValue<'a> {
    pub number: TexSum,
    pub statement: &'a TexStatement,
}

pub struct Glossary<'a> {
    system: &'a TexSystem<'a>,
    source: &'a str,
    /// The symbols of the other systems that this one lacks.
    foreign: FxHashSet<&'a TexName>,
    /// Where the next system of its size begins.
    end: usize,
    formulas: FxHashMap<TexName, Vec<SideDefinition<'a>>>,
    pub values: FxHashMap<TexName, Vec<StatedValue<'a>>>,
    pub starts: FxHashMap<TexName, Vec<StatedValue<'a>>>,
    /// The states, time, and whatever has a formula in them.
    moving: FxHashSet<TexName>,
}

/// What is done with the formulas for a symbol.
pub enum FormulaChoice<'a> {
    /// With what the user should check.
    Taken(SideDefinition<'a>, Option<String>),
    /// With whether that needs a warning.
    Left(&'a TexStatement, bool),
    Absent,
}

impl<'a> Glossary<'a> {
    pub fn new(
        statements: &'a [TexStatement],
        systems: &'a [TexSystem<'a>],
        chosen: usize,
        time: &TexName,
        source: &'a str,
    ) -> Glossary<'a> {
        let system = &systems[chosen];
        let foreign = systems.iter().filter(|other| other.rows.len() > 1).flat_map(|other| &other.uses);
        let next =
            systems[chosen + 1..].iter().find(|other| other.rows.len() >= system.rows.len() && !other.first().is_aside);
        let mut glossary = Glossary {
            system,
            source,
            foreign: foreign.filter(|name| !system.uses.contains(name) && !system.states.contains(name)).collect(),
            end: next.map_or(usize::MAX, |next| next.first().piece),
            formulas: FxHashMap::default(),
            values: FxHashMap::default(),
            starts: FxHashMap::default(),
            moving: system.states.iter().chain([time]).cloned().collect(),
        };
        for (at, statement) in statements.iter().enumerate() {
            let is_primed =
                statement.head().is_some_and(|head| head.is_bare_prime && !system.states.contains(&head.state));
            if (is_primed || matches!(statement.role, StatementRole::Equation)) && !statement.place.is_aside {
                glossary.enter(statement, statements.get(at + 1));
            }
        }
        for _ in 0..limits::ERRORS {
            let moves = |(_, all): &(&TexName, &Vec<SideDefinition>)| {
                all.iter().any(|it| glossary.moves(it) && glossary.distance(it.statement.place) <= NEAR)
            };
            let more = glossary.formulas.iter().filter(|(name, _)| !glossary.moving.contains(name)).filter(moves);
            let more: Vec<TexName> = more.map(|(name, _)| name.clone()).collect();
            if more.is_empty() {
                break;
            }
            glossary.moving.extend(more);
        }
        glossary
    }

    fn enter(&mut self, statement: &'a TexStatement, next: Option<&TexStatement>) {
        let (sides, place) = (&statement.sides, statement.place);
        let applied = |at: usize| TexName::applied(sides[at].as_ref().ok()?);
        let last = sides.len() - 1;
        // `a = 1, 2, 3` is a list.
        let is_listed = next.is_some_and(|next| {
            next.sides.len() == 1
                && next.sides[0].as_ref().is_ok_and(|it| it.is_numeric() && !next.outline.starts_with(" ("))
                && next.place.letters <= place.letters + "and".len()
        });
        let number = sides[last].as_ref().ok().and_then(|side| self.number(side, place));
        let is_plain = !place.is_conditional && !place.is_qualified && !is_listed && statement.doubt.is_none();
        let heads: Vec<_> = (0..last).map_while(applied).collect();
        for (name, arguments) in heads.iter().filter(|_| heads.len() == last && is_plain) {
            let is_start = matches!(arguments, [one] if one.is_zero());
            let start = sides[last].as_ref().ok().filter(|side| is_start && TexName::alone(side).is_some());
            if let Some(number) = number.clone().or(start.cloned()).filter(|_| is_start || arguments.is_empty()) {
                let stated = if is_start { &mut self.starts } else { &mut self.values };
                stated.entry(name.clone()).or_default().push(StatedValue { number, statement });
            }
        }
        // `S + I + R = N`.
        let is_reversed = last == 1 && sides[0].as_ref().is_ok_and(|side| self.is_total(side));
        let Some((name, arguments)) = applied(usize::from(is_reversed)) else { return };
        let Some(formals) = arguments.iter().map(TexName::variable).collect::<Option<Vec<_>>>() else { return };
        let bodies = if is_reversed { &sides[..1] } else { &sides[1..] };
        let begins_with_digit =
            statement.outline.split(" = ").nth(1).is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()));
        let is_number = match &sides[last] {
            Ok(side) => number.is_some() || side.is_numeric(),
            Err(_) => begins_with_digit && place.is_inline,
        };
        let is_value = is_number && heads.len() == last && formals.is_empty();
        let is_circular = bodies.iter().flatten().flat_map(mentioned).any(|it| it == name);
        if !is_value && !is_circular && !place.is_table && !place.is_conditional {
            self.formulas.entry(name).or_default().push(SideDefinition { formals, statement, bodies });
        }
    }

    /// One term of numbers, without any unit that follows it.
    fn number(&self, side: &TexSum, place: DocumentPlace) -> Option<TexSum> {
        let [term] = &side.0[..] else { return None };
        let length = term.factors.iter().take_while(|it| TexSum::of(vec![(*it).clone()]).is_numeric()).count();
        let (number, unit) = term.factors.split_at(length);
        let letters: String = unit.iter().filter_map(TexFactor::spelling).collect();
        let is_upright = |factor: &TexFactor| matches!(&factor.base, TexBase::Upright(word) if word.len() > 1);
        let is_symbol = TexName::alone(&TexSum::of(
            unit.iter().take(1).map(|it| TexFactor { superscripts: Vec::new(), ..it.clone() }).collect(),
        ))
        .is_some_and(|name| self.system.uses.contains(&name));
        let is_unit = unit.is_empty()
            || self.is_micro(unit)
            || unit.iter().all(is_upright)
                && !is_symbol
                && !["million", "thousand", "billion"].iter().any(|word| letters.contains(word))
            || among(letters.trim_start_matches("per"), UNITS)
                && (letters.len() > 2 || place.is_table || !is_symbol && unit[0].link != FactorLink::Nothing);
        let is_joined = number.iter().skip(1).all(|factor| !factor.link.is_implicit());
        (length > 0 && is_unit && is_joined).then(|| TexSum(vec![TexTerm { factors: number.to_vec(), ..term.clone() }]))
    }

    /// Whether these factors begin with `\mu` as the prefix of a unit, which may go on in the text: `5\,\mu$M`.
    fn is_micro(&self, factors: &[TexFactor]) -> bool {
        match factors {
            [prefix] if prefix.is("mu") => {
                let after = self.source.get(prefix.span.end..).unwrap_or_default();
                let text = after.strip_prefix('$').or_else(|| {
                    ["\\text{", "\\textrm{", "\\mbox{"].iter().find_map(|start| after.trim_start().strip_prefix(start))
                });
                let word = text.and_then(|text| text.split(|c: char| !c.is_ascii_alphabetic()).next());
                word.is_some_and(|word| among(word, SMALL_UNITS))
            }
            [prefix, unit, ..] if prefix.is("mu") => TexName::of(unit).is_some_and(|name| {
                let is_set_apart = matches!(unit.base, TexBase::Upright(_)) || prefix.link == FactorLink::Space;
                let is_symbol = self.system.uses.contains(&name) || self.system.states.contains(&name);
                is_set_apart && !is_symbol && name.subscript.is_empty() && among(&name.letter, SMALL_UNITS)
            }),
            _ => false,
        }
    }

    /// Whether it is a plain sum of symbols, with a state among them.
    pub fn is_total(&self, side: &TexSum) -> bool {
        let names: Option<Vec<TexName>> =
            side.0.iter().map(|term| TexName::variable(&TexSum(vec![term.clone()]))).collect();
        names.is_some_and(|names| names.len() > 1 && names.iter().any(|name| self.system.states.contains(name)))
    }

    fn moves(&self, definition: &SideDefinition) -> bool {
        definition.bodies.iter().flatten().flat_map(mentioned).any(|name| self.moving.contains(&name))
    }

    /// In letters of prose. What comes before a system, or after the next, counts as further off.
    pub fn distance(&self, place: DocumentPlace) -> usize {
        let (first, last) = (self.system.first(), self.system.last());
        let (letters, passage) = match place.piece {
            piece if piece < first.piece => (3 * first.letters.saturating_sub(place.letters) + 10, first.passage),
            piece if piece <= last.piece => (0, place.passage),
            piece => (
                1 + place.letters.saturating_sub(last.letters) + if piece >= self.end { NEAR / 2 } else { 0 },
                last.passage,
            ),
        };
        letters + if place.passage == passage { 0 } else { NEAR }
    }

    /// `is_called` says that the system gives the symbol arguments.
    pub fn formula(&self, name: &TexName, is_called: bool) -> FormulaChoice<'a> {
        let mut all: Vec<&SideDefinition> = self.formulas.get(name).into_iter().flatten().collect();
        all.order_by_key(|it| self.distance(it.statement.place));
        let Some(&best) = all.first() else { return FormulaChoice::Absent };
        let (place, moves) = (best.statement.place, self.moves(best) || !best.formals.is_empty());
        let is_near = self.distance(place) <= NEAR;
        let bodies = || best.bodies.iter().flatten();
        // `alpha = a/r` is how a scaled system was made from another, and `alpha` is its parameter.
        let is_scaling = !moves && bodies().flat_map(mentioned).any(|it| self.foreign.contains(&it));
        let is_evident =
            is_called || place.piece < self.system.first().piece || bodies().any(|side| self.is_total(side));
        // In `N = S + I + R` with no equation for `R`, it is `N` that is constant.
        let is_absent = |part: &TexName| {
            part.letter.starts_with(char::is_uppercase)
                && !self.system.uses.contains(part)
                && !self.system.states.contains(part)
                && !best.formals.contains(part)
        };
        let is_partial = bodies().any(|side| self.is_total(side) && mentioned(side).iter().any(is_absent));
        if is_scaling || is_partial || !(is_near || moves && is_evident) {
            return FormulaChoice::Left(best.statement, moves);
        }
        let differs = |other: &&&SideDefinition| {
            other.statement.outline != best.statement.outline
                && (is_called || self.distance(other.statement.place) <= NEAR)
        };
        let is_introduced = moves || place.is_introduced || self.distance(place) == 0;
        let name = name.text();
        let doubt = match all.iter().find(differs) {
            Some(_) => Some(format!("`{name}` has several formulas, and this one, the nearest, is taken")),
            None => (!is_near || !is_introduced).then(|| format!("this is taken for the definition of `{name}`")),
        };
        FormulaChoice::Taken(best.clone(), doubt)
    }
}
