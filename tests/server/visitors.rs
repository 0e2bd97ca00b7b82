//! `--visitors`: choices that the client carries, and the limits that keep visitors apart.

use super::stopping::HARD_CLICK;
use super::{BICYCLE, ENDLESS, SHOP, Server, chosen, cool, switch, with_daemon};
use serde_json::{Value, json};
use std::io::Read;

const VISITORS: &[&str] = &["--visitors"];

fn carrying(state: &Value, mut request: Value) -> Value {
    request["choices"] = state["choices"].clone();
    request["filled"] = state["filled"].clone();
    request
}

/// The oracle is the local mode, which keeps one state and replays nothing. Two servers take turns,
/// as copies behind a proxy do, and each also serves another visitor in between.
#[test]
fn a_visitor_sees_what_a_server_of_their_own_would_show() {
    let local = Server::start("shop.cool", SHOP, &[]);
    let copies = [(); 2].map(|()| Server::start("shop.cool", SHOP, VISITORS));
    let outline = local.get("outline");
    let names: Vec<_> =
        outline["rows"].as_array().unwrap().iter().filter_map(|row| row["name"].as_str()).collect();
    let mut random = fastrand::Rng::with_seed(7);
    let (mut state, mut statuses) = (copies[0].get("state"), Vec::new());
    for turn in 0..300 {
        let name = names[random.usize(..names.len())];
        let (route, request) = match random.u8(..12) {
            0 => ("complete", json!({})),
            1 => ("complete", json!({ "maximize": "bike/price" })),
            2 => ("clear", json!({ "only_filled": random.bool() })),
            3 => ("remove", json!({ "name": format!("bike/bags/{}", random.u8(..2)) })),
            4 => ("choose", switch(&format!("bike/gears = {}", random.u8(1..=12)))),
            5 => ("choose", switch(&format!("bike/price <= {}", random.u16(500..1200)))),
            6 => ("choose", json!({ "name": name, "selected": false, "switch": true })),
            7 => ("choose", json!({ "name": name, "selected": null, "switch": true })),
            _ => ("choose", switch(name)),
        };
        let (route, server) = (format!("POST /api/{route}"), &copies[turn % 2]);
        server.post(200, "choose", switch(name));
        let (status, expected) = local.send(&route, &request.to_string());
        let (own_status, reply) =
            server.send(&route, &carrying(&state, request.clone()).to_string());
        assert_eq!(own_status, status, "{request}: {reply}");
        statuses.push(status);
        if status == 200 {
            for key in [
                "choices",
                "filled",
                "values",
                "firm",
                "totals",
                "ranges",
                "suggestions",
                "warnings",
            ] {
                assert_eq!(reply[key], expected[key], "{key} after {route} {request}");
            }
            state = reply;
        }
    }
    assert!([200, 404, 409].iter().all(|status| statuses.contains(status)));
}

#[test]
fn nothing_of_a_daemon_reaches_the_next_visitor() {
    let model = format!(
        "{BICYCLE} (add-daemon ~bike/rack 'true (lambda () (setq paint (proposition 'paint))))"
    );
    let server = Server::start("bike.cool", &model, VISITORS);
    let first = server.get("state");
    for _ in 0..12 {
        let seated = server.post(200, "choose", chosen("bike/child-seat"));
        let painted = server.post(200, "choose", carrying(&seated, chosen("paint")));
        assert_eq!(
            [&painted["output"], &painted["edition"]],
            [&json!("rack 1\n"), &seated["edition"]]
        );
        assert_eq!(server.post(200, "state", carrying(&painted, json!({}))), painted);
        assert_eq!(
            server.post(200, "outline", carrying(&painted, json!({})))["edition"],
            painted["edition"]
        );
        assert_eq!(server.get("state"), first);
    }
    server.post(409, "undo", json!({}));
}

