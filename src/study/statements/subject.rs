//! The model of which the statements speak: the user's, with every name that the analysis brought in.

use super::reading::Reader;
use crate::algebra::{Expr, Function, Node, Signs, Var};
use crate::analysis::symbolic::{Abbreviation, Family, NamedTotal, Symbolic};
use crate::formula::Formula;
use crate::model::{Definition, Model, NamedEquilibrium, Notation, Role};
use rustc_hash::FxHashMap;

/// No proof about a formula with more parts than this would fit its budget.
const MAX_PARTS: usize = 20_000;

pub struct Subject {
    pub model: Model,
    pub totals: Vec<NamedTotal>,
    /// The value of each variable and definition.
    pub names: FxHashMap<Formula, Expr>,
}

/// What the names that belong to one equilibrium, such as `A1`, stand for there.
pub type LocalNames = FxHashMap<Formula, Formula>;

impl Subject {
    pub fn of_analysis(model: &Model, symbolic: &Symbolic) -> Subject {
        let of_families = symbolic
            .equilibria
            .iter()
            .flat_map(|family| family.names.iter().chain(family.stability.iter().flat_map(|found| &found.names)));
        let of_exceptions = symbolic.exceptions.iter().flat_map(|exception| &exception.names);
        let names = symbolic.names.iter().chain(&symbolic.ratios).chain(of_families).chain(of_exceptions);
        let mut subject = Subject::new(model, &symbolic.totals, names.collect());
        symbolic.equilibria.iter().for_each(|family| subject.add_family(family));
        symbolic.exceptions.iter().for_each(|exception| subject.add_face(&exception.face, "special"));
        subject
    }

    pub fn new(model: &Model, totals: &[NamedTotal], mut abbreviations: Vec<&Abbreviation>) -> Subject {
        let mut model = Model { claims: Vec::new(), terms: Vec::new(), ..model.clone() };
        let time = model.time();
        let is_kept = |named: &Definition| {
            named.value.vars().iter().all(|&var| var < time)
                && !named.name.contains('.')
                && totals.iter().all(|total| total.name != named.name)
        };
        model.definitions.retain(is_kept);
        let symbols = model.symbols[..time.index()]
            .iter()
            .zip(0..)
            .map(|(symbol, k)| (Formula::name(&symbol.name), Expr::var(Var::at(k))));
        let mut names: FxHashMap<Formula, Expr> =
            model.definitions.iter().map(|named| (named.written.clone(), named.value.clone())).chain(symbols).collect();
        for total in totals {
            let signs = if total.positive { Signs::POSITIVE } else { Signs::ANY };
            names.insert(Formula::name(&total.name), model.add_symbol(&total.name, Role::Bound, signs).into());
        }
        let mut subject = Subject { model, totals: totals.to_vec(), names };
        // One may use another that comes later in the list.
        abbreviations.retain(|one| !subject.names.contains_key(&Formula::name(&one.name)));
        while let Some((place, value)) = abbreviations
            .iter()
            .enumerate()
            .find_map(|(place, one)| Some((place, Reader::new(&mut subject.model, &subject.names).expr(&one.formula)?)))
        {
            let name = &abbreviations.remove(place).name;
            subject.names.insert(Formula::name(name), value.clone());
            subject.model.definitions.push(Definition::new(name, value));
        }
        subject
    }

    pub fn add_family(&mut self, family: &Family) {
        self.add_face(&family.face, &if family.alone { family.name.clone() } else { format!("{}_face", family.name) });
    }

