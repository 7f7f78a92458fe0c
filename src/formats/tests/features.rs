//! UVL and FeatureIDE's XML.

use itertools::Itertools;

use super::{assert_refused, lines, parse, satisfies, texts};
use crate::Model;
use crate::property::{Rng, for_all};

/// The selected features of each configuration, in order.
fn products(model: &Model) -> Vec<String> {
    let tuples = model.variables().map(|_| [0, 1]).multi_cartesian_product().filter(|values| satisfies(model, values));
    let name = |values: Vec<i64>| {
        model.variables().skip(1).filter(|x| values[x.index()] == 1).map(|x| model[x].name()).join(" ")
    };
    tuples.map(name).sorted().collect()
}

fn with_rule(rule: &str) -> String {
    format!(
        "features\n R\n  optional\n   A {{p 2, q 0.5, s 'x'}}\n   B {{p 3}}\n   C {{p -1.25, on}}\nconstraints\n {rule}"
    )
}

const CAR: &str = "// cars\nnamespace Cars\ninclude\n\tBoolean.*\n\nfeatures\n\tCar {abstract, note \"a, b}\",\n tags ['x', {y 1}]}\n\
    \t\tmandatory /* always\n so */\n\t\t\tEngine\n\t\t\t\talternative\n\t\t\t\t\t\"V-8 5.0\"\n\n\t\t\t\t\tElectric // new\n\
    \t\toptional\n\t\t\tBoolean Tow {constraint Tow => \"V-8 5.0\"}\nconstraints\n\t!(Cars.Tow &\n Electric)\n";

#[test]
fn the_tree_is_stated_in_its_own_terms_with_its_lines() {
    let model = parse(CAR);
    let expected = [
        (7, "Car is the root"),
        (11, "Engine is a part of Car"),
        (11, "Engine is mandatory under Car"),
        (12, "Engine needs one of V-8 5.0, Electric"),
        (12, "Engine allows only one of V-8 5.0, Electric"),
        (13, "V-8 5.0 is a part of Engine"),
        (15, "Electric is a part of Engine"),
        (17, "Tow is a part of Car"),
        (17, "Tow => \"V-8 5.0\""),
        (19, "!(Cars.Tow & Electric)"),
    ];
    assert_eq!(
        lines(&model).into_iter().zip(texts(&model)).collect_vec(),
        expected.map(|(line, text)| (line, text.into()))
    );
    assert_eq!(products(&model), ["Engine Electric", "Engine V-8 5.0", "Engine V-8 5.0 Tow"]);
    assert_eq!(texts(&parse(&CAR.replace('\t', "  "))), texts(&model));
}

#[test]
fn each_group_allows_its_numbers_of_children_and_none_without_the_parent() {
    let groups = [("or", 1..=3), ("alternative", 1..=1), ("optional", 0..=3), ("mandatory", 3..=3)];
    for (group, allowed) in
        groups.into_iter().chain([("[2]", 2..=2), ("[0..2]", 0..=2), ("[2..*]", 2..=3), ("[4..5]", 4..=5)])
    {
        let model = parse(&format!("features\n R\n  optional\n   P\n    {group}\n     a\n     b\n     c"));
        let children = ["a", "b", "c"].into_iter().powerset().filter(|chosen| allowed.contains(&chosen.len()));
        let expected = children.map(|chosen| ["P"].iter().chain(&chosen).join(" ")).chain([String::new()]).sorted();
        assert_eq!(products(&model), expected.collect_vec(), "{group}");
    }
}

#[test]
fn operators_bind_as_in_the_grammar_and_attributes_count_when_selected() {
    for (rule, expected) in [
        ("!A & B | C <=> A", ",A B C,A C"),
        ("A => B => C", "A,A B C,A C,B C,C"),
        ("A.p + B.p * 2 == 8 & !C.on", "A B"),
        ("sum(p) == 0.75", "A C"),
        ("sum(R, p) > 4 | sum(p, C) < 0 & !A & !B", "A B,C"),
        ("avg(p) >= 2.5", "A B,B"),
        ("1 / C.p < 0 & A.q-B.p == 0.5", "A C"),
        ("floor(C.p) + ceil(A.q) == -1 & !B.p > 1", "A C"),
    ] {
        let found = products(&parse(&with_rule(rule))).join(",");
        assert_eq!(found, expected, "{rule}");
    }
}

