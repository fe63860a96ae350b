//! Takes one M3UA frame through decoding, screening and encoding.

use varco::isup::{self, ParameterCode};
use varco::m3ua::{self, Encoder, ProtocolData};
use varco::{Direction, Profile, Verdict};

/// An IAM to a number in Rome without its leading 0, with a parameter that was never agreed.
const FRAME: &[u8] = &[
    0x01, 0x00, 0x01, 0x01, 0x00, 0x00, 0x00, 0x30, // M3UA DATA, of 48 octets
    0x02, 0x10, 0x00, 0x26, // protocol data
    0x00, 0x00, 0x07, 0xD2, 0x00, 0x00, 0x03, 0xE9, // from point code 2002 to 1001
    0x05, 0x02, 0x00, 0x07, // ISUP, national network, SLS 7
    0x07, 0x00, 0x01, 0x00, 0x20, 0x01, 0x0A, 0x00, 0x02, 0x09, // IAM on circuit 7
    0x07, 0x83, 0x90, 0x16, 0x32, 0x54, 0x76, 0x08, // called number 612345678
    0xF3, 0x01, 0xAA, 0x00, // national parameter 0xF3, and the end of the parameters
    0x00, 0x00, // padding
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let profile: Profile = "interface = 'A'\nnumbering.phase = 4".parse()?;

    // Decode. The views borrow the frame.
    let data = m3ua::Message::parse(FRAME)?.parameters().protocol_data()?;

    // Screen the ISUP message as one that comes from the peer.
    let screening = profile.screen(Direction::In, data.payload);
    for hit in &screening.hits {
        let clause = hit.rule.clause(profile.interface());
        println!("{}: {} ({clause})", hit.rule, hit.action.name());
    }
    let payload = match &screening.verdict {
        Verdict::Pass => data.payload,
        Verdict::Rewrite(rewritten) => rewritten,
        stopped => return Err(format!("the message may not cross: {stopped:?}").into()),
    };

    // Encode what may cross, under the same routing label.
    let mut frame = Vec::new();
    Encoder::new(&mut frame, m3ua::MessageType::DATA)
        .protocol_data(&ProtocolData { payload, ..data });
    println!("{frame:02x?}");

    // The number has its 0, and the parameter is gone.
    let sent = m3ua::Message::parse(&frame)?.parameters().protocol_data()?;
    let iam = isup::Message::parse(sent.payload)?;
    let called = iam.number(ParameterCode::CALLED_NUMBER).ok_or("no called number")?;
    assert_eq!(called.signals().to_string(), "0612345678");
    assert_eq!(iam.get(ParameterCode(0xF3)), None);
    Ok(())
}
