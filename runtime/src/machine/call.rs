//! Calls and returns.

use super::Machine;
use crate::code::{Access, COMMON_RELATIONS, CallSite, Reg, Routine, Signature};
use crate::compile::Passing;
use crate::fault::{Fault, Result};
use crate::frame::Frame;
use crate::value::{Datum, Value, View};
use classes::ast::Segment;
use classes::{ClassId, Fun, Law, Shape};
use std::rc::Rc;
use std::sync::Arc;

/// The argument count of a call by a plan, which reads the parameters itself afterwards.
pub(crate) const AS_STEP: u32 = u32::MAX;

fn bit(register: Reg) -> u64 {
    1u64.checked_shl(register).unwrap_or(0)
}

impl Machine {
    /// Calls what `site` names. `stack[base]` holds the receiver, or a guess at the callee.
    #[inline]
    pub(super) fn call(&mut self, base: usize, count: u32, site: &CallSite, caller: usize) -> Result<()> {
        let routine = match &self.stack[base] {
            Value::Prog(routine) if !site.has_receiver => routine.clone(),
            _ => match self.callee(base, site, caller)? {
                Some(routine) => routine,
                None => return self.call_standard(base, count, site),
            },
        };
        if count <= routine.code.signature.plain && count < u64::BITS {
            return self.enter(routine, base, count);
        }
        let given = self.sort_arguments(&routine.code.signature, base, count, site)?;
        self.enter(routine, base, count)?;
        if let Some(frame) = self.frames.last_mut() {
            frame.given = given;
        }
        Ok(())
    }

    /// Starts a routine whose first `count` arguments are in place.
    #[inline]
    pub(crate) fn enter(&mut self, routine: Rc<Routine>, base: usize, count: u32) -> Result<()> {
        let code = &routine.code;
        let passed = if count == AS_STEP { code.signature.arity() } else { count };
        let unset = base + 1 + passed as usize..base + code.variables as usize;
        self.push_frame(routine, base, count)?;
        for register in self.stack.get_mut(unset).into_iter().flatten() {
            *register = Value::Nil;
        }
        Ok(())
    }

    /// Clears the arguments that only take outputs, and notes which weak ones have values.
    fn sort_arguments(&mut self, signature: &Signature, base: usize, count: u32, site: &CallSite) -> Result<u64> {
        if count > signature.arity() {
            return Err(Fault::failed(format!("`{}` has {} parameters, not {count}", site.name, signature.arity())));
        }
        let mut given = 0;
        for (register, parameter) in signature.registers().take_while(|(register, _)| *register <= count) {
            let at = base + register as usize;
            if !parameter.input && !parameter.weak {
                if site.values.contains(&(register - 1)) {
                    let name = crate::layout::write_path(&parameter.path);
                    return Err(Fault::failed(format!(
                        "`{name}` is an output of `{}`: it needs a name to go to",
                        site.name
                    )));
                }
                self.stack[at] = Value::Nil;
            } else if bit(register) == 0 {
                self.stack[at] = self.heap.copy(&self.stack[at])?;
            } else if parameter.weak && !self.stack[at].is_nil() {
                given |= bit(register);
            }
        }
        Ok(given)
    }

    /// A relation or a `prog` component of the receiver or of `self`, or else a global `prog`.
    fn callee(&mut self, base: usize, site: &CallSite, caller: usize) -> Result<Option<Rc<Routine>>> {
        let receiver = match site.has_receiver {
            true => Some(self.object(&self.stack[base])?),
            false => self.stack[caller].view().filter(|_| site.has_this),
        };
        if let Some(view) = &receiver
            && let (Shape::Object(id, _), Some(class)) = (view.shape(), view.class())
        {
            if let Some(law) = class.law(&site.name) {
                if !site.has_receiver {
                    self.stack[base] = self.stack[caller].clone();
                }
                return self.relation(law, id, Passing::Explicit).map(Some);
            }
            if let Some(Value::Prog(routine)) = class.member(&site.name).map(|at| view.at(view.children().0[at]).read())
            {
                return Ok(Some(routine));
            }
        }
        if let Some(fun) = &site.fun {
            return self.fun(fun).map(Some);
        }
        match site.global.map(|global| self.global(global)) {
            Some(Value::Prog(routine)) => Ok(Some(routine)),
            _ if site.builtin.is_some() => Ok(None),
            _ => Err(self.no_callee(site, receiver.as_ref(), &self.stack[base])),
        }
    }

    #[cold]
    fn no_callee(&self, site: &CallSite, receiver: Option<&View>, found: &Value) -> Fault {
        let class = receiver.and_then(View::class);
        let globals = self.engine.globals();
        let mut names: Vec<&str> =
            class.iter().flat_map(|class| &class.laws).filter_map(|law| law.name.as_deref()).collect();
        let message = match class {
            Some(class) if site.has_receiver => {
                names.extend(COMMON_RELATIONS);
                format!("{} has no relation `{}`", class.name, site.name)
            }
            _ if !found.is_nil() => format!("`{}` is {}, not a prog", site.name, found.kind()),
            _ => {
                names.extend(crate::builtins::Builtin::names());
                names.extend(
                    globals
                        .iter()
                        .filter(|(_, at)| matches!(self.global(*at), Value::Prog(_)))
                        .map(|(name, _)| &**name),
                );
                format!("there is no function, relation or prog `{}`", site.name)
            }
        };
        Fault::failed(message).with_help(classes::suggest_function(&site.name, names))
    }

