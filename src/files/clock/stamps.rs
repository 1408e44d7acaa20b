//! Dates and clock times, as devices and spreadsheets write them.

use crate::files::table::{Marks, number};

const DAY_S: i64 = 86_400;
/// With no date to say so, a clock that falls has passed midnight only if that leaves no longer gap.
const LONGEST_GAP_AT_MIDNIGHT_S: i64 = 3600;
const NANOSECOND_DIGITS: usize = 9;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/// Where a date may have its year, month and day.
const DATE_ORDERS: [[usize; 3]; 3] = [[0, 1, 2], [2, 1, 0], [2, 0, 1]];

/// A time of day, with whatever stands before and after it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stamp<'a> {
    /// The date as it is written, which may be empty.
    pub date: &'a str,
    /// Whole seconds since midnight, or since the start for a duration.
    pub seconds: i64,
    /// The rest of the second.
    pub nanoseconds: i64,
    /// The zone's lead over UTC in seconds, if the stamp gives it.
    pub offset_s: Option<i64>,
}

impl<'a> Stamp<'a> {
    /// The stamp in a cell, if that is all it holds.
    pub fn parse(cell: &'a str) -> Option<Self> {
        let cell = cell.trim();
        let (date, fields, mut rest) = split_clock(cell.strip_prefix("0 days ").unwrap_or(cell))?;
        let mut fraction = "";
        if let Some(after) = rest.strip_prefix(['.', ',', ':']) {
            let colon = rest.starts_with(':');
            (fraction, rest) = leading_digits(after);
            // After a colon, two digits would be the frames of a time code.
            if fraction.is_empty() || (colon && ![3, 6].contains(&fraction.len())) {
                return None;
            }
        }
        let [mut hours, minutes, seconds] = match fields {
            [minutes, seconds, -1] if !fraction.is_empty() => [0, minutes, seconds],
            // Without a date, 10:30 may be hours and minutes or minutes and seconds.
            [_, _, -1] if date.is_empty() => return None,
            [hours, minutes, seconds] => [hours, minutes, seconds.max(0)],
        };
        rest = rest.trim_start();
        if let Some(half) = ["AM", "PM"].iter().position(|half| strip_word(rest, half).is_some()) {
            (hours, rest) = (hours % 12 + 12 * half as i64, rest[2..].trim_start());
        }
        let digits = fraction.bytes().chain(std::iter::repeat(b'0')).take(NANOSECOND_DIGITS);
        let nanoseconds = digits.fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0'));
        let offset_s = zone(rest).ok()?;
        Some(Self { date, seconds: 3600 * hours + 60 * minutes + seconds, nanoseconds, offset_s })
    }

    /// The days from `earlier` to this date. Of several readings, the shortest step forward counts.
    fn days_after(&self, earlier: &Self) -> Option<i64> {
        let steps =
            DATE_ORDERS.iter().filter_map(|&order| Some(self.day(order)? - earlier.day(order)?));
        steps.min_by_key(|&days| (days < 0, days.abs()))
    }

    /// The days since 1970, if the date can be read in that order.
    fn day(&self, order: [usize; 3]) -> Option<i64> {
        let parts = self.date.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty());
        let parts = match parts.collect::<Vec<_>>()[..] {
            [all] if all.len() == 8 && all.is_ascii() => [&all[..4], &all[4..6], &all[6..]],
            // Only the countries that put the day before the month write dates with points.
            [.., a, b, c] if order[1] == 1 || !self.date.contains('.') => [a, b, c],
            _ => return None,
        };
        let [year, month, day] = order.map(|place| parts[place]);
        let number = |part: &str| part.parse::<u16>().ok().map(i64::from);
        let named = (1..).zip(MONTHS).find(|(_, name)| month.to_lowercase().starts_with(name));
        let month =
            named.map(|(month, _)| month).or(number(month)).filter(|m| (1..=12).contains(m))?;
        let day = number(day).filter(|day| (1..=31).contains(day))?;
        let year = number(year).map(|year| if year < 100 { 2000 + year } else { year })?;
        // With the year begun in March, the leap day comes last and the months' lengths repeat in fives.
        let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
        Some(
            365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 719_469,
        )
    }
}

