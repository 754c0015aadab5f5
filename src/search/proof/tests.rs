use super::prove;
use crate::algebra::{Expr, Frac, Signs, Sort};
use crate::checker::proof::InvalidStep;
use crate::checker::proof::{Certificate, Statement, Step, check};
use crate::model::{Claim, Expectation, Model, Prop};

fn statement(claim: &Claim) -> Statement {
    let (hypotheses, conclusion) = claim.prop.as_implication();
    Statement {
        hypotheses: hypotheses.into_iter().cloned().collect(),
        conclusion: if claim.expect == Some(Expectation::Vacuous) { Prop::FALSE } else { conclusion.clone() },
        equilibria: claim.equilibria.clone(),
        defined: claim.defined.clone(),
        pinned: vec![],
    }
}

fn model_with(equations: &str, claim: &str) -> Model {
    Model::parse(format!("{equations}\nclaim \"it\": {claim}\n")).unwrap_or_else(|errors| panic!("{claim}: {errors:?}"))
}

fn proves(equations: &str, claim: &str) -> bool {
    let model = model_with(equations, claim);
    prove(&model, &statement(&model.claims[0]), 0.05).is_some()
}

const PLAIN: &str = "par a, b, c, n\nreal u, v\npar u, v\nx' = a - x\ny' = -y";
const FOLD: &str = "par a, b, c\nx' = -a*x^2 + b*x - c\nequilibrium E = (+)";
const CUSP: &str = "par a, b, c\nx' = -x^3 + a*x^2 - b*x + c\nequilibrium E = (+)\n\
                    D = 18*a*b*c - 4*a^3*c + a^2*b^2 - 4*b^3 - 27*c^2";

#[test]
fn every_textbook_claim_is_proved_and_explained() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/provable");
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let model = Model::parse(std::fs::read_to_string(&path).unwrap()).unwrap();
        for claim in &model.claims {
            let proof =
                prove(&model, &statement(claim), 1.0).unwrap_or_else(|| panic!("{}: {}", path.display(), claim.label));
            let lines = crate::report::claims::proof_steps(&model, &proof);
            assert!(lines.len() > 1, "{}: {}", path.display(), claim.label);
            for signs in [Signs::ANY, Signs::NONE] {
                let nonsense = format!("{} 0", signs.operator());
                assert_eq!(lines.iter().find(|line| line.text.marked().contains(&nonsense)), None);
            }
        }
    }
}

/// Each pair is a true claim, and a false one that a careless prover would accept with it.
#[test]
fn the_classic_slips_are_not_made() {
    let pairs = [
        (PLAIN, "x^2 + a^2 >= 2*a*x", "x^2 + a^2 > 2*a*x"),
        (PLAIN, "u*v == u and u != 0 => v == 1", "u*v == u => v == 1"),
        (PLAIN, "sqrt(u^2) == abs(u)", "sqrt(u^2) == u"),
        (PLAIN, "u^2 == a^2 and u > 0 => u == a", "u^2 == a^2 => u == a"),
        (PLAIN, "a/u < 1 and u > 0 => a < u", "a/u < 1 => a < u"),
        (PLAIN, "a/b + b/c + c/a >= 3", "a/b + b/c + c/a > 3"),
        (PLAIN, "a*x + y >= 0", "a*x + y > 0"),
        (PLAIN, "exp(u) >= 1 + u", "exp(u) > 1 + u"),
        (PLAIN, "ln(a*b) == ln(a) + ln(b)", "ln(a + b) == ln(a) + ln(b)"),
        (PLAIN, "a^n > 0", "x^n > 0"),
        (PLAIN, "min(a, b) <= (a + b)/2", "min(a, b) < (a + b)/2"),
        (PLAIN, "positive_roots(a*z - b, z) == 1", "positive_roots(u*z - v, z) <= 1"),
        (PLAIN, "positive_roots(z^3 + u*z - a, z) == 1", "positive_roots(z^3 - b*z^2 + c*z - a, z) == 1"),
        (PLAIN, "forall(z in (0, a): z < b) => a <= b", "forall(z in (0, a): z < b) => a < b"),
        (CUSP, "D > 0 => count(E) == 3", "D >= 0 => count(E) == 3"),
        (CUSP, "D < 0 => count(E) <= 1", "D < 0 => count(E) == 0"),
        (CUSP, "D == 0 and a^2 != 3*b => count(E) == 2", "D == 0 => count(E) == 2"),
        (CUSP, "D <= 0 => count(E) <= 2", "D <= 0 => count(E) <= 1"),
        (
            CUSP,
            "D > 0 => positive_roots(z^3 - a*z^2 + b*z - c, z) == 3",
            "D > 0 => positive_roots(z^3 + a*z^2 + b*z + c, z) >= 1",
        ),
        (FOLD, "b^2 > 4*a*c => count(E) == 2", "b^2 >= 4*a*c => count(E) == 2"),
        (FOLD, "exists(E) <=> b^2 >= 4*a*c", "exists(E) <=> b^2 > 4*a*c"),
        (FOLD, "2*a*E.x > b => stable(E)", "2*a*E.x >= b => stable(E)"),
    ];
    for (equations, sound, slip) in pairs {
        assert!(proves(equations, sound), "not proved: {sound}");
        assert!(!proves(equations, slip), "proved: {slip}");
    }
}

