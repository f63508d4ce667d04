//! From bytes in any encoding to lines of UTF-8.

use crate::Bytes;
use encoding_rs::{Decoder, DecoderResult, Encoding, WINDOWS_1252};
use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// Whether no fewer characters beyond ASCII are sound UTF-8 than are not. In Windows-1252 hardly any would be.
pub fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += usize::from(!chunk.invalid().is_empty());
    }
    sound >= stray
}

/// Bytes as text. What is not UTF-8 is taken for Windows-1252.
///
/// ```
/// assert_eq!(tables::text(b"Gr\xF6\xDFe"), "Größe");
/// assert_eq!(tables::text(b"Gr\xC3\xB6\xC3\x9Fe \xB5m"), "Größe µm");
/// ```
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) if is_mostly_utf8(bytes) => bytes
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
            .collect::<String>()
            .into(),
        Err(_) => legacy(bytes),
    }
}

/// Decodes an encoding that is known, and fails at bytes that it does not have.
pub(crate) struct Strict {
    inner: BufReader<Bytes>,
    decoder: Decoder,
    decoded: Cursor<Vec<u8>>,
    line: usize,
    has_ended: bool,
}

impl Strict {
    /// A byte order mark overrules `encoding`.
    pub fn new(bytes: Bytes, encoding: &'static Encoding) -> Self {
        let (inner, decoder) = (BufReader::new(bytes), encoding.new_decoder());
        Self { inner, decoder, decoded: Cursor::default(), line: 1, has_ended: false }
    }

    fn decode(&mut self) -> io::Result<()> {
        let raw = self.inner.fill_buf()?;
        self.has_ended = raw.is_empty();
        let room = self.decoder.max_utf8_buffer_length_without_replacement(raw.len()).unwrap_or_default();
        let mut decoded = vec![0; room];
        let (result, read, written) =
            self.decoder.decode_to_utf8_without_replacement(raw, &mut decoded, self.has_ended);
        self.inner.consume(read);
        decoded.truncate(written);
        self.line += decoded.iter().filter(|&&byte| byte == b'\n').count();
        self.decoded = Cursor::new(decoded);
        match result {
            DecoderResult::Malformed(..) => {
                let (line, name) = (self.line, self.decoder.encoding().name());
                Err(io::Error::other(format!("line {line} has bytes that are not {name}")))
            }
            _ => Ok(()),
        }
    }
}

impl Read for Strict {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && !self.has_ended {
            self.decode()?;
        }
        self.decoded.read(buffer)
    }
}

/// Ends every line, the last one too, with `\n` alone.
pub(crate) struct Lines {
    inner: Bytes,
    last: u8,
}

impl Lines {
    pub fn new(inner: Bytes) -> Self {
        Self { inner, last: b'\n' }
    }
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.inner.read(buffer)?;
            if count == 0 {
                let is_open = !buffer.is_empty() && !matches!(std::mem::replace(&mut self.last, b'\n'), b'\n' | b'\r');
                buffer.iter_mut().take(usize::from(is_open)).for_each(|byte| *byte = b'\n');
                return Ok(usize::from(is_open));
            }
            if self.last != b'\r' && !buffer[..count].contains(&b'\r') {
                self.last = buffer[count - 1];
                return Ok(count);
            }
            let mut kept = 0;
            for position in 0..count {
                let byte = buffer[position];
                if (std::mem::replace(&mut self.last, byte), byte) != (b'\r', b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}
