//! Certificates written by hand, in pairs: one of a true claim, which is accepted, and one of a false claim that lacks
//! a hypothesis of the rule, which is not. Each kind of step and each reason for rejection must have its pair.

use super::{Case, Certificate, Elimination, InvalidStep, Minors, RootInterval, Statement, Step, check, translate};
use crate::algebra::{Expr, Frac, Poly, Signs, Var, budget};
use crate::model::Model;

/// In a step, `z` is the next variable that the checker will make, and `z1`, `z2` and `z3` are the last that it made.
const NAMES: &str = "par a, b, c, u, v, w, z, z1, z2, z3\nreal u, v, w, z, z1, z2, z3\nequilibrium E = (+)";

/// Reads the formulas of a step.
struct Reader<'a> {
    source: &'a str,
    model: &'a Model,
    next: Var,
}

impl Reader<'_> {
    fn expr(&self, text: &str) -> Expr {
        let with_probe = Model::parse(format!("{}\nprobe = {text}", self.source)).unwrap();
        let made = |var: Var| ["z", "z1", "z2", "z3"].iter().position(|name| self.model.variable(name) == Ok(var));
        let probe = with_probe.definitions.iter().find(|definition| definition.name == "probe").unwrap();
        probe.value.substitute(|var| Some(Var::at(self.next.index() - made(var)?).into()))
    }

    fn var(&self, name: &str) -> Var {
        self.expr(name).as_var().unwrap()
    }

    fn frac(&self, text: &str) -> Frac {
        self.expr(text).to_frac().unwrap()
    }

    /// It must not factor.
    fn poly(&self, text: &str) -> Poly {
        self.frac(text).factors()[0].0.clone()
    }
}

type Move = Box<dyn Fn(&Reader) -> Step>;

/// A claim about `x' = rate`, and the steps that matter in its certificate. Choices are taken apart around them.
struct Attempt {
    source: String,
    moves: Vec<Move>,
    damage: fn(&mut Certificate),
    work: u64,
}

fn about<const N: usize>(rate: &str, claim: &str, moves: [Move; N]) -> Attempt {
    let source = format!("{NAMES}\nx' = {rate}\nclaim \"it\": {claim}");
    Attempt { source, moves: moves.into(), damage: |_| (), work: u64::MAX }
}

fn claim<const N: usize>(claim: &str, moves: [Move; N]) -> Attempt {
    about("a - x", claim, moves)
}

impl Attempt {
    /// The checker's answer, and the steps that were written by hand.
    fn checked(&self) -> (Result<(), InvalidStep>, Vec<Step>) {
        let model = Model::parse(&self.source).unwrap_or_else(|errors| panic!("{}: {errors:?}", self.source));
        let (claim, mut written) = (&model.claims[0], Vec::new());
        let (hypotheses, conclusion) = claim.prop.as_implication();
        let statement = Statement {
            hypotheses: hypotheses.into_iter().cloned().collect(),
            conclusion: conclusion.clone(),
            equilibria: claim.equilibria.clone(),
            defined: claim.defined.clone(),
            pinned: Vec::new(),
        };
        let start = translate(&model, &statement).map(Case::start);
        let mut certificate = start.map(|case| self.certificate(&model, case, 0, &mut written)).unwrap_or_default();
        (self.damage)(&mut certificate);
        (budget::limited(self.work, || check(&model, &statement, certificate).map(drop)).unwrap(), written)
    }

    fn certificate(&self, model: &Model, case: Case, done: usize, written: &mut Vec<Step>) -> Certificate {
        let reader = Reader { source: &self.source, model, next: case.next_var() };
        let forced = case.choices().iter().position(|alternatives| alternatives.len() == 1);
        let (step, done) = match (self.moves.get(done).map(|make| make(&reader)), forced) {
            _ if case.is_contradictory() => return Certificate::default(),
            // Abstraction works on the choices, so it comes before they are taken apart.
            (Some(step @ Step::Abstract(_)), _) | (Some(step), None) => {
                written.push(step.clone());
                (step, done + 1)
            }
            (None, None) if case.choices().is_empty() => return Certificate::default(),
            (_, forced) => (Step::Choose(forced.unwrap_or(0)), done),
        };
        let cases = case.apply(&step).unwrap_or_default().into_iter();
        Certificate {
            steps: vec![step],
            branches: cases.map(|case| self.certificate(model, case, done, written)).collect(),
        }
    }

