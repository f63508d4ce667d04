//! Colours, by number, name or code.

use std::fmt;

/// Ink and paper follow the page: they are light and dark where it is dark and light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Ink,
    Paper,
    Rgb([u8; 3]),
}

const fn rgb(code: u32) -> Colour {
    let [_, red, green, blue] = code.to_be_bytes();
    Colour::Rgb([red, green, blue])
}

/// A colour's number is its position. Those from 1 to 9 can be told apart on either background.
const PALETTE: [(&str, Colour); 14] = [
    ("ink", Colour::Ink),
    ("blue", rgb(0x3b7dd8)),
    ("orange", rgb(0xe8892b)),
    ("green", rgb(0x3a9e5f)),
    ("red", rgb(0xd9484a)),
    ("purple", rgb(0x9467c9)),
    ("teal", rgb(0x2aa7ad)),
    ("brown", rgb(0xa0704a)),
    ("pink", rgb(0xdd77b0)),
    ("yellow", rgb(0xdcb92e)),
    ("grey", rgb(0x8a909a)),
    ("black", rgb(0x000000)),
    ("white", rgb(0xffffff)),
    ("paper", Colour::Paper),
];

impl Colour {
    pub const GREY: Self = PALETTE[10].1;

    /// The colour of a series, counted from 0.
    pub fn of_series(position: usize) -> Self {
        PALETTE[1 + position % 9].1
    }

    pub fn numbered(number: usize) -> Self {
        PALETTE[number % PALETTE.len()].1
    }

    pub fn number(self) -> Option<usize> {
        PALETTE.iter().position(|(_, own)| *own == self)
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        PALETTE.iter().map(|(name, _)| *name)
    }

    /// Reads a name, `#rgb` or `#rrggbb`.
    pub fn read(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase().replace("gray", "grey");
        match text.strip_prefix('#').filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit())) {
            Some(digits) if digits.len() == 6 => u32::from_str_radix(digits, 16).ok().map(rgb),
            Some(digits) if digits.len() == 3 => {
                u32::from_str_radix(&digits.chars().flat_map(|digit| [digit; 2]).collect::<String>(), 16).ok().map(rgb)
            }
            _ => PALETTE.iter().find(|(name, _)| *name == text).map(|(_, colour)| *colour),
        }
    }
}

/// The form that [`Colour::read`] reads.
impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ink => out.write_str("ink"),
            Self::Paper => out.write_str("paper"),
            Self::Rgb([red, green, blue]) => write!(out, "#{red:02x}{green:02x}{blue:02x}"),
        }
    }
}
