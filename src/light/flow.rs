//! Which stage comes next, where several stages have to decide the same.

use glam::{Vec2, Vec4};

use super::lamp::INFINITE;
use super::records::*;
use super::surface::clearance;
use crate::math::NONE;
use crate::math::random::GOLDEN;
use crate::physics::bsdf::{FROM_CAMERA, FROM_LAMP};
use crate::physics::stokes::Wave;

impl Path {
    #[inline]
    pub fn track(&self) -> &Track {
        &self.tracks[self.linked as usize]
    }

    #[inline]
    pub fn track_mut(&mut self) -> &mut Track {
        &mut self.tracks[self.linked as usize]
    }

    /// Ends a subpath.
    pub fn retire(&mut self, setup: &Setup) -> Stage {
        if self.side == FROM_CAMERA && (setup.integrator != INTEGRATOR_CAMERA || setup.small_lamps == 1) {
            return Stage::Emit;
        }
        if self.gathered == Vec4::ZERO {
            return Stage::Source;
        }
        (self.link.value, self.link.pixel, self.link.resume) =
            (self.gathered, self.pixel, Stage::Source as u32);
        Stage::Deposit
    }

    /// Goes back from the link to the subpath.
    pub fn resume(&mut self) -> Stage {
        self.linked = 0;
        Stage::ALL[self.link.resume as usize]
    }

    /// Counts the link, whose light has got through.
    #[inline]
    pub fn accept(&mut self) -> Stage {
        if self.link.pixel != self.pixel {
            return Stage::Deposit;
        }
        self.gathered += self.link.value;
        self.resume()
    }

    /// Has the open region evaluated where the path is, `distance` along its leg.
    pub fn weigh(&mut self, task: u32, distance: f32) -> Stage {
        let region = &mut self.tracks[self.linked as usize].region;
        (region.distance, region.task) = (region.travelled + distance / self.index, task);
        Stage::Interfere
    }

    /// The depths of the leg that are still to be searched for edges.
    #[inline]
    pub fn range(&self, setup: &Setup) -> Vec2 {
        let leg = &self.track().leg;
        // Turning counts as an interaction, and light needs one more to reach a camera.
        let last = setup.camera & (self.side | self.linked) & u32::from(leg.kind != LEG_PUPIL);
        if leg.kind == LEG_RAY || self.depth + 1 + last > setup.max_depth {
            return Vec2::ZERO;
        }
        leg.range(setup, if self.linked == 1 { leg.end } else { self.distance })
    }

    #[inline]
    pub fn search(&mut self, setup: &Setup) -> Stage {
        let range = self.range(setup);
        if range.x < range.y { Stage::Seek } else { self.reach_end(setup) }
    }

    /// Whether the sample's regions count for the statistics.
    pub fn is_measured(&self) -> bool {
        self.key.x.wrapping_mul(GOLDEN) <= u32::MAX / CENSUS_STRIDE
    }

    /// Goes on from a region that diffracts.
    pub fn enter_region(&mut self, setup: &Setup) -> Stage {
        let region = &mut self.tracks[self.linked as usize].region;
        if region.method == METHOD_UTD {
            region.state = if self.linked == 1 { self.link.state } else { self.wave.state() };
        }
        let connects = match region.owner {
            OWNER_LAMP => setup.camera == 1,
            OWNER_CAMERA => self.depth > 0 || region.is_resolved(setup, setup.near + region.far),
            _ => false,
        };
        if self.linked == 1 || !connects {
            return Stage::Diffract;
        }
        (self.partner, self.detour) = (0, 1);
        if self.side == FROM_LAMP { Stage::Detour } else { Stage::Illuminate }
    }

    /// Goes on from the leg's end, up to which nothing more diffracts.
    #[inline]
    pub fn reach_end(&mut self, setup: &Setup) -> Stage {
        let Track { leg, region } = &mut self.tracks[self.linked as usize];
        let (end, open) = (leg.end, region.open == 1);
        if leg.sensed == 1 {
            (leg.start, leg.end, leg.sensed) = (leg.start.max(end), self.distance, 0);
            self.link.resume = if leg.kind == LEG_RAY { Stage::Arrive } else { Stage::Seek } as u32;
            self.link.pixel = setup.pixel_at(self.origin + end * self.wave.direction - setup.position);
            if self.link.pixel == NONE {
                return self.resume();
            }
            self.link.measure(setup, &self.wave, &setup.importance(-self.wave.direction), 1.0);
        } else if self.linked == 0 {
            if !open || (self.hit == NONE && self.side == FROM_LAMP) {
                return Stage::Arrive;
            }
            return self.weigh(WEIGH_VERTEX, if self.hit == NONE { end.max(1e-6 * INFINITE) } else { end });
        }
        if open { self.weigh(WEIGH_LINK, end) } else { self.accept() }
    }

    /// Sets the leg on the segment that has just been traced. It ends first at the plane, if it crosses that.
    #[inline]
    pub fn follow(&mut self, setup: &Setup) -> Stage {
        let leg = &mut self.tracks[0].leg;
        if setup.camera == 1 && leg.kind == LEG_RAY {
            return Stage::Arrive;
        }
        (leg.origin, leg.direction, leg.end, leg.sensed) =
            (self.origin, self.wave.direction, self.distance, 0);
        if setup.camera == 0 {
            let crossing = setup.crossing(self.origin, self.wave.direction);
            // A plane that lies on a surface counts the light that arrives there.
            let margin = 0.5 * clearance(setup, self.origin + self.distance * self.wave.direction);
            if crossing > 0.0 && crossing <= self.distance + margin {
                (leg.end, leg.sensed) = (crossing, 1);
            }
        }
        self.search(setup)
    }

    /// Starts a subpath.
    pub fn begin(&mut self, wave: Wave, mis: Vec2) -> Stage {
        (self.wave, self.mis, self.mirrored, self.index, self.since_turn) = (wave, mis, 1, 1.0, -1.0);
        (self.tracks[0].region.open, self.searches, self.detour, self.aimed) = (0, 0, 0, 0);
        self.strength = Vec4::ONE;
        Stage::Trace
    }
}
