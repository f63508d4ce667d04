//! Which variables a function has declared, reads and changes.

use crate::syntax::{Function, Kind, Statement, Term, TermId, Terms, Variable};
use hashbrown::HashSet;

/// The variables of the blocks that are open.
pub(crate) struct Declared(Vec<HashSet<String>>);

impl Declared {
    pub fn new(function: &Function) -> Self {
        Self(vec![function.parameters.iter().map(|parameter| parameter.name.clone()).collect()])
    }

    pub fn open(&mut self) {
        self.0.push(HashSet::new());
    }

    pub fn close(&mut self) {
        self.0.pop();
    }

    pub fn has(&self, variable: &Variable) -> bool {
        self.0.iter().any(|block| block.contains(&variable.name))
    }

    /// Notes an assignment, and returns whether it declares the variable.
    pub fn assign(&mut self, variable: &Variable) -> bool {
        !self.has(variable) && self.0.last_mut().is_some_and(|block| block.insert(variable.name.clone()))
    }
}

struct Survey<'t> {
    terms: &'t Terms,
    declared: Declared,
    read: HashSet<String>,
    changed: HashSet<String>,
    /// Those that may be read before they are assigned.
    early: Vec<Variable>,
}

/// Returns whether there was one.
fn drop_unread(block: &mut Vec<Statement>, read: &HashSet<String>) -> bool {
    let before = block.len();
    block.retain(|own| !matches!(own, Statement::Assign { target, .. } if !read.contains(&target.name)));
    let inner =
        block.iter_mut().flat_map(Statement::blocks_mut).filter_map(|inner| drop_unread(inner, read).then_some(()));
    inner.count() > 0 || block.len() < before
}

/// Leaves out the comments that say what the last one did, or whose statements are gone.
fn drop_idle_comments(block: &mut Vec<Statement>) {
    let (mut last, mut rest) = (String::new(), std::mem::take(block).into_iter().peekable());
    while let Some(mut statement) = rest.next() {
        statement.blocks_mut().into_iter().for_each(drop_idle_comments);
        if let Statement::Comment(note) = &statement {
            if *note == last || matches!(rest.peek(), None | Some(Statement::Comment(_) | Statement::Return(_))) {
                continue;
            }
            last.clone_from(note);
        }
        block.push(statement);
    }
}

impl Function {
    /// Leaves out the assignments that nothing reads, and idle comments.
    pub fn prune(&mut self, terms: &Terms) {
        self.survey(terms);
        while drop_unread(&mut self.body, &self.read) {
            self.survey(terms);
        }
        drop_idle_comments(&mut self.body);
    }

    /// Finds what is read and changed, and gives a missing value at the start to what may be read without one.
    pub fn declare_variables(&mut self, terms: &mut Terms) {
        for variable in self.survey(terms).into_iter().rev() {
            let value = terms.add(match variable.kind {
                Kind::Truth => Term::Truth(false),
                Kind::List => Term::List(Vec::new()),
                _ => Term::Missing,
            });
            self.body.insert(0, Statement::Assign { target: variable, value });
        }
        self.survey(terms);
    }

    fn survey(&mut self, terms: &Terms) -> Vec<Variable> {
        let (read, changed, early) = Default::default();
        let mut survey = Survey { terms, declared: Declared::new(self), read, changed, early };
        survey.block(&self.body, None);
        (self.read, self.changed) = (survey.read, survey.changed);
        survey.early
    }
}

impl Survey<'_> {
    fn read(&mut self, variable: &Variable) {
        self.read.insert(variable.name.clone());
        if !self.declared.has(variable) && variable.kind != Kind::Laws && !self.early.contains(variable) {
            self.early.push(variable.clone());
        }
    }

    fn assign(&mut self, variable: &Variable) {
        if !self.declared.assign(variable) {
            self.changed.insert(variable.name.clone());
        }
    }

    fn change(&mut self, list: &Variable) {
        self.read(list);
        self.changed.insert(list.name.clone());
    }

    /// `result` is the target of the selection of which this is an arm.
    fn block(&mut self, statements: &[Statement], result: Option<&Variable>) {
        let terms = self.terms;
        for statement in statements {
            let variables = |term: TermId| terms.variables(term);
            statement.terms().into_iter().flat_map(variables).for_each(|variable| self.read(variable));
            for block in statement.blocks() {
                self.declared.open();
                if let Statement::Choose { item, .. }
                | Statement::Each { item, .. }
                | Statement::Count { counter: item, .. } = statement
                {
                    self.declared.assign(item);
                }
                self.block(block, if let Statement::Select { target, .. } = statement { Some(target) } else { None });
                self.declared.close();
            }
            match statement {
                Statement::Assign { target, .. } | Statement::Select { target, .. } if Some(target) != result => {
                    self.assign(target)
                }
                Statement::Call { results, .. } => results.iter().for_each(|result| self.assign(result)),
                Statement::Put { list, .. } | Statement::Push { list, .. } => self.change(list),
                Statement::Set { place, .. } => variables(*place).take(1).for_each(|list| self.change(list)),
                _ => {}
            }
        }
    }
}
