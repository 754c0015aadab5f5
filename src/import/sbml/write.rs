//! The equations of a network, as a model file.

use super::mathml::TIME;
use super::network::{Network, QuantityKind};
use super::xml::{self, XmlElement};
use crate::algebra::{Expr, Function, Node, Rat, Sort, Var, number};
use crate::formula::Formula;
use crate::import::draft::{Draft, ListedValue, NamePool, listed, numeral};
use crate::syntax::{Diagnostic, limits};
use rustc_hash::FxHashMap;

/// The statements that our own export may keep in its annotation.
const KEPT_STATEMENTS: [&str; 8] =
    ["source", "real", "assume", "condition", "set", "equilibrium", "infected", "infections"];

struct NetworkWriter {
    network: Network,
    names: Vec<String>,
    draft: Draft,
    /// A parameter called `pi` hides the number.
    hides_pi: bool,
    size: usize,
}

/// `own` is the annotation of our own export.
pub fn draft(mut network: Network, model: XmlElement, own: Option<XmlElement>) -> Result<Draft, Diagnostic> {
    let states = states(&network);
    if states.is_empty() {
        let problem = Diagnostic::error(xml::span(model), "this model has no differential equations");
        return Err(problem.help("no reaction changes a species, and there is no rate rule"));
    }
    own.into_iter().for_each(|own| restore(&mut network, own));
    let names = names(&mut network);
    let title = ["name", "id"].into_iter().find_map(|key| model.attribute(key).filter(|it| !it.trim().is_empty()));
    let mut draft = Draft::new(title.unwrap_or("An SBML model"));
    draft.warnings = std::mem::take(&mut network.warnings);
    let mut writer = NetworkWriter { hides_pi: names.iter().any(|name| name == "pi"), network, names, draft, size: 0 };
    writer.parameters(&states);
    writer.formulas(&states)?;
    writer.values("init", states.iter().copied().filter(|&state| writer.network[state].value.is_some()).collect());
    writer.draft.gap();
    for statement in own.into_iter().flat_map(|own| xml::children(own, "statement")) {
        let text = xml::texts(statement).concat();
        if KEPT_STATEMENTS.contains(&text.split(' ').next().unwrap_or_default()) {
            writer.draft.statement(&text, "", Some(xml::span(statement)));
        }
    }
    Ok(writer.draft)
}

/// The species and then the rest; but in the order of the rules, if rules are all there is.
fn states(network: &Network) -> Vec<Var> {
    let mut states: Vec<Var> = network.vars().filter(|&var| network[var].rate.is_some()).collect();
    states.order_by_key(|&var| !matches!(network[var].kind, QuantityKind::Species(_)));
    if states.len() == network.ruled.len() { network.ruled.clone() } else { states }
}

/// Takes back the names and the fractions that SBML could not hold, unless another tool has changed the values.
fn restore(network: &mut Network, own: XmlElement) {
    let symbols: FxHashMap<&str, XmlElement> =
        xml::children(own, "symbol").filter_map(|symbol| Some((symbol.attribute("ref")?, symbol))).collect();
    for quantity in &mut network.quantities[1..] {
        let Some(symbol) = symbols.get(quantity.id.as_str()) else { continue };
        let exact = symbol.attribute("exact").filter(|text| text.len() <= limits::DIGITS && text.is_ascii());
        let exact = exact.and_then(|text| crate::model::read_number(text).ok());
        if exact.as_ref().map(number::to_f64) == quantity.value.as_ref().map(number::to_f64) {
            quantity.value = exact;
        }
        if let Some(name) =
            symbol.attribute("name").filter(|name| name.chars().all(|c| c.is_alphanumeric() || c == '_'))
        {
            quantity.id = name.into();
        }
    }
}

/// Each keeps its id if it can. A local parameter that cannot is named after its reaction too.
fn names(network: &mut Network) -> Vec<String> {
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    network.quantities.iter().for_each(|quantity| *uses.entry(&quantity.id).or_default() += 1);
    let (mut pool, mut names) = (NamePool::default(), vec![String::new(); network.quantities.len()]);
    let mut order: Vec<Var> = network.vars().skip(1).collect();
    let is_made_up = |var: Var| matches!(network[var].kind, QuantityKind::Local(_) | QuantityKind::RateOf(_));
    order.order_by_key(|&var| is_made_up(var) || !pool.is_free(&network[var].id));
    let mut warnings = Vec::new();
    for var in order {
        let id = &network[var].id;
        let name = pool.take(&match &network[var].kind {
            QuantityKind::Local(reaction) if uses[id.as_str()] > 1 => format!("{id}_{reaction}"),
            // A definition of `R0` would be taken for the reproduction number.
            QuantityKind::Reaction(_) if id == "R0" => "rate_R0".into(),
            _ => id.clone(),
        });
        if name != *id && !is_made_up(var) && network[var].formula.is_none() {
            warnings.push(Diagnostic::warning(
                network[var].span,
                format!("`{id}` is called `{name}`, since its id is taken"),
            ));
        }
        names[var.index()] = name;
    }
    network.warnings.extend(warnings);
    names[TIME.index()] = "t".into();
    names
}

