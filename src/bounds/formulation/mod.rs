//! From a scene to a disjunctive program, and from a solution back to joint values.
//!
//! The program is that of Blackmore and Williams, "Optimal Manipulator Path Planning with Obstacles using Disjunctive
//! Programming" (2006). It holds the workspace position of every joint at each knot of a grid in time. The samples of
//! any valid motion satisfy it and cost no more than the motion, so a lower bound on the program bounds every motion.
//! Whatever is added here must keep that true. See `docs/theory/program.md`.

mod balls;
mod capsules;
mod discretisation_error;
mod faces;
mod facets;
mod frames;
mod goals;
mod grasp_bounds;
mod grid;
mod knot;
mod layout;
mod link_angles;
mod loads;
mod names;
mod object_modes;
mod objectives;
mod poses;
mod rate_bounds;
mod rates;
mod regions;
mod scenery;
mod sectors;
mod time_scaling;
mod travel;

use crate::error::Error;
use crate::program::{Cases, Disjunctions, Explicit, Families, Program};
use crate::space::planning_scene::PlanningScene;
use crate::stop::Stop;
pub use discretisation_error::step_errors;
pub use frames::without_rounding;
pub use grid::Grid;
pub use layout::Layout;
use rates::Rates;
pub use regions::Regions;
use scenery::Scenery;
pub use time_scaling::TimeScaling;

/// The violation of an object's mode or of a support contact counts this many times in branching, since it moves the bound more.
const MODE_WEIGHT: f64 = 3.0;

/// The program for our own search, with clauses that come on demand.
pub fn compile(
    scene: &PlanningScene,
    grid: &Grid,
    time_scaling: TimeScaling,
) -> (Program, Layout, Box<dyn Disjunctions>) {
    let static_scene = &*scene.static_scene_ending(time_scaling.ends(scene));
    let (program, layout, cases) = build(static_scene, grid, time_scaling, &Rates::new(static_scene, time_scaling));
    let scenery = Scenery::new(scene, static_scene, grid, time_scaling);
    let obstacles: Box<dyn Disjunctions> = if scene.scale.is_planar {
        Box::new(sectors::Sectors::new(static_scene, &layout, scenery))
    } else {
        Box::new(facets::Facets::new(static_scene, &layout, scenery))
    };
    (program, layout, Box::new(Families(vec![(obstacles, 1.0), (Box::new(cases), MODE_WEIGHT)])))
}

/// The program as the paper states it, with a clause for each of `samples` points on each link.
/// A file cannot hold real angles, so nothing that rests on them goes in.
pub fn compile_explicit(
    scene: &PlanningScene,
    steps: usize,
    samples: usize,
    time_scaling: TimeScaling,
    stop: &Stop,
) -> Result<(Explicit, Layout), Error> {
    let (static_scene, grid) = (&*scene.static_scene_ending(time_scaling.ends(scene)), Grid::even(steps));
    let (mut program, layout, mut cases) = build(static_scene, &grid, time_scaling, &Rates::unlimited(static_scene));
    // Where the whole load can always be lifted, as far as the program knows, there is no choice to make.
    cases.retain(|clause| !(scene.objects.is_empty() && clause.cases[0].rows.is_empty()));
    let clauses = faces::clauses(
        static_scene,
        &layout,
        &Scenery::new(scene, static_scene, &grid, time_scaling),
        samples,
        &mut program,
        stop,
    )?;
    Ok((Explicit { program, clauses, rings: Vec::new(), cases }, layout))
}

/// The variables that every explicit program with this many steps begins with.
pub fn explicit_layout(scene: &PlanningScene, steps: usize) -> (Program, Layout) {
    let (scene, mut program) = (&*scene.static_scene(), Program::default());
    let layout = Layout::build(scene, &Grid::even(steps), &Rates::unlimited(scene), &mut program);
    (program, layout)
}

fn build(
    scene: &PlanningScene,
    grid: &Grid,
    time_scaling: TimeScaling,
    rates: &Rates,
) -> (Program, Layout, Vec<Cases>) {
    let mut program = Program { typical_length: scene.size, ..Program::default() };
    let layout = Layout::build(scene, grid, rates, &mut program);
    goals::add_goals(scene, &layout, &mut program);
    poses::add_pose_constraints(scene, &layout, &mut program);
    let budget = objectives::add_objective(scene, &layout, time_scaling, &mut program);
    // Only a scene without movable objects has clauses for loads, and our own search takes
    // alternative goals one at a time, so its list grows at its end only.
    let mut cases = object_modes::clauses(scene, &layout, time_scaling, budget, &mut program);
    cases.extend(loads::clauses(scene, &layout, &mut program));
    cases.extend(goals::alternatives(scene, &layout, &program));
    (program, layout, cases)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{assert_near, one_link};

    /// The link's least energy is 1/8, at constant speed. Halfway, its tip is at 0.5 rad.
    #[test]
    fn the_samples_of_the_best_motion_satisfy_the_program_at_the_cost_of_their_chords() {
        let (scene, tip) = (PlanningScene::new(&one_link("")), [0.5_f64.cos(), 0.5_f64.sin()]);
        let program = |cost: f64| compile(&scene, &Grid::even(2), TimeScaling::Steady { cost }).0;
        let holds = |cost: f64| program(cost).constraints.iter().all(|it| it.relation.violation(&tip) <= 0.0);
        let of_chords = 2.0 * 0.25_f64.sin().powi(2);
        assert_near(program(0.125).cost.at(&tip), of_chords, 1e-12);
        assert!(holds(0.125) && holds(1.001 * of_chords) && !holds(0.999 * of_chords));
    }
}
