//! Whether two gateways are configured alike, told from a digest of each part that they share.
//!
//! Their links, transfer points, own point codes and files may rightly differ, and are left out.

use std::fmt::{self, Debug, Write};
use std::hash::{DefaultHasher, Hasher};

use crate::config::gateway::{Config, NeighbourConfig, NeighbourId, NeighbourKind, Peer};
use crate::link::MAX_NUMBERS;

/// The digest of each switch, of each peer with its profile, and of the timers, with its name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ConfigDigests(Vec<(String, u32)>);

impl ConfigDigests {
    /// This takes as long as printing the profiles would, so it is not done without a mate.
    pub fn of(config: &Config) -> Self {
        if config.mate().is_none() {
            return Self::default();
        }
        let neighbours = config.neighbours.iter().filter_map(|neighbour| {
            Some((neighbour.name.clone(), digest_of_neighbour(config, neighbour)?))
        });
        let timers = ("[timers]".to_owned(), digest_of(&config.timers));
        Self([timers].into_iter().chain(neighbours).take(MAX_NUMBERS).collect())
    }

    pub fn values(&self) -> Vec<u32> {
        self.0.iter().map(|&(_, digest)| digest).collect()
    }

    /// Names each part that the mate has otherwise, or not at all.
    pub fn differences(&self, theirs: &[u32]) -> Vec<String> {
        let differing = self.0.iter().filter(|(_, digest)| !theirs.contains(digest));
        let more =
            (theirs.len() > self.0.len()).then(|| "a neighbour that only the mate has".into());
        differing.map(|(name, _)| name.clone()).chain(more).collect()
    }
}

/// A neighbour's number depends on the order of the file, so others are referred to by name.
fn digest_of_neighbour(config: &Config, neighbour: &NeighbourConfig) -> Option<u32> {
    let name = |id: NeighbourId| &config.neighbour(id).name;
    let identity = (&neighbour.name, &neighbour.point_codes);
    match &neighbour.kind {
        NeighbourKind::Switch(switch) => Some(digest_of(&(identity, switch))),
        NeighbourKind::Peer(peer) => {
            let Peer { profile, transit_to, circuits } = &**peer;
            let transit_to: Vec<_> = transit_to.iter().copied().map(name).collect();
            let circuits: Vec<_> = circuits.iter().map(|it| (name(it.with), &it.cics)).collect();
            Some(digest_of(&(identity, profile, transit_to, circuits)))
        }
        NeighbourKind::TransferPoint | NeighbourKind::Mate => None,
    }
}

/// The checked model is digested as it is printed, so that comments and spelling do not count, and
/// a new key counts without a change here. So a type of the model must print all that it compares,
/// and no path or line. Only digests of the same release can be compared.
fn digest_of(part: &impl Debug) -> u32 {
    struct TextHasher(DefaultHasher);

    impl Write for TextHasher {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.write(text.as_bytes());
            Ok(())
        }
    }

    let mut hasher = TextHasher(DefaultHasher::new());
    // The hasher takes any text, so this cannot fail.
    let _ = write!(hasher, "{part:?}");
    hasher.0.finish() as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::load_from_memory;

    /// The digests of a gateway whose peer has a profile of this name, which bars a key's prefixes
    /// and a file's.
    fn digests(name: &str, in_key: &str, in_file: &str) -> ConfigDigests {
        let gateway = format!(
            "mate.listen = '[::1]:1'
            [[peer]]\nname = 'acme'\npoint_codes = [2002]\nprofile = '{name}.toml'"
        );
        let profile = format!(
            "interface = 'A'\n[[barring]]\ndirection = 'in'\nnumber = 'called'
            deny = [{in_key}]\ndeny_file = '{name}.csv'"
        );
        let names = ["toml", "csv"].map(|extension| format!("{name}.{extension}"));
        let files = [("varco.toml", &*gateway), (&names[0], &profile), (&names[1], in_file)];
        let loaded = load_from_memory(&files).unwrap_or_else(|errors| panic!("{errors}"));
        ConfigDigests::of(&loaded.value)
    }

    #[test]
    fn barring_lists_are_compared_by_their_prefixes_wherever_those_are_written() {
        let ours = digests("one", "'144', '166'", "892\n899\n");
        let differences = |theirs: ConfigDigests| ours.differences(&theirs.values());
        assert_eq!(differences(digests("other", "\n'166', '144'", "899\n\n892\n")), [""; 0]);
        assert_eq!(differences(digests("one", "'144', '178'", "892\n899\n")), ["acme"]);
        assert_eq!(differences(digests("one", "'144', '166'", "892\n895\n")), ["acme"]);
    }
}
