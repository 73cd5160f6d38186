//! What the window draws and lists of a scene that has loaded.

use std::path::Path;

use glam::{DVec2, DVec3, Vec3};

use super::quantity::{Quantity, Selection};
use crate::editor::Loader;
use crate::{Appearance, Camera, Mode, Overrides, Result, Scene, Sensor};

/// A rectangle. `right` and `up` are unit vectors at right angles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Plane {
    pub center: DVec3,
    pub right: DVec3,
    pub up: DVec3,
    pub size: DVec2,
}

impl From<crate::Plane> for Plane {
    fn from(crate::Plane { center, right, up, size, .. }: crate::Plane) -> Self {
        Self { center: center.into(), right: right.into(), up: up.into(), size: size.into() }
    }
}

impl Plane {
    pub fn normal(&self) -> DVec3 {
        self.right.cross(self.up)
    }

    /// The point at these shares of the way along `right` and `up`.
    pub fn at(&self, place: DVec2) -> DVec3 {
        let offset = (place - 0.5) * self.size;
        self.center + offset.x * self.right + offset.y * self.up
    }

    pub fn place(&self, point: DVec3) -> DVec2 {
        let offset = point - self.center;
        0.5 + DVec2::new(offset.dot(self.right), offset.dot(self.up)) / self.size
    }

    pub fn corners(&self) -> [DVec3; 4] {
        [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|place| self.at(place))
    }
}

/// Where a camera stands and what it looks at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pose {
    pub position: DVec3,
    pub target: DVec3,
    pub up: DVec3,
    /// Across the picture's width, in radians.
    pub field_of_view: f64,
}

pub(super) struct Layout {
    scene: Scene,
    sensor: Sensor,
    /// Empty unless the cells are separate points.
    receivers: Vec<DVec3>,
    /// What it was loaded from.
    #[cfg(test)]
    pub text: String,
    /// The sheet that carries the result: the sensor, or a screen before the camera.
    pub plane: Plane,
    pub resolution: [u32; 2],
    /// Which of the sensor's floors `plane` is.
    pub floor: usize,
    /// Where the transmitters or lights are.
    pub sources: Vec<DVec3>,
    pub camera: Option<Pose>,
    /// The names that the models give their materials.
    pub materials: Vec<String>,
    pub warnings: Vec<String>,
}

impl Layout {
    /// Loads `text` as if it were the file at `origin`.
    pub fn load(loader: &mut Loader, origin: &Path, text: &str) -> Result<Self> {
        let (scene, warnings) = loader.load(text, origin, &Overrides::default())?;
        let sensor = scene.sensor()?;
        let view = sensor.camera.map(|camera| view(&scene, camera, sensor.resolution));
        Ok(Self {
            receivers: scene.receivers().into_iter().map(|(_, position)| position.into()).collect(),
            #[cfg(test)]
            text: text.to_owned(),
            plane: view.map_or_else(|| sensor.planes[0].into(), |(_, screen)| screen),
            resolution: sensor.resolution,
            floor: 0,
            sources: scene.source_positions().into_iter().map(DVec3::from).collect(),
            camera: view.map(|(pose, _)| pose),
            materials: scene.material_names(),
            warnings,
            sensor,
            scene,
        })
    }

    pub fn floors(&self) -> usize {
        self.sensor.planes.len()
    }

    /// Goes to this floor, or to the top one if there are fewer.
    pub fn show_floor(&mut self, floor: usize) {
        if self.floors() > 1 {
            self.floor = floor.min(self.floors() - 1);
            self.plane = self.sensor.planes[self.floor].into();
        }
    }

    /// Where the cells are, if they are separate points and lie on no sheet.
    pub fn receivers(&self) -> Option<impl Iterator<Item = DVec3>> {
        (!self.receivers.is_empty()).then(|| self.receivers.iter().copied())
    }

    pub fn is_radio(&self) -> bool {
        !self.scene.is_light()
    }

    pub fn measures_stokes(&self) -> bool {
        self.sensor.stokes
    }

    pub fn is_draped(&self) -> bool {
        !self.sensor.terrain.is_empty()
    }

    /// The latitude and longitude of a point, as a scene file takes them, if the scene has any.
    pub fn degrees(&self, point: DVec3) -> Option<String> {
        let [north, east] = self.scene.degrees_at(point.x, point.y)?;
        let [up, right] = [if north < 0.0 { 'S' } else { 'N' }, if east < 0.0 { 'W' } else { 'E' }];
        Some(format!("{:.6}{up},{:.6}{right}", north.abs(), east.abs()))
    }

    pub fn is_level(&self) -> bool {
        self.plane.normal().z.abs() > 0.99
    }

    /// Whether the views and tools that suit one suit the other.
    pub fn is_same_kind(&self, other: &Self) -> bool {
        (self.is_radio(), self.camera.is_some()) == (other.is_radio(), other.camera.is_some())
    }

    /// Whether the two have the same model and sheet.
    pub fn looks_like(&self, other: &Self) -> bool {
        self.plane == other.plane
            && self.scene.triangles().eq(other.scene.triangles())
            && (&self.sensor.terrain, &self.receivers) == (&other.sensor.terrain, &other.receivers)
    }

