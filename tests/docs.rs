//! The examples of the manual are run as they are written.
//!
//! A fence such as "nut file=loan.nut" writes that file. In a "console" fence each `$ nut` line is run,
//! and the lines after it are its standard error and then its standard output; the lines of a REPL that
//! start with `> ` are its input. A "nut" fence that an "output" fence follows is run as a program.

use crate::support::{Folder, nut_in, root};

fn fences(page: &str) -> Vec<(&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|fence| fence.split_once('\n').unwrap_or((fence, ""))).collect()
}

fn trimmed(text: &str) -> Vec<&str> {
    text.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect()
}

/// The number of examples that were run.
fn check_page(name: &str, page: &str) -> usize {
    let (mut folder, mut program, mut count) = (Folder::new(), "", 0);
    for (info, text) in fences(page) {
        if let Some((_, file)) = info.split_once(" file=") {
            folder = folder.with(file, format!("{text}\n"));
        }
        let sessions = match info {
            "output" => {
                folder = folder.with("example.nut", program);
                vec![format!("nut run example.nut\n{text}")]
            }
            "console" => format!("\n{text}").split("\n$ ").skip(1).map(str::to_owned).collect(),
            _ => Vec::new(),
        };
        for session in sessions {
            let (command, lines) = session.split_once('\n').unwrap_or((&session, ""));
            let (typed, expected): (Vec<_>, Vec<_>) =
                trimmed(lines).into_iter().partition(|line| line.starts_with("> "));
            let input: String = typed.iter().map(|line| format!("{}\n", &line[2..])).collect();
            let arguments = command.strip_prefix("nut").unwrap_or_else(|| panic!("{name}: `{command}` is not nut"));
            let outcome = nut_in(folder.path(), arguments, &input);
            assert_eq!(trimmed(&(outcome.err + &outcome.out)), expected, "{name}: {command}\n{program}");
            count += 1;
        }
        program = if info.starts_with("nut") { text } else { "" };
    }
    count
}

#[test]
fn every_example_in_the_manual_prints_what_it_shows() {
    let pages = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain([root().join("README.md")]).filter(|path| path.extension().is_some_and(|end| end == "md"));
    let count: usize =
        pages.map(|path| check_page(&path.display().to_string(), &std::fs::read_to_string(&path).unwrap())).sum();
    assert!(count > 0);
}
