//! Formulas as a mathematician would set them: a [`Formula`](crate::formula::Formula) is laid out as [`Math`], which
//! is written as MathML or TeX.

mod breaking;
mod layout;
mod mathml;
mod matrix;
mod names;
mod tex;

pub use mathml::tall_parentheses;
pub use names::{Typesetter, spelled};
pub use tex::{LONG_WORD, TexFlavour, latex_text};

#[derive(Clone, Debug, PartialEq)]
pub enum Math {
    Number(String),
    /// A variable: a letter in italics, or a word upright, so that it does not look like a product.
    Letters(String),
    /// The name of a function or of a property, upright.
    Word(String),
    /// `and`, `or`, `not`, `for` and the like, with space around them.
    Keyword(String),
    Symbol(char, SymbolSpacing),
    /// A product without a sign; `true` sets its factors a little apart.
    Times(bool),
    Row(Vec<Math>),
    Fraction(Box<Math>, Box<Math>),
    Scripts {
        base: Box<Math>,
        below: Option<Box<Math>>,
        above: Option<Box<Math>>,
    },
    Root(Box<Math>),
    Fenced(char, Box<Math>, char),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SymbolSpacing {
    Tight,
    Comma,
    Binary,
    Relation,
}

impl Math {
    fn row(mut items: Vec<Math>) -> Math {
        if items.len() == 1 { items.remove(0) } else { Math::Row(items) }
    }

    fn bracketed(self) -> Math {
        Math::Fenced('(', Box::new(self), ')')
    }

    fn unbracketed(self) -> Math {
        match self {
            Math::Fenced('(', inside, ')') => *inside,
            other => other,
        }
    }

    /// A second subscript follows the first after a comma.
    fn subscripted(self, index: Math) -> Math {
        match self {
            Math::Scripts { base, below, above } => {
                let first = below.into_iter().flat_map(|first| [*first, Math::Symbol(',', SymbolSpacing::Tight)]);
                Math::Scripts { base, below: Some(Box::new(Math::row(first.chain([index]).collect()))), above }
            }
            base => Math::Scripts { base: Box::new(base), below: Some(Box::new(index)), above: None },
        }
    }

    fn raised(self, exponent: Math) -> Math {
        let (base, below) = match self {
            Math::Scripts { base, below, above: None } => (base, below),
            Math::Scripts { .. } | Math::Fraction(..) => (Box::new(self.bracketed()), None),
            base => (Box::new(base), None),
        };
        Math::Scripts { base, below, above: Some(Box::new(exponent)) }
    }

    /// Whether brackets around it have to grow.
    fn is_tall(&self) -> bool {
        match self {
            Math::Fraction(..) => true,
            Math::Row(items) => items.iter().any(Math::is_tall),
            Math::Scripts { base: inside, .. } | Math::Root(inside) | Math::Fenced(_, inside, _) => inside.is_tall(),
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::formula::Formula;

    fn set(text: &str) -> Math {
        Typesetter::default().formula(&crate::syntax::parse_term(text).unwrap().written(text))
    }

    fn tex(text: &str) -> String {
        set(text).tex(TexFlavour::Latex)
    }

    #[test]
    fn names_get_greek_letters_and_subscripts() {
        assert_eq!(tex("gamma1"), r"\gamma _{1}");
        assert_eq!(tex("mu_2"), r"\mu _{2}");
        assert_eq!(tex("β"), r"\beta ");
        assert_eq!(tex("betaH"), r"\beta _{H}");
        assert_eq!(tex("c9b"), r"c_{\mathrm{9b}}");
        assert_eq!(tex("K_max"), r"K_{\mathrm{max}}");
        assert_eq!(tex("birth_rate"), r"\mathrm{birth\_rate}");
        assert_eq!(tex("number"), r"\mathrm{number}");
        assert_eq!(tex("E2.N1^2"), r"N_{1,E_{2}}^{2}");
    }

    #[test]
    fn only_the_brackets_that_layout_replaces_are_dropped() {
        assert_eq!(tex("a*x/(1 + x)*y"), r"\frac{ax}{1+x}y");
        assert_eq!(tex("(a + b)*(c - d)/e"), r"\frac{(a+b)(c-d)}{e}");
        assert_eq!(tex("a - (b - c)"), "a-(b-c)");
        assert_eq!(tex("-x^(n + 1)"), "{-}x^{n+1}");
        assert_eq!(tex("a*-b"), "a({-}b)");
        assert_eq!(tex("x*2"), r"x\cdot 2");
        assert_eq!(tex("2*(1/3)"), r"2\left(\frac{1}{3}\right)");
        assert_eq!(tex("2*1/3"), r"\frac{2\cdot 1}{3}");
        assert_eq!(tex("1e-3^2"), r"(10^{{-}3})^{2}");
    }

    #[test]
    fn any_name_gives_balanced_tex() {
        let deep = "(".repeat(5000);
        for text in [")(", "a^", "/", "\\input{x} % $ & #", "f(", "x_", "a..b", "[0, 1)", "日本", &deep] {
            let tex = Typesetter::default().formula(&Formula::name(text)).tex(TexFlavour::Latex);
            let tex = tex.replace(r"\{", "").replace(r"\}", "");
            assert_eq!(tex.matches('{').count(), tex.matches('}').count(), "{tex}");
            assert!(!tex.contains(r"\input") && tex.is_ascii(), "{tex}");
        }
    }

    #[test]
    fn no_piece_of_a_long_formula_is_wider_than_the_limit() {
        let sum = vec!["alpha1*x^2"; 40].join(" + ");
        let formula = format!("sqrt({sum})/({sum})^2 + x^({sum}) + {}", "7".repeat(300));
        let pieces = set(&formula).pieces(20.0, true);
        assert!(pieces.iter().all(|piece| piece.width() < 24.0));
    }
}
