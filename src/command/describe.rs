//! `nut describe`

use crate::describe::{self, Class, Package};
use crate::{Error, Model, Options, terminal};
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut describe
  nut describe --search pump
  nut describe geometry Triangle")]
pub(super) struct Describe {
    /// A file, a folder or a library [default: list the libraries]
    source: Option<String>,
    /// One of its classes [default: list them]
    class: Option<String>,
    /// List the classes that mention a word
    #[arg(long, value_name = "WORD", conflicts_with = "class")]
    search: Option<String>,
    /// Write every class in full, as Markdown
    #[arg(long, conflicts_with_all = ["json", "search"])]
    markdown: bool,
    /// Write every class in full, as one JSON object
    #[arg(long)]
    pub json: bool,
}

/// A package's name and comment, and those of its classes that were asked for.
type Section = (String, String, Vec<Class>);

impl Describe {
    fn sections(&self, options: &Options) -> Result<Vec<Section>, Error> {
        let library = |package: Package| {
            Ok((package.name.to_owned(), package.comment(), describe::classes(&package.load(options)?)?))
        };
        let Some(source) = &self.source else { return Package::all().map(library).collect() };
        let model = terminal::warned(Model::load(source, options)?);
        let comment = Package::all().find(|package| package.name == source).map(|package| package.comment());
        let classes = match &self.class {
            Some(class) => vec![Class::new(&model, model.class(class)?)?],
            None => describe::classes(&model)?,
        };
        Ok(vec![(source.clone(), comment.unwrap_or_default(), classes)])
    }
}

pub(super) fn run(arguments: &Describe, options: &Options) -> Result<(), Error> {
    let mut sections = arguments.sections(options)?;
    if let Some(word) = arguments.search.as_deref().map(str::to_lowercase) {
        sections.iter_mut().for_each(|(.., classes)| classes.retain(|class| class.mentions(&word)));
        sections.retain(|(.., classes)| !classes.is_empty());
    }
    let rows = |prefix: &str, classes: &[Class]| {
        classes
            .iter()
            .map(|class| (format!("{prefix}{}", class.name), describe::summary(class.comment.as_deref())))
            .collect::<Vec<_>>()
    };
    let text = match &sections[..] {
        _ if arguments.json => {
            let package = |(name, comment, classes): &Section| json!({ "name": name, "comment": comment, "classes": classes.iter().map(Class::json).collect::<Vec<_>>() });
            json!({ "packages": sections.iter().map(package).collect::<Vec<_>>() }).to_string()
        }
        _ if arguments.markdown => {
            let section = |(name, comment, classes): &Section| {
                format!("## {name}\n\n{comment}\n\n{}", classes.iter().map(Class::markdown).collect::<String>())
            };
            sections.iter().map(section).collect()
        }
        [] => "no class mentions that".to_owned(),
        _ if arguments.search.is_some() => describe::listing(
            &sections.iter().flat_map(|(name, _, classes)| rows(&format!("{name} "), classes)).collect::<Vec<_>>(),
        ),
        [(.., classes)] if arguments.class.is_some() => classes.iter().map(Class::text).collect(),
        [(_, comment, classes)] if arguments.source.is_some() => {
            format!("{comment}\n\n{}", describe::listing(&rows("", classes)))
        }
        _ => {
            let packages: Vec<_> =
                sections.iter().map(|(name, comment, _)| (name.clone(), describe::summary(Some(comment)))).collect();
            describe::listing(&packages)
                + "\n`nut describe NAME` lists the classes of one, and --search WORD looks in all."
        }
    };
    Ok(terminal::say(text.trim())?)
}
