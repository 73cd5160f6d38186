//! What light adds to a mesh: surfaces, lights and a camera.

mod model;
pub(crate) mod shapes;
mod texture;
mod view;

use std::borrow::Cow;

use glam::{DVec3, Vec2, Vec3, Vec4};

use crate::physics::bsdf::{FINISH_DIELECTRIC, FINISH_DIFFUSE};
use crate::physics::sigmoid::reflectance_of;
pub(crate) use crate::physics::spectrum::Spectrum;
pub(crate) use model::{Model, Shading};
pub(crate) use texture::Texture;

/// A pinhole camera. As for a plane, row 0 of its result is the lowest and column 0 the leftmost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    pub position: DVec3,
    /// A unit vector.
    pub forward: DVec3,
    /// A unit vector at right angles to `forward`. The picture's right is `forward × up`.
    pub up: DVec3,
    /// The full angle across the picture's width, in (0, π).
    pub field_of_view: f64,
    /// It sees nothing that lies less than this far ahead.
    pub near: Option<f64>,
    /// Whether it looks past the lights, and sees only what they light.
    pub hides_lights: bool,
    /// The standard deviation, in pixels, of a Gaussian that widens each pixel's box.
    pub blur: Option<f64>,
}

impl Camera {
    /// None if `forward` is zero or lies along `up`.
    pub fn new(position: DVec3, forward: DVec3, up: DVec3, field_of_view: f64) -> Option<Self> {
        let forward = forward.try_normalize()?;
        let right = forward.cross(up.try_normalize()?);
        (right.length() > 1e-9).then(|| Self {
            position,
            forward,
            up: right.normalize().cross(forward),
            field_of_view,
            near: None,
            hides_lights: false,
            blur: None,
        })
    }

    /// The same camera with the place and the view of `other`.
    pub fn moved_to(self, other: Self) -> Self {
        Self { hides_lights: self.hides_lights, blur: self.blur, ..other }
    }
}

/// The product of a linear sRGB colour, lifted to a spectrum, with a texture and a spectrum.
#[derive(Clone, Debug)]
pub(crate) struct Colour {
    pub rgb: Vec3,
    pub texture: Option<Texture>,
    pub spectrum: Option<Spectrum>,
    /// Whether `rgb` is lifted to a sigmoid, as in Mitsuba, and not to a sum of three primaries.
    pub sigmoid: bool,
}

impl From<Vec3> for Colour {
    fn from(rgb: Vec3) -> Self {
        Self { rgb, texture: None, spectrum: None, sigmoid: false }
    }
}

impl From<Spectrum> for Colour {
    fn from(spectrum: Spectrum) -> Self {
        Self { spectrum: Some(spectrum), ..Self::grey(1.0) }
    }
}

impl Colour {
    pub fn grey(level: f32) -> Self {
        Vec3::splat(level).into()
    }

    /// As light: white becomes D65, with a CIE Y of 1.
    pub fn glowing(self) -> Self {
        Self { spectrum: Some(Spectrum::white()), ..self }
    }

    /// The same with any sigmoid moved into the spectrum.
    pub fn linear(&self) -> Cow<'_, Self> {
        // Mitsuba lifts a light's colour with its largest part at a half.
        let largest = self.rgb.max_element();
        let scale = if self.spectrum.is_some() || largest > 1.0 { 2.0 * largest } else { 1.0 };
        let Some(own) = self.sigmoid.then(|| reflectance_of((self.rgb / scale).as_dvec3())).flatten() else {
            return Cow::Borrowed(self);
        };
        let level = self.rgb.element_sum() / 3.0;
        let own = own.scaled((scale / level).into());
        let spectrum = Some(self.spectrum.as_ref().map_or(own.clone(), |spectrum| own.times(spectrum)));
        Cow::Owned(Self { texture: self.texture.clone(), spectrum, ..Self::grey(level) })
    }

    /// The spectrum, with the texture's mean for the texture.
    pub fn mean(&self) -> Spectrum {
        let Self { rgb, texture, spectrum, .. } = &*self.linear();
        let lifted = Spectrum::lift(rgb * texture.as_ref().map_or(Vec3::ONE, |texture| texture.mean()));
        spectrum.as_ref().map_or(lifted.clone(), |spectrum| lifted.times(spectrum))
    }
}

