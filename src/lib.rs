//! A workbench for ODE models in ecology and epidemiology.
//!
//! A **model** is a text file of equations. Its **domain** is the set of states that make sense: by default, those that
//! are not negative. A **pattern** such as `(+, 0)` names the equilibria with those signs. A **claim** is a statement
//! about the model, and its **verdict** says whether it was proved, refuted or left open.
//!
//! ```
//! use nullcline::{Model, Verdict};
//!
//! let mut model = Model::parse(
//!     r#"
//!     par r=1, K=3, a=1, e=0.5, d=0.5
//!     x' = r*x*(1 - x/K) - a*x*y
//!     y' = e*a*x*y - d*y
//!     init x=0.5, y=0.5
//!     equilibrium both = (+, +)
//!     claim "existence": exists(both) <=> e*a*K > d
//!     claim "always there": exists(both)
//!     "#,
//! )?;
//!
//! // The analysis that a paper does by hand.
//! assert!(model.analyze()?.to_string().contains("d/(a*e)"));
//!
//! // Claims are decided for all values of the parameters.
//! let verdicts = model.check()?;
//! assert_eq!(verdicts.of("existence"), Some(Verdict::Proved));
//! assert_eq!(verdicts.of("always there"), Some(Verdict::Refuted));
//!
//! // At given values, every equilibrium is found, and the list is proved complete.
//! model.set("K", "2")?;
//! let equilibria = model.equilibria()?;
//! assert!(equilibria.is_complete());
//! assert_eq!(equilibria.points(), [[0.0, 0.0], [2.0, 0.0], [1.0, 0.5]]);
//!
//! let rows = model.simulate(200.0, 2)?;
//! assert!((rows[1][0] - 1.0).abs() < 1e-6);
//! # Ok::<(), nullcline::Error>(())
//! ```
//!
//! A [`Runner`] has every command of the program, with its options, hooks for progress, and a way to cancel.
//!
//! Each result displays as the program's text, and serialises as its JSON:
//!
//! ```
//! let model = nullcline::Model::parse("par K=3\nx' = x*(1 - x/K)")?;
//! let json = serde_json::to_value(model.equilibria()?)?;
//! assert_eq!(json["equilibria"][1]["stability"], "stable");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An error shows the line, and says what is wrong with it:
//!
//! ```
//! let error = nullcline::Model::parse("par rate=1\nx' = rte*x").unwrap_err();
//! assert!(error.to_string().contains("did you mean `rate`"));
//! ```

// Tests may check against the platform's own functions.
#![cfg_attr(test, allow(clippy::disallowed_methods))]
#![warn(missing_docs)]

mod algebra;
mod analysis;
mod api;
mod checker;
mod claims;
mod cli;
mod formula;
mod import;
mod model;
mod numeric;
mod report;
mod search;
mod study;
mod syntax;

pub use analysis::bifurcation::{BifurcationKind, Criticality, SpecialKind};
pub use analysis::equilibria::Stability;
pub use api::*;
pub use claims::{Evidence, Verdict};
pub use cli::run_command_line;
pub use import::SourceFormat;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
mod library_page {}
