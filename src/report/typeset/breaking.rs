//! Cuts a formula into pieces between which a line may end.

use super::{Math, SymbolSpacing, Typesetter};
use crate::report::inline::{Inline, Line, SpanKind};

const SCRIPT_SIZE: f64 = 0.75;
/// A product at most this share of the limit wide is never cut.
const SHORT: f64 = 0.6;

impl Typesetter {
    /// An estimate in ems, for a line that is not broken.
    pub fn width(&self, line: &Line) -> f64 {
        let width = |span: &Inline| match &span.kind {
            SpanKind::Math(formula) => self.formula(formula).slashed().width(),
            _ => 0.49 * span.text.chars().count() as f64,
        };
        line.0.iter().map(width).sum()
    }
}

impl Math {
    /// An estimate in ems, on the generous side.
    pub fn width(&self) -> f64 {
        let letter = |c: char| match c {
            'm' | 'w' | 'M' | 'W' => 1.0,
            _ if c.is_uppercase() => 0.82,
            _ if c.is_ascii() => 0.55,
            'α'..='ϵ' => 0.64,
            _ => 4.5,
        };
        match self {
            Math::Number(digits) => 0.5 * digits.len() as f64,
            Math::Letters(text) | Math::Word(text) => text.chars().map(letter).sum(),
            Math::Keyword(word) => 0.55 * word.len() as f64 + 0.8,
            Math::Symbol('⟹' | '⟺', _) => 2.5,
            Math::Symbol('⋅', _) | Math::Symbol(_, SymbolSpacing::Tight) => 0.75,
            Math::Symbol(_, SymbolSpacing::Comma) => 0.5,
            Math::Symbol(..) => 1.35,
            Math::Times(apart) => 0.17 * f64::from(u8::from(*apart)),
            Math::Row(items) => items.iter().map(Math::width).sum(),
            Math::Fraction(top, bottom) => top.width().max(bottom.width()) + 0.3,
            Math::Scripts { base, below, above } => {
                let scripts = below.iter().chain(above).map(|script| script.width());
                base.width() + SCRIPT_SIZE * scripts.fold(0.0, f64::max) + 0.05
            }
            Math::Root(inside) => inside.width() + 1.0,
            Math::Fenced(_, inside, _) => inside.width() + if inside.is_tall() { 1.8 } else { 0.8 },
        }
    }

    /// The width of an equation's left side, with its sign.
    pub fn width_to_relation(&self) -> f64 {
        let Math::Row(items) = self else { return self.width() };
        let mut sides = items.split_inclusive(|item| matches!(item, Math::Symbol(_, SymbolSpacing::Relation)));
        sides.next().unwrap_or_default().iter().map(Math::width).sum()
    }

    /// Pieces about `limit` ems wide at most, each ending in its operator. Fractions are `stacked` where they
    /// fit, and otherwise written with a slash.
    pub fn pieces(self, limit: f64, stacked: bool) -> Vec<Math> {
        let mut atoms = Vec::new();
        (if stacked { self } else { self.slashed() }).flatten(limit, &mut atoms);
        let (mut pieces, mut piece, mut width) = (Vec::new(), Vec::new(), 0.0);
        for atom in atoms {
            let ends =
                matches!(atom, Math::Keyword(_)) || matches!(atom, Math::Symbol(_, gap) if gap != SymbolSpacing::Tight);
            let clings = ends || matches!(atom, Math::Symbol(')' | ']' | '/', _));
            if width + atom.width() > limit + if clings { 3.0 } else { 0.0 } && !piece.is_empty() {
                pieces.push(Math::Row(std::mem::take(&mut piece)));
                width = 0.0;
            }
            width += atom.width();
            piece.push(atom);
            if ends {
                pieces.push(Math::Row(std::mem::take(&mut piece)));
                width = 0.0;
            }
        }
        pieces.extend((!piece.is_empty()).then_some(Math::Row(piece)));
        pieces
    }

    /// Full lines, for a format that cannot break them itself.
    pub fn lines(self, limit: f64) -> Vec<Math> {
        let mut lines: Vec<(f64, Vec<Math>)> = Vec::new();
        for piece in self.pieces(limit, true) {
            match lines.last_mut() {
                Some((width, line)) if *width + piece.width() <= limit => {
                    *width += piece.width();
                    line.push(piece);
                }
                _ => lines.push((piece.width(), vec![piece])),
            }
        }
        lines.into_iter().map(|(_, line)| Math::Row(line)).collect()
    }

