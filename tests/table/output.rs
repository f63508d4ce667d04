//! What `-o` keeps.

use super::{BOX, folder};
use std::fs;

#[test]
fn no_output_takes_the_place_of_the_model_or_of_rows() {
    let folder = folder("w,h\n1,2\n3,4\n").with("outer.nut", "use m;");
    for flags in ["-o outer.nut", "-o ./m.nut", "--plot m.nut", "--plot t.csv", "--shard 1/2 -o t.csv"] {
        folder.nut(&format!("table outer.nut Box t.csv {flags}")).exits(2).says("written over");
    }
    folder.nut("run m.nut --sequence m.nut").exits(2);
    assert_eq!(fs::read_to_string(folder.path().join("m.nut")).unwrap(), BOX);
}

#[test]
fn over_its_input_a_table_keeps_its_form() {
    let folder = folder("\u{FEFF}sep=;\nReport, March;;\n\nw;h;price\n1,5;3;2,50\n");
    for _ in 0..2 {
        folder.nut("table m.nut Box t.csv -o t.csv").prints("");
        assert_eq!(
            fs::read_to_string(folder.path().join("t.csv")).unwrap(),
            "\u{FEFF}sep=;\nReport, March;;\n\nw;h;price;area;status\n1,5;3;2,50;4,5;solved\n"
        );
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use super::*;
    use std::io::Write;
    use std::process::{Command, Stdio};

    const ANSWER: &str = "w,h,area,status\n1,2,2,solved\n";

    fn nut(folder: &crate::support::Folder, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nut"));
        command.args(arguments.split(' ')).current_dir(folder.path());
        command
    }

    #[test]
    fn standard_output_by_its_name_is_added_to() {
        let folder = folder("w,h\n1,2\n").with("log", "before\n");
        let log = fs::OpenOptions::new().append(true).open(folder.path().join("log")).unwrap();
        assert!(nut(&folder, "table m.nut Box t.csv -o /dev/stdout").stdout(log).status().unwrap().success());
        assert_eq!(fs::read_to_string(folder.path().join("log")).unwrap(), format!("before\n{ANSWER}"));
    }

    #[test]
    fn a_link_that_leads_nowhere_yet_stays_a_link() {
        let folder = folder("w,h\n1,2\n");
        std::os::unix::fs::symlink("new.csv", folder.path().join("link")).unwrap();
        folder.nut("table m.nut Box t.csv -o link").prints("");
        assert!(folder.path().join("link").is_symlink());
        assert_eq!(fs::read_to_string(folder.path().join("new.csv")).unwrap(), ANSWER);
    }

    #[test]
    fn a_run_that_is_ended_leaves_no_file() {
        let folder = folder("");
        let mut child = nut(&folder, "table m.nut Box - -o out.csv").stdin(Stdio::piped()).spawn().unwrap();
        // More than is read before the output is opened, so it is open once the pipe has taken all.
        let rows = format!("w,h,note\n{}", format!("1,2,{}\n", "x".repeat(1000)).repeat(3000));
        child.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
