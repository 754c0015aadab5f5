//! The shared expression graph.
//!
//! Equal expressions are one node, so comparing and hashing take constant time. Construction keeps the
//! order in which things were written, and never makes an undefined expression defined: `0*(1/x)` stays.

use super::Function;
use super::number::{self, Rat};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::{Arc, LazyLock, Mutex, PoisonError, Weak};

/// A variable. What it stands for is its owner's business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn at(index: usize) -> Var {
        Var(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Number(Rat),
    Var(Var),
    Neg(Expr),
    Add(Expr, Expr),
    Sub(Expr, Expr),
    Mul(Expr, Expr),
    Div(Expr, Expr),
    /// Unless the exponent is a whole number, it needs a positive base, or a zero base and a positive exponent.
    Pow(Expr, Expr),
    Call(Function, Vec<Expr>),
}

/// A handle to a node: cheap to clone, and safe to share between threads.
#[derive(Clone)]
pub struct Expr(Arc<Shared>);

struct Shared {
    node: Node,
    hash: u64,
    depth: u32,
    size: u32,
    total: bool,
    vanishes: bool,
}

/// Powers of numbers are folded only while the result stays below this many bits.
const MAX_FOLDED_BITS: usize = 1 << 14;

#[derive(Default)]
struct Interner {
    nodes: FxHashMap<u64, SmallVec<[Weak<Shared>; 1]>>,
    sweep_at: usize,
}

static INTERNER: LazyLock<Mutex<Interner>> = LazyLock::new(Mutex::default);

impl Node {
    pub fn children(&self) -> SmallVec<[&Expr; 3]> {
        match self {
            Node::Number(_) | Node::Var(_) => smallvec![],
            Node::Neg(a) => smallvec![a],
            Node::Add(a, b) | Node::Sub(a, b) | Node::Mul(a, b) | Node::Div(a, b) | Node::Pow(a, b) => smallvec![a, b],
            Node::Call(_, arguments) => arguments.iter().collect(),
        }
    }

    /// Whether this operation has a value whenever its operands do.
    pub fn is_total(&self) -> bool {
        match self {
            Node::Div(_, b) => b.as_number().is_some_and(|b| !b.is_zero()),
            Node::Pow(_, b) => b.as_i32().is_some_and(|b| b >= 0),
            Node::Call(function, _) => function.is_total(),
            _ => true,
        }
    }

    fn vanishes(&self) -> bool {
        match self {
            Node::Number(value) => value.is_zero(),
            Node::Neg(a) | Node::Div(a, _) => a.vanishes(),
            Node::Add(a, b) | Node::Sub(a, b) => {
                a == b && matches!(self, Node::Sub(..)) || a.vanishes() && b.vanishes()
            }
            Node::Mul(a, b) => a.vanishes() || b.vanishes(),
            Node::Pow(a, b) => a.vanishes() && b.as_number().is_some_and(|b| *b > Rat::ZERO),
            Node::Var(_) | Node::Call(..) => false,
        }
    }
}

impl Expr {
    fn intern(node: Node) -> Expr {
        super::budget::checkpoint();
        let hash = FxBuildHasher.hash_one(&node);
        let mut interner = INTERNER.lock().unwrap_or_else(PoisonError::into_inner);
        if interner.nodes.len() > interner.sweep_at {
            interner.nodes.retain(|_, bucket| {
                bucket.retain(|entry| entry.strong_count() > 0);
                !bucket.is_empty()
            });
            interner.sweep_at = 2 * interner.nodes.len() + 4096;
        }
        let bucket = interner.nodes.entry(hash).or_default();
        if let Some(shared) = bucket.iter().filter_map(Weak::upgrade).find(|shared| shared.node == node) {
            return Expr(shared);
        }
        let children = node.children();
        let depth = 1 + children.iter().map(|child| child.0.depth).max().unwrap_or(0);
        let size = children.iter().fold(1u32, |size, child| size.saturating_add(child.0.size));
        let total = node.is_total() && children.iter().all(|child| child.is_total());
        drop(children);
        let shared = Arc::new(Shared { vanishes: node.vanishes(), node, hash, depth, size, total });
        bucket.retain(|entry| entry.strong_count() > 0);
        bucket.push(Arc::downgrade(&shared));
        Expr(shared)
    }

