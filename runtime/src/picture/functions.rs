//! The standard functions that draw.
//!
//! An ident or a name that leads nowhere is only warned of, and the function then gives 0 or `nil`.

use super::board::{ElementId, Item};
use super::geometry::{self, point};
use super::link::Link;
use super::{Bounds, Element, Moment, Picture, Shape};
use crate::builtins::Arguments;
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::value::{List, Value};
use classes::{Diagnostic, Severity, Type};

const ZERO: Value = Value::Num(0.0);

impl From<ElementId> for Value {
    fn from(id: ElementId) -> Self {
        Self::Num(id.0 as f64)
    }
}

impl Machine {
    /// Warns, and gives `instead`.
    fn miss(&mut self, arguments: Arguments, why: &str, instead: Value) -> Result<Value> {
        self.host.warn(&Diagnostic::new(Severity::Warning, format!("`{}`: {why}", arguments.name), self.span()));
        Ok(instead)
    }

    /// Works on the element whose ident is the argument at `position`, if there is one.
    fn with_item(
        &mut self,
        arguments: Arguments,
        position: usize,
        instead: Value,
        work: impl FnOnce(&mut Self, ElementId) -> Result<Value>,
    ) -> Result<Value> {
        let number = arguments.whole(position)?;
        match ElementId(number as u64) {
            id if self.board.items.contains_key(&id) => work(self, id),
            _ => self.miss(arguments, &format!("there is no element {number}"), instead),
        }
    }

    fn item(&mut self, id: ElementId, change: impl FnOnce(&mut Item)) {
        self.board.items.entry(id).and_modify(change);
    }

    fn link_to(&self, arguments: Arguments, position: usize) -> Link {
        self.name_of(position).cloned().unwrap_or_else(|| Link::to(arguments.values[position].clone()))
    }

    pub(super) fn put_on_board(&mut self, element: Element, is_linkable: bool) -> Result<ElementId> {
        // An element takes about as much memory as this many items of an array.
        self.allow_length(self.board.items.len() as f64 * 25.0)?;
        Ok(self.board.add(element, is_linkable))
    }

    /// Draws a shape of this kind from the argument at `position`.
    fn draw(&mut self, arguments: Arguments, position: usize, kind: Shape, is_linked: bool) -> Result<ElementId> {
        let value = &arguments.values[position];
        let shape = match kind.following(value) {
            Some(shape) => shape,
            None if is_linked && kind.may_follow(value) => kind,
            None => return Err(arguments.wrong(position, kind.needs())),
        };
        let id = self.put_on_board(shape.styled(geometry::style(&arguments.values[0])?), false)?;
        let link = is_linked.then(|| self.link_to(arguments, position));
        self.item(id, |item| item.link = link);
        Ok(id)
    }

    fn room_of(&self, id: ElementId) -> Bounds {
        self.element_now(id).and_then(|element| element.bounds()).unwrap_or_default()
    }

    /// The elements of a file, moved to the point in the second argument; or else why there are none.
    fn load_picture(&mut self, arguments: Arguments) -> Result<std::result::Result<Picture, String>> {
        let name = file_name(arguments)?;
        let read = self.host.read_picture(&name).map_err(|error| error.to_string());
        let mut picture = match read.and_then(|text| Picture::read(&text).map_err(|error| error.to_string())) {
            Ok(picture) => picture,
            Err(why) => return Ok(Err(format!("cannot read `{name}`: {why}"))),
        };
        if let Some(corner) = arguments.values.get(1).filter(|corner| !corner.is_nil()) {
            let (to, from) =
                (point(corner).ok_or_else(|| arguments.wrong(1, "a point"))?, picture.bounds().unwrap_or_default().low);
            for origin in picture.elements.iter_mut().map(|element| &mut element.style.origin) {
                *origin = [0, 1].map(|axis| (origin[axis] + (to[axis] - from[axis])).clamp(-1e9, 1e9));
            }
        }
        Ok(Ok(picture))
    }

    fn store_picture(&mut self, arguments: Arguments, picture: &Picture) -> Result<Value> {
        let name = file_name(arguments)?;
        let written = self.host.write_picture(&name, &picture.file());
        written.map(|()| ZERO).map_err(|error| Fault::failed(format!("cannot write `{name}`: {error}")))
    }
}