    /// Whether the program finds a counterexample, which shows that the claim is false indeed.
    fn is_refuted(&self) -> bool {
        crate::Model::parse(&self.source).unwrap().check().unwrap().of("it") == Some(crate::Verdict::Refuted)
    }
}

/// Gives the reason for rejecting the second, and the steps written for each.
#[track_caller]
fn rejection([sound, unsound]: [Attempt; 2]) -> (InvalidStep, [Vec<Step>; 2]) {
    let ((accepted, sound_steps), (rejected, unsound_steps)) = (sound.checked(), unsound.checked());
    assert_eq!(accepted, Ok(()), "{}", sound.source);
    let reason = rejected.expect_err(&unsound.source);
    // Beside a jump, or with the time, the program cannot show that there is no equilibrium.
    assert!(
        matches!(reason, InvalidStep::MayJump | InvalidStep::NotAutonomous) || unsound.is_refuted(),
        "{}",
        unsound.source
    );
    (reason, [sound_steps, unsound_steps])
}

/// A test for each variant of an enum. It does not compile unless every variant has one.
macro_rules! test_each {
    ($type:ty, $verify:ident; $($name:ident: $variant:pat => $pair:expr,)*) => {
        const _: fn(&$type) = |value| match value { $($variant => (),)* };
        $(#[test]
        fn $name() {
            $verify($pair, |value| matches!(value, $variant));
        })*
    };
}

#[track_caller]
fn uses_step(pair: [Attempt; 2], is_wanted: fn(&Step) -> bool) {
    assert!(rejection(pair).1.iter().all(|steps| steps.iter().any(is_wanted)));
}

#[track_caller]
fn gives_reason(pair: [Attempt; 2], is_wanted: fn(&InvalidStep) -> bool) {
    let (reason, _) = rejection(pair);
    assert!(is_wanted(&reason), "{reason:?}");
}

type Text = &'static str;

fn choose(index: usize) -> Move {
    Box::new(move |_| Step::Choose(index))
}

fn split(value: Text) -> Move {
    Box::new(|read| Step::Split(read.frac(value), Signs::POSITIVE))
}

fn evidently_positive(value: Text) -> Move {
    Box::new(|read| Step::Lemma { value: read.frac(value), signs: Signs::POSITIVE, proof: Certificate::default() })
}

fn abstracting(expr: Text) -> Move {
    Box::new(|read| Step::Abstract(vec![read.expr(expr)]))
}

fn solve(equation: Text, var: Text) -> Move {
    Box::new(|read| Step::Solve { equation: read.poly(equation), var: read.var(var) })
}

fn change(value: Text, var: Text) -> Move {
    Box::new(|read| Step::Change { value: read.frac(value), var: read.var(var) })
}

fn sum(total: Text, terms: [Text; 2]) -> Move {
    Box::new(move |read| Step::Sum { total: read.frac(total), terms: terms.map(|term| read.frac(term)).into() })
}

fn means(terms: &'static [Text], weight: u32, geometric: Text) -> Move {
    Box::new(move |read| Step::Means {
        terms: terms.iter().map(|term| (read.frac(term), weight)).collect(),
        geometric: read.frac(geometric),
    })
}

fn exponential() -> Move {
    Box::new(|_| Step::Exponential(vec![1]))
}

fn forget(value: Text) -> Move {
    Box::new(|read| Step::Forget(Frac::unsplit(&read.poly(value))))
}

fn count(set: usize, members: u32) -> Move {
    Box::new(move |_| Step::Count { set, members })
}

fn trying(points: &'static [&[Text]]) -> Move {
    Box::new(|read| {
        let point = |point: &&[Text]| point.iter().map(|coordinate| read.expr(coordinate)).collect();
        Step::Try { set: 0, points: points.iter().map(point).collect() }
    })
}

fn root(polynomial: Text, low: Text, high: Option<Text>) -> Move {
    Box::new(move |read| Step::Root {
        polynomial: read.poly(polynomial),
        low: Some(read.frac(low)),
        high: high.map(|high| read.frac(high)),
    })
}

