//! A scene and its edits.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::prelude::*;
use wavecone::{
    Air, Diffraction, Error, Estimator, Integrator, Mode, Overrides, RadioMaterial, Result, parse_power,
};

use crate::antenna::Antenna;
use crate::call;
use crate::messages::{exception, lock, renamed};
use crate::values::{Buffer, Point, array, buffer, choose};

/// Copies and runs share it until it is edited, so no edit waits for a run or changes one.
#[pyclass(frozen, module = "wavecone._native")]
pub struct Scene(Mutex<Arc<wavecone::Scene>>);

impl From<wavecone::Scene> for Scene {
    fn from(scene: wavecone::Scene) -> Self {
        Self(Mutex::new(Arc::new(scene)))
    }
}

impl Scene {
    pub fn now(&self) -> Arc<wavecone::Scene> {
        lock(&self.0).clone()
    }

    fn edit(&self, py: Python, edit: impl FnOnce(&mut wavecone::Scene) -> Result<()>) -> PyResult<()> {
        call::brief(py, || edit(Arc::make_mut(&mut lock(&self.0))))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Loading {
    frequency: Option<f64>,
    material: Option<String>,
    positions: Vec<Point>,
    places: Vec<String>,
    sites: Option<PathBuf>,
    receivers: Option<PathBuf>,
    terrain: Vec<PathBuf>,
    crs: Option<String>,
    origin: Option<String>,
    foliage: Option<bool>,
}

/// `None` keeps the scene's.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    mode: Option<String>,
    estimator: Option<String>,
    samples: Option<u64>,
    time_limit: Option<f64>,
    seed: Option<u64>,
    max_depth: Option<u32>,
    transmission: Option<bool>,
    beam_size: Option<f64>,
    max_paths: Option<u32>,
}

/// Its centre, right, up and size.
type Plane = (Point, Point, Point, [f64; 2]);

#[pymethods]
impl Scene {
    /// For `pickle`.
    #[new]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Self> {
        call::long(py, || wavecone::Scene::from_bytes(bytes).map(Self::from))
    }

    fn __getnewargs__(&self, py: Python) -> PyResult<(Vec<u8>,)> {
        let scene = self.now();
        call::long(py, || Ok((scene.to_bytes(),)))
    }

    #[staticmethod]
    fn radio(py: Python, name: &str, frequency: f64) -> PyResult<Self> {
        call::brief(py, || wavecone::Scene::radio(name, frequency).map(Self::from))
    }

    #[staticmethod]
    fn load(py: Python, source: PathBuf, given: Loading) -> PyResult<Self> {
        let mut overrides = Overrides::default();
        (overrides.frequency, overrides.material) = (given.frequency, given.material);
        (overrides.transmitters, overrides.sites) = (given.positions, given.sites);
        (overrides.receivers, overrides.terrain) = (given.receivers, given.terrain);
        (overrides.crs, overrides.origin, overrides.foliage) = (given.crs, given.origin, given.foliage);
        for place in given.places {
            let refuse = |error| exception(Error::input(format!("`transmitters`: {error}")));
            overrides.locations.push(place.parse().map_err(refuse)?);
        }
        call::long(py, || wavecone::Scene::load_incomplete(source, &overrides).map(Self::from))
    }

    fn copy(&self) -> Self {
        Self(Mutex::new(self.now()))
    }

    fn locate(&self, latitude: f64, longitude: f64) -> Option<[f64; 2]> {
        self.now().point_at(latitude, longitude)
    }

    fn frequency(&self) -> Option<f64> {
        self.now().frequency()
    }

    fn set_frequency(&self, py: Python, frequency: f64) -> PyResult<()> {
        self.edit(py, |scene| scene.set_frequency(frequency))
    }

    fn set_noise_power(&self, py: Python, power: f64) -> PyResult<()> {
        self.edit(py, |scene| scene.set_noise_power(power))
    }

    /// Standard air, but for the temperature, pressure, humidity and rain that are given.
    fn set_air(&self, py: Python, weather: [Option<f64>; 4]) -> PyResult<()> {
        let mut air = Air::standard();
        let fields = [&mut air.temperature, &mut air.pressure, &mut air.humidity, &mut air.rain];
        fields.into_iter().zip(weather).for_each(|(field, given)| *field = given.unwrap_or(*field));
        self.edit(py, |scene| scene.set_air(Some(air)))
    }

    fn remove_air(&self, py: Python) -> PyResult<()> {
        self.edit(py, |scene| scene.set_air(Some(Air::vacuum())))
    }

    fn transmitters(&self) -> Vec<(String, Point)> {
        let scene = self.now();
        scene.transmitter_names().into_iter().zip(scene.source_positions()).collect()
    }

