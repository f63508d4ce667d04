//! The entries that only the REPL has: `value -> unit`, and `help`.

use super::Repl;
use crate::{Error, describe, terminal};
use classes::ast::{Expression, ExpressionKind, StatementKind, UnitText};

impl Repl {
    /// The two sides of `value -> unit`. With no value, that is the last one.
    pub(super) fn conversion<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let (value, unit) = text.trim_end().trim_end_matches(';').rsplit_once("->")?;
        let value = if value.trim().is_empty() { "ans" } else { value };
        let is_value = (*self.start.engine.catalog()).clone().parse_expr("input", value).is_ok();
        (is_value && !unit.contains(['{', '\n']))
            .then(|| (value, unit.trim().trim_start_matches('[').trim_end_matches(']')))
    }

    pub(super) fn convert(&mut self, value: &str, unit: &str) -> Result<(), Error> {
        let scope = self.start.scope;
        self.perform(true, |catalog, context| {
            catalog.unit(scope, unit, None).map_err(|error| vec![error])?;
            let mut loaded = catalog.load_text("input", value, context)?;
            for statement in &mut loaded.main {
                let StatementKind::Expression(value) = &mut statement.kind else { continue };
                let span = value.span;
                let one = Box::new(Expression { kind: ExpressionKind::Number(1.0, "1".into()), span });
                let kind = ExpressionKind::Quantity(one, Box::new(UnitText { text: unit.into(), span, scope: None }));
                *value = Expression::call(runtime::CONVERSION, [value.clone(), Expression { kind, span }], span);
            }
            Ok(loaded)
        })
    }

    /// What follows `help`, unless that is a variable.
    pub(super) fn help_topic<'t>(&self, text: &'t str) -> Option<&'t str> {
        let mut words = text.trim().trim_end_matches(';').split_whitespace();
        let (first, topic) = (words.next()?, words.next().unwrap_or_default());
        let is_name = topic.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.')) && words.next().is_none();
        let is_own = || self.machine.variables().iter().any(|(name, _)| name == "help");
        (matches!(first, "help" | "?") && is_name && !is_own()).then_some(topic)
    }

    /// On the REPL, on its functions, on a library or on a class.
    pub(super) fn help(&mut self, topic: &str) -> Result<(), Error> {
        let library = describe::Package::all().find(|package| package.name == topic);
        let text = match topic {
            "" => return self.command("help").map(drop),
            _ if self.start.class(topic).is_ok() => return self.command(&format!("describe {topic}")).map(drop),
            _ if let Some(library) = library => {
                format!("{}\n`use {topic};` takes it in, and `:classes` then lists its classes.", library.comment())
            }
            "functions" => runtime::functions().chunks(10).map(|names| names.join(" ") + "\n").collect(),
            _ if runtime::functions().contains(&topic) => {
                format!("`{topic}` is a standard function; `help functions` lists them all")
            }
            _ => {
                return Err(Error::usage(
                    format!("there is no help on `{topic}`"),
                    "name a class, a library or `functions`".to_owned(),
                ));
            }
        };
        Ok(terminal::say(text.trim_end())?)
    }
}
