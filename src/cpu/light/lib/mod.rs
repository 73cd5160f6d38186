//! What the light stages share. Each module has a twin of the same name in `shaders/light/lib/`.

pub(crate) mod aperture;
pub(crate) mod bsdf;
pub(crate) mod flow;
pub(crate) mod fraunhofer;
pub(crate) mod fresnel;
pub(crate) mod lamp;
pub(crate) mod link;
pub(crate) mod microfacet;
pub(crate) mod plan;
pub(crate) mod sampling;
pub(crate) mod sensor;
pub(crate) mod stationary;
pub(crate) mod stokes;
pub(crate) mod surface;
pub(crate) mod tables;
#[cfg(test)]
mod tests;
pub(crate) mod wedge;
pub(crate) mod window;
