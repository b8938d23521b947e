//! The kinds of scene, and the order in which each is built.

use std::f64::consts::FRAC_PI_2;

use serde_json::json;

use super::case::Case;
use super::draw::{Draw, Pose, Vector};
use super::meshes::Mesh;
use super::robot::{Joint, Kind, Link, Robot};
use super::solid::{Shape, Solid};
use super::{goals, grasps, maps, press, rules};

/// Where one mesh slides along another, the verifier's work grows as the gap shrinks, to seconds near 1e-5.
const MIN_GAP_BETWEEN_MESHES: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Shapes on a coarse grid with quarter turns, and one to three joints.
    Grid,
    /// Four to six joints.
    ManyJoints,
    Meshes,
    Mimics,
    Maps,
    Tip,
    Fingers,
    Ends,
    /// A handover, directly or by way of a surface.
    Relay,
    /// `padding`, `clearance`, `start_tolerance`, and a base sunk in a table.
    Margins,
    /// Tolerances for each axis and joint, `any` and `all`.
    Goals,
    /// Mostly revolute joints that turn far, under `energy`. Half have no obstacles, so that the bound can meet the plan.
    Energy,
}

impl Family {
    pub const ALL: [Self; 12] = [
        Self::Grid,
        Self::ManyJoints,
        Self::Meshes,
        Self::Mimics,
        Self::Maps,
        Self::Tip,
        Self::Fingers,
        Self::Ends,
        Self::Relay,
        Self::Margins,
        Self::Goals,
        Self::Energy,
    ];

    /// A scene and a plan that is likely to be valid in it.
    pub(super) fn draft(self, draw: &mut Draw) -> Case {
        draw.is_planar = !matches!(self, Self::Meshes | Self::Mimics) && draw.chance(0.4);
        draw.is_on_grid = self == Self::Grid || draw.chance(0.5);
        let mut case = self.robots_and_path(draw);
        rules::limit_joints(draw, &mut case);
        if self == Self::Margins && draw.chance(0.5) {
            rules::start_beyond_a_limit(draw, &mut case);
        }
        self.set_goals(draw, &mut case);
        let objectives = if self == Self::Energy { &["energy"][..] } else { &["energy", "time", "length"] };
        rules::time_plan(draw, &mut case, objectives);
        if has_mesh_links(&case) && draw.chance(0.5) {
            case.margin = MIN_GAP_BETWEEN_MESHES;
        }
        match self {
            Self::Meshes if takes_meshes(&case) && draw.chance(0.6) => press::enclose(draw, &mut case),
            Self::Maps if case.obstacles.is_empty() => maps::surround(draw, &mut case),
            Self::Margins => add_margins(draw, &mut case),
            _ => {}
        }
        case
    }

    /// Adds the obstacles that leave a valid plan valid.
    pub(super) fn press(self, draw: &mut Draw, case: &mut Case) {
        grasps::touch(draw, case);
        let count = match self {
            Self::Maps => draw.below(2),
            Self::Energy => draw.pick(&[0, 4]),
            _ => 2 + draw.below(5),
        };
        press::press(draw, case, count, if self == Self::Meshes && takes_meshes(case) { mesh } else { Shape::convex });
    }

    fn robots_and_path(self, draw: &mut Draw) -> Case {
        let joints = if self == Self::ManyJoints { 4 + draw.below(3) } else { draw.pick(&[1, 2, 2, 2, 3]) };
        let robot = match self {
            Self::Tip => return grasps::tip(draw),
            Self::Fingers | Self::Ends => return grasps::pair(draw, self == Self::Ends),
            Self::Relay => return grasps::relay(draw),
            Self::Energy => return far_turns(draw),
            Self::Maps if draw.is_planar && draw.chance(0.5) => return maps::corridor(draw),
            Self::Mimics => geared(draw, joints),
            Self::Meshes if draw.chance(0.5) => Robot::random(draw, Kind::Tree, joints, mesh),
            Self::Maps | Self::Meshes | Self::Goals if draw.chance(0.25) => {
                Robot::point("arm", draw.dimensions(), draw.pick(&[0.0, 0.125]), 0)
            }
            _ if !draw.is_planar && draw.chance(0.3) => Robot::random(draw, Kind::Urdf, joints, Shape::primitive),
            _ => Robot::random(draw, Kind::Tree, joints, Shape::convex),
        };
        // A straight plan is often optimal, which leaves a false bound no room to hide.
        let segments = draw.pick(&[1, 1, 2, 2, 3]);
        let rows = random_rows(draw, &robot, segments);
        Case::new(draw.dimensions(), vec![robot], rows)
    }

