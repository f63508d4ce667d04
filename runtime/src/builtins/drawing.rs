//! The standard functions that draw, and that read and change what is drawn.
//!
//! An ident or a name that leads nowhere is only warned of, and the function then gives 0 or `nil`.

use super::{Arguments, Environment};
use crate::drawing::Link;
use crate::drawing::geometry::{self, PLACE, point};
use crate::fault::{Fault, Result};
use crate::settings::Moment;
use crate::value::{List, Value};
use classes::Type;
use pictures::{BoundingBox, Element, ElementId, Graphic, Picture, Point};

const ZERO: Value = Value::Num(0.0);
/// An element takes about as much memory as this many items of an array.
const ELEMENT_LENGTH: f64 = 25.0;

/// Warns, and gives `instead`.
fn miss(program: &mut dyn Environment, arguments: Arguments, why: &str, instead: Value) -> Result<Value> {
    program.warn(format!("`{}`: {why}", arguments.name));
    Ok(instead)
}

/// Works on the element whose ident is the argument at `position`, if there is one.
fn with_element(
    program: &mut dyn Environment,
    arguments: Arguments,
    position: usize,
    instead: Value,
    work: impl FnOnce(&mut dyn Environment, ElementId) -> Result<Value>,
) -> Result<Value> {
    let number = arguments.whole(position)?;
    match ElementId(number as u64) {
        id if program.board().0.drawn(id).is_some() => work(program, id),
        _ => miss(program, arguments, &format!("there is no element {number}"), instead),
    }
}

fn link_to(arguments: Arguments, position: usize) -> Link {
    let value = || arguments.values[position].clone();
    let link = arguments.name_at(position).cloned().unwrap_or_else(|| Link::to(value()));
    link.as_formula().into_iter().for_each(|formula| drop(formula.latest.replace(value())));
    link
}

pub(super) fn put_on_board(program: &mut dyn Environment, element: Element, is_linkable: bool) -> Result<ElementId> {
    let count = program.board().0.element_count();
    program.heap().allow_length(count as f64 * ELEMENT_LENGTH)?;
    let (board, _) = program.board();
    board.sweep(Link::is_over);
    Ok(board.add(element, is_linkable))
}

/// Draws a graphic of this kind from the argument at `position`.
fn draw(
    program: &mut dyn Environment,
    arguments: Arguments,
    position: usize,
    kind: Graphic,
    is_linked: bool,
) -> Result<ElementId> {
    let value = &arguments.values[position];
    let graphic = match geometry::graphic(&kind, value) {
        Some(graphic) => graphic,
        None if is_linked && geometry::may_follow(&kind, value) => kind,
        None => return Err(arguments.wrong(position, geometry::needs(&kind))),
    };
    let id = put_on_board(program, graphic.styled(geometry::style(&arguments.values[0])?), false)?;
    // A frame in a variable is a pen that is often changed between shapes, so it is followed only if it is defined.
    let is_pen = |link: &Link| link.as_formula().is_none() && arguments.values[0].is_compound();
    let style =
        arguments.name_at(0).filter(|link| !is_pen(link) || link.global().is_some_and(|it| program.is_defined(it)));
    if is_linked {
        program
            .board()
            .0
            .link(id, |links| (links.geometry, links.style) = (Some(link_to(arguments, position)), style.cloned()));
    }
    Ok(id)
}

fn element_now(program: &mut dyn Environment, id: ElementId) -> Option<Element> {
    program.update_links(Some(id));
    let (board, globals) = program.board();
    board.element(id, &globals)
}

fn room_of(program: &mut dyn Environment, id: ElementId) -> BoundingBox {
    element_now(program, id).and_then(|element| element.bounds()).unwrap_or_default()
}

fn kind_of(program: &mut dyn Environment, id: ElementId) -> &'static str {
    program.board().0.drawn(id).map_or("", |element| element.shape.kind())
}

fn make_rect(program: &mut dyn Environment, [[x, y], [dx, dy]]: [Point; 2]) -> Result<Value> {
    program.make("Rect", PLACE.into_iter().zip([x, y, dx, dy].map(Value::Num)).collect())
}

