//! One port for everything: a link connects from the port on which another listens.

use super::A;
use crate::TRANSPORT;
use crate::support::*;

calls! {
    fn a_link_connects_from_the_port_on_which_another_listens() {
        let (daemon, far) = (Setup::pair(TRANSPORT, A).start(), Listener::new(TRANSPORT));
        let (shared, transport) = (daemon.address("home"), TRANSPORT.name());
        let link = format!("transport = '{transport}'\nconnect = '{}'\nbind = '{shared}'", far.address());
        let config = format!("{}[[peer.link]]\n{link}", daemon.setup.config);
        daemon.setup.write("varco.toml", &config);
        assert!(daemon.command(&["reload"]).status.success());

        for cic in 1..=2 {
            let mut acme = far.accept();
            assert_eq!(acme.socket.peer_addr().unwrap().as_socket(), Some(shared));
            acme.accept_activation();
            acme.calls(&mut daemon.attach("home", HOME, ACME), cic);
        }

        // The port is not left open to a second gateway.
        let second = Setup::new(TRANSPORT).switch("home", HOME, "");
        let config = second.config.rsplit_once("127.0.0.1:0").unwrap().0;
        second.write("varco.toml", &format!("{config}{shared}'"));
        let refusal = second.varco().args(["run", "--config", "varco.toml"]).output().unwrap();
        assert!(String::from_utf8_lossy(&refusal.stderr).contains("Address already in use"));
    }
}
