//! `cool graph`, run as users run it.

mod process;

use process::Folder;

const KITCHEN: &str = r#"
(setq oven (proposition 'oven) fan (proposition 'fan) quiet (proposition 'quiet))
(setq lamp (proposition 'lamp))
(constrain (implies oven (all-of fan (negate quiet))) :because "ovens need air")
(assume oven)
(princ "ready")"#;

fn svg(folder: &Folder, arguments: &[&str]) -> String {
    assert_eq!(folder.cool(&[&["graph", "-o", "out.SVG"], arguments].concat()).success(), "");
    std::fs::read_to_string(folder.0.path().join("out.SVG")).unwrap()
}

/// The lines that declare nodes, the legend's aside.
fn nodes(dot: &str) -> Vec<&str> {
    dot.lines().filter(|line| line.starts_with("  n") && line.contains("label=")).collect()
}

#[track_caller]
fn node<'a>(dot: &'a str, label: &str) -> &'a str {
    nodes(dot).into_iter().find(|line| line.contains(label)).expect(dot)
}

#[test]
fn a_program_is_drawn_as_it_ends() {
    let run = Folder::with(&[("a.cool", KITCHEN)]).cool(&["graph", "a.cool"]);
    assert_eq!(run.errors, "ready");
    let dot = run.success();
    assert_eq!(nodes(&dot).len(), 5);
    assert!(node(&dot, "✓ oven").contains("peripheries=2"));
    assert!(!node(&dot, "✓ fan").contains("peripheries"));
    assert!(node(&dot, "? lamp").contains("dashed"));
    node(&dot, "✗ quiet");
    node(&dot, r"ovens need air\na.cool:4");
}

#[test]
fn choices_apply_in_order() {
    let folder = Folder::with(&[("a.cool", KITCHEN)]);
    let run = folder.cool(&["graph", "a.cool", "--unset", "quiet", "--set", "quiet"]);
    assert!(run.errors.contains("choosing quiet withdrew oven"));
    node(&run.success(), "✗ oven");
}

#[test]
fn only_models_are_put_in_complete_mode() {
    let folder =
        Folder::with(&[("a.cnf", "p cnf 2 2\n1 2 0\n-1 2 0\n"), ("a.cool", "(load \"a.cnf\")")]);
    node(&folder.cool(&["graph", "a.cnf"]).success(), "✓ 2");
    node(&folder.cool(&["graph", "a.cool"]).success(), "? 2");
    node(&folder.cool(&["graph", "a.cnf", "--why", "2"]).success(), "by cases");
}

#[test]
fn a_derivation_has_only_what_it_uses() {
    let folder = Folder::with(&[("a.cool", KITCHEN)]);
    assert_eq!(nodes(&folder.cool(&["graph", "a.cool", "--why", "quiet"]).success()).len(), 3);
    assert!(svg(&folder, &["a.cool", "--why", "lamp"]).contains("nothing decides it"));
}

#[test]
fn classes_show_their_own_members() {
    let source = "(def-class A ((on :R))) (def-class (B (A)) (size)) (def-method (grow B) () 1) (def-class C ())";
    let folder = Folder::with(&[("a.cool", source), ("empty.cool", "")]);
    let dot = folder.cool(&["graph", "a.cool", "--classes", "--around", "A"]).success();
    assert_eq!(nodes(&dot).len(), 3);
    node(&dot, r#""B\n\nsize\ngrow()""#);
    assert!(svg(&folder, &["empty.cool", "--classes"]).contains("defines no classes"));
    assert!(svg(&folder, &["empty.cool"]).contains("0 propositions"));
}

#[test]
fn hubs_and_long_derivations_are_cut() {
    let model = |clause: fn(usize) -> String| {
        format!("p cnf 5001 5000\n{}", (1..=5000).map(clause).collect::<String>())
    };
    let hub = model(|n| format!("1 -{} 0\n", n + 1));
    let chain = model(|n| format!("-{n} {} 0\n", n + 1));
    let folder = Folder::with(&[("hub.cnf", &hub), ("chain.cnf", &chain)]);
    let run = folder.cool(&["graph", "hub.cnf"]);
    assert!(run.errors.contains("--around"));
    node(&run.success(), "and 4988 more constraints");
    let near = folder.cool(&["graph", "chain.cnf", "--around", "9", "--depth", "1"]).success();
    assert_eq!(nodes(&near).len(), 5);
    let proof = svg(&folder, &["chain.cnf", "--set", "1", "--why", "5001"]);
    assert!(proof.contains("and 4960 more steps") && proof.contains(">✓ 1<"));
}

#[test]
fn names_stay_text() {
    let source = "(proposition \"<script>\\\"a\\\" \\\\N &lt; 日本語\n\u{1}\u{ffff}\")";
    let folder = Folder::with(&[("a.cool", source)]);
    let expected = r">? &lt;script&gt;&quot;a&quot; \N &amp;lt; 日本語\n\u{1}\u{ffff}<";
    assert!(svg(&folder, &["a.cool"]).contains(expected));
    let dot = folder.cool(&["graph", "a.cool"]).success();
    node(&dot, r#""? <script>\"a\" \\N &amp;lt; 日本語\\n\\u{1}\\u{ffff}""#);
}

#[test]
fn mistakes_are_explained() {
    let folder = Folder::with(&[("a.cool", KITCHEN)]);
    assert!(folder.cool(&["graph", "a.cool", "--around", "ovem"]).failure().contains("`oven`"));
    assert_eq!(folder.cool(&["graph", "a.cool", "-o", "a.png"]).status, Some(2));
    assert_eq!(folder.cool(&["graph", "a.cool", "--why", "fan", "--classes"]).status, Some(2));
}

#[test]
fn quantities_are_drawn_with_their_bounds_and_comparisons() {
    let model = include_str!("inputs/cart.cool").to_owned() + "(reasoning 'complete)";
    let folder = Folder::with(&[("cart.cool", &model)]);
    let draw = |flags: &[&str]| {
        folder.cool(&[&["graph", "cart.cool", "--set", "cart/litres>25"], flags].concat()).success()
    };
    let network = draw(&[]);
    node(&network, r"cart/tilt\n-1 to 1 deg");
    assert!(node(&network, "✓ cart/litres > 25").contains("peripheries=2"));
    let id = |label| node(&network, label).split_whitespace().next().unwrap();
    let ends = [id("small wheels carry little"), id(r"cart/litres\n30 to 60 l")];
    let joins = |line: &str| ends.iter().all(|end| line.split([' ', ';']).any(|word| word == *end));
    assert!(network.lines().any(joins), "{network}");
    assert!(!draw(&["--around", "cart/litres", "--depth", "1"]).contains("cart/tilt"));

    let proof = draw(&["--why", "cart/litres"]);
    assert!(proof.contains("Why cart/litres >= 30 and cart/litres <= 60"), "{proof}");
    node(&draw(&["--why", "cart/wheel/small"]), "✓ cart/litres > 25");
}
