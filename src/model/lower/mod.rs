//! Resolves the names in a syntax tree and builds the [`Model`].

mod bind;
mod choice;
mod claim;
mod constant;
mod declare;
mod derivatives;
mod expr;
mod forms;
mod functions;
mod long_run;
mod names;
mod prop;
mod radii;
mod series;
mod terms;
mod widen;

pub use constant::read_number;
pub use names::{FUNCTIONS, as_product};

use super::{Definition, Dialect, Model, Prop};
use crate::algebra::{Expr, Signs, Var};
use crate::syntax::{self, Diagnostic, Diagnostics, File, Name, Span, Term, limits};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Room for recursion over the deepest expression that the limits allow.
pub const STACK_BYTES: usize = 64 << 20;

impl Model {
    /// Reads a model from the text or the bytes of its file, in either dialect.
    #[cfg(test)]
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Model, Diagnostics> {
        Model::read(text.as_ref()).map(|(model, _)| model)
    }

    /// Reads a file in any encoding, and gives its warnings too.
    pub(crate) fn read(bytes: &[u8]) -> Result<(Model, Diagnostics), Diagnostics> {
        let read = || {
            let text = syntax::clean(&syntax::decode(bytes)?);
            let mut problems = Vec::new();
            let file = syntax::parse(&text, &mut problems);
            let (model, mut problems) = Lowering::new(&text, &file, problems).run(&file);
            if syntax::is_legacy(bytes) {
                let is_foreign =
                    |problem: &&mut Diagnostic| problem.span.is_some_and(|span| !span.of(&text).is_ascii());
                for problem in problems.iter_mut().filter(is_foreign) {
                    problem.help =
                        Some("the file is not UTF-8, so it was read as Windows-1252; save it as UTF-8".into());
                }
            }
            let failed = problems.iter().any(|problem| problem.is_error);
            let problems = Diagnostics::new(text, problems);
            if failed { Err(problems) } else { Ok((model, problems)) }
        };
        on_large_stack(&read)
    }
}

/// Deep formulas need more stack than a caller's thread may have. If no thread can be had, that one has to do.
pub fn on_large_stack<T: Send>(work: &(dyn Fn() -> T + Sync)) -> T {
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}

/// An error that is already among the problems.
#[derive(Clone, Copy)]
struct Reported;

type Lowered<T> = Result<T, Reported>;

/// A function's arguments, by name.
type Locals = [(String, Expr)];

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning<'a> {
    Variable(Var),
    Definition(&'a Term),
    Function(&'a [Name], &'a Term),
}

/// What a term draws on, beyond the variables that are left in its value.
#[derive(Clone, Default)]
struct Uses {
    equilibria: BTreeSet<usize>,
    /// Expressions that were differentiated, and may be undefined somewhere.
    defined: Vec<Expr>,
    /// A proposition that only a claim with a scope may use.
    needs_scope: Option<Span>,
    /// Whether the model's derivatives are part of it. Those are as large as they need to be.
    derived: bool,
}

/// A definition, a function at given arguments, or a condition.
type MemoKey = (usize, Vec<Expr>);

#[derive(Clone)]
enum Denotation {
    Expr(Expr),
    Prop(Prop),
}

struct Lowering<'a> {
    text: &'a str,
    model: Model,
    problems: Vec<Diagnostic>,
    names: FxHashMap<String, (&'a Name, Meaning<'a>)>,
    conditions: FxHashMap<String, (&'a Name, &'a Term)>,
    equilibria: FxHashMap<String, usize>,
    /// Names that statements with errors declare, and unknown names that have been reported.
    excused: FxHashSet<String>,
    /// The unknown names in the equations, in order, each with the place of its error among the problems.
    undeclared: Vec<(String, usize)>,
    /// Names that only `forall` and `positive_roots` declare. A definition may use one; a claim must bind it.
    loose: FxHashMap<String, Var>,
    /// The states that `forall` or `positive_roots` binds.
    rebound: BTreeSet<Var>,
    /// Signs for the states and the parameters, in place of the file's.
    widened: Vec<Signs>,
    memo: FxHashMap<MemoKey, Lowered<(Denotation, Uses)>>,
    /// The definitions, functions and conditions that are being expanded, outermost first.
    expanding: Vec<&'a Name>,
    uses: Uses,
    /// The names of uses such as `E.name`.
    named_uses: Vec<Definition>,
    seen_uses: FxHashSet<Expr>,
    cache: terms::Cache,
    /// The equations are read first; until then there are no derivatives and no equilibria to speak of.
    has_rates: bool,
    work: usize,
    depth: usize,
}

impl<'a> Lowering<'a> {
    fn new(text: &'a str, file: &File, problems: Vec<Diagnostic>) -> Lowering<'a> {
        Lowering {
            text,
            model: Model { dialect: file.dialect, run: file.run.clone(), ..Model::default() },
            problems,
            names: FxHashMap::default(),
            conditions: FxHashMap::default(),
            equilibria: FxHashMap::default(),
            excused: FxHashSet::default(),
            undeclared: Vec::new(),
            loose: FxHashMap::default(),
            rebound: BTreeSet::new(),
            widened: Vec::new(),
            memo: FxHashMap::default(),
            expanding: Vec::new(),
            uses: Uses::default(),
            named_uses: Vec::new(),
            seen_uses: FxHashSet::default(),
            cache: terms::Cache::default(),
            has_rates: false,
            work: 0,
            depth: 0,
        }
    }

    fn run(mut self, file: &'a File) -> (Model, Vec<Diagnostic>) {
        if self.declare(&file.statements).is_ok() {
            self.lower_statements(&file.statements);
        }
        self.offer_declaration();
        self.model.definitions.append(&mut self.named_uses);
        self.model.reading = self.reading();
        (self.model, self.problems)
    }

    fn report(&mut self, problem: Diagnostic) -> Reported {
        if problem.is_error && self.problems.len() >= limits::ERRORS_SOUGHT {
            self.work = usize::MAX;
        }
        self.problems.push(problem);
        Reported
    }

    /// A function's body is read once for each use.
    fn warn_once(&mut self, warning: Diagnostic) {
        if self.problems.iter().all(|known| known.span != warning.span) {
            self.report(warning);
        }
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Lowered<T> {
        Err(self.report(Diagnostic::error(span, message)))
    }

    fn fail_with<T>(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Lowered<T> {
        Err(self.report(Diagnostic::error(span, message).help(help)))
    }

    /// The form in which names are compared.
    fn key(&self, name: &str) -> String {
        if self.model.dialect == Dialect::Xppaut { name.to_lowercase() } else { name.into() }
    }

    /// Lowers every item, so that each can report its error.
    fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut lower: impl FnMut(&mut Self, I) -> Lowered<T>,
    ) -> Lowered<Vec<T>> {
        items.into_iter().map(|item| lower(self, item)).collect::<Vec<_>>().into_iter().collect()
    }

    /// Runs `lower` apart from what has been used so far, and gives what it used.
    fn tracked<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<(T, Uses)> {
        let outer = std::mem::take(&mut self.uses);
        let result = lower(self);
        let inner = std::mem::replace(&mut self.uses, outer);
        Ok((result?, inner))
    }
}

impl Uses {
    fn absorb(&mut self, other: Uses) {
        self.equilibria.extend(other.equilibria);
        for expr in other.defined {
            if !expr.is_total() && !self.defined.contains(&expr) {
                self.defined.push(expr);
            }
        }
        self.needs_scope = self.needs_scope.or(other.needs_scope);
        self.derived |= other.derived;
    }
}
