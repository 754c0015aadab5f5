//! Theorems about bifurcations, the long run and counts of roots.

use super::{decide, model, pick, scaled};
use crate::claims::{CheckSettings, Verdict, check};
use crate::model::Model;

fn verdict(equations: &str, claim: &str) -> Verdict {
    decide(equations, claim).verdict()
}

fn repairs(equations: &str, claim: &str) -> Vec<String> {
    let text = |repair: &crate::claims::Repair| match &repair.scope {
        Some(scope) => format!("{scope}: {}", repair.statement),
        None => repair.statement.to_string(),
    };
    decide(equations, claim).repairs.iter().map(text).collect()
}

#[test]
fn each_claim_of_the_textbook_models_is_proved_unless_it_expects_otherwise() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/forms")).unwrap();
    let (mut missed, mut tried) = (Vec::new(), 0);
    for path in folder.map(|entry| entry.unwrap().path()) {
        let findings = check(
            &model(&std::fs::read_to_string(&path).unwrap()),
            CheckSettings { strict: true, ..Default::default() },
        );
        tried += findings.len();
        missed.extend(findings.iter().filter(|it| !it.passes).map(|it| format!("{}: {}", path.display(), it.label)));
    }
    assert!(tried > 100);
    assert_eq!(missed, Vec::<String>::new());
}

/// The rates of `u`, `v` and `w`, after a change of variables that mixes them and moves with the parameter.
fn disguised(rng: &mut fastrand::Rng, [du, dv, dw]: [&str; 3]) -> String {
    let [p, q, r, s, k] = [(); 5].map(|()| format!("({})", rng.i32(-2..=2)));
    // x = u + p*v + q*w^2 + k*a, y = v + r*x + s*x^2 and z = w + y.
    format!(
        "par a=0\nreal a, x, y, z\nw = z - y\nv = y - {r}*x - {s}*x^2\nu = x - {p}*v - {q}*w^2 - {k}*a\n\
         dx = {du} + {p}*({dv}) + 2*{q}*w*({dw})\ndy = {dv} + ({r} + 2*{s}*x)*dx\n\
         x' = dx\ny' = dy\nz' = {dw} + dy\nequilibrium O = (0, 0, 0)"
    )
}

#[test]
fn a_normal_form_keeps_its_kind_in_any_variables() {
    let kinds = ["fold(O, a)", "transcritical(O, a)", "pitchfork(O, a)", "bogdanov_takens(O)"];
    let kinds = [&kinds[..], &["supercritical(O)", "subcritical(O)", "transversal(O, a)"]].concat();
    let planted: [([&str; 3], &[usize]); 13] = [
        (["a - u^2", "-v + u^2", "2*w"], &[0]),
        (["a - u^3", "-v", "w"], &[]),
        (["a*u - u^2 + u*v", "-v + w", "-v - w"], &[1]),
        (["a^2 + u^2", "-v", "w"], &[]),
        (["a^2*u - u^2", "v", "-w"], &[]),
        (["a*u - u^2", "w", "-v"], &[]),
        (["a*u + u*v", "-v - u^2", "w"], &[2]),
        (["a*u + u*v + u^3", "-v - u^2", "w"], &[]),
        (["v", "u^2 + u*v", "-w + u^2"], &[3]),
        (["v + u^2", "u^2 - 2*u*v", "-w"], &[]),
        (["a*u - v + u*w", "u + a*v + v*w", "-w - u^2 - v^2"], &[4, 6]),
        (["a^2*u - v + u*w", "u + a^2*v + v*w", "-w + u^2 + v^2"], &[5]),
        (["a*u - v + u*w - u*(u^2 + v^2)", "u + a*v + v*w - v*(u^2 + v^2)", "-w + u^2 + v^2"], &[6]),
    ];
    let mut rng = fastrand::Rng::with_seed(15);
    for (rates, own) in planted.iter().cycle().take(scaled(planted.len())) {
        let equations = disguised(&mut rng, *rates);
        for (place, kind) in kinds.iter().enumerate() {
            let right = if own.contains(&place) { Verdict::Proved } else { Verdict::Refuted };
            assert_eq!(verdict(&equations, &format!("at {{}}: {kind}")), right, "{kind}\n{equations}");
        }
        // The prover and the search have formulas of their own for the eigenvalues.
        let place = own.first().copied().unwrap_or_else(|| pick(&mut rng, &[0, 1, 2, 3, 4, 5]));
        let right = if own.is_empty() { Verdict::Refuted } else { Verdict::Proved };
        assert_eq!(verdict(&equations, &format!("a == 0 => {}", kinds[place])), right, "{}\n{equations}", kinds[place]);
    }
}

