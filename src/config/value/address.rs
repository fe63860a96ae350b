//! IP addresses and point codes.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use ipnet::IpNet;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use crate::config::read::{from_text, integer};
use crate::wire::mtp3::PointCode;

/// An IP address with a port.
#[derive(Clone, Copy, JsonSchema)]
pub struct AddressValue(pub SocketAddr);

impl<'de> Deserialize<'de> for AddressValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "an address with a port", |text| socket_address(text).map(Self))
    }
}

/// An IP address whose port may be left to the kernel.
#[derive(Clone, Copy, JsonSchema)]
pub struct LocalAddressValue(pub SocketAddr);

impl<'de> Deserialize<'de> for LocalAddressValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "an address", |text| match without_localhost(text).parse() {
            Ok(address) => Ok(Self(SocketAddr::new(address, 0))),
            Err(_) => socket_address(text).map(Self),
        })
    }
}

/// An IP network, or one address.
#[derive(Clone, Copy, JsonSchema)]
pub struct NetworkValue(#[schemars(with = "String")] pub IpNet);

impl<'de> Deserialize<'de> for NetworkValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "an address or a network", |text| {
            let text = without_localhost(text);
            let address = text.parse().map(|address: IpAddr| address.to_canonical().into());
            let network = address.or_else(|_| text.parse()).map(Self);
            network.map_err(|_| r#"write it without a port, as in "192.0.2.7" or "192.0.2.0/28""#)
        })
    }
}

#[derive(Clone, Copy, JsonSchema)]
#[schemars(extend("type" = ["integer", "string"], "pattern" = "^[0-7]-[0-9]{1,3}-[0-7]$"))]
pub struct PointCodeValue(#[schemars(with = "u16", range(max = 16383))] pub PointCode);

impl<'de> Deserialize<'de> for PointCodeValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a point code", |text| {
            let in_parts = || text.replace('.', "-").parse().ok();
            let code = integer(text).map_or_else(in_parts, PointCode::new);
            code.map(Self).ok_or(r#"write 0 to 16383, or "zone-area-point" up to "7-255-7""#)
        })
    }
}

fn socket_address(text: &str) -> Result<SocketAddr, &'static str> {
    without_localhost(text).parse().map_err(
        |_| r#"write an IP address and a port, as in "192.0.2.1:2905" or "[2001:db8::1]:2905""#,
    )
}

/// Host names are not looked up: a link must not wait on a resolver.
fn without_localhost(text: &str) -> String {
    text.to_lowercase().replace("localhost", &Ipv4Addr::LOCALHOST.to_string())
}
