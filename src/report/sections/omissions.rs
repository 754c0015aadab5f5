//! What an analysis left out, and why. JSON has the same sentences.

use crate::analysis::symbolic::{FaceStates, MAX_STATES, NoNumber, NoStability, Omission};
use crate::report::{Line, math, quoting, say};
use serde::{Serialize, Serializer};
use std::fmt::{self, Display, Formatter};

pub fn sentence(omission: &Omission) -> Line {
    match omission {
        Omission::TooManyStates(size) => say!(
            "The equilibria and their stability in symbols: the model has {} states, and they are worked out for up to {}.",
            size.to_string(),
            MAX_STATES.to_string()
        ),
        Omission::TooLargeForValues => say!(
            "The equilibria at given values, and the global behaviour: the model is too large. `nullcline simulate` \
             applies."
        ),
        Omission::TooLargeForGlobal(most) => {
            say!("Lyapunov functions and persistence: the model has more than {} states.", most.to_string())
        }
        Omission::Rest => say!("The rest of the analysis in symbols: it outgrew its budget."),
        Omission::GeneralJacobian => say!("The general Jacobian: it is too large to read."),
        Omission::UnconfirmedJacobian => say!("The general Jacobian: the checker did not confirm its formulas."),
        Omission::TooManyFaces => say!(
            "Equilibria on the other faces of the domain, in symbols: there are too many faces. To add one, name it, \
             as in `equilibrium E = (+, 0, ...)`."
        ),
        Omission::Face(face) => say!("The equilibria {}, in symbols: they outgrew their budget.", described(face)),
        Omission::UndefinedFace(face) => {
            say!("The equilibria {}, in symbols: the equations may or may not have values there.", described(face))
        }
        Omission::Unsolved(face) => {
            say!("Formulas for the equilibria {}: solving outgrew its budget.", described(face))
        }
        Omission::Formulas(name) => say!("The formulas of {}: they outgrew their budget.", math(name)),
        Omission::Stability(name, why) => say!("The stability of {} in symbols: {}.", math(name), no_stability(why)),
        Omission::Switches => say!(
            "Stability at a point where `abs`, `min`, `max` or a step switches: the equations may have no derivative there."
        ),
    }
}

fn no_stability(why: &NoStability) -> Line {
    match why {
        NoStability::Undefined(part) => say!("the Jacobian holds {}, which may have no value there", part),
        NoStability::LargeBlock(size) => say!("its Jacobian has a block of {} states", size.to_string()),
        NoStability::NotDifferentiable => say!("the equations are not shown to have a derivative there"),
        NoStability::Budget => say!("it outgrew its budget"),
    }
}

/// The face in words, to follow "the equilibria".
fn described(FaceStates { absent, present }: &FaceStates) -> Line {
    let list = |states: &[String]| Line::join(states.iter().map(math), ", ");
    match absent.len() {
        0 => say!("with every state present"),
        count if count <= present.len() => say!("without {}", list(absent)),
        _ => say!("with only {}", list(present)),
    }
}

pub fn no_number(why: &NoNumber) -> Line {
    match why {
        NoNumber::TooManyStates(size) => {
            say!("the model has {} states, and R0 is worked out for up to {}", size.to_string(), MAX_STATES.to_string())
        }
        NoNumber::Budget => say!("it outgrew its budget"),
        NoNumber::NoSplitting(error) => quoting(&error.to_string()),
    }
}

impl Serialize for Omission {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        sentence(self).serialize(serializer)
    }
}

impl Serialize for NoNumber {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        no_number(self).serialize(serializer)
    }
}

impl Display for NoNumber {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&no_number(self).marked())
    }
}