/// The date, the clock's two or three fields with -1 for an absent third, and what follows them.
fn split_clock(cell: &str) -> Option<(&str, [i64; 3], &str)> {
    let (head, rest) = leading_digits(cell);
    if let (8, Some(time)) = (head.len(), rest.strip_prefix(['T', 't'])) {
        let (time, rest) = leading_digits(time);
        let packed = time.parse::<i64>().ok().filter(|_| time.len() == 6)?;
        return Some((head, [packed / 10_000, packed / 100 % 100, packed % 100], rest));
    }
    let before = cell[..cell.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit());
    let date = before.trim_end_matches(['T', 't', ' ', '_', ',']);
    let is_date = date.len() < before.len()
        && date.len() >= 6
        && date.ends_with(|c: char| c.is_ascii_digit());
    let (first, mut rest) = leading_digits(&cell[before.len()..]);
    let mut fields = [first.parse().ok().filter(|_| first.len() <= 3)?, -1, -1];
    for field in &mut fields[1..] {
        match rest.strip_prefix(':').map(leading_digits) {
            Some((digits, after)) if (1..=2).contains(&digits.len()) => {
                (*field, rest) = (digits.parse().ok()?, after);
            }
            _ => break,
        }
    }
    (fields[1] >= 0 && (before.is_empty() || is_date)).then_some((date, fields, rest))
}

/// The offset in a zone such as `Z`, `GMT+1` or `+0100 [Europe/London]`. A name alone gives none.
fn zone(text: &str) -> Result<Option<i64>, ()> {
    let universal = ["UTC", "GMT", "Z"].iter().find_map(|word| strip_word(text, word));
    let mut rest = universal.unwrap_or(text).trim_start();
    let mut offset_s = universal.map(|_| 0);
    if let Some(unsigned) = rest.strip_prefix(['+', '-']) {
        let length =
            unsigned.find(|c: char| !c.is_ascii_digit() && c != ':').unwrap_or(unsigned.len());
        let packed: i64 = unsigned[..length].replace(':', "").parse::<u16>().map_err(drop)?.into();
        let minutes = if length > 2 { packed / 100 * 60 + packed % 100 } else { 60 * packed };
        offset_s = Some(if rest.starts_with('-') { -60 } else { 60 } * minutes);
        rest = &unsigned[length..];
    }
    let is_name = rest.chars().all(|c| c.is_ascii_alphabetic() || " /_-[]()".contains(c));
    if is_name { Ok(offset_s) } else { Err(()) }
}

/// The text after a whole word, in any case, that it starts with.
fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    (start.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphabetic)).then_some(rest)
}

fn leading_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Seconds from the first stamp: NaN for a missing cell, and infinity for one that is not a time.
///
/// Each change of a date that cannot be read counts as one day.
pub fn seconds_from_first<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<f64> {
    let (mut first, mut previous, mut day) = (None, None::<Stamp<'_>>, 0);
    let convert = |cell: &'a str| {
        let Some(stamp) = Stamp::parse(cell) else {
            let missing = number(cell.trim(), Marks { decimal: '.', other_groups: None })
                .is_some_and(f64::is_nan);
            return if missing { f64::NAN } else { f64::INFINITY };
        };
        let before = previous.replace(stamp).unwrap_or(stamp);
        if stamp.date != before.date {
            day += stamp.days_after(&before).unwrap_or(1);
        } else if stamp.date.is_empty()
            && stamp.seconds - before.seconds < LONGEST_GAP_AT_MIDNIGHT_S - DAY_S
        {
            day += 1;
        }
        let seconds = DAY_S * day + stamp.seconds - stamp.offset_s.unwrap_or(0);
        let nanoseconds = i128::from(seconds) * 1_000_000_000 + i128::from(stamp.nanoseconds);
        (nanoseconds - *first.get_or_insert(nanoseconds)) as f64 / 1e9
    };
    cells.map(convert).collect()
}
