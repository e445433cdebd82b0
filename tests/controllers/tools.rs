//! Runs compilers and linters.

use std::path::Path;
use std::process::Command;

/// Runs a command line in `folder`, and returns its standard output. It must succeed.
pub fn run(folder: &Path, line: &str) -> String {
    let mut words = line.split_whitespace();
    let program = match words.next().unwrap() {
        "satis" => env!("CARGO_BIN_EXE_satis").into(),
        local if local.starts_with("./") => folder.join(local),
        other => other.into(),
    };
    let output = Command::new(program).args(words).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("`{line}` cannot be run: {error}"));
    let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(output.status.success(), "`{line}` failed in {}:\n{out}{errors}", folder.display());
    out
}

/// The same for a tool that only CI must have.
pub fn run_if_present(folder: &Path, line: &str) -> Option<String> {
    // rustup and pyenv leave a stand-in that fails for a tool that is not installed.
    let tool = line.split_whitespace().next().unwrap();
    let version = Command::new(tool).arg(if tool == "dot" { "-V" } else { "--version" }).output();
    let is_present = version.is_ok_and(|output| output.status.success());
    (is_present || std::env::var_os("SATIS_REQUIRE_TOOLS").is_some()).then(|| run(folder, line))
}

/// An empty folder, which is left for a look after a failure.
pub fn folder(name: &str) -> std::path::PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("controllers").join(name);
    drop(std::fs::remove_dir_all(&folder));
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
