//! Why a claim has its verdict.

use crate::algebra::real::Shown;
use crate::algebra::{Signs, Var};
use crate::analysis::dynamics::MissingValue;
use crate::analysis::equilibria::Eigenvalue;
use crate::analysis::symbolic::Working;
use crate::checker::normal::Coefficient;
use crate::checker::point::InvalidWitness;
use crate::checker::theorems::{Argument, ObstacleKind};
use crate::checker::verdict::Derivation;
use crate::formula::Formula;
use crate::model::Local;
use crate::numeric::Ending;
use crate::search::global::BreakingSolution;
use serde::Serialize;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Reason {
    Derived(Derivation),
    /// At given values, with what was found of the solutions there.
    Evaluated(Vec<Observation>),
    CriticalValues(Var),
    /// A claim with `for some` holds at this value; by simulation, if it is only supported.
    HoldsAt(Var, Shown),
    /// It holds at no value in the range, by this method.
    HoldsNowhere(Box<Reason>),
    /// It speaks of no point. The method is given unless that was seen at given values.
    Empty(Emptiness, Option<Box<Reason>>),

    NoCounterexample,
    /// It holds at so many values of the running parameter; by simulation, unless it is algebraic.
    Sampled {
        parameter: Var,
        is_algebraic: bool,
    },

    HypothesesUnmet,
    NoValueInRange,
    /// It holds at none of the values tried, but they do not stand for the whole range.
    NoneFound(Var),
    Unconfirmed,
    NoTrialSettled,
    /// The rates are not known to have a derivative at some equilibrium of this pattern.
    NoJacobian(usize),
    /// The formula of a derivative has no value at some point, where the derivative may exist all the same.
    NoDerivative,
    /// It speaks of the kind of a bifurcation, at an equilibrium near which the rates may not be smooth.
    NotSmooth,
    /// The reader's message on the claim, under signs that its scope or a given value has widened.
    NoMeaning(String),
    /// The body of a `some` has no value at one of its equilibria.
    NoValue,
    Unsettled(Option<Observation>),
}

/// What leaves a claim no point to speak of.
#[derive(Clone, Debug)]
pub enum Emptiness {
    Assumptions,
    Hypotheses {
        in_range: bool,
    },
    /// With the operation that has no value, if it is one alone.
    Undefined {
        operation: Option<Formula>,
        has_premises: bool,
    },
}

/// What is known of a statement about solutions at given values.
#[derive(Clone, Debug)]
pub enum Observation {
    Proved(Arc<Argument>),
    Disproved(Arc<Argument>),
    /// The solution from the starting point.
    Fate(Ending),
    Breaks(BreakingSolution),
    BorneOut {
        starts: usize,
    },
    Missing(MissingValue),
    Open,
}

#[derive(Clone, Debug)]
pub enum Note {
    NoCounterexample(InvalidWitness),
    WitnessLacks(Var),
    NearMisses {
        all: u64,
        unsettled: u64,
    },
    MayBeVacuous,
    OnlyAlgebraicConditions,
    WhereEquilibriaExist,
    /// What it says of one solution was proved of all.
    GloballyStable,
    UnsettledAt(Var, Vec<Shown>),
}

#[derive(Clone, Debug)]
pub enum Explanation {
    Derivation(Derivation),
    /// The quantities that decide the kind of a bifurcation.
    Working(Box<Working<Formula>>),
    /// The characteristic polynomial has so many zero roots, and other factors with these coefficients.
    Spectrum {
        at: usize,
        zeros: usize,
        factors: Vec<Vec<Formula>>,
    },
    /// What the derivation that follows it shows.
    Goal(Formula),
    /// The conclusion of a normal form's tests.
    Kind(Local, usize),
    Equilibrium(EquilibriumShown),
    Part(Box<EvaluatedPart>),
    /// The proof of a part that was listed before it.
    OfPart(Arc<Argument>),
    CriticalValues {
        parameter: Var,
        critical: Vec<Shown>,
        between: Vec<Shown>,
    },
}

/// Why a part of a claim has its truth value.
#[derive(Clone, Debug)]
pub enum Cause {
    Continuum(Formula),
    Value(f64),
    Observed(Observation),
    Obstacle(ObstacleKind),
    /// The eigenvalues are as it needs, and this coefficient has a sign that it should not have.
    Coefficient(Coefficient, Signs),
    /// So many eigenvalues are zero and so many imaginary, which is not what it needs.
    Axis {
        zero: usize,
        imaginary: usize,
    },
    /// A double zero eigenvalue has two eigenvectors.
    TwoEigenvectors,
}

#[derive(Clone, Debug, Serialize)]
pub struct EquilibriumShown {
    pub name: String,
    pub point: Vec<Shown>,
    /// Given where stability is at stake.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub eigenvalues: Vec<Eigenvalue>,
}

/// A part of a claim, and its truth at a point.
#[derive(Clone, Debug)]
pub struct EvaluatedPart {
    pub statement: Formula,
    pub holds: bool,
    /// The two sides of a comparison.
    pub sides: Option<[Shown; 2]>,
    pub cause: Option<Cause>,
}
