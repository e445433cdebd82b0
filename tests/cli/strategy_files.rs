//! Stored strategies open in every release, and a file that is not one says why.

use std::fs;

use crate::support::{Folder, files_in, in_repository};

fn fixture() -> (Folder, String) {
    let folder = Folder::with_spec(fs::read(in_repository("tests/fixtures/format-1.satis")).unwrap());
    (folder, fs::read_to_string(in_repository("tests/fixtures/format-1-Timed.json")).unwrap())
}

#[test]
fn files_of_format_1_still_verify() {
    let (folder, stored) = (fixture().0, files_in("tests/fixtures", "json"));
    assert!(stored.len() >= 4);
    for path in stored {
        folder.write("stored.json", fs::read(&path).unwrap());
        let ran = folder.satis("verify spec.satis stored.json");
        assert_eq!(ran.status, 0, "{}: {}", path.display(), ran.transcript());
    }
}

#[test]
fn neither_file_is_tied_to_its_layout_or_its_order() {
    let (folder, stored) = fixture();
    let mut parsed: serde_json::Value = serde_json::from_str(&stored).unwrap();
    parsed.sort_all_objects();
    folder.write("stored.json", format!("\u{feff}{parsed:#}").replace('\n', "\r\n"));
    let spec = folder.read("spec.satis").replace("Low, High", "High, Low").replace("gain, wear", "wear, gain");
    let moved = "    environment move wait {}\n";
    folder
        .write("spec.satis", spec.replace(moved, "").replace("    turns", &format!("// A comment.\n{moved}    turns")));
    assert_eq!(folder.satis("verify spec.satis stored.json").status, 0);
}

#[test]
fn a_damaged_or_foreign_file_is_a_clear_error() {
    let (folder, stored) = fixture();
    let cases = [
        (stored[..stored.len() / 2].to_string(), "", "cut short"),
        (String::new(), "", "cut short"),
        ("[1, 2]".into(), "", "not a strategy file"),
        ("{ \"name\": \"package\" }".into(), "", "missing field `format`"),
        (stored.replace("\"format\": 1", "\"format\": 2"), "", "newer release"),
        (stored.replace("\"counter\"", "\"count\""), "", "unknown field"),
        (stored.replacen("\"view\":0", "\"view\":9999", 1), "", "a view that the file does not list"),
        (stored.replacen("\"steps\":[[0,1]", "\"steps\":[[0,9999]", 1), "", "a position that the file does not have"),
        (stored.replacen("\"wait\"", "\"fly\"", 1), "", "no such move"),
        (stored.replacen("\"Low\"", "\"Reverse\"", 1), "", "no such reachable state"),
        (stored.clone(), "-D BOUND=1/2", "another goal"),
        (stored.clone(), "--goal Budgets", "another goal"),
    ];
    for (text, options, cause) in cases {
        folder.write("stored.json", text);
        let ran = folder.satis(&format!("verify spec.satis stored.json {options}"));
        assert!(ran.status == 2 && ran.stderr.contains(cause), "{cause}: {}", ran.transcript());
    }
    folder.write("stored.json", stored);
    folder.write("spec.satis", folder.read("spec.satis").replace("wear += pace", "wear += 2 * pace"));
    assert!(folder.satis("verify spec.satis stored.json").stderr.contains("another arena"));
}

#[test]
fn a_wrong_strategy_gets_a_losing_play() {
    let (folder, stored) = fixture();
    let counter = stored.lines().find(|line| line.contains("\"counter\"")).unwrap();
    folder.write("stored.json", stored.replace(counter, "\"counter\": 1,"));
    insta::assert_snapshot!(folder.satis("verify spec.satis stored.json").transcript());
    let result = folder.satis("verify spec.satis stored.json --json").result();
    assert!(result["verified"] == false && !result["play"]["cycle"].as_array().unwrap().is_empty());
}

#[test]
fn an_optimum_must_keep_its_guarantee_and_come_close_to_the_value() {
    let (folder, stored) =
        (fixture().0, fs::read_to_string(in_repository("tests/fixtures/format-1-Best.json")).unwrap());
    let guarantee = stored.lines().find(|line| line.contains("\"guarantee\"")).unwrap();
    for (claimed, cause) in [("5", "loses this play"), ("-5", "further than the goal allows")] {
        folder.write("stored.json", stored.replace(guarantee, &format!("\"guarantee\": \"{claimed}\",")));
        let ran = folder.satis("verify spec.satis stored.json");
        assert!(ran.status == 1 && ran.stdout.contains(cause), "{}", ran.transcript());
    }
}
