//! Tests of the readers, all from text or bytes to a model or a message.

mod cases;
mod dimacs;
mod features;
mod forms;
mod globals;
mod input;
mod mutation;
mod preferences;
mod refusals;
mod xcsp3;

use crate::{Error, Model, VarId};

/// An instance whose variables are on line 2 and whose constraints start on line 3.
fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format='XCSP3' type='CSP'>\n<variables>{variables}</variables>\n\
         <constraints>{constraints}</constraints></instance>"
    )
}

fn parse(text: &str) -> Model {
    Model::parse("test", text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn texts(model: &Model) -> Vec<String> {
    model.constraints().map(|id| model.constraint_text(id)).collect()
}

fn lines(model: &Model) -> Vec<u32> {
    model.constraints().map(|id| model[id].line().unwrap()).collect()
}

/// Whether the values, one for each variable in order, satisfy every constraint.
fn satisfies(model: &Model, values: &[i64]) -> bool {
    model.constraints().all(|id| model[id].relation.holds(&|variable: VarId| values[variable.index()]).unwrap())
}

#[track_caller]
fn assert_refused(text: &str, expected_line: impl Into<Option<u32>>, expected_cause: &str) {
    match Model::parse("test", text) {
        Err(Error::Input { line, cause, .. }) => {
            assert!(cause.contains(expected_cause), "'{cause}' lacks '{expected_cause}'");
            assert_eq!(line, expected_line.into(), "{cause}");
        }
        other => panic!("expected '{expected_cause}', got {:?}", other.map(|model| texts(&model))),
    }
}

const CNF_SAMPLE: &str = "c p cnf 9 9, café\np cnf 3 3\n1 -2 0\n2\n3 0 -1 0\n%\n0\n";

/// It has every kind of constraint.
const XCSP3_SAMPLE: &str = include_str!("sample.xml");
