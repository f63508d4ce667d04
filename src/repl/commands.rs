//! The commands that start with a colon.

use super::Repl;
use crate::{Error, describe, terminal};
use std::ops::ControlFlow;

/// Each command, what it takes, and what it does.
pub(super) const COMMANDS: [(&str, &str, &str); 9] = [
    ("help", "", "this list"),
    ("plan", "", "the plan that was run last"),
    ("why", "NAME", "how a value such as t.area came about, or why there is none"),
    ("describe", "CLASS", "its components, units and laws"),
    ("classes", "", "the classes that can be used"),
    ("vars", "", "the variables that have values"),
    ("load", "SOURCE", "take in a file, a folder or a library"),
    ("save", "FILE", "write a .nut file that restores this work"),
    ("quit", "", "leave; so does Ctrl-D"),
];

const TOUR: &str = "
Anything else is a class, a statement or an expression:
  use geometry;
  t := new Triangle a := 3, b := 4, c := 5
  t.compute(area)
  t
  5 [V] / 2 [mA]
  ans -> ohm
`ans` is the last value. `help` also takes a class, a library or `functions`.
Tab completes names, and Ctrl-C stops a computation.";

impl Repl {
    pub(super) fn command(&mut self, line: &str) -> Result<ControlFlow<()>, Error> {
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let argument = argument.trim().trim_end_matches(';').trim_matches(['\'', '"']);
        let Some(&(name, takes, _)) = COMMANDS.iter().find(|(name, ..)| name.starts_with(word)) else {
            let near =
                classes::nearest(word, COMMANDS.map(|(name, ..)| name)).map(|near| format!("did you mean `:{near}`?"));
            return Err(Error::usage(
                format!("there is no command `:{word}`"),
                near.unwrap_or_else(|| ":help lists them".to_owned()),
            ));
        };
        if takes.is_empty() != argument.is_empty() {
            return Err(Error::usage(format!("the command is `{}`", format!(":{name} {takes}").trim_end()), None));
        }
        let text = match name {
            "quit" => return Ok(ControlFlow::Break(())),
            "load" => return self.load(argument).map(ControlFlow::Continue),
            "save" => return self.save(argument).map(ControlFlow::Continue),
            "plan" => {
                let planned = self
                    .machine
                    .last_plan()
                    .ok_or_else(|| Error::usage("no plan has been run yet", "`t.compute(x)` runs one".to_owned()))?;
                export::readable(&planned)
            }
            "why" => self.machine.explain(argument).map_err(|fault| self.start.error(&fault))?,
            "describe" => describe::Class::new(&self.start, self.start.class(argument)?)?.text(),
            "classes" => describe::listing(&describe::summaries(&self.start, true)),
            "vars" => describe::listing(&self.machine.variables()),
            _ => {
                describe::listing(&COMMANDS.map(|(name, takes, does)| (format!(":{name} {takes}"), does.to_owned())))
                    + TOUR
            }
        };
        terminal::say(if text.is_empty() { "there are none" } else { text.trim_end() })?;
        Ok(ControlFlow::Continue(()))
    }
}
