//! A stage's pipelines, each bound to just the buffers that it uses.

use wgpu::naga;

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
        let (name, source) = (shaders::name(stage), shaders::source(stage));
        let parsed = naga::front::wgsl::parse_str(&source)
            .map_err(|error| device.error(error.emit_to_string(&source)))?;
        let usage = naga::valid::Validator::new(
            naga::valid::ValidationFlags::all(),
            naga::valid::Capabilities::empty(),
        )
        .validate(&parsed)
        .map_err(|error| device.error(error.emit_to_string(&source)))?;
        let descriptor = wgpu::ShaderModuleDescriptor {
            label: Some(&name),
            source: wgpu::ShaderSource::Wgsl(source.into()),
        };
        let module = device.device.create_shader_module(descriptor);

        let entry = |entry_point: &str, dispatches: usize| {
            let pipeline = device.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(&name),
                layout: None,
                module: &module,
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                cache: None,
            });
            let index = parsed.entry_points.iter().position(|entry| entry.name == entry_point);
            let usage = usage.get_entry_point(index.expect("every kernel has both entry points"));
            let group = |part| {
                let entries: Vec<_> = (parsed.global_variables.iter())
                    .filter(|&(handle, _)| !usage[handle].is_empty())
                    .filter_map(|(_, global)| global.binding.as_ref().map(|place| place.binding))
                    .map(|binding| wgpu::BindGroupEntry {
                        binding,
                        resource: buffers.binding(binding, part).as_entire_binding(),
                    })
                    .collect();
                let layout = &pipeline.get_bind_group_layout(0);
                device.device.create_bind_group(&wgpu::BindGroupDescriptor {
                    label: Some(&name),
                    layout,
                    entries: &entries,
                })
            };
            Entry { groups: (0..dispatches).map(group).collect(), pipeline }
        };
        let parts = if stage == Stage::Deposit { buffers.film.len() } else { 1 };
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
