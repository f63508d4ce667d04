//! The register bytecode that programs, relation bodies and plans all compile to.
//!
//! A call's callee or receiver and its arguments lie in consecutive registers, which become the first
//! registers of the new frame; the result comes back in the first.

use crate::actors::{ActorOp, SendSite};
use crate::builtins::Builtin;
use crate::live::{Declaration, LiveOp};
use crate::machine::FieldSite;
use crate::plans::{BodyCode, Compiled, Goal, SubtaskSite};
use crate::value::Value;
use classes::ast::{Assignment, BinaryOp, Comparison, Segment, Text};
use classes::{ClassId, Law, Span, Type};
use std::sync::Arc;

/// A register, counted from the start of its frame.
pub(crate) type Reg = u32;
/// The position of an instruction.
pub(crate) type Pc = u32;
/// A position in one of the side tables of a [`Code`].
pub(crate) type Site = u32;

/// The receiver of a relation, a handler or a plan.
pub(crate) const THIS: Reg = 0;

/// What is to be done with a part that is fetched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    /// A part of it is to be read: a missing object reads as a new one.
    ReadPart,
    /// A part of it is to be written: a missing object or array is made.
    WritePart,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Nil {
        dst: Reg,
    },
    Bool {
        dst: Reg,
        value: bool,
    },
    Num {
        dst: Reg,
        value: f64,
    },
    Text {
        dst: Reg,
        text: Site,
    },
    Quantity {
        dst: Reg,
        quantity: Site,
    },
    /// Shares the value.
    Move {
        dst: Reg,
        src: Reg,
    },
    Copy {
        dst: Reg,
        src: Reg,
    },
    /// Moves out of a temporary.
    Shift {
        dst: Reg,
        src: Reg,
    },
    /// Moves out of a temporary, and copies if something else holds the value too.
    Take {
        dst: Reg,
        src: Reg,
    },
    /// Arguments are lent, not copied: this copies one before it is first changed.
    Own {
        parameter: Reg,
    },
    Global {
        dst: Reg,
        global: Reg,
    },

    Add {
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    Sub {
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    Mul {
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    Div {
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    AddK {
        dst: Reg,
        a: Reg,
        k: f32,
    },
    SubK {
        dst: Reg,
        a: Reg,
        k: f32,
    },
    MulK {
        dst: Reg,
        a: Reg,
        k: f32,
    },
    DivK {
        dst: Reg,
        a: Reg,
        k: f32,
    },
    /// A power or a comparison.
    Binary {
        op: BinaryOp,
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    Neg {
        dst: Reg,
        a: Reg,
    },

    Jump {
        to: Pc,
    },
    /// A jump backwards, where limits and interrupts are looked at.
    Loop {
        to: Pc,
    },
    JumpIf {
        when: bool,
        test: Reg,
        to: Pc,
    },
    JumpIfCompare {
        when: bool,
        how: Comparison,
        a: Reg,
        b: Reg,
        to: Pc,
    },
    JumpIfCompareK {
        when: bool,
        how: Comparison,
        a: Reg,
        k: f32,
        to: Pc,
    },
    JumpIfNil {
        when: bool,
        test: Reg,
        to: Pc,
    },
    /// Jumps unless the call that has just returned gave back this argument.
    JumpUnlessOutput {
        position: u32,
        to: Pc,
    },
    /// Jumps if the object has a relation with the name of this call.
    JumpIfRelation {
        object: Reg,
        call: Site,
        to: Pc,
    },
    /// `state` and the next three registers hold the start, the step, the bound and the round.
    ForStart {
        state: Reg,
        variable: Reg,
        end: Pc,
    },
    ForNext {
        state: Reg,
        variable: Reg,
        body: Pc,
    },
    NoAlternative,

    Field {
        access: Access,
        dst: Reg,
        object: Reg,
        field: Site,
    },
    Index {
        access: Access,
        dst: Reg,
        object: Reg,
        index: Reg,
    },
    /// For `:=` the value has been copied already.
    SetField {
        how: Assignment,
        object: Reg,
        field: Site,
        src: Reg,
    },
    SetIndex {
        how: Assignment,
        object: Reg,
        index: Reg,
        src: Reg,
    },
    /// Turns a `nil` variable into an array, before an element is assigned.
    Concretize {
        variable: Reg,
    },

    Structure {
        dst: Reg,
        first: Reg,
        count: u32,
    },
    NewArray {
        dst: Reg,
        length: Reg,
        element: Site,
    },
    NewObject {
        dst: Reg,
        class: ClassId,
    },
    NewProg {
        dst: Reg,
        code: Site,
    },

    /// Finds a receiver that is no local: a component of the running object, or else a global.
    Receiver {
        dst: Reg,
        call: Site,
    },
    Call {
        base: Reg,
        count: u32,
        call: Site,
    },
    Builtin {
        function: Builtin,
        dst: Reg,
        first: Reg,
        count: u32,
    },
    /// Tells the standard function that is called next that one of its arguments is this name.
    PassName {
        name: Site,
    },
    /// Calls the function of a `c_fun` on the parameters of the frame.
    Foreign {
        name: Site,
    },
    /// Calls the subtask in register `subtask`, with arguments after `base`.
    Subtask {
        subtask: Reg,
        base: Reg,
    },
    Return,

    /// Plans and runs for the object in `base`, and leaves there whether that worked.
    Compute {
        base: Reg,
        goal: Site,
    },
    Why {
        dst: Reg,
        object: Reg,
    },
    /// Fills the subtask registers of an explicitly called relation.
    Synthesize {
        base: Reg,
    },
    /// Solves the equation that was called as a relation.
    Rearrange {
        base: Reg,
    },
    /// Notes that the outputs of an explicitly called relation were computed.
    Record {
        synthesized: bool,
    },

    /// The steps of a plan, by their position in its body.
    Solve {
        step: Site,
    },
    Check {
        step: Site,
    },
    Project {
        step: Site,
    },
    /// Sets up the arguments of a procedure and calls it.
    Enter {
        step: Site,
    },
    /// Takes the outputs of the procedure that has just returned.
    Leave {
        step: Site,
    },
    Finish,

    Act(ActorOp),
    Live(LiveOp),
}

#[derive(Debug)]
pub(crate) struct CallSite {
    pub name: Text,
    /// Whether a receiver was written.
    pub has_receiver: bool,
    /// Whether the calling code has a `self` to look the name up in.
    pub has_this: bool,
    pub global: Option<Reg>,
    /// What the name means if no variable of that name holds a `prog`.
    pub builtin: Option<Builtin>,
    /// The arguments that are neither holes nor names, and so can take no output.
    pub values: Box<[u32]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub path: Box<[Segment]>,
    pub input: bool,
    pub weak: bool,
    pub output: bool,
}

/// The arguments of a procedure: its subtasks, then each parameter once.
#[derive(Debug, Default)]
pub(crate) struct Signature {
    pub subtasks: u32,
    pub parameters: Vec<Parameter>,
    /// How many arguments come before the first that is no plain input.
    pub plain: u32,
    /// The register of the only output, where there is one and no weak parameter.
    pub single: Option<Reg>,
}

impl Signature {
    pub fn arity(&self) -> u32 {
        self.subtasks + self.parameters.len() as u32
    }

    /// Each parameter with its register.
    pub fn registers(&self) -> impl Iterator<Item = (Reg, &Parameter)> {
        (1 + self.subtasks..).zip(&self.parameters)
    }

    pub fn at(&self, position: u32) -> Option<&Parameter> {
        self.parameters.get(position.checked_sub(self.subtasks)? as usize)
    }
}

/// A compiled program. It holds no values, so threads can share it.
#[derive(Default)]
pub(crate) struct Code {
    pub ops: Vec<Op>,
    /// The place of each instruction; empty for a plan, whose steps know theirs.
    pub spans: Vec<Span>,
    /// The places of the operands of some instructions, sorted.
    pub operands: Vec<(Pc, [Span; 2])>,
    /// The registers below this one are variables, and start as `nil`.
    pub variables: Reg,
    pub registers: Reg,
    pub signature: Signature,
    /// What a trace calls it; `None` for a main program.
    pub title: Option<String>,
    pub law: Option<Arc<Law>>,
    /// For a `prog`, the expression that makes it.
    pub source: Option<Span>,
    /// For a handler, the name of its message.
    pub message: Option<Text>,
    /// The names that it calls or sends to, and that would mean a relation or a component of `self`.
    pub free_names: Vec<Text>,
    /// Whether it always does the same: it calls nothing and keeps no reference.
    pub constant: bool,

    pub texts: Vec<Text>,
    /// In SI, with the unit as written.
    pub quantities: Vec<(f64, Arc<classes::Unit>)>,
    pub sends: Vec<Arc<SendSite>>,
    pub declarations: Vec<Declaration>,
    pub fields: Vec<FieldSite>,
    pub types: Vec<Type>,
    pub calls: Vec<CallSite>,
    pub names: Vec<crate::picture::NameSite>,
    pub goals: Vec<Goal>,
    pub codes: Vec<Arc<Code>>,
    pub body: Option<Box<BodyCode>>,
}

/// Code as a value: a `prog`, a relation, or a body of a plan with what it has captured.
pub(crate) struct Routine {
    pub code: Arc<Code>,
    pub plan: Option<Arc<Compiled>>,
    pub subtask: Option<Arc<SubtaskSite>>,
    /// The receiver, then the captures.
    pub captured: Vec<Value>,
    /// The texts of the code, made when the first is needed.
    pub texts: std::cell::OnceCell<Box<[Value]>>,
}

impl Routine {
    pub fn new(code: Arc<Code>) -> std::rc::Rc<Self> {
        std::rc::Rc::new(Self { code, plan: None, subtask: None, captured: Vec::new(), texts: Default::default() })
    }

    #[inline]
    pub fn text(&self, text: Site) -> &Value {
        &self.texts.get_or_init(|| self.code.texts.iter().map(|text| Value::text(&**text)).collect())[text as usize]
    }
}
