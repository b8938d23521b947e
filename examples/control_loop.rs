//! A control loop that tells the reactive planner where an obstacle is, and gets one setpoint at a time.
//!
//!     cargo run --release --example control_loop

use wayproof::{Error, Reactive, ReactiveOptions, Scene, Syntax};

/// One keyframe makes an obstacle one that can be observed.
const SCENE: &str = r#"
format = 1

[[robots]]
kind = "point"
radius = 0.2
limits = [[-3, 3], [-3, 3]]
start = [-2, 0]
goal = { tip = [2, 0] }

[[obstacles]]
name = "person"
circle = { center = [0, 0], radius = 0.3 }
keyframes = [{ time = 0, position = [0, 1] }]

[motion]
objective = "time"
max_speed = 1.5
"#;

/// Stands in for a tracker.
fn sense_person(time: f64) -> [f64; 3] {
    [0.0, (0.8 * time).cos(), 0.0]
}

fn main() -> Result<(), Error> {
    let scene = Scene::parse(SCENE, Syntax::Toml)?;
    let mut options = ReactiveOptions::default();
    options.time_step = Some(0.002);
    let mut planner = Reactive::new(&scene, &options)?;
    for tick in 0.. {
        let time = planner.time();
        planner.observe("person", sense_person(time), [0.0, 0.0, 0.0, 1.0])?;
        if planner.has_arrived() {
            println!("arrived after {time:.2} s");
            break;
        }
        let setpoint = planner.step()?;
        if tick % 250 == 0 {
            println!("t={time:.2} s: go to {setpoint:.3?}");
        }
    }
    Ok(())
}
