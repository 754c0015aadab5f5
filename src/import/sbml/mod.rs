//! SBML Levels 2 and 3. docs/import.md says what each part of a file becomes.

mod equations;
mod mathml;
mod network;
mod refusal;
mod write;
mod xml;

use super::draft::Draft;
use crate::syntax::Diagnostic;

/// Of the annotation in which our own export keeps what SBML cannot say.
pub const NAMESPACE: &str = "urn:nullcline:model";

pub fn translate(text: &str) -> Result<Draft, Vec<Diagnostic>> {
    let one = |problem| vec![problem];
    let document = xml::parse(text).map_err(one)?;
    let model = refusal::model_of(document.root_element())?;
    let own = xml::children(model, "annotation").flat_map(|it| it.children());
    let own = own.into_iter().find(|it| it.tag_name().namespace() == Some(NAMESPACE));
    let mut network = network::Network::read(model).map_err(one)?;
    equations::derive(&mut network).map_err(one)?;
    write::draft(network, model, own).map_err(one)
}