    fn call_standard(&mut self, base: usize, count: u32, site: &CallSite) -> Result<()> {
        if let Some(function) = site.builtin {
            function.check_count(count as usize).map_err(Fault::failed)?;
            self.stack[base] = self.builtin(function, base + 1..base + 1 + count as usize)?;
        }
        self.returned = None;
        Ok(())
    }

    pub(crate) fn relation(&mut self, law: &Arc<Law>, class: ClassId, passing: Passing) -> Result<Rc<Routine>> {
        let key = (Arc::as_ptr(law).addr(), class, passing);
        if let Some(routine) = self.relations.get(&key) {
            return Ok(routine.clone());
        }
        let routine = Routine::new(self.engine.relation(law, class, passing)?);
        self.relations.insert(key, routine.clone());
        Ok(routine)
    }

    pub(super) fn fun(&mut self, fun: &Arc<Fun>) -> Result<Rc<Routine>> {
        if let Some((routine, _)) = self.funs.get(&Arc::as_ptr(fun)) {
            return Ok(routine.clone());
        }
        let catalog = self.engine.catalog();
        let routine =
            Routine::new(Arc::new(crate::compile::fun(self.engine.setting(&catalog, fun.scope, None), fun)?.code));
        self.funs.insert(Arc::as_ptr(fun), (routine.clone(), fun.clone()));
        Ok(routine)
    }

    pub(super) fn receiver(&mut self, site: &CallSite, base: usize) -> Result<Value> {
        if let Some(this) = self.stack[base].view().filter(|_| site.has_this)
            && this.class().is_some_and(|class| class.member(&site.name).is_some())
            && let Some(part) = self.follow(&this, &[Segment::Name(site.name.clone())], Access::Read)?
        {
            return Ok(part.read());
        }
        Ok(site.global.map(|global| self.global(global)).unwrap_or_default())
    }

    pub(super) fn own(&mut self, parameter: Reg) -> Result<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        if frame.lent & bit(parameter) != 0 || bit(parameter) == 0 && frame.count == AS_STEP {
            frame.lent &= !bit(parameter);
            let at = frame.base + parameter as usize;
            let lent = std::mem::take(&mut self.stack[at]);
            self.stack[at] = self.heap.copy(&lent)?;
        }
        Ok(())
    }

    /// Returns: the result goes to the frame's first register, and its variables are let go.
    #[inline]
    pub(super) fn leave(&mut self) -> Result<()> {
        let Some(Frame { routine, base, count, given, .. }) = self.frames.pop() else { return Ok(()) };
        let code = &routine.code;
        if code.title.is_none() {
            return Ok(());
        }
        let signature = &code.signature;
        let gives_back = count > signature.plain;
        let result = match signature.single {
            _ if count == AS_STEP || code.gives_nothing() => Value::Nil,
            Some(register) if !gives_back => std::mem::take(&mut self.stack[base + register as usize]),
            _ => self.results(signature, base, given)?,
        };
        self.stack[base].set(result);
        let kept = if gives_back { signature.arity() } else { 0 };
        self.stack[base + 1 + kept as usize..base + code.registers as usize].iter_mut().for_each(Value::let_go);
        self.returned = gives_back.then_some(routine);
        Ok(())
    }

    /// The outputs, and the weak parameters that had no argument: one alone, or several as a structure.
    #[inline(never)]
    fn results(&mut self, signature: &Signature, base: usize, given: u64) -> Result<Value> {
        let registers = signature.registers().filter(|(register, p)| p.output || p.weak && given & bit(*register) == 0);
        let results: Vec<_> = registers.map(|(register, _)| self.stack[base + register as usize].clone()).collect();
        Ok(match &results[..] {
            [] => Value::Nil,
            [only] => only.clone(),
            _ => Value::structure(results.iter().map(|result| self.heap.copy(result)).collect::<Result<_>>()?),
        })
    }

    pub(super) fn foreign(&mut self, name: &str, signature: &Signature, base: usize) -> Result<()> {
        let function = self.engine.foreign(name).ok_or_else(|| {
            let help = "a `c_fun` is a function that a Rust or Python program which embeds nut registers".to_owned();
            Fault::failed(format!("no function `{name}` is registered")).with_help(help)
        })?;
        let inputs = signature.registers().filter(|(_, p)| p.input || p.weak);
        let inputs = inputs
            .map(|(at, _)| Datum::from_value(&self.stack[base + at as usize]).map(Datum::without_units))
            .collect::<Result<Vec<_>>>()?;
        let results = function(&inputs).map_err(|message| Fault::failed(format!("`{name}` failed: {message}")))?;
        let outputs: Vec<_> = signature.registers().filter(|(_, p)| p.output || p.weak).collect();
        if results.len() != outputs.len() {
            return Err(Fault::failed(format!(
                "`{name}` gave {} values for {} parameters",
                results.len(),
                outputs.len()
            )));
        }
        for ((register, _), result) in outputs.into_iter().zip(results) {
            self.stack[base + register as usize] = result.to_value(None)?;
        }
        Ok(())
    }
}
