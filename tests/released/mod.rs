//! What users wrote and stored with a release keeps working.
//!
//! Each release has a folder here, named by its commit. Its files were recorded with that release and are never
//! edited: a test that fails has found a break. What a later version is free to change is in [`agreement`].

mod agreement;
#[path = "e2d5ac7/client.rs"]
mod client_e2d5ac7;
mod transcript;

use crate::support::{Folder, root};
use crate::workbench::Server;
use serde_json::Value as Json;
use std::path::Path;

/// A scratch copy of the folder of a release.
fn copy_of(release: &str) -> Folder {
    fn add(folder: Folder, base: &Path, path: &Path) -> Folder {
        match std::fs::read_dir(path) {
            Ok(entries) => entries.fold(folder, |folder, entry| add(folder, base, &entry.unwrap().path())),
            Err(_) => folder.with(path.strip_prefix(base).unwrap().to_str().unwrap(), std::fs::read(path).unwrap()),
        }
    }
    let base = root().join("tests/released").join(release);
    add(Folder::new(), &base, &base)
}

#[test]
fn programs_print_what_they_printed() {
    transcript::replay(&copy_of("e2d5ac7"), "programs.txt");
}

#[test]
fn a_users_own_names_keep_their_meaning() {
    transcript::replay(&copy_of("e2d5ac7"), "names.txt");
}

#[test]
fn the_libraries_keep_their_classes_and_answers() {
    transcript::replay(&copy_of("e2d5ac7"), "libraries.txt");
}

#[test]
fn commands_keep_their_flags_fields_and_exit_codes() {
    transcript::replay(&copy_of("e2d5ac7"), "commands.txt");
}

#[test]
fn saved_work_and_pictures_open_whole() {
    transcript::replay(&copy_of("e2d5ac7"), "stored.txt");
}

/// Each line is a route, a request and its reply. A request's `version` is that of the reply before it.
#[test]
fn the_workbench_keeps_its_routes() {
    let server = Server::start(copy_of("e2d5ac7"), "served.nut --port 0 --no-open");
    for path in ["", "style.css", "icon.svg", "main.js"] {
        assert_eq!(server.get(path), 200, "{path}");
    }
    let mut reply = Json::Null;
    for line in std::fs::read_to_string(server.folder.path().join("workbench.jsonl")).unwrap().lines() {
        let (route, mut request, recorded): (String, Json, Json) = serde_json::from_str(line).unwrap();
        if let Some(version) = request.get_mut("version") {
            *version = reply["version"].clone();
        }
        reply = match &*route {
            "watch" => server.wait_for(|state| state["phase"] == recorded["phase"]),
            _ => server.call(&route, request),
        };
        assert!(agreement::json(&recorded, &reply), "{line}\nnow gives\n{reply}");
    }
}