    fn add_transmitter(&self, py: Python, name: &str, position: Point) -> PyResult<()> {
        self.edit(py, |scene| scene.add_transmitter(name, position).map(drop))
    }

    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn set_transmitter(
        &self,
        py: Python,
        name: &str,
        position: Option<Point>,
        look_at: Option<Point>,
        power_dbm: Option<f64>,
        antenna: Option<PyRef<Antenna>>,
        velocity: Option<Point>,
        indoor: Option<bool>,
    ) -> PyResult<()> {
        self.edit(py, |scene| {
            let mut draft = scene.transmitter(name)?.clone();
            if let Some(position) = position {
                draft.set_position(position)?;
            }
            if let Some(target) = look_at {
                draft.look_at(target).map_err(renamed("target", "look_at"))?;
            }
            if let Some(level) = power_dbm {
                // Read as a scene file's is, to the last bit.
                let watts = parse_power(&format!("{level}dBm")).unwrap_or(f64::INFINITY);
                draft.set_power(watts).map_err(renamed("power", "power_dbm"))?;
            }
            if let Some(antenna) = antenna {
                let polarization = antenna.polarization.ok_or_else(|| {
                    Error::input("`antenna` of a transmitter cannot be \"VH\"; put two at one place")
                })?;
                draft.set_antenna(antenna.pattern.clone())?.set_polarization(polarization)?;
                draft.set_array(antenna.array.clone());
            }
            if let Some(velocity) = velocity {
                draft.set_velocity(velocity)?;
            }
            if let Some(indoor) = indoor {
                draft.set_indoor(indoor);
            }
            *scene.transmitter_mut(name)? = draft;
            Ok(())
        })
    }

    fn remove_transmitter(&self, py: Python, name: &str) -> PyResult<()> {
        self.edit(py, |scene| scene.remove_transmitter(name))
    }

    fn receivers(&self) -> Vec<(String, Point)> {
        self.now().receivers()
    }

    fn set_receivers(&self, py: Python, positions: &[u8], radius: f64) -> PyResult<()> {
        let rename = renamed("positions", "receivers");
        self.edit(py, |scene| scene.set_receivers(&array(positions), radius).map_err(rename))
    }

    fn add_receiver(&self, py: Python, name: &str, position: Point) -> PyResult<()> {
        self.edit(py, |scene| scene.add_receiver(name, position))
    }

    fn move_receiver(&self, py: Python, name: &str, position: Point) -> PyResult<()> {
        self.edit(py, |scene| scene.move_receiver(name, position))
    }

    /// Without a name, these two are for every receiver that has none of its own.
    fn aim_receiver(&self, py: Python, name: Option<&str>, target: Point) -> PyResult<()> {
        self.edit(py, |scene| {
            match name {
                Some(name) => scene.aim_receiver(name, target),
                None => scene.aim_receivers(Some(target)),
            }
            .map_err(renamed("target", "look_at"))
        })
    }

    fn set_receiver_velocity(&self, py: Python, name: Option<&str>, velocity: Point) -> PyResult<()> {
        self.edit(py, |scene| match name {
            Some(name) => scene.set_receiver_velocity(name, velocity),
            None => scene.set_receivers_velocity(velocity),
        })
    }

    fn set_receiver_antenna(&self, py: Python, antenna: PyRef<Antenna>) -> PyResult<()> {
        self.edit(py, |scene| {
            scene.set_receivers_antenna(antenna.pattern.clone())?;
            scene.set_receivers_polarization(antenna.polarization)?;
            scene.set_receivers_array(antenna.array.clone())
        })
    }

    fn remove_receiver(&self, py: Python, name: &str) -> PyResult<()> {
        self.edit(py, |scene| scene.remove_receiver(name))
    }

    fn clear_receivers(&self) {
        Arc::make_mut(&mut lock(&self.0)).clear_receivers();
    }

    fn objects(&self) -> Vec<String> {
        self.now().object_names()
    }

    fn add_object(
        &self,
        py: Python,
        name: &str,
        vertices: &[u8],
        faces: &[u8],
        material: &str,
    ) -> PyResult<()> {
        self.edit(py, |scene| scene.add_object(name, &array(vertices), &array(faces), material))
    }

    fn move_object(&self, py: Python, name: &str, offset: Point) -> PyResult<()> {
        self.edit(py, |scene| scene.move_object(name, offset))
    }

    fn set_object_material(&self, py: Python, name: &str, material: &str) -> PyResult<()> {
        self.edit(py, |scene| scene.set_object_material(name, material))
    }

    fn set_object_velocity(&self, py: Python, name: &str, velocity: Point) -> PyResult<()> {
        self.edit(py, |scene| scene.set_object_velocity(name, velocity))
    }

    fn remove_object(&self, py: Python, name: &str) -> PyResult<()> {
        self.edit(py, |scene| scene.remove_object(name))
    }

    fn materials(&self) -> Vec<String> {
        self.now().material_names()
    }

