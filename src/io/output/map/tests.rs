//! Tests of whole pictures, read back from PNG.

use std::io::Cursor;

use glam::{DVec3, IVec2};

use super::canvas::{Colour, PAPER, Rect, pixels};
use super::captions::MARKER;
use super::colours::UNREACHED;
use super::*;
use crate::io::output::fixtures;

struct Picture {
    image: RgbImage,
    plot: Rect,
}

impl Picture {
    fn of(measurement: &Measurement) -> Self {
        let mut file = Cursor::new(Vec::new());
        write(measurement, Quantity::PathGain, &mut file).unwrap();
        let image = image::load_from_memory(file.get_ref()).unwrap().into_rgb8();
        Self {
            image,
            plot: draw(&measurement.scene, &Shading::new(measurement, Quantity::PathGain), 0, "", "").1.plot,
        }
    }

    /// The colour at an offset from the plot's top left.
    fn at(&self, x: i32, y: i32) -> Colour {
        let pixel = (self.plot.corner + IVec2::new(x, y)).as_uvec2();
        self.image.get_pixel(pixel.x, pixel.y).0
    }
}

fn viridis(share: f64) -> Colour {
    colorous::VIRIDIS.eval_continuous(share).as_array()
}

#[test]
fn cells_are_upright_crisp_and_coloured_in_decibels() {
    let scene = fixtures::scene([2, 2], 1);
    let gains = [[1e-12, 0.0], [1e-10, 1e-4]];
    let picture = Picture::of(&fixtures::measurement(&scene, |_, row, column| gains[row][column]));
    assert_eq!(picture.plot.size, IVec2::splat(1000));
    assert_eq!(picture.at(499, 999), viridis(0.0));
    assert_eq!(picture.at(500, 999), UNREACHED);
    assert_eq!(picture.at(0, 499), viridis(0.25));
    assert_eq!(picture.at(999, 0), viridis(1.0));
}

#[test]
fn walls_and_transmitters_are_drawn_in_place_at_utm_coordinates() {
    let [east, north] = [691_000.0, 5_334_000.0];
    let mut scene = fixtures::scene([100, 100], 1);
    scene.sensor.center = DVec3::new(east, north, 1.5);
    scene.radio_mut().transmitters[0].position = DVec3::new(east - 30.0, north + 20.0, 25.0);
    scene.triangles.extend(fixtures::wall([east + 10.05, north], [east + 10.05, north + 1e4]));
    let picture = Picture::of(&fixtures::measurement(&scene, |_, _, _| 0.0));

    assert_eq!(picture.at(200 - 8, 300), MARKER);
    assert!((0..499).all(|y| picture.at(600, y)[0] > 170), "the wall has a gap");
    assert_eq!(picture.at(603, 250), UNREACHED);
    assert_eq!(picture.at(600, 503), UNREACHED);
}

#[test]
fn any_shape_gives_a_picture_of_fair_size_with_nothing_cut_off() {
    for resolution in [[1, 1], [50, 1], [1, 50], [5000, 3], [2100, 700]] {
        let mut scene = fixtures::scene(resolution, 2);
        scene.name = "a/long/path/".repeat(20);
        scene.sensor.center = DVec3::new(691_000.0, 5_334_000.0, 0.0);
        scene.radio_mut().transmitters[0].position = scene.sensor.center;
        let Picture { image, plot } = Picture::of(&fixtures::measurement(&scene, |_, _, _| 1e-9));
        assert!(plot.size.min_element() >= 120, "{resolution:?}");
        assert!((1000..=1600).contains(&plot.size.max_element()), "{resolution:?}");

        let size = IVec2::new(image.width() as i32, image.height() as i32);
        let mut rim = pixels(IVec2::ZERO, size).filter(|&p| p.min(size - 1 - p).min_element() < 4);
        let blank = rim.all(|p| image.get_pixel(p.x as u32, p.y as u32).0 == PAPER);
        assert!(blank, "{resolution:?} touches the picture's edge");
    }
}

#[test]
fn a_difference_is_red_where_the_first_is_stronger_and_blue_where_the_second_is() {
    let scene = fixtures::scene([5, 1], 1);
    let [first, second] = [[1e-9, 1e-9, 0.0, 3e-9, 0.0], [1e-10, 0.0, 1e-9, 3e-9, 0.0]]
        .map(|gains| fixtures::measurement(&scene, |_, _, column| gains[column]));
    let (image, layout) = draw(&scene, &Shading::difference(&first, &second), 0, "", "");
    let picture = Picture { image, plot: layout.plot };
    let [partly, red, blue, even] =
        [0.25, 0.0, 1.0, 0.5].map(|share| colorous::RED_BLUE.eval_continuous(share).as_array());
    assert_eq!([100, 300, 500, 700, 900].map(|x| picture.at(x, 10)), [partly, red, blue, even, UNREACHED]);
}
