//! A verified motion, retimed for a controller.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::check::{Report, check, peak_torques, torque_notes};
use crate::error::{Error, ErrorKind};
use crate::formats::trajectory_file::Layout;
use crate::formats::write::write;
use crate::motion::{Event, Motion, PeakTorque};
use crate::problem::Objective;
use crate::scene::Scene;
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
use crate::timing::trajectory::clock::nanoseconds;
use crate::timing::trajectory::limits::{with_defaults, with_limits};
use crate::timing::trajectory::{self as timing, Request, advice, follow, resampled};
use crate::wording::{counted, figure, naming};

/// Of accelerations and jerks.
pub const LIMITS: RangeInclusive<f64> = 1e-9..=1e12;
pub const RATES: RangeInclusive<f64> = 0.1..=1e4;

const SEARCH_TIME_LIMIT: Duration = Duration::from_secs(30);

/// Settings for [`trajectory`]. Start from `default()` and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrajectoryOptions {
    /// Of every joint, per second squared. Default: the scene's limits, or else 2 rad, or the scene's size for a slide.
    pub max_acceleration: Option<f64>,
    /// In place of `max_acceleration`, one for each joint, or one for all.
    pub max_accelerations: Vec<f64>,
    /// Per second cubed: one for each joint, or one for all. Default: the scene's limits, or else none.
    pub max_jerk: Vec<f64>,
    /// Evenly spaced points, this many each second. Default: points only where they are needed.
    pub rate: Option<f64>,
    /// Default: 30 s among moving obstacles, where the timing must be searched for, and otherwise none.
    pub time_limit: Option<Duration>,
}

/// Points that end at rest. The Hermite curve through their positions and velocities, and accelerations if they have any,
/// is proved to satisfy the scene and the limits.
#[derive(Clone, Debug)]
pub struct Trajectory {
    pub(crate) proved: timing::Trajectory,
    /// With the limits that were proved.
    pub(crate) scene: Scene,
    notes: Vec<String>,
}

/// Retimes a motion for a controller. A motion that is not valid is an error, and so is one along which no
/// trajectory could be proved; that has the kind [`ErrorKind::Unproved`].
pub fn trajectory(scene: &Scene, motion: &Motion, options: &TrajectoryOptions) -> Result<Trajectory, Error> {
    let motion = motion.arranged_for(scene).map_err(|misfit| Error::new(misfit.cause))?;
    match check_plan(scene, &motion).faults.first() {
        Some(fault) => Err(Error::new(format!("the plan is not valid: {fault}"))),
        None => retime(scene, &motion, options, |_| {}),
    }
}

/// Straight lines keep no acceleration limit, so under `cycle-time` only their path counts.
pub fn check_plan(scene: &Scene, motion: &Motion) -> Report {
    if !motion.is_smooth() && scene.rules.objective == Objective::CycleTime {
        return check(&scene.variant(|problem| problem.rules.objective = Objective::Length), motion);
    }
    check(scene, motion)
}

/// `motion` must be arranged for the scene, and verified. `on_note` hears the notes even if there is no trajectory.
pub fn retime(
    scene: &Scene,
    motion: &Motion,
    options: &TrajectoryOptions,
    on_note: fn(&String),
) -> Result<Trajectory, Error> {
    let listed = Some(&options.max_accelerations[..]).filter(|it| !it.is_empty());
    if listed.is_some() && options.max_acceleration.is_some() {
        return Err(Error::new("set `max_acceleration` or `max_accelerations`, not both"));
    }
    let accelerations = listed.unwrap_or(options.max_acceleration.as_slice());
    let accelerations = for_each_joint(scene, "[max_acceleration]", accelerations)?;
    let jerks = for_each_joint(scene, "[max_jerk]", &options.max_jerk)?;
    ensure_within("[rate]", options.rate.as_slice(), RATES)?;
    let limited = with_limits(&PlanningScene::new(scene), &accelerations, &jerks);
    let period = options.rate.map(|rate| nanoseconds(1.0 / rate));
    let time_limit = options.time_limit.or(scene.moves().then_some(SEARCH_TIME_LIMIT));
    let stop = &time_limit.map_or_else(Stop::never, |limit| Stop::new(Instant::now(), limit, None));
    let request = Request { scene: &limited, plan: motion, period, stop };
    if motion.is_smooth()
        && let Some(proved) = resampled(request)?
    {
        return Ok(Trajectory::new(proved, &limited, Vec::new(), on_note));
    }
    if limited.starts_moving() {
        return Err(cannot_lead_from_motion(motion));
    }
    let (scene, mut notes) = with_defaults(&limited);
    if motion.is_smooth() {
        notes.push(
            "the plan's own timing could not be proved at this rate and these limits, so its path is retimed".into(),
        );
    }
    notes.iter().for_each(on_note);
    let request = Request { scene: &scene, plan: &motion.flattened(&scene), ..request };
    match follow(request) {
        Ok(proved) => Ok(Trajectory::new(proved, &scene, notes, on_note)),
        Err(_) if stop.is_due() => Err(Error::new("no trajectory was found before the time limit")
            .with_help(naming("raise [time_limit], or plan with the objective `cycle-time`"))
            .with_kind(ErrorKind::Unproved)),
        Err(error) if scene.moves() && error.kind() == ErrorKind::Unproved => Err(error.with_help(advice(request))),
        Err(error) => Err(error),
    }
}

