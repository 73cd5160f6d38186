//! The state of one sample of light. Each `Vec4` of spectral values has a lane for each of its wavelengths.

use glam::{UVec2, Vec2, Vec3, Vec4};

use crate::physics::bsdf::Bsdf;
use crate::physics::stokes::Wave;

records! {
    /// Where a subpath has met a surface.
    struct Vertex {
        wave: Wave,
        bsdf: Bsdf,
        position: Vec3,
        /// Interactions before this one.
        depth: u32,
        /// See `Path::mis`.
        mis: Vec2,
        /// 1 if all of them were specular.
        mirrored: u32,
        _pad: u32,
    }

    /// A contribution on its way to the film.
    struct Link {
        value: Vec4,
        /// For UTD, in the first lane and the axes of `frame(direction)`: the light's Stokes vector
        /// over its I, and what that is dotted with to give `value`.
        state: Vec4,
        response: Vec4,
        /// Where the light arrives, from how far, and in what direction it runs.
        end: Vec3,
        length: f32,
        direction: Vec3,
        pixel: u32,
        single: u32,
        /// The stage that follows, whether or not the light gets through.
        resume: u32,
        _pad: UVec2,
    }

    /// A straight run that may diffract. Its source is a lamp, a vertex, an edge or the camera.
    struct Leg {
        origin: Vec3,
        /// A `LEG_` constant.
        kind: u32,
        direction: Vec3,
        /// The distance back to the source from `origin`, unfolded.
        source: f32,
        /// From the axis of a narrow beam to this ray.
        offset: Vec3,
        /// The radius of that beam or of the camera's pupil, or 0.
        beam: f32,
        /// The stretch that is still to be searched for edges.
        start: f32,
        end: f32,
        /// The source's width.
        size: f32,
        /// From this depth on the source is small enough for every edge to count. Before it only
        /// narrow openings do.
        coherence: f32,
        /// Where the ray passes through the latest search's window.
        passage: Vec2,
        /// 1 if the sensor's plane is at `end`.
        sensed: u32,
        /// The first edge so far, while the GPU is between two dispatches of a search.
        nearest: f32,
    }

    /// The edges in a window round a ray, seen from the source. Points are in the window's unit disc.
    struct Region {
        /// For UTD: the arriving light's `Link::state`, and its direction.
        state: Vec4,
        direction: Vec3,
        /// The medium's refractive index.
        index: f32,
        /// For UTD, in the axes of `frame(direction)`: where the path went, and how far behind the
        /// window it left, in metres.
        way: Vec3,
        lift: f32,
        /// Where the ray passes.
        passage: Vec2,
        /// A point whose openness, 0 or 1, is `anchor_open`.
        anchor: Vec2,
        /// Where the path left the window, and by what transverse wave vector it was turned there.
        exit: Vec2,
        turn: Vec2,
        /// Facets that all the edges so far belong to, or `NONE`.
        facets: UVec2,
        /// How far on `interfere` is to evaluate the field, in the form of `travelled`.
        distance: f32,
        anchor_open: f32,
        /// The depths along the leg of the nearest and the farthest edge.
        near: f32,
        far: f32,
        /// In metres, as are the next two.
        radius: f32,
        /// From the source to the window.
        source: f32,
        /// From the window to the leg's origin, unfolded and divided by the index.
        travelled: f32,
        /// The open area, and the same weighted by the window's taper.
        area: f32,
        power: f32,
        perimeter: f32,
        /// The angle that the edges within `Setup::gap` of the ray span, as seen from it.
        enclosure: f32,
        /// The width of the edges' lobes, as a wave vector.
        lobe: f32,
        /// The same far away, and the outline's extent if it is that of closed openings.
        far_lobe: f32,
        extent: f32,
        /// The chance of going straight on.
        straight: f32,
        /// The rejection sampler's trials, a multiple of four.
        trials: u32,
        /// In the sample's list of edges: where the region's start, where its outline starts and
        /// ends, and how far `outline` has come.
        base: u32,
        first: u32,
        count: u32,
        cursor: u32,
        /// 1 if the window or its depth cuts an edge.
        clipped: u32,
        /// 1 unless the window is a narrow beam's own disc or the pupil.
        tapered: u32,
        /// A `METHOD_`, an `OWNER_` and a `WEIGH_` constant.
        method: u32,
        owner: u32,
        task: u32,
        /// 1 if the pattern is many pixels wide, so that the camera's first vertex had best connect to it.
        aimed: u32,
        /// 1 from the time that the path leaves the window until the field has been evaluated.
        open: u32,
        turned: u32,
        /// 1 once the path has met a surface, after which UTD no longer sets its polarisation.
        settled: u32,
        _pad: u32,
    }

    struct Track {
        leg: Leg,
        region: Region,
    }

    struct Path {
        wave: Wave,
        /// On the GPU, one end of a connection while the other is worked out.
        held: Wave,
        vertex: Vertex,
        link: Link,
        /// That of the subpath, and that of its link.
        tracks: [Track; 2],
        /// In nm.
        wavelengths: Vec4,
        /// Each lane's share of the sample, over its density.
        shares: Vec4,
        /// 1 in lanes that were drawn from a laser line.
        lines: Vec4,
        /// The spectra of red, green and blue.
        primaries: [Vec4; 3],
        /// The product of the subpath's albedos over its chances of survival.
        strength: Vec4,
        /// What has reached the sample's own pixel.
        gathered: Vec4,
        origin: Vec3,
        depth: u32,
        /// The sample's index, low word first.
        key: UVec2,
        /// Sums of the other strategies' densities over this one's: Georgiev's d_VCM and d_VC, from
        /// "Implementing Vertex Connection and Merging" (2012).
        mis: Vec2,
        pixel: u32,
        /// How many samples the pixel has had before.
        turn: u32,
        side: u32,
        mirrored: u32,
        hit: u32,
        distance: f32,
        /// Where a traversal goes on in the GPU's next dispatch.
        node: u32,
        /// Vertices kept of the camera's subpath, and the next one to connect to.
        kept: u32,
        partner: u32,
        /// 1 while connections start from the region, not the vertex.
        detour: u32,
        /// The medium's refractive index.
        index: f32,
        /// 1 while the lamp's subpath is on its first segment from infinity.
        parallel: u32,
        /// The track in use: 1 while the link is searched for edges.
        linked: u32,
        /// The subpath's searches so far, each of which draws numbers of its own.
        searches: u32,
        /// The weight that the open region gives the light at the end of the segment.
        gain: f32,
        /// From `origin` back to the camera's first turn since it last scattered, or negative.
        since_turn: f32,
        /// 1 once an opening has turned the camera's own ray.
        lensed: u32,
        /// 1 on the segment after a turn in a region that is `aimed`.
        aimed: u32,
        /// The pixel's place in each pass.
        rank: u32,
        /// 1 if the bench has the light that this subpath brings to the plane by specular surfaces alone.
        benched: u32,
    }
}
