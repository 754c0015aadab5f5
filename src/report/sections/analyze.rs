//! The whole study of a model.

use super::{existence, stability};
use crate::model::Model;
use crate::report::{Document, prose};
use crate::study::Study;

pub fn document(model: &Model, study: &Study) -> Document {
    let mut document = Document::new();
    let parts = [
        ("The domain", existence::domain(&study.symbolic)),
        ("Equilibria", existence::equilibria(&study.symbolic)),
        ("Local stability", stability::document(model, &study.symbolic)),
        ("Thresholds", stability::thresholds(&study.symbolic)),
        ("Left out", left_out(study)),
    ];
    for (title, part) in parts.into_iter().filter(|(_, part)| !part.is_empty()) {
        document.section(title).append(part);
    }
    document
}

pub fn left_out(study: &Study) -> Document {
    let mut document = Document::new();
    document.list(study.symbolic.left_out.iter().map(prose));
    document
}