/// Only pictures are read and written, so a slip cannot overwrite a model.
fn file_name(arguments: Arguments) -> Result<String> {
    let name = arguments.text(0)?;
    match std::path::Path::new(name).extension().map(std::ffi::OsStr::to_ascii_lowercase) {
        None => Ok(format!("{name}.svg")),
        Some(end) if end == "svg" || end == "pic" => Ok(name.to_owned()),
        Some(_) => {
            Err(Fault::failed(format!("`{name}` is not the name of a picture")).with_help("end it in .svg".to_owned()))
        }
    }
}

fn status(arguments: Arguments, position: usize) -> Result<Option<f64>> {
    (position < arguments.values.len()).then(|| arguments.number(position)).transpose()
}

pub(crate) fn gr_shape(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let kind = match arguments.name {
        "gr_line" => Shape::Line(Default::default()),
        "gr_poly" => Shape::Poly(Vec::new()),
        "gr_rect" => Shape::Rect(Default::default()),
        _ => Shape::Oval(Default::default()),
    };
    machine.draw(arguments, 1, kind, status(arguments, 2)?.is_some_and(|status| status != 0.0)).map(Value::from)
}

/// Unlike the shapes, a text is linked by an even status.
pub(crate) fn gr_text(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let at = point(&arguments.values[1]).ok_or_else(|| arguments.wrong(1, "a point"))?;
    let is_linked = status(arguments, 3)?.is_some_and(|status| status % 2.0 == 0.0);
    let id = machine.draw(arguments, 2, Shape::Text(at, String::new()), is_linked)?;
    let anchor = is_linked.then(|| machine.link_to(arguments, 1));
    let is_one_line = status(arguments, 3)?.is_some_and(|status| status >= 2.0);
    machine.item(id, |item| (item.anchor, item.is_one_line) = (anchor, is_one_line));
    Ok(id.into())
}

pub(crate) fn gr_group(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let id = |id: &Value| id.number().map(|number| ElementId(number as u64));
    let members = arguments.values[0].parts().and_then(|ids| ids.iter().map(id).collect());
    match machine.board.group(members.ok_or_else(|| arguments.wrong(0, "an array of idents"))?) {
        Ok(group) => Ok(group.into()),
        Err(why) => machine.miss(arguments, &why, ZERO),
    }
}

pub(crate) fn gr_window(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let size = |position: usize| {
        let size = arguments.values[position].number().filter(|size| (1.0..=1e9).contains(size));
        size.ok_or_else(|| arguments.wrong(position, "a size of 1 or more"))
    };
    let view = match arguments.values.len() {
        1 => None,
        2 => return Err(Fault::failed("`gr_window` takes a width and a height, or neither")),
        _ => Some(Bounds { low: [0.0; 2], high: [size(1)?, size(2)?] }),
    };
    machine.board.open(arguments.text(0)?);
    let window = machine.board.window();
    (window.view, window.text) = (view.or(window.view), None);
    Ok(ZERO)
}

pub(crate) fn gr_panel(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let link = machine.link_to(arguments, 1);
    machine.board.windows.entry(arguments.text(0)?.to_owned()).or_default().text = Some(link);
    Ok(ZERO)
}

pub(crate) fn gr_layout(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let name = |name: &Value| if let Value::Text(name) = name { Some(name.to_string()) } else { None };
    let row = |position: usize| {
        let row = &arguments.values[position];
        let names = row.parts().unwrap_or_else(|| vec![row.clone()]).iter().map(name).collect::<Option<_>>();
        names.ok_or_else(|| arguments.wrong(position, "a row of names, such as ['plan', 'notes']"))
    };
    machine.board.layout = (0..arguments.values.len()).map(row).collect::<Result<_>>()?;
    Ok(ZERO)
}

fn nth(ids: &std::collections::BTreeSet<ElementId>, ordinal: f64) -> Option<ElementId> {
    ids.iter().nth((ordinal as usize).checked_sub(1)?).copied()
}

pub(crate) fn get_id(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let (ordinal, elements) = (arguments.whole(0)?, &machine.board.window().elements);
    let why = format!("the picture has {} elements, and so no number {ordinal}", elements.len());
    nth(elements, ordinal).map_or_else(|| machine.miss(arguments, &why, ZERO), |id| Ok(id.into()))
}

pub(crate) fn get_group(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let ordinal = arguments.whole(1)?;
    machine.with_item(arguments, 0, ZERO, |machine, id| match nth(&machine.board.items[&id].members, ordinal) {
        Some(member) => Ok(member.into()),
        None => machine.miss(arguments, &format!("element {} is not a group with a member {ordinal}", id.0), ZERO),
    })
}

