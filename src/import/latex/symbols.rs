//! The symbols of the chosen system, as they are met: what each is, and its name.

use super::definitions::{FormulaChoice, Glossary, SideDefinition};
use super::names::TexName;
use super::statements::TexStatement;
use crate::import::draft::NamePool;
use crate::syntax::{Diagnostic, Sources, Span, limits};
use rustc_hash::{FxHashMap, FxHashSet};

pub enum SymbolRole<'a> {
    State,
    /// With any formula for it that was left aside.
    Parameter(Option<&'a TexStatement>),
    Defined(SideDefinition<'a>),
}

pub struct TexSymbol<'a> {
    pub written: TexName,
    pub name: String,
    pub role: SymbolRole<'a>,
    /// Where it was first met.
    pub span: Span,
}

pub struct SymbolTable<'a> {
    pub symbols: Vec<TexSymbol<'a>>,
    pub glossary: &'a Glossary<'a>,
    pub sources: &'a Sources,
    pub warnings: Vec<Diagnostic>,
    places: FxHashMap<TexName, usize>,
    pool: NamePool,
    said: FxHashSet<String>,
}

impl<'a> SymbolTable<'a> {
    pub fn new(glossary: &'a Glossary<'a>, sources: &'a Sources) -> SymbolTable<'a> {
        let (symbols, warnings, places, pool, said) = Default::default();
        SymbolTable { symbols, glossary, sources, warnings, places, pool, said }
    }

    /// Each thing is said once.
    pub fn warn(&mut self, span: Span, message: impl Into<String>, help: &str) {
        let warning = Diagnostic::warning(span, message);
        if self.said.insert(warning.message.clone()) {
            self.warnings.push(if help.is_empty() { warning } else { warning.help(help) });
        }
    }

    pub fn find(&self, written: &TexName) -> Option<&TexSymbol<'a>> {
        self.places.get(written).map(|&at| &self.symbols[at])
    }

    pub fn is_state(&self, written: &TexName) -> bool {
        self.find(written).is_some_and(|symbol| matches!(symbol.role, SymbolRole::State))
    }

    pub fn states(&self) -> impl Iterator<Item = &TexSymbol<'a>> {
        self.symbols.iter().take_while(|symbol| matches!(symbol.role, SymbolRole::State))
    }

    /// Whether it is a state, or the document gives it a formula or a value.
    pub fn is_known(&self, written: &TexName) -> bool {
        self.is_state(written)
            || self.glossary.values.contains_key(written)
            || matches!(self.glossary.formula(written, false), FormulaChoice::Taken(..))
    }

    pub fn add(&mut self, written: &TexName, role: SymbolRole<'a>, span: Span) -> usize {
        let wanted = written.text();
        let name = self.pool.take(&wanted);
        if name != wanted {
            self.warn(span, format!("this symbol is called `{name}`, since `{wanted}` is another"), "");
        }
        let twin = written.letter.strip_prefix("var").map_or(format!("var{}", written.letter), String::from);
        if let Some(twin) = self.find(&TexName { letter: twin, ..written.clone() }) {
            self.warn(span, format!("`{name}` and `{}` are taken for different symbols", twin.name), "");
        }
        let has_letters = |state: &&TexSymbol| TexName { accents: Vec::new(), ..state.written.clone() } == *written;
        let accented = self.states().take(limits::NESTING).find(has_letters).map(|state| state.name.clone());
        if let (Some(state), SymbolRole::Parameter(_)) = (accented, &role) {
            self.warn(span, format!("`{name}` is taken for a parameter, and not for the state `{state}`"), "");
        }
        self.places.insert(written.clone(), self.symbols.len());
        self.symbols.push(TexSymbol { written: written.clone(), name, role, span });
        self.symbols.len() - 1
    }

    /// Its place, where it is added if it is new. `is_called` says that it is given arguments.
    pub fn meet(&mut self, written: &TexName, is_called: bool, span: Span) -> usize {
        if let Some(&at) = self.places.get(written) {
            return at;
        }
        let role = match self.glossary.formula(written, is_called) {
            FormulaChoice::Absent => SymbolRole::Parameter(None),
            FormulaChoice::Left(statement, is_told) => {
                if is_told {
                    let message =
                        format!("`{}` is taken for a parameter, and this formula for it is not used", written.text());
                    self.warn(statement.span, message, "if it is the definition, put it beside the system");
                }
                SymbolRole::Parameter(Some(statement))
            }
            FormulaChoice::Taken(definition, doubt) => {
                doubt.into_iter().for_each(|doubt| self.warn(definition.statement.span, doubt, ""));
                SymbolRole::Defined(definition)
            }
        };
        self.add(written, role, span)
    }

    /// A name for the argument of a function, which hides no symbol that is not the same.
    pub fn formal(&mut self, written: &TexName) -> String {
        self.find(written).map(|symbol| symbol.name.clone()).unwrap_or_else(|| self.pool.take(&written.text()))
    }
}
