//! One suite for every backend that this machine has.

use super::kernel::{BACKENDS, Backend};
use super::*;
use crate::algebra::number::{ratio, to_f64};
use crate::algebra::{Function, Rat};
use fastrand::Rng;
use std::cell::Cell;
use std::io::Write;

const INPUTS: usize = 5;

thread_local! {
    /// Kernels made on this thread use this back end, if it has the lanes that they want.
    pub(super) static FORCED: Cell<Option<Backend>> = const { Cell::new(None) };
}

/// The back ends that this machine can run. It names the others, past the capture of a test's output.
fn backends() -> Vec<Backend> {
    static AVAILABLE: std::sync::OnceLock<Vec<Backend>> = std::sync::OnceLock::new();
    let runs = |backend: &Backend| {
        let runs = Kernel::with(&ProgramBuilder::default().finish(&[]), *backend).is_some();
        if !runs {
            _ = writeln!(std::io::stderr(), "SKIPPED: this machine cannot run the back end {backend:?}");
        }
        runs
    };
    let find = || {
        if !cfg!(target_arch = "x86_64") {
            _ = writeln!(std::io::stderr(), "SKIPPED: this machine cannot run the x86-64 back ends");
        }
        BACKENDS.iter().copied().filter(runs).collect()
    };
    AVAILABLE.get_or_init(find).clone()
}

/// Does the work, which must compile its own kernels, with each back end. `Debug` shows every bit of a double, but
/// for the sign and payload of a NaN.
#[track_caller]
pub fn assert_backends_agree<T: std::fmt::Debug>(work: impl Fn() -> T) -> T {
    let usual = work();
    for backend in backends() {
        FORCED.set(Some(backend));
        let found = work();
        FORCED.set(None);
        assert_eq!(format!("{found:?}"), format!("{usual:?}"), "with {backend:?}");
    }
    usual
}

/// Runs the expressions on every backend, each lane with a point of its own, and checks each value.
fn on_every_backend(exprs: &[Expr], random: &mut Rng, check: impl Fn(&Expr, &[Rat], f64) -> bool) {
    let vars: Vec<Var> = (0..INPUTS).map(Var::at).collect();
    let program = lower(exprs, &vars, &CompileHints { steady_inputs: 2, ..CompileHints::default() });
    for backend in backends() {
        let kernel = Kernel::with(&program, backend).unwrap();
        let lanes = kernel.lanes();
        let points: Vec<Vec<Rat>> =
            (0..lanes).map(|_| (0..INPUTS).map(|_| ratio(random.i32(-24..=24), 8)).collect()).collect();
        let inputs: Vec<f64> = (0..INPUTS * lanes).map(|k| to_f64(&points[k % lanes][k / lanes])).collect();
        let mut outputs = vec![0.0; exprs.len() * lanes];
        kernel.run(&inputs, &mut outputs);
        for (k, &got) in outputs.iter().enumerate() {
            let (expr, point) = (&exprs[k / lanes], &points[k % lanes]);
            assert!(check(expr, point, got), "{backend:?} gives {got} for {expr:?} at {point:?}");
        }
    }
}

/// Many expressions that share their parts, so that registers run out and slots are reused.
fn tangle(random: &mut Rng, mut operation: impl FnMut(&mut Rng, [&Expr; 3]) -> Expr) -> Vec<Expr> {
    let mut pool: Vec<Expr> = (0..INPUTS).map(|index| Expr::var(Var::at(index))).collect();
    pool.extend([ratio(-1, 1), ratio(3, 4), ratio(2, 1)].map(Expr::number));
    while pool.len() < 150 {
        let operands = [(); 3].map(|()| &pool[random.usize(..pool.len())]);
        let expr = operation(random, operands);
        if expr.size() <= 24 {
            pool.push(expr);
        }
    }
    pool.retain(|_| random.u8(..3) == 0);
    pool
}

#[test]
fn agrees_with_exact_arithmetic() {
    let mut random = Rng::with_seed(1);
    for _ in 0..25 {
        let exprs = tangle(&mut random, |random, [a, b, c]| match random.u8(..8) {
            0 => a + b,
            1 => a - b,
            2 => a * b,
            3 => a / (b.powi(2) + Expr::one()),
            4 => -a,
            5 => -(a * b) - c,
            6 => a * b - c,
            _ if a.size() == 1 => a.powi(random.i32(2..8)),
            _ => (a.powi(2) + Expr::number(2)).powi(-random.i32(1..4)),
        });
        on_every_backend(&exprs, &mut random, |expr, point, got| {
            let exact = expr.substitute(|var| Some(Expr::number(point[var.index()].clone())));
            let want = to_f64(exact.as_number().unwrap());
            (got - want).abs() <= 1e-11 * (1.0 + want.abs())
        });
    }
}

