//! The main program, run on a thread of its own and steered from the page.

use super::source::{Source, inside};
use super::{http, lock, problem};
use crate::{Error, Model, Status, figures, files};
use classes::Diagnostic;
use pictures::Scene;
use runtime::{Cue, Moment, UserInput};
use runtime::{Host, Machine};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const MOST_LINES: usize = 2000;
const LONGEST_LINE: usize = 4000;
const MOST_PROBLEMS: usize = 20;
const MOST_INPUTS: usize = 256;
/// While it runs, the scene is drawn no more often than this.
const FRAME: Duration = Duration::from_millis(30);

#[derive(Deserialize)]
#[serde(tag = "order", rename_all = "lowercase")]
pub(super) enum Order {
    /// `rate` is moments in a second, once there is a picture; 0 is as fast as it can.
    Start {
        rate: f64,
        paused: bool,
    },
    Pace {
        rate: f64,
    },
    Pause,
    Resume,
    Step,
    Stop,
    Mouse {
        window: String,
        action: String,
        at: [f64; 2],
        button: u8,
    },
    Key {
        window: String,
        name: String,
    },
}

/// What the page has already.
#[derive(Deserialize)]
pub(super) struct Seen {
    lines: usize,
    scene: u64,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Phase {
    #[default]
    Ready,
    Running,
    Paused,
    /// It has ended, and waits for clicks and keys.
    Listening,
    Ended,
    Stopped,
}

#[derive(Default)]
struct StageState {
    phase: Phase,
    is_held: bool,
    /// The moments that a held run may pass.
    steps: u32,
    must_stop: bool,
    rate: f64,
    inputs: VecDeque<UserInput>,
    /// The last lines, of so many in all.
    lines: VecDeque<String>,
    line_count: usize,
    problems: Vec<Json>,
    /// The last scene as HTML, its time, and its number.
    scene: (String, String, u64),
}

#[derive(Default)]
struct Run {
    state: Mutex<StageState>,
    changed: Condvar,
}

#[derive(Default)]
pub(super) struct Stage(Mutex<Arc<Run>>);

impl Stage {
    pub fn steer(&self, source: &Source, order: Order) -> Result<Json, Error> {
        let run = lock(&self.0).clone();
        let mut state = lock(&run.state);
        match order {
            Order::Start { rate, paused } => {
                state.must_stop = true;
                let next = Arc::new(Run::default());
                *lock(&next.state) =
                    StageState { phase: Phase::Running, rate, is_held: paused, ..StageState::default() };
                drop(state);
                *lock(&self.0) = next.clone();
                run.changed.notify_all();
                start(source, next)?;
            }
            Order::Pace { rate } => state.rate = rate,
            Order::Pause => (state.is_held, state.steps) = (true, 0),
            Order::Resume => state.is_held = false,
            Order::Step => (state.is_held, state.steps) = (true, state.steps.saturating_add(1)),
            Order::Stop => state.must_stop = true,
            _ if state.inputs.len() >= MOST_INPUTS => {}
            Order::Mouse { window, action, at, button } => {
                state.inputs.push_back(UserInput::Mouse { window, action, at, button })
            }
            Order::Key { window, name } => state.inputs.push_back(UserInput::Key { window, name }),
        }
        run.changed.notify_all();
        Ok(json!({}))
    }

