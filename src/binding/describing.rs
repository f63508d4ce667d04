//! What there is to know of libraries, classes, components and units.

use super::Session;
use crate::Error;
use crate::describe::{self, Class, Package};
use classes::{NodeId, Shape, Type};
use hashbrown::HashMap;
use runtime::Layout;
use serde_json::json;

/// Each equation and constraint that is one formula as a `<math>` element, by its text. Of a class's parts there are none.
fn typeset_laws(layout: &Layout) -> HashMap<String, Option<String>> {
    let mut laws = HashMap::new();
    for (axiom, _) in layout.theory().axioms() {
        let Some(relation) = layout.relation(axiom).filter(|relation| relation.owner == NodeId::ROOT) else { continue };
        if relation.law.implied.is_none() {
            let text = layout.catalog.sources().text(relation.law.span).split_whitespace().collect::<Vec<_>>();
            let math = export::worked_law(layout, axiom, &|_| None, 1);
            let earlier = laws.entry(text.join(" ")).or_insert_with(|| math.clone());
            earlier.take_if(|earlier| Some(&*earlier) != math.as_ref());
        }
    }
    laws
}

impl Session {
    /// Each embedded library, with the first sentence about it.
    pub fn libraries() -> Vec<(&'static str, String)> {
        Package::all().map(|package| (package.name, describe::summary(Some(&package.comment())))).collect()
    }

    /// The symbol that a name has in formulas, as a `<math>` element.
    pub fn symbol(name: &str) -> String {
        export::worked_name(name)
    }

    /// The same as [`Self::libraries`] for the model's own classes.
    pub fn classes(&self) -> Vec<(String, String)> {
        describe::summaries(&self.model, false)
    }

    /// Fails unless there is such a class.
    pub fn find(&self, class: &str) -> Result<(), Error> {
        self.model.class(class).map(drop)
    }

    /// What `nut describe` shows, as JSON with that `text`, and with the laws `typeset`.
    pub fn describe(&self, class: &str) -> Result<String, Error> {
        let described = Class::new(&self.model, self.model.class(class)?)?;
        let (mut outcome, typeset) = (described.json(), typeset_laws(&*self.model.layout(class)?));
        let math = |law: &String| typeset.get(law).or_else(|| typeset.get(law.split_once(": ")?.1))?.clone();
        outcome["typeset"] = described.laws.iter().chain(&described.constraints).map(|law| json!(math(law))).collect();
        outcome["text"] = json!(described.text());
        Ok(outcome.to_string())
    }

    /// The kind of a component's elements, its count of indices, and whether its unit has a zero of its own.
    /// A name that is not known is of the kind `any`.
    pub fn component(&self, class: &str, name: &str) -> Result<(&'static str, usize, bool), Error> {
        let layout = self.model.names(class)?;
        let Ok(mut node) = layout.resolve(NodeId::ROOT, &runtime::read_path(runtime::split_unit(name).0)) else {
            return Ok(("any", 0, false));
        };
        let mut rank = 0;
        while let (Shape::Group(&[first, ..]), true) = (layout.model.shape(node), layout.model.is_array(node)) {
            (node, rank) = (first, rank + 1);
        }
        let mut kind = layout.slot_of(node).map(|slot| layout.model.slot_type(slot));
        while let Some(Type::Array { element, .. }) = kind {
            (kind, rank) = (Some(&**element), rank + 1);
        }
        let kind = match kind {
            _ if layout.class_of(node).is_some_and(|class| class.is_complex()) => "complex",
            Some(Type::Num) => "num",
            Some(Type::Integer) => "integer",
            Some(Type::Bool) => "bool",
            Some(Type::Text) => "text",
            Some(Type::Any) => "any",
            _ => "object",
        };
        Ok((kind, rank, layout.model.node_unit(node).is_some_and(|unit| unit.offset() != 0.0)))
    }

    /// A number in another unit, if both are known and of one dimension.
    pub fn convert(&self, number: f64, from: &str, to: &str) -> Option<f64> {
        let catalog = self.model.engine.catalog();
        let [from, to] = [from, to].map(|text| catalog.unit(self.model.scope, text, None).ok());
        let (from, to) = from.zip(to).filter(|(from, to)| from.dimension() == to.dimension())?;
        Some(to.from_si(from.to_si(number)))
    }
}
