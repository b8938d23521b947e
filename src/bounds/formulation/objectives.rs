//! The program's cost, and the limits on speed.
//!
//! With the features φ, the steps' widths h and the duration T, `energy` is at least Σ |Δφ|² / (2 h T²), by the
//! Cauchy-Schwarz inequality. This is equation (12) of Blackmore and Williams. For `time` and `length` the cost is one
//! variable J, and the change over a step is at most h J times a rate. See "Cost" in `docs/theory/program.md`.

use super::frames::{Frame, momenta};
use super::knot::{Placed, State};
use super::layout::Layout;
use super::link_angles::group;
use super::names::{joint_at, link_at, numbered};
use super::time_scaling::TimeScaling;
use crate::bounds::cycle_time::slowest_joint;
use crate::interval::Interval;
use crate::problem::Objective;
use crate::program::{Affine, ConeConstraint, Direction, Program};
use crate::space::planning_scene::PlanningScene;

/// The norm of some changes over one step is at most `rate` times the step's duration or length.
struct RateLimit {
    name: String,
    changes: Vec<Affine>,
    rate: f64,
    step: usize,
}

/// Returns the variable of which each step takes its fraction, if there is one: a duration or a length.
pub fn add_objective(
    scene: &PlanningScene,
    layout: &Layout,
    time_scaling: TimeScaling,
    program: &mut Program,
) -> Option<Affine> {
    let (name, mut rate_limits) = match scene.rules.objective {
        Objective::Energy
            if time_scaling == TimeScaling::Any && scene.rules.max_speed.is_none() && !scene.objects.is_empty() =>
        {
            return Some(add_kinetic_length(scene, layout, program));
        }
        Objective::Energy => {
            add_energy(scene, layout, time_scaling, program);
            return None;
        }
        Objective::Time | Objective::CycleTime => ("duration", marker_rate_limits(scene, layout)),
        Objective::Length => ("path_length", Vec::new()),
    };
    for (step, moves) in joint_moves(scene, layout, program).into_iter().enumerate() {
        if scene.rules.objective == Objective::Length {
            rate_limits.push(RateLimit { name: format!("stride_t{}", step + 1), changes: moves, rate: 1.0, step });
            continue;
        }
        for (dof, change) in moves.into_iter().enumerate() {
            let name = format!("velocity_{}", joint_at(&scene.robot, dof, step + 1));
            rate_limits.extend(scene.velocity_limit(dof).map(|rate| RateLimit {
                name,
                changes: vec![change],
                rate,
                step,
            }));
        }
    }
    // Without a known cost, the cap lets every step jump anywhere, and so excludes nothing.
    let (grid, fractions) = (&layout.grid, layout.grid.fractions().collect::<Vec<_>>());
    let jumps = rate_limits.iter().map(|it| program.greatest_norm(&it.changes) / (fractions[it.step] * it.rate));
    let (range, typical) = match time_scaling {
        TimeScaling::Steady { cost } => (Interval::new(0.0, cost), cost),
        TimeScaling::Clocked { cost, earliest } => (Interval::new(earliest, cost), cost),
        TimeScaling::Any => {
            let least = if scene.rules.objective == Objective::CycleTime { slowest_joint(scene) } else { 0.0 };
            let any_jump = jumps.fold(least, f64::max);
            (Interval::new(least, any_jump), least.max(any_jump / (2 * grid.steps()) as f64))
        }
    };
    (program.cost.linear, program.typical_cost) = (program.add_variable(name.into(), range), typical);
    for RateLimit { name, changes, rate, step } in rate_limits {
        let [before, after] =
            [step, step + 1].map(|instant| time_scaling.spent(&program.cost.linear, grid.time(instant)));
        program.require(name, ConeConstraint::within(&(&after - &before) * rate, changes));
    }
    Some(program.cost.linear.clone())
}

/// Without a speed limit the least energy follows from the path's length in the kinetic metric. Unlike a
/// sum of squares, that length bounds how far a tip can stray within a step to move an object.
fn add_kinetic_length(scene: &PlanningScene, layout: &Layout, program: &mut Program) -> Affine {
    let steps: Vec<_> = layout.grid.fractions().zip(changes(layout, |it| momenta(&scene.robot, it))).collect();
    let any_jump = steps.iter().map(|(fraction, step)| program.greatest_norm(step) / fraction).fold(0.0, f64::max);
    let length = program.add_variable("kinetic_length".into(), Interval::new(0.0, any_jump));
    for ((fraction, step), number) in steps.into_iter().zip(1..) {
        program.require(format!("stride_t{number}"), ConeConstraint::within(&length * fraction, step));
    }
    program.cost.squares.push(&length * (2.0_f64.sqrt() * scene.rules.duration).recip());
    program.typical_cost = typical_energy(scene);
    length
}

