//! Claims and propositions. An equilibrium is an index into [`Model::equilibria`](super::Model).

use crate::algebra::{Expr, Rat, Signs, Var};
use crate::formula::Formula;
pub use crate::syntax::Expectation;

#[derive(Clone, Debug)]
pub struct Claim {
    pub label: String,
    /// The scope and the proposition as written, on one line.
    pub text: String,
    /// The proposition alone.
    pub written: Formula,
    pub line: usize,
    pub scope: Option<Scope>,
    pub prop: Prop,
    /// Expressions that were differentiated on the way to `prop`. The claim speaks only of the points
    /// where these, and the expressions in `prop`, are defined.
    pub defined: Vec<Expr>,
    /// The equilibria that it uses outside `exists`, `count` and `some`, in order. `prop` alone does not
    /// tell: `E.x` may have become the number zero.
    pub equilibria: Vec<usize>,
    /// `witness {a=1, x=2}`: changes to the file's values that the user offers as a counterexample.
    pub witness: Option<Vec<(Var, Rat)>>,
    pub expect: Option<Expectation>,
}

#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub changes: Vec<(Var, Rat)>,
    pub running: Option<(Var, Range<Rat>)>,
    /// `for some`: one value in the range is enough, and one choice of equilibria.
    pub is_existential: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range<T> {
    pub low: T,
    pub high: T,
    pub low_open: bool,
    pub high_open: bool,
}

/// A number as a paper prints it: good to one unit of its last digit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quoted {
    pub value: Rat,
    pub tolerance: Rat,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Prop {
    /// The left side less the right has one of these signs.
    Compare(Expr, Signs, Expr),
    Not(Box<Prop>),
    /// True when empty.
    And(Vec<Prop>),
    /// False when empty.
    Or(Vec<Prop>),
    Implies(Box<Prop>, Box<Prop>),
    Iff(Box<Prop>, Box<Prop>),
    /// A `condition`, under its name.
    Named(String, Box<Prop>),
    /// `forall(z in (0, K]: body)`, wherever the body is defined. The variable is `Bound`; `None` is an infinite end.
    ForAll(Var, Range<Option<Expr>>, Box<Prop>),
    /// `some(E: body)`: the body holds at one equilibrium of the pattern at least. It binds E's coordinates.
    SomeEquilibrium(usize, Box<Prop>),
    Exists(usize),
    Local(Local, usize),
    Global(Global),
    /// `E ~ (...)`.
    EquilibriumNear(usize, Vec<Quoted>),
    /// `expr ~ 0.44`.
    Near(Expr, Quoted),
    Trajectory(Trajectory),
}

/// What the linearisation, or the normal form, says of an equilibrium.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Local {
    Stable,
    Unstable,
    Saddle,
    Hopf,
    /// `transversal(E, a)`: a Hopf point whose pair crosses the axis at non-zero speed as the parameter moves.
    Transversal(Var),
    /// A Hopf point with a negative first Lyapunov coefficient.
    Supercritical,
    /// A Hopf point with a positive first Lyapunov coefficient.
    Subcritical,
    /// `fold(E, a)`, and the like: a simple zero eigenvalue, no other on the axis, and this as the parameter moves.
    Zero(ZeroKind, Var),
    /// A double zero eigenvalue with one eigenvector, no other on the axis, and neither quadratic coefficient zero.
    BogdanovTakens,
}

/// What happens at a simple zero eigenvalue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ZeroKind {
    Fold,
    Transcritical,
    Pitchfork,
    /// Transcritical on the boundary, and the other branch enters the domain where the critical eigenvalue is positive.
    Forward,
    /// The same where it is negative.
    Backward,
}

impl ZeroKind {
    pub const ALL: [ZeroKind; 5] =
        [ZeroKind::Fold, ZeroKind::Transcritical, ZeroKind::Pitchfork, ZeroKind::Forward, ZeroKind::Backward];

    pub fn name(self) -> &'static str {
        match self {
            ZeroKind::Fold => "fold",
            ZeroKind::Transcritical => "transcritical",
            ZeroKind::Pitchfork => "pitchfork",
            ZeroKind::Forward => "forward",
            ZeroKind::Backward => "backward",
        }
    }
}

impl Local {
    pub fn name(self) -> &'static str {
        match self {
            Local::Stable => "stable",
            Local::Unstable => "unstable",
            Local::Saddle => "saddle",
            Local::Hopf => "hopf",
            Local::Transversal(_) => "transversal",
            Local::Supercritical => "supercritical",
            Local::Subcritical => "subcritical",
            Local::Zero(kind, _) => kind.name(),
            Local::BogdanovTakens => "bogdanov_takens",
        }
    }

    /// The one that moves.
    pub fn parameter(self) -> Option<Var> {
        match self {
            Local::Transversal(parameter) | Local::Zero(_, parameter) => Some(parameter),
            _ => None,
        }
    }

    /// Whether the eigenvalues alone do not settle it.
    pub fn needs_normal_form(self) -> bool {
        !matches!(self, Local::Stable | Local::Unstable | Local::Saddle | Local::Hopf)
    }
}

