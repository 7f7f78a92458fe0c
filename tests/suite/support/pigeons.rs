//! So many pigeons in one hole fewer, in three spellings.

use itertools::Itertools;

fn instance(pigeons: usize, constraints: &str) -> String {
    let variables = format!(r#"<array id="p" size="[{pigeons}]"> 1..{} </array>"#, pigeons - 1);
    format!(
        r#"<instance format="XCSP3" type="CSP"><variables>{variables}</variables><constraints>{constraints}</constraints></instance>"#
    )
}

pub fn all_different(pigeons: usize) -> String {
    instance(pigeons, "<allDifferent> p[] </allDifferent>")
}

pub fn pairwise(pigeons: usize) -> String {
    let mut pairs =
        (0..pigeons).tuple_combinations().map(|(a, b)| format!("<intension> ne(p[{a}],p[{b}]) </intension>"));
    instance(pigeons, &pairs.join("\n"))
}

pub fn clauses(pigeons: usize) -> String {
    let holes = pigeons - 1;
    let sits = |pigeon: usize, hole: usize| pigeon * holes + hole + 1;
    let mut clauses = (0..pigeons).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).join(" ")).collect_vec();
    for hole in 0..holes {
        for (a, b) in (0..pigeons).tuple_combinations() {
            clauses.push(format!("-{} -{}", sits(a, hole), sits(b, hole)));
        }
    }
    format!("p cnf {} {}\n{} 0\n", pigeons * holes, clauses.len(), clauses.join(" 0\n"))
}
