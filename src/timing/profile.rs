//! The fastest way for one joint to come to rest at a goal, within its velocity, acceleration and jerk limits.
//!
//! The joint heads for its velocity limit as fast as it can, and at some moment begins the fastest stop (Haschke,
//! Weitnauer and Ritter, "On-Line Planning of Time-Optimal, Jerk-Limited Trajectories", 2008). The later that moment,
//! the farther it gets, so bisection finds it. See `docs/theory/cycle-time.md`.

use crate::problem::Problem;

const BISECTIONS: usize = 64;

/// A limit that is not given is infinite. The acceleration's must be finite.
#[derive(Clone, Copy, Debug)]
pub struct JointLimits {
    pub velocity: f64,
    pub acceleration: f64,
    pub jerk: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct JointState {
    pub position: f64,
    pub velocity: f64,
    pub acceleration: f64,
}

/// A time of constant jerk.
#[derive(Clone, Copy, Debug, Default)]
pub struct Phase {
    pub duration: f64,
    /// At its beginning. It jumps there if the jerk has no limit.
    acceleration: f64,
    jerk: f64,
}

#[derive(Clone, Debug)]
pub struct Profile {
    start: JointState,
    /// Up to three towards the velocity limit, and one of cruising. Some last no time.
    pub outward: [Phase; 4],
    pub stopping: [Phase; 3],
}

impl JointLimits {
    pub fn of(problem: &Problem, dof: usize) -> Self {
        let joint = &problem.robot.dofs[dof];
        let [velocity, acceleration, jerk] =
            [joint.max_velocity, joint.max_acceleration, joint.max_jerk].map(|limit| limit.unwrap_or(f64::INFINITY));
        Self { velocity, acceleration, jerk }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { velocity: factor * self.velocity, acceleration: factor * self.acceleration, jerk: factor * self.jerk }
    }

    /// The velocity at which the joint is left if its acceleration is taken away as fast as may be.
    pub fn settled_velocity(&self, state: JointState) -> f64 {
        state.velocity + state.acceleration * state.acceleration.abs() / (2.0 * self.jerk)
    }

    /// The fastest way to a velocity, with no acceleration left.
    fn change_velocity(&self, state: JointState, target: f64) -> [Phase; 3] {
        let sign = 1.0_f64.copysign(target - self.settled_velocity(state));
        let (first, change) = (sign * state.acceleration, sign * (target - state.velocity));
        let unlimited =
            if self.jerk.is_finite() { (self.jerk * change + first * first / 2.0).max(0.0) } else { f64::MAX };
        let peak = unlimited.sqrt().min(self.acceleration.max(first));
        let by_ramps = (peak * peak - first * first / 2.0) / self.jerk;
        let steady = if peak * peak < unlimited { (change - by_ramps) / peak } else { 0.0 };
        let jerk = if self.jerk.is_finite() { sign * self.jerk } else { 0.0 };
        [
            Phase { duration: ((peak - first) / self.jerk).max(0.0), acceleration: state.acceleration, jerk },
            Phase { duration: steady.max(0.0), acceleration: sign * peak, jerk: 0.0 },
            Phase { duration: peak / self.jerk, acceleration: sign * peak, jerk: -jerk },
        ]
    }

    /// A position that the joint must reach on the side of `sign`, which is 1 or -1, however hard it brakes.
    pub fn overshoot(&self, state: JointState, sign: f64) -> f64 {
        let (velocity, acceleration) = (sign * state.velocity, sign * state.acceleration);
        let (mut here, mut farthest) = (JointState { position: 0.0, velocity, acceleration }, 0.0_f64);
        if self.jerk.is_finite() {
            let ramp = ((acceleration + self.acceleration) / self.jerk).max(0.0);
            let turning =
                (acceleration + (acceleration.powi(2) + 2.0 * self.jerk * velocity).max(0.0).sqrt()) / self.jerk;
            let braking = Phase { duration: ramp, acceleration, jerk: -self.jerk };
            farthest = farthest.max(here.after(braking, turning.clamp(0.0, ramp)).position);
            here = here.after(braking, ramp);
        }
        state.position + sign * farthest.max(here.position + here.velocity.max(0.0).powi(2) / (2.0 * self.acceleration))
    }
}

impl JointState {
    pub fn at_start(problem: &Problem, dof: usize) -> Self {
        let [velocity, acceleration] = problem.start_rates(dof);
        Self { position: problem.start[dof], velocity, acceleration }
    }

    fn after(self, Phase { acceleration, jerk, .. }: Phase, time: f64) -> Self {
        Self {
            position: self.position + time * (self.velocity + time * (acceleration / 2.0 + time * jerk / 6.0)),
            velocity: self.velocity + time * (acceleration + time * jerk / 2.0),
            acceleration: acceleration + time * jerk,
        }
    }

    fn through<'a>(self, phases: impl IntoIterator<Item = &'a Phase>) -> Self {
        phases
            .into_iter()
            .filter(|phase| phase.duration > 0.0)
            .fold(self, |state, &phase| state.after(phase, phase.duration))
    }
}

impl Profile {
    /// To rest, wherever that is.
    pub fn braking(start: JointState, limits: JointLimits) -> Self {
        Self { start, outward: Default::default(), stopping: limits.change_velocity(start, 0.0) }
    }

