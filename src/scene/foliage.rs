//! The loss in woods and trees, by ITU-R P.833's model of a terminal in woodland.
//!
//! That is an excess loss for a whole path, from the depth of foliage along it. A path to a listed receiver
//! takes it along its own legs. A sampled cell takes it along the straight line from the transmitter.

use glam::DVec3;
use rayon::prelude::*;

use super::{Measurement, Scene};
use crate::model::land::Stand;
use crate::model::land::outline::sides;

/// In hertz: the band of the measurements that the two laws in `loss` follow.
const MEASURED_BAND: std::ops::RangeInclusive<f64> = 105e6..=2.2e9;

/// The stands, and a tree of boxes over them.
#[derive(Debug)]
pub(crate) struct Foliage {
    pub stands: Vec<Stand>,
    /// Each is followed by those within it.
    boxes: Vec<Node>,
}

#[derive(Debug)]
struct Node {
    low: DVec3,
    high: DVec3,
    /// How many it holds. With one, it is a leaf.
    count: usize,
    first: usize,
}

impl Stand {
    /// The shares of the way from `from` to `to` at which that line enters and leaves.
    fn crossing(&self, from: DVec3, to: DVec3) -> Option<[f64; 2]> {
        let [a, b, c] = self.top;
        let up = (b - a).cross(c - a);
        let walls = sides(&self.top).map(|[p, q]| (p, (q - p).truncate().perp().extend(0.0)));
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for (point, inward) in walls.chain([(a, -up), (a - self.depth * DVec3::Z, up)]) {
            let (start, end) = (inward.dot(from - point), inward.dot(to - point));
            match (start < 0.0, end < 0.0) {
                (true, true) => return None,
                (true, false) => enters = enters.max(start / (start - end)),
                (false, true) => leaves = leaves.min(start / (start - end)),
                (false, false) => {}
            }
        }
        (enters < leaves).then_some([enters, leaves])
    }
}

/// In dB, after `depth` metres: A = Aₘ (1 − exp(−dγ / Aₘ)).
///
/// Aₘ is the Recommendation's law for mixed forest, and γ a power law through the same measurements.
fn loss(depth: f64, frequency: f64) -> f64 {
    let specific = 0.2 * (frequency / 1e9).powf(0.7);
    let most = 1.37 * (frequency / 1e6).powf(0.42);
    -most * (-depth * specific / most).exp_m1()
}

impl Foliage {
    /// None if there are no stands.
    pub fn new(stands: Vec<Stand>) -> Option<Self> {
        let mut order = Vec::from_iter(0..stands.len());
        let mut foliage = (!stands.is_empty()).then_some(Self { stands, boxes: Vec::new() })?;
        foliage.enclose(&mut order);
        Some(foliage)
    }

    fn enclose(&mut self, order: &mut [usize]) {
        let stands = &self.stands;
        let corners = order
            .iter()
            .flat_map(|&index| stands[index].top.map(|top| (top - stands[index].depth * DVec3::Z, top)));
        let (low, high) =
            corners.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.boxes.push(Node { low, high, count: order.len(), first: order[0] });
        if order.len() > 1 {
            let (axis, half) = ((high - low).truncate().max_position(), order.len() / 2);
            let middle = |index: usize| stands[index].top.iter().map(|corner| corner[axis]).sum::<f64>();
            order.select_nth_unstable_by(half, |&a, &b| middle(a).total_cmp(&middle(b)));
            let (first, second) = order.split_at_mut(half);
            self.enclose(first);
            self.enclose(second);
        }
    }

    /// The metres of a straight segment that lie in foliage. Where stands overlap, they count once.
    pub fn depth(&self, from: DVec3, to: DVec3) -> f64 {
        let along = to - from;
        // The least step keeps zero times infinity out of the test of a box.
        let inverse = DVec3::select(along.cmpeq(DVec3::ZERO), DVec3::splat(1e-200), along).recip();
        let (mut spans, mut index) = (Vec::new(), 0);
        while let Some(node) = self.boxes.get(index) {
            let [a, b] = [node.low - 1e-6, node.high + 1e-6].map(|corner| (corner - from) * inverse);
            let is_met = a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0);
            if is_met && node.count == 1 {
                spans.extend(self.stands[node.first].crossing(from, to));
            }
            index += if is_met { 1 } else { 2 * node.count - 1 };
        }
        spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let add = |(sum, reached): (f64, f64), [enters, leaves]: [f64; 2]| {
            (sum + (leaves - enters.max(reached)).max(0.0), reached.max(leaves))
        };
        spans.into_iter().fold((0.0, 0.0), add).0 * along.length()
    }

    /// In dB, along the straight segments between `points`. It levels off with depth, so it is not their sum.
    pub fn loss(&self, frequency: f64, points: impl IntoIterator<Item = DVec3>) -> f64 {
        let mut last = None;
        let legs = points.into_iter().filter_map(|point| Some(self.depth(last.replace(point)?, point)));
        loss(legs.sum(), frequency)
    }
}

