//! The cheapest way among dynamic obstacles: A* over the nodes of a roadmap at each of some equal ticks. It may wait.

use std::collections::HashMap;

use ordered_float::OrderedFloat;

use super::roadmap::neighbours;
use crate::motion::{Motion, Path, joint_time};
use crate::problem::Objective;
use crate::space::best_first::{Frontier, Graph, best_first};
use crate::space::edges::is_clear;
use crate::space::metric::{nearest_winding, span, unwound};
use crate::space::planning_scene::PlanningScene;
use crate::space::push::pushed_out;
use crate::space::sampler::{Random, sample};
use crate::stop::Stop;
use crate::verify::{peak_speed, prove_clear};

/// An edge takes the fewest ticks that the speed limits allow, and these many more.
const SPARE_TICKS: [usize; 7] = [0, 1, 2, 4, 7, 12, 20];

/// The seconds in which a straight segment keeps the speed limits, with a little to spare.
pub fn least_duration(scene: &PlanningScene, from: &[f64], to: &[f64]) -> f64 {
    let by_markers = scene.rules.max_speed.map(|limit| peak_speed(scene, from, to, 1e-2, 0.0).bound / limit);
    1.001 * joint_time(scene, from, to).max(by_markers.unwrap_or(0.0))
}

pub struct Timetable<'a> {
    pub scene: &'a PlanningScene,
    /// The same without its dynamic obstacles. All configurations here are of this one.
    pub static_scene: &'a PlanningScene,
    pub ticks: usize,
    /// The seconds of all ticks together.
    pub horizon: f64,
    /// Each with the only tick at which it meets the goals, if they move.
    pub goals: Vec<(Vec<f64>, Option<usize>)>,
    /// Paths whose waypoints and segments join the roadmap.
    pub guides: Vec<Path>,
}

/// A node at a tick.
type State = (usize, usize);

struct Edge {
    to: usize,
    span: f64,
    least_ticks: usize,
}

impl Timetable<'_> {
    pub fn search(&self, samples: usize, random: &mut Random, stop: &Stop) -> Option<Motion> {
        let (nodes, edges) = self.roadmap(samples, random, stop)?;
        let to_go = self.spans_to_go(&edges);
        let mut graph =
            SpaceTime { timetable: self, nodes: &nodes, edges: &edges, to_go, clear_when_static: HashMap::new(), stop };
        let way = best_first(&mut graph, [Step { cost: OrderedFloat(0.0), to: (0, 0), from: (0, 0) }])?;
        let states = way.into_iter().map(|index| self.state(index));
        let (path, ticks): (Path, Vec<usize>) = states.map(|(node, tick)| (nodes[node].clone(), tick)).unzip();
        Some(self.motion(&ticks, unwound(self.static_scene, path)))
    }

    fn index(&self, (node, tick): State) -> usize {
        node * (self.ticks + 1) + tick
    }

    fn state(&self, index: usize) -> State {
        (index / (self.ticks + 1), index % (self.ticks + 1))
    }

    /// The start comes first among the nodes, and then the goals.
    fn roadmap(&self, samples: usize, random: &mut Random, stop: &Stop) -> Option<(Path, Vec<Vec<Edge>>)> {
        let static_scene = self.static_scene;
        let mut nodes: Path =
            [&static_scene.start].into_iter().chain(self.goals.iter().map(|it| &it.0)).cloned().collect();
        let mut joined: Vec<(usize, usize)> = (1..nodes.len()).map(|goal| (0, goal)).collect();
        for guide in &self.guides {
            joined.extend((nodes.len() + 1..nodes.len() + guide.len()).map(|node| (node - 1, node)));
            nodes.extend(guide.iter().map(|row| row[..static_scene.start.len()].to_vec()));
        }
        nodes.extend(
            (0..samples)
                .take_while(|_| !stop.is_due())
                .filter_map(|_| pushed_out(static_scene, sample(static_scene, random))),
        );
        let near = neighbours(static_scene, &nodes, stop)?.into_iter().enumerate();
        joined.extend(near.flat_map(|(node, others)| others.into_iter().map(move |it| (node.min(it), node.max(it)))));
        joined.sort_unstable();
        joined.dedup();
        let waiting = |node: usize| vec![Edge { to: node, span: 0.0, least_ticks: 1 }];
        let mut edges: Vec<Vec<Edge>> = (0..nodes.len()).map(waiting).collect();
        for (first, second) in joined.into_iter().take_while(|_| !stop.is_due()) {
            let (from, to) = (&nodes[first], &nearest_winding(static_scene, &nodes[first], &nodes[second]));
            let (span, ticks) = (span(static_scene, from, to), least_duration(static_scene, from, to) / self.time(1));
            let least_ticks = (ticks.ceil() as usize).max(1);
            edges[first].push(Edge { to: second, span, least_ticks });
            edges[second].push(Edge { to: first, span, least_ticks });
        }
        Some((nodes, edges))
    }

    /// For each node, the shortest way to a goal if nothing were in it.
    fn spans_to_go(&self, edges: &[Vec<Edge>]) -> Vec<f64> {
        let mut flood = Flood { edges, spans: vec![f64::INFINITY; edges.len()] };
        best_first(&mut flood, (1..=self.goals.len()).map(|goal| [goal, goal]));
        flood.spans
    }

    fn time(&self, tick: usize) -> f64 {
        self.horizon * (tick as f64 / self.ticks as f64)
    }

    fn cost(&self, span: f64, ticks: usize) -> f64 {
        match self.scene.rules.objective {
            Objective::Energy => span * span / ticks as f64,
            // Of two ways that take as long, the shorter is the better seed.
            Objective::Time | Objective::CycleTime => self.time(ticks) + 0.01 * span,
            Objective::Length => span,
        }
    }

    fn least_cost(&self, span: f64, ticks_left: usize) -> f64 {
        if self.scene.rules.objective == Objective::Energy && span > 0.0 { self.cost(span, ticks_left) } else { span }
    }

    fn is_goal(&self, (node, tick): State) -> bool {
        let may_end = if self.scene.rules.objective == Objective::Energy { tick == self.ticks } else { tick > 0 };
        let goal = node.checked_sub(1).and_then(|goal| self.goals.get(goal));
        may_end && goal.is_some_and(|(_, only)| only.is_none_or(|only| only == tick))
    }

    fn motion(&self, ticks: &[usize], path: Path) -> Motion {
        let times: Vec<f64> = ticks.iter().map(|&tick| self.time(tick)).collect();
        let rows = times.iter().zip(path).map(|(&time, joints)| self.scene.configuration_at(time, &joints)).collect();
        Motion::new(times, rows)
    }

    fn passes(&self, ticks: &[usize], path: Path, stop: &Stop) -> bool {
        let motion = self.motion(ticks, path);
        let linear = motion.cut_at_keyframes(self.scene);
        linear.segments().all(|(_, from, to)| prove_clear(self.scene, from, to, 0.0, stop).is_ok())
    }
}

