//! The page, in a real browser.

use std::fs::File;

use serde_json::json;
use wipeout::{Answer, Constraint, Format, Model, Op, Options, ValueSet};

use crate::support::browser::Browser;
use crate::support::command::{Folder, ZEBRA};
use crate::support::reasonings;
use crate::support::samples::{self, AWKWARD_SHOWN, MODELS};

/// Opens the page that a command writes.
fn open(browser: &mut Browser, arguments: &[&str]) {
    let folder = Folder::new();
    folder.run(&[arguments, &["--threads", "1", "--format", "html", "-o", "page.html"]].concat()).says(0, "");
    browser.open(&folder.path("page.html"));
}

fn open_model(browser: &mut Browser, model: &Model) {
    let folder = Folder::new();
    let page = File::create(folder.path("page.html")).unwrap();
    wipeout::explain(model, &Options::new()).unwrap().write(Format::Html, page).unwrap();
    browser.open(&folder.path("page.html"));
}

fn open_answer(browser: &mut Browser, answer: &Answer) {
    let folder = Folder::new();
    answer.write(Format::Html, File::create(folder.path("page.html")).unwrap()).unwrap();
    browser.open(&folder.path("page.html"));
}

/// Presses Tab until the focus is on an element that matches.
fn tab_to(browser: &mut Browser, selector: &str) {
    for _ in 0..100 {
        browser.press("Tab");
        if browser.evaluate(&format!("document.activeElement.matches({selector:?})")) == true {
            return;
        }
    }
    panic!("Tab does not reach {selector}");
}

/// The numbers of the entries that can be seen in the outline.
fn outlined(browser: &mut Browser) -> String {
    browser.texts("#outline .cite:not([hidden] *)").join(" ")
}

fn marked(browser: &mut Browser, class: &str) -> Vec<String> {
    browser.each(&format!("[data-variable].{class}"), "dataset.variable")
}

#[test]
fn steps_by_button_keyboard_and_graph() {
    let Some(browser) = &mut Browser::start() else { return };
    open(browser, &["explain", ZEBRA, "--split-all-different", "--why-not", "kools=2"]);
    assert_eq!(browser.texts("#verdict, #counter"), ["kools cannot be 2.", "Start"]);
    assert!(marked(browser, "effect").is_empty());

    browser.click("#next");
    assert_eq!(browser.texts("#result"), ["1 blue = 2"]);
    assert_eq!([marked(browser, "effect"), marked(browser, "cause")], [["blue"], ["norwegian"]]);
    assert_eq!(browser.texts("[data-variable] s"), ["1", "3", "4", "5"]);
    assert!(browser.texts(".source mark")[0].contains("eq(dist(blue,norwegian),1)"));

    browser.press("ArrowRight");
    assert_eq!([marked(browser, "effect"), marked(browser, "cause")], [["yellow"], ["blue"]]);
    assert_eq!(browser.texts("#graph .cause text, #graph .effect text"), ["1. blue = 2", "2. yellow ≠ 2"]);
    let outline = |class| format!("getComputedStyle(document.querySelector('#variables .{class}')).outlineStyle");
    assert_eq!(["effect", "cause"].map(|class| browser.evaluate(&outline(class))), ["solid", "dashed"]);

    for (key, counter) in [("End", "Step 3 of 3"), ("ArrowRight", "Step 3 of 3"), ("ArrowLeft", "Step 2 of 3")] {
        browser.press(key);
        assert_eq!(browser.texts("#counter"), [counter]);
    }
    browser.click("#back");
    assert_eq!(browser.each("[data-variable=yellow]", "title"), ["yellow: {1..5}"]);
    browser.click("#graph g:last-of-type");
    assert_eq!(browser.texts("#result"), ["3 kools ≠ 2"]);
    browser.click("#card .premise button");
    assert_eq!(browser.texts("#result"), ["2 yellow ≠ 2"]);
    browser.press("Home");
    assert_eq!(browser.texts("#counter"), ["Start"]);
}

