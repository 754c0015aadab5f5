//! Names as symbols: `gamma1` is γ with the subscript 1.

use super::{Math, SymbolSpacing};
use crate::model::Model;
use rustc_hash::FxHashMap;

#[rustfmt::skip]
pub const GREEK: [(&str, char); 39] = [
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ϵ'), ("varepsilon", 'ε'),
    ("zeta", 'ζ'), ("eta", 'η'), ("theta", 'θ'), ("vartheta", 'ϑ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'),
    ("mu", 'μ'), ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("varsigma", 'ς'), ("tau", 'τ'),
    ("upsilon", 'υ'), ("phi", 'ϕ'), ("varphi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'), ("Gamma", 'Γ'),
    ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'), ("Sigma", 'Σ'), ("Upsilon", 'Υ'),
    ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'), ("eps", 'ε'),
];

/// Sets the formulas of one model.
#[derive(Clone, Debug, Default)]
pub struct Typesetter {
    /// The names that the general rule would set badly in this model.
    special: FxHashMap<String, Math>,
}

impl Typesetter {
    pub fn new(model: &Model) -> Typesetter {
        let mut special = FxHashMap::default();
        let states: Vec<&str> = model.states().map(|state| model.name(state)).collect();
        // An equilibrium called `Exz`, in a model with the states x and z, is E with the subscript xz.
        for name in model.equilibria.iter().map(|equilibrium| &equilibrium.name) {
            let (head, tail) = name.split_at(name.chars().next().map_or(0, char::len_utf8));
            let letters: Vec<String> = tail.chars().map(String::from).collect();
            if !tail.is_empty() && letters.iter().all(|letter| states.contains(&letter.as_str())) {
                let index = Math::row(letters.into_iter().map(Math::Letters).collect());
                special.insert(name.clone(), Math::Letters(head.into()).subscripted(index));
            }
        }
        // Two names must not look alike, as `a1` and `a_1` would: the later one is set letter for letter.
        let mut taken: FxHashMap<String, &str> = FxHashMap::default();
        let symbols = model.symbols.iter().map(|symbol| &symbol.name);
        let definitions = model.definitions.iter().map(|definition| &definition.name);
        for name in symbols.chain(definitions).filter(|name| !name.contains(['.', '('])) {
            let first = *taken.entry(format!("{:?}", symbol(name))).or_insert(name);
            if first != name {
                let literal = if symbol(name) == Math::Letters(name.clone()) { first } else { name };
                special.insert(literal.into(), Math::Letters(literal.into()));
            }
        }
        Typesetter { special }
    }

    pub(super) fn name(&self, name: &str) -> Math {
        self.special.get(name).cloned().unwrap_or_else(|| symbol(name))
    }
}

fn greek(word: &str) -> Option<char> {
    GREEK.iter().find(|(name, _)| *name == word).map(|&(_, letter)| letter)
}

fn letter(word: &str) -> Option<Math> {
    let single = word.chars().count() == 1 && word.chars().all(char::is_alphabetic);
    greek(word).map(String::from).or(single.then(|| word.into())).map(Math::Letters)
}

fn symbol(name: &str) -> Math {
    if let Some(letter) = letter(name) {
        return letter;
    }
    let starred = name.strip_suffix("_star").or(name.strip_suffix("star"));
    if let Some(base) = starred.filter(|base| letter(base.trim_end_matches(|c: char| c.is_ascii_digit())).is_some()) {
        return symbol(base).raised(Math::Symbol('∗', SymbolSpacing::Tight));
    }
    if let Some((head, tail)) = name.split_once('_') {
        let stem = head.trim_end_matches(|c: char| c.is_ascii_digit());
        let short = letter(stem).is_some() || tail.chars().all(|c| c.is_ascii_digit()) || letter(tail).is_some();
        return match short && tail.matches('_').count() < 2 && name.split('_').all(|part| !part.is_empty()) {
            true => tail.split('_').map(index).fold(symbol(head), Math::subscripted),
            false => Math::Letters(name.into()),
        };
    }
    // `betaH` and `βh` have a subscript; `number` and `pig` do not.
    let splits_here = |at: usize| {
        let (head, tail) = name.split_at(at);
        let marked = tail.starts_with(|c: char| c.is_ascii_digit() || c.is_uppercase());
        let is_greek = GREEK.iter().any(|(_, letter)| head.chars().eq([*letter]));
        tail.bytes().all(|byte| byte.is_ascii_digit())
            || is_greek
            || letter(head).is_some() && tail.starts_with(|c: char| c.is_ascii_digit())
            || greek(head).is_some() && (marked || head.len() > 3 && tail.len() == 1)
    };
    match name.char_indices().skip(1).map(|(at, _)| at).find(|&at| splits_here(at)) {
        Some(at) => letter(&name[..at]).unwrap_or(Math::Letters(name[..at].into())).subscripted(index(&name[at..])),
        None => Math::Letters(name.into()),
    }
}

fn index(text: &str) -> Math {
    match letter(text) {
        Some(letter) => letter,
        None if text.bytes().all(|byte| byte.is_ascii_digit()) => Math::Number(text.into()),
        None => Math::Word(text.into()),
    }
}

/// The name of a Greek letter.
pub fn spelled(letter: char) -> Option<&'static str> {
    GREEK.iter().find(|(_, greek)| *greek == letter).map(|(name, _)| name.trim_start_matches("var"))
}
