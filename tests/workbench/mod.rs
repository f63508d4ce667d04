//! The server of the workbench, over HTTP. `tests/browser` drives the page.

mod bodies;
mod calculations;
mod files;
mod running;
mod schemes;

use crate::support::Folder;
use serde_json::{Value as Json, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

pub struct Server {
    child: Child,
    host: String,
    token: String,
    pub folder: Folder,
}

impl Server {
    pub fn start(folder: Folder, arguments: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nut"));
        command.arg("serve").args(arguments.split(' ')).current_dir(folder.path()).env_remove("NUT_PATH");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let parts: Vec<_> = address.split('/').map(str::to_owned).collect();
        Self { child, host: parts[2].clone(), token: parts[3].clone(), folder }
    }

    fn of(text: &str) -> Self {
        Self::start(Folder::new().with("m.nut", text), "m.nut")
    }

    /// The status and the body of the response.
    fn send(&self, head: &str, body: &str) -> (u16, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.write_all(format!("{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    /// The status of the response for a file of the page.
    pub fn get(&self, path: &str) -> u16 {
        self.send(&format!("GET /{}/{path} HTTP/1.1\r\nHost: {}", self.token, self.host), "").0
    }

    pub fn call(&self, name: &str, request: Json) -> Json {
        let head = format!("POST /{}/api/{name} HTTP/1.1\r\nHost: {}", self.token, self.host);
        serde_json::from_str(&self.send(&head, &request.to_string()).1).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop(self.child.kill().and_then(|()| self.child.wait()));
    }
}

fn triangle(givens: Json) -> Json {
    json!({ "class": "Triangle", "givens": givens, "units": { "alpha": "deg", "gamma": "deg" } })
}

#[test]
fn only_requests_with_the_token_the_host_and_the_origin_are_served() {
    let server = Server::start(Folder::new(), "geometry");
    let Server { host, token, .. } = &server;
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32 && *token != Server::of("").token);
    let status = |path: &str, headers: &str| server.send(&format!("GET {path} HTTP/1.1\r\n{headers}"), "").0;
    let (page, own) = (format!("/{token}/"), format!("Host: {host}"));
    assert_eq!(status(&page, &own), 200);
    assert_eq!(status(&page, &format!("{own}\r\nOrigin: http://{host}")), 200);
    assert_eq!(status(&page, &own.replace("127.0.0.1", "localhost")), 200);
    for path in ["/", "/main.js", "//", &format!("/{}/", &token[1..]), &format!("/{}/", "0".repeat(32))] {
        assert_eq!(status(path, &own), 403, "{path}");
    }
    for headers in [
        "Host: other.example",
        "Accept: */*",
        &format!("{own}\r\nOrigin: http://other.example"),
        &format!("{own}\r\nOrigin: null"),
    ] {
        assert_eq!(status(&page, headers), 403, "{headers}");
    }
    assert_eq!(status(&format!("{page}../Cargo.toml"), &own), 404);
    // With the one that `send` adds, it has two lengths.
    assert_eq!(status(&page, &format!("{own}\r\nContent-Length: 999999999999")), 400);
    assert_eq!(server.send("nonsense", "").0, 400);
    assert!(server.call("solve", json!([1])).to_string().contains("cannot read the request"));
}

#[test]
fn a_source_that_is_not_there_is_an_error() {
    Folder::new().nut("serve geometri").exits(2).says("did you mean `geometry`?");
}

#[test]
fn the_calculator_fills_in_says_what_is_missing_and_offers_other_roots() {
    let server = Server::start(Folder::new(), "geometry");
    let solve = |givens| server.call("solve", triangle(givens));
    let right = solve(json!([["a", "3"], ["b", "4"], ["gamma", "90"]]));
    assert_eq!((&right["solutions"][0]["c"], &right["solutions"][0]["alpha"]), (&json!("5"), &json!("36.8698976458")));
    assert_eq!(solve(json!([["a", "3"], ["b", "4"], ["gamma", "pi / 2 rad"]]))["solutions"], right["solutions"]);
    assert_eq!(solve(json!([["a", "7"], ["b", "8"], ["alpha", "60"]]))["solutions"].as_array().unwrap().len(), 2);
    let angles = solve(json!([["alpha", "30"], ["gamma", "30"]]));
    assert_eq!(angles["blanks"], json!(["a", "b", "c", "area", "perimeter"]));
    assert!(angles["lack"].as_str().unwrap().contains("give one more of: b, c"), "{angles}");
}

#[test]
fn a_field_without_a_unit_shows_the_one_that_a_given_implies() {
    let server = Server::start(Folder::new(), "geometry");
    let reply = server.call("solve", json!({ "class": "Circle", "givens": [["radius", "3 cm"]] }));
    assert_eq!(reply["solutions"][0]["diameter"], "0.06 m", "{reply}");
}

#[test]
fn a_conflict_names_only_the_fields_and_laws_that_it_rests_on() {
    let server = Server::of("class C { var a, b, c, d, e, f: num;\nrel b = 2 * a;\nc = b + 1;\nf = e; d > 0; }");
    let outcome = server.call("solve", json!({ "class": "C", "givens": [["a", "1"], ["c", "4"], ["d", "1"]] }));
    let mut laws: Vec<_> = outcome["laws"].as_array().unwrap().iter().map(|law| law.as_str().unwrap()).collect();
    laws.sort_unstable();
    assert_eq!((&outcome["fields"], laws), (&json!(["a", "c"]), vec!["m.nut:2:5", "m.nut:3:1"]));
    let mistyped = server.call("solve", json!({ "class": "C", "givens": [["a", "1"], ["d", "3 widgets"]] }));
    assert_eq!((&mistyped["fields"], &mistyped["solutions"]), (&json!(["d"]), &json!([])));
}

#[test]
fn an_endless_query_ends_at_the_work_limit() {
    let folder = Folder::new().with("m.nut", "class C { var a, b: num; rel a -> b { do true -> b := a od }; }");
    let outcome = Server::start(folder, "m.nut").call("solve", json!({ "class": "C", "givens": [["a", "1"]] }));
    assert!(outcome["failure"][0]["help"].as_str().unwrap().contains("--max-steps"), "{outcome}");
}

fn area_against(x: &str, givens: Json, solution: usize, solutions: usize) -> Json {
    let mut request = triangle(givens);
    (request["x"], request["y"], request["range"]) = (json!(x), json!("area"), json!(["", ""]));
    (request["solution"], request["solutions"]) = (json!(solution), json!(solutions));
    request
}

#[test]
fn a_plot_finds_the_range_that_has_solutions() {
    let plot = Server::start(Folder::new(), "geometry")
        .call("plot", area_against("c", json!([["a", "3"], ["b", "4"], ["c", "5"]]), 0, 1));
    let [low, high] = [0, 1].map(|end| plot["range"][end].as_str().unwrap().parse::<f64>().unwrap());
    assert!((0.7..=1.0).contains(&low) && (7.0..7.3).contains(&high), "{}", plot["range"]);
}

#[test]
fn the_ring_of_a_plot_is_on_the_solution_that_the_form_shows() {
    let (server, givens) = (Server::start(Folder::new(), "geometry"), json!([["a", "7"], ["b", "8"], ["alpha", "50"]]));
    let solved = server.call("solve", triangle(givens.clone()));
    for solution in 0..2 {
        let ringed =
            server.call("plot", area_against("alpha", givens.clone(), solution, 2))["ringed"][1].as_f64().unwrap();
        assert_eq!(solved["solutions"][solution]["area"], runtime::show_number(ringed));
    }
}

#[test]
fn every_library_class_has_a_form() {
    let server = Server::start(Folder::new(), "--no-open");
    for package in server.call("classes", json!({}))["packages"].as_array().unwrap() {
        for class in package["classes"].as_array().unwrap() {
            let form = server.call("form", json!({ "library": package["library"], "class": class["name"] }));
            assert!(form["fields"].is_array(), "{class}: {form}");
        }
    }
}
