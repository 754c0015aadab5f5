use super::*;

#[track_caller]
fn claim(text: &str) -> (Model, Claim) {
    let model = load(&format!("{BASE}{text}"));
    let claim = model.claims.last().unwrap().clone();
    (model, claim)
}

#[track_caller]
fn same_meaning(a: &str, b: &str) {
    let (model, _) = claim(&format!("claim \"a\": {a}\nclaim \"b\": {b}"));
    assert_eq!(model.claims[0].prop, model.claims[1].prop);
}

#[test]
fn operators_bind_as_in_print() {
    let cases = [("-2^2", -4.0), ("2^3^2", 512.0), ("2**-1", 0.5), ("8/2/2", 2.0), ("1-2-3", -4.0), ("2*-3", -6.0)];
    for (text, value) in
        cases.into_iter().chain([("2^-1^2", 0.5), ("min(3, 1, 2)", 1.0), ("log(exp(2))", 2.0), ("1.e1 + .5", 10.5)])
    {
        assert_eq!(rates(&format!("x' = {text}")), [value], "{text}");
    }
    same_meaning(
        "not a < 1 and r < 1 or K < 1 => x > 1 <=> y > 1",
        "((((not (a < 1)) and r < 1) or K < 1) => x > 1) <=> y > 1",
    );
    same_meaning("a > 1 => r > 1 => K > 1", "a > 1 => (r > 1 => K > 1)");
    same_meaning("a < r <= K", "a < r and r <= K");
    same_meaning("x' > 0", "ddt(x) > 0");
}

#[test]
fn decimals_are_exact_and_values_are_optional() {
    let model = load("par a=0.1, b=2.5e-3, c=1/3, d\ndx/dt = a\nx(0)=-2");
    let expected = [Some((-2, 1)), Some((1, 10)), Some((1, 400)), Some((1, 3)), None];
    assert_eq!(model.values.0, expected.map(|value| value.map(|(p, q)| number::ratio(p, q))));
}

#[test]
fn a_start_may_use_the_files_parameter_values() {
    let text = "title \"t\"\ninit S=N-1\npar N=100\nS' = S";
    assert_eq!(rates(text), [99.0]);
    assert!(warnings(text).contains("does not follow a change to N"));
    refused("x' = 1\ny' = 1\ninit x=1, y=x", "`x` is not one");
}

#[test]
fn keywords_are_names_elsewhere() {
    let text = "par J=1, E=2, count=3, e=4, and=5, not=6, in=7, exp=8, limit=9\nset = J + E\npar' = set + count*e + and\n\
                real(u) = u*not\nclaim' = real(in) + exp*exp(0) + limit\nequilibrium E = (+, +)\n\
                claim \"c\": count(E) < count and E.J[par,claim] < J*E and not not > and";
    assert_eq!(rates(text), [20.0, 59.0]);
}

#[test]
fn statements_run_on() {
    let text = "par a=1,  # first\n    b=2,\nf = (a\n  + b) * \\\n  2 +\n\n  # more\n  1\nx' =\n  f\n\
                claim \"a # b\":\n  a > 0 and\n  b > 0 =>  # why\n  f > 0\n  expect vacuous";
    let model = load(text);
    assert_eq!(rates(text), [7.0]);
    let claim = &model.claims[0];
    assert_eq!((claim.label.as_str(), claim.text.as_str(), claim.line), ("a # b", "a > 0 and b > 0 => f > 0", 11));
    assert_eq!(claim.expect, Some(Expectation::Vacuous));
    assert_eq!(load("par d=1\nx' = 1 -\n d\n").dialect, Dialect::Native);
}

#[test]
fn signs_follow_values_and_bounds() {
    let model = load(
        "par a=1, b=0, c=-1, d=1, f=0.5, g=0, h, k=2\nreal d, z\nassume 0 <= f < 1, g > -1\nassume 2 < h and k > -a\n\
         x' = 0\ny' = 0\nz' = 0\ninit x=1, y=-1\nequilibrium E = (*, *, 0)",
    );
    let (any, zero_up, positive) = (Signs::ANY, Signs::NON_NEGATIVE, Signs::POSITIVE);
    let signs: Vec<Signs> = model.states().chain(model.parameters()).map(|var| model.symbol(var).signs).collect();
    assert_eq!(signs, [zero_up, any, any, positive, zero_up, any, any, zero_up, any, positive, positive]);
    assert_eq!(model.equilibria[0].pattern, [zero_up, any, Signs::ZERO]);
}

#[test]
fn a_negative_start_from_outside_widens_the_patterns_too() {
    let mut model = load("x' = -x\nequilibrium A = (*)\nequilibrium B = (+)");
    assert!(model.admit(Var(0), &Rat::from(-1)));
    assert_eq!([model.equilibria[0].pattern[0], model.equilibria[1].pattern[0]], [Signs::ANY, Signs::POSITIVE]);
}

#[test]
fn terms_at_an_equilibrium_are_the_models_own_nodes() {
    let (model, claim) = claim("g = a*x\nclaim \"c\": E.J[x,y] == E.g and P.coeff(1; y) == E.hurwitz(1)");
    let (at_prey, at_both) = (model.jacobian_at(0), model.jacobian_at(1));
    let g = model.at(1, &model.definitions[0].value);
    let expected = [at_both[0][1].clone(), g, -&at_prey[1][1], -&(&at_both[0][0] + &at_both[1][1])];
    assert_eq!(claim.prop.exprs(), expected.iter().collect::<Vec<_>>());
    assert_eq!(model.definitions[1].name, "E.g");
}

