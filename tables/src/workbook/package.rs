//! The parts of a workbook: XML in a ZIP archive, read as a stream.

use super::{Damage, LARGEST};
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;
use std::io::{BufReader, Cursor, Read};
use zip::ZipArchive;

pub struct Package {
    archive: ZipArchive<Cursor<Vec<u8>>>,
    /// The bytes that may still be unpacked.
    left: u64,
}

pub struct Element<'e>(&'e BytesStart<'e>);

impl Element<'_> {
    /// The attribute of this name, whatever its prefix.
    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut attributes = self.0.attributes();
        let found =
            attributes.with_checks(false).flatten().find(|found| found.key.local_name().into_inner() == name)?;
        found.normalized_value(XmlVersion::Implicit1_0).ok()
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.parse().ok()
    }

    pub fn is(&self, name: &str) -> bool {
        matches!(self.get(name).as_deref(), Some("1" | "true"))
    }
}

/// A piece of XML. Names are without their prefixes.
pub enum Markup<'m> {
    Start(&'m str, Element<'m>),
    Text(&'m str),
    End(&'m str),
}

impl Package {
    pub fn open(bytes: Vec<u8>) -> Result<Self, Damage> {
        let mut archive = ZipArchive::new(Cursor::new(bytes))?;
        let mut size = 0u64;
        for position in 0..archive.len() {
            size = size.saturating_add(archive.by_index_raw(position)?.size());
        }
        if size > LARGEST as u64 { Err(Damage::TooLarge) } else { Ok(Self { archive, left: LARGEST as u64 }) }
    }

    pub fn names(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.archive.file_names().flatten()
    }

    pub fn has(&self, part: &str) -> bool {
        self.names().any(|name| name == part)
    }

    /// Goes through a part. The size that the archive states for it is not trusted.
    pub fn scan(&mut self, part: &str, mut visit: impl FnMut(Markup) -> Result<(), Damage>) -> Result<(), Damage> {
        let file =
            self.archive.by_name(part).map_err(|_| Damage::Other(format!("it has no readable part `{part}`")))?;
        let (mut reader, mut buffer) =
            (quick_xml::Reader::from_reader(BufReader::new(file.take(self.left))), Vec::new());
        reader.config_mut().expand_empty_elements = true;
        loop {
            buffer.clear();
            let event = reader.read_event_into(&mut buffer);
            self.left = reader.get_ref().get_ref().limit();
            if self.left == 0 {
                return Err(Damage::TooLarge);
            }
            match event? {
                Event::Start(start) => visit(Markup::Start(start.local_name().into_inner(), Element(&start)))?,
                Event::End(end) => visit(Markup::End(end.local_name().into_inner()))?,
                Event::Text(text) => visit(Markup::Text(&text.xml10_content()))?,
                Event::CData(text) => visit(Markup::Text(&text))?,
                Event::GeneralRef(entity) => match entity.resolve_char_ref()? {
                    Some(c) => visit(Markup::Text(c.encode_utf8(&mut [0; 4])))?,
                    None => visit(Markup::Text(resolve_predefined_entity(&entity).unwrap_or("\u{FFFD}")))?,
                },
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}
