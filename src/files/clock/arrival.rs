//! Rows that were stamped when they arrived, or by a coarse clock, and not when they were sampled.
//!
//! Such a stamp can only be late. After a delay the rows catch up, but after a loss they stay behind
//! for good, so a loss is a lasting rise in how late the least late rows are.

use super::{
    Grid, NEAR_ENOUGH, PAUSE_STEPS, last, longest_usual_step, mean, quantile, running_sum, share,
    spread, step_quantile, steps,
};
use crate::files::memory;

/// Rows under this share of a step apart were stamped together.
const TOGETHER: f64 = 0.25;
/// With more than this share of such rows, the typical step no longer shows the rate.
const BUNCHED_SHARE: f64 = 0.1;
/// Jitter of under half a step each way cannot make a step this many periods long.
const LATE_PERIODS: f64 = 1.9;
/// Rows catch up in steps under this share of a period, and by at least as much in all.
const CATCHING_UP: f64 = 0.7;
/// Among this many bunches, one is taken to arrive with next to no delay.
const WINDOW: usize = 32;
/// Rows that have not caught up within this many windows never do.
const LONGEST_WINDOWS: usize = 32;
/// A loss comes with a wait of more than this many usual ones, and lasts for most of one.
const LONG_WAIT: f64 = 1.5;
const LASTING: f64 = 0.75;
/// Up to this many packets may be lost in a row. A longer gap is a pause.
const FEW_PACKETS: f64 = 8.5;
/// Rows keep their values while the clock wanders from an even one by no more than this many steps.
const WANDER_STEPS: f64 = 5.0;
/// A gap of one period mends a misfit of one. It must mend this much of that to be believed.
const GAP_PRICE: f64 = 0.25;
/// The share that counts as all: of packets that are of one size, or of rows that gain time.
const NEARLY_ALL: f64 = 0.8;
const REFINEMENTS: usize = 3;

/// The stamps with each delay that a burst makes up for taken out; nothing if there is none.
pub fn undo_bursts(times: &[f64]) -> Option<Vec<f64>> {
    let period = step_quantile(times, |step| step > 0.0, 0.5);
    let is_short = |step: &f64| *step < CATCHING_UP * period;
    let mut repaired: Option<Vec<f64>> = None;
    for wait in (0..times.len() - 1).filter(|&i| times[i + 1] - times[i] > LATE_PERIODS * period) {
        let end = wait + 1 + steps(&times[wait + 1..]).take_while(is_short).count();
        let gain = |from: usize, to: usize| (to - from) as f64 - (times[to] - times[from]) / period;
        let spacing =
            |from: usize, to: usize| period.min((times[to] - times[from]) / (to - from) as f64);
        if gain(wait + 1, end) >= CATCHING_UP {
            let stamps = repaired.get_or_insert_with(|| times.to_vec());
            // The last step of catching up may be only a little short.
            let end =
                end + usize::from(end + 1 < times.len() && gain(end, end + 1) > NEAR_ENOUGH / 2.0);
            let spacing = spacing(wait, end);
            (wait + 1..end).for_each(|row| stamps[row] = times[end] - (end - row) as f64 * spacing);
        } else if wait > 0 && times[wait] == times[wait - 1] {
            // A logger that misses a tick of its clock gives the row the stamp of the one before.
            let stamps = repaired.get_or_insert_with(|| times.to_vec());
            stamps[wait] += spacing(wait - 1, wait + 1);
        }
    }
    repaired
}

/// The runs of rows that were stamped together. A row with a stamp of its own is a run of one.
pub struct Bunches<'a> {
    times: &'a [f64],
    /// The last row of each, which waited least.
    ends: Vec<usize>,
    /// The usual wait for the next bunch.
    pub interval: f64,
}

impl<'a> Bunches<'a> {
    /// Finds the bunches among two or more stamps.
    pub fn find(times: &'a [f64]) -> Self {
        let longest_usual = longest_usual_step(times);
        let apart = TOGETHER * mean(steps(times).filter(|&step| step <= longest_usual));
        let is_end =
            |&row: &usize| times.get(row + 1).is_none_or(|next| next - times[row] >= apart);
        let interval = step_quantile(times, |step| step >= apart, 0.5);
        Self { times, ends: memory::collect((0..times.len()).filter(is_end)), interval }
    }

