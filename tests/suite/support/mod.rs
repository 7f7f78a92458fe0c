//! What the tests share.

#[cfg(unix)]
pub mod browser;
pub mod command;
pub mod obvious;
pub mod pigeons;
mod property;
pub mod random;
pub mod reasonings;
pub mod samples;
pub mod transcript;

use std::cell::Cell;

pub use self::property::{Rng, for_all};

/// Says that a test was skipped, past the harness's capture. It is a failure where every tool is required.
pub fn skip(reason: &str) {
    assert!(std::env::var_os("WIPEOUT_REQUIRE_TOOLS").is_none(), "{reason}");
    _ = std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {reason}\n").as_bytes());
}

/// Whether a program is on the path. If not, the test is skipped.
pub fn has_tool(name: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&path).any(|folder| folder.join(name).is_file());
    if !found {
        skip(&format!("{name} is not installed"));
    }
    found
}

/// Counts the cases of some kind that a generator produced.
#[derive(Default)]
pub struct Tally(Cell<usize>);

impl Tally {
    pub fn count_if(&self, condition: bool) {
        self.0.set(self.0.get() + usize::from(condition));
    }

    pub fn get(&self) -> usize {
        self.0.get()
    }

    #[track_caller]
    pub fn assert_at_least(&self, least: usize) {
        assert!(self.0.get() >= least, "only {} such cases, not {least}", self.0.get());
    }
}
