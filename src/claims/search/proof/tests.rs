use super::*;

#[test]
#[ignore]
fn probe() {
    let path = std::env::var("MODEL").unwrap();
    let only = std::env::var("ONLY").unwrap_or_default();
    let effort: f64 = std::env::var("EFFORT").map_or(1.0, |e| e.parse().unwrap());
    for path in path.split(' ') {
        let model = Model::parse(&std::fs::read_to_string(path).unwrap()).unwrap();
        let (mut n, mut ok, mut total) = (0, 0, 0u64);
        for claim in model.claims.iter().filter(|c| c.scope.is_none() && c.label.contains(&only)) {
            let global = claim.prop.any(&|p| matches!(p, crate::model::Prop::Global(_)));
            let vac = claim.expect == Some(crate::model::Expectation::Vacuous);
            let is_false = claim.expect == Some(crate::model::Expectation::Refuted);
            if is_false != std::env::var("FALSE").is_ok() || global && !vac {
                continue;
            }
            let (h, c) = claim.prop.as_implication();
            let statement = Statement {
                hypotheses: h.into_iter().cloned().collect(),
                conclusion: if vac { crate::model::Prop::FALSE } else { c.clone() },
                equilibria: claim.equilibria.clone(),
                defined: claim.defined.clone(),
                pinned: vec![],
            };
            let t = std::time::Instant::now();
            let (proof, used) =
                budget::limited(1 << 50, || (prove(&model, &statement, effort), (1u64 << 50) - budget::left()))
                    .unwrap();
            n += 1;
            ok += usize::from(proof.is_some());
            total += used;
            if proof.is_some() == is_false || used > 1_500_000 && !is_false {
                println!(
                    "{} {:>6}k {:>5}ms {}",
                    if proof.is_some() { "ok  " } else { "OPEN" },
                    used / 1000,
                    t.elapsed().as_millis(),
                    claim.label
                );
            }
            if let (Some(p), false) = (proof, only.is_empty()) {
                println!("== {}: {}", claim.label, p.method());
                for l in p.explain(&model) {
                    println!("{}{}", "  ".repeat(l.depth), l.text.replace('$', ""));
                }
            }
        }
        println!("## {path}: {ok}/{n}, work {}k", total / 1000);
    }
}
