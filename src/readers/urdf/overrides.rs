//! A URDF's joints, as a joint limits file sees and changes them.

use super::model::Urdf;
use super::srdf::Srdf;
use crate::readers::joint_limits::JointLimits;

impl Urdf {
    /// One for each link. The root's stands for the SRDF's virtual joint.
    pub fn joint_limits(&self, srdf: &Srdf, planned: &[usize]) -> Vec<JointLimits> {
        let of_link = |index: usize| {
            let joint = &self.links[index].joint;
            let driver = joint.mimic.filter(|it| it.gear != 0.0).map_or(index, |it| it.driver);
            let virtual_name = srdf.virtual_joint.as_ref().filter(|_| index == 0).map(|(name, _)| name);
            JointLimits {
                name: virtual_name.unwrap_or(&joint.name).clone(),
                range: joint.limits,
                ratings: joint.ratings,
                moves: planned.contains(&driver),
                has_effort: false,
            }
        };
        (0..self.links.len()).map(of_link).collect()
    }

    pub fn set_joint_limits(&mut self, joints: &[JointLimits]) {
        for (joint, given) in self.links.iter_mut().map(|link| &mut link.joint).zip(joints).skip(1) {
            (joint.limits, joint.ratings) = (given.range, given.ratings);
            joint.has_blank_limits &= given.range.is_none();
            joint.has_reversed_limits &= given.range.is_none();
        }
    }
}