fn make_geometry(program: &mut dyn Environment, graphic: Graphic) -> Result<Value> {
    let pair = |point: Point| Value::structure(point.map(Value::Num).to_vec());
    match graphic {
        Graphic::Line([from, to]) => program.make("Line", vec![("p1", pair(from)), ("p2", pair(to))]),
        Graphic::Poly(points) => {
            let point = |[x, y]: Point| program.make("Point", vec![("x", Value::Num(x)), ("y", Value::Num(y))]);
            points.into_iter().map(point).collect::<Result<_>>().map(Value::structure)
        }
        Graphic::Rect(place) | Graphic::Oval(place) => make_rect(program, place),
        Graphic::Text(_, text) => Ok(Value::text(text)),
        Graphic::Group(_) => Ok(Value::Nil),
    }
}

fn store(program: &mut dyn Environment, arguments: Arguments, picture: &Picture) -> Result<Value> {
    let name = file_name(arguments)?;
    let written = program.host().write_picture(&name, &picture.file());
    written.map(|()| ZERO).map_err(|error| Fault::failed(format!("cannot write `{name}`: {error}")))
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

pub(super) fn gr_shape(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let kind = match arguments.name {
        "gr_line" => Graphic::Line(Default::default()),
        "gr_poly" => Graphic::Poly(Vec::new()),
        "gr_rect" => Graphic::Rect(Default::default()),
        _ => Graphic::Oval(Default::default()),
    };
    draw(program, arguments, 1, kind, status(arguments, 2)?.is_some_and(|status| status != 0.0)).map(Value::from)
}

/// Unlike the shapes, a text is linked by an even status.
pub(super) fn gr_text(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let at = point(&arguments.values[1]).ok_or_else(|| arguments.wrong(1, "a point"))?;
    let status = status(arguments, 3)?;
    let is_linked = status.is_some_and(|status| status % 2.0 == 0.0);
    let id = draw(program, arguments, 2, Graphic::Text(at, String::new()), is_linked)?;
    program.board().0.link(id, |links| {
        links.anchor = is_linked.then(|| link_to(arguments, 1));
        links.is_one_line = status.is_some_and(|status| status >= 2.0);
    });
    Ok(id.into())
}

pub(super) fn gr_group(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let id = |id: &Value| id.number().map(|number| ElementId(number as u64));
    let members = arguments.values[0].parts().and_then(|ids| ids.iter().map(id).collect());
    match program.board().0.group(members.ok_or_else(|| arguments.wrong(0, "an array of idents"))?) {
        Ok(group) => Ok(group.into()),
        Err(why) => miss(program, arguments, &why.to_string(), ZERO),
    }
}

pub(super) fn gr_window(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let size = |position: usize| {
        let size = arguments.values[position].number().filter(|size| (1.0..=1e9).contains(size));
        size.ok_or_else(|| arguments.wrong(position, "a size of 1 or more"))
    };
    let view = match arguments.values.len() {
        1 => None,
        2 => return Err(Fault::failed("`gr_window` takes a width and a height, or neither")),
        _ => Some(BoundingBox { low: [0.0; 2], high: [size(1)?, size(2)?] }),
    };
    program.board().0.open(arguments.text(0)?, view);
    Ok(ZERO)
}

pub(super) fn gr_panel(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    program.board().0.show_text(arguments.text(0)?, link_to(arguments, 1));
    Ok(ZERO)
}

pub(super) fn gr_layout(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let name = |name: &Value| if let Value::Text(name) = name { Some(name.to_string()) } else { None };
    let row = |position: usize| {
        let row = &arguments.values[position];
        let names = row.parts().unwrap_or_else(|| vec![row.clone()]).iter().map(name).collect::<Option<_>>();
        names.ok_or_else(|| arguments.wrong(position, "a row of names, such as ['plan', 'notes']"))
    };
    program.board().0.arrange((0..arguments.values.len()).map(row).collect::<Result<_>>()?);
    Ok(ZERO)
}

fn nth(mut ids: impl Iterator<Item = ElementId>, ordinal: f64) -> Option<Value> {
    ids.nth((ordinal as usize).checked_sub(1)?).map(Value::from)
}

pub(super) fn get_id(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let (ordinal, elements) = (arguments.whole(0)?, program.board().0.outermost());
    let why = format!("the picture has {} elements, and so no number {ordinal}", elements.len());
    nth(elements.iter().copied(), ordinal).map_or_else(|| miss(program, arguments, &why, ZERO), Ok)
}

pub(super) fn get_group(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let ordinal = arguments.whole(1)?;
    with_element(program, arguments, 0, ZERO, |program, id| match nth(program.board().0.members(id), ordinal) {
        Some(member) => Ok(member),
        None => miss(program, arguments, &format!("element {} is not a group with a member {ordinal}", id.0), ZERO),
    })
}

/// `get_line`, `get_rect` and the like.
pub(super) fn get_shape(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    with_element(program, arguments, 0, Value::Nil, |program, id| match kind_of(program, id) {
        kind if arguments.name.ends_with(kind) => {
            element_now(program, id).map_or(Ok(Value::Nil), |element| make_geometry(program, element.shape))
        }
        kind => miss(program, arguments, &format!("the type of element {} is '{kind}'", id.0), Value::Nil),
    })
}

pub(super) fn get_type(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    with_element(program, arguments, 0, Value::Nil, |program, id| Ok(Value::text(kind_of(program, id))))
}

pub(super) fn get_frame(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    with_element(program, arguments, 0, Value::Nil, |program, id| {
        let (room, (board, globals)) = (room_of(program, id), program.board());
        let style = board.style(id, &globals).unwrap_or_default();
        program.make("Frame", geometry::frame_components(style, room))
    })
}

pub(super) fn get_name(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    with_element(program, arguments, 0, Value::Nil, |program, id| {
        Ok(program.board().0.drawn(id).and_then(|element| element.name.as_ref()).map(Value::text).unwrap_or_default())
    })
}

pub(super) fn get_status(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    with_element(program, arguments, 0, ZERO, |program, id| Ok(Value::Num(program.board().0.is_linked(id).into())))
}

pub(super) fn put_frame(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    with_element(program, arguments, 1, ZERO, |program, id| {
        let style = geometry::style_within(&arguments.values[0], room_of(program, id))?;
        program.board().0.restyle(id, style);
        Ok(ZERO)
    })
}

pub(super) fn put_name(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let name = arguments.text(0)?;
    with_element(program, arguments, 1, ZERO, |program, id| {
        program.board().0.rename(id, name);
        Ok(ZERO)
    })
}

pub(super) fn del_elem(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    with_element(program, arguments, 0, ZERO, |program, id| {
        program.board().0.remove(id);
        Ok(ZERO)
    })
}

pub(super) fn del_pict(program: &mut dyn Environment, _: Arguments) -> Result<Value> {
    program.board().0.clear();
    Ok(ZERO)
}

/// Linked elements always follow their values, so this only marks a moment that is worth seeing.
pub(super) fn reshow(program: &mut dyn Environment, _: Arguments) -> Result<Value> {
    program.mark(Moment::Reshow).map(|()| ZERO)
}

/// `add_pict` and `link_pict`.
pub(super) fn add_pict(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let name = file_name(arguments)?;
    let read = program.host().read_picture(&name).map_err(|error| error.to_string());
    let mut picture = match read.and_then(|text| Picture::read(&text).map_err(|error| error.to_string())) {
        Ok(picture) => picture,
        Err(why) => return miss(program, arguments, &format!("cannot read `{name}`: {why}"), ZERO),
    };
    if let Some(corner) = arguments.values.get(1).filter(|corner| !corner.is_nil()) {
        picture.move_to(point(corner).ok_or_else(|| arguments.wrong(1, "a point"))?);
    }
    let (room, is_linkable) = (picture.bounds().unwrap_or_default(), arguments.name == "link_pict");
    let add = |element| put_on_board(program, element, is_linkable).map(Value::from);
    let ids = picture.elements.into_iter().map(add).collect::<Result<_>>()?;
    if is_linkable {
        Ok(Value::List(List::new(ids, Some(Type::Num))))
    } else {
        make_rect(program, [room.low, room.size()])
    }
}

pub(super) fn link_name(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let (name, value, (board, _)) = (arguments.text(0)?, &arguments.values[1], program.board());
    let why = match board.find_linkable(name) {
        Some((id, element)) if geometry::may_follow(&element.shape, value) => {
            board.link(id, |links| links.geometry = Some(link_to(arguments, 1)));
            return Ok(id.into());
        }
        Some((_, element)) => format!("the {} '{name}' cannot follow {}", element.shape.kind(), value.kind()),
        None => format!("`link_pict` has made no element called '{name}'"),
    };
    miss(program, arguments, &why, ZERO)
}

pub(super) fn save_pict(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    program.update_links(None);
    let (board, globals) = program.board();
    let picture = board.picture(&globals);
    store(program, arguments, &picture)
}

pub(super) fn save_elem(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    with_element(program, arguments, 1, ZERO, |program, id| {
        let picture = Picture::of(element_now(program, id).into_iter().collect());
        store(program, arguments, &picture)
    })
}
