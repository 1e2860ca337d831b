//! A quick search for the maximum of a smooth log-likelihood of one parameter.

use crate::Result;
use crate::numeric::search::Function;

const MAX_STEPS: usize = 16;

/// Successive parabolas, each through the best point so far and the two nearest to it.
pub(crate) struct Parabolas<'a> {
    pub bounds: [f64; 2],
    /// The distance between the first three points.
    pub stride: f64,
    /// A smaller expected gain ends the search.
    pub settled: f64,
    /// A parabola is trusted only if it falls by less than this between its points.
    pub deepest: f64,
    /// The nearest point at which the function may be called. The result need not be one.
    pub snap: &'a dyn Fn(f64) -> f64,
}

impl Parabolas<'_> {
    /// The maximum of `f` near `start`; `None` if `f` is not finite or too unlike a parabola.
    pub(crate) fn maximize(&self, f: Function, start: f64) -> Result<Option<f64>> {
        let ([least, most], stride) = (self.bounds, self.stride);
        let middle = start.max(least + stride).min(most - stride);
        let mut wanted = vec![(middle + stride).min(most), (middle - stride).max(least), middle];
        let mut points: Vec<[f64; 2]> = Vec::new();
        while let Some(x) = wanted.pop().map(self.snap).filter(|_| points.len() < MAX_STEPS) {
            points.push([x, f(x)?]);
            if points.iter().any(|[_, y]| !y.is_finite()) {
                break;
            } else if wanted.is_empty() {
                let (next, gain, probe) = self.vertex(&mut points);
                let is_new = |x: &f64| points.iter().all(|p| p[0] != (self.snap)(*x));
                match Some(next)
                    .filter(|x| gain >= self.settled && is_new(x))
                    .or(probe.filter(is_new))
                {
                    Some(x) => wanted.push(x),
                    None => return Ok((gain < 1.0).then_some(next)),
                }
            }
        }
        Ok(None)
    }

    /// The next point to try, and the gain that is expected there. If the parabola is too deep to
    /// be trusted, also a point that would narrow it.
    fn vertex(&self, points: &mut [[f64; 2]]) -> (f64, f64, Option<f64>) {
        let best =
            points.iter().fold(points[0], |best, &p| if p[1] > best[1] { p } else { best })[0];
        points.sort_by(|a, b| (a[0] - best).abs().total_cmp(&(b[0] - best).abs()));
        let [near, far] = [1, 2].map(|k| points[k][0] - best);
        let rise = |k: usize, run: f64| (points[k][1] - points[0][1]) / run;
        let bend = (rise(2, far) - rise(1, near)) / (far - near);
        let (slope, reach) = (rise(1, near) - bend * near, 4.0 * far.abs());
        let step = if bend < 0.0 { -0.5 * slope / bend } else { reach.copysign(-near) };
        let mut next = (best + step.clamp(-reach, reach)).clamp(self.bounds[0], self.bounds[1]);
        // The maximum lies before the next point that is known to be lower.
        let passed = |p: &&[f64; 2]| (p[0] - best) * (next - p[0]) >= 0.0;
        if let Some(lower) = points[1..].iter().find(passed) {
            next = 0.5 * (best + lower[0]);
        }
        let step = next - best;
        let inside = |x: f64| x.clamp(self.bounds[0], self.bounds[1]);
        let beside =
            |width: f64| inside(best - width * (-self.deepest / bend).sqrt().copysign(near));
        let wide = [0.6, 1.2, 2.4].into_iter().filter(|_| -bend * far * far > self.deepest);
        let probe = wide.map(beside).find(|&x| (self.snap)(x) != best);
        (next, (step * (slope + step * bend)).abs(), probe)
    }
}
