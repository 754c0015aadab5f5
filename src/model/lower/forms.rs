//! The forms that claims can use, and which of them an unknown name may stand for.

use crate::syntax::closest;

/// Each as it is written, with parts of the other words that papers use for it.
type Form = (&'static str, &'static [&'static str]);

const PROPOSITIONS: [Form; 24] = [
    ("exists(E)", &["exist", "feasib"]),
    ("stable(E)", &["stabl", "stabil", "sink", "node", "focus"]),
    ("unstable(E)", &["unstab", "instab", "source", "repel"]),
    ("saddle(E)", &["saddle"]),
    ("hopf(E)", &["hopf"]),
    ("transversal(E, a)", &["transvers", "hopf"]),
    ("supercritical(E)", &["supercrit", "hopf"]),
    ("subcritical(E)", &["subcrit", "hopf"]),
    ("fold(E, a)", &["fold", "node", "turning", "tangent", "bifurc", "sotomayor", "cusp"]),
    ("transcritical(E, a)", &["transcrit", "exchange", "branch", "bifurc", "sotomayor"]),
    ("pitchfork(E, a)", &["pitch", "bifurc", "sotomayor"]),
    ("forward(E, a)", &["forward"]),
    ("backward(E, a)", &["backward"]),
    ("bogdanov_takens(E)", &["bogdanov", "takens"]),
    ("invariant(region)", &["invarian", "positiv"]),
    ("bounded", &["bound", "dissip"]),
    ("persistent", &["persist", "permanen", "coexist"]),
    ("extinct(y, z)", &["extinc", "dies", "die_", "eradic", "vanish"]),
    ("globally_stable(E)", &["global", "attract"]),
    ("no_cycles(region)", &["cycle", "periodic", "dulac"]),
    ("lyapunov(E, V)", &["lyap", "liap"]),
    ("converges(E)", &["converg", "tends"]),
    ("cycles", &["cycle", "periodic", "oscill"]),
    ("chaotic", &["chao"]),
];

const QUANTITIES: [Form; 13] = [
    ("ddt(V)", &["deriv", "dot"]),
    ("diff(f, a)", &["deriv", "partial", "sensitiv", "elastic"]),
    ("count(E)", &["count", "uniq", "number"]),
    ("positive_roots(p, z)", &["root"]),
    ("limsup(x) <= M", &["lim", "sup", "eventual"]),
    ("liminf(x) >= m", &["lim", "inf", "eventual"]),
    ("R0(E)", &["reproduc"]),
    ("E.trace", &["trace"]),
    ("E.det", &["det"]),
    ("E.J[x,y]", &["jacob"]),
    ("E.coeff(k)", &["coeff", "eig", "charpoly"]),
    ("E.hurwitz(k)", &["hurwitz", "routh"]),
    ("forall(z in 0..1: ...)", &["all", "every"]),
];

fn name(form: &Form) -> &'static str {
    form.0.trim_start_matches("E.").split(['(', '[']).next().unwrap_or_default()
}

pub(super) fn propositions() -> impl Iterator<Item = &'static str> {
    PROPOSITIONS.iter().map(name)
}

pub(super) fn is_proposition(word: &str) -> bool {
    propositions().any(|known| known == word)
}

pub(super) fn written(word: &str) -> Option<&'static str> {
    PROPOSITIONS.iter().chain(&QUANTITIES).find(|form| name(form) == word).map(|form| form.0)
}

/// Those that the word is a slip for, or another word for. Failing any, all that take an equilibrium, if it was given one.
pub(super) fn near(word: &str, is_of_equilibrium: bool) -> Vec<&'static str> {
    let (lower, all) = (word.to_lowercase(), || PROPOSITIONS.iter().chain(&QUANTITIES));
    // A short part, such as `inf`, must be all of the word or the start of a short one.
    let has =
        |part: &&str| if part.len() > 3 { lower.contains(part) } else { lower.starts_with(part) && lower.len() <= 5 };
    let is_near = |form: &&Form| closest(word, [name(form)]).is_some() || form.1.iter().any(has);
    let found: Vec<&str> = all().filter(is_near).map(|form| form.0).collect();
    match found.is_empty() && is_of_equilibrium {
        true => PROPOSITIONS.iter().map(|form| form.0).filter(|form| form.contains("(E")).collect(),
        false => found,
    }
}
