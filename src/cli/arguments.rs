//! The flags. Their doc comments are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use wavecone::{Backend, Diffraction, Estimator, Integrator, Mode, Overrides, Quantity, Shard};

use super::until::Until;
use super::values::{self, Position};

const EXAMPLES: &str = "\
Examples:
  wavecone --offline -o city.png
  wavecone munich.xml --offline --tx 8.5,21,27 --frequency 3.5GHz -o map.png -o map.npy
  wavecone campus.osm --offline --tx 36.003071N,78.937061W,24 --frequency 3.63GHz -o map.tif

Exit status: 0 done, 2 wrong input, 1 any other failure.";

const SCENE: &str = "Scene (these override the scene file)";
const PLACES: &str = "Places on the Earth";
const PLANNING: &str = "Radio planning outputs (.png, .npy, .exr, .tif or .kmz)";
const TRACING: &str = "Tracing";
const LONG_RUNS: &str = "Long runs (these need -o FILE.film)";

/// Simulates radio coverage by wave tracing, with diffraction and interference
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES, allow_negative_numbers = true)]
#[command(args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// A scene file (.toml), a model (.xml, .gltf, .glb, .ply, .obj), a map (.osm, .osm.pbf, .geojson), terrain (.tif, .hgt) or a built-in scene
    #[arg(default_value = "city")]
    pub scene: PathBuf,

    /// Render to files, without a window
    #[arg(long)]
    pub offline: bool,

    #[command(flatten)]
    pub files: Files,

    /// Print only warnings and errors
    #[arg(short, long, global = true)]
    pub quiet: bool,

    /// A transmitter's position in metres, or as 36.003N,78.937W,24 with its height above the ground; may be repeated
    #[arg(long, value_name = "X,Y,Z", help_heading = SCENE)]
    #[arg(value_parser = values::transmitter, allow_hyphen_values = true)]
    pub tx: Vec<Position>,

    /// Take the transmitters from this list
    #[arg(long, value_name = "FILE.csv", help_heading = SCENE)]
    sites: Option<PathBuf>,

    /// The power of every transmitter, such as 30dBm or 20W
    #[arg(long, help_heading = SCENE)]
    #[arg(value_parser = values::power, allow_hyphen_values = true)]
    pub power: Option<values::Power>,

    /// The carrier, such as 3.5GHz
    #[arg(long, help_heading = SCENE)]
    #[arg(value_parser = wavecone::parse_frequency, allow_hyphen_values = true)]
    frequency: Option<f64>,

    /// The material of all geometry: pec, black or an ITU-R P.2040 name such as concrete
    #[arg(long, value_name = "NAME", help_heading = SCENE)]
    material: Option<String>,

    /// The map's cells: 800x600, or 500 for 500x500
    #[arg(long, value_name = "COLUMNSxROWS", help_heading = SCENE)]
    #[arg(value_parser = values::resolution)]
    resolution: Option<[u32; 2]>,

    /// Make the map follow the ground at this height
    #[arg(long, value_name = "HEIGHT", help_heading = SCENE, value_parser = wavecone::parse_length)]
    above_ground: Option<f64>,

    /// Measure at the points that this file lists, in place of a map
    #[arg(long, value_name = "FILE.csv", help_heading = SCENE)]
    receivers: Option<PathBuf>,

    /// A tile of heights, .tif or .hgt, for the scene to stand on; may be repeated
    #[arg(long, value_name = "FILE", help_heading = PLACES)]
    terrain: Vec<PathBuf>,

    /// The coordinate system of the scene's x and y, such as EPSG:32617
    #[arg(long, value_name = "EPSG:CODE", help_heading = PLACES)]
    crs: Option<String>,

    /// Where x and y are zero, such as 36.001N,78.9385W
    #[arg(long, value_name = "LAT,LON", allow_hyphen_values = true, help_heading = PLACES)]
    origin: Option<String>,

    /// Whether a map's woods and trees weaken waves
    #[arg(long, value_name = "true|false", hide_possible_values = true, help_heading = PLACES)]
    foliage: Option<bool>,

    /// Compare with the levels that this file lists, in place of a map
    #[arg(long, value_name = "FILE.csv", help_heading = PLACES)]
    drive_test: Option<PathBuf>,

    /// Where to trace: auto takes a hardware GPU if there is one, gpu takes any adapter
    #[arg(long, default_value = "auto", help_heading = TRACING)]
    pub backend: BackendName,

    /// Whether waves diffract: ray turns diffraction off
    #[arg(long, help_heading = TRACING)]
    mode: Option<ModeName>,

    /// Paths started per transmitter, such as 30M, 1e8 or 20_000_000
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = TRACING)]
    samples: Option<u64>,

    /// For light: samples per pixel, in place of --samples
    #[arg(long, value_name = "N", value_parser = values::count, conflicts_with = "samples", help_heading = TRACING)]
    spp: Option<u64>,

    /// For light: where paths start
    #[arg(long, help_heading = TRACING)]
    integrator: Option<IntegratorName>,

    /// The theory by which edges diffract [default: fraunhofer for light, utd for radio]
    #[arg(long, value_name = "METHOD", help_heading = TRACING)]
    diffraction: Option<DiffractionName>,

    /// Stop tracing after this long, such as 30s; without --samples it is the only limit
    #[arg(long, value_name = "TIME", help_heading = TRACING)]
    #[arg(value_parser = wavecone::parse_duration, allow_hyphen_values = true)]
    time_limit: Option<Duration>,

    /// Stop when 95% of the reached cells have no more noise than this, such as 1dB
    #[arg(long, value_name = "ERROR", value_parser = Until::parse, help_heading = TRACING)]
    #[arg(requires = "offline", conflicts_with = "shard")]
    pub until: Option<Until>,

    /// Different seeds give independent estimates
    #[arg(long, value_name = "N", help_heading = TRACING)]
    seed: Option<u64>,

    /// The most reflections, transmissions and diffractions on a path; 0 is line of sight
    #[arg(long, value_name = "N", help_heading = TRACING)]
    max_depth: Option<u32>,

    /// Whether waves pass through walls
    #[arg(long, value_name = "true|false", hide_possible_values = true, help_heading = TRACING)]
    transmission: Option<bool>,

    /// The radius of a beam's envelope at the transmitter
    #[arg(long, value_name = "WAVELENGTHS", help_heading = TRACING)]
    beam_size: Option<f64>,

    /// How radio gets its values: from exact paths, or by plain sampling [default: auto]
    #[arg(long, help_heading = TRACING)]
    estimator: Option<EstimatorName>,

    /// The most paths kept between one transmitter and one receiver
    #[arg(long, value_name = "N", help_heading = TRACING)]
    max_paths: Option<u32>,

    /// Go on from the .film file, if it exists
    #[arg(long, help_heading = LONG_RUNS)]
    pub resume: bool,

    /// The time between checkpoints; a minute by default, or more for a large film
    #[arg(long, value_name = "TIME", help_heading = LONG_RUNS)]
    #[arg(value_parser = wavecone::parse_duration, allow_hyphen_values = true)]
    pub checkpoint_interval: Option<Duration>,

    /// Trace part I (from 1) of N, for `wavecone merge`
    #[arg(long, value_name = "I/N", help_heading = LONG_RUNS)]
    pub shard: Option<Shard>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Add the .film files of a run's shards together
    Merge(Merge),
    /// Draw where one radio map is stronger than another, such as wave mode than ray mode
    Difference {
        /// The result that shows red where it is stronger
        #[arg(value_name = "FIRST.film")]
        first: PathBuf,
        /// The result that shows blue
        #[arg(value_name = "SECOND.film")]
        second: PathBuf,
        /// The picture to write
        #[arg(short, long, value_name = "FILE.png")]
        output: PathBuf,
    },
    /// Check this machine's GPU against the CPU, and time its kernels
    Check,
    /// Print a script that completes the flags in a shell
    Completions { shell: Shell },
}

