//! An antenna's measured pattern: a peak gain, and losses round two circles.

/// An antenna's pattern as its maker measured it.
#[derive(Clone, Debug, PartialEq)]
pub struct MeasuredPattern {
    /// For messages. It has no folder, which would differ between the machines that share a run.
    pub(crate) name: String,
    /// At the peak, in dBi.
    pub(crate) gain: f64,
    /// In hertz, if the file gives one number.
    pub(crate) frequency: Option<f64>,
    /// Its angles go clockwise from the boresight, seen from above.
    pub(crate) horizontal: Cut,
    /// Its angles go down from the horizon in front: 90° is the nadir.
    pub(crate) vertical: Cut,
}

/// Rising angles in [0°, 360°), each with its loss in dB.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cut(pub Vec<(f64, f64)>);

impl Cut {
    /// Linear between the file's angles, and round the circle.
    pub fn loss(&self, degrees: f64) -> f64 {
        let (points, angle) = (&self.0, degrees.rem_euclid(360.0));
        let next = points.partition_point(|point| point.0 <= angle);
        let (before, after) = (points[(next + points.len() - 1) % points.len()], points[next % points.len()]);
        let share = (angle - before.0).rem_euclid(360.0) / (after.0 - before.0).rem_euclid(360.0);
        before.1 + share * (after.1 - before.1)
    }

    /// The angle with the least loss, and that loss.
    pub fn peak(&self) -> (f64, f64) {
        self.0
            .iter()
            .copied()
            .fold((0.0, f64::INFINITY), |best, point| if point.1 < best.1 { point } else { best })
    }
}
