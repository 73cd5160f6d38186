//! Builds pilots' trees of paths, with no walks, and notes what each ray met.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use crate::film::Film;
use crate::geometry::records::DIFFRACTED;
use crate::math::NONE;
use crate::radio::coverage::records::Stage;
use crate::radio::coverage::wavefront::trace_paths;
use crate::radio::coverage::{Context, Slot};
use crate::radio::records::Params;

/// A round is cut into this many logs, whatever the cores, with their pilots within these limits.
const LOGS: u32 = 16;
const FEWEST_PILOTS: u32 = 256;
const MOST_PILOTS: u32 = 8192;

/// The ray from the antenna or from an edge that led somewhere, by way of any surfaces.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// `NONE` for the antenna.
    pub edge: u32,
    /// In the unit square of launch directions; or, as `x`, in the edge's fan.
    pub place: Vec2,
}

/// Power that crossed a cell, or that lit an edge.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub origin: Origin,
    pub target: u32,
    pub power: f32,
}

impl Arrival {
    /// Its power times `worth`, which beyond `trusted` grows only as its square root.
    pub fn need(&self, worth: f32, trusted: f32) -> f32 {
        let need = (worth * self.power).min(1e30);
        need.min((need * trusted).sqrt())
    }
}

/// An arrival at an edge, and what left it.
#[derive(Clone, Copy)]
pub(super) struct Illumination {
    pub arrival: Arrival,
    pub rays: u16,
    /// The segments of those rays that sought edges, and the power of them all.
    pub seeks: u32,
    pub glow: f32,
}

/// What some pilots met.
#[derive(Default)]
pub(super) struct Log {
    pub crossings: Vec<Arrival>,
    pub illuminations: Vec<Illumination>,
    pub segments: u64,
    /// How much each of them counts.
    pub weight: f32,
}

pub(super) fn survey(context: &Context, stop: &AtomicBool) -> Vec<Log> {
    let count = context.params.sample_count;
    let size = count.div_ceil(LOGS).clamp(FEWEST_PILOTS, MOST_PILOTS);
    let chunk = |index: u32| {
        let (mut log, levels) = (Log::default(), context.params.max_depth as usize + 1);
        let mut rays = vec![(Origin { edge: NONE, place: Vec2::ZERO }, 0); levels * size as usize];
        let numbers = (index * size..count.min((index + 1) * size)).take_while(|_| !stop.load(Relaxed));
        log.segments = trace_paths(context, numbers, &Film::new(0), |stage, slot| {
            log.note(context.params, stage, slot, &mut rays[(slot.number - index * size) as usize * levels..])
        });
        log.crossings.shrink_to_fit();
        log.illuminations.shrink_to_fit();
        log
    };
    (0..count.div_ceil(size)).into_par_iter().with_max_len(1).map(chunk).collect()
}

impl Log {
    /// Notes what a stage has done, and keeps the path from the film.
    ///
    /// By the number of edges taken, `rays` has the ray in hand and the illumination that it made last.
    fn note(&mut self, params: &Params, stage: Stage, slot: &mut Slot, rays: &mut [(Origin, usize)]) {
        let (path, level) = (&slot.path, slot.path.diffractions as usize);
        match stage {
            Stage::Source => rays[0].0.place = launch_place(params, slot.segments[0].direction),
            Stage::Trace => {
                if level > 0 {
                    let parent = &mut self.illuminations[rays[level - 1].1];
                    if slot.segment().kind() == DIFFRACTED {
                        rays[level].0 =
                            Origin { edge: parent.arrival.target, place: path.fan_place * Vec2::X };
                    }
                    parent.seeks += u32::from(path.edge_sample.seeking > 0.0);
                    parent.glow += path.power();
                }
                if path.crossing > 0.0 {
                    let power = path.power() / path.facing.max(0.01);
                    self.crossings.push(Arrival { origin: rays[level].0, target: path.cell, power });
                    slot.stage = path.after_trace();
                }
            }
            Stage::SampleEdge if path.edge_sample.tried > 0 => {
                let edge_sample = &path.edge_sample;
                let power = path.weight
                    * path.field.power()
                    * edge_sample.gain
                    * edge_sample.density
                    * edge_sample.tried as f32;
                let arrival = Arrival { origin: rays[level].0, target: edge_sample.edge, power };
                rays[level].1 = self.illuminations.len();
                self.illuminations.push(Illumination {
                    arrival,
                    rays: edge_sample.tried as u16,
                    seeks: 0,
                    glow: 0.0,
                });
            }
            _ => {}
        }
    }
}

fn launch_place(params: &Params, direction: Vec3) -> Vec2 {
    let antenna = &params.antenna;
    let azimuth = direction.dot(antenna.left).atan2(direction.dot(antenna.forward));
    0.5 + 0.5 * Vec2::new(azimuth, direction.dot(antenna.up)) / antenna.launch_range(params.diffraction)
}
