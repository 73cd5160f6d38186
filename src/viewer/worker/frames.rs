//! Turns the runs' films into textures, and numbers to read, as often as is worth it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::run::Run;
use super::status::Status;
use crate::viewer::gpu::Gpu;
use crate::viewer::grading::Grading;
use crate::viewer::layout::Layout;
use crate::viewer::quantity::Selection;
use crate::{Picture, Result};

/// A picture changes quickly at first, so the wait for the next one grows with its age.
const WAIT_PER_AGE: f64 = 0.25;
const WAITS: [Duration; 2] = [Duration::ZERO, Duration::from_secs(1)];
/// With no real GPU, each drawing of the window takes about 0.15 s from the cores that trace.
const SOFTWARE_WAITS: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(2)];

/// Tracing gets at least this many times as long as reading the film does.
const TRACING_PER_READING: u32 = 8;

/// When the GPU makes the picture itself, the numbers under the pointer may be this old.
const READING_WAIT: Duration = Duration::from_millis(500);

/// The result so far. Where there are two of a thing, they are wave and ray.
pub(in crate::viewer) struct Frame {
    pub number: u64,
    pub layout: Arc<Layout>,
    pub selection: Selection,
    pub textures: Vec<wgpu::Texture>,
    /// Whether the GPU made them from its own film.
    #[cfg(test)]
    pub resolved: bool,
    pub reading: Arc<Reading>,
    /// The samples in the picture.
    pub samples: u64,
    pub fraction: f64,
}

/// The result on the host.
pub(in crate::viewer) struct Reading {
    pub fields: Vec<Picture>,
    pub status: Status,
    pub grading: Grading,
}

pub(super) struct Frames {
    gpu: Gpu,
    number: u64,
    textures: Vec<wgpu::Texture>,
    /// What the textures were made for.
    purpose: Option<(Selection, [u32; 2], usize)>,
    /// When the present picture was begun, and when it is next due. None if it is due at once.
    schedule: Option<(Instant, Instant)>,
    /// The last reading, and when the next one is due.
    reading: Option<(Arc<Reading>, Instant)>,
}

impl Frames {
    pub fn new(gpu: Gpu) -> Self {
        Self { gpu, number: 0, textures: Vec::new(), purpose: None, schedule: None, reading: None }
    }

    /// The next frame shows something else, and must not wait.
    pub fn expire(&mut self) {
        (self.schedule, self.reading) = (None, None);
    }

    pub fn is_expired(&self) -> bool {
        self.schedule.is_none()
    }

    /// A frame, if one is due or no more samples will come.
    pub fn next(
        &mut self,
        layout: &Arc<Layout>,
        runs: &[&Run],
        selection: Selection,
        resting: bool,
    ) -> Result<Option<Frame>> {
        let now = Instant::now();
        let (begun, due) = self.schedule.unwrap_or((now, now));
        if now < due && !resting {
            return Ok(None);
        }
        let purpose = Some((selection, layout.resolution, runs.len()));
        if std::mem::replace(&mut self.purpose, purpose) != purpose {
            self.textures = runs.iter().map(|_| self.gpu.result_texture(layout.resolution)).collect();
        }
        let mut resolved = true;
        for (run, texture) in runs.iter().zip(&self.textures) {
            resolved &= self.gpu.shared.draw(&run.simulation, selection.subject(), texture)?;
        }
        let reading = match &self.reading {
            Some((reading, due)) if resolved && !resting && now < *due => reading.clone(),
            _ => self.read(runs, selection)?,
        };
        if !resolved {
            for (field, texture) in reading.fields.iter().zip(&self.textures) {
                self.gpu.show(field, texture);
            }
        }
        let [shortest, longest] = if self.gpu.is_hardware { WAITS } else { SOFTWARE_WAITS };
        let wait = (now - begun).mul_f64(WAIT_PER_AGE).clamp(shortest, longest);
        self.schedule = Some((begun, now + wait.max(TRACING_PER_READING * now.elapsed())));
        self.number += 1;
        Ok(Some(Frame {
            number: self.number,
            layout: layout.clone(),
            selection,
            textures: self.textures.clone(),
            #[cfg(test)]
            resolved,
            reading,
            samples: runs.iter().map(|run| run.samples()).min().unwrap_or(0),
            fraction: runs.iter().map(|run| run.fraction()).fold(1.0, f64::min),
        }))
    }

    fn read(&mut self, runs: &[&Run], selection: Selection) -> Result<Arc<Reading>> {
        let results = runs.iter().map(|run| run.read(selection.subject()));
        let (fields, mut statuses): (Vec<_>, Vec<_>) = results.collect::<Result<_>>()?;
        let grading = Grading::fit(selection.quantity, &fields);
        let reading = Arc::new(Reading { fields, status: statuses.swap_remove(0), grading });
        self.reading = Some((reading.clone(), Instant::now() + READING_WAIT));
        Ok(reading)
    }
}