/// A statement about all solutions. A region is a proposition in the states, which it binds: they are not
/// free in the claim. `x == 0` in a region confines the statement to that face.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Global {
    /// `invariant`, or `invariant(region)` for the part of the domain in the region.
    Invariant(Option<Box<Prop>>),
    Bounded,
    Persistent,
    GloballyStable(usize),
    /// `globally_stable(E; region)`: E attracts every start in the region whose states are positive, apart
    /// from those that the region sets to zero, and is Lyapunov stable within that face.
    StableWithin(usize, Box<Prop>),
    /// `no_cycles`, or `no_cycles(region)`: no periodic orbit lies wholly in that part of the domain.
    NoCycles(Option<Box<Prop>>),
    /// `lyapunov(E, V)`: V is a Lyapunov function that shows E to be globally stable.
    Lyapunov(usize, Expr),
    /// `limsup(of) <= bound` or `liminf(of) >= bound`, or strictly, along each solution with a positive start. The
    /// signs are those of the limit less the bound, which has no state.
    Limit(Expr, Signs, Expr),
    /// These states tend to zero from every positive start.
    Extinct(Vec<Var>),
}

impl Global {
    /// For a statement about the long run, the signs that some expressions have wherever solutions end up.
    pub fn in_the_limit(&self) -> Option<Vec<(Expr, Signs)>> {
        match self {
            Global::Limit(of, signs, bound) => Some(vec![(of - bound, *signs)]),
            Global::Extinct(states) => Some(states.iter().map(|&state| (state.into(), Signs::ZERO)).collect()),
            _ => None,
        }
    }
}

/// A statement about the solution from the starting point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Trajectory {
    Limit(Vec<Quoted>),
    Converges(usize),
    Cycles,
    Chaotic,
}

impl Prop {
    pub const FALSE: Prop = Prop::Or(Vec::new());

    /// `expr` has one of these signs.
    pub fn sign(expr: Expr, signs: Signs) -> Prop {
        Prop::Compare(expr, signs, Expr::zero())
    }

    pub fn negated(self) -> Prop {
        Prop::Not(Box::new(self))
    }

    pub fn implies(self, conclusion: Prop) -> Prop {
        Prop::Implies(Box::new(self), Box::new(conclusion))
    }

    /// The propositions directly inside it. Regions are not among them.
    pub fn parts(&self) -> Vec<&Prop> {
        match self {
            Prop::Not(inner) | Prop::Named(_, inner) | Prop::ForAll(_, _, inner) | Prop::SomeEquilibrium(_, inner) => {
                vec![inner]
            }
            Prop::And(parts) | Prop::Or(parts) => parts.iter().collect(),
            Prop::Implies(a, b) | Prop::Iff(a, b) => vec![a, b],
            _ => Vec::new(),
        }
    }

    /// The region of a global statement.
    pub fn region(&self) -> Option<&Prop> {
        match self {
            Prop::Global(Global::Invariant(region) | Global::NoCycles(region)) => region.as_deref(),
            Prop::Global(Global::StableWithin(_, region)) => Some(region),
            _ => None,
        }
    }

    /// Every expression in it, with those in regions and at the ends of ranges.
    pub fn exprs(&self) -> Vec<&Expr> {
        let mut exprs = match self {
            Prop::Compare(a, _, b) | Prop::Global(Global::Limit(a, _, b)) => vec![a, b],
            Prop::Near(a, _) | Prop::Global(Global::Lyapunov(_, a)) => vec![a],
            Prop::ForAll(_, range, _) => range.low.iter().chain(&range.high).collect(),
            _ => Vec::new(),
        };
        exprs.extend(self.parts().into_iter().chain(self.region()).flat_map(Prop::exprs));
        exprs
    }

    /// Whether it, or any proposition inside it, passes the test.
    pub fn any(&self, test: &impl Fn(&Prop) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.any(test))
    }

    /// The members of a chain of `and`. A named condition stays whole.
    pub fn conjuncts(&self) -> Vec<&Prop> {
        match self {
            Prop::And(parts) => parts.iter().flat_map(Prop::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// Reads `a and b => c => d` as the hypotheses `a`, `b`, `c` and the conclusion `d`.
    pub fn as_implication(&self) -> (Vec<&Prop>, &Prop) {
        match self {
            Prop::Implies(left, right) => {
                let (more, conclusion) = right.as_implication();
                ([left.conjuncts(), more].concat(), conclusion)
            }
            Prop::Named(_, inner) if matches!(**inner, Prop::Implies(..)) => inner.as_implication(),
            _ => (Vec::new(), self),
        }
    }
}

impl From<Global> for Prop {
    fn from(atom: Global) -> Prop {
        Prop::Global(atom)
    }
}