/// `get_line`, `get_rect` and the like.
pub(crate) fn get_shape(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    machine.with_item(arguments, 0, Value::Nil, |machine, id| match machine.board.items[&id].element.shape.kind() {
        kind if arguments.name.ends_with(kind) => {
            machine.element_now(id).map_or(Ok(Value::Nil), |element| machine.geometry_of(&element.shape))
        }
        kind => machine.miss(arguments, &format!("the type of element {} is '{kind}'", id.0), Value::Nil),
    })
}

pub(crate) fn get_type(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    machine.with_item(arguments, 0, Value::Nil, |machine, id| {
        Ok(Value::text(machine.board.items[&id].element.shape.kind()))
    })
}

pub(crate) fn get_frame(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    machine.with_item(arguments, 0, Value::Nil, |machine, id| {
        machine.frame_of(machine.board.items[&id].element.style.clone(), machine.room_of(id))
    })
}

pub(crate) fn get_name(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    machine.with_item(arguments, 0, Value::Nil, |machine, id| {
        Ok(machine.board.items[&id].element.name.as_ref().map(Value::text).unwrap_or_default())
    })
}

pub(crate) fn get_status(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    machine.with_item(arguments, 0, ZERO, |machine, id| Ok(Value::Num(machine.board.items[&id].link.is_some().into())))
}

pub(crate) fn put_frame(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    machine.with_item(arguments, 1, ZERO, |machine, id| {
        let style = geometry::style_within(&arguments.values[0], machine.room_of(id))?;
        machine.item(id, |item| item.element.style = style);
        Ok(ZERO)
    })
}

pub(crate) fn put_name(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let name = arguments.text(0)?;
    machine.with_item(arguments, 1, ZERO, |machine, id| {
        machine.item(id, |item| item.element.name = Some(name.to_owned()));
        Ok(ZERO)
    })
}

pub(crate) fn del_elem(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    machine.with_item(arguments, 0, ZERO, |machine, id| {
        machine.board.remove(id);
        Ok(ZERO)
    })
}

pub(crate) fn del_pict(machine: &mut Machine, _: Arguments) -> Result<Value> {
    std::mem::take(&mut machine.board.window().elements).into_iter().for_each(|id| machine.board.remove(id));
    Ok(ZERO)
}

/// Linked elements always follow their values, so this only marks a moment that is worth seeing.
pub(crate) fn reshow(machine: &mut Machine, _: Arguments) -> Result<Value> {
    machine.moment(Moment::Reshow).map(|()| ZERO)
}

/// `add_pict` and `link_pict`.
pub(crate) fn add_pict(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let picture = match machine.load_picture(arguments)? {
        Ok(picture) => picture,
        Err(why) => return machine.miss(arguments, &why, ZERO),
    };
    let (room, is_linkable) = (picture.bounds().unwrap_or_default(), arguments.name == "link_pict");
    let add = |element| machine.put_on_board(element, is_linkable).map(Value::from);
    let ids = picture.elements.into_iter().map(add).collect::<Result<_>>()?;
    if is_linkable {
        Ok(Value::List(List::new(ids, Some(Type::Num))))
    } else {
        machine.rect_of([room.low, room.size()])
    }
}

pub(crate) fn link_name(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let name = arguments.text(0)?;
    let is_named = |item: &Item| item.is_linkable && item.element.name.as_deref() == Some(name);
    let Some((&id, item)) = machine.board.items.iter().rfind(|(_, item)| is_named(item)) else {
        return machine.miss(arguments, &format!("`link_pict` has made no element called '{name}'"), ZERO);
    };
    if !item.element.shape.may_follow(&arguments.values[1]) {
        let why = format!("the {} '{name}' cannot follow {}", item.element.shape.kind(), arguments.values[1].kind());
        return machine.miss(arguments, &why, ZERO);
    }
    let link = machine.link_to(arguments, 1);
    machine.item(id, |item| item.link = Some(link));
    Ok(id.into())
}

pub(crate) fn save_pict(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let picture = machine.picture_now();
    machine.store_picture(arguments, &picture)
}

pub(crate) fn save_elem(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    machine.with_item(arguments, 1, ZERO, |machine, id| {
        machine.store_picture(arguments, &Picture::of(machine.element_now(id).into_iter().collect()))
    })
}
