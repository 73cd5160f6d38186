//! The air that a radio scene stands in, and the Earth's radius.

use std::f64::consts::LN_10;
use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use glam::{DVec3, Vec2};

use super::limits::{argument, within};
use super::{Polarization, Scene, Transmitter};
use crate::physics::air::gases::{Gases, saturation};
use crate::physics::air::{Atmosphere, rain};

/// In hertz. ITU-R P.676 and P.838 end here.
const HIGHEST_FREQUENCY: f64 = 1e12;

/// In dB. A scene that says nothing of air is warned if standard air would take more.
const NOTABLE_LOSS: f64 = 1.0;

const DECIBELS_PER_NEPER: f64 = 10.0 / LN_10;

/// The weather at the ground. Start from [`Air::standard`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Air {
    /// In kelvin.
    pub temperature: f64,
    /// The total, in pascals.
    pub pressure: f64,
    /// The density of water vapour, in kg/m³.
    pub humidity: f64,
    /// In mm/h.
    pub rain: f64,
}

impl Air {
    pub(crate) const TEMPERATURES: RangeInclusive<f64> = 180.0..=350.0;
    pub(crate) const PRESSURES: RangeInclusive<f64> = 1e4..=1.2e5;
    pub(crate) const RAINS: RangeInclusive<f64> = 0.0..=500.0;

    /// At sea level in ITU-R P.835's reference atmosphere: 15 °C, 1013.25 hPa, 7.5 g/m³ and no rain.
    pub fn standard() -> Self {
        Self { temperature: 288.15, pressure: 101_325.0, humidity: 7.5e-3, rain: 0.0 }
    }

    /// None at all. Unlike a scene that says nothing of air, one with this is not warned.
    pub fn vacuum() -> Self {
        Self { pressure: 0.0, humidity: 0.0, ..Self::standard() }
    }

    /// The `humidity` of saturated air at this temperature.
    pub(crate) fn saturation(self) -> f64 {
        1e-3 * saturation(self.temperature)
    }

    /// The error follows the word `humidity`.
    pub(crate) fn check_humidity(self) -> Result<()> {
        // The slack admits tables that round, or that use another formula.
        let (most, gases) = (self.saturation(), self.gases());
        ensure!(
            (0.0..=1.02 * most).contains(&self.humidity),
            "must be from 0 to {:.2} g/m3, which saturates air at {} K, but it is {:.2} g/m3",
            1e3 * most,
            self.temperature,
            gases.vapour
        );
        ensure!(gases.vapour_pressure() < gases.pressure, "gives the vapour more than the whole `pressure`");
        Ok(())
    }

    fn checked(self) -> crate::Result<Self> {
        if self != Self::vacuum() {
            argument("temperature", within(self.temperature, Self::TEMPERATURES, " K"))?;
            argument("pressure", within(self.pressure, Self::PRESSURES, " Pa"))?;
            argument("humidity", self.check_humidity())?;
            argument("rain", within(self.rain, Self::RAINS, " mm/h"))?;
        }
        Ok(self)
    }

    fn gases(self) -> Gases {
        Gases { kelvin: self.temperature, pressure: self.pressure / 100.0, vapour: 1e3 * self.humidity }
    }

    /// With these values at z = `floor`.
    fn layers(self, frequency: f64, polarization: Polarization, floor: f64) -> Atmosphere {
        if self == Self::vacuum() {
            return Atmosphere::default();
        }
        let gigahertz = frequency / 1e9;
        let per_metre =
            |rates: [f64; 2]| Vec2::from(rates.map(|rate| (rate / DECIBELS_PER_NEPER / 1e3) as f32));
        let [upright, level] = polarization.jones().map(|part| part.length_squared());
        Atmosphere {
            gases: per_metre(self.gases().attenuation(gigahertz)),
            thinning: self.gases().equivalent_heights(gigahertz).map(|height| (1e-3 / height) as f32).into(),
            rain: per_metre([level - upright, 0.0].map(|own| rain::attenuation(gigahertz, self.rain, own))),
            floor: floor as f32,
            rain_top: (floor + 1e3 * rain::height(self.temperature)) as f32,
        }
    }
}

