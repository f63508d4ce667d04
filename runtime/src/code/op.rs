//! The instructions.

use super::{ActorOp, LiveOp, Pc, Reg, Site};
use crate::builtins::Builtin;
use classes::ClassId;
use classes::ast::{Assignment, BinaryOp, Comparison};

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
        /// Whether `dst` serves only as the array of the next instruction, as in `a[i][j]`.
        is_row: bool,
        dst: Reg,
        object: Reg,
        index: Reg,
    },
    /// In the REPL: warns if this component is out of date.
    WarnIfStale {
        object: Reg,
        field: Site,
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
    /// A column of a table, which all its readers share.
    Column {
        dst: Reg,
        column: Site,
    },
    /// What it captures is moved out of the registers from `first` on.
    NewProg {
        dst: Reg,
        code: Site,
        first: Reg,
    },
    /// Loads a value that the running function has captured.
    Captured {
        dst: Reg,
        position: u32,
    },
    /// The array of what a `for` goes over, and its length in the next register.
    Elements {
        dst: Reg,
        list: Reg,
    },
    /// Shares the parts of an array or a structure, or jumps unless it has so many.
    Unpack {
        list: Reg,
        first: Reg,
        count: u16,
        to: Pc,
    },
    /// Values that cannot be compared differ.
    JumpUnlessSame {
        a: Reg,
        b: Reg,
        to: Pc,
    },
    Isa {
        dst: Reg,
        value: Reg,
        class: Site,
    },
    /// Leaves in `base` whether the value there has the components of a class and keeps its laws.
    Satisfies {
        base: Reg,
        class: ClassId,
    },
    /// Makes the function of an independent subtask of the running prog.
    Independent {
        dst: Reg,
        subtask: Site,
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
    /// A call of what this variable of the main program holds, which `base` has not been loaded with.
    CallGlobal {
        base: Reg,
        count: u8,
        call: Site,
        global: Reg,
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
    /// The same for an argument that this function gives anew each time.
    PassFormula {
        position: u32,
        function: Reg,
    },
    /// Calls the function of a `c_fun` on the parameters of the frame.
    Foreign {
        name: Site,
    },
    /// Calls the subtask in register `subtask`, with arguments after `base`.
    Subtask {
        subtask: Reg,
        base: Reg,
        /// A bit for each argument that was left out.
        holes: u16,
        is_trial: bool,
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

    /// Runs the plan of this frame, until it calls a procedure or ends.
    StartPlan,
    /// Takes the outputs of the procedure that has just returned, and goes on with the plan.
    FinishStep,

    Act(ActorOp),
    Live(LiveOp),
}

impl Op {
    /// Where it may jump to.
    pub fn target(&mut self) -> Option<&mut Pc> {
        match self {
            Self::Jump { to }
            | Self::Loop { to }
            | Self::JumpIf { to, .. }
            | Self::JumpIfCompare { to, .. }
            | Self::JumpIfCompareK { to, .. }
            | Self::JumpIfNil { to, .. }
            | Self::JumpUnlessOutput { to, .. }
            | Self::JumpIfRelation { to, .. }
            | Self::JumpUnlessSame { to, .. }
            | Self::Unpack { to, .. }
            | Self::ForStart { end: to, .. }
            | Self::ForNext { body: to, .. }
            | Self::Act(ActorOp::Await { to, .. }) => Some(to),
            _ => None,
        }
    }
}
