//! What the threads of one search know together.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::landmark::Landmark;
use crate::hitting_set::Cube;
use crate::limits::{Cancel, Progress};
use crate::network::ArcId;

pub type Observer<'a> = &'a (dyn Fn(Progress) + Sync);

pub struct Bounds<'a> {
    known: Mutex<Known>,
    observer: Observer<'a>,
    /// Thrown when the bounds meet.
    pub closed: Cancel,
}

struct Known {
    best: Option<Vec<ArcId>>,
    upper: usize,
    lower: usize,
    landmarks: Vec<Landmark>,
    /// Where an explanation of length `lower` may yet be: these cubes, and as many as are `claimed`.
    open: Vec<Cube>,
    claimed: usize,
}

impl<'a> Bounds<'a> {
    /// Only explanations shorter than `upper` are of interest.
    pub fn new(upper: usize, observer: Observer<'a>) -> Self {
        let known =
            Known { best: None, upper, lower: 1, landmarks: Vec::new(), open: vec![Cube::default()], claimed: 0 };
        Self { known: Mutex::new(known), observer, closed: Cancel::new() }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn upper(&self) -> usize {
        self.known().upper
    }

    pub fn lower(&self) -> usize {
        self.known().lower
    }

    /// Takes a sequence that reaches the goal.
    pub fn offer(&self, steps: &[ArcId]) {
        let mut known = self.known();
        if steps.len() < known.upper {
            (known.upper, known.best) = (steps.len(), Some(steps.to_vec()));
            self.publish(&known);
        }
    }

    /// Takes a proof that no explanation is shorter than `lower`.
    pub fn raise(&self, lower: usize) {
        let mut known = self.known();
        if lower.min(known.upper) > known.lower {
            (known.lower, known.open, known.claimed) = (lower.min(known.upper), vec![Cube::default()], 0);
            self.publish(&known);
        }
    }

    /// A length, and a part of the proof that no explanation has it. The caller must [`Self::settle`] it.
    pub fn claim(&self) -> Option<(usize, Cube)> {
        let mut known = self.known();
        let cube = known.open.pop()?;
        known.claimed += 1;
        Some((known.lower, cube))
    }

    /// Replaces a claimed cube by the parts of it that are still `open`.
    pub fn settle(&self, length: usize, open: Vec<Cube>) {
        let mut known = self.known();
        if length == known.lower {
            known.claimed -= 1;
            known.open.extend(open);
            if known.claimed == 0 && known.open.is_empty() {
                drop(known);
                self.raise(length + 1);
            }
        }
    }

    fn publish(&self, known: &Known) {
        if known.lower >= known.upper {
            self.closed.cancel();
        }
        (self.observer)(Progress { length: known.upper, lower_bound: known.lower });
    }

    pub fn share(&self, landmark: Landmark) {
        self.known().landmarks.push(landmark);
    }

    pub fn landmarks_from(&self, first: usize) -> Vec<Landmark> {
        self.known().landmarks[first..].to_vec()
    }

    pub fn take_best(&self) -> Option<Vec<ArcId>> {
        self.known().best.take()
    }
}
