//! A picture as pixels, as a PNG file and as SVG.

use plotters::prelude::{BitMapBackend, SVGBackend};
use serde::{Deserialize, Serialize};

use super::canvas::Medium;
use super::{Canvas, Colour, Picture, Size};
use crate::error::{Error, Result};
use crate::keyword::keywords;

/// Pixels per unit in a PNG.
const PNG_SCALE: f64 = 1.6;
/// This makes a wide chart 16 cm wide when it is pasted into a document.
const PNG_PIXELS_PER_METRE: u32 = 10_000;
/// plotters rounds coordinates to whole numbers, so an SVG is drawn large and shown small.
const SVG_SCALE: f64 = 5.0;

/// The file type of plots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PlotFormat {
    /// 1600 pixels wide.
    #[default]
    Png,
    /// Scalable.
    Svg,
}

keywords!(PlotFormat, "plot format": Png = "png", Svg = "svg");

impl PlotFormat {
    pub(in crate::report) fn file_name(self, stem: &str) -> String {
        format!("{stem}.{self}")
    }

    /// The content of a picture's file.
    pub(in crate::report) fn render(self, picture: &impl Picture) -> Result<Vec<u8>> {
        match self {
            Self::Png => png(picture),
            Self::Svg => Ok(svg(picture)?.text.into_bytes()),
        }
    }
}

/// A picture as pixels, row by row.
pub struct Raster {
    pub pixels: Vec<Colour>,
    pub width: usize,
    pub height: usize,
}

impl Raster {
    fn blank(width: usize, height: usize) -> Self {
        Self {
            pixels: vec![Colour::default(); width * height],
            width,
            height,
        }
    }

    /// Half the width and height, each pixel the rounded mean of four.
    fn halved(&self) -> Self {
        let mut half = Self::blank(self.width / 2, self.height / 2);
        let row_pairs = self.pixels.chunks_exact(2 * self.width);
        for (row, pair) in half.pixels.chunks_exact_mut(half.width).zip(row_pairs) {
            let (upper, lower) = pair.split_at(self.width);
            let (upper, _) = upper.as_chunks::<2>();
            let (lower, _) = lower.as_chunks::<2>();
            for (pixel, ([a, b], [c, d])) in row.iter_mut().zip(upper.iter().zip(lower)) {
                *pixel = std::array::from_fn(|k| rounded_mean(a[k], b[k], c[k], d[k]));
            }
        }
        half
    }
}

fn rounded_mean(a: u8, b: u8, c: u8, d: u8) -> u8 {
    let sum = u16::from(a) + u16::from(b) + u16::from(c) + u16::from(d);
    ((sum + 2) / 4) as u8
}

/// Draws a picture at `scale` pixels to the unit. plotters does not smooth thick lines, so it is
/// drawn at twice the size and averaged down.
pub fn rasterize(picture: &impl Picture, scale: f64) -> Result<Raster> {
    let size = picture.size();
    let width = (size.width * scale).round() as usize;
    let height = (size.height * scale).round() as usize;

    let mut large = Raster::blank(2 * width, 2 * height);
    let dimensions = (large.width as u32, large.height as u32);
    let backend = BitMapBackend::with_buffer(large.pixels.as_flattened_mut(), dimensions);
    Canvas::paint(backend, Medium::Bitmap, 2.0 * scale, picture)?;
    Ok(large.halved())
}

fn png(picture: &impl Picture) -> Result<Vec<u8>> {
    let raster = rasterize(picture, PNG_SCALE)?;

    let mut file: Vec<u8> = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, raster.width as u32, raster.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: PNG_PIXELS_PER_METRE,
        yppu: PNG_PIXELS_PER_METRE,
        unit: png::Unit::Meter,
    }));

    let mut writer = encoder.write_header().map_err(Error::render)?;
    writer
        .write_image_data(raster.pixels.as_flattened())
        .map_err(Error::render)?;
    writer.finish().map_err(Error::render)?;
    Ok(file)
}

/// A picture as SVG, with what drawing it told.
pub struct Svg<Outcome> {
    pub text: String,
    pub outcome: Outcome,
}

pub fn svg<P: Picture>(picture: &P) -> Result<Svg<P::Outcome>> {
    let Size { width, height } = picture.size();
    let drawn_width = (width * SVG_SCALE) as u32;
    let drawn_height = (height * SVG_SCALE) as u32;
    let mut text = String::new();
    let backend = SVGBackend::with_string(&mut text, (drawn_width, drawn_height));
    let outcome = Canvas::paint(backend, Medium::Vector, SVG_SCALE, picture)?;

    // The view box keeps the large size, so this shrinks the drawing.
    let drawn = format!(r#"width="{drawn_width}" height="{drawn_height}""#);
    let shown = format!(r#"width="{width:.0}" height="{height:.0}" stroke-linejoin="round""#);
    let text = text.replacen(&drawn, &shown, 1);

    // Attributes that only repeat SVG's defaults make up much of a page.
    let text = text
        .replace(r#"" opacity="1" fill"#, r#"" fill"#)
        .replace(r#" stroke="none" stroke-width="1"/>"#, "/>");
    Ok(Svg { text, outcome })
}
