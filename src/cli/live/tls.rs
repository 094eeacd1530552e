//! TLS, and how far a server's certificate is checked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct};
use rustls::{RootCertStore, SignatureScheme};

use crate::diagnostic::{Fault, Kind, Result};

pub(super) const ABOUT_CERTIFICATES: &str = "it must be of version 3, in date, and issued by the certificate in SslCa=; for VerifyFull, it must name the host";

/// From the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Mode {
    Never,
    IfOffered,
    /// The connection is encrypted, but anyone can be at its other end.
    Always,
    VerifyIssuer,
    VerifyHost,
}

#[derive(Clone, PartialEq)]
pub(super) struct Tls {
    pub mode: Mode,
    /// A file of the certificates to trust, in the place of the system's.
    pub roots: Option<PathBuf>,
    /// The files of the client's own certificate and key.
    pub identity: Option<(PathBuf, PathBuf)>,
}

pub(super) fn not_offered() -> Fault {
    Fault::new(Kind::Connection, "the server does not offer TLS, which SSL Mode asks for")
}

pub(super) fn failure(error: &rustls::Error) -> Fault {
    let rustls::Error::InvalidCertificate(reason) = error else {
        return Fault::new(Kind::Connection, format!("TLS has failed: {error}"));
    };
    let (reason, hint) = match reason {
        CertificateError::UnknownIssuer | CertificateError::BadSignature => (
            "its issuer is not trusted".to_owned(),
            "name the issuer's certificate with SslCa=FILE",
        ),
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. } => {
            (reason.to_string(), "connect by a name that it has, or use SSL Mode=VerifyCA")
        }
        _ => (reason.to_string(), ABOUT_CERTIFICATES),
    };
    Fault::new(Kind::Connection, format!("the server's TLS certificate is refused: {reason}"))
        .hint(hint)
}

fn unreadable(path: &Path, error: impl std::fmt::Display) -> Fault {
    Fault::new(Kind::MissingFile, format!("cannot read {} for TLS: {error}", path.display()))
}

pub(super) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let all = CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect::<std::result::Result<Vec<_>, _>>);
    let all = all.map_err(|error| unreadable(path, error))?;
    if all.is_empty() {
        Err(unreadable(path, "it has no certificate in PEM form"))
    } else {
        Ok(all)
    }
}

#[derive(Debug)]
struct Verifier {
    mode: Mode,
    trusted: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

type Checked<T> = std::result::Result<T, rustls::Error>;

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        chain: &[CertificateDer],
        host: &ServerName,
        _: &[u8],
        now: UnixTime,
    ) -> Checked<ServerCertVerified> {
        // A self-signed certificate that the user has named needs no issuer.
        if self.mode >= Mode::VerifyIssuer && !self.trusted.contains(own) {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(self.trusted.iter().cloned());
            let own = ParsedCertificate::try_from(own)?;
            verify_server_cert_signed_by_trust_anchor(
                &own,
                &roots,
                chain,
                now,
                self.algorithms.all,
            )?;
        }
        if self.mode == Mode::VerifyHost {
            verify_server_name(&ParsedCertificate::try_from(own)?, host)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Checked<HandshakeSignatureValid> {
        self.if_verifying(|| {
            crypto::verify_tls12_signature(message, own, signature, &self.algorithms)
        })
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Checked<HandshakeSignatureValid> {
        self.if_verifying(|| {
            crypto::verify_tls13_signature(message, own, signature, &self.algorithms)
        })
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

impl Verifier {
    /// Where any certificate will do, its signature proves nothing, and an old one cannot be parsed.
    fn if_verifying(
        &self,
        verify: impl FnOnce() -> Checked<HandshakeSignatureValid>,
    ) -> Checked<HandshakeSignatureValid> {
        if self.mode >= Mode::VerifyIssuer {
            verify()
        } else {
            Ok(HandshakeSignatureValid::assertion())
        }
    }
}

impl Tls {
    pub fn client(&self, host: &str) -> Result<ClientConnection> {
        let trusted = match &self.roots {
            _ if self.mode < Mode::VerifyIssuer => Vec::new(),
            Some(path) => certificates(path)?,
            None => rustls_native_certs::load_native_certs().certs,
        };
        #[allow(deprecated, reason = "the MySQL library finds its ciphers in this way too")]
        let builder = ClientConfig::builder();
        let algorithms = builder.crypto_provider().signature_verification_algorithms;
        let verifier = Arc::new(Verifier { mode: self.mode, trusted, algorithms });

        let builder = builder.dangerous().with_custom_certificate_verifier(verifier);
        let config = match &self.identity {
            Some((chain, key)) => {
                let secret =
                    PrivateKeyDer::from_pem_file(key).map_err(|error| unreadable(key, error))?;
                builder
                    .with_client_auth_cert(certificates(chain)?, secret)
                    .map_err(|error| failure(&error))?
            }
            None => builder.with_no_client_auth(),
        };
        let host = ServerName::try_from(host.to_owned());
        let host = host.map_err(|_| Fault::new(Kind::Connection, "that is no host's name"))?;
        ClientConnection::new(Arc::new(config), host).map_err(|error| failure(&error))
    }
}
