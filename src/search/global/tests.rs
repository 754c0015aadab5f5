use super::{Behaviour, decide_at, prove, simulate};
use crate::algebra::{Expr, Var};
use crate::checker::proof::Statement;
use crate::checker::theorems::{ClosedCase, Theorem};
use crate::checker::verdict::Question;
use crate::model::{Global, Model, Prop};
use crate::report::claims::fact_steps;
use crate::study::Study;
use crate::study::global::{GlobalAnalysis, analyse};
use std::path::{Path, PathBuf};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/theorems")
}

fn load(name: &str) -> Model {
    Model::parse(std::fs::read_to_string(folder().join(name).with_extension("ode")).unwrap()).unwrap()
}

fn only_claim(text: &str) -> (Model, Statement) {
    let model = Model::parse(text).unwrap();
    let statement = Question::of(&model, &model.claims[0]).statement().clone();
    (model, statement)
}

fn atom(statement: &Statement) -> &Global {
    let Prop::Global(atom) = &statement.conclusion else { panic!("not a global atom") };
    atom
}

fn analysed(name: &str) -> GlobalAnalysis {
    let model = load(name);
    analyse(&model, &model.values, &Study::in_symbols(&model).symbolic)
}

fn texts(formulas: &[crate::formula::Formula]) -> Vec<String> {
    formulas.iter().map(ToString::to_string).collect()
}

/// A claim in those files is false exactly when it has an `expect`.
#[test]
fn true_claims_are_proved_and_false_ones_are_not() {
    let (mut misses, mut tried) = (Vec::new(), 0);
    for entry in std::fs::read_dir(folder()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let model = load(&name);
        for claim in &model.claims {
            tried += 1;
            if prove(&model, Question::of(&model, claim).statement(), 1.0).is_some() != claim.expect.is_none() {
                misses.push(format!("{name}: {}", claim.label));
            }
        }
    }
    assert!(tried > 70);
    assert_eq!(misses, Vec::<String>::new());
}

#[test]
fn a_proof_names_its_theorems() {
    let model = load("seir");
    let claim = model.claims.iter().find(|claim| claim.label == "settles").unwrap();
    let argument = prove(&model, Question::of(&model, claim).statement(), 1.0).unwrap();
    let [ClosedCase::Fact(fact)] = argument.cases() else { panic!("{argument:?}") };
    let text: String = fact_steps(fact).iter().map(|step| step.plain()).collect();
    assert_eq!(fact.method(), Theorem::Lyapunov);
    assert!(["Nagumo", "Comparison", "LaSalle"].iter().all(|theorem| text.contains(theorem)), "{text}");
}

fn disproving_theorem(behaviour: &Behaviour) -> Option<Theorem> {
    let Behaviour::Fails { disproof: Some(argument), .. } = behaviour else { return None };
    if let [ClosedCase::Fact(fact)] = argument.cases() { Some(fact.method()) } else { None }
}

#[test]
fn simulation_finds_a_cycle_around_a_stable_equilibrium() {
    let (model, statement) = only_claim(
        "real x, y\ng = -(x^2 + y^2 - 1)*(x^2 + y^2 - 4)/10\nx' = x*g - y\ny' = y*g + x\nequilibrium E = (0, 0)\n\
         claim \"c\": globally_stable(E)",
    );
    let behaviour = decide_at(&model, &model.values, atom(&statement), Some(&[0.0, 0.0]));
    assert!(
        matches!(behaviour, Behaviour::Fails { disproof: None, solution: Some(found) } if matches!(found.ending.fate, crate::numeric::Fate::Cycle { .. }))
    );
}

#[test]
fn a_solution_that_leaves_the_domain_is_blamed_on_the_model() {
    let model = load("runaway");
    let behaviour = decide_at(&model, &model.values, &Global::Bounded, None);
    assert_eq!(disproving_theorem(&behaviour), Some(Theorem::Runaway));
}

