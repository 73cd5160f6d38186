//! Latitude and longitude as people write them.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::limits::{self, argument};
use super::units::Dimension;
use crate::Error;
use crate::model::earth::LatLon;

/// A place on the Earth, and a height above the ground there.
///
/// It is parsed from, and shown as, text such as `36.003071N,78.937061W,24`. Degrees, minutes and
/// seconds are parsed too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub(crate) point: LatLon,
    pub(crate) height: f64,
}

impl Location {
    /// Degrees north and east on WGS 84, and metres.
    pub fn new(latitude: f64, longitude: f64, height: f64) -> crate::Result<Self> {
        let point = LatLon::new(latitude, longitude).map_err(Error::input)?;
        Ok(Self { point, height: argument("height", limits::above_ground(height))? })
    }
}

impl FromStr for Location {
    type Err = Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        match parse(text).map_err(Error::input)? {
            (point, Some(height)) => Ok(Self { point, height }),
            _ => Err(Error::input(format!("`{text}` needs a height above the ground, as in `{text},24`"))),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let LatLon { latitude, longitude } = self.point;
        let (north, east) = (if latitude < 0.0 { 'S' } else { 'N' }, if longitude < 0.0 { 'W' } else { 'E' });
        write!(f, "{}{north},{}{east},{}", latitude.abs(), longitude.abs(), self.height)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    Latitude,
    Longitude,
}

/// Two angles with their letters, in either order, and perhaps a height.
pub(crate) fn parse(text: &str) -> Result<(LatLon, Option<f64>)> {
    const FORM: &str = "write latitude and longitude with their letters, as in 36.003071N,78.937061W";
    let parts = Vec::from_iter(text.split([',', ';']));
    ensure!((2..=3).contains(&parts.len()), "`{text:.80}` is not a place; {FORM}");
    let angle = |part: &str| degrees(part).with_context(|| format!("`{:.40}` is not an angle", part.trim()));
    let point = match [angle(parts[0])?, angle(parts[1])?] {
        [(north, Some(Axis::Latitude)), (east, Some(Axis::Longitude))]
        | [(east, Some(Axis::Longitude)), (north, Some(Axis::Latitude))] => LatLon::new(north, east)?,
        _ => bail!("`{text:.80}` needs one of N and S, and one of E and W; {FORM}"),
    };
    let height = parts.get(2).map(|part| {
        let metres = Dimension::Length.parse(part).map_err(|fault| anyhow!(fault))?;
        limits::above_ground(metres).map_err(|fault| anyhow!("the height above the ground {fault}"))
    });
    Ok((point, height.transpose()?))
}

/// Signed degrees, from decimal ones or from degrees, minutes and seconds, and the axis that a letter names.
/// A comma is a decimal mark.
pub(crate) fn degrees(text: &str) -> Result<(f64, Option<Axis>)> {
    let text = text.trim().to_ascii_uppercase().replace('−', "-").replace(',', ".");
    let letters = [
        ('N', 1.0, Axis::Latitude),
        ('S', -1.0, Axis::Latitude),
        ('E', 1.0, Axis::Longitude),
        ('W', -1.0, Axis::Longitude),
    ];
    let lettered = letters.into_iter().find_map(|(letter, sign, axis)| {
        Some((text.strip_suffix(letter).or(text.strip_prefix(letter))?.trim(), sign, Some(axis)))
    });
    let (digits, sign, axis) = match (lettered, text.strip_prefix('-')) {
        (Some(found), _) => found,
        (None, Some(digits)) => (digits, -1.0, None),
        (None, None) => (text.strip_prefix('+').unwrap_or(&text), 1.0, None),
    };
    ensure!(!digits.starts_with(['-', '+']), "it has two signs, or a sign and a letter");
    // A degree sign from a legacy code page has become the replacement character.
    let is_mark = |c: char| c.is_whitespace() || "°º˚D:'′’´\"″”\u{fffd}".contains(c);
    let parts = digits.split(is_mark).filter(|part| !part.is_empty());
    let number =
        |part: &str| part.parse().ok().filter(|value: &f64| value.is_finite() && value.is_sign_positive());
    let parts = parts.map(number).collect::<Option<Vec<_>>>().filter(|parts| (1..=3).contains(&parts.len()));
    let parts = parts.context("write degrees, as in 36.0031 or 36°00'11\"")?;
    ensure!(
        parts[1..].iter().all(|&part| part <= 60.0)
            && parts.iter().rev().skip(1).all(|part| part.fract() == 0.0),
        "minutes and seconds go up to 60, and only the last part may have decimals"
    );
    Ok((sign * parts.iter().rfold(0.0, |rest, part| part + rest / 60.0), axis))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::io::testing::{assert_fails, seeded};

    #[test]
    fn every_spelling_is_the_same_place() {
        let place = Location::new(-33.5125, 70.25, 24.0).unwrap();
        for text in [
            "33.5125S,70.25E,24",
            "70.25e, 33.5125 s, 24m",
            "S33°30'45\",E70°15',2400cm",
            "33 30.75 S; 70:15:00 E; 24",
            "33º30′45″S,70d15’E,24",
        ] {
            let read: Location = text.parse().unwrap();
            assert!(read.point.distance(place.point) < 1e-6 && read.height == 24.0, "{text}");
        }
        assert_eq!(degrees("-0°30'").unwrap(), (-0.5, None));
    }

    #[test]
    fn mistakes_are_named() {
        for (text, fault) in [
            ("151.2N,33.8E,9", "swapped"),
            ("36N,78N,9", "one of E and W"),
            ("36N,-78W,9", "a sign and a letter"),
            ("36°70'N,78W,9", "up to 60"),
            ("36N,78W", "needs a height"),
            ("36N,78W,-3", "the height above the ground"),
        ] {
            assert_fails(text.parse::<Location>(), fault);
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn what_is_shown_is_read_back(north in -90.0..90.0, east in -180.0..180.0, height in 0.1..900.0) {
            let place = Location::new(north, east, height).unwrap();
            prop_assert_eq!(place.to_string().parse::<Location>().unwrap(), place);
        }

        #[test]
        fn any_text_is_a_place_or_an_error(text in "[-+0-9NSEWnd°'\",;:. é]{0,24}") {
            prop_assert!(parse(&text).map_or(true, |(point, _)| point.latitude.abs() <= 90.0));
        }
    }
}
