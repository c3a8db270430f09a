//! What stands in for downloads in a build without that feature.

use super::remote::{LocalCopy, Remote};
use crate::error::{Error, Result};

pub(crate) struct Fetcher;

impl Fetcher {
    pub fn from_environment(_offline: bool) -> Self {
        Self
    }

    pub fn cached(&self, remote: &Remote) -> Result<LocalCopy> {
        Err(Error::Download(format!(
            "the {} needs a download, and sirfit was built without the feature `download`. {}",
            remote.name, remote.way_out
        )))
    }
}