#[test]
fn a_sudoku_looks_like_one_even_on_a_phone_in_the_dark() {
    let Some(browser) = &mut Browser::start() else { return };
    open(browser, &["explain", &format!("{MODELS}/sudoku.xml"), "--assume", "x[3][4]=6"]);
    assert_eq!(browser.texts(".grid tbody tr:first-child td"), ["", "", "3", "", "", "", "", "4", "2"]);
    assert_eq!(browser.texts(".grid .box-top.box-left").len(), 9);

    let background = "getComputedStyle(document.body).backgroundColor";
    let [light, dark] = ["light", "dark"].map(|scheme| {
        let features = json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]});
        browser.call("Emulation.setEmulatedMedia", features);
        browser.evaluate(background)
    });
    assert_ne!(light, dark);

    browser.resize(390, 800);
    browser.click("#next");
    assert_eq!((marked(browser, "effect").len(), marked(browser, "scope").len()), (1, 9));
    assert_eq!(browser.each("html, #grids", "scrollWidth + ''"), browser.each("html, #grids", "clientWidth + ''"));
}

#[test]
fn awkward_names_and_huge_values_are_shown_exactly() {
    let Some(browser) = &mut Browser::start() else { return };
    open_model(browser, &samples::awkward());
    browser.press("End");
    assert_eq!(browser.texts("#card .origin"), [format!("\"{AWKWARD_SHOWN}\"")]);
    assert!(browser.texts("#card code")[0].contains(AWKWARD_SHOWN) && browser.texts("i").is_empty());

    let (mut model, odd) = (Model::new(), (1 << 53) + 1);
    let low = model.variable("low", 0..=odd).unwrap();
    let free = model.variable("free", ValueSet::all()).unwrap();
    let high = model.variable("high", odd..=2 * odd).unwrap();
    for (left, right) in [(high, free), (free, low)] {
        model.post(Constraint::holds(Op::Lt.between(left, right))).unwrap();
    }
    open_model(browser, &model);
    browser.press("End");
    let domains = browser.texts("#variables").concat();
    assert!(domains.contains('∅') && domains.contains(&odd.to_string()), "{domains}");
}

#[test]
fn a_thousand_steps_are_quick() {
    let Some(browser) = &mut Browser::start() else { return };
    let folder = Folder::new();
    open(browser, &["explain", folder.write("long.xml", &samples::circle(1000)).path("long.xml").to_str().unwrap()]);
    let milliseconds = browser.evaluate(
        "const start = performance.now();
         for (let step = 0; step < 100; step++) document.getElementById('next').click();
         (performance.now() - start) / 100",
    );
    assert!(milliseconds.as_f64().unwrap() < 100.0, "a step takes {milliseconds} ms");
    browser.press("End");
    assert_eq!(browser.texts("#counter"), ["Step 1000 of 1000"]);
}

#[test]
fn the_graph_works_from_the_keyboard() {
    let Some(browser) = &mut Browser::start() else { return };
    open(browser, &["explain", ZEBRA, "--split-all-different", "--why-not", "kools=2"]);
    tab_to(browser, "#graph g:last-of-type");
    browser.press("Enter");
    assert_eq!(browser.texts("#result"), ["3 kools ≠ 2"]);
    browser.press("ArrowLeft");
    assert_eq!(browser.texts("#graph :focus text"), ["2. yellow ≠ 2"]);
    browser.press("Tab");
    browser.press(" ");
    assert_eq!(browser.texts("#counter"), ["Step 3 of 3"]);
    assert_eq!(browser.each("#argument", "hidden + ''"), ["true"]);
}

