//! What an SBML model declares: its quantities, their rules, and its reactions.

use super::mathml::{Bindings, MathReader};
use super::xml::{self, XmlElement, span, tag};
use crate::algebra::{Expr, Rat, Var};
use crate::syntax::{Diagnostic, Span};

/// Anything that a formula can name. A [`Var`] is a place among them, and the first is time.
#[derive(Default)]
pub struct SbmlQuantity {
    pub id: String,
    /// Its `name`, which is free text.
    pub label: String,
    pub kind: QuantityKind,
    pub span: Span,
    /// As it stands in its element; later, its value at time zero.
    pub value: Option<Rat>,
    pub initial: Option<Expr>,
    /// An assignment rule, or a kinetic law.
    pub formula: Option<Expr>,
    pub rate: Option<Expr>,
}

#[derive(Clone, Default, PartialEq)]
pub enum QuantityKind {
    #[default]
    Time,
    Compartment,
    Species(SpeciesTraits),
    Parameter,
    /// With the id of its reaction.
    Local(String),
    Stoichiometry,
    /// With each species and its stoichiometry, on the left and on the right.
    Reaction([Vec<(Var, Expr)>; 2]),
    RateOf(Var),
}

#[derive(Clone, Copy, PartialEq)]
pub struct SpeciesTraits {
    pub compartment: Var,
    /// Whether its id stands for a concentration, and whether its value was given as one.
    pub is_concentration: bool,
    pub is_given_as_concentration: bool,
    /// Reactions do not change it.
    pub is_held: bool,
    pub conversion: Option<Var>,
}

#[derive(Default)]
pub struct Network {
    pub quantities: Vec<SbmlQuantity>,
    /// The variables of the rate rules, in their order.
    pub ruled: Vec<Var>,
    /// Compartments whose size is 1 for good.
    pub unit_compartments: Vec<Var>,
    pub warnings: Vec<Diagnostic>,
}

impl std::ops::Index<Var> for Network {
    type Output = SbmlQuantity;
    fn index(&self, var: Var) -> &SbmlQuantity {
        &self.quantities[var.index()]
    }
}

impl std::ops::IndexMut<Var> for Network {
    fn index_mut(&mut self, var: Var) -> &mut SbmlQuantity {
        &mut self.quantities[var.index()]
    }
}

const SIDES: [&str; 2] = ["listOfReactants", "listOfProducts"];

impl Network {
    pub fn read(model: XmlElement) -> Result<Network, Diagnostic> {
        let mut reader = NetworkReader { network: Network::default(), math: MathReader::default() };
        reader.network.quantities.push(SbmlQuantity { id: "t".into(), value: Some(Rat::ZERO), ..Default::default() });
        reader.declare_all(model)?;
        for reaction in xml::members(model, "listOfReactions") {
            reader.reaction(reaction)?;
        }
        for rule in [xml::members(model, "listOfRules"), xml::members(model, "listOfInitialAssignments")].concat() {
            reader.rule(rule)?;
        }
        let unread = xml::members(model, "listOfConstraints").into_iter().take(1);
        reader.math.warnings.extend(unread.map(|it| Diagnostic::warning(span(it), "constraints are not checked")));
        Ok(Network { warnings: reader.math.warnings, ..reader.network })
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.quantities.len()).map(Var::at)
    }

    pub fn add(&mut self, quantity: SbmlQuantity) -> Var {
        self.quantities.push(quantity);
        Var::at(self.quantities.len() - 1)
    }
}

struct NetworkReader<'a> {
    network: Network,
    math: MathReader<'a>,
}

