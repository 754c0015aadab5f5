//! Formulas and text as TeX.

use super::names::GREEK;
use super::{Math, SymbolSpacing};
use crate::report::harmless;

/// A word may break after this many characters, so that none runs off the page.
pub const LONG_WORD: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum TexFlavour {
    /// For pdflatex, which knows few characters outside ASCII.
    Latex,
    /// For MathJax inside Markdown, where `<`, `|` and `$` belong to the page.
    Markdown,
}

#[rustfmt::skip]
const SYMBOLS: [(char, &str); 25] = [
    ('⟺', "Longleftrightarrow"), ('⟹', "Longrightarrow"), ('⇒', "Rightarrow"), ('⇔', "Leftrightarrow"), ('≤', "le"),
    ('≥', "ge"), ('≠', "ne"), ('→', "to"), ('≈', "approx"), ('±', "pm"), ('…', "dots"), ('∗', "ast"), ('∈', "in"),
    ('×', "times"), ('⋅', "cdot"), ('·', "cdot"), ('∞', "infty"), ('∂', "partial"), ('′', "prime"), ('µ', "mu"),
    ('|', "vert"), ('\\', "backslash"), ('^', "wedge"), ('~', "sim"), ('√', "surd"),
];

/// The name of the command that sets a Greek letter or a mathematical sign.
fn command_for(character: char) -> Option<&'static str> {
    let sign = || SYMBOLS.iter().find(|(sign, _)| *sign == character).map(|&(_, name)| name);
    GREEK.iter().find(|(_, letter)| *letter == character).map(|&(name, _)| name).or_else(sign)
}

impl Math {
    pub fn tex(&self, dialect: TexFlavour) -> String {
        let spelled = |text: &str| text.chars().map(|c| character(c, dialect)).collect::<String>();
        match self {
            Math::Number(digits) => digits.clone(),
            Math::Letters(text) if text.chars().count() == 1 => spelled(text),
            Math::Letters(text) | Math::Word(text) => format!(r"\mathrm{{{}}}", spelled(text)),
            Math::Keyword(word) if word == "not" => r"\mathrm{not}\;".into(),
            Math::Keyword(word) => format!(r"\;\;\mathrm{{{word}}}\;\;"),
            Math::Symbol(':', _) => r"\colon ".into(),
            Math::Symbol(sign @ ('−' | '+' | '±'), SymbolSpacing::Tight) => {
                format!("{{{}}}", character(*sign, dialect))
            }
            Math::Symbol(sign, _) => character(*sign, dialect),
            Math::Times(apart) => if *apart { r"\," } else { "" }.into(),
            Math::Row(items) => items.iter().map(|item| item.tex(dialect)).collect(),
            Math::Fraction(top, bottom) => format!(r"\frac{{{}}}{{{}}}", top.tex(dialect), bottom.tex(dialect)),
            Math::Scripts { base, below, above } => {
                let script = |mark: char, script: &Option<Box<Math>>| {
                    script.as_ref().map(|it| format!("{mark}{{{}}}", it.clone().slashed().tex(dialect)))
                };
                let base = match **base {
                    Math::Scripts { .. } | Math::Row(_) => format!("{{{}}}", base.tex(dialect)),
                    _ => base.tex(dialect),
                };
                [Some(base), script('_', below), script('^', above)].into_iter().flatten().collect()
            }
            Math::Root(inside) => format!(r"\sqrt{{{}}}", inside.tex(dialect)),
            Math::Fenced(open, inside, close) => {
                let (left, right) = if inside.is_tall() || *open == '|' { (r"\left", r"\right") } else { ("", "") };
                let (open, close) = (character(*open, dialect), character(*close, dialect));
                format!("{left}{open}{}{right}{close}", inside.tex(dialect))
            }
        }
    }
}

fn character(character: char, dialect: TexFlavour) -> String {
    match (character, dialect) {
        _ if let Some(command) = command_for(character) => format!(r"\{command} "),
        ('<', TexFlavour::Markdown) => r"\lt ".into(),
        ('>', TexFlavour::Markdown) => r"\gt ".into(),
        ('$' | '`', TexFlavour::Markdown) => "?".into(),
        ('{' | '}' | '_' | '%' | '$' | '&' | '#' | ' ', _) => format!(r"\{character}"),
        ('−', _) => "-".into(),
        ('\'', _) => r"{}'".into(),
        _ if character.is_ascii_graphic() => character.into(),
        (_, TexFlavour::Markdown) if character.is_alphabetic() => character.into(),
        _ => format!(r"\text{{{}}}", latex_text(&character.to_string())),
    }
}

/// Text in which no character has a meaning to TeX. One that pdflatex cannot set is given by its code point.
pub fn latex_text(text: &str) -> String {
    let (mut tex, mut run) = (String::new(), 0);
    for character in harmless(text).chars() {
        run = if character == ' ' { 0 } else { run + if character.is_ascii() { 1 } else { 3 } };
        if run > LONG_WORD {
            tex += r"\allowbreak{}";
            run = LONG_WORD / 2;
        }
        match character {
            '\\' => tex += r"\textbackslash{}",
            '^' => tex += r"\textasciicircum{}",
            '~' => tex += r"\textasciitilde{}",
            '`' => tex += r"\textasciigrave{}",
            '{' | '}' | '$' | '&' | '#' | '%' | '_' => tex.extend(['\\', character]),
            '[' | ']' | '<' | '>' | '*' => tex.extend(['{', character, '}']),
            '-' | ',' if tex.ends_with(character) => tex.extend(['{', '}', character]),
            ' '..='~' | '–' | '—' | '‘' | '’' | '“' | '”' | '°' | '§' => tex.push(character),
            '−' => tex += r"\ensuremath{-}",
            _ if let Some(command) = command_for(character) => tex += &format!(r"\ensuremath{{\{command}}}"),
            'À'..='ž' if !"ĦħĸĿŀŉŦŧ".contains(character) => tex.push(character),
            _ => tex += &format!("{{[}}U+{:04X}{{]}}", u32::from(character)),
        }
    }
    tex
}
