//! What the user describes, checked and in SI units, in the model's own coordinates.

pub(crate) mod air;
pub(crate) mod automatic_map;
pub(crate) mod drive_test;
mod edit;
pub(crate) mod foliage;
pub(crate) mod geography;
pub(crate) mod ground;
pub(crate) mod light;
pub(crate) mod limits;
pub(crate) mod location;
pub(crate) mod materials;
mod measurement;
pub(crate) mod paths;
mod quantity;
pub(crate) mod radio;
mod receiving;
mod sensor;
mod spelling;
pub(crate) mod survey;
pub(crate) mod transmitter;
pub(crate) mod units;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::model::Triangle;

pub use air::Air;
pub use drive_test::Comparison;
pub(crate) use light::Optics;
pub use light::{Diffraction, Integrator};
pub use location::Location;
pub use materials::RadioMaterial;
pub use measurement::{Measurement, Spread, Statistics};
pub use paths::{Channel, Interaction, Paths, RadioPath, Response, ResponseOptions};
pub use quantity::Quantity;
pub(crate) use radio::{Material, Radio};
pub(crate) use receiving::Receiving;
pub(crate) use sensor::{Receiver, Sensor, Survey, Terrain};
pub(crate) use spelling::closest;
pub use transmitter::{Antenna, Array, Polarization, Transmitter};
pub use units::{parse_duration, parse_frequency, parse_length, parse_power};

/// The built-in materials.
pub(crate) fn material_names() -> Vec<&'static str> {
    materials::Builtin::names()
}

/// The speed of light in vacuum, m/s (exact by definition).
pub(crate) const LIGHT_SPEED: f64 = 299_792_458.0;

/// Geometry, transmitters or lights, a sensor and settings.
///
/// Load one, or start from [`Scene::radio`]. An edit that fails changes nothing. Units are SI, and z is up.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The file or built-in name, for titles and messages.
    pub(crate) name: String,
    pub(crate) triangles: Vec<Triangle>,
    pub(crate) sensor: Sensor,
    pub(crate) settings: Settings,
    pub(crate) kind: Kind,
}

/// What a scene has beyond its triangles, its sensor and its settings.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a scene has only one")]
pub(crate) enum Kind {
    Radio(Radio),
    Light(Optics),
}

impl Scene {
    pub(crate) fn as_radio(&self) -> Option<&Radio> {
        if let Kind::Radio(radio) = &self.kind { Some(radio) } else { None }
    }

    pub(crate) fn optics(&self) -> Option<&Optics> {
        if let Kind::Light(optics) = &self.kind { Some(optics) } else { None }
    }

    /// In metres: the carrier's, or the one that is typical of the light.
    pub(crate) fn wavelength(&self) -> f64 {
        match &self.kind {
            Kind::Radio(radio) => radio.wavelength(),
            Kind::Light(optics) => optics.wavelength,
        }
    }

    /// In the order of a result's layers. Light has none.
    pub(crate) fn transmitters(&self) -> &[Transmitter] {
        self.as_radio().map_or(&[], |radio| &radio.transmitters)
    }

    pub(crate) fn survey(&self) -> Option<&Survey> {
        self.as_radio()?.survey.as_ref()
    }

    /// The listed ones, if the sensor is a list.
    pub(crate) fn listed_receivers(&self) -> &[Receiver] {
        if let Some(Survey::Points { receivers, .. }) = self.survey() { receivers } else { &[] }
    }

    /// Whether it lists receivers, whose values come from paths.
    pub(crate) fn solves_links(&self) -> bool {
        self.settings.estimator != Estimator::Sampling && !self.listed_receivers().is_empty()
    }

    /// The same for a map too, once a run has settled its estimator.
    pub(crate) fn is_from_paths(&self) -> bool {
        self.solves_links() || (self.settings.estimator == Estimator::Paths && self.as_radio().is_some())
    }

    /// For a test that sets what no user can.
    #[cfg(test)]
    pub(crate) fn radio_mut(&mut self) -> &mut Radio {
        let Kind::Radio(radio) = &mut self.kind else { panic!("the scene is of light") };
        radio
    }
}

