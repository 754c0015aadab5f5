//! The tests of a bifurcation's kind, in words.

use crate::algebra::{Signs, Var};
use crate::checker::normal::Coefficient;
use crate::model::Model;
use crate::report::{Line, math, say};

/// A clause: what the sign of a coefficient shows.
pub fn failed_test(model: &Model, coefficient: Coefficient, sign: Signs) -> Line {
    let word = match sign {
        Signs::POSITIVE => "positive",
        Signs::NEGATIVE => "negative",
        _ => "zero",
    };
    match (coefficient, sign) {
        (Coefficient::Push, Signs::ZERO) => {
            say!("the rates' derivative by the parameter lies in the range of the Jacobian")
        }
        (Coefficient::Push, _) => {
            say!("the rates' derivative by the parameter is not in the range of the Jacobian, so no two branches cross")
        }
        (Coefficient::Quadratic, Signs::ZERO) => say!("the quadratic coefficient on the centre manifold is zero"),
        (Coefficient::Quadratic, _) => say!("the quadratic coefficient on the centre manifold is not zero"),
        (Coefficient::Direction, _) => say!("the quadratic coefficient on the centre manifold is {}", word),
        (Coefficient::Crossing, _) => say!("the critical eigenvalue moves at zero speed as the parameter does"),
        (Coefficient::Discriminant, Signs::ZERO) => say!(
            "the quadratic terms on the centre manifold have a zero discriminant, so the crossing is not transversal"
        ),
        (Coefficient::Discriminant, _) => say!("the equilibrium is isolated: there is none near it on either side"),
        (Coefficient::Cubic, _) => say!("the cubic coefficient on the centre manifold is zero too"),
        (Coefficient::Entering(Some(state)), _) => {
            say!(
                "neither half of the other branch lies in the domain: where {} is positive, another state is not",
                math(model.name(Var::at(state)))
            )
        }
        (Coefficient::Entering(None), _) => say!("no state that is absent there moves along the other branch"),
        (Coefficient::Lyapunov, _) => say!("the first Lyapunov coefficient is {}", word),
        (Coefficient::Speed, _) => say!("the real part of the pair moves at zero speed as the parameter does"),
        (Coefficient::TakensSquare, _) => say!("the first quadratic coefficient of the normal form is zero"),
        (Coefficient::TakensMixed, _) => say!("the second quadratic coefficient of the normal form is zero"),
    }
}

/// A clause.
pub fn on_the_axis(zero: usize, imaginary: usize) -> Line {
    let zeros = match zero {
        0 => "no zero eigenvalue".into(),
        1 => "a simple zero eigenvalue".into(),
        2 => "a double zero eigenvalue".into(),
        _ => format!("{zero} zero eigenvalues"),
    };
    match (zero, imaginary / 2) {
        (0, 0) => say!("no eigenvalue lies on the imaginary axis"),
        (_, 0) => say!("it has {}", zeros),
        (_, 1) => say!("it has an imaginary pair and {}", zeros),
        (_, pairs) => say!("it has {} imaginary pairs and {}", pairs.to_string(), zeros),
    }
}
