//! A copy of a file with other events. No sample, and no parameter outside the events', changes.

use super::BLOCK;
use super::events::{self, COUNT_AT, Event, FLAGS_AT, LABELS_AT, TIMES_AT};
use super::layout::{DATA_BLOCK_AT, Layout};
use super::parameters::{BYTE, Entry, FLOAT, Parameters, TEXT, WORD, decode};
use crate::{Error, Result};

/// One byte holds each dimension of a parameter, and the number of blocks that all of them take.
const BYTE_MAX: usize = 255;
/// The offset of a key in the header. If it has this value, the next word is the number of a block.
const LABEL_SECTION_AT: usize = 294;
const LABEL_SECTION_KEY: u16 = 12_345;
/// The labels that Nexus has an icon for, in the order of the icons' numbers, and their descriptions.
const KNOWN_LABELS: [(&str, &str); 2] = [
    ("Foot Strike", "The instant the heel strikes the ground"),
    ("Foot Off", "The instant the toe leaves the ground"),
];
/// Nexus's contexts, with their descriptions and colours.
const CONTEXTS: [(&str, &str, [u16; 3]); 3] = [
    ("General", "For other events", [255, 164, 0]),
    ("Left", "Left side", [255, 0, 0]),
    ("Right", "Right side", [0, 192, 0]),
];

/// Which of a file's events stay, by their positions in its two lists, and which join them.
#[derive(Debug, Default)]
pub struct Edit {
    /// The positions of the header's events that stay, ascending.
    pub kept_in_header: Vec<usize>,
    /// The positions of the group's events that stay.
    pub kept_in_group: Vec<usize>,
    /// The events to add to the group.
    pub added: Vec<Event>,
}

/// The bytes of the file after the edit.
pub fn with_events(bytes: &[u8], edit: &Edit) -> Result<Vec<u8>> {
    let layout = Layout::parse(bytes)?;
    let mut parameters = layout.parameters.clone();
    set_events(&mut parameters, edit)?;
    if parameters.get("EVENT_CONTEXT:LABELS").is_none() {
        set_contexts(&mut parameters)?;
    }
    let mut copy = with_parameters(&layout, parameters)?;
    keep_in_header(&layout, &edit.kept_in_header, &mut copy);
    Ok(copy)
}

fn set_events(parameters: &mut Parameters, edit: &Edit) -> Result<()> {
    let (old, count) = (parameters.clone(), edit.kept_in_group.len() + edit.added.len());
    if count > BYTE_MAX {
        return Err(Error::Input(format!(
            "a C3D file holds at most {BYTE_MAX} events, and this one would have {count}; \
             pass those of a part of the trial, or save the table as CSV"
        )));
    }
    let known = |event: &Event| KNOWN_LABELS.iter().position(|(label, _)| *label == event.label);
    let subject = subject(&old);
    let texts = |name: &str, width: usize, new: &dyn Fn(&Event) -> &[u8]| {
        let stored: Vec<_> =
            old.get(&format!("EVENT:{name}")).into_iter().flat_map(Entry::strings).collect();
        let kept = edit.kept_in_group.iter().map(|&i| stored.get(i).copied().unwrap_or_default());
        text_entry(name, width, &kept.chain(edit.added.iter().map(new)).collect::<Vec<_>>())
    };
    let numbers = |name: &str, kind: i8, shape: &[u8], new: &dyn Fn(&Event) -> Vec<f64>| {
        let (stored, size) = (old.numbers(&format!("EVENT:{name}")), shape.len());
        let kept = edit.kept_in_group.iter().flat_map(|&i| i * size..(i + 1) * size);
        let values = kept.map(|i| stored.get(i).copied().unwrap_or(0.0));
        number_entry(&old, name, kind, shape, values.chain(edit.added.iter().flat_map(new)))
    };
    let minutes_and_seconds = |event: &Event| {
        let minutes = (event.time_s / 60.0).trunc();
        vec![minutes, event.time_s - 60.0 * minutes]
    };
    let subjects = (0..count).map(|i| {
        let stored =
            edit.kept_in_group.get(i).map(|&i| old.get("EVENT:SUBJECTS")?.strings().nth(i));
        stored.map_or(&subject[..], Option::unwrap_or_default)
    });
    let shape = [count as u8];
    let entries = [
        number_entry(&old, "USED", WORD, &[], [count as f64]),
        texts("CONTEXTS", 16, &|event| event.context.as_bytes())?,
        numbers("ICON_IDS", WORD, &shape, &|e| vec![known(e).map_or(0.0, |i| i as f64 + 1.0)]),
        texts("LABELS", 32, &|event| event.label.as_bytes())?,
        texts("DESCRIPTIONS", 80, &|e| known(e).map_or("", |i| KNOWN_LABELS[i].1).as_bytes())?,
        text_entry("SUBJECTS", 32, &subjects.collect::<Vec<_>>())?,
        numbers("TIMES", FLOAT, &[2, count as u8], &minutes_and_seconds),
        numbers("GENERIC_FLAGS", BYTE, &shape, &|event| vec![f64::from(known(event).is_none())]),
    ];
    set_group(parameters, "EVENT", entries)
}

