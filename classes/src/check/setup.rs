//! Amendments, initializations and guesses.

use super::kind::resolve;
use super::laws::RelationNames;
use super::relation::Reader;
use super::{Checked, Checker, Draft};
use crate::ast::{Assignment, Expression, ExpressionKind, Path, Segment};
use crate::class::Setup;
use crate::syntax::tree::{Amendment, Declaration, Declared, Form, Init, Relation};
use crate::{ClassId, Diagnostic, ScopeId, Type};
use hashbrown::HashSet;
use std::sync::Arc;

/// The steps that set up an object, each listed once.
#[derive(Default)]
struct Steps {
    steps: Vec<Setup>,
    components: HashSet<Segment>,
    assignments: HashSet<*const Init>,
}

impl Steps {
    fn component(&mut self, head: &Segment) {
        let head = if matches!(head, Segment::Name(_)) { head.clone() } else { Segment::Current };
        if self.components.insert(head.clone()) {
            self.steps.push(Setup::Component(head));
        }
    }

    /// A component is set up before anything is assigned to it, wherever it is declared.
    fn assign(&mut self, init: Arc<Init>, scope: ScopeId) {
        self.component(&init.target.segments[0]);
        if self.assignments.insert(Arc::as_ptr(&init)) {
            self.steps.push(Setup::Assign(init, scope));
        }
    }
}

