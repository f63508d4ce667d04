//! What a host sees of a running program, and how it steers one.

use super::geometry::words;
use super::{Picture, Point};
use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use crate::value::Value;

/// The variables that clicks and keys set.
pub(crate) const INPUT_VARIABLES: [&str; 2] = ["mouse", "key"];

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Picture(Picture),
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub name: String,
    pub content: Content,
}

/// All that a program shows at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    /// The simulated time, as `print` writes it.
    pub time: String,
    pub rows: Vec<Vec<Panel>>,
}

/// A point of a run at which the host has a say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// All that was due at this time has run, and the clock is about to move.
    Tick,
    /// The program has called `reshow`.
    Reshow,
    /// It has printed a line.
    Print,
    /// It has done some thousand loop rounds and calls.
    Busy,
    /// It has ended, and only input can make it do more.
    Idle,
}

/// What a host wants at a [`Moment`]. It is asked again until it lets the run go on.
#[derive(Clone, Debug)]
pub enum Cue {
    Go,
    /// Has the scene passed to [`Host::show`](crate::Host::show).
    Show,
    /// Not for a moment in the middle of a statement: `Print` or `Busy`.
    Input(Input),
    Stop,
}

/// What the user has done in a window.
#[derive(Clone, Debug)]
pub enum Input {
    /// `action` is `down`, `drag` or `up`.
    Mouse {
        window: String,
        action: String,
        at: Point,
        button: u8,
    },
    Key {
        window: String,
        name: String,
    },
}

impl Machine {
    /// Has [`Host::cue`](crate::Host::cue) asked at each moment.
    pub fn follow_cues(&mut self) {
        self.board.is_watched = true;
    }

    /// Whether the program has anything to show.
    pub fn has_scene(&self) -> bool {
        !self.board.windows.is_empty()
    }

    /// Whether a click or a key could make the program do something.
    pub fn takes_input(&self) -> bool {
        self.has_scene()
            && INPUT_VARIABLES.iter().any(|name| self.engine.find_global(name).is_some() && !self.engine.is_set(name))
    }

    /// Windows that the layout does not name share a last row.
    pub fn scene(&self) -> Scene {
        let (windows, layout) = (&self.board.windows, &self.board.layout);
        let panel = |name: &String| {
            let window = windows.get(name)?;
            let content = match &window.text {
                Some(link) => Content::Text(panel_text(&link.read(self))),
                None => Content::Picture(self.picture_in(window)),
            };
            Some(Panel { name: name.clone(), content })
        };
        let placed: hashbrown::HashSet<_> = layout.iter().flatten().collect();
        let rest = windows.keys().filter(|name| !placed.contains(name)).filter_map(panel).collect();
        let rows = layout.iter().map(|row| row.iter().filter_map(panel).collect::<Vec<_>>()).chain([rest]);
        Scene { time: self.clock().brief(), rows: rows.filter(|row| !row.is_empty()).collect() }
    }

    #[inline]
    pub fn moment(&mut self, moment: Moment) -> Result<()> {
        if self.board.is_watched { self.take_cues(moment) } else { Ok(()) }
    }

    #[cold]
    fn take_cues(&mut self, moment: Moment) -> Result<()> {
        loop {
            match self.host.cue(moment) {
                Cue::Go => return Ok(()),
                Cue::Stop => return Err(Fault::new(Status::Interrupted, "stopped")),
                Cue::Show => self.host.show(self.scene()),
                Cue::Input(input) => {
                    if moment == Moment::Idle {
                        return self.run_after(|machine| machine.take_input(input));
                    }
                    self.take_input(input)?;
                }
            }
        }
    }

    /// Each input differs from the last in its `count`, so that a watcher sees a repeated one too.
    fn take_input(&mut self, input: Input) -> Result<()> {
        self.board.inputs += 1;
        let (variable, class, window, mut components) = match input {
            Input::Key { window, name } => ("key", "Key", window, vec![("name", Value::text(name))]),
            Input::Mouse { window, action, at, button } => {
                let [x, y] = at.map(|at| Value::Num(if at.is_finite() { at } else { 0.0 }));
                let (action, button) = (Value::text(action), Value::Num(button.into()));
                let element = self.element_at(&window, at);
                (
                    "mouse",
                    "Mouse",
                    window,
                    vec![("x", x), ("y", y), ("action", action), ("button", button), ("element", element)],
                )
            }
        };
        // A program that assigns to the name means a variable of its own.
        let Some(global) = self.engine.find_global(variable).filter(|_| !self.engine.is_set(variable)) else {
            return Ok(());
        };
        components.extend([("window", Value::text(window)), ("count", Value::Num(self.board.inputs as f64))]);
        let value = self.record_of(class, components)?;
        self.set_global(global, value);
        self.settle()
    }

    /// The ident of the foremost element whose room holds the point, or 0.
    fn element_at(&self, window: &str, at: Point) -> Value {
        let is_hit = |id: &&_| {
            self.element_now(**id)
                .and_then(|element| element.bounds())
                .is_some_and(|room| room.widened(2.0).contains(at))
        };
        let hit = self.board.windows.get(window).and_then(|window| window.elements.iter().rfind(is_hit));
        hit.map_or(Value::Num(0.0), |&id| id.into())
    }
}

/// An object is shown as a table, and a list with an item on each line, whose own parts are joined by spaces.
fn panel_text(value: &Value) -> String {
    let line = |item: &Value| match item {
        Value::List(parts) => parts.items.borrow().iter().take(100).map(words).collect::<Vec<_>>().join(" "),
        _ => words(item),
    };
    match (value, &value.view()) {
        (Value::List(list), _) if !list.is_map() => {
            list.items.borrow().iter().take(1000).map(line).collect::<Vec<_>>().join("\n")
        }
        (_, Some(view)) if let Some(class) = view.class() => view.table(&class.name),
        _ => words(value),
    }
}
