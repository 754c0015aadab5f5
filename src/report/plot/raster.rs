//! Grids of coloured cells.

use super::Colour;

/// Cells row by row from the top, each an index into the palette.
#[derive(Clone, Debug)]
pub struct Raster {
    pub columns: usize,
    pub cells: Vec<u8>,
    pub palette: Vec<Colour>,
}

/// A rectangle of one colour; its edges are shares of the whole.
pub struct Patch {
    pub from: [f64; 2],
    pub to: [f64; 2],
    pub colour: Colour,
}

impl Raster {
    pub(super) fn rows(&self) -> usize {
        self.cells.len() / self.columns
    }

    /// An indexed PNG, with each cell `zoom` pixels wide and high.
    pub(super) fn png(&self, zoom: [usize; 2]) -> Vec<u8> {
        let mut pixels = Vec::new();
        for row in self.cells.chunks(self.columns).flat_map(|row| std::iter::repeat_n(row, zoom[1])) {
            pixels.push(0);
            pixels.extend(row.iter().flat_map(|&cell| std::iter::repeat_n(cell, zoom[0])));
        }
        let sides = [self.columns * zoom[0], self.rows() * zoom[1]].map(|side| (side as u32).to_be_bytes());
        let eight_bit_indexed = [8, 3, 0, 0, 0];
        let chunks = [
            (b"IHDR", [sides.as_flattened(), &eight_bit_indexed].concat()),
            (b"PLTE", self.palette.iter().flat_map(|colour| colour.0).collect()),
            (b"IDAT", miniz_oxide::deflate::compress_to_vec_zlib(&pixels, 7)),
            (b"IEND", Vec::new()),
        ];
        let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
        for (name, data) in chunks {
            let named = [&name[..], &data].concat();
            file.extend((data.len() as u32).to_be_bytes());
            file.extend(&named);
            file.extend(crc32fast::hash(&named).to_be_bytes());
        }
        file
    }

    /// Runs of equal cells, from a grid made coarser until there are at most `most` of them.
    pub(super) fn patches(&self, most: usize) -> Vec<Patch> {
        (1..).map(|stride| self.runs(stride)).find(|runs| runs.len() <= most).unwrap_or_default()
    }

    fn runs(&self, stride: usize) -> Vec<Patch> {
        let (columns, rows) = (self.columns.div_ceil(stride) as f64, self.rows().div_ceil(stride) as f64);
        let mut patches = Vec::new();
        for (y, row) in self.cells.chunks(self.columns).step_by(stride).enumerate() {
            let (row, mut x): (Vec<u8>, usize) = (row.iter().copied().step_by(stride).collect(), 0);
            for run in row.chunk_by(|a, b| a == b) {
                let from = [x as f64 / columns, y as f64 / rows];
                x += run.len();
                let to = [x as f64 / columns, (y + 1) as f64 / rows];
                patches.push(Patch { from, to, colour: self.palette[usize::from(run[0])] });
            }
        }
        patches
    }
}
