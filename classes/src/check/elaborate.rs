//! The first pass over a class text: it writes out what the text takes from its file, and gives components of their
//! own to the values that need one.

use super::inline::{Inliner, OwnNames};
use super::keys::has_text_keys;
use super::ports::signed_path;
use super::time::{TIME_FUNCTIONS, speaks_of_time};
use super::{Checked, Checker, Draft};
use crate::ast::{Expression, Name, Path, Segment, TypeName};
use crate::syntax::tree::{ClassText, Declaration, Declared, Form, PortText, Relation};
use crate::{ClassId, Fun, LawKind, MemberKind, Span, Type};
use hashbrown::HashMap;
use std::sync::Arc;

/// A class text that virtual components and their laws can be added to.
pub struct Additions<'a> {
    pub text: &'a mut ClassText,
    pub own: &'a mut OwnNames,
}

impl Additions<'_> {
    /// Declares a virtual number, with this name, which has a space, or one like it that is free.
    pub fn number(&mut self, mut name: String, span: Span) -> Expression {
        while !self.own.components.insert(name.as_str().into()) {
            name.push('_');
        }
        let name = Name { text: name.into(), span };
        self.text.declarations.push(Declaration {
            declared: Declared::Names([name.clone()].into()),
            kind: MemberKind::Virtual,
            class: TypeName::Num,
            array: None,
            unit: None,
            amendments: Box::default(),
            span,
        });
        Path::single(Segment::Name(name.text), span).to_expr()
    }

    pub fn law(&mut self, form: Form, span: Span) {
        let copy = self.text.relations.len() as u32 + 1;
        self.text.relations.push(Relation { name: None, form, span, copy });
    }

    /// A member of a port that is a formula becomes a component that equals it.
    fn name_port_members(&mut self) {
        let mut ports = std::mem::take(&mut self.text.ports);
        for PortText { name, members, .. } in &mut ports {
            for (place, (_, value)) in (1..).zip(members) {
                if signed_path(value).is_none() {
                    let component = self.number(format!("{} {place}", name.text), value.span);
                    let formula = std::mem::replace(value, component.clone());
                    self.law(Form::Equality(component, formula), value.span);
                }
            }
        }
        self.text.ports = ports;
    }
}

