//! The straight pieces of a planar robot's links, at each instant after the start.

use nalgebra::Rotation2;

use super::layout::Layout;
use crate::geometry::planar::edges;
use crate::geometry::{Vec2, lift};
use crate::program::Affine;
use crate::scene::Scene;

pub struct Rod {
    pub instant: usize,
    pub link: usize,
    pub ends: [[Affine; 2]; 2],
    /// Its radius plus the clearance.
    pub padding: f64,
    /// From the first end to the second, with the arc's angle at zero.
    pub span: Vec2,
    pub arc: Option<usize>,
}

impl Rod {
    /// The component along `normal` of the point at `share` of the way along the rod.
    pub fn along(&self, share: f64, normal: Vec2) -> Affine {
        let weights = [(1.0 - share, &self.ends[0]), (share, &self.ends[1])];
        Affine::combine(weights.iter().flat_map(|&(weight, [x, y])| [(weight * normal.x, x), (weight * normal.y, y)]))
    }
}

/// In the order of their instants' ranks.
pub fn rods(scene: &Scene, layout: &Layout) -> Vec<Rod> {
    let (robot, mut rods) = (&scene.robot, Vec::new());
    let at_zero = robot.poses(&vec![0.0; robot.dofs.len()]);
    for instant in layout.grid.by_rank().into_iter().skip(1) {
        let (frames, joints) = (&layout.states[instant].frames, &layout.states[instant].joints);
        for (index, link) in robot.links.iter().enumerate().filter(|it| scene.must_avoid_all_obstacles(it.0)) {
            let turning = robot
                .chain(index)
                .find_map(|above| Some((joints[above].turned()?.arc, layout.pivots[above].as_ref()?)));
            let back = Rotation2::new(-turning.map_or(0.0, |(_, pivot)| pivot.angle_at_zero));
            for (corners, radius) in link.solid.parts().iter().map(|part| (part.shape.outline(), part.shape.radius)) {
                let sides = if corners.len() > 2 {
                    edges(corners).collect()
                } else {
                    vec![(corners[0], corners[corners.len() - 1])]
                };
                rods.extend(sides.into_iter().map(|(from, to): (Vec2, Vec2)| Rod {
                    instant,
                    link: index,
                    ends: [from, to].map(|end| {
                        let [x, y, _] = frames[index].point(&lift(&end));
                        [x, y]
                    }),
                    padding: radius + scene.rules.clearance,
                    span: back * (at_zero[index].rotation * lift(&(to - from))).xy(),
                    arc: turning.map(|(arc, _)| arc),
                }));
            }
        }
    }
    rods
}
