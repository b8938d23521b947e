//! The simple kinds of robot, as branches of the kinematic forest.

use super::{Dof, Inertia, Joint, Link, Marker, Member, Movement, Robot};
use crate::geometry::{Convex, Pose, Solid, Vec2, Vec3, lift, shift};
use crate::interval::Interval;

pub struct ArmLink {
    pub length: f64,
    pub mass: f64,
    /// `None` turns freely.
    pub limits: Option<Interval>,
}

impl Robot {
    /// Adds a serial arm in the plane, with capsules for links and a point mass in the middle of each.
    pub fn add_planar_arm(&mut self, name: &str, base: Vec2, links: &[ArmLink], radius: f64, self_collision: bool) {
        let (mut parent, mut origin) = (None, shift(lift(&base)));
        for (link, number) in links.iter().zip(1..) {
            let (link_name, label) = (format!("{name}/{number}"), format!("link {number} of {name}"));
            let dof = Dof::new(link_name.clone(), link.limits, true);
            let joint = self.add_joint(dof, Movement::Revolute, Vec3::z());
            let tip = Vec3::x() * link.length;
            let solid = Solid::of([Convex::flat(vec![Vec2::zeros(), tip.xy()], radius)]);
            let index = self.links.len();
            self.links.push(Link::new(link_name, label, parent, origin, Some(joint)).with_body(
                solid,
                Inertia::point(link.mass, tip / 2.0),
                tip,
            ));
            let label = if number == links.len() {
                format!("the tip of {name}")
            } else {
                format!("joint {} of {name}", number + 1)
            };
            self.markers.push(Marker { label, link: index, point: tip });
            (parent, origin) = (Some(index), shift(tip));
        }
        self.close_member(name, self_collision);
    }

    /// Adds a shape that slides along the axes, one for each of `limits`.
    pub fn add_point(&mut self, name: &str, limits: &[Interval], shape: Convex, mass: f64) {
        let mut parent = None;
        for (axis, &limits) in limits.iter().enumerate() {
            let link_name = format!("{name}/{}", axis + 1);
            let dof = Dof::new(link_name.clone(), Some(limits), false);
            let joint = self.add_joint(dof, Movement::Prismatic, Vec3::ith(axis, 1.0));
            self.links.push(Link::new(link_name, name.to_owned(), parent, Pose::identity(), Some(joint)));
            parent = Some(self.links.len() - 1);
        }
        if let Some(last) = self.links.pop() {
            let body = last.with_body(Solid::of([shape]), Inertia::point(mass, Vec3::zeros()), Vec3::zeros());
            self.markers.push(Marker { label: name.to_owned(), link: self.links.len(), point: Vec3::zeros() });
            self.links.push(body);
        }
        self.close_member(name, false);
    }

    pub fn add_joint(&mut self, dof: Dof, movement: Movement, axis: Vec3) -> Joint {
        self.dofs.push(dof);
        Joint { movement, axis, dof: self.dofs.len() - 1, gear: 1.0 }
    }

    /// Makes one robot of everything added since the last. Its tip is the last marker.
    pub fn close_member(&mut self, name: &str, self_collision: bool) {
        let (links, dofs) = self.members.last().map_or((0, 0), |last| (last.links.end, last.dofs.end));
        self.members.push(Member {
            name: name.to_owned(),
            links: links..self.links.len(),
            dofs: dofs..self.dofs.len(),
            self_collision,
            tip: self.markers.len() - 1,
        });
    }
}
