//! For a program that draws with wgpu 30: tracing on its device, and results in its textures.
//!
//! This is the one part of the API that names another crate's types. So it has a feature of its own,
//! `wgpu30`, and both carry the version. If the kernels move to a later wgpu, a module for that will
//! stand beside this one. This one will then trace on a device of its own, and [`Gpu::draw`] will return
//! false, as it may today.

use std::sync::PoisonError;

use glam::{DVec3, Vec4};

use super::run::Run;
use crate::film::records::CENSUS_CELLS;
use crate::gpu::{Combine, Device, Recipe};
use crate::io::output::picture::LUMINANCE;
use crate::physics::spectrum::XYZ_TO_SRGB;
use crate::scene::Optics;
use crate::{Backend, Error, Measurement, Quantity, Result, Scene, Simulation, Solver, Subject};

/// A device that the caller has opened, and shares with the kernels.
#[derive(Clone)]
pub struct Gpu(Device);

impl Gpu {
    /// The instance on which the kernels run fastest. It does not validate indirect calls.
    pub fn instance_descriptor() -> wgpu::InstanceDescriptor {
        Device::instance()
    }

    /// What the kernels ask of an adapter. The caller may ask for more.
    pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        Device::descriptor(adapter)
    }

    /// Takes over the device's handlers of uncaptured errors and of loss, which become a run's errors.
    pub fn new(adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self(Device::adopt(adapter, device.clone(), queue.clone()))
    }

    /// One that uses this device, if it uses any.
    pub fn solver(&self, backend: Backend) -> Solver {
        Solver::on(self.0.clone(), backend)
    }

    /// Keeps the kernels from submitting work until `action` returns, as resizing a surface needs.
    ///
    /// `action` must not use a simulation on this device, which would wait for ever.
    pub fn hold<T>(&self, action: impl FnOnce() -> T) -> T {
        let _turn = self.0.gate.lock().unwrap_or_else(PoisonError::into_inner);
        action()
    }

    /// Runs `action`, and turns a panic in it into an error, without printing it.
    ///
    /// Some of wgpu's and egui's calls panic once their device is lost. Those of a simulation need no guard.
    pub fn guard<T>(action: impl FnOnce() -> T) -> Result<T> {
        crate::gpu::catch_panic(action).map_err(|cause| {
            Error::failure(format!("drawing failed, as it does if the GPU is lost: {cause}"))
        })
    }

    /// Fills `texture` with the texels of [`Measurement::picture`], with no trip through the host.
    ///
    /// The texture must be of this device, `Rgba32Float`, and usable as a storage binding. Returns false,
    /// and leaves it alone, if the caller must upload the picture instead: the film is not on this device
    /// in one piece, the texture has another size, the subject is noise, or the scene has foliage.
    pub fn draw(&self, simulation: &Simulation, subject: Subject, texture: &wgpu::Texture) -> Result<bool> {
        let (scene, samples) = (simulation.scene(), simulation.progress().samples);
        subject.check(scene)?;
        if texture.format() != wgpu::TextureFormat::Rgba32Float
            || !texture.usage().contains(wgpu::TextureUsages::STORAGE_BINDING)
        {
            return Err(Error::input("a picture's texture must be Rgba32Float, with STORAGE_BINDING"));
        }
        let recipe = match (subject, scene.optics()) {
            (Subject::Map { quantity, transmitter, floor }, _) => {
                map_recipe(scene, samples, quantity, transmitter, floor)
            }
            (_, optics) => optics.map(|optics| light_recipe(scene, samples, subject, optics)),
        };
        let fits = [texture.width(), texture.height()] == scene.sensor.resolution;
        let Run::Sampling(run) = &simulation.run else { return Ok(false) };
        match (run.film_on(&self.0), recipe) {
            (Some(tracer), Some(recipe)) if fits => tracer.resolve(&recipe, texture),
            _ => Ok(false),
        }
    }
}

/// None for what only the host works out.
fn map_recipe(
    scene: &Scene,
    samples: u64,
    quantity: Quantity,
    server: Option<usize>,
    floor: usize,
) -> Option<Recipe> {
    let combine = match quantity {
        _ if scene.foliage().is_some() => return None,
        Quantity::PathGain | Quantity::Strength => Combine::Best,
        Quantity::Sinr => Combine::Sinr,
        Quantity::BestServer => Combine::Server,
        Quantity::Noise => return None,
    };
    let weight = |power: f64| if quantity == Quantity::PathGain { 1.0 } else { (1e3 * power) as f32 };
    Some(Recipe {
        first: CENSUS_CELLS + (floor * scene.sensor.cells()) as u32,
        layer_stride: scene.cells() as u32,
        channels: 1,
        combine,
        server,
        noise: (1e3 * scene.as_radio()?.noise_power) as f32,
        scale: Measurement::scale(scene, samples),
        weights: scene.transmitters().iter().map(|own| Vec4::splat(weight(own.power))).collect(),
    })
}

/// The film holds XYZ, or one channel. Its first analyser gives I, and each other one I plus Q, U or V.
fn light_recipe(scene: &Scene, samples: u64, subject: Subject, optics: &Optics) -> Recipe {
    let channels = optics.channels();
    let weight = |layer: usize| {
        let colour = if channels == 1 { DVec3::ONE } else { XYZ_TO_SRGB.col(layer % channels) }.as_vec3();
        let level = colour.dot(LUMINANCE);
        let stokes = match layer / channels {
            0 => Vec4::new(1.0, -1.0, -1.0, -1.0),
            analyser => Vec4::AXES[analyser],
        };
        match subject {
            Subject::Colour => stokes.x * colour.extend(level),
            Subject::Polarization => level * stokes,
            _ => level * stokes[subject.parameter()] * Vec4::X,
        }
    };
    Recipe {
        first: CENSUS_CELLS,
        layer_stride: (scene.cells() * channels) as u32,
        channels: channels as u32,
        combine: if subject == Subject::Polarization { Combine::Ratio } else { Combine::Sum },
        server: None,
        noise: 0.0,
        scale: crate::film::light_scale(optics, &scene.sensor, samples),
        weights: (0..optics.layers()).map(weight).collect(),
    }
}