impl Checker<'_> {
    /// Orders the initializations of a class, and returns the equivalences among its amendments.
    pub(super) fn gather_setup(&mut self, draft: &mut Draft) -> Vec<Relation> {
        let (mut steps, mut equivalences) = (Steps::default(), Vec::new());
        let (id, scope) = (draft.id, draft.scope);
        for &parent in &draft.supers {
            self.attempt(|checker| {
                let parent = checker.registry.class(parent).clone();
                checker.generate(parent.details.setup.len(), draft.text.name.span)?;
                parent.details.setup.iter().try_for_each(|step| match step {
                    Setup::Component(head) => {
                        steps.component(head);
                        Ok(())
                    }
                    Setup::Assign(init, scope) => checker.add_init(&mut steps, id, init.clone(), *scope),
                })
            });
        }
        let mut inits = std::mem::take(&mut draft.text.inits).into_iter().peekable();
        for declaration in std::mem::take(&mut draft.text.declarations) {
            while let Some(init) = inits.next_if(|init| init.target.span < declaration.span) {
                self.attempt(|checker| checker.add_init(&mut steps, id, Arc::new(init), scope));
            }
            self.attempt(|checker| checker.amend(draft, &declaration, &mut steps, &mut equivalences));
        }
        for init in inits {
            self.attempt(|checker| checker.add_init(&mut steps, id, Arc::new(init), scope));
        }
        self.registry.class_mut(id).details.setup = steps.steps;
        equivalences
    }

    fn add_init(&self, steps: &mut Steps, id: ClassId, init: Arc<Init>, scope: ScopeId) -> Checked<()> {
        resolve(self.registry, id, &init.target)?;
        if let Some(span) =
            first_relative(&init.value).or((init.target.segments[0] == Segment::Next).then_some(init.target.span))
        {
            return Err(Diagnostic::error("an initialization cannot speak of neighbours in a row", span)
                .with_help("write an equation in a `rel` section".to_owned()));
        }
        self.check_units(&init.value, scope)?;
        steps.assign(init, scope);
        Ok(())
    }

    fn check_units(&self, expr: &Expression, scope: ScopeId) -> Checked<()> {
        if let ExpressionKind::Quantity(_, unit) = &expr.kind {
            self.registry.written_unit(scope, unit)?;
        }
        let mut outcome = Ok(());
        expr.for_each_operand(&mut |operand| {
            if outcome.is_ok() {
                outcome = self.check_units(operand, scope);
            }
        });
        outcome
    }

    fn amend(
        &mut self,
        draft: &Draft,
        declaration: &Declaration,
        steps: &mut Steps,
        equivalences: &mut Vec<Relation>,
    ) -> Checked<()> {
        let class = self.registry.resolve_type(draft.scope, &declaration.class)?;
        let targets = match (&class, declaration.amendments.first()) {
            (&Type::Class(class), _) => self.amended_parts(class, &declaration.amendments)?,
            (Type::Any, _) => Vec::new(),
            (_, None) => return Ok(()),
            (_, Some(first)) => {
                return Err(Diagnostic::error("expected `;`: a number has no components to amend", first.span));
            }
        };
        let heads = match &declaration.declared {
            Declared::Names(names) => names.iter().map(|name| Segment::Name(name.text.clone())).collect(),
            Declared::Row { .. } => vec![Segment::Current],
        };
        self.generate((heads.len() - 1) * targets.len(), declaration.span)?;
        let values: Vec<_> = declaration.amendments.iter().map(|amendment| Arc::new(amendment.value.clone())).collect();
        for (copy, head) in (0..).zip(heads) {
            steps.component(&head);
            for ((amendment, part), value) in declaration.amendments.iter().zip(&targets).zip(&values) {
                let target = Path::single(head.clone(), part.span).join(&part.segments);
                if amendment.how.is_none() && self.names_component(draft.id, value) {
                    let form = Form::Equality(target.to_expr(), amendment.value.clone());
                    equivalences.push(Relation { name: None, form, span: amendment.span, copy });
                } else {
                    let init = Init { target, how: amendment.how.unwrap_or(Assignment::Copy), value: value.clone() };
                    self.add_init(steps, draft.id, Arc::new(init), draft.scope)?;
                }
            }
        }
        Ok(())
    }

    fn names_component(&self, id: ClassId, value: &Expression) -> bool {
        value.as_path().is_some_and(|path| super::relation::is_component(self.registry.class(id), &path))
    }

    /// The part of `id` that each amendment is for. One without a name follows the one before it.
    fn amended_parts(&self, id: ClassId, amendments: &[Amendment]) -> Checked<Vec<Path>> {
        let class = self.registry.class(id);
        let mut next = 0;
        let part = |amendment: &Amendment| {
            let path = match &amendment.target {
                Some(path) => path.clone(),
                None if next < class.members.len() + class.row_length() as usize => {
                    Path::single(class.segment_at(next), amendment.span)
                }
                None => {
                    return Err(Diagnostic::error(
                        format!("`{}` has no further component to amend", class.name),
                        amendment.span,
                    ));
                }
            };
            resolve(self.registry, id, &path)?;
            next = class.position(&path.segments[0]).map_or(next, |at| at + 1);
            Ok(path)
        };
        amendments.iter().map(part).collect()
    }

    /// Inherited guesses are read anew, since the classes of their names may have become concrete.
    pub(super) fn gather_guesses(&mut self, draft: &mut Draft, names: &RelationNames) {
        let mut seen = HashSet::new();
        let inherited = draft.supers.iter().flat_map(|&parent| &self.registry.class(parent).details.guesses);
        let mut texts: Vec<_> = inherited
            .map(|guess| (guess.text.clone(), guess.scope))
            .filter(|(text, _)| seen.insert(Arc::as_ptr(text)))
            .collect();
        self.attempt(|checker| checker.generate(texts.len(), draft.text.name.span));
        texts.extend(draft.text.guesses.drain(..).map(|text| (Arc::new(text), draft.scope)));
        for (text, scope) in texts {
            self.attempt(|checker| {
                let mut reader = Reader::new(checker.registry, draft.id, scope, names, checker.limits);
                let span = text.target.span;
                let guesses = reader.real_guesses(text)?.into_iter().map(|text| reader.guess(text));
                let guesses = guesses.collect::<Checked<Vec<_>>>()?;
                checker.generate(reader.expanded, span)?;
                checker.registry.class_mut(draft.id).details.guesses.extend(guesses);
                Ok(())
            });
        }
    }
}

fn first_relative(expr: &Expression) -> Option<crate::Span> {
    let mut found = matches!(&expr.kind, ExpressionKind::Name(head) if head.is_relative()).then_some(expr.span);
    expr.for_each_operand(&mut |operand| found = found.or_else(|| first_relative(operand)));
    found
}
