//! `[[geometry]]` in a scene of light.

use anyhow::{Context, Result};
use glam::{DAffine3, DMat3, DVec2, DVec3, EulerRot};

use super::Y_UP;
use super::materials::{Materials, material};
use crate::io::models;
use crate::io::models::Format;
use crate::io::scene_file::value::{Table, Value};
use crate::model::optics::{Material, Model, shapes};
use crate::scene::limits;
use crate::scene::units::Dimension;

/// Each shape, and its own keys.
const SHAPES: [(&str, &[&str]); 6] = [
    ("rectangle", &["size", "holes"]),
    ("box", &["size"]),
    ("disc", &["radius", "sides"]),
    ("sphere", &["radius", "sides"]),
    ("cylinder", &["radius", "height", "sides"]),
    ("lathe", &["profile", "sides"]),
];

const COMMON_KEYS: [&str; 4] = ["material", "scale", "rotation", "position"];

pub(super) fn geometry(value: Value, materials: &Materials) -> Result<Model> {
    let table = value.table()?;
    let chosen = table.optional("material", |value| material(value, materials))?;
    let (mut model, stretch) = if table.get("shape").is_some() { shape(table)? } else { file(table)? };
    if let Some(material) = chosen {
        model = model.painted(material);
    } else if model.materials.is_empty() {
        model = model.painted(Material::diffuse(0.5));
    }
    for own in &mut model.materials {
        if let Some(replacement) = materials.get(&own.name) {
            *own = replacement.clone();
        }
    }

    let scale = table.optional("scale", |value| value.length(limits::size))?.unwrap_or(1.0);
    let angles = table.optional("rotation", |value| value.array(|angle| angle.quantity(Dimension::Angle)))?;
    let [x, y, z] = angles.unwrap_or_default();
    let placement = DAffine3::from_mat3_translation(
        DMat3::from_euler(EulerRot::ZYX, z, y, x) * scale,
        table.optional("position", Value::point)?.unwrap_or_default(),
    );
    // A material's axes are given for the shape at its own size, so only the triangles stretch.
    let materials = std::mem::take(&mut model.materials);
    let placed =
        model.transformed(&stretch).and_then(|model| Model { materials, ..model }.transformed(&placement));
    placed.with_context(|| table.source.place(table.offset))
}

fn file(table: Table) -> Result<(Model, DAffine3)> {
    table.only(&[&["file", "up"][..], &COMMON_KEYS].concat())?;
    let value = table.required("file")?;
    let path = value.path()?;
    let y_up = table.optional("up", |value| value.choice(&[("y", true), ("z", false)]))?;
    let model = models::light::read(&path).with_context(|| table.source.place(value.offset()))?;
    Ok((
        model,
        if y_up.unwrap_or(Format::of(&path) == Some(Format::Gltf)) { Y_UP } else { DAffine3::IDENTITY },
    ))
}

fn points(value: Value, least: usize) -> Result<Vec<DVec2>> {
    let items = value.items().filter(|items| (least..=10_000).contains(&items.len()));
    let items = items.ok_or_else(|| value.error(format!("needs lists of {least} to 10000 points")))?;
    items.iter().map(|item| Ok(item.array(|part| part.length(limits::coordinate))?.into())).collect()
}

fn shape(table: Table) -> Result<(Model, DAffine3)> {
    let (name, keys) = table.required("shape")?.choice(&SHAPES.map(|entry| (entry.0, entry)))?;
    table.only(&[&["shape"], keys, &COMMON_KEYS].concat())?;
    let sides = table.optional("sides", |value| match value.count()? {
        sides @ 3..=1024 => Ok(sides as u32),
        _ => Err(value.error("must be from 3 to 1024")),
    })?;
    let sides = sides.unwrap_or(shapes::ROUND);
    let length = |key| table.required(key)?.length(limits::size);
    let side = |value: Value| value.length(limits::size);
    let (model, half) = match name {
        "rectangle" => {
            let half = 0.5 * DVec2::from(table.required("size")?.array(side)?);
            let holes = table.optional("holes", |value| {
                let holes = value.items().ok_or_else(|| value.error("must be a list of polygons"))?;
                let hole = |hole| Ok(points(hole, 3)?.into_iter().map(|point| point / half).collect());
                value.check(shapes::screen(&holes.into_iter().map(hole).collect::<Result<Vec<_>>>()?))
            })?;
            (holes.unwrap_or_else(shapes::rectangle), half.extend(1.0))
        }
        "box" => (shapes::cube(), 0.5 * DVec3::from(table.required("size")?.array(side)?)),
        "disc" => (shapes::disc(sides), DVec3::splat(length("radius")?)),
        "sphere" => (shapes::sphere(sides), DVec3::splat(length("radius")?)),
        "cylinder" => {
            (shapes::cylinder(sides), DVec2::splat(length("radius")?).extend(0.5 * length("height")?))
        }
        _ => (shapes::lathe(&points(table.required("profile")?, 2)?, sides), DVec3::ONE),
    };
    Ok((model, DAffine3::from_scale(half)))
}
