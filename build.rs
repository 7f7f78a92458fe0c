//! Links the C++ runtime into the command where the compiler has it as an archive. Loading it shows in a short run.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-env-changed=CXX");
    let is_native_gnu_linux =
        env::var("TARGET").is_ok_and(|target| target.ends_with("-linux-gnu") && env::var("HOST") == Ok(target));
    let (true, Some(folder)) = (is_native_gnu_linux, env::var_os("OUT_DIR")) else { return };
    // The linker takes the first folder that has the library in any form.
    if archive().is_some_and(|archive| std::fs::copy(archive, Path::new(&folder).join("libstdc++.a")).is_ok()) {
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    }
}

fn archive() -> Option<PathBuf> {
    let compiler = env::var_os("CXX").unwrap_or_else(|| "c++".into());
    let output = Command::new(compiler).arg("-print-file-name=libstdc++.a").output().ok()?;
    Some(PathBuf::from(String::from_utf8(output.stdout).ok()?.trim())).filter(|path| path.is_absolute())
}
