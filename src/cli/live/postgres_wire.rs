//! The socket to PostgreSQL: TLS, logging in, and messages both ways.
//!
//! It is built on rust-postgres's protocol crate and not on its client, which takes every value in
//! binary form. Only the server's own text is sure to be what psql prints.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::authentication::md5_hash;
use postgres_protocol::authentication::sasl::{ChannelBinding, SCRAM_SHA_256, ScramSha256};
use postgres_protocol::message::backend::{ErrorFields, Message};
use postgres_protocol::message::frontend;
use socket2::{SockRef, Socket, TcpKeepalive};

use super::address::{Address, unreachable};
use super::results::{garbled, refusal};
use super::target::about_password;
use super::tls::{self, Mode};
use crate::diagnostic::{Fault, Kind, Result};

pub(super) const NAME: &str = "PostgreSQL";
const CHUNK: usize = 1 << 16;
/// The server stops a statement at its time-out, and gets this long to say so.
const GRACE: Duration = Duration::from_secs(3);

trait Stream: Read + Write {}
impl<T: Read + Write> Stream for T {}

pub(super) struct Wire {
    stream: Box<dyn Stream>,
    pub out: BytesMut,
    received: BytesMut,
    chunk: Vec<u8>,
    pub has_escapes: bool,
}

/// The fields of an error or a notice.
#[derive(Default)]
pub(super) struct Said {
    pub severity: String,
    pub state: String,
    pub message: String,
    pub hint: Option<String>,
    /// In characters, from 1.
    pub position: Option<usize>,
    pub context: String,
}

impl Said {
    pub fn of(mut fields: ErrorFields) -> Self {
        let mut said = Self::default();
        while let Ok(Some(field)) = fields.next() {
            let text = String::from_utf8_lossy(field.value_bytes()).into_owned();
            match field.type_() {
                b'V' => said.severity = text,
                b'C' => said.state = text,
                b'M' => said.message = text,
                b'D' => said.message += &format!(". {text}"),
                b'H' => said.hint = Some(text),
                b'P' => said.position = text.parse().ok(),
                b'W' => said.context = text,
                _ => {}
            }
        }
        said
    }

    pub fn fault(&self) -> Fault {
        self.hint.iter().fold(refusal(NAME, &self.state, &self.message), Fault::hint)
    }
}

pub(super) fn unsendable(_: io::Error) -> Fault {
    Fault::new(Kind::Sql, "a text for PostgreSQL has a NUL character, or is too long")
}

fn socket(host: &str, port: u16, timeout: Option<Duration>) -> io::Result<Socket> {
    #[cfg(unix)]
    if host.starts_with('/') {
        let path = if host.contains(".s.PGSQL.") {
            host.to_owned()
        } else {
            format!("{host}/.s.PGSQL.{port}")
        };
        let stream = std::os::unix::net::UnixStream::connect(path)?;
        return Ok(std::os::fd::OwnedFd::from(stream).into());
    }

    let mut outcome = Err(io::ErrorKind::AddrNotAvailable.into());
    for place in (host, port).to_socket_addrs()? {
        outcome = outcome.or_else(|_| match timeout {
            Some(timeout) => TcpStream::connect_timeout(&place, timeout),
            None => TcpStream::connect(place),
        });
    }
    let stream = outcome?;
    stream.set_nodelay(true)?;
    // Otherwise a server that has vanished would be waited for without end.
    SockRef::from(&stream)
        .set_tcp_keepalive(&TcpKeepalive::new().with_time(Duration::from_secs(30)))?;
    Ok(stream.into())
}

fn secured(mut socket: Socket, host: &str, address: &Address) -> Result<Box<dyn Stream>> {
    if address.tls.mode == Mode::Never || host.starts_with('/') {
        return Ok(Box::new(socket));
    }
    let (mut request, mut answer) = (BytesMut::new(), [0]);
    frontend::ssl_request(&mut request);
    socket
        .write_all(&request)
        .and_then(|()| socket.read_exact(&mut answer))
        .map_err(|error| unreachable(&error))?;
    match answer {
        [b'S'] => Ok(Box::new(rustls::StreamOwned::new(address.tls.client(host)?, socket))),
        [b'N'] if address.tls.mode == Mode::IfOffered => Ok(Box::new(socket)),
        [b'N'] => Err(tls::not_offered()),
        _ => Err(garbled()),
    }
}

