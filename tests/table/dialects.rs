//! Files as spreadsheets save them.

use super::table;

const CLEAN: &str = "Größe,w,h,area,status\nx,1234.5,2,2469,solved";

#[test]
fn every_ordinary_form_gives_the_clean_result() {
    let forms = [
        "Größe,w,h\nx,1234.5,2\n",
        "\u{FEFF}Größe,w,h\r\nx,1234.5,2",
        "Größe,w,h\rx,1234.5,2\r",
        "sep=;\nGröße;w;h\nx;1234,5;2\n",
        "Report, March;;\n;;\nGröße; w ;h\n\nx;1.234,50;2\n;;\n",
        "Größe\tw\th\nx\t1 234,5\t+2\n",
        "\"Größe\",\"w\",\"h\"\n\"x\",\"$1,234.50\",\"200%\"\n",
        "Größe|w|h\nx|1.2345E+03|2\n",
    ];
    for form in forms {
        table(form, "Box t.csv").prints(CLEAN);
    }
}

#[test]
fn encodings_are_detected_or_named() {
    let text = "Größe,w,h\nx,1234.5,2\n";
    let wide = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for bytes in [wide("\u{FEFF}", u16::to_le_bytes), wide("\u{FEFF}", u16::to_be_bytes), wide("", u16::to_le_bytes)] {
        table(bytes, "Box t.csv").prints(CLEAN);
    }
    table(b"Gr\xF6\xDFe,w,h\nx,1234.5,2\n", "Box t.csv").prints(CLEAN).says("Windows-1252");
    table(b"\xC8\xEC\xFF,w,h\nx,1,1\n", "Box t.csv --encoding windows-1251").says("Имя,w");
}

#[test]
fn thousands_or_decimals_are_settled_by_other_cells_or_by_a_flag() {
    table("w;h\n1,234;2\n", "Box t.csv").exits(1).says("may mean 1.234 or 1234").says("--decimal");
    table("w;h\n1.234;2\n", "Box t.csv").exits(1);
    table("w;h\n1,234;2\n", "Box t.csv --decimal comma").says("2.468,solved");
    table("w;h\n1.234;0,5\n", "Box t.csv").says("617,solved");
    table("w,h\n\"1,234\",0.5\n", "Box t.csv").says("617,solved");
}

#[test]
fn a_lone_column_may_have_decimal_commas() {
    table("w\n1,5\n2\n", "Box t.csv h=2").prints("w,area,status\n1.5,3,solved\n2,4,solved");
}

#[test]
fn a_header_in_another_case_counts_where_that_is_unambiguous() {
    table("W,H\n2,3\n", "Box t.csv").prints("W,H,area,status\n2,3,6,solved");
    table("T,t,SUM\n1,2,\n", "Cased t.csv").says("1,2,3,solved");
    table("w,W\n1,2\n", "Box t.csv h=3").says("1,2,3,solved");
    table("w,w\n1,2\n", "Box t.csv").exits(2).says("the same component");
    table("w,h,aera\n1,2,\n", "Box t.csv").says("did you mean `area`?");
    table("1,2\n3,4\n", "Box t.csv").exits(2).says("no header");
}

#[test]
fn text_that_a_spreadsheet_would_run_stays_text() {
    table("@x,label,y\n-1+1,+cmd,4\n-3, =2,9\n", "Root t.csv --find x")
        .says("'@x,label,y,x,status\n'-1+1,'+cmd,4,2,solved\n-3,' =2,9,3,solved");
}

#[test]
fn the_output_can_have_decimal_commas() {
    table("w,h\n1.5,3\n", "Box t.csv --out-decimal comma").prints("w;h;area;status\n1,5;3;4,5;solved");
}

#[test]
fn accounting_amounts_are_read() {
    super::table("w,h\n\"$ (1,000.00)\",1\n $-   ,5\n", "Box t.csv")
        .prints("w,h,area,status\n-1000,1,-1000,solved\n0,5,0,solved");
}

#[test]
fn a_currency_stands_before_or_after_its_amount() {
    for amount in ["-5 €", "-5€", "€-5", "-€ 5", "-5 EUR", "USD -5", "-US$5", "(£5)", "-5 zł", "5.00-", "－５"]
    {
        table(format!("w,h\n{amount},2\n"), "Box t.csv").prints("w,h,area,status\n-5,2,-10,solved");
    }
    table("w,h\n1$2,2\n", "Box t.csv").exits(1);
    table("Price (€/L),volume,bill\n2,30,\n", "Fill t.csv").says("2,30,60,solved");
    table("price,volume,bill\n,30,€60\n", "Fill t.csv").says("2,30,60,solved");
    table("price,volume,bill\n,30,$60\n", "Fill t.csv").exits(1).says("no unit `USD`");
}

#[test]
fn the_usual_marks_of_a_missing_value_are_blanks_but_not_among_texts() {
    for blank in ["NA", "N/A", "n/a", "#N/A", "-", "—"] {
        table(format!("w,h,area\n{blank},2,6\n"), "Box t.csv").prints("w,h,area,status\n3,2,6,solved");
    }
    table("label,y\nNA,4\n", "Root t.csv").says("NA,4,2,solved");
}

#[test]
fn a_time_is_read_from_a_clock_only_with_its_seconds() {
    table("way,time\n5,0:25:00\n", "Run t.csv").says("5,25,12,solved");
    table("way,time\n5,25:00\n", "Run t.csv").exits(1).says("hours and minutes");
    table("w,h\n5,1\n5,0:25:00\n", "Box t.csv").exits(1).says("is a time, not a plain number");
}

#[test]
fn signed_amounts_pass_through_as_they_are() {
    table("a,b,c,d,e,w,h\n-2.5%,-$5.00,+3 kg,-,-5%+A1,1,2\n", "Box t.csv")
        .says("\n-2.5%,-$5.00,+3 kg,-,'-5%+A1,1,2,2,");
}

#[test]
fn a_stray_byte_garbles_nothing_and_is_an_error_in_a_named_encoding() {
    let rows = ["note,w,h\nGröße ".as_bytes(), b"\xB5m,1,2\n"].concat();
    table(&rows, "Box t.csv").says("Größe µm,1,2,2,solved").says("stray bytes");
    table(&rows, "Box t.csv --encoding utf-8").exits(2).says("line 2 has bytes that are not UTF-8");
    table(b"w,h,note\n1,2,\x81\n", "Box t.csv --encoding shift_jis").exits(2).says("not Shift_JIS");
}

#[test]
fn a_bad_cell_is_quoted_in_part() {
    for start in ["", "1 "] {
        let outcome = table(format!("w,h\n{start}{},2\n", "x".repeat(100_000)), "Box t.csv");
        assert!(outcome.exits(1).says("xx...` in the column `w`").err.len() < 400, "{}", outcome.err);
    }
}
