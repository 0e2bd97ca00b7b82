//! `cool::Model`, through the library alone.

use cool::model::{Choice, Explanation, Format, Inference, Number, Operator, Options};
use cool::{Error, ErrorKind, Limits, Model, Runtime, Value};
use serde_json::json;
use std::time::Duration;

const BICYCLE: &str = r#"
(def-class Bicycle ((frame :one-of '(steel carbon)) (rack :R) (seat :R) (engine :R)))
(setq bike (new Bicycle) racks 0)
(constrain (implies ~bike/rack ~bike/frame/steel) :because "carbon cracks")
(constrain (implies ~bike/seat ~bike/rack) :because "the seat sits on the rack")
(constrain (negate ~bike/engine) :because "it is a bicycle")
(add-daemon ~bike/rack 'true (lambda () (setq racks (+ racks 1)) (format t "rack ~D~%" racks)))
"#;

fn open(file: &str, contents: impl AsRef<[u8]>, options: &Options) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(file);
    std::fs::write(&path, contents).unwrap();
    Model::open_with(path, options)
}

/// The bicycle, with more forms after it.
fn bicycle(more: &str) -> Model {
    open("bike.cool", format!("{BICYCLE}{more}"), &Options::default()).unwrap()
}

/// A bicycle in which choosing the seat runs `body`, after the rack's daemon has printed.
fn bicycle_with_daemon(body: &str) -> Model {
    bicycle(&format!("(add-daemon ~bike/frame/carbon 'false (lambda () {body}))"))
}

fn select(part: &str) -> Choice {
    Choice::select(format!("bike/{part}"))
}

fn steps(most: u64) -> Limits {
    let mut limits = Limits::default();
    limits.steps = Some(most);
    limits
}

/// All that can be seen of a model.
fn observe(model: &mut Model) -> serde_json::Value {
    let (configuration, choices) = (model.configuration().unwrap(), model.choices().unwrap());
    json!([configuration, choices, model.output(), model.undo_count(), model.redo_count()])
}

#[test]
fn a_choice_has_consequences_until_it_is_retracted() {
    let mut model = bicycle("");
    assert_eq!(model.choose(&select("seat")).unwrap().withdrawn, []);
    let expected = json!({
        "selected": ["bike/frame/steel", "bike/rack", "bike/seat"],
        "deselected": ["bike/engine", "bike/frame/carbon"],
        "open": [],
    });
    let mut configuration = model.configuration().unwrap();
    configuration.selected.sort();
    configuration.deselected.sort();
    assert_eq!(json!(configuration), expected);
    assert!(
        model.is_chosen(&select("seat")).unwrap() && !model.is_chosen(&select("rack")).unwrap()
    );
    model.retract("bike/seat").unwrap();
    assert_eq!(model.feature("bike/rack").unwrap().selected, None);
}

#[test]
fn a_conflict_is_explained_and_repaired() {
    let (mut model, carbon) = (bicycle(""), select("frame/carbon"));
    assert_eq!(model.repairs(&carbon, 5).unwrap(), [[]]);
    assert_eq!(model.explain("bike/rack").unwrap().steps, []);
    model.choose(&select("seat")).unwrap();
    assert!(!model.allows(&carbon).unwrap());
    assert_eq!(model.repairs(&carbon, 5).unwrap(), [[select("seat")]]);
    assert!(model.repairs(&select("engine"), 5).unwrap().is_empty());

    let explanation = model.explain("bike/frame/carbon").unwrap();
    let first = json!({ "name": "bike/seat", "selected": true, "chosen": true, "constraints": [], "from": [] });
    assert_eq!(json!(explanation.steps[0]), first);
    assert_eq!(explanation.steps.last().unwrap().conclusion, Choice::deselect("bike/frame/carbon"));
    assert!(explanation.minimal);
    assert_eq!(serde_json::from_value::<Explanation>(json!(explanation)).unwrap(), explanation);
    assert!(model.explain_in_words("bike/frame/carbon").unwrap().contains("carbon cracks"));

    assert_eq!(model.choose(&carbon).unwrap().withdrawn, [select("seat")]);
}

#[test]
fn analysis_sets_the_choices_aside_and_keeps_them() {
    let mut model =
        bicycle("(assume ~bike/seat) (add-daemon ~bike/rack 'unknown (lambda () (princ 'gone)))");
    let before = observe(&mut model);
    let expected = json!({ "features": 5, "core": [], "dead": ["bike/engine"] });
    assert_eq!(json!(model.analyze().unwrap()), expected);
    assert_eq!(observe(&mut model), before);
    model.retract_all().unwrap();
    assert_eq!(model.output(), "rack 1\ngone");
}

#[test]
fn completing_leaves_out_what_it_can() {
    let mut model = bicycle("");
    model.choose(&select("rack")).unwrap();
    model.complete().unwrap();
    assert_eq!(model.choices().unwrap(), [select("rack"), Choice::deselect("bike/seat")]);
    assert!(model.configuration().unwrap().open.is_empty());
}

#[test]
fn undo_and_redo_carry_variables_and_output() {
    let mut model = bicycle("");
    assert!(!model.undo().unwrap());
    model.choose(&select("seat")).unwrap();
    let seated = observe(&mut model);
    assert!(model.undo().unwrap());
    assert_eq!((model.output().as_str(), model.redo_count()), ("", 1));
    assert!(model.redo().unwrap());
    assert_eq!(observe(&mut model), seated);
    model.undo().unwrap();
    model.choose(&select("seat")).unwrap();
    assert_eq!(observe(&mut model), seated);
    assert!(!model.redo().unwrap());
}

#[test]
fn a_failed_or_stopped_call_changes_nothing() {
    for (body, kind) in [
        ("(error \"out of stock\")", ErrorKind::Program),
        ("(proposition 'paint) (loop)", ErrorKind::Limit),
        ("(assert ~bike/engine)", ErrorKind::Contradiction),
    ] {
        let mut model = bicycle_with_daemon(body);
        model.set_limits(steps(100_000));
        model.choose(&select("frame/carbon")).unwrap();
        model.choose(&Choice::deselect("bike/seat")).unwrap();
        model.undo().unwrap();
        let before = observe(&mut model);
        let error = model.choose(&select("seat")).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(!error.report().contains("--max"), "{}", error.report());
        assert_eq!(observe(&mut model), before);
    }
}

#[test]
fn errors_have_kinds() {
    let mut model = bicycle("");
    let error = model.choose(&select("rac")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownName);
    assert!(error.report().contains("did you mean `bike/rack`?"), "{}", error.report());
    let error = model.choose(&select("engine")).unwrap_err();
    assert_eq!((error.kind(), error.unsatisfiable()), (ErrorKind::Contradiction, None));
    let saved = |version, choice| {
        json!({ "format": "cool-choices", "version": version, "choices": [choice] }).to_string()
    };
    for text in [
        "{".into(),
        saved(3, json!(select("seat"))),
        saved(1, json!({ "name": "bike/seat", "operator": "=", "value": 1 })),
        saved(1, json!({ "name": "bike/seat" })),
        saved(1, json!(["bike/seat", true])),
    ] {
        assert_eq!(model.load_choices(&text).unwrap_err().kind(), ErrorKind::InvalidChoices);
    }
    assert_eq!(model.undo_count(), 0);

    let error = open("m.cnf", "p cnf 2 3\n1 0\n2 0\n-1 0\n", &Options::default()).unwrap_err();
    let reason = error.unsatisfiable().unwrap();
    assert_eq!((reason.conflict.len(), reason.minimal), (2, true));
    assert!(reason.proof.contains("cannot hold"), "{}", reason.proof);
    let error = open("m.cool", "\n(car 1)", &Options::default()).unwrap_err();
    assert_eq!(error.place().unwrap().line, 2);
}

#[test]
fn a_transaction_is_one_step_or_none() {
    let mut model = bicycle("");
    let before = observe(&mut model);
    let failed = model.transaction(|model| {
        model.choose(&select("seat"))?;
        model.choose(&select("engine"))
    });
    assert!(failed.is_err());
    assert!(model.transaction(|model| model.undo()).is_err());
    // Neither a question nor a change that failed is a step to undo.
    model
        .transaction(|model| model.retract("bell").or_else(|_| model.choices().map(drop)))
        .unwrap();
    assert_eq!(observe(&mut model), before);

    let kept = model.transaction(|model| {
        model.choose(&select("rack"))?;
        let inner = model.transaction(|model| {
            model.choose(&select("seat"))?;
            model.retract("bell")
        });
        assert!(inner.is_err());
        model.choose(&select("frame/steel"))?;
        model.choices()
    });
    assert_eq!(kept.unwrap(), [select("rack"), select("frame/steel")]);
    assert_eq!(model.undo_count(), 1);
}

#[test]
fn steps_count_afresh_for_each_call_but_not_within_a_transaction() {
    let mut model = bicycle_with_daemon("(dotimes (turn 30000) turn)");
    model.set_limits(steps(100_000));
    let toggle = |model: &mut Model| {
        (0..10).try_for_each(|_| model.choose(&select("seat")).and_then(|_| model.retract_all()))
    };
    toggle(&mut model).unwrap();
    assert_eq!(model.transaction(toggle).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn another_thread_can_stop_a_call() {
    let mut model = bicycle_with_daemon("(loop)");
    let (before, interrupter) = (observe(&mut model), model.interrupter());
    let (running, ended) = std::sync::mpsc::channel::<()>();
    let watcher = std::thread::spawn(move || {
        let timeout = Err(std::sync::mpsc::RecvTimeoutError::Timeout);
        while ended.recv_timeout(Duration::from_millis(20)) == timeout {
            interrupter.interrupt();
        }
    });
    assert_eq!(model.choose(&select("seat")).unwrap_err().kind(), ErrorKind::Interrupted);
    drop(running);
    watcher.join().unwrap();
    assert_eq!(observe(&mut model), before);
}

#[test]
fn options_set_the_format_encoding_seed_and_limits() {
    let mut options = Options::default();
    options.format = Some(Format::Dimacs);
    let cyrillic = b"c 1 \xe4\xee\xec\np cnf 1 0\n";
    options.encoding = Some("windows-1251".into());
    assert!(open("m.txt", cyrillic, &options).unwrap().feature("дом").is_ok());
    options.encoding = Some("utf-8".into());
    let error = open("m.txt", cyrillic, &options).unwrap_err();
    assert!(error.message().contains("not valid UTF-8") && !error.report().contains("--enc"));
    options.encoding = Some("morse".into());
    assert!(open("m.txt", "p cnf 1 0\n", &options).unwrap_err().message().contains("`morse`"));

    let mut options = Options::default();
    let mut draw = |seed| {
        options.seed = seed;
        open("m.cool", "(princ (random 1000000000))", &options).unwrap().output()
    };
    assert!(draw(1) == draw(1) && draw(1) != draw(2));
    options.limits = steps(1000);
    assert_eq!(open("m.cool", "(loop)", &options).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_runtime_hands_over_its_functions_selector_and_ban_on_files() {
    let mut runtime = Runtime::new().unwrap();
    runtime.register("stock", 0..=0, |_| Ok(Value::Integer(7))).unwrap();
    runtime.set_selector(|_newest_first| 0);
    runtime.deny_files();
    runtime.eval(BICYCLE).unwrap();
    let daemons = "(add-daemon ~bike/rack 'true (lambda () (princ (stock))))
                   (add-daemon ~bike/rack 'unknown (lambda () (load \"Cargo.toml\")))";
    runtime.eval(daemons).unwrap();
    let mut model = Model::from_runtime(runtime).unwrap();
    model.choose(&select("seat")).unwrap();
    assert!(model.output().contains('7'));
    let carbon = select("frame/carbon");
    let outcome = model.choose(&carbon).unwrap();
    assert_eq!(outcome.withdrawn, []);
    assert_eq!(outcome.refusal.unwrap().conflict, [select("seat")]);
    assert!(model.retract_all().unwrap_err().message().contains("file access is denied"));
}

#[test]
fn only_the_latest_output_is_kept() {
    let model = bicycle("(dotimes (turn 100000) (princ \"€\")) (princ 'end)");
    let output = model.output();
    assert!((32 << 10..=64 << 10).contains(&output.len()) && output.ends_with("€end"));
}

#[test]
fn choices_saved_by_the_first_release_load_and_are_saved_alike() {
    let saved = include_str!("inputs/kiosk-choices-1.json");
    let mut model = open("m.uvl", include_str!("inputs/kiosk.uvl"), &Options::default()).unwrap();
    assert!(model.load_choices(saved).unwrap().warnings.is_empty());
    let configuration = model.configuration().unwrap();
    assert_eq!(configuration.selected, ["Kiosk", "Screen", "Touch \\ wide", "Printer"]);
    assert_eq!(configuration.deselected, ["Größe 24", "Camera", "Battery"]);
    assert_eq!(model.save_choices().unwrap(), saved);
}

#[test]
fn choices_that_no_longer_fit_are_reported() {
    let mut model = bicycle("(assume ~bike/rack)");
    let losses =
        model.replace_choices(&["bell", "engine", "seat", "frame/carbon"].map(select)).unwrap();
    assert_eq!(losses.missing, ["bike/bell"]);
    assert_eq!(losses.withdrawn, [select("engine"), select("seat")]);
    assert_eq!(losses.warnings.len(), 3);
    assert_eq!(model.choices().unwrap(), [select("frame/carbon")]);
    model.undo().unwrap();
    assert_eq!(model.choices().unwrap(), [select("rack")]);
}

#[test]
fn an_export_has_the_constraints_and_not_the_choices() {
    let mut model = bicycle("(assume ~bike/seat)");
    let mut copy = open("m.cnf", model.export_dimacs().unwrap(), &Options::default()).unwrap();
    assert_eq!(copy.analyze().unwrap(), model.analyze().unwrap());
    copy.choose(&select("seat")).unwrap();
    assert_eq!(copy.configuration().unwrap(), model.configuration().unwrap());
}

#[test]
fn names_are_exact_in_data_and_spelled_out_in_words() {
    let mut model = open("m.cnf", "c 1 \"a\\nb\"\np cnf 1 0\n", &Options::default()).unwrap();
    assert_eq!(model.feature("a\\nb").unwrap().name, "a\nb");
    assert_eq!(Choice::deselect("a\nb").to_string(), "not a\\nb");
}

#[test]
fn comparisons_are_choices_like_any_other() {
    let mut model = Model::open("tests/inputs/cart.cool").unwrap();
    let [much, not_all] =
        ["cart/litres>25", "cart/litres /= 60"].map(|text| model.parse_choice(text).unwrap());
    assert_eq!(much, Choice::compare("cart/litres", Operator::Greater, 25));
    model.choose(&much).unwrap();
    model.choose(&not_all).unwrap();
    assert_eq!(model.choices().unwrap(), [much.clone(), not_all.clone()]);

    let small = Choice::select("cart/wheel/small");
    assert!(!model.allows(&small).unwrap() && !model.allows(&!much.clone()).unwrap());
    assert_eq!(model.repairs(&small, 5).unwrap(), [[much.clone()]]);
    let steps = model.explain("cart/litres").unwrap().steps;
    assert!(steps.iter().enumerate().all(|(at, step)| step.from.iter().all(|&from| from < at)));
    assert_eq!(steps.last().unwrap().conclusion.to_string(), "cart/litres <= 50");
    assert_eq!(serde_json::from_value::<Vec<Inference>>(json!(steps)).unwrap(), steps);

    model.retract_choice(&much).unwrap();
    assert_eq!(model.choices().unwrap(), [not_all]);
    model.undo().unwrap();
    assert_eq!(model.minimize("cart/grams").unwrap(), Number::from(1275));
    model.undo().unwrap();
    assert!(model.is_chosen(&much).unwrap());
    model.retract("cart/litres").unwrap();
    assert_eq!(model.choices().unwrap(), []);
}

#[test]
fn numbers_keep_every_digit_as_text_and_in_json() {
    for (text, shown, in_json) in [
        ("+12.50", "12.5", json!(12.5)),
        ("-.000001", "-0.000001", json!(-0.000001)),
        ("1e3", "1000", json!(1000)),
        ("-0", "0", json!(0)),
        ("3/1024", "0.0029296875", json!(0.0029296875)),
        ("-2/6", "-1/3", json!("-1/3")),
        ("123456789012.345678", "123456789012.345678", json!("123456789012.345678")),
    ] {
        let number: Number = text.parse().unwrap();
        assert_eq!((number.to_string(), json!(number)), (shown.into(), in_json.clone()));
        assert_eq!(serde_json::from_value::<Number>(in_json).unwrap(), number);
    }
    for text in
        ["", ".", "-", "1/0", "1/2/3", "1_0", "--1", "1.-5", "NaN", "1e", "1e999999999", "３"]
    {
        assert!(text.parse::<Number>().is_err(), "{text}");
    }
}

#[test]
fn wrong_names_leave_nothing_behind() {
    use cool::internal::CommandModel;
    let (mut model, long) = (bicycle(""), "x".repeat(100_000));
    for number in 0..400 {
        assert!(model.feature(&format!("bike/{number}{long}")).is_err());
    }
    let bytes = model.world().heap.bytes();
    assert!(bytes < 20 << 20, "{bytes} bytes are left of 40 MB of names");
}
