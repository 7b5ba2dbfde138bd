//! P by draw on a logarithmic scale. Places are percentages, so that the chart fits any width and
//! its text keeps its size.

use maud::{Markup, html};

use crate::text::{plural, thousands};
use crate::words;

/// A longer trace keeps the highest and the lowest point of each of this many stretches.
const STRETCHES: usize = 200;
/// The scale ends this many powers of ten above 1, and below the risk limit.
const REACH: f64 = 3.0;

pub struct Chart<'a> {
    /// P after each draw.
    pub trace: &'a [f64],
    pub risk_limit: f64,
    /// n₀, before which `super-simple` may not stop.
    pub first_sample: Option<u64>,
    /// The draws, from 1, that met a discrepancy.
    pub marked: Vec<usize>,
}

impl Chart<'_> {
    /// The powers of ten at the bottom and the top.
    fn range(&self) -> (f64, f64) {
        let (least, most) = self
            .trace
            .iter()
            .fold((1.0_f64, 1.0_f64), |(least, most), &p| (least.min(p), most.max(p)));
        let limit = libm::log10(self.risk_limit);
        let bottom = libm::floor(libm::log10(least).max(limit - REACH).min(limit - 0.1));
        (bottom, libm::ceil(libm::log10(most)).min(REACH))
    }

    /// The chart in words.
    fn alternative(&self) -> String {
        let first = self.first_sample.unwrap_or(0);
        let met = (1..)
            .zip(self.trace)
            .find(|&(draw, &p): &(u64, _)| draw >= first && p <= self.risk_limit);
        let limit = words::percent(self.risk_limit);
        let met = met.map_or(
            format!(
                "The line has not met the risk limit of {limit} at a draw where the audit may stop"
            ),
            |(draw, _)| {
                format!("The line is within the risk limit of {limit} at draw {}", thousands(draw))
            },
        );
        let last = words::running_p(self.trace.last().copied().unwrap_or(1.0));
        format!("P starts at 1, and is {last} after {}. {met}.", plural(self.trace.len(), "draw"))
    }

    pub fn figure(&self, shared: bool) -> Markup {
        let (bottom, top) = self.range();
        let span = (self.trace.len() as u64).max(self.first_sample.unwrap_or(1)).max(1);
        let step = tick_step(span);
        let end = span.div_ceil(step).saturating_mul(step);
        let x = |draw: u64| 100.0 * draw as f64 / end as f64;
        let y = |p: f64| 100.0 * (top - libm::log10(p).max(bottom).min(top)) / (top - bottom);
        let at = |place: f64| format!("{place:.2}%");
        let points = [(0, 1.0)].into_iter().chain(thinned(self.trace));
        let points: Vec<_> =
            points.map(|(draw, p)| format!("{:.2},{:.2}", x(draw as u64), y(p))).collect();
        let marks = self.marked.iter().step_by(self.marked.len().div_ceil(STRETCHES).max(1));
        let marks =
            marks.filter_map(|&draw| Some((draw as u64, *self.trace.get(draw.checked_sub(1)?)?)));
        let clipped = self.trace.iter().any(|&p| !(bottom..=top).contains(&libm::log10(p)));
        let limit = at(y(self.risk_limit));
        let alternative = self.alternative();
        html! {
            figure {
                div.legend {
                    span { "P-value by draw (logarithmic scale)" }
                    span.limit { "Risk limit, " (words::percent(self.risk_limit)) }
                }
                div.plot {
                    svg role="img" aria-label={ "Chart of the P-value by draw. " (alternative) } {
                        rect.within x="0" y=(limit) width="100%"
                        height=(at(100.0 - y(self.risk_limit))) {}
                        @for power in bottom as i32..=top as i32 {
                            @let level = at(y(libm::pow(10.0, power.into())));
                            line.grid x1="0" x2="100%" y1=(level) y2=(level) {}
                            text x="-6" y=(level) dy="4" text-anchor="end" { (power_of_ten(power)) }
                        }
                        @for draw in (0..=end / step).map(|tick| tick * step) {
                            text x=(at(x(draw))) y="100%" dy="17" text-anchor="middle" {
                                (thousands(draw))
                            }
                        }
                        text x="50%" y="100%" dy="33" text-anchor="middle" { "Draws" }
                        line.limit x1="0" x2="100%" y1=(limit) y2=(limit) {}
                        @if let Some(first) = self.first_sample {
                            @let side = if x(first) > 50.0 { "end" } else { "start" };
                            @let gap = if side == "end" { -5 } else { 5 };
                            line.first x1=(at(x(first))) x2=(at(x(first))) y1="-16" y2="100%" {}
                            text x=(at(x(first))) dx=(gap) y="-6" text-anchor=(side) {
                                "First sample, " (thousands(first))
                            }
                        }
                        svg viewBox="0 0 100 100" preserveAspectRatio="none" {
                            polyline points=(points.join(" ")) {}
                        }
                        @for (draw, p) in marks { circle cx=(at(x(draw))) cy=(at(y(p))) r="3.5" {} }
                    }
                }
                figcaption {
                    (alternative)
                    @if let Some(first) = self.first_sample {
                        " The audit may not stop before the first sample (n₀) of "
                        (plural(first, "draw")) "."
                    }
                    @else {
                        " The line follows whichever lead has the weakest evidence at each draw."
                    }
                    @if !self.marked.is_empty() { " Circles mark this contest's discrepancies." }
                    @if shared { " The sampled contests share one P-value, so a discrepancy in \
                         any of them can raise it." }
                    @if clipped { " Values beyond the scale are drawn at its edge." }
                }
            }
        }
    }
}

