//! Disconnection proofs by cell decomposition: a flood fill from the start through every cell that is not wholly blocked.
//!
//! A continuous motion cannot leave the flood, so if no flooded cell can meet the goal, there is none. See
//! `docs/theory/infeasibility.md`.

use std::f64::consts::TAU;

use super::blockers::{Blockers, out_of_reach};
use super::cells::{Cell, Cells};
use super::verdicts::State;
use crate::interval::Interval;
use crate::stop::Stop;
use crate::wording::figure;

struct Node {
    cell: Cell,
    state: State,
    may_meet_goals: bool,
    /// The axis of the cut and the first of the two halves.
    halves: Option<(usize, usize)>,
}

struct Partition<'a> {
    cells: &'a Cells<'a>,
    nodes: Vec<Node>,
}

/// The reason, if the goal is proved cut off with at most about `budget` cells.
pub fn prove_cut_off(cells: &Cells, budget: usize, stop: &Stop) -> Option<String> {
    let mut partition = Partition { cells, nodes: Vec::new() };
    partition.add(cells.whole.clone());
    while partition.nodes.len() < budget {
        let (flooded, blockers) = partition.flood(stop)?;
        if !flooded.iter().any(|&node| partition.nodes[node].may_meet_goals) {
            return Some(partition.reason(&flooded, &blockers));
        }
        let before = partition.nodes.len();
        for (count, node) in flooded.into_iter().enumerate() {
            if count % 256 == 0 && stop.is_due() {
                return None;
            }
            partition.refine(node);
        }
        if partition.nodes.len() == before {
            break;
        }
    }
    None
}

impl Partition<'_> {
    fn add(&mut self, cell: Cell) {
        self.nodes.push(Node {
            state: self.cells.state(&cell),
            may_meet_goals: self.cells.may_meet_goals(&cell),
            cell,
            halves: None,
        });
    }

    fn refine(&mut self, index: usize) {
        let node = &self.nodes[index];
        // A free cell is split only to see whether it really holds a goal, and only so far.
        let is_coarse =
            || node.cell.iter().zip(&self.cells.whole).any(|(range, whole)| range.width() > whole.width() / 256.0);
        if (node.state == State::Mixed || (node.may_meet_goals && is_coarse()))
            && let Some((axis, halves)) = self.cells.halves(&node.cell)
        {
            self.nodes[index].halves = Some((axis, self.nodes.len()));
            halves.into_iter().for_each(|half| self.add(half));
        }
    }

    /// The flooded leaves, and what blocks those beside them.
    fn flood(&self, stop: &Stop) -> Option<(Vec<usize>, Blockers)> {
        let (mut is_seen, mut flooded, mut blockers) = (vec![false; self.nodes.len()], Vec::new(), Blockers::default());
        let mut open = Vec::new();
        let start: Cell = self.cells.dofs.clone().map(|dof| Interval::point(self.cells.scene.start[dof])).collect();
        self.touching(0, &start, &mut open);
        while let Some(index) = open.pop() {
            if std::mem::replace(&mut is_seen[index], true) {
                continue;
            }
            if let State::Blocked(blocker) = self.nodes[index].state {
                blockers.add(blocker);
            } else if flooded.len() % 256 == 0 && stop.is_due() {
                return None;
            } else {
                flooded.push(index);
                self.touching(0, &self.nodes[index].cell, &mut open);
            }
        }
        Some((flooded, blockers))
    }

    /// Adds the leaves under `index` that touch `cell`, even at a corner.
    fn touching(&self, index: usize, cell: &Cell, found: &mut Vec<usize>) {
        let Some((axis, first)) = self.nodes[index].halves else { return found.push(index) };
        for half in [first, first + 1] {
            let (own, other) = (self.nodes[half].cell[axis].widened(1e-9 * self.cells.whole[axis].width()), cell[axis]);
            let turns = if self.cells.wraps[axis] { ((own.middle() - other.middle()) / TAU).round() } else { 0.0 };
            if !own.meet(other + Interval::point(turns * TAU)).is_empty() {
                self.touching(half, cell, found);
            }
        }
    }

    fn reason(&self, flooded: &[usize], blockers: &Blockers) -> String {
        let (cells, dof) = (self.cells, &self.cells.scene.robot.dofs[self.cells.dofs.start]);
        if blockers.is_empty() {
            return out_of_reach(cells.aim.name);
        }
        let ranges = flooded.iter().map(|&node| self.nodes[node].cell[0]);
        let confined = ranges.reduce(Interval::hull).filter(|_| cells.dofs.len() == 1 && !cells.wraps[0]);
        let confined = confined.map_or(String::new(), |it| {
            format!(", so joint {} cannot leave [{}, {}]", dof.name, figure(it.low), figure(it.high))
        });
        format!(
            "the way is blocked: on every way to {} within the joint limits, {}{confined}; move what is in the way, or widen the limits",
            cells.aim.name,
            blockers.describe(cells.scene)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bounds::formulation::Regions;
    use crate::bounds::infeasibility::cells::Aim;
    use crate::space::planning_scene::PlanningScene;
    use crate::test_support::scene;
    use std::f64::consts::FRAC_PI_2;

    /// A link of length 1 must turn from 0 to 2.5 rad, past a disc of radius 0.1 on the y axis.
    fn with_cells<T>(disc_y: f64, limits: &str, test: impl Fn(&Cells) -> T) -> T {
        let scene = PlanningScene::new(&scene(&format!(
        "[[robots]]\nkind = 'planar-arm'\nlengths = [1]\nlimits = [{limits}]\nstart = [0]\ngoal = {{ joints = [2.5] }}
        [[obstacles]]\ncircle = {{ center = [0, {disc_y}], radius = 0.1 }}"
    )));
        test(&Cells::new(&scene, &Regions::new(&scene), Aim { goals: &scene.goals, name: "the goal" }, 0..1).unwrap())
    }

    #[test]
    fn a_cell_is_blocked_while_the_depth_at_its_centre_exceeds_the_travel() {
        let state =
            |half: f64| with_cells(0.8, "[-1, 3]", |cells| cells.state(&vec![Interval::around(FRAC_PI_2, half)]));
        assert!(matches!(state(0.0999), State::Blocked(_)));
        assert_eq!(state(0.1001), State::Mixed);
    }

    #[test]
    fn the_flood_is_stopped_by_a_shallow_overlap_but_passes_a_graze_and_wraps_round() {
        let is_cut_off = |disc_y: f64, limits: &str| {
            with_cells(disc_y, limits, |cells| prove_cut_off(cells, 4000, &Stop::never()).is_some())
        };
        assert!(is_cut_off(1.099, "[-1, 3]"));
        assert!(!is_cut_off(1.101, "[-1, 3]"));
        assert!(!is_cut_off(0.8, "'free'"));
    }
}
