//! Models made of several files.

use cool_formats::uvl::Attribute;

use crate::{products, read_with};

const TYRE: (&str, &str) = ("tyre", "features\n Tyre {w 1}\n  optional\n   Studs {w 2}");
const WHEEL: (&str, &str) = (
    "parts/wheel",
    "imports\n tyre as t\nfeatures\n Wheel {w 1}\n  mandatory\n   t.Tyre\nconstraints\n sum(Wheel, w) <= 3 | t.Studs",
);

#[test]
fn copies_a_file_for_each_alias() {
    let text = "imports\n parts.wheel\n parts.wheel as rear\n tyre as unused\n\
                features\n Bike\n  mandatory\n   parts.wheel.Wheel\n   rear.Wheel {w 2, x 3}\n\
                constraints\n parts.wheel.t.Studs & !rear.t.Studs";
    let model = read_with(text, &[WHEEL, TYRE]).unwrap();
    let product = "parts.wheel.Wheel parts.wheel.t.Tyre parts.wheel.t.Studs rear.Wheel rear.t.Tyre";
    assert_eq!(products(&model), [product]);
    let attributes = [("w".into(), Attribute::Integer(1)), ("x".into(), Attribute::Integer(3))];
    assert_eq!(model.features[4].attributes, attributes);
    assert_eq!((model.features[5].parent, model.features[5].place.file), (Some(4), 2));
}

#[test]
fn a_sum_in_an_imported_file_covers_the_whole_model() {
    let part = "features\n Box {kg 1}\n  optional\n   Lid {kg 1}\nconstraints\n sum(kg) <= 3";
    let text = "imports\n box\nfeatures\n Cart {kg 2}\n  optional\n   box.Box";
    assert_eq!(products(&read_with(text, &[("box", part)]).unwrap()), ["", "box.Box"]);
}

#[test]
fn says_which_file_is_at_fault() {
    let others = [
        TYRE,
        ("a", "imports\n b"),
        ("b", "imports\n a"),
        ("nosy", "features\n N\nconstraints\n R"),
    ];
    for (imports, attached, message, file) in [
        ("gone", "S", "no such file", 0),
        ("a", "S", "cycle: `a` imports `b`, which imports `a`", 3),
        ("tyre\n nosy as tyre", "S", "two imports are called `tyre`", 0),
        ("tyre", "tire.Tyre", "unknown import `tire`", 0),
        ("tyre", "tyre.Studs", "only the root of `tyre`", 0),
        ("tyre", "tyre.Tyre\n   tyre.Tyre", "`tyre` is attached twice", 0),
        ("nosy", "nosy.N", "unknown feature `R`", 4),
    ] {
        let text = format!("imports\n {imports}\nfeatures\n R\n  or\n   {attached}");
        let error = read_with(&text, &others).unwrap_err();
        assert!(error.message.contains(message), "{text:?}: {error}");
        assert_eq!(error.place.file, file, "{text:?}");
    }
}

#[test]
fn refuses_imports_that_blow_up() {
    let twice = "imports\n next as a\n next as b\nfeatures\n R\n  or\n   a.R\n   b.R";
    for (files, message) in [(60, "expand to over 64 MB"), (usize::MAX, "nest over 100 deep")] {
        let mut import = |file, _: &[String]| {
            Ok((file + 1, if file < files { twice } else { "features\n R" }.into()))
        };
        let error = crate::read_importing(twice, &mut import).unwrap_err();
        assert!(error.message.contains(message), "{error}");
    }
}
