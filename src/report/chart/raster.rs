//! A picture as pixels, and as indices into a palette.

use std::collections::HashMap;

use plotters::prelude::BitMapBackend;

use super::canvas::Medium;
use super::{Canvas, Colour, Picture};
use crate::error::Result;

const WHITE: Colour = [255; 3];
/// Most of a plot is white, so rows are compared with white in runs of this many pixels, and only
/// the other runs are worked on.
const RUN: usize = 16;
const WHITE_RUN: [u8; 2 * RUN * 3] = [255; 2 * RUN * 3];
/// The most colours that a byte can tell apart.
const PALETTE_SIZE: usize = 256;

/// A picture as pixels, row by row.
pub struct Raster {
    pixels: Vec<Colour>,
    pub width: usize,
    pub height: usize,
}

/// Draws a picture at `scale` pixels to the unit. plotters does not smooth thick lines, so it is
/// drawn at twice the size and averaged down.
pub fn rasterize(picture: &impl Picture, scale: f64) -> Result<Raster> {
    let size = picture.size();
    let width = (size.width * scale).round() as usize;
    let height = (size.height * scale).round() as usize;

    let mut large = Raster::white(2 * width, 2 * height);
    let dimensions = (large.width as u32, large.height as u32);
    let backend = BitMapBackend::with_buffer(large.pixels.as_flattened_mut(), dimensions);
    Canvas::paint(backend, Medium::Bitmap, 2.0 * scale, picture)?;
    Ok(large.halved())
}

impl Raster {
    fn white(width: usize, height: usize) -> Self {
        Self {
            pixels: [WHITE].repeat(width * height),
            width,
            height,
        }
    }

    /// Half the width and height, each pixel the rounded mean of four.
    fn halved(&self) -> Self {
        let mut half = Self::white(self.width / 2, self.height / 2);
        let row_pairs = self.pixels.chunks_exact(2 * self.width);
        for (row, pair) in half.pixels.chunks_exact_mut(half.width).zip(row_pairs) {
            let (upper, lower) = pair.split_at(self.width);
            let runs = upper.chunks(2 * RUN).zip(lower.chunks(2 * RUN));
            for (run, (upper, lower)) in row.chunks_mut(RUN).zip(runs) {
                if !is_white(upper) || !is_white(lower) {
                    average(upper, lower, run);
                }
            }
        }
        half
    }

    /// White, and the most frequent of the other colours. Those that are left out are rare blends
    /// at edges, close to one that is in.
    pub fn palette(&self) -> Vec<Colour> {
        let mut counts: HashMap<Colour, usize> = HashMap::new();
        for run in self.pixels.chunks(RUN).filter(|run| !is_white(run)) {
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
        let mut indices: Vec<u8> = vec![0; self.pixels.len()];
        let mut known: HashMap<Colour, u8> = HashMap::new();
        let mut last: (Colour, u8) = (WHITE, 0);
        let runs = indices.chunks_mut(RUN).zip(self.pixels.chunks(RUN));
        for (indices, run) in runs.filter(|(_, run)| !is_white(run)) {
            for (index, &pixel) in indices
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

fn is_white(run: &[Colour]) -> bool {
    WHITE_RUN.starts_with(run.as_flattened())
}

/// Fills `half` with the means of two-by-two squares.
fn average(upper: &[Colour], lower: &[Colour], half: &mut [Colour]) {
    let (upper, _) = upper.as_chunks::<2>();
    let (lower, _) = lower.as_chunks::<2>();
    for (pixel, ([a, b], [c, d])) in half.iter_mut().zip(upper.iter().zip(lower)) {
        for channel in 0..3 {
            let sum = u16::from(a[channel])
                + u16::from(b[channel])
                + u16::from(c[channel])
                + u16::from(d[channel]);
            pixel[channel] = ((sum + 2) / 4) as u8;
        }
    }
}

fn nearest(pixel: Colour, palette: &[Colour]) -> u8 {
    let index = (0..palette.len()).min_by_key(|&index| squared_distance(palette[index], pixel));
    index.unwrap_or(0) as u8
}

fn squared_distance([r1, g1, b1]: Colour, [r2, g2, b2]: Colour) -> u32 {
    let square = |a: u8, b: u8| u32::from(a.abs_diff(b)).pow(2);
    square(r1, r2) + square(g1, g2) + square(b1, b2)
}
