//! Faulty models, and those that are too large.

use crate::{constrained, read};
use cool_formats::uvl::{self, Mistake};

fn assert_refused(text: &str, message: &str, culprit: &str) {
    let error = read(text).unwrap_err();
    assert!(error.message.contains(message), "{text:?}: {error}");
    assert_eq!(&text[error.place.span], culprit, "{text:?}");
}

#[test]
fn points_at_mistakes_in_the_tree() {
    for (tree, message, culprit) in [
        ("R\n S", "only one root", "S"),
        ("R\n  S", "expected a group", "S"),
        ("R\n or\n  S", "directly under a feature", "or"),
        ("R\n  or\n  optional\n   S", "no features", "or"),
        ("R\n  or\n     S\n    T", "matches no line", "T"),
        ("R\n  or\n   \"R\"", "`R` is in the tree twice", "\"R\""),
        ("R\n  [2..1]\n   S", "lower bound", "[2..1]"),
        ("R\n  [-1]\n   S", "expected a count", "-"),
        ("Fast disk", "needs double quotes", "disk"),
        ("“R”", "curly quote", "“"),
        ("\"R.1\"", "contain a dot", "\"R.1\""),
        ("\"R", "not closed", "\""),
        ("R /* note", "never closed", "/"),
        ("R {a 1", "never closed", "{"),
        ("R {a 1, a 2}", "given twice", "a"),
        ("R {a 9223372036854775808}", "64 bits", "9223372036854775808"),
        ("R cardinality [2..1]", "feature's lower bound", "[2..1]"),
        ("R cardinality 2", "expected a cardinality", "2"),
        ("R cardinality [18446744073709551615..*]", "clones take over 64 MB", "R"),
        ("R\n  or\n   A cardinality [1]\n   \"A[1]\"", "and of a clone", "\"A[1]\""),
        ("String R\nconstraints\n R > 1", "`R` is a string", "R"),
        ("R\nimports\n ..x", "`/` after `..`", "x"),
        ("R\nfeatures", "only once", "features"),
        ("R\nconstraint", "expected an indented line", "constraint"),
        ("R\ninclude\n Boolean.groups", "unknown language level `groups`", "Boolean.groups"),
    ] {
        assert_refused(&format!("features\n {tree}"), message, culprit);
    }
    let nested = format!("features\n R {{a {}{}}}", "[".repeat(9999), "]".repeat(9999));
    assert_refused(&nested, "nest only 100 deep", "[");
}

#[test]
fn points_at_mistakes_in_constraints() {
    for (constraint, message, culprit) in [
        ("A | D", "unknown feature `D`", "D"),
        ("A &", "before the line ends", ""),
        ("A B", "expected the end of the line", "B"),
        ("A = B", "write `==`", "="),
        ("D + 1 > 0", "unknown feature `D`", "D"),
        ("sum(w)", "must be compared", "sum(w)"),
        ("0 < A.w < 1", "a number is needed", "<"),
        ("A.n > 0", "unknown attribute `n`", "A.n"),
        ("sum(R, v) > 0", "unknown attribute `v`", "v"),
        ("sum(label) > 0", "attribute of `A`", "sum(label)"),
        ("A.w == 'a'", "a string is needed", "A.w"),
        ("A.lable == 'a'", "unknown attribute `lable`", "A.lable"),
        ("'a' < 'b'", "only be compared by", "'a'"),
        ("len(A) > 0", "a string is needed", "A"),
        ("'a'", "must be compared", "'a'"),
        ("A.w / 0 > 0", "division by zero", "/"),
        ("A.w / (2 * 1 - 2) > 0", "division by zero", "/"),
        ("9223372036854775807 + 1 > 0", "64 bits", "+"),
    ] {
        assert_refused(&constrained(constraint), message, culprit);
    }
    let power = format!("{}1 > 0", "(C.w / 1.5 + C.w / 1.5) * ".repeat(40));
    assert_refused(&constrained(&power), "more than 2000000 terms", "*");
}

#[test]
fn offers_the_known_names() {
    let (unknown, known) = read(&constrained("a")).unwrap_err().help_names.unwrap();
    assert_eq!((&*unknown, &*known.join(" ")), ("a", "R A B C"));
}

fn checked(text: &str) -> Vec<Mistake> {
    let mut import = |_, _: &[String]| Ok((1, "features\n P\nconstraints\n P | Q".into()));
    uvl::check(text, &mut import, &Default::default()).unwrap()
}

#[test]
fn a_check_goes_on_to_every_unknown_name() {
    let right = "sum(w) > A.w & sum(R, w) < avg(w, R) & A.label == 'a' & floor(A.w) > 0";
    assert_eq!(checked(&constrained(right)), []);
    for (constraint, culprits) in [
        ("X => Y | X", "X Y X"),
        ("X & A.n > sum(v) & A.w + sum(Y, w) > sum(w, Z) | lib.F", "X A.n v Y Z lib.F"),
        ("A.w / 0 > 0 & X", "/ X"),
    ] {
        let text = constrained(&format!("{right} & ({constraint}) & {right}"));
        let mistakes = checked(&text);
        assert_eq!(mistakes[0], read(&text).unwrap_err());
        let mut spans: Vec<_> = mistakes.into_iter().map(|own| own.place.span).collect();
        spans.sort_by_key(|span| span.start);
        let found: Vec<_> = spans.into_iter().map(|span| &text[span]).collect();
        assert_eq!(found.join(" "), culprits);
    }
    let twice = "imports\n p as a\n p as b\nfeatures\n R\n  or\n   a.P\n   b.P";
    assert_eq!(checked(twice).len(), 1);
    assert_eq!(checked(&constrained(&["X"; 5000].join(" | "))).len(), 1000);
}
