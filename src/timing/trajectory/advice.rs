//! Which limits would give a trajectory among dynamic obstacles, found by trying them.

use std::time::{Duration, Instant};

use super::following::follow;
use super::request::Request;
use crate::stop::Stop;
use crate::wording::{figure, naming};

/// The factors that are tried on the acceleration limits alone, and then on the speed of everything.
const HARDER: [f64; 3] = [2.0, 10.0, 100.0];
const FASTER: [f64; 2] = [1.25, 3.0];
/// Among meshes one search can take many seconds. Only the wording of the advice depends on this.
const PATIENCE: Duration = Duration::from_secs(15);
const REPLAN: &str = "plan with the objective `cycle-time`, which knows the limits, or with a lower speed limit than this \
    scene has";

/// For a request that gave none.
pub fn advice(request: Request) -> String {
    let request = Request { stop: &Stop::new(Instant::now(), PATIENCE, None), ..request };
    if request.period.is_some() && follow(Request { period: None, ..request }).is_ok() {
        return naming("there is one without [rate]; raise it, or leave it out");
    }
    let harder = HARDER.into_iter().map(|factor| (1.0, factor));
    let remedy = harder.chain(FASTER.map(|factor| (factor, factor * factor))).find_map(|(faster, harder)| {
        let scene = request.scene.variant(|problem| {
            problem.rules.max_speed = problem.rules.max_speed.map(|limit| limit * faster);
            for dof in &mut problem.robot.dofs {
                dof.max_velocity = dof.max_velocity.map(|limit| limit * faster);
                dof.max_acceleration = dof.max_acceleration.map(|limit| limit * harder);
                dof.max_jerk = dof.max_jerk.map(|limit| limit * harder * harder / faster);
            }
        });
        let lasts = follow(Request { scene: &scene, ..request }).ok()?.motion().duration();
        let factors = [
            (faster, "speed and velocity", faster > 1.0),
            (harder, "acceleration", true),
            (harder * harder / faster, "jerk", scene.has_jerk_limits()),
        ];
        let raised = factors
            .iter()
            .filter(|it| it.2)
            .map(|(factor, name, _)| format!("{} times the {name} limits", figure(*factor)));
        Some(format!("there is one of {} s with {}", figure(lasts), raised.collect::<Vec<_>>().join(" and ")))
    });
    remedy.map_or(REPLAN.into(), |remedy| format!("{remedy}; or {REPLAN}"))
}