fn three_roots(cubic: Text) -> Move {
    Box::new(|read| Step::Roots { polynomial: read.poly(cubic), interval: above(read.frac("0")) })
}

fn above(low: Frac) -> RootInterval {
    RootInterval { low: Some(low), high: None, minors: Minors::Both }
}

/// That there is one root at most, by counting those above an end.
fn by_sturm(rate: Text, low: Text, hypothesis: &str) -> Attempt {
    let bound: Move = Box::new(move |read| {
        let (remaining, within) = (Some((read.frac(rate), read.var("z"))), Some(above(read.frac(low))));
        Step::Bound { set: 0, by: Elimination { solving: Vec::new(), remaining, within } }
    });
    about(&rate.replace('z', "x"), &format!("{hypothesis} => count(E) <= 1"), [bound])
}

/// By solving the member's equation for a variable.
fn bound_by_solving(equation: Text, var: Text) -> Move {
    Box::new(|read| {
        let solving = vec![(read.poly(equation), read.var(var))];
        Step::Bound { set: 0, by: Elimination { solving, remaining: None, within: None } }
    })
}

/// By Descartes' rule; or, without a polynomial, by nothing at all.
fn bound_by_signs(polynomial: Option<Text>) -> Move {
    Box::new(move |read| {
        let remaining = polynomial.map(|polynomial| (read.frac(polynomial), read.var("z")));
        Step::Bound { set: 0, by: Elimination { solving: Vec::new(), remaining, within: None } }
    })
}

/// That the rate, written in `z`, has a zero between 0 and `2*a`.
fn by_crossing(rate: Text) -> Attempt {
    let crossing: Move =
        Box::new(|read| Step::Crossing { function: read.expr(rate), low: Expr::zero(), high: read.expr("2*a") });
    about(&rate.replace('z', "x"), "exists(E)", [crossing, trying(&[&["z1"]])])
}

/// That the rate, written in `z`, has a positive root.
fn by_root(rate: Text) -> Attempt {
    about(&rate.replace('z', "x"), "exists(E)", [root(rate, "0", None), trying(&[&["z1"]])])
}

fn by_three_roots(rate: Text, hypothesis: &str) -> Attempt {
    let moves = [three_roots(rate), trying(&[&["z1"], &["z2"], &["z3"]])];
    about(&rate.replace('z', "x"), &format!("{hypothesis} => count(E) >= 3"), moves)
}

fn by_descartes(rate: Text, hypothesis: &str) -> Attempt {
    about(&rate.replace('z', "x"), &format!("{hypothesis} => count(E) <= 1"), [bound_by_signs(Some(rate))])
}

const CUBIC: Text = "z^3 - a*z^2 + b*z - c";
const HAS_THREE_ROOTS: Text = "18*a*b*c - 4*a^3*c + a^2*b^2 - 4*b^3 - 27*c^2 > 0";
const TWO_ROOTS: Text = "a*x - x^2 - b";
const TRUE_EVERYWHERE: Text = "forall(s in (0, 1): s + a > 0)";
const FALSE_SOMEWHERE: Text = "forall(s in (0, 1): s > a)";
const SAME_SIGNS: Text = "u*v > 0 => u^2 + u*v + v^2 > 0";
/// It holds where `u` is positive.
const ONLY_ONE_WAY: Text = "u*v > 0 => u + v > 0";
const ROTATION: &[Text] = &["a/b", "b/c", "c/a"];

fn at_most_one() -> Attempt {
    claim("count(E) <= 1", [bound_by_solving("a - z", "z")])
}

fn arithmetic_above_geometric() -> Attempt {
    claim("a/b + b/c + c/a >= 3", [means(ROTATION, 1, "1")])
}

fn by_sum(hypothesis: &str) -> Attempt {
    claim(&format!("{hypothesis} => u + a > v"), [sum("u + a - v", ["u - v", "a"])])
}

/// The first part of a certificate that has several branches.
fn fork(certificate: &mut Certificate) -> &mut Certificate {
    if certificate.branches.len() > 1 { certificate } else { fork(&mut certificate.branches[0]) }
}

