//! The fast path: the common cases of instructions, in a tight loop. They are plain numbers, arrays, objects and calls.
//!
//! Nothing here fails. Whatever is not such a case is left untouched, for `dispatch` to do in general form.
//!
//! A plain call is a call of Rust, up to a small depth. It gets a frame on the heap only if it has to leave the loop
//! before it returns, so whatever runs outside the loop sees a frame for each call.

use super::Machine;
use super::plain::{
    append, compare, next_round, position, read_cell, read_field, read_other, start_rounds, write_element, write_field,
};
use crate::builtins::Ambient;
use crate::code::{Code, Op, Pc, Reg, Routine};
use crate::frame::Frame;
use crate::value::Value;
use classes::NodeId;
use classes::ast::BinaryOp;
use std::rc::Rc;

/// A frame of at most this many registers has this many after its base, so a byte indexes them with no check.
pub(super) const WINDOW: usize = 256;
/// Calls in progress on the native stack.
const MOST_CALLS: usize = 48;

/// What the loop needs besides its registers.
struct Around<'m> {
    ambient: Ambient<'m>,
    fuel: u32,
    /// Whether reads must be noted.
    tracks_reads: bool,
    /// Whether the call that has last returned may have given arguments back.
    has_outputs: bool,
    longest: usize,
    globals: usize,
    /// How much deeper calls may go.
    room: usize,
    /// The calls that have left the loop, innermost first. Each base counts from that of the caller.
    unfinished: &'m mut Vec<Frame>,
}

impl Machine {
    /// Runs up to an instruction that needs more, and returns its routine, whose frame is just past it. The frame
    /// at `floor` is not returned from.
    #[inline(always)]
    pub(super) fn run_fast_path(&mut self, floor: usize) -> Option<Rc<Routine>> {
        let Self { stack, frames, engine, unfinished, .. } = self;
        let mut around = Around {
            ambient: Ambient { random: &mut self.random, now: self.scheduler.clock().plain_time() },
            fuel: self.fuel,
            tracks_reads: self.heap.reads.is_on(),
            has_outputs: self.returned.is_some(),
            longest: engine.settings.length,
            globals: self.global_count,
            room: 0,
            unfinished,
        };
        loop {
            let (depth, frame) = (frames.len(), frames.last_mut()?);
            around.room = engine.settings.depth.saturating_sub(depth).min(MOST_CALLS);
            let (code, mut base) = (&*frame.routine.code, frame.base);
            let (below, registers) = stack.split_at_mut(base);
            let run = if fits(code, registers) { run_within::<true> } else { run_within::<false> };
            let pc = run(&frame.routine, registers, below, frame.pc as usize, &mut around);
            frame.pc = pc as Pc + 1;
            if depth > floor + 1 && frame.count <= code.signature.plain && finish(code, pc, registers) {
                frames.pop();
                around.has_outputs = false;
                continue;
            }
            while let Some(mut frame) = around.unfinished.pop() {
                base += frame.base;
                frame.base = base;
                frames.push(frame);
            }
            self.fuel = around.fuel;
            if !around.has_outputs {
                self.returned = None;
            }
            return frames.last().map(|frame| frame.routine.clone());
        }
    }
}

#[inline(always)]
fn fits(code: &Code, registers: &[Value]) -> bool {
    code.registers as usize <= WINDOW && registers.len() >= WINDOW
}

/// Calls a prog whose arguments are in place, if that is a plain call, and says whether it has returned. `first` is
/// where its registers start among those of the caller.
#[inline(always)]
fn call(
    callee: &Rc<Routine>,
    (first, count): (usize, u32),
    registers: &mut [Value],
    below: &[Value],
    around: &mut Around,
) -> bool {
    let code = &*callee.code;
    if count > code.signature.plain || !fits(code, registers) || around.room == 0 || around.fuel == 0 {
        return false;
    }
    for variable in count as usize + 1..code.variables as usize {
        registers[variable % WINDOW].set_with(|| Value::Nil);
    }
    (around.room, around.fuel) = (around.room - 1, around.fuel - 1);
    let pc = run_within::<true>(callee, registers, below, 0, around);
    around.room += 1;
    let has_returned = finish(code, pc, registers);
    if has_returned {
        around.has_outputs = false;
    } else {
        around.unfinished.push(Frame { pc: pc as Pc + 1, ..Frame::new(callee.clone(), first, count) });
    }
    has_returned
}

