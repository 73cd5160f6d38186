//! The files that a command writes.

use std::path::{Path, PathBuf};

use wavecone::{Checkpoint, CheckpointFile, Measurement, Output, Scene};

use super::Fault;
use super::arguments::Files;

pub struct Targets {
    outputs: Vec<Output>,
    /// The `.film` file, and its path as the user gave it.
    pub film: Option<(CheckpointFile, PathBuf)>,
}

fn is_film(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("film"))
}

impl Targets {
    /// Runs before any other work, so that a mistyped path costs no time.
    pub fn check(files: &Files, command: &str) -> Result<Self, Fault> {
        let (films, images): (Vec<_>, Vec<_>) = files.maps().partition(|(path, _)| is_film(path));
        let film = match films[..] {
            [] => None,
            [(path, _)] => Some((CheckpointFile::new(path)?, path.clone())),
            _ => return Err(Fault::input("only one output may be a .film file")),
        };
        let mut outputs: Vec<Output> = Vec::new();
        let images = images.into_iter().map(|(path, quantity)| Output::map(path, quantity));
        for output in images
            .chain(files.paths.iter().map(Output::paths))
            .chain(files.errors.iter().map(Output::errors))
            .chain(files.stats.iter().map(Output::statistics))
        {
            let output = output?;
            if outputs.iter().any(|earlier| earlier.path() == output.path()) {
                let path = output.path().display();
                return Err(Fault::input(format!("{path} is given twice as an output")));
            }
            outputs.push(output);
        }
        if outputs.is_empty() && film.is_none() {
            let message =
                format!("{command} needs an output; add `-o FILE`, ending in .png, .npy, .exr or .csv");
            return Err(Fault::input(message));
        }
        Ok(Self { outputs, film })
    }

    pub fn check_scene(&self, scene: &Scene) -> wavecone::Result<()> {
        self.outputs.iter().try_for_each(|output| output.check(scene))
    }

    /// Does nothing if there is no `.film` file.
    pub fn save(&self, checkpoint: &Checkpoint) -> wavecone::Result<()> {
        self.film.as_ref().map_or(Ok(()), |(file, _)| file.write(checkpoint))
    }

    /// Tries every output even if one fails, or saving did, since the result may have taken hours.
    pub fn write(&self, saved: wavecone::Result<()>, measurement: &Measurement) -> Result<(), Fault> {
        let written = self.outputs.iter().map(|output| output.write(measurement));
        let errors = std::iter::once(saved).chain(written).filter_map(Result::err);
        let messages: Vec<_> = errors.map(|error| error.to_string()).collect();
        if messages.is_empty() { Ok(()) } else { Err(Fault { messages, status: super::FAILURE }) }
    }
}

#[cfg(test)]
mod tests {
    use wavecone::{Backend, Overrides, Scene, Simulation};

    use super::*;

    #[test]
    fn one_failed_output_does_not_stop_the_others() {
        let mut overrides = Overrides::default();
        overrides.samples = Some(1);
        let scene = Scene::load("city", &overrides).unwrap();
        let measurement = Simulation::new(scene, Backend::Cpu).unwrap().run(|_| {}).unwrap();

        let [lost, kept] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let outputs = [&lost, &kept].map(|at| Output::image(at.path().join("map.npy")).unwrap());
        let targets = Targets { outputs: outputs.into(), film: None };
        lost.close().unwrap();
        let fault = targets.write(Ok(()), &measurement).unwrap_err();
        assert_eq!((fault.status, fault.messages.len()), (crate::cli::FAILURE, 1));
        assert!(targets.outputs[1].path().is_file());
    }
}
