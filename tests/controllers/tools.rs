//! Runs compilers and linters.

use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;

/// Runs a command line in `folder`, and returns its standard output. It must succeed.
pub fn run(folder: &Path, line: &str) -> String {
    attempt(folder, line).unwrap_or_else(|| panic!("`{line}` needs a tool that is not installed"))
}

/// The same for a tool that only CI must have.
pub fn run_if_present(folder: &Path, line: &str) -> Option<String> {
    if std::env::var_os("CI").is_some() { Some(run(folder, line)) } else { attempt(folder, line) }
}

fn attempt(folder: &Path, line: &str) -> Option<String> {
    let mut words = line.split_whitespace();
    let program = match words.next().unwrap() {
        "satis" => env!("CARGO_BIN_EXE_satis").into(),
        local if local.starts_with("./") => folder.join(local),
        other => other.into(),
    };
    let output = match Command::new(program).args(words).current_dir(folder).output() {
        Err(error) if error.kind() == ErrorKind::NotFound => return None,
        output => output.unwrap(),
    };
    let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(output.status.success(), "`{line}` failed in {}:\n{out}{errors}", folder.display());
    Some(out)
}

/// An empty folder, which is left for a look after a failure.
pub fn folder(name: &str) -> std::path::PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("controllers").join(name);
    drop(std::fs::remove_dir_all(&folder));
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