impl Wire {
    pub fn open(host: &str, port: u16, address: &Address) -> Result<Self> {
        let failed = |error: io::Error| unreachable(&error);
        let socket = socket(host, port, address.connect_timeout).map_err(failed)?;
        let settings = socket.try_clone().map_err(failed)?;
        settings.set_read_timeout(address.connect_timeout).map_err(failed)?;
        let stream = secured(socket, host, address)?;
        let mut wire = Self {
            stream,
            out: BytesMut::new(),
            received: BytesMut::new(),
            chunk: vec![0; CHUNK],
            has_escapes: false,
        };

        let database = address.database.as_deref().unwrap_or(&address.user);
        let own = [
            ("user", address.user.as_str()),
            ("database", database),
            ("client_encoding", "UTF8"),
            ("application_name", "texdb"),
        ];
        let chosen = address.session.iter().map(|(name, value)| (*name, value.as_str()));
        frontend::startup_message(own.into_iter().chain(chosen), &mut wire.out)
            .map_err(unsendable)?;
        wire.log_in(address)?;
        settings
            .set_read_timeout(address.command_timeout.map(|timeout| timeout + GRACE))
            .map_err(failed)?;
        Ok(wire)
    }

    fn log_in(&mut self, address: &Address) -> Result<()> {
        let password = || {
            let missing = || {
                Fault::new(Kind::Connection, "the server asks for a password")
                    .hint(about_password())
            };
            address.password.as_ref().map(String::as_bytes).ok_or_else(missing)
        };
        let unproved = |_| {
            Fault::new(Kind::Connection, "the server has not proved that it knows the password")
        };
        let mut scram = None;

        loop {
            let sent = match (self.next()?, &mut scram) {
                (Message::ReadyForQuery(_), None) => return Ok(()),
                (Message::ErrorResponse(body), _) => return Err(Said::of(body.fields()).fault()),
                (
                    Message::AuthenticationOk
                    | Message::BackendKeyData(_)
                    | Message::NoticeResponse(_),
                    None,
                ) => Ok(()),
                (Message::AuthenticationCleartextPassword, None) => {
                    frontend::password_message(password()?, &mut self.out)
                }
                (Message::AuthenticationMd5Password(body), None) => {
                    let hash = md5_hash(address.user.as_bytes(), password()?, body.salt());
                    frontend::password_message(hash.as_bytes(), &mut self.out)
                }
                (Message::AuthenticationSasl(_), none @ None) => {
                    let scram =
                        none.insert(ScramSha256::new(password()?, ChannelBinding::unsupported()));
                    frontend::sasl_initial_response(SCRAM_SHA_256, scram.message(), &mut self.out)
                }
                (Message::AuthenticationSaslContinue(body), Some(scram)) => {
                    scram.update(body.data()).map_err(unproved)?;
                    frontend::sasl_response(scram.message(), &mut self.out)
                }
                (Message::AuthenticationSaslFinal(body), scram) => {
                    scram.take().ok_or_else(garbled)?.finish(body.data()).map_err(unproved)?;
                    Ok(())
                }
                (Message::AuthenticationGss | Message::AuthenticationSspi, _) => {
                    return Err(Fault::unsupported("logging in with Kerberos or Windows")
                        .hint("use a password, or ODBC"));
                }
                _ => return Err(garbled()),
            };
            sent.map_err(unsendable)?;
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        let sent = self.stream.write_all(&self.out).and_then(|()| self.stream.flush());
        self.out.clear();
        sent.map_err(|error| unreachable(&error))
    }

    /// Sends what is waiting, and gives the server's next message.
    pub fn next(&mut self) -> Result<Message> {
        if !self.out.is_empty() {
            self.flush()?;
        }
        loop {
            // The parser makes room for whatever length it is told, and no message has a gigabyte.
            if self.received.get(1).is_some_and(|high| *high >= 0x40) {
                return Err(garbled());
            }
            match Message::parse(&mut self.received).map_err(|_| garbled())? {
                Some(Message::ParameterStatus(body)) => match (body.name(), body.value()) {
                    (Ok("standard_conforming_strings"), Ok(value)) => {
                        self.has_escapes = value == "off"
                    }
                    (Ok("client_encoding"), Ok(value)) if value != "UTF8" => {
                        return Err(Fault::unsupported("another client_encoding than UTF8")
                            .hint("texdb writes the template's encoding by itself"));
                    }
                    _ => {}
                },
                Some(message) => return Ok(message),
                None => match self.stream.read(&mut self.chunk) {
                    Ok(0) => return Err(unreachable(&io::ErrorKind::UnexpectedEof.into())),
                    Ok(length) => self.received.extend_from_slice(&self.chunk[..length]),
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(unreachable(&error)),
                },
            }
        }
    }
}
