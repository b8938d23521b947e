//! A node of the search: the motions whose joints are within ranges at half time and at the end.

use super::action::Action;
use super::cuts::Cut;
use super::linkage::Linkage;
use super::ranges::Ranges;
use super::relaxed::Track;
use crate::space::planning_scene::PlanningScene;

/// The grids, from coarse to fine. Each has a knot at half time.
const STEPS: [usize; 8] = [2, 4, 6, 8, 12, 16, 24, 32];
/// The root is refined to this many steps in any case. Coarser grids give a first bound and the size of their error.
const ROOT_STEPS: usize = 6;
/// The most joints times steps. The Newton system has about eight rows for each.
const MAX_GRID_SIZE: usize = 200;
/// A joint that is less blurred is not worth splitting.
const MIN_BLUR: f64 = 0.02;
/// The grid is refined once its error explains this fraction of the gap, or the lesser one if nothing is blurred.
const COARSE: f64 = 0.1;
const NEGLIGIBLE: f64 = 0.02;
/// A blur at the end counts this many times, since it blurs all that comes before.
const END_WEIGHT: f64 = 2.0;

#[derive(Clone)]
pub struct Node {
    pub bound: f64,
    pub halfway: Ranges,
    pub end: Ranges,
    pub steps: usize,
    pub cuts: Vec<Cut>,
    /// What the grid loses, times the square of its steps. It is an estimate from the root's grids.
    error: f64,
    is_root: bool,
}

impl Node {
    /// `None` if the tree has too many joints for any grid.
    pub fn root(scene: &PlanningScene, linkage: &Linkage) -> Option<Self> {
        let steps = grids(linkage).next()?;
        let (halfway, end) = (Ranges::of_limits(scene), Ranges::of_goals(scene));
        Some(Self { bound: 0.0, halfway, end, steps, cuts: Vec::new(), error: 0.0, is_root: true })
    }

    /// Takes the bound that its own program gave.
    pub fn settle(&mut self, bound: f64) {
        if self.is_root && self.steps > STEPS[0] {
            let [coarser, own] = [self.steps - 2, self.steps].map(|steps| (steps as f64).powi(-2));
            self.error = (bound - self.bound) / (coarser - own);
        }
        self.bound = self.bound.max(bound);
    }

    /// Nodes that together hold the same motions, and may have higher bounds. None if there is nothing to gain.
    pub fn children(
        &self,
        linkage: &Linkage,
        action: &Action,
        tracks: &[Track],
        cuts: Vec<Cut>,
        best: f64,
    ) -> Vec<Self> {
        let finer = grids(linkage).find(|&steps| steps > self.steps);
        if let Some(steps) = finer.filter(|&steps| self.is_root && steps <= ROOT_STEPS) {
            return vec![Self { steps, ..self.clone() }];
        }
        let node = Self { cuts: [self.cuts.clone(), cuts].concat(), is_root: false, ..self.clone() };
        let parts = node.split(linkage, action, tracks);
        let tolerated = (best - self.bound) * if parts.is_empty() { NEGLIGIBLE } else { COARSE };
        let Some(steps) = finer.filter(|_| self.error / self.steps.pow(2) as f64 > tolerated) else { return parts };
        vec![Self { steps, cuts: node.cuts.iter().map(|cut| cut.regridded(self.steps, steps)).collect(), ..node }]
    }

    /// Splits the range of the joint whose blur moves the most mass.
    fn split(&self, linkage: &Linkage, action: &Action, tracks: &[Track]) -> Vec<Self> {
        let mut candidates = Vec::new();
        for ((axis, track), rate) in linkage.axes.iter().zip(tracks).zip(&action.rates) {
            let weight = linkage.mass[(axis.column, axis.column)].sqrt();
            let (at_end, halfway) = (track.blurs[self.steps], track.blurs[self.steps / 2]);
            // Without a winding, a range means something only modulo a turn.
            let can_split = |ranges: &Ranges| rate.is_some() || ranges.range(axis.dof).width().is_finite();
            let at_end = if self.end.repeats(axis.dof) { at_end.max(halfway) } else { at_end };
            let last = self.end.range(axis.dof).clamp(axis.value_at(track.travels[self.steps]));
            if at_end > MIN_BLUR && can_split(&self.end) && self.end.range(axis.dof).width() > 0.0 {
                candidates.push((END_WEIGHT * weight * at_end, true, axis.dof, last));
            }
            if halfway > MIN_BLUR && can_split(&self.halfway) {
                let guess = (axis.value_at(0.0) + last) / 2.0;
                candidates.push((weight * halfway, false, axis.dof, guess));
            }
        }
        let Some((_, is_end, dof, value)) = candidates.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Vec::new();
        };
        if is_end {
            self.end.split(dof, value).into_iter().map(|end| Self { end, ..self.clone() }).collect()
        } else {
            self.halfway.split(dof, value).into_iter().map(|halfway| Self { halfway, ..self.clone() }).collect()
        }
    }
}

fn grids(linkage: &Linkage) -> impl Iterator<Item = usize> {
    STEPS.into_iter().filter(|steps| steps * linkage.axes.len() <= MAX_GRID_SIZE)
}
