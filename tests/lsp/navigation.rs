//! Definitions and references.

use crate::client::{Editor, brief_range};
use crate::cursor::{PAY, SHOP, VAN, end_of};
use serde_json::{Value, json};

/// Each location as its file's name and its range.
fn places(locations: &Value) -> Vec<String> {
    let place = |location: &Value| {
        let name = location["uri"].as_str().unwrap().rsplit('/').next().unwrap();
        format!("{name} {}", brief_range(&location["range"]))
    };
    locations.as_array().into_iter().flatten().map(place).collect()
}

/// In each text, `«` and `»` enclose exactly the places that the request must give.
fn assert_finds(feature: &str, name: &str, texts: &[&str]) {
    let mut editor = Editor::start();
    for text in texts {
        let ends = |mark| {
            text.match_indices(mark).map(|(at, _)| end_of(&text[..at].replace(['«', '»', '‸'], "")))
        };
        let range = |([a, b], [c, d]): ([u32; 2], [u32; 2])| format!("{name} {a}:{b}-{c}:{d}");
        let expected: Vec<_> = ends('«').zip(ends('»')).map(range).collect();
        let found = editor.ask_at(feature, name, &text.replace(['«', '»'], ""));
        assert_eq!(places(&found), expected, "in {text}");
    }
}

#[test]
fn references_respect_scope() {
    assert_finds(
        "references",
        "a.cool",
        &[
            "(defun x (x) (let ((«x» x)) (x «‸x» 'x (lambda (x) x) ~«x»/x)) x)",
            "(defvar «x») (defun f (x) x) (defun g () (setq «x‸» 1)) (let ((x «x»)) x)",
            "(defun «f‸» () (flet ((f () («f»))) (f)) (labels ((f () (f)))) #'«f» '«f» f)",
            "(defmacro m («x») `(let ((x ,«x‸»)) (list x ,@«x»)))",
            "(defun f (x) (loop for «x» in x when «x» collect «x‸» and count «x») x)",
            "(do ((«i» i (+ «i» 1))) ((> «i‸» 3) «i»)) (dotimes (i i) i)",
            "(defun f (a &optional («b» a) &key (c «b‸»)) (cond («b» (case a (b «b»)))))",
            "(handler-case e (error («e») «e‸»))",
            "(def-rule a (A :x «?x») (test «?x‸») --> «?x») (def-rule b (A :x ?x) --> ?x)",
            "(def-class «A» ()) (def-class (B («A‸»)) ((a :optional «A»))) (new «A») (facts '«A»)
         (def-method (m «A») (A) A) (def-rule r (absent («A»)) -->)",
            "(def-class A («m‸»)) (def-class (B (A)) ((«m» 2))) (def-class C (m)) (defvar m)
         (def-method (f B) () «m» ~«m» (let (m) m)) (def-method (f C) () m)
         (setq a (new A «:m» 1) c (new C :m m)) («$m!» a ($m c)) ~a/«m» ~c/m («$m» unknown)",
            "(def-class A ((s :one-of '(«on» off)) (t :one-of '(on)))) (setq a (new A)) ~a/s/«o‸n» ~a/t/on",
            "(«print» \"😀\" («pri‸nt» '|print me|",
        ],
    );
}

#[test]
fn a_definition_is_the_nearest() {
    assert_finds(
        "definition",
        "a.cool",
        &[
            "(setq «x» 1) (setq x 2) x‸",
            "(defun f () (setq x 2)) (defvar «x») x‸",
            "(def-class A ()) (def-class (B (A)) («s»)) (def-method (m A) () s‸)",
            "(def-class A ()) (def-class B (s)) (defvar «s») (def-method (m A) () s‸)",
            "(def-class A (next)) (def-class B («s»)) (let ((x (new A))) (setq x ($next x)) ~x/s‸)",
            "(f‸ (broken\n(defun «f» ())",
            "(def-class A ()) (def-class (B (A)) ()) (def-method (m A) ()) (def-method («m» B) ()) ($m‸ (new B))",
            "(def-class A ()) (def-class (B (A)) ()) (def-method («m» A) ()) (def-method (m B) () (run-super m‸))",
            "(def-method («m» A) ()) (def-method («m» B) ()) (defun f (x) ($m‸ x))",
            "(defstruct (bolt (:conc-name b-)) «size») (b-si‸ze 1)",
            "(def-widget «knob» 1) (knob‸)",
            "(defmacro defknob (name)) (defknob «volume») volume‸",
            "(defun query (a b)) (defun «f» ()) (query (f‸ 1) 2)",
            "(defun (setf «top») (value v)) (setf (top‸ v) 1)",
            "(def-rule «ship» --> 1) (why-not 'sh‸ip)",
        ],
    );
}

