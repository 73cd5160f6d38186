//! Mitsuba's shapes. The front of each, and its texture coordinates, are those that Mitsuba gives it.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use glam::{DAffine3, DQuat, DVec2, DVec3, Vec2, Vec2Swizzles, Vec3};

use super::library::Library;
use super::plugin::Plugin;
use super::{emitters, serialized};
use crate::io::models::light::Numbers;
use crate::io::models::{Format, light};
use crate::model::optics::shapes::ROUND;
use crate::model::optics::{Material, Model, Shading, shapes};
use crate::physics::bsdf::ONE_SIDED;

const SHAPES: &str = "obj, ply, serialized, rectangle, cube, disk, sphere, cylinder, merge, and one level of shapegroup and instance";

const LENGTH: [f64; 2] = [1e-9, 1e12];

/// The rings of a textured disk, whose polar coordinates are not linear over a triangle.
const RINGS: u32 = 8;

pub(super) fn read<'a>(plugin: &'a Plugin, library: &Library<'a>, depth: usize) -> Result<Model> {
    let place = || plugin.place.to_string();
    if matches!(plugin.kind.as_str(), "instance" | "shapegroup" | "merge") && depth < 3 {
        let mut group = Model::default();
        for member in library.parts(plugin, "shape") {
            group.append(read(member?, library, depth + 1)?)?;
        }
        return group.transformed(&plugin.to_world()).with_context(place);
    }

    let emitter = library.part(plugin, "emitter")?.map(|own| emitters::on_shape(own, library)).transpose()?;
    let plain = Material { flags: ONE_SIDED, ..Material::diffuse(if emitter.is_none() { 0.5 } else { 0.0 }) };
    let material = library.part(plugin, "bsdf")?.map_or(Ok(plain), |bsdf| library.material(bsdf))?;
    let material = Material { emitter, ..material };
    let (mut model, placement) = geometry(plugin, material.textures().next().is_some())?;
    if plugin.flag("flip_normals")? {
        model.flip();
    }
    plugin.ignore(&["silhouette_sampling_weight"]);
    model.painted(material).transformed(&(plugin.to_world() * placement)).with_context(place)
}

/// The triangles, and where they go before `to_world`. Only a textured shape needs Mitsuba's coordinates.
fn geometry(plugin: &Plugin, textured: bool) -> Result<(Model, DAffine3)> {
    let radius = || plugin.number("radius", 1.0, LENGTH);
    let mut placement = DAffine3::IDENTITY;
    let model = match plugin.kind.as_str() {
        "obj" | "ply" | "serialized" => mesh(plugin, textured)?,
        "rectangle" => remapped(shapes::rectangle(), upturned),
        "cube" if textured => cube(),
        "cube" => remapped(shapes::cube(), upturned),
        "disk" if textured => {
            let radii = (0..=RINGS).rev().map(|ring| DVec2::X * f64::from(ring) / f64::from(RINGS));
            remapped(shapes::lathe(&Vec::from_iter(radii), 4 * ROUND), |uv| uv.yx())
        }
        "disk" => shapes::disc(ROUND),
        "sphere" => {
            placement = DAffine3::from_translation(plugin.vector("center", DVec3::ZERO)?)
                * DAffine3::from_scale(DVec3::splat(radius()?));
            if plugin.is_stretched() {
                plugin.warn("`to_world` makes this sphere an ellipsoid, where Mitsuba keeps it round");
            }
            inverted_by_mirror(plugin, shapes::sphere(4 * ROUND))
        }
        "cylinder" => {
            let (start, end) = (plugin.vector("p0", DVec3::ZERO)?, plugin.vector("p1", DVec3::Z)?);
            let axis = (end - start).normalize_or(DVec3::Z);
            let profile = [DVec2::new(radius()?, 0.0), DVec2::new(radius()?, start.distance(end))];
            let tube = shapes::lathe(&profile, 2 * ROUND);
            placement = DAffine3::from_rotation_translation(DQuat::from_rotation_arc(DVec3::Z, axis), start);
            if textured {
                let (x, y) = axis.any_orthonormal_pair();
                placement = DAffine3::from_cols(x, y, axis, start);
            }
            if textured { remapped(tube, upturned) } else { tube }
        }
        _ => return Err(plugin.unknown(SHAPES)),
    };
    Ok((model, placement))
}

fn mesh(plugin: &Plugin, textured: bool) -> Result<Model> {
    let (path, mut numbers) = (plugin.filename()?, Numbers::default());
    let read = |format: Format, numbers| format.read_numbered(&path, Some(numbers)).map(light::from_mesh);
    // The readers of OBJ and PLY turn v over, which Mitsuba by default does only for OBJ.
    let (model, is_turned) = match plugin.kind.as_str() {
        "obj" => (
            read(Format::Obj, &mut numbers),
            plugin.choice("flip_tex_coords", &[("true", false), ("false", true)])?,
        ),
        "ply" => (read(Format::Ply, &mut numbers), !plugin.flag("flip_tex_coords")?),
        _ => {
            let index = plugin.number("shape_index", 0.0, [0.0, 1e9])? as usize;
            let parse = |bytes: Vec<u8>| {
                serialized::parse(&bytes, index, &mut numbers).with_context(|| path.display().to_string())
            };
            (light::read_bytes(&path).and_then(parse), false)
        }
    };
    let mut model = model.with_context(|| plugin.place.to_string())?;
    let plain = Shading::default().uvs;
    if textured && model.shading.iter().all(|own| own.uvs == plain || own.uvs == [Vec2::Y; 3]) {
        // The file has none, so each triangle has its own.
        model.shading.iter_mut().for_each(|shading| shading.uvs = plain);
    } else if is_turned {
        model = remapped(model, upturned);
    }

    if plugin.flag("face_normals")? {
        model.shading.iter_mut().for_each(|shading| shading.normals = [Vec3::ZERO; 3]);
    } else if model.shading.iter().all(|shading| shading.normals == [Vec3::ZERO; 3]) {
        model.smooth_at(&numbers.0, PI);
    } else {
        model.face_normals();
        return Ok(model);
    }
    Ok(inverted_by_mirror(plugin, model))
}

/// Where Mitsuba works out the normals of a shape that is already placed, a mirror turns it inside out.
fn inverted_by_mirror(plugin: &Plugin, mut model: Model) -> Model {
    if plugin.to_world().matrix3.determinant() < 0.0 {
        model.flip();
    }
    model
}

fn upturned(uv: Vec2) -> Vec2 {
    uv.with_y(1.0 - uv.y)
}

fn remapped(mut model: Model, map: fn(Vec2) -> Vec2) -> Model {
    model.shading.iter_mut().for_each(|shading| shading.uvs = shading.uvs.map(map));
    model
}

fn cube() -> Model {
    use DVec3 as V;
    let mut model = shapes::cube();
    // Each face's normal, and the direction of u there.
    let faces = [
        (V::NEG_Y, V::Z),
        (V::Y, V::NEG_X),
        (V::X, V::Y),
        (V::Z, V::Y),
        (V::NEG_X, V::Y),
        (V::NEG_Z, V::NEG_Y),
    ];
    for (triangle, shading) in model.triangles.iter().zip(&mut model.shading) {
        for (normal, u) in faces {
            if triangle.corners.iter().all(|corner| corner.dot(normal) == 1.0) {
                let uv =
                    |corner: V| 0.5 + 0.5 * DVec2::new(corner.dot(u), corner.dot(u.cross(normal))).as_vec2();
                shading.uvs = triangle.corners.map(uv);
            }
        }
    }
    model
}