#[derive(Debug, Args)]
pub struct Merge {
    /// The .film files, in any order
    #[arg(value_name = "PART", required = true)]
    pub parts: Vec<PathBuf>,

    #[command(flatten)]
    pub files: Files,

    /// Accept missing parts; the result is noisier, but correctly normalised
    #[arg(long)]
    pub partial: bool,
}

#[derive(Debug, Args)]
pub struct Files {
    /// Write the result to a .png, .npy, .exr, .csv, .tif or .kmz file, or checkpoints to a .film; may be repeated
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,

    /// Write every path to the listed receivers to a .npz file, or draw one link in a .png; may be repeated
    #[arg(long, value_name = "FILE")]
    pub paths: Vec<PathBuf>,

    /// Write the errors against the drive test to a .png or .csv file; may be repeated
    #[arg(long, value_name = "FILE")]
    pub errors: Vec<PathBuf>,

    /// Write the run's statistics
    #[arg(long, value_name = "FILE.json")]
    pub stats: Option<PathBuf>,

    /// Write the received strength; may be repeated, like the next three
    #[arg(long, value_name = "FILE", help_heading = PLANNING)]
    rss: Vec<PathBuf>,

    /// Write the ratio of signal to interference and noise
    #[arg(long, value_name = "FILE", help_heading = PLANNING)]
    sinr: Vec<PathBuf>,

    /// Write the number of the strongest transmitter
    #[arg(long, value_name = "FILE", help_heading = PLANNING)]
    best_server: Vec<PathBuf>,

    /// Write an estimate of each cell's sampling error
    #[arg(long, value_name = "FILE", help_heading = PLANNING)]
    noise: Vec<PathBuf>,
}

