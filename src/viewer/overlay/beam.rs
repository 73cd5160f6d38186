//! One beam: its central ray, cones, ballistic runs, regions and edges.

use eframe::egui::{Align2, Color32, Mesh, Painter, Pos2, Shape, Stroke, vec2};

use super::{INK, MARGIN, PLATE, font, line};
use crate::viewer::lens::Lens;
use crate::{Beam, Frustum};

const RAY: Color32 = Color32::WHITE;
const CONE: Color32 = Color32::from_rgb(90, 200, 255);
const BALLISTIC: Color32 = Color32::from_rgb(255, 150, 40);
const REGION: Color32 = Color32::from_rgb(255, 100, 230);
const EDGE: Color32 = Color32::from_rgb(255, 50, 50);

const SIDES: u32 = 24;

pub(super) fn draw(painter: &Painter, lens: &Lens, beam: &Beam) {
    beam.cones.iter().for_each(|cone| frustum(painter, lens, cone, CONE, 0.26));
    beam.regions.iter().for_each(|region| frustum(painter, lens, region, REGION, 0.22));
    for (lines, width, colour) in
        [(&beam.segments, 1.5, RAY), (&beam.ballistic, 3.5, BALLISTIC), (&beam.edges, 2.5, EDGE)]
    {
        lines.iter().for_each(|&ends| line(painter, lens, ends.map(Into::into), width, colour));
    }
    key(painter, lens.rect.left_top() + vec2(MARGIN, MARGIN), beam);
}

fn frustum(painter: &Painter, lens: &Lens, frustum: &Frustum, colour: Color32, opacity: f32) {
    let rim = |end: usize| {
        let point =
            |side| frustum.side(std::f64::consts::TAU * f64::from(side) / f64::from(SIDES))[end].into();
        (0..SIDES).map(|side| lens.project(point(side))).collect::<Option<Vec<Pos2>>>()
    };
    let Some(rims) = rim(0).zip(rim(1)) else { return };
    let mut mesh = Mesh::default();
    rims.0
        .iter()
        .chain(&rims.1)
        .for_each(|&point| mesh.colored_vertex(point, colour.gamma_multiply(opacity)));
    for side in 0..SIDES {
        let next = (side + 1) % SIDES;
        mesh.add_triangle(side, next, SIDES + next);
        mesh.add_triangle(side, SIDES + next, SIDES + side);
    }
    painter.add(mesh);
    for rim in [rims.0, rims.1] {
        painter.add(Shape::closed_line(rim, Stroke::new(1.0, colour)));
    }
}

fn key(painter: &Painter, corner: Pos2, beam: &Beam) {
    const ROW: f32 = 19.0;
    let rows = [
        (RAY, "Segments", beam.segments.len()),
        (CONE, "Cones", beam.cones.len()),
        (BALLISTIC, "Ballistic runs", beam.ballistic.len()),
        (REGION, "Regions", beam.regions.len()),
        (EDGE, "Edges", beam.edges.len()),
    ];
    let story = painter.layout(beam.story.clone(), font(), INK, 230.0);
    let size = vec2(story.size().x.max(150.0), story.size().y + 6.0 + ROW * rows.len() as f32);
    painter.rect_filled(Align2::LEFT_TOP.anchor_size(corner, size + vec2(20.0, 14.0)), 4.0, PLATE);
    let mut at = corner + vec2(10.0, story.size().y + 14.0 + ROW / 2.0);
    painter.galley(corner + vec2(10.0, 8.0), story, INK);
    for (colour, name, count) in rows {
        painter.line_segment([at, at + vec2(18.0, 0.0)], Stroke::new(4.0, colour));
        painter.text(at + vec2(26.0, 0.0), Align2::LEFT_CENTER, format!("{name}: {count}"), font(), INK);
        at.y += ROW;
    }
}
