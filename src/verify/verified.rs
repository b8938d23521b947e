//! The type of motions that have passed the verifier.

use std::ops::ControlFlow;

use super::exact::made_exact;
use super::fault::Fault;
use super::pass::{first_fault, verify};
use crate::motion::{Motion, cost};
use crate::scene::Scene;
use crate::stop::Stop;

/// A motion that has passed the verifier. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Verified {
    motion: Motion,
    cost: f64,
}

impl Verified {
    /// Verifies an arranged motion with the times that it has.
    pub fn from_motion(scene: &Scene, motion: Motion, stop: &Stop) -> Option<Self> {
        let motion = made_exact(scene, &motion).filter(|_| !motion.is_smooth()).unwrap_or(motion);
        first_fault(scene, &motion, stop).is_none().then(|| Self { cost: cost(scene, &motion), motion })
    }

    /// Verifies an arranged motion as it is, and gives every fault if it has any.
    pub fn or_faults(scene: &Scene, motion: Motion, stop: &Stop) -> Result<Self, Vec<Fault>> {
        let mut faults = Vec::new();
        let _ = verify(scene, &motion, stop, &mut |fault| {
            faults.push(fault);
            ControlFlow::Continue(())
        });
        if faults.is_empty() { Ok(Self { cost: cost(scene, &motion), motion }) } else { Err(faults) }
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    pub fn motion(&self) -> &Motion {
        &self.motion
    }
}
