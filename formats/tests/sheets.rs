//! Sheets as people save them give the same cells, or an error that names the cause.

use cool_budget::{Allowance, Budget, Stop};
use cool_formats::Failure;
use cool_formats::sheet::{self, Number};
use proptest::prelude::*;

/// The rows with `|` between cells and numbers in brackets, or the line and message of the error.
fn shown(text: &str) -> Result<String, String> {
    let read = || {
        let sheet = sheet::read(text, &Budget::default())?;
        let notation = sheet.notation()?;
        let mut rows = Vec::new();
        for row in &sheet.rows {
            let mut cells = Vec::new();
            for cell in sheet.cells(row) {
                cells.push(match notation.number(row, cell).map_err(Failure::Mistake)? {
                    Some(Number::Whole(digits)) => format!("[{digits}]"),
                    Some(Number::Decimal(number)) => format!("[{number:?}]"),
                    None => cell.into(),
                });
            }
            rows.push(cells.join("|"));
        }
        Ok(rows.join(" / "))
    };
    read().map_err(|failure: Failure| match failure {
        Failure::Mistake(mistake) => {
            assert!(text.get(mistake.span.clone()).is_some());
            format!("{}: {mistake}", text[..mistake.span.start].matches('\n').count() + 1)
        }
        Failure::Stopped(stop) => panic!("{stop}"),
    })
}

