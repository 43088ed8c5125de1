//! A report as an SVG bar chart: the means, then each program against its yardstick.

use std::collections::HashSet;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::report::{Kind, Report};
use super::stats::Ratio;
use super::{summary, table};

const WIDTH: i32 = 860;
const MARGIN: i32 = 20;
const HEADER: i32 = 84;
const ROW: i32 = 20;
/// The room above a panel's bars for its title, and below them for its scale.
const TITLE: i32 = 34;
const SCALE: i32 = 28;
/// Where bars begin, and where the scale ends.
const LEFT: i32 = 250;
const RIGHT: i32 = WIDTH - 80;
const LONGEST_LABEL: usize = 34;

const INK: RGBColor = RGBColor(0x22, 0x27, 0x2e);
const FAINT: RGBColor = RGBColor(0x66, 0x6e, 0x78);
const GRID: RGBColor = RGBColor(0xe1, 0xe4, 0xe8);
const STRIPE: RGBColor = RGBColor(0xf5, 0xf6, 0xf8);
const WIN: RGBColor = RGBColor(0x4c, 0x8e, 0xd9);
const LOSS: RGBColor = RGBColor(0xe8, 0x83, 0x3a);
const JIT: RGBColor = RGBColor(0xb4, 0xba, 0xc2);

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Bars on one scale.
struct Panel {
    title: String,
    bars: Vec<Bar>,
}

struct Bar {
    label: String,
    /// There is none after a failure.
    ratio: Option<Ratio>,
    jit: bool,
}

pub fn draw(report: &Report) -> std::io::Result<String> {
    let panels = panels(report);
    let height = HEADER + panels.iter().map(Panel::height).sum::<i32>() + MARGIN / 2;
    let mut svg = String::new();
    let canvas = SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area();
    paint(canvas, report, &panels).map_err(std::io::Error::other)?;
    Ok(svg)
}

fn panels(report: &Report) -> Vec<Panel> {
    let mut panels: Vec<Panel> = Vec::new();
    let mut add = |title: String, bar| match panels.iter_mut().find(|panel| panel.title == title) {
        Some(panel) => panel.bars.push(bar),
        None => panels.push(Panel { title, bars: vec![bar] }),
    };
    // The first peer is shown in every language, and each of the others only in the first that it runs.
    let mut seen = HashSet::new();
    for mean in summary::means(report) {
        if seen.insert(&mean.peer.name) || mean.peer.name == report.peers[0].name {
            let label = format!("{} ({}) vs {}", mean.group, mean.workloads, mean.peer.name);
            add("Geometric means (workloads)".into(), Bar { label, ratio: mean.ratio, jit: mean.peer.jit });
        }
    }
    let yardsticks: HashSet<&str> = report.trials.iter().filter_map(|trial| report.rivals(trial).next()).collect();
    for trial in &report.trials {
        let name = &trial.subject.name;
        for peer in report.rivals(trial) {
            let (title, label) = match trial.subject.kind {
                Kind::Workload if yardsticks.contains(peer) => (format!("Each workload against {peer}"), name.clone()),
                Kind::Script => (format!("{name} against each command"), peer.into()),
                Kind::Workload | Kind::Start => continue,
            };
            add(title, Bar { label, ratio: report.ratio(trial, peer), jit: false });
        }
    }
    panels
}

fn paint(canvas: Canvas, report: &Report, panels: &[Panel]) -> Drawn {
    canvas.fill(&WHITE)?;
    let title =
        if panels.is_empty() { "No peer ran these programs" } else { "Weft's speed, as a multiple of each peer's" };
    write(&canvas, title, (MARGIN, 26), HPos::Left, font(24, FontStyle::Bold, INK))?;
    let key = "Longer is better: blue is a win for Weft, orange a loss, grey a JIT. Whiskers are 95% intervals.";
    let processor = report.machine.processor.as_ref().unwrap_or(&report.machine.architecture);
    for (line, y) in [(key, 50), (&format!("{}, on {processor}.", table::method(report)), 68)] {
        write(&canvas, line, (MARGIN, y), HPos::Left, font(16, FontStyle::Normal, FAINT))?;
    }
    let mut top = HEADER;
    for panel in panels {
        panel.paint(&canvas, top)?;
        top += panel.height();
    }
    canvas.present()
}

impl Panel {
    fn height(&self) -> i32 {
        TITLE + self.bars.len() as i32 * ROW + SCALE
    }

