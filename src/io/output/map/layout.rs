//! Where the parts of the picture go, in pixels.

use glam::{DVec2, DVec3, IVec2};

use super::canvas::Rect;
use crate::scene::Sensor;

/// The plot's longer side is near this, unless the map has more cells.
const USUAL_SIDE: f64 = 1000.0;
const LONGEST_SIDE: f64 = 1600.0;
/// A thinner plot is stretched to this; its axes still tell the truth.
const SHORTEST_SIDE: f64 = 120.0;

pub(super) const MARGIN: i32 = 24;
const TITLE_HEIGHT: i32 = 96;
/// For the left axis, without its tick labels.
const LEFT_AXIS_WIDTH: i32 = 72;
const BOTTOM_AXIS_HEIGHT: i32 = 68;
const LEGEND_HEIGHT: i32 = 44;
const BAR_GAP: i32 = 32;
const BAR_WIDTH: i32 = 24;
const BAR_LABELS_WIDTH: i32 = 108;
/// The colour bar's labels need this much, however flat the plot.
const SHORTEST_BAR: i32 = 240;
/// The title and legend need this much, however narrow the plot.
const NARROWEST_PICTURE: i32 = 820;

pub(super) struct Layout {
    pub size: IVec2,
    pub plot: Rect,
    pub bar: Rect,
    /// The left end of the title and the legend.
    pub text_left: i32,
    /// The legend's middle row.
    pub legend_y: i32,
}

impl Layout {
    pub fn new(plot_size: IVec2, left_labels_width: i32) -> Self {
        let left = LEFT_AXIS_WIDTH + left_labels_width;
        let needed = left + plot_size.x + BAR_GAP + BAR_WIDTH + BAR_LABELS_WIDTH;
        let width = needed.max(NARROWEST_PICTURE);
        let height = plot_size.y.max(SHORTEST_BAR);
        let corner = IVec2::new(left + (width - needed) / 2, TITLE_HEIGHT + (height - plot_size.y) / 2);
        let plot = Rect { corner, size: plot_size };
        let legend_top = (plot.end().y + BOTTOM_AXIS_HEIGHT).max(TITLE_HEIGHT + height);
        Self {
            size: IVec2::new(width, legend_top + LEGEND_HEIGHT),
            plot,
            bar: Rect::new(plot.end().x + BAR_GAP, TITLE_HEIGHT, BAR_WIDTH, height),
            text_left: left,
            legend_y: legend_top + LEGEND_HEIGHT / 2 - 4,
        }
    }
}

/// The plot has the sensor's proportions, and whole pixels per cell along its longer side.
pub(super) fn plot_size(sensor: &Sensor) -> IVec2 {
    let metres = DVec2::from(sensor.size);
    let cells = f64::from(sensor.resolution[usize::from(metres.y > metres.x)]);
    let longer = ((USUAL_SIDE / cells).round().max(1.0) * cells).min(LONGEST_SIDE);
    let size = metres / metres.max_element() * longer;
    size.round().max(DVec2::splat(SHORTEST_SIDE)).as_ivec2()
}

/// Where a point of the world, seen along the sensor's normal, lies from the plot's corner.
pub(super) fn project(sensor: &Sensor, plot: Rect, point: DVec3) -> DVec2 {
    let offset = point - sensor.center;
    let metres = DVec2::new(offset.dot(sensor.right), -offset.dot(sensor.up));
    (metres / DVec2::from(sensor.size) + 0.5) * plot.size.as_dvec2()
}
