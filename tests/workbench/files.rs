//! Editing, saving, and the folder that the workbench stays in.

use super::Server;
use crate::support::Folder;
use serde_json::json;

#[test]
fn a_draft_is_checked_and_used_but_not_written() {
    let server = Server::of("class C { var a, b: num; rel b = }");
    assert_eq!(server.call("classes", json!({}))["diagnostics"][0]["place"]["column"], 34);
    let listing = server.call("check", json!({ "file": "m.nut", "text": "class C { var a, b: num; rel b = 2 * a }" }));
    assert_eq!(listing["diagnostics"], json!([]));
    assert_eq!(server.call("solve", json!({ "class": "C", "givens": [["a", "4"]] }))["solutions"][0]["b"], "8");
    assert!(server.call("open", json!({ "file": "m.nut" }))["text"].as_str().unwrap().ends_with("b = }"));
}

#[test]
fn the_editor_gets_each_syntax_error() {
    let listing = Server::of("class C {\n var a num;\n rel a = 1;\n a = ;\n}\nx = 1").call("classes", json!({}));
    let lines: Vec<_> =
        listing["diagnostics"].as_array().unwrap().iter().map(|error| &error["place"]["line"]).collect();
    assert_eq!(lines, [2, 4, 6]);
}

#[test]
fn saving_keeps_line_ends_and_never_overwrites_a_version_that_was_not_seen() {
    let server = Server::of("% one\r\n");
    let (path, opened) = (server.folder.path().join("m.nut"), server.call("open", json!({ "file": "m.nut" })));
    let save = |text: &str, version| server.call("save", json!({ "file": "m.nut", "text": text, "version": version }));
    let saved = save("% two\n", &opened["version"]);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "% two\r\n");
    std::fs::write(&path, "% elsewhere").unwrap();
    let refused = save("% three", &saved["version"]);
    assert_eq!((&refused["isSaved"], &*std::fs::read_to_string(&path).unwrap()), (&json!(false), "% elsewhere"));
    assert_eq!(save("% three", &refused["version"])["isSaved"], true);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "% three");
}

#[test]
fn no_file_outside_the_folder_is_read_or_written() {
    let folder = Folder::new()
        .with("in/m.nut", "")
        .with("private.nut", "class Private { }")
        .with("p.svg", "<svg data-nut='1'/>");
    #[cfg(unix)]
    for (target, link) in [("private.nut", "in/link.nut"), ("p.svg", "in/link.svg"), ("new.svg", "in/dangling.svg")] {
        std::os::unix::fs::symlink(folder.path().join(target), folder.path().join(link)).unwrap();
    }
    let server = Server::start(folder, "in/m.nut");
    let outside = server.folder.path().join("private.nut").display().to_string();
    for file in ["private.nut", "in/../private.nut", "in/link.nut", &outside] {
        for call in ["open", "save"] {
            assert!(server.call(call, json!({ "file": file, "text": "" }))["problems"].is_array(), "{call} {file}");
        }
    }
    let draft = |text: &str| server.call("check", json!({ "file": "in/m.nut", "text": text }));
    for text in ["use '../private.nut';", "use link;", &format!("use '{outside}';")] {
        assert!(draft(text)["diagnostics"][0]["message"].as_str().unwrap().starts_with("there is no"), "{text}");
    }
    let links = if cfg!(unix) { &["add_pict('link')", "save_pict('link')", "save_pict('dangling')"][..] } else { &[] };
    for text in ["add_pict('../p')", "save_pict('../new')"].iter().chain(links) {
        draft(text);
        assert!(server.run_until("ended")["diagnostics"].to_string().contains("not in the folder"), "{text}");
    }
    draft("save_pict('new')");
    server.run_until("ended");
    assert_eq!(["new.svg", "in/new.svg"].map(|name| server.folder.path().join(name).exists()), [false, true]);
}

#[test]
fn a_table_is_read_only_from_inside_the_folder() {
    let folder =
        Folder::new().with("in/m.nut", "").with("in/own.csv", "x,y\n0,0\n2,8\n").with("private.csv", "x,y\n0,7\n2,7\n");
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path().join("private.csv"), folder.path().join("in/link.csv")).unwrap();
    let server = Server::start(folder, "in/m.nut");
    let draft = |file: &str| {
        let text = format!("table t from '{file}'; class C {{ var a, b: num; rel b = interpolate(t.x, t.y, a); }}");
        server.call("check", json!({ "file": "in/m.nut", "text": text }))["diagnostics"].clone()
    };
    for file in ["../private.csv", "link.csv", &server.folder.path().join("private.csv").display().to_string()] {
        assert!(draft(file)[0]["message"].as_str().unwrap().starts_with("there is no file"), "{file}");
    }
    assert_eq!(draft("own.csv"), json!([]));
    let solve = || server.call("solve", json!({ "class": "C", "givens": [["b", "2"]] }))["solutions"][0]["a"].clone();
    assert_eq!(solve(), "0.5");
    let table = std::fs::File::create(server.folder.path().join("in/own.csv")).unwrap();
    std::io::Write::write_all(&mut &table, b"x,y\n0,0\n2,4\n").unwrap();
    table.set_modified(std::time::SystemTime::UNIX_EPOCH).unwrap();
    assert_eq!(solve(), "1");
}

#[test]
fn a_new_model_becomes_the_source_and_no_file_is_written_over() {
    let server = Server::start(Folder::new().with("old.nut", "% mine"), "--no-open");
    let start = |name: &str| server.call("start", json!({ "name": name, "pattern": "Bridge circuit" }));
    for name in ["old", "../up", "/tmp/x", ".hidden", ""] {
        assert!(start(name)["problems"].is_array(), "{name}");
    }
    assert_eq!(start("strain gauge")["class"], "StrainGauge");
    let listing = server.call("classes", json!({}));
    assert_eq!((&listing["files"], &listing["schemes"]), (&json!(["strain-gauge.nut"]), &json!(["StrainGauge"])));
    let keep = json!({ "class": "StrainGauge", "name": "old", "write": true, "replace": true });
    assert!(server.call("keep", keep)["problems"].is_array());
    assert_eq!(std::fs::read_to_string(server.folder.path().join("old.nut")).unwrap(), "% mine");
}

#[test]
fn a_tab_keeps_its_draft_whatever_another_does() {
    let class = |factor: u32| format!("class C {{ var a, b: num; rel b = {factor} * a }}");
    let server = Server::of(&class(1));
    let solve = |tab| {
        server.call("solve", json!({ "tab": tab, "class": "C", "givens": [["a", "4"]] }))["solutions"][0]["b"].clone()
    };
    server.call("check", json!({ "tab": "one", "file": "m.nut", "text": class(2) }));
    server.call("open", json!({ "tab": "two", "file": "m.nut" }));
    assert_eq!([solve("one"), solve("two")], ["8", "4"]);
    server.call("check", json!({ "tab": "two", "file": "m.nut", "text": class(3) }));
    assert_eq!([solve("one"), solve("two")], ["8", "12"]);
    server.call("open", json!({ "tab": "one", "file": "m.nut" }));
    assert_eq!([solve("one"), solve("two")], ["4", "12"]);
}
