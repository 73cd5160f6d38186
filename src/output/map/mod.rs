//! The annotated map, for people.

mod axes;
mod canvas;
mod captions;
mod cells;
mod colours;
mod layout;
mod outlines;
#[cfg(test)]
mod tests;

use std::io::{Seek, Write};

use anyhow::Result;
use image::{ImageFormat, RgbImage};

use crate::Coverage;
use axes::Axes;
use canvas::Canvas;
use colours::ColourScale;
use layout::Layout;

pub(super) fn write(coverage: &Coverage, file: &mut (impl Write + Seek)) -> Result<()> {
    Ok(draw(coverage).0.write_to(file, ImageFormat::Png)?)
}

fn draw(coverage: &Coverage) -> (RgbImage, Layout) {
    let scene = coverage.scene;
    let plot_size = layout::plot_size(&scene.sensor);
    let axes = Axes::new(&scene.sensor, plot_size);
    let layout = Layout::new(plot_size, axes.left_labels_width());
    let gains = cells::resample(coverage, plot_size);
    let scale = ColourScale::fit(&gains);

    let mut canvas = Canvas::new(layout.size);
    canvas.paint(layout.plot, |pixel| scale.colour(gains[(pixel.y * plot_size.x + pixel.x) as usize]));
    let outlined = outlines::draw(&mut canvas, scene, layout.plot);
    axes.draw(&mut canvas, layout.plot);
    scale.draw_bar(&mut canvas, layout.bar, captions::quantity(scene));
    captions::draw_transmitters(&mut canvas, scene, layout.plot);
    captions::draw_title(&mut canvas, coverage, &layout);
    captions::draw_legend(&mut canvas, scene, &layout, outlined);
    (canvas.into_image(), layout)
}
