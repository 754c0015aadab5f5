//! What a claim means: derivatives, arguments, definedness and regions.

use super::decide;
use super::verdicts::{expect, extent};
use crate::checker::verdict::Extent;
use crate::claims::Verdict::{Proved, Refuted, Supported, Undecided, Vacuous};
use crate::claims::{Emptiness, Reason};

const HARVEST: &str = "par r=2, K=3, h=1\nx' = r*x*(1 - x/K) - h*x\nequilibrium E = (+)\nequilibrium A = (*)";
const SIR: &str = "par L=1, b=3, m=1, g=1\nS' = L - b*S*I - m*S\nI' = b*S*I - (m + g)*I\nR' = g*I - m*R
equilibrium D = (+, 0, 0)\nequilibrium E = (+, +, +)";
const THETA: &str = "par r=1, K=2, n=0.5\nx' = r*x*(1 - (x/K)^n)\nequilibrium A = (*)\nequilibrium O = (0)";
const CONE: &str =
    "x' = 3*sqrt(x*y) - x - x^2\ny' = 3*sqrt(x*y) - y - y^2\nequilibrium O = (0, 0)\nequilibrium A = (*, *)";
const DECAY: &str = "par a=1, b=2\nx' = -x\ny' = 1 - y\nequilibrium E = (0, +)";

#[test]
fn a_derivative_follows_the_equilibrium() {
    expect(Proved, HARVEST, "diff(E.x, h) == -K/r");
    expect(Refuted, HARVEST, "diff(E.x, h) == 0");
    expect(Proved, HARVEST, "diff(diff(E.x, r), r) == -2*K*h/r^3");
    expect(Proved, HARVEST, "diff(E.J[x,x], h) == 1 and diff(E.coeff(1), r) == 1");
    expect(Proved, HARVEST, "diff(x*E.x, x) == E.x");
    expect(Proved, SIR, "diff(R0(D), m)*m/R0(D) == -1 - m/(m + g)");
    expect(Proved, SIR, "diff(E.R, L) == g/(m*(m + g))");
}

#[test]
fn a_derivative_at_a_star_is_taken_on_its_own_face() {
    expect(Proved, HARVEST, "at {h=2}: diff(A.x, h) == 0");
    expect(Proved, HARVEST, "at {}: diff(A.x, h) == 0 or diff(A.x, h) == -1.5");
    // At a fold the theorem does not apply.
    expect(Vacuous, "par h=0.25\nx' = x*(1 - x) - h\nequilibrium E = (+)", "at {}: diff(E.x, h) < 0");
}

#[test]
fn arguments_are_values() {
    let with = |definitions: &str| format!("{DECAY}\n{definitions}");
    expect(Proved, &with("g(u, v) = diff(u*v, u)"), "g(a, a) == a and g(2, 3) == 3 and g(x*y, x) == x");
    expect(Proved, &with("f(u) = u*y\nk(u) = E.f(u)"), "k(x) == x and E.f(y) == y");
    expect(Proved, &with("w(u) = ddt(u*x)"), "w(x) == -x^2");
    expect(Refuted, &with("n(u) = positive_roots(x - u, x)"), "x > 0 => n(2*x) == 0");
    expect(Proved, &with("c(k) = E.coeff(k)"), "c(1) == 2");
}

#[test]
fn the_true_jacobian_is_used_where_the_product_rule_fails() {
    expect(Refuted, THETA, "at {}: stable(A)");
    expect(Refuted, THETA, "stable(A)");
    expect(Refuted, THETA, "A.J[x,x] < 0");
    expect(Proved, THETA, "unstable(O) and O.coeff(1) == -r");
    expect(Proved, "x' = x*(1 - sqrt(x))\nequilibrium A = (*)", "some(A: unstable(A))");
    expect(Proved, "par k=1\nreal v\nv' = -k*v - v*abs(v)\nequilibrium O = (0)", "stable(O) and O.J[v,v] == -k");
}

#[test]
fn an_equilibrium_without_a_jacobian_is_not_passed_over() {
    let claims =
        ["stable(O)", "not stable(O)", "O.J[x,x] < 0", "O.coeff(1) > 0", "at {}: O.coeff(2) > 0", "at {}: stable(A)"];
    for claim in claims {
        assert!(matches!(expect(Undecided, CONE, claim).reason, Some(Reason::NoJacobian(_))), "{claim}");
    }
    expect(Undecided, CONE, "at {}: not some(A: unstable(A))");
    // Each partial derivative is zero at the origin, and yet there is no derivative.
    expect(Undecided, "x' = 3*sqrt(x)*sqrt(y) - x\ny' = 3*sqrt(x)*sqrt(y) - y\nequilibrium O = (0, 0)", "stable(O)");
    expect(Undecided, "x' = 2*x*heav(x) - x - x^3\nreal x\nequilibrium O = (0)", "O.J[x,x] > 0");
    expect(
        Undecided,
        "par a=0\nreal x, y, a\nx' = (a + heav(a) - 1)*x - y\ny' = x\nequilibrium E = (0, 0)",
        "at {}: transversal(E, a)",
    );
}

