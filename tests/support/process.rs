//! A program that a test leaves running.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command};

use super::eventually;

/// It is killed when dropped, and its log is shown if the test is failing.
pub struct Process {
    pub child: Child,
    log: Option<PathBuf>,
}

impl Process {
    #[track_caller]
    pub fn spawn(command: &mut Command) -> Self {
        match command.spawn() {
            Ok(child) => Self { child, log: None },
            Err(error) => panic!("{command:?}: {error}; is it installed?"),
        }
    }

    /// Its standard error goes to the file `log`.
    #[track_caller]
    pub fn logged(command: &mut Command, log: PathBuf) -> Self {
        let mut process = Self::spawn(command.stderr(File::create(&log).unwrap()));
        process.log = Some(log);
        process
    }

    /// Its standard output goes there too.
    #[track_caller]
    pub fn logged_whole(command: &mut Command, log: PathBuf) -> Self {
        let file = File::create(&log).unwrap();
        let mut process = Self::spawn(command.stdout(file.try_clone().unwrap()).stderr(file));
        process.log = Some(log);
        process
    }

    /// What it has logged so far.
    pub fn log(&self) -> String {
        let octets = fs::read(self.log.as_ref().expect("it has a log")).unwrap();
        String::from_utf8_lossy(&octets).into_owned()
    }

    /// Waits until its log holds `sign`. It must not end first.
    #[track_caller]
    pub fn wait_until_started(&mut self, sign: &str) {
        eventually(&format!("{sign:?} in the log"), || {
            assert_eq!(self.child.try_wait().unwrap(), None, "it did not start");
            self.log().contains(sign).then_some(())
        });
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        // Either call fails only if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// How much memory it holds.
    pub fn resident_kib(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let value = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
        value.trim_end_matches("kB").trim().parse().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if let Some(path) = self.log.as_ref().filter(|_| std::thread::panicking()) {
            let log = fs::read(path).unwrap_or_default();
            eprintln!("--- {} ---\n{}", path.display(), String::from_utf8_lossy(&log));
        }
    }
}
