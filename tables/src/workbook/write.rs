//! Writes an `.xlsx` workbook of one sheet. Its rows and cells name no places, so they can be written in batches.

use super::calendar;
use crate::numeral::{self, Custom, DecimalMark};
use quick_xml::escape::escape;
use std::io::{self, Cursor, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// The rows of a sheet.
pub const MOST_ROWS: u64 = 1 << 20;
/// A longer run of digits is a label, such as the number of a card.
const MOST_WHOLE_DIGITS: usize = 15;

const SCHEMAS: &str = "http://schemas.openxmlformats.org";
const MEDIA: &str = "application/vnd.openxmlformats";

/// The styles of cells, in the order of [`NUMBER_FORMATS`].
#[derive(Clone, Copy)]
enum CellStyle {
    General,
    Percentage,
    Date,
    Moment,
    Duration,
}

/// The built-in number format of each style.
const NUMBER_FORMATS: [u32; 5] = [0, 10, 14, 22, 46];

pub(crate) fn number(number: f64, out: &mut Vec<u8>) {
    styled(number, CellStyle::General, out);
}

fn styled(number: f64, style: CellStyle, out: &mut Vec<u8>) {
    out.extend([&b"<c s=\""[..], &[b'0' + style as u8], b"\"><v>"].into_iter().flatten());
    numeral::write(number, out);
    out.extend_from_slice(b"</v></c>");
}

/// An inline string is never a formula.
pub(crate) fn text(cell: &str, out: &mut Vec<u8>) {
    if cell.is_empty() {
        return out.extend_from_slice(b"<c/>");
    }
    out.extend_from_slice(b"<c t=\"inlineStr\"><is><t xml:space=\"preserve\">");
    let cell = escape(cell);
    for (at, c) in cell.char_indices() {
        let looks_escaped = || cell[at..].starts_with("_x") && cell.as_bytes().get(at + 6) == Some(&b'_');
        if c < ' ' && !matches!(c, '\n' | '\t') || matches!(c, '\u{FFFE}' | '\u{FFFF}') || looks_escaped() {
            out.extend(format!("_x{:04X}_", u32::from(c)).bytes());
        } else {
            out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
    out.extend_from_slice(b"</t></is></c>");
}

/// A cell that plainly is a number, a percentage, a date or a time is written as one. `007` and `+49 170` are texts.
pub(crate) fn copy(cell: &str, mark: DecimalMark, out: &mut Vec<u8>) {
    let digits = cell.strip_suffix('%').unwrap_or(cell);
    let found = numeral::read(digits, Custom::Known(mark)).ok().filter(|found| {
        let size = found.plain.trim_start_matches('-');
        let whole = size.split(['.', 'e']).next().unwrap_or_default();
        let as_written = if mark == DecimalMark::Comma { found.plain.replace('.', ",") } else { found.plain.clone() };
        as_written == digits && whole.len() <= MOST_WHOLE_DIGITS && (whole == "0" || !whole.starts_with('0'))
    });
    match (found, calendar::read_date(cell), calendar::read_clock(cell)) {
        (Some(found), ..) if digits == cell => number(found.value, out),
        (Some(found), ..) if let Ok(share) = format!("{}e-2", found.value).parse() => {
            styled(share, CellStyle::Percentage, out)
        }
        (_, Some(days), _) => styled(days, if days.fract() == 0.0 { CellStyle::Date } else { CellStyle::Moment }, out),
        (.., Some(days)) if days >= 0.0 => styled(days, CellStyle::Duration, out),
        _ if cell == "true" || cell == "false" => {
            out.extend(format!("<c t=\"b\"><v>{}</v></c>", u8::from(cell == "true")).bytes());
        }
        _ => text(cell, out),
    }
}

/// The path and the content of each part but the sheet.
fn parts(sheet: &str) -> [(&'static str, String); 5] {
    let (main, references) =
        (format!("{SCHEMAS}/spreadsheetml/2006/main"), format!("{SCHEMAS}/officeDocument/2006/relationships"));
    let content = |part: &str, kind: &str| {
        format!(
            r#"<Override PartName="/xl/{part}.xml" ContentType="{MEDIA}-officedocument.spreadsheetml.{kind}+xml"/>"#
        )
    };
    let contents =
        [content("workbook", "sheet.main"), content("worksheets/sheet1", "worksheet"), content("styles", "styles")]
            .concat();
    let link = |kind: &str, target: &str| {
        format!(r#"<Relationship Id="{kind}" Type="{references}/{kind}" Target="{target}.xml"/>"#)
    };
    let links = |links: String| {
        format!(r#"<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{links}</Relationships>"#)
    };
    let styles = NUMBER_FORMATS.map(|id| format!(r#"<xf numFmtId="{id}" xfId="0" applyNumberFormat="1"/>"#)).concat();
    [
        (
            "[Content_Types].xml",
            format!(
                r#"<Types xmlns="{SCHEMAS}/package/2006/content-types">
            <Default Extension="rels" ContentType="{MEDIA}-package.relationships+xml"/>{contents}</Types>"#
            ),
        ),
        ("_rels/.rels", links(link("officeDocument", "xl/workbook"))),
        ("xl/_rels/workbook.xml.rels", links(link("worksheet", "worksheets/sheet1") + &link("styles", "styles"))),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns="{main}" xmlns:r="{references}">
            <sheets><sheet name="{}" sheetId="1" r:id="worksheet"/></sheets></workbook>"#,
                escape(sheet)
            ),
        ),
        (
            "xl/styles.xml",
            format!(
                r#"<styleSheet xmlns="{main}"><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>
            <fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
            <borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs>{styles}</cellXfs>
            <cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"#
            ),
        ),
    ]
}

/// Writes a workbook to `out`, with the rows that `fill` writes in the [`Dialect`](crate::Dialect) of a sheet.
pub fn write<T, E: From<io::Error>>(
    sheet: &str,
    out: &mut dyn Write,
    fill: impl FnOnce(&mut dyn Write) -> Result<T, E>,
) -> Result<T, E> {
    const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#;
    let options =
        SimpleFileOptions::default().compression_method(CompressionMethod::Deflated).compression_level(Some(2));
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let start = format!(
        r#"<worksheet xmlns="{SCHEMAS}/spreadsheetml/2006/main"><sheetFormatPr defaultColWidth="16" defaultRowHeight="15"/><sheetData>"#
    );
    for (path, content) in parts(sheet).into_iter().chain([("xl/worksheets/sheet1.xml", start)]) {
        archive.start_file(path, options).map_err(io::Error::from)?;
        write!(archive, "{DECLARATION}{content}")?;
    }
    let filled = fill(&mut archive)?;
    archive.write_all(b"</sheetData></worksheet>")?;
    out.write_all(archive.finish().map_err(io::Error::from)?.get_ref())?;
    Ok(filled)
}