impl NetworkWriter {
    fn name(&self, var: Var) -> String {
        self.names[var.index()].clone()
    }

    /// Its `name` in the file, if that says more than its id.
    fn label(&self, var: Var) -> String {
        let letters = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
        let label = &self.network[var].label;
        if letters(&self.names[var.index()]).contains(&letters(label)) { String::new() } else { label.clone() }
    }

    fn values(&mut self, keyword: &str, vars: Vec<Var>) {
        let item = |var: Var| ListedValue {
            name: self.name(var),
            value: self.network[var].value.as_ref().map(numeral),
            remark: if keyword == "par" { self.label(var) } else { String::new() },
            origin: self.network[var].span,
        };
        let items: Vec<ListedValue> = vars.into_iter().map(item).collect();
        self.draft.values(keyword, &items);
    }

    fn parameters(&mut self, states: &[Var]) {
        let network = &self.network;
        let unit: Vec<String> = network.unit_compartments.iter().map(|&var| self.name(var)).collect();
        if !unit.is_empty() && network.ruled.len() < states.len() {
            self.draft.comment(&format!("Compartments of size 1 are left out: {}.", unit.join(", ")));
        }
        let used = network.quantities.iter().flat_map(|it| [&it.formula, &it.rate]).flatten();
        let used: std::collections::BTreeSet<Var> =
            crate::algebra::postorder(used).into_iter().filter_map(Expr::as_var).collect();
        let is_parameter = |var: &Var| {
            let quantity = &network[*var];
            let is_incidental = matches!(quantity.kind, QuantityKind::Compartment | QuantityKind::Stoichiometry);
            quantity.rate.is_none() && quantity.formula.is_none() && (!is_incidental || used.contains(var))
        };
        let parameters = network.vars().skip(1).filter(is_parameter).collect();
        let is_signless =
            |var: &&Var| matches!(network[**var].kind, QuantityKind::Parameter | QuantityKind::Stoichiometry);
        let real = listed("real", states.iter().filter(is_signless).map(|&var| self.name(var)).collect());
        self.values("par", parameters);
        real.iter().for_each(|line| self.draft.statement(line, "", None));
    }

    fn formulas(&mut self, states: &[Var]) -> Result<(), Diagnostic> {
        for reactions in [false, true] {
            self.draft.gap();
            for var in self.network.vars() {
                let Some(formula) = self.network[var].formula.clone() else { continue };
                let remark = match &self.network[var].kind {
                    QuantityKind::Reaction(sides) if reactions => self.scheme(var, sides),
                    QuantityKind::Reaction(_) => continue,
                    _ if reactions => continue,
                    _ => self.label(var),
                };
                self.equation(var, "", &formula, &remark)?;
            }
        }
        self.draft.gap();
        for &state in states {
            let rate = self.network[state].rate.clone().unwrap_or_else(Expr::zero);
            self.equation(state, "'", &rate, &self.label(state))?;
        }
        self.draft.gap();
        Ok(())
    }

    /// `binding: 2 A + B -> C`.
    fn scheme(&self, reaction: Var, sides: &[Vec<(Var, Expr)>; 2]) -> String {
        let member = |(species, count): &(Var, Expr)| match count.as_number() {
            Some(count) if *count != Rat::ONE => format!("{} {}", numeral(count), self.name(*species)),
            _ => self.name(*species),
        };
        let [left, right] = sides.each_ref().map(|side| side.iter().map(member).collect::<Vec<_>>().join(" + "));
        match self.label(reaction) {
            label if label.is_empty() => format!("{left} -> {right}"),
            label => format!("{label}: {left} -> {right}"),
        }
    }

    fn equation(&mut self, var: Var, mark: &str, expr: &Expr, remark: &str) -> Result<(), Diagnostic> {
        let (name, span) = (self.name(var), self.network[var].span);
        let longest = expr.vars().into_iter().map(|used| self.names[used.index()].len()).max().unwrap_or(0);
        self.size += expr.size() * (1 + longest / 100);
        if self.size > limits::EXPANDED_SIZE || expr.depth() > limits::EXPANDED_DEPTH {
            return Err(Diagnostic::error(span, format!("at `{name}`, the formulas are past the limit on size")));
        }
        let formula = Formula::of(expr, &|part| match part.node() {
            Node::Var(var) => Some(Formula::Name(self.name(*var))),
            Node::Number(value) => Some(numeral(value)),
            Node::Call(Function::Pi, _) if self.hides_pi => Some(Formula::call("acos", [Formula::numeral(-1)])),
            _ => None,
        });
        self.draft.statement(&format!("{name}{mark} = {}", formula.typable()), remark, Some(span));
        Ok(())
    }
}
