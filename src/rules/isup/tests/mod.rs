mod content;
mod diversion;
mod modes;
mod properties;
mod spare;
mod usual_iam;
mod values;
