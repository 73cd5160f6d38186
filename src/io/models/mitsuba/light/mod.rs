//! Mitsuba's XML scenes, for light: shapes, emitters and the sensor.

mod plugin;
mod surfaces;

use std::f64::consts::PI;
use std::path::Path;

use anyhow::{Context, Result};
use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3};

use super::description;
use crate::io::models::{Format, light};
use crate::model::optics::shapes::ROUND;
use crate::model::optics::{Camera, Colour, Emitter, Light, LightKind, Material, Model, Texture, shapes};
use crate::model::texels::{WRAP_CLAMP, WRAP_REPEAT};
use crate::physics::bsdf::ONE_SIDED;
pub(super) use plugin::Plugin;
use surfaces::{Library, STRENGTH};

/// Stands in for Mitsuba's unlimited depth. Russian roulette ends nearly every path long before.
const UNLIMITED_DEPTH: u32 = 64;

const LENGTH: [f64; 2] = [1e-9, 1e12];

pub(in crate::io::models) fn read(path: &Path) -> Result<Model> {
    let plugins = description::plugins(path)?;
    let mut library = Library::default();
    let mut pending: Vec<_> = plugins.iter().collect();
    while let Some(plugin) = pending.pop() {
        pending.extend(&plugin.children);
        if let Some(id) = plugin.id.as_deref().filter(|_| plugin.tag != "ref" && plugin.tag != "alias")
            && library.named.insert(id, plugin).is_some()
        {
            return Err(plugin.error(format!("the id `{id}` is used twice")));
        }
    }

    let mut model = Model::default();
    for plugin in &plugins {
        let part = match plugin.tag.as_str() {
            "shape" if plugin.kind == "shapegroup" => continue,
            "bsdf" | "texture" | "spectrum" | "rgb" => continue,
            "shape" => shape(plugin.mark(), &library, 0)?,
            "emitter" => emitter(plugin.mark(), &library)?,
            "sensor" => sensor(plugin.mark(), &library)?,
            "integrator" => integrator(plugin)?,
            tag => return Err(plugin.error(format!("<{tag}> is not supported in a scene of light"))),
        };
        model.append(part).with_context(|| plugin.place.to_string())?;
    }
    plugins.iter().for_each(|plugin| plugin.list_unread(&mut model.warnings));
    Ok(model)
}