/// The operands are small dyadic numbers, so that nothing is rounded on the way to a jump or out of a domain.
#[test]
fn agrees_with_the_functions_themselves() {
    use Function::*;
    let functions = [Sqrt, Exp, Ln, Abs, Min, Max, Sin, Atan2, Sign, Heaviside, Floor, Mod, Less, LessEqual, If, Pi];
    let mut random = Rng::with_seed(2);
    for _ in 0..25 {
        let operands = tangle(&mut random, |random, [a, b, _]| if random.bool() { a + b } else { a - b });
        let mut exprs = Vec::new();
        for (function, operands) in functions.iter().cycle().zip(operands.windows(3)) {
            exprs.push(Expr::call(*function, operands[..function.arity()].to_vec()) + &operands[2]);
            exprs.push(operands[0].pow(&Expr::number(ratio(3, 2))));
            exprs.push(Expr::call(Max, vec![operands[0].apply(Sqrt), operands[1].apply(Sqrt)]));
        }
        // The sign of a zero decides the side of the cut.
        exprs.retain(|expr| !expr.calls(|function| function == Atan2) || expr.size() <= 5);
        on_every_backend(&exprs, &mut random, |expr, point, got| {
            let want = expr.eval(|var| to_f64(&point[var.index()]));
            got == want || got.is_nan() && want.is_nan() || (got - want).abs() <= 1e-13 * (1.0 + want.abs())
        });
    }
}

#[test]
fn every_backend_gives_the_same_bits() {
    use Function::*;
    const SPECIAL: [f64; 8] = [0.0, -0.0, 1.0, 5e-324, 1e-160, -1e300, f64::INFINITY, f64::NAN];
    let mut random = Rng::with_seed(3);
    for _ in 0..40 {
        let exprs = tangle(&mut random, |random, [a, b, c]| match random.u8(..10) {
            0 => a * b + c,
            1 => a * b - c,
            2 => c - a * b,
            3 => -(a * b) - c,
            4 => a / b,
            5 => a.pow(b),
            6 => Expr::call([Min, Max, Less, Atan2][random.usize(..4)], vec![a.clone(), b.clone()]),
            7 => a.apply([Sqrt, Abs, Exp, Ln, Sin, Sign][random.usize(..6)]),
            _ => a + b,
        });
        let program = lower(&exprs, &(0..INPUTS).map(Var::at).collect::<Vec<_>>(), &CompileHints::default());
        let mut value = || if random.u8(..8) == 0 { SPECIAL[random.usize(..8)] } else { 6.0 * random.f64() - 2.0 };
        let points: Vec<[f64; INPUTS]> = (0..16).map(|_| [(); INPUTS].map(|()| value())).collect();
        let values = |backend: Backend| {
            let kernel = Kernel::with(&program, backend).unwrap();
            let (lanes, mut values) = (kernel.lanes(), Vec::new());
            for points in points.chunks(lanes) {
                let inputs: Vec<f64> = (0..INPUTS * lanes).map(|k| points[k % lanes][k / lanes]).collect();
                let mut outputs = vec![0.0; exprs.len() * lanes];
                kernel.run(&inputs, &mut outputs);
                (0..lanes).for_each(|lane| values.extend(outputs[lane..].iter().step_by(lanes)));
            }
            values.into_iter().map(|value: f64| (!value.is_nan()).then(|| value.to_bits())).collect::<Vec<_>>()
        };
        let portable = values(Backend::Portable);
        backends().into_iter().for_each(|backend| assert!(values(backend) == portable, "{backend:?} differs"));
    }
}

#[test]
fn a_variable_that_is_no_input_is_undefined() {
    let values = Tape::new(&[Expr::var(Var(1)), Expr::var(Var(0)), Expr::number(7)], &[Var(0)]).values(&[3.0]);
    assert!(values[0].is_nan());
    assert_eq!(values[1..], [3.0, 7.0]);
}

#[test]
fn rough_roots_are_within_seven_percent() {
    let mut builder = ProgramBuilder::default();
    let x = builder.inputs(1)[0];
    let root = builder.rough_inverse_root(x, &[4, 5]);
    let program = builder.finish(&[root]);
    for kernel in backends().into_iter().map(|backend| Kernel::with(&program, backend).unwrap()) {
        let inputs: Vec<f64> = (0..kernel.lanes()).map(|lane| 1e-9 * 37f64.powi(lane as i32)).collect();
        let mut roots = inputs.clone();
        kernel.run(&inputs, &mut roots);
        assert!(inputs.iter().zip(roots).all(|(x, root)| (root * x.powf(3.0 / 32.0) - 1.0).abs() < 0.07));
    }
}
