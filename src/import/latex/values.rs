//! Picks a value among those that a document states.

use super::definitions::StatedValue;
use super::names::TexName;
use super::reading::FormulaReader;
use crate::algebra::{Rat, Sort};
use crate::formula::{Formula, Operation};
use crate::import::draft::{ListedValue, numeral};
use crate::model::read_number;
use crate::syntax::{Sources, Span};

const TIME_UNITS: [&str; 5] = ["hour", "day", "week", "month", "year"];

/// `stated` is what the document says of the symbol that is called `name`.
pub fn pick(
    reader: &mut FormulaReader,
    name: &str,
    stated: Option<&Vec<StatedValue>>,
    is_start: bool,
    origin: Span,
) -> ListedValue {
    let (glossary, sources) = (reader.table.glossary, reader.table.sources);
    let mut found: Vec<(&StatedValue, Formula, Rat)> = Vec::new();
    for given in stated.into_iter().flatten() {
        // `S(0) = S_0`, where `S_0 = 100`.
        let named =
            TexName::alone(&given.number).map(|name| glossary.values.get(&name).into_iter().flatten().collect());
        for value in named.unwrap_or(vec![given]) {
            // Running text sets a parameter to zero to speak of a special case.
            let is_special = !is_start && value.statement.place.is_inline && value.number.is_zero();
            let Some(formula) = reader.sum(&value.number).ok().filter(|_| !is_special) else { continue };
            found.extend(read_number(&formula.to_string()).ok().map(|number| (value, formula, number)));
        }
    }
    found.order_by_key(|(value, ..)| (!value.statement.place.is_table, glossary.distance(value.statement.place)));
    let Some((value, formula, number)) = found.first() else {
        return ListedValue { name: name.into(), value: None, remark: String::new(), origin };
    };
    let has_power = matches!(formula, Formula::Power(..))
        || matches!(formula, Formula::Product(factors) if matches!(&factors[..], [_, (Operation::Times, Formula::Power(..))]));
    let (span, formula) = (value.statement.span, if has_power { numeral(number) } else { formula.clone() });
    if let Some((other, differing, _)) = found.iter().find(|(.., other)| other != number) {
        let message =
            format!("`{name}` is taken as {formula}, though {} has {differing}", sources.line(other.statement.span));
        reader.table.warn(span, message, "");
    }
    let unit =
        time_unit(sources, span, value.statement.place.is_table).map_or(String::new(), |unit| format!(", in {unit}s"));
    ListedValue {
        name: name.into(),
        value: Some(formula),
        remark: format!("{}{unit}", sources.line(span)),
        origin: span,
    }
}

/// The unit of time that stands with a value.
fn time_unit(sources: &Sources, span: Span, is_table: bool) -> Option<&'static str> {
    let line = sources.text.get(span.start..)?.lines().next()?;
    let own = line.split(if is_table { "\\\\" } else { "," }).next()?.splitn(3, '=').take(2).last()?;
    let reach = if is_table { own.len() } else { span.end - span.start + 20 };
    let own = &own[..own.floor_char_boundary(reach)];
    TIME_UNITS.into_iter().find(|unit| own.contains(unit))
}

/// Values are copied as they stand, so their units must agree.
pub fn check_units(reader: &mut FormulaReader, values: &[ListedValue]) {
    let unit = |value: &ListedValue| TIME_UNITS.into_iter().find(|unit| value.remark.ends_with(&format!("in {unit}s")));
    let mut units = values.iter().filter_map(|value| Some((value, unit(value)?)));
    if let Some((first, own)) = units.next()
        && let Some((other, differing)) = units.find(|(_, other)| *other != own)
    {
        let message =
            format!("`{}` is in {own}s and `{}` in {differing}s, and no value is converted", first.name, other.name);
        reader.table.warn(other.origin, message, "");
    }
}
