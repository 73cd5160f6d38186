//! Draws the stage into a texture that egui shows, and only when something has changed.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use eframe::egui::TextureId;
use eframe::egui_wgpu::RenderState;
use glam::{DVec3, Mat4, Vec4};
use wgpu::{TextureFormat, TextureUsages};

use super::gpu::{texture, upload};
use super::grading::{Grading, PALETTE_SIZE};
use super::layout::Plane;
use super::lens::Lens;
use super::mesh::Vertex;
use super::quantity::Scale;
use super::stage::Stage;
use super::worker::Frame;

pub(super) const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;
const SAMPLES: u32 = 4;
const BACKGROUND: wgpu::Color = wgpu::Color { r: 0.07, g: 0.078, b: 0.094, a: 1.0 };

/// `View` in `shaders/viewer/view.wgsl`.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct View {
    matrix: Mat4,
    across: Vec4,
    along: Vec4,
    range: [f32; 2],
    scale: u32,
    compares: u32,
    ceiling: f32,
    floor: f32,
    rise: f32,
    gain: f32,
}

/// All that one picture depends on.
pub(super) struct Picture<'a> {
    pub stage: &'a Arc<Stage>,
    pub plane: &'a Plane,
    pub lens: &'a Lens,
    pub ceiling: f64,
    pub result: Option<(&'a Frame, Grading)>,
    pub size: [u32; 2],
}

pub(super) struct Renderer {
    state: RenderState,
    layout: wgpu::BindGroupLayout,
    solid: wgpu::RenderPipeline,
    sheet: wgpu::RenderPipeline,
    outline: wgpu::RenderPipeline,
    view: wgpu::Buffer,
    palette: wgpu::Texture,
    /// Stands in for a result that has not come yet.
    blank: wgpu::Texture,
    /// The picture, its samples, and their depths.
    pub targets: [wgpu::Texture; 3],
    id: TextureId,
    drawn: Option<(View, Arc<Stage>, Option<u64>)>,
}

fn whole(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&Default::default())
}

fn targets(device: &wgpu::Device, size: [u32; 2]) -> [wgpu::Texture; 3] {
    let drawn = TextureUsages::RENDER_ATTACHMENT;
    [
        texture(device, size, FORMAT, 1, drawn | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC),
        texture(device, size, FORMAT, SAMPLES, drawn),
        texture(device, size, DEPTH, SAMPLES, drawn),
    ]
}

impl Renderer {
    pub fn new(state: RenderState) -> Self {
        let device = &state.device;
        let layout = bind_group_layout(device);
        let module = device.create_shader_module(wgpu::include_wgsl!("../../shaders/viewer/view.wgsl"));
        let pipeline = |entry, lines| pipeline(device, &layout, &module, entry, lines);
        let read = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let targets = targets(device, [1, 1]);
        let id = (state.renderer.write()).register_native_texture(
            device,
            &whole(&targets[0]),
            wgpu::FilterMode::Nearest,
        );
        Self {
            solid: pipeline("solid", false),
            sheet: pipeline("sheet", false),
            outline: pipeline("outline", true),
            view: device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("view"),
                size: size_of::<View>() as u64,
                usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
                mapped_at_creation: false,
            }),
            palette: texture(device, [PALETTE_SIZE as u32, 1], FORMAT, 1, read),
            blank: texture(device, [1, 1], FORMAT, 1, read),
            layout,
            targets,
            id,
            drawn: None,
            state,
        }
    }

    pub fn draw(&mut self, picture: &Picture) -> TextureId {
        let device = &self.state.device;
        let size = picture.size.map(|side| side.clamp(1, device.limits().max_texture_dimension_2d));
        if size != [self.targets[0].width(), self.targets[0].height()] {
            (self.targets, self.drawn) = (targets(device, size), None);
            let (view, filter) = (whole(&self.targets[0]), wgpu::FilterMode::Nearest);
            self.state.renderer.write().update_egui_texture_from_wgpu_texture(device, &view, filter, self.id);
        }
        let wanted = (picture.view(), picture.stage.clone(), picture.result.map(|(frame, _)| frame.number));
        let same = |old: &(View, Arc<Stage>, _)| {
            old.0 == wanted.0 && Arc::ptr_eq(&old.1, &wanted.1) && old.2 == wanted.2
        };
        if !self.drawn.as_ref().is_some_and(same) {
            self.state.queue.write_buffer(&self.view, 0, bytemuck::bytes_of(&wanted.0));
            self.record(picture);
            self.drawn = Some(wanted);
        }
        self.id
    }

    fn record(&self, picture: &Picture) {
        let (device, queue) = (&self.state.device, &self.state.queue);
        let mut results = [&self.blank; 2];
        if let Some((frame, grading)) = picture.result {
            upload(queue, &self.palette, grading.palette().map(|colour| colour.to_array()).as_flattened());
            results = [&frame.textures[0], &frame.textures[frame.textures.len() - 1]];
        }
        let views = [results[0], results[1], &self.palette].map(whole);
        let resources = std::iter::once(self.view.as_entire_binding())
            .chain(views.iter().map(wgpu::BindingResource::TextureView));
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        });

        let [resolved, samples, depths] = self.targets.each_ref().map(whole);
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &samples,
                depth_slice: None,
                resolve_target: Some(&resolved),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(BACKGROUND),
                    store: wgpu::StoreOp::Discard,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depths,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(0.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_bind_group(0, &group, &[]);
        pass.set_pipeline(&self.sheet);
        picture.stage.sheet.draw(&mut pass);
        if picture.lens.is_perspective() {
            pass.set_pipeline(&self.solid);
            picture.stage.model.draw(&mut pass);
        } else {
            pass.set_pipeline(&self.outline);
            picture.stage.outlines.draw(&mut pass);
        }
        drop(pass);
        queue.submit([encoder.finish()]);
    }
}

