//! Puts a description together with its loaded robots and obstacles into a valid problem.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::numbers::{at_most, not_negative, optional_point, point, positive};
use super::obstacles::{self, LoadedObstacle};
use super::robots::{self, LoadedRobot};
use super::schema::{HazardEntry, Loaded, MotionEntry, SceneEntry};
use super::shapes::{Shapes, check_counts};
use super::{constraints, dynamic_obstacles, grasps, objects, relations, surfaces};
use crate::geometry::{Solid, Union, Vec3};
use crate::problem::{GRAVITY, Hazard, Problem, Rules};
use crate::readers::document::{Fault, Place};

const MAX_HAZARDS: usize = 1000;

/// A description whose costly parts are loaded. Copies share those.
#[derive(Clone)]
pub struct Draft {
    /// Without its obstacles.
    pub entry: Arc<SceneEntry>,
    /// Paths are relative to it.
    pub folder: PathBuf,
    /// One for each of the entry's.
    pub robots: Vec<Arc<Loaded<LoadedRobot>>>,
    pub obstacles: Vec<Arc<LoadedObstacle>>,
    pub union: Union,
}

impl Draft {
    /// `path` gives the default name, and the folder to which other paths are relative.
    pub fn load(mut entry: SceneEntry, path: &Path) -> Result<Self, Fault> {
        let (root, folder) = (Place::default(), path.parent().unwrap_or(Path::new("")));
        let (listed, place) = (entry.obstacles.take().unwrap_or_default(), root.key("obstacles"));
        check_counts(listed.iter(), "obstacle", &place)?;
        let (mut shapes, mut obstacles) = (Shapes::new(folder), Vec::new());
        for (index, shape) in listed.into_iter().enumerate() {
            obstacles.push(Arc::new(LoadedObstacle::new(shape, index, &mut shapes, &place.index(index))?));
        }
        let robots = robots::load_all(&entry.robots, &mut shapes, &root.key("robots"))?;
        entry.name.get_or_insert_with(|| path.file_stem().unwrap_or_default().to_string_lossy().into());
        // A name that is a number must stay when an earlier constraint is removed.
        for (constraint, number) in entry.constraints.iter_mut().flatten().zip(1_usize..) {
            constraint.name.get_or_insert_with(|| number.to_string());
        }
        Ok(Self { entry: Arc::new(entry), folder: folder.into(), robots, obstacles, union: Union::default() })
    }

    /// The problem, which may still lack a goal.
    pub fn assemble(&mut self) -> Result<Problem, Fault> {
        let (entry, root, mut shapes) = (&*self.entry, Place::default(), Shapes::new(&self.folder));
        let motion = entry.motion.clone().unwrap_or_default();
        let mut problem = Problem {
            name: entry.name.clone().unwrap_or_default(),
            hazards: hazards(entry.hazards.as_deref().unwrap_or_default(), &root.key("hazards"))?,
            rules: rules(&motion, &root.key("motion"))?,
            ..Problem::default()
        };
        let listed: Vec<_> = self.obstacles.iter().map(|it| &it.entry).collect();
        let moving =
            obstacles::add_all(&mut problem, &self.obstacles, &mut self.union, &mut shapes, &root.key("obstacles"))?;
        for (index, (loaded, robot)) in self.robots.iter().zip(&entry.robots).enumerate() {
            robots::add(&mut problem, loaded, robot, &mut shapes, &root.key("robots").index(index))?;
        }
        obstacles::remove_robots(&mut problem, &self.obstacles);
        let is_planar = is_planar(&problem, &moving, &root.key("obstacles"))?;
        if is_planar && motion.gravity.is_none() {
            problem.rules.gravity = -GRAVITY * Vec3::y();
        }
        let (surfaces, grasps) =
            (entry.surfaces.as_deref().unwrap_or_default(), entry.grasps.as_deref().unwrap_or_default());
        let supports = surfaces::add_all(&mut problem, surfaces, is_planar, &root.key("surfaces"))?;
        let entries = entry.objects.as_deref().unwrap_or_default();
        objects::add_all(&mut problem, entries, &supports, is_planar, &mut shapes, &root.key("objects"))?;
        grasps::add_all(&mut problem, grasps, entries, &root.key("grasps"))?;
        objects::limit_to_reach(&mut problem);
        constraints::add_all(&mut problem, entry.constraints.as_deref().unwrap_or_default(), &root.key("constraints"))?;
        constraints::add_support_contacts(&mut problem, &entry.robots, &supports, &root.key("robots"))?;
        dynamic_obstacles::add_obstacles(&mut problem, &listed, moving, is_planar, &root.key("obstacles"))?;
        dynamic_obstacles::add_goals(&mut problem, &entry.robots, is_planar, &root.key("robots"))?;
        relations::add_reference_paths(&mut problem, &entry.robots, is_planar, &root.key("robots"))?;
        relations::add_all(&mut problem, entry.relations.as_deref().unwrap_or_default(), &root.key("relations"))?;
        robots::allow_all_collisions(&mut problem, &entry.robots, &root.key("robots"))?;
        problem.notes.append(&mut shapes.notes);
        match problem.rules.missing_limit(&problem.robot) {
            Some((cause, help)) => Err(root.key("motion").key("objective").fault(cause).with_help(help)),
            None => Ok(problem),
        }
    }
}

/// An error if planar obstacles are mixed with spatial things.
fn is_planar(problem: &Problem, moving: &[(usize, Solid)], place: &Place) -> Result<bool, Fault> {
    let still = problem.world.parts().iter().map(|part| (part.owner, part));
    let parts = still.chain(moving.iter().flat_map(|(owner, body)| body.parts().iter().map(|part| (*owner, part))));
    let (flat, spatial): (Vec<_>, Vec<_>) = parts.partition(|(_, part)| !part.shape.outline().is_empty());
    let is_planar = spatial.is_empty() && problem.robot.is_planar();
    match flat.first().filter(|_| !is_planar) {
        Some((owner, _)) => Err(place
            .index(*owner)
            .fault("this obstacle is planar, but the scene is spatial")
            .with_help("give a box three coordinates or a map a `height`, or use a cylinder or a hull")),
        None => Ok(is_planar),
    }
}

fn hazards(entries: &[HazardEntry], place: &Place) -> Result<Vec<Hazard>, Fault> {
    at_most(entries.len(), MAX_HAZARDS, "hazard", place)?;
    let hazard = |(entry, place): (&HazardEntry, Place)| {
        Ok(Hazard {
            center: point(&entry.center, &place.key("center"))?,
            radius: positive(entry.radius, &place.key("radius"))?,
            strength: positive(entry.strength.unwrap_or(1.0), &place.key("strength"))?,
        })
    };
    entries.iter().zip((0..).map(|index| place.index(index))).map(hazard).collect()
}

fn rules(entry: &MotionEntry, place: &Place) -> Result<Rules, Fault> {
    Ok(Rules {
        objective: entry.objective.unwrap_or_default(),
        duration: positive(entry.duration.unwrap_or(1.0), &place.key("duration"))?,
        max_speed: entry.max_speed.map(|speed| positive(speed, &place.key("max_speed"))).transpose()?,
        clearance: not_negative(entry.clearance.unwrap_or(0.0), &place.key("clearance"))?,
        padding: not_negative(entry.padding.unwrap_or(0.0), &place.key("padding"))?,
        gravity: optional_point(entry.gravity.as_deref(), "gravity", place)?.unwrap_or(-GRAVITY * Vec3::z()),
    })
}