fn shape<'a>(plugin: &'a Plugin, library: &Library<'a>, depth: usize) -> Result<Model> {
    let from_file = |format: Format| {
        let mut model =
            light::from_mesh(format.read(&plugin.filename()?).with_context(|| plugin.place.to_string())?);
        if plugin.flag("face_normals") {
            model.shading.iter_mut().for_each(|shading| shading.normals = [Vec3::ZERO; 3]);
        } else if model.shading.iter().all(|shading| shading.normals == [Vec3::ZERO; 3]) {
            model.smooth(PI);
        }
        anyhow::Ok(model)
    };
    let radius = || plugin.number("radius", 1.0, LENGTH);
    let mut placement = DAffine3::IDENTITY;
    let mut model =
        match plugin.kind.as_str() {
            "obj" => from_file(Format::Obj)?,
            "ply" => from_file(Format::Ply)?,
            "rectangle" => shapes::rectangle(),
            "cube" => shapes::cube(),
            "disk" => shapes::disc(ROUND),
            "sphere" => {
                placement = DAffine3::from_translation(plugin.vector("center", DVec3::ZERO)?)
                    * DAffine3::from_scale(DVec3::splat(radius()?));
                shapes::sphere(4 * ROUND)
            }
            "cylinder" => {
                let (start, end) = (plugin.vector("p0", DVec3::ZERO)?, plugin.vector("p1", DVec3::Z)?);
                let turn = DQuat::from_rotation_arc(DVec3::Z, (end - start).normalize_or(DVec3::Z));
                placement = DAffine3::from_rotation_translation(turn, start);
                shapes::lathe(
                    &[DVec2::new(radius()?, 0.0), DVec2::new(radius()?, start.distance(end))],
                    2 * ROUND,
                )
            }
            "instance" | "shapegroup" | "merge" if depth < 3 => {
                let mut group = Model::default();
                for member in library.parts(plugin, "shape")? {
                    group.append(shape(member, library, depth + 1)?)?;
                }
                return group.transformed(&plugin.to_world()).with_context(|| plugin.place.to_string());
            }
            _ => return Err(plugin.unknown(
                "obj, ply, rectangle, cube, disk, sphere, cylinder, and one level of shapegroup and instance",
            )),
        };
    if plugin.flag("flip_normals") {
        model.flip();
    }

    let (bsdfs, emitters) = (library.parts(plugin, "bsdf")?, library.parts(plugin, "emitter")?);
    let plain =
        Material { flags: ONE_SIDED, ..Material::diffuse(if emitters.is_empty() { 0.5 } else { 0.0 }) };
    let mut material = bsdfs.first().map_or(Ok(plain), |bsdf| library.material(bsdf, 0))?;
    if let Some(emitter) = emitters.first() {
        if emitter.kind != "area" {
            return Err(emitter.unknown("on a shape, area"));
        }
        material.emitter = Some(named(emitter, library.colour(emitter, "radiance", 1.0, true)?));
    }
    // Mitsuba turns v over only in OBJ files.
    let turned = matches!(plugin.kind.as_str(), "ply" | "rectangle" | "cube");
    let to_uv = bsdfs.first().and_then(|bsdf| library.to_uv(bsdf, 0)).unwrap_or_default();
    for uv in model.shading.iter_mut().flat_map(|shading| &mut shading.uvs) {
        let point = DVec3::new(uv.x.into(), f64::from(if turned { 1.0 - uv.y } else { uv.y }), 0.0);
        *uv = to_uv.transform_point3(point).truncate().as_vec2();
    }
    model
        .painted(material)
        .transformed(&(plugin.to_world() * placement))
        .with_context(|| plugin.place.to_string())
}

fn named(plugin: &Plugin, colour: Colour) -> Emitter {
    Emitter { name: format!("the {} emitter at {}", plugin.kind, plugin.place), colour, line: None }
}

fn emitter<'a>(plugin: &'a Plugin, library: &Library<'a>) -> Result<Model> {
    let light = |strength, kind, direction| {
        anyhow::Ok(Light::new(
            named(plugin, library.colour(plugin, strength, 1.0, true)?),
            kind,
            DVec3::ZERO,
            direction,
        ))
    };
    let light = match plugin.kind.as_str() {
        "point" => {
            let position = plugin.vector("position", DVec3::ZERO)?;
            Light { position, ..light("intensity", LightKind::Spot { inner: PI, outer: PI }, DVec3::Z)? }
        }
        "spot" => {
            let outer = plugin.number("cutoff_angle", 20.0, [1e-3, 180.0])?;
            let inner = plugin.number("beam_width", 0.75 * outer, [0.0, outer])?;
            light(
                "intensity",
                LightKind::Spot { inner: inner.to_radians(), outer: outer.to_radians() },
                DVec3::Z,
            )?
        }
        "directional" => {
            light("irradiance", LightKind::Sun { spread: 0.0 }, plugin.vector("direction", DVec3::Z)?)?
        }
        "constant" => light("radiance", LightKind::Environment, DVec3::Y)?,
        "envmap" => {
            let texture = Some(Texture { wrap: [WRAP_REPEAT, WRAP_CLAMP], ..library.picture(plugin, true)? });
            let colour =
                Colour { texture, ..Colour::grey(plugin.number("scale", 1.0, STRENGTH)? as f32).glowing() };
            Light {
                axis: Some(DVec3::NEG_Z),
                ..Light::new(named(plugin, colour), LightKind::Environment, DVec3::ZERO, DVec3::Y)
            }
        }
        _ => return Err(plugin.unknown("point, spot, directional, constant, envmap, and on a shape, area")),
    };
    Model { lights: vec![light], ..Model::default() }.transformed(&plugin.to_world())
}

