//! Completion of names, slots, paths and files.

use crate::client::{Editor, brief_range};
use crate::cursor::{PAY, SHOP, VAN};

fn labels_in(editor: &mut Editor, name: &str, marked: &str) -> Vec<String> {
    let list = editor.ask_at("completion", name, marked);
    let items = list["items"].as_array().unwrap().iter();
    items.map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

/// Each case is a text that follows the van's definitions, and all that is offered in it.
fn assert_offers(cases: &[(&str, &str)]) {
    let mut editor = Editor::start();
    for (marked, expected) in cases {
        let labels = labels_in(&mut editor, "a.cool", &format!("{VAN}{marked}"));
        assert_eq!(labels.join(" "), *expected, "in {marked}");
    }
}

#[test]
fn paths_follow_classes_parts_options_and_catalogues() {
    assert_offers(&[
        ("(assume ~va‸", "van"),
        ("(assume ~van/‸", "battery seats wheels engine"),
        ("(assume ~van/‸)", "battery seats wheels engine"),
        ("(assume ~van/ba‸/cell)", "battery"),
        ("~van/battery/‸", "cell mass"),
        ("~van/engine/‸", "cell mass"),
        ("~van/battery/cell/‸", "lead kwh maker lithium"),
        ("~van/battery/cell/maker/‸", "acme volta"),
        ("~van/seats/‸", "0 1 2 cover"),
        ("~van/seats/1/‸", "cover"),
        ("~van/seats/cover/‸", "cloth |fake fur| 3"),
        ("~van/seats/0/cover/|fake ‸", "|fake fur|"),
        ("(setq other van) ~other/ba‸", "battery"),
        ("(setq van (new Seat)) ~van/‸", "cover"),
        ("(setq van ($battery van)) ~van/‸", "cell mass"),
        ("(def-rule r (Van :battery (and ?b (/= nil))) --> ~?b/‸", "cell mass"),
        ("(let ((van (new Seat))) ~van/‸", "cover"),
        ("(let (x) (setq x (new Seat)) ~x/‸", "cover"),
        ("(defun spare () (new Battery)) (setq b (spare)) ~b/‸", "cell mass"),
        ("(dolist (seat ($seats van)) ~seat/‸", "cover"),
        ("(setq size (choice '(small large))) ~size/‸", "small large"),
        ("(defvar sizes (list 'small 7)) (def-class A ((s :one-of sizes) (n :is ~s/‸", "small 7"),
        ("(def-constraint (fits Van) (implies ~bat‸", "battery"),
        ("(def-constraint (fits Van) (implies ~battery/‸", "cell mass"),
        ("(def-method (check Van) () ~self/se‸", "seats"),
        ("(def-class Cart ((power :is ~pack/‸) (pack :optional Battery)))", "cell mass"),
        ("(def-rule r (Van ?v) --> (assume ~?v/battery/‸", "cell mass"),
        (
            "(setq a b b a) (def-class (C (D)) (c)) (def-class (D (C)) (d)) (setq c (new C)) ~c/‸",
            "c d",
        ),
    ]);
}

#[test]
fn slots_are_offered_as_messages_keywords_and_variables() {
    assert_offers(&[
        ("($‸ (new Seat))", "$cover $cover!"),
        ("($ho‸", "$honk"),
        ("(send ho‸ van)", "honk"),
        ("(mapcar #'$cov‸", "$cover $cover!"),
        ("(new Van :‸", ":battery :seats :wheels :engine"),
        ("(new Van :wheels 6 :e‸ :seats 1)", ":battery :seats :wheels :engine"),
        ("(def-rule r (Seat :‸", ":cover"),
        ("(def-rule r (Seat ?s) --> (modify ?s :‸", ":cover"),
        ("(def-method (drive Van) () (print whee‸", "wheels"),
        ("(def-method (drive Seat) () (print whee‸", ""),
        ("(def-class A ((x :on‸", ":one-of :optional :description"),
        ("(defstruct bolt size) (make-bolt :‸", ":size"),
        ("(defun paint (x &key (shade 1) gloss) x) (paint 1 :‸", ":shade :gloss"),
        ("(def-constraint (fits Van) t :‸", ":because"),
        ("(def-rule r :‸", ":in :salience :ignore-other-slots"),
        ("(new Van 'whee‸", "wheels"),
        ("(def-class (S (BeliefSet)) ()) (def-method (select S) () hypot‸", "hypotheses"),
        ("(def-method (select Van) () hypot‸", ""),
        ("(choice '(a b) :ta‸", ":tag"),
        ("(pushnew 1 list :‸", ":test :key"),
    ]);
}

#[test]
fn names_are_offered_where_they_are_in_scope() {
    assert_offers(&[
        ("(multiple-value-b‸", "multiple-value-bind"),
        ("(def-catal‸", "def-catalogue"),
        ("(zigz‸\n(defun zigzag ())\n(defmacro zigzig ())", "zigzag zigzig"),
        ("(defstruct zed zip) (zed‸", "make-zed copy-zed zed-p zed-zip"),
        ("(new Vehi‸", "Vehicle"),
        ("(def-class (Bus (Vehi‸", "Vehicle"),
        ("(defun f (zz1) (let ((zz2 1)) (flet ((zz3 (zz4))) zz‸", "zz2 zz1"),
        ("(defun f (zz1) (let ((zz2 1)) (flet ((zz3 (zz4))) (zz‸", "zz3"),
        ("(let ((zz1 1) (zz2 zz‸", ""),
        ("(let* ((zz1 1) (zz2 zz‸", "zz1"),
        ("(progn (let (zz1)) zz‸", ""),
        ("(loop for (zz1 zz2) in nil for zz3 from 1 collect zz‸", "zz3 zz2 zz1"),
        ("(defvar zz1) (setq zz‸", "zz1"),
        ("(def-rule r (Van :wheels ?zz) --> (print ?z‸", "?zz"),
        ("(defun zz‸", ""),
        ("; ~van/‸", ""),
        ("(print \"~van/‸", ""),
        ("(print \"broken)\n(defun zigzag () \"text\" 1)\n(zigz‸", "zigzag"),
    ]);
}

#[test]
fn an_item_replaces_what_was_typed_and_is_documented() {
    let list = Editor::start().ask_at("completion", "a.cool", "(print \"😀\" (lengt‸ nil))");
    let item = list["items"].as_array().unwrap().iter().find(|item| item["label"] == "length");
    assert_eq!(brief_range(&item.unwrap()["textEdit"]["range"]), "0:13-0:18");
    assert_eq!(item.unwrap()["detail"], "(length sequence)");
}

#[test]
fn loaded_files_and_sheets_take_part() {
    let mut editor = Editor::start();
    editor.write_file("lib/van.cool", VAN);
    editor.write_file("lib/tyres.csv", "name,grams,tread\nslick,200,none\nknobbly,600,deep\n");
    let mut offered = |marked: &str| labels_in(&mut editor, "a.cool", marked).join(" ");
    assert_eq!(offered("(load \"‸"), "lib/");
    assert_eq!(offered("(load \"lib/v‸\")"), "van.cool");
    assert_eq!(offered("(load \"lib/van.cool\") ~van/battery/‸"), "cell mass");
    let bike = "(def-class B ((tyre :one-of (read-catalogue \"lib/tyres.csv\")))) (setq b (new B))";
    assert_eq!(offered(&format!("{bike} ~b/tyre/‸")), "grams tread slick knobbly");
    assert_eq!(offered(&format!("{bike} ~b/tyre/tread/‸")), "none deep");
}

#[test]
fn uvl_offers_features_attributes_and_keywords() {
    let mut editor = Editor::start();
    editor.write_file("parts/pay.uvl", PAY);
    let mut offered = |marked: &str| labels_in(&mut editor, "shop.uvl", marked).join(", ");
    assert_eq!(offered(&format!("{SHOP}    Shop => (Ro‸")), "Rooms");
    assert_eq!(offered(&format!("{SHOP}    \"Full ‸")), "\"Full text\"");
    assert_eq!(offered(&format!("{SHOP}    pay.‸")), "Payment, Card, Cash");
    assert_eq!(offered(&format!("{SHOP}    Catalogue.‸")), "Price, Weight");
    assert_eq!(offered("features\n  Root\n    al‸"), "optional, alternative");
    assert_eq!(offered("features\n  Root\ncons‸"), "constraints");
}

#[test]
fn a_quoted_argument_is_one_of_the_words_that_its_built_in_takes() {
    assert_offers(&[
        ("(reasoning '‸", "complete propagation"),
        ("(reasoning 'pr‸)", "propagation"),
        ("(add-daemon p '‸", "true false unknown"),
        ("(def-strategy fifo) (def-rule-base b) (strategy '‸", "lex mea fifo"),
        ("(react :accept 'better :strategy '‸", "random depth-first"),
        ("(defun reasoning (class)) (reasoning 'Vehic‸", "Vehicle"),
    ]);
}

#[test]
fn a_function_value_is_no_macro() {
    let mut editor = Editor::start();
    let own = "(defmacro fir-macro ()) (defun fir-function ())";
    for marked in ["#'fir‸", "(function fir‸", "`(mapcar #'fir‸"] {
        let labels = labels_in(&mut editor, "a.cool", &format!("{own} {marked}"));
        let has = |name: &str| labels.iter().any(|label| label == name);
        assert!(has("first") && has("fir-function") && !has("first-values") && !has("fir-macro"));
    }
    // The library's operators are offered exactly if `#'` takes them.
    let functions = labels_in(&mut editor, "a.cool", "#'‸");
    let operators = labels_in(&mut editor, "a.cool", "(‸");
    let attempt = |name| format!("(princ (handler-case (progn (eval '#'{name}) 1) (error () 0)))");
    editor.write_file("all.cool", &operators.iter().map(attempt).collect::<String>());
    let mut cool = std::process::Command::new(env!("CARGO_BIN_EXE_cool"));
    let outcomes = cool.arg("run").arg(editor.path("all.cool")).output().unwrap().stdout;
    let outcomes = outcomes.trim_ascii();
    assert_eq!(outcomes.len(), operators.len());
    let taken = operators.iter().zip(outcomes).filter(|&(_, &outcome)| outcome == b'1');
    assert_eq!(functions, taken.map(|(name, _)| name.clone()).collect::<Vec<_>>());
}

#[test]
fn the_last_definition_of_a_class_holds() {
    assert_offers(&[
        ("(def-class Battery (mass volts)) ~van/battery/‸", "mass volts"),
        ("(def-class Vehicle (doors)) (new Van :‸", ":battery :seats :doors"),
        ("(def-class A (zz1)) (def-class A (zz2)) (defun f (a) ~a/zz‸", "zz2"),
        ("(defstruct p x) (defstruct p y) (make-p :‸", ":y"),
    ]);
}
