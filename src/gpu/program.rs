//! Compiled kernels. They depend on no scene, so a device keeps them from one tracer to the next.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use wgpu::naga;

use super::Device;
use crate::Result;

/// One entry point, and the numbers of the bindings that it uses.
pub(super) struct Compiled {
    pub pipeline: wgpu::ComputePipeline,
    pub bindings: Vec<u32>,
}

/// A module's entry points, by name.
pub(super) type Program = HashMap<String, Compiled>;

/// By their sources.
#[derive(Clone, Default)]
pub(super) struct Programs(Arc<Mutex<HashMap<String, Arc<Program>>>>);

impl Device {
    pub(super) fn program(&self, name: &str, source: String) -> Result<Arc<Program>> {
        let mut programs = self.programs.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(program) = programs.get(&source) {
            return Ok(program.clone());
        }
        let program = Arc::new(self.compile(name, &source)?);
        programs.insert(source, program.clone());
        Ok(program)
    }

    fn compile(&self, name: &str, source: &str) -> Result<Program> {
        let parsed =
            naga::front::wgsl::parse_str(source).map_err(|error| self.error(error.emit_to_string(source)))?;
        let usage = naga::valid::Validator::new(
            naga::valid::ValidationFlags::all(),
            naga::valid::Capabilities::empty(),
        )
        .validate(&parsed)
        .map_err(|error| self.error(error.emit_to_string(source)))?;
        let descriptor = wgpu::ShaderModuleDescriptor {
            label: Some(name),
            source: wgpu::ShaderSource::Wgsl(source.into()),
        };
        let module = self.device.create_shader_module(descriptor);

        let compile = |(index, entry): (usize, &naga::EntryPoint)| {
            let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: None,
                module: &module,
                entry_point: Some(&entry.name),
                compilation_options: Default::default(),
                cache: None,
            });
            let bindings = (parsed.global_variables.iter())
                .filter(|&(handle, _)| !usage.get_entry_point(index)[handle].is_empty())
                .filter_map(|(_, global)| global.binding.as_ref().map(|place| place.binding));
            (entry.name.clone(), Compiled { pipeline, bindings: bindings.collect() })
        };
        let program = parsed.entry_points.iter().enumerate().map(compile).collect();
        self.check()?;
        Ok(program)
    }
}
