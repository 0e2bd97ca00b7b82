//! The HTTP API of `cool serve`, and its guards.

mod server;

use serde_json::{Value, json};
use server::{BICYCLE, ENDLESS, Server, chosen, cool, saved, with_daemon};

#[test]
fn options_are_grouped_by_object_or_feature_tree() {
    let rows = |server: Server| server.get("outline")["rows"].as_array().unwrap().clone();
    let bicycle = rows(Server::bicycle());
    let above = |row: &Value| &bicycle[row["parent"].as_u64().unwrap() as usize];
    let steel = bicycle.iter().find(|row| row["name"] == "bike/frame/steel").unwrap();
    let labels = [steel, above(steel), above(above(steel))].map(|row| &row["label"]);
    assert_eq!(labels, ["steel", "frame", "bike"]);

    let uvl = rows(Server::start("m.uvl", "features\n\tCar\n\t\toptional\n\t\t\tRadio\n", &[]));
    assert_eq!(uvl[1], json!({ "label": "Radio", "parent": 0, "name": "Radio" }));
    let dimacs = rows(Server::start("m.dimacs", "p cnf 2 1\n1 2 0\n", &[]));
    assert_eq!(dimacs[1], json!({ "label": "2", "parent": null, "name": "2" }));
}

#[test]
fn a_choice_has_consequences_with_reasons() {
    let server = Server::bicycle();
    let state = server.post(200, "choose", chosen("bike/child-seat"));
    assert_eq!(state["choices"], json!([chosen("bike/child-seat")]));
    assert_eq!(state["output"], "rack 1\n");
    assert_eq!(server.value("bike/frame/carbon"), false);
    let explanation = server.post(200, "why", json!({ "name": "bike/rack" }));
    assert_eq!(explanation["minimal"], true);
    let steps = &explanation["steps"];
    assert_eq!((&steps[0]["chosen"], &steps[1]["from"]), (&json!(true), &json!([0])));
    assert_eq!(steps[1]["constraints"], json!(["\"the seat sits on the rack\" at bike.cool:5"]));
    server.post(200, "choose", json!({ "name": "bike/child-seat", "selected": null }));
    assert_eq!(server.value("bike/rack"), Value::Null);
}

#[test]
fn a_conflict_withdraws_nothing_until_a_repair_is_named() {
    let server = Server::bicycle();
    let before = server.post(200, "choose", chosen("bike/child-seat"));
    let mut carbon = chosen("bike/frame/carbon");
    let conflict = server.post(409, "choose", carbon.clone());
    assert_eq!(conflict["repairs"], json!([[chosen("bike/child-seat")]]));
    assert_eq!(conflict["minimal"], true);
    let mut engine = chosen("bike/engine");
    engine["withdraw"] = json!(["bike/child-seat"]);
    assert_eq!(server.post(409, "choose", engine)["repairs"], json!([]));
    assert_eq!(server.get("state"), before);
    carbon["withdraw"] = json!(["bike/child-seat"]);
    assert_eq!(server.post(200, "choose", carbon)["choices"], json!([chosen("bike/frame/carbon")]));
}

#[test]
fn an_explanation_says_if_it_may_not_be_minimal() {
    // A new variable implies every clause of a hard contradiction, and so must be false.
    let (head, clauses) = include_str!("inputs/unsatisfiable.cnf")
        .split_once("p cnf ")
        .map(|(_, rest)| rest.split_once('\n').unwrap())
        .unwrap();
    let (variables, count) = head.split_once(' ').unwrap();
    let guard = (variables.parse::<usize>().unwrap() + 1).to_string();
    let clauses: String = clauses.lines().map(|clause| format!("-{guard} {clause}\n")).collect();
    let server = Server::start("m.cnf", &format!("p cnf {guard} {count}\n{clauses}"), &[]);
    assert_eq!(server.post(200, "why", json!({ "name": guard }))["minimal"], false);
    assert_eq!(server.post(409, "choose", chosen(&guard))["minimal"], false);
}

#[test]
fn undo_and_redo_carry_variables_and_output() {
    let server = Server::bicycle();
    server.post(409, "undo", json!({}));
    let seated = server.post(200, "choose", chosen("bike/child-seat"));
    assert_eq!(server.post(200, "undo", json!({}))["output"], "");
    assert_eq!(server.post(200, "redo", json!({})), seated);
    server.post(200, "undo", json!({}));
    assert_eq!(server.post(200, "choose", chosen("bike/child-seat")), seated);
    server.post(409, "redo", json!({}));
    (0..210).for_each(|_| drop(server.post(200, "clear", json!({}))));
    assert_eq!(server.get("state")["undo"], 200);
}

