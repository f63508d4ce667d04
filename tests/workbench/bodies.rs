//! The ways in which a client may send a body.

use super::Server;
use std::io::{Read, Write};
use std::net::TcpStream;

const FORM: &str = r#"{"class": "A"}"#;

fn start(server: &Server, headers: &str) -> TcpStream {
    let mut stream = TcpStream::connect(&server.host).unwrap();
    let head = format!("POST /{}/api/form HTTP/1.1\r\nHost: {}\r\n{headers}", server.token, server.host);
    stream.write_all(head.as_bytes()).unwrap();
    stream
}

fn response(mut stream: TcpStream) -> String {
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response
}

#[test]
fn a_body_may_come_in_chunks_or_after_leave_to_go_on() {
    let server = Server::of("class A { var width: num; }");
    let plain = response(start(&server, &format!("Content-Length: {}\r\n\r\n{FORM}", FORM.len())));
    assert!(plain.contains("width"), "{plain}");

    let (first, second) = FORM.split_at(3);
    let chunks = format!("3;x=y\r\n{first}\r\n{:x}\r\n{second}\r\n0\r\nNote: last\r\n\r\n", second.len());
    assert_eq!(response(start(&server, &format!("Transfer-Encoding: chunked\r\n\r\n{chunks}"))), plain);

    let mut stream = start(&server, &format!("Expect: 100-continue\r\nContent-Length: {}\r\n\r\n", FORM.len()));
    let mut leave = [0; 25];
    stream.read_exact(&mut leave).unwrap();
    assert_eq!(&leave, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream.write_all(FORM.as_bytes()).unwrap();
    assert_eq!(response(stream), plain);
}

#[test]
fn any_other_body_is_refused_with_its_status() {
    let server = Server::of("");
    let cases = [
        ("Transfer-Encoding: gzip\r\n\r\n", "501"),
        ("Transfer-Encoding: chunked\r\nContent-Length: 0\r\n\r\n", "400"),
        ("Transfer-Encoding: chunked\r\n\r\nzz\r\n", "400"),
        ("Transfer-Encoding: chunked\r\n\r\nFFFFFFFF\r\n", "413"),
        ("Expect: 100-continue\r\nContent-Length: 100000000\r\n\r\n", "413"),
        ("Expect: more\r\n\r\n", "417"),
    ];
    for (headers, status) in cases {
        assert_eq!(&response(start(&server, headers))[9..12], status, "{headers}");
    }
}