#[test]
fn a_direction_needs_one_half_of_the_branch_in_the_domain() {
    let both = |equations: &str| {
        let text = format!("par a=1\n{equations}\nequilibrium O = (0, 0)");
        ["forward", "backward"].map(|kind| verdict(&text, &format!("at {{}}: {kind}(O, a)")))
    };
    use Verdict::*;
    assert_eq!(both("x' = x*(a - 1 - x)\ny' = x - y"), [Proved, Refuted]);
    assert_eq!(both("x' = x*(a - 1 + x)\ny' = x - y"), [Refuted, Proved]);
    assert_eq!(both("x' = x*(a - 1 - x)\ny' = x + y"), [Refuted, Refuted]);
    assert_eq!(both("real x\nx' = x*(a - 1 - x)\ny' = -y"), [Refuted, Refuted]);
    // Here y leaves the domain at the second order, which the null vector does not show.
    assert_ne!(both("x' = x*(a - 1 - x)\ny' = x^2 + y")[0], Proved);
}

#[test]
fn no_kind_is_given_where_the_rates_are_not_smooth() {
    for rate in ["a*x - x*abs(x)", "a*x - x^2 + abs(a)*x/2", "a*x - x^2*heav(x)"] {
        let equations = format!("par a=0\nreal a, x\nx' = {rate}\nequilibrium O = (0)");
        for claim in
            ["at {}: transcritical(O, a)", "a == 0 => transcritical(O, a)", "a == 0 => not transcritical(O, a)"]
        {
            assert_ne!(verdict(&equations, claim), Verdict::Proved, "{rate}: {claim}");
        }
    }
}

const LOGISTIC: &str = "par r=1, K=2, h=0.3\nx' = r*x*(1 - x/K) - h\nequilibrium E = (+)";

#[test]
fn one_value_and_one_equilibrium_are_enough_for_some() {
    use Verdict::*;
    assert_eq!(verdict(LOGISTIC, "for some h in 0.1..0.2: unstable(E)"), Proved);
    assert_eq!(verdict(LOGISTIC, "for some h in (0.1, 0.5): fold(E, h)"), Refuted);
    assert_eq!(verdict(LOGISTIC, "for some h in (0.1, 0.5]: fold(E, h)"), Proved);
    assert_eq!(verdict(LOGISTIC, "for some h in 0.6..1: stable(E)"), Refuted);
    assert_eq!(verdict(LOGISTIC, "for some h in 0.1..0.2: h > 1 => stable(E)"), Vacuous);
    // A free state still ranges over its whole domain.
    assert_eq!(verdict(LOGISTIC, "for some h in 0.1..1: ddt(x) < 0"), Proved);
    assert_ne!(verdict(LOGISTIC, "for some h in 0.1..0.4: ddt(x) < 0"), Proved);
    assert_eq!(verdict("par some=1\nx' = some - x", "for some in 1..2: some > 1.5"), Refuted);
}

