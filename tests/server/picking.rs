//! Switching, parts, completing and repairs.

use super::showing::COMPUTER;
use super::{SHOP, Server, chosen, own_choices, switch};
use serde_json::json;

fn shop_after(clicks: &[&str]) -> Server {
    let server = Server::start("shop.cool", SHOP, &[]);
    clicks.iter().for_each(|name| drop(server.post(200, "choose", switch(name))));
    server
}

#[test]
fn another_option_or_value_just_switches() {
    let server = shop_after(&["bike/frame/steel", "bike/gears = 3", "bike/price <= 1000"]);
    server.post(409, "choose", chosen("bike/frame/carbon"));
    for name in ["bike/frame/carbon", "bike/gears = 1", "bike/price <= 1100", "bike/price >= 600"] {
        server.post(200, "choose", switch(name));
    }
    let expected =
        ["bike/frame/carbon", "bike/gears = 1", "bike/price <= 1100", "bike/price >= 600"];
    assert_eq!(own_choices(&server.get("state")), expected);
    let conflict = server.post(409, "choose", switch("bike/child-seat"));
    assert_eq!(conflict["repairs"][0].as_array().unwrap().len(), 2);
}

#[test]
fn a_switch_reaches_across_nested_groups() {
    let server = Server::start("pc.uvl", COMPUTER, &[]);
    for name in ["Intel", "i5", "Wifi", "Cable"] {
        server.post(200, "choose", switch(name));
    }
    assert_eq!(server.post(409, "choose", switch("i3"))["repairs"], json!([[chosen("Wifi")]]));
    assert_eq!(server.get("effects")["blocked"], json!([server.row("i3")]));
    assert_eq!(own_choices(&server.post(200, "choose", switch("Arm"))), ["Wifi", "Cable", "Arm"]);
    assert_eq!(own_choices(&server.post(200, "choose", switch("i5"))), ["Wifi", "Cable", "i5"]);
}

#[test]
fn rejecting_a_part_clears_what_is_inside_it() {
    let server = shop_after(&["bike/lamp", "bike/lamp/colour/white"]);
    let request = json!({ "name": "bike/lamp", "selected": false, "switch": true });
    assert_eq!(own_choices(&server.post(200, "choose", request)), ["not bike/lamp"]);
}

#[test]
fn removing_a_part_moves_the_later_ones_up() {
    let server = shop_after(&[
        "bike/bags/0/size/small",
        "bike/bags/1/size/large",
        "bike/bags/2",
        "bike/bags/2/strap-cm = 45",
    ]);
    let state = server.post(200, "remove", json!({ "name": "bike/bags/0" }));
    assert_eq!(
        own_choices(&state),
        ["bike/bags/1", "bike/bags/0/size/large", "bike/bags/1/strap-cm = 45"]
    );
    server.post(404, "remove", json!({ "name": "bike/bags/2" }));
    server.post(404, "remove", json!({ "name": "bike/lamp" }));
    server.post(200, "complete", json!({}));
    let state = server.post(200, "remove", json!({ "name": "bike/bags/1" }));
    assert_eq!(state["quantities"]["bike/bags"], json!([1, 1]));
    let state = server.post(200, "choose", switch("bike/bags/1"));
    assert_eq!(state["quantities"]["bike/bags"], json!([2, 2]));
}

#[test]
fn a_part_that_other_choices_need_is_a_conflict_to_remove() {
    let server = shop_after(&["bike/price >= 1100"]);
    let before = server.get("state");
    let conflict = server.post(409, "remove", json!({ "name": "bike/bags/0" }));
    assert_eq!(conflict["repairs"][0][0]["name"], "bike/price");
    assert_eq!(server.get("state"), before);
    let repair = json!({ "name": "bike/bags/0", "withdraw": ["bike/price >= 1100"] });
    assert_eq!(own_choices(&server.post(200, "remove", repair)), ["bike/bags/0"]);
}