    pub fn number(value: impl Into<Rat>) -> Expr {
        Expr::intern(Node::Number(value.into()))
    }

    pub fn var(var: Var) -> Expr {
        Expr::intern(Node::Var(var))
    }

    pub fn zero() -> Expr {
        Expr::number(0)
    }

    pub fn one() -> Expr {
        Expr::number(1)
    }

    /// The caller supplies `function.arity()` arguments.
    pub fn call(function: Function, arguments: Vec<Expr>) -> Expr {
        debug_assert_eq!(arguments.len(), function.arity());
        use Function::*;
        let truth = |holds: bool| Expr::number(i32::from(holds));
        let number = |place: usize| arguments.get(place).and_then(Expr::as_number);
        match (function, number(0), number(1)) {
            (Exp | Cos | Cosh, Some(a), _) if a.is_zero() => Expr::one(),
            (Sqrt | Abs | Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Atanh | Erf, Some(a), _) if a.is_zero() => {
                Expr::zero()
            }
            (Ln, Some(a), _) if a.is_one() => Expr::zero(),
            (Sign, Some(a), _) => Expr::number(number::sign(a) as i32),
            (Heaviside, Some(a), _) => truth(*a >= Rat::ZERO),
            (Less, Some(a), Some(b)) => truth(a < b),
            (LessEqual, Some(a), Some(b)) => truth(a <= b),
            (Equal, Some(a), Some(b)) => truth(a == b),
            (If, Some(a), _) => arguments[if a.is_zero() { 2 } else { 1 }].clone(),
            (Derived, ..) if arguments.iter().all(Expr::is_total) => arguments[1].clone(),
            _ => Expr::intern(Node::Call(function, arguments)),
        }
    }

    /// A function of one argument.
    pub fn apply(&self, function: Function) -> Expr {
        Expr::call(function, vec![self.clone()])
    }

    pub fn pow(&self, exponent: &Expr) -> Expr {
        let folded = |base: &Rat, whole: i32| {
            let small = number::bits(base).saturating_mul(whole.unsigned_abs() as usize) <= MAX_FOLDED_BITS;
            small.then(|| number::power(base, whole))?
        };
        match (self.as_number(), exponent.as_i32()) {
            (_, Some(1)) => self.clone(),
            (_, Some(0)) if self.is_total() => Expr::one(),
            (Some(base), Some(whole)) if let Some(value) = folded(base, whole) => Expr::number(value),
            _ => Expr::intern(Node::Pow(self.clone(), exponent.clone())),
        }
    }

    /// `-self`, with a difference turned round.
    pub fn opposite(&self) -> Expr {
        match self.node() {
            Node::Sub(left, right) => right - left,
            _ => -self,
        }
    }

