//! Dropping the points of a path that nobody could see the lack of.
//!
//! Reference: Douglas and Peucker, The Canadian Cartographer 10 (1973).

use super::Point;

/// The farthest that a dropped point lies from the path: a sixth of a pixel in a PNG.
const TOLERANCE: f64 = 0.1;

pub(super) fn simplified(path: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = path.first().copied().into_iter().collect();
    // The stretches still to look at, the next one last. Each starts on a point that is kept.
    let mut stretches: Vec<&[Point]> = vec![path];
    while let Some(stretch) = stretches.pop() {
        let [from, between @ .., to] = stretch else {
            continue;
        };
        let distances = between
            .iter()
            .map(|point| point.squared_distance_to_piece(*from, *to));
        let farthest = (1..).zip(distances).max_by(|a, b| a.1.total_cmp(&b.1));
        match farthest {
            Some((index, distance)) if distance > TOLERANCE.powi(2) => {
                stretches.extend([&stretch[index..], &stretch[..=index]]);
            }
            _ => kept.push(*to),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn straight_stretches_lose_their_points_and_a_spike_stays() {
        let heights = [0.0, 0.01, 0.0, 5.0, 0.0, 0.0, 0.0];
        let path: Vec<Point> = (0..)
            .zip(heights)
            .map(|(x, y)| Point::new(f64::from(x), y))
            .collect();
        assert_eq!(simplified(&path), [0, 2, 3, 4, 6].map(|index| path[index]));
    }
}
