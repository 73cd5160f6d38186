//! The built-in scenes of light.

use std::path::Path;

use crate::import::Source;

macro_rules! scene {
    ($name:literal $(, $part:literal)*) => {
        ($name, concat!(include_str!(concat!("../../../assets/light/", $name, ".toml")) $(, include_str!(concat!("../../../assets/light/", $part, ".toml")))*))
    };
}

/// Some stand in the same room.
const SCENES: [(&str, &str); 5] =
    [scene!("star", "room"), scene!("slits", "room"), scene!("prism"), scene!("disc"), scene!("cornell")];

pub(super) fn source(path: &Path) -> Option<Source> {
    let (name, text) = SCENES.iter().find(|scene| path == Path::new(scene.0))?;
    Some(Source { path: name.into(), text: (*text).into() })
}
