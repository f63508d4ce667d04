//! A sequence diagram of the messages of a run.

use super::{arrowhead, boxed, clipped};
use pictures::{Colour, Graphic, Picture, Style};
use runtime::Delivery;

const MOST_MESSAGES: usize = 500;
const MOST_ACTORS: usize = 40;
const ROW: f64 = 30.0;

struct Arrow {
    time: String,
    ends: [usize; 2],
    message: String,
}

/// The first messages of a run. It ends at the first that there is no room for, so it has no gaps.
#[derive(Default)]
pub(crate) struct Sequence {
    actors: Vec<String>,
    arrows: Vec<Arrow>,
    left_out: u64,
}

impl Sequence {
    pub fn add(&mut self, Delivery { time, sender, receiver, message }: &Delivery) {
        if self.left_out > 0 || self.arrows.len() == MOST_MESSAGES || self.actors.len() > MOST_ACTORS {
            self.left_out += 1;
            return;
        }
        let ends = [sender, receiver].map(|name| {
            self.actors.iter().position(|own| own == name).unwrap_or_else(|| {
                self.actors.push(name.clone());
                self.actors.len() - 1
            })
        });
        self.arrows.push(Arrow { time: time.clone(), ends, message: clipped(&message.replace('\n', " "), 40) });
    }

    pub fn picture(&self) -> Picture {
        let (font, blue) = (Style { font_size: 12.0 / 13.0, ..Style::default() }, Colour::of_series(0));
        let (faint, width) = (Style { colour: Colour::GREY, ..font.clone() }, |text: &str| font.text_size(text)[0]);
        // Each lifeline is as far from the last as the names and the messages that end at it need.
        let mut places: Vec<f64> = Vec::new();
        for (position, name) in self.actors.iter().enumerate() {
            let clear = places.last().map_or(0.0, |last| last + width(&self.actors[position - 1]) / 2.0 + 10.0);
            let needs = self.arrows.iter().filter_map(|Arrow { ends: [from, to], message, .. }| {
                let (left, right) = (*from.min(to), *from.max(to) + usize::from(from == to));
                (right == position).then(|| places[left] + width(message) + 26.0)
            });
            places.push(needs.fold(clear + width(name) / 2.0 + 20.0, f64::max));
        }
        let (x, y) = (|actor: usize| places[actor], |row: usize| 58.0 + ROW * row as f64);
        let (mut elements, bottom) = (Vec::new(), y(self.arrows.len()) - 8.0);
        for (position, name) in self.actors.iter().enumerate() {
            elements.push(Graphic::Line([[x(position), 26.0], [x(position), bottom]]).styled(Style {
                dashes: 1.0,
                opacity: 0.6,
                ..faint.clone()
            }));
            let frame = Style { colour: blue, pattern: 8.0, corner: 5.0, ..Style::default() };
            elements.extend(boxed([x(position), 0.0], [width(name) + 20.0, 26.0], name, frame, &font));
        }
        for (row, Arrow { time, ends, message }) in self.arrows.iter().enumerate() {
            let ([from, to], y) = (ends.map(x), y(row));
            if row == 0 || self.arrows[row - 1].time != *time {
                elements
                    .push(Graphic::Text([0.0, y - 8.0], time.clone()).styled(Style { align: 1.0, ..faint.clone() }));
            }
            let (path, at, align) = match from == to {
                true => (
                    vec![[from, y - 10.0], [from + 16.0, y - 10.0], [from + 16.0, y], [to, y]],
                    [from + 21.0, y - 13.0],
                    0.0,
                ),
                false => (vec![[from, y], [to, y]], [from + 8f64.copysign(to - from), y - 17.0], f64::from(to < from)),
            };
            elements.extend([
                Graphic::Poly(path).styled(Style { colour: blue, pen: 1.3, ..Style::default() }),
                arrowhead([to, y], [if to > from { 1.0 } else { -1.0 }, 0.0], blue),
                Graphic::Text(at, message.clone()).styled(Style { align, ..font.clone() }),
            ]);
        }
        let last = match self.left_out {
            0 => self.arrows.is_empty().then(|| "no message was delivered".to_owned()),
            more => Some(format!("and {more} more messages")),
        };
        elements.extend(last.map(|text| Graphic::Text([0.0, bottom + 8.0], text).styled(faint)));
        Picture::of(elements)
    }
}