#[test]
fn a_claim_that_speaks_of_no_point_is_vacuous_and_says_why() {
    let why = |equations: &str, claim: &str| match expect(Vacuous, equations, claim).reason {
        Some(Reason::Empty(emptiness, _)) => emptiness,
        other => panic!("{other:?}"),
    };
    assert!(matches!(why("par a\nassume a > 2\nassume a < 1\nx' = -x", "1 == 2"), Emptiness::Assumptions));
    assert!(matches!(why(DECAY, "for a in 1..2: exp(a) < 0 => a > 5"), Emptiness::Hypotheses { .. }));
    assert!(matches!(why(DECAY, "for a in 1..2: a > 3 + x => a > 5"), Emptiness::Hypotheses { in_range: true }));
    for claim in [
        "ln(x/E.x) > 0",
        "sqrt(-a) > 0",
        "a < b => sqrt(a - b) > 0",
        "asin(1 + a) > 0",
        "at {}: not (1/(a - 1) ~ 2.0)",
        "for a in 1..2: 1/(b - 2) > a",
        "positive_roots(z - 1/E.x, z) == 0",
    ] {
        assert!(matches!(why(DECAY, claim), Emptiness::Undefined { .. }), "{claim}");
    }
}

#[test]
fn what_has_no_value_is_neither_true_nor_false() {
    for claim in ["at {}: some(E: 1/E.x > 0)", "at {}: not some(E: 1/E.x > 0)", "not some(E: 1/E.x > 0)"] {
        expect(Undecided, DECAY, claim);
    }
    assert!(matches!(decide("par K=1\nx' = ln(1 - x/K)", "J[x,x] < 0").verdict(), Proved | Supported));
}

#[test]
fn only_the_branch_that_is_taken_must_have_a_value() {
    let gompertz =
        "par a=1\nx'=if(x>0)then(-a*x*ln(x))else(0)\ndone\npopulations\nequilibrium Z = (0)\nequilibrium A = (*)";
    expect(Proved, gompertz, "exists(Z)");
    expect(Refuted, gompertz, "A.x > 0");
}

#[test]
fn a_quoted_value_inside_some_speaks_of_the_same_equilibrium() {
    let allee = "x' = -x*(x - 1)*(x - 2)\nequilibrium E = (+)";
    expect(Refuted, allee, "at {}: some(E: E.x ~ 1.00 and stable(E))");
    expect(Refuted, allee, "at {}: some(E: E ~ (1.00) and E.x ~ 2.00)");
    expect(Proved, allee, "at {}: E.x ~ 1.00 and E.x ~ 2.00");
}

#[test]
fn a_constant_bound_is_read_exactly() {
    for zero in ["sin(pi)", "cos(pi/2)", "sqrt(2)^2 - 2", "exp(ln(2)) - 2"] {
        expect(Refuted, &format!("par a=1\nassume a >= {zero}\nx' = -x"), "a > 0");
    }
}

#[test]
fn a_region_is_a_set_however_it_is_written() {
    for face in ["I == 0 and R == 0", "I + R == 0", "I <= 0 and R <= g*I", "not (I > 0 or R^2 > 0)", "0 >= b*I + R/m"] {
        expect(Proved, SIR, &format!("at {{}}: globally_stable(D; {face})"));
    }
    // Together these force `I` and `R` to zero too, unseen.
    let hidden = "S + I + R <= 1 and S >= 1";
    assert_ne!(decide(SIR, &format!("at {{}}: globally_stable(D; {hidden})")).verdict(), Refuted);
    assert_ne!(decide(SIR, &format!("at {{}}: globally_stable(E; {hidden})")).verdict(), Proved);
}

#[test]
fn r0_is_the_spectral_radius() {
    let model = "par b=-2, g=1\nS' = 1 - S\nI' = b*S*I - g*I\ninfections I = b*S*I\nequilibrium D = (+, 0)";
    expect(Proved, model, "at {}: R0(D) == 2");
}

#[test]
fn an_extent_is_given_only_where_it_is_so() {
    let logistic = "par a=1, b=0.5\nx' = x*(a - b - x)\nequilibrium E = (+)\nequilibrium A = (*)";
    for claim in ["E.x < a - b", "A.x > 0", "max(a - 1, 0) > 0"] {
        assert!(matches!(extent(&expect(Refuted, logistic, claim)), None | Some(Extent::Open)), "{claim}");
    }
    assert_ne!(extent(&expect(Refuted, logistic, "positive_roots((z - a)^2*(z - 1), z) == 2")), Some(Extent::Open));
    assert_eq!(extent(&expect(Refuted, logistic, "positive_roots((z - a)*(z - b), z) < 2")), Some(Extent::Open));
}

#[test]
fn a_repair_is_true_as_it_is_written() {
    let logistic = "par a=1, b=2\nx' = x*(a - b - x)\nequilibrium E = (+)";
    let repair = expect(Refuted, logistic, "stable(E) and a < b").repairs.remove(0).statement;
    assert_eq!(repair.to_string(), "exists(E) => a >= b");
    assert!(expect(Refuted, logistic, "diff(ln(a - b), a) > 0 and a < b").repairs.is_empty());
}

#[test]
fn the_files_values_are_used_even_on_a_threshold() {
    for claim in ["a > b - 1", "a + x > b - 1", "for a in 0.1..3: 2*a > b + 1"] {
        let changes = expect(Refuted, &format!("{DECAY}\ninit x=0"), claim).failure.unwrap().changes.0;
        assert!(changes.is_empty(), "{claim}: {changes:?}");
    }
}