test_each! { Step, uses_step;
    a_choice_needs_every_alternative: Step::Choose(_) => [
        claim("(u > 0 and v > 0) or (u < 0 and v < 0) => u*v > 0", [choose(0)]),
        claim("(u > 0 and v > 0) or u < 0 => u*v > 0", [choose(0)]),
    ],
    a_split_needs_both_sides: Step::Split(..) => [claim(SAME_SIGNS, [split("u")]), claim(ONLY_ONE_WAY, [split("u")])],
    a_lemma_needs_its_own_proof: Step::Lemma { .. } => [
        claim("u^3 + u > a => u^5 + u + a > 0", [evidently_positive("u")]),
        claim("u^3 + u > -a => u^5 + u + a > 0", [evidently_positive("u")]),
    ],
    an_abstraction_keeps_only_known_signs: Step::Abstract(_) => [
        claim("(u - v)^2 + a > 0", [abstracting("u - v")]),
        claim("(u - v)^3 + a > 0", [abstracting("u - v")]),
    ],
    solving_keeps_the_facts_about_the_variable: Step::Solve { .. } => [
        claim("u == v + a => u > v", [solve("u - v - a", "u")]),
        claim("u == v + w => u > v", [solve("u - v - w", "u")]),
    ],
    a_new_name_has_only_the_signs_of_its_value: Step::Change { .. } => [
        claim("u > v => u + a > v", [change("u - v", "u")]),
        claim("u != v => u + a > v", [change("u - v", "u")]),
    ],
    a_sum_needs_the_sign_of_every_term: Step::Sum { .. } => [by_sum("u > v"), by_sum("u != v")],
    the_means_may_be_equal: Step::Means { .. } => [
        arithmetic_above_geometric(),
        claim("a/b + b/c + c/a > 3", [means(ROTATION, 1, "1")]),
    ],
    an_exponential_touches_its_tangent: Step::Exponential(_) => [
        claim("exp(u) >= 1 + u", [exponential()]),
        claim("exp(u) > 1 + u", [exponential()]),
    ],
    forgetting_the_goal_does_not_reach_it: Step::Forget(_) => [
        claim("u > v and w > v => u + a > v", [forget("w - v"), sum("u + a - v", ["u - v", "a"])]),
        claim("w > v => u + a > v", [forget("u + a - v"), sum("u + a - v", ["u - v", "a"])]),
    ],
    a_member_must_be_impossible: Step::Count { .. } => [
        claim(TRUE_EVERYWHERE, [count(0, 1)]),
        claim(FALSE_SOMEWHERE, [count(0, 1)]),
    ],
    points_tried_must_differ: Step::Try { .. } => [
        about("(a - x)*(2*a - x)", "count(E) >= 2", [trying(&[&["a"], &["2*a"]])]),
        about("(a - x)*(b - x)", "count(E) >= 2", [trying(&[&["a"], &["b"]])]),
    ],
    a_root_lies_only_between_its_ends: Step::Root { .. } => [
        by_root("a - z - z^3"),
        about("x + x^3 + a", "exists(E)", [root("z + z^3 + a", "-a", None), trying(&[&["z1"]])]),
    ],
    a_pole_is_no_crossing: Step::Crossing { .. } => [by_crossing("a - z"), by_crossing("1/(a - z)")],
    three_roots_may_coincide: Step::Roots { .. } => [
        by_three_roots(CUBIC, HAS_THREE_ROOTS),
        by_three_roots(CUBIC, &HAS_THREE_ROOTS.replace('>', ">=")),
    ],
    a_bound_counts_every_change_of_sign: Step::Bound { .. } => [
        by_descartes("b - a*z - z^2", "a > 0"),
        by_descartes("a*z - z^2 - b", "a > 0"),
    ],
}