    fn paint(&self, canvas: &Canvas, top: i32) -> Drawn {
        write(canvas, &self.title, (MARGIN, top + TITLE / 2), HPos::Left, font(18, FontStyle::Bold, INK))?;
        let (top, bottom) = (top + TITLE, top + self.height() - SCALE);
        let largest = self.bars.iter().filter_map(|bar| bar.ratio).map(Ratio::value).fold(1.0, f64::max);
        let step = tick_step(largest);
        let ticks = (largest / step).floor() + 1.0;
        let x = |ratio: f64| LEFT + (f64::from(RIGHT - LEFT) * (ratio / (ticks * step)).min(1.0)).round() as i32;
        for y in (top..bottom).step_by(2 * ROW as usize) {
            canvas.draw(&Rectangle::new([(MARGIN / 2, y), (WIDTH - MARGIN / 2, y + ROW)], STRIPE.filled()))?;
        }
        for ratio in (0..=ticks as u32).map(|tick| f64::from(tick) * step) {
            line(canvas, (x(ratio), top), (x(ratio), bottom), GRID)?;
            write(
                canvas,
                &format!("{ratio}×"),
                (x(ratio), bottom + 11),
                HPos::Center,
                font(15, FontStyle::Normal, FAINT),
            )?;
        }
        for (bar, y) in self.bars.iter().zip((top + ROW / 2..).step_by(ROW as usize)) {
            bar.paint(canvas, y, x)?;
        }
        line(canvas, (x(1.0), top - 2), (x(1.0), bottom + 2), INK)
    }
}

impl Bar {
    fn paint(&self, canvas: &Canvas, y: i32, x: impl Fn(f64) -> i32) -> Drawn {
        let plain = || font(16, FontStyle::Normal, INK);
        let mut label: String = self.label.chars().take(LONGEST_LABEL).collect();
        label.extend((label != self.label).then_some('…'));
        write(canvas, &label, (LEFT - 8, y), HPos::Right, plain())?;
        let figure = self.ratio.map_or("failed".into(), |ratio| table::times(ratio.value()));
        write(canvas, &figure, (WIDTH - MARGIN, y), HPos::Right, plain())?;
        let Some(ratio) = self.ratio else { return Ok(()) };
        let color = match ratio.value() {
            _ if self.jit => JIT,
            ..1.0 => LOSS,
            _ => WIN,
        };
        canvas.draw(&Rectangle::new([(LEFT, y - 7), (x(ratio.value()), y + 7)], color.filled()))?;
        let Some((low, high)) = ratio.interval() else { return Ok(()) };
        line(canvas, (x(low), y), (x(high), y), INK)?;
        // A whisker that runs off the scale has no cap.
        [low, high]
            .into_iter()
            .filter(|end| x(*end) < RIGHT)
            .try_for_each(|end| line(canvas, (x(end), y - 3), (x(end), y + 3), INK))
    }
}

/// A round distance between grid lines, of which at most eight reach `largest`.
fn tick_step(largest: f64) -> f64 {
    let steps = (0..f64::MAX_10_EXP).flat_map(|power| [0.5, 1.0, 2.0].map(|digit| digit * 10f64.powi(power)));
    steps.into_iter().find(|step| largest / step < 8.0).unwrap_or(largest)
}

fn font(size: u32, style: FontStyle, color: RGBColor) -> TextStyle<'static> {
    FontDesc::new(FontFamily::SansSerif, size.into(), style).color(&color)
}

fn write(canvas: &Canvas, text: &str, at: (i32, i32), side: HPos, style: TextStyle) -> Drawn {
    canvas.draw_text(text, &style.pos(Pos::new(side, VPos::Center)), at)
}

fn line(canvas: &Canvas, from: (i32, i32), to: (i32, i32), color: RGBColor) -> Drawn {
    canvas.draw(&PathElement::new([from, to], color))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::json::tests::fixture;

    #[test]
    fn the_chart_shows_wins_losses_and_failures_and_names_stay_text() {
        let mut report = fixture();
        report.trials[1].subject.name = "<script>.as".into();
        let svg = draw(&report).unwrap();
        for text in ["8.00×", "0.50×", "failed", "Lox (1) vs luajit (JIT)", "&lt;script&gt;.as"] {
            assert!(svg.contains(text), "{text}");
        }
    }
}
