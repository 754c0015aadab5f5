//! Colours, pens and marks. Nothing is told apart by hue alone, so plots survive colour blindness and grey print.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub [u8; 3]);

/// The hues are Okabe and Ito's.
impl Colour {
    pub const BLACK: Colour = Colour([0x1a, 0x1a, 0x1a]);
    pub const GREY: Colour = Colour([0xa6, 0xa6, 0xa6]);
    pub const FAINT: Colour = Colour([0xe2, 0xe2, 0xe2]);
    pub const WHITE: Colour = Colour([0xff, 0xff, 0xff]);
    pub const BLUE: Colour = Colour([0x00, 0x72, 0xb2]);
    pub const VERMILION: Colour = Colour([0xd5, 0x5e, 0x00]);
    pub const GREEN: Colour = Colour([0x00, 0x9e, 0x73]);
    pub const PURPLE: Colour = Colour([0xcc, 0x79, 0xa7]);
    pub const ORANGE: Colour = Colour([0xe6, 0x9f, 0x00]);
    pub const SKY: Colour = Colour([0x56, 0xb4, 0xe9]);

    /// Mixed with this share of white, so that lines show on it.
    pub fn paler(self, share: f64) -> Colour {
        Colour(self.0.map(|channel| channel + (share * f64::from(255 - channel)) as u8))
    }

    /// One of `count` fills, in even steps from light to dark.
    pub fn shade(index: usize, count: usize) -> Colour {
        const RAMP: [[f64; 3]; 6] = [
            [250.0, 238.0, 180.0],
            [240.0, 180.0, 90.0],
            [90.0, 175.0, 160.0],
            [50.0, 120.0, 180.0],
            [120.0, 55.0, 120.0],
            [25.0, 30.0, 70.0],
        ];
        let place = index as f64 / (count.max(2) - 1) as f64 * count.clamp(4, RAMP.len()).saturating_sub(1) as f64;
        let below = (place as usize).min(RAMP.len() - 2);
        let (from, to, part) = (RAMP[below], RAMP[below + 1], place - below as f64);
        Colour(std::array::from_fn(|channel| (from[channel] + part * (to[channel] - from[channel])).round() as u8))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dash {
    Solid,
    Dashed,
    /// Dashes and dots in turn.
    Chain,
    Dotted,
}

impl Dash {
    /// Lengths of ink and gap in turn.
    pub(super) fn pattern(self) -> &'static [f64] {
        match self {
            Dash::Solid => &[],
            Dash::Dashed => &[5.0, 3.5],
            Dash::Chain => &[9.0, 3.0, 0.5, 3.0],
            Dash::Dotted => &[0.5, 3.0],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dash: Dash,
}

impl Pen {
    pub const fn new(colour: Colour, width: f64, dash: Dash) -> Pen {
        Pen { colour, width, dash }
    }

    pub const fn solid(colour: Colour, width: f64) -> Pen {
        Pen::new(colour, width, Dash::Solid)
    }

    /// The pen for one of several curves; the first 28 all differ.
    pub fn series(index: usize) -> Pen {
        use Colour as C;
        let colours = [C::BLUE, C::VERMILION, C::GREEN, C::BLACK, C::ORANGE, C::PURPLE, C::SKY];
        let dashes = [Dash::Solid, Dash::Dashed, Dash::Chain, Dash::Dotted];
        Pen::new(colours[index % colours.len()], 1.5, dashes[index % dashes.len()])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Disc,
    Ring,
    HalfDisc,
    Dot,
    Square(Colour),
    Diamond(Colour),
    Triangle(Colour),
}
