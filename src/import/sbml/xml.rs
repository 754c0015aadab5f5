//! XML, within limits and without entities.

use crate::algebra::{Rat, number};
use crate::syntax::{Diagnostic, Span, limits};
use roxmltree::Document;

pub type XmlElement<'a> = roxmltree::Node<'a, 'a>;

pub fn parse(text: &str) -> Result<Document<'_>, Diagnostic> {
    check_outline(text)?;
    Document::parse(text).map_err(|error| {
        let place = error.pos();
        let line: usize = text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
        let column: usize = text[line..].chars().take(place.col as usize - 1).map(char::len_utf8).sum();
        let cause = error.to_string().replace(&format!(" at {place}"), "");
        match error {
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                Diagnostic::in_file("the XML ends too soon").help("the file may have been cut short; fetch it again")
            }
            _ if text.starts_with(char::is_whitespace) && text.trim_start().starts_with("<?xml") => {
                Diagnostic::in_file("the XML declaration must be the first thing in the file")
            }
            _ => {
                let cause: String = cause.chars().filter(|c| !c.is_control()).take(200).collect();
                Diagnostic::error(
                    Span::new(line + column, line + column + 1),
                    format!("this is not well-formed XML: {cause}"),
                )
            }
        }
    })
}

/// The parser recurses into elements, and compares attributes in pairs.
fn check_outline(text: &str) -> Result<(), Diagnostic> {
    const ATTRIBUTES: usize = 200;
    let (mut at, mut depth) = (0, 0usize);
    while let Some(next) = text[at..].find('<') {
        at += next;
        let (rest, here) = (&text[at..], Span::new(at, at + 1));
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((open, close)) = skipped.into_iter().find(|(open, _)| rest.starts_with(open)) {
            at += rest[open.len()..].find(close).map_or(rest.len(), |end| open.len() + end);
            continue;
        }
        if rest.starts_with("<!DOCTYPE") {
            let problem = Diagnostic::error(here, "a DOCTYPE is not read, and its entities are not resolved");
            return Err(problem.help("SBML needs none: take it out, and write any entities in full"));
        }
        let (mut quote, mut attributes) = (None, 0);
        let length = rest.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => (quote, attributes) = (Some(c), attributes + 1),
                Some(open) if c == open => quote = None,
                _ => {}
            }
            c == '>' && quote.is_none()
        });
        let tag = &rest[..length.unwrap_or(rest.len())];
        depth = if tag.starts_with("</") { depth.saturating_sub(1) } else { depth + usize::from(!tag.ends_with('/')) };
        if depth > limits::XML_NESTING {
            return Err(Diagnostic::error(
                here,
                format!("the nesting of elements is past the limit of {}", limits::XML_NESTING),
            ));
        }
        if attributes > ATTRIBUTES && length.is_some() {
            return Err(Diagnostic::error(here, format!("this element is past the limit of {ATTRIBUTES} attributes")));
        }
        at += tag.len();
    }
    Ok(())
}

pub fn tag(element: XmlElement<'_>) -> &str {
    element.tag_name().name()
}

/// The start of its opening tag.
pub fn span(element: XmlElement) -> Span {
    let start = element.range().start;
    let opening = &element.document().input_text()[start..];
    Span::new(start, start + opening.find(|c: char| c.is_whitespace() || c == '>' || c == '/').unwrap_or(1))
}

pub fn elements(parent: XmlElement<'_>) -> impl Iterator<Item = XmlElement<'_>> {
    parent.children().filter(XmlElement::is_element)
}

pub fn children<'a>(parent: XmlElement<'a>, name: &'static str) -> impl Iterator<Item = XmlElement<'a>> {
    elements(parent).filter(move |child| tag(*child) == name)
}

/// The members of one of the parent's `listOf...` elements.
pub fn members<'a>(parent: XmlElement<'a>, list: &'static str) -> Vec<XmlElement<'a>> {
    children(parent, list).flat_map(elements).filter(|item| !matches!(tag(*item), "notes" | "annotation")).collect()
}

/// The formula in its `math` element.
pub fn math(parent: XmlElement<'_>) -> Option<XmlElement<'_>> {
    children(parent, "math").flat_map(elements).next()
}

/// The pieces of text directly inside it, between its elements.
pub fn texts(element: XmlElement) -> Vec<String> {
    let mut pieces = vec![String::new()];
    for child in element.children() {
        match (child.text(), pieces.last_mut()) {
            _ if child.is_element() => pieces.push(String::new()),
            (Some(text), Some(last)) if child.is_text() => *last += text,
            _ => {}
        }
    }
    pieces.iter().map(|piece| piece.trim().into()).collect()
}

pub fn required<'a>(element: XmlElement<'a>, attribute: &str) -> Result<&'a str, Diagnostic> {
    let missing = || Diagnostic::error(span(element), format!("this `{}` has no `{attribute}`", tag(element)));
    element.attribute(attribute).map(str::trim).ok_or_else(missing)
}

pub fn flag(element: XmlElement, attribute: &str) -> Result<bool, Diagnostic> {
    match element.attribute(attribute).map(str::trim) {
        Some("true" | "1") => Ok(true),
        Some("false" | "0") | None => Ok(false),
        Some(other) => {
            Err(Diagnostic::error(span(element), format!("`{attribute}` is `true` or `false`, not `{}`", shown(other))))
        }
    }
}

/// `None` for NaN. SBML's numbers are doubles, so the shortest decimal for the double is what was meant.
pub fn double(text: &str, element: XmlElement, warnings: &mut Vec<Diagnostic>) -> Result<Option<Rat>, Diagnostic> {
    let Ok(mut value) = text.trim().parse::<f64>() else {
        let problem = Diagnostic::error(span(element), format!("`{}` is not a number", shown(text)));
        return Err(if text.contains(',') { problem.help("decimals take a point, as in `0.5`") } else { problem });
    };
    if value.is_infinite() {
        warnings.push(Diagnostic::warning(span(element), "an infinite value is taken as 1e300"));
        value = 1e300_f64.copysign(value);
    }
    Ok(number::shortest_decimal(value))
}

/// The file's text, made fit for a message.
pub fn shown(text: &str) -> String {
    text.chars().take(60).flat_map(char::escape_debug).collect()
}
