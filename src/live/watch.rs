//! Withholds a phase that no longer moves on, or that the detector has not borne out for several strides.
//!
//! The filter alone would take a foot that stands for one in mid-stance, and a turn of the pedals for a swing.

use super::belief::{Estimate, wrapped};

/// A walker has halted if the phase takes the first of these shares of a stride's time to go on by the second.
const HALT: f64 = 0.375;
const ADVANCE: f64 = 0.08;
/// So many strides are followed without the detector. To lose the phase counts as one.
const PATIENCE: f64 = 6.0;
/// A template of fewer strides may be of sway, and gets no second chance until the detector adds to it.
const PROVEN: usize = 4;

/// How the walk has been getting on.
#[derive(Default)]
pub struct Watch {
    /// The strides that are still to be followed without the detector.
    patience: f64,
    is_proven: bool,
    /// The phase that was last reached by a clear advance, and the strides' worth of time since.
    mark: Option<(f64, f64)>,
    has_halted: bool,
}

impl Watch {
    /// The detector has seen a stride of the usual kind, and the template now has so many.
    pub fn confirm(&mut self, strides: usize) {
        (self.patience, self.is_proven) = (PATIENCE, strides >= PROVEN);
    }

    /// The walker stands, so what comes next is judged afresh.
    pub fn rest(&mut self) {
        if self.is_proven {
            self.patience = PATIENCE;
        }
    }

    /// The estimate, if it is to be given out. A frame lasts for so many `strides` of the usual time.
    pub fn pass(&mut self, estimate: Option<Estimate>, strides: f64) -> Option<Estimate> {
        let Some(Estimate { phase, .. }) = estimate else {
            if self.mark.take().is_some() {
                self.patience -= if self.is_proven { 1.0 } else { PATIENCE };
            }
            self.has_halted = false;
            return None;
        };
        let (mark, waited) = self.mark.get_or_insert((phase, 0.0));
        *waited += strides;
        self.has_halted |= *waited > HALT;
        if wrapped(phase - *mark).abs() > ADVANCE {
            self.has_halted = *waited > HALT;
            (*mark, *waited) = (phase, 0.0);
        }
        self.patience -= if self.has_halted { 0.0 } else { strides };
        estimate.filter(|_| !self.has_halted && self.patience > 0.0)
    }
}