/// A term with its value, for each selection of A, B and C, as a quotient. The denominator is 0 if it is undefined.
fn term(rng: &mut Rng, depth: u8) -> (String, [(i64, i64); 8]) {
    if depth == 0 {
        let leaves =
            [("3", 0, 3, 1), ("0.2", 0, 1, 5), ("A.p", 4, 2, 1), ("A.q", 4, 1, 2), ("B.p", 2, 3, 1), ("C.p", 1, -5, 4)];
        let (text, bit, over, under) = leaves[rng.usize(..leaves.len())];
        return (text.into(), std::array::from_fn(|chosen| (if chosen & bit == bit { over } else { 0 }, under)));
    }
    let shallower = rng.u8(..depth);
    let ((left, a), (right, b), op) = (term(rng, depth - 1), term(rng, shallower), rng.usize(..4));
    let value = |at: usize| {
        let ((p, q), (r, s)) = (a[at], b[at]);
        [(p * s + r * q, q * s), (p * s - r * q, q * s), (p * r, q * s), (p * s, q * r * i64::from(s != 0))][op]
    };
    (format!("({left} {} {right})", ["+", "-", "*", "/"][op]), std::array::from_fn(value))
}

#[test]
fn arithmetic_is_exact_and_a_comparison_with_an_undefined_term_is_false() {
    let mut undefined = 0;
    for_all(400, |rng| {
        let ((left, a), (right, b)) = (term(rng, 2), term(rng, 1));
        let model = match Model::parse("test", &with_rule(&format!("{left} <= {right}"))) {
            Err(error) if error.to_string().contains("divides by zero") => return,
            model => model.unwrap(),
        };
        for (chosen, ((p, q), (r, s))) in (0..).zip(a.into_iter().zip(b)) {
            undefined += usize::from(q * s == 0);
            let holds = q * s != 0 && (p * s - r * q) * (q * s).signum() <= 0;
            assert_eq!(satisfies(&model, &[1, chosen >> 2, chosen >> 1 & 1, chosen & 1]), holds, "{left} <= {right}");
        }
    });
    assert!(undefined > 100, "only {undefined} undefined");
}

#[test]
fn an_integer_feature_has_a_value_and_a_selection() {
    let model = parse("features\n R\n  optional\n   Integer Seats\nconstraints\n Seats => Seats > 4");
    assert_eq!(model.variables().map(|x| model[x].name()).collect_vec(), ["R", "Seats", "Seats.selected"]);
    assert_eq!([[1, 5, 1], [1, 4, 1], [1, 4, 0]].map(|values| satisfies(&model, &values)), [true, false, true]);
}

#[test]
fn ten_thousand_literals_are_one_constraint_however_they_are_bracketed() {
    let names = (0..10_000).map(|at| format!("f{at}")).collect_vec();
    let uvl = |rule: String| format!("features\n R\n  optional\n   {}\nconstraints\n {rule}", names.join("\n   "));
    let features = names.iter().map(|name| format!("<feature name='{name}'/>")).join("");
    let nest = names.iter().map(|name| format!("<disj><var>{name}</var>")).join("") + &"</disj>".repeat(names.len());
    for text in [
        uvl(names.join(" | ")),
        uvl(names.join(" & ")),
        uvl(names.join(" + ") + " > 1"),
        uvl("(".repeat(9_999) + &names.join(") | ")),
        uvl(names.join(" | (") + &")".repeat(9_999)),
        format!(
            "<featureModel><struct><and name='R'>{features}</and></struct><constraints><rule>{nest}</rule></constraints></featureModel>"
        ),
    ] {
        let model = parse(&text);
        assert_eq!(model[model.constraints().next_back().unwrap()].scope().len(), 10_000);
    }
    assert_refused(&uvl(names.join(" => ")), 10_005, "nested more than");
}

