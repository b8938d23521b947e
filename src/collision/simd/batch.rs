//! Eight configurations on a segment: their forward kinematics, and the entry to the kernels.

use std::cell::Cell;
use std::f64::consts::TAU;
use std::ops::ControlFlow;

use super::model::SimdModel;
use crate::collision::contact::Pair;
use crate::geometry::Solid;
use crate::geometry::lanes::{Lanes, Poses, Vector, minus, plus, scaled};
use crate::robot::Robot;

/// A question about one pair, in each of the eight configurations.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub pair: &'a Pair,

    /// The distance that they must exceed. It is not negative.
    pub range: f64,
    /// The answer: a bit for each configuration in which that is not proved.
    pub undecided: u8,
}

impl<'a> Query<'a> {
    /// The pair may not touch.
    #[inline]
    pub fn new(pair: &'a Pair, range: f64) -> Self {
        debug_assert!(!pair.touches);
        Self { pair, range, undecided: u8::MAX }
    }
}

/// A hull that the balls could not prove apart from something, in some lanes.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub query: usize,
    pub hull: usize,
    pub other: Against,
    pub lanes: u8,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Against {
    /// The pair's other link, and a hull of it.
    Hull(usize, usize),
    /// A part of the obstacles.
    Obstacle(usize),
}

/// The largest buffers of a [`Batch`]. Each thread keeps them, since making them costs as much as testing a short edge.
#[derive(Default)]
struct Buffers {
    poses: Vec<Poses>,
    middles: Vec<Vector>,
    centers: Vec<Vector>,
    is_placed: Vec<bool>,
    candidates: Vec<Candidate>,
}

thread_local! {
    static SPARE: Cell<Buffers> = Cell::default();
    /// The query that last found a collision. It is the likeliest to find the next, and the order changes no answer.
    static LAST_HIT: Cell<usize> = const { Cell::new(0) };
}

/// The kernels' working memory for one segment.
pub struct Batch<'a> {
    pub(super) model: &'a SimdModel,
    pub(super) robot: &'a Robot,
    ends: [&'a [f64]; 2],
    pub(super) rounding: f64,
    pub(super) clearance: f64,
    /// Those that are asked about.
    pub(super) lanes: u8,
    /// Whether to stop at a pair that is within its range beyond doubt.
    pub(super) finds_collisions: bool,
    pub(super) poses: Vec<Poses>,
    /// For each link, the centre of its bound.
    pub(super) middles: Vec<Vector>,
    /// For each ball, once its link `is_placed`.
    pub(super) centers: Vec<Vector>,
    is_placed: Vec<bool>,
    pub(super) candidates: Vec<Candidate>,
}

