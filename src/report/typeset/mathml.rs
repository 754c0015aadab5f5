//! A formula as MathML Core.

use super::{Math, SymbolSpacing};
use crate::report::xml_text;

impl Math {
    /// The content of a `math` element.
    pub fn mathml(&self) -> String {
        match self {
            Math::Row(items) => items.iter().map(Math::mathml).collect(),
            _ => self.element(),
        }
    }

    fn element(&self) -> String {
        match self {
            Math::Number(digits) => format!("<mn>{digits}</mn>"),
            Math::Letters(text) if text.chars().all(|c| ('Α'..='Ω').contains(&c)) => {
                format!("<mi mathvariant=normal>{text}</mi>")
            }
            Math::Letters(text) | Math::Word(text) => format!("<mi>{}</mi>", xml_text(text)),
            Math::Keyword(word) if word == "not" => "<mo class=n>not</mo>".into(),
            Math::Keyword(word) => format!("<mo class=k>{word}</mo>"),
            // As an identifier it neither stretches nor takes space, and long proofs have very many.
            Math::Symbol(sign @ ('(' | ')' | '/' | ','), SymbolSpacing::Tight) => format!("<mi>{sign}</mi>"),
            Math::Symbol(sign, spacing) => {
                let attributes = match (sign, spacing) {
                    ('−', SymbolSpacing::Tight) => " form=prefix",
                    (_, SymbolSpacing::Tight) => " lspace=0 rspace=0 stretchy=false",
                    ('⋅', _) => " lspace=.1em rspace=.1em",
                    _ => "",
                };
                format!("<mo{attributes}>{}</mo>", xml_text(&sign.to_string()))
            }
            Math::Times(apart) => if *apart { "<mspace width=.17em></mspace>" } else { "" }.into(),
            Math::Row(_) => format!("<mrow>{}</mrow>", self.mathml()),
            Math::Fraction(top, bottom) => format!("<mfrac>{}{}</mfrac>", top.element(), bottom.element()),
            Math::Scripts { base, below, above } => {
                let tag = match (below, above) {
                    (Some(_), Some(_)) => "msubsup",
                    (Some(_), None) => "msub",
                    (None, _) => "msup",
                };
                let scripts: String = below.iter().chain(above).map(|it| it.clone().slashed().element()).collect();
                format!("<{tag}>{}{scripts}</{tag}>", base.element())
            }
            Math::Root(inside) => format!("<msqrt>{}</msqrt>", inside.mathml()),
            Math::Fenced('(', inside, ')') if inside.is_tall() => tall_parentheses(&inside.mathml()),
            Math::Fenced(open, inside, close) => {
                let tag = if inside.is_tall() { "mo" } else { "mi" };
                format!("<mrow><{tag}>{open}</{tag}>{}<{tag}>{close}</{tag}></mrow>", inside.mathml())
            }
        }
    }
}

/// The style sheet draws them, since a glyph stretches only in a font made for mathematics.
pub fn tall_parentheses(inside: &str) -> String {
    format!("<mrow class=tall><mi>(</mi>{inside}<mi>)</mi></mrow>")
}
