//! A whole scene or result as bytes, to send to another process of the same version.
//!
//! It is no stored format. It holds the scene as a `.film` file does, and then all that such a file
//! leaves out. The bytes are `HEADER`, that CBOR, and the XXH3-64 of both.

mod light;
mod radio;
mod result;

use anyhow::{Context, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::v1;
use super::v1::frozen::{Stores, choice};
use crate::scene::{self as live, Kind};
use crate::{Error, Result};

const HEADER: &str = concat!("wavecone ", env!("CARGO_PKG_VERSION"), "\n");

impl live::Scene {
    /// All of it, with its models and textures, for [`Scene::from_bytes`](Self::from_bytes) in another process.
    ///
    /// Only the same version of wavecone reads the bytes, so they are not for keeping.
    pub fn to_bytes(&self) -> Vec<u8> {
        pack(&Scene::freeze(self))
    }

    /// The scene that gave these bytes. It can be edited and traced as that one could.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        unpack(bytes, "scene").map(Scene::thaw)
    }
}

impl live::Measurement {
    /// All of it, with its paths and its scene, as [`Scene::to_bytes`](live::Scene::to_bytes) gives a scene.
    pub fn to_bytes(&self) -> Vec<u8> {
        pack(&result::Measurement::freeze(self))
    }

    /// The result that gave these bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        unpack(bytes, "result").map(result::Measurement::thaw)
    }
}

fn pack(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::from(HEADER);
    ciborium::into_writer(value, &mut bytes).expect("plain data can be written to memory");
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    bytes
}

fn unpack<T: DeserializeOwned>(bytes: &[u8], noun: &str) -> Result<T> {
    let read = || {
        let (whole, checksum) = bytes.split_last_chunk().context("they are cut short")?;
        ensure!(xxh3_64(whole) == u64::from_le_bytes(*checksum), "they are damaged or cut short");
        let body = whole.strip_prefix(HEADER.as_bytes()).context("they are from another version")?;
        Ok(ciborium::from_reader(body)?)
    };
    read().map_err(|fault: anyhow::Error| {
        Error::input(format!("the bytes are not a {noun} of {}: {fault:#}", HEADER.trim_end()))
    })
}

choice!(Estimator = live::Estimator { Auto, Paths, Sampling });

#[derive(Serialize, Deserialize)]
struct Scene {
    stored: v1::scene::Scene,
    estimator: Estimator,
    effort_given: bool,
    depth_is_fixed: bool,
    radio: Option<radio::Rest>,
    light: Option<light::Rest>,
}

impl Stores<live::Scene> for Scene {
    fn freeze(scene: &live::Scene) -> Self {
        Self {
            stored: Stores::freeze(scene),
            estimator: Stores::freeze(&scene.settings.estimator),
            effort_given: scene.settings.effort_given,
            depth_is_fixed: scene.settings.depth_is_fixed,
            radio: scene.as_radio().map(radio::Rest::of),
            light: scene.optics().map(light::Rest::of),
        }
    }

    fn thaw(self) -> live::Scene {
        let mut scene: live::Scene = self.stored.thaw();
        (scene.settings.estimator, scene.settings.effort_given) = (self.estimator.thaw(), self.effort_given);
        scene.settings.depth_is_fixed = self.depth_is_fixed;
        match (&mut scene.kind, self.radio, self.light) {
            (Kind::Radio(radio), Some(rest), _) => rest.restore(radio),
            (Kind::Light(optics), _, Some(rest)) => rest.restore(optics),
            _ => {}
        }
        scene
    }
}
