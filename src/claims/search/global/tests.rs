//! Each file in `tests/theorems` holds true claims, which must be proved, and false ones, which must not be.

use super::prove;
use crate::algebra::Expr;
use crate::algebra::Signs;
use crate::claims::checker::proof::Statement;
use crate::model::{Claim, Model, Prop};
use std::path::Path;

fn statement(model: &Model, claim: &Claim) -> Statement {
    let (hypotheses, conclusion) = claim.prop.as_implication();
    let mut hypotheses: Vec<Prop> = hypotheses.into_iter().cloned().collect();
    let mut pinned = Vec::new();
    if let Some(scope) = &claim.scope {
        let values = model.values.with(&scope.changes);
        pinned.extend(model.parameters().filter_map(|var| Some((var, values.get(var)?.clone()))));
        if let Some((running, range)) = &scope.running {
            pinned.retain(|(var, _)| var != running);
            let ends = [(&range.low, Signs::NON_NEGATIVE), (&range.high, Signs::NON_POSITIVE)];
            hypotheses
                .extend(ends.map(|(end, signs)| Prop::Compare((*running).into(), signs, Expr::number(end.clone()))));
        }
    }
    let (equilibria, defined) = (claim.equilibria.clone(), claim.defined.clone());
    Statement { hypotheses, conclusion: conclusion.clone(), equilibria, defined, pinned }
}

/// The claims about all solutions that are proved though false, or not proved though true.
fn misses(path: &Path) -> Vec<String> {
    let model = Model::parse(&std::fs::read_to_string(path).unwrap()).unwrap();
    let mut misses = Vec::new();
    for claim in model.claims.iter().filter(|claim| claim.prop.any(&|part| matches!(part, Prop::Global(_)))) {
        if std::env::var("ONLY").is_ok_and(|only| !claim.label.contains(&only)) {
            continue;
        }
        let started = std::time::Instant::now();
        let argument = prove(&model, &statement(&model, claim), 1.0);
        let right = argument.is_some() == claim.expect.is_none();
        eprintln!(
            "{} {:>5}ms {:?} {} {}",
            if right { "good" } else { "MISS" },
            started.elapsed().as_millis(),
            path.file_stem().unwrap(),
            claim.label,
            argument.is_some()
        );
        if std::env::var_os("STEPS").is_some() {
            argument.iter().flat_map(|argument| &argument.steps).for_each(|step| eprintln!("      {}", step.text));
        }
        if !right {
            misses.push(format!("{}: {}", path.display(), claim.label));
        }
    }
    misses
}

#[test]
fn true_claims_are_proved_and_false_ones_are_not() {
    let folder =
        std::env::var("FOLDER").map_or(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/theorems"), Into::into);
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        path.extension().is_some_and(|e| e == "ode")
            && std::env::var("FILE").map_or(true, |file| path.to_string_lossy().contains(&file))
    });
    paths.sort();
    assert_eq!(paths.iter().flat_map(|path| misses(path)).collect::<Vec<_>>(), Vec::<String>::new());
}
