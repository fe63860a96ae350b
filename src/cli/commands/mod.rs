//! One file for each subcommand.

pub mod audit;
pub mod calls;
pub mod check;
pub mod completions;
pub mod decode;
pub mod demo;
pub mod explain;
pub mod init;
pub mod load;
pub mod lock;
pub mod manual;
pub mod number;
pub mod reload;
pub mod rules;
pub mod run;
pub mod schema;
pub mod status;
pub mod trace;