fn sensor<'a>(plugin: &'a Plugin, library: &Library<'a>) -> Result<Model> {
    let mut model = Model { resolution: Some([768, 576]), ..Model::default() };
    match plugin.kind.as_str() {
        "perspective" => {}
        "thinlens" => model.warn(format!("{}: the thinlens sensor is rendered as a pinhole", plugin.place)),
        _ => return Err(plugin.unknown("perspective, thinlens")),
    }
    for film in library.parts(plugin, "film")? {
        let count = |name, usual| film.number(name, usual, [1.0, 16384.0]).map(|count| count as u32);
        model.resolution = Some([count("width", 768.0)?, count("height", 576.0)?]);
        // These are about the file that Mitsuba writes.
        film.ignore(&["pixel_format", "component_format", "file_format", "banner", "sample_border"]);
        film.children.iter().filter(|child| child.kind == "box").for_each(|filter| _ = filter.mark());
    }
    for sampler in library.parts(plugin, "sampler")? {
        model.samples_per_pixel = Some(sampler.number("sample_count", 4.0, [1.0, 1e12])? as u64);
    }
    // Nothing is clipped, and a pinhole has no focus.
    plugin.ignore(&["near_clip", "far_clip", "focus_distance"]);

    let size = DVec2::from(model.resolution.unwrap_or_default().map(f64::from));
    let (slope, axis) = match plugin.get("fov") {
        Some(_) => (
            (0.5 * plugin.number("fov", 0.0, [1e-3, 179.0])?.to_radians()).tan(),
            plugin.text("fov_axis").unwrap_or("x"),
        ),
        None => {
            let length = plugin.text("focal_length").unwrap_or("50").trim_end_matches("mm").parse().ok();
            let length = length.filter(|length: &f64| (1.0..1e5).contains(length));
            // Of 35 mm film.
            (
                18f64.hypot(12.0)
                    / length.ok_or_else(|| plugin.error("`focal_length` must be such as 50mm"))?,
                "diagonal",
            )
        }
    };
    let span = match axis {
        "x" => size.x,
        "y" => size.y,
        "diagonal" => size.length(),
        "smaller" => size.min_element(),
        "larger" => size.max_element(),
        other => return Err(plugin.error(format!("`{other}` is not a `fov_axis`"))),
    };
    model.camera = Camera::new(DVec3::ZERO, DVec3::Z, DVec3::Y, 2.0 * (slope * size.x / span).atan());
    if plugin.to_world().matrix3.determinant() < 0.0 {
        model.warn(format!(
            "{}: the sensor's transform mirrors the picture, which is not supported",
            plugin.place
        ));
    }
    model.transformed(&plugin.to_world())
}

/// Only the depth and the wish for Stokes output carry over.
fn integrator(plugin: &Plugin) -> Result<Model> {
    let mut model = match plugin.children.iter().find(|child| child.tag == "integrator") {
        Some(inner) => integrator(inner)?,
        None => {
            // Mitsuba counts segments, where we count the interactions between them.
            let depth = plugin.number(
                "max_depth",
                if plugin.kind == "direct" { 2.0 } else { -1.0 },
                [-1.0, 1000.0],
            )?;
            Model {
                max_depth: Some(if depth < 0.0 { UNLIMITED_DEPTH } else { (depth - 1.0) as u32 }),
                ..Model::default()
            }
        }
    };
    model.stokes |= plugin.kind == "stokes";
    if !["path", "direct", "ptracer", "stokes", "volpath", "volpathmis", "prb"]
        .contains(&plugin.kind.as_str())
    {
        model.warn(format!(
            "{}: the integrator plugin `{}` is not supported, so radiance is rendered",
            plugin.place, plugin.kind
        ));
    }
    Ok(model)
}
