//! A fixed sequence of numbers without pattern.

const INCREMENT: u64 = 0x9E37_79B9_7F4A_7C15;

/// SplitMix64.
#[derive(Clone, Debug, Default)]
pub(crate) struct Random(u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(INCREMENT);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ (z >> 31)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Of either sign, and between a half and one and a half in size.
    pub fn about_one(&mut self) -> f64 {
        let x = self.between(-1.0, 1.0);
        x + 0.5_f64.copysign(x)
    }
}

/// A number in [0, 1) from a place far along the sequence, for callers that keep no state.
pub(crate) fn scatter(round: usize, position: usize) -> f64 {
    Random((((round as u64) << 32) + position as u64).wrapping_mul(INCREMENT)).between(0.0, 1.0)
}
