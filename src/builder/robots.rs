//! The robots: what every kind has in common. Each is loaded once and alone, and then joins any number of scenes.

use std::sync::Arc;

use super::link_names::{link_named, links_named};
use super::numbers::{MAX_JOINTS, MAX_LINKS, at_most, not_negative, optional_point, rotation};
use super::schema::{AttachedEntry, Kind, Loaded, RobotEntry, TorqueLimits};
use super::shapes::Shapes;
use super::{ends, limits_file, simple_robots, tree_robot, urdf_robot};
use crate::geometry::{Pose, Vec3};
use crate::problem::{Problem, UnplannedJoint};
use crate::readers::document::{Fault, Place};
use crate::robot::{Description, Exemption, Inertia, Link, Marker, Mount, Robot};
use crate::wording::{nearest_word, suggestion};

/// A robot's links and joints, with nothing attached, and no start or goal.
pub struct LoadedRobot {
    pub name: String,
    pub forest: Robot,
    pub tip: Marker,
    unplanned: Vec<UnplannedJoint>,
    notes: Vec<String>,
}

fn load(name: String, entry: &RobotEntry, shapes: &mut Shapes, place: &Place) -> Result<Loaded<LoadedRobot>, Fault> {
    refuse_foreign_keys(entry, place)?;
    shapes.load(|shapes| {
        let (mut forest, mut notes) = (Robot::default(), Vec::new());
        let robot = &mut forest;
        let add_vehicle = |it| simple_robots::add_mobile_base(robot, &name, it, shapes, &place.key("mobile"));
        let parent = entry.mobile.as_ref().map(add_vehicle).transpose()?;
        let base = optional_point(entry.base.as_deref(), "base", place)?.unwrap_or_default();
        let mount =
            Mount { parent, origin: Pose::from_parts(base.into(), rotation(entry.orientation.as_ref(), place)?) };
        let mut unplanned = Vec::new();
        let tip = match entry.kind {
            Kind::PlanarArm => simple_robots::add_planar_arm(robot, &name, entry, mount, place)?,
            Kind::Point => simple_robots::add_point(robot, &name, entry, mount, place)?,
            Kind::Rigid => simple_robots::add_rigid(robot, &name, entry, mount, shapes, place)?,
            Kind::Tree => tree_robot::add(robot, &name, entry, mount, shapes, place)?,
            Kind::Urdf => {
                let tip;
                (tip, unplanned) = urdf_robot::add(robot, &name, entry, mount, shapes, &mut notes, place)?;
                tip
            }
        };
        if entry.kind != Kind::Urdf {
            limits_file::apply(entry, shapes.folder, &mut robot.dofs, &mut [], &mut notes, place)?;
        }
        at_most(robot.dofs.len(), MAX_JOINTS, "joint", place)?;
        at_most(robot.links.len(), MAX_LINKS, "link", place)?;
        Ok(LoadedRobot { name, forest, tip, unplanned, notes })
    })
}

pub fn load_all(
    entries: &[RobotEntry],
    shapes: &mut Shapes,
    place: &Place,
) -> Result<Vec<Arc<Loaded<LoadedRobot>>>, Fault> {
    if entries.is_empty() {
        return Err(place.fault("the scene has no robot").with_help("add one"));
    }
    let (mut robots, mut joints) = (Vec::new(), 0);
    for (index, entry) in entries.iter().enumerate() {
        let unnamed = || if entries.len() == 1 { "robot".to_owned() } else { format!("robot-{}", index + 1) };
        let robot = load(entry.name.clone().unwrap_or_else(unnamed), entry, shapes, &place.index(index))?;
        joints += robot.value.forest.dofs.len();
        let is_refused = joints > MAX_JOINTS || robot.value.forest.dofs.is_empty();
        robots.push(Arc::new(robot));
        // `add` says why, and reading the rest could take long.
        if is_refused {
            break;
        }
    }
    Ok(robots)
}

/// Once every link is there to be named.
pub fn allow_all_collisions(scene: &mut Problem, entries: &[RobotEntry], place: &Place) -> Result<(), Fault> {
    entries.iter().enumerate().try_for_each(|(index, entry)| allow_collisions(scene, index, entry, &place.index(index)))
}

