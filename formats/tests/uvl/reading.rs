//! Valid models.

use cool_formats::uvl::{Attribute, Node, Why};

use crate::{constrained, products, read};

#[test]
fn reads_files_as_people_save_them() {
    let text = "\u{feff}namespace shop.\"My bikes\"\ninclude\n\tBoolean.group-cardinality\n\tType.*\n\n\
                /* one\n*/\nfeatures // two\n\tType {a 1,\nb 2}\n\n// three\n\t\talternative\t\n\
                \t\t\tBoolean Größe /* four */\n\t\t\t\"2 // 3\"\n\t\t\t車輪\n\
                constraints\n\t(Type =>\n!Größe)";
    for line_end in ["\n", "\r\n", "\r"] {
        for indent in ["\t", "  ", "\u{a0}"] {
            let model = read(&text.replace('\n', line_end).replace('\t', indent)).unwrap();
            assert_eq!(products(&model), ["2 // 3", "車輪"]);
        }
    }
    assert!(read("// nothing yet").unwrap().features.is_empty());
}

#[test]
fn keeps_attributes_and_obeys_the_constraints_among_them() {
    use Attribute::*;
    let text = "features\n R {abstract, \"a b\" -3, c [.5, 'x.y', \"z\"], d {e false}, constraint A | B}\n\
                \x20 optional\n   A {constraints [A => B, sum(R, \"a b\") < 0]}\n   B {}";
    let model = read(text).unwrap();
    let expected = [
        ("abstract".into(), Bool(true)),
        ("a b".into(), Integer(-3)),
        ("c".into(), List(vec![Float(0.5), Text("x.y".into()), Text("z".into())])),
        ("d".into(), Map(vec![("e".into(), Bool(false))])),
    ];
    assert_eq!(model.features[0].attributes, expected);
    assert_eq!(products(&model), ["B", "A B"]);
}

#[test]
fn gives_each_requirement_a_reason_and_a_place() {
    let text = "features\n R\n  mandatory\n   A\n  [1]\n   B\n   C\nconstraints\n A => B // why";
    let model = read(text).unwrap();
    let cited = model.requirements.iter().map(|rule| (rule.why, &text[rule.place.span.clone()]));
    let expected = [
        (Why::Root(0), "R"),
        (Why::Parent(1), "A"),
        (Why::Mandatory(1), "A"),
        (Why::Parent(2), "B"),
        (Why::Parent(3), "C"),
        (Why::Cardinality(0), "[1]"),
        (Why::Cardinality(0), "[1]"),
        (Why::Constraint, "A => B"),
    ];
    assert_eq!(Vec::from_iter(cited), expected);
    let upper_bound = &model.nodes[model.requirements[6].node];
    assert_eq!(*upper_bound, Node::SumAtMost { bound: 1, terms: vec![(1, 2), (1, 3)] });
}

#[test]
fn flattens_chains_in_order() {
    let model = read(&constrained("A | (B | (C | R)) | A")).unwrap();
    assert_eq!(model.nodes.last(), Some(&Node::Any(vec![1, 2, 3, 0, 1])));
}

#[test]
fn compares_exactly() {
    for (constraint, expected) in [
        ("sum(w) == 0.3", &["A B"][..]),
        ("sum(B, w) > 0 & sum(w, R) < 1", &["B", "A B"]),
        ("sum(A, n) != 0", &[]),
        ("sum(w) / 3 * 3 == .1", &["A"]),
        ("A.w * B.n -1 < -1 & !C", &["A B"]),
        ("floor(C.w) + ceil(A . \"w\") == 2", &["A C", "A B C"]),
        ("!sum(w) > 0", &[""]),
    ] {
        assert_eq!(products(&read(&constrained(constraint)).unwrap()), expected, "{constraint}");
    }
}

#[test]
fn reads_deep_and_long_models() {
    let depth = 100_000;
    for (open, close) in [("(", ")"), ("!", ""), ("A & (", ")"), ("A <=> !(", ")"), ("", " => B")] {
        read(&constrained(&format!("{}A{}", open.repeat(depth), close.repeat(depth)))).unwrap();
    }
    let mut text = String::from("features\n");
    for level in 1..20_000 {
        text += &"\t".repeat(level / 8);
        text += &" ".repeat(level % 8);
        text += &if level % 2 == 1 { format!("F{level}\n") } else { "or\n".into() };
    }
    assert_eq!(read(&text).unwrap().features[9_999].parent, Some(9_998));
}
