//! Results in words.

use crate::check::{Report, Torques, peak_torques};
use crate::collision::SkippedPair;
use crate::motion::{Event, PeakTorque};
use crate::problem::Objective;
use crate::run::plan::{Plan, Status};
use crate::scene::Scene;
use crate::wording::{counted, figure};

pub fn cost_meaning(scene: &Scene) -> String {
    match scene.rules.objective {
        Objective::Energy => format!("mean kinetic energy over {} s", figure(scene.rules.duration)),
        Objective::Time => "the duration, in seconds".into(),
        Objective::CycleTime => "the duration of the trajectory, in seconds".into(),
        Objective::Length => "the length of the path in joint space".into(),
    }
}

pub fn percent(fraction: f64) -> String {
    format!("{:.2}%", 100.0 * fraction.max(0.0))
}

/// Rounded down, so that the printed bound is still true.
pub fn bound_figure(bound: f64) -> String {
    let unit = 10.0_f64.powf(bound.log10().floor() - 3.0);
    figure(if bound > 0.0 { (bound / unit).floor() * unit } else { 0.0 })
}

/// One line, for a picture.
pub fn caption(plan: &Plan) -> String {
    match (plan.cost, plan.lower_bound.zip(plan.gap)) {
        (Some(cost), Some((bound, gap))) => format!(
            "verified; {} {}, {}lower bound {}, gap {}",
            plan.objective,
            figure(cost),
            if plan.bound_certified { "" } else { "uncertified " },
            bound_figure(bound),
            percent(gap)
        ),
        (Some(cost), None) => format!("verified; {} {}", plan.objective, figure(cost)),
        (None, _) if plan.status == Status::Infeasible => "no motion exists".into(),
        (None, _) => "no motion was found".into(),
    }
}

pub const NO_ANSWER: &str = "unknown. There is no answer yet.";

pub fn of_plan(scene: &Scene, plan: &Plan, wanted_gap: f64) -> String {
    let headline = match plan.status {
        Status::Optimal if !plan.bound_certified => {
            format!(
                "optimal. Found a verified motion, within {} of a bound that is not certified.",
                percent(wanted_gap)
            )
        }
        Status::Optimal => {
            format!("optimal. Found a verified motion, proved within {} of the best possible.", percent(wanted_gap))
        }
        Status::Feasible if plan.gap.is_some() && !plan.bound_certified => {
            format!(
                "feasible. Found a verified motion, more than {} above a bound that is not certified.",
                percent(wanted_gap)
            )
        }
        Status::Feasible if plan.gap.is_some() => format!(
            "feasible. Found a verified motion, but it is not proved within {} of the best possible.",
            percent(wanted_gap)
        ),
        Status::Feasible => "feasible. Found a verified motion. This planner proves no bound.".into(),
        Status::Infeasible => "infeasible. It is proved that no motion exists.".into(),
        Status::Unknown => NO_ANSWER.into(),
    };
    let mut lines = vec![format!("{}: {headline}", scene.name)];
    let mut add = |name: &str, value: String, meaning: &str| {
        lines.push(format!("  {name:<12} {value:<10} {meaning}").trim_end().to_owned())
    };
    plan.reason.iter().for_each(|reason| add("reason", reason.clone(), ""));
    if let Some(cost) = plan.cost {
        add("cost", figure(cost), &cost_meaning(scene));
        if let Some((bound, gap)) = plan.lower_bound.zip(plan.gap) {
            let [of_bound, of_gap] = match plan.bound_certified {
                true => ["no motion can cost less", "the most that a better motion could save"],
                false => ["not certified: it rests on the solver's tolerances", "from the cost down to that bound"],
            };
            add("lower bound", bound_figure(bound), of_bound);
            plan.bound_argument.iter().for_each(|argument| add("bound from", argument.clone(), ""));
            add("gap", percent(gap), of_gap);
        }
        plan.exposure
            .iter()
            .for_each(|&exposure| add("exposure", figure(exposure), "the hazard accumulated along the path"));
        plan.goal_index
            .iter()
            .for_each(|index| add("goal", index.to_string(), "which of the alternatives it meets, from 0"));
        add("waypoints", plan.motion.times.len().to_string(), "checked over the whole motion, not just at these");
    }
    let first = plan
        .stats
        .first_plan_seconds
        .map_or(String::new(), |seconds| format!("first plan after {:.1} ms, ", 1e3 * seconds));
    add(
        "search",
        format!("{:.2} s", plan.stats.seconds),
        &format!(
            "{first}{}",
            if plan.stats.nodes > 0 {
                counted(plan.stats.nodes as usize, "node")
            } else {
                counted(plan.stats.iterations as usize, "iteration")
            }
        ),
    );
    if let Ok(motion) = plan.motion.arranged_for(scene) {
        lines.extend(of_peak_torques(&peak_torques(scene, &motion)));
    }
    lines.extend(of_events(&plan.events));
    lines.join("\n")
}

