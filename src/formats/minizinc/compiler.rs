//! Running the installed MiniZinc compiler.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{fs, io};

use serde::Deserialize;
use tempfile::TempDir;

use super::messages::{self, Message};
use super::names::Types;
use super::sources::{Source, Sources};
use crate::Error;
use crate::base::input;

const PROGRAM: &str = "minizinc";
/// A configuration that is built in and has no library, which would take precedence over ours.
const SOLVER: &str = "org.minizinc.mzn-fzn";
const LIBRARY: &str = include_str!("library.mzn");

pub struct Compiled {
    pub flatzinc: String,
    pub types: Types,
    pub warnings: Vec<Message>,
    pub sources: Sources,
}

/// Compiles a model and its data, of which `files` has the model first. It includes files from `home`.
pub fn compile(files: Vec<Source>, home: &Path) -> Result<Compiled, Error> {
    let mut compiler = Compiler::new(files, home)?;
    let (output, _) = compiler.run(&["--model-types-only"])?;
    let types = Types::read(&output);
    let request = compiler.write("wipeout_names.mzn", &types.request())?;
    compiler.inputs.push(request);

    // Without -g the compiler folds constraints into domains, and the reasons are gone.
    let flags = ["--compile", "-g", "--keep-paths", "--output-mode", "dzn", "--no-output-ozn", "--fzn", "flat.fzn"];
    let (_, warnings) = compiler.run(&flags)?;
    let (_, bytes) = input::load(&compiler.folder.join("flat.fzn"))?;
    let flatzinc = input::decode(bytes).and_then(input::tidy).map_err(|fault| compiler.sources.blame(fault, None))?;
    Ok(Compiled { flatzinc, types, warnings, sources: compiler.sources })
}

struct Compiler {
    /// Removes `folder` when it is dropped.
    _guard: TempDir,
    folder: PathBuf,
    search_path: [PathBuf; 3],
    inputs: Vec<PathBuf>,
    sources: Sources,
}

impl Compiler {
    fn new(files: Vec<Source>, home: &Path) -> Result<Self, Error> {
        let standard = standard_library(&files[0].name)?;
        let guard = tempfile::tempdir().map_err(|source| failure(&std::env::temp_dir(), source))?;
        let folder = guard.path().canonicalize().map_err(|source| failure(guard.path(), source))?;
        let library = folder.join("library");
        fs::create_dir(&library).map_err(|source| failure(&library, source))?;
        let absolute_home = Path::new(".").join(home).canonicalize().map_err(|source| failure(home, source))?;
        let sources = Sources::new([standard.clone(), folder.clone()], home, &absolute_home);
        // The model's folder is last, lest a model called circuit.mzn hide the global constraint.
        let search_path = [library, standard, absolute_home];
        let mut compiler = Self { _guard: guard, folder, search_path, inputs: Vec::new(), sources };

        for (name, text) in LIBRARY.split("\n%% ").skip(1).filter_map(|section| section.split_once('\n')) {
            compiler.write(&format!("library/{name}"), text)?;
        }
        let support = compiler.folder.join("library/wipeout_support.mzn");
        // The compiler gets tidy copies, so it takes whatever the other readers take, and its columns are ours.
        for (at, file) in files.into_iter().enumerate() {
            let extension = match at {
                _ if at == 0 || input::has_extension(&file.name, "mzn") => "mzn",
                _ if file.text.trim_start().starts_with('{') => "json",
                _ => "dzn",
            };
            let copy = compiler.write(&format!("input{at}.{extension}"), &file.text)?;
            compiler.sources.add(&copy, file);
            compiler.inputs.push(copy);
        }
        compiler.inputs.push(support);
        Ok(compiler)
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf, Error> {
        let path = self.folder.join(name);
        fs::write(&path, text).map_err(|source| failure(&path, source))?;
        Ok(path)
    }

    /// The output and the warnings of a run that succeeds.
    fn run(&mut self, flags: &[&str]) -> Result<(String, Vec<Message>), Error> {
        let mut command = Command::new(PROGRAM);
        command.current_dir(&self.folder).args(["--json-stream", "--solver", SOLVER]).args(flags);
        for folder in &self.search_path {
            command.arg("-I").arg(folder);
        }
        let output = output_of(command.args(&self.inputs), self.sources.main_name())?;
        let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        let (errors, warnings): (Vec<_>, Vec<_>) =
            messages::read(&stdout).chain(messages::read(&stderr)).partition(Message::is_error);
        match errors.first() {
            Some(error) => Err(error.to_error(&mut self.sources)),
            None if output.status.success() => Ok((stdout.into_owned(), warnings)),
            None => {
                let cause = format!("the MiniZinc compiler failed ({}): {}", output.status, stderr.trim());
                Err(Error::input(self.sources.main_name(), None, cause))
            }
        }
    }
}

fn standard_library(model: &str) -> Result<PathBuf, Error> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Folders {
        mzn_stdlib_dir: PathBuf,
    }
    let output = output_of(Command::new(PROGRAM).arg("--config-dirs"), model)?;
    let folders = serde_json::from_slice::<Folders>(&output.stdout).ok();
    let found = folders.and_then(|folders| folders.mzn_stdlib_dir.join("std").canonicalize().ok());
    found.ok_or_else(|| Error::input(model, None, "the MiniZinc compiler has no standard library"))
}

fn output_of(command: &mut Command, model: &str) -> Result<Output, Error> {
    command.stdin(Stdio::null()).output().map_err(|error| {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => format!(
                "a MiniZinc model needs the program '{PROGRAM}', version 2.6 or later, which is not on the PATH; \
                 install it with 'apt install minizinc', or from https://www.minizinc.org"
            ),
            _ => format!("cannot run '{PROGRAM}': {error}"),
        };
        Error::input(model, None, cause)
    })
}

fn failure(path: &Path, source: io::Error) -> Error {
    Error::Io { file: path.display().to_string(), source }
}