impl<'a> Batch<'a> {
    pub(in crate::collision) fn new(
        model: &'a SimdModel,
        robot: &'a Robot,
        ends: [&'a [f64]; 2],
        clearance: f64,
    ) -> Option<Self> {
        let rounding = model.rounding(ends[0], ends[1])?;
        let Buffers { mut poses, mut middles, mut centers, mut is_placed, candidates } = SPARE.take();
        // What another scene left in them is overwritten before it is read. The world's pose is always the identity.
        poses.resize_with(model.frames.len(), Poses::identity);
        middles.resize_with(robot.links.len(), Vector::default);
        centers.resize_with(model.balls.len(), Vector::default);
        is_placed.resize(robot.links.len(), false);
        Some(Self {
            clearance,
            lanes: u8::MAX,
            model,
            robot,
            ends,
            rounding,
            finds_collisions: false,
            poses,
            middles,
            centers,
            is_placed,
            candidates,
        })
    }

    /// Answers the queries at the path parameters `first`, `first + step` and so on. Only the answers for `lanes` hold.
    pub fn answer(&mut self, first: f64, step: f64, lanes: u8, queries: &mut [Query<'a>]) {
        (self.finds_collisions, self.lanes) = (false, lanes);
        let _ = self.dispatch(first, step, queries);
    }

    /// As [`Self::answer`], but it stops, with `true`, at a pair that is well within its range. No proof may rest on that.
    pub fn collides(&mut self, first: f64, step: f64, lanes: u8, queries: &mut [Query<'a>]) -> bool {
        (self.finds_collisions, self.lanes) = (true, lanes);
        self.dispatch(first, step, queries).is_break()
    }

    fn dispatch(&mut self, first: f64, step: f64, queries: &mut [Query<'a>]) -> ControlFlow<()> {
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            // SAFETY: the function's only demand is that the processor has AVX2, which was just found to hold.
            #[allow(unsafe_code)]
            return unsafe { self.run_with_avx2(first, step, queries) };
        }
        self.run(first, step, queries)
    }

    /// Without fused multiplication, so that every machine gets the same bits and the same plans.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn run_with_avx2(&mut self, first: f64, step: f64, queries: &mut [Query<'a>]) -> ControlFlow<()> {
        self.run(first, step, queries)
    }

    #[inline(always)]
    pub(super) fn run(&mut self, first: f64, step: f64, queries: &mut [Query<'a>]) -> ControlFlow<()> {
        self.place_frames(first, step);
        self.candidates.clear();
        let count = queries.len();
        let first = if self.finds_collisions { LAST_HIT.get().min(count) } else { 0 };
        for index in (first..count).chain(0..first) {
            let query = &mut queries[index];
            query.undecided = 0;
            let outcome = match query.pair.other {
                Some(other) => self.try_balls_of_links(index, query, other),
                None => self.try_balls_among_obstacles(index, query),
            };
            if outcome.is_break() {
                LAST_HIT.set(index);
                return outcome;
            }
        }
        for candidate in &self.candidates {
            self.try_hulls(candidate, &mut queries[candidate.query])?;
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn place_frames(&mut self, first: f64, step: f64) {
        let [from, to] = self.ends;
        // A static variant of a scene has lost the last coordinates, with their links.
        for (index, frame) in self.model.frames.iter().enumerate().skip(1) {
            let (Some(begin), Some(end)) = (from.get(frame.dof), to.get(frame.dof)) else { continue };
            let (parent, [x, y, z]) = (&self.poses[frame.parent], frame.axes);
            let axes = [parent.direction(x), parent.direction(y), parent.direction(z)];
            let mut pose = Poses { axes, origin: parent.point(frame.origin) };
            let change = frame.gear * (end - begin);
            let (value, ahead) = (frame.gear * begin + first * change, Lanes::INDICES * (step * change) as f32);
            if frame.turns {
                let angle = Lanes::all((value - TAU * (value / TAU).round_ties_even()) as f32) + ahead;
                let (cos, sin) = (angle.cos(), angle.sin());
                pose.axes[0] = plus(&scaled(&axes[0], cos), &scaled(&axes[1], sin));
                pose.axes[1] = minus(&scaled(&axes[1], cos), &scaled(&axes[0], sin));
            } else {
                pose.origin = plus(&pose.origin, &scaled(&axes[2], Lanes::all(value as f32) + ahead));
            }
            self.poses[index] = pose;
        }
        for (middle, body) in self.middles.iter_mut().zip(&self.model.bodies) {
            if !body.balls.is_empty() {
                *middle = self.poses[body.frame].point(body.bound.center);
            }
        }
        self.is_placed.fill(false);
    }

    #[inline(always)]
    pub(super) fn place_balls(&mut self, link: usize) {
        if std::mem::replace(&mut self.is_placed[link], true) {
            return;
        }

        let body = &self.model.bodies[link];
        let pose = &self.poses[body.frame];
        for (center, ball) in self.centers[body.balls.clone()].iter_mut().zip(&self.model.balls[body.balls.clone()]) {
            *center = pose.point(ball.center);
        }
    }

    #[inline(always)]
    pub(super) fn obstacles_of(&self, link: usize) -> &'a Solid {
        &self.model.worlds[self.model.bodies[link].world].0
    }

    /// A query's range with the rounding added, and taken away.
    #[inline(always)]
    pub(super) fn ranges(&self, query: &Query) -> [f64; 2] {
        [query.range * (1.0 + 2e-6) + self.rounding, query.range * (1.0 - 2e-6) - self.rounding]
    }
}

impl Drop for Batch<'_> {
    fn drop(&mut self) {
        use std::mem::take;
        let Self { poses, middles, centers, is_placed, candidates, .. } = self;
        SPARE.set(Buffers {
            poses: take(poses),
            middles: take(middles),
            centers: take(centers),
            is_placed: take(is_placed),
            candidates: take(candidates),
        });
    }
}
