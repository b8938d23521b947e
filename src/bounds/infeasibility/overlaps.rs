//! Collisions that every motion has at its start or its end. Each rests on a checked witness.

use std::collections::BTreeSet;

use crate::check::{Violation, ViolationKind};
use crate::collision::{Contact, Other, Pair, PartPair};
use crate::geometry::{Pose, Solid, Vec3, unplace};
use crate::problem::{Goal, ROUNDING};
use crate::robot::Marker;
use crate::space::planning_scene::PlanningScene;
use crate::wording::figure;

/// Several times the tolerance of an end, in radians or as a fraction of the scene's size.
const END_PLAY: f64 = 5e-6;

/// The pairs that collide at either end, so that one list can name them all.
#[derive(Default)]
pub struct Overlaps(Vec<(PartPair, Violation)>);

impl Overlaps {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `end` is "start" or "goal". With a free start, only the links that every start places count.
    pub fn add(&mut self, scene: &PlanningScene, end: &str, values: &[f64]) {
        let is_start = end == "start";
        let play = |link: usize| match is_start && !scene.is_placed_at_start(link) {
            true => f64::INFINITY,
            false => {
                let is_free =
                    is_start && scene.robot.joints_above(link).any(|(_, joint)| scene.is_free_at_start(joint.dof));
                let is_object = scene.objects.iter().any(|object| object.link == link);
                if is_free || is_object { END_PLAY * (scene.size + scene.robot.links[link].extent()) } else { 0.0 }
            }
        };
        self.add_placed(scene, end, values, play);
    }

    /// The duration may be off by rounding, and the dynamic obstacles with it.
    pub fn add_timed_goal(&mut self, scene: &PlanningScene, values: &[f64]) {
        let duration = scene.rules.duration;
        let [early, late] = [-2.0, 2.0].map(|side| scene.configuration_at(duration * (1.0 + side * ROUNDING), values));
        let play =
            |link: usize| [&early, &late].iter().map(|it| scene.robot.sweep(link, None, values, it).travel).sum();
        self.add_placed(scene, "goal, when the duration is over", values, play);
    }

    /// The links that joint goals place, where other joints are left free.
    pub fn add_partial_goal(&mut self, scene: &PlanningScene) {
        let has_goal = |dof: usize| dof < scene.joint_count() && scene.goal_value(dof).is_some();
        if (0..scene.joint_count()).any(has_goal) {
            let values: Vec<f64> =
                scene.start.iter().enumerate().map(|(dof, &start)| scene.goal_value(dof).unwrap_or(start)).collect();
            let is_placed = |link: usize| scene.robot.joints_above(link).all(|(_, joint)| has_goal(joint.dof));
            self.add_placed(scene, "goal", &values, |link| if is_placed(link) { 0.0 } else { f64::INFINITY });
        }
    }

    /// `play` is how far a link may be from where `values` put it.
    fn add_placed(&mut self, scene: &PlanningScene, end: &str, values: &[f64], play: impl Fn(usize) -> f64) {
        let of_pair = |pair: &Pair| play(pair.link) + pair.other.map_or(0.0, &play);
        let is_free = scene.collision.is_free(values, 0.0);
        let contacts =
            if is_free { Vec::new() } else { scene.collision.proved_contacts(&scene.robot.poses(values), of_pair) };
        let enclosures =
            scene.collision.enclosures(values).into_iter().filter(|it| of_pair(&it.between.pair).is_finite());
        // The verifier tests enclosure at the start only.
        let enclosures = enclosures.filter(|it| {
            let (first, second) = scene.collision.parts(&it.between);
            end == "start" || !(first.has_doubtful_inside() || second.has_doubtful_inside())
        });
        let key = |parts: &PartPair| (parts.pair.link, scene.collision.other_of(parts));
        let enclosures =
            enclosures.filter(|it| contacts.iter().all(|contact| key(&contact.between) != key(&it.between)));
        let found = contacts.iter().map(|contact| (contact.between, Violation::of_contact(scene, contact)));
        for (parts, violation) in found.chain(enclosures.map(|it| (it.between, Violation::of_enclosure(scene, &it)))) {
            let violation = violation.reworded(|fault| format!("at the {end}, {fault}"));
            self.0.push((parts, if end == "start" { violation.at(0.0) } else { violation }));
        }
    }

    /// The last one ends with the remedy for all.
    pub fn into_violations(mut self, scene: &PlanningScene) -> Vec<Violation> {
        let mend = self.mend(scene);
        let last = self.0.pop().map(|(_, last)| last.reworded(|fault| format!("{fault}; {mend}")));
        self.0.into_iter().map(|(_, violation)| violation).chain(last).collect()
    }

