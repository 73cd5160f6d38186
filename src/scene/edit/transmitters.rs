//! A radio scene's transmitters.

use super::{find, unused};
use crate::Result;
use crate::scene::limits::{self, argument};
use crate::scene::{Scene, Transmitter};

impl Scene {
    /// In the order of a result's layers. Those that a scene file leaves unnamed are `tx1`, `tx2`
    /// and so on. Light has none.
    pub fn transmitter_names(&self) -> Vec<String> {
        self.transmitters().iter().enumerate().map(|(index, transmitter)| transmitter.label(index)).collect()
    }

    /// Adds an isotropic transmitter after the others, and returns it to be set up.
    pub fn add_transmitter(&mut self, name: &str, position: [f64; 3]) -> Result<&mut Transmitter> {
        let name = unused(name, "a transmitter", self.transmitter_names().iter().map(String::as_str))?;
        let transmitters = &mut self.kind.radio("a transmitter")?.transmitters;
        let mut transmitter = Transmitter::isotropic(argument("position", limits::point(position))?);
        // With the name that it would have anyway, it is the same as a file's that has none.
        transmitter.name = (name != transmitter.label(transmitters.len())).then_some(name);
        Ok(transmitters.push_mut(transmitter))
    }

    /// The transmitter of this name.
    pub fn transmitter(&self, name: &str) -> Result<&Transmitter> {
        Ok(&self.transmitters()[self.find_transmitter(name)?])
    }

    /// The transmitter of this name, to be moved or changed.
    pub fn transmitter_mut(&mut self, name: &str) -> Result<&mut Transmitter> {
        let index = self.find_transmitter(name)?;
        Ok(&mut self.kind.radio("a transmitter")?.transmitters[index])
    }

    /// The others keep their names.
    pub fn remove_transmitter(&mut self, name: &str) -> Result<()> {
        let removed = self.find_transmitter(name)?;
        let transmitters = &mut self.kind.radio("a transmitter")?.transmitters;
        for (index, transmitter) in transmitters.iter_mut().enumerate().skip(removed) {
            transmitter.name = Some(transmitter.label(index));
        }
        transmitters.remove(removed);
        Ok(())
    }

    fn find_transmitter(&self, name: &str) -> Result<usize> {
        find(name, "transmitter", self.transmitter_names().iter().map(String::as_str))
    }
}
