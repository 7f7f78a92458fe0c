//! Audits and the values that can be chosen, against enumeration.

use itertools::Itertools;
use wipeout::{
    Anomaly, Answer, Audit, Fault, Model, Options, Satisfiability, Session, Subject, ValueSet, audit, check,
};

use crate::support::command::Folder;
use crate::support::{Rng, Tally, for_all, random};

const BIKE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/bike.uvl");

/// A feature model, and the parent of each feature that is not mandatory.
fn feature_model(rng: &mut Rng) -> (Model, Vec<(usize, usize)>) {
    fn grow(
        rng: &mut Rng,
        lines: &mut Vec<String>,
        optional: &mut Vec<(usize, usize)>,
        count: &mut usize,
        depth: usize,
    ) {
        let own = *count;
        *count += 1;
        lines.push(format!("{}f{own}", "  ".repeat(depth)));
        if *count < 8 && (depth == 1 || rng.bool()) {
            let group = random::pick(rng, &["optional", "optional", "or", "alternative", "mandatory", "[1..2]"]);
            lines.push(format!(" {}{group}", "  ".repeat(depth)));
            for _ in 0..rng.usize(2..4) {
                optional.extend((group != "mandatory").then_some((*count, own)));
                grow(rng, lines, optional, count, depth + 1);
            }
        }
    }
    let (mut lines, mut optional, mut count) = (vec!["features".to_owned()], Vec::new(), 0);
    grow(rng, &mut lines, &mut optional, &mut count, 1);
    lines.push("constraints".into());
    for _ in 0..rng.usize(1..6) {
        let [a, b, c] =
            [(); 3].map(|()| format!("{}f{}", if rng.u8(..3) == 0 { "!" } else { "" }, rng.usize(1..count)));
        lines.push(format!(" {a} => {b} {} {c}", random::pick(rng, &["|", "|", "&", "<=>"])));
    }
    rng.show(|| lines.join("\n"));
    (Model::parse("m.uvl", &lines.join("\n")).unwrap(), optional)
}

/// Each tuple of values, with the places of the constraints that it breaks.
fn tuples(model: &Model) -> Vec<(Vec<i64>, Vec<usize>)> {
    let breaks = |values: Vec<i64>| {
        let broken = model.constraints().positions(|id| model[id].is_satisfied(|x| values[x.index()]) != Some(true));
        (values.clone(), broken.collect())
    };
    model.variables().map(|x| model[x].domain().iter().collect_vec()).multi_cartesian_product().map(breaks).collect()
}

fn places(audit: &Audit, kinds: &[Anomaly]) -> Vec<usize> {
    let place = |subject| match subject {
        Subject::Variable(variable) => variable.index(),
        Subject::Constraint(id) => id.index(),
        _ => unreachable!(),
    };
    audit.findings.iter().filter(|each| kinds.contains(&each.kind)).map(|each| place(each.subject)).sorted().collect()
}

#[test]
fn the_findings_are_those_of_enumeration_and_each_is_explained_and_saved() {
    let [followers, searched, false_optional, redundant] = [(); 4].map(|()| Tally::default());
    for_all(300, |rng| {
        let is_tree = rng.bool();
        let (model, optional) = if is_tree { feature_model(rng) } else { (random::network(rng), Vec::new()) };
        let tuples = tuples(&model);
        let solutions = tuples.iter().filter(|(_, broken)| broken.is_empty()).map(|(values, _)| values).collect_vec();
        let found = audit(&model, &Options::new().redundant(true).with_why(true)).unwrap();
        assert_eq!(found.status == Satisfiability::Satisfiable, !solutions.is_empty());
        if solutions.is_empty() {
            return assert!(found.findings.is_empty());
        }
        let lost =
            |x: wipeout::VarId| model[x].domain().difference(&solutions.iter().map(|each| each[x.index()]).collect());
        let narrowed = model.variables().filter(|&x| !lost(x).is_empty()).map(|x| x.index());
        assert_eq!(places(&found, &[Anomaly::Dead, Anomaly::Core]), narrowed.collect_vec());
        let comes_along =
            |&&(child, parent): &&(usize, usize)| solutions.iter().all(|each| each[child] == each[parent]);
        let expected = optional.iter().filter(comes_along).map(|&(child, _)| child).sorted();
        assert_eq!(places(&found, &[Anomaly::FalseOptional]), expected.collect_vec());
        let is_implied = |id: &wipeout::ConstraintId| tuples.iter().all(|(_, broken)| *broken != [id.index()]);
        let rules = model.constraints().filter(|&id| !model[id].classes().contains(&"tree"));
        assert_eq!(places(&found, &[Anomaly::Redundant]), rules.filter(is_implied).map(|id| id.index()).collect_vec());
        for finding in &found.findings {
            if matches!(finding.kind, Anomaly::Dead | Anomaly::Core) {
                assert_eq!(finding.removed, lost(finding.variable().unwrap()));
            }
            searched.count_if(finding.explanation.as_ref().unwrap().depth() > 0);
            followers.count_if(finding.follows_from.is_some());
            false_optional.count_if(finding.kind == Anomaly::FalseOptional);
            redundant.count_if(finding.kind == Anomaly::Redundant);
        }
        let Answer::Audit(saved) = Answer::from_json(&model, "saved", &found.to_json()).unwrap() else { panic!() };
        check(&saved).unwrap();
        assert!(found.complete && saved.to_json() == found.to_json() && saved.to_string() == found.to_string());
    });
    for (tally, least) in [(followers, 100), (searched, 5), (false_optional, 20), (redundant, 30)] {
        tally.assert_at_least(least);
    }
}