/// In metres.
pub(crate) fn earth_radius(radius: f64) -> Result<f64> {
    ensure!(
        (1e5..=1e12).contains(&radius),
        "must be from 100 km to 1e9 km, but it is {radius:?} m; 4/3 of the Earth's is 8500 km"
    );
    Ok(radius)
}

impl Scene {
    /// What absorbs radio on its way. With `None`, nothing does.
    pub fn air(&self) -> Option<Air> {
        self.as_radio()?.air
    }

    /// With `None`, as a scene starts, it is in a vacuum, and a run warns where that matters.
    pub fn set_air(&mut self, air: Option<Air>) -> crate::Result<()> {
        self.kind.radio("air")?.air = air.map(Air::checked).transpose()?;
        Ok(())
    }

    /// The Earth's effective radius, in metres. With `None`, it is flat.
    pub fn earth_radius(&self) -> Option<f64> {
        self.as_radio()?.earth_radius
    }

    /// In metres. Usual refraction makes it 8.5e6. With `None`, as a scene starts, the Earth is flat.
    pub fn set_earth_radius(&mut self, radius: Option<f64>) -> crate::Result<()> {
        self.kind.radio("the Earth's radius")?.earth_radius =
            argument("radius", radius.map(earth_radius).transpose())?;
        Ok(())
    }

    /// The z at which the air is as described: 0, or the lowest corner's if that is higher.
    fn air_floor(&self) -> f64 {
        let heights = self.triangles.iter().flat_map(|triangle| triangle.corners).map(|corner| corner.z);
        heights.reduce(f64::min).unwrap_or(0.0).max(0.0)
    }

    /// What each transmitter's waves go through, in coordinates about `origin`.
    pub(crate) fn atmospheres(&self, origin: DVec3) -> Vec<Atmosphere> {
        let Some((air, frequency)) = self.air().zip(self.frequency()) else {
            return vec![Atmosphere::default(); self.transmitters().len()];
        };
        let floor = self.air_floor() - origin.z;
        self.transmitters().iter().map(|own| air.layers(frequency, own.polarization, floor)).collect()
    }

    /// Refuses air that cannot be worked out, and warns if air is missed.
    pub(super) fn check_air(&self) -> Result<Option<String>> {
        let Some(frequency) = self.frequency() else { return Ok(None) };
        if let Some(air) = self.air() {
            ensure!(
                frequency <= HIGHEST_FREQUENCY || air == Air::vacuum(),
                "ITU-R P.676 gives the absorption of `air` only up to 1000 GHz"
            );
            return Ok(None);
        }
        let receivers = self.listed_receivers().iter().map(|receiver| receiver.position);
        let mut places = Vec::from_iter(receivers);
        if places.is_empty() {
            places.extend(self.sensor.corners());
        }
        let air = Air::standard().layers(frequency, Polarization::Vertical, self.air_floor());
        let loss = |Transmitter { position, .. }: &Transmitter, place: &DVec3| {
            let (direction, length) = (position - place).normalize_and_length();
            DECIBELS_PER_NEPER * f64::from(air.absorbed(place.as_vec3(), direction.as_vec3(), length as f32))
        };
        let losses =
            self.transmitters().iter().flat_map(|own| places.iter().map(move |place| loss(own, place)));
        let worst = losses.fold(0.0, f64::max);
        Ok((worst > NOTABLE_LOSS && frequency <= HIGHEST_FREQUENCY).then(|| {
            format!(
                "{}: the scene is in a vacuum, where standard air would absorb up to {worst:.1} dB; give it \
                 `air = \"standard\"`, or `air = \"vacuum\"` if that is meant",
                self.name
            )
        }))
    }
}
