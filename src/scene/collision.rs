//! Which things must keep apart, and how near they are in one configuration.

use std::ops::ControlFlow;

use super::Scene;
use crate::geometry::{Convex, PartsOf, Pose, Solid, Vec3, place};
use crate::robot::Robot;

/// A link, and the link or the obstacles (`None`) that it must keep away from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub link: usize,
    pub other: Option<usize>,
    /// The nearest link that carries both; only the joints below it change their distance.
    pub anchor: Option<usize>,
    /// A declared contact: the two may touch, but not sink into each other.
    pub touches: bool,
}

/// The declared contacts.
#[derive(Clone, Debug, Default)]
pub struct Touching {
    pub links: Vec<(usize, usize)>,
    /// Links, each with an obstacle.
    pub obstacles: Vec<(usize, usize)>,
}

/// Declared contacts may overlap by the lesser of these shares of the task's size and of a body's thickness.
const SKIN: [f64; 2] = [1e-3, 0.025];

impl Pair {
    /// The link's pose in the frame of the other.
    #[inline]
    pub fn relative_pose(&self, poses: &[Pose]) -> Pose {
        self.other.map_or(poses[self.link], |other| poses[other].inv_mul(&poses[self.link]))
    }
}

/// One convex part from each side of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PartPair {
    pub pair: Pair,
    pub parts: (usize, usize),
}

/// The nearest approach of two parts, along the world's axes.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    pub between: PartPair,
    /// Negative when they overlap. The pair's [`Scene::give`] is added, so that one clearance serves all pairs.
    pub distance: f64,
    pub normal: Vec3,
    pub point: Vec3,
}

pub(super) fn checked_pairs(robot: &Robot, world: &Solid, touching: &Touching) -> Vec<Pair> {
    let solid: Vec<usize> = (0..robot.links.len()).filter(|&link| !robot.links[link].solid.is_empty()).collect();
    let mut pairs = Vec::new();
    if !world.is_empty() {
        // Outer links hit things most often, and a check ends at the first hit.
        pairs.extend(solid.iter().rev().filter(|&&link| !robot.is_driven(link)).map(|&link| Pair {
            link,
            other: None,
            anchor: None,
            touches: false,
        }));
        let standing = solid.iter().filter(|&&link| touching.obstacles.iter().any(|it| it.0 == link));
        pairs.extend(standing.map(|&link| Pair { link, other: None, anchor: None, touches: true }));
    }
    for (rank, &link) in solid.iter().enumerate().rev() {
        for &other in solid[..rank].iter().filter(|&&other| robot.must_keep_apart(link, other)) {
            let touches = touching.links.iter().any(|it| [(link, other), (other, link)].contains(it));
            pairs.push(Pair { link, other: Some(other), anchor: robot.common_ancestor(link, other), touches });
        }
    }
    pairs
}

impl Scene {
    /// A distance must exceed this to be proved positive and at least the clearance, rounding aside.
    pub(crate) fn required_distance(&self) -> f64 {
        (self.rules.clearance - self.rounding).max(self.rounding)
    }

    /// How much nearer than the clearance a pair may come.
    #[inline]
    pub(crate) fn give(&self, pair: &Pair) -> f64 {
        if pair.touches { self.rules.clearance + self.skin } else { 0.0 }
    }

    pub(super) fn thinnest_skin(&self) -> f64 {
        let bodies = self.objects.iter().map(|object| object.link).chain(self.touching.obstacles.iter().map(|it| it.0));
        let sizes = bodies.filter_map(|link| self.robot.links[link].solid.bounds()).map(|(low, high)| high - low);
        let thicknesses =
            sizes.map(|size| if self.is_planar { size.xy().min() } else { size.min() }).filter(|it| *it > 0.0);
        thicknesses.map(|thickness| SKIN[1] * thickness).fold(SKIN[0] * self.task_size, f64::min)
    }

    #[inline]
    pub(crate) fn solids(&self, pair: &Pair) -> (&Solid, &Solid) {
        let other = match pair.other {
            Some(other) => &self.robot.links[other].solid,
            None if pair.touches => &self.touched_worlds[&pair.link],
            None => self.world_of(pair.link),
        };
        (&self.robot.links[pair.link].solid, other)
    }

    /// The obstacles that a link must keep away from.
    #[inline]
    pub(crate) fn world_of(&self, link: usize) -> &Solid {
        self.own_worlds.get(&link).unwrap_or(&self.world)
    }

    pub(crate) fn has_meshes(&self) -> bool {
        let mut solids = self.robot.links.iter().map(|link| &link.solid).chain([&self.world]);
        solids.any(Solid::has_meshes)
    }

    pub(crate) fn must_avoid_all_obstacles(&self, link: usize) -> bool {
        !self.own_worlds.contains_key(&link)
    }