test_each! { InvalidStep, gives_reason;
    degree_out_of_range: InvalidStep::DegreeOutOfRange => [
        by_sturm("z^6 + a*z - b", "0", "a > 0"),
        by_sturm("z^7 - a*z + b", "0", "a > 0"),
    ],
    root_may_lie_outside: InvalidStep::RootMayLieOutside => [
        by_sturm("z^2 - a*z + b", "0", "a^2 <= 4*b"),
        by_sturm("z^2 - a*z + b", "a", "a > 0"),
    ],
    divisor_may_vanish: InvalidStep::DivisorMayVanish => [
        claim(SAME_SIGNS, [split("1/u")]),
        claim("u != 0", [split("1/u")]),
    ],
    ends_may_be_out_of_order: InvalidStep::EndsMayBeOutOfOrder => ["u > a", "u != a"].map(|hypothesis| {
        let moves = [root("2*z - a - u", "a", Some("u")), trying(&[&["z1"]])];
        about("2*x - a - u", &format!("{hypothesis} => exists(E)"), moves)
    }),
    false_identity: InvalidStep::FalseIdentity => [
        by_sum("u > v"),
        claim("u > v => u - a > v", [sum("u - a - v", ["u - v", "a"])]),
    ],
    leading_coefficient_may_vanish: InvalidStep::LeadingCoefficientMayVanish => [
        by_three_roots(CUBIC, HAS_THREE_ROOTS),
        by_three_roots("u*z^3 - a*z^2 + b*z - c", "18*u*a*b*c - 4*a^3*c + a^2*b^2 - 4*u*b^3 - 27*u^2*c^2 > 0"),
    ],
    may_jump: InvalidStep::MayJump => [by_crossing("a - z"), by_crossing("1 - 2*heav(z - a)")],
    may_vanish_identically: InvalidStep::MayVanishIdentically => [
        by_descartes("u*z - v", "u != 0"),
        by_descartes("u*z - v", "u >= 0"),
    ],
    member_not_fixed: InvalidStep::MemberNotFixed => [
        at_most_one(),
        about(TWO_ROOTS, "count(E) <= 1", [bound_by_signs(None)]),
    ],
    members_out_of_range: InvalidStep::MembersOutOfRange => [
        claim(TRUE_EVERYWHERE, [count(0, 1)]),
        claim(FALSE_SOMEWHERE, [count(0, 0)]),
    ],
    missing_branch: InvalidStep::MissingBranch => [
        claim(SAME_SIGNS, [split("u")]),
        Attempt { damage: |certificate| _ = fork(certificate).branches.pop(), ..claim(ONLY_ONE_WAY, [split("u")]) },
    ],
    nested_quantifiers: InvalidStep::NestedQuantifiers => ["s + a > 0", "s > r"].map(|body| {
        claim(&format!("forall(r in (0, 1): forall(s in (0, 1): {body}))"), [count(2, 1), count(0, 1)])
    }),
    no_change_of_sign: InvalidStep::NoChangeOfSign => [by_root("a - z - z^3"), by_root("a + z + z^3")],
    no_such_choice: InvalidStep::NoSuchChoice => [
        claim("u > 0 or u < 0 => u^2 > 0", [choose(0)]),
        claim("u^2 > 0", [choose(0)]),
    ],
    no_such_set: InvalidStep::NoSuchSet => [claim(TRUE_EVERYWHERE, [count(0, 1)]), claim(FALSE_SOMEWHERE, [count(1, 1)])],
    not_autonomous: InvalidStep::NotAutonomous => [
        about("a - x", "exists(E)", [trying(&[&["a"]])]),
        about("exp(t) - x", "exists(E)", [trying(&[&["exp(t)"]])]),
    ],
    not_linear: InvalidStep::NotLinear => [
        claim("u + v^2 == a => u <= a", [solve("u + v^2 - a", "u")]),
        claim("u + u^2 == a => u > 0", [solve("u + u^2 - a", "u")]),
    ],
    not_rational: InvalidStep::NotRational => [
        claim("(u - v)^2 + a > 0", [abstracting("u - v")]),
        claim("ln(b) + a > 0", [abstracting("ln(b)")]),
    ],
    not_the_members_variable: InvalidStep::NotTheMembersVariable => [
        at_most_one(),
        about(TWO_ROOTS, "count(E) <= 1", [bound_by_solving("a*z - z^2 - b", "b")]),
    ],
    open_case: InvalidStep::OpenCase => [claim("u^2 >= 0", []), claim("u^2 > 0", [])],
    quantified_atom: InvalidStep::QuantifiedAtom => [
        claim("globally_stable(E) => globally_stable(E)", []),
        claim("some(E: globally_stable(E) and a < 0)", []),
    ],
    slope_may_vanish: InvalidStep::SlopeMayVanish => [
        claim("u*v == a => v*a*u > 0", [solve("u*v - a", "v")]),
        claim("u*v == w => u^2 + w^2 > 0", [solve("u*v - w", "v")]),
    ],
    step_after_split: InvalidStep::StepAfterSplit => [
        claim(SAME_SIGNS, [split("u")]),
        Attempt {
            damage: |certificate| {
                let fork = fork(certificate);
                fork.steps.push(Step::Exponential(Vec::new()));
                fork.branches.clear();
            },
            ..claim(ONLY_ONE_WAY, [split("u")])
        },
    ],
    term_may_be_negative: InvalidStep::TermMayBeNegative => ["u > 0", "u != 0"].map(|hypothesis| {
        claim(&format!("{hypothesis} => u + 1/u >= 2"), [means(&["u", "1/u"], 1, "1")])
    }),
    too_much_work: InvalidStep::TooMuchWork => [by_sum("u > v"), Attempt { work: 1, ..by_sum("u != v") }],
    unknown_equation: InvalidStep::UnknownEquation => ["==", "<="].map(|relation| {
        claim(&format!("u {relation} v + a => u > v"), [solve("u - v - a", "u")])
    }),
    unknown_variable: InvalidStep::UnknownVariable => [claim(SAME_SIGNS, [split("u")]), claim(ONLY_ONE_WAY, [split("z")])],
    variable_not_used: InvalidStep::VariableNotUsed => [
        claim("u > v => u + a > v", [change("u - v", "u")]),
        claim("u > v => w + a > v", [change("u - v", "w")]),
    ],
    weight_out_of_range: InvalidStep::WeightOutOfRange => [
        arithmetic_above_geometric(),
        claim("a/b + b/c + c/a >= 6", [means(ROTATION, 0, "2")]),
    ],
    wrong_dimension: InvalidStep::WrongDimension => [
        about("(a - x)*(2*a - x)", "count(E) >= 2", [trying(&[&["a"], &["2*a"]])]),
        claim("count(E) >= 2", [trying(&[&["a", "0"], &["a", "1"]])]),
    ],
    wrong_geometric_mean: InvalidStep::WrongGeometricMean => [
        arithmetic_above_geometric(),
        claim("a/b + b/c + c/a >= 6", [means(ROTATION, 1, "2")]),
    ],
}