/// Cubics `(z - r)*(z^2 - s*z + p)` with small whole `r`, `s` and `p` show every pattern of signs.
#[test]
fn no_count_that_a_planted_cubic_has_is_ruled_out() {
    let mut seen = std::collections::BTreeSet::new();
    for (r, s, p) in (-3..=3).flat_map(|r| (-4..=4).flat_map(move |s| (-4..=4).map(move |p| (r, s, p)))) {
        let (b, c, d): (i32, i32, i32) = (-r - s, r * s + p, -r * p);
        let discriminant = (s * s - 4 * p) * (r * r - s * r + p).pow(2);
        let gap = f64::from(s * s - 4 * p).sqrt();
        let mut roots = vec![f64::from(r), (f64::from(s) - gap) / 2.0, (f64::from(s) + gap) / 2.0];
        roots.retain(|&root| root > 0.0);
        roots.order_by(f64::total_cmp);
        roots.dedup();
        seen.insert(([b, c, d, discriminant].map(|value| Signs::of(value.cmp(&0)).operator()), roots.len()));
    }
    assert!(seen.len() > 50);
    let cubic = "par b, c, d\nreal b, c, d\nx' = -(x^3 + b*x^2 + c*x + d)\nequilibrium E = (+)\n\
                 D = 18*b*c*d - 4*b^3*d + b^2*c^2 - 4*c^3 - 27*d^2";
    for ([b, c, d, discriminant], count) in seen {
        let signs = format!("b {b} 0 and c {c} 0 and d {d} 0 and D {discriminant} 0");
        for relation in ["<", ">"] {
            let claim = format!("{signs} => count(E) {relation} {count}");
            assert!(!proves(cubic, &claim), "{claim}");
        }
    }
}

#[test]
fn singular_points_and_continua_are_respected() {
    let ratio = "par a\nx' = x*y/(x + y) - a*x\ny' = -y\nequilibrium O = (0, 0)";
    assert!(proves(ratio, "not exists(O)") && !proves(ratio, "exists(O)"));
    let line = "par a, b\nx' = (a - b)*x\nequilibrium E = (+)";
    assert!(proves(line, "a != b => count(E) == 0") && !proves(line, "count(E) <= 1"));
    // The origin is stable for n > 1, but not for n = 1 and a > 1, nor for n < 1.
    assert!(!proves("par a, n\nx' = a*x^n - x\nequilibrium O = (0)", "stable(O)"));
    let centre = "real x, y\npar a\nx' = y\ny' = -a*x\nequilibrium O = (0, 0)";
    assert!(
        proves(centre, "hopf(O) and not stable(O) and not unstable(O)") && !proves(centre, "stable(O) or unstable(O)")
    );
}

