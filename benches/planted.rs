//! Solves scenes that are built around a valid plan, and fails if a proof or a bound contradicts one.

#[path = "../tests/product/planted/mod.rs"]
mod planted;

use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use clap::Parser;
use planted::Family;

#[derive(Parser)]
struct Arguments {
    /// Scenes, over all families.
    #[arg(long, default_value_t = 5000)]
    count: usize,
    /// The seed of each family's first scene. Its others count up from there.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Take every search past its first plan, not only every few.
    #[arg(long)]
    thorough: bool,
    /// Draw from this family alone, by its name in the table.
    #[arg(long, value_parser = family_named)]
    family: Option<Family>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn family_named(name: &str) -> Result<Family, String> {
    let found = Family::ALL.into_iter().find(|family| format!("{family:?}").eq_ignore_ascii_case(name));
    found.ok_or_else(|| format!("the families are {:?}", Family::ALL))
}

fn main() -> ExitCode {
    let Arguments { count, seed, thorough, family, .. } = Arguments::parse();
    let chosen = family.map_or(Family::ALL.to_vec(), |family| vec![family]);
    let (next, families) = (AtomicUsize::new(0), chosen.len());
    let trial = |index: usize| {
        let (family, began) = (chosen[index % families], Instant::now());
        let outcome = planted::run(family, seed.wrapping_add((index / families) as u64), thorough);
        (family, outcome.inspect_err(|failure| eprintln!("{failure}\n")).ok(), began.elapsed().as_secs_f64())
    };
    // Plain threads, because a rayon worker that waits for a solve would start further scenes meanwhile.
    let work = || -> Vec<_> {
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&it| it < count)
            .map(trial)
            .collect()
    };
    let trials: Vec<_> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });

    println!(
        "| Family | Planted | Solved | Unknown | Failed | Bound within 1% of the planted cost | Obstacles | Seconds |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for &family in &chosen {
        let own = || trials.iter().filter(|(it, ..)| *it == family);
        let passed = || own().filter_map(|(_, outcome, _)| outcome.as_ref());
        let (planted, solved) = (own().count(), passed().filter(|it| it.is_solved).count());
        let (unknown, failed) = (passed().count() - solved, planted - passed().count());
        let tight = passed().filter(|it| it.tightness > 0.99).count();
        let obstacles: usize = passed().map(|it| it.obstacles).sum();
        let seconds: f64 = own().map(|(.., seconds)| seconds).sum();
        println!("| {family:?} | {planted} | {solved} | {unknown} | {failed} | {tight} | {obstacles} | {seconds:.1} |");
    }
    if trials.iter().all(|(_, outcome, _)| outcome.is_some()) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
