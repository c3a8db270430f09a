//! A picture as a PNG file and as SVG.

use serde::{Deserialize, Serialize};

use super::canvas::Medium;
use super::font::FAMILY;
use super::svg::SvgBackend;
use super::{Canvas, Picture, Size, rasterize};
use crate::error::{Error, Result};
use crate::keyword::keywords;

/// Pixels per unit in a PNG.
const PNG_SCALE: f64 = 1.6;
/// This makes a wide chart 16 cm wide when it is pasted into a document.
const PNG_PIXELS_PER_METRE: u32 = 10_000;
/// Of deflate's 1 to 9. Higher levels take much longer, and save little.
const PNG_COMPRESSION: u8 = 2;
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

fn png(picture: &impl Picture) -> Result<Vec<u8>> {
    let raster = rasterize(picture, PNG_SCALE)?;
    let palette = raster.palette();

    let mut file: Vec<u8> = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, raster.width as u32, raster.height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    // Differences between indices mean nothing, so filters would not help.
    encoder.set_filter(png::Filter::NoFilter);
    encoder.set_deflate_compression(png::DeflateCompression::Level(PNG_COMPRESSION));
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: PNG_PIXELS_PER_METRE,
        yppu: PNG_PIXELS_PER_METRE,
        unit: png::Unit::Meter,
    }));

    let mut writer = encoder.write_header().map_err(Error::render)?;
    writer
        .write_image_data(&raster.indexed(&palette))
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
    // The view box keeps the large size, so the width and height shrink the drawing.
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {drawn_width} {drawn_height}\" stroke-linejoin=\"round\" \
         font-family=\"{FAMILY}\">\n<rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>\n"
    );
    let backend = SvgBackend::new(&mut text, (drawn_width, drawn_height));
    let outcome = Canvas::paint(backend, Medium::Vector, SVG_SCALE, picture)?;
    text += "</svg>\n";
    Ok(Svg { text, outcome })
}
