//! `examples` and `new`: model files that come inside the library.

use super::{Error, ErrorKind};
use crate::syntax::closest;

/// A model file that comes with nullcline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// Its name, without `.ode`.
    pub name: &'static str,
    /// The file, for [`Model::parse`](super::Model::parse).
    pub text: &'static str,
}

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(Example { name: $name, text: include_str!(concat!("../../models/", $name, ".ode")) }),*]
    };
}

impl Example {
    /// Textbook models and those of some papers, the short ones first.
    pub const ALL: &'static [Example] = bundle![
        "predator-prey",
        "competition",
        "rosenzweig-macarthur",
        "sir",
        "seir",
        "sars",
        "dengue",
        "brusselator",
        "rossler",
        "jawad2022",
        "kadhim2015",
        "kadhim2015-system1",
        "majeed-persistence",
        "mohamed-beddington",
        "naji-holling4",
    ];

    /// A commented model to start from, which `nullcline new` writes.
    pub const STARTER: Example = Example { name: "starter", text: include_str!("starter.ode") };

    /// The one of [`Example::ALL`] with this name, in either case and with or without `.ode`.
    pub fn named(name: &str) -> Result<Example, Error> {
        let name = name.trim_end_matches(".ode");
        if let Some(example) = Example::ALL.iter().find(|example| example.name.eq_ignore_ascii_case(name)) {
            return Ok(*example);
        }
        let names = Example::ALL.iter().map(|example| example.name);
        let hint = match names.clone().find(|known| known.contains(name)).or_else(|| closest(name, names)) {
            Some(known) => format!("did you mean `{known}`?"),
            None => "`nullcline examples` lists them".into(),
        };
        Err(ErrorKind::UnknownName.saying(format!("there is no example `{name}`; {hint}")))
    }

    /// What its `title` line says.
    pub fn title(&self) -> &'static str {
        self.text.lines().find_map(|line| line.strip_prefix("title ")).unwrap_or_default().trim_matches('"')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_model_is_bundled() {
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap() {
            let path = entry.unwrap().path();
            assert!(Example::ALL.iter().any(|it| path.file_stem().unwrap() == it.name), "add {path:?} to the bundle");
        }
    }
}