#[test]
fn branches_fold_and_open_from_the_keyboard() {
    let Some(browser) = &mut Browser::start() else { return };
    open_answer(browser, &reasonings::triangle());
    assert_eq!(outlined(browser), "1 2 3 4 5 6 7 8");
    tab_to(browser, "#outline .toggle");
    browser.press("Enter");
    assert_eq!(outlined(browser), "1 5 6 7 8");
    assert_eq!(browser.each("#outline .toggle", "ariaExpanded"), ["false"]);

    // A step opens the branch that it is in, and its facts last only as long as the branch.
    browser.press("ArrowRight");
    browser.press("ArrowRight");
    assert_eq!(outlined(browser), "1 2 3 4 5 6 7 8");
    assert_eq!(browser.each("[data-variable]", "title"), ["a: {1}", "b: {2}", "c: {1, 2}"]);
    tab_to(browser, "#outline .conclusion");
    browser.press(" ");
    assert_eq!(browser.texts("#result"), ["5 So a = 2"]);
    assert_eq!(browser.each("[data-variable]", "title"), ["a: {2}", "b: {1, 2}", "c: {1, 2}"]);

    open_answer(browser, &reasonings::like_cases());
    assert_eq!(outlined(browser), "1 2 3 4 20 21 22");
    tab_to(browser, ".likewise .toggle");
    browser.press("Enter");
    assert_eq!(outlined(browser).split(' ').count(), 22);
    browser.click("#fold-all");
    assert_eq!(outlined(browser), "1 22");
}

#[test]
fn a_sum_is_drawn_as_need_against_room() {
    let Some(browser) = &mut Browser::start() else { return };
    open_answer(browser, &reasonings::roster());
    browser.press("End");
    assert_eq!(browser.texts(".sum > b"), ["Need 8", "Room 6"]);
    let widths = browser.each(".amounts > *", "getBoundingClientRect().width + ''");
    let widths: Vec<f64> = widths.iter().map(|width| width.parse().unwrap()).collect();
    let amounts: Vec<f64> = widths.iter().map(|width| (8.0 * width / widths[0]).round()).collect();
    assert_eq!(amounts, [8.0, 6.0, 2.0]);
    tab_to(browser, "details:last-of-type summary");
    browser.press("Enter");
    assert_eq!(browser.texts("details[open] li").len(), 7);

    open_answer(browser, &reasonings::awkward());
    browser.press("End");
    assert!(browser.texts(".groups").concat().contains(AWKWARD_SHOWN) && browser.texts("i").is_empty());
    assert!(browser.texts("#outline").concat().contains(AWKWARD_SHOWN));
}

#[test]
fn the_matrix_has_both_families_and_works_from_the_keyboard() {
    let Some(browser) = &mut Browser::start() else { return };
    let folder = Folder::new();
    folder.write(
        "m.xml",
        concat!(
            "<instance format='XCSP3' type='CSP'><variables><var id='x'> 0..9 </var></variables><constraints>",
            "<intension note='&lt;b>early&lt;/b>'> lt(x,2) </intension><intension note='late'> gt(x,7) </intension>",
            "<intension note='odd hour'> eq(x,5) </intension></constraints></instance>"
        ),
    );
    open(browser, &["conflicts", folder.path("m.xml").to_str().unwrap(), "--all"]);
    assert_eq!([".conflict", ".repair"].map(|kind| browser.texts(&format!("th{kind}")).len()), [3, 3]);
    assert_eq!(browser.texts("#matrix td.conflict").concat(), "●".repeat(6));
    assert!(browser.texts("#matrix [scope=row]")[0].contains("<b>early</b>"));
    tab_to(browser, "#matrix td");
    for key in ["End", "PageDown"] {
        browser.press(key);
    }
    assert!(browser.texts("#subset h2")[0].starts_with("Repair 3"));
    assert_eq!(browser.texts("#member h2"), ["\"odd hour\""]);
}

#[test]
fn an_audit_marks_the_tree_and_each_finding_opens_from_the_keyboard() {
    let Some(browser) = &mut Browser::start() else { return };
    let folder = Folder::new();
    let bike = include_str!("../../examples/bike.uvl").replace("Aero bars", "<b>Aero</b>");
    open(browser, &["audit", folder.write("m.uvl", &bike).path("m.uvl").to_str().unwrap()]);
    assert_eq!(browser.texts("#finding h2"), ["Race kit is dead"]);
    assert!(browser.texts("#finding pre")[0].contains("Contradiction"));
    tab_to(browser, "#features details details:has(.chosen) > summary");
    browser.press("Enter");
    tab_to(browser, "#features details details li .dead");
    browser.press("Enter");
    assert_eq!(browser.texts("#finding h2"), ["<b>Aero</b> is dead"]);
    browser.click("#finding button");
    assert_eq!(browser.texts("#finding h2"), ["Race kit is dead"]);
}
