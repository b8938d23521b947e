//! The validated problem.

mod clock;
mod constraints;
mod dynamic_obstacle;
mod ends;
mod goal;
mod grasp;
mod hazard;
mod object;
mod object_modes;
mod reference_path;
mod rules;
mod scale;
mod statement;
mod statics;
mod support_contact;
mod tolerance;
mod unplanned;

pub use constraints::{
    AXES, Attitude, Constraint, ConstraintKind, Constraints, Description, JointCell, Leeway, LinearBound,
    PoseConstraint, Relation, Residual, State, Subinterval, Verdict,
};
pub use dynamic_obstacle::{DynamicObstacle, MovingGoal};
pub use goal::{Alternative, Goal};
pub use grasp::{Grasp, Grip};
pub use hazard::Hazard;
pub use object::{Object, ObjectMode, Placement, Surface};
pub use reference_path::ReferencePath;
pub use rules::{GRAVITY, Objective, Rules};
pub use scale::ROUNDING;
pub use statement::{Obstacle, Problem};
pub use statics::Load;
pub use support_contact::SupportContact;
pub use tolerance::{AngleBox, Parameterization, PositionBox};
pub use unplanned::UnplannedJoint;
