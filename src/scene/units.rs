//! Quantities written with their units, such as `3.5GHz` or `30 deg`.

use std::f64::consts::PI;
use std::time::Duration;

use crate::{Error, Result};

/// Reads a frequency such as `3.5GHz`, in hertz. A bare number is in hertz.
pub fn parse_frequency(text: &str) -> Result<f64> {
    let hertz = Dimension::Frequency.parse(text).map_err(Error::input)?;
    if hertz <= 0.0 {
        return Err(Error::input(format!("a frequency must be above zero, but it is `{text}`")));
    }
    Ok(hertz)
}

/// Reads a length or a coordinate such as `-20cm`, in metres. A bare number is in metres.
pub fn parse_length(text: &str) -> Result<f64> {
    Dimension::Length.parse(text).map_err(Error::input)
}

/// Reads a power such as `44dBm` or `20W`, in watts. A bare number is in watts.
pub fn parse_power(text: &str) -> Result<f64> {
    Dimension::Power.parse(text).map_err(Error::input)
}

/// Reads a time above zero such as `30s` or `5min`. A bare number is in seconds.
pub fn parse_duration(text: &str) -> Result<Duration> {
    Dimension::Time.parse(text).and_then(duration).map_err(Error::input)
}

/// Longer than any run, and short enough to add to an `Instant` without overflow.
const MAX_SECONDS: f64 = 1e9;

pub(crate) fn duration(seconds: f64) -> std::result::Result<Duration, String> {
    if (1e-9..=MAX_SECONDS).contains(&seconds) {
        Ok(Duration::from_secs_f64(seconds))
    } else {
        Err(format!("a time must be above zero and at most {MAX_SECONDS:e} s, but it is {seconds:?} s"))
    }
}

/// What a quantity measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Length,
    Frequency,
    Angle,
    Time,
    Power,
    Temperature,
    Conductivity,
    Pressure,
    /// Kept in mm/h.
    Rainfall,
    /// A ratio, kept in decibels.
    Level,
}

impl Dimension {
    const ALL: [Self; 10] = [
        Self::Length,
        Self::Frequency,
        Self::Angle,
        Self::Time,
        Self::Power,
        Self::Temperature,
        Self::Conductivity,
        Self::Pressure,
        Self::Rainfall,
        Self::Level,
    ];

