//! Clicks and keys as the values of a program.

use super::Link;
use crate::heap::Globals;
use crate::settings::UserInput;
use crate::value::Value;
use pictures::Board;

/// The object that an input puts in a variable of the main program.
pub(crate) struct InputRecord {
    pub variable: &'static str,
    pub class: &'static str,
    pub components: Vec<(&'static str, Value)>,
}

impl InputRecord {
    /// Each input differs from the last in its `count`, so that a watcher sees a repeated one too.
    pub fn new(input: UserInput, count: u64, board: &Board<Link>, globals: Globals) -> Self {
        let (variable, class, window, mut components) = match input {
            UserInput::Key { window, name } => ("key", "Key", window, vec![("name", Value::text(name))]),
            UserInput::Mouse { window, action, at, button } => {
                let [x, y] = at.map(|at| Value::Num(if at.is_finite() { at } else { 0.0 }));
                let (action, button) = (Value::text(action), Value::Num(button.into()));
                let element = board.hit(&window, at, &globals).map_or(Value::Num(0.0), Value::from);
                let components = vec![("x", x), ("y", y), ("action", action), ("button", button), ("element", element)];
                ("mouse", "Mouse", window, components)
            }
        };
        components.extend([("window", Value::text(window)), ("count", Value::Num(count as f64))]);
        Self { variable, class, components }
    }
}
