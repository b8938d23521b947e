//! Plants a plan, solves its scene, and holds the answer against the plan.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use wayproof::{SolveOptions, Status};

use super::case::Case;
use super::draw::Draw;
use super::families::Family;

/// Random streams to a seed. It is fixed, so that a new family leaves the others' scenes as they are.
const STREAMS: u64 = 11;
const MAX_DRAFTS: usize = 200;
/// One round of seed paths, and one batch of nodes.
const THOROUGH_ITERATIONS: u64 = 40;
/// Two seed paths and one node, each after a turn of the Lagrangian dual.
const DUAL_ITERATIONS: u64 = 3;
/// The fraction of a cost that is rounding.
const ROUNDING: f64 = 1e-9;

pub struct Outcome {
    pub obstacles: usize,
    /// Otherwise the answer was `unknown`.
    pub is_solved: bool,
    /// The lower bound, as a fraction of the planted plan's cost.
    pub tightness: f64,
}

/// An error says what is wrong, shows the scene, and names a folder that holds it with the planted plan.
///
/// Most searches stop at the first plan, which tries the proofs and the root bound. Every few seeds, or always if
/// `is_thorough`, one goes on to branch and bound and the wavefront, which takes many times as long.
pub fn run(family: Family, seed: u64, is_thorough: bool) -> Result<Outcome, String> {
    let mut draw = Draw::new(seed.wrapping_mul(STREAMS).wrapping_add(family as u64));
    let draft = || (0..MAX_DRAFTS).map(|_| family.draft(&mut draw)).find(Case::is_valid);
    let Ok(Some(mut case)) = catch_unwind(AssertUnwindSafe(draft)) else {
        return Err(format!("{family:?}, seed {seed}: no valid draft"));
    };
    let is_thorough = is_thorough || seed.is_multiple_of(thorough_period(family));
    let iterations = match family {
        Family::Energy if !seed.is_multiple_of(8) => DUAL_ITERATIONS,
        _ if is_thorough => THOROUGH_ITERATIONS,
        _ => 1,
    };
    let mut options = SolveOptions::default();
    (options.max_iterations, options.time_limit) = (Some(iterations), Duration::from_secs(3600));
    (options.threads, options.gap, options.first) = (Some(1), 1e-3, !is_thorough);
    // Proofs of infeasibility are sought only without a plan, and most bounds only with one.
    let is_warm = draw.chance(if is_thorough { 0.6 } else { 0.3 });
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        family.press(&mut draw, &mut case);
        options.warm_start = is_warm.then(|| case.motion());
        judge(&case, &options).map_err(|fault| fault.to_string())
    }));
    outcome.unwrap_or_else(|_| Err("a panic".into())).map_err(|fault| {
        let mut command = format!("wayproof solve scene.json --gap {} --max-iterations {iterations}", options.gap);
        command.extend(options.first.then_some(" --first"));
        command.extend(is_warm.then_some(" --warm-start plan.json"));
        let scene = case.to_json();
        format!("{family:?}, seed {seed}: {fault}\nin {}: {command}\n{scene}", case.keep().display())
    })
}

/// Longer for the families whose searches are slow.
fn thorough_period(family: Family) -> u64 {
    match family {
        Family::Energy => 1,
        Family::Grid | Family::Maps => 2,
        Family::Mimics | Family::Margins | Family::Goals => 4,
        _ => 16,
    }
}

fn judge(case: &Case, options: &SolveOptions) -> Result<Outcome, Box<dyn Error>> {
    let scene = case.load()?;
    let planted = wayproof::check(&scene, &case.motion())?;
    let Some(cost) = planted.cost.filter(|_| planted.valid) else {
        return Err(format!("the planted plan is no longer valid: {:?}", planted.faults).into());
    };
    let plan = wayproof::solve(&scene, options)?;
    if plan.status == Status::Infeasible {
        return Err(format!("a false proof: {:?}", plan.reason).into());
    }
    let refutation = case.goal_index.map(|index| format!("alternative goal {index} cannot be met"));
    let is_false = |note: &&String| {
        note.starts_with("internal fault:") || refutation.as_ref().is_some_and(|it| note.starts_with(it))
    };
    if let Some(note) = plan.notes.iter().find(is_false) {
        return Err(note.clone().into());
    }
    let bound = plan.lower_bound.unwrap_or(0.0);
    if bound.is_nan() || bound > cost * (1.0 + ROUNDING) {
        return Err(format!("the bound {bound} is above the planted cost {cost}").into());
    }
    let is_solved = plan.status != Status::Unknown;
    if is_solved {
        let report = wayproof::check(&scene, &plan.motion)?;
        if !report.valid {
            return Err(format!("the returned plan is not valid: {:?}", report.faults).into());
        }
    }
    Ok(Outcome { obstacles: case.obstacles.len(), is_solved, tightness: if cost > 0.0 { bound / cost } else { 0.0 } })
}
