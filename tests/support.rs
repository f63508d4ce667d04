//! Runs the built command in a scratch folder.

use serde_json::Value as Json;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
}

#[derive(Debug)]
pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn json(&self) -> Json {
        serde_json::from_str(self.out.lines().last().unwrap_or_default())
            .unwrap_or_else(|_| panic!("no JSON in {self:?}"))
    }

    pub fn status(&self) -> String {
        self.json()["status"].as_str().unwrap().to_owned()
    }

    pub fn number(&self, name: &str) -> f64 {
        self.json()["values"][name].as_f64().unwrap_or_else(|| panic!("no number `{name}` in {self:?}"))
    }

    /// Asserts a value to a relative 1e-9.
    #[track_caller]
    pub fn has(&self, name: &str, expected: f64) -> &Self {
        let found = self.number(name);
        let allowed = if expected == 0.0 { 1e-12 } else { 1e-9 * expected.abs() };
        assert!((found - expected).abs() <= allowed, "{name} is {found}, not {expected}: {self:?}");
        self
    }

    #[track_caller]
    pub fn is(&self, status: &str) -> &Self {
        assert_eq!(self.status(), status, "{self:?}");
        self
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.out.contains(words) || self.err.contains(words), "no `{words}` in {self:?}");
        self
    }

    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, code, "{self:?}");
        self
    }

    /// Asserts success, and exactly this output.
    #[track_caller]
    pub fn prints(&self, expected: &str) -> &Self {
        assert_eq!((self.code, self.out.trim_end()), (0, expected), "{}", self.err);
        self
    }
}

/// Splits at spaces outside single quotes, as a shell does.
pub fn words(line: &str) -> Vec<String> {
    let mut quoted = false;
    let words = line.split(|c| {
        quoted ^= c == '\'';
        c == ' ' && !quoted
    });
    words.filter(|word| !word.is_empty()).map(|word| word.replace('\'', "")).collect()
}

pub fn nut_in(folder: &Path, arguments: &str, input: &str) -> Outcome {
    let mut child = Command::new(env!("CARGO_BIN_EXE_nut"))
        .args(words(arguments))
        .current_dir(folder)
        .env_remove("NUT_PATH")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdin.take().unwrap().write_all(input.as_bytes()));
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let outcome =
        Outcome { code: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) };
    assert!(
        outcome.code >= 0 && !outcome.err.contains("panicked") && !outcome.err.contains("internal error"),
        "{outcome:?}"
    );
    outcome
}

/// A scratch folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn nut(&self, arguments: &str) -> Outcome {
        nut_in(self.path(), arguments, "")
    }
}

/// Runs the command where `m.nut` holds `source`.
pub fn nut(source: &str, arguments: &str) -> Outcome {
    Folder::new().with("m.nut", source).nut(arguments)
}

/// `query` is the class, the givens and any flags.
pub fn compute(source: &str, query: &str) -> Outcome {
    nut(source, &format!("compute m.nut {query} --json"))
}

pub fn run(source: &str) -> Outcome {
    nut(source, "run m.nut")
}
