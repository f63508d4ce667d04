//! The file of coefficients, whose format `data/convert.py` describes.

static FILE: &[u8] = include_bytes!("../data/fluids.bin");

/// A list of named contents: the fluids, or the arrays of one.
#[derive(Clone, Copy)]
pub(crate) struct Entries(&'static [u8]);

impl Entries {
    pub fn fluids() -> Self {
        Self(FILE)
    }

    /// Empty if there is no such array.
    pub fn rows<const N: usize>(mut self, name: &str) -> Vec<[f64; N]> {
        let bytes = self.find(|(own, _)| *own == name).map_or(&[][..], |(_, content)| content.0);
        let rows = bytes.as_chunks::<8>().0.as_chunks::<N>().0;
        rows.iter().map(|row| row.map(f64::from_le_bytes)).collect()
    }

    pub fn row<const N: usize>(self, name: &str) -> [f64; N] {
        self.rows(name).first().copied().unwrap_or([f64::NAN; N])
    }
}

impl Iterator for Entries {
    type Item = (&'static str, Self);

    fn next(&mut self) -> Option<Self::Item> {
        let (&length, rest) = self.0.split_first()?;
        let (name, rest) = rest.split_at_checked(length.into())?;
        let (length, rest) = rest.split_first_chunk()?;
        let (content, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        self.0 = rest;
        Some((str::from_utf8(name).ok()?, Self(content)))
    }
}