    /// Names the equilibria of a face, unless they have a name.
    fn add_face(&mut self, face: &[Signs], name: &str) {
        let model = &mut self.model;
        if model.equilibria.iter().any(|named| named.pattern == face) {
            return;
        }
        let mut name = name.to_string();
        while model.equilibria.iter().any(|named| named.name == name) || self.names.contains_key(&Formula::name(&name))
        {
            name.push_str("_b");
        }
        let equilibrium = model.equilibria.len();
        let coordinate = |(state, &signs): (usize, &Signs)| match signs {
            Signs::ZERO => Expr::zero(),
            _ => model
                .add_symbol(
                    Formula::at(&name, model.name(Var::at(state))),
                    Role::Coordinate { equilibrium, state },
                    signs,
                )
                .into(),
        };
        let point = face.iter().enumerate().map(coordinate).collect();
        model.equilibria.push(NamedEquilibrium { name, pattern: face.to_vec(), point });
    }

    /// The index of a face that was added.
    pub fn face(&self, face: &[Signs]) -> usize {
        self.model.equilibria.iter().position(|named| named.pattern == face).expect("every face has been named")
    }

    pub fn name_of(&self, equilibrium: usize) -> &str {
        &self.model.equilibria[equilibrium].name
    }

    pub fn state(&self, state: Var) -> Formula {
        Formula::name(self.model.name(state))
    }

    /// The value of a name, if it changes with the states.
    pub fn varying(&self, part: &Formula) -> Option<&Expr> {
        let value = matches!(part, Formula::Name(_) | Formula::Call { .. } | Formula::Written(..))
            .then(|| self.names.get(part))??;
        value.vars().first().is_some_and(|&var| self.model.is_state(var)).then_some(value)
    }

    /// Without the user's definitions, unless it is too long to state.
    pub fn expanded(&self, value: &Expr) -> Formula {
        if value.size() > MAX_PARTS { unstated() } else { Notation::expanded(&self.model).expr(value) }
    }

    /// With the uses of the user's functions written out, since the model keeps only their values.
    pub fn anywhere(&self, formula: &Formula) -> Formula {
        if formula.is_larger_than(MAX_PARTS) {
            return unstated();
        }
        formula.substituted(&|part| match part {
            Formula::Call { .. } | Formula::Written(..) => self.names.get(part).map(|value| self.expanded(value)),
            _ => None,
        })
    }

    /// A formula that is printed under an equilibrium, as a claim writes it.
    pub fn at(&self, equilibrium: usize, formula: &Formula, local: &LocalNames) -> Formula {
        self.anywhere(formula).substituted(&|part| match part {
            Formula::Name(_) | Formula::Entry(..) if local.contains_key(part) => local.get(part).cloned(),
            Formula::Name(_) => self.varying(part).map(|_| Formula::at(self.name_of(equilibrium), part)),
            _ => None,
        })
    }

    /// That each total has its value, in the states.
    pub fn levels(&self) -> Vec<Formula> {
        let notation = Notation::expanded(&self.model);
        self.totals.iter().map(|total| notation.expr(&total.value).compared(Signs::ZERO, &total.name)).collect()
    }
}

/// Stands for a formula that is too long to state. It means nothing, so no statement that holds it is confirmed.
pub fn unstated() -> Formula {
    Formula::name("")
}

/// A copy, unless it is too long to state.
pub fn statable(formula: &Formula) -> Formula {
    if formula.is_larger_than(MAX_PARTS) { unstated() } else { formula.clone() }
}

/// Whether a formula in the model's names, and in these further ones, is the same rational function as the expression.
pub fn is_formula_for(model: &Model, further: &[(String, Expr)], formula: &Formula, expr: &Expr) -> bool {
    let Subject { mut model, mut names, .. } = Subject::new(model, &[], Vec::new());
    names.extend(further.iter().map(|(name, value)| (Formula::name(name), value.clone())));
    let under_roots = |expr: Expr| match expr.node() {
        Node::Call(Function::Sqrt, inner) => inner[0].clone(),
        _ => expr,
    };
    let read = Reader::new(&mut model, &names).expr(formula);
    read.is_some_and(|read| {
        let are_alike = matches!(read.node(), Node::Call(..)) == matches!(expr.node(), Node::Call(..));
        are_alike && (under_roots(read) - under_roots(expr.clone())).to_frac().is_ok_and(|gap| gap.is_zero())
    })
}
