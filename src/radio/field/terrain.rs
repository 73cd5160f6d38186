//! What terrain does to a path that was found without it.
//!
//! Each leg, from an antenna or an edge to the next, has a profile. Where the ground hides the leg or comes near it,
//! the wave is marched over that. Elsewhere the leg is free, and the ground adds echoes as a mirror does.

use glam::{DVec2, DVec3, Vec3};
use smallvec::{SmallVec, smallvec};

use super::Media;
use super::vertex::Vertex;
use crate::geometry::Geometry;
use crate::geometry::land::Land;
use crate::geometry::ray::Ray;
use crate::geometry::records::{DIFFRACTED, REFLECTED, TRANSMITTED};
use crate::math::NONE;
use crate::math::complex::Complex;
use crate::physics::marching::{GRAZING, March};
use crate::physics::profile::{Post, simplified, taut_string};
use crate::physics::slab::Factors;

/// A leg is marched if the way by the ground is longer by fewer wavelengths than this: for a path with no edge, and
/// for the many others. Beyond that a mirror is right, if the ground is flat where it reflects.
const NEAR_DIRECT: f64 = 12.0;
const NEAR: f64 = 2.0;
/// In radians. The parabolic equation does not hold for a way that meets the ground more steeply.
const STEEPEST: f64 = 0.25;
const FEWEST_POSTS: usize = 16;
const MOST_POSTS: usize = 4096;
/// In metres on the level. A shorter leg has no profile.
const SHORTEST: f64 = 1.0;
/// In radians round the Earth. A longer leg goes to a satellite, and the Earth does not bend under it.
const LONGEST_ARC: f64 = 0.1;
/// The strongest so many echoes of a leg are kept.
const ECHOES: usize = 2;

/// One of the waves that terrain makes of a path.
#[derive(Clone)]
pub(crate) struct Way {
    /// For a horizontal field (TE), and for the one across that.
    pub factors: Factors,
    /// How much longer it is than the path, in metres.
    pub extra: f64,
    /// How much more steeply upwards it sets out and arrives, in radians.
    pub tilts: [f32; 2],
    pub contacts: SmallVec<[Contact; 2]>,
}

/// Where a wave touches the ground.
#[derive(Clone, Copy)]
pub(crate) struct Contact {
    /// The path's vertex that comes next.
    pub before: usize,
    pub point: Vec3,
    /// `REFLECTED` or `DIFFRACTED`.
    pub kind: u32,
}

impl Way {
    pub fn free() -> Self {
        let factors = Factors { te: Complex::ONE, tm: Complex::ONE };
        Self { factors, extra: 0.0, tilts: [0.0; 2], contacts: SmallVec::new() }
    }

    fn then(&self, next: &Self) -> Self {
        Self {
            factors: Factors { te: self.factors.te * next.factors.te, tm: self.factors.tm * next.factors.tm },
            extra: self.extra + next.extra,
            tilts: [self.tilts[0], next.tilts[1]],
            contacts: self.contacts.iter().chain(&next.contacts).copied().collect(),
        }
    }
}

pub(crate) struct Terrain<'a> {
    pub land: &'a Land,
    pub media: Media<'a>,
    pub geometry: &'a Geometry,
    /// Whether the wave has a horizontal part, and one across that.
    pub polarisations: [bool; 2],
}

/// From an antenna or an edge to the next, by way of mirrors.
struct Leg {
    /// Each with its distance on the level, and its vertex's place in the path.
    corners: SmallVec<[(f64, DVec3, usize); 4]>,
    length: f64,
    crosses_walls: bool,
}

impl Leg {
    /// The place of the corner that comes next.
    fn piece(&self, distance: f64) -> usize {
        self.corners.partition_point(|corner| corner.0 < distance).clamp(1, self.corners.len() - 1)
    }

    fn at(&self, distance: f64) -> DVec3 {
        let piece = self.piece(distance);
        let (from, to) = (self.corners[piece - 1], self.corners[piece]);
        from.1.lerp(to.1, (distance - from.0) / (to.0 - from.0).max(1e-9))
    }

    /// Of the straight line between its ends.
    fn slope(&self) -> f64 {
        (self.corners[self.corners.len() - 1].1.z - self.corners[0].1.z) / self.length
    }

    /// A point of the profile, in true heights over the leg's start.
    fn upright(&self, point: DVec2) -> DVec2 {
        point + DVec2::new(0.0, self.slope() * point.x)
    }