    /// The same formula without stacked fractions.
    pub fn slashed(self) -> Math {
        let inner = |math: Box<Math>| Box::new(math.slashed());
        match self {
            Math::Row(items) => {
                let is_times = |item: &Math| matches!(item, Math::Times(_) | Math::Symbol('⋅', _));
                let is_factor: Vec<bool> = (0..items.len()).map(|at| items.get(at + 1).is_some_and(is_times)).collect();
                let item = |(item, is_factor): (Math, bool)| match item {
                    Math::Fraction(..) if is_factor => item.slashed().bracketed(),
                    _ => item.slashed(),
                };
                Math::Row(items.into_iter().zip(is_factor).map(item).collect())
            }
            Math::Fraction(top, bottom) => slash(top.slashed(), bottom.slashed()),
            Math::Scripts { base, below, above } => Math::Scripts { base: inner(base), below, above: above.map(inner) },
            Math::Root(inside) => Math::Root(inner(inside)),
            Math::Fenced(open, inside, close) => Math::Fenced(open, inner(inside), close),
            other => other,
        }
    }

    fn flatten(self, limit: f64, atoms: &mut Vec<Math>) {
        let tight = |symbol: char| Math::Symbol(symbol, SymbolSpacing::Tight);
        let chunks = |text: &str, make: fn(String) -> Math| {
            text.chars().collect::<Vec<_>>().chunks(4).map(|chunk| make(chunk.iter().collect())).collect()
        };
        let width = self.width();
        let parts = match self {
            Math::Row(items) if width > SHORT * limit || is_sum(&items) => {
                // A fraction that loses its bar must still not swallow the factors after it.
                let is_product = !is_sum(&items);
                let loses_bar = |item: &Math| is_product && matches!(item, Math::Fraction(..)) && item.width() > limit;
                items.into_iter().map(|item| if loses_bar(&item) { item.bracketed() } else { item }).collect()
            }
            _ if width <= limit => return atoms.push(self),
            Math::Fraction(top, bottom) => vec![slash(*top, *bottom)],
            Math::Fenced(open, inside, close) => vec![tight(open), *inside, tight(close)],
            Math::Root(inside) => vec![inside.bracketed().raised(Math::Number("1/2".into()))],
            Math::Scripts { base, below, above } => {
                let fits = |script: &Option<Box<Math>>| script.as_ref().is_none_or(|it| it.width() <= limit / 2.0);
                if fits(&below) && fits(&above) {
                    base.flatten(limit / 2.0, atoms);
                    let last = atoms.pop().map(|last| Math::Scripts { base: Box::new(last), below, above });
                    return atoms.extend(last);
                }
                let marked = |mark, script: Option<Box<Math>>| script.map(|it| [tight(mark), it.bracketed()]);
                [*base]
                    .into_iter()
                    .chain([marked('_', below), marked('^', above)].into_iter().flatten().flatten())
                    .collect()
            }
            Math::Number(digits) => chunks(&digits, Math::Number),
            Math::Letters(text) => chunks(&text, Math::Letters),
            Math::Word(text) => chunks(&text, Math::Word),
            other => return atoms.push(other),
        };
        for part in parts {
            part.flatten(limit, atoms);
        }
    }
}

fn is_sum(items: &[Math]) -> bool {
    items.iter().any(|item| match item {
        Math::Symbol(symbol, spacing) => *spacing != SymbolSpacing::Tight && !matches!(symbol, '⋅' | '×'),
        item => matches!(item, Math::Keyword(_)),
    })
}

fn slash(top: Math, bottom: Math) -> Math {
    let is_differential = |items: &[Math]| matches!(items, [Math::Letters(_) | Math::Symbol('∂', _), Math::Letters(_)]);
    let top = if matches!(&top, Math::Row(items) if is_sum(items)) { top.bracketed() } else { top };
    let bottom =
        if matches!(&bottom, Math::Row(items) if !is_differential(items)) { bottom.bracketed() } else { bottom };
    Math::Row(vec![top, Math::Symbol('/', SymbolSpacing::Tight), bottom])
}