impl Scene {
    /// The share of power that foliage leaves of each of a sampled result's values. Empty if it takes none.
    pub(crate) fn foliage_gains(&self) -> Vec<f32> {
        let mut gains = Vec::new();
        let Some((radio, foliage)) = self.as_radio().zip(self.foliage()).filter(|_| !self.is_from_paths())
        else {
            return gains;
        };
        for transmitter in &radio.transmitters {
            let loss = |cell| foliage.loss(radio.frequency, [transmitter.position, self.cell_center(cell)]);
            gains.par_extend(
                (0..self.cells()).into_par_iter().map(|cell| 10_f32.powf(-0.1 * loss(cell) as f32)),
            );
        }
        gains
    }

    /// Where the run goes beyond the model.
    pub(crate) fn foliage_doubt(&self) -> Option<String> {
        let radio = self.as_radio().filter(|_| self.foliage().is_some())?;
        let doubts = [
            (!self.is_from_paths()).then_some(
                "foliage weakens each cell by what lies on the straight line from the transmitter, even if waves come round it",
            ),
            (!MEASURED_BAND.contains(&radio.frequency)).then_some("the loss in foliage is extrapolated from 105 MHz to 2.2 GHz"),
        ];
        let doubts = Vec::from_iter(doubts.into_iter().flatten()).join(", and ");
        (!doubts.is_empty()).then(|| format!("{}: {doubts}; `Overrides::foliage` can turn it off", self.name))
    }
}

impl Measurement {
    /// `gains` are those of `Scene::foliage_gains`.
    pub(crate) fn under_foliage(mut self, gains: &[f32]) -> Self {
        self.values.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain);
        self
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;

    /// 100 m square about `x`, and 15 m high.
    fn wood(x: f64) -> [Stand; 2] {
        let [a, b, c, d] =
            [(-50.0, -50.0), (50.0, -50.0), (50.0, 50.0), (-50.0, 50.0)].map(|(u, v)| dvec3(x + u, v, 15.0));
        [[a, b, c], [a, c, d]].map(|top| Stand { top, depth: 15.0 })
    }

    #[test]
    fn depth_is_what_the_line_spends_under_the_canopy() {
        let foliage = Foliage::new([wood(0.0), wood(1000.0), wood(60.0)].concat()).unwrap();
        for (from, to, depth) in [
            (dvec3(300.0, 1.0, 2.0), dvec3(-300.0, -1.0, 2.0), 160.0),
            (dvec3(0.0, 0.0, 2.0), dvec3(0.0, 90.0, 2.0), 50.0),
            (dvec3(0.0, -40.0, 30.0), dvec3(0.0, 0.0, 0.0), 25.0),
            (dvec3(-300.0, 0.0, 20.0), dvec3(300.0, 0.0, 16.0), 0.0),
            (dvec3(0.0, 50.0, 2.0), dvec3(2000.0, 50.0, 2.0), 210.0),
        ] {
            assert!((foliage.depth(from, to) - depth).abs() < 0.01, "{from} to {to}");
        }
        let bent = [dvec3(0.0, 90.0, 2.0), dvec3(0.0, 0.0, 2.0), dvec3(-30.0, 0.0, 2.0)];
        assert!((foliage.loss(1e9, bent) - loss(80.0, 1e9)).abs() < 1e-9);
    }

    #[test]
    fn the_laws_follow_the_recommendations_measurements() {
        for (megahertz, specific, most) in [
            (105.9, 0.04, 9.4),
            (466.475, 0.12, 18.0),
            (949.0, 0.17, 26.5),
            (1852.2, 0.30, 29.0),
            (2117.5, 0.34, 34.1),
        ] {
            assert!((loss(1.0, megahertz * 1e6) / specific - 1.0).abs() < 0.14, "{megahertz}");
            assert!((loss(1e5, megahertz * 1e6) / most - 1.0).abs() < 0.12, "{megahertz}");
        }
        assert_eq!(loss(0.0, 1e9), 0.0);
    }
}
