//! Times `wipeout serve` on the product lines, from sending a request to having read its reply.
//!
//! `cargo bench --bench serve -- [choices] [domains] [endurance]`

#[allow(dead_code, reason = "this benchmark keeps its process running")]
mod support;

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use itertools::Itertools;
use serde_json::{Value, json};

const LARGEST: &str = "linux.cnf.xz";

struct Server(Child, BufReader<ChildStdout>);

impl Server {
    /// Returns once the model is read.
    fn load(model: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wipeout"));
        command.arg("serve").arg(support::corpus().join("features").join(model));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the command runs");
        let replies = BufReader::new(child.stdout.take().expect("it is piped"));
        let mut server = Self(child, replies);
        server.ask(&json!({}));
        server
    }

    /// The reply, and the milliseconds that it took.
    fn ask(&mut self, request: &Value) -> (Value, f64) {
        let (line, mut reply, start) = (format!("{request}\n"), String::new(), Instant::now());
        self.0.stdin.as_ref().expect("it is piped").write_all(line.as_bytes()).expect("the server reads");
        self.1.read_line(&mut reply).expect("the server replies");
        let milliseconds = 1e3 * start.elapsed().as_secs_f64();
        (serde_json::from_str(&reply).expect("a reply is JSON"), milliseconds)
    }

    fn resident(&self) -> String {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id())).unwrap_or_default();
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or("unknown").trim().to_owned()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.wait();
    }
}

fn summary(times: &[f64]) -> String {
    let sorted = times.iter().copied().sorted_by(f64::total_cmp).collect_vec();
    format!("median {:.1} ms, slowest {:.1} ms", sorted[sorted.len() / 2], sorted[sorted.len() - 1])
}

type Row = HashMap<String, String>;

fn request(command: &str, row: &Row, choices: usize) -> Value {
    json!({"command": command, "assume": row["assumptions"].split(' ').take(choices).collect_vec()})
}

fn choices(rows: &[Row]) {
    for (command, rows) in
        ["explain", "why"].into_iter().cartesian_product(rows.chunk_by(|a, b| a["model"] == b["model"]))
    {
        let mut server = Server::load(&rows[0]["model"]);
        let (replies, times): (Vec<_>, Vec<_>) =
            rows.iter().map(|row| server.ask(&request(command, row, usize::MAX))).unzip();
        let proved = replies.iter().filter(|reply| reply["optimal"] == true).count();
        let are_best =
            replies.iter().zip(rows).all(|(reply, row)| reply["length"] == row["best"].parse::<u64>().unwrap_or(0));
        assert!(are_best || command == "why", "a length differs from the table's");
        println!("{command}\t{}\t{proved} of {} proved shortest\t{}", rows[0]["model"], rows.len(), summary(&times));
    }
}

/// The choices of each row, one more at a time, but for the last, which fails.
fn domains(rows: &[&Row]) {
    let mut server = Server::load(LARGEST);
    println!("domains\tthe first, with no choice\t{:.0} ms", server.ask(&json!({"command": "domains"})).1);
    let mut times = Vec::new();
    for row in rows {
        for choices in 1..row["assumptions"].split(' ').count() {
            let (reply, time) = server.ask(&request("domains", row, choices));
            assert_eq!(reply["complete"], true);
            times.extend((reply["status"] == "satisfiable").then_some(time));
        }
    }
    println!("domains\t{} after one more choice\t{}", times.len(), summary(&times));
}

/// Each question has a row's choices and a random one. Every hundredth asks for a repair, and one for the domains.
fn endurance(rows: &[&Row]) {
    let (mut server, mut rng) = (Server::load(LARGEST), fastrand::Rng::with_seed(0));
    let variables = server.ask(&json!({"command": "domains"})).0["domains"].as_object().map_or(1, |all| all.len());
    for hundred in 0..100 {
        let mut times = Vec::new();
        for at in 0..100 {
            let command = ["repair", "domains"].get(at).unwrap_or(&["explain", "why"][at / rows.len() % 2]);
            let mut request = request(command, rows[at % rows.len()], if at == 1 { 1 } else { usize::MAX });
            request["why_not"] = format!("{}=1", rng.usize(1..=variables)).into();
            times.push(server.ask(&request).1);
        }
        if [0, 9, 49, 99].contains(&hundred) {
            println!("endurance\thundred {}\t{}\t{} resident", hundred + 1, summary(&times), server.resident());
        }
    }
}

fn main() {
    let wanted = support::arguments();
    let is_wanted = |group: &str| wanted.is_empty() || wanted.iter().any(|each| each == group);
    let rows = support::table(&support::corpus().join("features/choices.tsv"));
    let largest = rows.iter().filter(|row| row["model"] == LARGEST).collect_vec();
    if is_wanted("choices") {
        choices(&rows);
    }
    if is_wanted("domains") {
        domains(&largest);
    }
    if is_wanted("endurance") {
        endurance(&largest);
    }
}