    /// The way from end to end over these points of the profile.
    fn by(&self, points: &[DVec2], kind: u32, factors: Factors) -> Way {
        let end = self.upright(DVec2::new(self.length, 0.0));
        let course = points.iter().map(|&point| self.upright(point));
        let course = Vec::from_iter([DVec2::ZERO].into_iter().chain(course).chain([end]));
        let turn = |two: &[DVec2]| end.angle_to(two[1] - two[0]) as f32;
        let highest = points.iter().max_by(|a, b| a.y.total_cmp(&b.y));
        let contact = |point: &DVec2| Contact {
            before: self.corners[self.piece(point.x)].2,
            point: (self.at(point.x) + point.y * DVec3::Z).as_vec3(),
            kind,
        };
        Way {
            factors,
            extra: course.windows(2).map(|two| two[0].distance(two[1])).sum::<f64>() - end.length(),
            tilts: [turn(&course[..2]), turn(&course[course.len() - 2..])],
            contacts: highest.map(contact).into_iter().collect(),
        }
    }
}

impl Terrain<'_> {
    /// The first is the path's own wave. There is none if the path meets something under the ground.
    pub fn ways(&self, [from, to]: [DVec3; 2], vertices: &[Vertex]) -> SmallVec<[Way; 4]> {
        let points = vertices.iter().map(|vertex| vertex.point).chain([from.as_vec3()]);
        if points.into_iter().any(|point| self.land.clearance(point) < 0.0) {
            return SmallVec::new();
        }
        let (mut ways, mut start, mut first) = (SmallVec::<[Way; 4]>::new(), from, 0);
        for own in vertices.split_inclusive(Vertex::is_edge) {
            let mut leg = Leg { corners: smallvec![(0.0, start, first)], length: 0.0, crosses_walls: false };
            for (place, vertex) in (first..).zip(own) {
                leg.crosses_walls |= vertex.kind() == TRANSMITTED;
                if vertex.kind() != TRANSMITTED {
                    let point = if place + 1 == vertices.len() { to } else { vertex.point.as_dvec3() };
                    leg.length += (point - start).truncate().length();
                    leg.corners.push((leg.length, point, place));
                    start = point;
                }
            }
            // Between two edges a leg is high up, and the ground under it is mostly built over.
            let ends = usize::from(first == 0) + usize::from(first + own.len() == vertices.len());
            let next = self.ways_of(&leg, if ends == 2 { NEAR_DIRECT } else { NEAR }, ends > 0);
            ways = match first {
                0 => next,
                _ => ways.iter().flat_map(|way| next.iter().map(|next| way.then(next))).collect(),
            };
            if ways.is_empty() {
                break;
            }
            (start, first) = (own[own.len() - 1].exit.as_dvec3(), first + own.len());
        }
        ways
    }

    fn ways_of(&self, leg: &Leg, near: f64, has_echoes: bool) -> SmallVec<[Way; 4]> {
        let mut ways = smallvec![Way::free()];
        if leg.length < SHORTEST {
            return ways;
        }
        let (posts, wavelength) = (self.profile(leg), f64::from(self.media.carrier.wavelength));
        let kept = simplified(&posts, wavelength);
        if kept.len() > 2 && is_near(&posts, near * wavelength) {
            return self.marched(leg, &posts).into_iter().collect();
        }
        if has_echoes {
            ways.extend(kept.windows(2).filter_map(|two| self.echo(leg, [posts[two[0]], posts[two[1]]])));
            ways[1..].sort_by(|a, b| b.factors.power().total_cmp(&a.factors.power()));
            ways.truncate(1 + ECHOES);
        }
        ways
    }

    /// The posts crowd towards the ends, where the Fresnel zones are narrow.
    fn profile(&self, leg: &Leg) -> Vec<Post> {
        let (middle, reach) = self.land.circle();
        let beyond = |corner: usize| {
            (leg.corners[corner].1.truncate() - middle.as_dvec2()).length() - f64::from(reach)
        };
        let from = beyond(0).clamp(0.0, leg.length);
        let to = (leg.length - beyond(leg.corners.len() - 1)).clamp(from, leg.length);
        let count = ((1.6 * (to - from) / self.land.step) as usize).clamp(FEWEST_POSTS, MOST_POSTS);
        let curvature = self.land.curvature * f64::from(self.land.curvature * leg.length < LONGEST_ARC);
        let post = |distance: f64| {
            let (point, bulge) = (leg.at(distance), 0.5 * curvature * distance * (leg.length - distance));
            match self.land.at(point.truncate().as_vec2()) {
                Some((z, material)) => Post { distance, height: f64::from(z) + bulge - point.z, material },
                None => Post { distance, height: f64::NEG_INFINITY, material: NONE },
            }
        };
        let share = |at: usize| 0.5 - 0.5 * (std::f64::consts::PI * at as f64 / count as f64).cos();
        let within = (1..count).map(|at| from + share(at) * (to - from));
        let within = within.filter(|_| to - from >= SHORTEST);
        [0.0].into_iter().chain(within).chain([leg.length]).map(post).collect()
    }

    /// None if something stands on the way over the crests.
    fn marched(&self, leg: &Leg, posts: &[Post]) -> Option<Way> {
        let mut points = Vec::from_iter(posts.iter().map(Post::point));
        (points[0].y, points[posts.len() - 1].y) = (0.0, 0.0);
        let string = taut_string(&points);
        let crests = Vec::from_iter(string[1..string.len() - 1].iter().map(|&place| points[place]));
        if !leg.crosses_walls && !self.is_open(leg, &crests) {
            return None;
        }
        // Always the same way round, so that swapping a link's ends changes nothing.
        let mut posts = posts.to_vec();
        if leg.at(0.0).to_array() > leg.at(leg.length).to_array() {
            posts.reverse();
            posts.iter_mut().for_each(|post| post.distance = leg.length - post.distance);
        }
        let march = March::new(&posts, self.media.carrier.wavelength.into());
        let [te, tm] = [0, 1].map(|part| {
            let reflection = |material: u32| {
                let Factors { te, tm } = self.media.materials[material as usize].response(GRAZING).reflection;
                [te, tm][part]
            };
            if self.polarisations[part] { march.field(reflection) } else { Complex::ZERO }
        });
        Some(leg.by(&crests, DIFFRACTED, Factors { te, tm }))
    }

    /// The reflection in the straight ground between two posts.
    fn echo(&self, leg: &Leg, posts: [Post; 2]) -> Option<Way> {
        let [from, to] = posts.map(|post| leg.upright(post.point()));
        let (along, width) = (to - from).try_normalize().zip(Some(from.distance(to)))?;
        let ends = [DVec2::ZERO, leg.upright(DVec2::new(leg.length, 0.0))];
        let [start, end] = ends.map(|end| DVec2::new((end - from).dot(along), along.perp_dot(end - from)));
        let place = (start.x * end.y + end.x * start.y) / (start.y + end.y);
        if start.y <= 0.0 || end.y <= 0.0 || !(0.0..width).contains(&place) {
            return None;
        }
        let point = posts[0].point().lerp(posts[1].point(), place / width);
        let [back, onward] = [start, end].map(|end| end.distance(DVec2::new(place, 0.0)));
        let sine = start.y / back;
        // A piece that is shorter than its Fresnel zone reflects in proportion.
        let zone = (f64::from(self.media.carrier.wavelength) * back * onward / (back + onward)).sqrt() / sine;
        let share = if width >= leg.length { 1.0 } else { (width / zone).min(1.0) as f32 };
        let Factors { te, tm } =
            self.media.materials[posts[0].material as usize].response(sine as f32).reflection;
        self.is_open(leg, &[point])
            .then(|| leg.by(&[point], REFLECTED, Factors { te: share * te, tm: share * tm }))
    }

    /// Whether the way by these points of the profile is free, from the corner before the first to that after the last.
    fn is_open(&self, leg: &Leg, points: &[DVec2]) -> bool {
        let (Some(first), Some(last)) = (points.first(), points.last()) else { return true };
        // The points stand on the bulge, which the scene's own heights do not have.
        let placed = |point: &DVec2| {
            let level = leg.at(point.x).as_vec3();
            level.with_z(
                self.land.at(level.truncate()).map_or(level.z, |(z, _)| z) + self.media.carrier.wavelength,
            )
        };
        let is_free = |corner: usize, point: Vec3| {
            let corner = leg.corners[corner].1.as_vec3();
            let (direction, length) = (corner - point).normalize_and_length();
            !Ray::new(point, direction)
                .blocked(self.geometry, length - (1e-3 * length + self.media.carrier.wavelength))
        };
        is_free(leg.piece(first.x) - 1, placed(first)) && is_free(leg.piece(last.x), placed(last))
    }
}

/// Whether the ground rises into the line, or offers a shallow way that is longer by under `excess`.
fn is_near(posts: &[Post], excess: f64) -> bool {
    let (length, inner) = (posts[posts.len() - 1].distance, &posts[1..posts.len() - 1]);
    let turn = |post: &Post| -post.height * length / (post.distance * (length - post.distance));
    let longer = |post: &Post| -0.5 * post.height * turn(post);
    let is_least = |three: &[Post]| longer(&three[1]) <= longer(&three[0]).min(longer(&three[2])).min(excess);
    inner.iter().any(|post| post.height >= 0.0)
        || inner.windows(3).any(|three| is_least(three) && turn(&three[1]) < 2.0 * STEEPEST)
}
