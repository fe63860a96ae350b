//! What `status`, `trace`, `reload` and `lock` tell those who run the gateway.

mod links;
mod reload;
mod status;
mod trace;

const A: &str = "interface = 'A'";
