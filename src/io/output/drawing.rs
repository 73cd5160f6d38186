//! A scene as shapes to draw.

use std::borrow::Cow;

use glam::DVec3;

use super::map::{self, panels};
use crate::scene::{self, Kind, Material, Survey};
use crate::{Error, Result, Scene};

/// As much of a material as it takes to choose a colour for it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Appearance {
    /// Radio: a perfect conductor.
    Conductor,
    /// Radio: a perfect absorber.
    Black,
    /// Radio: a wall, at the scene's frequency.
    #[non_exhaustive]
    Slab {
        /// Relative to a vacuum.
        permittivity: f64,
        /// In S/m.
        conductivity: f64,
    },
    /// Light: linear sRGB, without any texture or spectrum.
    Colour([f32; 3]),
}

/// Where and what a scene measures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensor {
    /// The columns and rows of each floor. Receivers are the columns of one row.
    pub resolution: [u32; 2],
    /// One for each floor, and none for a camera. For terrain or receivers it is level, and frames them.
    pub planes: Vec<Plane>,
    /// The triangles of a map that follows the ground. Any other sensor has none.
    pub terrain: Vec<[[f64; 3]; 3]>,
    /// Only light can have one.
    pub camera: Option<Camera>,
    /// Whether it measures light in three channels.
    pub colour: bool,
    /// Whether it measures Stokes Q, U and V.
    pub stokes: bool,
}

/// A rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plane {
    /// Its middle.
    pub center: [f64; 3],
    /// The unit vector along which columns are counted.
    pub right: [f64; 3],
    /// The unit vector along which rows are counted, at right angles to `right`.
    pub up: [f64; 3],
    /// Along `right` and `up`, in metres.
    pub size: [f64; 2],
}

/// A pinhole camera. Its picture's right is `forward × up`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where the pinhole is.
    pub position: [f64; 3],
    /// A unit vector.
    pub forward: [f64; 3],
    /// A unit vector at right angles to `forward`.
    pub up: [f64; 3],
    /// Across the picture's width, in radians.
    pub field_of_view: f64,
}

impl Scene {
    /// The corners of each triangle, and how it looks.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = ([[f64; 3]; 3], Appearance)> {
        let table: Vec<_> = match &self.kind {
            Kind::Radio(radio) => radio.materials.iter().map(appearance).collect(),
            Kind::Light(optics) => {
                optics.materials.iter().map(|own| Appearance::Colour(own.colour.rgb.into())).collect()
            }
        };
        self.triangles.iter().map(move |own| (own.corners.map(Into::into), table[own.material as usize]))
    }

    /// Where the transmitters are, or the lamps that stand at one place.
    pub fn source_positions(&self) -> Vec<[f64; 3]> {
        let lights = self.optics().into_iter().flat_map(|optics| &optics.lights);
        let lamps = lights.filter(|light| light.kind.is_aimed());
        let transmitters = self.transmitters().iter().map(|transmitter| transmitter.position);
        transmitters.chain(lamps.map(|lamp| lamp.position)).map(Into::into).collect()
    }

    /// The sensor as a run would have it. It fails if the scene is too incomplete to fit one.
    pub fn sensor(&self) -> Result<Sensor> {
        let scene = self.fitted()?;
        let optics = scene.optics();
        let camera = optics.and_then(|optics| optics.camera).map(|own| Camera {
            position: own.position.into(),
            forward: own.forward.into(),
            up: own.up.into(),
            field_of_view: own.field_of_view,
        });
        let plane = |scene::Sensor { center, right, up, size, .. }| Plane {
            center: center.into(),
            right: right.into(),
            up: up.into(),
            size,
        };
        let terrain = match scene.survey() {
            Some(Survey::Terrain(terrain)) => (0..terrain.patches[0] * terrain.patches[1])
                .map(|patch| terrain.corners(&scene.sensor, patch).map(Into::into))
                .flat_map(|[a, b, c, d]| [[a, b, d], [a, d, c]])
                .collect(),
            _ => Vec::new(),
        };
        Ok(Sensor {
            resolution: scene.sensor.resolution,
            planes: scene.views().into_iter().map(plane).collect(),
            terrain,
            camera,
            colour: optics.is_some_and(|optics| !optics.monochrome),
            stokes: optics.is_some_and(|optics| optics.stokes),
        })
    }

    /// The lines in which the sensor cuts the triangles, as a `.png` map shows them: on the one of
    /// [`Sensor::planes`] that has this index.
    pub fn outlines(&self, floor: usize) -> Result<Vec<[[f64; 3]; 2]>> {
        let scene = self.fitted()?;
        let views = scene.views();
        let Some(&view) = views.get(floor) else {
            let (name, count) = (&self.name, views.len());
            return Err(Error::input(format!(
                "{name}: there is no floor with index {floor}; the sensor has {count}"
            )));
        };
        let flat = panels::flattened(&scene, view);
        let lines = flat.triangles.iter().filter_map(|triangle| map::cut(&view, triangle.corners));
        Ok(lines.map(|ends| ends.map(|end: DVec3| end.into())).collect())
    }

    fn views(&self) -> Vec<scene::Sensor> {
        let is_plane = self.optics().is_none_or(|optics| optics.camera.is_none());
        panels::views(self).into_iter().filter(|_| is_plane).map(|(view, _)| view).collect()
    }

    /// An edit leaves the sensor to be fitted later.
    fn fitted(&self) -> Result<Cow<'_, Self>> {
        let mut scene = Cow::Borrowed(self);
        if self.as_radio().is_some_and(|radio| !radio.plan.is_fitted) {
            scene.to_mut().prepare()?;
        }
        Ok(scene)
    }
}

fn appearance(material: &Material) -> Appearance {
    match *material {
        Material::Conductor => Appearance::Conductor,
        Material::Black => Appearance::Black,
        Material::Slab { permittivity, conductivity, .. } => Appearance::Slab { permittivity, conductivity },
    }
}