impl<'a> NetworkReader<'a> {
    fn declare_all(&mut self, model: XmlElement<'a>) -> Result<(), Diagnostic> {
        for function in xml::members(model, "listOfFunctionDefinitions") {
            let id = xml::required(function, "id")?;
            if xml::math(function).is_some_and(|lambda| self.math.functions.insert(id, lambda).is_some()) {
                return Err(Diagnostic::error(
                    span(function),
                    format!("two functions have the id `{}`", xml::shown(id)),
                ));
            }
        }
        for compartment in xml::members(model, "listOfCompartments") {
            self.declare(compartment, QuantityKind::Compartment, "size")?;
        }
        for parameter in xml::members(model, "listOfParameters") {
            self.declare(parameter, QuantityKind::Parameter, "value")?;
        }
        for species in xml::members(model, "listOfSpecies") {
            let converting = [species, model].into_iter().find(|it| it.has_attribute("conversionFactor"));
            let traits = SpeciesTraits {
                compartment: self.named(species, "compartment")?,
                is_concentration: !xml::flag(species, "hasOnlySubstanceUnits")?,
                is_given_as_concentration: !species.has_attribute("initialAmount"),
                is_held: xml::flag(species, "boundaryCondition")? || xml::flag(species, "constant")?,
                conversion: converting.map(|it| self.named(it, "conversionFactor")).transpose()?,
            };
            if self.network[traits.compartment].kind != QuantityKind::Compartment {
                return Err(Diagnostic::error(span(species), "the `compartment` of this species is not a compartment"));
            }
            let value = if traits.is_given_as_concentration { "initialConcentration" } else { "initialAmount" };
            self.declare(species, QuantityKind::Species(traits), value)?;
        }
        for reaction in xml::members(model, "listOfReactions") {
            self.declare(reaction, QuantityKind::Reaction(Default::default()), "")?;
            for reference in SIDES.map(|side| xml::members(reaction, side)).concat() {
                if reference.has_attribute("id") {
                    let var = self.declare(reference, QuantityKind::Stoichiometry, "stoichiometry")?;
                    self.network[var].value.get_or_insert(Rat::ONE);
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, element: XmlElement<'a>, kind: QuantityKind, value: &str) -> Result<Var, Diagnostic> {
        let (id, span) = (xml::required(element, "id")?, span(element));
        if !id.starts_with(|c: char| !c.is_ascii_digit()) || !id.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        {
            let problem = Diagnostic::error(span, format!("`{}` is not a valid id", xml::shown(id)));
            return Err(problem.help("an id has letters, digits and `_`, and does not start with a digit"));
        }
        let (is_local, value) = (matches!(kind, QuantityKind::Local(_)), self.value(element, value)?);
        let label = element.attribute("name").unwrap_or_default().into();
        let var = self.network.add(SbmlQuantity { id: id.into(), label, kind, span, value, ..Default::default() });
        if !is_local && let Some(first) = self.math.globals.insert(id, var) {
            let problem = Diagnostic::error(span, format!("the id `{id}` is declared twice"));
            return Err(problem.related(self.network[first].span, "the first is here"));
        }
        Ok(var)
    }

    fn value(&mut self, element: XmlElement, attribute: &str) -> Result<Option<Rat>, Diagnostic> {
        element.attribute(attribute).map_or(Ok(None), |text| xml::double(text, element, &mut self.math.warnings))
    }

    /// The quantity that an attribute names.
    fn named(&self, element: XmlElement, attribute: &str) -> Result<Var, Diagnostic> {
        let id = xml::required(element, attribute)?;
        let unknown =
            || Diagnostic::error(span(element), format!("the {attribute} `{}` is not declared", xml::shown(id)));
        self.math.globals.get(id).copied().ok_or_else(unknown)
    }

    fn reaction(&mut self, reaction: XmlElement<'a>) -> Result<(), Diagnostic> {
        let var = self.named(reaction, "id")?;
        let id = self.network[var].id.clone();
        let Some((law, math)) = xml::children(reaction, "kineticLaw").find_map(|law| Some((law, xml::math(law)?)))
        else {
            return Err(Diagnostic::error(span(reaction), format!("the reaction `{id}` has no kinetic law")));
        };
        let mut locals = Bindings::default();
        for local in [xml::members(law, "listOfParameters"), xml::members(law, "listOfLocalParameters")].concat() {
            let var = self.declare(local, QuantityKind::Local(id.clone()), "value")?;
            if locals.insert(xml::required(local, "id")?, var.into()).is_some() {
                return Err(Diagnostic::error(span(local), "this reaction has two parameters with this id"));
            }
        }
        self.network[var].formula = Some(self.math.read(math, &locals)?);
        let mut sides = [Vec::new(), Vec::new()];
        for (side, list) in sides.iter_mut().zip(SIDES) {
            for reference in xml::members(reaction, list) {
                let species = self.named(reference, "species")?;
                if !matches!(self.network[species].kind, QuantityKind::Species(_)) {
                    return Err(Diagnostic::error(span(reference), "this is not a reference to a species"));
                }
                side.push((species, self.stoichiometry(reference)?));
            }
        }
        self.network[var].kind = QuantityKind::Reaction(sides);
        Ok(())
    }

    fn stoichiometry(&mut self, reference: XmlElement<'a>) -> Result<Expr, Diagnostic> {
        match xml::children(reference, "stoichiometryMath").find_map(xml::math) {
            Some(math) => self.math.read(math, &Bindings::default()),
            None if reference.has_attribute("id") => Ok(self.named(reference, "id")?.into()),
            None => Ok(self.value(reference, "stoichiometry")?.map_or_else(Expr::one, Expr::number)),
        }
    }

    /// A rule or an initial assignment. In Level 3 Version 2, one without a formula changes nothing.
    fn rule(&mut self, rule: XmlElement<'a>) -> Result<(), Diagnostic> {
        let math = xml::math(rule);
        if math.is_none() && tag(rule) != "rateRule" {
            return Ok(());
        }
        let var = self.named(rule, if tag(rule) == "initialAssignment" { "symbol" } else { "variable" })?;
        let formula = math.map_or(Ok(Expr::zero()), |math| self.math.read(math, &Bindings::default()))?;
        let SbmlQuantity { id, initial, formula: assigned, rate, span: place, .. } = &mut self.network[var];
        match (tag(rule), &initial, &assigned, &rate) {
            ("initialAssignment", None, None, _) => *initial = Some(formula),
            ("assignmentRule", _, None, None) => (*assigned, *place) = (Some(formula), span(rule)),
            ("rateRule", _, None, None) => {
                (*rate, *place) = (Some(formula), span(rule));
                self.network.ruled.push(var);
            }
            ("initialAssignment" | "assignmentRule" | "rateRule", ..) => {
                return Err(Diagnostic::error(span(rule), format!("`{id}` is already given by another formula")));
            }
            (other, ..) => return Err(Diagnostic::error(span(rule), format!("`{}` is not a rule", xml::shown(other)))),
        }
        Ok(())
    }
}
