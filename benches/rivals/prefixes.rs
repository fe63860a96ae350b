//! A large barring list for the benchmarks.

/// This is on the list, and differs only in its last digit from the number that `varco load`
/// calls. So each look-up goes as deep as one can.
pub const NEIGHBOUR: &str = "0612345679";

/// A random landline or mobile number. The list holds only numbers that end in an odd digit.
pub fn number(random: &mut fastrand::Rng, is_listed: bool) -> String {
    let first = ["02", "06", "32", "33", "34", "38"][random.usize(..6)];
    format!("{first}{:07}{}", random.u32(..10_000_000), random.u8(..5) * 2 + u8::from(is_listed))
}

/// Whole numbers in no order, each with a note, as a spreadsheet saves them. Such numbers share
/// fewer digits than short prefixes do, and so take the most room.
pub fn sheet(rows: usize) -> String {
    let mut random = fastrand::Rng::with_seed(763);
    let mut sheet = format!("Prefix;Reason\r\n{NEIGHBOUR};test\r\n");
    for row in 1..rows {
        sheet += &format!("{};report {row}\r\n", number(&mut random, true));
    }
    sheet
}
