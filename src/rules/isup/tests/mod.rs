mod content;
mod diversion;
mod modes;
mod properties;
mod spare;
mod values;
