//! An exchange built on Asterisk's libss7, which brings its own MTP2, MTP3 and ISUP.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::*;

/// `tests/tools/libss7-switch.c`, running on one link.
pub struct Exchange(Process);

impl Exchange {
    /// `link` is `connect SOCKET` or `dahdi CHANNEL`, and the point codes are its own, the adjacent
    /// one and the one that it calls. A call is `CALLED,CALLING` or `CALLED,CALLING,CUG_INDICATOR`.
    pub fn start(setup: &Setup, link: &str, point_codes: [u32; 3], calls: &[&str]) -> Self {
        let mut command = Command::new(build(setup));
        command.current_dir(setup.folder()).args(link.split(' '));
        // The debug log has a line for each unit, and an E1 line has a thousand a second.
        command.envs(link.starts_with("connect").then_some(("LIBSS7_DEBUG", "1")));
        command.args(point_codes.map(|code| code.to_string()));
        command.arg((10 * PATIENCE).as_secs().to_string()).args(calls);
        Self(Process::logged_whole(&mut command, setup.path(&format!("{link}.out"))))
    }

    pub fn log(&self) -> String {
        self.0.log()
    }

    #[track_caller]
    pub fn expect(&self, line: &str) {
        eventually(line, || self.log().lines().any(|found| found == line).then_some(()));
    }

    /// Waits until the last thing that it has said of its link set is `up`, or is `down`.
    #[track_caller]
    pub fn expect_state(&self, state: &str) {
        let last = |log: &str| log.lines().rfind(|it| ["up", "down"].contains(it)) == Some(state);
        eventually(&format!("the exchange to be {state}"), || last(&self.log()).then_some(()));
    }

    #[track_caller]
    pub fn expect_all_cleared(&mut self) {
        assert!(eventually("the calls to clear", || self.0.child.try_wait().unwrap()).success());
    }
}

/// Compiles the program, unless `LIBSS7_SWITCH` names it: an emulated guest compiles slowly.
fn build(setup: &Setup) -> PathBuf {
    if let Some(program) = env::var_os("LIBSS7_SWITCH") {
        return program.into();
    }
    let program = setup.path("libss7-switch");
    if !program.exists() {
        let mut cc = Command::new("cc");
        cc.arg(Path::new(PROJECT).join("tests/tools/libss7-switch.c")).arg("-lss7");
        // `with-e1` says where DAHDI's header is.
        cc.args(env::var("E1_INCLUDE").map(|folder| format!("-I{folder}")));
        let built = cc.arg("-o").arg(&program).status();
        assert!(built.is_ok_and(|status| status.success()), "install gcc and libss7-dev");
    }
    program
}