#[test]
fn simulation_alone_only_supports() {
    let model = load("sir");
    let behaviour = simulate(&model, &model.values, &Global::Persistent, None);
    assert!(matches!(behaviour, Behaviour::Unrefuted { starts: 10.. }));
}

#[test]
fn a_solution_that_sinks_into_a_singular_point_is_explained_by_a_theorem() {
    let model = load("ratio-dependent");
    let greedy = model.values.with(&[(model.parameters().find(|&var| model.name(var) == "c").unwrap(), 2.into())]);
    let behaviour = simulate(&model, &greedy, &Global::Persistent, None);
    assert_eq!(disproving_theorem(&behaviour), Some(Theorem::Wedge));
    assert!(!matches!(simulate(&model, &model.values, &Global::Persistent, None), Behaviour::Fails { .. }));
}

#[test]
fn the_analysis_gives_the_epidemic_threshold() {
    let found = analysed("sir");
    assert!(found.invariant == Some(true) && found.bounded);
    assert!(
        found.bounds.iter().any(|bound| bound.of.to_string() == "S + I + R"
            && bound.bound.to_string() == "Lambda/mu"
            && bound.attained)
    );
    let endemic = found.stability.iter().find(|found| found.equilibrium == "endemic").unwrap();
    assert!(endemic.function.is_some() && endemic.theorem.conditions.is_empty());
    assert!((found.invasions[0].values[0] - 0.38).abs() < 1e-12);
    assert_eq!(texts(&found.persistence.unwrap().conditions), ["R0 > 1"]);
}

#[test]
fn the_analysis_accounts_for_every_state_that_it_bounds() {
    let found = analysed("holling-tanner");
    assert_eq!(found.totals.iter().map(|comparison| comparison.total.to_string()).collect::<Vec<_>>(), ["u"]);
    assert_eq!(found.bounded_in_turn, ["v"]);
}

#[test]
fn the_analysis_offers_a_region_where_the_domain_is_not_invariant() {
    let found = analysed("runaway");
    assert!(found.invariant == Some(false) && found.runaway && !found.bounded);
    let region = found.region.unwrap();
    assert_eq!(region.statement.to_string(), "invariant(y <= 1 and x <= d/a)");
    assert_eq!((texts(&region.conditions), region.met), (vec!["4*d >= 1".to_string()], Some(true)));
}

fn simulated(text: &str) -> Behaviour {
    let (model, statement) = only_claim(text);
    simulate(&model, &model.values, atom(&statement), None)
}

#[test]
fn a_repelling_cycle_is_found_backwards_in_any_units() {
    for radius in ["1", "1e-12", "1e12"] {
        let text = format!(
            "par r={radius}\nreal x, y\ng = (x^2 + y^2)/r^2 - 1\nx' = -y + x*g\ny' = x + y*g\nclaim \"c\": no_cycles"
        );
        let Behaviour::Fails { solution: Some(solution), .. } = simulated(&text) else { panic!("at {radius}") };
        assert!(solution.is_backwards && solution.ending.fate.outcome() == "cycle");
    }
}

#[test]
fn simulation_refutes_nothing_that_it_cannot_see() {
    for text in [
        "real x, y\nx' = y\ny' = -x - y^5\ninit x=0.001, y=0\nclaim \"c\": no_cycles",
        "x' = 0.2*x - 0.003*x^1.005\nclaim \"c\": bounded",
    ] {
        assert!(!matches!(simulated(text), Behaviour::Fails { .. }), "{text}");
    }
}

#[test]
fn a_continuum_does_not_bear_persistence_out() {
    let persistence = |equations: &str| simulated(&format!("{equations}\nclaim \"c\": persistent"));
    assert!(matches!(
        persistence("x' = x*(1 - x - y)\ny' = y*(1 - x - y)"),
        Behaviour::Unknown | Behaviour::Fails { .. }
    ));
    assert!(matches!(persistence("x' = x*(1 - y)\ny' = y*(x - 1)"), Behaviour::Unknown | Behaviour::Fails { .. }));
    assert!(matches!(persistence("x' = x*y*(1 - x)\ny' = y*(2*x - 1 - y)"), Behaviour::Fails { .. }));
}