fn typical_energy(scene: &PlanningScene) -> f64 {
    let mass: f64 = scene.robot.links.iter().map(|link| link.inertia.mass).sum();
    mass * (scene.size / scene.rules.duration).powi(2) / 4.0
}

/// For each step, how a list of functions changes over it. Changes that are always zero are left out.
fn changes<'a>(
    layout: &'a Layout,
    of: impl Fn(&[Frame]) -> Vec<Affine> + 'a,
) -> impl Iterator<Item = Vec<Affine>> + 'a {
    layout.states.windows(2).map(move |ends| {
        let changes = of(&ends[1].frames).into_iter().zip(of(&ends[0].frames)).map(|(after, before)| &after - &before);
        changes.filter(|change| *change != Affine::default()).collect()
    })
}

fn add_energy(scene: &PlanningScene, layout: &Layout, time_scaling: TimeScaling, program: &mut Program) {
    let duration = scene.rules.duration;
    for ((fraction, step), number) in
        layout.grid.fractions().zip(changes(layout, |it| momenta(&scene.robot, it))).zip(1..)
    {
        let squares: Vec<Affine> =
            step.iter().map(|change| change * ((2.0 * fraction).sqrt() * duration).recip()).collect();
        if let TimeScaling::Steady { cost } = time_scaling {
            let steady = ConeConstraint::within(Affine::constant((cost * fraction).sqrt()), squares.iter().cloned());
            program.require_lazily(format!("steady_t{number}"), steady);
        }
        program.cost.squares.extend(squares);
    }
    if let TimeScaling::Steady { cost } = time_scaling {
        program.typical_cost = cost;
        return;
    }
    program.typical_cost =
        if let TimeScaling::Clocked { cost, .. } = time_scaling { cost } else { typical_energy(scene) };
    for RateLimit { name, changes, rate, step } in marker_rate_limits(scene, layout) {
        let fraction = layout.grid.time(step + 1) - layout.grid.time(step);
        program.require_lazily(name, ConeConstraint::within(Affine::constant(fraction * rate * duration), changes));
    }
}

fn marker_rate_limits(scene: &PlanningScene, layout: &Layout) -> Vec<RateLimit> {
    let (Some(speed), mut rate_limits) = (scene.rules.max_speed, Vec::new()) else { return Vec::new() };
    for (index, marker) in scene.robot.markers.iter().enumerate() {
        let steps = changes(layout, |frames| frames[marker.link].point(&marker.point).to_vec());
        for (step, changes) in steps.enumerate().filter(|(_, changes)| !changes.is_empty()) {
            let name = format!("speed_t{}_{}", step + 1, numbered('m', index, &scene.robot.links[marker.link].name));
            rate_limits.push(RateLimit { name, changes, rate: speed, step });
        }
    }
    rate_limits
}

