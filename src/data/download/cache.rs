//! A file's place in the cache, and what its server needs to say whether it has changed.
//!
//! A copy's age is the time since its file last changed. The validators of RFC 9110, section 8.8,
//! stand beside it as JSON, and are only a saving: without them, the whole file is fetched.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use reqwest::blocking::{RequestBuilder, Response};
use reqwest::header::{ETAG, IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::reply::header;
use crate::data::remote::without_login;
use crate::error::{Error, Result};
use crate::store;

pub(super) struct Slot {
    pub folder: PathBuf,
    pub path: PathBuf,
    validators: PathBuf,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Validators {
    /// They mean nothing to another server, such as a mirror.
    url: String,
    etag: Option<String>,
    last_modified: Option<String>,
}

impl Slot {
    pub fn new(folder: &Path, name: &str) -> Self {
        Self {
            folder: folder.into(),
            path: folder.join(name),
            validators: folder.join(format!("{name}.validators.json")),
        }
    }

    /// `None` if there is no copy. One from the future, by a clock that has been set back, is new.
    pub fn age(&self) -> Option<Duration> {
        let file = fs::metadata(&self.path).ok()?;
        Some(store::age(&file).unwrap_or_default())
    }

    /// Notes that the copy is still what the server has.
    pub fn confirm(&self) -> Result<()> {
        let file = File::options().write(true).open(&self.path);
        file.and_then(|file| file.set_modified(SystemTime::now()))
            .map_err(Error::writing(&self.path))
    }

    /// Makes a finished download the copy.
    pub fn fill(&self, download: NamedTempFile, validators: &Validators) -> Result<()> {
        // No validators may outlive the copy that they describe.
        let _ = fs::remove_file(&self.validators);
        store::persist(download.into_temp_path(), &self.path)?;
        if validators.etag.is_some() || validators.last_modified.is_some() {
            let json = serde_json::to_string(validators).expect("validators are only text");
            let _ = fs::write(&self.validators, json);
        }
        Ok(())
    }
}

impl Validators {
    /// Those of a slot's copy, if it came from this URL.
    pub fn of(slot: &Slot, url: &str) -> Option<Self> {
        let stored: Self = serde_json::from_slice(&fs::read(&slot.validators).ok()?).ok()?;
        (stored.url == without_login(url)).then_some(stored)
    }

    pub fn from_response(response: &Response, url: &str) -> Self {
        Self {
            url: without_login(url),
            etag: header(response, ETAG).map(String::from),
            last_modified: header(response, LAST_MODIFIED).map(String::from),
        }
    }

    /// Asks for the file only if it has changed.
    pub fn add_to(&self, mut request: RequestBuilder) -> RequestBuilder {
        if let Some(etag) = &self.etag {
            request = request.header(IF_NONE_MATCH, etag);
        }
        if let Some(date) = &self.last_modified {
            request = request.header(IF_MODIFIED_SINCE, date);
        }
        request
    }
}
