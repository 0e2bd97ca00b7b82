//! The mean order against the number of tests, as SVG.

use std::fmt::Write;

const MOST_POINTS: usize = 400;
const SIZE: (f64, f64) = (640.0, 360.0);
/// The frame's left, top, right and bottom.
const FRAME: [f64; 4] = [76.0, 20.0, 610.0, 310.0];

/// The points so far. When it is full, every other point is dropped, so memory stays flat in a run
/// of any length.
#[derive(Default)]
pub(super) struct Plot {
    points: Vec<(usize, f64)>,
    /// The number of tests between points is 2 to this power.
    thinning: u32,
}

impl Plot {
    #[inline]
    pub(super) fn is_due(&self, tests: usize) -> bool {
        tests.is_multiple_of(1 << self.thinning)
    }

    pub(super) fn add(&mut self, tests: usize, mean: f64) {
        if self.points.len() >= MOST_POINTS {
            self.thinning += 1;
            self.points.retain(|(tests, _)| tests.is_multiple_of(1 << self.thinning));
        }
        self.points.extend(mean.is_finite().then_some((tests, mean)));
    }

    pub(super) fn svg(&self) -> String {
        let ([left, top, right, bottom], (width, height)) = (FRAME, SIZE);
        let means = || self.points.iter().map(|point| point.1);
        let across = ticks(0.0, self.points.last().map_or(0, |point| point.0).max(5) as f64);
        let up =
            ticks(means().reduce(f64::min).unwrap_or(0.0), means().reduce(f64::max).unwrap_or(0.0));
        let scale = |ticks: &[f64], value: f64, from: f64, to: f64| {
            from + (to - from) * (value - ticks[0]) / (ticks[ticks.len() - 1] - ticks[0])
        };
        let (x, y) =
            (|tests| scale(&across, tests, left, right), |mean| scale(&up, mean, bottom, top));
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"12\">\n\
             <title>Mean order against tests</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
        );
        for &tick in &up {
            let (y, label) = (y(tick), tick as f32 + 0.0);
            let _ = writeln!(svg, "<path d=\"M{left} {y:.1}H{right}\" stroke=\"#ddd\"/>");
            let _ = writeln!(
                svg,
                "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>",
                left - 8.0,
                y + 4.0
            );
        }
        for &tick in &across {
            let _ = writeln!(
                svg,
                "<text x=\"{:.1}\" y=\"{}\" text-anchor=\"middle\">{tick}</text>",
                x(tick),
                bottom + 18.0
            );
        }
        let line: Vec<_> = self
            .points
            .iter()
            .map(|&(tests, mean)| format!("{:.1},{:.1}", x(tests as f64), y(mean)))
            .collect();
        let _ = writeln!(
            svg,
            "<polyline fill=\"none\" stroke=\"#1d5fa8\" stroke-width=\"1.5\" points=\"{}\"/>\n\
             <text x=\"{}\" y=\"{}\" text-anchor=\"middle\">tests</text>\n\
             <text transform=\"translate(16 {}) rotate(-90)\" text-anchor=\"middle\">mean order</text>\n</svg>",
            line.join(" "),
            (left + right) / 2.0,
            bottom + 40.0,
            (top + bottom) / 2.0,
        );
        svg
    }
}

/// At least two round numbers, evenly spaced, that take in the range.
fn ticks(low: f64, high: f64) -> Vec<f64> {
    let range = (high / 5.0 - low / 5.0).max(low.abs().max(high.abs()) * 1e-5);
    let rough = if range > 0.0 { range } else { 1.0 };
    let power = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * power);
    let first = (low / step).floor();
    (0..=((high / step).ceil() - first).clamp(1.0, 10.0) as usize)
        .map(|index| (first + index as f64) * step)
        .collect()
}
