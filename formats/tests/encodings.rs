//! A file reads the same however it was saved, or else is refused.

use cool_formats::{DecodeProblem, Encoding, decode, decode_owned};
use encoding_rs::{EUC_JP, ISO_2022_JP, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const WESTERN: &str = "café Größe Käse Ärger éléments créé été año São Ação Øl på smörgås naïve \
    Œuvre don’t it’s l’eau “quoted” ‘single’ 20°C 5€ ±3 m² µs § © – «où» Über ça Þór";
const JAPANESE: &str = "日本 東京 自転車 車 色 赤 白 黒 猫 犬 表示 ソフト エンジン ひらがな 機能 \
    価格 大型 A型 x軸 y値 USBメモリ 設定、 「引用」 電源 って ｶﾀｶﾅ 薔薇 ①";

fn saved(text: &str, encoding: &'static encoding_rs::Encoding) -> Vec<u8> {
    let (bytes, _, is_lossy) = encoding.encode(text);
    assert!(!is_lossy, "{text}");
    bytes.into()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn named(label: &str) -> Option<Encoding> {
    Some(label.parse().unwrap())
}

fn program(words: &'static str) -> impl Strategy<Value = String> {
    let shapes = select(&["(print '@)\n", "c 1 @\n", "\t\"@\" {a 1}\n", "; @\n", "(p @-x ^@ 1)"]);
    let line = (shapes, select(words.split(' ').collect::<Vec<_>>()));
    let line = line.prop_map(|(shape, word)| shape.replace('@', word));
    prop::collection::vec(line, 1..6).prop_map(|lines| lines.concat())
}

proptest! {
    #![proptest_config(Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn unicode_needs_no_flag_and_ignores_a_wrong_one(
        text in prop_oneof![program(WESTERN), program(JAPANESE), program("😀 一 　")],
        mark in select(&["", "\u{feff}"]),
        line_end in select(&["\n", "\r\n", "\r"]),
        end in select(&["", "\x1a"]),
        flag in select(vec![None, named("latin1"), named("sjis"), named("utf-16")]),
    ) {
        let file = format!("{mark}{}{end}", text.replace('\n', line_end));
        let utf32 = format!("\u{feff}{file}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        for bytes in [utf16(&file, u16::to_le_bytes), utf16(&file, u16::to_be_bytes), utf32, file.into()] {
            prop_assert_eq!(decode(&bytes, flag), Ok(text.clone()));
        }
    }

    #[test]
    fn legacy_text_is_never_garbled_and_a_flag_settles_it(
        (text, encoding) in prop_oneof![
            (program(WESTERN), Just(WINDOWS_1252)),
            (program(JAPANESE), Just(SHIFT_JIS)),
        ],
    ) {
        let bytes = saved(&text, encoding);
        match decode(&bytes, None) {
            Ok(guessed) => prop_assert_eq!(&guessed, &text),
            Err(error) => {
                let is_unsure = matches!(error.problem, DecodeProblem::Ambiguous { .. } | DecodeProblem::Mixed);
                prop_assert!(is_unsure, "{error}");
            }
        }
        prop_assert_eq!(decode(&bytes, named(encoding.name())), Ok(text));
    }

    #[test]
    fn any_bytes_give_clean_text_or_a_line(bytes: Vec<u8>) {
        match decode(&bytes, None) {
            Ok(text) => prop_assert!(!text.contains(['\0', '\r'])),
            Err(error) => prop_assert!((1..=bytes.len()).contains(&error.line)),
        }
    }
}

#[test]
fn ordinary_legacy_text_needs_no_flag() {
    let western =
        ["café", "Größe", "Käse", "Ärger", "éléments", "it’s", "“so”", "a\u{a0}b", WESTERN];
    let japanese = ["自転車", "日本", "東京", "赤", "ソフト", "USBメモリ", "ひらがな", JAPANESE];
    for (words, encoding) in [(&western[..], WINDOWS_1252), (&japanese[..], SHIFT_JIS)] {
        for text in words.iter().map(|word| format!("(print \"{word}\")")) {
            assert_eq!(decode(&saved(&text, encoding), None), Ok(text));
        }
    }
}

#[test]
fn an_ambiguous_file_shows_both_readings() {
    let error = decode(&saved("1\r\n2\r(+ y値 1)\n", SHIFT_JIS), None).unwrap_err();
    let (western, japanese) = (Some("(+ y’l 1)".into()), Some("(+ y値 1)".into()));
    assert_eq!((error.line, error.problem), (3, DecodeProblem::Ambiguous { western, japanese }));
}

#[test]
fn other_encodings_are_read_only_when_named() {
    for (text, encoding) in [("c 1 Велосипед", WINDOWS_1251), ("c 1 自転車のベル", EUC_JP)]
    {
        let bytes = saved(text, encoding);
        assert!(decode(&bytes, None).is_err(), "{text}");
        assert_eq!(decode(&bytes, named(encoding.name())).unwrap(), text);
    }
    assert_eq!(decode(&saved("猫", ISO_2022_JP), named("iso-2022-jp")).unwrap(), "猫");
}

#[test]
fn damage_is_reported_with_its_line() {
    let cases: [(&[u8], usize, &str); 8] = [
        (b"\xef\xbb\xbfa\nb\xff", 2, "not valid UTF-8"),
        (b"caf\xc3\xa9\ncaf\xe9\n", 2, "mixes encodings"),
        (b"a\n\n\xe6\x97\xa5\xe6\x9c\xac\xe8", 3, "damaged"),
        (b"\xff\xfea\0\n\0b", 2, "cut short"),
        (b"\xfe\xff\0\n\xd8\0\0a", 2, "not valid UTF-16BE"),
        (b"(print 1)\n(print\0 2)\n", 2, "binary"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0", 1, "binary"),
        (b"\x1f\x8b\x08\0\x05\x9c", 1, "binary"),
    ];
    for (bytes, line, words) in cases {
        let error = decode(bytes, None).unwrap_err();
        assert!(error.line == line && error.to_string().contains(words), "{bytes:?}: {error}");
    }
    assert_eq!(decode(b"a\n\xe9", named("utf-8")).unwrap_err().line, 2);
}

#[test]
fn labels_have_their_usual_spellings() {
    for label in ["Shift_JIS", "shift-jis", "SJIS", "cp932", "windows-31j"] {
        assert_eq!(named(label).unwrap().to_string(), "Shift_JIS");
    }
    for label in ["Windows-1252", "cp1252", "latin-1", "ISO-8859-1"] {
        assert_eq!(named(label).unwrap().to_string(), "windows-1252");
    }
    assert!("morse".parse::<Encoding>().is_err());
}

#[test]
fn utf8_is_not_copied() {
    let bytes = Vec::from("(print 'café)\n");
    let address = bytes.as_ptr();
    let text = decode_owned(bytes, None).unwrap();
    assert_eq!(text.as_ptr(), address);
}

#[test]
fn a_large_legacy_file_is_judged_by_its_first_lines_that_are_not_ascii() {
    let plain = "plain text ".repeat(50_000);
    let bytes = [plain.as_bytes(), &b"caf\xe9 cr\xe8me\r\n".repeat(50_000)].concat();
    assert!(decode(&bytes, None).unwrap() == plain + &"café crème\n".repeat(50_000));
}

#[test]
fn converting_ends_when_the_budget_does() {
    let budget = cool_budget::Budget::default();
    budget.flag().store(true, std::sync::atomic::Ordering::Relaxed);
    let stopped = Err(cool_formats::Failure::Stopped(cool_budget::Stop::Interrupted));
    for bytes in [&b"caf\xe9"[..], b"\xff\xfea\0", b"\xff\xfe\0\0a\0\0\0"] {
        assert_eq!(cool_formats::decode_within(bytes.to_vec(), None, &budget), stopped);
    }
}
