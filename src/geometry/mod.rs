//! Shapes and distances.

mod bounds;
pub mod cloud;
mod cloud_parts;
mod convex;
mod convex_core;
mod cover;
pub mod euler;
mod hull;
mod inner_balls;
pub mod lanes;
pub mod mesh;
pub mod modelling;
mod morton;
mod nearest;
mod part;
pub mod planar;
mod plugs;
mod point_search;
pub mod polygon;
pub mod seams;
mod shells;
mod solid;
mod spatial;
mod union;
mod witness;

pub use convex::Convex;
pub use convex_core::Core;
pub use hull::Hull;
pub use nearest::PartsOf;
pub use part::{Part, Piece};
pub use plugs::plugged;
pub use point_search::PointSearch;
pub use solid::Solid;
pub use spatial::convex_hull_corners;
pub use union::Union;
pub use witness::nearest_face_with;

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

/// Whether the pose maps the plane z = 0 to itself, the same way up.
#[inline]
pub fn keeps_plane(pose: &Pose) -> bool {
    let up = pose.rotation.matrix().row(2);
    pose.translation.z == 0.0 && up[0] == 0.0 && up[1] == 0.0 && up[2] > 0.0
}

/// The rotation vector, along the world's axes, that takes one orientation to another.
pub fn turn_between(from: &nalgebra::Rotation3<f64>, to: &nalgebra::Rotation3<f64>) -> Vec3 {
    // Through a quaternion it is accurate near no turn and near half a turn.
    nalgebra::UnitQuaternion::from_rotation_matrix(&(to * from.inverse())).scaled_axis()
}

/// Some rotation that takes z to the unit vector.
pub fn with_z(axis: &Vec3) -> nalgebra::Rotation3<f64> {
    nalgebra::Rotation3::face_towards(axis, &Vec3::ith(axis.iamin(), 1.0))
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
