//! Fast tests for collisions, which steer a search. None is trusted: the verifier has the last word.

use std::sync::Arc;

use crate::motion::between;
use crate::scene::Scene;

const SAMPLE_SPACING: f64 = 0.2;
const MAX_SAMPLES: usize = 15;
const DENSE_SPACING: f64 = 0.11;
const MAX_DENSE_SAMPLES: usize = 1024;

/// Each method takes the scene that the test was made for, or a variant with the same robots and obstacles.
pub trait CollisionTest {
    fn looks_free(&self, scene: &Scene, values: &[f64]) -> bool;

    /// Whether samples along a segment look free. `length` is its length in the search's metric.
    fn looks_clear(&self, scene: &Scene, from: &[f64], to: &[f64], length: f64) -> bool {
        // The van der Corput sequence: the middle first, then the quarters.
        let count = ((length / SAMPLE_SPACING) as usize).min(MAX_SAMPLES) as u8;
        let mut fractions = (1..=count).map(|index| f64::from(index.reverse_bits()) / 256.0);
        fractions.all(|fraction| self.looks_free(scene, &between(from, to, fraction)))
    }

    /// Whether the samples include the far end, and are so dense that a segment which looks clear seldom fails its
    /// proof. A search may then put off the proof until it has a path.
    fn is_dense(&self) -> bool {
        false
    }
}

/// Exact distances at a few samples. It serves every scene.
pub struct ExactSampling;

impl CollisionTest for ExactSampling {
    fn looks_free(&self, scene: &Scene, values: &[f64]) -> bool {
        scene.collision.is_free(values, 0.0)
    }
}

/// Many samples on the vector kernels.
pub struct DenseSampling;

impl CollisionTest for DenseSampling {
    fn looks_free(&self, scene: &Scene, values: &[f64]) -> bool {
        scene.collision.is_free(values, 0.0)
    }

    fn looks_clear(&self, scene: &Scene, from: &[f64], to: &[f64], length: f64) -> bool {
        let samples = ((length / DENSE_SPACING) as usize).min(MAX_DENSE_SAMPLES);
        let by_kernels = scene.collision.are_free_by_kernels(from, to, samples, 0.0);
        by_kernels.unwrap_or_else(|| self.looks_free(scene, to) && ExactSampling.looks_clear(scene, from, to, length))
    }

    fn is_dense(&self) -> bool {
        true
    }
}

/// Objects and dynamic obstacles do not move straight between two configurations, so dense samples would mislead there.
pub fn fastest_test(scene: &Scene) -> Arc<dyn CollisionTest + Send + Sync> {
    let is_plain = scene.objects.is_empty() && !scene.moves();
    if is_plain && scene.collision.has_kernels() { Arc::new(DenseSampling) } else { Arc::new(ExactSampling) }
}
