//! Keys through the RTS or DTR line of a serial port.

use std::io;

use serial2::{FlowControl, KeepSettings, SerialPort};

use super::switch::Switch;

pub(super) struct SerialLine {
    port: SerialPort,
    /// Which pin keys: DTR, or else RTS.
    is_dtr: bool,
    inverted: bool,
}

impl SerialLine {
    pub(super) fn open(path: &str, is_dtr: bool, inverted: bool) -> io::Result<Self> {
        let port = SerialPort::open(path, KeepSettings)?;
        let serial = Self {
            port,
            is_dtr,
            inverted,
        };
        // Opening has raised both lines, and either may be wired to a transmitter.
        serial.set(false)?;
        match is_dtr {
            false => serial.port.set_dtr(false)?,
            true => serial.port.set_rts(false)?,
        }
        let mut settings = serial.port.get_configuration()?;
        // Hardware flow control would drive RTS by itself.
        settings.set_flow_control(FlowControl::None);
        drop_lines_on_close(&mut settings, !inverted)?;
        serial.port.set_configuration(&settings)?;
        Ok(serial)
    }

    fn set(&self, keyed: bool) -> io::Result<()> {
        match self.is_dtr {
            false => self.port.set_rts(keyed != self.inverted),
            true => self.port.set_dtr(keyed != self.inverted),
        }
    }
}

impl Switch for SerialLine {
    fn poll_key(&mut self) -> io::Result<bool> {
        self.set(true).map(|()| true)
    }

    fn unkey(&mut self) -> io::Result<()> {
        self.set(false)
    }

    #[cfg(unix)]
    fn poll_state(&mut self) -> io::Result<Option<bool>> {
        use std::os::fd::AsRawFd;

        let mut lines: libc::c_int = 0;
        // SAFETY: the port is open, and TIOCMGET writes one int through the pointer.
        #[allow(unsafe_code, reason = "serial2 reads only the input lines")]
        let status = unsafe { libc::ioctl(self.port.as_raw_fd(), libc::TIOCMGET, &raw mut lines) };
        if status < 0 {
            return Err(io::Error::last_os_error());
        }
        let mask = match self.is_dtr {
            false => libc::TIOCM_RTS,
            true => libc::TIOCM_DTR,
        };
        Ok(Some((lines & mask != 0) != self.inverted))
    }

    #[cfg(not(unix))]
    fn poll_state(&mut self) -> io::Result<Option<bool>> {
        let cause = "Windows cannot read an output line";
        Err(io::Error::new(io::ErrorKind::Unsupported, cause))
    }
}

/// Dropping the lines releases an ordinary interface whatever happens to us, but keys an inverted one.
#[cfg(unix)]
fn drop_lines_on_close(settings: &mut serial2::Settings, drop: bool) -> io::Result<()> {
    let flags = &mut settings.as_termios_mut().c_cflag;
    *flags = *flags & !libc::HUPCL | if drop { libc::HUPCL } else { 0 };
    Ok(())
}

#[cfg(not(unix))]
fn drop_lines_on_close(_: &mut serial2::Settings, drop: bool) -> io::Result<()> {
    let refusal = || io::Error::other("closing the port would key an inverted interface");
    drop.then_some(()).ok_or_else(refusal)
}
