//! Which stage comes next, where several stages have to decide the same.

use glam::{Vec2, Vec4};

use super::surface::clearance;
use crate::layout::NONE;
use crate::layout::light::*;

impl Path {
    /// Ends a subpath.
    pub fn retire(&mut self, setup: &Setup) -> Stage {
        if self.side == FROM_CAMERA && (setup.integrator != INTEGRATOR_CAMERA || setup.diffraction == 1) {
            return Stage::Emit;
        }
        if self.gathered == Vec4::ZERO {
            return Stage::Source;
        }
        (self.link.value, self.link.pixel, self.link.resume) =
            (self.gathered, self.pixel, Stage::Source as u32);
        Stage::Deposit
    }

    pub fn resume(&self) -> Stage {
        Stage::ALL[self.link.resume as usize]
    }

    /// Counts the link, whose light has got through.
    pub fn accept(&mut self) -> Stage {
        if self.link.pixel != self.pixel {
            return Stage::Deposit;
        }
        self.gathered += self.link.value;
        self.resume()
    }

    /// Has the open region evaluated where the path is, `distance` along its leg.
    pub fn weigh(&mut self, task: u32, distance: f32) -> Stage {
        let region = &mut self.region;
        (region.probe_exit, region.probe_turn) = (region.exit, region.turn);
        region.probe_distance = region.travelled + distance / self.index;
        region.task = task;
        Stage::Interfere
    }

    /// Goes on from `leg.end`, up to which nothing more diffracts.
    pub fn reach_end(&mut self, setup: &Setup) -> Stage {
        let end = self.leg.end;
        if self.side == FROM_LAMP {
            if self.leg.sensed == 0 {
                return Stage::Arrive;
            }
            let place = self.origin + end * self.wave.direction - setup.position;
            self.link.pixel = setup.pixel_at(place);
            self.link.value = self.wave.measured(&setup.importance(-self.wave.direction));
            self.link.single = self.wave.single;
            self.link.resume = if self.leg.diffracts == 1 { Stage::Seek } else { Stage::Arrive } as u32;
            (self.leg.start, self.leg.end, self.leg.sensed) = (self.leg.start.max(end), self.distance, 0);
            if self.link.pixel == NONE {
                return self.resume();
            }
        }
        if self.region.open == 1 { self.weigh(WEIGH_LINK, end) } else { self.accept() }
    }

    /// Sets the leg on the segment that has just been traced. It ends first at the plane, if it crosses that.
    pub fn follow(&mut self, setup: &Setup) -> Stage {
        let crossing = setup.crossing(self.origin, self.wave.direction);
        // A plane that lies on a surface counts the light that arrives there.
        let margin = 0.5 * clearance(setup, self.origin + self.distance * self.wave.direction);
        let crosses = crossing > 0.0 && crossing <= self.distance + margin;
        (self.leg.origin, self.leg.direction) = (self.origin, self.wave.direction);
        self.leg.end = if crosses { crossing } else { self.distance };
        self.leg.sensed = crosses.into();
        if self.leg.diffracts == 1 { Stage::Seek } else { self.reach_end(setup) }
    }

    /// Starts a subpath.
    pub fn begin(&mut self, wave: Wave, mis: Vec2) -> Stage {
        (self.wave, self.mis, self.mirrored, self.index, self.region.open) = (wave, mis, 1, 1.0, 0);
        Stage::Trace
    }
}
