//! Where a file's samples lie and how many there are.
//!
//! The header and the parameters each say so. The parameters rule, as the specification at c3d.org
//! asks, and where the two differ on where the frames start or what one holds, the file's size decides.

use super::parameters::Parameters;
use super::processor::Processor;
use super::{BLOCK, damaged};
use crate::{Error, Result};

/// The most that a 16-bit word can count. As a number of frames it means "this many or more".
const WORD_MAX: usize = 0xFFFF;
/// The offset of the header's word that gives the block at which the samples start.
pub const DATA_BLOCK_AT: usize = 16;

/// What one frame holds: four numbers per point, then `subframes` samples of each analog channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    pub points: usize,
    pub channels: usize,
    pub subframes: usize,
    /// Whether the numbers are floats, and not 16-bit integers.
    pub floats: bool,
}

impl Frame {
    /// The size of one number.
    pub fn number_bytes(self) -> usize {
        if self.floats { 4 } else { 2 }
    }

    /// The size of the frame.
    pub fn bytes(self) -> usize {
        (4 * self.points + self.channels * self.subframes) * self.number_bytes()
    }
}

/// A file whose header and parameters have been read, and seen to fit its size.
#[derive(Debug)]
pub struct Layout<'a> {
    pub bytes: &'a [u8],
    pub parameters: Parameters,
    pub parameters_at: usize,
    pub data_at: usize,
    pub frame: Frame,
    pub frames: usize,
    /// The first frame's number on the capture's clock, which starts at 1.
    pub first_frame: usize,
    /// What turns a point's integers into its unit.
    pub scale: f32,
    /// Doubts about the above, in words.
    pub notes: Vec<String>,
}

