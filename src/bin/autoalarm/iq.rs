//! The options that say that the input is IQ, and what to watch in it.

use autoalarm::receive::{Dial, IqOptions};

use crate::values;

pub const IQ: &str = "IQ from a software-defined radio";

#[derive(clap::Args)]
pub struct IqArgs {
    /// The input is a band of IQ, and not audio; --centre and --dial say so too
    #[arg(long, conflicts_with = "channel", help_heading = IQ)]
    iq: bool,

    /// The radio frequency at its middle; every distress channel in the band is then watched
    #[arg(long, alias = "center", value_name = "HZ", conflicts_with = "channel", value_parser = values::hertz(8300.0..=1e10), help_heading = IQ)]
    centre: Option<f64>,

    /// Watch this frequency too, in usb, lsb, am, cw or fm; with no centre, it counts from there
    #[arg(long, value_name = "HZ[:MODE]", conflicts_with = "channel", allow_hyphen_values = true, help_heading = IQ)]
    dial: Vec<Dial>,
}

impl IqArgs {
    pub fn is_stated(&self) -> bool {
        self.iq || self.centre.is_some() || !self.dial.is_empty()
    }

    pub fn options(&self) -> IqOptions {
        let mut options = IqOptions::default();
        (options.centre_hz, options.dials) = (self.centre, self.dial.clone());
        options
    }
}
