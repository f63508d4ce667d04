//! Steering a main program.

use super::Server;
use serde_json::{Value as Json, json};

impl Server {
    pub fn wait_for(&self, is_reached: impl Fn(&Json) -> bool) -> Json {
        let look = |_| {
            std::thread::sleep(std::time::Duration::from_millis(5));
            self.call("watch", json!({ "lines": 0, "scene": 0 }))
        };
        (0..20_000).map(look).find(is_reached).expect("the run never got there")
    }

    pub(super) fn run_until(&self, phase: &str) -> Json {
        self.call("steer", json!({ "order": "start", "rate": 0, "paused": false }));
        self.wait_for(|state| state["phase"] == phase)
    }
}

#[test]
fn a_step_is_one_move_of_the_clock() {
    let server = Server::of(
        "class C { var n: num; on start { n := 0; gr_panel('n', n); do true -> wait 2; n := n + 1 od } } c := spawn C",
    );
    server.call("steer", json!({ "order": "start", "rate": 0, "paused": true }));
    for (time, shown) in [("0", "<pre>0"), ("2", "<pre>1"), ("4", "<pre>2")] {
        let state = server.wait_for(|state| state["phase"] == "paused" && state["time"] == time);
        assert!(state["scene"].as_str().unwrap().contains(shown), "{state}");
        server.call("steer", json!({ "order": "step" }));
    }
    server.call("steer", json!({ "order": "stop" }));
    server.wait_for(|state| state["phase"] == "stopped");
}

#[test]
fn clicks_and_repeated_keys_reach_watchers_and_the_actors_that_they_send_to() {
    let server = Server::of(
        "use graphics; class Bell { on Ring(name) { wait 1; print(name, now()) } } bell := spawn Bell;
         box := gr_rect(nil, [0, 0, 10, 10]);
         watch mouse { print(mouse.x, mouse.action, mouse.element == box) }; watch key { send bell.Ring(key.name) }",
    );
    server.run_until("listening");
    for x in [5, 50] {
        server.call(
            "steer",
            json!({ "order": "mouse", "window": "picture", "action": "down", "at": [x, 5], "button": 1 }),
        );
    }
    for count in [3, 4] {
        server.call("steer", json!({ "order": "key", "window": "picture", "name": "a" }));
        server.wait_for(|state| state["lineCount"] == count);
    }
    assert_eq!(server.wait_for(|_| true)["lines"], json!(["5 down true", "50 down false", "a 1", "a 2"]));
}

#[test]
fn endless_output_is_cut_and_a_failure_has_its_place() {
    let state = Server::of("for k to 5000 do print(k) od;\nprint(1 / 0)").run_until("ended");
    assert_eq!((state["lines"].as_array().unwrap().len(), &state["lineCount"]), (2000, &json!(5000)));
    assert_eq!(state["diagnostics"][0]["place"]["line"], 2);
}
