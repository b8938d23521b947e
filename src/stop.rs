//! The one stop condition that every stage of a run shares.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A deadline, and a flag that another thread or Ctrl-C may raise.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
    /// Raised when the work is no longer needed.
    cancellation: Option<Arc<AtomicBool>>,
}

impl Stop {
    pub fn never() -> Self {
        Self::default()
    }

    pub fn new(began: Instant, limit: Duration, interrupt: Option<Arc<AtomicBool>>) -> Self {
        Self { deadline: began.checked_add(limit), interrupt, cancellation: None }
    }

    pub fn is_due(&self) -> bool {
        self.is_interrupted()
            || self.cancellation.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    #[cfg(feature = "highs")]
    pub fn seconds_left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |at| at.saturating_duration_since(Instant::now()).as_secs_f64())
    }

    /// Stops after `fraction` of the time that is left.
    pub fn after_fraction(&self, fraction: f64) -> Self {
        let now = Instant::now();
        let deadline = self.deadline.map(|at| now + at.saturating_duration_since(now).mul_f64(fraction));
        Self { deadline, ..self.clone() }
    }

    /// Stops also once the flag is raised.
    pub fn cancelled_by(&self, flag: &Arc<AtomicBool>) -> Self {
        Self { cancellation: Some(flag.clone()), ..self.clone() }
    }
}
