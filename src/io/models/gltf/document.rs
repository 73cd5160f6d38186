//! The JSON of a glTF file, checked so that the `gltf` crate can follow its indices without a panic.

use anyhow::{Context, Result, anyhow, bail, ensure};
use gltf::json::validation::{Checked, Error, Validate};
use gltf::json::{self, Root};
use gltf::{Document, Semantic};
use serde::Deserialize;
use serde_json::Value;

/// Prefixes of the extensions that are read, or that change only how a model looks.
const ACCEPTED_EXTENSIONS: [&str; 13] = [
    "EXT_mesh_gpu_instancing",
    "KHR_mesh_quantization",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
    "EXT_lights_",
    "EXT_materials_",
    "MSFT_texture_",
    "KHR_technique",
    "KHR_blend",
    "KHR_animation_",
    "KHR_xmp",
];

/// Ends of the paths of fields that exporters get wrong, and that are unused or checked on reading.
const TOLERATED: [&str; 4] = [".min", ".max", ".byteStride", ".target"];

#[derive(Deserialize)]
struct Preamble {
    asset: json::Asset,
    #[serde(default, rename = "extensionsRequired")]
    extensions_required: Vec<String>,
}

pub(super) fn parse(text: &str) -> Result<Document> {
    check_preamble(text)?;
    let mut root = Root::from_str(text).or_else(|error| parse_leniently(text).ok_or(error));
    let root = root.as_mut().map_err(|error| anyhow!("not valid glTF: {error}"))?;
    root.animations.clear();
    for primitive in root.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
        // Attributes that the crate does not know, such as those of extensions.
        primitive.attributes.remove(&Checked::Invalid);
    }
    check_unguarded(root)?;
    validate(root)?;
    Ok(Document::from_json_without_validation(std::mem::take(root)))
}

/// The version and extensions come first, as they explain why the rest may not parse.
fn check_preamble(text: &str) -> Result<()> {
    let mut preamble: Preamble = serde_json::from_str(text).context("not valid glTF")?;
    let version = preamble.asset.version;
    ensure!(version.starts_with('2'), "glTF {version} is not supported; export glTF 2.0");
    let unsupported = &mut preamble.extensions_required;
    unsupported.retain(|name| !ACCEPTED_EXTENSIONS.iter().any(|prefix| name.starts_with(prefix)));
    ensure!(
        unsupported.is_empty(),
        "the model requires {}, which is not supported; export it without that extension",
        unsupported.join(" and ")
    );
    Ok(())
}

/// The crate refuses two things that the format allows: a scene with no nodes, and an animation of
/// something other than a node.
fn parse_leniently(text: &str) -> Option<Root> {
    let mut value: Value = serde_json::from_str(text).ok()?;
    value.as_object_mut()?.remove("animations");
    for scene in value.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten() {
        scene.as_object_mut()?.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    Root::from_str(&value.to_string()).ok()
}

/// What the crate takes on trust, even while it validates.
fn check_unguarded(root: &mut Root) -> Result<()> {
    for mesh in root.nodes.iter().filter_map(|node| node.mesh) {
        item(&root.meshes, mesh.value(), "mesh")?;
    }
    for primitive in root.meshes.iter().flat_map(|mesh| &mesh.primitives) {
        if let Some(positions) = primitive.attributes.get(&Checked::Valid(Semantic::Positions)) {
            item(&root.accessors, positions.value(), "accessor")?;
        }
    }
    for (index, image) in root.images.iter_mut().enumerate() {
        ensure!(image.uri.is_some() || image.buffer_view.is_some(), "image {index} has no data");
        // Decoders go by an image's first bytes.
        image.mime_type.get_or_insert_with(|| json::image::MimeType("image/png".into()));
    }
    Ok(())
}

fn validate(root: &Root) -> Result<()> {
    let mut fault = None;
    root.validate(root, json::Path::new, &mut |path, error| {
        let path = path().0;
        let tolerated = match error {
            // The preamble has settled which extensions may be required.
            Error::Unsupported => true,
            // An accessor with no view holds zeros.
            Error::Missing if path.ends_with(".bufferView") => true,
            Error::IndexOutOfBounds => false,
            _ => TOLERATED.iter().any(|end| path.ends_with(end)),
        };
        if !tolerated {
            fault.get_or_insert((path, error));
        }
    });
    match fault {
        None => Ok(()),
        Some((path, Error::IndexOutOfBounds)) => bail!("`{path}` names something that does not exist"),
        Some((path, Error::Missing)) => bail!("`{path}` is missing"),
        Some((path, _)) => bail!("`{path}` has a value that glTF does not allow"),
    }
}

/// Follows one of the file's indices.
pub(super) fn item<'a, T>(items: &'a [T], index: usize, kind: &str) -> Result<&'a T> {
    let count = items.len();
    items.get(index).ok_or_else(|| anyhow!("{kind} {index} does not exist: there are {count}"))
}
