mod phases;
mod services;