#[test]
fn each_hypothesis_on_a_total_that_never_grows_is_needed() {
    use crate::checker::theorems::failure::non_increasing_total;
    use crate::checker::theorems::region::Region;
    use crate::checker::theorems::{InvariantRegion, Premises};
    use crate::search::proof;
    type Weights = Vec<(Var, Expr)>;
    let is_disproved = |equations: &str, weights: &dyn Fn(&[Expr; 2]) -> Weights, region: Region| {
        let (model, statement) = only_claim(&format!("{equations}\nclaim \"c\": not persistent"));
        let weights = weights(&[0, 1].map(|state| Expr::var(Var::at(state))));
        let premises = Premises::new(&model, &statement, &|model, asked| proof::prove(model, asked, 1.0)).unwrap();
        InvariantRegion::establish(&premises, &region, &[])
            .and_then(|flow| non_increasing_total(&flow, &weights))
            .is_some()
    };
    let (x, y, whole) = (Var::at(0), Var::at(1), Region::default);
    let both = |_: &[Expr; 2]| vec![(x, Expr::one()), (y, Expr::one())];
    assert!(is_disproved("x' = y - x\ny' = x - y", &both, whole()));
    // Each of these models persists.
    let logistic = "x' = x*(1 - x)\ny' = y*(1 - y)";
    assert!(!is_disproved(logistic, &both, whole()));
    assert!(!is_disproved(logistic, &|_| Vec::new(), whole()));
    assert!(!is_disproved(logistic, &|_| vec![(x, Expr::zero())], whole()));
    assert!(!is_disproved(logistic, &|_| vec![(x, Expr::one())], Region::face(vec![x])));
    assert!(!is_disproved("x' = 1\ny' = 1", &|_| vec![(x, Expr::one()), (y, Expr::number(-1))], whole()));
    assert!(!is_disproved(
        "x' = x\ny' = 1",
        &|[_, clock]| vec![(x, (-clock).apply(crate::algebra::Function::Exp))],
        whole()
    ));
    assert!(!is_disproved("real x\nx' = 0*x\ny' = 1 - y", &|_| vec![(x, Expr::one())], whole()));
}

/// Whether a theorem, given data that no search would offer, proves the one claim.
fn is_proved_by(
    text: &str,
    theorem: impl for<'a> Fn(&'a super::Premises<'a>, &Global, [Expr; 3]) -> Option<super::GlobalFact>,
) -> bool {
    let (model, statement) = only_claim(text);
    let prover = |model: &Model, statement: &Statement| crate::search::proof::prove(model, statement, 0.2);
    let states = || [0, 1, 2].map(|state| Expr::var(Var::at(state)));
    let tactics = super::Tactics {
        quick_algebra: &|_, _| None,
        theorems: &|premises, atom, _| {
            if let Prop::Global(atom) = atom { theorem(premises, atom, states()) } else { None }
        },
        obligations: &prover,
        algebra: &|_, _| None,
    };
    super::argue(&model, &statement, &tactics).is_some()
}

#[test]
fn each_hypothesis_on_an_escape_is_needed() {
    use crate::checker::theorems::{InvariantRegion, escape};
    type Data = fn(&Expr) -> (Option<Expr>, Expr, i32);
    let escapes = |rate: &str, data: Data| {
        is_proved_by(&format!("x' = {rate}\nclaim \"c\": not bounded"), |premises, atom, [x, ..]| {
            let (wall, measure, start) = data(&x);
            let walls = Vec::from_iter(wall.map(|wall| (wall, crate::algebra::Signs::NON_NEGATIVE)));
            let flow = InvariantRegion::establish(premises, &super::Region { zero: Vec::new(), walls }, &[])?;
            escape(&flow, atom, &measure, &[Expr::number(start)])
        })
    };
    assert!(escapes("x*(x - 1)", |x| (Some(x - Expr::number(2)), x.clone(), 3)));
    // In each of these, solutions are bounded.
    assert!(!escapes("0*x", |x| (None, x.clone(), 1)));
    assert!(!escapes("-x", |x| (None, -x - Expr::one(), 1)));
    assert!(!escapes("1 - x", |x| (None, -x - Expr::one(), -2)));
    assert!(!escapes("1 - x", |x| (Some(x - Expr::one()), Expr::one() - x, 2)));
    assert!(!escapes("x*(1 - x)", |x| (Some(-x), x.clone(), 1)));
    assert!(!escapes("-x", |x| (None, Expr::one() / x, 1)));
}

