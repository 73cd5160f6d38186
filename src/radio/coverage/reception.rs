//! What the sensor's antenna takes of a wave that crosses it.

use glam::{Mat3, Vec3};

use super::Slot;
use crate::math::vector::sideways;
use crate::physics::field::Field;
use crate::radio::records::{SENSOR_POINTS, Sensor};
use crate::radio::world::receiver::Reception;

impl Reception {
    /// The power that it takes from `field` at the path's crossing, on the scale of an isotropic antenna's.
    pub fn power(&self, sensor: &Sensor, slot: &Slot, field: &Field) -> f32 {
        let (segment, path, antenna) = (slot.segment(), &slot.path, &self.receiver.antenna);
        let aim =
            self.aims[if sensor.kind == SENSOR_POINTS { path.cell - sensor.first_cell } else { 0 } as usize];
        let forward = (aim.truncate() - aim.w * segment.at(path.crossing)).normalize_or(Vec3::X);
        let left = sideways(forward);
        let frame = Mat3::from_cols(forward, left, forward.cross(left));
        let back = frame.transpose() * -segment.direction;
        // By reciprocity, the field is projected on the one that the antenna would send back.
        let sent = antenna.field(back);
        let (real, imaginary) = (field.along(frame * sent.re), field.along(frame * sent.im));
        let matched = (real.re - imaginary.im).powi(2) + (real.im + imaginary.re).powi(2);
        antenna.gain_towards(back) * if self.receiver.dual == 1 { field.power() } else { matched }
    }
}
