//! The scenes and models that come with the program.
//!
//! A built-in scene is an ordinary scene file that names its models as `builtin:NAME`. So a copy of
//! it, such as one saved from the viewer, works anywhere.

mod city;
mod interior;

use std::path::Path;

use anyhow::{Result, anyhow};

use crate::io::Source;
use crate::model::Mesh;

pub(crate) const SCENES: &[(&str, &str)] = &[
    (city::NAME, include_str!("../../../assets/city.toml")),
    ("office", include_str!("../../../assets/office.toml")),
    ("building", include_str!("../../../assets/building.toml")),
    (
        "star",
        concat!(
            include_str!("../../../assets/light/star.toml"),
            include_str!("../../../assets/light/room.toml")
        ),
    ),
    (
        "slits",
        concat!(
            include_str!("../../../assets/light/slits.toml"),
            include_str!("../../../assets/light/room.toml")
        ),
    ),
    ("prism", include_str!("../../../assets/light/prism.toml")),
    ("disc", include_str!("../../../assets/light/disc.toml")),
    ("michelson", include_str!("../../../assets/light/michelson.toml")),
    ("focus", include_str!("../../../assets/light/focus.toml")),
    ("cornell", include_str!("../../../assets/light/cornell.toml")),
];

type Builder = fn() -> Result<Mesh>;

const MODELS: &[(&str, Builder)] =
    &[(city::NAME, city::mesh), ("office", interior::office), ("building", interior::building)];

/// What sets the name of a built-in model apart from a path.
pub(crate) const MODEL_PREFIX: &str = "builtin:";

pub(crate) fn scene(name: &Path) -> Option<Source> {
    let (_, text) = SCENES.iter().find(|(known, _)| Path::new(known) == name)?;
    Some(Source { path: name.to_owned(), text: (*text).to_owned() })
}

/// The names of the scenes, for messages.
pub(super) fn scene_names() -> String {
    names(SCENES)
}

/// None if `path` is not the name of a built-in model.
pub(super) fn model(path: &Path) -> Option<Result<Mesh>> {
    let name = path.to_str()?.strip_prefix(MODEL_PREFIX)?;
    Some(match MODELS.iter().find(|(known, _)| *known == name) {
        Some((_, build)) => build(),
        None => Err(anyhow!("there is no built-in model `{name}`; use one of {}", names(MODELS))),
    })
}

fn names<T>(table: &[(&str, T)]) -> String {
    table.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
