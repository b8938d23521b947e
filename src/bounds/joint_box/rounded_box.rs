//! The places that a ball's centre must keep out of, near a box, a cylinder, a capsule or another ball.

use crate::geometry::{Convex, Core, Pose, Vec3, lift, place, with_z};

/// A box, swollen by a disc across its third axis and then by a ball. It is convex, and symmetric in each axis.
pub struct RoundedBox {
    pub center: Vec3,
    pub axes: [Vec3; 3],
    half: Vec3,
    disc: f64,
    ball: f64,
}

impl RoundedBox {
    /// No point of it is much farther from the origin.
    pub fn extent(&self) -> f64 {
        self.center.amax() + self.half.amax() + self.disc + self.ball.abs()
    }

    /// The points within `margin` of a shape at `pose`. Where the shape leaves a choice, the first axis is turned
    /// towards `facing`. `None` for any other shape.
    pub fn around(shape: &Convex, pose: &Pose, margin: f64, facing: &Vec3) -> Option<Self> {
        let ball = shape.radius + margin;
        let round = |center: Vec3, axis: Vec3, half_length: f64, disc: f64| {
            let across = axis.cross(&(facing - center));
            // Near the axis the product is mostly rounding, and need not be at right angles to it.
            let is_clear = across.norm_squared() > 1e-6 * (facing - center).norm_squared();
            let second = if is_clear { across.normalize() } else { with_z(&axis) * Vec3::y() };
            Self { center, axes: [second.cross(&axis), second, axis], half: Vec3::z() * half_length, disc, ball }
        };
        let capsule = |from: &Vec3, to: &Vec3| {
            let center = place(pose, &from.lerp(to, 0.5));
            let axis = (pose.rotation * (to - from)).try_normalize(0.0).or((facing - center).try_normalize(0.0));
            round(center, axis.unwrap_or_else(Vec3::z), 0.5 * (to - from).norm(), 0.0)
        };
        match &shape.core {
            Core::Cuboid { pose: own, half } => {
                let frame = pose * own;
                let axes = [0, 1, 2].map(|axis| frame.rotation.matrix().column(axis).into());
                Some(Self { center: frame.translation.vector, axes, half: *half, disc: 0.0, ball })
            }
            Core::Cylinder { pose: own, radius, half_length } => {
                let frame = pose * own;
                Some(round(frame.translation.vector, frame.rotation * Vec3::z(), *half_length, *radius))
            }
            Core::Points(ends) if ends.len() <= 2 => Some(capsule(ends.first()?, ends.last()?)),
            Core::Flat(ends) if ends.len() <= 2 => Some(capsule(&lift(ends.first()?), &lift(ends.last()?))),
            Core::Points(_) | Core::Flat(_) => None,
        }
    }

    /// How far it reaches along one axis, where the other two coordinates are as in `point`. `None` if that line misses it.
    pub fn reach(&self, axis: usize, point: &Vec3) -> Option<f64> {
        let beyond = (point.abs() - self.half).sup(&Vec3::zeros());
        let leg = |hypotenuse: f64, other: f64| {
            (other <= hypotenuse).then(|| ((hypotenuse - other) * (hypotenuse + other)).sqrt())
        };
        let swelling = match axis {
            2 => leg(self.ball, (beyond.xy().norm() - self.disc).max(0.0))?,
            _ => leg(self.disc + leg(self.ball, beyond.z)?, beyond[1 - axis])?,
        };
        Some(self.half[axis] + swelling)
    }
}