    #[inline]
    pub(crate) fn parts_of(&self, between: &PartPair) -> PartsOf<'_> {
        PartsOf { solids: self.solids(&between.pair), parts: between.parts }
    }

    pub(crate) fn shapes(&self, between: &PartPair) -> (&Convex, &Convex) {
        let (first, second) = self.solids(&between.pair);
        (&first.part(between.parts.0).shape, &second.part(between.parts.1).shape)
    }

    /// The two things as a message names them.
    pub(crate) fn labels(&self, between: &PartPair) -> (&str, String) {
        let other = match between.pair.other {
            Some(link) => self.robot.links[link].label.clone(),
            None => format!(
                "obstacle \"{}\"",
                self.obstacles[self.solids(&between.pair).1.part(between.parts.1).owner].name
            ),
        };
        (&self.robot.links[between.pair.link].label, other)
    }

    /// Visits the parts of `pair` that may be within `range`, with the first's pose in the second's frame.
    #[inline]
    pub(crate) fn near_parts(
        &self,
        pair: &Pair,
        poses: &[Pose],
        range: f64,
        mut visit: impl FnMut(PartPair, &Pose) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let ((first, second), pose) = (self.solids(pair), pair.relative_pose(poses));
        first.near_pairs(&pose, second, range, &mut |a, b| visit(PartPair { pair: *pair, parts: (a, b) }, &pose))
    }

    pub(crate) fn contact(&self, between: PartPair, poses: &[Pose]) -> Contact {
        self.contact_within(between, poses, f64::INFINITY)
    }

    /// Beyond `range`, a mesh's bound may stand for it.
    pub(crate) fn contact_within(&self, between: PartPair, poses: &[Pose], range: f64) -> Contact {
        let found = self.parts_of(&between).nearest(&between.pair.relative_pose(poses), range);
        let (normal, point) = match between.pair.other {
            Some(other) => (poses[other].rotation * found.normal, place(&poses[other], &found.point)),
            None => (found.normal, found.point),
        };
        Contact { between, distance: found.distance + self.give(&between.pair), normal, point }
    }

    /// Every pair of parts within `range` of each other.
    pub(crate) fn contacts(&self, poses: &[Pose], range: f64) -> Vec<Contact> {
        let mut found = Vec::new();
        for pair in &self.pairs {
            let _ = self.near_parts(pair, poses, range, |between, _| {
                found.extend(
                    Some(self.contact_within(between, poses, range)).filter(|contact| contact.distance <= range),
                );
                ControlFlow::Continue(())
            });
        }
        found
    }

    /// The worst breach of the clearance in a configuration, with `margin` added to it.
    pub(crate) fn deepest_contact(&self, values: &[f64], margin: f64) -> Option<Contact> {
        let contacts = self.contacts(&self.robot.poses(values), self.required_distance() + margin);
        contacts.into_iter().min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// Whether a configuration keeps the clearance with `margin` to spare.
    pub(crate) fn is_free(&self, values: &[f64], margin: f64) -> bool {
        let poses = self.robot.poses(values);
        self.pairs.iter().all(|pair| self.is_pair_free(pair, &poses, margin))
    }

    #[inline]
    pub(crate) fn is_pair_free(&self, pair: &Pair, poses: &[Pose], margin: f64) -> bool {
        let needed = self.required_distance() + margin;
        let outcome = self.near_parts(pair, poses, needed, |between, pose| {
            let parts = self.parts_of(&between);
            if parts.are_within(pose, needed)
                && (!pair.touches || parts.nearest(pose, needed).distance + self.give(pair) <= needed)
            {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        outcome.is_continue()
    }

    /// Says what lies wholly inside a closed mesh, where no surfaces need be near.
    pub(crate) fn enclosure(&self, values: &[f64]) -> Option<String> {
        let poses = self.robot.poses(values);
        self.pairs.iter().find_map(|pair| {
            let ((first, second), mut found) = (self.solids(pair), None);
            if first.has_meshes() || second.has_meshes() {
                let _ = self.near_parts(pair, &poses, 0.0, |between, pose| {
                    let ((link, other), (a, b)) =
                        (self.labels(&between), (first.part(between.parts.0), second.part(between.parts.1)));
                    found = b.encloses_some_of(a, pose).then(|| format!("{link} is inside {other}"));
                    found = found.take().or_else(|| {
                        a.encloses_some_of(b, &pose.inverse()).then(|| format!("{other} is inside {link}"))
                    });
                    if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                });
            }
            found
        })
    }

    /// How the contact's distance changes with each coordinate.
    pub(crate) fn distance_gradient(&self, contact: &Contact, poses: &[Pose]) -> Vec<f64> {
        let mut gradient = vec![0.0; self.start.len()];
        let Pair { link, other, .. } = contact.between.pair;
        for (link, sign) in std::iter::once((link, 1.0)).chain(other.map(|other| (other, -1.0))) {
            for (dof, twist) in self.robot.jacobian(poses, link, contact.point) {
                gradient[dof] += sign * twist.linear.dot(&contact.normal);
            }
        }
        gradient
    }

    /// Says what is wrong with a contact that breaks the clearance, and by how much.
    pub(crate) fn describe_breach(&self, contact: &Contact) -> String {
        let (link, other) = self.labels(&contact.between);
        let (distance, clearance) = (contact.distance - self.give(&contact.between.pair), self.rules.clearance);
        if distance < -self.rounding {
            format!("{link} overlaps {other} by {}", crate::wording::figure(-distance))
        } else if clearance > 0.0 {
            let [distance, short, clearance] =
                [distance.max(0.0), clearance - distance, clearance].map(crate::wording::figure);
            format!("{link} is {distance} from {other}, which is {short} short of the clearance {clearance}")
        } else {
            format!("{link} touches {other} (distance 0)")
        }
    }
}
