//! The tests of a bifurcation's kind, in words.

use crate::algebra::{Signs, Var};
use crate::analysis::symbolic::{BifurcationCase, ThresholdBifurcation, Working};
use crate::checker::normal::Coefficient;
use crate::formula::Formula;
use crate::model::{Local, Model, Notation, Prop, ZeroKind};
use crate::report::{Line, math, say};

/// A longer inequality is not written out twice.
const REPEATED: usize = 30;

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
        (Coefficient::Direction | Coefficient::Overlap, _) => {
            say!("the quadratic coefficient on the centre manifold is {}", word)
        }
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

/// The theorem by which a conclusion about the kind of a bifurcation is shown.
pub fn theorem(conclusion: &Prop) -> Option<&'static str> {
    let of_part = |part: &&Prop| match part {
        Prop::Local(Local::Zero(ZeroKind::Forward | ZeroKind::Backward, _), _) => Some("the centre manifold theorem"),
        Prop::Local(Local::Zero(..), _) => Some("Sotomayor's theorem"),
        Prop::Local(Local::BogdanovTakens, _) => Some("the Bogdanov-Takens normal form"),
        Prop::Local(Local::Supercritical | Local::Subcritical, _) => Some("the first Lyapunov coefficient"),
        Prop::Local(Local::Transversal(_), _) => Some("the speed of the imaginary pair"),
        _ => None,
    };
    Some(conclusion.conjuncts()).filter(|parts| parts.len() == 1)?.first().and_then(of_part)
}

/// The vectors and the coefficients as a paper gives them, and how they are read.
pub fn working(model: &Model, found: &Working<Formula>) -> Vec<Line> {
    let notation = Notation::expanded(model);
    let [v, w, f] = ["vVU", "wWU", "fFG"].map(|letters| notation.free_letter(letters));
    let (unit, moving) = (notation.var(found.unit), found.local.parameter().map_or("", |var| model.name(var)));
    let mut lines = Vec::from_iter(found.null_vectors.iter().map(|[right, left]| {
        let [right, left] = [(&v, right), (&w, left)]
            .map(|(name, entries)| Formula::name(name).equals(Formula::tuple(entries.iter().cloned())));
        say!(
            "The Jacobian has the right and left null vectors {} and {}. Write {} for the rates.",
            right,
            left,
            math(&f)
        )
    }));
    let is_directed = matches!(found.local, Local::Zero(ZeroKind::Forward | ZeroKind::Backward, _));
    let seen = |name: String, directions: usize| {
        let derivative = Formula::call(&name, vec![Formula::name(&v); directions]);
        Formula::name(&w) * if directions == 0 { Formula::name(name) } else { derivative }
    };
    lines.extend(found.quantities.iter().map(|(which, value)| match which {
        Coefficient::Push => say!("{}.", seen(format!("{f}_{moving}"), 0).equals(value)),
        Coefficient::Crossing => say!(
            "{}, with the motion of the equilibrium taken in{}.",
            seen(format!("D{f}_{moving}"), 1).equals(value),
            if is_directed { "; this is the coefficient b" } else { "" }
        ),
        Coefficient::Discriminant => say!("The quadratic terms of the reduced equation have the discriminant {}.", value),
        Coefficient::Quadratic => {
            say!("{}{}.", seen(format!("D2{f}"), 2).equals(value), if is_directed { "; this is the coefficient a" } else { "" })
        }
        Coefficient::Cubic => say!("The cubic coefficient of the reduced equation is a sixth of {}.", value),
        Coefficient::Overlap => say!(
            "{}. The bifurcation is backward where this has the sign of the coefficient a, and forward where it has the other.",
            (Formula::name(&w) * Formula::name(&v)).equals(value)
        ),
        Coefficient::Lyapunov => say!(
            "For the eigenvector whose entry for {} is 1, the first Lyapunov coefficient times twice the frequency is {}.",
            &unit,
            value
        ),
        Coefficient::Speed => say!("The real part of the pair grows with {} at the rate {}.", math(moving), value),
        Coefficient::TakensSquare => say!("The first quadratic coefficient of the normal form is a non-zero multiple of {}.", value),
        Coefficient::TakensMixed => say!("The second is a non-zero multiple of {}.", value),
        Coefficient::Direction | Coefficient::Entering(_) => Line::default(),
    }));
    lines
}

