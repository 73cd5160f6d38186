//! What the window draws and lists of a scene that has loaded.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3};

use crate::io::output::map;
use crate::model::optics::{Camera, LightKind};
use crate::scene::{self, Material, Sensor, Survey};
use crate::viewer::quantity::{Quantity, Selection};
use crate::{Mode, Scene};

/// A rectangle. `right` and `up` are unit vectors at right angles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub center: DVec3,
    pub right: DVec3,
    pub up: DVec3,
    pub size: DVec2,
}

impl From<Sensor> for Plane {
    fn from(Sensor { center, right, up, size, .. }: Sensor) -> Self {
        Self { center, right, up, size: size.into() }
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
pub(crate) struct Pose {
    pub position: DVec3,
    pub target: DVec3,
    pub up: DVec3,
    /// Across the picture's width, in radians.
    pub field_of_view: f64,
}

pub(crate) struct Layout {
    pub(super) scene: Arc<Scene>,
    /// What it was loaded from.
    #[cfg_attr(not(test), allow(dead_code))]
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
    pub(super) fn new(scene: Arc<Scene>, text: &str, materials: Vec<String>, warnings: Vec<String>) -> Self {
        let sensor = &scene.sensor;
        let own = Plane::from(map::panels::views(&scene)[0].0);
        let view = scene.optics().and_then(|optics| optics.camera).map(|camera| view(&scene, camera));
        let lights = scene.optics().into_iter().flat_map(|optics| &optics.lights);
        let lamps = lights
            .filter(|light| matches!(light.kind, LightKind::Spot { .. } | LightKind::Collimated { .. }));
        let transmitters = scene.transmitters().iter().map(|transmitter| transmitter.position);
        Self {
            text: text.to_owned(),
            plane: view.map_or(own, |(_, screen)| screen),
            resolution: sensor.resolution,
            floor: 0,
            sources: transmitters.chain(lamps.map(|lamp| lamp.position)).collect(),
            camera: view.map(|(pose, _)| pose),
            materials,
            warnings,
            scene,
        }
    }

    pub fn floors(&self) -> usize {
        self.scene.floors()
    }

    /// Goes to this floor, or to the top one if there are fewer.
    pub fn show_floor(&mut self, floor: usize) {
        if self.floors() > 1 {
            self.floor = floor.min(self.floors() - 1);
            self.plane = self.sensor().into();
        }
    }

    fn sensor(&self) -> Sensor {
        map::panels::views(&self.scene)[self.floor].0
    }

    /// Where the cells are, if they are separate points and lie on no sheet.
    pub fn receivers(&self) -> Option<impl Iterator<Item = DVec3>> {
        let Some(Survey::Points { receivers, .. }) = self.scene.survey() else { return None };
        Some(receivers.iter().map(|receiver| receiver.position))
    }

    pub fn is_radio(&self) -> bool {
        self.scene.optics().is_none()
    }

    pub fn measures_stokes(&self) -> bool {
        self.scene.optics().is_some_and(|optics| optics.stokes)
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
            && self.triangles().eq(other.triangles())
            && self.scene.survey() == other.scene.survey()
    }

    /// The scene file's list of sources.
    pub fn source_list(&self) -> &'static str {
        if self.is_radio() { "transmitter" } else { "light" }
    }

    pub fn mode(&self) -> Mode {
        self.scene.settings.mode
    }

    pub fn scene_in(&self, mode: Mode) -> Scene {
        let mut scene = Scene::clone(&self.scene);
        scene.settings.mode = mode;
        scene
    }

    pub fn frequency(&self) -> f64 {
        self.scene.as_radio().map_or(0.0, |radio| radio.frequency)
    }

    pub fn samples(&self) -> u64 {
        self.scene.settings.samples
    }

    pub fn max_depth(&self) -> u32 {
        self.scene.settings.max_depth
    }

    pub fn power_dbm(&self, transmitter: usize) -> f64 {
        let watts = self.scene.transmitters().get(transmitter).map_or(1.0, |transmitter| transmitter.power);
        (1e4 * (1e3 * watts).log10()).round() / 1e3
    }

    pub fn material_choices(&self) -> impl Iterator<Item = String> {
        scene::material_names().into_iter().map(String::from)
    }

    /// The first is the usual one.
    pub fn quantities(&self) -> Vec<Quantity> {
        use Quantity::*;
        let Some(optics) = self.scene.optics() else { return vec![Gain, Strength, Sinr, Server, Noise] };
        let own: &[_] = match (optics.camera, optics.monochrome) {
            (Some(_), _) => &[Colour, Luminance],
            (None, false) => &[Colour, Irradiance],
            (None, true) => &[Irradiance],
        };
        [own, &[Level, Q, U, V, Polarization]].concat()
    }

    /// What this scene can show of `wanted`.
    pub fn nearest(&self, wanted: Selection) -> Selection {
        let mut offered = self.quantities();
        offered.retain(|quantity| self.measures_stokes() || !quantity.needs_stokes());
        let quantity = if offered.contains(&wanted.quantity) { wanted.quantity } else { offered[0] };
        let layer =
            wanted.layer.filter(|&layer| quantity.has_layers() && layer < self.scene.transmitters().len());
        Selection { quantity, layer, floor: self.floor }
    }

    /// The index in a `Field` of the cell at a place on the sheet.
    pub fn cell(&self, place: DVec2) -> usize {
        let [columns, rows] = self.resolution.map(|side| side as usize);
        let index = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
        index(place.y, rows) * columns + index(place.x, columns)
    }

    /// The model, with a colour for each triangle.
    pub fn triangles(&self) -> impl Iterator<Item = ([DVec3; 3], Vec3)> {
        let colours: Vec<_> = match self.scene.optics() {
            Some(optics) => optics
                .materials
                .iter()
                .map(|own| 0.3 + 0.65 * own.colour.rgb.clamp(Vec3::ZERO, Vec3::ONE).powf(0.5))
                .collect(),
            None => self.scene.as_radio().into_iter().flat_map(|radio| &radio.materials).map(tint).collect(),
        };
        self.scene
            .triangles
            .iter()
            .map(move |triangle| (triangle.corners, colours[triangle.material as usize]))
    }

    pub fn sheet(&self) -> Vec<[DVec3; 3]> {
        let halves = |[a, b, c, d]: [DVec3; 4]| [[a, b, c], [a, c, d]];
        match self.scene.survey() {
            Some(Survey::Points { .. }) => Vec::new(),
            Some(Survey::Terrain(terrain)) => (0..terrain.patches[0] * terrain.patches[1])
                .map(|patch| terrain.corners(&self.scene.sensor, patch))
                .flat_map(|[a, b, c, d]| halves([a, b, d, c]))
                .collect(),
            _ => halves(self.plane.corners()).into(),
        }
    }

    /// The lines in which the sheet cuts the model.
    pub fn outlines(&self) -> Vec<[DVec3; 2]> {
        let flat = map::panels::flattened(&self.scene, self.sensor());
        let triangles = flat.triangles.iter().filter(|_| self.camera.is_none());
        triangles.filter_map(|triangle| map::cut(&flat.sensor, triangle.corners)).collect()
    }
}

/// A camera's pose, and a screen before it that its picture fills.
fn view(scene: &Scene, camera: Camera) -> (Pose, Plane) {
    /// The screen's distance, over that of the middle of the scene.
    const NEARNESS: f64 = 0.25;
    let Camera { position, forward, up, field_of_view } = camera;
    let corners = scene.triangles.iter().flat_map(|triangle| triangle.corners);
    let [low, high] = corners.fold([DVec3::MAX, DVec3::MIN], |[low, high], at| [low.min(at), high.max(at)]);
    let depth = if scene.triangles.is_empty() {
        1.0
    } else {
        forward.dot(low.midpoint(high) - position).max(0.2 * low.distance(high))
    };
    let (right, [columns, rows]) = (forward.cross(up), scene.sensor.resolution.map(f64::from));
    let size = 2.0 * NEARNESS * depth * (0.5 * field_of_view).tan() * DVec2::new(1.0, rows / columns);
    // A camera that is held level orbits about the vertical.
    let axis = if right.z.abs() < 1e-4 && up.z > 1e-4 { DVec3::Z } else { up };
    let pose = Pose { position, target: position + depth * forward, up: axis, field_of_view };
    (pose, Plane { center: position + NEARNESS * depth * forward, right, up, size })
}

/// Pale, so that the result stands out, yet enough to tell materials apart.
fn tint(material: &Material) -> Vec3 {
    match *material {
        Material::Black => Vec3::splat(0.25),
        Material::Slab { conductivity, .. } if conductivity > 1e4 => tint(&Material::Conductor),
        Material::Conductor => Vec3::new(0.8, 0.82, 0.86),
        // From wood and brick, which are warm, to concrete, stone and glass.
        Material::Slab { permittivity, .. } => {
            let density = ((permittivity as f32 - 2.0) / 4.0).clamp(0.0, 1.0);
            Vec3::new(0.92, 0.78, 0.64).lerp(Vec3::new(0.9, 0.9, 0.89), density)
        }
    }
}
