//! Running the command in a scratch folder.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

pub const ZEBRA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/zebra.xml");

/// A folder, and the environment variables that are set for what runs in it.
pub struct Folder(tempfile::TempDir, Vec<(&'static str, OsString)>);

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap(), Vec::new())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> &Self {
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn set(&mut self, name: &'static str, value: impl Into<OsString>) {
        self.1.push((name, value.into()));
    }

    /// Has programs looked for in this folder first.
    pub fn lead_path(&mut self) {
        let path = std::env::var_os("PATH").unwrap_or_default();
        self.set(
            "PATH",
            std::env::join_paths([self.path("")].into_iter().chain(std::env::split_paths(&path))).unwrap(),
        );
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.run_program(env!("CARGO_BIN_EXE_wipeout"), arguments)
    }

    pub fn run_program(&self, program: &str, arguments: &[&str]) -> Ran {
        let output = Command::new(program)
            .envs(self.1.clone())
            .args(arguments)
            .current_dir(&self.0)
            .env_remove("CLICOLOR_FORCE")
            .output()
            .unwrap();
        Ran {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn says(&self, status: i32, words: &str) {
        assert!(self.status == Some(status) && self.out.contains(words), "{self:#?}");
    }

    #[track_caller]
    pub fn complains(&self, status: i32, words: &str) {
        assert!(self.status == Some(status) && self.err.contains(words), "{self:#?}");
    }

    #[track_caller]
    pub fn json(&self, status: i32) -> serde_json::Value {
        assert_eq!(self.status, Some(status), "{self:#?}");
        serde_json::from_str(&self.out).unwrap()
    }
}
