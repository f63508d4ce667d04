//! `nut solve`

use super::compute::{self, Wishes};
use crate::{Error, Model, Options, terminal};
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut solve 'x ^ 2 + y = 7' 'y - x = 1' 'x > 0'
  nut solve 'v = 90 [km/h]' 'v ^ 2 = 2 * 6 [m/s^2] * s' --find 's[ft]'")]
pub(super) struct Solve {
    /// Equations and constraints; every name in them is a number
    #[arg(value_name = "LAW", required_unless_present = "file")]
    pub laws: Vec<String>,
    /// Read further laws from a file, one on each line; - is standard input
    #[arg(short, long, value_name = "FILE")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub wishes: Wishes,
}

pub(super) fn run(arguments: &Solve, options: &Options) -> Result<(), Error> {
    let mut texts = Vec::new();
    if let Some(path) = &arguments.file {
        let (name, most) = (path.display().to_string(), options.limits.file_size as u64 + 1);
        let open = || -> std::io::Result<Box<dyn std::io::Read>> {
            Ok(if name == "-" { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(path)?) })
        };
        let mut bytes = Vec::new();
        (open().and_then(|file| std::io::Read::read_to_end(&mut std::io::Read::take(file, most), &mut bytes)))
            .map_err(|cause| Error::usage(format!("cannot read `{name}`: {cause}"), None))?;
        texts.push((name, classes::decode(&bytes).text));
    }
    let typed: Vec<_> = arguments.laws.iter().map(|law| law.trim().replace('\n', " ")).collect();
    texts.push(("laws".to_owned(), typed.join("\n")));
    let model = terminal::warned(Model::read(options, |catalog| catalog.load_laws(&texts))?);
    compute::answer(model, classes::LOOSE_LAWS, &[], &arguments.wishes)
}

/// The command line, with a space before each law that starts with a minus, so that it is not taken for a flag.
pub(super) fn command_line() -> Vec<OsString> {
    let mut words: Vec<_> = std::env::args_os().collect();
    if words.get(1).is_some_and(|command| command == "solve") {
        let is_law = |word: &str| word.starts_with('-') && !word.starts_with("--") && word.contains(['=', '<', '>']);
        for word in words.iter_mut().filter(|word| word.to_str().is_some_and(is_law)) {
            *word = format!(" {}", word.display()).into();
        }
    }
    words
}