    fn mend(&self, scene: &PlanningScene) -> String {
        let mut mends = vec!["move what is in the way".to_owned()];
        let obstacles = self.0.iter().filter(|(parts, _)| parts.pair.other.is_none());
        let mut in_meshes =
            obstacles.filter(|(parts, _)| scene.collision.solids(&parts.pair).1.part(parts.parts.1).is_closed_mesh);
        if let Some((parts, _)) = in_meshes.next() {
            let name = scene.collision.name_of(scene.collision.other_of(parts));
            mends.push(format!(
                "set `hollow = true` if \"{name}\" is a room or a container, since a closed mesh is solid inside"
            ));
        }
        let is_only_near = |(parts, violation): &&(PartPair, Violation)| {
            violation.amount.is_some_and(|it| it < scene.collision.clearance_of(&parts.pair).0)
        };
        if self
            .0
            .iter()
            .filter(is_only_near)
            .any(|(parts, _)| parts.pair.other.is_some_and(|_| !scene.robot.is_driven(parts.pair.link)))
        {
            mends.push("use `padding` in place of `clearance`, since it holds for obstacles only".into());
        }
        let mut left: BTreeSet<(usize, Other)> =
            self.0.iter().map(|(parts, _)| (parts.pair.link, scene.collision.other_of(parts))).collect();
        for member in &scene.robot.members {
            let is_own = |&(link, other): &(usize, Other)| {
                member.links.contains(&link) || matches!(other, Other::Link(other) if member.links.contains(&other))
            };
            let pairs = left.extract_if(.., is_own).map(|(link, other)| match other {
                Other::Link(_) => [scene.collision.name_of(other), &scene.robot.links[link].name],
                Other::Obstacle(_) => [&scene.robot.links[link].name, scene.collision.name_of(other)],
            });
            let pairs: Vec<String> = pairs
                .map(|names| format!("[{}]", names.map(|it| serde_json::json!(it).to_string()).join(", ")))
                .collect();
            if !pairs.is_empty() {
                mends.push(format!(
                    "if they may touch, give \"{}\" allowed_collisions = [{}]",
                    member.name,
                    pairs.join(", ")
                ));
            }
        }
        mends.join(", or ")
    }
}

/// A goal for both the position and the orientation places the marker's whole rigid body.
pub fn body_at_goal(scene: &PlanningScene, marker: &Marker, target: &Vec3, tolerance: f64) -> Option<Violation> {
    let (robot, body) = (&scene.robot, scene.robot.body_of(marker.link)?);
    let mut poses = robot.poses(&scene.start);
    let (turn, angle) = scene.goals.iter().find_map(|goal| match *goal {
        Goal::Orientation { link, target, tolerance, .. } if robot.body_of(link) == Some(body) => {
            Some((target * poses[link].rotation.inverse(), tolerance + scene.goal_tolerance(goal)))
        }
        _ => None,
    })?;
    let moved = Pose::from_parts((target - turn * marker.position(&poses)).into(), turn);
    let is_placed = |link: usize| robot.body_of(link) == Some(body);
    (0..poses.len()).filter(|&link| is_placed(link)).for_each(|link| poses[link] = moved * poses[link]);
    let play = |link: usize| match link {
        _ if is_placed(link) => tolerance + angle * (robot.links[link].extent() + unplace(&poses[link], target).norm()),
        _ if robot.is_fixed(link) => 0.0,
        _ => f64::INFINITY,
    };
    let contact: Contact =
        *scene.collision.proved_contacts(&poses, |pair| play(pair.link) + pair.other.map_or(0.0, play)).first()?;
    Some(Violation::of_contact(scene, &contact).reworded(|fault| format!("in the goal's pose, {fault}; move the goal")))
}

/// However the marker's rigid body is turned, it has some point, or some ball, at a known distance from the marker.
pub fn marker_at_goal(scene: &PlanningScene, marker: &Marker, target: &Vec3, tolerance: f64) -> Option<Violation> {
    let (robot, poses) = (&scene.robot, scene.robot.poses(&scene.start));
    let nearest = |solid: &Solid, point: Vec3| {
        let convex = solid.parts().iter().filter(|part| part.finer.is_none());
        let distances =
            convex.map(|part| (part.shape.point_distance_upper_bound(&point, f64::NEG_INFINITY), part.owner));
        distances.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let body = (0..robot.links.len())
        .filter(|&it| scene.collision.meets_obstacles(it) && robot.body_of(it) == robot.body_of(marker.link));
    let shortfalls = body.filter_map(|link| {
        let (to_link, _) = nearest(&robot.links[link].solid, unplace(&poses[link], &marker.position(&poses)))?;
        let (to_obstacle, obstacle) = nearest(scene.collision.world_of(link), *target)?;
        Some((scene.obstacle_clearance() - to_link - to_obstacle - tolerance, link, obstacle))
    });
    let (short, link, obstacle) =
        shortfalls.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 > scene.scale.rounding)?;
    let (body, name) = (&robot.links[link], &scene.obstacles[obstacle].name);
    let subject = if link == marker.link { &marker.label } else { &body.label };
    let message = format!(
        "at the goal, {subject} is {} too far into obstacle \"{name}\" or the clearance round it; move the goal",
        figure(short)
    );
    Some(Violation::new(ViolationKind::Collision, &[&body.name, name], message).by(short))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::one_link;

    #[test]
    fn an_end_collides_only_if_it_overlaps() {
        let collides = |x: f64| {
            let scene = PlanningScene::new(&one_link(&format!(
                "[[obstacles]]\ncircle = {{ center = [{x}, 0], radius = 0.5 }}"
            )));
            let mut overlaps = Overlaps::default();
            overlaps.add(&scene, "start", &scene.start);
            !overlaps.is_empty()
        };
        assert!(collides(1.5 - 1e-9) && !collides(1.5 + 1e-9));
    }

    /// The link's radius is 0.1 and the disc's 0.2, so the tip must stay 0.3 from the disc's centre.
    #[test]
    fn a_target_is_too_near_an_obstacle_by_the_radius_of_the_link() {
        let scene =
            PlanningScene::new(&one_link("radius = 0.1\n[[obstacles]]\ncircle = { center = [0, 1.3], radius = 0.2 }"));
        let tip = &scene.robot.markers[scene.robot.members[0].tip];
        let collides = |y: f64, tolerance: f64| marker_at_goal(&scene, tip, &(Vec3::y() * y), tolerance).is_some();
        assert!(collides(1.0001, 0.0) && !collides(0.9999, 0.0) && !collides(1.0001, 0.001));
    }
}
