//! OpenEXR: the linear data as an upright picture.

use std::io::{Seek, Write};

use anyhow::Result;
use exr::prelude::{
    AnyChannel, AnyChannels, Encoding, FlatSamples, Image, Layer, LayerAttributes, WritableImage,
};

use crate::Measurement;

pub(super) fn write(measurement: &Measurement, file: &mut (impl Write + Seek)) -> Result<()> {
    let [layers, rows, columns] = measurement.shape();
    let channels = measurement
        .values()
        .chunks(rows * columns)
        .enumerate()
        .map(|(index, layer)| {
            // Pictures start at the top, the sensor's rows at the bottom.
            let upright = layer.chunks(columns).rev().flatten().copied().collect();
            let name = match measurement.scene.optics() {
                Some(optics) => light_channel_name(index, optics.channels()),
                None => channel_name(index, layers),
            };
            AnyChannel::new(name.as_str(), FlatSamples::F32(upright))
        })
        .collect();
    let layer = Layer::new(
        (columns, rows),
        LayerAttributes::default(),
        Encoding::SMALL_LOSSLESS,
        AnyChannels::sort(channels),
    );
    Ok(Image::from_layer(layer).write().to_buffered(file)?)
}

/// Viewers show `Y` as grey. The format sorts channels by name, so numbers are padded with zeros.
fn channel_name(index: usize, count: usize) -> String {
    if count == 1 {
        return "Y".to_owned();
    }
    format!("tx{:0width$}.Y", index + 1, width = count.to_string().len())
}

/// Stokes Q, U and V are named as Mitsuba names them.
fn light_channel_name(index: usize, channels: usize) -> String {
    let colour = if channels == 1 { "Y" } else { ["R", "G", "B"][index % 3] };
    if index < channels { colour.to_owned() } else { format!("S{}.{colour}", index / channels) }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use exr::prelude::{ReadChannels, ReadLayers};

    use super::*;
    use crate::io::output::fixtures;

    fn round_trip(measurement: &Measurement) -> Vec<(String, Vec<f32>)> {
        let mut file = Cursor::new(Vec::new());
        write(measurement, &mut file).unwrap();
        let reader = exr::prelude::read().no_deep_data().largest_resolution_level();
        let reader = reader.all_channels().first_valid_layer().all_attributes();
        let layer = reader.from_buffered(Cursor::new(file.into_inner())).unwrap().layer_data;
        let [_, rows, columns] = measurement.shape();
        assert_eq!((layer.size.width(), layer.size.height()), (columns, rows));
        let channels = layer.channel_data.list.iter();
        channels.map(|c| (c.name.to_string(), c.sample_data.values_as_f32().collect())).collect()
    }

    #[test]
    fn one_transmitter_is_an_upright_lossless_y_channel() {
        let gains = [[0.0, 1.234_567_8e-30, 1e-42], [0.1, 3.3e-9, 7.0]];
        let scene = fixtures::scene([3, 2], 1);
        let channels = round_trip(&fixtures::measurement(&scene, |_, row, column| gains[row][column]));
        assert_eq!(channels, [("Y".to_owned(), [gains[1], gains[0]].concat())]);
    }

    #[test]
    fn channels_keep_the_order_of_the_transmitters() {
        let scene = fixtures::scene([1, 1], 12);
        let channels = round_trip(&fixtures::measurement(&scene, |layer, _, _| layer as f32));
        let expected: Vec<_> = (0..12).map(|i| (format!("tx{:02}.Y", i + 1), vec![i as f32])).collect();
        assert_eq!(channels, expected);
    }
}
