//! The scene as serde sees it. Deriving the traits on `Scene` itself would make them public API.

use serde::{Deserialize, Serialize};

use crate::Scene;
use crate::scene::optics::Optics;
use crate::scene::{Material, Sensor, Settings, Survey, Transmitter, Triangle};

#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Written<'a>(#[serde(serialize_with = "Fields::serialize")] pub &'a Scene);

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct Read(#[serde(with = "Fields")] pub Scene);

/// This compiles only if it lists every field of `Scene`.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Scene")]
struct Fields {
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
}