impl Files {
    /// Each map to write, and what it holds.
    pub fn maps(&self) -> impl Iterator<Item = (&PathBuf, Quantity)> {
        let lists = [
            (&self.output, Quantity::PathGain),
            (&self.rss, Quantity::Strength),
            (&self.sinr, Quantity::Sinr),
            (&self.best_server, Quantity::BestServer),
            (&self.noise, Quantity::Noise),
        ];
        lists.into_iter().flat_map(|(paths, quantity)| paths.iter().map(move |path| (path, quantity)))
    }
}

impl Arguments {
    pub fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        overrides.frequency = self.frequency;
        for &position in &self.tx {
            match position {
                Position::Scene(point) => overrides.transmitters.push(point),
                Position::Earth(location) => overrides.locations.push(location),
            }
        }
        overrides.sites = self.sites.clone();
        overrides.terrain = self.terrain.clone();
        overrides.drive_test = self.drive_test.clone();
        overrides.crs = self.crs.clone();
        overrides.origin = self.origin.clone();
        overrides.foliage = self.foliage;
        overrides.power = self.power.map(|power| power.watts);
        overrides.material = self.material.clone();
        overrides.resolution = self.resolution;
        overrides.above_ground = self.above_ground;
        overrides.receivers = self.receivers.clone();
        overrides.mode = self.mode.map(Mode::from);
        overrides.samples = self.samples.or(self.until.map(|_| u64::MAX));
        overrides.samples_per_pixel = self.spp;
        overrides.diffraction = self.diffraction.map(|name| match name {
            DiffractionName::Fraunhofer => Diffraction::Fraunhofer,
            DiffractionName::Utd => Diffraction::Utd,
        });
        overrides.integrator = self.integrator.map(|name| match name {
            IntegratorName::Camera => Integrator::Camera,
            IntegratorName::Light => Integrator::Light,
            IntegratorName::Bidirectional => Integrator::Bidirectional,
        });
        overrides.time_limit = self.time_limit;
        overrides.seed = self.seed;
        overrides.max_depth = self.max_depth;
        overrides.transmission = self.transmission;
        overrides.beam_size = self.beam_size;
        overrides.estimator = self.estimator.map(|name| match name {
            EstimatorName::Auto => Estimator::Auto,
            EstimatorName::Paths => Estimator::Paths,
            EstimatorName::Sampling => Estimator::Sampling,
        });
        overrides.max_paths = self.max_paths;
        overrides
    }
}

// These mirror the library's enums, which keeps clap out of its API.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum BackendName {
    Auto,
    Gpu,
    Cpu,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ModeName {
    Wave,
    Ray,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum EstimatorName {
    Auto,
    Paths,
    Sampling,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum IntegratorName {
    Camera,
    Light,
    Bidirectional,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum DiffractionName {
    Fraunhofer,
    Utd,
}

impl From<BackendName> for Backend {
    fn from(name: BackendName) -> Self {
        match name {
            BackendName::Auto => Self::Auto,
            BackendName::Gpu => Self::Gpu,
            BackendName::Cpu => Self::Cpu,
        }
    }
}

impl From<ModeName> for Mode {
    fn from(name: ModeName) -> Self {
        match name {
            ModeName::Wave => Self::Wave,
            ModeName::Ray => Self::Ray,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_flag_reaches_the_library() {
        let line = "wavecone --tx -33,11,32 --tx 1,-2,3 a.toml --frequency 28GHz --material pec \
            --resolution 8x6 --backend gpu --mode ray --samples 1e11 --time-limit 30s --seed 7 \
            --max-depth 0 --transmission false --beam-size 20 --estimator sampling --max-paths 9";
        let arguments = Arguments::try_parse_from(line.split_whitespace()).unwrap();
        assert_eq!(arguments.scene, PathBuf::from("a.toml"));
        assert_eq!(Backend::from(arguments.backend), Backend::Gpu);
        let overrides = arguments.overrides();
        assert_eq!(overrides.transmitters, [[-33.0, 11.0, 32.0], [1.0, -2.0, 3.0]]);
        assert_eq!(overrides.frequency, Some(28e9));
        assert_eq!(overrides.material.as_deref(), Some("pec"));
        assert_eq!(overrides.resolution, Some([8, 6]));
        assert_eq!(overrides.mode, Some(Mode::Ray));
        assert_eq!(overrides.samples, Some(100_000_000_000));
        assert_eq!(overrides.time_limit, Some(Duration::from_secs(30)));
        assert_eq!(overrides.seed, Some(7));
        assert_eq!(overrides.max_depth, Some(0));
        assert_eq!(overrides.transmission, Some(false));
        assert_eq!(overrides.beam_size, Some(20.0));
        assert_eq!((overrides.estimator, overrides.max_paths), (Some(Estimator::Sampling), Some(9)));
    }
}