#[test]
fn an_argument_does_not_hide_a_coordinate() {
    let (model, claim) = claim("f(x) = x - E.x\nclaim \"c\": f(K) > 0");
    assert_eq!(*claim.prop.exprs()[0], Expr::var(model.variable("K").unwrap()) - &model.equilibria[1].point[0]);
}

#[test]
fn uses_of_equilibria_are_followed_through_names() {
    let uses = |text: &str| {
        claim(&format!("g = P.y\nf(u) = 1\ncondition c: stable(E)\nclaim \"c\" at {{}}: {text}")).1.equilibria
    };
    assert_eq!(uses("g == 0"), [0]);
    assert_eq!(uses("f(E.x) == 1 or c"), [1]);
    assert_eq!(uses("exists(E) and count(P) == 1"), [0; 0]);
    assert_eq!(uses("some(E: c and g == 0)"), [0]);
    assert_eq!(uses("converges(E) and P ~ (3, 0)"), [0, 1]);
    assert_eq!(uses("R0(P) > 1"), [0]);
}

#[test]
fn what_was_differentiated_must_be_defined() {
    let (model, claim) = claim("V = ln(x)\nW = ddt(V)\nclaim \"c\": E.W == 0 and ddt(x) > 0");
    assert_eq!(claim.defined, [model.at(1, &model.definitions[0].value)]);
}

#[test]
fn positive_roots_binds_its_unknown() {
    let (model, claim) = claim("p = w^2 - y\nn = positive_roots(p, w)\nclaim \"c\": E.n == positive_roots(x - E.x, x)");
    for (count, rest) in
        claim.prop.exprs().into_iter().zip([&model.equilibria[1].point[1], &model.equilibria[1].point[0]])
    {
        let Role::PositiveRoots { polynomial, unknown } = &model.symbol(count.as_var().unwrap()).role else { panic!() };
        assert_eq!(model.symbol(*unknown).role, Role::Bound);
        assert_eq!(polynomial.vars(), [*unknown, rest.as_var().unwrap()].into());
    }
}

#[test]
fn forall_binds_a_state_inside_conditions_but_not_in_its_range() {
    let (model, claim) =
        claim("condition c: x < K\nclaim \"c\": forall(x in (0, x]: c) and forall(z in 1..inf: z > 0)");
    let [Prop::ForAll(bound, range, body), Prop::ForAll(_, unbounded, _)] = claim.prop.conjuncts()[..] else {
        panic!()
    };
    assert_eq!(*range, Range { low: Some(Expr::zero()), high: Some(Var(0).into()), low_open: true, high_open: false });
    assert_eq!(body.exprs(), [&(*bound).into(), &model.variable("K").unwrap().into()]);
    assert_eq!((unbounded.high.is_none(), unbounded.low_open), (true, false));
}

#[test]
fn scopes_and_witnesses() {
    let (_, claim) =
        claim("set s {K=1, a=3}\nclaim \"c\" at s {a=4} for r in (0, 1/2]: cycles expect refuted witness {r=0.25}");
    let scope = claim.scope.unwrap();
    assert_eq!(scope.changes, [(Var(3), Rat::ONE), (Var(4), Rat::from(4))]);
    let range = Range { low: Rat::ZERO, high: number::ratio(1, 2), low_open: true, high_open: false };
    assert_eq!(scope.running, Some((Var(2), range)));
    assert_eq!(claim.witness, Some(vec![(Var(2), number::ratio(1, 4))]));
    assert_eq!(claim.text, "at s {a=4} for r in (0, 1/2]: cycles");
}

#[test]
fn the_last_digit_sets_the_tolerance() {
    for (text, tolerance) in [("0.440", (1, 1000)), ("3", (1, 100)), ("-1.5e-3", (1, 10000)), ("2.5e2", (10, 1))] {
        let Prop::Near(_, quoted) = claim(&format!("claim \"c\" at {{}}: E.x ~ {text}")).1.prop else { panic!() };
        assert_eq!(quoted.tolerance, number::ratio(tolerance.0, tolerance.1), "{text}");
    }
}

#[test]
fn global_statements_take_regions() {
    let prop = |text: &str| claim(&format!("claim \"c\": {text}")).1.prop;
    let face = Box::new(Prop::sign(Var(1).into(), Signs::ZERO));
    assert_eq!(prop("globally_stable(P; y == 0)"), Prop::Global(Global::StableWithin(0, face.clone())));
    assert_eq!(prop("no_cycles(y == 0)"), Prop::Global(Global::NoCycles(Some(face.clone()))));
    assert_eq!(prop("invariant(y == 0)"), Prop::Global(Global::Invariant(Some(face))));
    assert_eq!(prop("lyapunov(E, x)"), Prop::Global(Global::Lyapunov(1, Var(0).into())));
    assert_eq!(prop("transversal(E, K)"), Prop::Local(Local::Transversal(Var(3)), 1));
}

#[test]
fn r0_has_three_spellings() {
    let (model, claim) = claim("claim \"c\": R0(P) == R0(P; y) and P.R0 > 0");
    for r0 in &claim.prop.exprs()[..3] {
        assert_eq!(r0.eval(|var| model.values.get(var).map_or(3.0, number::to_f64)), 6.0);
    }
}
