//! A fixed sequence of numbers without pattern.

/// SplitMix64.
#[derive(Clone, Debug, Default)]
pub(super) struct Random(u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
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
