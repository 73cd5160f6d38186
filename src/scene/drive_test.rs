//! A result against what a drive test measured.

use std::collections::HashMap;

use glam::DVec3;

use crate::Measurement;

/// The median level in one square of a drive test.
///
/// It gives its transmitter by name and its receiver by place, so that it outlasts edits to their lists.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reading {
    /// None stands for whichever is the strongest there.
    pub transmitter: Option<String>,
    pub position: DVec3,
    /// In dBm.
    pub level: f64,
}

/// One reading beside its prediction.
pub(crate) struct Trial {
    pub receiver: usize,
    /// None if the reading is of the strongest, and nothing arrived.
    pub transmitter: Option<usize>,
    /// In dBm.
    pub measured: f64,
    /// None if nothing arrived.
    pub prediction: Option<Prediction>,
}

/// In dB.
#[derive(Clone, Copy)]
pub(crate) struct Prediction {
    /// The predicted level less the measured one.
    pub error: f64,
    /// The same, less its transmitter's bias.
    pub residual: f64,
}

/// How a result differs from a drive test. Errors are predicted less measured levels, in dB.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The transmitter's name, or None for all of them together.
    pub transmitter: Option<String>,
    /// The readings that have a prediction.
    pub count: usize,
    /// The readings that nothing reached. The figures leave them out.
    pub unreached: usize,
    /// The median error. NaN if `count` is zero.
    pub bias: f64,
    /// The standard deviation of the errors, once each transmitter's bias is removed. NaN if `count` is zero.
    pub spread: f64,
}

/// NaN if there are none.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    let count = values.len();
    if count == 0 { f64::NAN } else { values[(count - 1) / 2].midpoint(values[count / 2]) }
}

impl Measurement {
    pub(crate) fn trials(&self) -> Vec<Trial> {
        let Some(radio) = self.scene.as_radio().filter(|radio| !radio.geography.readings.is_empty()) else {
            return Vec::new();
        };
        let key = |position: DVec3| position.to_array().map(f64::to_bits);
        let receivers = self.scene.listed_receivers().iter().map(|receiver| key(receiver.position));
        let places: HashMap<_, _> = receivers.zip(0..).collect();
        let names: HashMap<_, _> = self.scene.transmitter_names().into_iter().zip(0..).collect();
        let mut errors = vec![Vec::new(); radio.transmitters.len()];
        let trial = |reading: &Reading| {
            let receiver = *places.get(&key(reading.position))?;
            let transmitter = match &reading.transmitter {
                Some(name) => Some(*names.get(name)?),
                None => self.reception(receiver).best,
            };
            let prediction = transmitter.and_then(|transmitter| {
                let watts = Some(self.strength(transmitter, receiver)).filter(|&watts| watts > 0.0)?;
                let error = 10.0 * watts.log10() + 30.0 - reading.level;
                errors[transmitter].push(error);
                Some(Prediction { error, residual: error })
            });
            Some(Trial { receiver, transmitter, measured: reading.level, prediction })
        };
        let mut trials = Vec::from_iter(radio.geography.readings.iter().filter_map(trial));
        let biases = Vec::from_iter(errors.into_iter().map(median));
        for trial in &mut trials {
            if let Some((prediction, transmitter)) = trial.prediction.as_mut().zip(trial.transmitter) {
                prediction.residual -= biases[transmitter];
            }
        }
        trials
    }

    /// How it differs from the scene's drive test: for all transmitters together, and then for each that
    /// has readings. Empty if the scene has no drive test.
    pub fn comparisons(&self) -> Vec<Comparison> {
        let (trials, transmitters) = (self.trials(), self.scene.transmitters());
        let compare = |only: Option<usize>| {
            let own =
                Vec::from_iter(trials.iter().filter(|trial| only.is_none() || trial.transmitter == only));
            let reached = Vec::from_iter(own.iter().filter_map(|trial| trial.prediction));
            let mean = |of: &dyn Fn(f64) -> f64| {
                reached.iter().map(|own| of(own.residual)).sum::<f64>() / reached.len() as f64
            };
            let offset = mean(&|residual| residual);
            (!own.is_empty()).then(|| Comparison {
                transmitter: only.map(|index| transmitters[index].label(index)),
                count: reached.len(),
                unreached: own.len() - reached.len(),
                bias: median(reached.iter().map(|own| own.error).collect()),
                spread: mean(&|residual| (residual - offset).powi(2)).sqrt(),
            })
        };
        [None].into_iter().chain((0..transmitters.len()).map(Some)).filter_map(compare).collect()
    }
}
