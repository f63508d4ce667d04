//! As much of HTTP as one local page needs: a request for each connection, and who may make one.

use crate::Error;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::time::Duration;

const LONGEST_HEAD: usize = 64 << 10;
const LONGEST_BODY: u64 = 64 << 20;
const MOST_CONNECTIONS: usize = 64;
const PATIENCE: Duration = Duration::from_secs(20);
/// As much as a main thread has, and more.
pub(super) const STACK: usize = 16 << 20;

/// The page loads nothing from elsewhere and runs no script that stands in markup.
const HEADERS: &str = "Connection: close\r\nCache-Control: no-store\r\nReferrer-Policy: same-origin\r\n\
    X-Content-Type-Options: nosniff\r\nCross-Origin-Resource-Policy: same-origin\r\n\
    Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n";

pub(super) struct Request {
    pub method: String,
    target: String,
    host: Option<String>,
    origin: Option<String>,
    pub body: Vec<u8>,
}

pub(super) struct Response {
    status: u16,
    media: &'static str,
    body: String,
}

impl Response {
    pub fn ok(media: &'static str, body: impl Into<String>) -> Self {
        Self { status: 200, media, body: body.into() }
    }

    pub fn refusal(status: u16, why: &str) -> Self {
        Self { status, media: "text/plain", body: format!("{why}\n") }
    }

    fn write(&self, mut stream: &TcpStream) -> io::Result<()> {
        let Self { status, media, body } = self;
        let (reason, length) = (if *status == 200 { "OK" } else { "Refused" }, body.len());
        let head =
            format!("HTTP/1.1 {status} {reason}\r\nContent-Type: {media}; charset=utf-8\r\nContent-Length: {length}");
        stream.write_all(format!("{head}\r\n{HEADERS}\r\n{body}").as_bytes())
    }
}

/// Keeps out other users of the machine, and other sites in the user's browser.
pub(super) struct Guard {
    port: u16,
    token: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self, Error> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| Error::usage(format!("cannot make a token: {error}"), None))?;
        Ok(Self { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// The path after the token.
    pub fn admit<'r>(&self, request: &'r Request) -> Result<&'r str, Response> {
        // A name that only resolves to loopback belongs to someone else's site.
        let is_own =
            |host: &&str| ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}:{}", self.port));
        let host =
            request.host.as_deref().filter(is_own).ok_or_else(|| Response::refusal(403, "this Host is not served"))?;
        if request.origin.as_ref().is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
            return Err(Response::refusal(403, "this Origin is not served"));
        }
        let path = request.target.split('?').next().and_then(|path| path.strip_prefix('/')?.split_once('/'));
        // Every byte is compared, so the time taken tells nothing.
        let is_token = |given: &str| {
            given.len() == self.token.len()
                && given.bytes().zip(self.token.bytes()).fold(0, |differing, (a, b)| differing | (a ^ b)) == 0
        };
        let admitted = path.filter(|(token, _)| is_token(token)).map(|(_, rest)| rest);
        admitted.ok_or_else(|| Response::refusal(403, "open the whole address that `nut serve` printed"))
    }
}

fn unreadable<E>(_: E) -> Response {
    Response::refusal(400, "cannot read the request")
}

fn too_long() -> Response {
    Response::refusal(413, "the request is longer than 64 MB")
}

/// Adds a line to `bytes`, which may not grow past [`LONGEST_HEAD`], and says whether it is empty.
fn read_line(input: &mut impl BufRead, bytes: &mut Vec<u8>) -> Result<bool, Response> {
    let start = bytes.len();
    input.take((LONGEST_HEAD - start) as u64).read_until(b'\n', bytes).map_err(unreadable)?;
    match &bytes[start..] {
        line @ [.., b'\n'] => Ok(line.trim_ascii().is_empty()),
        _ if bytes.len() == LONGEST_HEAD => Err(Response::refusal(431, "the headers are too long")),
        _ => Err(unreadable(())),
    }
}

