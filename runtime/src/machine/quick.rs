//! The common cases of instructions, in a tight loop: plain numbers, plain arrays and objects, and plain calls.
//!
//! Nothing here fails. Whatever is not such a case is left untouched, for `dispatch` to do in general form.

use super::arithmetic::compare;
use super::field::{FieldSite, Target};
use super::{Frame, Machine};
use crate::Settings;
use crate::builtins::Ambient;
use crate::code::{Access, Code, Op, Pc, Reg, Routine};
use crate::value::{List, Object, Value};
use classes::ast::BinaryOp;
use classes::{NodeId, Type};
use std::rc::Rc;

/// What the loop needs besides its frame.
struct Around<'m> {
    routine: &'m Routine,
    code: &'m Code,
    fuel: u32,
    /// Whether reads must be noted.
    is_listening: bool,
    /// The routine that has just returned, if it gave arguments back.
    returned: &'m Option<Rc<Routine>>,
    settings: &'m Settings,
}

/// The kind of instruction that a frame cannot do alone.
enum Exit {
    /// Of a prog, which is in the register `first`.
    Call {
        first: usize,
        count: u32,
    },
    CallGlobal {
        first: usize,
        count: u32,
        global: usize,
    },
    Return,
    Other,
}

impl Machine {
    /// Runs up to an instruction that needs more, and returns its routine, whose frame is just past it. The frame
    /// at `floor` is not returned from.
    #[inline(never)]
    pub(super) fn run_quickly(&mut self, floor: usize) -> Option<Rc<Routine>> {
        let Self { stack, frames, engine, returned, .. } = self;
        let (is_listening, settings, mut fuel) = (self.listening.is_some(), &engine.settings, self.fuel);
        let mut ambient = Ambient { dice: &mut self.dice, now: self.world.plain_time() };
        let (mut running, mut base, mut pc) =
            frames.last().map(|frame| (frame.routine.clone(), frame.base, frame.pc as usize))?;
        loop {
            let (routine, code) = (&*running, &*running.code);
            let ops = &code.ops[..];
            // Recursion stays in this loop.
            let next = loop {
                let mut around = Around { routine, code, fuel, is_listening, returned, settings };
                let exit = run_within(ops, &mut stack[base..], &mut pc, &mut around, &mut ambient);
                let (depth, frame) = (frames.len(), frames.last_mut()?);
                (frame.pc, fuel) = (pc as Pc + 1, around.fuel);
                let (callee, first, count) = match exit {
                    Exit::Call { first, count } => (stack.get(base + first), base + first, count),
                    Exit::CallGlobal { first, count, global } => {
                        (stack.get(global).filter(|_| global < self.globals), base + first, count)
                    }
                    Exit::Return
                        if let Some(result) = code.signature.single
                            && frame.count <= code.signature.plain
                            && depth > floor + 1 =>
                    {
                        give_result(&mut stack[base..][..code.registers as usize], result as usize);
                        frames.pop().into_iter().for_each(|Frame { routine, search, .. }| drop((routine, search)));
                        *returned = None;
                        let caller = frames.last()?;
                        (base, pc) = (caller.base, caller.pc as usize);
                        if Rc::ptr_eq(&caller.routine, &running) {
                            continue;
                        }
                        break caller.routine.clone();
                    }
                    _ => (None, 0, 0),
                };
                let fits =
                    |code: &Code| count <= code.signature.plain && first + code.registers as usize <= stack.len();
                let routine = match callee {
                    Some(Value::Prog(callee)) if fits(&callee.code) && depth < settings.depth && fuel > 0 => {
                        callee.clone()
                    }
                    _ => {
                        self.fuel = fuel;
                        return Some(running);
                    }
                };
                if let Some(unset) = stack.get_mut(first + 1 + count as usize..first + routine.code.variables as usize)
                {
                    unset.iter_mut().for_each(|variable| variable.set_with(|| Value::Nil));
                }
                let other = (!Rc::ptr_eq(&routine, &running)).then(|| routine.clone());
                (base, pc, fuel) = (first, 0, fuel - 1);
                push(frames, routine, base, count);
                if let Some(other) = other {
                    break other;
                }
            };
            running = next;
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

/// Moves `pc` on to the first instruction that needs more than this frame.
#[inline(always)]
fn run_within(ops: &[Op], registers: &mut [Value], pc: &mut usize, around: &mut Around, ambient: &mut Ambient) -> Exit {
    let Around { routine, code, .. } = *around;
    macro_rules! number {
        ($register:expr) => {
            match registers[$register as usize] {
                Value::Num(number) => number,
                _ => return Exit::Other,
            }
        };
    }
    macro_rules! set_finite {
        ($dst:expr, $number:expr) => {{
            let number: f64 = $number;
            if !number.is_finite() {
                return Exit::Other;
            }
            registers[$dst as usize].set_num(number)
        }};
    }
    macro_rules! ensure {
        ($is_done:expr) => {
            if !$is_done {
                return Exit::Other;
            }
        };
    }
    macro_rules! jump_if {
        ($taken:expr, $to:expr) => {
            if $taken {
                *pc = $to as usize;
                continue;
            }
        };
    }
    // Counted from 0. One that is too large for 32 bits is left to the general form, like one below 1.
    macro_rules! position {
        ($register:expr) => {
            (number!($register) as i32 as usize).wrapping_sub(1)
        };
    }
    loop {
        match ops[*pc] {
            Op::Nil { dst } => registers[dst as usize].set_with(|| Value::Nil),
            Op::Bool { dst, value } => registers[dst as usize].set_with(|| Value::Bool(value)),
            Op::Num { dst, value } => registers[dst as usize].set_num(value),
            Op::Text { dst, text } => registers[dst as usize].share(routine.text(text)),
            Op::Move { dst, src } | Op::Copy { dst, src } | Op::Take { dst, src } | Op::Shift { dst, src } => {
                if let Value::Num(number) = registers[src as usize] {
                    registers[dst as usize].set_num(number);
                } else {
                    match (&ops[*pc], registers.get_disjoint_mut([dst as usize, src as usize])) {
                        (Op::Shift { .. }, Ok([into, value])) => into.set_with(|| std::mem::take(value)),
                        (Op::Move { .. }, Ok([into, value])) => into.share(value),
                        (Op::Move { .. } | Op::Shift { .. }, Err(_)) => {}
                        (_, Ok([into, value])) if !value.is_compound() => into.share(value),
                        _ => return Exit::Other,
                    }
                }
            }
            Op::Add { dst, a, b } => match (&registers[a as usize], &registers[b as usize]) {
                (Value::Num(a), Value::Num(b)) => set_finite!(dst, a + b),
                _ => ensure!(dst == a && append(registers, a, b, around.settings.length)),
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
                let Some(number) = function.of_plain(arguments, ambient) else { return Exit::Other };
                set_finite!(dst, number);
            }
            Op::Call { base, count, call } if count < u64::BITS && !code.calls[call as usize].has_receiver => {
                return Exit::Call { first: base as usize, count };
            }
            Op::CallGlobal { base, count, global, .. } => {
                return Exit::CallGlobal { first: base as usize, count: count.into(), global: global as usize };
            }
            Op::Return => return Exit::Return,
            Op::Jump { to } => jump_if!(true, to),
            Op::Loop { to } if around.fuel > 0 => {
                around.fuel -= 1;
                jump_if!(true, to);
            }
            Op::ForNext { state, variable, body } if around.fuel > 0 => {
                around.fuel -= 1;
                let Some(goes_on) = next_round(registers, state, variable) else { return Exit::Other };
                jump_if!(goes_on, body);
            }
            Op::JumpIf { when, test, to } => {
                let Value::Bool(truth) = registers[test as usize] else { return Exit::Other };
                jump_if!(truth == when, to);
            }
            Op::JumpIfCompare { when, how, a, b, to } => jump_if!(compare(how, number!(a), number!(b)) == when, to),
            Op::JumpIfCompareK { when, how, a, k, to } => jump_if!(compare(how, number!(a), k.into()) == when, to),
            Op::JumpIfNil { when, test, to } => match &registers[test as usize] {
                Value::Object(_, node) if *node != NodeId::ROOT => return Exit::Other,
                value => jump_if!(value.is_nil() == when, to),
            },
            Op::JumpUnlessOutput { to, .. } if around.returned.is_none() => jump_if!(true, to),
            Op::Concretize { variable } if !registers[variable as usize].is_nil() => {}
            Op::Own { parameter } if !registers[parameter as usize].is_compound() => {}
            Op::Index { dst, object, index, .. } if !around.is_listening => {
                let index = position!(index);
                let Ok([into, Value::List(list)]) = registers.get_disjoint_mut([dst as usize, object as usize]) else {
                    return Exit::Other;
                };
                match list.items.borrow().get(index).filter(|_| list.is_plain()) {
                    Some(Value::Num(number)) => into.set_num(*number),
                    None | Some(Value::Nil) => return Exit::Other,
                    Some(value) => into.share(value),
                }
            }
            Op::SetIndex { object, index, src, .. } => {
                let index = position!(index);
                let Value::List(list) = &registers[object as usize] else { return Exit::Other };
                ensure!(write_element(list, index, &registers[src as usize], around.settings.length));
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
            _ => return Exit::Other,
        }
        *pc += 1;
    }
}
