//! The sensor's antenna as the kernels read it.

use glam::{DVec3, Vec4};

use crate::radio::records::Receiver;
use crate::scene::{Antenna, Radio};

pub(crate) struct Reception {
    pub receiver: Box<Receiver>,
    /// One for a map, or one for each listed receiver. A boresight lies along xyz, or if w is 1, points at it.
    pub aims: Vec<Vec4>,
}

/// None for one isotropic element with both polarisations, which takes all the power however it is turned.
pub(super) fn reception(radio: &Radio, origin: DVec3) -> Option<Reception> {
    let (receiving, dual) = (&radio.receiving, radio.dual_polarised());
    if dual && receiving.antenna == Antenna::Isotropic && receiving.array.is_none() {
        return None;
    }
    let antenna = super::antenna::record(&receiving.antenna_at(origin, None), origin);
    let aims = match radio.receivers().len() {
        0 => vec![receiving.look_at.map_or(Vec4::X, |target| (target - origin).as_vec3().extend(1.0))],
        count => {
            (0..count).map(|index| radio.receiver_antenna(index).frame.x_axis.as_vec3().extend(0.0)).collect()
        }
    };
    Some(Reception { receiver: Box::new(Receiver { antenna, dual: dual.into(), _pad: [0; 3] }), aims })
}
