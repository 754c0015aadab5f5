//! The document tree.

use super::plot::Plot;
use super::{Line, spans};
use crate::formula::Formula;

/// A sequence of blocks. Most builders return the document itself, so that calls chain; [`Document::section`],
/// [`Document::entry`] and [`Document::fold`] return the body that they open.
#[derive(Clone, Debug, Default)]
pub struct Document {
    pub(super) blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub enum Block {
    Section(Line, Document),
    Entry(Line, Document),
    Fold(Line, Document),
    Paragraph(Line),
    /// Each formula with its remark, which may be empty.
    Formulas(Vec<(Formula, Line)>),
    Matrix(MatrixBlock),
    Table(Table),
    List {
        numbered: bool,
        items: Vec<Document>,
    },
    Command(String),
    Figure(Plot, Line),
    Anchor(usize),
}

#[derive(Clone, Debug)]
pub struct MatrixBlock {
    pub name: String,
    pub labels: Vec<String>,
    pub rows: Vec<Vec<Formula>>,
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub(super) header: Vec<Line>,
    pub(super) rows: Vec<Vec<Line>>,
}

impl Document {
    pub fn new() -> Document {
        Document::default()
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// A heading, one level below the section that holds it.
    pub fn section(&mut self, title: impl Into<Line>) -> &mut Document {
        self.open(Block::Section(title.into(), Document::new()))
    }

    /// A line with an indented body, such as a claim with its verdict and then its evidence.
    pub fn entry(&mut self, head: impl Into<Line>) -> &mut Document {
        self.open(Block::Entry(head.into(), Document::new()))
    }

    /// An entry that starts closed where the format can fold, such as a proof.
    pub fn fold(&mut self, summary: impl Into<Line>) -> &mut Document {
        self.open(Block::Fold(summary.into(), Document::new()))
    }

    pub fn paragraph(&mut self, line: impl Into<Line>) -> &mut Document {
        let line = line.into();
        self.add(!line.is_empty(), Block::Paragraph(line))
    }

    /// A displayed formula, such as `x' = r*x` or `a < b and stable(E)`. Consecutive ones form one display.
    pub fn formula(&mut self, formula: impl Into<Formula>) -> &mut Document {
        self.remarked(formula, "")
    }

    pub fn equation(&mut self, left: impl Into<Formula>, right: impl Into<Formula>) -> &mut Document {
        self.formula(left.into().equals(right))
    }

    /// A displayed formula with a few words beside it.
    pub fn remarked(&mut self, formula: impl Into<Formula>, remark: impl Into<Line>) -> &mut Document {
        let row = (formula.into(), remark.into());
        match self.blocks.last_mut() {
            Some(Block::Formulas(rows)) => rows.push(row),
            _ => self.blocks.push(Block::Formulas(vec![row])),
        }
        self
    }

    /// A matrix of formulas. If it is too wide it is listed by entries, as `name[label, label]`; without labels,
    /// the rows and columns go by number.
    pub fn matrix(
        &mut self,
        name: impl Into<String>,
        labels: &[String],
        rows: Vec<Vec<impl Into<Formula>>>,
    ) -> &mut Document {
        let rows: Vec<Vec<Formula>> = rows.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect();
        self.add(!rows.is_empty(), Block::Matrix(MatrixBlock { name: name.into(), labels: labels.to_vec(), rows }))
    }

    pub fn table(&mut self, table: Table) -> &mut Document {
        self.add(!table.rows.is_empty(), Block::Table(table))
    }

    /// Bullets; each item is a string, a line or a document.
    pub fn list(&mut self, items: impl IntoIterator<Item = impl Into<Document>>) -> &mut Document {
        self.items(false, items.into_iter().map(Into::into).collect())
    }

    /// A numbered list.
    pub fn steps(&mut self, items: impl IntoIterator<Item = impl Into<Document>>) -> &mut Document {
        self.items(true, items.into_iter().map(Into::into).collect())
    }

    /// Text to paste, such as a command or lines of a model. The terminal never wraps it.
    pub fn command(&mut self, text: impl Into<String>) -> &mut Document {
        self.add(true, Block::Command(text.into()))
    }

    /// The terminal leaves figures out.
    pub fn figure(&mut self, plot: Plot, caption: impl Into<Line>) -> &mut Document {
        self.add(true, Block::Figure(plot, caption.into()))
    }

    /// A place that a [`link`](super::link) can lead to.
    pub fn anchor(&mut self, number: usize) -> &mut Document {
        self.add(true, Block::Anchor(number))
    }

    pub fn append(&mut self, other: Document) -> &mut Document {
        self.blocks.extend(other.blocks);
        self
    }

    pub(super) fn sections(&self) -> impl Iterator<Item = (&Line, &Document)> {
        self.blocks.iter().filter_map(|block| match block {
            Block::Section(title, body) => Some((title, body)),
            _ => None,
        })
    }

    /// Keeps only the summary of each fold, for a format that cannot fold. Says whether there was any.
    pub fn close_folds(&mut self) -> bool {
        let close = |block: &mut Block| match block {
            Block::Fold(_, body) => !std::mem::take(body).is_empty(),
            Block::Section(_, body) | Block::Entry(_, body) => body.close_folds(),
            Block::List { items, .. } => {
                items.iter_mut().map(Document::close_folds).filter(|&closed| closed).count() > 0
            }
            _ => false,
        };
        self.blocks.iter_mut().map(close).filter(|&closed| closed).count() > 0
    }

    fn items(&mut self, numbered: bool, items: Vec<Document>) -> &mut Document {
        self.add(!items.is_empty(), Block::List { numbered, items })
    }

    fn add(&mut self, wanted: bool, block: Block) -> &mut Document {
        self.blocks.extend(wanted.then_some(block));
        self
    }

    fn open(&mut self, block: Block) -> &mut Document {
        match self.blocks.push_mut(block) {
            Block::Section(_, body) | Block::Entry(_, body) | Block::Fold(_, body) => body,
            _ => unreachable!("only blocks with a body are opened"),
        }
    }
}

impl<T: Into<Line>> From<T> for Document {
    fn from(line: T) -> Document {
        Document { blocks: vec![Block::Paragraph(line.into())] }
    }
}

impl MatrixBlock {
    /// Each entry that is not zero, as an equation.
    pub fn by_entries(&self) -> Document {
        let label = |index: usize| self.labels.get(index).cloned().unwrap_or_else(|| (index + 1).to_string());
        let mut document = Document::new();
        for (i, row) in self.rows.iter().enumerate() {
            for (j, entry) in row.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
                document.equation(Formula::Entry(self.name.clone(), vec![label(i), label(j)]), entry);
            }
        }
        if self.rows.iter().flatten().any(Formula::is_zero) {
            document.paragraph(spans!["The other entries of ", super::math(&self.name), " are zero."]);
        }
        document
    }
}

impl Table {
    /// A table with these column headings. [`Table::default`] has none.
    pub fn new(header: impl IntoIterator<Item = impl Into<Line>>) -> Table {
        Table { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<Line>>) -> &mut Table {
        self.rows.push(cells.into_iter().map(Into::into).collect());
        self
    }

    pub(super) fn columns(&self) -> usize {
        self.rows.iter().map(Vec::len).fold(self.header.len(), usize::max)
    }

    /// Each row as a line of named fields, for where the columns do not fit.
    pub(super) fn records(&self) -> impl Iterator<Item = Line> {
        let field = |(column, cell): (usize, &Line)| match self.header.get(column) {
            Some(heading) if !heading.is_empty() => spans![heading.clone(), ": ", cell.clone()],
            _ => cell.clone(),
        };
        self.rows
            .iter()
            .map(move |row| Line::join(row.iter().enumerate().filter(|it| !it.1.is_empty()).map(field), "; "))
    }

    /// Whether a column holds only numbers, and so is set flush right.
    pub(super) fn is_numeric(&self, column: usize) -> bool {
        let mut cells = self.rows.iter().filter_map(|row| row.get(column)).filter(|cell| !cell.is_empty()).peekable();
        cells.peek().is_some() && cells.all(|cell| cell.plain().parse::<f64>().is_ok())
    }
}