impl Picture<'_> {
    fn view(&self) -> View {
        let (origin, plane) = (self.stage.origin, self.plane);
        let share = |axis: DVec3, size: f64| {
            (axis / size).extend(0.5 + axis.dot(origin - plane.center) / size).as_vec4()
        };
        let [low, high] = self.stage.bounds.map(|corner| corner.z);
        let floor = if plane.normal().z.abs() > 0.99 { plane.center.z } else { low };
        let grading = self.result.map_or(Grading::BLANK, |(_, grading)| grading);
        View {
            matrix: self.lens.matrix(origin),
            across: share(plane.right, plane.size.x),
            along: share(plane.up, plane.size.y),
            range: grading.range,
            scale: grading.scale as u32,
            compares: grading.compares.into(),
            ceiling: (self.ceiling - origin.z).min(f32::MAX.into()) as f32,
            floor: (floor - origin.z) as f32,
            rise: (0.4 * (high.min(self.ceiling) - floor)).max(1e-9) as f32,
            gain: grading.gain,
        }
    }
}

fn bind_group_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let uniform = wgpu::BindingType::Buffer {
        ty: wgpu::BufferBindingType::Uniform,
        has_dynamic_offset: false,
        min_binding_size: wgpu::BufferSize::new(size_of::<View>() as u64),
    };
    let texture = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT;
    let entries: Vec<_> = (0..)
        .zip([uniform, texture, texture, texture])
        .map(|(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None })
        .collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

fn pipeline(
    device: &wgpu::Device,
    group: &wgpu::BindGroupLayout,
    module: &wgpu::ShaderModule,
    entry: &str,
    lines: bool,
) -> wgpu::RenderPipeline {
    let layout = wgpu::PipelineLayoutDescriptor { bind_group_layouts: &[Some(group)], ..Default::default() };
    let (topology, depth_compare, blend) = if lines {
        (
            wgpu::PrimitiveTopology::LineList,
            wgpu::CompareFunction::Always,
            Some(wgpu::BlendState::ALPHA_BLENDING),
        )
    } else {
        (wgpu::PrimitiveTopology::TriangleList, wgpu::CompareFunction::Greater, None)
    };
    let scales = [("DECIBELS", Scale::Decibels), ("CATEGORY", Scale::Category), ("COLOUR", Scale::Colour)];
    let constants = scales.map(|(name, scale)| (name, f64::from(scale as u32)));
    let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(entry),
        layout: Some(&device.create_pipeline_layout(&layout)),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some("place"),
            compilation_options: options.clone(),
            buffers: &[Some(wgpu::VertexBufferLayout {
                array_stride: size_of::<Vertex>() as u64,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Unorm8x4],
            })],
        },
        primitive: wgpu::PrimitiveState { topology, ..Default::default() },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(!lines),
            depth_compare: Some(depth_compare),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(entry),
            compilation_options: options.clone(),
            targets: &[Some(wgpu::ColorTargetState {
                format: FORMAT,
                blend,
                write_mask: wgpu::ColorWrites::ALL,
            })],
        }),
        multiview_mask: None,
        cache: None,
    })
}
