//! What a problem asks of every motion.

use serde::{Deserialize, Serialize};

use crate::geometry::Vec3;
use crate::robot::Robot;
use crate::wording::write_choice;

pub const GRAVITY: f64 = 9.81;

/// What a plan minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Objective {
    /// Kinetic energy, averaged over the scene's duration.
    #[default]
    Energy,
    /// The duration, under `max_speed` and the joints' velocity limits.
    Time,
    /// The Euclidean length of the path in joint space.
    Length,
    /// The duration of a smooth trajectory that ends at rest, within the joints' velocity, acceleration and jerk limits.
    CycleTime,
}

impl std::fmt::Display for Objective {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write_choice(self, formatter)
    }
}

/// What the scene asks of every motion.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub objective: Objective,
    pub duration: f64,
    pub max_speed: Option<f64>,
    pub clearance: f64,
    /// From obstacles only.
    pub padding: f64,
    pub gravity: Vec3,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            objective: Objective::default(),
            duration: 1.0,
            max_speed: None,
            clearance: 0.0,
            padding: 0.0,
            gravity: -GRAVITY * Vec3::z(),
        }
    }
}

impl Rules {
    /// Why the least time would be zero, or out of any controller's reach, and how to mend that.
    pub fn missing_limit(&self, robot: &Robot) -> Option<(String, &'static str)> {
        let joints = &robot.dofs[..robot.members.last()?.dofs.end];
        match self.objective {
            Objective::Time if self.max_speed.is_none() => {
                let free = joints.iter().find(|dof| dof.max_velocity.is_none())?;
                let cause = format!("the objective `time` needs a speed limit, and nothing limits joint {}", free.name);
                Some((cause, "set `max_speed` under [motion], or give the robot `velocity_limits`"))
            }
            Objective::CycleTime => {
                let free = joints.iter().find(|dof| dof.max_acceleration.is_none())?;
                let cause =
                    format!("the objective `cycle-time` needs acceleration limits, and joint {} has none", free.name);
                let help = "give the robot `acceleration_limits`, or a `joint_limits` file such as MoveIt's \
                    joint_limits.yaml, or put `acceleration` in the URDF's <limit>";
                Some((cause, help))
            }
            _ => None,
        }
    }
}
