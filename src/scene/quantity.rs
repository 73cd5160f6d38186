//! What a planner reads from path gain: strength, SINR and the best server.

use crate::Measurement;

/// A figure for each cell. All are linear, and 0 where nothing arrived.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Power received over power sent, a layer per transmitter.
    #[default]
    PathGain,
    /// Power received in watts, a layer per transmitter.
    Strength,
    /// A transmitter's strength over that of all others plus receiver noise, a layer for each.
    Sinr,
    /// The number, from 1, of the transmitter that is received most strongly, in one layer.
    BestServer,
    /// The estimated standard error of path gain over path gain itself, a layer per transmitter.
    Noise,
}

/// What one cell receives from all the transmitters.
pub(crate) struct Reception {
    /// The strongest, or the first of equals. None if the cell was not reached.
    pub best: Option<usize>,
    /// In watts. The others are summed apart from it, since taking it from a total would cancel.
    strongest: f64,
    others_and_noise: f64,
}

impl Reception {
    /// For the transmitter with this index, which is received at `strength`.
    pub fn sinr(&self, transmitter: usize, strength: f64) -> f64 {
        let swap = if self.best == Some(transmitter) { 0.0 } else { self.strongest - strength };
        strength / (self.others_and_noise + swap)
    }
}

impl Measurement {
    /// A quantity by layer, then row, then column. Light has only the first, which stands for its values.
    pub fn map(&self, quantity: Quantity) -> Vec<f32> {
        if self.scene.optics().is_some() && quantity != Quantity::PathGain {
            return Vec::new();
        }
        let mut values = vec![0.0; self.values.len()];
        match quantity {
            Quantity::PathGain => values.copy_from_slice(&self.values),
            Quantity::Noise => values.copy_from_slice(&self.noise),
            Quantity::BestServer => {
                let number = |cell| self.reception(cell).best.map_or(0.0, |best| best as f32 + 1.0);
                return (0..self.cells()).map(number).collect();
            }
            Quantity::Strength | Quantity::Sinr => {
                for cell in 0..self.cells() {
                    let reception = self.reception(cell);
                    for transmitter in 0..self.scene.transmitters().len() {
                        let strength = self.strength(transmitter, cell);
                        let value = if quantity == Quantity::Sinr {
                            reception.sinr(transmitter, strength)
                        } else {
                            strength
                        };
                        values[self.index(transmitter, cell)] = value as f32;
                    }
                }
            }
        }
        values
    }

    /// How many cells each transmitter has.
    pub(crate) fn cells(&self) -> usize {
        self.scene.cells()
    }

    /// The place in `values` of a transmitter's cell.
    pub(crate) fn index(&self, transmitter: usize, cell: usize) -> usize {
        transmitter * self.cells() + cell
    }

    /// In watts.
    pub(crate) fn strength(&self, transmitter: usize, cell: usize) -> f64 {
        self.scene.transmitters()[transmitter].power * f64::from(self.values[self.index(transmitter, cell)])
    }

    pub(crate) fn reception(&self, cell: usize) -> Reception {
        let noise = self.scene.as_radio().map_or(0.0, |radio| radio.noise_power);
        let mut reception = Reception { best: None, strongest: 0.0, others_and_noise: noise };
        for transmitter in 0..self.scene.transmitters().len() {
            let strength = self.strength(transmitter, cell);
            reception.others_and_noise += strength.min(reception.strongest);
            if strength > reception.strongest {
                (reception.best, reception.strongest) = (Some(transmitter), strength);
            }
        }
        reception
    }
}