    /// It ends short of the goal by rounding, if anything, so its duration is a lower bound.
    pub fn fastest(start: JointState, goal: f64, limits: JointLimits) -> Self {
        let to_go = goal - Self::braking(start, limits).end();
        let (sign, JointLimits { acceleration, jerk, .. }) = (1.0_f64.copysign(to_go), limits);
        // It stands in for a velocity limit that is too high to matter.
        let unreached =
            4.0 * (start.velocity.abs() + acceleration * (acceleration / jerk) + (acceleration * to_go.abs()).sqrt());
        let cruising = limits.velocity.min(unreached);
        let [first, second, third] = limits.change_velocity(start, sign * cruising);
        let stopping_after = |mut time: f64| {
            let outward = [first, second, third, Phase { duration: f64::INFINITY, ..Phase::default() }].map(|phase| {
                let duration = phase.duration.min(time);
                time -= duration;
                Phase { duration, ..phase }
            });
            Self { start, outward, stopping: limits.change_velocity(start.through(&outward), 0.0) }
        };
        if to_go == 0.0 {
            return stopping_after(0.0);
        }
        let speeding_up = first.duration + second.duration + third.duration;
        let left = sign * (goal - stopping_after(speeding_up).end());
        if left >= 0.0 {
            return stopping_after(speeding_up + left / cruising);
        }
        let (mut early, mut late) = (0.0, speeding_up);
        for _ in 0..BISECTIONS {
            let time = 0.5 * (early + late);
            if sign * (goal - stopping_after(time).end()) >= 0.0 { early = time } else { late = time }
        }
        stopping_after(early)
    }

    fn phases(&self) -> impl Iterator<Item = &Phase> {
        self.outward.iter().chain(&self.stopping)
    }

    pub fn duration(&self) -> f64 {
        self.phases().map(|phase| phase.duration).sum()
    }

    pub fn end(&self) -> f64 {
        self.start.through(self.phases()).position
    }

    pub fn position_at(&self, mut time: f64) -> f64 {
        let mut state = self.start;
        for &phase in self.phases() {
            state = state.after(phase, time.clamp(0.0, phase.duration));
            time -= phase.duration;
        }
        state.position
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::assert_near;

    const PANDA: JointLimits = JointLimits { velocity: 2.175, acceleration: 15.0, jerk: 500.0 };

    fn least_time(distance: f64, limits: JointLimits) -> f64 {
        let profile = Profile::fastest(JointState::default(), distance, limits);
        assert_near(profile.end(), distance, 1e-12);
        profile.duration()
    }

    #[test]
    fn each_shape_from_rest_has_its_closed_form() {
        assert_near(least_time(-2.0, PANDA), 2.0 / 2.175 + 2.175 / 15.0 + 0.03, 1e-12);
        assert_near(least_time(0.1, PANDA), 0.03 + (0.03_f64.powi(2) + 0.4 / 15.0).sqrt(), 1e-12);
        assert_near(least_time(0.001, PANDA), (0.032_f64 / 500.0).cbrt(), 1e-12);
        assert_near(least_time(2.0, JointLimits { jerk: 10.0, velocity: 0.4, ..PANDA }), 5.0 + 2.0 * 0.2, 1e-12);
        assert_near(least_time(2.0, JointLimits { jerk: f64::INFINITY, ..PANDA }), 2.0 / 2.175 + 2.175 / 15.0, 1e-12);
        assert_near(
            least_time(15.0, JointLimits { jerk: f64::INFINITY, velocity: f64::INFINITY, ..PANDA }),
            2.0,
            1e-12,
        );
        assert_eq!(least_time(0.0, PANDA), 0.0);
    }

    /// What is left of a fastest profile is the fastest from there.
    #[test]
    fn a_start_on_the_way_takes_the_time_that_is_left() {
        for distance in [0.001, 0.1, 2.0] {
            let whole = Profile::fastest(JointState::default(), distance, PANDA);
            let (mut state, mut left) = (whole.start, whole.duration());
            for &phase in &whole.outward {
                let rest = Profile::fastest(state.after(phase, 0.4 * phase.duration), distance, PANDA);
                assert!(phase.duration == 0.0 || (rest.duration() - (left - 0.4 * phase.duration)).abs() < 1e-9);
                (state, left) = (state.through([&phase]), left - phase.duration);
            }
        }
    }

    #[test]
    fn a_joint_that_moves_away_brakes_and_returns() {
        let (start, limits) =
            (JointState { velocity: 1.5, ..JointState::default() }, JointLimits { jerk: f64::INFINITY, ..PANDA });
        assert_near(Profile::fastest(start, 0.0, limits).duration(), 0.1 + 2.0 * 0.005_f64.sqrt(), 1e-12);
        assert_near(limits.overshoot(start, 1.0), 0.075, 1e-15);
        assert_eq!(limits.overshoot(start, -1.0), 0.0);
        // The ramp to full braking takes 0.03 s, and leaves 1.275 rad/s.
        assert_near(PANDA.overshoot(start, 1.0), 0.045 - 0.002_25 + 1.275_f64.powi(2) / 30.0, 1e-15);
    }
}