    fn bunched_share(&self) -> f64 {
        (self.times.len() - self.ends.len()) as f64 / (self.times.len() - 1) as f64
    }

    /// Whether so many rows share their stamps that single steps say nothing of the rate.
    pub fn mark_the_file(&self) -> bool {
        self.bunched_share() > BUNCHED_SHARE
    }

    /// How badly a grid fits: how unevenly the least late rows keep to it, plus a price for each gap.
    ///
    /// Both are squares of `period`s per window. Gaps that are true come at random, and so cost far
    /// more when they are left out than this price.
    pub fn misfit(&self, grid: &Grid, period: f64) -> f64 {
        let floor: Vec<f64> =
            self.floor(grid).iter().map(|knot| knot.1 * grid.step / period).collect();
        let gaps = steps(&grid.slots).filter(|&step| step > 1.0).count() as f64;
        (steps(&floor).map(|rise| rise * rise).sum::<f64>() + GAP_PRICE * gaps) / floor.len() as f64
    }

    /// The least late row of each long window, with the steps by which it is behind its slot.
    fn floor(&self, grid: &Grid) -> Vec<(usize, f64)> {
        let late = |&row: &usize| (row, self.times[row] / grid.step - grid.slots[row]);
        let least = |rows: &[usize]| rows.iter().map(late).min_by(|a, b| a.1.total_cmp(&b.1));
        let window = (self.ends.len() / 8).clamp(1, 4 * WINDOW);
        let mut floor: Vec<_> = self.ends.chunks_exact(window).filter_map(least).collect();
        // One long delay can fill a window or two, and then those lie above both their neighbours.
        let level =
            |knots: &[(usize, f64)]| knots.iter().map(|knot| knot.1).fold(f64::INFINITY, f64::min);
        for i in 1..floor.len().saturating_sub(1) {
            let after = level(&floor[i + 1..floor.len().min(i + 3)]);
            floor[i].1 = floor[i].1.min(floor[i - 1].1.max(after));
        }
        floor
    }

    /// Spaces the rows evenly, with gaps only where they fall behind for good.
    pub fn spread_out(&self) -> Grid {
        // The recording may stop in the middle of the last bunch.
        let anchors = if self.ends.len() > 2 {
            &self.ends[..self.ends.len() - 1]
        } else {
            &[0, self.ends[0] + 1]
        };
        let (mut step, mut slots) = (self.first_period(), Vec::new());
        for _ in 0..REFINEMENTS {
            slots = self.slots(step);
            // Several pairs of an early and a late bunch, since any one of them may have been delayed.
            let pairs =
                anchors.iter().zip(anchors.iter().rev()).take((anchors.len() / 3).clamp(1, WINDOW));
            step = quantile(
                pairs.map(|(&a, &b)| (self.times[b] - self.times[a]) / (slots[b] - slots[a])),
                0.5,
            );
        }
        let stray = |row: usize| self.times[row] / step - slots[row];
        let slack = spread(anchors.iter().map(|&row| stray(row))).min(self.interval / step);
        let grid = Grid { slots, step, slack, bunched: self.bunched_share(), ..Grid::default() };
        let knots = self.floor(&grid);
        let wanders = self.ends.len() > WINDOW
            && spread(knots.iter().map(|knot| knot.1)) > WANDER_STEPS + self.interval / step;
        Grid { positions: wanders.then(|| follow(&grid.slots, &knots)), ..grid }
    }

    /// The number of rows in a bunch, if that is the same in nearly all of them and more than one.
    fn packet_size(&self) -> Option<f64> {
        let sizes = self.ends.windows(2).map(|pair| (pair[1] - pair[0]) as f64);
        let size = quantile(sizes.clone(), 0.5);
        (size > 1.0 && share(sizes, |other| other == size) >= NEARLY_ALL).then_some(size)
    }

