//! The time and the memory from the files of a large region to its first map.
//!
//! It makes up 30 by 30 km of hills, woods and 50,000 buildings. `cargo bench --bench region -- FOLDER` keeps the files.

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Instant;

use wavecone::{Backend, Output, Overrides, Scene, Simulation};

const BUILDINGS: u32 = 50_000;
const TOWNS: u32 = 50;
const WOODS: u32 = 200;

/// In metres, north and east of the region's middle at 47.5° N, 8.5° E.
const HALF_SIDE: f64 = 15e3;
const DEGREE: [f64; 2] = [111_181.0, 75_345.0];

/// From −1 to 1.
fn random(index: u32, stream: u32) -> f64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(&index.to_le_bytes(), stream.into()) as i64 as f64 / i64::MAX as f64
}

/// An SRTM tile of one arc second. Its hills are from 20 km to 150 m across, and lower as they are smaller.
fn tile() -> Vec<u8> {
    let waves = Vec::from_iter((0..16).map(|index| {
        let (length, (north, east)) =
            (20e3 / 1.385_f64.powi(index as i32), (std::f64::consts::PI * random(index, 0)).sin_cos());
        ([north, east].map(|part| std::f64::consts::TAU * part / length), 0.005 * length)
    }));
    let height = |index: u32| {
        let [north, east] =
            [f64::from(index / 3601) * DEGREE[0] / 3600.0, f64::from(index % 3601) * DEGREE[1] / 3600.0];
        600.0 + waves.iter().map(|([up, right], size)| size * (up * north + right * east).sin()).sum::<f64>()
    };
    (0..3601 * 3601).flat_map(|index| (height(index).round() as i16).to_be_bytes()).collect()
}

fn map() -> Result<String, std::fmt::Error> {
    let degrees = |north: f64, east: f64| [47.5 + north / DEGREE[0], 8.5 + east / DEGREE[1]];
    let ([south, west], [north, east]) = (degrees(-HALF_SIDE, -HALF_SIDE), degrees(HALF_SIDE, HALF_SIDE));
    let mut text =
        format!("<osm><bounds minlat='{south}' minlon='{west}' maxlat='{north}' maxlon='{east}'/>\n");
    for index in 0..BUILDINGS + WOODS {
        let (town, lot) = (index % TOWNS, index / TOWNS);
        let (middle, size, tags) = if index < BUILDINGS {
            let offsets = [lot / 32, lot % 32].map(|step| 40.0 * (f64::from(step) - 15.5));
            let middle = [0, 1].map(
                |axis| if town == 0 { 0.0 } else { 14e3 * random(town, 1 + axis) } + offsets[axis as usize],
            );
            let roof = if index % 3 == 0 { "gabled" } else { "flat" };
            let height = 13.0 + 7.0 * random(index, 3);
            (
                middle,
                9.0,
                format!(
                    "<tag k='building' v='yes'/><tag k='height' v='{height:.1}'/><tag k='roof:shape' v='{roof}'/>"
                ),
            )
        } else {
            ([1, 2].map(|stream| 14e3 * random(index, stream)), 400.0, "<tag k='natural' v='wood'/>".into())
        };
        let (sine, cosine) = random(index, 4).sin_cos();
        let sides = [5, 6].map(|stream| size * (1.0 + 0.4 * random(index, stream)));
        for (corner, [u, v]) in (4 * index..).zip([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]) {
            let [u, v] = [u * sides[0], v * sides[1]];
            let [latitude, longitude] =
                degrees(middle[0] + cosine * u - sine * v, middle[1] + sine * u + cosine * v);
            writeln!(text, "<node id='{corner}' lat='{latitude:.7}' lon='{longitude:.7}'/>")?;
        }
        let ring = [0, 1, 2, 3, 0].map(|corner| format!("<nd ref='{}'/>", 4 * index + corner)).concat();
        writeln!(text, "<way id='{index}'>{ring}{tags}</way>")?;
    }
    Ok(text + "</osm>\n")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let temporary = tempfile::tempdir()?;
    let folder = std::env::args()
        .skip(1)
        .find(|word| !word.starts_with("--"))
        .map_or(temporary.path().into(), PathBuf::from);
    std::fs::write(folder.join("N47E008.hgt"), tile())?;
    std::fs::write(folder.join("region.osm"), map()?)?;

    let start = Instant::now();
    let report = |stage: &str| println!("{:>5.1} s  {stage}", start.elapsed().as_secs_f64());
    let mut overrides = Overrides::default();
    overrides.terrain.push(folder.join("N47E008.hgt"));
    overrides.locations.push("47.5N,8.5E,50".parse()?);
    overrides.frequency = Some(1.8e9);
    let scene = Scene::load(folder.join("region.osm"), &overrides)?;
    report(&format!("loaded {} triangles", scene.triangles().len()));
    let simulation = Simulation::new(scene, Backend::Auto)?;
    report(&format!("ready on {}", simulation.backend()));
    let result = simulation.run(|_| {})?;
    Output::image(folder.join("region.tif"))?.write(&result)?;
    let reached = result.values().iter().filter(|&&gain| gain > 0.0).count();
    report(&format!(
        "wrote a map of {} samples, with {reached} of {} cells reached",
        result.samples(),
        result.values().len()
    ));
    // Only Linux tells.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .filter_map(|line| line.strip_prefix("VmHWM:"))
        .for_each(|peak| println!("peak memory {}", peak.trim()));
    Ok(())
}
