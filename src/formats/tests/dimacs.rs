use super::*;

#[test]
fn a_clause_is_cited_by_the_line_on_which_it_starts() {
    let model = parse(CNF_SAMPLE);
    assert_eq!(texts(&model), ["1 ∨ ¬2", "2 ∨ 3", "¬1"]);
    assert_eq!(lines(&model), [3, 4, 5]);
    assert_eq!(model[model.find_variable("3").unwrap()].value_text(1), "true");
    assert_eq!((model.variables().len(), model.warnings().len(), model.file()), (3, 0, Some("test")));
}

#[test]
fn an_empty_clause_is_kept() {
    let model = parse("p\tcnf  1 2\n1 1 -1 0 c a remark\n\n0");
    assert_eq!(texts(&model), ["1 ∨ 1 ∨ ¬1", "false"]);
    assert_eq!(lines(&model), [2, 4]);
}

#[test]
fn a_wrong_header_is_a_warning_and_everything_is_read() {
    let model = parse("p cnf 1 1\n1 0\n-3 2");
    assert_eq!(texts(&model), ["1", "¬3 ∨ 2"]);
    let expected = [
        "the clause on line 3 is not ended by 0; the file may have been cut short",
        "the header gives the number of variables as 1, but the file has 3",
        "the header gives the number of clauses as 1, but the file has 2",
    ];
    assert_eq!(model.warnings(), expected);
}

#[test]
fn malformed_formulas_are_refused() {
    assert_refused(" \n", None, "the file is empty");
    assert_refused("1 2 0\n", None, "the format is not recognised");
    assert_refused("c\np knf 1 1\n", 2, "the DIMACS format 'knf' is not supported");
    assert_refused("p cnf 1\n", 1, "expected 'p cnf VARIABLES CLAUSES'");
    assert_refused("p cnf 99999999999 1\n", 1, "more than 10000000 variables");
    assert_refused("p cnf 1 1\n-2147483648 0", 2, "more than 10000000 variables");
    assert_refused("p cnf 1 1\n99999999999999999999 0", 2, "is too large");
    assert_refused("p cnf 2 1\nx1 2 0", 2, "expected a literal or 0, found 'x1'");
    assert_refused("p cnf 2 1\n1 -0", 2, "found '-0'");
    assert_refused("p cnf 2 1\n1 0\np cnf 2 1", 3, "a second header");
    assert_refused("p cnf 2 1\n1 0\n%\n0\n2 0", 5, "'2 0' follows the closing '%'");
}

fn weights(model: &Model) -> Vec<(String, Option<crate::Weight>)> {
    model.constraints().map(|id| (model.constraint_id(id), model[id].weight())).collect()
}

#[test]
fn a_group_is_one_soft_constraint_and_may_be_empty() {
    use crate::Weight::{Hard, Soft};
    let model = parse("p gcnf 2 4 3\n{3} 1 0\n{0} -1 -2 0\n{1} 0\n{3} 2\n 1 0\n");
    assert_eq!(texts(&model), ["¬1 ∨ ¬2", "false", "true", "1 ∧ (2 ∨ 1)"]);
    let expected = [("c2", Hard), ("g1", Soft(1)), ("g2", Soft(1)), ("g3", Soft(1))];
    assert_eq!(weights(&model), expected.map(|(id, weight)| (id.to_owned(), Some(weight))));
    assert!(model.warnings().is_empty());
}

#[test]
fn both_forms_of_wcnf_read_alike() {
    use crate::Weight::{Hard, Soft};
    let expected = [("c1", Soft(3)), ("c2", Hard), ("c3", Soft(0))].map(|(id, weight)| (id.to_owned(), Some(weight)));
    for text in ["p wcnf 2 3 10\n3 1 0\n10 -1 2 0\n0 0\n", "c 2022\n3 1 0\nh -1 2 0\n0 0\n"] {
        let model = parse(text);
        assert_eq!(
            (texts(&model), weights(&model)),
            (["1", "¬1 ∨ 2", "false"].map(String::from).into(), expected.to_vec())
        );
    }
    assert_eq!(texts(&Model::parse("soft.wcnf", "3 1 0\n").unwrap()), ["1"]);
}

#[test]
fn bad_groups_and_weights_are_refused() {
    assert_refused("p gcnf 1 1\n", 1, "expected 'p gcnf VARIABLES CLAUSES GROUPS'");
    assert_refused("p gcnf 1 1 1\n{2} 1 0\n", 2, "there is no group 2");
    assert_refused("p gcnf 1 1 1\n1 0\n", 2, "expected a group such as {1}");
    assert_refused("h 1 0\n-2 1 0\n", 2, "the weight '-2' is negative");
    assert_refused("h 1 0\n1.5 1 0\n", 2, "expected a whole number as the weight");
    assert_refused("h 1 0\n9223372036854775808 1 0\n", 2, "is too large");
    assert_refused("h 1 0\n9223372036854775807 1 0\n1 1 0\n", 3, "add up to more than");
}
