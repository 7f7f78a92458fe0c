//! Placeholder.
use crate::answer::Inference;
use crate::base::limits::{Stop, Stopped};
use crate::model::{Model, ValueSet};
pub struct Counter;
impl Counter {
    pub fn new(_: &Model) -> Self {
        Self
    }
    pub fn work(&self) -> u64 {
        0
    }
    pub fn refute(&mut self, _: &[ValueSet], _: u64, _: &Stop) -> Result<Option<Inference>, Stopped> {
        Ok(None)
    }
}
