//! Certificates, keys and passwords from their files, for the MQTT feed and the web server.
//!
//! Each error names the file that is at fault.

use std::fmt::Display;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};

use crate::Error;

/// Room for a system's whole bundle of authorities.
const MOST_BYTES: u64 = 2 << 20;

/// The cryptography of every TLS connection.
#[expect(deprecated, reason = "ring has no post-quantum key exchange, but cross-compiles plainly")]
pub fn provider() -> Arc<CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

/// A certificate with its chain, and the key that belongs to it.
pub fn identity(certificate_file: &Path, key_file: &Path) -> Result<Arc<SingleCertAndKey>, Error> {
    let (chain, text) = (certificates(certificate_file)?, read(key_file)?);
    if holds(&text, b"BEGIN ENCRYPTED") || holds(&text, b"Proc-Type: 4,ENCRYPTED") {
        let cause =
            "the key is encrypted. Write it without a passphrase: openssl pkey -in OLD -out NEW";
        return Err(unusable(key_file, cause));
    }
    let key = PrivateKeyDer::from_pem_slice(&text)
        .map_err(|_| unusable(key_file, "it holds no PEM private key"))?;
    let key = provider().key_provider.load_private_key(key).map_err(|_| {
        unusable(key_file, "expected an RSA key of 2048 to 4096 bits, P-256, P-384 or Ed25519")
    })?;
    // rustls makes this test only of version 3 certificates, and refuses the others. Whether one is
    // good enough is for the other side to say.
    if key.public_key().is_some_and(|public| !holds(&chain[0], &public)) {
        let cause =
            format!("its first certificate is not that of the key in {}", key_file.display());
        return Err(unusable(certificate_file, cause));
    }
    Ok(Arc::new(CertifiedKey::new(chain, key).into()))
}

/// At least one.
pub(crate) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&read(path)?).collect();
    match found {
        Ok(found) if !found.is_empty() => Ok(found),
        Ok(_) => Err(unusable(path, "it holds no PEM certificate")),
        Err(_) => Err(unusable(path, "a PEM certificate in it is damaged")),
    }
}

/// Without the byte-order mark that an editor may have added.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let (mut bytes, failed) = (Vec::new(), |cause| unusable(path, cause));
    // Opening a pipe would wait for a writer.
    if !path.metadata().map_err(failed)?.is_file() {
        return Err(unusable(path, "it is not a regular file"));
    }
    let file = std::fs::File::open(path).map_err(failed)?;
    if file.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(failed)? as u64 > MOST_BYTES {
        return Err(unusable(path, "it is larger than the limit of 2 MiB"));
    }
    Ok(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).into())
}

pub(crate) fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::File { path: path.into(), cause: cause.to_string() }
}

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}