#[test]
fn what_is_wrong_or_not_supported_is_refused_by_name() {
    let tree = |lines: &str| format!("features\n R\n  optional\n   {}", lines.replace('\n', "\n   "));
    for (text, line, cause) in [
        (tree("A\nB\n\"A\""), 6, "'A' is declared twice: on line 4 and on line 6"),
        (tree("String Name"), 4, "String features are not supported"),
        (tree("Real Price"), 4, "Real features are not supported"),
        (tree("A cardinality [1..3]"), 4, "feature cardinalities are not supported"),
        (tree("A\n B"), 5, "expected mandatory, optional"),
        (tree("A\n or"), 5, "the group has no feature"),
        (tree("A\n  [3..2]\n   B"), 5, "is empty"),
        (tree("A\n  or\n     B\n    C"), 7, "indentation"),
        (tree("4WD"), 4, "needs double quotes"),
        (tree("lib.A"), 4, "nothing is imported as 'lib'"),
        (tree("A {x 1"), 4, "never closed"),
        (tree("A\n/* B"), 5, "never closed"),
        ("features\n R\n S".into(), 3, "second root"),
        ("features\n R\nR => R".into(), 3, "expected an indented line"),
        (with_rule("A => D"), 8, "no feature named 'D'"),
        (with_rule("A B"), 8, "expected an operator"),
        (with_rule("A &"), 8, "expected a feature"),
        (with_rule("B.q > 1"), 8, "no attribute 'q'"),
        (with_rule("A.s == 'x'"), 8, "string constraints are not supported"),
        (with_rule("A.p"), 8, "found a number"),
        (with_rule("A.p / 0 > 1"), 8, "divides by zero"),
    ] {
        assert_refused(&text, line, cause);
    }
}

#[test]
fn an_import_joins_the_tree_under_its_alias_and_keeps_its_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    let read = |part: &str| {
        let main = "imports\n parts.\"the-wheel\" as w\nfeatures\n Car\n  optional\n   w.Wheel\nconstraints\n w.Wheel => w.Rim";
        std::fs::write(folder.path().join("car.uvl"), main).unwrap();
        std::fs::write(folder.path().join("parts/the-wheel.uvl"), part).unwrap();
        Model::read(folder.path().join("car.uvl"))
    };
    let model = read("features\n Wheel\n  optional\n   Rim\n   Cap\nconstraints\n !(Rim & Cap)").unwrap();
    assert_eq!(products(&model), ["", "w.Wheel w.Rim"]);
    let rule = model.constraints().find(|&id| model.constraint_text(id) == "!(Rim & Cap)").unwrap();
    assert!(model.constraint_file(rule).unwrap().ends_with("the-wheel.uvl") && model[rule].line() == Some(7));
    for (part, message) in [
        ("features\n Wheel\nconstraints\n Car", "the-wheel.uvl:4: there is no feature named 'Car'"),
        ("features\n Tyre", "car.uvl:6: 'w.Wheel' is not the root"),
        ("imports\n \"the-wheel\" as w\nfeatures\n Wheel\n  or\n   w.Wheel", "import each other"),
        ("imports\n hub\nfeatures\n Wheel\n  or\n   hub.Hub", "the-wheel.uvl:6: the imported file"),
    ] {
        let error = read(part).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn featureide_reads_as_uvl_does() {
    let xml = "<?xml version='1.0'?>\n<featureModel><properties><graphics key='a' value='b'/></properties><struct>\n\
        <and abstract='true' mandatory='true' name='Car'><description>a &amp; b</description>\n\
        <alt mandatory='true' name='Engine'><feature mandatory='true' name='V-8 5.0'/><feature name='Electric'/></alt>\n\
        <feature name='Tow'/></and></struct><constraints>\n\
        <rule><imp><var>Tow</var><not><var>Electric</var></not></imp></rule></constraints></featureModel>";
    let model = parse(xml);
    assert_eq!(products(&model), products(&parse(CAR)));
    assert_eq!((texts(&model).pop(), lines(&model).pop()), (Some("Tow excludes Electric".into()), Some(6)));
    assert_refused(&xml.replace("'Tow'", "'Engine'"), 5, "on line 4 and on line 5");
    assert_refused(&xml.replace(">Tow<", ">Bar<"), 6, "no feature named 'Bar'");
    assert_refused(&xml.replace("not>", "exists>"), 6, "<exists> is not supported");
    assert_refused(&xml.replace("</featureModel>", ""), 2, "never closed");
}