/// If the instruction returns one result or none: leaves that in the first register, and nothing alive in the others.
#[inline(always)]
fn finish(code: &Code, pc: usize, registers: &mut [Value]) -> bool {
    let registers = &mut registers[..code.registers as usize];
    match (&code.ops[pc], code.signature.single) {
        (Op::Return, Some(result)) => match registers[result as usize] {
            Value::Num(number) => registers[0].set_num(number),
            _ => registers.swap(0, result as usize),
        },
        (Op::Return, None) if code.gives_nothing() => registers[0].set_with(|| Value::Nil),
        _ => return false,
    }
    registers[1..].iter_mut().for_each(Value::let_go);
    true
}

/// Runs up to the first instruction that returns or needs more, and gives its position. The variables of the main
/// program are the first of `below`, unless this is the main program.
#[inline(never)]
fn run_within<const IS_SMALL: bool>(
    routine: &Routine,
    registers: &mut [Value],
    below: &[Value],
    mut pc: usize,
    around: &mut Around,
) -> usize {
    let (code, ops) = (&*routine.code, &routine.code.ops[..]);
    if IS_SMALL && registers.len() < WINDOW {
        return pc;
    }
    let at = |register: Reg| if IS_SMALL { register as usize % WINDOW } else { register as usize };
    macro_rules! number {
        ($register:expr) => {
            match registers[at($register)] {
                Value::Num(number) => number,
                _ => return pc,
            }
        };
    }
    macro_rules! set_finite {
        ($dst:expr, $number:expr) => {{
            let number: f64 = $number;
            // Fewer instructions than `is_finite`.
            if (number * 0.0).is_nan() {
                return pc;
            }
            registers[at($dst)].set_num(number)
        }};
    }
    macro_rules! ensure {
        ($is_done:expr) => {
            if !$is_done {
                return pc;
            }
        };
    }
    macro_rules! jump_if {
        ($taken:expr, $to:expr) => {
            if $taken {
                pc = $to as usize;
                continue;
            }
        };
    }
    loop {
        match ops[pc] {
            Op::Nil { dst } => registers[at(dst)].set_with(|| Value::Nil),
            Op::Bool { dst, value } => registers[at(dst)].set_with(|| Value::Bool(value)),
            Op::Num { dst, value } => registers[at(dst)].set_num(value),
            Op::Text { dst, text } => registers[at(dst)].share(routine.text(text)),
            Op::Move { dst, src } | Op::Copy { dst, src } | Op::Take { dst, src } | Op::Shift { dst, src } => {
                if let Value::Num(number) = registers[at(src)] {
                    registers[at(dst)].set_num(number);
                } else {
                    match (&ops[pc], registers.get_disjoint_mut([at(dst), at(src)])) {
                        (Op::Shift { .. }, Ok([into, value])) => into.set_with(|| std::mem::take(value)),
                        (Op::Move { .. }, Ok([into, value])) => into.share(value),
                        (Op::Move { .. } | Op::Shift { .. }, Err(_)) => {}
                        (_, Ok([into, value])) if !value.is_compound() => into.share(value),
                        _ => return pc,
                    }
                }
            }
            Op::Global { dst, global } if !around.tracks_reads => match below.get(global as usize) {
                Some(value) if (global as usize) < around.globals && !value.is_nil() => registers[at(dst)].share(value),
                _ => return pc,
            },
            Op::Add { dst, a, b } => match (&registers[at(a)], &registers[at(b)]) {
                (Value::Num(a), Value::Num(b)) => set_finite!(dst, a + b),
                _ => ensure!(dst == a && append(registers, a, b, around.longest)),
            },
            Op::Sub { dst, a, b } => set_finite!(dst, number!(a) - number!(b)),
            Op::Mul { dst, a, b } => set_finite!(dst, number!(a) * number!(b)),
            Op::Div { dst, a, b } => set_finite!(dst, number!(a) / number!(b)),
            Op::AddK { dst, a, k } => set_finite!(dst, number!(a) + f64::from(k)),
            Op::SubK { dst, a, k } => set_finite!(dst, number!(a) - f64::from(k)),
            Op::MulK { dst, a, k } => set_finite!(dst, number!(a) * f64::from(k)),
            Op::DivK { dst, a, k } => set_finite!(dst, number!(a) / f64::from(k)),
            Op::Binary { op: BinaryOp::Pow, dst, a, b } => {
                set_finite!(dst, solver::Binary::Pow.apply(number!(a), number!(b)))
            }
            Op::Binary { op: BinaryOp::Compare(how), dst, a, b } => {
                let truth = compare(how, number!(a), number!(b));
                registers[at(dst)].set_with(|| Value::Bool(truth));
            }
            Op::Neg { dst, a } => set_finite!(dst, -number!(a)),
            Op::Builtin { function, dst, first, count } if !around.tracks_reads => {
                let arguments = &registers[at(first)..][..count as usize];
                let Some(number) = function.of_plain(arguments, &mut around.ambient) else { return pc };
                set_finite!(dst, number);
            }
            Op::Jump { to } => jump_if!(true, to),
            Op::Loop { to } if around.fuel > 0 => {
                around.fuel -= 1;
                jump_if!(true, to);
            }
            Op::ForNext { state, variable, body } if around.fuel > 0 => {
                around.fuel -= 1;
                let Some(goes_on) = next_round(registers, at(state), at(variable)) else { return pc };
                jump_if!(goes_on, body);
            }
            Op::ForStart { state, variable, end } => {
                let Some(runs) = start_rounds(registers, at(state), at(variable)) else { return pc };
                jump_if!(!runs, end);
            }
            Op::JumpIf { when, test, to } => {
                let Value::Bool(truth) = registers[at(test)] else { return pc };
                jump_if!(truth == when, to);
            }
            Op::JumpIfCompare { when, how, a, b, to } => jump_if!(compare(how, number!(a), number!(b)) == when, to),
            Op::JumpUnlessSame { a, b, to } => jump_if!(number!(a) != number!(b), to),
            Op::Captured { dst, position } => {
                let Some(values) = &routine.captured else { return pc };
                registers[at(dst)].share(&values.items.borrow()[position as usize]);
            }
            Op::JumpIfCompareK { when, how, a, k, to } => jump_if!(compare(how, number!(a), k.into()) == when, to),
            Op::JumpIfNil { when, test, to } => match &registers[at(test)] {
                Value::Object(_, node) if *node != NodeId::ROOT => return pc,
                value => jump_if!(value.is_nil() == when, to),
            },
            Op::JumpUnlessOutput { to, .. } if !around.has_outputs => jump_if!(true, to),
            Op::Concretize { variable } if !registers[at(variable)].is_nil() => {}
            Op::Own { parameter } if !registers[at(parameter)].is_compound() => {}
            Op::Index { is_row, dst, object, index, .. } if !around.tracks_reads => {
                let Some(index) = position(number!(index)) else { return pc };
                if is_row
                    && let Op::Index { is_row: false, dst, index: column, .. } = ops[pc + 1]
                    && let Some(number) = read_cell(&registers[at(object)], index, &registers[at(column)])
                {
                    registers[at(dst)].set_num(number);
                    pc += 2;
                    continue;
                }
                let Ok([into, Value::List(list)]) = registers.get_disjoint_mut([at(dst), at(object)]) else {
                    return pc;
                };
                match list.items.borrow().get(index).filter(|_| list.is_plain()) {
                    Some(Value::Num(number)) => into.set_num(*number),
                    Some(Value::List(list)) => into.set_with(|| Value::List(list.clone())),
                    Some(Value::Object(object, node)) => into.set_with(|| Value::Object(object.clone(), *node)),
                    Some(&Value::Bool(truth)) => into.set_with(|| Value::Bool(truth)),
                    other => ensure!(read_other(other, into)),
                }
            }
            Op::SetIndex { object, index, src, .. } => {
                let Some(index) = position(number!(index)) else { return pc };
                let Value::List(list) = &registers[at(object)] else { return pc };
                ensure!(write_element(list, index, &registers[at(src)], around.longest));
            }
            Op::Field { access, dst, object, field } if !around.tracks_reads => {
                let site = &code.fields[field as usize];
                ensure!(match registers.get_disjoint_mut([at(dst), at(object)]) {
                    Ok([into, Value::Object(object, node)]) => read_field(object, *node, site, access, into),
                    Ok([into, Value::Actor(actor)]) => read_field(&actor.state(), NodeId::ROOT, site, access, into),
                    _ => false,
                });
            }
            Op::SetField { object, field, src, .. } => {
                let (number, site) = (number!(src), &code.fields[field as usize]);
                ensure!(match &registers[at(object)] {
                    Value::Object(object, node) => write_field(object, *node, site, number),
                    Value::Actor(actor) => write_field(&actor.state(), NodeId::ROOT, site, number),
                    _ => false,
                });
            }
            Op::Call { base, count, call: site } if count < u64::BITS && !code.calls[site as usize].has_receiver => {
                let Value::Prog(callee) = registers[at(base)].clone() else { return pc };
                let (own, above) = registers.split_at_mut(at(base));
                let below = if below.is_empty() { own } else { below };
                ensure!(call(&callee, (at(base), count), above, below, around));
            }
            Op::CallGlobal { base, count, global, .. }
                if (global as usize) < around.globals && !around.tracks_reads =>
            {
                let (own, above) = registers.split_at_mut(at(base));
                let below = if below.is_empty() { own } else { below };
                let Some(Value::Prog(callee)) = below.get(global as usize) else { return pc };
                ensure!(call(callee, (at(base), count.into()), above, below, around));
            }
            _ => return pc,
        }
        pc += 1;
    }
}