#[test]
fn domains_are_those_of_enumeration_whatever_was_asked_before() {
    let narrowed = Tally::default();
    for_all(200, |rng| {
        let model = if rng.bool() { feature_model(rng).0 } else { random::network(rng) };
        let (tuples, mut session) = (tuples(&model), Session::new(&model));
        for _ in 0..6 {
            let variables = rng.usize(..3);
            let variables = rng.choose_multiple(model.variables(), variables);
            let chosen = variables.into_iter().map(|x| (x, rng.i64(0..model[x].domain().len() as i64))).collect_vec();
            let choices =
                session.domains(&chosen.iter().fold(Options::new(), |options, &(x, v)| options.assign(x, v))).unwrap();
            let fits = |values: &[i64]| chosen.iter().all(|&(x, value)| values[x.index()] == value);
            let solutions = tuples.iter().filter(|(values, broken)| broken.is_empty() && fits(values)).collect_vec();
            let values =
                |x: wipeout::VarId| solutions.iter().map(|(values, _)| values[x.index()]).collect::<ValueSet>();
            assert!(choices.complete);
            assert_eq!(choices.domains, model.variables().map(values).collect_vec());
            narrowed.count_if(solutions.len() > 1 && model.variables().any(|x| values(x) != *model[x].domain()));
        }
    });
    narrowed.assert_at_least(200);
}

#[test]
fn a_very_large_domain_gets_its_bounds_and_no_claim_to_be_complete() {
    let rules = "features\n R\n  mandatory\n   Integer Size\n   Integer Load\nconstraints\n Size >= 3 & Size < 50 & Size != 7\n Load > Size";
    let choices = Session::new(&Model::parse("m.uvl", rules).unwrap()).domains(&Options::new()).unwrap();
    assert_eq!(choices.domains[1], ValueSet::from_ranges([(3, 6), (8, 49)]));
    assert_eq!((&choices.domains[3], choices.complete), (&ValueSet::range(4, wipeout::INFINITY), false));
}

