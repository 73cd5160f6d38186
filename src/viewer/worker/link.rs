//! The paths from one transmitter to a receiver that the user has placed.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use glam::DVec3;

use crate::viewer::layout::Layout;
use crate::{Error, Interaction, Result, Scene, Simulation, Solver};

/// Of the local mean, in metres: that of a listed receiver.
const RADIUS: f64 = 1.0;

/// Weaker paths than this below the strongest are only counted.
pub(in crate::viewer) const RANGE_DB: f64 = 60.0;

/// A path is of the last of these that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::viewer) enum Kind {
    Direct,
    Reflected,
    Transmitted,
    Diffracted,
    Scattered,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) struct Ask {
    /// Tells its answers from those to an earlier one.
    pub number: u32,
    pub source: usize,
    pub receiver: DVec3,
}

#[derive(Clone, Debug)]
pub(in crate::viewer) struct Route {
    /// From the transmitter to the receiver.
    pub points: Vec<DVec3>,
    pub kind: Kind,
    pub nanoseconds: f64,
    pub decibels: f64,
}

#[derive(Clone, Debug)]
pub(in crate::viewer) struct Found {
    /// From the strongest.
    pub routes: Vec<Route>,
    /// The link's figures, in words.
    pub summary: String,
    pub warnings: Vec<String>,
    pub is_final: bool,
}

pub(super) struct Search {
    pub ask: Ask,
    simulation: Simulation,
}

impl Search {
    pub fn start(solver: &mut Solver, layout: &Layout, ask: Ask) -> Result<Self> {
        let mut scene = layout.scene_in(layout.mode())?;
        for (index, name) in scene.transmitter_names().iter().enumerate() {
            if index != ask.source {
                scene.remove_transmitter(name)?;
            }
        }
        scene.set_receivers(&[ask.receiver.into()], RADIUS)?;
        // The map's samples and time say nothing of what one link needs.
        let (own, mut settings) = (scene.settings(), Scene::radio("link", layout.frequency())?.settings());
        (settings.mode, settings.seed, settings.max_depth) = (own.mode, own.seed, own.max_depth);
        settings.depth_is_fixed = own.depth_is_fixed;
        (settings.transmission, settings.beam_size, settings.max_paths) =
            (own.transmission, own.beam_size, own.max_paths);
        scene.set_settings(settings)?;
        Ok(Self { ask, simulation: solver.start(scene)? })
    }

    /// Searches for about `time`, or until `stop` is raised, and returns all that is known so far.
    pub fn step(&mut self, time: Duration, stop: &AtomicBool) -> Result<Found> {
        let is_final = self.simulation.step_unless(time, stop)?.fraction >= 1.0;
        let measurement = self.simulation.measurement()?;
        let channel =
            measurement.paths().ok_or_else(|| Error::input("the run kept no paths"))?.channel(0, 0)?;
        let source = DVec3::from(self.simulation.scene().source_positions()[0]);
        let mut routes = Vec::from_iter(channel.paths().filter(|path| path.path_gain() > 0.0).map(|path| {
            let vertices = path.vertices().map(|(_, point)| point.into());
            Route {
                points: [source].into_iter().chain(vertices).chain([self.ask.receiver]).collect(),
                kind: path.vertices().map(|(interaction, _)| kind(interaction)).max().unwrap_or(Kind::Direct),
                nanoseconds: 1e9 * path.tau(),
                decibels: 10.0 * path.path_gain().log10(),
            }
        }));
        routes.sort_by(|a, b| b.decibels.total_cmp(&a.decibels));
        routes.truncate(routes.partition_point(|route| route.decibels >= routes[0].decibels - RANGE_DB));
        let (count, mean) = (channel.paths().len(), measurement.values()[0]);
        let figures = [
            Some(format!("{count} {}", if count == 1 { "path" } else { "paths" })),
            (mean > 0.0).then(|| format!("mean gain {:.1} dB", 10.0 * mean.log10())),
            channel.delay_spread().map(|seconds| format!("delay spread {:.1} ns", 1e9 * seconds)),
            channel.k_factor().map(|ratio| format!("K {:.1} dB", 10.0 * ratio.log10())),
            Some(if channel.line_of_sight() { "in sight" } else { "out of sight" }.into()),
        ];
        let summary = Vec::from_iter(figures.into_iter().flatten()).join(", ");
        Ok(Found { routes, summary, warnings: self.simulation.warnings().to_vec(), is_final })
    }
}

fn kind(interaction: Interaction) -> Kind {
    match interaction {
        Interaction::Reflection => Kind::Reflected,
        Interaction::Transmission => Kind::Transmitted,
        Interaction::Diffraction => Kind::Diffracted,
        _ => Kind::Scattered,
    }
}