/// "This is a transcritical bifurcation in beta: forward if ..., and backward if ...".
pub fn kinds(found: &ThresholdBifurcation) -> Line {
    let case = |BifurcationCase { kind, when }: &BifurcationCase| match &when[..] {
        [] => say!("{}", *kind),
        _ => say!("{} if {}", *kind, Line::series(when, "and")),
    };
    let cases = match &found.cases[..] {
        [first, second] if matches!(&first.when[..], [only] if only.length() > REPEATED) => {
            say!("{}, and {} if that inequality is reversed", case(first), second.kind)
        }
        all => Line::join(all.iter().map(case), ", and "),
    };
    let moving = found.parameter.as_ref().map(|name| say!(" in {}", math(name))).unwrap_or_default();
    let kind = match found.cases.first().map_or("", |first| first.kind) {
        "forward" | "backward" if found.cases.iter().any(|case| !case.when.is_empty()) => {
            say!("a transcritical bifurcation{}: {}", moving, cases)
        }
        "forward" | "backward" => say!("a {} transcritical bifurcation{}", cases, moving),
        "fold" => say!("a fold (saddle-node bifurcation){}", moving),
        "transcritical" | "pitchfork" => say!("a {} bifurcation{}", cases, moving),
        _ => say!("a Hopf bifurcation that is {}", cases),
    };
    match &found.provided[..] {
        [] => say!("This is {}.", kind),
        provided => say!("Where {}, this is {}.", Line::series(provided, "and"), kind),
    }
}

pub fn spectrum(model: &Model, at: usize, zeros: usize, factors: &[Vec<Formula>]) -> Line {
    let notation = Notation::expanded(model);
    let unknown = Formula::name(notation.free_stem(&["lambda", "L", "z"]));
    let power = |order: usize| if order == 1 { unknown.clone() } else { unknown.clone().pow(Formula::numeral(order)) };
    let factor = |a: &Vec<Formula>| {
        let terms = a.iter().rev().enumerate().rev().skip(1).filter(|(_, coefficient)| !coefficient.is_zero());
        terms.fold(power(a.len() - 1), |sum, (order, c)| {
            sum + if order == 0 { c.clone() } else { c.clone() * power(order) }
        })
    };
    let rest = match factors.iter().map(Vec::len).max() {
        None => "",
        Some(2) => " No other eigenvalue is zero if no constant term is.",
        _ => {
            " No other eigenvalue lies on the imaginary axis if, in each factor, neither the constant term nor the last Hurwitz determinant is zero."
        }
    };
    let product = factors.iter().map(factor).fold(power(zeros), |product, factor| product * factor);
    say!("Under the hypotheses, the characteristic polynomial at {} is {}.{}", notation.equilibrium(at), product, rest)
}

/// What the signs of the coefficients show.
pub fn conclusion(model: &Model, local: Local, at: usize) -> Line {
    let atom = Prop::Local(local, at);
    let tests = match local {
        Local::Zero(ZeroKind::Fold, _) => "Neither quantity is zero",
        Local::Zero(ZeroKind::Transcritical, _) => {
            "The first quantity is zero, the branches cross, and the quadratic coefficient is not zero"
        }
        Local::Zero(ZeroKind::Pitchfork, _) => "The first and the third quantities are zero, and the others are not",
        Local::Zero(ZeroKind::Forward, _) => {
            "The other branch enters the domain, the coefficient b is not zero, and the coefficient a has the sign opposite to the last quantity's"
        }
        Local::Zero(ZeroKind::Backward, _) => {
            "The other branch enters the domain, the coefficient b is not zero, and the coefficient a has the sign of the last quantity"
        }
        Local::BogdanovTakens => "There is one eigenvector, and neither coefficient is zero",
        Local::Supercritical => "The coefficient is negative",
        Local::Subcritical => "The coefficient is positive",
        _ => "The rate is not zero",
    };
    say!("{}. So {} holds, by {}.", tests, Notation::expanded(model).prop(&atom), theorem(&atom).unwrap_or_default())
}
