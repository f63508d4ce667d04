//! The rules of the language, one test each.

mod calls;
mod classes;
mod computing;
mod functions;
mod histories;
mod planning;
mod programs;
mod statements;
mod subtasks;
mod values;