fn read_exactly(input: &mut impl Read, length: u64, body: &mut Vec<u8>) -> Result<(), Response> {
    let count = input.take(length).read_to_end(body).map_err(unreadable)?;
    if count as u64 == length { Ok(()) } else { Err(unreadable(())) }
}

/// A body in the chunked coding of RFC 9112. Its trailers are dropped.
fn read_chunks(input: &mut impl BufRead, body: &mut Vec<u8>) -> Result<(), Response> {
    loop {
        let mut line = Vec::new();
        let is_empty = read_line(input, &mut line)?;
        match httparse::parse_chunk_size(&line).ok().filter(|_| !is_empty) {
            Some(httparse::Status::Complete((_, 0))) => {
                while !read_line(input, &mut line)? {}
                return Ok(());
            }
            Some(httparse::Status::Complete((_, size))) if size > LONGEST_BODY - body.len() as u64 => {
                return Err(too_long());
            }
            Some(httparse::Status::Complete((_, size))) => read_exactly(input, size, body)?,
            _ => return Err(unreadable(())),
        }
        if !read_line(input, &mut line)? {
            return Err(unreadable(()));
        }
    }
}

fn receive(mut stream: &TcpStream) -> Result<Request, Response> {
    let (mut input, mut bytes, mut headers) = (BufReader::new(stream), Vec::new(), [httparse::EMPTY_HEADER; 100]);
    while !read_line(&mut input, &mut bytes)? || bytes.trim_ascii().is_empty() {}
    let mut head = httparse::Request::new(&mut headers);
    head.parse(&bytes).map_err(unreadable)?;
    let header = |name: &str| {
        let found = head.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
        found.map(|header| String::from_utf8_lossy(header.value).into_owned()).reduce(|all, one| all + ", " + &one)
    };
    let length = match (header("Transfer-Encoding"), header("Content-Length")) {
        (None, length) => Some(length.map_or(Ok(0), |length| length.parse()).map_err(unreadable)?),
        (Some(_), Some(_)) => return Err(unreadable(())),
        (Some(coding), None) if coding.eq_ignore_ascii_case("chunked") => None,
        (Some(_), None) => return Err(Response::refusal(501, "the only transfer coding is chunked")),
    };
    match header("Expect").filter(|_| head.version == Some(1)) {
        _ if length.is_some_and(|length| length > LONGEST_BODY) => return Err(too_long()),
        Some(expected) if expected.eq_ignore_ascii_case("100-continue") => {
            stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n").map_err(unreadable)?
        }
        Some(_) => return Err(Response::refusal(417, "the only expectation is 100-continue")),
        None => {}
    }
    let mut body = Vec::new();
    match length {
        Some(length) => read_exactly(&mut input, length, &mut body)?,
        None => read_chunks(&mut input, &mut body)?,
    }
    let (method, target) = (head.method.unwrap_or_default().to_owned(), head.path.unwrap_or_default().to_owned());
    Ok(Request { method, target, host: header("Host"), origin: header("Origin"), body })
}

/// Each connection has a thread, so a slow query holds up no other.
pub(super) fn serve(listener: &TcpListener, respond: impl Fn(&Request) -> Response + Send + Sync + 'static) {
    let respond = Arc::new(respond);
    for stream in listener.incoming().flatten() {
        if Arc::strong_count(&respond) > MOST_CONNECTIONS {
            drop(Response::refusal(503, "too many requests are in progress").write(&stream));
            continue;
        }
        let respond = respond.clone();
        // A browser that has gone needs no answer.
        drop(std::thread::Builder::new().stack_size(STACK).spawn(move || {
            stream.set_read_timeout(Some(PATIENCE))?;
            stream.set_write_timeout(Some(PATIENCE))?;
            receive(&stream).map_or_else(|refusal| refusal, |request| respond(&request)).write(&stream)
        }));
    }
}