/// A surface. `layout::light::Finish` describes the fields that the two share.
#[derive(Clone, Debug)]
pub(crate) struct Material {
    /// As the model spells it, or empty.
    pub name: String,
    pub kind: u32,
    pub flags: u32,
    pub colour: Colour,
    pub eta: Option<Spectrum>,
    pub kappa: Option<Spectrum>,
    pub axis: DVec3,
    pub shape: Vec4,
    pub film: Vec2,
    pub roughness: f32,
    pub metallic: f32,
    pub transmission: f32,
    pub opacity: f32,
    pub cutoff: f32,
    pub roughness_texture: Option<Texture>,
    pub normal_texture: Option<Texture>,
    /// The radiance of its front.
    pub emitter: Option<Emitter>,
}

impl Material {
    pub fn new(kind: u32, colour: Colour) -> Self {
        Self {
            name: String::new(),
            kind,
            flags: 0,
            colour,
            eta: None,
            kappa: None,
            axis: DVec3::X,
            shape: Vec4::ZERO,
            film: Vec2::ZERO,
            roughness: 0.0,
            metallic: 0.0,
            transmission: 0.0,
            opacity: 1.0,
            cutoff: 0.0,
            roughness_texture: None,
            normal_texture: None,
            emitter: None,
        }
    }

    pub fn diffuse(level: f32) -> Self {
        Self::new(FINISH_DIFFUSE, Colour::grey(level))
    }

    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        let glow = self.emitter.as_ref().and_then(|emitter| emitter.colour.texture.as_ref());
        [&self.colour.texture, &self.roughness_texture, &self.normal_texture]
            .into_iter()
            .flatten()
            .chain(glow)
    }

    pub fn dielectric(index: Spectrum) -> Self {
        Self { eta: Some(index), ..Self::new(FINISH_DIELECTRIC, Colour::grey(1.0)) }
    }
}

/// The spectrum and strength of a light.
#[derive(Clone, Debug)]
pub(crate) struct Emitter {
    /// Says where it was defined, for messages.
    pub name: String,
    /// For each nanometre. For a line, the whole strength is its red.
    pub colour: Colour,
    /// The wavelength of a laser line, in nm.
    pub line: Option<f32>,
}

/// A light that is no surface.
#[derive(Clone, Debug)]
pub(crate) struct Light {
    pub emitter: Emitter,
    /// The full width of its line at half height, in nm.
    pub linewidth: Option<f64>,
    pub kind: LightKind,
    pub position: DVec3,
    /// A unit vector: where it shines, or an environment's zenith.
    pub direction: DVec3,
    /// The electric field of polarised light, or where an environment's picture starts.
    pub axis: Option<DVec3>,
    /// Whether a spot fades as the square of a ramp in the cosine, as in glTF, and not evenly in the angle.
    pub eased: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LightKind {
    /// It fades out between these half angles, which are both π for a bare point.
    Spot {
        inner: f64,
        outer: f64,
    },
    /// `spread` is the full angle of its directions.
    Collimated {
        radius: f64,
        spread: f64,
    },
    /// A laser's beam, whose waist is at its position. There it falls to 1/e² of its strength at this radius.
    Gaussian {
        waist: f64,
    },
    Sun {
        spread: f64,
    },
    Environment,
}

impl Emitter {
    /// Whether it is a line, or a spectrum whose RMS width is under 2% of its wavelength.
    pub fn is_narrow(&self) -> bool {
        let spectrum = self.colour.mean();
        let moment =
            |power| (360..=830).map(f64::from).map(|nm| spectrum.at(nm) * nm.powi(power)).sum::<f64>();
        self.line.is_some() || moment(2) * moment(0) / moment(1).powi(2) - 1.0 <= 0.02 * 0.02
    }
}

impl LightKind {
    /// Whether it stands at one place.
    pub fn is_aimed(self) -> bool {
        matches!(self, Self::Spot { .. } | Self::Collimated { .. } | Self::Gaussian { .. })
    }
}

impl Light {
    pub fn new(emitter: Emitter, kind: LightKind, position: DVec3, direction: DVec3) -> Self {
        Self { emitter, linewidth: None, kind, position, direction, axis: None, eased: false }
    }
}