#[test]
fn forged_findings_are_refused() {
    let model = Model::read(BIKE).unwrap();
    let honest = audit(&model, &Options::new().redundant(true).with_why(true)).unwrap();
    let named = |name| Subject::Variable(model.find_variable(name).unwrap());
    let at = |kind| honest.findings.iter().position(|finding| finding.kind == kind).unwrap();
    let (dead, forced, implied) = (at(Anomaly::Dead), at(Anomaly::FalseOptional), at(Anomaly::Redundant));
    type Forge<'a> = &'a dyn Fn(&mut Audit);
    let forgeries: [(Fault, Forge<'_>); 9] = [
        (Fault::WrongFinding, &|audit| audit.findings[dead].subject = named("Rack")),
        (Fault::WrongFinding, &|audit| audit.findings[dead].kind = Anomaly::Core),
        (Fault::WrongFinding, &|audit| audit.findings[forced].subject = named("Panniers")),
        (Fault::WrongFinding, &|audit| audit.findings[forced].subject = named("Frame")),
        (Fault::WrongFinding, &|audit| audit.findings[implied].implied_by.truncate(1)),
        (Fault::WrongFinding, &|audit| audit.findings[dead].follows_from = Some(dead)),
        (Fault::WrongFinding, &|audit| audit.findings[dead].explanation = audit.findings[forced].explanation.clone()),
        (Fault::InsufficientReasons, &|audit| audit.steps.last_mut().unwrap().constraints.clear()),
        (Fault::WrongSolution, &|audit| audit.solution.as_mut().unwrap().fill(1)),
    ];
    for (number, (fault, forge)) in forgeries.into_iter().enumerate() {
        let mut forged = honest.clone();
        forge(&mut forged);
        assert_eq!(check(&forged).map_err(|error| error.fault), Err(fault), "forgery {number}");
    }
}

#[test]
fn the_command_fails_only_on_the_kinds_that_it_is_told_to() {
    let folder = Folder::new();
    folder.run(&["audit", BIKE]).says(0, "Race kit is dead");
    folder.run(&["audit", BIKE, "--fail-on", "dead,false-optional"]).complains(1, "--fail-on applies to 4");
    folder.write("fine.uvl", "features\n R\n  optional\n   A");
    folder.run(&["audit", "fine.uvl", "--fail-on", "dead,redundant"]).says(0, "1 finding: 1 core.");
    folder.run(&["audit", BIKE, "--assume", "Race kit"]).complains(1, "wipeout why");
    folder.run(&["audit", BIKE, "--explain", "--format", "json", "-o", "a.json"]).says(0, "");
    folder.run(&["check", BIKE, "a.json"]).says(0, "every finding holds");
    let json = folder.run(&["show", BIKE, "a.json", "--format", "json"]).json(0);
    let follower = json["findings"].as_array().unwrap().iter().find(|each| each["variable"] == "Aero bars").unwrap();
    assert_eq!(follower["follows_from"], serde_json::json!({"kind": "dead", "variable": "Race kit"}));
}

#[test]
fn labels_name_variables_in_flags_and_reports_and_json_keeps_the_numbers() {
    let folder = Folder::new();
    folder.write("m.cnf", "c 1 STORAGE\nc 2 USB\nc 3 TINY\nc 4 OTHER\np cnf 4 2\n-1 2 0\n-2 -3 0\n");
    let question = ["why", "m.cnf", "--assume", "TINY", "--why-not", "1=1", "--no-repair"];
    for rule in ["STORAGE requires USB", "USB excludes TINY"] {
        folder.run(&question).says(0, rule);
    }
    let json = folder.run(&[&question[..], &["--format", "json"]].concat()).json(0);
    assert_eq!(json["labels"], serde_json::json!({"1": "STORAGE", "2": "USB", "3": "TINY"}));
    assert_eq!(json["steps"][0]["constraints"][0]["scope"], serde_json::json!(["2", "3"]));
}

#[test]
#[ignore = "needs the corpus, in WIPEOUT_CORPUS"]
fn product_lines_have_their_published_findings() {
    let folder = crate::corpus::corpus().join("features");
    let audited = |name: &str| {
        let options = Options::new().time_limit(std::time::Duration::from_secs(3600));
        audit(&Model::read(folder.join(name)).unwrap(), &options).unwrap()
    };
    let named = |audit: &Audit, kind| {
        let variables =
            audit.findings.iter().filter(|each| each.kind == kind).map(|each| &audit.model[each.variable().unwrap()]);
        variables.map(|variable| variable.label().unwrap_or(variable.name()).to_owned()).sorted().collect_vec()
    };
    for row in std::fs::read_to_string(folder.join("counts.tsv")).unwrap().lines().skip(1) {
        let (name, _, _, dead, core, _) = row.split('\t').collect_tuple().unwrap();
        let audit = audited(name);
        let counts = [Anomaly::Dead, Anomaly::Core].map(|kind| named(&audit, kind).len().to_string());
        assert!(audit.complete && counts == [dead, core], "{name}: {counts:?}");
    }
    for name in ["automotive01", "ecos"] {
        let [tree, clauses] = ["uvl", "cnf"].map(|format| audited(&format!("{name}.{format}.xz")));
        for kind in [Anomaly::Dead, Anomaly::Core] {
            assert_eq!(named(&tree, kind), named(&clauses, kind), "{name}");
        }
        assert!(name == "ecos" || named(&tree, Anomaly::FalseOptional).len() == 90);
    }
}
