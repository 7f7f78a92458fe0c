//! Seeded random small cases, for comparing a constraint read from text with a direct definition.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;

use super::{instance, parse, satisfies};
use crate::property::{Rng, for_all};

const VARIABLES: usize = 4;
const VALUES: std::ops::RangeInclusive<i64> = -1..=2;

/// Terms that are variables (`Ok`), which often repeat, or numbers (`Err`).
#[derive(Clone)]
pub struct List(pub Vec<Result<usize, i64>>);

impl List {
    pub fn variables(rng: &mut Rng, length: usize) -> Self {
        Self((0..length).map(|_| Ok(rng.usize(..VARIABLES))).collect())
    }

    pub fn numbers(rng: &mut Rng, length: usize) -> Self {
        Self((0..length).map(|_| Err(rng.i64(0..=2))).collect())
    }

    pub fn either(rng: &mut Rng, length: usize) -> Self {
        if rng.bool() { Self::variables(rng, length) } else { Self::numbers(rng, length) }
    }

    pub fn at(&self, values: &[i64]) -> Vec<i64> {
        self.0.iter().map(|term| term.map_or_else(|number| number, |variable| values[variable])).collect()
    }
}

impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = self.0.iter().map(|term| term.map_or_else(|number| number.to_string(), |at| format!("x[{at}]")));
        write!(f, "{}", words.format(" "))
    }
}

pub fn tuples(rows: &[List]) -> String {
    rows.iter().map(|row| format!("({})", row.to_string().replace(' ', ","))).join("")
}

pub fn compare<T: Ord>(op: &str, a: T, b: T) -> bool {
    match op {
        "lt" => a < b,
        "le" => a <= b,
        "ge" => a >= b,
        "gt" => a > b,
        "eq" => a == b,
        _ => a != b,
    }
}

/// The random ingredients of one case, of which each kind takes what it needs.
pub struct Case<'a> {
    pub rng: &'a mut Rng,
    /// From 0 to 4.
    pub n: usize,
    pub x: List,
    pub order: &'static str,
    pub rank: &'static str,
    pub first: i64,
    pub flag: bool,
    pub op: &'static str,
    pub operand: List,
}

impl Case<'_> {
    pub fn condition(&self) -> String {
        match self.op {
            "in" => "<condition>(in,1..2)</condition>".into(),
            "notin" => "<condition>(notin,{0,2})</condition>".into(),
            op => format!("<condition>({op},{})</condition>", self.operand),
        }
    }

    pub fn meets(&self, value: i64, values: &[i64]) -> bool {
        match self.op {
            "in" => value == 1 || value == 2,
            "notin" => value != 0 && value != 2,
            op => compare(op, value, self.operand.at(values)[0]),
        }
    }

    pub fn list(&mut self, length: usize) -> List {
        List::either(self.rng, length)
    }

    pub fn rows(&mut self, count: usize, length: usize) -> Vec<List> {
        (0..count).map(|_| self.list(length)).collect()
    }

    /// Compares with a definition, which gets the whole assignment and the values of `x`, on every assignment.
    pub fn check(&self, tag: &str, body: &str, definition: impl Fn(&[i64], Vec<i64>) -> bool) -> Verdicts {
        let text = format!("<{tag}>{body}</{}>", tag.split(' ').next().unwrap());
        let model = parse(&instance("<array id='x' size='[4]'>-1..2</array>", &text));
        let assignments = itertools::repeat_n(VALUES, VARIABLES).multi_cartesian_product();
        let verdict = |values: Vec<i64>| {
            let expected = definition(&values, self.x.at(&values));
            assert_eq!(satisfies(&model, &values), expected, "{text} at {values:?}");
            expected
        };
        assignments.map(verdict).collect()
    }
}

pub type Verdicts = BTreeSet<bool>;

pub fn on_random_cases(test: impl Fn(&mut Case) -> Verdicts) {
    let mut telling = 0;
    for_all(300, |rng| {
        let n = rng.usize(0..=4);
        let mut case = Case {
            n,
            x: List::variables(rng, n),
            order: rng.choice(["lt", "le", "ge", "gt"]).unwrap(),
            rank: rng.choice(["any", "first", "last"]).unwrap(),
            first: rng.i64(-1..=1),
            flag: rng.bool(),
            op: rng.choice(["lt", "le", "ge", "gt", "eq", "ne", "in", "notin"]).unwrap(),
            operand: List::either(rng, 1),
            rng,
        };
        telling += usize::from(test(&mut case).len() == 2);
    });
    assert!(telling >= 15, "only {telling} cases are sometimes true and sometimes false");
}