impl<'a> Layout<'a> {
    /// Reads all but the samples.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let parameters_at = usize::from(bytes.first().map_or(0, |n| n.saturating_sub(1))) * BLOCK;
        let Some(section) =
            bytes.get(parameters_at..).filter(|s| s.len() > 4 && bytes.len() > BLOCK)
        else {
            return Err(damaged("it ends before its parameters, as if truncated"));
        };
        let processor = Processor::from_code(section[3])
            .filter(|_| parameters_at > 0)
            .ok_or_else(|| damaged("its parameters name no known processor"))?;
        let header_block = usize::from(processor.word(bytes, DATA_BLOCK_AT));
        let parameters_before = |block: usize| {
            let limit = (block.saturating_sub(1) * BLOCK).checked_sub(parameters_at + 1);
            Parameters::parse(section, limit.unwrap_or(section.len()), processor)
        };
        let parameters = parameters_before(header_block)?;
        // If the header's block is too early, it may hide the parameter that would put it right.
        let stated = (parameters.count("POINT:DATA_START")).or_else(|| {
            Parameters::parse(section, section.len(), processor).ok()?.count("POINT:DATA_START")
        });
        let mut blocks = [Some(header_block), stated]
            .into_iter()
            .flatten()
            .filter(|&block| block > 1 && (block - 1) * BLOCK != parameters_at);
        let block = blocks.next().ok_or_else(|| damaged("it gives no place for its samples"))?;
        let first = Self::from_block(bytes, parameters, parameters_at, block);
        let Some(other) = blocks.find(|&other| other != block) else { return first };
        let second = parameters_before(other)
            .and_then(|parameters| Self::from_block(bytes, parameters, parameters_at, other));
        let fits = |layout: &Result<Self>| {
            layout.as_ref().is_ok_and(|layout| layout.is_filled_by(layout.frames, layout.frame))
        };
        match (fits(&first), fits(&second)) {
            (true, false) => first,
            (false, true) => second,
            _ if second.is_err() => first,
            _ => first.map(|mut layout| {
                layout.notes.push(format!(
                    "the header puts the samples at block {block} and POINT:DATA_START at {other}, \
                     and the file's size does not decide; they were read from block {block}"
                ));
                layout
            }),
        }
    }

    /// The layout if the samples start at `data_block`.
    fn from_block(
        bytes: &'a [u8],
        parameters: Parameters,
        parameters_at: usize,
        data_block: usize,
    ) -> Result<Self> {
        let mut layout = Self {
            bytes,
            parameters,
            parameters_at,
            data_at: (data_block - 1) * BLOCK,
            frame: Frame { points: 0, channels: 0, subframes: 0, floats: false },
            frames: 0,
            first_frame: 0,
            scale: 0.0,
            notes: Vec::new(),
        };
        layout.scale = layout.scales()[0].abs();
        layout.frame = layout.choose_frame()?;
        if layout.frame.points > 0 && !layout.frame.floats && !layout.scale.is_normal() {
            return Err(damaged("its points are whole numbers with no scale"));
        }
        layout.frames = match layout.frame.bytes() {
            // The poses of segments are all that it holds, and their reader checks their size.
            0 => layout.stated_frames().unwrap_or(0),
            _ => layout.count_frames()?,
        };
        if layout.frames == 0 {
            return Err(Error::Input("holds no frames".into()));
        }
        layout.first_frame = layout.long_trial().map_or(layout.word(4), |(first, _)| first);
        Ok(layout)
    }

    /// The stored frames.
    pub fn data(&self) -> &'a [u8] {
        &self.bytes[self.data_at..][..self.frames * self.frame.bytes()]
    }

    /// The frame rate by the header, and the rate to use. Either is NaN if the file gives none.
    pub fn rates(&self) -> (f64, f64) {
        // The shortest decimal that gives the stored float is the rate that was meant, such as 59.94.
        let meant = |rate: f64| {
            let decimal = (rate as f32).to_string().parse::<f64>().ok();
            decimal.filter(|rate| rate.is_finite() && *rate > 0.0)
        };
        let stated = |key| self.parameters.unsigned(key).first().copied().and_then(meant);
        let header = meant(f64::from(self.parameters.processor.float(self.bytes, 20)));
        let analog = stated("ANALOG:RATE").filter(|_| self.frame.channels > 0);
        let rate =
            stated("POINT:RATE").or(header).or(analog.map(|r| r / self.frame.subframes as f64));
        (header.unwrap_or(f64::NAN), rate.unwrap_or(f64::NAN))
    }

    /// The header's word of that number, from 1, as the specification numbers them.
    fn word(&self, number: usize) -> usize {
        usize::from(self.parameters.processor.word(self.bytes, 2 * (number - 1)))
    }

    /// The parameters' scale and the header's. A negative one says that the numbers are floats.
    fn scales(&self) -> [f32; 2] {
        let header = self.parameters.processor.float(self.bytes, 12);
        let usable = |scale: &f32| scale.is_normal();
        let stated = self.parameters.numbers("POINT:SCALE").first().map(|&scale| scale as f32);
        let best = stated.filter(usable).unwrap_or(header);
        [best, Some(header).filter(usable).unwrap_or(best)]
    }

    /// Every reading of a frame that the header or the parameters support.
    fn possible_frames(&self) -> Vec<Frame> {
        let used = |key| self.parameters.count(key).filter(|&count| count <= WORD_MAX);
        let (values, subframes) = (self.word(3), self.word(10));
        let by_header = values.checked_div(subframes).unwrap_or(0);
        let channels = used("ANALOG:USED").unwrap_or(by_header);
        // MotionMonitor puts the number of channels where the values per frame belong.
        let agreed =
            subframes > 0 && [channels * subframes % (WORD_MAX + 1), channels].contains(&values);
        let mut analogs = vec![(channels, subframes)];
        if !agreed {
            analogs.extend([
                (channels, values.checked_div(channels).unwrap_or(0)),
                (by_header, subframes),
            ]);
            analogs.retain(|&(channels, subframes)| values == 0 || channels * subframes > 0);
        }
        let mut frames = Vec::new();
        for points in [used("POINT:USED").unwrap_or(self.word(2)), self.word(2)] {
            for &analog in &analogs {
                let (channels, subframes) = if analog.0 * analog.1 == 0 { (0, 1) } else { analog };
                for scale in self.scales() {
                    let frame = Frame { points, channels, subframes, floats: scale < 0.0 };
                    if frame.bytes() > 0 && !frames.contains(&frame) {
                        frames.push(frame);
                    }
                }
            }
        }
        frames
    }

    fn choose_frame(&self) -> Result<Frame> {
        match self.possible_frames()[..] {
            [] if self.rotations() > 0 && self.data_at <= self.bytes.len() => {
                Ok(Frame { points: 0, channels: 0, subframes: 1, floats: true })
            }
            [] => Err(Error::Input("the C3D file holds no points and no analog channels".into())),
            [frame] => Ok(frame),
            ref frames => {
                let count = self.stated_frames().unwrap_or(0);
                frames.iter().copied().find(|&frame| self.is_filled_by(count, frame)).ok_or_else(|| {
                    damaged("its header and parameters differ on what a frame holds, or it is truncated")
                })
            }
        }
    }

    /// The number of segments whose rotations follow the frames.
    pub fn rotations(&self) -> usize {
        self.parameters.count("ROTATION:USED").unwrap_or(0)
    }

    /// All the bytes that may be frames.
    fn room(&self) -> &'a [u8] {
        let rotations_at = (self.parameters.count("ROTATION:DATA_START"))
            .map(|block| block.saturating_sub(1) * BLOCK)
            .filter(|&at| {
                self.rotations() > 0 && (self.data_at + 1..self.bytes.len()).contains(&at)
            });
        self.bytes.get(self.data_at..rotations_at.unwrap_or(self.bytes.len())).unwrap_or_default()
    }

    /// Whether that many frames leave no more than the padding of a last block.
    fn is_filled_by(&self, frames: usize, frame: Frame) -> bool {
        let spare = self.room().len().checked_sub(frames.saturating_mul(frame.bytes()));
        spare.is_some_and(|spare| spare <= BLOCK)
    }

    /// Vicon's first and last frame, each two words, if they go past what the header can count.
    fn long_trial(&self) -> Option<(usize, usize)> {
        let field = |key| match self.parameters.unsigned(key)[..] {
            [low, high] => Some(usize::from(low as u16) + (usize::from(high as u16) << 16)),
            _ => None,
        };
        let (first, last) = (field("TRIAL:ACTUAL_START_FIELD")?, field("TRIAL:ACTUAL_END_FIELD")?);
        (0 < first && first <= last && last > WORD_MAX).then_some((first, last))
    }

    fn header_frames(&self) -> usize {
        (self.word(5) + 1).saturating_sub(self.word(4))
    }

    /// The number of frames, or nothing if the file only says that a word cannot count them.
    fn stated_frames(&self) -> Option<usize> {
        let long = [
            self.long_trial().map(|(first, last)| last - first + 1),
            self.parameters.count("POINT:LONG_FRAMES"),
        ];
        let stated = self.parameters.count("POINT:FRAMES").filter(|&frames| frames > 0);
        let counted = match stated {
            Some(frames) => (frames != WORD_MAX).then_some(frames),
            None => (self.word(5) != WORD_MAX).then(|| self.header_frames()),
        };
        let mut long = long.into_iter().flatten().filter(|&frames| frames > 0);
        long.find(|&frames| frames >= WORD_MAX || counted.is_none()).or(counted)
    }

    /// The frames that there is room for, less those that are only the zeros of the last block.
    fn frames_held(&self) -> usize {
        let (room, size) = (self.room(), self.frame.bytes());
        let padding = room.iter().rev().take(BLOCK).take_while(|&&byte| byte == 0).count();
        (room.len() - padding).div_ceil(size).min(room.len() / size)
    }

    fn count_frames(&mut self) -> Result<usize> {
        let (fit, held) = (self.room().len() / self.frame.bytes(), self.frames_held());
        let by_header = self.header_frames();
        let mut frames = self.stated_frames().unwrap_or(held.max(by_header));
        // Some writers let the 16-bit count wrap around.
        let wrapped = frames + fit.saturating_sub(frames) / (WORD_MAX + 1) * (WORD_MAX + 1);
        if self.is_filled_by(wrapped, self.frame) {
            frames = wrapped;
        } else if by_header > 0 && self.is_filled_by(by_header, self.frame) {
            let stated = frames;
            frames = if stated > fit { by_header } else { stated };
            self.notes.push(format!(
                "POINT:FRAMES says {stated} frames, but the header and the file's size say \
                 {by_header}; {frames} were read"
            ));
        }
        if frames > fit {
            return Err(Error::Input(format!(
                "announces {frames} frames but holds {fit}: it is truncated or damaged"
            )));
        }
        Ok(frames)
    }
}
