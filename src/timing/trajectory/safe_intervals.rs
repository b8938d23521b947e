//! When a robot that stands in one configuration is clear of the dynamic obstacles. This guides a search, and proves nothing.

use crate::collision::Pair;
use crate::interval::Interval;
use crate::motion::between;
use crate::space::planning_scene::PlanningScene;

/// The least and the most that an obstacle travels between two samples, as fractions of the scene's size.
const STRIDE: [f64; 2] = [2e-3, 0.15];
/// Among meshes, a room above this fraction of that size is found only to within a factor of two.
const BRACKETED: f64 = 8e-3;
const MAX_SAMPLES: f64 = 1e4;
const MAX_BISECTIONS: usize = 40;

/// A dynamic obstacle that the robot must avoid.
pub struct Mover<'a> {
    scene: &'a PlanningScene,
    pub name: &'a str,
    pairs: Vec<Pair>,
    /// Time 0 and the later keyframes, each with a bound on how far any of its points has travelled by then.
    travels: Vec<[f64; 2]>,
}

impl<'a> Mover<'a> {
    pub fn all(scene: &'a PlanningScene) -> Vec<Self> {
        let movers = scene.dynamic_obstacles.iter().map(|obstacle| {
            let mut travels = vec![[0.0; 2]];
            for &time in obstacle.times.iter().filter(|&&time| time > 0.0) {
                let [before, travelled] = travels[travels.len() - 1];
                let [from, to] = [before, time].map(|time| scene.configuration_at(time, &scene.start));
                travels.push([time, travelled + scene.robot.sweep(obstacle.link, None, &from, &to).travel]);
            }
            let pairs = scene.collision.pairs.iter().filter(|pair| pair.link == obstacle.link).copied().collect();
            Self { scene, name: &obstacle.name, pairs, travels }
        });
        movers.filter(|mover| !mover.pairs.is_empty()).collect()
    }

    /// By how much it is farther than it must be. Nothing beyond the longest stride is measured.
    pub fn room(&self, joints: &[f64], time: f64) -> f64 {
        let Self { scene, .. } = *self;
        let (values, needed) = (scene.configuration_at(time, joints), scene.collision.required_distance());
        let (poses, mut sought) = (scene.robot.poses(&values), STRIDE[1] * scene.size);
        // A mesh's distance is slow to measure, so it is only bracketed while there is room.
        if scene.collision.has_meshes() && scene.collision.has_kernels() {
            while sought > BRACKETED * scene.size {
                if scene.collision.pairs_within(&values, needed + sought).iter().all(|pair| !self.pairs.contains(pair))
                {
                    return sought;
                }
                sought /= 2.0;
            }
            if !self.pairs.iter().all(|pair| scene.collision.is_pair_free(pair, &poses, 0.0)) {
                return -2.0 * sought;
            }
        }
        let contacts = scene.collision.contacts_of(&self.pairs, &poses, needed + sought);
        contacts.iter().map(|it| it.distance - needed).fold(sought, f64::min)
    }

    /// Looks up the column `to` of `travels` by the other.
    fn look_up(&self, value: f64, to: usize) -> f64 {
        let next = self.travels.partition_point(|row| row[1 - to] <= value);
        let before = &self.travels[next - 1];
        let Some(after) = self.travels.get(next) else { return before[to] };
        between(before, after, (value - before[1 - to]) / (after[1 - to] - before[1 - to]))[to]
    }

    /// When it has no more than `margin` to spare, by conservative advancement. After `horizon` it counts as standing still.
    fn blocked(&self, joints: &[f64], margin: f64, horizon: f64) -> Vec<Interval> {
        let (spare, travel_at) = (|time: f64| self.room(joints, time) - margin, |time: f64| self.look_up(time, 1));
        let end = horizon.min(self.travels[self.travels.len() - 1][0]);
        let least = (STRIDE[0] * self.scene.size).max(travel_at(end) / MAX_SAMPLES);
        let (mut time, mut gap, mut blocked) = (0.0, spare(0.0), Vec::new());
        if gap <= 0.0 {
            blocked.push(Interval::ALL);
        }
        while time < end {
            let next = self.look_up(travel_at(time) + gap.abs().max(least), 0).max(time.next_up()).min(end);
            let next_gap = spare(next);
            if (gap > 0.0) != (next_gap > 0.0) {
                let (mut clear, mut near) = if gap > 0.0 { (time, next) } else { (next, time) };
                for _ in 0..MAX_BISECTIONS {
                    if (travel_at(clear) - travel_at(near)).abs() < margin {
                        break;
                    }
                    let middle = clear.midpoint(near);
                    if spare(middle) > 0.0 { clear = middle } else { near = middle }
                }
                match blocked.last_mut().filter(|_| next_gap > 0.0) {
                    Some(ending) => ending.high = clear,
                    None => blocked.push(Interval::new(clear, f64::INFINITY)),
                }
            }
            (time, gap) = (next, next_gap);
        }
        blocked
    }
}

/// The times from 0 up to `horizon` at which every mover is farther than it must be by `margin`, in order.
pub fn safe_intervals(movers: &[Mover], joints: &[f64], margin: f64, horizon: f64) -> Vec<Interval> {
    let mut blocked: Vec<Interval> = movers.iter().flat_map(|it| it.blocked(joints, margin, horizon)).collect();
    blocked.push(Interval::new(horizon, f64::INFINITY));
    blocked.sort_by(|a, b| a.low.total_cmp(&b.low));
    let (mut safe, mut clear_from) = (Vec::new(), 0.0_f64);
    for interval in blocked {
        if interval.low > clear_from {
            safe.push(Interval::new(clear_from, interval.low));
        }
        clear_from = clear_from.max(interval.high);
    }
    safe
}
