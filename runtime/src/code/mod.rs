//! The register bytecode that programs and the bodies of relations compile to.
//!
//! A call's callee or receiver and its arguments lie in consecutive registers, which become the first
//! registers of the new frame; the result comes back in the first.

mod actor;
mod definition;
mod field;
mod goal;
mod name;
mod op;

pub(crate) use actor::{ActorOp, BecomeSite, SendSite};
pub(crate) use definition::{Deferred, LiveOp, Standing};
pub(crate) use field::{FieldSite, FieldTarget, child};
pub(crate) use goal::{Aim, COMMON_RELATIONS, Goal, SubtaskClosure};
pub(crate) use name::{NameSite, Selector};
pub(crate) use op::{Access, Op};
pub(crate) use plans::program::Parameter;

use crate::builtins::Builtin;
use crate::value::{List, Value};
use classes::ast::{Path, SubtaskSpec, Text};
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

#[derive(Debug)]
pub(crate) struct CallSite {
    pub name: Text,
    /// Whether a receiver was written.
    pub has_receiver: bool,
    /// Whether the calling code has a `self` to look the name up in.
    pub has_this: bool,
    pub global: Option<Reg>,
    /// Whether it names an actor that is only sent to or locked.
    pub is_addressee: bool,
    /// What the name means if no variable of that name holds a `prog`.
    pub builtin: Option<Builtin>,
    /// The same, where the file has a function of that name.
    pub fun: Option<Arc<classes::Fun>>,
    /// The arguments that are neither holes nor names, and so can take no output.
    pub values: Box<[u32]>,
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
    pub becomes: Vec<Arc<BecomeSite>>,
    /// The subtasks of a prog, with their classes.
    pub independents: Vec<(ClassId, SubtaskSpec)>,
    /// The names of the values that it has captured.
    pub captures: Vec<Path>,
    /// Whether its parameters live in its receiver. The register of one is then `nil` unless it is this call's own.
    pub has_shared_parameters: bool,
    pub declarations: Vec<Standing>,
    pub fields: Vec<FieldSite>,
    pub types: Vec<Type>,
    pub calls: Vec<CallSite>,
    pub names: Vec<NameSite>,
    pub goals: Vec<Goal>,
    pub codes: Vec<Arc<Code>>,
    pub columns: Vec<Arc<classes::DataColumn>>,
}

impl Code {
    /// Whether it reads nothing but its arguments.
    pub fn is_self_contained(&self) -> bool {
        self.constant && self.free_names.is_empty()
    }

    /// Whether any way leads from this instruction to a return.
    pub fn may_return(&self, from: Pc) -> bool {
        let (mut rest, mut seen) = (vec![from], vec![false; self.ops.len()]);
        while let Some(at) = rest.pop() {
            let Some(mut op) = self.ops.get(at as usize).copied().filter(|op| !matches!(op, Op::Return)) else {
                return true;
            };
            if !std::mem::replace(&mut seen[at as usize], true) {
                let goes_on = !matches!(op, Op::Jump { .. } | Op::Loop { .. } | Op::Act(ActorOp::Terminate));
                rest.extend(op.target().copied().into_iter().chain(goes_on.then_some(at + 1)));
            }
        }
        false
    }
    /// Whether it is a procedure with no result.
    #[inline(always)]
    pub fn gives_nothing(&self) -> bool {
        self.title.is_some() && self.signature.single.is_none() && self.signature.plain == self.signature.arity()
    }
}

/// Code as a value: a `prog`, a relation, or a subtask.
pub(crate) struct Routine {
    pub code: Arc<Code>,
    pub subtask: Option<Box<SubtaskClosure>>,
    pub captured: Option<std::rc::Rc<List>>,
    /// The texts of the code, made when the first is needed.
    pub texts: std::cell::OnceCell<Box<[Value]>>,
}

impl Routine {
    pub fn new(code: Arc<Code>) -> std::rc::Rc<Self> {
        Self::closure(code, Vec::new())
    }

    pub fn closure(code: Arc<Code>, captured: Vec<Value>) -> std::rc::Rc<Self> {
        let captured = (!captured.is_empty()).then(|| List::new(captured, None));
        std::rc::Rc::new(Self { code, subtask: None, captured, texts: Default::default() })
    }

    /// What it has captured, each with its name.
    pub fn captures(&self) -> impl Iterator<Item = (&Path, Value)> {
        self.code.captures.iter().zip(self.captured.iter().flat_map(|values| values.items.borrow().clone()))
    }

    #[inline]
    pub fn text(&self, text: Site) -> &Value {
        &self.texts.get_or_init(|| self.code.texts.iter().map(|text| Value::text(&**text)).collect())[text as usize]
    }
}