    pub fn noun(self) -> &'static str {
        match self {
            Self::Length => "a length",
            Self::Frequency => "a frequency",
            Self::Angle => "an angle",
            Self::Time => "a time",
            Self::Power => "a power",
            Self::Temperature => "a temperature",
            Self::Conductivity => "a conductivity",
            Self::Pressure => "a pressure",
            Self::Rainfall => "a rate of rain",
            Self::Level => "a ratio in decibels",
        }
    }

    /// Each unit is a ratio, as dividing by 1e9 rounds better than multiplying by 1e-9.
    fn units(self) -> &'static [(&'static str, f64, f64)] {
        match self {
            Self::Length => &[
                ("nm", 1.0, 1e9),
                ("um", 1.0, 1e6),
                ("mm", 1.0, 1e3),
                ("cm", 1.0, 1e2),
                ("m", 1.0, 1.0),
                ("km", 1e3, 1.0),
                ("in", 254.0, 1e4),
                ("ft", 3048.0, 1e4),
            ],
            Self::Frequency => &[
                ("Hz", 1.0, 1.0),
                ("kHz", 1e3, 1.0),
                ("MHz", 1e6, 1.0),
                ("GHz", 1e9, 1.0),
                ("THz", 1e12, 1.0),
            ],
            Self::Angle => &[("deg", PI, 180.0), ("rad", 1.0, 1.0), ("mrad", 1.0, 1e3)],
            Self::Power => {
                &[("dBm", 1.0, 1e3), ("dBW", 1.0, 1.0), ("mW", 1.0, 1e3), ("W", 1.0, 1.0), ("kW", 1e3, 1.0)]
            }
            Self::Temperature => &[("K", 1.0, 1.0), ("degC", 1.0, 1.0)],
            Self::Pressure => &[("Pa", 1.0, 1.0), ("hPa", 1e2, 1.0), ("kPa", 1e3, 1.0)],
            Self::Rainfall => &[("mm/h", 1.0, 1.0)],
            Self::Conductivity => &[("S/m", 1.0, 1.0), ("mS/m", 1.0, 1e3)],
            Self::Level => &[("dB", 1.0, 1.0)],
            Self::Time => &[
                ("ms", 1.0, 1e3),
                ("s", 1.0, 1.0),
                ("min", 60.0, 1.0),
                ("h", 3600.0, 1.0),
                ("d", 86400.0, 1.0),
            ],
        }
    }

    fn ratio(self, unit: &str) -> Option<(f64, f64)> {
        let unit = match unit {
            // The micro sign and the Greek letter look alike.
            "\u{b5}m" | "\u{3bc}m" => "um",
            "°" => "deg",
            "°C" => "degC",
            other => other,
        };
        // No carrier is in millihertz, so `mhz` is safe to accept. `Mm` for `mm` would not be.
        let any_case = self == Self::Frequency;
        self.units()
            .iter()
            .find(|(name, ..)| *name == unit || (any_case && name.eq_ignore_ascii_case(unit)))
            .map(|&(_, times, over)| (times, over))
    }

    /// The finite SI value of `text`, or why it has none.
    pub fn parse(self, text: &str) -> std::result::Result<f64, String> {
        let text = text.trim();
        let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '°' || c == '/');
        let unit = &text[number.len()..];
        let noun = self.noun();
        let choices = || {
            let names: Vec<_> = self.units().iter().map(|unit| unit.0).collect();
            names.join(", ")
        };
        let Ok(value) = number.trim_end().parse::<f64>() else {
            return Err(format!(
                "`{text}` is not {noun}: write a number, with a point for decimals, then one of {}",
                choices()
            ));
        };
        let ratio = if unit.is_empty() { Some((1.0, 1.0)) } else { self.ratio(unit) };
        let Some((times, over)) = ratio else {
            let fault = match Self::ALL.iter().find(|other| other.ratio(unit).is_some()) {
                Some(other) => format!("`{text}` is {}", other.noun()),
                None => format!("`{text}` has the unknown unit `{unit}`"),
            };
            return Err(format!("{fault}, but {noun} is needed: use {}", choices()));
        };
        let in_decibels = self == Self::Power && unit.starts_with("dB");
        let value = if in_decibels { 10_f64.powf(value / 10.0) } else { value } * times / over;
        let value = if matches!(unit, "degC" | "°C") { value + 273.15 } else { value };
        if value.is_finite() { Ok(value) } else { Err(format!("`{text}` is too large")) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_convert_to_si() {
        for text in ["3.5GHz", " 3.5 ghz ", "3500MHz", "3.5e9", "3.5e6kHz"] {
            assert_eq!(parse_frequency(text).unwrap(), 3.5e9, "{text}");
        }
        for (text, metres) in
            [("532nm", 532e-9), ("-20cm", -0.2), ("5µm", 5e-6), ("10ft", 3.048), ("8.5", 8.5)]
        {
            assert_eq!(parse_length(text).unwrap(), metres, "{text}");
        }
        assert_eq!(parse_duration("1.5min").unwrap(), Duration::from_secs(90));
        assert_eq!(parse_duration("30").unwrap(), Duration::from_secs(30));
        assert_eq!(Dimension::Angle.parse("180°"), Ok(PI));
        for text in ["40dBm", "10 dBW", "10W", "10", "10000mW"] {
            assert_eq!(parse_power(text).unwrap(), 10.0, "{text}");
        }
    }

    #[test]
    fn the_wrong_kind_of_unit_is_named() {
        let error = parse_frequency("3m").unwrap_err();
        assert!(error.is_input());
        assert_eq!(
            error.to_string(),
            "`3m` is a length, but a frequency is needed: use Hz, kHz, MHz, GHz, THz"
        );
        let error = parse_length("3Mm").unwrap_err().to_string();
        assert!(error.contains("unknown unit `Mm`"), "{error}");
    }

    #[test]
    fn values_without_meaning_are_refused() {
        for text in ["", "GHz", "nan", "inf", "3,5GHz", "1e999", "0", "-1GHz"] {
            assert!(parse_frequency(text).is_err(), "{text}");
        }
        for text in ["0s", "-1s", "1e30s", "5m"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }
}