impl Checker<'_> {
    pub(super) fn check_fun(&mut self, fun: &Arc<Fun>) -> Checked<()> {
        let own = &OwnNames::default();
        let mut inliner = self.inliner(fun.scope, own);
        inliner.check(fun)?;
        self.generate(inliner.written, fun.name.span)
    }

    fn inliner<'i>(&'i self, scope: crate::ScopeId, own: &'i OwnNames) -> Inliner<'i> {
        Inliner {
            registry: self.registry,
            limits: self.limits,
            scope,
            own,
            of_calls: true,
            written: 0,
            bound: Vec::new(),
        }
    }

    /// `drafts` come after their superclasses.
    pub(super) fn elaborate(&mut self, drafts: &mut [Draft]) {
        let has_definitions = self.registry.scopes.iter().any(|scope| scope.funs.len() + scope.tables.len() > 0);
        let has_formula = |port: &PortText| port.members.iter().any(|(_, value)| signed_path(value).is_none());
        let needs_components = |draft: &mut Draft| {
            let mut formulas = draft.text.relations.iter_mut().flat_map(|relation| relation.form.formulas_mut());
            formulas.any(|formula| has_text_keys(formula)) || draft.text.ports.iter().any(has_formula)
        };
        let is_timed = |checker: &Self, draft: &Draft, functions: &[&str]| {
            speaks_of_time(&draft.text, functions)
                || draft.supers.iter().any(|&parent| checker.registry.class(parent).details.is_timed)
        };
        let has_time = drafts.iter().any(|draft| is_timed(self, draft, &TIME_FUNCTIONS));
        if !has_definitions && !has_time && !drafts.iter_mut().any(needs_components) {
            return;
        }
        let mut names = HashMap::new();
        for draft in drafts {
            names.insert(draft.id, written_names(&draft.text));
            let mut own = self.own_names(draft.id, &names);
            Additions { text: &mut draft.text, own: &mut own }.name_port_members();
            let has_triggers = !draft.text.triggers.is_empty();
            Additions { text: &mut draft.text, own: &mut own }.name_triggers();
            self.write_out(draft, &own);
            let functions: Vec<_> = TIME_FUNCTIONS.into_iter().filter(|name| !own.procedures.contains(*name)).collect();
            self.registry.class_mut(draft.id).details.is_timed = has_triggers || is_timed(self, draft, &functions);
            Additions { text: &mut draft.text, own: &mut own }.name_followed(&functions);
            let inherited = draft.supers.iter().flat_map(|&parent| &self.registry.class(parent).details.keyed_rows);
            let mut rows = inherited.cloned().collect();
            if self.registry.fun(draft.scope, "lookup", draft.text.name.span).is_ok_and(|own| own.is_some()) {
                own.procedures.insert("lookup".into());
            }
            self.attempt(|_| Additions { text: &mut draft.text, own: &mut own }.number_rows(&mut rows));
            self.registry.class_mut(draft.id).details.keyed_rows = rows;
            names.insert(draft.id, written_names(&draft.text));
        }
    }

    /// With those that it inherits, of which `drafted` has the classes that are not yet checked.
    fn own_names(&self, id: ClassId, drafted: &HashMap<ClassId, OwnNames>) -> OwnNames {
        let mut own = OwnNames::default();
        for id in self.registry.class(id).ancestors.iter().chain([&id]) {
            let class = self.registry.class(*id);
            let progs = class.members.iter().filter(|member| member.class == Type::Prog).map(|member| &member.name);
            let procedures = class.laws.iter().filter(|law| matches!(law.kind, LawKind::Procedure(..)));
            own.procedures.extend(progs.chain(procedures.filter_map(|law| law.name.as_ref())).cloned());
            own.components.extend(class.members.iter().map(|member| member.name.clone()));
            if let Some(written) = drafted.get(id) {
                own.components.extend(written.components.iter().cloned());
                own.procedures.extend(written.procedures.iter().cloned());
            }
        }
        own
    }

    fn write_out(&mut self, draft: &mut Draft, own: &OwnNames) {
        let (text, scope, before) = (&mut draft.text, draft.scope, self.generated);
        let laws = text.relations.iter_mut().flat_map(|relation| relation.form.formulas_mut());
        let laws = laws.chain(text.guesses.iter_mut().map(|guess| Arc::make_mut(&mut guess.value)));
        let amendments = text.declarations.iter_mut().flat_map(|declaration| &mut declaration.amendments);
        let programs = text.inits.iter_mut().map(|init| Arc::make_mut(&mut init.value));
        let programs = programs.chain(amendments.map(|amendment| &mut amendment.value));
        for (expr, of_calls) in laws.map(|expr| (expr, true)).chain(programs.map(|expr| (expr, false))) {
            self.attempt(|checker| {
                let mut inliner = Inliner { of_calls, ..checker.inliner(scope, own) };
                inliner.inline(expr)?;
                checker.generate(inliner.written, expr.span)
            });
        }
        self.registry.class_mut(draft.id).details.has_definitions = self.generated > before;
    }
}

fn written_names(text: &ClassText) -> OwnNames {
    let mut own = OwnNames::default();
    for declaration in &text.declarations {
        let Declared::Names(names) = &declaration.declared else { continue };
        own.components.extend(names.iter().map(|name| name.text.clone()));
        if matches!(declaration.class, TypeName::Prog) {
            own.procedures.extend(names.iter().map(|name| name.text.clone()));
        }
    }
    own.components.extend(text.aliases.iter().map(|alias| alias.name.text.clone()));
    let procedures = text.relations.iter().filter(|relation| matches!(relation.form, Form::Procedure(_)));
    own.procedures.extend(procedures.filter_map(|relation| Some(relation.name.as_ref()?.text.clone())));
    own
}