/// The stored name of the one subject that the file or its events have. Nexus files events under it.
fn subject(parameters: &Parameters) -> Vec<u8> {
    let only = |key| {
        let mut names = parameters.get(key)?.strings().filter(|name| !decode(name).is_empty());
        names.next().filter(|first| names.all(|name| name == *first))
    };
    only("SUBJECTS:NAMES").or(only("EVENT:SUBJECTS")).unwrap_or_default().to_vec()
}

fn set_contexts(parameters: &mut Parameters) -> Result<()> {
    let count = CONTEXTS.len() as u8;
    let colours = CONTEXTS.iter().flat_map(|context| context.2).map(f64::from);
    let entries = [
        number_entry(parameters, "USED", WORD, &[], [f64::from(count)]),
        number_entry(parameters, "ICON_IDS", WORD, &[count], (0..count).map(f64::from)),
        text_entry("LABELS", 16, &CONTEXTS.map(|context| context.0.as_bytes()))?,
        text_entry("DESCRIPTIONS", 32, &CONTEXTS.map(|context| context.1.as_bytes()))?,
        number_entry(parameters, "COLOURS", WORD, &[3, count], colours),
    ];
    set_group(parameters, "EVENT_CONTEXT", entries)
}

/// Strings padded to the longest, or to the `width` that Nexus gives them.
fn text_entry(name: &str, width: usize, strings: &[&[u8]]) -> Result<Entry> {
    let width = strings.iter().map(|string| string.len()).fold(width, usize::max);
    if width > BYTE_MAX {
        return Err(Error::Input(format!(
            "an event's name or side is longer than {BYTE_MAX} bytes"
        )));
    }
    let padded = |string: &&[u8]| [string, &vec![b' '; width - string.len()][..]].concat();
    let (shape, values) = (vec![width as u8, strings.len() as u8], strings.iter().flat_map(padded));
    Ok(Entry { name: name.into(), kind: TEXT, shape, values: values.collect(), ..Entry::default() })
}

fn number_entry(
    parameters: &Parameters,
    name: &str,
    kind: i8,
    shape: &[u8],
    numbers: impl IntoIterator<Item = f64>,
) -> Entry {
    let bytes = |number: f64| match kind {
        FLOAT => parameters.processor.float_bytes(number as f32).to_vec(),
        WORD => parameters.processor.word_bytes(number as i64 as u16).to_vec(),
        _ => vec![number as u8],
    };
    let values = numbers.into_iter().flat_map(bytes).collect();
    Entry { name: name.into(), kind, shape: shape.to_vec(), values, ..Entry::default() }
}

