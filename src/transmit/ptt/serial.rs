//! Keys through the RTS or DTR line of a serial port.

use std::io;

use serial2::{FlowControl, KeepSettings, SerialPort};

use super::Pin;
use super::switch::Switch;

pub(super) struct Serial {
    port: SerialPort,
    pin: Pin,
    inverted: bool,
}

impl Serial {
    pub(super) fn open(path: &str, pin: Pin, inverted: bool) -> io::Result<Self> {
        let port = SerialPort::open(path, KeepSettings)?;
        let mut serial = Self {
            port,
            pin,
            inverted,
        };
        // Opening has raised both lines, and either may be wired to a transmitter.
        serial.unkey()?;
        match pin {
            Pin::Rts => serial.port.set_dtr(false)?,
            Pin::Dtr => serial.port.set_rts(false)?,
        }
        let mut settings = serial.port.get_configuration()?;
        // Hardware flow control would drive RTS by itself.
        settings.set_flow_control(FlowControl::None);
        drop_lines_on_close(&mut settings, !inverted)?;
        serial.port.set_configuration(&settings)?;
        Ok(serial)
    }

    fn set(&self, keyed: bool) -> io::Result<()> {
        match self.pin {
            Pin::Rts => self.port.set_rts(keyed != self.inverted),
            Pin::Dtr => self.port.set_dtr(keyed != self.inverted),
        }
    }
}

impl Switch for Serial {
    fn key(&mut self, _give_up: &dyn Fn() -> bool) -> io::Result<()> {
        self.set(true)
    }

    fn unkey(&mut self) -> io::Result<()> {
        self.set(false)
    }

    #[cfg(unix)]
    fn is_keyed(&mut self) -> io::Result<bool> {
        use std::os::fd::AsRawFd;

        let mut lines: libc::c_int = 0;
        // SAFETY: the port is open, and TIOCMGET writes one int through the pointer.
        #[allow(unsafe_code, reason = "serial2 reads only the input lines")]
        let status = unsafe { libc::ioctl(self.port.as_raw_fd(), libc::TIOCMGET, &raw mut lines) };
        if status < 0 {
            return Err(io::Error::last_os_error());
        }
        let mask = match self.pin {
            Pin::Rts => libc::TIOCM_RTS,
            Pin::Dtr => libc::TIOCM_DTR,
        };
        Ok((lines & mask != 0) != self.inverted)
    }

    /// Windows cannot read an output line, so a release that it accepted is all the proof there is.
    #[cfg(not(unix))]
    fn is_keyed(&mut self) -> io::Result<bool> {
        Ok(false)
    }
}

/// Dropping the lines releases an ordinary interface whatever happens to us, but keys an inverted one.
#[cfg(unix)]
fn drop_lines_on_close(settings: &mut serial2::Settings, drop: bool) -> io::Result<()> {
    let flags = &mut settings.as_termios_mut().c_cflag;
    *flags = if drop {
        *flags | libc::HUPCL
    } else {
        *flags & !libc::HUPCL
    };
    Ok(())
}

#[cfg(not(unix))]
fn drop_lines_on_close(_: &mut serial2::Settings, drop: bool) -> io::Result<()> {
    let refusal = || io::Error::other("closing the port would key an inverted interface");
    drop.then_some(()).ok_or_else(refusal)
}
