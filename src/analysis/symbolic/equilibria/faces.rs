//! The faces of the domain that can hold an equilibrium.

use crate::algebra::{Frac, Signs, Sort, Var};
use crate::analysis::symbolic::field::FunctionField;

/// With more faces than this, only the named ones, the smallest and the interior are solved.
const MAX_FACES: usize = 16;
const MAX_CHOSEN: usize = 8;
const MAX_VISITS: usize = 20_000;

/// The sign of each state: zero, positive, or any for a real state.
pub type Face = Vec<Signs>;

pub struct Faces {
    pub chosen: Vec<Face>,
    /// Whether these are all.
    pub complete: bool,
}

/// A face is passed over when the signs of the terms of some equation keep it from zero there.
pub fn candidates(field: &FunctionField, equations: &[Frac], absent: &[Var]) -> Faces {
    let model = field.model;
    let domain: Face =
        model.states().map(|x| if absent.contains(&x) { Signs::ZERO } else { model.symbol(x).signs }).collect();
    let possible = |face: &Face| {
        let signs = |var: Var| if model.is_state(var) { face[var.index()] } else { field.var_signs(var, &[]) };
        // A quotient that has no sign there may still be an expression that has a value, as x^1.5/x is.
        equations.iter().map(|equation| equation.evident_signs(signs)).all(|s| s == Signs::NONE || s.meets(Signs::ZERO))
    };
    let (mut found, mut stack, mut visits) = (Vec::new(), vec![domain.clone()], 0);
    while let Some(face) = stack.pop_if(|_| visits < MAX_VISITS && found.len() <= MAX_FACES) {
        visits += 1;
        match face.iter().position(|&signs| signs == Signs::NON_NEGATIVE) {
            _ if !possible(&face) => {}
            Some(open) => stack.extend([Signs::POSITIVE, Signs::ZERO].map(|sign| with(&face, open, sign))),
            None => found.push(face),
        }
    }
    let complete = stack.is_empty() && found.len() <= MAX_FACES;
    if !complete {
        let all =
            |sign: Signs| domain.iter().map(|&s| if s == Signs::NON_NEGATIVE { sign } else { s }).collect::<Face>();
        let named =
            model.equilibria.iter().filter(|named| !named.pattern.contains(&Signs::NON_NEGATIVE)).map(|named| {
                named
                    .pattern
                    .iter()
                    .zip(&domain)
                    .map(|(&sign, &d)| if d == Signs::NON_NEGATIVE { sign } else { d })
                    .collect()
            });
        let axes = (0..domain.len()).filter(|&i| domain[i] == Signs::NON_NEGATIVE);
        let mut small: Vec<Face> = axes.map(|i| with(&all(Signs::ZERO), i, Signs::POSITIVE)).chain(found).collect();
        small.order_by_key(order);
        let wanted: Vec<Face> = named.chain([all(Signs::ZERO), all(Signs::POSITIVE)]).filter(possible).collect();
        let room = MAX_CHOSEN.saturating_sub(wanted.len());
        small.dedup();
        found = small.into_iter().filter(|face| possible(face) && !wanted.contains(face)).take(room).collect();
        found.extend(wanted);
    }
    found.order_by_key(order);
    found.dedup();
    Faces { chosen: found, complete }
}

fn with(face: &Face, place: usize, sign: Signs) -> Face {
    let mut face = face.clone();
    face[place] = sign;
    face
}

/// Fewer states first, and then the earlier states.
fn order(face: &Face) -> (usize, Vec<usize>) {
    let present: Vec<usize> = (0..face.len()).filter(|&i| face[i] != Signs::ZERO).collect();
    (present.len(), present)
}
