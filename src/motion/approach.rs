//! Where a path comes nearest to things. This guides the optimiser and words the verifier's faults;
//! it proves nothing.

use super::{between, difference};
use crate::geometry::{Pose, Vec3};
use crate::scene::{Contact, PartPair, Scene};

const REFINEMENTS: usize = 14;
/// Halvings in the search for a dip that the slopes at the samples only hint at.
const SEARCH_DEPTH: usize = 5;

/// A contact at a sample of the path, or at a local minimum of the distance between two samples.
#[derive(Clone, Debug)]
pub struct Approach {
    pub segment: usize,
    pub share: f64,
    pub contact: Contact,
    /// How the distance changes with each coordinate.
    pub gradient: Vec<f64>,
}

/// The approaches nearer than `range`. Samples lie at the waypoints, and between them so that no
/// point travels more than `spacing` from one to the next.
pub fn approaches(scene: &Scene, path: &[Vec<f64>], range: f64, spacing: f64) -> Vec<Approach> {
    let robot = &scene.robot;
    let mut found = Vec::new();
    let mut carried: Option<(Vec<Pose>, Vec<Contact>)> = None;
    for (segment, ends) in path.windows(2).enumerate() {
        let sweeps = (0..robot.links.len()).map(|link| robot.sweep(link, None, &ends[0], &ends[1]));
        let (travel, bend) = sweeps.fold((0.0_f64, 0.0_f64), |(t, b), it| (t.max(it.travel), b.max(it.acceleration())));
        let line = Line { scene, segment, from: &ends[0], to: &ends[1], rates: difference(&ends[0], &ends[1]), bend };
        let count = (travel / spacing).ceil().clamp(1.0, 1e5);
        let sample = |share: f64| {
            let poses = robot.poses(&between(line.from, line.to, share));
            let contacts = scene.contacts(&poses, range + 0.5 * travel / count);
            (poses, contacts)
        };
        let mut left = carried.take().unwrap_or_else(|| sample(0.0));
        if segment == 0 {
            found.extend(left.1.iter().filter(|it| it.distance < range).map(|&it| line.approach(0.0, it, &left.0)));
        }
        for index in 1..=count as usize {
            let shares = [(index - 1) as f64 / count, index as f64 / count];
            let right = sample(shares[1]);
            let mut near: Vec<PartPair> = left.1.iter().chain(&right.1).map(|contact| contact.between).collect();
            near.sort_unstable();
            near.dedup();
            for between in near {
                let end = |(poses, contacts): &(Vec<Pose>, Vec<Contact>), share: f64| {
                    let known = contacts.iter().find(|contact| contact.between == between).copied();
                    line.approach(share, known.unwrap_or_else(|| scene.contact(between, poses)), poses)
                };
                let last = end(&right, shares[1]);
                line.add_dips(&end(&left, shares[0]), &last, range, SEARCH_DEPTH, &mut found);
                found.extend(Some(last).filter(|last| last.contact.distance < range));
            }
            left = right;
        }
        carried = Some(left);
    }
    found
}

struct Line<'a> {
    scene: &'a Scene,
    segment: usize,
    from: &'a [f64],
    to: &'a [f64],
    rates: Vec<f64>,
    /// The greatest acceleration of any point, by which a distance can curve below its tangents.
    bend: f64,
}

impl Line<'_> {
    fn approach(&self, share: f64, contact: Contact, poses: &[Pose]) -> Approach {
        Approach { segment: self.segment, share, contact, gradient: self.scene.distance_gradient(&contact, poses) }
    }

    fn slope(&self, approach: &Approach) -> f64 {
        approach.gradient.iter().zip(&self.rates).map(|(gradient, rate)| gradient * rate).sum()
    }

    fn at(&self, share: f64, parts: PartPair) -> Approach {
        let poses = self.scene.robot.poses(&between(self.from, self.to, share));
        self.approach(share, self.scene.contact(parts, &poses), &poses)
    }

    /// A path that bulges away from a face and then cuts its corner rises at both samples, but by
    /// less than either slope promises.
    fn add_dips(&self, left: &Approach, right: &Approach, range: f64, depth: usize, found: &mut Vec<Approach>) {
        let (first, last, width) = (self.slope(left), self.slope(right), right.share - left.share);
        let (begin, end) = (left.contact.distance, right.contact.distance);
        if first < 0.0 && last > 0.0 {
            found.extend(self.dip(left.clone(), right.clone(), range));
        } else if depth > 0 && first * last >= 0.0 {
            let promised = first.abs().min(last.abs()) * width;
            let steepest = first.abs().max(last.abs()) * width;
            let is_short = (end - begin) * (first + last).signum() < promised.max(0.25 * steepest);
            if is_short && begin.min(end) - steepest < range && steepest > 1e-7 * self.scene.size {
                let middle = self.at(left.share + width / 2.0, left.contact.between);
                self.add_dips(left, &middle, range, depth - 1, found);
                self.add_dips(&middle, right, range, depth - 1, found);
            }
        }
    }

    /// The minimum between a falling and a rising sample. It may be a kink, where a corner is cut;
    /// then its gradient is the blend of both sides that is level along the path, and the blend of
    /// the two normals is shorter than one.
    fn dip(&self, mut left: Approach, mut right: Approach, range: f64) -> Option<Approach> {
        for refinement in 0.. {
            let (falling, rising, width) = (self.slope(&left), self.slope(&right), right.share - left.share);
            let meeting = ((right.contact.distance - left.contact.distance - rising * width) / (falling - rising))
                .clamp(0.0, width);
            let floor = (left.contact.distance + falling * meeting)
                .min(right.contact.distance - rising * (width - meeting))
                - 0.25 * self.bend * width * width;
            if floor >= range {
                return None;
            }
            let lowest = left.contact.distance.min(right.contact.distance);
            if refinement == REFINEMENTS || lowest - floor <= 1e-7 * self.scene.size + 1e-3 * lowest.abs() {
                break;
            }
            let share = left.share + meeting.clamp(0.02 * width, 0.98 * width);
            let inner = self.at(share, left.contact.between);
            if self.slope(&inner) < 0.0 { left = inner } else { right = inner }
        }
        let weight = self.slope(&left) / (self.slope(&left) - self.slope(&right));
        let normal: Vec3 = left.contact.normal.lerp(&right.contact.normal, weight);
        let lower = if left.contact.distance < right.contact.distance { &left } else { &right };
        let gradient = between(&left.gradient, &right.gradient, weight);
        Some(Approach { contact: Contact { normal, ..lower.contact }, gradient, ..*lower })
    }
}