#[test]
fn each_step_of_a_path_leads_to_its_own_definition_in_a_loaded_file() {
    let mut editor = Editor::start();
    editor.write_file("lib/van.cool", VAN);
    for (path, expected) in [
        ("~v‸an/battery/cell/maker/volta", "10:6-10:9"),
        ("~van/‸battery/cell/maker/volta", "7:4-7:11"),
        ("~van/battery/cell‸/maker/volta", "2:21-2:25"),
        ("~van/battery/cell/mak‸er/volta", "1:34-1:40"),
        ("~van/battery/cell/maker/volta‸", "1:71-1:76"),
        ("(load \"lib/v‸an.cool\")", "0:0-0:0"),
    ] {
        let found =
            editor.ask_at("definition", "a.cool", &format!("(load \"lib/van.cool\") {path}"));
        assert_eq!(places(&found), [format!("van.cool {expected}")], "in {path}");
    }
}

#[test]
fn references_reach_the_open_documents_that_load_this_one() {
    let mut editor = Editor::start();
    editor.write_file("other.cool", "(f)");
    editor.open("main.cool", "(load \"lib.cool\") (load \"other.cool\")\n(f)");
    editor.open("unrelated.cool", "(f)");
    let mut params = editor.open_marked("lib.cool", "(defun f‸ ())");
    params["context"] = json!({"includeDeclaration": false});
    let found = editor.ask("textDocument/references", params.clone());
    assert_eq!(places(&found), ["main.cool 1:1-1:2", "other.cool 0:1-0:2"]);

    editor.write_file("other.cool", "(list (f))");
    let found = editor.ask("textDocument/references", params.clone());
    assert_eq!(places(&found), ["main.cool 1:1-1:2", "other.cool 0:7-0:8"]);
    let highlights = editor.ask("textDocument/documentHighlight", params);
    assert_eq!(highlights.as_array().unwrap().len(), 1);
}

#[test]
fn uvl_names_lead_to_features_attributes_and_imports() {
    assert_finds(
        "references",
        "a.uvl",
        &[
            "features\n R {constraint «A» => B}\n  or\n   «A»\n   B {A 1}\nconstraints\n !(«\"A‸\"» | B.A\n «A»",
            "features\n R {P 1}\n  or\n   A {«P‸» 2\n   B\nconstraints\n sum(«P») > A.«P» + R.P",
        ],
    );
    let mut editor = Editor::start();
    editor.write_file("parts/pay.uvl", PAY);
    let mut definition =
        |from, to| places(&editor.ask_at("definition", "shop.uvl", &SHOP.replace(from, to)));
    assert_eq!(definition("pay.Card", "pay.Ca‸rd"), ["pay.uvl 3:3-3:7"]);
    assert_eq!(definition("pay.Card", "p‸ay.Card"), ["shop.uvl 1:17-1:20"]);
    assert_eq!(definition("pay.Payment", "pay.Pay‸ment"), ["pay.uvl 1:1-1:8"]);
    assert_eq!(definition("parts.pay", "parts‸.pay"), ["pay.uvl 0:0-0:0"]);
}

#[test]
fn a_name_with_thousands_of_definitions_loses_no_reference() {
    let subclass = |n: usize| format!("(def-class (C{} (C{n})) (s))\n", n + 1);
    let chain = format!("(def-class C0 (s‸))\n{}", (0..3000).map(subclass).collect::<String>());
    let uses = "(setq x (f x)) ~x/s\n".repeat(3000);
    let assignments = format!("(def-class A (s‸)) (defun f (y) x) (setq x (new A))\n{uses}");
    for text in [chain, assignments] {
        assert_eq!(places(&Editor::start().ask_at("references", "a.cool", &text)).len(), 3001);
    }
}

#[test]
fn the_references_of_a_structures_slot_include_its_accessors() {
    assert_finds(
        "references",
        "a.cool",
        &[
            "(defstruct p «x‸» y) (setf («p-x» a) (p-y a)) #'«p-x» (make-p «:x» 1) (let (p-x) p-x)",
            "(defstruct p «x») (defstruct (q (:include p) (:conc-name my-))) (defstruct r x)
             («my-x» a) (r-x a) (flet ((p-x ())) (p-x)) (make-p «:x‸» 1)",
        ],
    );
}
