//! The stored scene, which has one shape for radio and for light.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::frozen::{Stores, choice, record};
use super::geography::Geography;
use super::light::Optics;
use super::radio::{Air, Build, Material, Receiving, Survey, Transmitter};
use crate::scene::{self as live, Kind, LIGHT_SPEED, Radio};

/// A scene of light has `optics`, a `frequency` that stands for its wavelength, and nothing in radio's
/// other fields.
#[derive(Serialize, Deserialize)]
pub(in crate::film) struct Scene {
    name: String,
    frequency: f64,
    triangles: Vec<Triangle>,
    materials: Vec<Material>,
    transmitters: Vec<Transmitter>,
    noise_power: f64,
    sensor: Sensor,
    survey: Option<Survey>,
    settings: Settings,
    optics: Option<Optics>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    receiver: Option<Receiving>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    velocities: Vec<[f64; 3]>,
    /// Present if the film holds values from paths, and not sums of samples.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    from_paths: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    air: Option<Air>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    earth_radius: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    geography: Option<Geography>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    builds: Vec<Build>,
}

impl Stores<live::Scene> for Scene {
    fn freeze(scene: &live::Scene) -> Self {
        let live::Scene { name, triangles, sensor, settings, kind } = scene;
        let shared = |frequency| Self {
            name: name.clone(),
            frequency,
            triangles: Stores::freeze(triangles),
            materials: Vec::new(),
            transmitters: Vec::new(),
            noise_power: 0.0,
            sensor: Stores::freeze(sensor),
            survey: None,
            settings: Stores::freeze(settings),
            optics: None,
            receiver: None,
            velocities: Vec::new(),
            from_paths: scene.is_from_paths().then_some(true),
            air: None,
            earth_radius: None,
            geography: None,
            builds: Vec::new(),
        };
        match kind {
            Kind::Radio(Radio {
                frequency,
                materials,
                transmitters,
                noise_power,
                survey,
                geography,
                receiving,
                velocities,
                air,
                earth_radius,
                builds,
                // Whatever is left out here has a place in `parcel`.
                makeup: _,
                plan: _,
            }) => Self {
                materials: Stores::freeze(materials),
                transmitters: Stores::freeze(transmitters),
                noise_power: *noise_power,
                survey: Stores::freeze(survey),
                geography: Stores::freeze(geography),
                receiver: (*receiving != Default::default()).then(|| Stores::freeze(receiving)),
                velocities: Stores::freeze(velocities),
                air: Stores::freeze(air),
                earth_radius: *earth_radius,
                builds: Stores::freeze(builds),
                ..shared(*frequency)
            },
            Kind::Light(optics) => {
                Self { optics: Some(Optics::freeze(optics)), ..shared(LIGHT_SPEED / optics.wavelength) }
            }
        }
    }

    fn thaw(self) -> live::Scene {
        let kind = match self.optics {
            Some(optics) => Kind::Light(optics.thaw(LIGHT_SPEED / self.frequency)),
            None => Kind::Radio(Radio {
                frequency: self.frequency,
                materials: self.materials.thaw(),
                transmitters: self.transmitters.thaw(),
                noise_power: self.noise_power,
                survey: self.survey.thaw(),
                geography: self.geography.thaw(),
                receiving: self.receiver.map(Stores::thaw).unwrap_or_default(),
                velocities: self.velocities.thaw(),
                air: self.air.thaw(),
                earth_radius: self.earth_radius,
                builds: self.builds.thaw(),
                makeup: Default::default(),
                plan: Default::default(),
            }),
        };
        let estimator =
            if self.from_paths.is_some() { live::Estimator::Paths } else { live::Estimator::Sampling };
        live::Scene {
            name: self.name,
            triangles: self.triangles.thaw(),
            sensor: self.sensor.thaw(),
            settings: live::Settings { estimator, ..self.settings.thaw() },
            kind,
        }
    }
}

record!(Triangle = crate::model::Triangle { corners: [[f64; 3]; 3], material: u32 });
record!(
    Sensor = live::Sensor {
        center: [f64; 3],
        right: [f64; 3],
        up: [f64; 3],
        size: [f64; 2],
        resolution: [u32; 2]
    }
);
choice!(Mode = live::Mode { Wave, Ray });

#[derive(Serialize, Deserialize)]
struct Settings {
    mode: Mode,
    samples: u64,
    time_limit: Option<Duration>,
    seed: u64,
    max_depth: u32,
    transmission: bool,
    beam_size: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_paths: Option<u32>,
}

impl Stores<live::Settings> for Settings {
    fn freeze(live: &live::Settings) -> Self {
        let live::Settings {
            mode,
            samples,
            time_limit,
            seed,
            max_depth,
            transmission,
            beam_size,
            max_paths,
            depth_is_fixed: _,
            estimator: _,
            effort_given: _,
        } = *live;
        Self {
            mode: Mode::freeze(&mode),
            samples,
            time_limit,
            seed,
            max_depth,
            transmission,
            beam_size,
            max_paths,
        }
    }

    fn thaw(self) -> live::Settings {
        let Self { mode, samples, time_limit, seed, max_depth, transmission, beam_size, max_paths } = self;
        live::Settings {
            mode: mode.thaw(),
            samples,
            time_limit,
            seed,
            max_depth,
            transmission,
            beam_size,
            max_paths,
            estimator: live::Estimator::Sampling,
            depth_is_fixed: true,
            effort_given: true,
        }
    }
}