/// Products of known factors, with repeats, so that every minor is sometimes zero.
#[test]
fn known_signs_count_the_roots_exactly_and_unknown_ones_allow_the_count() {
    let (mut rng, z, case) = (fastrand::Rng::with_seed(15), Var(0), Case::default());
    for _ in 0..600 {
        let roots: Vec<i32> = (0..rng.u32(..5)).map(|_| rng.i32(-3..=3)).collect();
        let mut polynomial: Poly = roots.iter().map(|&root| Poly::var(z) - Poly::constant(root)).product();
        for _ in 0..(6 - roots.len() as u32) / 2 * u32::from(roots.is_empty() || rng.bool()) {
            let shifted = Poly::var(z) - Poly::constant(rng.i32(-1..=1));
            polynomial = polynomial * (&shifted * &shifted + Poly::constant(rng.i32(1..=2)));
        }
        let (low, high) = (rng.bool().then(|| rng.i32(-3..=0)), rng.bool().then(|| rng.i32(1..=3)));
        let inside = |root: &i32| low.is_none_or(|low| low < *root) && high.is_none_or(|high| *root < high);
        let count = (-3..=3).filter(|root| roots.contains(root) && inside(root)).count();
        let interval = RootInterval { low: low.map(Frac::number), high: high.map(Frac::number), minors: Minors::Both };
        let tests = case.root_tests(&polynomial, z, &interval).unwrap();
        assert_eq!(Vec::from_iter(tests.counts(&|value| case.signs(value)).unwrap()), [count], "{polynomial:?}");
        let hidden: Vec<&Frac> =
            tests.real.iter().chain(&tests.balance).chain(&tests.coefficients).filter(|_| rng.bool()).collect();
        let vague = |value: &Frac| {
            if hidden.contains(&value) && *value != tests.coefficients[0] { Signs::ANY } else { case.signs(value) }
        };
        assert!(tests.counts(&vague).unwrap().contains(&count), "{polynomial:?}");
    }
}