/// Values that replace those of the scene being loaded. Start from `Overrides::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// The carrier, in hertz.
    pub frequency: Option<f64>,
    /// Positions of transmitters. If there are any, they replace the scene's own.
    pub transmitters: Vec<[f64; 3]>,
    /// The power of every transmitter, in watts.
    pub power: Option<f64>,
    /// The material of all geometry.
    pub material: Option<String>,
    /// The map's cells along `right` and `up`.
    pub resolution: Option<[u32; 2]>,
    /// A CSV file of receivers, which replace the map.
    pub receivers: Option<std::path::PathBuf>,
    /// Makes the map follow the ground at this height, in metres.
    pub above_ground: Option<f64>,
    /// Whether waves diffract.
    pub mode: Option<Mode>,
    /// Paths started per transmitter.
    pub samples: Option<u64>,
    /// Tracing stops after this long. Without `samples` here, it is the only limit.
    pub time_limit: Option<Duration>,
    /// Selects the random numbers.
    pub seed: Option<u64>,
    /// The most reflections, transmissions and diffractions on one path.
    pub max_depth: Option<u32>,
    /// Whether waves pass through walls.
    pub transmission: Option<bool>,
    /// The radius of a beam's envelope at the transmitter, in wavelengths.
    pub beam_size: Option<f64>,
    /// For light: the samples for each pixel or cell, in place of `samples`.
    pub samples_per_pixel: Option<u64>,
    /// For light: how paths are built.
    pub integrator: Option<Integrator>,
    /// The theory by which edges diffract.
    pub diffraction: Option<Diffraction>,
    /// How radio gets its values.
    pub estimator: Option<Estimator>,
    /// The most paths kept between one transmitter and one receiver.
    pub max_paths: Option<u32>,
    /// Transmitters by latitude and longitude. They follow `transmitters`, and replace the scene's own as those do.
    pub locations: Vec<Location>,
    /// A CSV file of transmitters. They follow `locations`, and replace the scene's own too.
    pub sites: Option<std::path::PathBuf>,
    /// Tiles of terrain, `.tif` or `.hgt`, which are added to the scene's geometry.
    pub terrain: Vec<std::path::PathBuf>,
    /// A CSV file of measured levels. Receivers at its places replace the map.
    pub drive_test: Option<std::path::PathBuf>,
    /// The coordinate system of the scene's x and y, such as `EPSG:32617`.
    pub crs: Option<String>,
    /// Where x and y are zero: `36.001N,78.9385W`, or an easting and a northing in `crs`.
    pub origin: Option<String>,
    /// Whether a map's woods and trees weaken waves.
    pub foliage: Option<bool>,
}

/// How a radio map or listed receivers get their values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Paths for listed receivers, and for maps in wave mode. Sampling for a map with rough materials, a transmitter
    /// under a roof, or too few samples for a point in each cell. A run's scene tells which it has taken.
    #[default]
    Auto,
    /// From the [`Paths`] to each receiver, or to points in each cell. They are searched for, worked out exactly,
    /// and added with their phases.
    Paths,
    /// From the samples that happen to cross a cell, or a sphere round a receiver. The result has no paths.
    Sampling,
}

/// Whether waves diffract.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mode {
    /// Reflection, transmission, diffraction and interference.
    #[default]
    Wave,
    /// Reflection and transmission alone.
    Ray,
}

/// How a scene is traced. Start from [`Scene::settings`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Whether waves diffract.
    pub mode: Mode,
    /// Paths started per transmitter, or over all of a picture. `u64::MAX` makes time the only limit.
    pub samples: u64,
    /// Tracing stops after this long, even with samples left.
    pub time_limit: Option<Duration>,
    /// Selects the random numbers.
    pub seed: u64,
    /// The most reflections, transmissions and diffractions on one path, up to 1000.
    ///
    /// If it is left at 6, a radio run raises it for the walls between rooms.
    pub max_depth: u32,
    /// Keeps even a `max_depth` of 6 as it is. A scene file or an override that gives a depth sets this.
    pub depth_is_fixed: bool,
    /// Whether radio passes through walls.
    pub transmission: bool,
    /// The radius of a beam's envelope, from 1 to 1000: in wavelengths for radio, and in Fresnel radii for light.
    pub beam_size: f64,
    /// How radio gets its values.
    pub estimator: Estimator,
    /// The most paths kept between one transmitter and one receiver. `None` leaves it to the solver.
    pub max_paths: Option<u32>,
    /// Whether the user set the samples or a time limit.
    pub(crate) effort_given: bool,
}

/// A radio run that sets no limit of its own ends after this long: a sample's cost differs a
/// hundredfold between scenes and back ends, so no one count gives a first map promptly.
pub(crate) const FIRST_MAP_TIME: Duration = Duration::from_secs(15);

/// The greatest `max_depth`. Each path in flight keeps a record per segment.
pub(crate) const MAX_DEPTH: u32 = 1000;

impl Settings {
    /// The greatest `max_depth`.
    pub const MAX_DEPTH: u32 = MAX_DEPTH;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Mode::Wave,
            samples: 4_000_000,
            time_limit: None,
            seed: 0,
            max_depth: 6,
            depth_is_fixed: false,
            transmission: true,
            beam_size: 10.0,
            estimator: Estimator::Auto,
            max_paths: None,
            effort_given: false,
        }
    }
}
