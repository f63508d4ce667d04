//! Descriptions as text, Markdown and JSON.

use super::{Class, Component};
use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

/// Two columns.
pub(crate) fn listing(rows: &[(String, String)]) -> String {
    let width = rows.iter().map(|(left, _)| left.width()).max().unwrap_or(0);
    rows.iter()
        .map(|(left, right)| {
            format!("{left}{}  {right}", " ".repeat(width - left.width())).trim_end().to_owned() + "\n"
        })
        .collect()
}

fn on_one_line(comment: Option<&String>) -> String {
    comment.map(|text| text.replace('\n', " ")).unwrap_or_default()
}

impl Component {
    /// `num [km] := 3`
    fn declaration(&self) -> String {
        let unit = self.unit.as_ref().map(|unit| format!(" [{unit}]")).unwrap_or_default();
        format!("{}{unit}{}", self.class, self.initial.as_ref().map(|value| format!(" := {value}")).unwrap_or_default())
    }
}

impl Class {
    fn title(&self) -> String {
        if self.supers.is_empty() {
            self.name.clone()
        } else {
            format!("{}, a kind of {}", self.name, self.supers.join(", "))
        }
    }

    pub fn text(&self) -> String {
        let heads: Vec<_> =
            self.components.iter().map(|component| (component.name.clone(), component.declaration())).collect();
        let heads = listing(&heads);
        let rows = heads
            .lines()
            .zip(&self.components)
            .map(|(head, component)| (head.to_owned(), on_one_line(component.comment.as_ref())));
        let sections = [
            ("components", listing(&rows.collect::<Vec<_>>())),
            ("ports", self.ports.join("\n")),
            ("laws", self.laws.join("\n")),
            ("constraints", self.constraints.join("; ")),
            ("messages", self.handlers.join("\n")),
        ];
        let indented = |text: &str| text.lines().map(|line| format!("  {line}\n")).collect::<String>();
        let sections = sections
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(title, text)| format!("\n{title}\n{}", indented(text)));
        format!(
            "{}\n{}{}",
            self.title(),
            indented(self.comment.as_deref().unwrap_or_default()),
            sections.collect::<String>()
        )
    }

    pub fn markdown(&self) -> String {
        let prose = |text: &str| text.replace('<', "&lt;").replace('|', "\\|");
        let mut page = format!("### {}\n\n", self.title());
        page.extend(self.comment.iter().map(|comment| prose(comment) + "\n\n"));
        if self.adds_nothing && self.components.iter().all(|own| own.initial.is_none() || own.class == "text") {
            return page;
        }
        if !self.components.is_empty() {
            let row = |component: &Component| {
                let comment = prose(&on_one_line(component.comment.as_ref()));
                format!("| `{}` | `{}` | {comment} |\n", component.name, component.declaration().replace('|', "\\|"))
            };
            page += &format!(
                "| component | class | |\n| --- | --- | --- |\n{}\n",
                self.components.iter().map(row).collect::<String>()
            );
        }
        let constraints = Some(self.constraints.join("; ")).filter(|all| !all.is_empty());
        let handlers = self.handlers.iter().map(|handler| format!("on {handler}"));
        let ports = self.ports.iter().map(|port| format!("port {port}"));
        let lines = ports.chain(self.laws.iter().cloned()).chain(constraints).chain(handlers);
        let lines: String = lines.map(|line| format!("    {line}\n")).collect();
        if lines.is_empty() { page } else { page + &lines + "\n" }
    }

    pub fn json(&self) -> Json {
        let component = |Component { name, class, unit, initial, comment }: &Component| json!({ "name": name, "class": class, "unit": unit, "initial": initial, "comment": comment });
        let components: Vec<_> = self.components.iter().map(component).collect();
        let Self { name, comment, supers, ports, laws, constraints, handlers, .. } = self;
        json!({ "name": name, "comment": comment, "supers": supers, "components": components, "ports": ports, "laws": laws, "constraints": constraints, "messages": handlers })
    }
}
