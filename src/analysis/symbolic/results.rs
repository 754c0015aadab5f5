//! What the analysis in symbols finds. At an equilibrium, a state's name
//! stands for its value there.

use super::Working;
use crate::algebra::{Expr, Rat, Signs, Var};
use crate::checker::confirmed::Confirmed;
use crate::checker::theorems::GlobalFact;
use crate::formula::Formula;
use serde::Serialize;

/// The checker's word for every part of a statement. Without it, the statement is only derived.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(into = "bool")]
pub struct Confirmation(Option<Vec<Confirmed>>);

impl Confirmation {
    pub fn is_confirmed(&self) -> bool {
        self.0.is_some()
    }
}

impl FromIterator<Option<Confirmed>> for Confirmation {
    fn from_iter<I: IntoIterator<Item = Option<Confirmed>>>(parts: I) -> Confirmation {
        Confirmation(parts.into_iter().collect())
    }
}

impl From<Confirmation> for bool {
    fn from(confirmation: Confirmation) -> bool {
        confirmation.is_confirmed()
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Symbolic {
    /// Long calls in the equations, which every formula may use by name.
    pub names: Vec<Abbreviation>,
    pub totals: Vec<NamedTotal>,
    pub domain: Domain,
    /// Reproduction numbers, in which conditions and formulas are written where they can be.
    pub ratios: Vec<Abbreviation>,
    /// Each of them by name, for other parts of the analysis.
    #[serde(skip)]
    pub ratio_values: Vec<(String, Expr)>,
    pub equilibria: Vec<Family>,
    /// Whether every face was solved.
    #[serde(skip)]
    pub solved: bool,
    /// That outside the exceptions there are no other equilibria in the domain.
    pub complete: Confirmation,
    /// Named patterns that no equilibrium fits.
    pub impossible: Vec<String>,
    pub exceptions: Vec<Exception>,
    /// Empty if it was left out.
    pub jacobian: Vec<Vec<Formula>>,
    /// The name of the unknown in characteristic polynomials.
    #[serde(skip)]
    pub unknown: String,
    pub left_out: Vec<Omission>,
}

/// Something that was left out, and why.
#[derive(Clone, Debug)]
pub enum Omission {
    /// The model has this many states.
    TooManyStates(usize),
    /// The same, for the parts of a study that are not in symbols.
    TooLargeForValues,
    /// Lyapunov functions and persistence are sought for up to this many states.
    TooLargeForGlobal(usize),
    /// All that followed outgrew the budget.
    Rest,
    GeneralJacobian,
    /// The general Jacobian was not confirmed.
    UnconfirmedJacobian,
    TooManyFaces,
    /// The equilibria of a face outgrew their budget.
    Face(FaceStates),
    /// The equations may or may not have values on a face.
    UndefinedFace(FaceStates),
    /// The equations of a face stand unsolved.
    Unsolved(FaceStates),
    /// Those of the family with this name outgrew their budget.
    Formulas(String),
    Stability(String, NoStability),
    /// Points at which the equations have a kink or a jump.
    Switches,
}

#[derive(Clone, Debug)]
pub struct FaceStates {
    pub absent: Vec<String>,
    pub present: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum NoStability {
    /// This part of the Jacobian may have no value.
    Undefined(Formula),
    /// It has a block of this size.
    LargeBlock(usize),
    /// The checker did not confirm the Jacobian, and the form of the equations does not show that there is one.
    NotDifferentiable,
    Budget,
}

#[derive(Clone, Debug, Serialize)]
pub struct Abbreviation {
    pub name: String,
    pub formula: Formula,
}

/// A combination of the states that never changes.
#[derive(Clone, Debug, Serialize)]
pub struct NamedTotal {
    pub name: String,
    pub formula: Formula,
    /// Whether the analysis takes it to be positive.
    pub positive: bool,
    #[serde(skip)]
    pub weights: Vec<Rat>,
    /// The symbol that stands for it in conditions, and its value in the states.
    #[serde(skip)]
    pub var: Var,
    #[serde(skip)]
    pub value: Expr,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Domain {
    /// Whether any state must not be negative.
    #[serde(skip)]
    pub bounded_below: bool,
    /// The faces `x = 0` that are not shown to hold the flow back.
    pub exits: Vec<ExitFace>,
    /// Where, in the domain, an equation may be undefined.
    pub singular: Vec<Formula>,
    /// Where one has a value only in special cases, as a power of a negative number has. Those points are left out.
    pub doubtful: Vec<Formula>,
    /// What is said of the totals, and of the rate of each state where it is zero.
    pub confirmed: Confirmation,
}

#[derive(Clone, Debug, Serialize)]
pub struct ExitFace {
    pub state: String,
    /// Its rate where it is zero, if that is defined.
    pub rate: Option<Formula>,
    /// When that rate is negative.
    pub condition: Option<Formula>,
    /// Whether a point is known, for admissible parameters, at which it is.
    pub certain: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(into = "Formula")]
pub struct Condition {
    pub formula: Formula,
    /// It holds when `value`, in the parameters and the states, has one of these signs.
    pub value: Expr,
    pub signs: Signs,
    /// The condition on an eigenvalue, a coefficient or a determinant that this one simplifies.
    pub source: Option<Formula>,
}

impl From<Condition> for Formula {
    fn from(condition: Condition) -> Formula {
        condition.formula
    }
}

/// The equilibria that one set of formulas gives.
#[derive(Clone, Debug, Serialize)]
pub struct Family {
    pub name: String,
    pub coordinates: Vec<Coordinate>,
    /// The one equation that is left, if it is a polynomial in one state.
    pub polynomial: Option<Polynomial>,
    /// Otherwise, what the states without a formula must satisfy.
    pub equations: Vec<Formula>,
    /// How many more unknowns there are than equations.
    pub dimension: usize,
    /// A solution is an equilibrium in the domain exactly when all of these hold.
    pub conditions: Vec<Condition>,
    /// The formulas, the conditions, and what is said of the polynomial's coefficients and roots.
    pub confirmed: Confirmation,
    /// Whether its face has no other family and no exception.
    #[serde(skip)]
    pub alone: bool,
    /// Where the formulas leave the number of equilibria open: whether one is proved always to exist.
    pub at_least_one: bool,
    /// And whether a second is proved never to.
    pub at_most_one: bool,
    pub names: Vec<Abbreviation>,
    pub stability: Option<LinearStability>,
    /// The signs of the states.
    #[serde(skip)]
    pub face: Vec<Signs>,
    /// What is left of the equations, each equal to zero.
    #[serde(skip)]
    pub residuals: Vec<Expr>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Coordinate {
    pub state: String,
    /// In the parameters and other states; `None` for a state that is left unknown.
    pub formula: Option<Formula>,
    /// Whether that formula holds no state.
    #[serde(skip)]
    pub explicit: bool,
    /// In the parameters and the unknown states alone.
    #[serde(skip)]
    pub value: Expr,
}

#[derive(Clone, Debug, Serialize)]
pub struct Polynomial {
    pub unknown: String,
    /// The equation in its shortest form, if that is much shorter than its coefficients.
    pub compact: Option<Formula>,
    /// The equation by powers, if its coefficients are short enough to stand in it.
    pub written: Option<Formula>,
    /// From the highest power down.
    pub coefficients: Vec<Quantity>,
    pub roots: Roots,
    /// Whether a root at zero is left to another family.
    #[serde(skip)]
    pub not_zero: bool,
    /// For a quadratic or a pure power.
    pub solutions: Vec<Formula>,
    /// Where two roots meet.
    pub fold: Option<Threshold>,
}

/// What the signs of the coefficients say of the roots that matter.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case", tag = "kind")]
pub enum Roots {
    /// One positive root, wherever the family's conditions hold.
    One,
    /// At most so many positive roots; with multiplicity, an odd or even number if that is known.
    AtMost {
        count: usize,
        odd: Option<bool>,
        /// Whether the signs can change exactly once.
        single: bool,
    },
    /// The state may be negative, so every real root counts.
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sign {
    Positive,
    Negative,
    Zero,
    NonNegative,
    NonPositive,
    /// Not shown to be fixed.
    Open,
}

impl Sign {
    /// `None` if it is open.
    pub fn signs(self) -> Option<Signs> {
        let each = [Signs::POSITIVE, Signs::NEGATIVE, Signs::ZERO, Signs::NON_NEGATIVE, Signs::NON_POSITIVE];
        each.into_iter().find(|&signs| Sign::from(signs) == self)
    }
}

impl From<Signs> for Sign {
    fn from(signs: Signs) -> Sign {
        match signs {
            Signs::POSITIVE => Sign::Positive,
            Signs::NEGATIVE => Sign::Negative,
            Signs::ZERO => Sign::Zero,
            Signs::NON_NEGATIVE => Sign::NonNegative,
            Signs::NON_POSITIVE => Sign::NonPositive,
            _ => Sign::Open,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Quantity {
    pub name: String,
    /// `None` if it is too long to write.
    pub formula: Option<Formula>,
    pub sign: Sign,
}

/// Parameter values at which the general answer breaks down.
#[derive(Clone, Debug, Serialize)]
pub struct Exception {
    /// All of these hold there.
    pub conditions: Vec<Formula>,
    /// The states that are zero in what it adds.
    pub absent: Vec<String>,
    /// The dimension of the set of further solutions; `None` if they were not worked out.
    pub dimension: Option<usize>,
    /// Whether they are known to lie in the domain.
    pub certain: bool,
    #[serde(skip)]
    pub face: Vec<Signs>,
    /// If they are, each state in the parameters and in the free states, which have no formula.
    #[serde(skip)]
    pub point: Vec<Option<Formula>>,
    pub names: Vec<Abbreviation>,
}

#[derive(Clone, Debug, Serialize)]
pub struct LinearStability {
    /// The states of its rows and columns: all, less one for each conserved total.
    pub states: Vec<String>,
    #[serde(skip)]
    pub reduced: bool,
    pub jacobian: Vec<Vec<Formula>>,
    pub factors: Vec<Factor>,
    pub verdict: StabilityClass,
    /// Given that it exists, every eigenvalue has a negative real part exactly when all of these hold.
    pub conditions: Vec<Condition>,
    /// The verdict, with its conditions.
    pub confirmed: Confirmation,
    /// The Jacobian and the factors.
    pub formulas_confirmed: Confirmation,
    /// The argument that makes the Routh-Hurwitz conditions of the present states needless.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by_function: Option<GlobalFact>,
    pub slope: Option<Slope>,
    pub thresholds: Vec<Threshold>,
    pub names: Vec<Abbreviation>,
}

/// A quantity that stability needs to have one sign, and whose sign follows the slope of the family's polynomial.
#[derive(Clone, Debug, Serialize)]
pub struct Slope {
    pub name: String,
    /// Whether it has the sign that stability needs where the polynomial rises, and not where it falls.
    pub rising: bool,
}

/// A factor of the characteristic polynomial.
#[derive(Clone, Debug, Serialize)]
pub struct Factor {
    /// The block of the Jacobian that it comes from.
    pub states: Vec<String>,
    pub multiplicity: usize,
    /// For a linear factor.
    pub eigenvalue: Option<Quantity>,
    /// For a block with no negative entry off its diagonal: the state without which it is stable. The one coefficient
    /// given is then the last, `det(-J)`, and its sign decides.
    pub stable_without: Option<String>,
    /// Otherwise, those after the leading 1.
    pub coefficients: Vec<Quantity>,
    pub hurwitz: Vec<Quantity>,
}

impl Factor {
    pub fn quantities(&self) -> impl Iterator<Item = &Quantity> {
        self.eigenvalue.iter().chain(&self.coefficients).chain(&self.hurwitz)
    }

    pub fn quantities_mut(&mut self) -> impl Iterator<Item = &mut Quantity> {
        self.eigenvalue.iter_mut().chain(&mut self.coefficients).chain(&mut self.hurwitz)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case", tag = "kind")]
pub enum StabilityClass {
    /// Stable wherever it exists.
    Always,
    /// Stable exactly when the conditions hold.
    When,
    /// Some eigenvalue always has a positive real part, because this holds.
    Unstable {
        because: Condition,
        /// Whether that is the sign of the whole determinant.
        #[serde(skip)]
        by_determinant: bool,
    },
    /// The eigenvalues never all have negative real parts, because this holds, or because the conditions conflict.
    Never { because: Option<Condition> },
    /// This always holds, and puts an eigenvalue at zero or a pair on the axis. The conditions are for the others.
    Neutral { because: Condition },
}

#[derive(Clone, Debug, Serialize)]
pub struct Threshold {
    pub kind: ThresholdKind,
    pub equation: Formula,
    /// Whether that is a reproduction number equal to 1.
    #[serde(skip)]
    pub named: bool,
    /// The equation solved for a parameter, which it crosses at non-zero speed.
    pub solved: Option<Formula>,
    /// What else must hold there.
    pub provided: Vec<Formula>,
    /// The square of the frequency, at a Hopf point.
    pub frequency_squared: Option<Formula>,
    /// The states of the block whose eigenvalue it is.
    #[serde(skip)]
    pub block: Vec<String>,
    pub confirmed: Confirmation,
    /// What kind of bifurcation it is, where that has been proved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bifurcation: Option<ThresholdBifurcation>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ThresholdBifurcation {
    /// The one that moves; a Hopf point's criticality needs none.
    pub parameter: Option<String>,
    /// What every case needs.
    pub provided: Vec<Formula>,
    pub cases: Vec<BifurcationCase>,
    #[serde(skip)]
    pub working: Option<Working<Formula>>,
    pub confirmed: Confirmation,
}

#[derive(Clone, Debug, Serialize)]
pub struct BifurcationCase {
    /// As a claim names it: `fold`, `backward`, `supercritical` and so on.
    pub kind: &'static str,
    pub when: Vec<Formula>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum ThresholdKind {
    /// An eigenvalue of these absent states is zero.
    Invasion(Vec<String>),
    /// Some other eigenvalue is zero.
    Zero,
    Fold,
    Hopf,
}
