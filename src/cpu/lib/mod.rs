//! What the stages share. Each module has a twin of the same name in `shaders/lib/`, but for
//! those that only make the CPU fast: `fetch`, `lanes`, `lockstep`, `packet`, `sweep`, `traversal`
//! and `volley`. The shaders walk binary trees, in `ray` and `envelope`.

pub(crate) mod advice;
pub(crate) mod antenna;
pub(crate) mod body;
pub(crate) mod bounce;
pub(crate) mod complex;
pub(crate) mod diffuse;
pub(crate) mod envelope;
pub(crate) mod fan;
pub(crate) mod fetch;
pub(crate) mod front;
mod lanes;
pub(crate) mod lockstep;
pub(crate) mod math;
pub(crate) mod packet;
pub(crate) mod random;
pub(crate) mod ray;
pub(crate) mod region;
pub(crate) mod route;
pub(crate) mod sensor;
pub(crate) mod sequence;
pub(crate) mod surface;
pub(crate) mod sweep;
pub(crate) mod term;
pub(crate) mod traversal;
pub(crate) mod utd;
pub(super) mod vertex;
pub(crate) mod volley;
pub(crate) mod wedge;