#[test]
fn every_way_of_saving_gives_the_same_cells() {
    let expected = "name|grams|price / bell, brass|[1800]|[4.5] / café|[-3]|[1249.25]";
    for text in [
        "name,grams,price\n\"bell, brass\",1800,4.5\ncafé,-3,1249.25\n",
        "name, grams , price\n \"bell, brass\" , 1800, 4.5\ncafé\u{a0}, −3, 1.24925e3",
        "\"name\",\"grams\",\"price\"\n\"bell, brass\",\"1,800\",\"4.5\"\ncafé,-3,\"1,249.25\"",
        "name;grams;price\nbell, brass;1800;4,5\ncafé;-3;1249,25\n",
        "name;grams;price\nbell, brass;1.800;4,5\ncafé;-3;1.249,25\n",
        "name;grams;price\nbell, brass;1\u{a0}800;4,5\ncafé;-3;1 249,25\n",
        "name;grams;price\nbell, brass;1'800;4.5\ncafé;-3;1'249.25\n",
        "name\tgrams\tprice\nbell, brass\t1800\t4,5\ncafé\t-3\t1249,25\n",
        "sep=|\nname|grams|price\nbell, brass|1800|4.5\ncafé|-3|1249.25\n",
        "\"sep=;\";;\nname;grams;price\nbell, brass;1800;4.5\ncafé;-3;1249.25\n",
        "\n\nname;grams;price;;\n;;;;\nbell, brass;1800;4,5;;\n  \ncafé;-3;1249,25\n;;;;\n\n",
        ";;;\n;name;grams;price\n;bell, brass;1800;4,5\n;café;-3;1249,25\n",
        "Parts, spring;;\n;;\nname;grams;price\nbell, brass;1800;4,5\ncafé;-3;1249,25\n",
        "Parts, spring\nname;grams;price\nbell, brass;1800;4,5\ncafé;-3;1249,25\n",
        "Parts\nBy:;Ann\nOn:;Monday\n\nname;grams;price\nbell, brass;1800;4,5\ncafé;-3;1249,25",
    ] {
        assert_eq!(shown(text).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn what_only_looks_special_is_left_alone() {
    for (text, expected) in [
        ("", ""),
        ("name\na;b\nc\nd", "name / a;b / c / d"),
        ("name,tags\nx,a;b\ny,c;d", "name|tags / x|a;b / y|c;d"),
        ("a;b\nx;\"p,\nq,\nr,\"", "a|b / x|p,\nq,\nr,"),
        (",colour\nx,red\ny,blue", "|colour / x|red / y|blue"),
        ("a,b,\n1,,3", "a|b| / [1]||[3]"),
        ("a,b\n\"x\n\"\"y\"\"\",20\" rim", "a|b / x\n\"y\"|20\" rim"),
        ("a,b\n\"15,22\",1.250", "a|b / 15,22|[1.25]"),
        ("a;b\n1,250;10.100.100.100", "a|b / [1.25]|10.100.100.100"),
        ("NaN,inf,1e999,1.2.3,-,.,1e,12 kg", "NaN|inf|1e999|1.2.3|-|.|1e|12 kg"),
        ("Sales\n\nname,2023,2024", "name|[2023]|[2024]"),
    ] {
        assert_eq!(shown(text).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn mistakes_name_their_cause_and_line() {
    for (text, expected) in [
        ("a,b,c\n1,2,3\n\n4,5\n", "4: this row has 2 cells, but the header has 3"),
        ("a,b\nx,y,z\nu,v,w\n", "2: this row has 3 cells, but the header has 2"),
        ("a,b\n1,2\n\n3,4,5\n6,7,8", "4: this row has 3 cells"),
        ("a,b,\n1,2,\n1,5,2,\n", "3: this row has 4 cells"),
        ("a;b;c\n1;2\n1;2;3;4", "3: this row has 4 cells"),
        ("price\n19,5\n20,5", "2: this row has 2 cells, but the header has 1"),
        ("sep=;\na;b\n\"x\ny\";1\n2\n", "5: this row has 1 cell,"),
        ("a,b\n1,\"x\n2,y\n", "2: this quote is never closed"),
        ("a,b\n1,\"x\n2,\"y\"\n", "2: this quote is not closed at the end of a cell"),
        ("a;b\nx;1.250", "2: `1.250` could have a decimal mark or a thousands separator"),
        ("a,b\nx,\"1,250\"", "2: `1,250` could have"),
        ("a;b\n1,5;2.5\nx;1,250", "3: `1,250` could have"),
        ("sep=é\n", "1: this cannot separate cells"),
    ] {
        let error = shown(text).expect_err(text);
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn a_title_that_could_be_data_is_reported() {
    let title = |text| sheet::read(text, &Budget::default()).unwrap().doubtful_title;
    assert_eq!(title("Parts\n\na,b\n1,2"), None);
    assert_eq!(title("Parts\na,b\n1,2"), Some(0..5));
}

#[test]
fn a_title_above_a_header_with_numbers_is_skipped_or_named() {
    for text in [
        "Sales,,\nname,2023,2024\nx,1,2",
        "2024,,\nname,2023,2024\nx,1,2",
        "Sales;;\nBy:;Ann;\n;;\nname;2023;2024\nx;1;2",
    ] {
        assert_eq!(shown(text).as_deref(), Ok("name|[2023]|[2024] / x|[1]|[2]"), "{text}");
        assert!(sheet::read(text, &Budget::default()).unwrap().doubtful_title.is_some());
    }
    assert_eq!(shown("Sizes,,\n,10,20\n5,1,2").as_deref(), Ok("|[10]|[20] / [5]|[1]|[2]"));
    assert!(shown("Sales\nname,2023,2024\nx,1,2").unwrap_err().contains("a title must be"));
}

#[test]
fn reading_stops_at_the_memory_limit() {
    for text in ["a,b\n".repeat(20_000), ",".repeat(200_000)] {
        let (budget, mut allowance) = (Budget::default(), Allowance::default());
        allowance.memory = Some(1 << 20);
        budget.start(allowance);
        let failure = sheet::read(&text, &budget).err();
        assert_eq!(failure, Some(Failure::Stopped(Stop::Memory(1 << 20))));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_gives_cells_or_an_error_with_a_line(text in "(sep=)?[a1é\u{feff},;.\t\" \n\r]{0,24}") {
        if let Err(error) = shown(&text) {
            prop_assert!(error.starts_with(|c: char| c.is_ascii_digit()));
        }
    }

    #[test]
    fn quoted_cells_come_back(
        rows in prop::collection::vec(["x[a,;\t\" \n]{0,4}y", "x[a,;\t\" \n]{0,4}y"], 1..6),
        separator in "[,;\t]",
    ) {
        let quoted = |cell: &String| format!("\"{}\"", cell.replace('"', "\"\""));
        let lines = rows.iter().map(|row| row.each_ref().map(quoted).join(&separator));
        let expected: Vec<_> = rows.iter().map(|row| row.join("|")).collect();
        prop_assert_eq!(shown(&lines.collect::<Vec<_>>().join("\n")), Ok(expected.join(" / ")));
    }
}
