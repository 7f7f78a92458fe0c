//! Names of values and indices, and notes with placeholders.

use wipeout::{Assumption, Constraint, Model, Op};

use crate::support::command::Folder;
use crate::support::has_tool;

const NAMES: &str = "the rota; values: off, early, late; index 0: Ann, Dana; index 1: 0=Sat";

fn rota(names: &str, constraints: &str) -> String {
    format!(
        r#"<instance format="XCSP3" type="CSP">
             <variables> <array id="s" size="[2][2]" note="{names}"> 0..2 </array> </variables>
             <constraints> {constraints} </constraints>
           </instance>"#
    )
}

fn notes(constraints: &str) -> Vec<String> {
    let model = Model::parse("rota.xml", &rota(NAMES, constraints)).unwrap();
    model.constraints().map(|id| model[id].note().unwrap().to_owned()).collect()
}

#[test]
fn placeholders_are_the_arguments_of_a_template_and_else_the_scope() {
    let group = r#"<group note="{1[0]} is {0:1} ({0}) on {1[1]}: {1}"> <intension> eq(%1,%0) </intension>
                   <args> 2 s[1][0] </args> <args> 0 s[0][1] </args> </group>"#;
    assert_eq!(notes(group), ["Dana is late (2) on Sat: s[1][0]", "Ann is off (0) on 1: s[0][1]"]);
    let slide = r#"<slide note="{0[0]}, {1[0]}"> <list> s[][0] </list> <intension> lt(%1,%0) </intension> </slide>"#;
    assert_eq!(notes(slide), ["Ann, Dana"]);
    let block = r#"<block note="{0[0]} varies"> <allDifferent> s[0][] </allDifferent> <allDifferent> s[1][] </allDifferent> </block>"#;
    assert_eq!(notes(block), ["Ann varies", "Dana varies"]);
}

#[test]
fn other_braces_stay() {
    let note = |text: &str| notes(&format!(r#"<intension note="{text}"> lt(s[0][0],s[1][0]) </intension>"#)).remove(0);
    for text in ["{0, 1}", "{2}", "{}", "{x}", "{{x}}", "{0", "0}", "{00}", "{+0}", "{ 0}", "{0[2]}", "{0:2}", "é{é}{"]
    {
        assert_eq!(note(text), text);
    }
    assert_eq!(note("{{0}} is {0}, in {{0}, {1}}"), "{0} is s[0][0], in {s[0][0], s[1][0]}");
}

#[test]
fn the_command_takes_names_and_numbers_and_saves_numbers() {
    let folder = Folder::new();
    folder.write("rota.xml", &rota(NAMES, "<intension> imp(eq(s[1][0],2),eq(s[1][1],0)) </intension>"));
    for assumed in ["s[1][0]=2", "s[Dana][Sat]=late", "s[Dana,0] > early"] {
        let question = ["why", "rota.xml", "--assume", assumed, "--why-not", "s[1][1]=early"];
        folder.run(&question).says(0, "s[1][0] = late → s[1][1] = off");
        let saved = folder.run(&[&question[..], &["--format", "json"]].concat()).json(0);
        assert_eq!(saved["givens"][0]["variable"], "s[1][0]");
        assert_eq!(saved["givens"][0]["removed"], serde_json::json!([[0, 1]]));
    }
}

#[test]
fn a_list_that_does_not_fit_is_a_warning() {
    for (names, cause) in [
        ("values: any of the three", "expected a name for each of"),
        ("values: 0, 1, 2", "neither empty nor a number"),
        ("values: a, b, a", "used twice"),
        ("values: 0=a, 1=b", "the value 2 of s[0][0] has no name"),
        ("index 2: a, b", "no such dimension"),
    ] {
        let model = Model::parse("rota.xml", &rota(names, "")).unwrap();
        assert!(
            model.warnings()[0].contains(cause) && model.warnings()[0].contains("line 2"),
            "{:?}",
            model.warnings()
        );
        assert_eq!(model[model.find_variable("s[0][0]").unwrap()].value_text(0), "0");
    }
}

#[test]
fn a_program_words_its_model() {
    let mut model = Model::new();
    let shift = model.variable("shift[3]", 0..=1).unwrap();
    model.name_values([shift], [(0, "off"), (1, "early")]).unwrap();
    model.name_indices("shift", 0, [(3, "Dana")]).unwrap();
    let id = model.post(Constraint::holds(Op::Ne.between(shift, 0)).with_note("{0[0]} works, says {{0}}")).unwrap();
    assert_eq!(model.constraint_text(id), "shift[3] ≠ off");
    let again = model.post(model[id].clone()).unwrap();
    assert_eq!([model[id].note(), model[again].note()], [Some("Dana works, says {0}"); 2]);
    assert_eq!(Assumption::parse(&model, "shift[Dana]=early").unwrap().text(&model), "shift[3] = early");

    let flag = model.boolean("flag").unwrap();
    assert!(model.name_values([flag], [(0, "no"), (1, "yes")]).is_err());
    assert!(Model::new().post(Constraint::holds(1).with_note("{0}").with_note_arguments([flag])).is_err());
}

#[test]
fn minizinc_fills_in_its_own_names() {
    if has_tool("minizinc") {
        let model = r#"enum Nurse = {Ann, Dana}; enum Shift = {off, early, late};
            array[Nurse, 1..2] of var Shift: s;
            constraint forall(n in Nurse)((s[n, 1] = late -> s[n, 2] = off) :: "\(n) rests {0}");"#;
        let folder = Folder::new();
        folder.write("rota.mzn", model);
        for assumed in ["s[Dana,1]=late", "s[Dana,1]=3"] {
            let ran = folder.run(&["why", "rota.mzn", "--assume", assumed, "--why-not", "s[Dana,2]=early"]);
            ran.says(0, "\"Dana rests {0}\"");
        }
    }
}
