//! What the page is given to show: labels, totals, ranges, suggestions, effects, counts and reasons.

use super::{SHOP, Server, chosen, switch};
use serde_json::{Value, json};

pub(super) const COMPUTER: &str = "features
    Computer
        alternative
            Intel {description 'Hot'}
                alternative
                    i3 {price 100}
                    i5 {price 180}
            Arm {price 90}
        or
            Wifi
            Cable
        mandatory
            Integer Fans
constraints
    Wifi => !i3
    Fans > 0 & Fans < 4
";

fn details(server: &Server, name: &str) -> Value {
    server.get("outline")["details"][server.row(name)].clone()
}

#[test]
fn slots_have_titles_kinds_and_ranges() {
    let server = Server::start("shop.cool", SHOP, &[]);
    assert_eq!(server.get("outline")["title"], "Cargo bike");
    assert_eq!(
        details(&server, "bike/bags/1/strap-cm"),
        json!({ "kind": "number", "title": "Strap", "full": "Bags › Bag 2 › Strap", "unit": "cm",
                "rank": 1, "quantity": "bike/bags/1/strap-cm", "low": 20, "high": 60, "step": 5 })
    );
    assert_eq!(details(&server, "bike/bags/0/size/small")["full"], "Bags › Bag 1 › Size: Day bag");
    assert_eq!(details(&server, "bike/bags/0/size/large")["description"], "For a week");
    let names = ["bike/bags", "bike/bags/2", "bike/lamp", "bike/child-seat", "bike/price"];
    let kinds = names.map(|name| details(&server, name)["kind"].clone());
    assert_eq!(kinds, ["parts", "part", "part", "flag", "derived"]);
}

#[test]
fn features_have_their_groups() {
    let server = Server::start("pc.uvl", COMPUTER, &[]);
    assert_eq!(details(&server, "Arm")["group"], json!({ "index": 0, "least": 1, "most": 1 }));
    assert_eq!(details(&server, "Cable")["group"], json!({ "index": 1, "least": 1, "most": null }));
    assert_eq!(details(&server, "Intel")["description"], "Hot");
    assert_eq!(details(&server, "Fans")["mandatory"], true);
    assert_eq!(server.get("outline")["title"], "Computer");
    assert_eq!(server.get("state")["ranges"]["Fans"], json!([1, 3]));
}

#[test]
fn an_attribute_can_be_shown_as_a_total() {
    let folder = tempfile::tempdir().unwrap();
    let tree = folder.path().join("pc.uvl");
    std::fs::write(&tree, COMPUTER).unwrap();
    let model = format!("(load {tree:?}) (show (attribute-weights \"price\") :label \"Price\")");
    let server = Server::start("pc.cool", &model, &[]);
    assert_eq!(server.get("state")["totals"], json!([[90, 180]]));
    let name = server.get("outline")["totals"][0]["name"].as_str().unwrap().to_owned();
    let state = server.post(200, "choose", switch(&format!("{name} <= 150")));
    assert_eq!(state["totals"], json!([[90, 100]]));
    assert_eq!(
        server.post(200, "complete", json!({ "maximize": name }))["totals"],
        json!([[100, 100]])
    );
}

#[test]
fn derived_slots_stand_in_for_totals_that_are_not_marked() {
    let server = Server::start("shop.cool", SHOP.split("(show").next().unwrap(), &[]);
    assert_eq!(
        server.get("outline")["totals"],
        json!([{ "name": "bike/price", "title": "Price" }])
    );
}

#[test]
fn a_range_leaves_out_the_value_that_it_would_replace() {
    let server = Server::start("shop.cool", SHOP, &[]);
    let first = server.get("state");
    assert_eq!(first["totals"], json!([[510, 1135], [0, 4]]));
    assert_eq!(first["ranges"]["bike/bags/2/strap-cm"], json!([20, 60]));
    server.post(200, "choose", switch("bike/child-seat"));
    let state = server.post(200, "choose", switch("bike/gears = 9"));
    assert_eq!(state["quantities"]["bike/gears"], json!([9, 9]));
    assert_eq!(state["ranges"]["bike/gears"], json!([7, 12]));
}

