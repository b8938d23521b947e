//! Proofs that no motion exists, each with a reason that a person can act on.

mod cells;
mod ends;
mod flood;

pub use ends::end_faults;

use super::Run;
use super::goals::free_goals;
use super::sampling::random_stream;
use cells::Cells;

/// Cells that the first attempt may use. Each later one gets four times as many, up to the most.
const FIRST_BUDGET: usize = 4_000;
const MOST_CELLS: usize = 300_000;
/// Cells are too many to flood in more dimensions than this.
const MOST_FLOODED_DOFS: usize = 3;

/// Ever finer attempts to prove, on cells of joint space, that the goal cannot be met or reached.
#[derive(Default)]
pub struct Obstruction {
    attempts: u32,
}

impl Obstruction {
    pub fn advance(&mut self, run: &mut Run) {
        let (scene, budget) = (run.scene, FIRST_BUDGET << (2 * self.attempts).min(20));
        self.attempts += 1;
        if budget > MOST_CELLS {
            return;
        }
        let regions = crate::formulation::Regions::new(scene);
        let has_goal = !free_goals(scene, 1, 100, &mut random_stream(run.options.seed, 0)).is_empty();
        run.obstruction = (!has_goal).then(|| "no collision-free configuration that meets the goal was found".into());
        let reason = scene.robot.members.iter().find_map(|member| {
            let cells = |count: usize| Cells::new(scene, &regions, member.dofs.start..member.dofs.start + count);
            let unmet =
                if has_goal { None } else { cells(member.dofs.len())?.prove_goal_unmet(10 * budget, &run.stop) };
            unmet.or_else(|| {
                (1..=member.dofs.len().min(MOST_FLOODED_DOFS))
                    .find_map(|count| flood::prove_cut_off(&cells(count)?, budget, &run.stop))
            })
        });
        if let Some(reason) = reason {
            run.prove_infeasible(reason);
        }
    }
}
