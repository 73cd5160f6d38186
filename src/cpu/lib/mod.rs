//! What the stages share. Each module has a twin of the same name in `shaders/lib/`.

pub(crate) mod antenna;
pub(crate) mod body;
pub(crate) mod complex;
pub(crate) mod diffuse;
pub(crate) mod envelope;
pub(crate) mod fan;
pub(crate) mod front;
pub(crate) mod random;
pub(crate) mod ray;
pub(crate) mod region;
pub(crate) mod route;
pub(crate) mod sensor;
pub(crate) mod surface;
pub(crate) mod utd;
pub(super) mod vertex;
pub(crate) mod wedge;
