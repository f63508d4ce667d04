//! `nut serve`

use crate::workbench::Workbench;
use crate::{Error, Options, terminal};
use std::io::IsTerminal;
use std::process::{Command, Stdio};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut serve geometry
  nut serve pump.nut --port 8100 --no-open")]
pub(super) struct Serve {
    /// A file, a folder or a library [default: only the libraries]
    source: Option<String>,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    port: u16,
    /// Only print the address; from a terminal it is also opened in the browser
    #[arg(long)]
    no_open: bool,
}

pub(super) fn run(arguments: &Serve, options: &Options) -> Result<(), Error> {
    let workbench = Workbench::open(arguments.source.as_deref(), arguments.port, options)?;
    terminal::say(&workbench.address())?;
    terminal::tell("Open this address in a browser. Ctrl-C ends the workbench.");
    if !arguments.no_open && std::io::stdout().is_terminal() {
        open(workbench.address());
    }
    workbench.serve();
    Ok(())
}

/// Where this fails, the user still has the address.
fn open(address: String) {
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ if ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some()) => "xdg-open",
        _ => return,
    };
    std::thread::spawn(move || {
        Command::new(opener).arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status()
    });
}