/// Puts the entries into a group, which is created if need be. Those that they replace keep their description.
fn set_group(
    parameters: &mut Parameters,
    group: &str,
    entries: impl IntoIterator<Item = Entry>,
) -> Result<()> {
    let is_free =
        |id: &i8| parameters.entries.iter().all(|e| e.id.unsigned_abs() != id.unsigned_abs());
    let existing = parameters.get(group).map(|entry| entry.id.wrapping_neg());
    let id = (existing.filter(|&id| id > 0).or_else(|| (1..=i8::MAX).find(is_free))).ok_or_else(
        || Error::Input("the C3D file has no room for another parameter group".into()),
    )?;
    if existing != Some(id) {
        parameters.set(group, Entry { id: -id, name: group.into(), ..Entry::default() });
    }
    for entry in entries {
        let key = format!("{group}:{}", decode(&entry.name));
        let old = parameters.get(&key).cloned().unwrap_or_default();
        parameters
            .set(&key, Entry { id, locked: old.locked, description: old.description, ..entry });
    }
    Ok(())
}

/// The file with those parameters. If they need more blocks, the samples and all pointers to them move.
fn with_parameters(layout: &Layout<'_>, mut parameters: Parameters) -> Result<Vec<u8>> {
    let (bytes, processor) = (layout.bytes, parameters.processor);
    let start = layout.parameters_at.min(layout.data_at);
    let (room, needed) =
        ((layout.data_at - start) / BLOCK, (4 + parameters.to_bytes()?.len()).div_ceil(BLOCK));
    if needed > room.max(BYTE_MAX) {
        return Err(Error::Input(format!(
            "with these events its parameters would take {needed} blocks, and a C3D file has at most \
             {BYTE_MAX}; pass fewer events"
        )));
    }
    let (blocks, old_block) = (needed.max(room), layout.data_at / BLOCK + 1);
    let moved = |block: usize| if block >= old_block { block + blocks - room } else { block };
    for key in ["POINT:DATA_START", "ROTATION:DATA_START"] {
        if let (Some(old), Some(block)) = (parameters.get(key).cloned(), parameters.count(key)) {
            let first = number_entry(&parameters, "", old.kind, &[], [moved(block) as f64]).values;
            let values = [&first, old.values.get(first.len()..).unwrap_or_default()].concat();
            parameters.set(key, Entry { values, ..old });
        }
    }
    let mut copy = bytes[..start].to_vec();
    copy.extend(&bytes[layout.parameters_at..][..4]);
    copy.extend(parameters.to_bytes()?);
    copy.resize(start + blocks * BLOCK, 0);
    copy.extend(&bytes[layout.data_at..]);
    (copy[0], copy[start + 2]) = ((start / BLOCK + 1) as u8, blocks.min(BYTE_MAX) as u8);
    let mut point_at = |at: usize, block: usize| {
        copy[at..at + 2].copy_from_slice(&processor.word_bytes(moved(block) as u16));
    };
    point_at(DATA_BLOCK_AT, old_block);
    if processor.word(bytes, LABEL_SECTION_AT) == LABEL_SECTION_KEY {
        point_at(LABEL_SECTION_AT + 2, usize::from(processor.word(bytes, LABEL_SECTION_AT + 2)));
    }
    Ok(copy)
}

/// Closes up the header's three lists around the events that stay.
fn keep_in_header(layout: &Layout<'_>, kept: &[usize], copy: &mut [u8]) {
    let count = events::in_header(layout).len();
    let kept: Vec<usize> = (0..count).filter(|slot| kept.contains(slot)).collect();
    if kept.len() == count {
        return;
    }
    copy[COUNT_AT..][..2]
        .copy_from_slice(&layout.parameters.processor.word_bytes(kept.len() as u16));
    for (at, size) in [(TIMES_AT, 4), (FLAGS_AT, 1), (LABELS_AT, 4)] {
        let mut list: Vec<u8> = kept
            .iter()
            .flat_map(|slot| &layout.bytes[at + slot * size..][..size])
            .copied()
            .collect();
        list.resize(count * size, 0);
        copy[at..][..list.len()].copy_from_slice(&list);
    }
}
