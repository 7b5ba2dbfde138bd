//! Holds the audit open, so that an append costs the same however long the log is, and lends the
//! folder to any local command that waits for it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, RwLock};
use std::thread::sleep;
use std::time::Duration;

use crate::error::{Error, ErrorKind, Result};
use crate::http::Response;
use crate::office::Office;
use crate::store::Tenancy;

/// How often to look for a waiting command, and how long to leave it for taking the lock.
const GLANCE: Duration = Duration::from_millis(20);
const HEAD_START: Duration = Duration::from_millis(100);
/// How long a request waits for the folder to come back.
const PATIENCE: Duration = Duration::from_secs(10);
const MAX_WAITING: usize = 256;

pub struct Keeper {
    dir: PathBuf,
    public: PathBuf,
    tenancy: Tenancy,
    /// Nothing while the folder is lent.
    office: Mutex<Option<Office>>,
    /// True from the moment that the folder is wanted, so that no further request gets ahead.
    is_lent: AtomicBool,
    returned: Condvar,
    needs_repair: AtomicBool,
    waiting: AtomicUsize,
    published: RwLock<Published>,
    tell: fn(&str),
}

/// The paths that the log names.
#[derive(Default)]
struct Published {
    paths: HashSet<String>,
    /// How many of the publications, and of the exhibits, those come from.
    counted: (usize, usize),
}

pub fn busy() -> Response {
    Response::refusal(503, "other work holds the audit for now. Try again.")
        .retry_after(Duration::from_secs(1))
}

impl Keeper {
    pub fn start(dir: &Path, tell: fn(&str)) -> Result<Arc<Self>> {
        let tenancy = Tenancy::take(dir)?;
        let office = Office::open(dir)?;
        let keeper = Arc::new(Self {
            dir: dir.into(),
            public: tenancy.public(),
            tenancy,
            office: Mutex::default(),
            is_lent: AtomicBool::new(true),
            returned: Condvar::new(),
            needs_repair: AtomicBool::new(false),
            waiting: AtomicUsize::new(0),
            published: RwLock::default(),
            tell,
        });
        keeper.take_back(office);
        let tender = Arc::clone(&keeper);
        std::thread::Builder::new()
            .spawn(move || tender.tend())
            .map_err(|error| Error::new(format!("cannot start the server: {error}")))?;
        Ok(keeper)
    }

    pub fn public(&self) -> &Path {
        &self.public
    }

    pub fn uploads(&self) -> PathBuf {
        self.tenancy.uploads()
    }

    pub fn is_lent(&self) -> bool {
        self.is_lent.load(SeqCst)
    }

    pub fn is_published(&self, path: &str) -> bool {
        self.published.read().unwrap_or_else(PoisonError::into_inner).paths.contains(path)
    }

    fn held(&self) -> MutexGuard<'_, Option<Office>> {
        self.office.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does one request's work at a time, and puts an error into an answer.
    pub fn with_office(&self, work: impl FnOnce(&mut Office) -> Result<Response>) -> Response {
        let turn = (self.waiting.fetch_add(1, SeqCst) < MAX_WAITING).then(|| {
            let waited =
                self.returned.wait_timeout_while(self.held(), PATIENCE, |_| self.is_lent());
            waited.unwrap_or_else(PoisonError::into_inner).0
        });
        self.waiting.fetch_sub(1, SeqCst);
        let Some(mut held) = turn.filter(|_| !self.is_lent()) else { return busy() };
        let Some(office) = held.as_mut() else { return busy() };
        let result = work(office);
        self.list_new_files(office);
        if office.needs_reopening() {
            self.is_lent.store(true, SeqCst);
            self.needs_repair.store(true, SeqCst);
        }
        result.unwrap_or_else(|error| match error.kind() {
            ErrorKind::Io { .. }
            | ErrorKind::DiskFull { .. }
            | ErrorKind::Recorded { .. }
            | ErrorKind::MaybeRecorded => self.fault(&error),
            // The sender knows the files by their paths in the record.
            _ => {
                let own = self.dir.join("").display().to_string();
                Response::refusal(409, &error.to_string().replace(&own, ""))
            }
        })
    }

    /// The details are for the operator, and not for strangers.
    pub fn fault(&self, error: &Error) -> Response {
        (self.tell)(&error.to_string());
        match error.kind() {
            ErrorKind::DiskFull { .. } => Response::refusal(507, "the server's disk is full."),
            _ => Response::refusal(500, "the server cannot read or write the audit's folder."),
        }
    }

    fn list_new_files(&self, office: &Office) {
        let mut published = self.published.write().unwrap_or_else(PoisonError::into_inner);
        let Published { paths, counted } = &mut *published;
        paths.extend(office.files_since(counted));
    }

    fn take_back(&self, office: Office) {
        office.repairs().iter().for_each(|repair| (self.tell)(repair));
        *self.published.write().unwrap_or_else(PoisonError::into_inner) = {
            let mut counted = (0, 0);
            Published { paths: office.files_since(&mut counted).into_iter().collect(), counted }
        };
        let mut held = self.held();
        *held = Some(office);
        self.is_lent.store(false, SeqCst);
        self.returned.notify_all();
    }

    fn tend(&self) {
        loop {
            sleep(GLANCE);
            if !self.needs_repair.swap(false, SeqCst) && !self.tenancy.is_wanted() {
                continue;
            }
            self.is_lent.store(true, SeqCst);
            let mut closed = self.held().take().map(Office::close_folder);
            sleep(HEAD_START);
            loop {
                match Office::reopen(&self.dir, closed.take()) {
                    Ok(office) => break self.take_back(office),
                    Err(error) => (self.tell)(&error.to_string()),
                }
                sleep(PATIENCE);
            }
        }
    }
}