#[test]
fn what_is_filled_in_is_not_the_visitors_own_and_gives_way() {
    let server = shop_after(&["bike/lamp"]);
    let filled = server.post(200, "complete", json!({}));
    assert_eq!(own_choices(&filled), ["bike/lamp"]);
    assert_eq!(filled["totals"][0], json!([935, 935]));
    let steel = server.row("bike/frame/steel");
    assert_eq!([&filled["values"][steel], &filled["firm"][steel]], [&json!(false), &json!(null)]);

    let seated = server.post(200, "choose", switch("bike/child-seat"));
    assert_eq!(own_choices(&seated), ["bike/lamp", "bike/child-seat"]);
    assert_eq!(seated["totals"][0], json!([595, 595]));
    assert_eq!(server.post(200, "undo", json!({}))["filled"], filled["filled"]);

    let saved = server.get("save");
    let cleared = server.post(200, "clear", json!({ "only_filled": true }));
    assert_eq!(cleared["choices"], json!([chosen("bike/lamp")]));
    assert_eq!(server.post(200, "load", saved)["filled"], filled["filled"]);
    let adopted = server.post(200, "choose", chosen("bike/frame/carbon"));
    assert_eq!(own_choices(&adopted), ["bike/lamp", "bike/frame/carbon"]);
}

#[test]
fn what_was_filled_in_does_not_bring_back_a_cleared_pick() {
    let server = shop_after(&["bike/lamp", "bike/child-seat"]);
    server.post(200, "complete", json!({}));
    let clear = json!({ "name": "bike/lamp", "selected": null, "switch": true });
    let state = server.post(200, "choose", clear);
    assert_eq!(state["values"][server.row("bike/lamp")], false);
    assert_eq!(state["totals"][0], json!([570, 570]));
}

#[test]
fn a_design_stays_complete_when_all_that_was_filled_in_is_removed() {
    let model = "(def-class Bag ((size :one-of '(small large))))
        (def-class Bike ((bags :parts Bag 0 1))) (setq bike (new Bike))";
    let server = Server::start("bike.cool", model, &[]);
    server.post(200, "choose", switch("bike/bags/0"));
    server.post(200, "complete", json!({}));
    let state = server.post(200, "remove", json!({ "name": "bike/bags/0" }));
    assert_eq!(state["quantities"]["bike/bags"], json!([0, 0]));
    assert_eq!(server.post(200, "load", server.get("save"))["choices"], state["choices"]);
}

#[test]
fn completing_can_take_the_lowest_or_highest_of_a_total() {
    let server = shop_after(&["bike/lamp"]);
    for (goal, price) in [("minimize", 535), ("maximize", 1135), ("minimize", 535)] {
        let state = server.post(200, "complete", json!({ goal: "bike/price" }));
        assert_eq!(state["totals"][0], json!([price, price]));
        assert_eq!(own_choices(&state), ["bike/lamp"]);
    }
    assert_eq!(server.post(200, "complete", json!({}))["totals"][0], json!([535, 535]));
    assert_eq!(
        server.post(200, "complete", json!({ "switch": true }))["totals"][0],
        json!([935, 935])
    );
    server.post(404, "complete", json!({ "minimize": "bike/weight" }));
    server.post(400, "complete", json!({ "minimize": "bike/price", "maximize": "bike/price" }));
}

#[test]
fn the_cheapest_repair_comes_first_even_if_it_is_the_largest() {
    // The goal needs one of seven dear choices to go, or else both cheap ones.
    let model = "(setq goal (proposition 'goal) a (proposition 'a) b (proposition 'b))
        (setq dear (mapcar #'proposition '(d1 d2 d3 d4 d5 d6 d7)))
        (constrain (implies goal (any-of (negate (apply #'all-of dear)) (none-of a b))))
        (dolist (own dear) (assume own :cost 9))
        (assume a :cost 2) (assume b :cost 2)";
    let conflict = Server::start("m.cool", model, &[]).post(409, "choose", switch("goal"));
    assert_eq!(conflict["repairs"][0], json!([chosen("a"), chosen("b")]));
    assert_eq!(conflict["repairs"].as_array().unwrap().len(), 5);
}
