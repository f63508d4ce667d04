//! What can be given or asked of a state.

/// In the order in which they serve to find a state: a search follows the line on which the earlier one is constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Property {
    /// The vapour's share of the mass. It has a value only on and inside the dome.
    Quality,
    Pressure,
    Temperature,
    Density,
    Volume,
    Entropy,
    Enthalpy,
    Energy,
    /// This and the rest belong to one phase, so they have no value inside the dome.
    Cp,
    Cv,
    Sound,
    Viscosity,
    Conductivity,
    Prandtl,
}

impl Property {
    pub const ALL: [Self; 14] = [
        Self::Pressure,
        Self::Temperature,
        Self::Density,
        Self::Volume,
        Self::Enthalpy,
        Self::Entropy,
        Self::Energy,
        Self::Quality,
        Self::Cp,
        Self::Cv,
        Self::Sound,
        Self::Viscosity,
        Self::Conductivity,
        Self::Prandtl,
    ];

    /// The name of its component.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Quality => "x",
            Self::Pressure => "p",
            Self::Temperature => "t",
            Self::Density => "rho",
            Self::Volume => "v",
            Self::Entropy => "s",
            Self::Enthalpy => "h",
            Self::Energy => "u",
            Self::Cp => "cp",
            Self::Cv => "cv",
            Self::Sound => "sound",
            Self::Viscosity => "viscosity",
            Self::Conductivity => "conductivity",
            Self::Prandtl => "prandtl",
        }
    }

    pub fn is_of_one_phase(self) -> bool {
        self >= Self::Cp
    }

    pub fn is_transport(self) -> bool {
        self >= Self::Viscosity
    }
}
