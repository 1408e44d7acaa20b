//! Bytes to numbers. Nothing here knows of paths, or of gait.

pub mod c3d;
pub mod clock;
pub mod content;
pub mod loggers;
pub mod matlab;
mod memory;
pub mod table;
