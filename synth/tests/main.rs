mod advice;
mod blocks;
mod chaining;
mod checker;
mod formulas;
mod oracle;
mod subtasks;
mod support;