    pub fn watch(&self, seen: &Seen) -> Json {
        let run = lock(&self.0).clone();
        let StageState { phase, lines, line_count, problems, scene: (html, time, number), .. } = &*lock(&run.state);
        let fresh: Vec<_> =
            lines.iter().skip(lines.len().saturating_sub(line_count.saturating_sub(seen.lines))).collect();
        json!({
            "phase": phase, "lines": fresh, "lineCount": line_count, "diagnostics": problems,
            "scene": (*number != seen.scene).then_some(html), "sceneNumber": number, "time": time,
        })
    }
}

fn start(source: &Source, run: Arc<Run>) -> Result<(), Error> {
    let model = source.program().inspect_err(|_| lock(&run.state).phase = Phase::Ended)?;
    let (folder, now) = (source.folder().map(PathBuf::from), Instant::now());
    let director = Director {
        run: run.clone(),
        model: model.clone(),
        folder,
        is_shown: false,
        has_picture: false,
        next_frame: now,
        last_moment: now,
    };
    std::thread::Builder::new().stack_size(http::STACK).spawn(move || {
        let mut machine = Machine::new(model.engine.clone(), Box::new(director));
        machine.follow_cues();
        let mut outcome = machine.run(&model.program).and_then(|()| machine.finish());
        while outcome.is_ok() && machine.takes_input() {
            outcome = machine.moment(Moment::Idle);
        }
        let mut state = lock(&run.state);
        state.show(&machine.scene());
        state.phase = Phase::Ended;
        match outcome {
            Err(fault) if fault.status() == Status::Interrupted => state.phase = Phase::Stopped,
            Err(fault) => state.problems.extend(problem::all(&model.error(&fault))),
            Ok(()) => {}
        }
    })?;
    Ok(())
}

impl StageState {
    fn show(&mut self, scene: &Scene) {
        let html = figures::html(scene);
        let number = self.scene.2 + u64::from(html != self.scene.0);
        self.scene = (html, scene.time.clone(), number);
    }
}

/// The host of a run.
struct Director {
    run: Arc<Run>,
    model: Model,
    folder: Option<PathBuf>,
    /// Whether the page has the scene as it is now.
    is_shown: bool,
    has_picture: bool,
    next_frame: Instant,
    last_moment: Instant,
}

impl Director {
    fn state(&self) -> MutexGuard<'_, StageState> {
        lock(&self.run.state)
    }

    fn picture(&self, name: &str) -> std::io::Result<PathBuf> {
        inside(self.folder.as_deref(), &self.folder.clone().unwrap_or_default().join(name))
    }
}

impl Host for Director {
    fn print(&mut self, line: &str) -> std::io::Result<()> {
        let mut state = self.state();
        let kept = &line[..line.floor_char_boundary(LONGEST_LINE)];
        state.lines.push_back(format!("{kept}{}", if kept.len() < line.len() { " …" } else { "" }));
        state.line_count += 1;
        if state.lines.len() > MOST_LINES {
            state.lines.pop_front();
        }
        Ok(())
    }

    fn warn(&mut self, warning: &Diagnostic) {
        let problems = &mut self.state().problems;
        if problems.len() < MOST_PROBLEMS {
            problems.push(problem::one(warning, self.model.engine.catalog().sources()));
        }
    }

    fn cue(&mut self, moment: Moment) -> Cue {
        let (run, is_between) = (self.run.clone(), !matches!(moment, Moment::Print | Moment::Busy));
        let mut state = lock(&run.state);
        loop {
            let (now, waits) = (Instant::now(), moment == Moment::Idle || (state.is_held && state.steps == 0));
            let is_paced = is_between && self.has_picture && !state.is_held && state.rate >= 0.1;
            let due = if is_paced { self.last_moment + Duration::from_secs_f64(1.0 / state.rate) } else { now };
            // Without this, a short run would be over before its picture was seen.
            let is_first = is_between && !self.has_picture;
            if state.must_stop {
                return Cue::Stop;
            } else if is_between && let Some(input) = state.inputs.pop_front() {
                self.is_shown = false;
                return Cue::Input(input);
            } else if !self.is_shown && (waits || now >= self.next_frame || is_first) {
                self.next_frame = now;
                return Cue::Show;
            } else if waits {
                state.phase = if moment == Moment::Idle { Phase::Listening } else { Phase::Paused };
                state = run.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            } else if due > now {
                state = run.changed.wait_timeout(state, due - now).unwrap_or_else(PoisonError::into_inner).0;
            } else {
                // A step ends at the next moment, and long work has one every so often.
                (state.phase, state.steps, self.is_shown) = (Phase::Running, state.steps.saturating_sub(1), false);
                if is_between {
                    self.last_moment = due.max(now.checked_sub(FRAME).unwrap_or(now));
                }
                return Cue::Go;
            }
        }
    }

    fn show(&mut self, scene: Scene) {
        self.state().show(&scene);
        (self.is_shown, self.has_picture) = (true, !scene.rows.is_empty());
        // A scene that takes long to draw is drawn less often.
        self.next_frame = Instant::now() + FRAME.max(2 * self.next_frame.elapsed());
    }

    fn read_picture(&mut self, name: &str) -> std::io::Result<String> {
        files::read_picture(&self.picture(name)?)
    }

    fn write_picture(&mut self, name: &str, svg: &str) -> std::io::Result<()> {
        files::write_picture(&self.picture(name)?, svg)
    }
}
