mod interworking;
mod isup;
mod rig;
mod tup;
