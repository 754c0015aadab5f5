//! The parser of XPPAUT's lines and formulas.

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/xppaut.pest"]
pub struct XppGrammar;

pub type XppPair<'a> = pest::iterators::Pair<'a, Rule>;
