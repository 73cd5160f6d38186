//! What the window offers to show of a result.

use crate::Subject;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Quantity {
    #[default]
    Gain,
    Strength,
    Sinr,
    Server,
    Noise,
    Colour,
    /// Stokes I at a camera, at a plane, and at either on a logarithmic scale.
    Luminance,
    Irradiance,
    Level,
    Q,
    U,
    V,
    Polarization,
}

/// How values become colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scale {
    Decibels,
    Linear,
    Signed,
    /// Whole numbers from 1.
    Category,
    /// Linear sRGB.
    Colour,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Selection {
    pub quantity: Quantity,
    /// The transmitter, or none for the strongest in each cell.
    pub layer: Option<usize>,
    pub floor: usize,
}

impl Quantity {
    fn facts(self) -> (&'static str, &'static str, Scale) {
        match self {
            Self::Gain => ("Path gain", "dB", Scale::Decibels),
            Self::Strength => ("Received strength", "dBm", Scale::Decibels),
            Self::Sinr => ("SINR", "dB", Scale::Decibels),
            Self::Server => ("Best server", "", Scale::Category),
            Self::Noise => ("Standard error", "dB", Scale::Decibels),
            Self::Colour => ("Colour", "", Scale::Colour),
            Self::Luminance => ("Luminance (Stokes I)", "", Scale::Linear),
            Self::Irradiance => ("Irradiance (Stokes I)", "W/m²", Scale::Linear),
            Self::Level => ("Stokes I in dB", "dB", Scale::Decibels),
            Self::Q => ("Stokes Q", "", Scale::Signed),
            Self::U => ("Stokes U", "", Scale::Signed),
            Self::V => ("Stokes V", "", Scale::Signed),
            Self::Polarization => ("Degree of polarisation", "", Scale::Linear),
        }
    }

    pub fn title(self) -> &'static str {
        self.facts().0
    }

    pub fn unit(self) -> &'static str {
        self.facts().1
    }

    pub fn scale(self) -> Scale {
        self.facts().2
    }

    /// The range of a quantity that has one by nature.
    pub fn bounds(self) -> Option<[f32; 2]> {
        match self {
            // A cell that one path alone has reached has an error of 100%.
            Self::Noise => Some([0.0, 3.0]),
            Self::Polarization => Some([0.0, 1.0]),
            _ => None,
        }
    }

    /// Whether wave less ray means anything.
    pub fn can_differ(self) -> bool {
        !matches!(self, Self::Server | Self::Noise)
    }

    /// Whether the sensor must measure polarisation.
    pub fn needs_stokes(self) -> bool {
        matches!(self, Self::Q | Self::U | Self::V | Self::Polarization)
    }

    /// Whether each transmitter has its own.
    pub fn has_layers(self) -> bool {
        matches!(self, Self::Gain | Self::Strength | Self::Sinr | Self::Noise)
    }
}

impl Selection {
    pub fn subject(self) -> Subject {
        let map = |quantity| Subject::Map { quantity, transmitter: self.layer, floor: self.floor };
        match self.quantity {
            Quantity::Gain => map(crate::Quantity::PathGain),
            Quantity::Strength => map(crate::Quantity::Strength),
            Quantity::Sinr => map(crate::Quantity::Sinr),
            Quantity::Server => map(crate::Quantity::BestServer),
            Quantity::Noise => map(crate::Quantity::Noise),
            Quantity::Colour => Subject::Colour,
            Quantity::Luminance | Quantity::Irradiance | Quantity::Level => Subject::I,
            Quantity::Q => Subject::Q,
            Quantity::U => Subject::U,
            Quantity::V => Subject::V,
            Quantity::Polarization => Subject::Polarization,
        }
    }
}
