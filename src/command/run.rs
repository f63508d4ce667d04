//! `nut run` and `nut check`

use super::terminal;
use crate::{Error, Model, Options};

#[derive(clap::Args)]
pub(super) struct Run {
    /// The file whose main program is run
    pub file: String,
}

pub(super) fn run(arguments: &Run, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.file, options)?);
    terminal::machine(&model.engine).run(&model.program).map_err(|fault| model.error(&fault))
}

pub(super) fn check(source: &str, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(source, options)?);
    let catalog = model.engine.catalog();
    let classes = catalog.classes(model.scope, false);
    let mut errors: Vec<_> = classes.iter().filter_map(|&class| model.engine.check_layout(class)).collect();
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    if !errors.is_empty() {
        return Err(Error::in_text(errors, catalog.sources()));
    }
    let count = |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
    let (classes, warnings) =
        (count(classes.len(), "class", "classes"), count(model.warnings.len(), "warning", "warnings"));
    let verdict = if model.warnings.is_empty() { "no errors".to_owned() } else { format!("no errors, {warnings}") };
    terminal::tell(&format!("{source}: {classes}, {verdict}"));
    Ok(())
}
