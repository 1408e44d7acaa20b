//! The number in a cell, however a device or a spreadsheet spells it.

/// What stands for a missing value, in any case.
const MISSING: [&str; 28] = [
    "",
    "-",
    "--",
    "---",
    "?",
    ".",
    "nan",
    "-nan",
    "nat",
    "na",
    "n/a",
    "n.a.",
    "<na>",
    "null",
    "none",
    "missing",
    "#n/a",
    "#nv",
    "#div/0!",
    "#num!",
    "#value!",
    "#ref!",
    "nan(ind)",
    "-nan(ind)",
    "—",
    "–",
    "+nan",
    "nan(snan)",
];
/// How Microsoft's C library begins a NaN, before it pads or cuts it to the decimals asked for.
const MICROSOFT_NAN: [&str; 2] = ["1.#IND", "1.#QNAN"];
const GROUP_MARKS: [char; 7] = ['.', ',', '\'', ' ', '\u{a0}', '\u{202f}', '\u{2019}'];
/// The distance from the full-width digits and signs of East Asian text to ASCII's.
const FULL_WIDTH_SHIFT: u32 = 0xFEE0;

/// How a table writes its numbers.
#[derive(Debug, Clone, Copy)]
pub struct Marks {
    /// The decimal mark: a point or a comma.
    pub decimal: char,
    /// Whether the other of the two groups thousands in a cell such as `1,234`. If that is not
    /// known, the cell is no number.
    pub other_groups: Option<bool>,
}

/// The number in a cell that has no padding: NaN if it is missing, and nothing if it is text.
pub fn number(cell: &str, marks: Marks) -> Option<f64> {
    let is = |word: &str| cell.eq_ignore_ascii_case(word);
    let unsigned = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    let begins = |word: &str| {
        unsigned.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word.as_bytes()))
    };
    if MISSING.into_iter().any(is) || MICROSOFT_NAN.into_iter().any(begins) {
        return Some(f64::NAN);
    }
    if is("true") || is("false") {
        return Some(f64::from(is("true")));
    }
    // A spreadsheet marks a number that it holds as text with an apostrophe.
    let cell: String = cell.strip_prefix('\'').unwrap_or(cell).chars().map(in_ascii).collect();
    match (plain(&cell), grouped(&cell)) {
        (Some(decimal), Some((mark, _))) if mark == marks.decimal => Some(decimal),
        (Some(decimal), Some((_, whole))) => {
            marks.other_groups.map(|groups| if groups { whole } else { decimal })
        }
        (decimal, whole) => decimal.or(whole.map(|(_, number)| number)),
    }
}

/// Whether a text starts with one of a spreadsheet's errors, and not with a longer word.
pub fn starts_with_error(text: &str) -> bool {
    let starts_with = |error: &str| {
        text.split_at_checked(error.len()).is_some_and(|(start, rest)| {
            start.eq_ignore_ascii_case(error) && !rest.starts_with(char::is_alphanumeric)
        })
    };
    MISSING.into_iter().filter(|word| word.starts_with('#')).any(starts_with)
}

/// The mark that is a cell's decimal mark, and the mark that groups its thousands, where it has them.
///
/// A cell such as `1,234` can be read in both ways, and gives its one mark twice.
pub fn marks_in(cell: &str) -> (Option<char>, Option<char>) {
    let group = grouped(cell).map(|(mark, _)| mark);
    let is_mark = |c: &char| ['.', ','].contains(c);
    let decimal = if plain(cell).is_some() {
        cell.chars().find(is_mark)
    } else {
        group.and_then(|group| cell.chars().filter(is_mark).find(|&mark| mark != group))
    };
    (decimal, group)
}

fn in_ascii(character: char) -> char {
    match character {
        '\u{2212}' => '-',
        '＋'..='：' => char::from((u32::from(character) - FULL_WIDTH_SHIFT) as u8),
        _ => character,
    }
}

fn plain(cell: &str) -> Option<f64> {
    fast_float2::parse(cell.replace(',', ".")).ok()
}

/// The mark that groups the digits of a cell such as `1'234.5` in threes, and the number.
fn grouped(cell: &str) -> Option<(char, f64)> {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell);
    let mark =
        unsigned.chars().find(|c| !c.is_ascii_digit()).filter(|c| GROUP_MARKS.contains(c))?;
    let (whole, fraction) =
        unsigned.split_once(|c| c != mark && ".,".contains(c)).unwrap_or((unsigned, "0"));
    let (first, rest) = whole.split_once(mark)?;
    let leads = digits(first) && first.len() <= 3 && !first.starts_with('0');
    let in_threes = rest.split(mark).all(|group| group.len() == 3 && digits(group));
    (leads && in_threes && digits(fraction))
        .then(|| Some((mark, plain(&cell.replace(mark, ""))?)))?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_shows_its_marks() {
        let (point, comma) = (Some('.'), Some(','));
        assert_eq!(
            ["1.5e3", "1.234,5", "1,234", "1,234,567", "12", "a.b"].map(marks_in),
            [
                (point, None),
                (comma, point),
                (comma, comma),
                (None, comma),
                (None, None),
                (None, None)
            ]
        );
    }

    #[test]
    fn a_lone_mark_before_three_digits_needs_the_tables_word() {
        let read = |cell, other_groups| number(cell, Marks { decimal: '.', other_groups });
        assert_eq!(
            [None, Some(true), Some(false)].map(|o| read("1,234", o)),
            [None, Some(1234.0), Some(1.234)]
        );
        assert_eq!(
            ["1.234", "1,25", "-1 234,5", "1,234,567"].map(|cell| read(cell, None)),
            [1.234, 1.25, -1234.5, 1_234_567.0].map(Some)
        );
        assert_eq!(
            ["1,23,456", "1.5x", "0x10", "1_000", "e5"].map(|cell| read(cell, None)),
            [None; 5]
        );
    }
}
