//! Methods that would run or grow without end are stopped, and clean up.

use crate::support::command::Folder;
use crate::support::pigeons;

const CYCLE: &str =
    "var 0..100000000: x; var 0..100000000: y; constraint int_lt(x, y); constraint int_lt(y, x); solve satisfy;";

#[test]
fn a_proof_of_creeping_bounds_is_given_up() {
    let mut folder = Folder::new();
    std::fs::create_dir(folder.path("scratch")).unwrap();
    folder.set("TMPDIR", folder.path("scratch"));
    folder
        .write("m.fzn", CYCLE)
        .run(&["steps", "m.fzn", "--method", "proof", "--time-limit", "600"])
        .complains(3, "wipeout why");
    assert_eq!(folder.path("scratch").read_dir().unwrap().count(), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn the_memory_limit_ends_a_search() {
    let flags = ["steps", "m.cnf", "--method", "proof", "--time-limit", "600", "--memory-limit", "1"];
    Folder::new().write("m.cnf", &pigeons::clauses(14)).run(&flags).complains(3, "the memory limit was reached");
}
