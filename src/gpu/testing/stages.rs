//! Runs one kernel on the very states that its CPU twin was given.

use std::fmt::Debug;
use std::mem::offset_of;
use std::ops::Range;

use bytemuck::Pod;

use crate::gpu::records::Control;
use crate::gpu::{Device, Limits, Tracer, Work};

/// Whose variant of the kernels to run, whichever the adapter is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Driver {
    /// Tables are in buffers, and paths stay in the pool.
    Hardware,
    /// Tables are in textures, and kernels may work on a copy of a path.
    Software,
}

impl Tracer {
    /// Ready to run stages on these samples of the first layer.
    pub fn for_stages(work: &dyn Work, driver: Driver, samples: Range<u64>) -> Self {
        let device = Device::any().unwrap();
        let own = Limits::of(&device);
        let limits = match driver {
            Driver::Hardware => Limits { table: own.buffer, holds_state: false, ..own },
            Driver::Software => Limits { table: 0, holds_state: true, ..own },
        };
        let tracer = Self::within(device, work, limits).unwrap();
        tracer.device.queue.write_buffer(tracer.buffers.batch(), 0, &work.batch(0, samples));
        tracer
    }

    /// Fills the start of an array of `Bindings::per_path`.
    pub fn write_paths<T: Pod>(&self, binding: u32, items: impl IntoIterator<Item = T>) {
        let buffer = self.buffers.pool.binding(binding).unwrap();
        self.device.queue.write_buffer(buffer, 0, bytemuck::cast_slice(&Vec::from_iter(items)));
    }

    /// The first `count` items of such an array.
    pub fn read_paths<T: Pod>(&self, binding: u32, count: usize) -> Vec<T> {
        if count == 0 {
            return Vec::new();
        }
        let (buffer, size) = (self.buffers.pool.binding(binding).unwrap(), count * size_of::<T>());
        bytemuck::pod_collect_to_vec(
            &self.device.read(self.device.encoder(), buffer, size as u64, &|| false).unwrap(),
        )
    }

    /// Runs the kernel `name` on the pool's first `count` paths, until none waits for `stage`.
    /// Gives the stage that each waits for then.
    pub fn run_stage(&self, name: &str, stage: usize, count: usize) -> Vec<usize> {
        assert!(count <= self.buffers.pool.size as usize, "the pool has no room for {count} paths");
        let kernel = self.kernels.iter().find(|kernel| kernel.name == name).expect(name);
        let (queues, samples) = (&self.buffers.pool.queues, offset_of!(Control, samples) as u64);
        self.fill_queue(stage, count as u32);
        self.device.queue.write_buffer(queues, samples, bytemuck::bytes_of(&(count as u32)));
        let control = loop {
            let control = self.run(std::slice::from_ref(kernel)).unwrap();
            if control.tails[stage] == control.ends[stage] {
                break control;
            }
        };
        assert_eq!(control.faults, 0, "{name}");

        let words = self.device.read(self.device.encoder(), queues, queues.size(), &|| false).unwrap();
        let rings = words[size_of::<Control>() / 4..].chunks(control.ring as usize).zip(control.tails);
        let mut next = vec![stage; count];
        for (other, (ring, tail)) in rings.enumerate().filter(|&(other, _)| other != stage) {
            ring[..tail as usize].iter().for_each(|&slot| next[slot as usize] = other);
        }
        next
    }
}

/// The fields in a state's debug text, each with its numbers. Padding is left out.
fn fields(state: &str) -> Vec<(&str, Vec<&str>)> {
    let mut fields = vec![("", Vec::new())];
    for word in state.split(['(', ')', '[', ']', ',', ' ']) {
        if let Some(name) = word.strip_suffix(':') {
            fields.push((name, Vec::new()));
        } else if word.parse::<f64>().is_ok() {
            fields.last_mut().unwrap().1.push(word);
        }
    }
    fields.retain(|(name, _)| !name.starts_with('_'));
    fields
}

/// Integers must be equal, and reals within 0.2% of their own size, or of `least` if that is more.
fn same(ours: &[&str], theirs: &[&str], least: impl Fn(f64) -> f64) -> bool {
    let real = |number: &str| number.parse::<f64>().unwrap();
    let least = least(ours.iter().map(|number| real(number).abs()).fold(0.0, f64::max));
    let near = |x: f64, y: f64| (x - y).abs() <= 2e-3 * x.abs().max(y.abs()).max(least);
    ours.len() == theirs.len()
        && ours
            .iter()
            .zip(theirs)
            .all(|(a, b)| a == b || (a.parse::<u32>().is_err() && near(real(a), real(b))))
}

/// Each case is what the CPU and what the kernel left: the next stage, and the state's debug text.
///
/// `least` gives the size below which a field's errors count as absolute, from its largest number.
pub(crate) fn assert_twins<S: Debug + PartialEq>(
    name: &str,
    cases: &[[(S, String); 2]],
    least: fn(f64) -> f64,
) {
    let difference = |[(next, ours), (their_next, theirs)]: &[(S, String); 2]| {
        let (ours, theirs) = (fields(ours), fields(theirs));
        let differs = |(a, b): &(&(&str, Vec<_>), &(_, Vec<_>))| !same(&a.1, &b.1, least);
        let apart: Vec<_> = ours.iter().zip(&theirs).filter(differs).take(8).collect();
        (next != their_next || ours.len() != theirs.len() || !apart.is_empty())
            .then(|| format!("goes to {next:?} and {their_next:?}, with {apart:?}"))
    };
    // Rounding decides a few borderline tests the other way.
    let different: Vec<_> = cases.iter().filter_map(difference).collect();
    if let Some(case) = different.get(cases.len() / 100) {
        panic!("{name} differs in {} of {} cases; one {case}", different.len(), cases.len());
    }
}
