//! Scenes of walls that run far up and down, lit level and read along a level strip.

use std::fmt::Write;

use crate::support::Folder;

pub type Point = [f64; 2];

#[derive(Clone)]
pub struct Extruded {
    pub hertz: f64,
    pub material: &'static str,
    /// Of each face, if it is to be a slab of its own.
    pub thickness: Option<f64>,
    pub polarization: &'static str,
    pub outlines: Vec<Vec<Point>>,
    pub source: Point,
    /// The strip stands at `x`, and runs over this range of y.
    pub strip: (f64, Point),
    pub cells: u32,
    /// How far up and down the walls run.
    pub height: f64,
}

/// The sector antenna's widths, in degrees.
const SECTOR: [f64; 2] = [60.0, 10.0];

pub fn rectangle([x0, x1]: Point, [y0, y1]: Point) -> Vec<Point> {
    vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]
}

/// An OBJ file of the walls between two heights.
pub fn walls(outlines: &[Vec<Point>], [bottom, top]: Point) -> String {
    let mut text = String::new();
    for pair in outlines.iter().flat_map(|outline| outline.windows(2)) {
        for ([x, y], z) in [(pair[0], bottom), (pair[1], bottom), (pair[1], top), (pair[0], top)] {
            writeln!(text, "v {x} {y} {z}").unwrap();
        }
        text += "f -4 -3 -2 -1\n";
    }
    text
}

impl Extruded {
    /// A conductor at 3 GHz.
    pub fn new(
        polarization: &'static str,
        outline: Vec<Point>,
        source: Point,
        strip: (f64, Point),
        cells: u32,
    ) -> Self {
        Self {
            hertz: 3e9,
            thickness: None,
            material: "pec",
            polarization,
            outlines: vec![outline],
            source,
            strip,
            cells,
            height: 300.0,
        }
    }

    pub fn wavelength(&self) -> f64 {
        299_792_458.0 / self.hertz
    }

    /// The y of each cell's centre.
    pub fn places(&self) -> impl Iterator<Item = f64> {
        let ([low, high], cells) = (self.strip.1, self.cells);
        (0..cells).map(move |cell| low + (high - low) * (f64::from(cell) + 0.5) / f64::from(cells))
    }

    /// Each cell's level, in dB over free space.
    pub fn levels(&self, flags: &str) -> Vec<f64> {
        let Self { hertz, material, polarization, source: [sx, sy], strip: (x, [low, high]), cells, .. } =
            *self;
        let (folder, [azimuth, elevation]) = (Folder::new(), SECTOR);
        folder.write("walls.obj", walls(&self.outlines, [-self.height, self.height]));
        let (middle, width, tall) = (0.5 * (low + high), high - low, 0.1 * (x - sx));
        let thickness = self.thickness.map_or(String::new(), |metres| format!(", thickness = {metres}"));
        let scene = format!(
            r#"frequency = {hertz}
            geometry = [{{ file = "walls.obj", material = "{material}"{thickness} }}]
            [[transmitter]]
            position = [{sx}, {sy}, 0]
            polarization = "{polarization}"
            antenna = {{ pattern = "sector", azimuth_width = "{azimuth}deg", elevation_width = "{elevation}deg" }}
            [sensor]
            type = "plane"
            center = [{x}, {middle}, 0]
            right = [0, 1, 0]
            up = [0, 0, 1]
            size = [{width}, {tall}]
            resolution = [{cells}, 1]"#
        );
        folder.write("scene.toml", scene);
        let gain =
            4.0 * std::f64::consts::PI / (azimuth.to_radians() * 2.0 * (0.5 * elevation.to_radians()).sin());
        let free = |y: f64| {
            gain * (self.wavelength() / (4.0 * std::f64::consts::PI * (x - sx).hypot(y - sy))).powi(2)
        };
        let map = folder.render(folder.path("scene.toml"), flags);
        map.values
            .iter()
            .zip(self.places())
            .map(|(&value, y)| 10.0 * (f64::from(value) / free(y)).log10())
            .collect()
    }
}

pub fn rms_gap(a: &[f64], b: &[f64]) -> f64 {
    (a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
}

/// How far the level jumps in the middle of the strip, beyond what the slopes beside it explain.
pub fn middle_step(levels: &[f64]) -> f64 {
    let [a, b, c, d] = levels[levels.len() / 2 - 2..][..4] else { unreachable!() };
    ((c - b) - 0.5 * ((b - a) + (d - c))).abs()
}
