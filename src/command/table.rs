//! `nut table`

use crate::{Error, Options};

#[derive(clap::Args)]
pub(super) struct Table {}

pub(super) fn run(_: &Table, _: &Options) -> Result<(), Error> {
    Err(Error::usage("`nut table` is not built yet", None))
}
