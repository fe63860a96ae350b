mod interworking;
mod isup;
mod ledger;
mod numbers;
mod ordinary;
mod rig;
mod tup;