#[test]
fn saved_choices_are_those_of_configure() {
    let server = Server::bicycle();
    server.post(200, "complete", json!({}));
    std::fs::write(server.folder.path().join("c.json"), server.get("save").to_string()).unwrap();
    let arguments = ["configure", "bike.cool", "--load", "c.json", "--json"];
    let report = cool(&server.folder, &arguments).output().unwrap().stdout;
    assert_eq!(serde_json::from_slice::<Value>(&report).unwrap()["open"], json!([]));

    let file = saved(["bike/bell", "bike/engine", "bike/rack"].map(chosen).into());
    let state = server.post(200, "load", file);
    assert_eq!(state["choices"], json!([chosen("bike/rack")]));
    assert!(state["warnings"][0].as_str().unwrap().contains("`bike/bell` no longer exists"));
    assert!(state["warnings"][1].as_str().unwrap().contains("`bike/engine` no longer holds"));
}

#[test]
fn choices_for_14000_features_load() {
    let name = |number| format!("{}{number}", "feature".repeat(25));
    let names: String = (1..=14_000).map(|n| format!("c {n} {}\n", name(n))).collect();
    let server = Server::start("m.dimacs", &format!("{names}p cnf 14000 0\n"), &[]);
    let state = server.post(200, "load", saved((1..=14_000).map(|n| chosen(&name(n))).collect()));
    assert_eq!(state["choices"].as_array().unwrap().len(), 14_000);
    let strangers = (1..=14_000).map(|n| chosen(&format!("other{n}"))).collect();
    let state = server.post(200, "load", saved(strangers));
    assert_eq!(state["warnings"].as_array().unwrap().len(), 14_000);
}

#[test]
fn a_limit_or_an_error_stops_one_request_and_leaves_the_state_whole() {
    for (body, flags, status, message) in [
        (ENDLESS, &["--timeout", "2"][..], 503, "so the answer is unknown"),
        (ENDLESS, &["--max-steps", "100000"], 503, "so the answer is unknown"),
        ("(error \"out of stock\")", &[], 422, "out of stock"),
    ] {
        let server = with_daemon(body, flags);
        let before = server.get("state");
        let refusal = server.post(status, "choose", chosen("bike/child-seat"));
        assert!(refusal["error"].as_str().unwrap().contains(message), "{refusal}");
        assert_eq!(server.get("state"), before);
        assert_eq!(server.post(200, "choose", chosen("bike/frame/carbon"))["output"], "");
    }
}

#[test]
fn options_that_a_daemon_makes_come_and_go() {
    let server = with_daemon("(setq paint (proposition 'paint))", &[]);
    let first = server.get("state");
    let state = server.post(200, "choose", chosen("bike/frame/steel"));
    assert_ne!(state["edition"], first["edition"]);
    server.post(200, "choose", chosen("paint"));
    server.post(200, "undo", json!({}));
    assert_eq!(server.post(200, "undo", json!({}))["edition"], first["edition"]);
    server.post(404, "choose", chosen("paint"));
}

#[test]
fn a_busy_port_is_an_error() {
    let server = Server::bicycle();
    let port = server.port.to_string();
    let second = cool(&server.folder, &["serve", "bike.cool", "--port", &port]).output().unwrap();
    assert_eq!(second.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&second.stderr).contains("is already in use"));
}

#[test]
fn other_hosts_origins_types_and_sizes_are_refused() {
    let server = Server::bicycle();
    let own = "Host: localhost:PORT\r\nContent-Type: application/json\r\n";
    for (headers, expected) in [
        (format!("{own}Origin: http://localhost:PORT\r\n"), 200),
        (format!("{own}Origin: http://other.invalid\r\n"), 403),
        (format!("{own}Origin: http://localhost:1\r\n"), 403),
        (format!("{own}Origin: null\r\n"), 403),
        (own.replace("localhost", "localhost.invalid"), 403),
        (own.replace(":PORT", ""), 403),
        (String::new(), 403),
        (own.replace("application/json", "text/plain"), 415),
        (format!("{own}Content-Length: 20000000\r\n"), 413),
    ] {
        let (status, head, _) = server.exchange("POST /api/clear", &headers, "");
        assert_eq!(status, expected, "{headers}");
        assert!(head.contains("content-security-policy: default-src 'none'"));
    }
    assert_eq!(server.get("state")["undo"], 1);
}