    /// `constants` are the permittivity and the conductivity, for a material with no `base`.
    fn define_material(
        &self,
        py: Python,
        name: &str,
        base: Option<&str>,
        constants: (f64, f64),
        thickness: Option<f64>,
        roughness: Option<(f64, f64)>,
    ) -> PyResult<()> {
        self.edit(py, |scene| {
            let mut material = match base {
                Some(base) => RadioMaterial::builtin(base).map_err(renamed("name", "base"))?,
                None => RadioMaterial::new(constants.0, constants.1)?,
            };
            if let Some(thickness) = thickness {
                material = material.with_thickness(thickness)?;
            }
            if let Some((scattering, xpd)) = roughness {
                material = material.with_scattering(scattering, xpd)?;
            }
            scene.define_material(name, material)
        })
    }

    fn set_plane(&self, py: Python, plane: Plane, resolution: [u32; 2]) -> PyResult<()> {
        let (center, right, up, size) = plane;
        self.edit(py, |scene| scene.set_plane(center, right, up, size, resolution))
    }

    fn set_resolution(&self, py: Python, resolution: [u32; 2]) -> PyResult<()> {
        self.edit(py, |scene| scene.set_resolution(resolution))
    }

    fn set_floors(&self, py: Python, floors: Vec<f64>) -> PyResult<()> {
        self.edit(py, |scene| scene.set_floors(&floors).map_err(renamed("distances", "floors")))
    }

    fn set_above_ground(&self, py: Python, height: f64) -> PyResult<()> {
        self.edit(py, |scene| scene.set_above_ground(height).map_err(renamed("height", "above_ground")))
    }

    fn set_camera(&self, py: Python, position: Point, look_at: Point, up: Point, angle: f64) -> PyResult<()> {
        self.edit(py, |scene| scene.set_camera(position, look_at, up, angle))
    }

    fn set_integrator(&self, py: Python, word: &str) -> PyResult<()> {
        use Integrator::{Bidirectional, Camera, Light};
        let names = [("camera", Camera), ("light", Light), ("bidirectional", Bidirectional)];
        self.edit(py, |scene| scene.set_integrator(choose("integrator", word, &names)?))
    }

    fn set_diffraction(&self, py: Python, word: &str) -> PyResult<()> {
        let names = [("fraunhofer", Diffraction::Fraunhofer), ("utd", Diffraction::Utd)];
        self.edit(py, |scene| {
            if scene.settings().mode == Mode::Ray {
                return Err(Error::input("`diffraction` has no effect in ray mode; use `Mode::Wave`"));
            }
            scene.set_diffraction(choose("diffraction", word, &names)?)
        })
    }

    /// Its samples and its greatest depth.
    fn effort(&self) -> (u64, u32) {
        let settings = self.now().settings();
        (settings.samples, settings.max_depth)
    }

    /// Keeps the time limit.
    fn set_samples(&self, py: Python, samples: u64) -> PyResult<()> {
        self.edit(py, |scene| {
            let mut settings = scene.settings();
            settings.samples = samples;
            scene.set_settings(settings)
        })
    }

    /// Either limit replaces both of the scene's.
    fn set_settings(&self, py: Python, given: Settings) -> PyResult<()> {
        self.edit(py, |scene| {
            let mut settings = scene.settings();
            if let Some(word) = &given.mode {
                settings.mode = choose("mode", word, &[("wave", Mode::Wave), ("ray", Mode::Ray)])?;
            }
            if given.samples.is_some() || given.time_limit.is_some() {
                let limit = given.time_limit.map(Duration::try_from_secs_f64).transpose();
                let limit =
                    limit.map_err(|fault| Error::input(format!("`time_limit` is not valid: {fault}")));
                (settings.samples, settings.time_limit) = (given.samples.unwrap_or(u64::MAX), limit?);
            }
            settings.seed = given.seed.unwrap_or(settings.seed);
            settings.max_depth = given.max_depth.unwrap_or(settings.max_depth);
            settings.depth_is_fixed |= given.max_depth.is_some();
            settings.transmission = given.transmission.unwrap_or(settings.transmission);
            settings.beam_size = given.beam_size.unwrap_or(settings.beam_size);
            settings.max_paths = given.max_paths.or(settings.max_paths);
            if let Some(word) = &given.estimator {
                use Estimator::{Auto, Paths, Sampling};
                let names = [("auto", Auto), ("paths", Paths), ("sampling", Sampling)];
                settings.estimator = choose("estimator", word, &names)?;
            }
            scene.set_settings(settings)
        })
    }

    /// The columns and rows, and a plane for each floor. A camera has no plane.
    fn sensor(&self, py: Python) -> PyResult<([u32; 2], Vec<Plane>)> {
        let scene = self.now();
        let sensor = call::long(py, || scene.sensor())?;
        let planes = sensor.planes.iter().map(|plane| (plane.center, plane.right, plane.up, plane.size));
        Ok((sensor.resolution, planes.collect()))
    }

    fn outlines<'py>(&self, py: Python<'py>, floor: usize) -> PyResult<Buffer<'py>> {
        let scene = self.now();
        buffer(py, &call::long(py, || scene.outlines(floor))?)
    }
}
