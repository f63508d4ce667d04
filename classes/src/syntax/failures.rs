//! Finds the tokens that mark syntax errors, and the constructs that they lie in.

use super::{Rule, lexemes, messages};
use pest::Token;
use pest::iterators::Pairs;

/// A place where the text departs from the grammar. All places are offsets into that text.
#[derive(Clone, Copy)]
pub struct Failure {
    pub rule: Rule,
    pub at: usize,
    /// The end of what the grammar has passed over.
    pub end: usize,
    /// For a missing `;`, the end of what it should follow.
    pub after: usize,
    /// The construct that it lies directly in.
    pub parent: Construct,
}

/// A construct, as far as it had been read at some point.
#[derive(Clone, Copy)]
pub struct Construct {
    pub rule: Rule,
    pub start: usize,
    /// The innermost statement, class, handler or entry of a section that has begun.
    pub entry: Entry,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub start: usize,
    /// The rule of the file, block, class or section that lists it.
    pub list: Rule,
    pub is_first: bool,
}

pub fn is_section(rule: Rule) -> bool {
    use Rule::{aliases, guesses, inits, ports, relations, supers, vars, virs};
    matches!(rule, supers | vars | virs | relations | aliases | inits | guesses | ports)
}

/// Whether a token of `rule`, directly in one of `parent`, is one of the things that it lists.
fn is_entry(rule: Rule, parent: Rule) -> bool {
    let is_list = matches!(parent, Rule::file | Rule::lone_laws | Rule::block) || is_section(parent);
    matches!(rule, Rule::stray | Rule::handler | Rule::trigger)
        || is_list && rule != Rule::no_semicolon && super::is_part(rule)
}

/// The failures of a text, and the places that no error reaches across; each in order.
#[derive(Default)]
pub struct Failures {
    pub list: Vec<Failure>,
    /// The start and the end of each class.
    pub classes: Vec<usize>,
    /// Those, and the start of each section and handler.
    pub sections: Vec<usize>,
}

impl Failures {
    pub fn find(pairs: Pairs<Rule>, text: &str) -> Self {
        let (mut failures, mut open) = (Self::default(), Vec::<Construct>::new());
        // From here to the present token, the text can be split into lexemes.
        let mut anchor = 0;
        for token in pairs.tokens() {
            match token {
                Token::Start { rule, pos } => {
                    let start = pos.pos();
                    let mut entry = Entry { start, list: rule, is_first: true };
                    if let Some(parent) = open.last_mut() {
                        if is_entry(rule, parent.rule) {
                            parent.entry =
                                Entry { start, list: parent.rule, is_first: parent.entry.list != parent.rule };
                        }
                        entry = parent.entry;
                    }
                    open.push(Construct { rule, start, entry });
                    failures.mark_boundary(rule, start);
                    anchor = if rule == Rule::no_semicolon { anchor } else { start };
                }
                Token::End { rule, pos } => {
                    let (Some(node), Some(&parent)) = (open.pop(), open.last()) else { break };
                    let (at, end) = (node.start, pos.pos());
                    match rule {
                        Rule::class => failures.mark_boundary(rule, end),
                        Rule::unit => anchor = end,
                        Rule::no_semicolon => {
                            let after = lexemes::end(text, anchor..at);
                            if !text[..after].ends_with('}') {
                                failures.list.push(Failure { rule, at, end, after, parent });
                            }
                        }
                        _ if messages::expectation(rule).is_some() => {
                            failures.list.push(Failure { rule, at, end, after: at, parent });
                            anchor = end;
                        }
                        _ => {}
                    }
                }
            }
        }
        failures
    }

    fn mark_boundary(&mut self, rule: Rule, at: usize) {
        if rule == Rule::class {
            self.classes.push(at);
        }
        if matches!(rule, Rule::class | Rule::handler | Rule::trigger) || is_section(rule) {
            self.sections.push(at);
        }
    }
}
