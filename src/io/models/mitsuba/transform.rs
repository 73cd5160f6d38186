//! Mitsuba's `<transform>`.

use anyhow::Result;
use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4};

use super::element::Element;

/// A shape's transform. Its steps apply in the order written.
pub(super) fn to_world(shape: Element) -> Result<DAffine3> {
    let mut total = DAffine3::IDENTITY;
    for transform in shape.children().filter(|child| child.tag() == "transform") {
        match transform.required("name")?.as_str() {
            // The second is the spelling before Mitsuba 2.
            "to_world" | "toWorld" => {}
            name => {
                return Err(transform.error(format!("a shape's transform is `to_world`, not `{name}`")));
            }
        }
        for element in transform.children() {
            total = step(element)? * total;
        }
    }
    Ok(total)
}

pub(super) fn step(element: Element) -> Result<DAffine3> {
    Ok(match element.tag() {
        "translate" => DAffine3::from_translation(vector(element, 0.0)?),
        "scale" => DAffine3::from_scale(vector(element, 1.0)?),
        "rotate" => {
            let axis = vector(element, 0.0)?.try_normalize();
            let axis = axis.ok_or_else(|| element.error("<rotate> needs an axis"))?;
            DAffine3::from_axis_angle(axis, element.number("angle")?.to_radians())
        }
        "matrix" => matrix(element)?,
        "lookat" | "lookAt" => look_at(element)?,
        tag => return Err(element.error(format!("<{tag}> is not a transform"))),
    })
}

/// False of a `<rotate>` whose axis is not a unit vector.
pub(super) fn has_unit_axis(element: Element) -> bool {
    element.tag() != "rotate" || vector(element, 0.0).is_ok_and(|axis| (axis.length() - 1.0).abs() < 2e-3)
}

fn vector(element: Element, default: f64) -> Result<DVec3> {
    if element.node.has_attribute("value") {
        return triple(element, "value");
    }
    let mut vector = DVec3::splat(default);
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        if element.node.has_attribute(name) {
            vector[axis] = element.number(name)?;
        }
    }
    Ok(vector)
}

fn triple(element: Element, name: &str) -> Result<DVec3> {
    match element.numbers(name)?[..] {
        [all] => Ok(DVec3::splat(all)),
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err(element.error(format!("`{name}` must be 1 or 3 numbers"))),
    }
}

fn matrix(element: Element) -> Result<DAffine3> {
    let rows = element.numbers("value")?;
    match rows.len() {
        9 => Ok(DAffine3::from_mat3(DMat3::from_cols_slice(&rows).transpose())),
        16 => {
            let matrix = DMat4::from_cols_slice(&rows).transpose();
            if matrix.row(3).abs_diff_eq(DVec4::W, 1e-6) {
                Ok(DAffine3::from_mat4(matrix))
            } else {
                Err(element.error("a matrix is written row by row, and must end in 0 0 0 1"))
            }
        }
        count => Err(element.error(format!("a matrix has 9 or 16 numbers, not {count}"))),
    }
}

/// Turns +z towards the target, and +y towards `up`.
fn look_at(element: Element) -> Result<DAffine3> {
    let origin = triple(element, "origin")?;
    let forward = (triple(element, "target")? - origin).normalize_or_zero();
    let up = if element.node.has_attribute("up") { triple(element, "up")? } else { DVec3::ZERO };
    // With none, Mitsuba takes the first axis of the frame of Duff et al. (2017), as glam has it.
    let up = if up == DVec3::ZERO { forward.normalize_or(DVec3::Z).any_orthonormal_pair().0 } else { up };
    let left = up.cross(forward).try_normalize();
    let left =
        left.ok_or_else(|| element.error("`target` must differ from `origin`, and not lie along `up`"))?;
    Ok(DAffine3::from_cols(left, forward.cross(left), forward, origin))
}
