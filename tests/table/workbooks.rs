//! Workbooks. Those in `books` were written by openpyxl, XlsxWriter and odfpy.

use crate::support::{Folder, root};

fn folder() -> Folder {
    let read = |name| std::fs::read(root().join("tests/table/books").join(name)).unwrap();
    let books = ["runs.xlsx", "formula.xlsx", "tax.ods", "huge.ods"].into_iter();
    books.fold(super::folder("note,w,h\n=A1,2,3\n"), |folder, name| folder.with(name, read(name)))
}

const RUNS: &str = "day,note,gain,way,time,pace,status
2024-02-29,R&D <1>,-2.5%,5,25,12,solved
2024-03-01 08:30:00,007,,7.875,45,10.5,solved";

#[test]
fn the_sheet_that_names_the_components_is_read_with_its_dates_and_times() {
    folder().nut("table m.nut Run runs.xlsx").prints(RUNS).says("3 sheets, of which `Runs` was read").says("on line 3");
}

#[test]
fn a_sheet_is_chosen_by_its_name_or_its_number() {
    let folder = folder();
    folder.nut("table m.nut Run runs.xlsx --sheet runs").prints(RUNS);
    folder.nut("table m.nut Run runs.xlsx --sheet 2").prints(RUNS);
    folder.nut("table m.nut Run runs.xlsx --sheet Cover").exits(2).says("no header");
    folder.nut("table m.nut Run runs.xlsx --sheet Walks").exits(2).says("its sheets are Cover, Runs, Tax");
}

#[test]
fn a_cell_that_shows_a_percentage_is_not_divided_by_100_again() {
    let folder = folder();
    folder.nut("table m.nut Tax runs.xlsx").says("200,7,14.000000000000002,solved\n200,7,14.000000000000002,solved");
    folder
        .nut("table m.nut Tax tax.ods")
        .says(",200,14.000000000000002,7,solved\n2024-02-29,200,")
        .says("x,4,4,100,solved");
}

#[test]
fn a_formula_counts_by_its_saved_value_and_is_no_blank_without_one() {
    let folder = folder();
    folder.nut("table m.nut Tax runs.xlsx").exits(1).says("runs.xlsx:4: `=B3` in the column `rate` is a formula");
    folder.nut("table m.nut Box formula.xlsx").exits(1).says("2,3,6,solved\n2,'=A3+1,,error");
}

#[test]
fn a_workbook_that_was_written_can_be_read_and_written_over() {
    let folder = folder();
    folder.nut("table m.nut Run runs.xlsx -o out.xlsx").prints("");
    folder.nut("table m.nut Run out.xlsx -o out.xlsx").prints("");
    folder.nut("table m.nut Run out.xlsx --sheet Runs").prints(RUNS);
    // It would not be written over if `=A1` had become a formula.
    for _ in 0..2 {
        folder.nut("table m.nut Box t.csv -o out.xlsx").prints("");
    }
    folder.nut("table m.nut Box out.xlsx").prints("note,w,h,area,status\n'=A1,2,3,6,solved");
}

#[test]
fn other_sheets_and_formulas_are_not_written_over() {
    let folder = folder();
    folder.nut("table m.nut Run runs.xlsx -o runs.xlsx").exits(2).says("other sheets would be lost");
    folder.nut("table m.nut Box t.csv -o formula.xlsx").exits(2).says("formulas would be lost");
    folder.nut("table m.nut Tax tax.ods -o tax.ods").exits(2).says(".xlsx or .csv");
}

#[test]
fn a_workbook_that_unpacks_too_far_or_is_damaged_is_refused() {
    let folder = folder().with("cut.xlsx", b"PK\x03\x04 and no more").with("old.xls", b"\xD0\xCF\x11\xE0");
    folder.nut("table m.nut Box huge.ods").exits(3).says("500 MB");
    folder.nut("table m.nut Box cut.xlsx").exits(2).says("cannot read the workbook");
    folder.nut("table m.nut Box old.xls").exits(2).says("old format");
}
