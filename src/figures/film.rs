//! The scenes of a run as one HTML file with a slider.

use pictures::{Scene, escape};

/// Past either of these, every other frame is dropped.
const MOST_FRAMES: usize = 400;
const MOST_BYTES: usize = 32 << 20;

/// Evenly spaced frames of a run whose length is not known beforehand.
#[derive(Default)]
pub(crate) struct Film {
    frames: Vec<String>,
    bytes: usize,
    moments: u64,
    /// One moment in two to this power is taken.
    thinning: u32,
}

impl Film {
    /// Counts a moment, and says whether it is to be taken.
    pub fn wants(&mut self) -> bool {
        self.moments += 1;
        (self.moments - 1).trailing_zeros() >= self.thinning
    }

    pub fn take(&mut self, scene: &Scene) {
        if self.frames.len() >= MOST_FRAMES || (self.bytes > MOST_BYTES && self.frames.len() > 2) {
            self.frames = std::mem::take(&mut self.frames).into_iter().step_by(2).collect();
            (self.bytes, self.thinning) = (self.frames.iter().map(String::len).sum(), self.thinning + 1);
        }
        let frame = format!("<template data-time=\"{}\">{}</template>\n", escape(&scene.time), super::html(scene));
        if !scene.rows.is_empty() && self.frames.last() != Some(&frame) {
            self.bytes += frame.len();
            self.frames.push(frame);
        }
    }

    /// None if the program has drawn nothing.
    pub fn html(&self, title: &str) -> Option<String> {
        let (title, style, script) =
            (escape(title), [super::SCENE_STYLE, include_str!("film.css")].concat(), include_str!("film.js"));
        let frames = Some(self.frames.concat()).filter(|frames| !frames.is_empty())?;
        Some(format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n\
             <header><button>Play</button><input type=\"range\" aria-label=\"Frame\"><output></output></header>\n\
             <main></main>\n{frames}<script type=\"module\">\n{script}</script>\n</html>\n"
        ))
    }
}
