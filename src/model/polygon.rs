//! Polygons in space to triangles.

use glam::DVec3;

/// Twice the vector area. Differences come first, as map coordinates would swamp the products.
fn normal(corners: &[DVec3]) -> DVec3 {
    corners.windows(2).map(|edge| (edge[0] - corners[0]).cross(edge[1] - corners[0])).sum()
}

/// Emits triangles wound like the polygon. Returns false if they do not add up to its area,
/// which happens when it crosses itself.
pub(crate) fn triangulate(corners: &[DVec3], mut emit: impl FnMut([DVec3; 3])) -> bool {
    if let &[a, b, c] = corners {
        emit([a, b, c]);
        return true;
    }
    let whole = normal(corners);
    let fan = || corners[1..].windows(2).map(|e| [corners[0], e[0], e[1]]);
    let Some(axis) = whole.try_normalize() else {
        fan().for_each(emit);
        return fan().all(|triangle| normal(&triangle) == DVec3::ZERO);
    };
    // Nearly every polygon is a convex quad, for which the fan is right.
    if fan().all(|triangle| normal(&triangle).dot(axis) > 0.0) && corners.len() == 4 {
        fan().for_each(emit);
        return true;
    }

    // Dropping an axis, unlike rotating, keeps collinear corners exactly collinear.
    let dropped = axis.abs().max_position();
    let flat: Vec<f64> = corners
        .iter()
        .map(|&corner| corner - corners[0])
        .flat_map(|offset| [offset[(dropped + 1) % 3], offset[(dropped + 2) % 3]])
        .collect();
    let Ok(indices) = earcutr::earcut(&flat, &[], 2) else {
        fan().for_each(emit);
        return false;
    };
    let mut covered = 0.0;
    for indices in indices.as_chunks::<3>().0 {
        let mut triangle = indices.map(|index| corners[index]);
        let area = normal(&triangle)[dropped];
        if area * whole[dropped] < 0.0 {
            triangle.swap(1, 2);
        }
        covered += area.abs();
        emit(triangle);
    }
    (covered / whole[dropped].abs() - 1.0).abs() < 1e-6
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::{DQuat, dvec3};

    #[test]
    fn concave_polygons_keep_area_and_winding_from_any_corner() {
        let ell = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]];
        let dart = [[0, 0], [2, 1], [4, 0], [2, 3]];
        let turn = DQuat::from_axis_angle(dvec3(0.6, 0.8, 0.0), 2.0);
        let place = |&[x, y]: &[i32; 2]| turn * dvec3(x.into(), y.into(), 0.0) + 5e6;
        for (outline, area) in [(&ell[..], 3.0), (&dart[..], 4.0)] {
            let mut corners: Vec<_> = outline.iter().map(place).collect();
            for _ in outline {
                corners.rotate_left(1);
                let mut areas = Vec::new();
                assert!(triangulate(&corners, |triangle| {
                    areas.push(normal(&triangle).dot(turn * DVec3::Z) / 2.0);
                }));
                assert!(areas.iter().all(|&area| area >= 0.0));
                assert!((areas.iter().sum::<f64>() - area).abs() < 1e-6);
            }
        }
    }

    #[test]
    fn a_bow_tie_is_reported() {
        let corners = [DVec3::ZERO, dvec3(1.0, 1.0, 0.0), DVec3::X, DVec3::Y];
        assert!(!triangulate(&corners, |_| ()));
    }
}
