//! A stage's pipelines, each bound to just the buffers that it uses.

use super::buffers::Buffers;
use super::{Device, shaders};
use crate::Result;
use crate::layout::Stage;

pub(super) struct Kernel {
    schedule: Entry,
    main: Entry,
}

/// An entry point, and a bind group for each time that it is dispatched.
struct Entry {
    pipeline: wgpu::ComputePipeline,
    groups: Vec<wgpu::BindGroup>,
}

impl Kernel {
    pub fn new(device: &Device, buffers: &Buffers, stage: Stage) -> Result<Self> {
        let parts = if stage == Stage::Deposit { buffers.film.len() } else { 1 };
        Self::from_source(device, buffers, &shaders::name(stage), shaders::source(stage), parts)
    }

    /// `main` is dispatched `parts` times, with a part of the film for each.
    pub fn from_source(
        device: &Device,
        buffers: &Buffers,
        name: &str,
        source: String,
        parts: usize,
    ) -> Result<Self> {
        let program = device.program(name, source)?;
        let entry = |entry_point: &str, dispatches: usize| {
            let (pipeline, bindings) =
                (program[entry_point].pipeline.clone(), &program[entry_point].bindings);
            let group = |part| {
                let entries: Vec<_> = (bindings.iter().copied())
                    .map(|binding| wgpu::BindGroupEntry {
                        binding,
                        resource: buffers.binding(binding, part).as_entire_binding(),
                    })
                    .collect();
                let layout = &pipeline.get_bind_group_layout(0);
                device.device.create_bind_group(&wgpu::BindGroupDescriptor {
                    label: Some(name),
                    layout,
                    entries: &entries,
                })
            };
            Entry { groups: (0..dispatches).map(group).collect(), pipeline }
        };
        let kernel = Self { schedule: entry("schedule", 1), main: entry("main", parts) };
        device.check()?;
        Ok(kernel)
    }

    /// Runs the stage on all the paths that wait for it.
    pub fn record(&self, pass: &mut wgpu::ComputePass, buffers: &Buffers) {
        pass.set_pipeline(&self.schedule.pipeline);
        pass.set_bind_group(0, &self.schedule.groups[0], &[]);
        pass.dispatch_workgroups(1, 1, 1);
        pass.set_pipeline(&self.main.pipeline);
        for group in &self.main.groups {
            pass.set_bind_group(0, group, &[]);
            pass.dispatch_workgroups_indirect(&buffers.dispatch, 0);
        }
    }
}
