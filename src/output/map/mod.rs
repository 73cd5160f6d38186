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

use crate::Measurement;
use axes::Axes;
use canvas::Canvas;
use colours::ColourScale;
use layout::Layout;

pub(super) fn write(measurement: &Measurement, file: &mut (impl Write + Seek)) -> Result<()> {
    Ok(draw(measurement).0.write_to(file, ImageFormat::Png)?)
}

fn draw(measurement: &Measurement) -> (RgbImage, Layout) {
    let scene = &*measurement.scene;
    let plot_size = layout::plot_size(&scene.sensor);
    let axes = Axes::new(&scene.sensor, plot_size);
    let layout = Layout::new(plot_size, axes.left_labels_width());
    let gains = cells::resample(measurement, plot_size);
    let scale = ColourScale::fit(&gains);

    let mut canvas = Canvas::new(layout.size);
    canvas.paint(layout.plot, |pixel| scale.colour(gains[(pixel.y * plot_size.x + pixel.x) as usize]));
    let outlined = outlines::draw(&mut canvas, scene, layout.plot);
    axes.draw(&mut canvas, layout.plot);
    scale.draw_bar(&mut canvas, layout.bar, captions::quantity(scene));
    captions::draw_transmitters(&mut canvas, scene, layout.plot);
    captions::draw_title(&mut canvas, measurement, &layout);
    captions::draw_legend(&mut canvas, scene, &layout, outlined);
    (canvas.into_image(), layout)
}
