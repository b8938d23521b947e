//! The links and coordinates of all the robots, and how they hang together.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::overlaps::Overlaps;
use super::{Dof, Exemption, Joint, Link, Movement};
use crate::geometry::{Vec3, keeps_plane};

/// A point fixed to a link.
#[derive(Clone, Debug, PartialEq)]
pub struct Marker {
    pub label: String,
    pub link: usize,
    pub point: Vec3,
}

/// What describes a robot, which decides the pairs of its links that are checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Description {
    /// The scene itself.
    Inline,
    Urdf,
    UrdfAndSrdf,
}

/// One of the scene's robots: a stretch of the forest's links and coordinates.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub links: Range<usize>,
    pub dofs: Range<usize>,
    pub self_collision: bool,
    pub description: Description,
    /// The index of its tip among the markers.
    pub tip: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Robot {
    pub links: Vec<Link>,
    pub dofs: Vec<Dof>,
    /// The points that `max_speed` binds: every joint that moves, and every tip.
    pub markers: Vec<Marker>,
    pub members: Vec<Member>,
    /// Pairs of links that may touch, the lower index first.
    pub(super) allowed: BTreeMap<(usize, usize), Exemption>,
    /// Pairs that an SRDF asks to have checked, the lower index first.
    pub(super) enabled: BTreeSet<(usize, usize)>,
    /// The links that are objects held by others.
    pub(super) attached: Vec<usize>,
    /// From this link on, the clock drives them.
    pub(super) first_driven: Option<usize>,
    pub overlaps: Arc<Overlaps>,
}

impl Robot {
    /// `link`, its parent, and so on to the root.
    pub fn chain(&self, link: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(link), |&index| self.links[index].parent)
    }

    /// The moving joints that carry `link`, each with its own link, from the nearest to the root.
    pub fn joints_above(&self, link: usize) -> impl Iterator<Item = (usize, &Joint)> + '_ {
        self.chain(link).filter_map(|index| Some((index, self.links[index].joint.as_ref()?)))
    }

    /// Whether the link belongs to a moving obstacle or goal.
    pub fn is_driven(&self, link: usize) -> bool {
        self.first_driven.is_some_and(|first| link >= first)
    }

    pub fn allow_contact(&mut self, first: usize, second: usize, reason: Exemption) {
        self.allowed.entry((first.min(second), first.max(second))).or_insert(reason);
    }

    pub fn enable_collisions(&mut self, first: usize, second: usize) {
        self.enabled.insert((first.min(second), first.max(second)));
    }

    /// Whether no joint moves the link.
    pub fn is_fixed(&self, link: usize) -> bool {
        self.joints_above(link).next().is_none()
    }

    /// Whether a whole turn of the coordinate brings every link back.
    pub fn is_periodic(&self, dof: usize) -> bool {
        let mut driven = self.links.iter().filter_map(|link| link.joint.as_ref()).filter(|joint| joint.dof == dof);
        driven.all(|joint| joint.movement == Movement::Revolute && joint.gear.fract() == 0.0)
    }

    /// The nearest link with a joint that carries `link`, which all links of one rigid body share.
    pub fn body_of(&self, link: usize) -> Option<usize> {
        self.joints_above(link).next().map(|(index, _)| index)
    }

    /// Whether everything lies and moves in the plane z = 0.
    pub fn is_planar(&self) -> bool {
        self.links.iter().all(|link| {
            let stays = |joint: &Joint| {
                if joint.movement == Movement::Revolute { joint.axis.xy().norm() == 0.0 } else { joint.axis.z == 0.0 }
            };
            keeps_plane(&link.origin)
                && link.joint.iter().all(stays)
                && link.solid.parts().iter().all(|it| !it.shape.outline().is_empty())
        })
    }

    /// The nearest link that carries both. `None` is the world.
    pub fn common_ancestor(&self, first: usize, second: usize) -> Option<usize> {
        let (mut first, mut second) = (first, second);
        // A parent comes before its children, so the later link is never the ancestor.
        while first != second {
            (first, second) = (self.links[first.max(second)].parent?, first.min(second));
        }
        Some(first)
    }

    /// As messages say it. Coordinates beyond the robots' are those of movable objects.
    pub fn coordinate_label(&self, dof: usize) -> String {
        let is_joint = self.members.iter().any(|member| member.dofs.contains(&dof));
        format!("{} {}", if is_joint { "joint" } else { "object coordinate" }, self.dofs[dof].name)
    }

    pub fn joint_names(&self) -> Vec<String> {
        self.dofs.iter().map(|dof| dof.name.clone()).collect()
    }

    /// The longest distance from a revolute joint to anything that it turns, slides aside.
    pub fn reach(&self) -> f64 {
        let reach_of = |link: usize| {
            let (mut lever, mut longest) = (self.links[link].extent(), 0.0);
            for above in self.chain(link).map(|index| &self.links[index]) {
                if above.joint.as_ref().is_some_and(|joint| joint.movement == Movement::Revolute) {
                    longest = lever;
                }
                lever += above.origin.translation.vector.norm();
            }
            longest
        };
        (0..self.links.len()).filter(|&link| !self.is_driven(link)).map(reach_of).fold(0.0, f64::max)
    }
}
