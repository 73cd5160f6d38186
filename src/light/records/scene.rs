//! What stays fixed while light is traced. A "table" is the index of a word in the world's tables.

use glam::{UVec2, UVec4, Vec2, Vec3, Vec4};

records! {
    /// A spectrum: that of `rgb` times the texel, times the table. Either table may be `NONE`.
    struct Paint {
        rgb: Vec3,
        spectrum: u32,
        texture: u32,
        _pad: [u32; 3],
    }

    /// A triangle's corners, beyond their positions.
    struct Shading {
        /// Zero on a flat triangle.
        normals: [Vec4; 3],
        /// The plane of the triangle itself: its unit normal, and its value at the origin.
        plane: Vec3,
        offset: f32,
        uvs: [Vec2; 3],
        finish: u32,
        lamp: u32,
        area: f32,
        _pad: [u32; 3],
    }

    /// A material.
    struct Finish {
        colour: Paint,
        /// The direction of a filter's axis or across a grating's grooves, or the centre of circular ones.
        axis: Vec3,
        kind: u32,
        /// See `Bsdf::shape`.
        shape: Vec4,
        /// A film's index, and its thickness in nm.
        film: Vec2,
        /// Tables of the complex index. With no `eta`, a conductor takes its index from its colour.
        eta: u32,
        kappa: u32,
        /// The microfacets' α.
        roughness: f32,
        /// The chances that plastic is metal instead, or else glass.
        metallic: f32,
        transmission: f32,
        /// The chance that the surface is there at all. It is 0 or 1 by `cutoff`, if that is above 0.
        opacity: f32,
        cutoff: f32,
        /// As in glTF: green scales the root of `roughness`, and blue scales `metallic`. See also `MASKED`.
        roughness_texture: u32,
        normal_texture: u32,
        flags: u32,
    }

    /// A light.
    struct Lamp {
        /// Intensity for a point, irradiance for a beam or the sun, and else radiance.
        emission: Paint,
        /// The bench has the specular light of rays whose direction's dot product with xyz is above w.
        bench: Vec4,
        position: Vec3,
        kind: u32,
        /// Where it shines. For an environment, its zenith.
        direction: Vec3,
        /// The chance that a subpath starts from it.
        chance: f32,
        /// At right angles to `direction`: the electric field, or where an environment's picture starts.
        axis: Vec3,
        polarised: f32,
        /// 1 − cos of the half angle that it shines into.
        cap: f32,
        /// The half angles between which a spot fades out. A Gaussian beam has faded by `inner` nepers at
        /// its disc's rim, and at its cap's.
        inner: f32,
        outer: f32,
        /// Of a beam's disc, or half an area's extent.
        radius: f32,
        /// The wavelength of a laser line in nm, or 0.
        line: f32,
        area: f32,
        /// An area's distribution over `count` triangles and then their numbers. For an environment or an
        /// aimed beam, distributions over `count` rows and twice as many columns.
        table: u32,
        count: u32,
        /// The chance that next-event estimation picks it.
        direct_chance: f32,
        /// If above 0, a spot fades as the square of this times the cosine's excess over that at `outer`.
        ease: f32,
        /// 1 if an area shines from its back too.
        both_sides: u32,
        /// The table of the first stratum of its cards, their number, and a distribution over them.
        cards: u32,
    }

    /// One batch of samples through one analyser.
    struct Setup {
        /// The camera, or the plane's centre.
        position: Vec3,
        columns: u32,
        right: Vec3,
        rows: u32,
        up: Vec3,
        /// 1 for a camera, 0 for a plane.
        camera: u32,
        /// A box round all the narrow openings.
        gap_low: Vec3,
        /// The width below which an opening is narrow, or 0 if the scene has none.
        gap: f32,
        gap_high: Vec3,
        /// The length of a sample's list of edges. With UTD, as many notes on them follow.
        room: u32,
        /// The sensor responds to the dot product of this and a Stokes vector.
        analyser: Vec4,
        scramble: UVec4,
        /// The bench's patches and their strata, and a number prime to those.
        patches: u32,
        strata: u32,
        strata_stride: u32,
        /// 1 if the bench leaves any light to rays.
        traces_too: u32,
        /// Of the plane, or of the picture at unit distance.
        half_size: Vec2,
        /// The low and high words of the first sample's index.
        first_sample: UVec2,
        /// The same index, as whole passes over the pixels and the rest.
        first_pass: u32,
        first_pixel: u32,
        /// A number below 256 with no factor in common with the count of pixels.
        stride: u32,
        first_cell: u32,
        channels: u32,
        integrator: u32,
        max_depth: u32,
        diffraction: u32,
        /// The table of the distribution over `bands`, which their starts and then their widths follow.
        band_table: u32,
        bands: u32,
        /// The table of two distributions over lamps, by `chance` and by `direct_chance`. The `distant`
        /// lamps, which rays may miss into, come first.
        lamp_table: u32,
        lamps: u32,
        distant: u32,
        /// How many vertices of the camera's subpath can be kept.
        vertices: u32,
        /// Of the sphere round the origin that holds the geometry and the plane.
        radius: f32,
        /// A window's radius is this times the root of its distance from the source, up to the diameter.
        window: f32,
        /// The angle that a camera's pixel spans, or 0.
        footprint: f32,
        /// 1 if some lamp is small enough for every edge to diffract its light.
        small_lamps: u32,
        utd: u32,
        /// 1 if the camera looks past the lamps.
        hides_lamps: u32,
        /// The camera's rays start from a plane `near` ahead of it, of which this is the middle.
        front: Vec3,
        near: f32,
        /// The standard deviation of each sample's shift across the picture, at unit distance.
        blur: f32,
        _pad: [u32; 3],
    }
}
