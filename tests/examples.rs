//! Each program in `examples/` prints what the `.out` file beside it holds.

use crate::support::{Folder, nut_in, root};

#[test]
fn every_example_prints_its_expected_output() {
    let files = std::fs::read_dir(root().join("examples")).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = files.filter(|path| path.extension().is_some_and(|end| end == "nut")).collect();
    assert!(!programs.is_empty());
    for program in programs {
        let expected = std::fs::read_to_string(program.with_extension("out")).unwrap();
        let outcome = nut_in(Folder::new().path(), &format!("run '{}'", program.display()), "");
        assert_eq!((outcome.code, &*outcome.out, &*outcome.err), (0, &*expected, ""), "{}", program.display());
    }
}
