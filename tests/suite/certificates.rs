//! Weighted revises and certificates of shortness, against a search of all states, and forged.

use itertools::Itertools;
use serde_json::{Value, json};
use wipeout::{Answer, Constraint, Explanation, Fault, Method, Model, Op, Options, check, explain};

use crate::support::command::{Folder, ZEBRA};
use crate::support::{Tally, for_all, obvious, random};

fn reopened(model: &Model, json: &Value) -> Result<(), Fault> {
    check(&Answer::from_json(model, "saved", &json.to_string()).unwrap()).map_err(|error| error.fault)
}

fn saved(explanation: &Explanation) -> Value {
    serde_json::from_str(&explanation.to_json()).unwrap()
}

#[test]
fn weighted_optima_are_those_of_a_full_search_and_every_bound_is_certified_and_no_higher_one() {
    let [reordered, polynomial, rationed, layered, priced] = [(); 5].map(|()| Tally::default());
    for_all(1500, |rng| {
        let model = if rng.u8(..4) == 0 { random::puzzle(rng) } else { random::network(rng) };
        let scale = random::pick(rng, &[&[1][..], &[3], &[1, 2, 7], &[0, 1, 5], &[40, 1000, 999_999]]);
        let weights = model.constraints().map(|_| random::pick(rng, scale)).collect_vec();
        let count_unary = rng.bool();
        for (goal, plain) in random::goals(rng, &model) {
            let plain = plain.count_unary(count_unary);
            let options = model
                .constraints()
                .zip(&weights)
                .fold(plain.clone(), |options, (id, &weight)| options.weight(id, weight));
            let found = explain(&model, &options.certify(true)).unwrap();
            assert_eq!(found.cost(), obvious::cheapest(&model, goal, count_unary, &weights), "{weights:?}");
            let Some(cost) = found.cost() else { continue };
            assert!(found.is_certified(), "{found}");
            let json = saved(&found);
            assert_eq!(reopened(&model, &json), Ok(()));

            // The same certificate with a dearer explanation claims a bound that is too high.
            let mut dearer = explain(&model, &plain.method(Method::Heuristic)).unwrap();
            (dearer.weights, dearer.certificate) = (found.weights.clone(), found.certificate.clone());
            dearer.lower_bound = cost as usize + 1;
            if dearer.cost() > Some(cost) {
                assert_eq!(check(&dearer).map_err(|error| error.fault), Err(Fault::WrongBound));
                reordered.count_if(true);
            }
            let certificate = json["certificate"].to_string();
            polynomial.count_if(found.method != Method::Search && scale.len() == 1 && cost > 3);
            rationed.count_if(certificate.contains("detours"));
            layered.count_if(certificate.contains("layers"));
            priced.count_if(certificate.contains("prices"));
        }
    });
    for (tally, least) in [(reordered, 50), (polynomial, 10), (rationed, 20), (layered, 10), (priced, 20)] {
        tally.assert_at_least(least);
    }
}

#[test]
fn a_forged_certificate_is_refused() {
    let model = Model::read(ZEBRA).unwrap();
    let options = Options::new().split_all_different(true).why_not(model.find_variable("kools").unwrap(), 2);
    let honest = saved(&explain(&model, &options.certify(true)).unwrap());
    assert_eq!(reopened(&model, &honest), Ok(()));
    let forged = |path: &str, forge: &dyn Fn(&mut Vec<Value>)| {
        let mut json = honest.clone();
        forge(json["certificate"].pointer_mut(path).unwrap().as_array_mut().unwrap());
        reopened(&model, &json)
    };
    for at in 0..honest["certificate"]["landmarks"].as_array().unwrap().len() {
        assert_eq!(forged(&format!("/landmarks/{at}/uses"), &|uses| _ = uses.pop()), Err(Fault::NotClosed), "{at}");
    }
    assert_eq!(forged("/landmarks/0/fixpoint", &Vec::clear), Err(Fault::NotClosed));
    assert_eq!(forged("/landmarks/0/fixpoint", &|all| all.push(json!(["kools", [[1, 1]]]))), Err(Fault::WrongLandmark));
    assert_eq!(forged("/landmarks/0/fixpoint", &|all| all.push(json!(["kools", [[1, 9]]]))), Err(Fault::WrongLandmark));
    assert_eq!(forged("/proof", &|moves| _ = moves.pop()), Err(Fault::WrongBound));
    for step in
        [json!({"bare": 0}), json!({"part": [[0], 9]}), json!({"prices": [[0, u64::MAX]]}), json!({"take": 9999})]
    {
        assert_eq!(forged("/proof", &|moves| *moves = vec![step.clone()]), Err(Fault::WrongBound), "{step}");
    }
}

#[test]
fn forged_layers_are_refused() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, 0..=30).unwrap());
    for (low, high) in [(x, y), (y, x)] {
        model.post(Constraint::holds(Op::Lt.between(low, high))).unwrap();
    }
    let honest = saved(&explain(&model, &Options::new().certify(true)).unwrap());
    assert_eq!((&honest["method"], reopened(&model, &honest)), (&json!("degree2"), Ok(())));
    for (path, value, fault) in [
        ("/3/0/next", json!([]), Fault::NotClosed),
        ("/0/0/next/0/2", json!(40), Fault::WrongLandmark),
        ("/3/0/next/0/2", json!(0), Fault::WrongLandmark),
        ("", json!(honest["certificate"]["layers"].as_array().unwrap()[..1]), Fault::WrongLandmark),
    ] {
        let mut json = honest.clone();
        *json["certificate"]["layers"].pointer_mut(path).unwrap() = value;
        assert_eq!(reopened(&model, &json), Err(fault), "{path}");
    }
}

#[test]
fn the_command_tells_a_certified_bound_from_a_claimed_one() {
    let folder = Folder::new();
    folder.write("m.cnf", "p cnf 3 5\n1 0\n-1 2 0\n-2 3 0\n-1 3 0\n-3 0\n");
    let save =
        |flags: &[&str]| folder.run(&[&["explain", "m.cnf", "--format", "json", "-o", "a.json"], flags].concat());
    save(&[]).says(0, "");
    folder
        .run(&["show", "m.cnf", "a.json"])
        .says(0, "1 step; no explanation is shorter (method: degree2; claimed, not certified)");
    folder.run(&["check", "m.cnf", "a.json", "--require-optimal"]).complains(1, "not certified");
    save(&["--certify", "--weight", "c4=3"]).says(0, "");
    folder
        .run(&["show", "m.cnf", "a.json"])
        .says(0, "2 steps, which cost 2; no explanation is cheaper (method: search; certified)");
    folder.run(&["check", "m.cnf", "a.json", "--require-optimal"]).says(0, "it is optimal");
    save(&["--weight", "c4=3", "--method", "boolean"]).complains(2, "the weights differ");
    save(&["--weight", "c4=1000001"]).complains(2, "at most 1000000");
}