/// For each step and joint, a function whose size a real motion can set to the coordinate's change.
fn joint_moves(scene: &PlanningScene, layout: &Layout, program: &mut Program) -> Vec<Vec<Affine>> {
    let robot = &scene.robot;
    let is_wanted = |dof: usize| {
        dof < scene.joint_count() && (scene.rules.objective == Objective::Length || scene.velocity_limit(dof).is_some())
    };
    let mut is_done = vec![false; robot.dofs.len()];
    let mut moves = vec![vec![Affine::default(); scene.joint_count()]; layout.grid.steps()];
    for (link, joint) in robot.links.iter().enumerate().filter_map(|(index, link)| Some((index, link.joint.as_ref()?)))
    {
        // A joint that mimics another says nothing new.
        let is_of_its_kind = robot.dofs[joint.dof].is_angle == layout.link_angles[link].is_some();
        if !is_wanted(joint.dof) || !is_of_its_kind || std::mem::replace(&mut is_done[joint.dof], true) {
            continue;
        }
        let bends: Vec<Option<Direction>> = (0..layout.states.len())
            .map(|instant| {
                layout.states[0].angles[joint.dof].is_none().then(|| bend(scene, layout, link, instant, program))?
            })
            .collect();
        for (step, ends) in layout.states.windows(2).enumerate() {
            let name = joint_at(robot, joint.dof, step + 1);
            let real = ends[1].angles[joint.dof].as_ref().zip(ends[0].angles[joint.dof].as_ref());
            let (changes, scale) = match ([&ends[0].joints[link], &ends[1].joints[link]], real, &bends[step..]) {
                ([Placed::Slid(before), Placed::Slid(after)], ..) => {
                    moves[step][joint.dof] = &(after - before) * joint.gear.recip();
                    continue;
                }
                (_, Some((after, before)), _) => (vec![after - before], 1.0),
                (_, _, [Some(before), Some(after), ..]) => (chord(before, after), joint.gear.abs()),
                _ => continue,
            };
            let size = program
                .add_variable(format!("move_{name}"), Interval::new(0.0, program.greatest_norm(&changes) / scale));
            program.require(format!("turn_{name}"), ConeConstraint::within(&size * scale, changes));
            moves[step][joint.dof] = size;
        }
    }
    for (step, (ends, moves)) in layout.states.windows(2).zip(&moves).enumerate() {
        limit_swings(scene, layout, step, ends, moves, program);
    }
    moves
}

fn chord(before: &Direction, after: &Direction) -> Vec<Affine> {
    vec![&after.cos - &before.cos, &after.sin - &before.sin]
}

/// A link's direction relative to its parent's. Without real angles, its chord stands for the joint's move.
fn bend(
    scene: &PlanningScene,
    layout: &Layout,
    link: usize,
    instant: usize,
    program: &mut Program,
) -> Option<Direction> {
    let (joints, link_angle) = (&layout.states[instant].joints, layout.link_angles[link].as_ref()?);
    let own = joints[link].turned()?;
    let Some(parent) = link_angle.parent.and_then(|parent| joints[parent].turned()) else {
        return Some(own.direction.clone());
    };
    let ([cos, sin], [parent_cos, parent_sin]) = (own.direction.parts(), parent.direction.parts());
    let [cos, sin] = [("cos", cos.clone(), sin.clone()), ("sin", sin.clone(), -cos)].map(|(part, first, second)| {
        let (name, pairs) =
            (link_at(&scene.robot, link, instant), vec![[first, parent_cos.clone()], [second, parent_sin.clone()]]);
        program.add_product(
            format!("bend_{part}_{name}"),
            pairs,
            Interval::new(-1.0, 1.0),
            &[own.angle_interval, parent.angle_interval],
            link_angle.arm,
        )
    });
    Some(Direction { cos, sin })
}

/// A link swings no farther than its joints move. This is what makes a detour in the workspace cost something.
fn limit_swings(
    scene: &PlanningScene,
    layout: &Layout,
    step: usize,
    ends: &[State],
    moves: &[Affine],
    program: &mut Program,
) {
    for link in 0..scene.robot.links.len() {
        if let Some((before, after)) = ends[0].joints[link].turned().zip(ends[1].joints[link].turned())
            && group(&layout.link_angles, link).all(|link_angle| ends[1].angles[link_angle.dof].is_some())
        {
            let swing = Affine::combine(
                group(&layout.link_angles, link).map(|link_angle| (link_angle.gear.abs(), &moves[link_angle.dof])),
            );
            let name = format!("swing_{}", link_at(&scene.robot, link, step + 1));
            program.require_lazily(name, ConeConstraint::within(swing, chord(&before.direction, &after.direction)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bounds::formulation::{Grid, compile};
    use crate::solver::{Search, Solver};
    use crate::stop::Stop;
    use crate::test_support::one_link;

    #[test]
    fn the_root_bounds_on_length_and_time_are_those_of_the_straight_motion() {
        for (objective, least) in [(Objective::Length, 1.0), (Objective::Time, 0.5)] {
            let scene = PlanningScene::new(&one_link("velocity_limits = [2]").with_objective(objective).unwrap());
            let (program, _, clauses) = compile(&scene, &Grid::even(3), TimeScaling::Steady { cost: 2.0 });
            let mut search = Search::new(program, clauses, 1e-4, Solver::Clarabel);
            search.advance(1, f64::INFINITY, &Stop::never());
            assert!((least - 1e-4..=least).contains(&search.bound()), "{objective}: {}", search.bound());
        }
    }
}
