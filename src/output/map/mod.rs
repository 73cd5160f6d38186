//! The annotated map, for people.

mod axes;
mod canvas;
mod captions;
mod cells;
mod colours;
mod layout;
mod outlines;
mod shading;
#[cfg(test)]
mod tests;

use std::io::{Seek, Write};

use anyhow::Result;
use image::{ImageFormat, RgbImage};

use crate::{Measurement, Quantity, Scene};
use axes::Axes;
pub(crate) use axes::round_ticks;
use canvas::Canvas;
pub(crate) use colours::ColourScale;
use layout::Layout;
pub(crate) use outlines::cut;
use shading::Shading;
pub(crate) use shading::server_colour;

pub(super) fn write(
    measurement: &Measurement,
    quantity: Quantity,
    file: &mut (impl Write + Seek),
) -> Result<()> {
    let shading = Shading::new(measurement, quantity);
    Ok(draw(&measurement.scene, &shading, &captions::subtitle(measurement))
        .0
        .write_to(file, ImageFormat::Png)?)
}

pub(super) fn write_difference(
    first: &Measurement,
    second: &Measurement,
    file: &mut (impl Write + Seek),
) -> Result<()> {
    let (shading, subtitle) = (Shading::difference(first, second), captions::comparison(first, second));
    Ok(draw(&first.scene, &shading, &subtitle).0.write_to(file, ImageFormat::Png)?)
}

fn draw(scene: &Scene, shading: &Shading, subtitle: &str) -> (RgbImage, Layout) {
    let plot_size = layout::plot_size(&scene.sensor);
    let axes = Axes::new(&scene.sensor, plot_size);
    let layout = Layout::new(plot_size, axes.left_labels_width());

    let mut canvas = Canvas::new(layout.size);
    shading.paint(&mut canvas, layout.plot);
    let outlined = outlines::draw(&mut canvas, scene, layout.plot, shading.outline());
    axes.draw(&mut canvas, layout.plot);
    shading.draw_bar(&mut canvas, layout.bar);
    captions::draw_transmitters(&mut canvas, scene, layout.plot);
    captions::draw_title(&mut canvas, &scene.name, subtitle, &layout);
    captions::draw_legend(&mut canvas, scene, &layout, outlined.then(|| shading.outline()));
    (canvas.into_image(), layout)
}
