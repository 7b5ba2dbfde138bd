//! Log lines, events handed in, checkpoints and receipts: each has one spelling.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use ed25519_dalek::{Signer as _, SigningKey};
use serde_json::{from_value, json};
use sha2::{Digest as _, Sha256};
use soba_audit::internals::{Checkpoint, HashedLine, Line, PublicKey, Receipt, SignedEvent};

use crate::digest;

fn key() -> (SigningKey, PublicKey) {
    let key = SigningKey::from_bytes(&[1; 32]);
    let public = from_value(json!(hex::encode(key.verifying_key()))).unwrap();
    (key, public)
}

pub fn line(bytes: &[u8]) {
    if let Ok(entry) = HashedLine::verified(bytes) {
        assert_eq!(entry.line.to_bytes(), bytes);
        assert_eq!((entry.hash, entry.id), (digest(bytes), entry.line.event.id()));
    }
    if let Ok(signed) = SignedEvent::from_file(bytes) {
        assert!(bytes.trim_ascii().ends_with(signed.to_file().trim_ascii()));
    }
    // A changed event has lost its signature. Signed anew, it must be read back as it was written.
    if let Ok(mut line) = serde_json::from_slice::<Line>(bytes) {
        let (key, public) = key();
        let signature = hex::encode(key.sign(&line.event.signed_bytes()).to_bytes());
        line.signatures = from_value(json!([{ "key": public, "signature": signature }])).unwrap();
        let expected = line.event.version.is_known().then(|| (line.event.id(), line.clone()));
        assert_eq!(
            HashedLine::verified(&line.to_bytes()).ok().map(|entry| (entry.id, entry.line)),
            expected
        );
    }
}

pub fn checkpoint(bytes: &[u8]) {
    let Ok(checkpoint) = Checkpoint::parse(bytes) else { return };
    assert_eq!(checkpoint.to_bytes(), bytes);
    let (key, public) = key();
    assert!(!checkpoint.is_signed_by(&public));
    assert!(checkpoint.cosigners(&[public]).unwrap_or_default().is_empty());

    // Lines made by the C2SP specifications must hold, wherever the origin can serve as a key's
    // name.
    let name = &checkpoint.origin;
    let text = &bytes[..=memchr::memmem::find(bytes, b"\n\n").unwrap()];
    let line = |kind: u8, time: &[u8], header: &[u8]| {
        let id = Sha256::digest(
            [name.as_bytes(), &[b'\n', kind], key.verifying_key().as_bytes()].concat(),
        );
        let signature = key.sign(&[header, text].concat()).to_bytes();
        format!("— {name} {}\n", STANDARD.encode([&id[..4], time, &signature].concat()))
    };
    let lines = line(1, b"", b"") + &line(4, &7_u64.to_be_bytes(), b"cosignature/v1\ntime 7\n");
    if let Ok(signed) = Checkpoint::parse(&[bytes, lines.as_bytes()].concat()) {
        // The input may hold a false line under this key, which sinks the true one.
        let alone = Checkpoint::parse(&[text, b"\n", lines.as_bytes()].concat()).unwrap();
        assert!(alone.is_signed_by(&public));
        let cosigners = alone.cosigners(&[public]).unwrap();
        assert_eq!(cosigners.iter().map(|cosigner| cosigner.time).collect::<Vec<_>>(), [7]);
        assert!(signed.cosigners(&[public]).ok().is_none_or(|found| found == cosigners));
    }
}

pub fn receipt(bytes: &[u8]) {
    let Ok(receipt) = Receipt::parse(bytes) else { return };
    assert_eq!(receipt.to_bytes(), bytes);
    if let Ok(proved) = receipt.verify() {
        assert!(u64::from(proved.entry.line.index) < proved.checkpoint.size);
        assert_eq!(proved.checkpoint.origin, Checkpoint::origin_of(&proved.first.hash));
    }
}
