//! Key files.

use std::process::Command;

use super::super::keyfile::{generate, load, load_public};
use super::*;
use crate::log::PublicKey;

fn load_with(path: &Path, passphrase: Option<&str>) -> Result<PublicKey, String> {
    let mut ask = || Ok(passphrase.expect("asked without need").to_owned().into());
    load(path, &mut ask).map(|key| key.public()).map_err(|error| error.to_string())
}

#[test]
fn a_key_reads_back_however_it_was_saved() {
    let scratch = Scratch::empty();
    let path = scratch.beside("clerk.key");
    let public_path = scratch.beside("clerk.key.pub");
    let public = generate(&path, None).unwrap();
    #[cfg(unix)]
    assert_private(&path);
    assert!(generate(&path, None).is_err());
    assert!(load_with(&public_path, None).unwrap_err().contains("is a public key"));
    assert!(load_public(&path).unwrap_err().to_string().contains("is a private key"));
    for file in [&path, &public_path] {
        let text =
            format!("\u{feff}\r\n{}\r\n", fs::read_to_string(file).unwrap().replace('\n', " \r\n"));
        fs::write(file, Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    }
    assert_eq!((load_with(&path, None), load_public(&public_path)), (Ok(public), Ok(public)));
    fs::remove_file(&path).unwrap();
    assert!(
        generate(&path, None).is_err() && !path.exists(),
        "the public half is not overwritten either"
    );
}

#[test]
fn a_passphrase_is_asked_for_and_checked() {
    let scratch = Scratch::empty();
    let public = generate(&scratch.beside("key"), Some("open sesame")).unwrap();
    assert_eq!(load_with(&scratch.beside("key"), Some("open sesame")), Ok(public));
    assert!(
        load_with(&scratch.beside("key"), Some("Open Sesame"))
            .unwrap_err()
            .contains("wrong passphrase")
    );
}

#[test]
#[ignore = "needs ssh-keygen"]
fn ssh_keygen_reads_our_keys_and_we_read_its() {
    for passphrase in ["", "open sesame"] {
        let scratch = Scratch::empty();
        let ssh_keygen = |arguments: &[&str]| {
            let output = Command::new("ssh-keygen")
                .args(arguments)
                .current_dir(scratch.root.path())
                .output()
                .unwrap();
            assert!(output.status.success(), "{output:?}");
            String::from_utf8(output.stdout).unwrap()
        };
        let ours = generate(&scratch.beside("ours"), Some(passphrase)).unwrap();
        assert_eq!(
            PublicKey::from_openssh(&ssh_keygen(&["-y", "-P", passphrase, "-f", "ours"])),
            Ok(ours)
        );
        assert!(ssh_keygen(&["-l", "-f", "ours.pub"]).contains(&ours.fingerprint()));
        for cipher in
            ["aes128-cbc", "aes256-gcm@openssh.com", "chacha20-poly1305@openssh.com", "3des-cbc"]
        {
            ssh_keygen(&["-q", "-t", "ed25519", "-a", "1", "-Z", cipher, "-N", "x", "-f", cipher]);
            if let Err(message) = load_with(&scratch.beside(cipher), Some("x")) {
                assert!(message.contains(&format!("the cipher {cipher}")), "{message}");
            }
        }
        for kind in ["ed25519", "ecdsa", "rsa"] {
            ssh_keygen(&["-q", "-t", kind, "-N", passphrase, "-C", "test", "-f", kind]);
            let loaded = load_with(&scratch.beside(kind), Some(passphrase));
            match load_public(&scratch.beside(&format!("{kind}.pub"))) {
                Ok(public) => assert_eq!((kind, loaded), ("ed25519", Ok(public))),
                Err(_) => assert!(kind != "ed25519" && loaded.unwrap_err().contains("Ed25519")),
            }
        }
    }
}
