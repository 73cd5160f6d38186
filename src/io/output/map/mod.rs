//! The annotated map, for people.

mod axes;
mod canvas;
mod captions;
mod cells;
mod colours;
pub(super) mod kmz;
mod layout;
pub(super) mod link;
mod outlines;
pub(crate) mod panels;
mod shading;
#[cfg(test)]
mod tests;

use std::io::{Seek, Write};

use anyhow::Result;
use image::{ImageFormat, RgbImage};

use crate::{Measurement, Quantity, Scene};
use axes::Axes;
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
    Ok(stack(&measurement.scene, &shading, &captions::subtitle(measurement))
        .write_to(file, ImageFormat::Png)?)
}

pub(super) fn write_difference(
    first: &Measurement,
    second: &Measurement,
    file: &mut (impl Write + Seek),
) -> Result<()> {
    let (shading, subtitle) = (Shading::difference(first, second), captions::comparison(first, second));
    Ok(stack(&first.scene, &shading, &subtitle).write_to(file, ImageFormat::Png)?)
}

pub(super) fn write_errors(measurement: &Measurement, file: &mut (impl Write + Seek)) -> Result<()> {
    let (shading, subtitle) = (Shading::errors(measurement), captions::errors(measurement));
    Ok(stack(&measurement.scene, &shading, &subtitle).write_to(file, ImageFormat::Png)?)
}

/// The panels, with the first at the bottom as floors are.
fn stack(scene: &Scene, shading: &Shading, subtitle: &str) -> RgbImage {
    let panel = |(index, (view, words)): (usize, (_, String))| {
        draw(&panels::flattened(scene, view), shading, index, &(scene.name.clone() + &words), subtitle).0
    };
    let panels = Vec::from_iter(panels::views(scene).into_iter().enumerate().rev().map(panel));
    let (width, height) = (panels.iter().map(RgbImage::width).max().unwrap_or(0), panels[0].height());
    let mut image = RgbImage::from_pixel(width, height * panels.len() as u32, canvas::PAPER.into());
    for (row, panel) in (0..).zip(&panels) {
        image::imageops::replace(&mut image, panel, 0, row * i64::from(height));
    }
    image
}

fn draw(scene: &Scene, shading: &Shading, panel: usize, title: &str, subtitle: &str) -> (RgbImage, Layout) {
    let plot_size = layout::plot_size(&scene.sensor);
    let axes = Axes::new(&scene.sensor, plot_size);
    let layout = Layout::new(plot_size, axes.left_labels_width());

    let mut canvas = Canvas::new(layout.size);
    shading.paint(&mut canvas, layout.plot, panel);
    let outlined = outlines::draw(&mut canvas, scene, layout.plot, shading.outline());
    axes.draw(&mut canvas, layout.plot);
    shading.draw_bar(&mut canvas, layout.bar);
    captions::draw_transmitters(&mut canvas, scene, layout.plot);
    captions::draw_title(&mut canvas, title, subtitle, &layout);
    captions::draw_legend(&mut canvas, scene, &layout, outlined.then(|| shading.outline()));
    (canvas.into_image(), layout)
}
