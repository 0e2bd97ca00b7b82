//! Cancelling a request, and stopping the server.

use super::{BICYCLE, ENDLESS, Server, chosen, with_daemon};
use serde_json::json;

pub(super) const HARD_CLICK: &str = include_str!("../inputs/hard-click.dimacs");

#[test]
fn a_hard_click_blocks_no_reading_and_ends_when_its_client_goes() {
    let server = Server::start("hard.dimacs", HARD_CLICK, &[]);
    let before = server.post(200, "choose", chosen("1"));
    let hard = server.begin_post("choose", &chosen("A"));
    for _ in 0..20 {
        assert_eq!(server.get("state"), before);
        assert_eq!(server.get("save")["choices"], before["choices"]);
        assert_eq!(server.get("outline")["edition"], before["edition"]);
    }
    drop(hard);
    let after = server.post(200, "choose", chosen("2"));
    assert_eq!(
        [&after["choices"], &after["undo"]],
        [&json!([chosen("1"), chosen("2")]), &json!(2)]
    );
}

#[test]
fn the_state_can_be_read_during_the_very_first_request() {
    let server = with_daemon(ENDLESS, &[]);
    let endless = server.begin_post("choose", &chosen("bike/child-seat"));
    (0..20).for_each(|_| assert_eq!(server.get("state")["choices"], json!([])));
    drop(endless);
    assert_eq!(server.post(200, "choose", chosen("bike/frame/carbon"))["output"], "");
}

#[test]
fn a_count_gives_way_to_a_click_and_starts_again() {
    use std::io::Read;
    let server = Server::start("hard.dimacs", HARD_CLICK, &[]);
    server.get("state");
    let mut counting = server.begin_post("count", &json!({}));
    server.post(200, "choose", json!({ "name": "A", "selected": false }));
    let mut reply = String::new();
    counting.read_to_string(&mut reply).unwrap();
    // Without A, each of the other 601 variables is free.
    let expected = num_bigint::BigUint::from(1_u8) << 601;
    assert!(reply.ends_with(&format!("{{\"count\":\"{expected}\"}}")), "{reply}");
}

#[test]
fn a_page_brings_its_choices_to_a_server_that_has_restarted() {
    let old = Server::bicycle().post(200, "choose", chosen("bike/rack"));
    let carried = json!({ "choices": old["choices"], "filled": [], "run": old["run"] });
    let fresh = Server::bicycle();
    assert_eq!(fresh.post(200, "state", carried.clone())["choices"], old["choices"]);
    fresh.post(200, "clear", json!({}));
    assert_eq!(fresh.post(200, "state", carried)["choices"], json!([]));
}

#[cfg(unix)]
#[test]
fn stopping_a_busy_server_saves_the_choices() {
    for signal in ["INT", "TERM"] {
        let mut server = with_daemon(ENDLESS, &[]);
        let state =
            server.post(200, "choose", json!({ "name": "bike/child-seat", "selected": false }));
        let _pending = server.begin_post("choose", &chosen("bike/rack"));
        server.get("state");
        let kill = format!("kill -{signal} {}", server.child.id());
        std::process::Command::new("sh").args(["-c", &kill]).status().unwrap();
        assert_eq!(server.child.wait().unwrap().code(), Some(0));
        let log = server.log();
        let (_, file) = log.trim_end().split_once("--load ").expect(&log);
        let next = Server::start("bike.cool", BICYCLE, &["--load", file]);
        assert_eq!(next.get("state")["choices"], state["choices"]);
    }
}
