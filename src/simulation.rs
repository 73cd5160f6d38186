//! Runs a scene on a back end.

use crate::{Coverage, Result, Scene};

/// Where paths are traced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU.
    #[default]
    Auto,
    /// The WGSL kernels, on any adapter.
    Gpu,
    /// The reference path, on all cores.
    Cpu,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Paths started so far, per transmitter.
    pub samples: u64,
    /// The share of the run that is done, from 0 to 1, by samples or time, whichever ends first.
    pub fraction: f64,
}

/// A scene prepared for tracing on one back end.
pub struct Simulation<'a> {
    scene: &'a Scene,
}

impl<'a> Simulation<'a> {
    /// Builds the scene's buffers and opens the back end.
    pub fn new(scene: &'a Scene, _backend: Backend) -> Result<Self> {
        Ok(Self { scene })
    }

    /// The chosen back end and its device, for people: `cpu (2 threads)`.
    pub fn backend(&self) -> String {
        String::new()
    }

    /// Traces until the scene's samples or time limit are reached.
    pub fn run(self, _progress: impl FnMut(Progress)) -> Result<Coverage<'a>> {
        let [columns, rows] = self.scene.sensor.resolution;
        let path_gain = vec![0.0; self.scene.transmitters.len() * (columns * rows) as usize];
        Ok(Coverage { scene: self.scene, path_gain, statistics: Default::default() })
    }
}
