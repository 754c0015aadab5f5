//! The parts of SBML that are not ordinary differential equations. Each is refused by name.

use super::xml::{self, XmlElement, span, tag};
use crate::syntax::{Diagnostic, limits};

/// These only draw or sort the model, or add functions that Level 3 Version 2 has.
const HARMLESS_PACKAGES: [&str; 4] = ["layout", "render", "groups", "l3v2extendedmath"];

/// The `model` element, if all of it can be read.
pub fn model_of(root: XmlElement<'_>) -> Result<XmlElement<'_>, Vec<Diagnostic>> {
    let fail = |message: String| Err(vec![Diagnostic::error(span(root), message)]);
    if tag(root) != "sbml" {
        return fail(format!("this XML is not SBML: its outermost element is `{}`", xml::shown(tag(root))));
    }
    match xml::required(root, "level").map_err(|problem| vec![problem])? {
        "2" | "3" => {}
        other => return fail(format!("SBML Level {} is not supported: convert it to Level 2 or 3", xml::shown(other))),
    }
    let mut found: Vec<(String, XmlElement)> = Vec::new();
    let mut refuse = |what: String, element| {
        if found.len() < limits::ERRORS && found.iter().all(|(known, _)| *known != what) {
            found.push((what, element));
        }
    };
    for attribute in root.attributes().filter(|it| it.name() == "required" && matches!(it.value(), "true" | "1")) {
        attribute.namespace().and_then(package).into_iter().for_each(|what| refuse(what, root));
    }
    let mut waiting = vec![root];
    while let Some(element) = waiting.pop() {
        let is_set = |attribute| xml::flag(element, attribute).unwrap_or(true);
        if let Some(what) = element.tag_name().namespace().and_then(package) {
            refuse(what, element);
            continue;
        }
        match tag(element) {
            "notes" | "annotation" | "listOfLayouts" => continue,
            "event" => refuse("events are".into(), element),
            "algebraicRule" => refuse("algebraic rules are".into(), element),
            "reaction" if is_set("fast") => refuse("fast reactions are".into(), element),
            "csymbol" if element.attribute("definitionURL").is_some_and(|url| url.trim().ends_with("/delay")) => {
                refuse("delays are".into(), element);
            }
            _ => {}
        }
        waiting.extend(element.children().rev().filter(XmlElement::is_element));
    }
    let refusal = |(what, element)| {
        Diagnostic::error(span(element), format!("{what} not supported"))
            .help("nullcline reads ordinary differential equations only")
    };
    match xml::children(root, "model").next() {
        _ if !found.is_empty() => Err(found.into_iter().map(refusal).collect()),
        Some(model) => Ok(model),
        None => fail("this SBML file has no model".into()),
    }
}

/// From a namespace such as `http://www.sbml.org/sbml/level3/version1/comp/version1`.
fn package(namespace: &str) -> Option<String> {
    let name = namespace.split_once("/sbml/level3/")?.1.split('/').nth(1)?;
    (name != "core" && !HARMLESS_PACKAGES.contains(&name)).then(|| format!("the package `{}` is", xml::shown(name)))
}
