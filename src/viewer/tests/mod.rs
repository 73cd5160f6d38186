//! What a user does in the window, checked against what `--offline` gives.

mod editing;
mod files;
mod light;
mod looking;
mod window;

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::{Backend, Measurement, Overrides, Scene, Simulation};
use window::Window;

/// A metal wall along x = 0, 10 m high, on a concrete ground.
const WALL: &str = "\
v 0 -30 0\nv 0 30 0\nv 0 30 10\nv 0 -30 10\nusemtl metal\nf 1 2 3 4
v -50 -50 0\nv 50 -50 0\nv 50 50 0\nv -50 50 0\nusemtl concrete\nf 5 6 7 8\n";

/// Cells are 4 m wide, and centred on 2, 6, 10 and so on.
const SCENE: &str = r#"# A wall.
frequency = "1GHz"  # the carrier

[[geometry]]
file = "wall.obj"

[[transmitter]]
position = [-20, 0, 6]

[sensor]
center = [0, 0, 1.5]
right = [1, 0, 0]
up = [0, 1, 0]
size = [80, 64]
resolution = [20, 16]

[render]
samples = 200000
max_depth = 2
"#;

const LIT: [f64; 3] = [-30.0, 14.0, 1.5];
const SHADOWED: [f64; 3] = [14.0, 2.0, 1.5];

fn cell([x, y, _]: [f64; 3]) -> usize {
    ((y + 32.0) / 4.0) as usize * 20 + ((x + 40.0) / 4.0) as usize
}

/// A folder with the wall and its scene file.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("wall.obj", WALL);
        folder.write("wall.toml", SCENE);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn window(&self) -> Window {
        Window::open(self.path("wall.toml"), Overrides::default(), Backend::Cpu)
    }

    /// What the scene gives offline with some of its text replaced.
    fn variant(&self, old: &str, new: &str) -> Vec<f32> {
        assert!(SCENE.contains(old));
        offline(&self.write("variant.toml", &SCENE.replace(old, new)), &Overrides::default())
            .values()
            .to_vec()
    }
}

fn offline(path: &Path, overrides: &Overrides) -> Measurement {
    Simulation::new(Scene::load(path, overrides).unwrap(), Backend::Cpu).unwrap().run(|_| {}).unwrap()
}

/// `flags`, after a change.
fn with(mut flags: Overrides, change: impl FnOnce(&mut Overrides)) -> Overrides {
    change(&mut flags);
    flags
}

fn few_samples() -> Overrides {
    with(Overrides::default(), |flags| flags.samples = Some(5000))
}
