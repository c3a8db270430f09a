//! A reporting period, and the ways in which it can be irregular.

use serde::{Deserialize, Serialize};

pub(super) use crate::day::WEEK;

/// A report that covers this many days or more counts as weekly. Holidays shift a weekly report by
/// a day or two, while a long weekend covers four days at most.
const SHORTEST_WEEKLY_REPORT: usize = 5;

/// What was irregular.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RepairKind {
    /// Days that show no cases, which then arrive together. Their sum is fitted.
    Batch,
    /// Reports of very uneven size from a source that batches. Their sum over a week or more is
    /// fitted.
    Erratic,
    /// Days without a row. The sum up to the next row is fitted.
    Gap,
    /// Days whose cases never arrive. They are passed over.
    Missing,
    /// A total that falls and recovers. The net change is fitted.
    Fall,
    /// A lasting downward revision. That report is passed over.
    Revision,
    /// A report far above its neighbours. It is passed over.
    Backlog,
    /// The source stops updating. The rows after its last report are passed over.
    Stale,
    /// Cases that earlier cases cannot explain. They enter the model from outside.
    Import,
    /// Days before the first case.
    LeadingZeros,
    /// A dip that the next days make up, as after a holiday. Their sum is fitted.
    Late,
    /// Reports that `--skip` or `--skip-last` names, or that are still too incomplete to correct.
    /// They are passed over.
    Skipped,
}

/// The cases of the days after `start`, up to and including `end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Period {
    pub start: usize,
    pub end: usize,
    /// The count after repairs: what was reported or, where that is unusable, what the neighbours
    /// suggest.
    pub count: f64,
    /// The change in the source's total.
    pub reported: f64,
    pub repair: Option<RepairKind>,
}

impl Period {
    /// A period as the source has it. It is a gap if it has days without a row.
    pub(super) fn reported(start: usize, end: usize, count: f64) -> Self {
        Self {
            start,
            end,
            count,
            reported: count,
            repair: (end - start > 1).then_some(RepairKind::Gap),
        }
    }

    /// One period from consecutive ones, of which there must be at least one.
    pub(super) fn joined(parts: &[Self], repair: RepairKind) -> Self {
        Self {
            start: parts[0].start,
            end: parts[parts.len() - 1].end,
            count: parts.iter().map(|part| part.count).sum(),
            reported: parts.iter().map(|part| part.reported).sum(),
            repair: Some(repair),
        }
    }

    /// This period with a stand-in of `rate` cases a day in place of its count.
    pub(super) fn set_aside(self, rate: f64, repair: RepairKind) -> Self {
        Self {
            count: (rate * self.days() as f64).round(),
            repair: Some(repair),
            ..self
        }
    }

    pub fn days(&self) -> usize {
        self.end - self.start
    }

    /// Cases a day.
    pub fn rate(&self) -> f64 {
        self.count / self.days() as f64
    }

    /// Whether the count is an observation, rather than a stand-in.
    pub fn known(&self) -> bool {
        use RepairKind::{Backlog, Missing, Revision, Skipped, Stale};
        !matches!(
            self.repair,
            Some(Missing | Revision | Backlog | Stale | Skipped)
        )
    }

    /// Whether it has had this repair.
    pub fn is(&self, repair: RepairKind) -> bool {
        self.repair == Some(repair)
    }

    /// Whether it covers most of a week, or more.
    pub(super) fn is_weekly(&self) -> bool {
        self.days() >= SHORTEST_WEEKLY_REPORT
    }
}
