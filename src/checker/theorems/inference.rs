//! The record of an argument: which theorem gave what. No verdict rests on it.

use super::Counts;
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Signs, Var};
use crate::model::Prop;

/// The main theorem of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theorem {
    Nagumo,
    WeightedTotal,
    BendixsonDulac,
    PoincareBendixson,
    PhaseLine,
    Lyapunov,
    Fluctuation,
    Comparison,
    ForceOfInfection,
    Invasion,
    GlobalAttractor,
    Persistence,
    Linearisation,
    OutwardPoint,
    NoPositiveEquilibrium,
    Wedge,
    NonIncreasingTotal,
    FiniteTime,
    Escape,
    Runaway,
}

/// One step. A `face` lists the states that are zero on it, and an equilibrium is an index into the model's.
#[derive(Clone, Debug, PartialEq)]
pub enum Inference {
    /// The domain is invariant, or this region of it.
    Nagumo(Option<Prop>),
    /// The domain is invariant, though these powers may not be Lipschitz.
    NagumoWithPowers(Vec<Expr>),
    WallsHold(Prop),
    Singular {
        total: Expr,
        repels: bool,
    },
    /// `decay` is the rate and the supply; without it the total never increases.
    Comparison {
        given: Ceilings,
        total: Expr,
        decay: Option<(Expr, Expr)>,
        beyond: Option<Expr>,
        bounds: Vec<Var>,
    },
    Fluctuation {
        measure: Expr,
        level: Expr,
    },
    /// Each measure, with its level.
    JointFluctuation(Vec<(Expr, Expr)>),
    /// This holds wherever solutions end up, or at the equilibrium that attracts them.
    InTheLimit(Prop, Option<usize>),
    EquilibriumExists(usize),
    /// This function never rises.
    LevelsOff(Expr),
    /// These states act on no other.
    Counters(Vec<Var>),
    Limit {
        state: Var,
        value: Expr,
    },
    LinearComparison(ComparisonRecord),

    Forces(Vec<(Var, Expr)>),
    RootsCounted(RootsRecord),
    Sublinear,
    NoSuchEquilibrium(usize),

    AssumedNoCycle {
        face: Vec<Var>,
    },
    Dulac {
        multiplier: Expr,
        face: Option<Vec<Var>>,
    },
    NothingToSurround {
        face: Vec<Var>,
    },
    Monotone {
        function: Expr,
        face: Vec<Var>,
    },
    NoRoomForCycle,
    NoFaceHoldsCycle,

    RatioBounded {
        given: Ceilings,
        ratio: Expr,
        rate: Expr,
    },
    LogisticLowerBound {
        given: Ceilings,
        state: Var,
        rate: Expr,
    },
    NeverZero(Vec<Var>),
    /// What holds on the boundary that lacks these states.
    Without(Vec<Var>, Box<Inference>),
    InvadesAll {
        group: Vec<Var>,
        face: Vec<Var>,
        is_one_point: bool,
    },
    InvadesOnly {
        group: Vec<Var>,
        face: Vec<Var>,
        equilibrium: usize,
    },
    /// The rate is positive once the derivative of `potential` is added.
    AverageGrowth {
        group: Vec<Var>,
        face: Vec<Var>,
        rate: Expr,
        potential: Expr,
    },
    Hutson(Vec<Var>),
    Product(Expr),
    /// At the face's equilibria, or throughout it once the derivative of `potential` is added.
    ProductGrows {
        face: Vec<Var>,
        potential: Option<Expr>,
    },
    ProductPersists(Vec<Var>),
    PositiveEquilibrium(usize),
    NearAttractor,
    /// Persistence gives a positive equilibrium; `is_absent` says that there is none.
    HutsonSchmitt {
        is_absent: bool,
    },

