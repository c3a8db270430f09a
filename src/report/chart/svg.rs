//! A plotters backend for small SVG files.
//!
//! plotters' own writes an element with all its attributes for every dot and dash. This one joins
//! neighbours of one style into a single path with relative coordinates, at a fifth of the size.

use std::convert::Infallible;
use std::fmt::Write;

use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontStyle,
};

use crate::report::escape_xml;

/// plotters gives a font's size as the height of a line, which is this many times the SVG's size.
const LINE_HEIGHT: f64 = 1.24;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// How the pieces of a path are painted.
#[derive(Clone, Copy, PartialEq)]
enum Paint {
    Line {
        width: u32,
    },
    /// Each dot is a line of next to no length, with round ends.
    Dots {
        diameter: u32,
    },
    Area,
}

/// Writes the elements that go inside an `<svg>`.
pub(super) struct SvgBackend<'a> {
    out: &'a mut String,
    size: (u32, u32),
    /// The style of the path that has not been closed yet.
    open: Option<(Paint, (u8, u8, u8))>,
    /// Where that path has got to.
    pen: BackendCoord,
}

impl<'a> SvgBackend<'a> {
    pub fn new(out: &'a mut String, size: (u32, u32)) -> Self {
        Self {
            out,
            size,
            open: None,
            pen: (0, 0),
        }
    }

    /// Adds a piece to the open path if that has the same style, and else opens one.
    fn add(
        &mut self,
        paint: Paint,
        colour: BackendColor,
        points: impl IntoIterator<Item = BackendCoord>,
    ) {
        // Translucent areas must darken each other where they overlap.
        if paint == Paint::Area || self.open != Some((paint, colour.rgb)) {
            self.open_path(paint, colour);
        }
        // The pairs after that of an `m` are relative lines.
        for (index, (x, y)) in points.into_iter().enumerate() {
            let (right, down) = (x - self.pen.0, y - self.pen.1);
            match index {
                0 => self.out.push('m'),
                _ if right >= 0 => self.out.push(' '),
                _ => {}
            }
            let gap = if down >= 0 { " " } else { "" };
            let _ = write!(self.out, "{right}{gap}{down}");
            self.pen = (x, y);
        }
    }

    fn open_path(&mut self, paint: Paint, colour: BackendColor) {
        self.close_path();
        let hex = hex(colour);
        let style = match paint {
            Paint::Line { width } => {
                format!(r#"fill="none" stroke="{hex}" stroke-width="{width}""#)
            }
            Paint::Dots { diameter } => {
                format!(r#"stroke="{hex}" stroke-width="{diameter}" stroke-linecap="round""#)
            }
            Paint::Area => format!(r#"fill="{hex}" fill-opacity="{}""#, colour.alpha),
        };
        let _ = write!(self.out, r#"<path {style} d=""#);
        self.open = Some((paint, colour.rgb));
        self.pen = (0, 0);
    }

    fn close_path(&mut self) {
        if self.open.take().is_some() {
            self.out.push_str("\"/>\n");
        }
    }
}

impl DrawingBackend for SvgBackend<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        self.close_path();
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let width = style.stroke_width();
        self.add(Paint::Line { width }, style.color(), path);
        Ok(())
    }

    /// Plots have only filled rectangles.
    fn draw_rect<S: BackendStyle>(
        &mut self,
        (left, top): BackendCoord,
        (right, bottom): BackendCoord,
        style: &S,
        _is_filled: bool,
    ) -> Drawn {
        self.fill_polygon(
            [(left, top), (right, top), (right, bottom), (left, bottom)],
            style,
        )
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.add(Paint::Area, style.color(), corners);
        Ok(())
    }

    /// Plots have only filled circles.
    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        _is_filled: bool,
    ) -> Drawn {
        // Some programs draw nothing for a line of no length at all.
        let diameter = 2 * radius;
        self.add(
            Paint::Dots { diameter },
            style.color(),
            [(x, y), (x + 1, y)],
        );
        Ok(())
    }

    /// Text is level, and centred on `y`.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        self.close_path();
        let anchor = match style.anchor().h_pos {
            HPos::Left => "",
            HPos::Center => r#" text-anchor="middle""#,
            HPos::Right => r#" text-anchor="end""#,
        };
        let weight = match style.style() {
            FontStyle::Bold => r#" font-weight="bold""#,
            _ => "",
        };
        let _ = writeln!(
            self.out,
            r#"<text x="{x}" y="{y}" dy=".5ex" font-size="{:.1}" fill="{}"{anchor}{weight}>{}</text>"#,
            style.size() / LINE_HEIGHT,
            hex(style.color()),
            escape_xml(text)
        );
        Ok(())
    }
}

fn hex(colour: BackendColor) -> String {
    let (red, green, blue) = colour.rgb;
    format!("#{red:02X}{green:02X}{blue:02X}")
}

#[cfg(test)]
mod tests {
    use plotters::style::{BLACK, ShapeStyle};

    use super::*;

    #[test]
    fn neighbours_of_one_style_share_a_path_of_relative_steps() {
        let line = ShapeStyle {
            stroke_width: 2,
            ..BLACK.into()
        };
        let mut text = String::new();
        let mut svg = SvgBackend::new(&mut text, (100, 100));
        svg.draw_path([(10, 20), (15, 18), (12, 30)], &line)
            .unwrap();
        svg.draw_line((50, 50), (60, 50), &line).unwrap();
        svg.draw_circle((5, 5), 3, &BLACK, true).unwrap();
        svg.present().unwrap();

        let paths: Vec<&str> = text
            .lines()
            .filter_map(|line| line.split(" d=").nth(1))
            .collect();
        assert_eq!(
            paths,
            [r#""m10 20 5-2-3 12m38 20 10 0"/>"#, r#""m5 5 1 0"/>"#]
        );
    }
}
