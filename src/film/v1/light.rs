//! The stored parts of a scene of light.
//!
//! A material's `kind` and `flags` and a texture's `format` and `wrap` are stored as numbers, so
//! renumbering the live constants needs a conversion here.

use glam::Affine2;
use serde::{Deserialize, Serialize};

use super::frozen::{Stores, choice, record};
use crate::model::optics as live;
use crate::scene;

#[derive(Serialize, Deserialize)]
pub(super) struct Optics {
    camera: Option<Camera>,
    stokes: bool,
    monochrome: bool,
    exposure: Option<f64>,
    integrator: Integrator,
    #[serde(default)]
    diffraction: Option<Diffraction>,
    shading: Vec<Shading>,
    materials: Vec<Material>,
    lights: Vec<Light>,
}

impl Optics {
    /// The stored scene holds the wavelength.
    pub fn freeze(live: &scene::Optics) -> Self {
        let scene::Optics {
            camera,
            stokes,
            monochrome,
            wavelength: _,
            exposure,
            integrator,
            diffraction,
            shading,
            materials,
            lights,
        } = live;
        Self {
            camera: Stores::freeze(camera),
            stokes: *stokes,
            monochrome: *monochrome,
            exposure: *exposure,
            integrator: Stores::freeze(integrator),
            diffraction: Stores::freeze(diffraction),
            shading: Stores::freeze(shading),
            materials: Stores::freeze(materials),
            lights: Stores::freeze(lights),
        }
    }

    pub fn thaw(self, wavelength: f64) -> scene::Optics {
        scene::Optics {
            camera: self.camera.thaw(),
            stokes: self.stokes,
            monochrome: self.monochrome,
            wavelength,
            exposure: self.exposure,
            integrator: self.integrator.thaw(),
            diffraction: self.diffraction.thaw(),
            shading: self.shading.thaw(),
            materials: self.materials.thaw(),
            lights: self.lights.thaw(),
        }
    }
}

choice!(Integrator = scene::Integrator { Camera, Light, Bidirectional });
choice!(Diffraction = scene::Diffraction { Fraunhofer, Utd });
record!(Camera = live::Camera {
    position: [f64; 3],
    forward: [f64; 3],
    up: [f64; 3],
    field_of_view: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    near: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    hides_lights: Flag,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    blur: Option<f64>,
});
record!(Shading = live::Shading { normals: [[f32; 3]; 3], uvs: [[f32; 2]; 3] });
record!(Colour = live::Colour {
    rgb: [f32; 3],
    texture: Option<Texture>,
    spectrum: Option<Spectrum>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sigmoid: Flag,
});
record!(Material = live::Material {
    name: String,
    kind: u32,
    flags: u32,
    colour: Colour,
    eta: Option<Spectrum>,
    kappa: Option<Spectrum>,
    axis: [f64; 3],
    shape: [f32; 4],
    film: [f32; 2],
    roughness: f32,
    metallic: f32,
    transmission: f32,
    opacity: f32,
    cutoff: f32,
    roughness_texture: Option<Texture>,
    normal_texture: Option<Texture>,
    emitter: Option<Emitter>,
});
record!(Light = live::Light {
    emitter: Emitter,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    linewidth: Option<f64>,
    kind: LightKind,
    position: [f64; 3],
    direction: [f64; 3],
    axis: Option<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    eased: Flag,
});
choice!(LightKind = live::LightKind {
    Spot { inner: f64, outer: f64 },
    Collimated { radius: f64, spread: f64 },
    Gaussian { waist: f64 },
    Sun { spread: f64 },
    Environment,
});

/// False is left out.
type Flag = Option<bool>;

impl Stores<bool> for Flag {
    fn freeze(live: &bool) -> Self {
        live.then_some(true)
    }

    fn thaw(self) -> bool {
        self == Some(true)
    }
}

/// From 360 to 830 nm, in even steps.
#[derive(Serialize, Deserialize)]
struct Spectrum(Vec<f32>);

impl Stores<live::Spectrum> for Spectrum {
    fn freeze(live: &live::Spectrum) -> Self {
        Self(live.0.clone())
    }

    fn thaw(self) -> live::Spectrum {
        live::Spectrum(self.0)
    }
}

/// It has no name, since that holds a path, which differs between the machines that share a run.
#[derive(Serialize, Deserialize)]
struct Emitter {
    colour: Colour,
    line: Option<f32>,
}

impl Stores<live::Emitter> for Emitter {
    fn freeze(live::Emitter { name: _, colour, line }: &live::Emitter) -> Self {
        Self { colour: Stores::freeze(colour), line: *line }
    }

    fn thaw(self) -> live::Emitter {
        live::Emitter { name: String::new(), colour: self.colour.thaw(), line: self.line }
    }
}

/// The digest stands for the texels, which no output needs.
#[derive(Serialize, Deserialize)]
struct Texture {
    size: [u32; 2],
    format: u32,
    wrap: [u32; 2],
    digest: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    nearest: Flag,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    transform: Option<[f32; 6]>,
}

impl Stores<live::Texture> for Texture {
    fn freeze(live: &live::Texture) -> Self {
        let live::Texture { size, format, wrap, nearest, transform, words: _, digest } = *live;
        let transform = (transform != Affine2::IDENTITY).then(|| transform.to_cols_array());
        Self { size, format, wrap, digest, nearest: Stores::freeze(&nearest), transform }
    }

    fn thaw(self) -> live::Texture {
        let Self { size, format, wrap, digest, nearest, transform } = self;
        let transform = transform.as_ref().map_or(Affine2::IDENTITY, Affine2::from_cols_array);
        live::Texture {
            size,
            format,
            wrap,
            nearest: nearest.thaw(),
            transform,
            words: Default::default(),
            digest,
        }
    }
}
