//! One link, for people: its paths over a plan of the scene, and its power-delay profile.

use std::io::{Seek, Write};

use anyhow::Result;
use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use image::ImageFormat;

use super::axes::Axes;
use super::canvas::{Align, Canvas, Colour, INK, LARGE, MEDIUM, PAPER, Rect, SMALL, pixels, text_width};
use super::captions::{FAINT_INK, MARKER, carrier, shorten};
use super::layout::{MARGIN, project};
use super::{outlines, panels};
use crate::io::output::mode_name;
use crate::scene::Sensor;
use crate::{Channel, Interaction, Measurement, Paths, RadioPath, Scene};

const SIZE: IVec2 = IVec2::new(1180, 1290);
const PLAN: Rect = Rect { corner: IVec2::new(140, 126), size: IVec2::new(1000, 680) };
const PROFILE: Rect = Rect { corner: IVec2::new(140, 930), size: IVec2::new(1000, 280) };
const LEGEND_Y: i32 = 896;

/// The profile reaches this far below the strongest path, and the plan half as far.
const RANGE_DB: f64 = 60.0;
/// More would hide the scene.
const MOST_DRAWN: usize = 60;

/// A path is of the last of these that it has. The colours are Okabe and Ito's.
const KINDS: [(Option<Interaction>, &str, Colour); 5] = [
    (None, "direct", INK),
    (Some(Interaction::Reflection), "reflected", [0, 114, 178]),
    (Some(Interaction::Transmission), "through a wall", [0, 158, 115]),
    (Some(Interaction::Diffraction), "diffracted", [230, 130, 0]),
    (Some(Interaction::Scattering), "scattered", [204, 121, 167]),
];

struct Trace<'a> {
    path: RadioPath<'a>,
    decibels: f64,
    /// In `KINDS`.
    kind: usize,
}

pub(in crate::io::output) fn write(
    measurement: &Measurement,
    paths: &Paths,
    file: &mut (impl Write + Seek),
) -> Result<()> {
    let (scene, channel) = (&*measurement.scene, paths.channel(0, 0)?);
    let (transmitter, receiver) = (&paths.radio().transmitters[0], &paths.radio().receivers()[0]);
    let traces = traces(channel);
    let strong = traces.iter().take_while(|trace| trace.decibels >= traces[0].decibels - RANGE_DB / 2.0);
    let drawn = &traces[..strong.take(MOST_DRAWN).count()];

    let mut canvas = Canvas::new(SIZE);
    let left = PLAN.corner.x;
    let title = format!("{}: {} to {}", scene.name, transmitter.label(0), receiver.name);
    canvas.text(&shorten(&title, SIZE.x - left - MARGIN), IVec2::new(left, 34), Align::Left, LARGE, INK);
    let (mode, count) = (mode_name(scene.settings.mode), channel.paths().len());
    let counts =
        format!("{}  ·  {mode} mode  ·  paths: {count} found, {} on the plan", carrier(scene), drawn.len());
    canvas.text(&counts, IVec2::new(left, 68), Align::Left, MEDIUM, FAINT_INK);
    canvas.text(
        &figures(channel, measurement.values[0].into()),
        IVec2::new(left, 97),
        Align::Left,
        MEDIUM,
        FAINT_INK,
    );
    draw_plan(&mut canvas, scene, [transmitter.position, receiver.position], drawn);
    draw_legend(&mut canvas, &traces);
    draw_profile(&mut canvas, &traces);
    Ok(canvas.into_image().write_to(file, ImageFormat::Png)?)
}

/// The paths within the profile's range, from the strongest.
fn traces(channel: Channel) -> Vec<Trace> {
    let mut traces = Vec::from_iter(channel.paths().filter(|path| path.path_gain() > 0.0).map(|path| {
        let has = |kind: &(_, _, _)| path.vertices().any(|(interaction, _)| Some(interaction) == kind.0);
        Trace {
            path,
            decibels: 10.0 * path.path_gain().log10(),
            kind: KINDS.iter().rposition(has).unwrap_or(0),
        }
    }));
    traces.sort_by(|a, b| b.decibels.total_cmp(&a.decibels));
    traces.truncate(traces.partition_point(|trace| trace.decibels >= traces[0].decibels - RANGE_DB));
    traces
}

fn figures(channel: Channel, mean: f64) -> String {
    let decibels = |ratio: f64| format!("{:.1} dB", 10.0 * ratio.log10()).replace('-', "−");
    let figures = [
        (mean > 0.0).then(|| format!("mean gain {}", decibels(mean))),
        channel.delay_spread().map(|seconds| format!("delay spread {:.1} ns", 1e9 * seconds)),
        channel.k_factor().map(|ratio| format!("K-factor {}", decibels(ratio))),
        Some(if channel.line_of_sight() { "line of sight" } else { "no line of sight" }.into()),
    ];
    Vec::from_iter(figures.into_iter().flatten()).join("  ·  ")
}

/// Level with the receiver, and round the paths. A transmitter far outside the scene is left out.
fn view(scene: &Scene, [transmitter, receiver]: [DVec3; 2], drawn: &[Trace]) -> Sensor {
    let corners = scene.triangles.iter().flat_map(|triangle| triangle.corners);
    let reach = corners.map(|corner| corner.distance(receiver)).reduce(f64::max);
    let is_near = reach.is_none_or(|reach| transmitter.xy().distance(receiver.xy()) < 4.0 * reach);
    let vertices = drawn.iter().flat_map(|trace| trace.path.vertices()).map(|(_, point)| point.into());
    let points = Vec::from_iter(vertices.chain([receiver]).chain(is_near.then_some(transmitter)));
    let tight = Sensor::around(points.into_iter(), 1.0, [1, 1]);
    let metres_per_pixel = 1.2 * (DVec2::from(tight.size) / PLAN.size.as_dvec2()).max_element();
    Sensor {
        center: tight.center.with_z(receiver.z),
        size: (metres_per_pixel * PLAN.size.as_dvec2()).into(),
        ..tight
    }
}

