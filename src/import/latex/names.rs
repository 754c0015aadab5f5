//! Which symbols are the same, and what each is called in a model file.

use super::tokens::among;
use super::tree::{FactorLink, TexBase, TexFactor, TexSum, extent};

/// They tell symbols apart, but go into a name only where they must.
const FONTS: &str = "mathcal bold bracket";

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TexName {
    pub letter: String,
    pub subscript: String,
    /// A superscript that is not a power.
    pub label: String,
    /// Primes are among them.
    pub accents: Vec<String>,
}

impl TexName {
    pub fn plain(letter: &str) -> TexName {
        TexName { letter: letter.into(), ..TexName::default() }
    }

    /// Without its superscripts.
    pub fn of(factor: &TexFactor) -> Option<TexName> {
        let subscript = factor.subscript.as_ref().map_or(Some(String::new()), |script| script.label.clone())?;
        let accents = factor.accents.iter().cloned().chain((0..factor.primes).map(|_| "prime".into())).collect();
        Some(TexName { letter: factor.spelling()?.into(), subscript, label: String::new(), accents })
    }

    /// With its first superscript, if it has one, as a label.
    pub fn labelled(factor: &TexFactor) -> Option<TexName> {
        let label = factor.superscripts.first().map_or(Some(String::new()), |script| script.label.clone())?;
        Some(TexName { label, ..TexName::of(factor)? })
    }

    /// The symbol that is all of a formula. A number above it is a power.
    pub fn alone(sum: &TexSum) -> Option<TexName> {
        TexName::applied(sum).filter(|(_, arguments)| arguments.is_empty()).map(|(name, _)| name)
    }

    /// The same, with any arguments: `N`, `N(t)`, `f(x, y)`, `S(0)`.
    pub fn applied(sum: &TexSum) -> Option<(TexName, &[TexSum])> {
        let (symbol, arguments) = match sum.product()? {
            [symbol] => (symbol, &[][..]),
            [symbol, after] if after.is_bare() => (symbol, after.arguments()?),
            _ => return None,
        };
        let in_brackets = bracketed(symbol);
        let symbol = in_brackets.as_ref().unwrap_or(symbol);
        let is_power = symbol.superscripts.iter().any(|script| script.value.as_ref().is_ok_and(TexSum::is_numeric));
        Some((TexName::labelled(symbol).filter(|_| !is_power && symbol.superscripts.len() < 2)?, arguments))
    }

    /// The symbol in `x` or in `x(t)`.
    pub fn variable(sum: &TexSum) -> Option<TexName> {
        let (name, arguments) = TexName::applied(sum)?;
        arguments.iter().all(|argument| TexName::alone(argument).is_some_and(|it| it.may_be_time())).then_some(name)
    }

    pub fn may_be_time(&self) -> bool {
        among(&self.letter, "t tau T s") && (self.subscript.is_empty() || self.letter == "t" && self.subscript == "1")
    }

    pub fn has_accent(&self, accent: &str) -> bool {
        self.accents.iter().any(|own| own == accent)
    }

    /// `beta_hv`, `x1`, `S_star`, `beta_tilde`.
    pub fn text(&self) -> String {
        let is_joined =
            self.subscript.starts_with(|c: char| c.is_ascii_digit()) && !self.letter.ends_with(char::is_numeric);
        let head = format!("{}{}", self.letter, if is_joined { &self.subscript } else { "" });
        let scripts = [&head, &self.subscript, &self.label].into_iter().enumerate();
        let scripts =
            scripts.filter(|(place, part)| !(part.is_empty() || is_joined && *place == 1)).map(|(_, part)| part);
        let parts: Vec<&str> =
            scripts.chain(self.accents.iter().filter(|it| !among(it, FONTS))).map(String::as_str).collect();
        parts.join("_")
    }
}

/// Each way of naming each symbol in a formula.
pub fn mentioned(sum: &TexSum) -> Vec<TexName> {
    let mut names = Vec::new();
    sum.walk(&mut |factors| {
        for factor in factors {
            names.extend(TexName::of(factor));
            names.extend(bracketed(factor).as_ref().and_then(TexName::of));
            names.extend(TexName::labelled(factor).filter(|name| !name.label.is_empty()));
        }
    });
    names
}

/// Italic letters and digits with nothing between them, as one symbol: `IL`, `CD4`. The last may have scripts.
pub fn word(factors: &[TexFactor]) -> Option<TexFactor> {
    let (last, mut text) = (factors.last()?, String::new());
    for (place, factor) in factors.iter().enumerate() {
        match &factor.base {
            _ if place > 0 && factor.link != FactorLink::Nothing => return None,
            _ if !factor.accents.is_empty() || place + 1 < factors.len() && !factor.is_bare() => return None,
            TexBase::Letter(letter) if letter.len() == 1 => text += letter,
            TexBase::Number(digits) if place > 0 && digits.chars().all(|c| c.is_ascii_digit()) => text += digits,
            _ => return None,
        }
    }
    Some(TexFactor { link: factors[0].link, base: TexBase::Letter(text), span: extent(factors), ..last.clone() })
}

/// `[SI]` as one symbol, as in chemistry and in pair approximations.
pub fn bracketed(factor: &TexFactor) -> Option<TexFactor> {
    let TexBase::Square(items) = &factor.base else { return None };
    let [inside] = &items[..] else { return None };
    let part = |(place, part): (usize, &TexFactor)| match &part.base {
        _ if place > 0 && !part.link.is_implicit() => None,
        TexBase::Number(digits) if place > 0 && part.is_bare() && !digits.contains(['.', '+', '-']) => {
            Some(digits.clone())
        }
        _ => TexName::labelled(part).map(|name| name.text()),
    };
    let letters = inside.product()?.iter().enumerate().map(part).collect::<Option<String>>()?;
    let accents = ["bracket".to_string()].into_iter().chain(factor.accents.iter().cloned()).collect();
    Some(TexFactor { base: TexBase::Letter(letters), accents, ..factor.clone() })
}
