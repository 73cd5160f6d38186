//! Notices when files change on disk.
//!
//! It polls, which also works on network drives and with editors that save by renaming.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use eframe::egui;

const INTERVAL: Duration = Duration::from_millis(250);

type Stamp = Option<(SystemTime, u64)>;

struct Watched {
    path: PathBuf,
    reported: Stamp,
    seen: Stamp,
}

pub(super) struct Watcher {
    lists: Sender<Vec<(PathBuf, Stamp)>>,
    changes: Receiver<PathBuf>,
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Watcher {
    pub fn start(context: egui::Context) -> Self {
        let ((lists, wanted), (changed, changes)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || watch(&wanted, &changed, &context));
        Self { lists, changes }
    }

    /// Watches these files and no others.
    pub fn watch(&self, paths: impl Iterator<Item = PathBuf>) {
        self.lists.send(paths.map(|path| (path.clone(), stamp(&path))).collect()).ok();
    }

    pub fn changes(&self) -> Vec<PathBuf> {
        self.changes.try_iter().collect()
    }
}

fn watch(lists: &Receiver<Vec<(PathBuf, Stamp)>>, changed: &Sender<PathBuf>, context: &egui::Context) {
    let mut files: Vec<Watched> = Vec::new();
    loop {
        match lists.recv_timeout(INTERVAL) {
            Err(RecvTimeoutError::Disconnected) => return,
            Ok(list) => {
                // A file that stays keeps its stamp, so that no change slips through meanwhile.
                let known =
                    |path: &Path| files.iter().find(|file| file.path == path).map(|file| file.reported);
                let watched = |(path, seen): (PathBuf, Stamp)| Watched {
                    reported: known(&path).unwrap_or(seen),
                    seen,
                    path,
                };
                files = list.into_iter().map(watched).collect();
            }
            Err(RecvTimeoutError::Timeout) => {
                for file in &mut files {
                    let now = stamp(&file.path);
                    // A file is read only once it has stopped changing.
                    if std::mem::replace(&mut file.seen, now) == now && now != file.reported {
                        file.reported = now;
                        changed.send(file.path.clone()).ok();
                        context.request_repaint();
                    }
                }
            }
        }
    }
}