fn power_of_ten(power: i32) -> String {
    match power {
        0.. => thousands(10_u64.saturating_pow(power.unsigned_abs())),
        -5.. => format!("0.{}1", "0".repeat(power.unsigned_abs() as usize - 1)),
        _ => format!("1e{power}"),
    }
}

/// The least round step that covers the span in five.
fn tick_step(span: u64) -> u64 {
    let steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    steps.into_iter().find(|&step| span.div_ceil(step) <= 5).unwrap_or(span)
}

/// The draws to plot, from 1, with their P.
fn thinned(trace: &[f64]) -> Vec<(usize, f64)> {
    let all: Vec<(usize, f64)> = (1..).zip(trace.iter().copied()).collect();
    let by_p = |a: &&(usize, f64), b: &&(usize, f64)| a.1.total_cmp(&b.1);
    let stretches = all.chunks(all.len().div_ceil(STRETCHES).max(1));
    let extremes =
        stretches.flat_map(|stretch| [stretch.iter().min_by(by_p), stretch.iter().max_by(by_p)]);
    let mut kept: Vec<_> = extremes.chain([all.last()]).flatten().copied().collect();
    kept.sort_by_key(|&(draw, _)| draw);
    kept.dedup_by_key(|&mut (draw, _)| draw);
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_spike_a_dip_and_the_end() {
        let mut trace = vec![0.5; 100_000];
        (trace[41_233], trace[41_240]) = (9.0, 0.01);
        let kept = thinned(&trace);
        assert!(kept.len() <= 2 * STRETCHES + 1);
        assert!(
            [(41_234, 9.0), (41_241, 0.01), (100_000, 0.5)]
                .iter()
                .all(|point| kept.contains(point))
        );
    }

    #[test]
    fn points_fall_on_a_log_scale_and_extremes_stay_on_it() {
        let chart = |trace| {
            Chart { trace, risk_limit: 0.05, first_sample: None, marked: vec![] }.figure(false).0
        };
        assert!(chart(&[0.1, 0.01]).contains(r#"points="0.00,0.00 50.00,50.00 100.00,100.00""#));
        // The scale runs from 1e-5 to 1,000, so P = 1 is three eighths of the way down.
        assert!(
            chart(&[f64::INFINITY, 0.0])
                .contains(r#"points="0.00,37.50 50.00,0.00 100.00,100.00""#)
        );
    }
}
