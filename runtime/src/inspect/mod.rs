//! What a REPL or a workbench may see of a machine's variables.