pub fn add(
    scene: &mut Problem,
    loaded: &Loaded<LoadedRobot>,
    entry: &RobotEntry,
    shapes: &mut Shapes,
    place: &Place,
) -> Result<(), Fault> {
    let LoadedRobot { name, forest, tip, unplanned, notes } = shapes.reuse(loaded, place)?;
    if scene.robot.members.iter().any(|member| member.name == *name) {
        return Err(place
            .key("name")
            .fault(format!("two robots are called \"{name}\""))
            .with_help("give each its own name"));
    }
    let new_notes: Vec<String> = notes.iter().filter(|note| !scene.notes.contains(note)).cloned().collect();
    scene.notes.extend(new_notes);
    add_unplanned(scene, name, unplanned);
    let (first_link, first_dof, robot) = (scene.robot.links.len(), scene.start.len(), &mut scene.robot);
    robot.graft(forest, (entry.kind == Kind::Urdf).then_some(name));
    let tip = Marker { link: first_link + tip.link, ..tip.clone() };
    super::position_limits::narrow(&mut robot.dofs[first_dof..], name, entry, place)?;
    for (index, object) in entry.attached.iter().flatten().enumerate() {
        attach(robot, first_link, object, shapes, &place.key("attached").index(index))?;
    }
    at_most(robot.dofs.len(), MAX_JOINTS, "joint", place)?;
    at_most(robot.links.len(), MAX_LINKS, "link", place)?;
    if robot.dofs.len() == first_dof {
        return Err(place.fault("the robot has no joint to plan").with_help("give it one, or make it an obstacle"));
    }
    if !robot.carriers().any(|it| it.link >= first_link && robot.joints_above(it.link).next().is_some()) {
        return Err(place
            .fault("nothing that moves has mass, so every motion would cost nothing")
            .with_help("give some link a positive mass"));
    }
    let description = match (&entry.urdf, &entry.srdf) {
        (None, _) => Description::Inline,
        (Some(_), None) => Description::Urdf,
        (Some(_), Some(_)) => Description::UrdfAndSrdf,
    };
    robot.close_member(name, entry.self_collision.unwrap_or(true), description, tip);
    let member = robot.members[robot.members.len() - 1].clone();
    ends::add(scene, &member, entry, place)
}

/// Before the robot's own joints are added. A name that an earlier robot has gets a prefix, as a planned joint's does.
fn add_unplanned(scene: &mut Problem, robot: &str, joints: &[UnplannedJoint]) {
    for UnplannedJoint { name, offset, driver } in joints {
        let is_taken = scene.unplanned_joints.iter().any(|it| it.name == *name)
            || scene.robot.dofs.iter().any(|it| it.name == *name);
        scene.unplanned_joints.push(UnplannedJoint {
            name: if is_taken { format!("{robot}/{name}") } else { name.clone() },
            offset: *offset,
            driver: driver.map(|(dof, gear)| (scene.robot.dofs.len() + dof, gear)),
        });
    }
}

fn refuse_foreign_keys(entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    use Kind::{PlanarArm, Point, Rigid, Tree, Urdf};
    if entry.kind != Urdf && matches!(entry.torque_limits, Some(TorqueLimits::FromUrdf)) {
        let fault = place.key("torque_limits").fault("this kind of robot has no URDF");
        return Err(fault.with_help("give a list with one limit for each joint, or a table by their names"));
    }
    let keys: [(&str, bool, &[Kind]); 19] = [
        ("lengths", entry.lengths.is_some(), &[PlanarArm]),
        ("masses", entry.masses.is_some(), &[PlanarArm]),
        ("mass", entry.mass.is_some(), &[Point, Rigid]),
        ("shapes", entry.shapes.is_some(), &[Rigid]),
        ("inertia", entry.inertia.is_some(), &[Rigid]),
        ("radius", entry.radius.is_some(), &[PlanarArm, Point, Tree]),
        ("limits", entry.limits.is_some(), &[PlanarArm, Point, Rigid]),
        ("base", entry.base.is_some(), &[PlanarArm, Tree, Urdf]),
        ("orientation", entry.orientation.is_some(), &[PlanarArm, Tree, Urdf]),
        ("links", entry.links.is_some(), &[Tree]),
        ("tip", entry.tip.is_some(), &[Tree, Urdf]),
        ("urdf", entry.urdf.is_some(), &[Urdf]),
        ("srdf", entry.srdf.is_some(), &[Urdf]),
        ("group", entry.group.is_some(), &[Urdf]),
        ("joints", entry.joints.is_some(), &[Urdf]),
        ("held", entry.held.is_some(), &[Urdf]),
        ("packages", entry.packages.is_some(), &[Urdf]),
        ("xacro_args", entry.xacro_args.is_some(), &[Urdf]),
        ("soft_limits", entry.soft_limits.is_some(), &[Urdf]),
    ];
    let Some((key, ..)) = keys.iter().find(|(_, is_given, kinds)| *is_given && !kinds.contains(&entry.kind)) else {
        return Ok(());
    };
    let own = keys.iter().filter(|it| it.2.contains(&entry.kind)).map(|it| it.0);
    let help = nearest_word(key, own).map_or("remove it".into(), |own| format!("did you mean `{own}`?"));
    Err(place.key(key).fault("this kind of robot has no such key").with_help(help))
}

