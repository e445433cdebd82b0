//! A scratch folder to run the binary in, and the fenced blocks of a page of the manual.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value as Json;

pub const SATIS: &str = env!("CARGO_BIN_EXE_satis");

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of a folder of the repository that have this extension, in order.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(in_repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
    paths.sort();
    paths
}

pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with_spec(text: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write("spec.satis", text);
        folder
    }

    pub fn with_examples() -> Folder {
        let folder = Folder::new();
        for path in fs::read_dir(in_repository("examples"))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_file())
        {
            folder.write(&format!("examples/{}", path.file_name().unwrap().display()), fs::read(&path).unwrap());
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The arguments are split at spaces.
    pub fn satis(&self, arguments: &str) -> Ran {
        Command::new(SATIS).args(arguments.split_whitespace()).current_dir(self.0.path()).output().unwrap().into()
    }

    /// A shell in which `satis` is the binary under test.
    pub fn shell(&self, script: &str) -> Ran {
        let path = format!("{}:{}", Path::new(SATIS).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Command::new("sh").args(["-c", script]).env("PATH", path).current_dir(self.0.path()).output().unwrap().into()
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("internal error") && !stderr.contains("panicked"), "{stderr}");
        Ran { status: output.status.code().unwrap_or_else(|| panic!("killed: {stderr}")), stdout, stderr }
    }
}

impl Ran {
    pub fn json(&self) -> Json {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("no JSON in {:?}, with {:?}", self.stdout, self.stderr))
    }

    /// The one result, without its time.
    pub fn result(&self) -> Json {
        let [result] = &self.json()["results"].as_array().unwrap().clone()[..] else { panic!("{}", self.stdout) };
        result
            .as_object()
            .unwrap()
            .iter()
            .filter(|(key, _)| *key != "seconds")
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect()
    }

    /// Each diagnostic as `code:line`.
    pub fn codes(&self) -> Vec<String> {
        self.json()["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| format!("{}:{}", it["code"].as_str().unwrap(), it["line"]))
            .collect()
    }

    pub fn transcript(&self) -> String {
        format!("{}{}[status {}]", timeless(&self.stdout), self.stderr, self.status)
    }
}

pub fn timeless(text: &str) -> String {
    let line = |line: &str| {
        ["  time ", "      \"seconds\":"]
            .iter()
            .find(|start| line.starts_with(**start))
            .map_or(line.trim_end(), |start| start.trim_end())
            .to_string()
            + "\n"
    };
    text.lines().map(line).collect()
}

/// A fenced block: its language, the file that it names if any, and its text.
pub struct Block {
    pub language: String,
    pub file: Option<String>,
    pub text: String,
}

pub fn blocks(page: &str) -> Vec<Block> {
    let block = |fenced: &str| {
        let (heading, text) = fenced.split_once('\n').unwrap_or((fenced, ""));
        let mut words = heading.split_whitespace().map(String::from);
        Block { language: words.next().unwrap_or_default(), file: words.next(), text: format!("{text}\n") }
    };
    page.split("\n```").skip(1).step_by(2).map(block).collect()
}
