//! The common cases of instructions, in a tight loop: plain numbers, plain arrays and objects, and plain calls.
//!
//! Nothing here fails. Whatever is not such a case is left untouched, for `dispatch` to do in general form.

use super::arithmetic::compare;
use super::field::{FieldSite, Target};
use super::{Frame, Machine};
use crate::builtins::Ambient;
use crate::code::{Access, Code, Op, Pc, Reg, Routine};
use crate::value::{List, Object, Value};
use classes::ast::BinaryOp;
use classes::{NodeId, Type};
use std::rc::Rc;

/// What the loop needs besides its frame.
struct Around<'m> {
    ambient: Ambient<'m>,
    fuel: u32,
    /// Whether reads must be noted.
    is_listening: bool,
    /// Whether the call that has last returned may have given arguments back.
    has_outputs: bool,
    longest: usize,
}

impl Machine {
    /// Runs up to an instruction that needs more, and returns its routine, whose frame is just past it. The frame
    /// at `floor` is not returned from.
    #[inline(never)]
    pub(super) fn run_quickly(&mut self, floor: usize) -> Option<Rc<Routine>> {
        let Self { stack, frames, engine, returned, .. } = self;
        let mut around = Around {
            ambient: Ambient { dice: &mut self.dice, now: self.world.plain_time() },
            fuel: self.fuel,
            is_listening: self.listening.is_some(),
            has_outputs: returned.is_some(),
            longest: engine.settings.length,
        };
        loop {
            let (depth, frame) = (frames.len(), frames.last_mut()?);
            let (code, base) = (&*frame.routine.code, frame.base);
            let pc = run_within(&frame.routine, &mut stack[base..], frame.pc as usize, &mut around);
            frame.pc = pc as Pc + 1;
            let (callee, first, count) = match code.ops[pc] {
                Op::Call { base: first, count, call }
                    if count < u64::BITS && !code.calls[call as usize].has_receiver =>
                {
                    (stack.get(base + first as usize), base + first as usize, count)
                }
                Op::CallGlobal { base: first, count, global, .. } if (global as usize) < self.globals => {
                    (stack.get(global as usize), base + first as usize, count.into())
                }
                Op::Return
                    if let Some(result) = code.signature.single
                        && frame.count <= code.signature.plain
                        && depth > floor + 1 =>
                {
                    give_result(&mut stack[base..][..code.registers as usize], result as usize);
                    frames.pop().into_iter().for_each(|Frame { routine, search, .. }| drop((routine, search)));
                    if std::mem::take(&mut around.has_outputs) {
                        *returned = None;
                    }
                    continue;
                }
                _ => (None, 0, 0),
            };
            let fits = |code: &Code| count <= code.signature.plain && first + code.registers as usize <= stack.len();
            let routine = match callee {
                Some(Value::Prog(callee)) if fits(&callee.code) && depth < engine.settings.depth && around.fuel > 0 => {
                    callee.clone()
                }
                _ => {
                    self.fuel = around.fuel;
                    return Some(frame.routine.clone());
                }
            };
            if let Some(unset) = stack.get_mut(first + 1 + count as usize..first + routine.code.variables as usize) {
                unset.iter_mut().for_each(|variable| variable.set_with(|| Value::Nil));
            }
            around.fuel -= 1;
            push(frames, routine, first, count);
        }
    }
}

/// Where there is room, the frame is made in its place.
#[inline(always)]
fn push(frames: &mut Vec<Frame>, routine: Rc<Routine>, base: usize, count: u32) {
    let frame = |routine| Frame { routine, pc: 0, count, base, lent: u64::MAX, given: 0, search: None };
    if frames.len() < frames.capacity() { frames.push(frame(routine)) } else { frames.extend([frame(routine)]) }
}

/// Leaves the result in the first register, and nothing alive in the others.
#[inline(always)]
fn give_result(registers: &mut [Value], result: usize) {
    match registers[result] {
        Value::Num(number) => registers[0].set_num(number),
        _ => registers.swap(0, result),
    }
    registers[1..].iter_mut().for_each(Value::let_go);
}

