//! What the global analysis finds unaided.

use crate::analysis::symbolic::{Abbreviation, Condition, Confirmation, Quantity};
use crate::checker::theorems::GlobalFact;
use crate::formula::Formula;
use crate::model::NamedEquilibrium;
use crate::study::statements::StatedClaim;
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
pub struct GlobalAnalysis {
    /// Names that the model does not use.
    #[serde(skip)]
    pub total_name: String,
    #[serde(skip)]
    pub lyapunov_name: String,
    /// Whether the domain is forward invariant; `None` if that is left open, or depends on the parameters.
    pub invariant: Option<bool>,
    /// A point at which the flow leaves it, whatever the parameters.
    pub exit: Option<OutwardPoint>,
    /// Whether some positive start is proved to leave it for ever, and to be unbounded.
    pub runaway: bool,
    /// A smaller region that is invariant.
    pub region: Option<Conditional>,
    /// Whether every solution is proved bounded. If not, `totals` hold only while a solution is in the domain.
    pub bounded: bool,
    pub totals: Vec<Comparison>,
    /// States in none of `totals`, whose own comparison needs a bound on the others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bounded_in_turn: Vec<String>,
    pub bounds: Vec<EventualBound>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub epidemic: Option<Epidemic>,
    /// What theorems add to the analysis in symbols.
    #[serde(skip)]
    pub local: Vec<StableByFunction>,
    pub stability: Vec<GlobalStability>,
    pub planes: Vec<PlanarFace>,
    pub invasions: Vec<InvasionRate>,
    /// Conditions under which the model is proved to persist.
    pub persistence: Option<Conditional>,
    /// Whether it persists at the file's values, where that is proved either way.
    pub persistent_at_values: Option<bool>,
    /// A claim for each of these statements that the model language can make, and the equilibria that they name.
    #[serde(skip)]
    pub claims: Vec<StatedClaim>,
    #[serde(skip)]
    pub equilibria: Vec<NamedEquilibrium>,
}

#[derive(Clone, Debug, Serialize)]
pub struct OutwardPoint {
    pub state: String,
    pub point: Vec<Formula>,
}

/// A statement that is proved wherever all its conditions hold.
#[derive(Clone, Debug, Serialize)]
pub struct Conditional {
    pub statement: Formula,
    pub conditions: Vec<Formula>,
    /// Whether the file's values meet them.
    pub met: Option<bool>,
    pub proof: GlobalFact,
}

/// `total' + rate*total <= supply`.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    pub total: Formula,
    pub rate: Formula,
    pub supply: Formula,
    /// If it holds only where the total is at least this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beyond: Option<Formula>,
}

/// The upper limit of a state, or of a total, along every solution.
#[derive(Clone, Debug, Serialize)]
pub struct EventualBound {
    pub of: Formula,
    pub bound: Formula,
    /// Whether the bound is the limit itself.
    pub attained: bool,
    pub value: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct GlobalStability {
    pub equilibrium: String,
    /// The Lyapunov function, if the proof has one.
    pub function: Option<Formula>,
    /// The conditions come on top of the equilibrium's existence.
    #[serde(flatten)]
    pub theorem: Conditional,
}

/// An invariant face with two states.
#[derive(Clone, Debug, Serialize)]
pub struct PlanarFace {
    pub states: Vec<String>,
    /// Why it holds no cycle, if that is proved for all parameters.
    pub no_cycles: Option<GlobalFact>,
}

/// How some absent states fare while they are rare, at an equilibrium on the boundary.
#[derive(Clone, Debug, Serialize)]
pub struct InvasionRate {
    pub equilibrium: String,
    pub states: Vec<String>,
    /// The growth rate of one state. For a block of stages, a determinant: they invade if it is positive.
    pub rate: Formula,
    /// The largest real part among the block's eigenvalues, at each such equilibrium of the file's values.
    pub values: Vec<f64>,
}

/// An equilibrium is stable wherever the absent states cannot invade.
#[derive(Clone, Debug)]
pub struct StableByFunction {
    pub equilibrium: String,
    pub conditions: Vec<Condition>,
    pub proof: GlobalFact,
}

/// The theorems of a paper on an epidemic model.
#[derive(Clone, Debug, Serialize)]
pub struct Epidemic {
    pub infected: Vec<String>,
    /// The equilibrium without them.
    pub free: String,
    pub region: Option<Conditional>,
    pub number: ThresholdNumber,
    /// That `free` is stable exactly when the number is below 1, and unstable when it is above.
    pub decides: Confirmation,
    #[serde(skip)]
    pub below_one: Condition,
    /// Conditions under which `free` is globally stable.
    pub extinction: Option<Conditional>,
    /// For a large model, in which it takes the place of the invasion rates.
    pub persistence: Option<Conditional>,
    pub endemic: Option<Endemic>,
}

/// The number that is compared with 1.
#[derive(Clone, Debug, Serialize)]
pub struct ThresholdNumber {
    /// The user's name for it, or `R0(E)`.
    pub name: Formula,
    /// Whether that is the square of the spectral radius.
    pub is_square: bool,
    /// If it is short.
    pub formula: Option<Formula>,
    pub value: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Endemic {
    pub name: String,
    pub forces: Vec<Abbreviation>,
    /// The one force that is left, if the others are functions of it.
    pub unknown: Option<String>,
    /// From the highest power down, of the polynomial whose positive roots give the equilibria.
    pub coefficients: Vec<Quantity>,
    pub counts: Vec<EndemicCount>,
}

#[derive(Clone, Debug, Serialize)]
pub struct EndemicCount {
    /// `None` for at least one.
    pub count: Option<usize>,
    #[serde(flatten)]
    pub theorem: Conditional,
}