fn cannot_lead_from_motion(plan: &Motion) -> Error {
    if plan.is_smooth() {
        Error::new("no trajectory from the start in motion could be proved at this rate and these limits")
            .with_help(naming("raise [rate] or leave it out, and put the limits in the scene before planning"))
            .with_kind(ErrorKind::Unproved)
    } else {
        Error::new("the scene starts in motion, and a plan of straight lines can only be run from rest")
            .with_help("plan with the objective `cycle-time`")
    }
}

fn ensure_within(setting: &str, values: &[f64], range: RangeInclusive<f64>) -> Result<(), Error> {
    let Some(value) = values.iter().find(|value| !range.contains(value)) else { return Ok(()) };
    let [low, high] = [*range.start(), *range.end()].map(figure);
    Err(Error::new(format!("{} must be from {low} to {high}, not {value}", naming(setting))))
}

/// One limit stands for all joints, and none stay none.
fn for_each_joint(scene: &Scene, setting: &str, limits: &[f64]) -> Result<Vec<f64>, Error> {
    ensure_within(setting, limits, LIMITS)?;
    match (limits, scene.joint_count()) {
        (&[limit], joints) => Ok(vec![limit; joints]),
        (_, joints) if limits.is_empty() || limits.len() == joints => Ok(limits.to_vec()),
        (_, joints) => {
            let (given, joints) = (counted(limits.len(), "value"), counted(joints, "joint"));
            Err(Error::new(format!("{} has {given}, but the scene has {joints}", naming(setting)))
                .with_help(format!("give one for all, or one for each of {}", scene.joint_names().join(", "))))
        }
    }
}

impl Trajectory {
    fn new(proved: timing::Trajectory, scene: &Scene, mut notes: Vec<String>, on_note: fn(&String)) -> Self {
        notes.extend(torque_notes(scene, proved.motion()).into_iter().inspect(on_note));
        Self { proved, scene: scene.clone(), notes }
    }

    /// The joints, in the order of each row.
    pub fn joint_names(&self) -> &[String] {
        &self.proved.joint_names
    }

    /// Of each point, in seconds from the start. They are whole nanoseconds.
    pub fn times(&self) -> Vec<f64> {
        self.proved.motion().times.clone()
    }

    /// One row for each point.
    pub fn positions(&self) -> Vec<Vec<f64>> {
        self.proved.positions().map(<[f64]>::to_vec).collect()
    }

    /// One row for each point.
    pub fn velocities(&self) -> Vec<Vec<f64>> {
        self.proved.motion().velocities.clone()
    }

    /// One row for each point if the curve is quintic, as it is under jerk limits, and else none.
    pub fn accelerations(&self) -> Vec<Vec<f64>> {
        self.proved.motion().accelerations.clone()
    }

    /// In seconds.
    pub fn duration(&self) -> f64 {
        self.proved.motion().duration()
    }

    /// The motion's events at their new times. Each one's `waypoint` is the index of its point.
    pub fn events(&self) -> Vec<Event> {
        self.proved.events.iter().map(|(event, point)| Event { waypoint: *point, ..event.clone() }).collect()
    }

    /// For each joint, under the full dynamics. There are none unless the scene has torque limits.
    pub fn peak_torques(&self) -> Vec<PeakTorque> {
        peak_torques(&self.scene, self.proved.motion())
    }

    /// Which default limits were taken, and what is not proved.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Writes a ROS 2 `JointTrajectory` as YAML, or a table as CSV, by the path's extension.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write(path.as_ref(), &Layout::for_file(path.as_ref())?.to_text(&self.proved))
    }
}