#[inline(always)]
pub(super) fn next_round(registers: &mut [Value], state: Reg, variable: Reg) -> Option<bool> {
    let [Value::Num(start), Value::Num(step), Value::Num(rounds), Value::Num(round)] =
        &mut registers[state as usize..][..4]
    else {
        return None;
    };
    *round += 1.0;
    let (value, goes_on) = (*start + *round * *step, *round <= *rounds);
    if goes_on {
        registers[variable as usize].set_num(value);
    }
    Some(goes_on)
}

/// A whole index, counted from 0; one below 1 gives a position that no array has. The sum has the whole number in
/// its lowest bits, which is quicker than a cast.
#[inline(always)]
fn position(index: f64) -> Option<usize> {
    const SHIFT: f64 = (3_u64 << 51) as f64;
    let shifted = index + SHIFT;
    usize::try_from(shifted.to_bits().wrapping_sub(SHIFT.to_bits() + 1)).ok().filter(|_| shifted - SHIFT == index)
}

/// Kept apart, so that the common kinds of element are told by branches that can be predicted.
#[inline(never)]
fn read_other(element: Option<&Value>, into: &mut Value) -> bool {
    element.filter(|element| !element.is_nil()).map(|element| into.share(element)).is_some()
}

#[inline(always)]
fn read_field(object: &Rc<Object>, node: NodeId, site: &FieldSite, access: Access, into: &mut Value) -> bool {
    match site.recall(object, node) {
        Some(Target::Slot(slot)) => object.try_get(slot, access == Access::WritePart, into),
        Some(Target::Part(part)) if object.is_plain() => {
            into.set_with(|| Value::Object(object.clone(), part));
            true
        }
        _ => false,
    }
}

#[inline(always)]
fn write_field(object: &Object, node: NodeId, site: &FieldSite, number: f64) -> bool {
    matches!(site.recall(object, node), Some(Target::Slot(slot)) if object.try_set_num(slot, number))
}

/// Stores a number or a truth value in an element that is there, or just past the last; says whether it did.
#[inline(always)]
fn write_element(list: &List, index: usize, value: &Value, longest: usize) -> bool {
    let fits = matches!(
        (value, &list.element),
        (Value::Num(_), None | Some(Type::Num | Type::Any)) | (Value::Bool(_), None | Some(Type::Bool | Type::Any))
    );
    if !fits || !list.is_plain() {
        return false;
    }
    let mut items = list.items.borrow_mut();
    if index == items.len() && index < longest {
        items.push(Value::Nil);
        list.blank.set(false);
    }
    let Some(item) = items.get_mut(index) else { return false };
    match *value {
        Value::Num(number) => item.set_num(number),
        _ => item.set_with(|| Value::Bool(matches!(value, Value::Bool(true)))),
    }
    true
}

/// Adds to a text in its place, if nothing else holds it; says whether it did.
#[inline(never)]
fn append(registers: &mut [Value], text: Reg, more: Reg, longest: usize) -> bool {
    let Ok([Value::Text(text), Value::Text(more)]) = registers.get_disjoint_mut([text as usize, more as usize]) else {
        return false;
    };
    Rc::get_mut(text).filter(|text| text.len() + more.len() <= longest).map(|text| text.push_str(more)).is_some()
}

