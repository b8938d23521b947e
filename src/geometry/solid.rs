//! A union of convex parts behind a bounding-volume hierarchy.

use std::ops::ControlFlow;

use super::{Convex, Pose, Vec3, place, unplace};

#[derive(Clone, Debug)]
pub struct Part {
    pub shape: Convex,
    /// The index of the obstacle, in a solid that holds many.
    pub owner: usize,
}

/// A box and a ball about one centre, each of which holds everything below the node.
#[derive(Clone, Debug)]
struct Node {
    center: Vec3,
    half: Vec3,
    radius: f64,
    below: Below,
}

#[derive(Clone, Copy, Debug)]
enum Below {
    Part(usize),
    Nodes(usize, usize),
}

#[derive(Clone, Debug, Default)]
pub struct Solid {
    parts: Vec<Part>,
    /// The root is last.
    nodes: Vec<Node>,
}

impl Solid {
    pub fn new(parts: Vec<Part>) -> Self {
        let mut boxes: Vec<_> = parts.iter().map(|part| part.shape.bounds()).enumerate().collect();
        let mut solid = Self { parts, nodes: Vec::new() };
        if !boxes.is_empty() {
            solid.grow(&mut boxes);
        }
        solid
    }

    pub fn of(shapes: impl IntoIterator<Item = Convex>) -> Self {
        Self::new(shapes.into_iter().map(|shape| Part { shape, owner: 0 }).collect())
    }

    fn grow(&mut self, boxes: &mut [(usize, (Vec3, Vec3))]) -> usize {
        let (low, high) = boxes.iter().fold(boxes[0].1, |(l, h), (_, (low, high))| (l.inf(low), h.sup(high)));
        let (center, half) = ((low + high) / 2.0, (high - low) / 2.0);
        let radius = boxes.iter().map(|&(part, _)| self.parts[part].shape.extent_from(&center)).fold(0.0, f64::max);
        let below = if let [(part, _)] = boxes {
            Below::Part(*part)
        } else {
            let (axis, middle) = (half.imax(), boxes.len() / 2);
            let position = |(_, (low, high)): &(usize, (Vec3, Vec3))| low[axis] + high[axis];
            boxes.select_nth_unstable_by(middle, |a, b| position(a).total_cmp(&position(b)));
            let (left, right) = boxes.split_at_mut(middle);
            Below::Nodes(self.grow(left), self.grow(right))
        };
        self.nodes.push(Node { center, half, radius, below });
        self.nodes.len() - 1
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// The distance from the frame's origin to the farthest point.
    pub fn extent(&self) -> f64 {
        self.parts.iter().map(|part| part.shape.extent_from(&Vec3::zeros())).fold(0.0, f64::max)
    }

    pub fn bounds(&self) -> Option<(Vec3, Vec3)> {
        self.nodes.last().map(|root| (root.center - root.half, root.center + root.half))
    }

    /// Visits every pair of parts that may be within `range` of each other; the rest are farther.
    /// `pose` places this solid in the frame of `other`.
    pub fn near_pairs(
        &self,
        pose: &Pose,
        other: &Self,
        range: f64,
        visit: &mut impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match (self.nodes.last(), other.nodes.last()) {
            (Some(own), Some(others)) => Descent { solids: (self, other), pose, range }.descend(own, others, visit),
            _ => ControlFlow::Continue(()),
        }
    }
}

struct Descent<'a> {
    solids: (&'a Solid, &'a Solid),
    pose: &'a Pose,
    range: f64,
}

impl Descent<'_> {
    fn descend(
        &self,
        first: &Node,
        second: &Node,
        visit: &mut impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let beyond = |boxed: &Node, ball: Vec3, radius: f64| {
            ((ball - boxed.center).abs() - boxed.half).sup(&Vec3::zeros()).norm_squared()
                > (radius + self.range).powi(2)
        };
        if beyond(second, place(self.pose, &first.center), first.radius)
            || beyond(first, unplace(self.pose, &second.center), second.radius)
        {
            return ControlFlow::Continue(());
        }
        match (first.below, second.below) {
            (Below::Part(a), Below::Part(b)) => visit(a, b),
            (Below::Nodes(left, right), below) if matches!(below, Below::Part(_)) || first.radius > second.radius => {
                self.descend(&self.solids.0.nodes[left], second, visit)?;
                self.descend(&self.solids.0.nodes[right], second, visit)
            }
            (_, Below::Nodes(left, right)) => {
                self.descend(first, &self.solids.1.nodes[left], visit)?;
                self.descend(first, &self.solids.1.nodes[right], visit)
            }
            (Below::Nodes(..), Below::Part(_)) => unreachable!("the guard above takes this case"),
        }
    }
}