    /// A first estimate of the period, which a few pauses or lost packets do not lengthen.
    fn first_period(&self) -> f64 {
        let over = |lag: usize| {
            let pairs = self.ends.iter().zip(&self.ends[lag..]);
            pairs.map(|(&a, &b)| (self.times[b] - self.times[a]) / (b - a) as f64)
        };
        let long_run = quantile(over(WINDOW.min(self.ends.len() / 4).max(1)), 0.5);
        if self.packet_size().is_none() {
            return long_run;
        }
        // Packets show the period one by one, however many of them are lost.
        let usual = quantile(over(1), 0.5);
        mean(over(1).filter(|period| (period / usual - 1.0).abs() < LONG_WAIT - 1.0)).min(long_run)
    }

    /// How many periods later than an even clock the bunch with that index arrived.
    fn lateness(&self, bunch: usize, period: f64) -> f64 {
        self.times[self.ends[bunch]] / period - self.ends[bunch] as f64
    }

    fn least_lateness(&self, bunches: std::ops::Range<usize>, period: f64) -> f64 {
        bunches.map(|bunch| self.lateness(bunch, period)).fold(f64::INFINITY, f64::min)
    }

    /// By how much the least lateness changes from each window to the next.
    fn drifts(&self, period: f64) -> Vec<f64> {
        let least =
            |window: usize| self.least_lateness(window * WINDOW..(window + 1) * WINDOW, period);
        steps(&(0..self.ends.len() / WINDOW).map(least).collect::<Vec<_>>()).collect()
    }

    /// The bunch by which those from `from` on have had the time to make up for any delay.
    fn caught_up(&self, from: usize, period: f64) -> usize {
        let gain = |bunch| self.lateness(bunch - 1, period) - self.lateness(bunch, period);
        let is_gaining =
            |end: usize| share((end - WINDOW..end).map(gain), |gain| gain > TOGETHER) > NEARLY_ALL;
        let mut ends = (2..LONGEST_WINDOWS).map(|windows| from + windows * WINDOW);
        let end = ends.find(|&end| end >= self.ends.len() || !is_gaining(end));
        end.unwrap_or(from + LONGEST_WINDOWS * WINDOW).min(self.ends.len())
    }

    fn slots(&self, period: f64) -> Vec<f64> {
        // No loss can make rows earlier, so the falls show how much of a rise is only noise.
        let noise = (-quantile(self.drifts(period).into_iter(), 0.01)).max(0.0);
        let least_loss = LASTING * (self.interval / period).max(1.0) + 2.0 * noise;
        let packet = self.packet_size();
        let (mut advances, mut since) = (vec![1.0; self.times.len() - 1], 0);
        for (bunch, &row) in self.ends.iter().enumerate().take(self.ends.len() - 1) {
            let (wait, next) = (self.times[row + 1] - self.times[row], bunch + 1);
            if wait > LONG_WAIT * self.interval {
                let before =
                    self.least_lateness(since.max(next.saturating_sub(WINDOW))..next, period);
                let after = self.least_lateness(next..self.caught_up(next, period), period);
                // Packets are lost whole, so half of one is enough to tell. A pause may be of any length.
                let rise = after - before;
                let lost = match packet {
                    Some(size) if rise < PAUSE_STEPS.max(FEW_PACKETS * size) => {
                        (rise / size).round() * size
                    }
                    _ if rise > least_loss => rise.round(),
                    _ => 0.0,
                };
                if lost > 0.0 && wait / period > LASTING * rise {
                    advances[row] += lost;
                    since = next;
                }
            }
        }
        running_sum(advances.into_iter())
    }
}

/// Each row's position in steps, if it strays from its slot as the `knots` around it do.
fn follow(slots: &[f64], knots: &[(usize, f64)]) -> Vec<f64> {
    let mut knot = 0;
    let position = |(row, slot): (usize, &f64)| {
        knot += usize::from(knot + 2 < knots.len() && row > knots[knot + 1].0);
        let ((from, low), (to, high)) = (knots[knot], knots[knot + 1]);
        slot + low + (high - low) * (row as f64 - from as f64) / (to - from) as f64
    };
    let positions: Vec<f64> = slots.iter().enumerate().map(position).collect();
    let scale = last(slots) / (last(&positions) - positions[0]);
    positions.iter().map(|position| (position - positions[0]) * scale).collect()
}