#[test]
fn a_wrong_kind_direction_bound_or_value_gets_the_right_one() {
    assert_eq!(repairs(LOGISTIC, "4*h == r*K => pitchfork(E, h)"), ["4*h == r*K => fold(E, h)"]);
    assert_eq!(repairs(LOGISTIC, "for some h in 0.41..0.42: fold(E, h)"), ["for some h in 0.4999..0.5: fold(E, h)"]);
    assert_eq!(repairs(LOGISTIC, "at {}: E.x ~ 1.60"), ["E.x ~ 1.63"]);
    let rivals = "par a=0.5, b=1\nx' = x*(1 - x - a*y)\ny' = y*(1 - y - b*x)\nequilibrium X = (+, 0)";
    assert_eq!(repairs(rivals, "at {}: backward(X, b)"), ["forward(X, b)"]);
    assert_eq!(repairs(rivals, "b == 1 => forward(X, b)"), ["b == 1 and a < 1 => forward(X, b)"]);
    assert_eq!(repairs(rivals, "limsup(x) <= 1/2"), ["limsup(x) <= 1"]);
    assert_eq!(repairs(rivals, "limsup(x) < 1"), ["limsup(x) <= 1"]);
}

#[test]
fn a_predator_is_bounded_through_the_total_of_both_species() {
    let model = "par r=1, K=3, e=0.5, d=0.2\nx' = r*x*(1 - x/K) - x*y/(1 + x)\ny' = e*x*y/(1 + x) - d*y";
    assert_eq!(verdict(model, "limsup(y) <= r*K*e/min(r, d)"), Verdict::Proved);
    assert_eq!(verdict(model, "limsup(y) <= e*K*(r + d)^2/(4*r*d)"), Verdict::Proved);
    assert_eq!(verdict(model, "limsup(y) <= e*K"), Verdict::Refuted);
}

#[test]
fn a_limit_is_not_proved_of_solutions_that_blow_up_or_stay_away() {
    // y ends each solution before x has had time to fall.
    assert_ne!(verdict("x' = x*(1 - x)\ny' = y^2", "limsup(x) <= 1"), Verdict::Proved);
    assert_eq!(verdict("x' = x*(1 - x)\ny' = x*y", "limsup(x) <= 1"), Verdict::Proved);
    assert_eq!(verdict("x' = x*(1 - x)*(x - 1/2)", "liminf(x) >= 1/2"), Verdict::Refuted);
    assert_eq!(verdict("x' = x*(1 - x)", "liminf(x) >= 1"), Verdict::Proved);
    assert_eq!(verdict("x' = x*(1 - x)", "liminf(x) > 1"), Verdict::Refuted);
}

#[test]
fn a_claim_does_not_pass_for_being_nearly_true() {
    let allee = "par r=1, A=0.2, h=0.1\nx' = r*x*(1 - x)*(x - A) - h*x\nequilibrium E = (+)";
    assert_eq!(verdict(allee, "count(E) != 1 or h == 0"), Verdict::Refuted);
    assert_eq!(verdict(allee, "exists(E) => 4.00000001*h <= r*(1 - A)^2"), Verdict::Refuted);
    assert_eq!(verdict("par a=1\nx' = -x", "for a in 0..9: sqrt(a + 1) != 2.3"), Verdict::Refuted);
}

#[test]
fn the_users_own_names_win() {
    let own = "par a=1\nfold(u, v) = u*v\nlimsup(u) = 2*u\ndet = 3*x\nx' = a - x\nequilibrium E = (+)";
    assert_eq!(verdict(own, "fold(a, 2) == limsup(a) and E.det == 3*a and E.trace == -1"), Verdict::Proved);
}

