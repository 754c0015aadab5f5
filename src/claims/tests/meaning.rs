//! What a claim means: derivatives, arguments, definedness and regions.

use super::decide;
use super::verdicts::{expect, extent};
use crate::checker::verdict::Extent;
use crate::claims::Verdict::{Proved, Refuted, Supported, Undecided, Vacuous};
use crate::claims::{Emptiness, Reason};
use crate::model::Model;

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
fn a_star_that_is_zero_keeps_its_derivatives() {
    for claim in ["diff(A.J[x,x], r) < 0", "at {}: diff(A.J[x,x], r) < 0"] {
        expect(Refuted, THETA, claim);
    }
    expect(Proved, THETA, "at {}: diff(A.J[x,x], r) == 1 or diff(A.J[x,x], r) == -1/2");
    let square = "par a=1\nx' = x*(a^2 - x)\nequilibrium A = (*)";
    for scope in ["", "at {}: ", "for a in 1..2: "] {
        expect(Refuted, square, &format!("{scope}diff(diff(A.x, a), a) > 0"));
    }
    expect(Proved, square, "diff(diff(A.x, a), a) == 2 <=> A.x > 0");
    // The two are zero together, and on that face the theorem applies at the threshold too.
    let stages = "par L=1\nS' = L - S - S*I\nE' = S*I - E\nI' = E - I\nequilibrium A = (+, *, *)";
    expect(Undecided, stages, "at {}: diff(A.S, L) < 0");
}

#[test]
fn a_point_is_not_passed_over_where_the_formula_of_a_derivative_fails() {
    let free = "real v\npar b=2\nv' = -v\nx' = -x";
    expect(Refuted, free, "diff(abs(v)^2, v) != 0");
    expect(Refuted, free, "diff(max(0, x - 1)^2, x) == 0 => x < 1");
    expect(Proved, free, "v == 0 => ddt(abs(v)^3) == 0");
    for claim in [
        "x < 1 => diff(x^b, b) < 0",
        "diff(cos(sqrt(v^2)), v)^2 + v^2 > 0",
        "v == 0 => diff(cos(sqrt(v^2)), v) == 1",
        "x == 0 => diff(cos(sqrt(x)), x) == 1",
        "diff(sqrt((1 - x)*b), b) > 0",
        "at {}: forall(z in -1..1: diff(sqrt(z^4), z) != 0)",
    ] {
        assert!(matches!(expect(Undecided, free, claim).reason, Some(Reason::NoDerivative)), "{claim}");
    }
    expect(Undecided, CONE, "forall(z in 0..1: O.J[x,x] < z)");
    expect(Proved, free, "diff(sqrt(x) + ln(x), x) > 0");
}

#[test]
fn a_claim_is_silent_where_there_is_certainly_no_derivative() {
    let free = "real v, w\npar b=2, k=1\nv' = w - v\nw' = -2*w\nx' = -x";
    for claim in [
        "diff(sqrt(x), x) > 0",
        "diff(x^b/(k + x^b), x) >= 0",
        "diff(min(x, k), x) >= 0",
        "diff(abs(v), v) != 0",
        "ddt(abs(v) + abs(w)) <= 0",
        "diff(max(v, 0) + min(v, 0), v) == 1",
    ] {
        expect(Proved, free, claim);
    }
    for claim in ["v == 0 => diff(abs(v), v) == 0", "x == 0 => diff(sqrt(x), x) > 0"] {
        let Some(Reason::Empty(Emptiness::Undefined { operation, .. }, _)) = expect(Vacuous, free, claim).reason else {
            panic!("{claim}")
        };
        assert!(operation.is_none_or(|it| it.to_string().starts_with("diff(")), "{claim}");
    }
    // The corners cancel, or the flow does not cross them.
    for claim in
        ["v == 0 => diff(max(v, 0) + min(v, 0), v) == 0", "diff(cos(abs(v)), v)^2 + v^2 > 0", "ddt(abs(w)) < 0"]
    {
        expect(Refuted, free, claim);
    }
}

#[test]
fn a_claim_is_read_with_the_signs_of_its_scope() {
    let model = "par b=2, g=1, a=1\nS' = 1 - S\nI' = b*S*I - g*I\ninfections I = b*S*I\nequilibrium D = (+, 0)";
    expect(Proved, model, "at {b=-1}: R0(D) == 1");
    expect(Refuted, model, "for b in -1..1: R0(D) == b/g");
    expect(Undecided, model, "at {a=0}: diff(heav(a), a) == 0");
    expect(Undecided, model, "at {}: forall(S in -2..0: diff(heav(S + 1), S) == 0)");
    expect(Undecided, "par a=1\nreal y\ny' = -y + sign(y^2 + a)\nequilibrium O = (0)", "at {a=0}: O.J[y,y] == -1");
}

#[test]
fn a_count_is_not_differentiated_by_what_changes_it() {
    for term in ["diff(count(A), h)", "diff(positive_roots(z - A.x, z), h)", "ddt(positive_roots(z - x + 1, z))"] {
        let errors = Model::parse(format!("{HARVEST}\nclaim \"c\": {term} == 0")).unwrap_err();
        assert!(format!("{errors:?}").contains("changes by jumps"), "{term}");
    }
    expect(Proved, HARVEST, "at {}: diff(x*count(A), x) == 2");
}

#[test]
fn a_continuum_is_more_than_any_number() {
    let line = "x' = -x*y + y\ny' = x*y - y\nequilibrium E = (+, +)";
    expect(Proved, line, "at {}: count(E) > 1000");
    expect(Undecided, line, "not forall(z in (0, inf): count(E) > z)");
    assert_ne!(decide(line, "some(E: E.y > count(E))").verdict(), Proved);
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
    assert_ne!(extent(&expect(Refuted, logistic, "(b - 1.5)^a > 0")), Some(Extent::Open));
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
