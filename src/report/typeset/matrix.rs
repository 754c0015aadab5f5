//! Matrices that are set whole.

use super::{Math, TexFlavour, Typesetter};
use crate::formula::Formula;
use crate::report::document::MatrixBlock;

impl MatrixBlock {
    /// The entries, if the matrix and its name fit into `limit` ems.
    pub fn typeset(&self, typesetter: &Typesetter, limit: f64) -> Option<Vec<Vec<Math>>> {
        let cells: Vec<Vec<Math>> =
            self.rows.iter().map(|row| row.iter().map(|entry| typesetter.formula(entry)).collect()).collect();
        let column = |index: usize| cells.iter().filter_map(|row| row.get(index)).map(Math::width).fold(0.0, f64::max);
        let columns: f64 = (0..cells[0].len()).map(|index| column(index) + 1.0).sum();
        (typesetter.formula(&Formula::name(&self.name)).width() + 2.5 + columns <= limit && cells.len() <= 10)
            .then_some(cells)
    }

    pub fn tex(&self, typesetter: &Typesetter, limit: f64, dialect: TexFlavour) -> Option<String> {
        let cells = self.typeset(typesetter, limit)?;
        let tall = cells.iter().flatten().any(Math::is_tall);
        let cell =
            |cell: &Math| format!("{}{}", if cell.is_tall() { r"\displaystyle " } else { "" }, cell.tex(dialect));
        let rows: Vec<String> = cells.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(" & ")).collect();
        let rows = rows.join(if tall { " \\\\[2.2ex]\n" } else { " \\\\{}\n" });
        Some(format!(
            "{}=\\begin{{pmatrix}}\n{rows}\n\\end{{pmatrix}}",
            typesetter.formula(&Formula::name(&self.name)).tex(dialect)
        ))
    }
}
