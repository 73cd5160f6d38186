//! A stage's pipelines, each bound to just the buffers that it uses.

use std::sync::Arc;

use super::Device;
use super::buffers::Buffers;
use super::program::Program;
use super::shader::Shader;
use crate::Result;

pub(crate) struct Kernel {
    pub name: String,
    program: Arc<Program>,
    /// How often `main` is dispatched, with a part of the film for each.
    parts: usize,
    /// The bind group of `schedule`, and then one for each dispatch of `main`.
    groups: Vec<wgpu::BindGroup>,
}

impl Kernel {
    pub fn new(
        device: &Device,
        buffers: &Buffers,
        name: &str,
        shader: &Shader,
        parts: usize,
    ) -> Result<Self> {
        let program = device.program(name, shader.link(&buffers.textures)?)?;
        let mut kernel = Self { name: name.to_owned(), program, parts, groups: Vec::new() };
        kernel.bind(device, buffers);
        device.check()?;
        Ok(kernel)
    }

    /// Needed again whenever a buffer has been replaced.
    pub fn bind(&mut self, device: &Device, buffers: &Buffers) {
        let group = |(entry_point, part): (&str, usize)| {
            let compiled = &self.program[entry_point];
            let entry =
                |&binding: &u32| wgpu::BindGroupEntry { binding, resource: buffers.binding(binding, part) };
            device.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some(&self.name),
                layout: &compiled.pipeline.get_bind_group_layout(0),
                entries: &Vec::from_iter(compiled.bindings.iter().map(entry)),
            })
        };
        let dispatches = (0..self.parts).map(|part| ("main", part));
        self.groups = [("schedule", 0)].into_iter().chain(dispatches).map(group).collect();
    }

    /// Runs the stage on all the paths that wait for it.
    pub fn record(&self, pass: &mut wgpu::ComputePass, buffers: &Buffers) {
        pass.set_pipeline(&self.program["schedule"].pipeline);
        pass.set_bind_group(0, &self.groups[0], &[]);
        pass.dispatch_workgroups(1, 1, 1);
        pass.set_pipeline(&self.program["main"].pipeline);
        for group in &self.groups[1..] {
            pass.set_bind_group(0, group, &[]);
            pass.dispatch_workgroups_indirect(&buffers.dispatch, 0);
        }
    }
}