#[test]
fn a_misused_form_is_told_how_it_is_written() {
    let error = |claim: &str| format!("{:?}", Model::parse(format!("{LOGISTIC}\nclaim \"c\": {claim}")).unwrap_err());
    for (claim, advice) in [
        ("saddle_node(E, h)", "fold(E, a)"),
        ("transcriticl(E, h)", "transcritical(E, a)"),
        ("neimark(E)", "hopf(E)"),
        ("permanent(x)", "persistent"),
        ("sup(x) <= K", "limsup(x) <= M"),
        ("fold(E)", "fold(E, a)"),
        ("limsup(x) >= 1", "takes an upper bound"),
        ("limsup(x) <= x + 1", "cannot use the state"),
        ("2*limsup(x) <= 1", "must stand alone"),
        ("extinct(r)", "is not a state"),
    ] {
        assert!(error(claim).contains(advice) && !error(claim).contains("declare"), "{claim}: {}", error(claim));
    }
}

#[test]
fn a_limit_is_not_judged_where_its_expression_has_no_value_or_jumps() {
    for claim in ["liminf(1/x) >= 1", "limsup(sin(x)/x) <= 2", "liminf(sign(x)) >= 1", "at {}: limsup(ln(x)) <= 0"] {
        assert_ne!(verdict("par a=1\nx' = -a*x", claim), Verdict::Refuted, "{claim}");
    }
    for claim in ["liminf(1/x) >= 1 => a > 5", "limsup(sign(x)) <= 0"] {
        assert_ne!(verdict("par a=1\nx' = -a*x", claim), Verdict::Proved, "{claim}");
        assert_ne!(verdict("par a=1\nx' = -a*x", &format!("at {{}}: {claim}")), Verdict::Proved, "{claim}");
    }
    assert_eq!(repairs("par a=1\nx' = x*(a - x)", "limsup(sqrt(x)) <= 0"), [""; 0]);
}

#[test]
fn an_epidemic_without_births_ends_and_leaves_some_untouched() {
    let sir = "par b=0.3, g=0.1\nS' = -b*S*I\nI' = b*S*I - g*I\nR' = g*I\ninit S=1, I=0.01, R=0.01";
    assert_eq!(verdict(sir, "extinct(I)"), Verdict::Proved);
    assert_eq!(verdict(sir, "extinct(S)"), Verdict::Refuted);
    assert_eq!(verdict("par a=1\nx' = x*(a - x)", "for a in 1..2: limsup(x) < 2"), Verdict::Refuted);
}

#[test]
fn a_bifurcation_at_a_saddle_is_a_borderline_case() {
    let saddle = "par a=1\nx' = x*(a - 1 - x)\ny' = x + y\nequilibrium E = (0, 0)";
    let extent = decide(saddle, "not transcritical(E, a)").failure.unwrap().extent.map(|extent| extent.get());
    assert_ne!(extent, Some(crate::checker::verdict::Extent::Open));
    assert_eq!(
        verdict("par a=1\nx' = x*(a - 1) - x^(a + 1)\nequilibrium E = (0)", "a == 1 => fold(E, a)"),
        Verdict::Undecided
    );
}

#[test]
fn a_state_that_dies_out_beside_a_cycle_is_not_taken_to_survive() {
    let chain = "x' = x*(1 - x) - 8*x*y/(1 + 4*x)\ny' = 8*x*y/(1 + 4*x) - y*z/(50 + 350*y) - y/50\n\
                 z' = y*z/(50 + 350*y) - 0.003*z\ninit x=2, y=2, z=2";
    assert_ne!(verdict(chain, "at {}: extinct(z)"), Verdict::Refuted);
}

#[test]
fn a_limit_is_not_proved_of_solutions_that_end_at_a_singular_point() {
    // x + y reaches zero in a finite time, before z has settled.
    let ends = "x' = -x/(x + y)\ny' = -y/(x + y)\nz' = 1 - z";
    assert_ne!(verdict(ends, "limsup(z) <= 1"), Verdict::Proved);
    // Every solution tends to the origin, where no rate is defined.
    assert_ne!(
        verdict("x' = x*(1 - x) - 3*x*y/(x + y)\ny' = y*(x/(x + y) - 1/9)", "liminf(x + y) >= 1/100"),
        Verdict::Proved
    );
}
