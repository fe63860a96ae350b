//! Follows docs/first-steps.md. Each `sh` block is run, and each `text` block must be printed.

use super::*;

/// The addresses on the page, and the field by which the gateway's log names each listener.
const LISTENERS: [(&str, &str); 3] = [
    ("127.0.0.1:2905", "peer=home"),
    ("127.0.0.1:2906", "peer=acme"),
    ("127.0.0.1:9763", "service=metrics"),
];

/// The commands that get a terminal of their own, and what each prints once it is ready.
const LASTING: [(&str, &str); 2] = [("varco run", "gateway started"), ("varco trace", "tracing")];

struct Newcomer {
    /// The gateway's terminal is the first. They close before the folder is removed.
    terminals: Vec<Process>,
    setup: Setup,
    last_script: String,
    last_output: String,
}

impl Newcomer {
    fn run(&mut self, script: &str) {
        let Some((_, ready)) = LASTING.iter().find(|(command, _)| script.starts_with(command))
        else {
            self.last_script = self.with_bound_ports(script);
            self.last_output = succeed(&mut shell(self.setup.folder(), &self.last_script));
            return;
        };
        if self.terminals.is_empty() {
            self.ask_for_free_ports();
        }
        let log = self.setup.path(&format!("terminal-{}", self.terminals.len()));
        let mut command = shell(self.setup.folder(), &format!("exec {script}"));
        let mut terminal = Process::logged_whole(&mut command, log);
        terminal.wait_until_started(ready);
        self.terminals.push(terminal);
    }

    /// The page's own ports may be in use where the tests run.
    fn ask_for_free_ports(&self) {
        let mut file = fs::read_to_string(self.setup.path("lab/varco.toml")).unwrap();
        for (address, _) in LISTENERS {
            assert!(file.contains(address), "`varco init` no longer listens on {address}");
            file = file.replace(address, "127.0.0.1:0");
        }
        self.setup.write("lab/varco.toml", &file);
    }

    fn with_bound_ports(&self, script: &str) -> String {
        let Some(log) = self.terminals.first().map(Process::log) else { return script.to_owned() };
        let log = log.replace('"', "");
        LISTENERS.iter().fold(script.to_owned(), |script, (address, field)| {
            let line = log.lines().find(|line| line.contains(field)).unwrap();
            script.replace(address, line.split_once("address=").unwrap().1)
        })
    }

    fn expect(&mut self, shown: &str) {
        eventually(&format!("the output\n{shown}after\n{}", self.last_output), || {
            // A record reaches its file a moment after the call has ended.
            if self.last_script.starts_with("varco calls") {
                self.run(&self.last_script.clone());
            }
            let mut outputs = self.terminals.iter().map(Process::log);
            (shows(&self.last_output, shown) || outputs.any(|it| shows(&it, shown))).then_some(())
        });
    }
}

#[test]
fn a_newcomer_gets_a_screened_call_and_its_record() {
    let mut newcomer = Newcomer {
        terminals: Vec::new(),
        setup: Setup::new(Tcp),
        last_script: String::new(),
        last_output: String::new(),
    };
    for (language, text) in blocks(&read("docs/first-steps.md")) {
        match language {
            "sh" => newcomer.run(text),
            "text" => newcomer.expect(text),
            _ => panic!("nothing would check this block:\n{text}"),
        }
    }
    let records =
        tool::tool(&["calls", "--json", newcomer.setup.path("lab/calls").to_str().unwrap()], b"");
    let outcomes: Vec<_> = records.json().iter().map(|it| tool::field(it, "outcome")).collect();
    assert_eq!(outcomes, ["answered", "refused"]);
}
