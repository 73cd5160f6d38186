//! Where a sensor's cells are.

use glam::{DVec2, DVec3};

use super::Sensor;

impl Sensor {
    /// The point at these shares of the way along `right` and `up`.
    fn at(&self, shares: DVec2) -> DVec3 {
        let offset = (shares - 0.5) * DVec2::from(self.size);
        self.center + offset.x * self.right + offset.y * self.up
    }

    /// How many each transmitter has.
    pub fn cells(&self) -> usize {
        self.resolution[0] as usize * self.resolution[1] as usize
    }

    pub fn corners(&self) -> [DVec3; 4] {
        [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|shares| self.at(shares))
    }

    /// Cells are counted along each row.
    pub fn cell_center(&self, cell: usize) -> DVec3 {
        let [columns, rows] = self.resolution.map(|count| count as usize);
        let place = DVec2::new((cell % columns) as f64, (cell / columns % rows) as f64);
        self.at((place + 0.5) / DVec2::new(columns as f64, rows as f64))
    }
}
