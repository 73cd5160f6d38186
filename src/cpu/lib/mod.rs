//! What the stages share. Each module has a twin of the same name in `shaders/lib/`, but for
//! `lanes`, `packet` and `traversal`: the shaders walk binary trees, in `ray` and `envelope`.

pub(crate) mod advice;
pub(crate) mod antenna;
pub(crate) mod body;
pub(crate) mod complex;
pub(crate) mod diffuse;
pub(crate) mod envelope;
pub(crate) mod fan;
pub(crate) mod front;
mod lanes;
pub(crate) mod math;
pub(crate) mod packet;
pub(crate) mod random;
pub(crate) mod ray;
pub(crate) mod region;
pub(crate) mod route;
pub(crate) mod sensor;
pub(crate) mod sequence;
pub(crate) mod surface;
pub(crate) mod traversal;
pub(crate) mod utd;
pub(super) mod vertex;
pub(crate) mod wedge;
