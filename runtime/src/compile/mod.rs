//! From syntax trees to bytecode.
//!
//! Variables are not declared, so each text is compiled twice: the first pass only finds them.

mod actor;
mod call;
mod closure;
mod each;
mod expr;
mod link;
mod live;
mod names;
mod pattern;
mod procedure;
mod slips;
mod statement;

pub(crate) use actor::handler;
pub(crate) use procedure::{Passing, expression, fun, init, main, relation};

use crate::Engine;
use crate::code::{Code, FieldSite, Op, Parameter, Pc, Reg, Site};
use classes::ast::{Segment, Text};
use classes::{Catalog, Class, Diagnostic, ScopeId, Span};
use names::Symbols;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Where a text stands.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub engine: &'a Engine,
    pub catalog: &'a Catalog,
    pub scope: ScopeId,
    /// The class of `self`, where there is one.
    pub class: Option<&'a Class>,
}

/// Code, and what is doubtful in its text.
pub(crate) struct Output {
    pub code: Code,
    pub warnings: Vec<Diagnostic>,
    /// For deferred code, the variables of the main program that it names.
    globals: Vec<(Text, names::Symbol)>,
}

struct Compiler<'a> {
    setting: Setting<'a>,
    names: Symbols,
    code: Code,
    /// The first free register.
    top: Reg,
    /// The labelled statements that are open, each with the jumps that leave it and the `grab`s around it.
    labels: Vec<(Text, Vec<Pc>, u32)>,
    /// The `grab`s that are open.
    grabs: u32,
    /// Whether definitions may depend on what it assigns.
    is_live: bool,
    /// Whether it is in an expression that the REPL shows.
    is_shown: bool,
    /// Whether it stores the value of a definition, and so must not end that.
    is_silent: bool,
    /// Whether it is in the condition of an `await`.
    is_awaiting: bool,
    /// The variables of the `for` loops around.
    counters: Vec<Text>,
    /// The registers of the plain outputs, in the program of a relation that is called by name.
    outputs: Vec<Reg>,
    /// The jumps that leave the program.
    exits: Vec<Pc>,
    /// The parameters of each subtask.
    subtasks: Vec<Vec<Parameter>>,
    /// Whether some class has a relation of its own with the name of a common one.
    overridden: hashbrown::HashMap<Text, bool>,
    warnings: Vec<Diagnostic>,
    /// Whether it is an entry of the REPL, in which `ans` is the last value.
    is_entry: bool,
    first_pass: bool,
}

impl<'a> Compiler<'a> {
    fn twice(setting: Setting<'a>, mut names: Symbols, body: impl Fn(&mut Self) -> Result<()>) -> Result<Output> {
        let mut first_pass = true;
        loop {
            let variables = names.register_count();
            let mut compiler = Self {
                setting,
                names,
                code: Code { variables, registers: variables, constant: true, ..Code::default() },
                top: variables,
                labels: Vec::new(),
                grabs: 0,
                is_live: false,
                is_shown: false,
                is_silent: false,
                is_awaiting: false,
                counters: Vec::new(),
                outputs: Vec::new(),
                exits: Vec::new(),
                subtasks: Vec::new(),
                overridden: hashbrown::HashMap::new(),
                warnings: Vec::new(),
                is_entry: false,
                first_pass,
            };
            compiler.names.scoped.clear();
            body(&mut compiler)?;
            if !first_pass {
                compiler.shorten_jumps();
                let mut globals = Vec::new();
                match compiler.names.kind {
                    names::CodeKind::Deferred => globals.extend(compiler.names.variables.drain()),
                    _ => compiler.warn_of_unset_variables(),
                }
                globals.sort_by_key(|(_, variable)| variable.register);
                return Ok(Output { code: compiler.code, warnings: compiler.warnings, globals });
            }
            (names, first_pass) = (compiler.names, false);
        }
    }

    fn emit(&mut self, op: Op, span: Span) -> Pc {
        self.code.ops.push(op);
        self.code.spans.push(span);
        self.here() - 1
    }

    /// Emits an instruction whose errors name its operands.
    fn emit_on(&mut self, op: Op, span: Span, operands: [Span; 2]) -> Pc {
        self.code.operands.push((self.here(), operands));
        self.emit(op, span)
    }

    fn here(&self) -> Pc {
        self.code.ops.len() as Pc
    }

    /// Makes forward jumps lead to the next instruction.
    fn land(&mut self, jumps: impl IntoIterator<Item = Pc>) {
        let here = self.here();
        for jump in jumps {
            self.code.ops[jump as usize].target().into_iter().for_each(|to| *to = here);
        }
    }

    /// A jump to a return is a return.
    fn shorten_jumps(&mut self) {
        let ops = &mut self.code.ops;
        for at in (0..ops.len()).rev() {
            if let Op::Jump { to } = ops[at]
                && let Some(&next @ (Op::Return | Op::Jump { .. })) = ops.get(to as usize)
            {
                ops[at] = next;
            }
        }
    }

    fn temporary(&mut self) -> Reg {
        self.top += 1;
        self.code.registers = self.code.registers.max(self.top);
        self.top - 1
    }

    /// Runs `work`, and frees the temporaries that it took, with their names.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (top, names) = (self.top, self.names.scoped.len());
        let result = work(self);
        self.top = top;
        self.names.scoped.truncate(names);
        result
    }

    fn field(&mut self, segment: &Segment) -> Site {
        add(&mut self.code.fields, FieldSite::new(segment.clone()))
    }
}

fn add<T>(table: &mut Vec<T>, entry: T) -> Site {
    table.push(entry);
    table.len() as Site - 1
}
