//! The derivative where its usual formula fails or misleads.
//!
//! The product rule gives `0*inf` for `x*sqrt(x)` at zero, though there is a derivative; and it gives 0 for a step,
//! where there is none. The formulas here have a value only where the derivative exists, and then it is that.

use super::defined::switch;
use super::{Expr, Function, Node, Rat, Signs, Var, postorder};
use rustc_hash::FxHashMap;

/// The points at which derivatives are wanted.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    /// Whether a variable is one of those by which to differentiate.
    pub moves: &'a dyn Fn(Var) -> bool,
    /// What is known of each variable there.
    pub signs: &'a dyn Fn(Var) -> Signs,
}

/// How an expression may behave at a place, where it has a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Regularity {
    Constant,
    Smooth,
    Lipschitz,
    Continuous,
    Jumping,
}

/// Whether it may have a value where some of its parts have none.
fn has_branches(expr: &Expr) -> bool {
    expr.calls(|function| matches!(function, Function::If | Function::Derived))
}

impl Place<'_> {
    /// Whether their form shows the expressions to be continuously differentiable wherever they have values.
    pub fn is_smooth(&self, exprs: &[Expr]) -> bool {
        let parts = self.parts(exprs);
        exprs.iter().all(|expr| parts[expr].0 <= Regularity::Smooth)
    }

    /// The partial derivative by a variable that moves. Where the expression and its derivatives by all of those have
    /// values, it is differentiable.
    pub fn derivative(&self, whole: &Expr, var: Var) -> Expr {
        self.differentiate(whole, var, true)
    }

    /// The same with values at fewer points, but with no test for zero, which intervals can never pass.
    pub fn plain_derivative(&self, whole: &Expr, var: Var) -> Expr {
        self.differentiate(whole, var, false)
    }

    fn differentiate(&self, whole: &Expr, var: Var, tests_for_zero: bool) -> Expr {
        use Regularity::*;
        let parts = self.parts(std::slice::from_ref(whole));
        let choose = |test: &Expr, unless_zero: Expr, at_zero: Expr| match parts[test].1 {
            signs if !tests_for_zero || !signs.meets(Signs::ZERO) || unless_zero == at_zero => unless_zero,
            _ => Expr::call(Function::If, vec![test.clone(), unless_zero, at_zero]),
        };
        let times = |a: &Expr, b: &Expr| if a.is_zero() || b.is_zero() { Expr::zero() } else { a * b };
        let is_rough = |regularity: Regularity| matches!(regularity, Lipschitz | Continuous);
        whole.fold(|expr, d: &[Expr]| {
            let usual = expr.diff_from(var, d);
            // A factor that vanishes and is differentiable needs no more of the other than continuity.
            match expr.node() {
                Node::Mul(a, b) if is_rough(parts[a].0.max(parts[b].0)) && !usual.is_zero() => {
                    let (first, second) = (times(&d[0], b), times(a, &d[1]));
                    let value =
                        if is_rough(parts[a].0) && parts[b].0 > Constant { choose(b, usual, second) } else { usual };
                    if is_rough(parts[b].0) && parts[a].0 > Constant { choose(a, value, first) } else { value }
                }
                Node::Div(a, b) if parts[a].0 == Smooth && is_rough(parts[b].0) => choose(a, usual, &d[0] / b),
                Node::Pow(a, b) if parts[a].0 == Lipschitz && b.as_number().is_some_and(|b| *b > Rat::ONE) => {
                    choose(a, usual, Expr::zero())
                }
                _ if parts[expr].0 == Jumping => {
                    let moving = switch(expr).filter(|switch| switch.vars().into_iter().any(self.moves));
                    let steps = expr.node().children().into_iter().zip(d).take(match expr.node() {
                        Node::Call(Function::If, _) => 1,
                        _ => usize::MAX,
                    });
                    // Zero, but with no value where this operation or one inside it switches.
                    let inner = steps.filter(|(operand, _)| parts[operand].0 == Jumping).map(|(_, d)| d.clone());
                    let is_lost = matches!(expr.node(), Node::Call(..)) || usual.is_zero();
                    let inner = inner.filter(|_| is_lost);
                    let zeros = moving.map(|switch| switch.apply(Function::Slope)).into_iter().chain(inner);
                    usual + zeros.map(|guard| Expr::zero() * guard).sum::<Expr>()
                }
                _ => usual,
            }
        })
    }

    /// The derivative as the variables move at these speeds, if `abs`, `min` and `max` are all that is not smooth; and an
    /// expression that has a value just where it exists, which is where the derivatives from the two sides agree.
    pub fn across_corners(&self, whole: &Expr, speeds: &[(Var, Expr)]) -> Option<(Expr, Expr)> {
        use Function::{Abs, If, Max, Min};
        let parts = self.parts(std::slice::from_ref(whole));
        (parts[whole].0 == Regularity::Lipschitz && !has_branches(whole)).then_some(())?;
        let corner = |expr: &Expr| match expr.node() {
            _ if parts[expr].0 != Regularity::Lipschitz => None,
            Node::Call(Abs, u) => Some(u[0].clone()),
            Node::Call(Min | Max, u) => Some(&u[0] - &u[1]),
            _ => None,
        };
        let [right, left] = [true, false].map(|is_right| {
            whole.fold(|expr, d: &[Expr]| {
                let usual = expr.diff_along(speeds, d);
                let (Some(test), Node::Call(function, _)) = (corner(expr), expr.node()) else { return usual };
                let side = |value: &Expr| if is_right { value.clone() } else { -value };
                let at_corner = side(&Expr::call(*function, d.iter().map(side).collect()));
                Expr::call(If, vec![test, usual, at_corner])
            })
        });
        let off_corners = postorder([whole]).into_iter().filter_map(corner).product();
        let exists = Expr::call(If, vec![off_corners, Expr::zero(), (&right - left).only_at_zero()]);
        Some((right, exists))
    }

    /// If one root or power is all that is not smooth, an expression that has no value where that makes the slope infinite.
    pub fn off_cusp(&self, whole: &Expr, speeds: &[(Var, Expr)]) -> Option<Expr> {
        use Function::{If, Less, Sqrt};
        let parts = self.parts(std::slice::from_ref(whole));
        let root = postorder([whole]).into_iter().find(|part| parts[part].0 > Regularity::Smooth)?;
        let (base, exponent) = match root.node() {
            Node::Call(Sqrt, u) => (&u[0], Expr::one() / Expr::number(2)),
            Node::Pow(base, exponent) if parts[exponent].0 == Regularity::Constant => (base, exponent.clone()),
            _ => return None,
        };
        let value = Var(u32::MAX);
        let outer = whole.fold(|part, inside| if part == root { value.into() } else { part.with_children(inside) });
        let signs = |var: Var| if var == value { Signs::ANY } else { (self.signs)(var) };
        let place = Place { moves: &|var| var == value || (self.moves)(var), signs: &signs };
        (place.is_smooth(std::slice::from_ref(&outer)) && !has_branches(whole)).then_some(())?;
        let pull = outer.diff(value).substitute(|var| (var == value).then(Expr::zero));
        let pull = pull * base.fold(|expr, d| expr.diff_along(speeds, d));
        let is_root = Expr::call(Less, vec![Expr::zero(), &exponent * (Expr::one() - &exponent)]);
        let at_zero = Expr::call(If, vec![is_root, pull.only_at_zero(), Expr::zero()]);
        Some(Expr::call(If, vec![base.clone(), Expr::zero(), at_zero]))
    }

    /// The regularity and the signs of every part.
    fn parts<'e>(&self, exprs: &'e [Expr]) -> FxHashMap<&'e Expr, (Regularity, Signs)> {
        use Function::*;
        let mut parts: FxHashMap<&Expr, (Regularity, Signs)> = FxHashMap::default();
        for expr in postorder(exprs) {
            let (inner, signs): (Vec<Regularity>, Vec<Signs>) =
                expr.node().children().into_iter().map(|operand| parts[operand]).unzip();
            let worst = inner.iter().copied().max().unwrap_or(Regularity::Constant);
            let may_vanish = signs.first().is_some_and(|signs| signs.meets(Signs::ZERO));
            let own = match expr.node() {
                Node::Var(var) if (self.moves)(*var) => Regularity::Smooth,
                _ if worst == Regularity::Constant => worst,
                Node::Call(Sign | Heaviside | Slope | If, _) if !may_vanish => Regularity::Smooth,
                Node::Call(function, _) if function.jumps() || *function == Slope => Regularity::Jumping,
                // `0^x` jumps at zero.
                Node::Pow(..) if inner[1] > Regularity::Constant && signs[0] != Signs::POSITIVE => Regularity::Jumping,
                Node::Pow(_, exponent) if exponent.as_number().is_some_and(|e| e.is_int() || *e > Rat::ONE) => worst,
                Node::Pow(..) | Node::Call(Sqrt, _) if may_vanish => Regularity::Continuous,
                Node::Call(Abs, _) if may_vanish => Regularity::Lipschitz,
                Node::Call(Min | Max, _) => Regularity::Lipschitz,
                Node::Call(Asin | Acos | Acosh, _) => Regularity::Continuous,
                _ => worst,
            };
            parts.insert(expr, (own.max(worst), expr.signs_from(&signs, self.signs)));
        }
        parts
    }
}