#[test]
fn bad_requests_change_nothing() {
    let server = Server::bicycle();
    let before = server.get("state");
    for (status, request, body) in [
        (404, "GET /bike.cool", ""),
        (404, "GET /../bike.cool", ""),
        (405, "GET /api/clear", ""),
        (400, "POST /api/choose", "{"),
        (400, "POST /api/choose", &"[".repeat(100_000)),
        (400, "POST /api/choose", r#"{"name": "bike/rack"}"#),
        (400, "POST /api/choose", r#"{"name": "bike/rack", "selected": true, "withdraw": [1]}"#),
        (404, "POST /api/why", r#"{"name": "(assume ~bike/rack)"}"#),
        (400, "POST /api/load", "[]"),
    ] {
        assert!(server.expect(status, request, body)["error"].is_string());
    }
    assert_eq!(server.get("state"), before);
}

#[test]
fn comparisons_are_choices_and_can_be_withdrawn_one_at_a_time() {
    let model = include_str!("inputs/cart.cool").to_owned()
        + "(assume (>= ~cart/litres 30)) (assume (<= ~cart/litres 50))";
    let server = Server::start("cart.cool", &model, &[]);
    let litres =
        |operator, value| json!({ "name": "cart/litres", "operator": operator, "value": value });
    let rows = server.get("outline")["rows"].as_array().unwrap().clone();
    let labels: Vec<_> = rows.iter().map(|row| row["label"].as_str().unwrap()).collect();
    assert_eq!(
        labels.join(" "),
        "cart colour red green blue wheel small large fat volts 12 24 48 bags 0 1 tilt litres litres litres grams"
    );
    assert_eq!(server.get("state")["quantities"]["cart/litres"], json!([30, 50]));

    let refusal = server.post(409, "choose", chosen("cart/wheel/small"));
    assert_eq!(refusal["repairs"], json!([[litres(">=", 30)]]));
    let repair =
        json!({ "name": "cart/wheel/small", "selected": true, "withdraw": ["cart/litres >= 30"] });
    let state = server.post(200, "choose", repair);
    assert_eq!(state["choices"], json!([litres("<=", 50), chosen("cart/wheel/small")]));
    server.post(409, "choose", chosen("cart/litres > 20"));
    server.post(404, "choose", chosen("cart/litres"));

    let saved = serde_json::from_str(include_str!("inputs/cart-choices-2.json")).unwrap();
    assert_eq!(server.post(200, "load", saved)["choices"][1], litres(">", 25));
    assert_eq!(
        server.post(200, "complete", json!({}))["quantities"]["cart/litres"],
        json!([30, 30])
    );
}

#[test]
fn the_selector_of_the_model_settles_conflicts() {
    let start = |selector: &str| {
        let choices = "(assume ~bike/child-seat :priority 9)";
        let model = format!("{BICYCLE} {choices} (setq *belief-set-class* '{selector})");
        Server::start("bike.cool", &model, &[])
    };
    let carbon = json!({ "name": "bike/frame/carbon", "selected": true });
    let seat = json!([{ "name": "bike/child-seat", "selected": true }]);

    let strict = start("DropLowestPriority");
    let refusal = strict.post(409, "choose", carbon.clone());
    assert_eq!(
        refusal["error"],
        "bike/frame/carbon was refused: it conflicts with bike/child-seat"
    );
    assert_eq!([&refusal["refused"], &refusal["repairs"]], [&seat, &json!([])]);
    strict.post(409, "choose", json!({ "name": "bike/child-seat", "selected": false }));
    assert_eq!(strict.get("state")["choices"], seat);

    let yielding = start("DropOldest");
    let state = yielding.post(200, "choose", carbon.clone());
    assert_eq!(state["warnings"], json!(["the model withdrew the choice `bike/child-seat`"]));
    let hopeless = yielding.post(409, "choose", json!({ "name": "bike/engine", "selected": true }));
    assert_eq!(hopeless.get("refused"), None);

    assert_eq!(start("AskUser").post(409, "choose", carbon)["repairs"], json!([seat]));
}
