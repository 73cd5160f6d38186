//! Turns the film into a texture, with no trip through the host.

use glam::Vec4;

use super::Device;
use super::shader::Shader;
use crate::Result;
use crate::film::records::CELL_WORDS;
use crate::math::twins::Twins;

constants! {
    /// The kernel's workgroups are this many texels wide and high.
    TILE = 8;
    /// In place of a server's layer.
    STRONGEST = u32::MAX;
}

/// How layers make one texel.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Combine {
    /// The four weighted sums.
    Sum,
    /// The length of the last three sums, over the first.
    Ratio,
    /// The serving layer's weighted value.
    Best,
    /// That over all other layers' and the noise.
    Sinr,
    /// The serving layer's number, from 1.
    Server,
}

/// `Recipe` in the shader says what the fields mean.
pub(crate) struct Recipe {
    pub first: u32,
    pub layer_stride: u32,
    pub channels: u32,
    pub combine: Combine,
    pub server: Option<usize>,
    pub noise: f32,
    pub scale: f64,
    pub weights: Vec<Vec4>,
}

const TWINS: Twins = Twins { name: "viewer", constants: &[CONSTANTS], records: &[] };

pub(super) fn shader() -> Shader {
    use Combine::{Best, Ratio, Server, Sinr, Sum};
    (Shader::new("package::viewer::resolve").twins(&[&crate::film::TWINS, &TWINS]))
        .variants("COMBINE", &[Sum, Ratio, Best, Sinr, Server])
}

impl Recipe {
    /// Fills `texture` from the first part of a film. False if the recipe reads beyond that part.
    pub fn resolve(&self, device: &Device, film: &wgpu::Buffer, texture: &wgpu::Texture) -> Result<bool> {
        let groups = self.weights.len() as u64 / u64::from(self.channels);
        if u64::from(self.first) + groups * u64::from(self.layer_stride)
            > film.size() / u64::from(4 * CELL_WORDS)
        {
            return Ok(false);
        }
        let (server, root) = (self.server.map_or(STRONGEST, |layer| layer as u32), self.scale.sqrt() as f32);
        let mut words = vec![self.first, self.layer_stride, self.channels, self.combine as u32, server];
        words.extend([self.noise, root, root].map(f32::to_bits));
        words.extend(bytemuck::cast_slice::<_, u32>(&self.weights));
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
        let recipe = device.buffer("recipe", 4 * words.len() as u64, usage);
        device.queue.write_buffer(&recipe, 0, bytemuck::cast_slice(&words));

        let (program, view) = (
            device.program("resolve", shader().link(&Default::default())?)?,
            texture.create_view(&Default::default()),
        );
        let pipeline = &program["main"].pipeline;
        let resources =
            [recipe.as_entire_binding(), film.as_entire_binding(), wgpu::BindingResource::TextureView(&view)];
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let group = device.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("resolve"),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &Vec::from_iter((0..).zip(resources).map(entry)),
        });
        let mut encoder = device.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(texture.width().div_ceil(TILE), texture.height().div_ceil(TILE), 1);
        drop(pass);
        device.submit(encoder).map(|()| true)
    }
}

impl super::Tracer {
    pub fn is_on(&self, device: &Device) -> bool {
        std::sync::Arc::ptr_eq(&self.device.gate, &device.gate)
    }

    pub fn resolve(&self, recipe: &Recipe, texture: &wgpu::Texture) -> Result<bool> {
        recipe.resolve(&self.device, &self.buffers.parts(super::FILM)[0], texture)
    }
}
