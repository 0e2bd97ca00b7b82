//! Where findings stand, and what they say.

use super::{is_faded, marks, message, related, text_at};
use crate::client::Editor;

const VAN: &str = "features
\tVan
\t\tmandatory
\t\t\tEngine
\t\toptional
\t\t\t\"😀 Roof\" {note '😀'}
\t\t\tHitch
\t\t\t\toptional
\t\t\t\t\tSocket
constraints
\t/* 😀 */ \"😀 Roof\" => !Engine
\tHitch => Socket
\tSocket => Van
";

#[test]
fn a_feature_tree_has_findings_at_names_and_lines_whatever_ends_its_lines() {
    for text in [VAN.to_owned(), VAN.replace('\n', "\r\n")] {
        let found = Editor::start().findings("van.uvl", &text);
        let expected = [
            "dead 6 \"😀 Roof\"",
            "forced 9 Socket",
            "core 2 Van",
            "core 4 Engine",
            "redundant 13 Socket => Van",
        ];
        assert_eq!(marks(&text, &found), expected);
        let severities: Vec<_> =
            found.iter().map(|own| own["severity"].as_u64().unwrap()).collect();
        assert_eq!(severities, [2, 2, 4, 4, 3]);
        assert_eq!(
            found.iter().map(is_faded).collect::<Vec<_>>(),
            [true, false, false, false, true]
        );
        assert_eq!(
            message(&found[1]),
            "`Socket` is forced: it is in every design that has `Hitch`"
        );
        assert_eq!(related(&found[1])[0]["message"], "because of `Hitch => Socket`");
        let reasons =
            related(&found[0]).iter().map(|own| text_at(&text, &own["location"]["range"]));
        assert!(reasons.collect::<Vec<_>>().contains(&"\"😀 Roof\" => !Engine".to_owned()));
    }
}

