//! `nut serve`

use crate::{Error, Options};

#[derive(clap::Args)]
pub(super) struct Serve {}

pub(super) fn run(_: &Serve, _: &Options) -> Result<(), Error> {
    Err(Error::usage("`nut serve` is not built yet", None))
}