pub fn of_check(scene: &Scene, report: &Report, has_motion: bool) -> String {
    let headline = match (report.valid, has_motion) {
        (true, true) => "valid. The motion satisfies the scene over its whole length.".into(),
        (true, false) => format!(
            "valid. The scene has {} and {}, and no fault at its start or goal.",
            counted(scene.joint_count(), "joint"),
            counted(scene.obstacles.len(), "obstacle")
        ),
        (false, _) => format!("not valid, with {}.", counted(report.faults.len(), "fault")),
    };
    let mut lines = vec![format!("{}: {headline}", scene.name)];
    lines.extend(report.faults.iter().map(|fault| format!("  - {fault}")));
    lines.extend(report.cost.map(|cost| format!("  cost           {:<10} {}", figure(cost), cost_meaning(scene))));
    if let Some((bound, gap)) = report.lower_bound.zip(report.gap) {
        lines.push(format!("  lower bound    {:<10} no trajectory can be faster", bound_figure(bound)));
        lines.push(format!("  gap            {:<10} the most that a faster one could save", percent(gap)));
    }
    lines.extend(report.exposure.map(|exposure| format!("  exposure       {}", figure(exposure))));
    lines.extend(report.min_clearance.map(|distance| format!("  min clearance  {}", figure(distance))));
    lines.extend(of_peak_torques(&report.peak_torques));
    lines.extend(of_events(&report.events));
    lines.join("\n")
}

pub fn of_skipped_pairs(scene: &Scene, pairs: &[SkippedPair]) -> String {
    let line = |pair: &SkippedPair| {
        let depth = pair.depth.map_or(String::new(), |depth| format!("; they overlap by {}", figure(depth)));
        format!(
            "    {} and {}: {}{depth}",
            scene.robot.links[pair.link].name,
            scene.collision.name_of(pair.other),
            pair.reason.reason()
        )
    };
    let heading = format!("  {} not checked", counted(pairs.len(), "pair"));
    std::iter::once(heading).chain(pairs.iter().map(line)).collect::<Vec<_>>().join("\n")
}

/// A table with a row for each waypoint and a column for each joint.
pub fn of_torques(torques: &Torques, times: &[f64]) -> String {
    let row = |head: &str, cells: Vec<String>, tail: &str| {
        let widths = torques.joint_names.iter().map(|name| name.chars().count().max(9));
        let cells: String = cells.iter().zip(widths).map(|(cell, width)| format!(" {cell:>width$}")).collect();
        format!("    {head:<10}{cells}  {tail}").trim_end().to_owned()
    };
    let joints = 0..torques.limits.len();
    let greatest: Vec<f64> =
        joints.map(|it| torques.values.iter().fold(0.0, |most, row| row[it].abs().max(most))).collect();
    // What rounding leaves of a zero would only clutter the table.
    let noise = 1e-12 * greatest.iter().copied().fold(0.0, f64::max);
    let shown = |values: &[f64]| values.iter().map(|&it| figure(if it.abs() > noise { it } else { 0.0 })).collect();
    let mut lines =
        vec!["  torques against gravity, at the waypoints".to_owned(), row("", torques.joint_names.clone(), "")];
    for ((time, values), surfaces) in times.iter().zip(&torques.values).zip(&torques.surfaces) {
        let help = if surfaces.is_empty() { String::new() } else { format!("on {}", surfaces.join(", ")) };
        lines.push(row(&format!("t={}", figure(*time)), shown(values), &help));
    }
    lines.push(row("greatest", shown(&greatest), ""));
    if !torques.peaks.is_empty() {
        lines.push(row("peak", shown(&torques.peaks), "with the full dynamics"));
    }
    lines.push(row("limit", torques.limits.iter().map(|it| it.map_or("none".into(), figure)).collect(), ""));
    lines.join("\n")
}

/// A heading and a line for each joint; nothing if there are none.
pub fn of_peak_torques(peaks: &[PeakTorque]) -> Vec<String> {
    let width = peaks.iter().map(|peak| peak.joint.chars().count()).max().unwrap_or(0);
    let line = |PeakTorque { joint, torque, time, limit }: &PeakTorque| {
        let share = limit.map_or("no limit".into(), |limit| format!("{} of {limit}", percent(torque / limit)));
        format!("    {joint:<width$}  {:<10} at t={:<8} {share}", figure(*torque), figure(*time))
    };
    let heading = peaks.first().map(|_| "  peak torques, with the full dynamics".into());
    heading.into_iter().chain(peaks.iter().map(line)).collect()
}

/// A heading and a numbered line for each; nothing if there are none.
pub fn of_events<'a>(events: impl IntoIterator<Item = &'a Event>) -> Vec<String> {
    let line =
        |(event, number): (&Event, usize)| format!("  {number:>4}. t={:<8} {}", figure(event.time), event.describe());
    let lines: Vec<String> = events.into_iter().zip(1..).map(line).collect();
    lines.first().map(|_| "  events".into()).into_iter().chain(lines).collect()
}

pub const NOT_A_MOTION: &str = "these figures are for the discrete program's optimum, which is not a verified motion";

pub fn of_program(scene: &Scene, status: Status, cost: Option<f64>, bound: Option<f64>) -> String {
    let mut lines = vec![format!("{}: the exported program is {}.", scene.name, format!("{status:?}").to_lowercase())];
    lines.extend(cost.map(|cost| format!("  cost         {:<10} of its best solution found", figure(cost))));
    lines.extend(
        bound.map(|bound| {
            format!("  lower bound  {:<10} no solution, and no motion, can cost less", bound_figure(bound))
        }),
    );
    lines.push(format!("Note that {NOT_A_MOTION}."));
    lines.join("\n")
}