    /// The scene file's list of sources.
    pub fn source_list(&self) -> &'static str {
        if self.is_radio() { "transmitter" } else { "light" }
    }

    pub fn mode(&self) -> Mode {
        self.scene.settings().mode
    }

    pub fn scene_in(&self, mode: Mode) -> Result<Scene> {
        let (mut scene, mut settings) = (self.scene.clone(), self.scene.settings());
        settings.mode = mode;
        scene.set_settings(settings).map(|()| scene)
    }

    pub fn frequency(&self) -> f64 {
        self.scene.frequency().unwrap_or_default()
    }

    pub fn samples(&self) -> u64 {
        self.scene.settings().samples
    }

    pub fn max_depth(&self) -> u32 {
        self.scene.settings().max_depth
    }

    pub fn power_dbm(&self, transmitter: usize) -> f64 {
        let names = self.scene.transmitter_names();
        let own = names.get(transmitter).and_then(|name| self.scene.transmitter(name).ok());
        (1e4 * (1e3 * own.map_or(1.0, |own| own.power())).log10()).round() / 1e3
    }

    /// The first is the usual one.
    pub fn quantities(&self) -> Vec<Quantity> {
        use Quantity::*;
        if self.is_radio() {
            return vec![Gain, Strength, Sinr, Server, Noise];
        }
        let own: &[_] = match (self.camera, self.sensor.colour) {
            (Some(_), _) => &[Colour, Luminance],
            (None, true) => &[Colour, Irradiance],
            (None, false) => &[Irradiance],
        };
        [own, &[Level, Q, U, V, Polarization]].concat()
    }

    /// What this scene can show of `wanted`.
    pub fn nearest(&self, wanted: Selection) -> Selection {
        let mut offered = self.quantities();
        offered.retain(|quantity| self.measures_stokes() || !quantity.needs_stokes());
        let quantity = if offered.contains(&wanted.quantity) { wanted.quantity } else { offered[0] };
        let layer = wanted.layer.filter(|&layer| quantity.has_layers() && layer < self.sources.len());
        Selection { quantity, layer, floor: self.floor }
    }

    /// The index in a `Picture` of the cell at a place on the sheet.
    pub fn cell(&self, place: DVec2) -> usize {
        let [columns, rows] = self.resolution.map(|side| side as usize);
        let index = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
        index(place.y, rows) * columns + index(place.x, columns)
    }

    /// The model, with a colour for each triangle.
    pub fn triangles(&self) -> impl Iterator<Item = ([DVec3; 3], Vec3)> {
        self.scene.triangles().map(|(corners, appearance)| (corners.map(DVec3::from), tint(appearance)))
    }

    pub fn sheet(&self) -> Vec<[DVec3; 3]> {
        if self.receivers.is_empty() && self.sensor.terrain.is_empty() {
            let [a, b, c, d] = self.plane.corners();
            return vec![[a, b, c], [a, c, d]];
        }
        self.sensor.terrain.iter().map(|corners| corners.map(DVec3::from)).collect()
    }

    /// The lines in which the sheet cuts the model.
    pub fn outlines(&self) -> Result<Vec<[DVec3; 2]>> {
        let lines = if self.camera.is_some() { Vec::new() } else { self.scene.outlines(self.floor)? };
        Ok(lines.into_iter().map(|ends| ends.map(DVec3::from)).collect())
    }
}

/// A camera's pose, and a screen before it that its picture fills.
fn view(scene: &Scene, camera: Camera, resolution: [u32; 2]) -> (Pose, Plane) {
    /// The screen's distance, over that of the middle of the scene.
    const NEARNESS: f64 = 0.25;
    let Camera { position, forward, up, field_of_view, .. } = camera;
    let [position, forward, up] = [position, forward, up].map(DVec3::from);
    let corners = scene.triangles().flat_map(|(corners, _)| corners.map(DVec3::from));
    let [low, high] = corners.fold([DVec3::MAX, DVec3::MIN], |[low, high], at| [low.min(at), high.max(at)]);
    let depth = if scene.triangles().len() == 0 {
        1.0
    } else {
        forward.dot(low.midpoint(high) - position).max(0.2 * low.distance(high))
    };
    let (right, [columns, rows]) = (forward.cross(up), resolution.map(f64::from));
    let size = 2.0 * NEARNESS * depth * (0.5 * field_of_view).tan() * DVec2::new(1.0, rows / columns);
    // A camera that is held level orbits about the vertical.
    let axis = if right.z.abs() < 1e-4 && up.z > 1e-4 { DVec3::Z } else { up };
    let pose = Pose { position, target: position + depth * forward, up: axis, field_of_view };
    (pose, Plane { center: position + NEARNESS * depth * forward, right, up, size })
}

/// Pale, so that the result stands out, yet enough to tell materials apart.
fn tint(appearance: Appearance) -> Vec3 {
    const METAL: Vec3 = Vec3::new(0.8, 0.82, 0.86);
    match appearance {
        Appearance::Black => Vec3::splat(0.25),
        Appearance::Slab { conductivity, .. } if conductivity > 1e4 => METAL,
        // From wood and brick, which are warm, to concrete, stone and glass.
        Appearance::Slab { permittivity, .. } => {
            let density = ((permittivity as f32 - 2.0) / 4.0).clamp(0.0, 1.0);
            Vec3::new(0.92, 0.78, 0.64).lerp(Vec3::new(0.9, 0.9, 0.89), density)
        }
        Appearance::Colour(colour) => 0.3 + 0.65 * Vec3::from(colour).clamp(Vec3::ZERO, Vec3::ONE).powf(0.5),
        _ => METAL,
    }
}
