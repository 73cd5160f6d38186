//! Maps from paths. Few sequences matter in any one place, so they are found once and evaluated for every cell.
//!
//! 1. `learn`: the map is cut into the tiles of a `grid`. A `probe` at a point of a tile tries what its neighbours
//!    have found, and joins the edges that it sees to the transmitter's `ways`. What has a path goes on the tile's `list`.
//!    A `spray` of rays from the edges that have served finds the sequences that lie between probes.
//! 2. `spots`: each point of a cell solves its tile's sequences for itself, and draws the weak ones by roulette.
//! 3. `sum`: their waves are averaged over the point's share of the cell.

mod grid;
mod learn;
mod list;
mod probe;
mod source;
mod spots;
mod spray;
mod sum;
mod ways;

pub(crate) use grid::{Grid, Site, Spot};
pub(crate) use learn::{Census, Learned, Learner, scattered};
pub(crate) use spots::Evaluator;
pub(crate) use ways::Outlines;
