//! The command may refuse what the mutator makes, but must end by itself with one of its exit codes, and show no
//! number that is none.
//!
//! `NUT_FUZZ=FIRST..LAST` runs those seeds, in place of the first few.

use super::mutator::{Case, case, corpus, words};
use crate::support::Folder;
use std::process::{Command, Stdio};
use std::time::Duration;

const LIMITS: &str = "--max-steps 20000 --max-length 20000 --max-depth 500 --max-components 20000 --max-search 2000000";

/// What is wrong with how the command took a case.
fn fault(Case { model, arguments, input }: &Case) -> Option<String> {
    let folder = Folder::new().with("m.nut", model).with("in", input);
    let (path, mut command) = (|name: &str| folder.path().join(name), Command::new(env!("CARGO_BIN_EXE_nut")));
    let create = |name: &str| Stdio::from(std::fs::File::create(path(name)).unwrap());
    command
        .args(arguments)
        .args(words(LIMITS))
        .current_dir(folder.path())
        .stdin(std::fs::File::open(path("in")).unwrap());
    let mut child = command.stdout(create("out")).stderr(create("err")).spawn().unwrap();
    let status = (0..30_000).find_map(|_| {
        child.try_wait().unwrap().or_else(|| {
            std::thread::sleep(Duration::from_millis(4));
            None
        })
    });
    drop(child.kill().and_then(|()| child.wait()));
    let [out, err] =
        ["out", "err"].map(|name| String::from_utf8_lossy(&std::fs::read(path(name)).unwrap()).into_owned());
    let shows_no_number = arguments[0] != "plan"
        && out.split(|letter: char| !letter.is_alphabetic()).any(|word| ["NaN", "inf"].contains(&word));
    let crash =
        err.find("panicked").or_else(|| err.find("internal error")).map(|at| err[at..].chars().take(400).collect());
    match status.map(|status| status.code()) {
        None => Some("it does not end".to_owned()),
        Some(Some(0..=3)) => crash.or(shows_no_number.then(|| "it shows a number that is none".to_owned())),
        Some(code) => crash.or(Some(format!("it ends with {code:?}"))),
    }
}

#[test]
fn no_input_makes_the_command_crash_hang_or_show_a_number_that_is_none() {
    let seeds = std::env::var("NUT_FUZZ").unwrap_or_else(|_| "0..160".to_owned());
    let (first, last) =
        seeds.split_once("..").map(|(first, last)| (first.parse().unwrap(), last.parse().unwrap())).unwrap();
    let corpus = corpus();
    let corpus: Vec<_> = corpus.iter().map(String::as_str).collect();
    let is_faulty = |&seed: &u64| {
        let case = case(seed, &corpus);
        let kept = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{seed}"));
        fault(&case)
            .inspect(|fault| {
                std::fs::create_dir_all(&kept)
                    .and_then(|()| std::fs::write(kept.join("m.nut"), &case.model))
                    .and_then(|()| std::fs::write(kept.join("in"), &case.input))
                    .unwrap();
                eprintln!("{}: {:?}: {fault}", kept.display(), case.arguments);
            })
            .is_some()
    };
    assert_eq!((first..last).filter(is_faulty).collect::<Vec<_>>(), Vec::<u64>::new());
}
