//! Bytes to text, whatever editor saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, with `\n` for line ends and no byte order mark.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    /// What to warn of, as the end of a sentence that begins with the file's name.
    pub doubt: Option<&'static str>,
}

/// Reads UTF-8 or UTF-16, with or without a byte order mark, and anything else as Windows-1252.
///
/// ```
/// assert_eq!(classes::decode(b"a\0\r\0\n\0").text, "a\n");
/// ```
pub fn decode(bytes: &[u8]) -> Decoded {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    if encoding == UTF_8 {
        let text = tables::text(&bytes[mark..]);
        let is_damaged = text.as_bytes() != &bytes[mark..];
        return Decoded { text: normalize(&text), doubt: is_damaged.then_some("has stray bytes that are not UTF-8") };
    }
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let doubt = if damaged {
        Some("has bytes that are no characters")
    } else {
        (encoding == WINDOWS_1252).then_some("is not UTF-8, and was read as Windows-1252")
    };
    Decoded { text: normalize(&text), doubt }
}

/// Programs are mostly ASCII, so in UTF-16 most of every other byte is zero.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if bytes.len().is_multiple_of(2) && even.abs_diff(odd) * 10 > sample.len() {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else if str::from_utf8(bytes).is_ok() || tables::is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

pub(crate) fn normalize(text: &str) -> String {
    let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}