#[test]
fn a_certificate_proves_no_false_neighbour() {
    let neighbours = [
        (PLAIN, "a > b and b > c => a^2 > c^2", "a > b and b < c => a^2 > c^2"),
        (PLAIN, "x^2 + a^2 >= 2*a*x", "x^2 + a^2 >= 3*a*x"),
        (FOLD, "b^2 > 4*a*c => exists(E)", "b^2 > 3*a*c => exists(E)"),
        (FOLD, "count(E) <= 2", "count(E) <= 1"),
    ];
    for (equations, sound, false_one) in neighbours {
        let (model, other) = (model_with(equations, sound), model_with(equations, false_one));
        let proof = prove(&model, &statement(&model.claims[0]), 1.0).unwrap();
        assert!(check(&other, &statement(&other.claims[0]), proof.certificate().clone()).is_err(), "{false_one}");
    }
}

/// Every copy of the certificate with one branch, one last step or one identity spoilt.
fn damaged(certificate: &Certificate) -> Vec<Certificate> {
    let with = |change: &dyn Fn(&mut Certificate)| {
        let mut copy = certificate.clone();
        change(&mut copy);
        copy
    };
    let mut copies = Vec::new();
    for (place, step) in certificate.steps.iter().enumerate() {
        let spoilt = match step.clone() {
            Step::Sum { total, terms } => Step::Sum { total: total + Frac::number(1), terms },
            Step::Solve { equation, var } => {
                Step::Solve { equation: equation + crate::algebra::Poly::constant(1), var }
            }
            Step::Means { terms, geometric } => Step::Means { terms, geometric: geometric * Frac::number(2) },
            Step::Lemma { value, signs, .. } => Step::Lemma { value, signs, proof: Certificate::default() },
            _ => continue,
        };
        copies.push(with(&|copy| copy.steps[place] = spoilt.clone()));
    }
    if certificate.branches.is_empty() && !certificate.steps.is_empty() {
        copies.push(with(&|copy| _ = copy.steps.pop()));
    } else if certificate.branches.len() > 1 {
        copies.push(with(&|copy| _ = copy.branches.pop()));
    }
    for (place, branch) in certificate.branches.iter().enumerate() {
        copies.extend(damaged(branch).iter().map(|branch| with(&|copy| copy.branches[place] = branch.clone())));
    }
    copies
}

#[test]
fn damaged_certificates_are_rejected() {
    let claims =
        [(PLAIN, "a/b + b/c + c/a >= 3"), (PLAIN, "sqrt(a*b) <= max(a, b)"), (FOLD, "exists(E) <=> b^2 >= 4*a*c")];
    for (equations, claim) in claims {
        let model = model_with(equations, claim);
        let statement = statement(&model.claims[0]);
        let copies = damaged(prove(&model, &statement, 1.0).unwrap().certificate());
        assert!(!copies.is_empty());
        for copy in copies {
            assert!(check(&model, &statement, copy.clone()).is_err(), "{claim}: {copy:?}");
        }
    }
}

#[test]
fn forged_steps_are_rejected() {
    let model = model_with(PLAIN, "u > 0");
    let statement = statement(&model.claims[0]);
    let u = model.parameters().find(|&var| model.name(var) == "u").unwrap();
    let inverse = Frac::var(u).pow(-1).unwrap();
    let forgeries = [
        (Step::Split(inverse.clone(), Signs::POSITIVE), InvalidStep::DivisorMayVanish),
        (Step::Solve { equation: crate::algebra::Poly::var(u), var: u }, InvalidStep::UnknownEquation),
        (Step::Means { terms: vec![(Frac::var(u), 1)], geometric: Frac::var(u) }, InvalidStep::TermMayBeNegative),
        (Step::Abstract(vec![Expr::one() / Expr::var(u)]), InvalidStep::DivisorMayVanish),
    ];
    for (step, reason) in forgeries {
        let certificate = Certificate { steps: vec![step], branches: vec![] };
        assert_eq!(check(&model, &statement, certificate).unwrap_err(), reason);
    }
}
