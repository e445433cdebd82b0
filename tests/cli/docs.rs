//! Every spec in the manual compiles, and every session shown gives the output shown.
//!
//! A fenced block that names a file is saved under that name. In a `console` block, a line of `...` stands for any lines.

use std::fs;

use crate::support::{Folder, blocks, files_in, in_repository, timeless};

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((gap, rest)) if gap.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

#[test]
#[cfg(unix)]
fn specs_compile_and_sessions_are_true() {
    let mut sessions = 0;
    for page in files_in("docs", "md")
        .into_iter()
        .chain([in_repository("README.md")])
        .filter(|page| !page.ends_with("errors.md"))
    {
        let folder = Folder::with_examples();
        for block in blocks(&fs::read_to_string(&page).unwrap()) {
            match (block.language.as_str(), &block.file) {
                (_, Some(file)) if file.starts_with("examples/") => {
                    assert_eq!(block.text, folder.read(file), "{}", page.display())
                }
                (_, Some(file)) => folder.write(file, &block.text),
                ("satis", None) => {
                    folder.write("spec.satis", &block.text);
                    let ran = folder.satis("check spec.satis");
                    assert_eq!(ran.status, 0, "{}: {}", page.display(), ran.stderr);
                }
                // tests/controllers runs the sessions of that page, which take compilers.
                ("console", None) if !page.ends_with("controllers.md") => {
                    for session in format!("\n{}", block.text).split("\n$ ").skip(1) {
                        let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
                        let [shown, printed] =
                            [shown, &folder.shell(&format!("exec 2>&1; {command}")).stdout].map(timeless);
                        let [shown_lines, printed_lines] =
                            [&shown, &printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
                        assert!(
                            matches(&shown_lines, &printed_lines),
                            "{}: `{command}` prints\n{printed}",
                            page.display()
                        );
                        sessions += 1;
                    }
                }
                _ => {}
            }
        }
    }
    assert!(sessions > 10);
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(in_repository("README.md")).unwrap();
    for page in files_in("docs", "md").into_iter().chain([in_repository("README.md")]) {
        let prose: String = fs::read_to_string(&page).unwrap().split('`').step_by(2).collect();
        for link in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.contains("://"))
        {
            assert!(page.parent().unwrap().join(link).exists(), "{}: {link}", page.display());
        }
        assert!(
            page.ends_with("README.md") || readme.contains(&format!("(docs/{})", page.file_name().unwrap().display())),
            "{}",
            page.display()
        );
    }
}
