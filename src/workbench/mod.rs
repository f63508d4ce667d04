//! The workbench: a page in the browser, and the server behind it.
//!
//! Every path starts with the token, so the page's relative links carry it. The page asks with JSON, and gets JSON;
//! its pictures and reports are markup, which is made by the writers that escape all text.

mod calculator;
mod form;
mod http;
mod problem;
mod schemes;
mod source;
mod stage;
mod starting;

use crate::{Error, Options};
use http::{Request, Response};
use serde_json::{Value as Json, json};
use source::{Source, Tabs};
use stage::Stage;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Loop rounds and calls in one query, unless `--max-steps` says otherwise.
const QUERY_STEPS: u64 = 10_000_000;

macro_rules! scripts {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("page/", $name)))),*] };
}

const SCRIPTS: [(&str, &str); 19] = scripts![
    "api.js",
    "calculator.js",
    "canvas.js",
    "cases.js",
    "classes.js",
    "diagrams.js",
    "dialogs.js",
    "dom.js",
    "editor.js",
    "fields.js",
    "inspector.js",
    "kept.js",
    "main.js",
    "palette.js",
    "plan.js",
    "plot.js",
    "report.js",
    "scheme.js",
    "stage.js"
];

const STYLES: [&str; 4] = [
    crate::figures::SCENE_STYLE,
    include_str!("page/style.css"),
    include_str!("page/scheme.css"),
    crate::report::STYLE,
];

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Workbench {
    listener: TcpListener,
    guard: http::Guard,
    tabs: Tabs,
    stage: Stage,
}

impl Workbench {
    /// Listens on loopback; port 0 is any free one. A source with errors is served too, so that they can be mended.
    pub fn open(source: Option<&str>, port: u16, options: &Options) -> Result<Self, Error> {
        let source = Source::open(source, options)?;
        let failed = |error: std::io::Error| {
            Error::usage(
                format!("cannot listen on port {port}: {}", error.kind()),
                "--port 0 takes any free one".to_owned(),
            )
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
        let guard = http::Guard::new(listener.local_addr().map_err(failed)?.port())?;
        Ok(Self { listener, guard, tabs: Tabs::new(source), stage: Stage::default() })
    }

    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// Answers until the process ends.
    pub fn serve(self) {
        let workbench = Arc::new(self);
        let own = workbench.clone();
        http::serve(&workbench.listener, move |request| own.respond(request));
    }

    fn respond(&self, request: &Request) -> Response {
        let path = match self.guard.admit(request) {
            Ok(path) => path,
            Err(refusal) => return refusal,
        };
        match (&*request.method, path) {
            ("GET", "") => Response::ok("text/html", include_str!("page/index.html")),
            ("GET", "style.css") => Response::ok("text/css", STYLES.concat()),
            ("GET", "icon.svg") => Response::ok("image/svg+xml", include_str!("page/icon.svg")),
            ("GET", _) if let Some((_, script)) = SCRIPTS.iter().find(|(name, _)| *name == path) => {
                Response::ok("text/javascript", *script)
            }
            ("POST", _) if let Some(call) = path.strip_prefix("api/") => {
                let reply =
                    self.call(call, &request.body).unwrap_or_else(|error| json!({ "problems": problem::all(&error) }));
                Response::ok("application/json", reply.to_string())
            }
            _ => Response::refusal(404, "there is no such page"),
        }
    }

    fn call(&self, name: &str, body: &[u8]) -> Result<Json, Error> {
        fn read<'b, T: serde::Deserialize<'b>>(body: &'b [u8]) -> Result<T, Error> {
            serde_json::from_slice(body)
                .map_err(|error| Error::usage(format!("cannot read the request: {error}"), None))
        }
        #[derive(serde::Deserialize)]
        struct Sender {
            tab: Option<String>,
        }
        let source = &*self.tabs.source(read::<Sender>(body).ok().and_then(|sender| sender.tab));
        match name {
            "classes" => Ok(source.listing()),
            "form" => form::describe(source, &read(body)?),
            "solve" => calculator::solve(source, &read(body)?),
            "plan" => calculator::plan(source, &read(body)?),
            "plot" => calculator::plot(source, &read(body)?),
            "diagrams" => calculator::diagrams(source, &read(body)?),
            "cases" => calculator::cases(source, &read(body)?),
            "report" => calculator::report(source, &read(body)?),
            "scheme" => schemes::draw(source, &read(body)?),
            "wires" => schemes::wires(source, &read(body)?),
            "icons" => Ok(schemes::icons(source)),
            "edit" => schemes::edit(source, &read(body)?),
            "start" => starting::start(&self.tabs, source, read(body)?),
            "keep" => starting::keep(source, &read(body)?),
            "open" => source.read(&read(body)?),
            "check" => source.check(read(body)?),
            "save" => source.save(read(body)?),
            "steer" => self.stage.steer(source, read(body)?),
            "watch" => Ok(self.stage.watch(&read(body)?)),
            _ => Err(Error::usage(format!("there is no call `{name}`"), None)),
        }
    }
}
