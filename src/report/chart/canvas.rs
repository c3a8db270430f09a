//! Drawing with plotters, in units that do not depend on the file type.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::bitmap::{SUBPIXELS, TEXT_DOTS};
use super::simplify::simplified;
use super::{Colour, Font};
use crate::error::{Error, Result};
use crate::text::one_line;

/// The gap between dashes, as a share of their length.
const DASH_GAP: f64 = 0.6;
/// The bitmap backend centres a whole line of text, with the room below its letters. Lowering it
/// by this share of its size puts it where an SVG has it.
const BITMAP_TEXT_DROP: f64 = 0.14;

/// A place in a picture, from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The point that lies `right` and `down` from this one.
    pub fn moved(self, right: f64, down: f64) -> Self {
        Self::new(self.x + right, self.y + down)
    }

    pub fn distance(self, other: Self) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }

    /// To the nearest point of the straight piece between two others.
    pub(super) fn squared_distance_to_piece(self, from: Self, to: Self) -> f64 {
        let piece = Self::new(to.x - from.x, to.y - from.y);
        let offset = Self::new(self.x - from.x, self.y - from.y);
        let squared_length = (piece.x.powi(2) + piece.y.powi(2)).max(f64::MIN_POSITIVE);
        let along = ((offset.x * piece.x + offset.y * piece.y) / squared_length).clamp(0.0, 1.0);
        (offset.x - along * piece.x).powi(2) + (offset.y - along * piece.y).powi(2)
    }
}

#[derive(Clone, Copy)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

/// Something that can be drawn.
pub trait Picture {
    /// What drawing tells the caller.
    type Outcome;

    fn size(&self) -> Size;
    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<Self::Outcome>;
}

/// What a backend draws. The two place text in different ways.
#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Bitmap,
    Vector,
}

/// A white surface to draw on.
pub struct Canvas<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    /// The backend's steps to the unit.
    scale: f64,
    medium: Medium,
}

/// A place as plotters takes it.
type Pixel = (i32, i32);

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

impl<B: DrawingBackend> Canvas<B> {
    /// Draws a whole picture into a backend that is white, at `scale` of its steps to the unit.
    pub(super) fn paint<P: Picture>(
        backend: B,
        medium: Medium,
        scale: f64,
        picture: &P,
    ) -> Result<P::Outcome> {
        let canvas = Self {
            area: backend.into_drawing_area(),
            scale,
            medium,
        };
        let outcome = picture.draw(&canvas)?;
        canvas.area.present().map_err(Error::render)?;
        Ok(outcome)
    }

    pub fn line(&self, points: &[Point], colour: Colour, width: f64) -> Result<()> {
        let style = rgb(colour).stroke_width(self.pixels(width));
        let line = PathElement::new(self.path(points), style);
        self.area.draw(&line).map_err(Error::render)
    }

    /// A line of dashes that are each `dash` long.
    pub fn dashes(&self, points: &[Point], colour: Colour, width: f64, dash: f64) -> Result<()> {
        let line = DashedPathElement::new(
            self.path(points),
            self.pixels(dash),
            self.pixels(DASH_GAP * dash),
            rgb(colour).stroke_width(self.pixels(width)),
        );
        self.area.draw(&line).map_err(Error::render)
    }

    pub fn dot(&self, centre: Point, radius: f64, colour: Colour) -> Result<()> {
        let dot = Circle::new(
            self.pixel(centre),
            self.pixels(radius),
            rgb(colour).filled(),
        );
        self.area.draw(&dot).map_err(Error::render)
    }

    pub fn rectangle(&self, corners: [Point; 2], colour: Colour, opacity: f64) -> Result<()> {
        let corners = corners.map(|corner| self.pixel(corner));
        let rectangle = Rectangle::new(corners, rgb(colour).mix(opacity).filled());
        self.area.draw(&rectangle).map_err(Error::render)
    }

    pub fn polygon(&self, points: &[Point], colour: Colour, opacity: f64) -> Result<()> {
        let polygon = Polygon::new(self.path(points), rgb(colour).mix(opacity).filled());
        self.area.draw(&polygon).map_err(Error::render)
    }

    /// `anchor` is the middle of the text's left end, centre or right end.
    pub fn text(
        &self,
        text: &str,
        anchor: Point,
        align: HPos,
        font: Font,
        colour: Colour,
    ) -> Result<()> {
        let (anchor, scale) = match self.medium {
            Medium::Bitmap => {
                let lowered = anchor.moved(0.0, BITMAP_TEXT_DROP * font.size);
                let dots = f64::from(TEXT_DOTS) / SUBPIXELS;
                (
                    Point::new(lowered.x * dots, lowered.y * dots),
                    self.scale * dots,
                )
            }
            Medium::Vector => (anchor, self.scale),
        };
        let style = font
            .scaled(scale)
            .color(&rgb(colour))
            .pos(Pos::new(align, VPos::Center));
        let text = Text::new(one_line(text), self.pixel(anchor), style);
        self.area.draw(&text).map_err(Error::render)
    }

    fn pixel(&self, point: Point) -> Pixel {
        let x = (point.x * self.scale).round() as i32;
        let y = (point.y * self.scale).round() as i32;
        (x, y)
    }

    /// A length in pixels, of which it takes at least one.
    fn pixels(&self, length: f64) -> u32 {
        (length * self.scale).round().max(1.0) as u32
    }

    fn path(&self, points: &[Point]) -> Vec<Pixel> {
        let mut path: Vec<Pixel> = simplified(points)
            .into_iter()
            .map(|point| self.pixel(point))
            .collect();
        path.dedup();
        path
    }
}
