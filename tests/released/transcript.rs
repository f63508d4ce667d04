//! Recorded shell sessions.
//!
//! A line that starts with `$ ` is a command, which lines with `> ` continue. Its standard output follows, and then
//! `[exit N]` unless that is 0. Lines with `# ` are comments. Standard error holds messages, and is not compared.

use super::agreement;
use crate::support::Folder;
use std::path::Path;
use std::process::{Command, Stdio};

#[derive(Default)]
struct Exchange<'t> {
    command: String,
    output: Vec<&'t str>,
}

fn read(transcript: &str) -> Vec<Exchange<'_>> {
    let mut exchanges: Vec<Exchange> = Vec::new();
    for line in transcript.lines().filter(|line| !line.is_empty() && !line.starts_with("# ")) {
        match (line.split_at_checked(2), exchanges.last_mut()) {
            (Some(("$ ", command)), _) => exchanges.push(Exchange { command: command.into(), ..Exchange::default() }),
            (Some(("> ", more)), Some(last)) => last.command.extend(["\n", more]),
            (_, last) => last.expect("output before any command").output.push(line),
        }
    }
    exchanges
}

/// What is wrong with the outcome of a command today, if anything.
fn difference(folder: &Folder, exchange: &Exchange) -> Option<String> {
    let built = Path::new(env!("CARGO_BIN_EXE_nut")).parent().unwrap();
    let outcome = Command::new("sh")
        .args(["-c", &exchange.command])
        .env("PATH", format!("{}:{}", built.display(), std::env::var("PATH").unwrap()))
        .env_remove("NUT_PATH")
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let mut output = String::from_utf8(outcome.stdout).unwrap();
    if !outcome.status.success() {
        output += &format!("\n[exit {}]", outcome.status.code().unwrap_or(-1));
    }
    let (recorded, lines): (_, Vec<_>) = (&exchange.output, output.lines().filter(|line| !line.is_empty()).collect());
    let agrees =
        recorded.len() == lines.len() && recorded.iter().zip(&lines).all(|(old, new)| agreement::line(old, new));
    let (command, errors) = (&exchange.command, String::from_utf8_lossy(&outcome.stderr));
    (!agrees).then(|| format!("$ {command}\n{}\nnow gives\n{output}\n{errors}", recorded.join("\n")))
}

/// Runs the commands of the transcript `name` in order, in the folder that holds it.
pub fn replay(folder: &Folder, name: &str) {
    let transcript = std::fs::read_to_string(folder.path().join(name)).unwrap();
    let exchanges = read(&transcript);
    assert!(!exchanges.is_empty());
    let differences: Vec<_> = exchanges.iter().filter_map(|exchange| difference(folder, exchange)).collect();
    assert!(differences.is_empty(), "{name}:\n{}", differences.join("\n"));
}