    LyapunovFunction(Expr),
    LyapunovDerivative(Vec<Loss>),
    MatrixTree(Vec<PartRecord>),
    LaSalle,
    /// `ddt(gap) = -decay*gap`.
    Relaxes {
        gap: Expr,
        decay: Expr,
    },
    /// The block of `others` is stable by itself.
    NoLastingMode {
        at: usize,
        others: Vec<Var>,
    },
    OnlyEquilibrium(usize),
    PhaseLine,
    DulacWithoutLoops(Expr),
    /// With a Dulac multiplier, or else with no equilibrium for a cycle to surround.
    StableWithoutCycles(Option<Expr>),
    PoincareBendixson,
    Sources(Vec<Var>),
    OnlyInvariantSet(usize),

    Obstacle {
        kind: ObstacleKind,
        at: Option<Vec<Expr>>,
    },
    NonIncreasingTotal(Expr),
    FiniteTime {
        state: Var,
        power: Expr,
    },
    Escape {
        measure: Expr,
        start: Vec<Expr>,
    },
    Wedge {
        region: Prop,
        state: Var,
        rate: Expr,
    },
    Feedback {
        young: Var,
        adult: Var,
    },
    Runaway {
        adult: Var,
    },
}

/// A part of the rate at which a Lyapunov function falls. Together they are not negative.
#[derive(Clone, Debug, PartialEq)]
pub enum Loss {
    /// Neither factor is negative.
    Product(Expr, Expr),
    /// A positive semi-definite quadratic form, of which only the last pivot may be zero.
    Form { bases: Vec<Expr>, matrix: Matrix<Expr> },
    /// The sum of `weight*(ratio - 1)`, where the sum of `weight*ln(ratio)` is zero: the weighted AM-GM inequality.
    Means(Vec<(Expr, Expr)>),
}

/// Each state's rate is at most a linear one, and those rest at the levels.
#[derive(Clone, Debug, PartialEq)]
pub struct ComparisonRecord {
    pub levels: Vec<(Var, Expr)>,
    pub rates: Vec<Expr>,
    /// Their signs show the linear system to be stable, or at the threshold, not to grow.
    pub minors: Vec<Expr>,
    pub is_exact: bool,
    pub at_threshold: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RootsRecord {
    pub unknown: Var,
    /// From the constant term up.
    pub coefficients: Vec<Expr>,
    /// A quadratic has one more, that of its discriminant.
    pub signs: Vec<Signs>,
    pub counts: Counts,
}

/// One part of a Lyapunov function. Each inflow is a constant, with the ratio of the part that it comes from.
#[derive(Clone, Debug, PartialEq)]
pub struct PartRecord {
    pub function: Expr,
    pub ratio: Expr,
    pub inflows: Vec<(Expr, Expr)>,
}

/// These states are taken to be at most `bound`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ceilings {
    pub states: Vec<Var>,
    pub bound: Var,
}

/// Why a statement about all solutions is false.
#[derive(Clone, Debug, PartialEq)]
pub enum ObstacleKind {
    Unstable(usize),
    UnstableWithinFace(usize),
    /// Another equilibrium, which these absent states cannot invade.
    OtherEquilibrium(Vec<Var>),
    /// The same, for an equilibrium at which a statement about the long run fails.
    WrongLimit(Vec<Var>),
    /// The flow points outwards where this is zero.
    Outward(Expr),
    LeavesZero(Var),
    FunctionRises,
    FunctionLowerThanAt(usize),
}

/// The steps of an argument, in order, each once.
#[derive(Clone, Debug, Default)]
pub struct Inferences(Vec<Inference>);

impl Inferences {
    pub(super) fn add(&mut self, step: Inference) {
        if !self.0.contains(&step) {
            self.0.push(step);
        }
    }

    #[must_use]
    pub(super) fn then(&self, step: Inference) -> Inferences {
        let mut longer = self.clone();
        longer.add(step);
        longer
    }

    pub(super) fn append(&mut self, more: &Inferences) {
        more.0.iter().for_each(|step| self.add(step.clone()));
    }

    pub fn steps(&self) -> &[Inference] {
        &self.0
    }
}

impl From<Inference> for Inferences {
    fn from(step: Inference) -> Inferences {
        Inferences(vec![step])
    }
}
