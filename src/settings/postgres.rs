//! Reads a Postgres URL as libpq would, TLS options included.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, bail};
use percent_encoding::percent_decode_str;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::Config;
use tokio_postgres::config::SslMode;

use super::Postgres;
use super::values::read_secret;

/// The driver knows none of these, or not all their values.
const TLS_KEYS: [&str; 4] = ["sslmode", "sslrootcert", "sslcert", "sslkey"];

impl Postgres {
    pub fn connection(&self) -> anyhow::Result<(Config, ClientConfig)> {
        let url = self.url_file.as_deref().map(read_secret).transpose().context("postgres.url_file")?;
        let (url, tls) = split_tls_options(url.as_ref().unwrap_or(&self.url.0));
        let mut config: Config = url.parse().context("bad setting postgres.url")?;
        if let Some(path) = &self.password_file {
            config.password(read_secret(path).context("postgres.password_file")?);
        }
        if config.get_application_name().is_none() {
            config.application_name("gavel");
        }
        config.keepalives_idle(Duration::from_secs(30));

        let root_file = tls.get("sslrootcert").map(String::as_str);
        let mode = tls
            .get("sslmode")
            .map_or(if root_file.is_some() { "verify-full" } else { "prefer" }, String::as_str);
        let (ssl_mode, check_issuer) = match mode {
            "disable" => (SslMode::Disable, false),
            "allow" | "prefer" => (SslMode::Prefer, false),
            "require" => (SslMode::Require, root_file.is_some()),
            "verify-ca" | "verify-full" => (SslMode::Require, true),
            _ => bail!(
                "bad setting postgres.url: sslmode is one of disable, prefer, require, verify-ca, verify-full"
            ),
        };
        if mode == "require" && !check_issuer {
            tracing::warn!("sslmode=require does not check who answers; use verify-full");
        }
        config.ssl_mode(ssl_mode);

        let provider = Arc::new(crate::outbound::crypto());
        let verifier = Verifier {
            roots: check_issuer.then(|| roots(root_file)).transpose()?,
            check_name: mode == "verify-full",
            algorithms: provider.signature_verification_algorithms,
        };
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let client = match (tls.get("sslcert"), tls.get("sslkey")) {
            (None, None) => builder.with_no_client_auth(),
            (Some(cert), Some(key)) => {
                let key = PrivateKeyDer::from_pem_file(key)
                    .with_context(|| format!("cannot read the sslkey {key}"))?;
                builder.with_client_auth_cert(certificates(cert)?, key)?
            }
            _ => bail!("bad setting postgres.url: give both sslcert and sslkey, or neither"),
        };
        Ok((config, client))
    }
}

/// Takes the TLS options out of a URL, or out of a list of `key=value` words.
fn split_tls_options(url: &str) -> (String, HashMap<String, String>) {
    let (start, options, separator) = match url.rsplit_once('?') {
        Some((start, query)) if url.contains("://") => (format!("{start}?"), query, "&"),
        _ => (String::new(), url, " "),
    };
    let (mut tls, mut others) = (HashMap::new(), Vec::new());
    for option in options.split(separator) {
        match option.split_once('=').filter(|(key, _)| TLS_KEYS.contains(key)) {
            Some((key, value)) => {
                _ = tls.insert(key.into(), percent_decode_str(value).decode_utf8_lossy().into())
            }
            None => others.push(option),
        }
    }
    (start + &others.join(separator), tls)
}

fn certificates(path: &str) -> anyhow::Result<Vec<CertificateDer<'static>>> {
    let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect);
    read.with_context(|| format!("cannot read the certificates in {path}"))
}

fn roots(file: Option<&str>) -> anyhow::Result<RootCertStore> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(match file {
        None | Some("system") => rustls_native_certs::load_native_certs().certs,
        Some(path) => certificates(path)?,
    });
    anyhow::ensure!(!roots.is_empty(), "no certificate authority was found; set sslrootcert in postgres.url");
    Ok(roots)
}

/// Checks as much as the `sslmode` asks for.
#[derive(Debug)]
struct Verifier {
    roots: Option<RootCertStore>,
    check_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if let Some(roots) = &self.roots {
            let parsed = ParsedCertificate::try_from(certificate)?;
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                roots,
                intermediates,
                now,
                self.algorithms.all,
            )?;
            if self.check_name {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