fn draw_plan(canvas: &mut Canvas, scene: &Scene, ends: [DVec3; 2], drawn: &[Trace]) {
    let view = view(scene, ends, drawn);
    draw_heights(canvas, scene, &view);
    outlines::draw(canvas, &panels::flattened(scene, view), PLAN, FAINT_INK);
    let (corner, size) = (PLAN.corner.as_dvec2(), PLAN.size.as_dvec2());
    for trace in drawn.iter().rev() {
        let strength = 1.0 - (drawn[0].decibels - trace.decibels) / (RANGE_DB / 2.0);
        let (width, colour, opacity) = (1.0 + 2.5 * strength, KINDS[trace.kind].2, 0.4 + 0.6 * strength);
        let vertices = trace.path.vertices().map(|(_, point)| point.into());
        let points = Vec::from_iter(
            [ends[0]].into_iter().chain(vertices).chain([ends[1]]).map(|point| project(&view, PLAN, point)),
        );
        for leg in points.windows(2).filter_map(|leg| outlines::clip([leg[0], leg[1]], size)) {
            canvas.line(leg.map(|end| corner + end), width, colour, opacity);
        }
        points[1..points.len() - 1].iter().for_each(|&point| canvas.disc(corner + point, width, colour));
    }
    for (end, letter, colour) in [(ends[0], "T", MARKER), (ends[1], "R", INK)] {
        let place = project(&view, PLAN, end);
        if place.cmpge(DVec2::ZERO).all() && place.cmple(size).all() {
            canvas.disc(corner + place, 12.5, PAPER);
            canvas.disc(corner + place, 11.0, colour);
            canvas.text(letter, (corner + place).round().as_ivec2(), Align::Centre, SMALL, PAPER);
        }
    }
    Axes::new(&view, PLAN.size).draw(canvas, PLAN);
}

/// Shades what stands above the view's plane: the higher, the darker.
fn draw_heights(canvas: &mut Canvas, scene: &Scene, view: &Sensor) {
    let mut heights = vec![0.0_f64; PLAN.size.element_product() as usize];
    for triangle in &scene.triangles {
        let [a, b, c] = triangle.corners.map(|corner| project(view, PLAN, corner));
        let rises = DVec3::from(triangle.corners.map(|corner| corner.z - view.center.z));
        let area = (b - a).perp_dot(c - a);
        if rises.max_element() <= 0.0 || area == 0.0 {
            continue;
        }
        let (low, high) = (a.min(b).min(c).as_ivec2(), a.max(b).max(c).ceil().as_ivec2());
        for pixel in pixels(low.max(IVec2::ZERO), high.min(PLAN.size)) {
            let [a, b, c] = [a, b, c].map(|corner| corner - pixel.as_dvec2() - 0.5);
            let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
            if weights.min_element() >= 0.0 {
                let height = &mut heights[(pixel.y * PLAN.size.x + pixel.x) as usize];
                *height = height.max(weights.dot(rises));
            }
        }
    }
    let highest = heights.iter().copied().fold(0.0, f64::max);
    for (pixel, height) in pixels(PLAN.corner, PLAN.end()).zip(heights).filter(|&(_, height)| height > 0.0) {
        canvas.blend(pixel, INK, 0.06 + 0.14 * height / highest);
    }
}

fn draw_legend(canvas: &mut Canvas, traces: &[Trace]) {
    let mut x = PLAN.corner.x;
    for (kind, &(_, name, colour)) in KINDS.iter().enumerate() {
        if traces.iter().any(|trace| trace.kind == kind) {
            canvas.fill(Rect::new(x, LEGEND_Y - 2, 22, 4), colour);
            canvas.text(name, IVec2::new(x + 30, LEGEND_Y), Align::Left, SMALL, FAINT_INK);
            x += text_width(name, SMALL) + 58;
        }
    }
}

fn draw_profile(canvas: &mut Canvas, traces: &[Trace]) {
    let Some(strongest) = traces.first() else {
        canvas.frame(PROFILE);
        return canvas.text(
            "no path reaches the receiver",
            PROFILE.centre(),
            Align::Centre,
            MEDIUM,
            FAINT_INK,
        );
    };
    let delays = || traces.iter().map(|trace| 1e9 * trace.path.tau());
    let (first, last) = (delays().fold(f64::INFINITY, f64::min), delays().fold(0.0, f64::max));
    let margin = (0.03 * (last - first)).max(1.0);
    let low = DVec2::new(first - margin, strongest.decibels - RANGE_DB);
    let high = DVec2::new(last + margin, strongest.decibels + 5.0);
    let (corner, size) = (PROFILE.corner.as_dvec2(), PROFILE.size.as_dvec2());
    for trace in traces {
        let shares = (DVec2::new(1e9 * trace.path.tau(), trace.decibels) - low) / (high - low);
        let tip = corner + size * DVec2::new(shares.x, 1.0 - shares.y);
        canvas.line([tip, tip.with_y(corner.y + size.y)], 1.0, KINDS[trace.kind].2, 0.7);
        canvas.disc(tip, 3.0, KINDS[trace.kind].2);
    }
    let axes = [("delay (ns)", [low.x, high.x]), ("path gain (dB)", [low.y, high.y])];
    Axes::of_graph(axes, PROFILE.size).draw(canvas, PROFILE);
}