    fn set_goals(self, draw: &mut Draw, case: &mut Case) {
        if case.object.is_some() {
            for robot in case.robots.iter_mut().filter(|_| draw.chance(0.4)) {
                robot.keys["goal"] = goals::exact_joints(robot, &case.rows[case.rows.len() - 1]);
            }
            return;
        }
        case.robots[0].keys["goal"] = match self {
            Self::Goals if draw.chance(0.5) => {
                let (goal, index) = goals::alternatives(draw, case);
                case.goal_index = Some(index);
                goal
            }
            Self::Goals => goals::tolerant(draw, case),
            Self::Energy if draw.chance(0.2) => goals::tolerant(draw, case),
            _ => goals::plain(draw, case),
        };
    }
}

fn mesh(draw: &mut Draw, scale: f64) -> Shape {
    Shape::Mesh(Mesh::random(draw, scale))
}

fn has_mesh_links(case: &Case) -> bool {
    case.parts_at(0.0).iter().any(|(solid, _)| matches!(solid.shape, Shape::Mesh(_)))
}

fn takes_meshes(case: &Case) -> bool {
    !has_mesh_links(case) || case.margin >= MIN_GAP_BETWEEN_MESHES
}

/// Each segment moves one joint for certain, and each of the others perhaps.
pub fn random_rows(draw: &mut Draw, robot: &Robot, segments: usize) -> Vec<Vec<f64>> {
    let start = robot.planned().map(|link| if link.joint == Joint::Turn { draw.angle() } else { draw.coordinate(0.5) });
    let mut rows: Vec<Vec<f64>> = vec![start.collect()];
    for segment in 0..segments {
        let mut row = rows[segment].clone();
        let certain = draw.below(row.len());
        for link in robot.planned() {
            let gears = robot.links.iter().filter(|it| it.column == link.column).map(|it| it.gear.abs() / 3.0);
            let is_quarter_turn = link.joint == Joint::Turn && draw.is_on_grid;
            let step = if is_quarter_turn { FRAC_PI_2 } else { draw.length(0.2, 1.0) };
            if link.column == certain || draw.chance(0.5) {
                row[link.column] += draw.sign() * step / gears.fold(1.0, f64::max);
            }
        }
        rows.push(row);
    }
    rows
}

/// A tree with few slides, whose joints turn by up to 4 rad along a segment.
fn far_turns(draw: &mut Draw) -> Case {
    let joints = draw.pick(&[1, 2, 2, 3, 3, 4, 5]);
    let mut robot = match draw.below(if draw.is_planar { 1 } else { 4 }) {
        0 => Robot::random(draw, Kind::Tree, joints, Shape::convex),
        1 => geared(draw, joints.min(3)),
        _ => Robot::random(draw, Kind::Urdf, joints, Shape::primitive),
    };
    for link in &mut robot.links {
        if link.joint == Joint::Slide && draw.chance(0.7) {
            link.joint = Joint::Turn;
            link.axis = if draw.is_planar { Vector::z() } else { link.axis };
        }
    }
    let (segments, stretch) = (draw.pick(&[1, 1, 2]), draw.pick(&[0.1, 1.0, 1.0, 2.5]));
    let rows = random_rows(draw, &robot, segments);
    let stretched = |row: &Vec<f64>| row.iter().zip(&rows[0]).map(|(to, from)| from + stretch * (to - from)).collect();
    Case::new(draw.dimensions(), vec![robot], rows.iter().map(stretched).collect())
}

/// A URDF in which one or two further joints, slides or turns, mimic the planned ones.
fn geared(draw: &mut Draw, planned: usize) -> Robot {
    let joints = planned + 1 + draw.below(2);
    let mut robot = Robot::random(draw, Kind::Urdf, joints, Shape::primitive);
    for link in &mut robot.links[planned..] {
        link.column = draw.below(planned);
        link.driver = Some(link.column);
        link.gear = draw.sign() * draw.pick(&[0.01, 0.25, 0.5, 2.0 / 3.0, 1.0, 1.5, 2.0, 4.0, 25.0]);
        link.offset = draw.coordinate(0.5);
    }
    robot
}

fn add_margins(draw: &mut Draw, case: &mut Case) {
    for key in ["padding", "clearance"] {
        let distance = draw.pick(&[0.0, 1e-3, 0.03, 0.125]);
        case.keys["motion"][key] = json!(distance);
        case.margin = case.margin.max(distance);
    }
    if draw.chance(0.5) {
        let down = -Vector::ith(case.dimensions - 1, 1.0);
        let top = press::outside(draw, case, down);
        let table = Solid::centered(Shape::Box { size: Vector::repeat(4.0) }).beyond(top, down);
        case.obstacles.push(table.to_json(case.dimensions));
        let pose = Pose::new(top + Vector::x() * draw.coordinate(1.5) + down * 0.1, Vector::zeros());
        let base = Solid { shape: Shape::Box { size: Vector::repeat(0.25) }, pose };
        let robot = &mut case.robots[0];
        robot.links.push(Link { solid: Some(base), ..Link::new(None, Joint::Fixed, Vector::x(), 0) });
        robot.keys["tip"] = json!(robot.link_name(Some(robot.links.len() - 2)));
    }
}
