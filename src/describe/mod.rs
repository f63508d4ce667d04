//! Classes and packages, described for a reader.

mod write;

pub(crate) use write::listing;

use crate::libraries::LIBRARIES;
use crate::{Error, Model, Options};
use classes::{ClassId, LawKind, MemberKind, NodeId, Shape, Span};

pub(crate) struct Component {
    pub name: String,
    /// `num`, `Shaft`, `virtual num`, or `alias`.
    pub class: String,
    pub unit: Option<String>,
    /// As it is written.
    pub initial: Option<String>,
    pub comment: Option<String>,
}

pub(crate) struct Class {
    pub name: String,
    pub comment: Option<String>,
    pub supers: Vec<String>,
    pub components: Vec<Component>,
    pub ports: Vec<String>,
    /// Equations, equivalences and procedures, as they are written.
    pub laws: Vec<String>,
    pub constraints: Vec<String>,
    pub handlers: Vec<String>,
    /// Whether it has just the components and the laws of a class that it extends.
    adds_nothing: bool,
}

impl Class {
    pub fn new(model: &Model, id: ClassId) -> Result<Self, Error> {
        let layout = model.engine.layout(id).map_err(|fault| model.error(&fault))?;
        let (catalog, class) = (&layout.catalog, layout.class());
        let quote = |span: Span| catalog.sources().text(span).split_whitespace().collect::<Vec<_>>().join(" ");
        let nodes = if let Shape::Object(_, nodes) = layout.model.shape(NodeId::ROOT) { nodes } else { &[] };
        let initial: hashbrown::HashMap<_, _> = layout
            .model
            .inits()
            .iter()
            .filter_map(|init| Some((layout.resolve(init.owner, &init.target).ok()?, init.value.span)))
            .collect();
        let unit = |node: &NodeId| layout.model.node_unit(*node).map(ToString::to_string);
        let component = |(member, node): (&classes::Member, &NodeId)| Component {
            name: member.name.to_string(),
            class: match member.kind {
                MemberKind::Proper => catalog.declared_type(class, member),
                MemberKind::Virtual => format!("virtual {}", catalog.declared_type(class, member)),
                MemberKind::Alias => "alias".to_owned(),
            },
            unit: unit(node),
            initial: initial.get(node).copied().map(quote),
            comment: catalog.documentation(member.span),
        };
        let row = class.row.iter().map(|(element, length)| Component {
            name: format!("#1..#{length}"),
            class: catalog.type_name(element),
            unit: nodes.last().and_then(unit),
            initial: None,
            comment: None,
        });
        let laws = |constraints: bool| {
            let mut laws: Vec<_> =
                class.laws.iter().filter(|law| matches!(law.kind, LawKind::Constraint(..)) == constraints).collect();
            laws.retain(|law| law.implied.is_none_or(|implied| implied == classes::Implied::Choice));
            laws.dedup_by_key(|law| law.span);
            let is_condition = |span| class.handlers.iter().any(|own| own.is_trigger() && own.name.span == span);
            let written = |span| if is_condition(span) { format!("when {}", quote(span)) } else { quote(span) };
            laws.iter()
                .map(|law| law.name.iter().fold(written(law.span), |text, name| format!("{name}: {text}")))
                .collect()
        };
        let handler = |handler: &std::sync::Arc<classes::Handler>| {
            let parameters: Vec<_> = handler.parameters.iter().map(|parameter| parameter.written(&quote)).collect();
            let guard = handler.guard.as_ref().map(|guard| format!(" when {}", quote(guard.span))).unwrap_or_default();
            format!("{}({}){guard}", handler.name.text, parameters.join(", "))
        };
        let entries = |own: &classes::Class| {
            let places = own.laws.iter().map(|law| law.span).chain(own.ports.iter().map(|port| port.span));
            (own.members.len(), own.handlers.len(), places.collect::<Vec<_>>())
        };
        Ok(Self {
            name: class.name.to_string(),
            comment: catalog.documentation(class.whole()),
            supers: class.ancestors.iter().map(|&ancestor| catalog.class(ancestor).name.to_string()).collect(),
            components: class
                .members
                .iter()
                .zip(nodes)
                .filter(|(member, _)| !member.is_generated())
                .map(component)
                .chain(row)
                .collect(),
            ports: class.ports.iter().map(|port| quote(port.span)).collect(),
            adds_nothing: class.ancestors.iter().any(|&ancestor| entries(catalog.class(ancestor)) == entries(class)),
            laws: laws(false),
            constraints: laws(true),
            handlers: class
                .handlers
                .iter()
                .filter(|handler| &*handler.name.text != "start" && !handler.is_trigger())
                .map(handler)
                .collect(),
        })
    }

    pub fn mentions(&self, word: &str) -> bool {
        let components =
            self.components.iter().flat_map(|component| [Some(&component.name), component.comment.as_ref()]);
        [Some(&self.name), self.comment.as_ref()]
            .into_iter()
            .chain(components)
            .flatten()
            .any(|text| text.to_lowercase().contains(word))
    }
}

/// The first sentence of a comment.
pub(crate) fn summary(comment: Option<&str>) -> String {
    let text = comment.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
    text.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
}

/// The name of each class of a model, and the first sentence about it.
pub(crate) fn summaries(model: &Model, with_used: bool) -> Vec<(String, String)> {
    let catalog = model.engine.catalog();
    let classes = catalog.classes(model.scope, with_used).into_iter().map(|id| catalog.class(id));
    classes.map(|class| (class.name.to_string(), summary(catalog.documentation(class.whole()).as_deref()))).collect()
}

pub(crate) fn classes(model: &Model) -> Result<Vec<Class>, Error> {
    model.engine.catalog().classes(model.scope, false).into_iter().map(|id| Class::new(model, id)).collect()
}

/// An embedded library.
pub(crate) struct Package {
    pub name: &'static str,
    pub text: &'static str,
}

impl Package {
    pub fn all() -> impl Iterator<Item = Self> {
        LIBRARIES.iter().map(|&(name, text)| Self { name, text })
    }

    /// The comment that its text starts with.
    pub fn comment(&self) -> String {
        self.text.lines().map_while(|line| line.strip_prefix('%')).map(str::trim).collect::<Vec<_>>().join("\n")
    }

    /// The library itself, whatever files of its name there are.
    pub fn load(&self, options: &Options) -> Result<Model, Error> {
        Model::from_text(&format!("<{}>", self.name), self.text, options)
    }
}