#[test]
fn options_and_slots_have_findings_at_their_own_tokens() {
    let text = "(def-catalogue Chip #|😀|# (small :watts 1) (big :watts 9))\r
(setq sizes '(s m l))\r
(def-class Box ((label \"😀\") (colour :default 'blue :one-of '(red \"😀\" blue))\r
  (chip :one-of Chip) (size :one-of sizes) (feet :one-of (list 3 'four))\r
  #|😀|# (lid :R)))\r
(setq box (new Box) flags (mapcar #'proposition '(wet dry)) tint (choice '(dark pale) :tag 'dark))\r
(constrain (none-of ~box/colour/blue ~box/size/m ~box/feet/3 (second flags) ~tint/dark))\r
(constrain (all-of ~box/lid (< ~box/chip/watts 5)))\r
(assume ~box/colour/red)";
    let found = Editor::start().findings("box.cool", text);
    let mut marked = marks(text, &found);
    marked.sort();
    let expected = [
        "dead 1 big",
        "dead 3 blue",
        "dead 4 3",
        "dead 4 size",
        "dead 6 dark",
        "dead 6 dry",
        "forced 1 small",
        "forced 4 four",
        "forced 5 lid",
        "forced 6 pale",
    ];
    assert_eq!(marked, expected);
    let at = |name: &str| found.iter().find(|own| message(own).starts_with(name)).unwrap();
    assert_eq!(at("`box/colour/blue`")["range"]["start"]["character"], 71);
    // To fade the slot's name would say that the whole slot can go.
    assert!(is_faded(at("`box/colour/blue`")) && !is_faded(at("`box/size/m`")));
}

#[test]
fn a_declaration_names_its_instances_and_says_if_only_some_are_affected() {
    let text = "(def-class Side ((door :R) (glass :one-of '(clear dark none))))
(def-constraint (glazed Side) (negate ~glass/none))
(setq left (new Side) right (new Side))
(constrain (negate ~left/door))";
    let found = Editor::start().findings("a.cool", text);
    assert_eq!(marks(text, &found), ["dead 1 door", "dead 1 none"]);
    assert!(
        message(&found[0])
            .starts_with("`left/door` is dead: it is in no design (only 1 of the 2 instances)")
    );
    assert!(message(&found[1]).starts_with("`left/glass/none` and `right/glass/none` are dead"));
    assert!(!is_faded(&found[0]) && is_faded(&found[1]));
}

#[test]
fn parts_are_judged_where_they_exist() {
    let text = "(def-class Lamp ((colour :one-of '(white amber))))
(def-class Bag ())
(def-class Bike ((lamp :optional Lamp)
                 (bags :parts Bag 1 4)))
(setq bike (new Bike))
(constrain (all-of (negate ~bike/lamp/colour/white) (<= 2 ~bike/bags 3)))";
    let found = Editor::start().findings("a.cool", text);
    let headlines: Vec<_> = found.iter().map(|own| message(own).lines().next().unwrap()).collect();
    let expected = [
        "`bike/lamp/colour/white` is dead: it is in no design",
        "`bike/bags/3` is dead: it is in no design",
        "`bike/lamp/colour/amber` is forced: it is in every design that has `bike/lamp`",
        "`bike/bags/1` is forced: it is in every design",
        "`bike/bags/0` is core: it is in every design",
    ];
    assert_eq!(headlines, expected);
    assert_eq!(marks(text, &found)[1], "dead 4 bags");
    assert!(!is_faded(&found[1]));
}

#[test]
fn of_two_constraints_that_say_the_same_only_one_fades() {
    let text = "(setq a (proposition 'a) b (proposition 'b))
(constrain (implies a b))
(constrain (any-of (negate a) b))
(constrain (any-of a (negate a)))";
    let found = Editor::start().findings("a.cool", text);
    assert_eq!(found.iter().map(is_faded).collect::<Vec<_>>(), [false, true, true]);
    assert!(message(&found[0]).contains("may be needed once another redundant one is removed"));
    assert_eq!(related(&found[1])[0]["message"], "because of `(constrain (implies a b))`");
    assert!(message(&found[2]).ends_with("it holds whatever is chosen"));
}

#[test]
fn a_void_model_marks_each_constraint_of_the_conflict() {
    let text = "(setq a (proposition 'a) b (proposition 'b) c (proposition 'c))
(constrain (implies a b) :because \"a needs b\")
(constrain (any-of b c))
(constrain a)
(constrain (negate b))";
    let mut editor = Editor::start();
    editor.open("a.cool", text);
    let analysed = editor.analyse("a.cool");
    assert_eq!(analysed.summary, "a.cool: this model allows nothing: 3 constraints conflict");
    let found = &analysed.by_uri[&editor.uri("a.cool")];
    let mut marked = marks(text, found);
    marked.sort();
    let expected = [
        "void 2 (constrain (implies a b) :because \"a needs b\")",
        "void 4 (constrain a)",
        "void 5 (constrain (negate b))",
    ];
    assert_eq!(marked, expected);
    assert!(found.iter().all(|own| own["severity"] == 1 && related(own).len() == 2));
}

#[test]
fn findings_in_other_files_are_published_for_those_and_a_sheet_falls_back_to_its_slot() {
    let library =
        "(def-class Pump (#|😀|# (fast :R)\r\n (motor :one-of (read-catalogue \"motors.csv\"))))";
    let imported = "features\n\tRadio\n\t\toptional\n\t\t\tTape\n";
    let mut editor = Editor::start();
    editor.write_file("lib/pump.cool", library);
    editor.write_file("lib/motors.csv", "name,watts\nm1,1\nm2,2\nm3,3\n");
    editor.write_file("radio.uvl", imported);
    editor.write_file("car.uvl", "imports\n\tradio as r\nfeatures\n\tCar\n\t\toptional\n\t\t\tr.Radio\nconstraints\n\t!r.Tape\n");
    let text = "(load \"lib/../lib/pump.cool\") (load \"car.uvl\") (setq p (new Pump))
(constrain (all-of ~p/fast (< ~p/motor/watts 3)))";
    editor.open("main.cool", text);
    let found = editor.analyse("main.cool").by_uri;
    assert_eq!(
        marks(library, &found[&editor.uri("lib/pump.cool")]),
        ["dead 2 motor", "forced 1 fast"]
    );
    assert_eq!(marks(imported, &found[&editor.uri("radio.uvl")]), ["dead 4 Tape"]);
    let reason = &related(&found[&editor.uri("radio.uvl")][0])[0];
    assert_eq!(reason["location"]["uri"], editor.uri("car.uvl"));
}

#[test]
fn an_error_while_loading_stands_at_its_place_and_at_the_form_that_led_there() {
    let (library, text) = ("(print 1)\n(car 5)", "\n(load \"lib.cool\")");
    let mut editor = Editor::start();
    editor.write_file("lib.cool", library);
    editor.open("main.cool", text);
    let analysed = editor.analyse("main.cool");
    assert!(analysed.summary.starts_with("main.cool: the model cannot be loaded: "));
    assert_eq!(marks(library, &analysed.by_uri[&editor.uri("lib.cool")]), ["error 2 (car 5)"]);
    assert_eq!(
        marks(text, &analysed.by_uri[&editor.uri("main.cool")]),
        ["error 2 (load \"lib.cool\")"]
    );
}

#[test]
fn featureide_and_dimacs_have_places_too() {
    let mut editor = Editor::start();
    let xml = "<featureModel><struct><and name=\"Root\" mandatory=\"true\">
<feature name=\"Tape\"/></and></struct><constraints>
<rule><not><var>Tape</var></not></rule></constraints></featureModel>";
    let found = editor.findings("a.xml", xml);
    assert!(marks(xml, &found)[0].starts_with("dead 2 ") && marks(xml, &found)[0].contains("Tape"));
    let dimacs = "c 1 Tape\np cnf 3 3\n2 3 0 -1 0\n-1 2 0\n";
    assert_eq!(
        marks(dimacs, &editor.findings("a.cnf", dimacs)),
        ["dead 3 -1 0", "redundant 4 -1 2 0"]
    );
}

#[test]
fn a_finding_that_rests_on_a_bound_of_ours_says_so() {
    let text = "features\n\tRoot\n\t\toptional\n\t\t\tInteger Size\n\t\t\tBig\nconstraints\n\tBig => Size * Size == 2\n";
    let found = Editor::start().findings("a.uvl", text);
    assert_eq!(marks(text, &found)[0], "dead 5 Big");
    assert!(message(&found[0]).contains("depend on what UVL leaves open: `Size` is taken to be"));
    assert!(!is_faded(&found[0]));
}

#[test]
fn findings_and_reasons_beyond_the_caps_are_counted() {
    let text = "(setq chain (loop for i below 1100 collect (proposition i)))
(constrain (negate (first chain)))
(loop for (a b) on chain while b do (constrain (implies b a) :because (format nil \"~A\" (tag a))))";
    let mut editor = Editor::start();
    editor.open("a.cool", text);
    let analysed = editor.analyse("a.cool");
    assert_eq!(
        analysed.summary,
        "a.cool: 1100 dead, 0 forced, 0 core, 0 redundant (100 of these are not shown)"
    );
    let found = &analysed.by_uri[&editor.uri("a.cool")];
    assert_eq!((found.len(), related(&found[99]).len()), (1000, 32));
    assert!(message(&found[99]).ends_with("\n68 of the reasons are not shown"));
}

#[test]
fn only_what_can_be_deleted_is_redundant() {
    let mut editor = Editor::start();
    let text = "features\n\tRoot\n\t\tmandatory\n\t\t\tString S\nconstraints\n\tS == 'abc'\n\tlen(S) == 3\n";
    let expected = ["core 2 Root", "core 4 S", "redundant 7 len(S) == 3"];
    assert_eq!(marks(text, &editor.findings("a.uvl", text)), expected);

    editor.write_file("rule.cool", "(constrain (implies a b))");
    editor.open(
        "a.cool",
        "(setq a (proposition) b (proposition)) (load \"rule.cool\") (load \"./rule.cool\")",
    );
    assert_eq!(editor.analyse("a.cool").summary, "a.cool: 0 dead, 0 forced, 0 core, 0 redundant");
}