#[test]
fn each_hypothesis_on_squares_and_powers_in_a_total_is_needed() {
    use crate::checker::theorems::{ContinuousFlow, Share, StatePower, WeightedTotal, YoungBound};
    let is_bounded = |equation: &str, change: &dyn Fn(&mut WeightedTotal, &Model, &Expr)| {
        is_proved_by(&format!("{equation}\nclaim \"c\": bounded"), |premises, _, [x, ..]| {
            let share = Share { state: Var::at(0), weight: Expr::one(), decay: Expr::one(), centre: None };
            let (supply, room) = (Expr::zero(), Expr::zero());
            let mut total = WeightedTotal { shares: vec![share], supply, beyond: None, room, powers: Vec::new() };
            change(&mut total, premises.model(), &x);
            let mut flow = ContinuousFlow::establish(premises, &[])?;
            flow.bound(&total)?;
            flow.boundedness()
        })
    };
    let by_line = |equation: &str, is_convex: bool, weight: i32| {
        is_bounded(equation, &|total, model, _| {
            let power = StatePower::all_in(model, &model.rates).remove(0);
            let (slope, weight) = (Expr::number(2), Expr::number(weight));
            let bound = YoungBound { power: power.value.clone(), times_base: false, slope, is_convex, weight };
            (total.supply, total.powers) = (&bound.weight * bound.offset(&power), vec![bound]);
        })
    };
    assert!(by_line("x' = x - x^1.5", true, 1));
    assert!(by_line("x' = sqrt(x) - 3*x", false, 1));
    assert!(is_bounded("real x\nx' = -x", &|total, _, _| total.shares[0].centre = Some(Expr::zero())));
    // In each of these, some solution is unbounded.
    assert!(!by_line("x' = x - sqrt(x)", true, 1));
    assert!(!by_line("x' = x^1.5 - 3*x", false, 1));
    assert!(!by_line("x' = x^1.5 - 3*x", true, -1));
    assert!(!is_bounded("real x\nx' = -x - 1 - x^2", &|_, _, _| {}));
    assert!(!is_bounded("real x\nx' = x", &|total, _, x| total.shares[0].centre = Some(x.clone())));
}

#[test]
fn each_hypothesis_on_a_product_is_needed() {
    let persists = |equations: &str, weights: fn([Expr; 3]) -> [Expr; 3]| {
        is_proved_by(&format!("{equations}\nclaim \"c\": persistent"), |premises, _, states| {
            let oracle = super::ObligationProver::new(0.2);
            let search = super::TheoremSearch::new(premises, &oracle);
            let flow = search.flow(&super::Region::default())?;
            let (bounded, _) = search.bounded(&flow)?;
            let mut persistent = crate::checker::theorems::PersistentGroups::new(&bounded)?;
            persistent.add_product(&Vec::from_iter((0..3).map(Var::at).zip(weights(states))), &search)?;
            persistent.fact()
        })
    };
    let third = |rate: &str| format!("x' = x*(1 - x)\ny' = y*(1 - y)\nz' = {rate}");
    let ones = |_| [1, 1, 1].map(Expr::number);
    assert!(persists(&third("z*(1 - z)"), ones));
    // None of these persists.
    assert!(!persists(&third("-z"), ones));
    assert!(!persists(&third("-z"), |_| [1, 1, -1].map(Expr::number)));
    assert!(!persists(&third("0*z"), ones));
    assert!(!persists(&third("-z^2"), ones));
}
