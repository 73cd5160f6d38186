//! A transmitter's antenna as the kernels read it.

use std::f64::consts::{PI, TAU};

use glam::{DVec3, Vec4};

use crate::model::MeasuredPattern;
use crate::physics::antenna;
use crate::physics::antenna::{
    CUT_SAMPLES, PATTERN_HALF_WAVE_DIPOLE, PATTERN_MEASURED, PATTERN_SHORT_DIPOLE, PATTERN_TR38901,
    PATTERN_UNIFORM,
};
use crate::scene::{Antenna, Transmitter};

/// 4 / Cin(2π).
const HALF_WAVE_DIPOLE_GAIN: f64 = 1.640_922;

/// In dBi, from 3GPP TR 38.901, Table 7.3-1.
const TR38901_GAIN: f64 = 8.0;

/// In degrees. A beam that points further from the horizon is a ceiling antenna's, not a tilted panel's.
const MAX_TILT: f64 = 30.0;

pub(crate) fn record(transmitter: &Transmitter, origin: DVec3) -> antenna::Antenna {
    let (azimuth, elevation) = match transmitter.antenna {
        Antenna::Sector { azimuth_width, elevation_width } => (azimuth_width, elevation_width),
        _ => (TAU, PI),
    };
    let (pattern, gain) = match &transmitter.antenna {
        Antenna::Isotropic | Antenna::Sector { .. } => {
            (PATTERN_UNIFORM, 4.0 * PI / (azimuth * 2.0 * (elevation / 2.0).sin()))
        }
        Antenna::ShortDipole => (PATTERN_SHORT_DIPOLE, 1.5),
        Antenna::HalfWaveDipole => (PATTERN_HALF_WAVE_DIPOLE, HALF_WAVE_DIPOLE_GAIN),
        Antenna::Tr38901 => (PATTERN_TR38901, 10_f64.powf(TR38901_GAIN / 10.0)),
        Antenna::Measured(measured) => (PATTERN_MEASURED, 10_f64.powf(measured.gain / 10.0)),
    };
    let mut record = antenna::Antenna {
        position: (transmitter.position - origin).as_vec3(),
        gain: gain as f32,
        forward: transmitter.frame.x_axis.as_vec3(),
        half_azimuth: (azimuth / 2.0) as f32,
        left: transmitter.frame.y_axis.as_vec3(),
        half_elevation: (elevation / 2.0) as f32,
        up: transmitter.frame.z_axis.as_vec3(),
        pattern,
        jones: bytemuck::cast(transmitter.polarization.jones().map(|part| part.as_vec2())),
        rows: 1,
        columns: 1,
        ..Default::default()
    };
    if let Antenna::Measured(measured) = &transmitter.antenna {
        tabulate(measured, &mut record);
    }
    if let Some(array) = &transmitter.array {
        (record.rows, record.columns) = (array.rows, array.columns);
        record.phase_steps = (TAU * array.spacing).as_vec2();
        let places = bytemuck::cast_slice_mut(&mut record.weights);
        places.iter_mut().zip(&array.weights).for_each(|(place, weight)| *place = weight.as_vec2());
    }
    record
}

fn tabulate(measured: &MeasuredPattern, record: &mut antenna::Antenna) {
    let (horizontal, vertical) = (&measured.horizontal, &measured.vertical);
    // A vertical cut that is stronger than the boresight can be was taken through the main lobe.
    // The decibel allows for a squint, and for two measurements that differ.
    let through_lobe = horizontal.loss(0.0) > vertical.peak().1 + 1.0;
    let bearing = if through_lobe { horizontal.peak().0 } else { 0.0 };
    record.cut_bearing = (bearing / 360.0) as f32;
    // One that is weaker there has an electrical tilt, and the horizontal cut follows its beam.
    let beam = (vertical.peak().0 + 180.0) % 360.0 - 180.0;
    let is_tilted = vertical.loss(0.0) > horizontal.loss(bearing) + 1.0 && beam.abs() <= MAX_TILT;
    let tilt = if is_tilted { beam } else { 0.0 };
    let front_to_back = vertical.loss(180.0 - tilt) - vertical.loss(tilt);
    let added = |angle: f64| {
        let blend = horizontal.loss(bearing) + front_to_back * angle.min(360.0 - angle) / 180.0;
        (horizontal.loss(bearing + angle) - blend) / tilt.to_radians().cos()
    };
    let losses: &mut [f32] = bytemuck::cast_slice_mut::<Vec4, _>(&mut record.cuts);
    let (sideways, down) = losses.split_at_mut(CUT_SAMPLES as usize);
    for (index, (sideways, down)) in (0..).zip(sideways.iter_mut().zip(down)) {
        let angle = 360.0 * f64::from(index) / f64::from(CUT_SAMPLES);
        (*sideways, *down) = (added(angle) as f32, vertical.loss(angle) as f32);
    }
}