/// The roadmap at every tick.
struct SpaceTime<'a> {
    timetable: &'a Timetable<'a>,
    nodes: &'a [Vec<f64>],
    edges: &'a [Vec<Edge>],
    to_go: Vec<f64>,
    /// Whether the static obstacles leave the edge between two nodes clear, the lesser node first.
    clear_when_static: HashMap<(usize, usize), bool>,
    stop: &'a Stop,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    /// From the start.
    cost: OrderedFloat<f64>,
    to: State,
    from: State,
}

impl Graph for SpaceTime<'_> {
    type Edge = Step;

    fn ends(&self, step: Step) -> [usize; 2] {
        [step.from, step.to].map(|state| self.timetable.index(state))
    }

    fn is_open(&mut self, step: Step, frontier: &mut Frontier<Step>) -> bool {
        let Self { timetable, nodes, stop, .. } = *self;
        let Timetable { scene, static_scene, .. } = *timetable;
        let Step { from: (parent, departure), to: (node, arrival), .. } = step;
        if !scene.collision.is_free(&scene.configuration_at(timetable.time(arrival), &nodes[node]), 0.0) {
            frontier.exclude(timetable.index(step.to));
            return false;
        }
        if arrival == 0 {
            return true;
        }
        let (from, to) = (&nodes[parent], nearest_winding(static_scene, &nodes[parent], &nodes[node]));
        let known = self.clear_when_static.entry((node.min(parent), node.max(parent)));
        *known.or_insert_with(|| is_clear(static_scene, from, &to, stop))
            && timetable.passes(&[departure, arrival], vec![from.clone(), to], stop)
    }

    fn is_goal(&self, index: usize) -> bool {
        self.timetable.is_goal(self.timetable.state(index))
    }

    fn expand(&mut self, step: Step, _: f64, frontier: &mut Frontier<Step>) {
        let (timetable, (node, tick)) = (self.timetable, step.to);
        for edge in &self.edges[node] {
            let spares = if edge.to == node { &SPARE_TICKS[..1] } else { &SPARE_TICKS };
            for arrival in spares.iter().map(|spare| edge.least_ticks.saturating_add(tick + spare)) {
                let to = (edge.to, arrival);
                if arrival > timetable.ticks || frontier.is_settled(timetable.index(to)) {
                    continue;
                }
                let cost = step.cost.0 + timetable.cost(edge.span, arrival - tick);
                let estimate = cost + timetable.least_cost(self.to_go[edge.to], timetable.ticks - arrival);
                if estimate.is_finite() {
                    frontier.offer(estimate, Step { cost: OrderedFloat(cost), to, from: step.to });
                }
            }
        }
    }

    fn must_stop(&self, _: usize) -> bool {
        self.stop.is_due()
    }
}

/// The roadmap with no obstacle and no goal, so that the search reaches every node.
struct Flood<'a> {
    edges: &'a [Vec<Edge>],
    spans: Vec<f64>,
}

impl Graph for Flood<'_> {
    type Edge = [usize; 2];

    fn ends(&self, ends: [usize; 2]) -> [usize; 2] {
        ends
    }

    fn is_goal(&self, _: usize) -> bool {
        false
    }

    fn expand(&mut self, [_, node]: [usize; 2], span: f64, frontier: &mut Frontier<[usize; 2]>) {
        self.spans[node] = span;
        self.edges[node].iter().for_each(|edge| frontier.offer(span + edge.span, [node, edge.to]));
    }

    fn must_stop(&self, _: usize) -> bool {
        false
    }
}