    pub fn powi(&self, exponent: i32) -> Expr {
        self.pow(&Expr::number(exponent))
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    pub fn as_number(&self) -> Option<&Rat> {
        match self.node() {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_i32(&self) -> Option<i32> {
        number::to_i32(self.as_number()?)
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.node() {
            Node::Var(var) => Some(*var),
            _ => None,
        }
    }

    /// Whether it is the number zero itself; see also [`Expr::vanishes`].
    pub fn is_zero(&self) -> bool {
        self.as_number().is_some_and(Rat::is_zero)
    }

    pub fn is_one(&self) -> bool {
        self.as_number().is_some_and(Rat::is_one)
    }

    /// Whether its form shows it to be zero wherever it is defined, as with `0/x`.
    pub fn vanishes(&self) -> bool {
        self.0.vanishes
    }

    /// Whether its form shows it to be defined everywhere.
    pub fn is_total(&self) -> bool {
        self.0.total
    }

    pub fn depth(&self) -> usize {
        self.0.depth as usize
    }

    /// The nodes it would have if written out as a tree, saturating.
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    /// The same operation on other operands.
    pub fn with_children(&self, children: &[Expr]) -> Expr {
        match (self.node(), children) {
            (Node::Neg(_), [a]) => -a,
            (Node::Add(..), [a, b]) => a + b,
            (Node::Sub(..), [a, b]) => a - b,
            (Node::Mul(..), [a, b]) => a * b,
            (Node::Div(..), [a, b]) => a / b,
            (Node::Pow(..), [a, b]) => a.pow(b),
            (Node::Call(function, _), _) => Expr::call(*function, children.to_vec()),
            _ => self.clone(),
        }
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Expr::var(var)
    }
}

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        match self.node() {
            Node::Number(value) => Expr::number(-value),
            Node::Neg(inner) => inner.clone(),
            _ => Expr::intern(Node::Neg(self.clone())),
        }
    }
}

impl Add for &Expr {
    type Output = Expr;
    fn add(self, other: &Expr) -> Expr {
        match (self.node(), other.node()) {
            (Node::Number(a), Node::Number(b)) => Expr::number(a + b),
            _ if self.is_zero() => other.clone(),
            _ if other.is_zero() => self.clone(),
            (_, Node::Neg(b)) => self - b,
            _ => Expr::intern(Node::Add(self.clone(), other.clone())),
        }
    }
}

impl Sub for &Expr {
    type Output = Expr;
    fn sub(self, other: &Expr) -> Expr {
        match (self.node(), other.node()) {
            (Node::Number(a), Node::Number(b)) => Expr::number(a - b),
            _ if self.is_zero() => -other,
            _ if other.is_zero() => self.clone(),
            _ if self == other && self.is_total() => Expr::zero(),
            _ => Expr::intern(Node::Sub(self.clone(), other.clone())),
        }
    }
}

impl Mul for &Expr {
    type Output = Expr;
    fn mul(self, other: &Expr) -> Expr {
        match (self.node(), other.node()) {
            (Node::Number(a), Node::Number(b)) if number::bits(a) + number::bits(b) <= MAX_FOLDED_BITS => {
                Expr::number(a * b)
            }
            _ if self.is_one() => other.clone(),
            _ if other.is_one() => self.clone(),
            _ if self.is_zero() && other.is_total() || other.is_zero() && self.is_total() => Expr::zero(),
            _ if self.as_i32() == Some(-1) => -other,
            _ if other.as_i32() == Some(-1) => -self,
            _ => Expr::intern(Node::Mul(self.clone(), other.clone())),
        }
    }
}

impl Div for &Expr {
    type Output = Expr;
    fn div(self, other: &Expr) -> Expr {
        match (self.node(), other.node()) {
            (Node::Number(a), Node::Number(b))
                if !b.is_zero() && number::bits(a) + number::bits(b) <= MAX_FOLDED_BITS =>
            {
                Expr::number(a / b)
            }
            _ if other.is_one() => self.clone(),
            _ => Expr::intern(Node::Div(self.clone(), other.clone())),
        }
    }
}

super::ring::ring!(Expr, Expr::number, Expr::vanishes);
super::ring::by_value!(Expr: Add add, Sub sub, Mul mul, Div div);

impl std::iter::Sum for Expr {
    fn sum<I: Iterator<Item = Expr>>(terms: I) -> Expr {
        terms.fold(Expr::zero(), |sum, term| sum + term)
    }
}

impl std::iter::Product for Expr {
    fn product<I: Iterator<Item = Expr>>(factors: I) -> Expr {
        factors.fold(Expr::one(), |product, factor| product * factor)
    }
}
