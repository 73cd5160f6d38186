//! A result, with its paths.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Scene;
use crate::film::v1::frozen::{Stores, record};
use crate::math::complex::Complex;
use crate::scene::{self as live, paths};

#[derive(Serialize, Deserialize)]
pub(super) struct Measurement {
    scene: Scene,
    values: Vec<f32>,
    noise: Vec<f32>,
    statistics: Statistics,
    paths: Option<Paths>,
}

/// Its scene is the result's.
#[derive(Serialize, Deserialize)]
struct Paths {
    origin: [f64; 3],
    rows: Vec<Row>,
    vertices: Vec<Vertex>,
    links: Vec<Link>,
}

impl Stores<live::Measurement> for Measurement {
    fn freeze(live::Measurement { scene, values, noise, statistics, paths }: &live::Measurement) -> Self {
        let paths = paths.as_deref().map(|live::Paths { scene: _, origin, rows, vertices, links }| Paths {
            origin: origin.to_array(),
            rows: Stores::freeze(rows),
            vertices: Stores::freeze(vertices),
            links: Stores::freeze(links),
        });
        let (scene, statistics) = (Scene::freeze(scene), Stores::freeze(statistics));
        Self { scene, values: values.clone(), noise: noise.clone(), statistics, paths }
    }

    fn thaw(self) -> live::Measurement {
        let Self { scene, values, noise, statistics, paths } = self;
        let scene: Arc<live::Scene> = Arc::new(scene.thaw());
        let paths = paths.map(|Paths { origin, rows, vertices, links }| live::Paths {
            scene: scene.clone(),
            origin: origin.into(),
            rows: rows.thaw(),
            vertices: vertices.thaw(),
            links: links.thaw(),
        });
        live::Measurement { scene, values, noise, statistics: statistics.thaw(), paths: paths.map(Arc::new) }
    }
}

record!(
    Statistics = live::Statistics {
        backend: String,
        device: String,
        samples: u64,
        trace_seconds: f64,
        segments: u64,
        edges: usize,
        regions_measured: u64,
        cone_area: Spread,
        triangles_per_cone: Spread,
    }
);
record!(Spread = live::Spread { mean: f64, deviation: f64 });
record!(
    Row = paths::Row {
        transmitter: u32,
        receiver: u32,
        gains: [[f32; 2]; 2],
        delay: f64,
        departure: [f32; 3],
        arrival: [f32; 3],
        doppler: f32,
        vertices: [u32; 2],
    }
);
record!(Vertex = paths::Vertex { position: [f32; 3], interaction: u32 });
record!(Link = paths::Link { rows: [u32; 2], radius: f32, error: f32 });

/// The name of a back end.
impl Stores<&'static str> for String {
    fn freeze(live: &&'static str) -> Self {
        (*live).to_owned()
    }

    fn thaw(self) -> &'static str {
        live::Statistics::backend_named(&self)
    }
}

impl Stores<Complex> for [f32; 2] {
    fn freeze(live: &Complex) -> Self {
        [live.re, live.im]
    }

    fn thaw(self) -> Complex {
        Complex::new(self[0], self[1])
    }
}

impl Stores<Range<u32>> for [u32; 2] {
    fn freeze(live: &Range<u32>) -> Self {
        [live.start, live.end]
    }

    fn thaw(self) -> Range<u32> {
        self[0]..self[1]
    }
}
