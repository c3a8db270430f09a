//! A picture as pixels, and as indices into a palette.

use foldhash::{HashMap, HashMapExt};

use super::bitmap::{BitmapBackend, SUBPIXELS};
use super::canvas::Medium;
use super::{Canvas, Colour, Picture};
use crate::error::Result;

const WHITE: Colour = [255; 3];
/// Most of a plot is white, so only the runs of this many pixels that were drawn on are read again.
const RUN: usize = 8;
/// The degrees of cover that a pixel can have. The eye sees no more on an edge, and they keep the
/// colours few and the file small.
const SHADES: u16 = 16;
/// The most colours that a byte can tell apart.
const PALETTE_SIZE: usize = 256;

/// A picture as pixels, row by row.
pub struct Raster {
    /// The channels of each pixel.
    bytes: Vec<u8>,
    /// Whether each run of pixels has been drawn on.
    is_touched: Vec<bool>,
    pub width: usize,
    pub height: usize,
}

/// Draws a picture at `scale` pixels to the unit.
pub fn rasterize(picture: &impl Picture, scale: f64) -> Result<Raster> {
    let size = picture.size();
    let width = (size.width * scale).round() as usize;
    let height = (size.height * scale).round() as usize;

    let mut raster = Raster::white(width, height);
    Canvas::paint(
        BitmapBackend(&mut raster),
        Medium::Bitmap,
        SUBPIXELS * scale,
        picture,
    )?;
    Ok(raster)
}

impl Raster {
    pub(super) fn white(width: usize, height: usize) -> Self {
        Self {
            bytes: vec![u8::MAX; size_of::<Colour>() * width * height],
            is_touched: vec![false; (width * height).div_ceil(RUN)],
            width,
            height,
        }
    }

    fn pixel_to_draw_on(&mut self, x: usize, y: usize) -> &mut Colour {
        let index = y * self.width + x;
        self.is_touched[index / RUN] = true;
        &mut self.bytes.as_chunks_mut().0[index]
    }

    /// Each run that has been drawn on, with the index of its first pixel.
    fn touched_runs(&self) -> impl Iterator<Item = (usize, &[Colour])> {
        let runs = (0..).step_by(RUN).zip(self.bytes.as_chunks().0.chunks(RUN));
        runs.zip(&self.is_touched)
            .filter_map(|(run, is_touched)| is_touched.then_some(run))
    }

    /// Moves a pixel towards a colour by a share, which counts as none if it is negative.
    pub(super) fn blend(&mut self, x: usize, y: usize, colour: Colour, share: f64) {
        let own = shades(share);
        if own == 0 {
            return;
        }
        let pixel = self.pixel_to_draw_on(x, y);
        for channel in 0..3 {
            let sum = own * u16::from(colour[channel]) + (SHADES - own) * u16::from(pixel[channel]);
            pixel[channel] = ((sum + SHADES / 2) / SHADES) as u8;
        }
    }

    /// Darkens a pixel by a share of what a colour takes from white. Unlike blends, shares that add
    /// up to 1 give the whole colour.
    pub(super) fn add_ink(&mut self, x: usize, y: usize, colour: Colour, share: f64) {
        let own = shades(share);
        let pixel = self.pixel_to_draw_on(x, y);
        for channel in 0..3 {
            let one_shade = (u16::from(u8::MAX - colour[channel]) + SHADES / 2) / SHADES;
            pixel[channel] = u16::from(pixel[channel]).saturating_sub(own * one_shade) as u8;
        }
    }

    /// White, and the most frequent of the other colours. Those that are left out are rare blends
    /// at edges, close to one that is in.
    pub fn palette(&self) -> Vec<Colour> {
        let mut counts: HashMap<Colour, usize> = HashMap::new();
        for (_, run) in self.touched_runs() {
            for same in run.chunk_by(|a, b| a == b).filter(|same| same[0] != WHITE) {
                *counts.entry(same[0]).or_default() += same.len();
            }
        }
        let mut ranked: Vec<(Colour, usize)> = counts.into_iter().collect();
        ranked.sort_unstable_by_key(|&(colour, count)| (std::cmp::Reverse(count), colour));
        let others = ranked.into_iter().map(|(colour, _)| colour);
        [WHITE]
            .into_iter()
            .chain(others)
            .take(PALETTE_SIZE)
            .collect()
    }

    /// Each pixel as the index of the nearest colour in a palette that starts with white.
    pub fn indexed(&self, palette: &[Colour]) -> Vec<u8> {
        let mut indices: Vec<u8> = vec![0; self.width * self.height];
        let mut known: HashMap<Colour, u8> = palette.iter().copied().zip(0..=u8::MAX).collect();
        let mut last: (Colour, u8) = (WHITE, 0);
        for (first, run) in self.touched_runs() {
            for (index, &pixel) in indices[first..]
                .iter_mut()
                .zip(run)
                .filter(|(_, pixel)| **pixel != WHITE)
            {
                if pixel != last.0 {
                    last = (
                        pixel,
                        *known
                            .entry(pixel)
                            .or_insert_with(|| nearest(pixel, palette)),
                    );
                }
                *index = last.1;
            }
        }
        indices
    }
}

fn shades(share: f64) -> u16 {
    (share.min(1.0) * f64::from(SHADES) + 0.5) as u16
}

fn nearest(pixel: Colour, palette: &[Colour]) -> u8 {
    let index = (0..palette.len()).min_by_key(|&index| squared_distance(palette[index], pixel));
    index.unwrap_or(0) as u8
}

fn squared_distance([r1, g1, b1]: Colour, [r2, g2, b2]: Colour) -> u32 {
    let square = |a: u8, b: u8| u32::from(a.abs_diff(b)).pow(2);
    square(r1, r2) + square(g1, g2) + square(b1, b2)
}
