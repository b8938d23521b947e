//! Shapes and distances.

mod convex;
pub mod planar;
pub mod polygon;
pub mod seams;
mod solid;

pub use convex::{Convex, Core};
pub use solid::{Part, Solid};

pub type Vec2 = nalgebra::Vector2<f64>;
pub type Vec3 = nalgebra::Vector3<f64>;
pub type Pose = nalgebra::IsometryMatrix3<f64>;

/// Where `pose` puts the point `local`.
#[inline]
pub fn place(pose: &Pose, local: &Vec3) -> Vec3 {
    pose.rotation * local + pose.translation.vector
}

/// The point `world` in the frame of `pose`.
#[inline]
pub fn unplace(pose: &Pose, world: &Vec3) -> Vec3 {
    pose.rotation.inverse_transform_vector(&(world - pose.translation.vector))
}

pub fn shift(offset: Vec3) -> Pose {
    Pose::translation(offset.x, offset.y, offset.z)
}

#[inline]
pub fn lift(point: &Vec2) -> Vec3 {
    Vec3::new(point.x, point.y, 0.0)
}

pub fn heading(angle: f64) -> Vec2 {
    let (sin, cos) = angle.sin_cos();
    Vec2::new(cos, sin)
}
