//! Building and changing a scene in memory.
//!
//! Materials follow each edit at once. A radio scene's sensor is fitted to its geometry only when a
//! run starts, since a scene that is half built may have no ground or no transmitter.

mod light;
mod objects;
mod receivers;
mod sensor;
mod transmitters;

use anyhow::anyhow;
use glam::DVec3;

use super::limits::{self, argument};
use super::radio::{DEFAULT_NOISE_POWER, Radio};
use super::survey::Request;
use super::{FIRST_MAP_TIME, Kind, Scene, Sensor, Settings, closest, units};
use crate::{Error, Result};

impl Scene {
    /// An empty radio scene with a carrier of `frequency` hertz. `name` is for titles and messages.
    ///
    /// It needs a transmitter before it can run. Its settings are those of a scene file that gives
    /// none, and its map covers its objects at a handset's height until it is given another sensor.
    pub fn radio(name: &str, frequency: f64) -> Result<Self> {
        let radio = Radio {
            frequency: argument("frequency", limits::hertz(frequency))?,
            materials: Vec::new(),
            transmitters: Vec::new(),
            noise_power: DEFAULT_NOISE_POWER,
            air: None,
            earth_radius: None,
            survey: None,
            geography: Default::default(),
            receiving: Default::default(),
            velocities: Vec::new(),
            builds: Vec::new(),
            makeup: Default::default(),
            plan: Default::default(),
        };
        Ok(Self {
            name: argument("name", limits::name(name))?,
            triangles: Vec::new(),
            sensor: Sensor::around([DVec3::ZERO].into_iter(), 1.0, [1, 1]),
            settings: Settings { time_limit: Some(FIRST_MAP_TIME), ..Settings::default() },
            kind: Kind::Radio(radio),
        })
    }

    /// Whether it is a scene of light, not of radio.
    pub fn is_light(&self) -> bool {
        self.optics().is_some()
    }

    /// The carrier, in hertz. Light has none.
    pub fn frequency(&self) -> Option<f64> {
        self.as_radio().map(|radio| radio.frequency)
    }

    /// In hertz. The materials of ITU-R P.2040 follow it.
    pub fn set_frequency(&mut self, frequency: f64) -> Result<()> {
        let radio = self.kind.radio("a frequency")?;
        let frequency = argument("frequency", limits::hertz(frequency))?;
        radio.repaint(frequency, radio.makeup.clone())?.finish(radio, &mut self.triangles);
        Ok(())
    }

    /// What a receiver hears with no transmitter on, in watts. Only SINR depends on it.
    pub fn set_noise_power(&mut self, power: f64) -> Result<()> {
        let radio = self.kind.radio("noise power")?;
        if !(1e-24..=1e10).contains(&power) {
            return argument("power", Err(anyhow!("must be from 1e-24 W to 1e10 W, but it is {power:?} W")));
        }
        radio.noise_power = power;
        Ok(())
    }

    /// How it is traced.
    pub fn settings(&self) -> Settings {
        self.settings.clone()
    }

    /// Replaces all the settings.
    pub fn set_settings(&mut self, mut settings: Settings) -> Result<()> {
        argument("samples", limits::samples(settings.samples))?;
        argument("max_depth", limits::max_depth(settings.max_depth.into()))?;
        argument("beam_size", limits::beam_size(settings.beam_size))?;
        if let Some(limit) = settings.time_limit {
            let checked = units::duration(limit.as_secs_f64());
            argument("time_limit", checked.map_err(|fault| anyhow!("is not valid: {fault}")))?;
        }
        if !settings.transmission {
            self.kind.radio("`transmission`")?;
        }
        if let Some(count) = settings.max_paths {
            self.kind.radio("`max_paths`")?;
            argument("max_paths", limits::max_paths(count.into()))?;
        }
        let unasked = (Settings::default().samples, Some(FIRST_MAP_TIME));
        settings.effort_given |= !self.is_light() && (settings.samples, settings.time_limit) != unasked;
        self.settings = settings;
        Ok(())
    }

    /// Fits the sensor and returns warnings, or says what the scene still lacks. Every run starts with this.
    pub(crate) fn prepare(&mut self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let Kind::Radio(radio) = &mut self.kind else { return Ok(warnings) };
        let refuse = |fault: &dyn std::fmt::Display| Error::input(format!("{}: {fault:#}", self.name));
        if radio.transmitters.is_empty() {
            return Err(refuse(&"the scene has no transmitter; add one with `Scene::add_transmitter`"));
        }
        let plan = &mut radio.plan;
        if !plan.is_fitted {
            let is_placed = plan.plane.is_some() || matches!(plan.request, Some(Request::Points { .. }));
            if self.triangles.is_empty() && !is_placed {
                return Err(refuse(&"a scene with no objects needs a plane or receivers"));
            }
            (self.sensor, radio.survey) =
                plan.fit(&self.triangles, &mut warnings).map_err(|fault| refuse(&fault))?;
        }
        radio.check_aims().map_err(|fault| refuse(&fault))?;
        limits::layers(self.transmitters().len(), self.floors(), self.sensor.resolution)
            .map_err(|fault| refuse(&fault))?;
        warnings.extend(self.check_air().map_err(|fault| refuse(&fault))?);
        Ok(warnings)
    }
}

impl Kind {
    /// `what` is what the caller wants of it.
    pub(super) fn radio(&mut self, what: &str) -> Result<&mut Radio> {
        match self {
            Self::Radio(radio) => Ok(radio),
            Self::Light(_) => Err(Error::input(format!("{what} is for radio, and this is a scene of light"))),
        }
    }
}

/// The place of `name` among the names of the scene's objects, transmitters or receivers.
fn find<'a>(name: &str, noun: &str, names: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    names.clone().position(|known| known == name.trim()).ok_or_else(|| {
        let hint = closest(name, &Vec::from_iter(names)).map(|guess| format!("; did you mean `{guess}`?"));
        Error::input(format!(
            "`name` is `{name}`, but the scene has no such {noun}{}",
            hint.unwrap_or_default()
        ))
    })
}

/// `name`, if it can be that of a new object, transmitter or receiver.
fn unused<'a>(name: &str, noun: &str, mut names: impl Iterator<Item = &'a str>) -> Result<String> {
    let name = argument("name", limits::name(name))?;
    if names.any(|known| known == name) {
        return Err(Error::input(format!("`name` is `{name}`, but the scene already has such {noun}")));
    }
    Ok(name)
}
