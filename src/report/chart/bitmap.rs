//! A plotters backend that draws smooth edges.
//!
//! plotters' own has no anti-aliasing for thick lines, and drawing at twice the size to make up for
//! that would take most of a report's time. Here each pixel is blended by the share of it that a
//! shape covers.

use std::convert::Infallible;
use std::ops::Range;

use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, DrawingBackend, DrawingErrorKind,
};

use super::Point;
use super::raster::Raster;

/// plotters' coordinates are whole numbers, so shapes are given in this many steps to a pixel.
pub(super) const SUBPIXELS: f64 = 8.0;
/// plotters draws text dot by dot and starts each letter on a whole one. With this many dots to a
/// pixel each way, the letters are evenly spaced.
pub(super) const TEXT_DOTS: i32 = 2;
/// A dot with less cover than this adds no shade to its pixel.
const FAINTEST_DOT: f64 = 0.125;
/// An area's cover of a row of pixels is measured along this many level lines.
const SCANLINES: usize = 2;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

pub(super) struct BitmapBackend<'a>(pub &'a mut Raster);

impl BitmapBackend<'_> {
    /// Paints all that lies within `radius` of a straight piece: a line with round ends, or a dot.
    fn stroke(&mut self, from: Point, to: Point, radius: f64, colour: BackendColor) {
        let reach = radius + 0.5;
        for y in pixels_within(from.y, to.y, reach, self.0.height) {
            let middle = y as f64 + 0.5;
            // Only the part of the piece that comes within reach of this row can touch it.
            let (left, right) = match from.y == to.y {
                true => (from.x, to.x),
                false => (
                    x_at(from, to, middle - reach),
                    x_at(from, to, middle + reach),
                ),
            };
            for x in pixels_within(left, right, reach, self.0.width) {
                let centre = Point::new(x as f64 + 0.5, middle);
                let cover = reach - centre.squared_distance_to_piece(from, to).sqrt();
                self.0
                    .blend(x, y, colour.rgb.into(), colour.alpha * cover.min(1.0));
            }
        }
    }

    /// Paints the inside of an outline, by the even-odd rule.
    fn fill(&mut self, outline: &[Point], colour: BackendColor) {
        let mut cover: Vec<f64> = vec![0.0; self.0.width];
        let mut crossings = crossings(outline, self.0.height);
        for (y, scanlines) in crossings.chunks_mut(SCANLINES).enumerate() {
            let mut spans: Vec<Range<usize>> = Vec::new();
            for line in scanlines {
                line.sort_unstable_by(f64::total_cmp);
                for &[left, right] in line.as_chunks::<2>().0 {
                    let span = pixels_within(left, right, 0.5, self.0.width);
                    for x in span.clone() {
                        let inside = right.min(x as f64 + 1.0) - left.max(x as f64);
                        cover[x] += inside.max(0.0) / SCANLINES as f64;
                    }
                    spans.push(span);
                }
            }
            for x in spans.into_iter().flatten() {
                let share = std::mem::take(&mut cover[x]);
                self.0.blend(x, y, colour.rgb.into(), colour.alpha * share);
            }
        }
    }
}

fn in_pixels((x, y): BackendCoord) -> Point {
    Point::new(f64::from(x) / SUBPIXELS, f64::from(y) / SUBPIXELS)
}

/// The pixels of an axis whose middles are within `reach` of the stretch between two positions.
fn pixels_within(a: f64, b: f64, reach: f64, count: usize) -> Range<usize> {
    // A cast rounds down, and gives 0 for what is negative.
    let first = (a.min(b) - reach + 0.5) as usize;
    let end = (a.max(b) + reach + 0.5) as usize;
    first..end.min(count)
}

/// Where a piece that is not level comes nearest to a height.
fn x_at(from: Point, to: Point, y: f64) -> f64 {
    from.x + (to.x - from.x) * ((y - from.y) / (to.y - from.y)).clamp(0.0, 1.0)
}

/// Where an outline crosses each scanline.
fn crossings(outline: &[Point], height: usize) -> Vec<Vec<f64>> {
    let lines_a_pixel = SCANLINES as f64;
    let mut crossings: Vec<Vec<f64>> = vec![Vec::new(); SCANLINES * height];
    for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        for line in pixels_within(
            lines_a_pixel * from.y,
            lines_a_pixel * to.y,
            0.0,
            crossings.len(),
        ) {
            crossings[line].push(x_at(from, to, (line as f64 + 0.5) / lines_a_pixel));
        }
    }
    crossings
}

impl DrawingBackend for BitmapBackend<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        let steps = |pixels: usize| (pixels as f64 * SUBPIXELS) as u32;
        (steps(self.0.width), steps(self.0.height))
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    /// Only text is drawn through this, in dots.
    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        // Most of a letter's box is empty.
        if colour.alpha < FAINTEST_DOT {
            return Ok(());
        }
        let x = x.div_euclid(TEXT_DOTS);
        let y = y.div_euclid(TEXT_DOTS);
        if (0..self.0.width as i32).contains(&x) && (0..self.0.height as i32).contains(&y) {
            let share = colour.alpha / f64::from(TEXT_DOTS * TEXT_DOTS);
            self.0
                .add_ink(x as usize, y as usize, colour.rgb.into(), share);
        }
        Ok(())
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
        let radius = f64::from(style.stroke_width()) / SUBPIXELS / 2.0;
        let points: Vec<Point> = path.into_iter().map(in_pixels).collect();
        for &[from, to] in points.array_windows() {
            self.stroke(from, to, radius, style.color());
        }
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
        let outline: Vec<Point> = corners.into_iter().map(in_pixels).collect();
        self.fill(&outline, style.color());
        Ok(())
    }

    /// Plots have only filled circles.
    fn draw_circle<S: BackendStyle>(
        &mut self,
        centre: BackendCoord,
        radius: u32,
        style: &S,
        _is_filled: bool,
    ) -> Drawn {
        let centre = in_pixels(centre);
        self.stroke(centre, centre, f64::from(radius) / SUBPIXELS, style.color());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    const BLACK: BackendColor = BackendColor {
        alpha: 1.0,
        rgb: (0, 0, 0),
    };

    /// The area that a drawing blackens, in pixels.
    fn inked(draw: impl Fn(&mut BitmapBackend<'_>)) -> f64 {
        let mut raster = Raster::white(60, 60);
        draw(&mut BitmapBackend(&mut raster));
        let palette = raster.palette();
        let darkness = |index: u8| 1.0 - f64::from(palette[usize::from(index)][0]) / 255.0;
        raster.indexed(&palette).into_iter().map(darkness).sum()
    }

    #[test]
    fn shapes_get_as_much_ink_as_they_have_area() {
        let corners = [
            Point::new(10.3, 10.2),
            Point::new(40.3, 50.2),
            Point::new(10.3, 50.2),
        ];
        let triangle = inked(|bitmap| bitmap.fill(&corners, BLACK));
        let line = inked(|bitmap| bitmap.stroke(corners[0], corners[1], 2.0, BLACK));
        assert!(
            (triangle / (30.0 * 40.0 / 2.0) - 1.0).abs() < 0.015,
            "{triangle}"
        );
        assert!(
            (line / (50.0 * 4.0 + PI * 4.0) - 1.0).abs() < 0.015,
            "{line}"
        );
    }
}
