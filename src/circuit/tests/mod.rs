mod interworking;
mod isup;
mod ledger;
mod numbers;
mod rig;
mod tup;
