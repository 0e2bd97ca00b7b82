//! What the library tells the command about a model: its quantities, texts and suggested design.

#[path = "support/silent.rs"]
mod silent;

use cool_lang::{Exact, Machine, Operator};
use cool_objects::Value;
use cool_stdlib::{Format, ListedQuantity, load_text};
use silent::silent_machine;
use std::path::Path;

const BIKE: &str = r#"
(def-catalogue Wheel (w20 :grams 650 :label "Small") (w28 :grams 1000 :description "For roads"))
(def-class Bag ((litres :range 0.5 2 :step 0.5)))
(def-class Bike ((front :one-of Wheel :default 'w28 :label "Front wheel")
                 (bags :parts Bag 1 2 :label "Bags")
                 (grams :is (+ ~front/grams (* 100 ~bags)) :label "Weight" :unit "g")))
(setq bike (new Bike) tint (choice '(clear dark) :tag 'glass))
(quantity 3 4 :tag 'spare)
(what-if (new Bike))
(show ~bike/grams :label "Total")
(show (sum ~bike/bags/litres) :unit "l")"#;

fn load(machine: &mut Machine, source: &str) -> cool_lang::Result<Value> {
    load_text(machine, "model.cool", source.into(), Format::of(Path::new("model.cool")))
}

fn machine_with(source: &str) -> Machine {
    let mut machine = silent_machine();
    load(&mut machine, source).unwrap();
    machine
}

fn lines(machine: &Machine, quantities: Vec<ListedQuantity>) -> Vec<String> {
    let line = |ListedQuantity { name, bounds, texts, .. }| {
        let [low, high] = bounds.map(|end| machine.world.plain(end));
        let [label, unit] = [texts.label, texts.unit].map(Option::unwrap_or_default);
        format!("{name}|{low}|{high}|{label}|{unit}")
    };
    quantities.into_iter().map(line).collect()
}

#[test]
fn quantities_and_totals_are_listed_in_their_own_units() {
    let mut machine = machine_with(BIKE);
    let named = cool_stdlib::named_quantities(&mut machine.world).unwrap();
    let expected = [
        "bike/bags|1|2|Bags|",
        "bike/bags/0/litres|0.5|2||",
        "bike/bags/1/litres|0|2||",
        "bike/grams|750|1200|Weight|g",
        "spare|3|4||",
    ];
    assert_eq!(lines(&machine, named), expected);
    let line = |(total, texts): (_, cool_stdlib::Texts)| {
        let [label, unit] = [texts.label, texts.unit].map(Option::unwrap_or_default);
        format!("{}|{label}|{unit}", machine.world.quantity_name(total))
    };
    let totals: Vec<_> = cool_stdlib::shown_totals(&machine.world).into_iter().map(line).collect();
    assert_eq!(totals, ["bike/grams|Total|g", "bike/bags/0/litres + bike/bags/1/litres||l"]);
}

#[test]
fn paths_find_things_and_their_texts() {
    let mut machine = machine_with(BIKE);
    let world = &mut machine.world;
    for (name, expected) in [
        ("bike/front", Some("#<choice slot bike/front>")),
        ("bike/front/grams", Some("#<quantity bike/front/grams>")),
        ("bike/bags/1/litres", Some("#<quantity bike/bags/1/litres>")),
        ("tint", Some("#<choice glass>")),
        ("bike/bags/litres", None),
        ("bike/bags/2", None),
        ("nothing/at/all", None),
        ("", None),
    ] {
        let found = cool_stdlib::follow_name(world, name).map(|found| world.plain(found));
        assert_eq!(found.as_deref(), expected, "{name}");
    }
    let mut texts = |name| {
        let found = cool_stdlib::follow_name(world, name).unwrap();
        cool_stdlib::texts(world, found)
    };
    assert_eq!(texts("bike/front").label.unwrap(), "Front wheel");
    assert_eq!(texts("bike/front/w20").label.unwrap(), "Small");
    assert_eq!(texts("bike/front/w28").description.unwrap(), "For roads");
}

#[test]
fn the_suggested_design_is_given_as_terms_to_assume() {
    let mut machine = machine_with(BIKE);
    let world = &mut machine.world;
    let grams = cool_stdlib::follow_name(world, "bike/grams").unwrap();
    let light = cool_stdlib::exact_comparison(
        world,
        grams,
        Operator::Less,
        Exact::from_integer(900.into()),
    )
    .unwrap();
    assert!(world.beliefs.try_assume(light, 0, None).unwrap());
    let design = cool_stdlib::suggested_design(world).unwrap().unwrap();
    let names: Vec<_> = design.iter().map(|&term| world.term_name(term)).collect();
    let expected = "bike/front/w20, not bike/front/w28, bike/bags/0, not bike/bags/1, glass/clear, \
        not glass/dark, bike/bags/0/litres = 0.5, bike/bags/1/litres = 0, spare = 3";
    assert_eq!(names.join(", "), expected);
}

#[test]
fn a_stopped_search_reports_its_best_design_and_its_bound() {
    let mut machine = machine_with(
        "(setq all (mapcar (lambda (i) (quantity 0 1000)) (make-list 60)))
         (defun spread (a b) (* (- a (random 1000)) (- b (random 1000))))
         (setq tangle (sum (mapcan (lambda (a) (mapcar (lambda (b) (spread a b)) (subseq all 0 6))) all)))",
    );
    machine.world.limits.steps = Some(100_000);
    machine.world.start_metering();
    let message = load(&mut machine, "(maximize tangle)").unwrap_err().message.clone();
    let number_after = |words: &str| -> i64 {
        let rest = message.split_once(words).unwrap_or_else(|| panic!("{message}")).1;
        rest.split([',', ':']).next().unwrap().parse().unwrap()
    };
    assert!(number_after("so far has the value ") < number_after("the bound is "), "{message}");
    assert!(message.contains("that design is: all/0 = "), "{message}");
}
