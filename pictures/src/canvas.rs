//! A `plotters` back end that draws elements.

use crate::style::FONT_HEIGHT;
use crate::{Colour, Element, Graphic, Point, Style};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};
use std::convert::Infallible;

/// `plotters` counts in whole pixels, so it gets this many for one unit.
pub(crate) const FINE: u32 = 10;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// Black is drawn in ink.
pub(crate) struct Canvas<'e> {
    pub size: (u32, u32),
    pub elements: &'e mut Vec<Element>,
}

pub(crate) fn point((x, y): BackendCoord) -> Point {
    [x, y].map(|at| f64::from(at) / f64::from(FINE))
}

fn painted(BackendColor { alpha, rgb }: BackendColor) -> Style {
    Style {
        colour: if rgb == (0, 0, 0) { Colour::Ink } else { Colour::Rgb(rgb.into()) },
        opacity: alpha,
        ..Style::default()
    }
}

fn font(style: &impl BackendTextStyle) -> Style {
    Style { font_size: style.size() / f64::from(FINE) / FONT_HEIGHT, ..painted(style.color()) }
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (self.size.0 * FINE, self.size.1 * FINE)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    /// One is too small to see.
    fn draw_pixel(&mut self, _: BackendCoord, _: BackendColor) -> Drawn {
        Ok(())
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Drawn {
        let shape = Graphic::Poly(path.into_iter().map(point).collect());
        self.elements.extend((style.color().alpha > 0.0).then(|| shape.styled(painted(style.color()))));
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let align = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let rise = match style.anchor().v_pos {
            VPos::Top => 0.0,
            VPos::Center => 0.5,
            VPos::Bottom => 1.0,
        };
        let angle =
            if matches!(style.transform(), FontTransform::Rotate270) { -std::f64::consts::FRAC_PI_2 } else { 0.0 };
        let style = Style { align, angle, origin: point(at), ..font(style) };
        self.elements.push(Graphic::Text([0.0, -rise * style.text_size(text)[1]], text.to_owned()).styled(style));
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(
        &self,
        text: &str,
        style: &S,
    ) -> Result<(u32, u32), DrawingErrorKind<Infallible>> {
        Ok(font(style).text_size(text).map(|size| (size * f64::from(FINE)) as u32).into())
    }
}