/// Runs up to the first instruction that needs more than this frame, and returns its position. On its own, this
/// function keeps `pc` in a register of the processor.
#[inline(never)]
fn run_within(routine: &Routine, registers: &mut [Value], mut pc: usize, around: &mut Around) -> usize {
    let (code, ops) = (&*routine.code, &routine.code.ops[..]);
    macro_rules! number {
        ($register:expr) => {
            match registers[$register as usize] {
                Value::Num(number) => number,
                _ => return pc,
            }
        };
    }
    macro_rules! set_finite {
        ($dst:expr, $number:expr) => {{
            let number: f64 = $number;
            if !number.is_finite() {
                return pc;
            }
            registers[$dst as usize].set_num(number)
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
            Op::Nil { dst } => registers[dst as usize].set_with(|| Value::Nil),
            Op::Bool { dst, value } => registers[dst as usize].set_with(|| Value::Bool(value)),
            Op::Num { dst, value } => registers[dst as usize].set_num(value),
            Op::Text { dst, text } => registers[dst as usize].share(routine.text(text)),
            Op::Move { dst, src } | Op::Copy { dst, src } | Op::Take { dst, src } | Op::Shift { dst, src } => {
                if let Value::Num(number) = registers[src as usize] {
                    registers[dst as usize].set_num(number);
                } else {
                    match (&ops[pc], registers.get_disjoint_mut([dst as usize, src as usize])) {
                        (Op::Shift { .. }, Ok([into, value])) => into.set_with(|| std::mem::take(value)),
                        (Op::Move { .. }, Ok([into, value])) => into.share(value),
                        (Op::Move { .. } | Op::Shift { .. }, Err(_)) => {}
                        (_, Ok([into, value])) if !value.is_compound() => into.share(value),
                        _ => return pc,
                    }
                }
            }
            Op::Add { dst, a, b } => match (&registers[a as usize], &registers[b as usize]) {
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
                registers[dst as usize].set_with(|| Value::Bool(truth));
            }
            Op::Neg { dst, a } => set_finite!(dst, -number!(a)),
            Op::Builtin { function, dst, first, count } if !around.is_listening => {
                let arguments = &registers[first as usize..][..count as usize];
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
                let Some(goes_on) = next_round(registers, state, variable) else { return pc };
                jump_if!(goes_on, body);
            }
            Op::JumpIf { when, test, to } => {
                let Value::Bool(truth) = registers[test as usize] else { return pc };
                jump_if!(truth == when, to);
            }
            Op::JumpIfCompare { when, how, a, b, to } => jump_if!(compare(how, number!(a), number!(b)) == when, to),
            Op::JumpIfCompareK { when, how, a, k, to } => jump_if!(compare(how, number!(a), k.into()) == when, to),
            Op::JumpIfNil { when, test, to } => match &registers[test as usize] {
                Value::Object(_, node) if *node != NodeId::ROOT => return pc,
                value => jump_if!(value.is_nil() == when, to),
            },
            Op::JumpUnlessOutput { to, .. } if !around.has_outputs => jump_if!(true, to),
            Op::Concretize { variable } if !registers[variable as usize].is_nil() => {}
            Op::Own { parameter } if !registers[parameter as usize].is_compound() => {}
            Op::Index { dst, object, index, .. } if !around.is_listening => {
                let Some(index) = position(number!(index)) else { return pc };
                let Ok([into, Value::List(list)]) = registers.get_disjoint_mut([dst as usize, object as usize]) else {
                    return pc;
                };
                match list.items.borrow().get(index).filter(|_| list.is_plain()) {
                    Some(Value::Num(number)) => into.set_num(*number),
                    Some(Value::List(list)) => into.set_with(|| Value::List(list.clone())),
                    other => ensure!(read_other(other, into)),
                }
            }
            Op::SetIndex { object, index, src, .. } => {
                let Some(index) = position(number!(index)) else { return pc };
                let Value::List(list) = &registers[object as usize] else { return pc };
                ensure!(write_element(list, index, &registers[src as usize], around.longest));
            }
            Op::Field { access, dst, object, field } if !around.is_listening => {
                let site = &code.fields[field as usize];
                ensure!(match registers.get_disjoint_mut([dst as usize, object as usize]) {
                    Ok([into, Value::Object(object, node)]) => read_field(object, *node, site, access, into),
                    Ok([into, Value::Actor(actor)]) => read_field(&actor.state(), NodeId::ROOT, site, access, into),
                    _ => false,
                });
            }
            Op::SetField { object, field, src, .. } => {
                let (number, site) = (number!(src), &code.fields[field as usize]);
                ensure!(match &registers[object as usize] {
                    Value::Object(object, node) => write_field(object, *node, site, number),
                    Value::Actor(actor) => write_field(&actor.state(), NodeId::ROOT, site, number),
                    _ => false,
                });
            }
            _ => return pc,
        }
        pc += 1;
    }
}
