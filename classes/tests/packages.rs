//! Files, folders, libraries and REPL entries.

use crate::support::load;
use classes::{Catalog, Context, Diagnostic, Files, Limits, Loaded, Type, decode};
use tempfile::TempDir;

const LIBRARIES: &[(&str, &str)] = &[("optics", "class Lens { var library: num; }")];

struct Project {
    folder: TempDir,
    catalog: Catalog,
}

impl Project {
    /// Writes the files. Only `main/` and the search folder `path/` may be read.
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let files = Files {
            search: vec![folder.path().join("path")],
            libraries: LIBRARIES,
            root: Some(folder.path().join("main")),
            ..Files::default()
        };
        Self { folder, catalog: Catalog::new(files, Limits::default()) }
    }

    fn load(&mut self, name: &str) -> Result<Loaded, Vec<Diagnostic>> {
        self.catalog.load(self.folder.path().join(name).to_str().unwrap(), Context::File)
    }

    /// The name of the first component of a class that `main/a.nut` sees.
    fn marker(&mut self, package: Option<&str>, name: &str) -> Result<String, Diagnostic> {
        let scope = self.load("main/a.nut").unwrap().scope;
        Ok(self.catalog.class(self.catalog.find(scope, package, name)?).members[0].name.to_string())
    }
}

#[test]
fn use_looks_beside_the_file_then_on_the_path_then_in_the_libraries() {
    let files = [
        ("main/a.nut", "use optics;"),
        ("path/optics.nut", "class Lens { var path: num; }"),
        ("main/optics/thin.nut", "class Lens { var folder: num; }"),
        ("main/optics.nut", "class Lens { var file: num; }"),
    ];
    for (count, expected) in (1..).zip(["library", "path", "folder", "file"]) {
        assert_eq!(Project::new(&files[..count]).marker(None, "Lens").unwrap(), expected);
    }
}

#[test]
fn a_file_may_use_the_library_of_its_own_name() {
    let mut project = Project::new(&[("main/optics.nut", "use optics; class Camera { var lens: Lens; }")]);
    assert!(project.load("main/optics.nut").is_ok());
}

#[test]
fn an_own_class_hides_a_used_one_which_its_package_still_names() {
    let mut project = Project::new(&[("main/a.nut", "use optics; class Lens { var own: optics.Lens; }")]);
    assert_eq!(project.marker(None, "Lens").unwrap(), "own");
    assert_eq!(project.marker(Some("optics"), "Lens").unwrap(), "library");
}

#[test]
fn two_used_classes_clash_only_where_the_bare_name_is_written() {
    let mut project = Project::new(&[
        ("main/a.nut", "use optics; use camera; use 'sub/eye.nut';"),
        ("main/camera.nut", "class Lens { var camera: num; }"),
        ("main/sub/eye.nut", "class Lens { var eye: num; }"),
    ]);
    assert_eq!(project.marker(Some("eye"), "Lens").unwrap(), "eye");
    assert_eq!(project.marker(None, "Lens").unwrap_err().help.unwrap(), "write `camera.Lens` or `eye.Lens`");
}

#[test]
fn used_classes_are_not_passed_on() {
    let mut project = Project::new(&[("main/a.nut", "use b;"), ("main/b.nut", "use optics; f()")]);
    assert!(project.marker(None, "Lens").is_err());
    assert!(project.load("main/a.nut").unwrap().main.is_empty());
}

#[test]
fn files_that_use_each_other_are_each_loaded_once() {
    let mut project = Project::new(&[
        ("main/a.nut", "use b; use './b.nut'; class A { var b: B; }"),
        ("main/b.nut", "use a; class B { var a: A; }"),
    ]);
    project.load("main/a.nut").unwrap();
    assert_eq!(project.catalog.class_count(), 2);
}

#[test]
fn a_folder_is_one_scope_in_sorted_order_with_no_program() {
    let mut project = Project::new(&[
        ("main/z.nut", "class Z { } f()"),
        ("main/b.nut", "class B { var z: Z; }"),
        ("main/notes.txt", "?"),
    ]);
    let loaded = project.load("main").unwrap();
    let names: Vec<_> = project
        .catalog
        .classes(loaded.scope, false)
        .into_iter()
        .map(|id| project.catalog.class(id).name.to_string())
        .collect();
    assert_eq!((names.concat().as_str(), loaded.main.len()), ("BZ", 0));
}

#[test]
fn nothing_outside_the_root_is_read() {
    let mut project = Project::new(&[("main/a.nut", "use '../other.nut';"), ("other.nut", "class A { }")]);
    assert!(project.load("main/a.nut").is_err());
    assert!(project.load("other.nut").is_err());
}

#[test]
fn a_library_is_a_source_and_a_misspelt_one_is_offered() {
    let mut catalog = Project::new(&[]).catalog;
    assert!(catalog.load("optics", Context::File).is_ok());
    let error = catalog.load("optcs", Context::File).unwrap_err().remove(0);
    assert!(error.message.contains("`optcs`"));
    assert_eq!(error.help.unwrap(), "did you mean `optics`?");
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "größe\r\nx\ry";
    let wide = |mark: &str, bytes: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(bytes).collect();
    let encodings: [Vec<u8>; 6] = [
        text.into(),
        format!("\u{FEFF}{text}").into(),
        wide("", u16::to_le_bytes),
        wide("", u16::to_be_bytes),
        wide("\u{FEFF}", u16::to_le_bytes),
        wide("\u{FEFF}", u16::to_be_bytes),
    ];
    for bytes in encodings {
        assert_eq!(decode(&bytes), classes::Decoded { text: "größe\nx\ny".to_owned(), doubt: None });
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let mut project = Project::new(&[("main/a.nut", "")]);
    std::fs::write(project.folder.path().join("main/a.nut"), b"class A { var h\xF6he: num; }").unwrap();
    assert_eq!(project.marker(None, "A").unwrap(), "höhe");
    assert_eq!(project.load("main/a.nut").unwrap().warnings.len(), 1);
}

#[test]
fn redefining_a_class_renews_those_that_build_on_it() {
    let (mut catalog, Loaded { scope, .. }) =
        load("class A { } class B { super A; } class C { var b: B; } class D { }");
    let before = catalog.classes(scope, false);
    catalog.load_text("entry", "class A { var x: num; }", Context::Entry(scope)).unwrap();
    let after = catalog.classes(scope, false);
    assert_eq!(before.iter().zip(&after).map(|(old, new)| old == new).collect::<Vec<_>>(), [false, false, false, true]);
    assert_eq!(catalog.class(after[2]).members[0].class, Type::Class(after[1]));
    assert_eq!((catalog.class(before[1]).members.len(), catalog.class(after[1]).members.len()), (0, 1));
}

#[test]
fn a_failed_entry_changes_nothing() {
    let (mut catalog, Loaded { scope, .. }) = load("class A { var x: num; } class B { var a: A; rel a.x > 0; }");
    let before = catalog.classes(scope, false);
    assert!(catalog.load_text("entry", "class A { } class C { }", Context::Entry(scope)).is_err());
    assert_eq!((catalog.classes(scope, false), catalog.class_count()), (before, 2));
}

#[test]
fn a_stray_byte_does_not_garble_the_rest_of_a_source() {
    let decoded = decode(&["größe % ".as_bytes(), b"\xB5m"].concat());
    assert_eq!((&*decoded.text, decoded.doubt.is_some()), ("größe % µm", true));
}