fn attach(
    robot: &mut Robot,
    first_link: usize,
    entry: &AttachedEntry,
    shapes: &mut Shapes,
    place: &Place,
) -> Result<(), Fault> {
    let links = first_link..robot.links.len();
    let solid = shapes.load_once(&entry.body, place, |shapes| shapes.body(&entry.shapes, place))?.clone();
    let holder = link_named(robot, links.clone(), &entry.link, &place.key("link"))?;
    let (low, high) =
        solid.bounds().ok_or_else(|| place.key("shapes").fault("the object has no shape").with_help("add one"))?;
    let inertia = Inertia::point(not_negative(entry.mass.unwrap_or(0.0), &place.key("mass"))?, (low + high) / 2.0);
    let link = Link::new(
        entry.name.clone(),
        format!("attached object \"{}\"", entry.name),
        Some(holder),
        Pose::identity(),
        None,
    );
    let object = robot.attach(link.with_body(solid, inertia, Vec3::zeros()));
    links_named(robot, links.clone(), &entry.link)
        .into_iter()
        .for_each(|link| robot.allow_contact(object, link, Exemption::TouchLinks));
    for (index, name) in entry.touch_links.iter().flatten().enumerate() {
        link_named(robot, links.clone(), name, &place.key("touch_links").index(index))?;
        links_named(robot, links.clone(), name)
            .into_iter()
            .for_each(|link| robot.allow_contact(object, link, Exemption::TouchLinks));
    }
    Ok(())
}

fn allow_collisions(scene: &mut Problem, member: usize, entry: &RobotEntry, place: &Place) -> Result<(), Fault> {
    let (own, all) = (scene.robot.members[member].links.clone(), 0..scene.robot.links.len());
    for (index, pair) in entry.allowed_collisions.iter().flatten().enumerate() {
        let place = place.key("allowed_collisions").index(index);
        let is_swapped = links_named(&scene.robot, own.clone(), &pair[0]).is_empty()
            && !links_named(&scene.robot, own.clone(), &pair[1]).is_empty();
        let (name, other) = (&pair[usize::from(is_swapped)], &pair[usize::from(!is_swapped)]);
        link_named(&scene.robot, own.clone(), name, &place)?;
        let near = links_named(&scene.robot, own.clone(), other);
        let others = if near.is_empty() { links_named(&scene.robot, all.clone(), other) } else { near };
        let obstacles: Vec<usize> = (0..scene.obstacles.len())
            .filter(|&it| scene.obstacles[it].name == *other && !scene.obstacles[it].moves)
            .collect();
        if !others.is_empty() && !obstacles.is_empty() {
            return Err(place
                .fault(format!("both a link and an obstacle are called \"{other:.60}\""))
                .with_help("rename the obstacle"));
        }
        if others.is_empty() && obstacles.is_empty() {
            let names =
                scene.robot.links.iter().map(|it| &it.name[..]).chain(scene.obstacles.iter().map(|it| &it.name[..]));
            return Err(place
                .fault(format!("no link or obstacle is called \"{other:.60}\""))
                .with_help(suggestion(other, names)));
        }
        for link in links_named(&scene.robot, own.clone(), name) {
            others.iter().for_each(|&other| scene.robot.allow_contact(link, other, Exemption::AllowedCollisions));
            scene.allowed.extend(obstacles.iter().map(|&obstacle| (link, obstacle)));
        }
    }
    Ok(())
}