#[test]
fn defaults_are_suggested_while_they_can_be_kept() {
    let server = Server::start("shop.cool", SHOP, &[]);
    let suggested = |state: Value| {
        let names =
            state["suggestions"].as_array().unwrap().iter().map(|own| own["name"].to_string());
        names.collect::<std::collections::BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(suggested(server.get("state")), r#""bike/frame/carbon" "bike/lamp/colour/amber""#);
    let state = server.post(200, "choose", switch("bike/child-seat"));
    assert_eq!(suggested(state), r#""bike/lamp/colour/amber""#);
}

#[test]
fn a_slot_whose_condition_fails_is_absent() {
    let server = Server::start("shop.cool", SHOP, &[]);
    assert_eq!(server.get("state")["absent"], json!([]));
    let state = server.post(200, "choose", switch("bike/frame/carbon"));
    assert_eq!(state["absent"], json!([server.row("bike/belt")]));
}

/// The oracle is the click itself.
#[test]
fn each_effect_is_what_the_click_then_does() {
    let server = Server::start("shop.cool", SHOP, &[]);
    let rows = server.get("outline")["rows"].as_array().unwrap().clone();
    let (mut changes, mut blocked) = (0, 0);
    for (route, body) in [
        ("state", json!({})),
        ("choose", switch("bike/frame/steel")),
        ("choose", switch("bike/bags/1/size/large")),
        ("choose", switch("bike/child-seat")),
        ("complete", json!({ "maximize": "bike/price" })),
    ] {
        let (before, effects) = (server.post(200, route, body), server.get("effects"));
        let firm = before.get("firm").unwrap_or(&before["values"]);
        for (index, row) in rows.iter().enumerate() {
            let Some(name) = row["name"].as_str() else { continue };
            let (status, after) = server.send("POST /api/choose", &switch(name).to_string());
            let is_blocked = effects["blocked"].as_array().unwrap().contains(&json!(index));
            if status == 409 {
                assert_eq!(firm[index], false, "{name}");
                blocked += usize::from(is_blocked);
                continue;
            }
            assert!(!is_blocked, "{name}");
            let low = |state: &Value, total: usize| state["totals"][total][0].as_i64().unwrap();
            let change = [0, 1].map(|total| low(&after, total) - low(&before, total));
            let told = effects["adds"].get(index.to_string()).cloned().unwrap_or(json!([0, 0]));
            assert_eq!(told, json!(change), "{name} after {route}");
            changes += usize::from(change != [0, 0]);
            server.post(200, "undo", json!({}));
        }
    }
    assert!(changes > 20 && blocked > 0, "{changes} {blocked}");
}

#[test]
fn effects_run_no_daemon() {
    let model = format!("{SHOP} (add-daemon ~bike/lamp 'true (lambda () (error \"woken\")))");
    let server = Server::start("shop.cool", &model, &[]);
    let row = server.row("bike/lamp/colour/white").to_string();
    assert_eq!(server.get("effects")["adds"][row], json!([25, 1]));
    server.post(422, "choose", switch("bike/lamp/colour/white"));
}

#[test]
fn the_count_follows_the_choices_or_is_left_out() {
    let server = Server::bicycle();
    assert_eq!(server.get("count"), json!({ "count": "4" }));
    server.post(200, "choose", chosen("bike/rack"));
    assert_eq!(server.get("count"), json!({ "count": "2" }));
    let hard =
        Server::start("hard.dimacs", super::stopping::HARD_CLICK, &["--max-steps", "200000"]);
    assert_eq!(hard.get("count"), json!({ "count": null }));
}

#[test]
fn reasons_use_labels_and_name_files_only_for_the_author() {
    for flags in [&[][..], &["--visitors"]] {
        let server = Server::start("shop.cool", SHOP, flags);
        let mut request = switch("bike/gears = 3");
        request["choices"] =
            server.post(200, "choose", switch("bike/child-seat"))["choices"].clone();
        let conflict = server.post(409, "choose", request.clone());
        let last = conflict["steps"].as_array().unwrap().last().unwrap();
        assert_eq!(last["label"], "Gears");
        assert!(conflict["steps"].to_string().contains("the rule “Low gears”"), "{conflict}");
        request["name"] = "bike/frame/steel".into();
        let why = server.post(200, "why", request);
        let reason = &why["steps"][1]["reasons"][0];
        assert_eq!([&reason["kind"], &reason["text"]], ["because", "carbon cracks"]);
        let all = [conflict, why, server.get("outline")]
            .map(|reply| reply.to_string().contains("shop.cool"));
        assert_eq!(all, [flags.is_empty(); 3]);
    }
}