#[test]
fn a_model_writes_files_once_as_it_loads_and_a_daemon_never() {
    let model = format!(
        r#"{BICYCLE}
        (defun add (text if-exists)
          (with-open-file (out "notes" :direction :output :if-exists if-exists) (princ text out))
          (with-open-file (in "notes") (read-line in)))
        (unless (equal (list (add "a" :error) (add "b" :append)) '("a" "ab")) (error "differs"))
        (add-daemon ~bike/rack 'true (lambda () (add "c" :append)))"#
    );
    let server = Server::start("bike.cool", &model, VISITORS);
    server.post(422, "choose", chosen("bike/child-seat"));
    assert!(server.log().contains("may not write files"), "{}", server.log());
    assert_eq!(std::fs::read_to_string(server.folder.path().join("notes")).unwrap(), "ab");
}

#[test]
fn the_choices_of_the_model_keep_their_priorities() {
    let model = format!(
        "{BICYCLE} (assume ~bike/frame/steel :priority 9) (setq *belief-set-class* 'DropLowestPriority)"
    );
    let server = Server::start("bike.cool", &model, VISITORS);
    let request = carrying(&server.get("state"), switch("bike/frame/carbon"));
    assert_eq!(server.post(409, "choose", request)["refused"], json!([chosen("bike/frame/steel")]));
}

#[test]
fn choices_from_before_an_edit_are_kept_as_far_as_they_fit() {
    let server = Server::start("bike.cool", BICYCLE, VISITORS);
    let choices = ["bike/bell", "bike/engine", "bike/rack"].map(chosen);
    let state = server.post(200, "state", json!({ "choices": choices, "filled": [2, 99] }));
    assert_eq!([&state["choices"], &state["filled"]], [&json!([chosen("bike/rack")]), &json!([0])]);
    assert_eq!(state["warnings"].as_array().unwrap().len(), 2);
    server.post(400, "state", json!({ "choices": [1] }));
}

#[test]
fn slow_visitors_do_not_stall_the_rest() {
    let server = Server::start("hard.dimacs", HARD_CLICK, &["--visitors", "--timeout", "1h"]);
    let cores = std::thread::available_parallelism().unwrap().get();
    let mut slow: Vec<_> =
        (0..3 * cores + 2).map(|_| server.begin_post("choose", &chosen("A"))).collect();
    for _ in 0..5 {
        assert_eq!(server.post(200, "choose", chosen("1"))["choices"], json!([chosen("1")]));
    }
    // The first to come hold the places for slow requests, so one of the rest is turned away.
    let (sender, replies) = std::sync::mpsc::channel();
    for mut stream in slow.drain(..) {
        let sender = sender.clone();
        std::thread::spawn(move || {
            let mut reply = String::new();
            let _ = stream.read_to_string(&mut reply);
            sender.send(reply)
        });
    }
    let reply = replies.recv().unwrap();
    assert!(reply.starts_with("HTTP/1.1 503") && reply.contains("retry-after: 1"), "{reply}");
    assert!(reply.contains("\"busy\":true"), "{reply}");
}

#[test]
fn a_failure_is_logged_and_tells_the_visitor_nothing_of_the_source() {
    let growing = "(let ((all nil)) (loop (push (make-array 1000) all)))";
    for (daemon, flags, status, logged) in [
        (ENDLESS, &["--visitors", "--timeout", "2"][..], 503, "time limit"),
        (growing, &["--visitors", "--max-memory", "200M"], 503, "memory limit"),
        ("(assert ~bike/engine)", VISITORS, 422, "contradiction"),
    ] {
        let server = with_daemon(daemon, flags);
        let refusal = server.post(status, "choose", chosen("bike/child-seat")).to_string();
        assert!(!refusal.contains("bike.cool") && !refusal.contains("--"), "{refusal}");
        assert!(server.log().contains(logged), "{}", server.log());
        (0..8).for_each(|_| drop(server.post(200, "choose", chosen("bike/frame/carbon"))));
    }
}

#[test]
fn any_host_and_prefix_will_do_but_not_any_size() {
    let server = Server::start("bike.cool", BICYCLE, &["--visitors", "--host", "127.0.0.1"]);
    let headers =
        "Host: shop.invalid\r\nOrigin: https://shop.invalid\r\nContent-Type: application/json\r\n";
    for (request, expected) in [
        ("GET /", 200),
        ("GET /shop/bikes/", 200),
        ("GET /shop/bikes/main.js", 200),
        ("POST /shop/api/api/clear", 200),
        ("GET /shop/bike.cool", 404),
    ] {
        assert_eq!(server.exchange(request, headers, "").0, expected, "{request}");
    }
    let large = format!("{headers}Content-Length: 2000000\r\n");
    assert_eq!(server.exchange("POST /api/state", &large, "").0, 413);
    let open =
        cool(&server.folder, &["serve", "bike.cool", "--host", "127.0.0.1"]).output().unwrap();
    assert_eq!(open.status.code(), Some(2));
}
