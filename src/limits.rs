//! The range of stride times that every segmenter shares.

/// The shortest gait cycle, that of a toddler's run.
pub const MIN_CYCLE_S: f64 = 0.4;
/// The longest gait cycle. Contacts of one foot that lie further apart enclose a pause.
pub const MAX_CYCLE_S: f64 = 4.0;
/// A walk whose usual cycle is the longest has single strides of up to this.
pub const MAX_STRIDE_S: f64 = 1.1 * MAX_CYCLE_S;
