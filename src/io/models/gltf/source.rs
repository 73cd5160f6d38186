//! The JSON of what a model looks like, for the parts that the crate drops. Whatever is not read is named in a warning.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use gltf::Document;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

/// Each extension that is read, and the keys of it that count in a material. A path tracer measures thickness itself.
const READ: [(&str, &[&str]); 10] = [
    ("EXT_mesh_gpu_instancing", &[]),
    ("KHR_lights_punctual", &[]),
    ("KHR_materials_dispersion", &["dispersion"]),
    ("KHR_materials_emissive_strength", &["emissiveStrength"]),
    ("KHR_materials_ior", &["ior"]),
    (
        "KHR_materials_iridescence",
        &[
            "iridescenceFactor",
            "iridescenceIor",
            "iridescenceThicknessMinimum",
            "iridescenceThicknessMaximum",
        ],
    ),
    ("KHR_materials_transmission", &["transmissionFactor"]),
    (
        "KHR_materials_volume",
        &["thicknessFactor", "thicknessTexture", "attenuationColor", "attenuationDistance"],
    ),
    ("KHR_mesh_quantization", &[]),
    ("KHR_texture_transform", &[]),
];

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Source {
    pub materials: Vec<Value>,
    animations: Vec<IgnoredAny>,
}

impl Source {
    pub fn parse(json: &str) -> Result<Self> {
        serde_json::from_str(json).context("not valid glTF")
    }

    pub fn warnings(&self, document: &Document) -> impl Iterator<Item = String> {
        let of_materials =
            self.materials.iter().filter_map(|own| own.get("extensions")?.as_object()).flatten();
        let listed = document.extensions_used().map(|name| (name, None));
        let mut unread = BTreeSet::new();
        for (name, keys) in of_materials.map(|(name, value)| (name.as_str(), value.as_object())).chain(listed)
        {
            let Some((_, read)) = READ.iter().find(|entry| entry.0 == name) else {
                unread.insert(format!("the extension {name}"));
                continue;
            };
            let keys = keys.into_iter().flatten().map(|(key, _)| key.as_str());
            let others = keys.filter(|key| *key != "extras" && !read.contains(key));
            unread.extend(others.map(|key| format!("`{key}` of {name}")));
        }
        unread.extend((!self.animations.is_empty()).then(|| "animation".to_owned()));
        unread.into_iter().map(|what| format!("{what} is not supported, and is left out"))
    }
}
