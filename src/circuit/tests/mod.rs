mod interworking;
mod isup;
mod ledger;
mod rig;
mod tup;
