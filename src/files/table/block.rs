//! Reads one block of a table's lines, and keeps account of all that is odd in it.

use std::borrow::Cow;

use super::cells::{Cell, Cursor};
use super::number::number;
use super::{Shape, Words};

/// What a block held besides numbers. Lines count from the table's first, which is 0.
#[derive(Default)]
pub struct Account {
    /// The lines that start no row: comments, blanks and the later lines of a quoted cell.
    pub skipped: Vec<usize>,
    /// The line and the number of cells of each row that has too few.
    pub short: Vec<(usize, usize)>,
    /// Text beyond the last column, with its line.
    pub notes: Vec<(usize, String)>,
    /// The cells of each column that are no numbers.
    pub words: Vec<Option<Words>>,
    /// What ended the reading, with its line.
    pub fault: Option<(usize, String)>,
}

impl Account {
    fn add_word(&mut self, text: Cow<'_, str>, line: usize, column: usize) {
        match self.words.get_mut(column) {
            Some(Some(words)) => words.count += 1,
            Some(none) => *none = Some(Words { count: 1, line, first: text.into() }),
            None => self.notes.push((line, text.into())),
        }
    }
}

/// Writes each line's numbers to its place in `columns`, and NaN for any other cell.
pub fn read_numbers(
    text: &str,
    first: usize,
    shape: &Shape,
    columns: &mut [&mut [f64]],
) -> Account {
    let mut account = Account { words: vec![None; shape.width], ..Account::default() };
    let mut cursor = Cursor::new(text, shape.dialect, true);
    loop {
        let passed = cursor.plain_cells(columns);
        let row = cursor.line;
        if passed == 0 && cursor.is_done() {
            break;
        } else if passed == 0 && cursor.skips_line(shape.width > 1) {
            account.skipped.push(first + row);
        } else if let Err(cause) =
            finish_row(&mut cursor, passed, first, shape, columns, &mut account)
        {
            account.fault = Some((first + row, cause));
            break;
        }
    }
    account
}

/// Reads the rest of a row, of which `passed` cells have been read.
fn finish_row(
    cursor: &mut Cursor<'_>,
    passed: usize,
    first: usize,
    shape: &Shape,
    columns: &mut [&mut [f64]],
    account: &mut Account,
) -> Result<(), String> {
    let (row, line, width) = (cursor.line, first + cursor.line, shape.width);
    let (mut count, mut filled, mut last, mut overflows) = (passed, passed, false, false);
    while !last {
        let cell;
        (cell, last) = cursor.cell().ok_or("a quote is opened and not closed")?;
        count += 1;
        if !matches!(&cell, Cell::Other(text) if text.is_empty()) {
            filled = count;
        }
        let value = match cell {
            Cell::Number(value) => value,
            Cell::Other(text) => number(&text, shape.dialect.marks).unwrap_or_else(|| {
                account.add_word(text, line, count - 1);
                f64::NAN
            }),
        };
        match columns.get_mut(count - 1) {
            Some(column) => column[row] = value,
            // A word out there is a note, but a number shows that the cells have slipped.
            None => overflows |= !value.is_nan(),
        }
    }
    if overflows && !shape.may_be_long {
        return Err(format!("{filled} cells, where the table has {width} columns"));
    }
    if count < width {
        columns[count..].iter_mut().for_each(|column| column[row] = f64::NAN);
        if filled > 0 {
            account.short.push((line, count));
        }
    }
    // The last line of all may lack the line end by which the cursor counts.
    let next = if cursor.is_done() { columns[0].len() } else { cursor.line };
    account.skipped.extend(line + 1..first + next);
    Ok(())
}

/// The text of each row's cell in the `wanted` columns, which ascend.
pub fn read_texts<'a>(text: &'a str, shape: &Shape, wanted: &[usize]) -> Vec<Vec<Cow<'a, str>>> {
    let mut columns = vec![Vec::new(); wanted.len()];
    let mut cursor = Cursor::new(text, shape.dialect, false);
    while !cursor.is_done() {
        if cursor.skips_line(shape.width > 1) {
            continue;
        }
        let (mut position, mut taken) = (0, 0);
        while let Some((Cell::Other(cell), last)) = cursor.cell() {
            if wanted.get(taken) == Some(&position) {
                columns[taken].push(cell);
                taken += 1;
            }
            position += 1;
            if last {
                break;
            }
        }
        columns[taken..].iter_mut().for_each(|column| column.push(Cow::Borrowed("")));
    }
    columns
}
