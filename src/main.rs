//! The `nut` command.

fn main() -> std::process::ExitCode {
    nut::command::main()
}
