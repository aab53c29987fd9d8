//! Who is trusted, and who is let in.

use std::borrow::Cow;
use std::fs;
use std::sync::{Arc, Mutex};

use russh::keys::{Algorithm, HashAlg, PrivateKey};
use russh::server::{self, Auth, ChannelOpenHandle, Msg, Response, Session};
use russh::{Channel, ChannelId, MethodKind};
use yang_client::{Client, ClientBuilder, ErrorKind, Result};
use yang_protocol::netconf::{BASE_1_1, Framing, Hello};
use yang_server::netconf::HostKey;

use crate::rig::Rig;

#[tokio::test]
async fn an_unknown_or_changed_host_key_is_refused_with_the_remedy() {
    let rig = Rig::start().await;
    let (file, other) = (rig.path("known_hosts"), HostKey::generate().unwrap());
    let right = fs::read_to_string(&file).unwrap();
    let changed = format!("# note\n{} {}", right.split(' ').next().unwrap(), other.public_key());
    let revoked = format!("{right}\n@revoked {right}");
    for (content, words) in
        [("", "is unknown"), (&changed, "replace line 2"), (&revoked, "revoked")]
    {
        fs::write(&file, content).unwrap();
        let error = rig.login.connect(&rig.netconf).await.unwrap_err();
        let (text, fingerprint) = (error.to_string(), error.fingerprint().unwrap());
        assert!(text.contains(words) && text.contains(fingerprint), "{text}");
        assert_eq!(text.ends_with(&right), words != "revoked");
        rig.login.clone().fingerprint(fingerprint).connect(&rig.netconf).await.unwrap();
    }
    let of_port_22 = |line: &str| {
        format!("127.0.0.1 {}", line.rsplit_once("]:").unwrap().1.split_once(' ').unwrap().1)
    };
    let (usual, strange) = (of_port_22(&right), of_port_22(&changed));
    for (content, words) in [
        (usual.clone(), "Ok"),
        (strange, "is unknown"),
        (format!("{usual}\n{changed}"), "has changed"),
        (format!("{right}\n@revoked {usual}"), "revoked"),
    ] {
        fs::write(&file, content).unwrap();
        let outcome = format!("{:?}", rig.login.connect(&rig.netconf).await);
        assert!(outcome.contains(words), "{outcome}");
    }
    fs::write(&file, format!("\u{feff}not a line\r\n{right}\r\n")).unwrap();
    rig.ssh().await;
    let error = rig.login.clone().fingerprint(other.fingerprint()).connect(&rig.netconf).await;
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Untrusted);
    let stranger = rig.login.connect(&rig.netconf.replace("ann", "bob")).await;
    assert_eq!(stranger.unwrap_err().kind(), ErrorKind::Login);
}

#[tokio::test]
async fn an_unknown_certificate_is_refused_with_its_fingerprint() {
    let rig = Rig::start().await;
    let wrong = rig.login.clone().ca_file(rig.path("ann/certificate.pem"));
    let error = wrong.connect(&rig.restconf).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Untrusted);
    wrong.fingerprint(error.fingerprint().unwrap()).connect(&rig.restconf).await.unwrap();
    let nobody = Client::builder().ca_file(rig.path("tls/certificate.pem"));
    assert_eq!(nobody.connect(&rig.restconf).await.unwrap_err().kind(), ErrorKind::Login);
}

/// An SSH server that takes the password `secret`, and by prompts also wants the code `42`.
struct Doorman(Arc<Mutex<Vec<String>>>);

impl server::Handler for Doorman {
    type Error = russh::Error;

    async fn auth_password(&mut self, _: &str, password: &str) -> Result<Auth, Self::Error> {
        self.0.lock().unwrap().push(password.into());
        Ok(if password == "secret" { Auth::Accept } else { Auth::reject() })
    }

    async fn auth_keyboard_interactive<'a>(
        &'a mut self,
        _: &str,
        _: &str,
        response: Option<Response<'a>>,
    ) -> Result<Auth, Self::Error> {
        let mut heard = self.0.lock().unwrap();
        heard.extend(
            response.into_iter().flatten().map(|bytes| String::from_utf8_lossy(&bytes).into()),
        );
        let prompt = match &heard[..] {
            [] => "Password:",
            [password] if password == "secret" => "Code:",
            [_, code] if code == "42" => return Ok(Auth::Accept),
            _ => return Ok(Auth::reject()),
        };
        let prompts = Cow::Owned(vec![(prompt.into(), false)]);
        Ok(Auth::Partial { name: "".into(), instructions: "".into(), prompts })
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Self::Error> {
        reply.accept().await;
        tokio::spawn(async {
            let mut channel = channel;
            while channel.wait().await.is_some() {}
        });
        Ok(())
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        _: &str,
        ssh: &mut Session,
    ) -> Result<(), Self::Error> {
        // The hello begins before the request is answered.
        let hello =
            Framing::EndOfMessage.encode(&Hello::new([BASE_1_1]).with_session_id(9).write());
        ssh.data(id, hello[..20].to_vec())?;
        ssh.channel_success(id)?;
        ssh.data(id, hello[20..].to_vec())
    }
}

/// Logs in over a pipe, and says what the server has heard.
async fn log_in(builder: ClientBuilder, methods: &[MethodKind]) -> (Result<Client>, Vec<String>) {
    let key = PrivateKey::random(&mut russh::keys::key::safe_rng(), Algorithm::Ed25519).unwrap();
    let builder = builder.fingerprint(key.fingerprint(HashAlg::Sha256).to_string());
    let config = server::Config {
        methods: methods.into(),
        keys: vec![key],
        auth_rejection_time: std::time::Duration::ZERO,
        ..Default::default()
    };
    let ((near, far), heard) = (tokio::io::duplex(1 << 16), Arc::default());
    let doorman = Doorman(Arc::clone(&heard));
    tokio::spawn(async { server::start_stream(Arc::new(config), far, doorman).await?.1.await });
    let client = builder.connect_over("netconf://ann@device.test", near).await;
    (client, heard.lock().unwrap().clone())
}

#[tokio::test]
async fn passwords_and_prompts_log_in_and_are_never_shown() {
    use MethodKind::{KeyboardInteractive, Password};
    let with = |password| Client::builder().password(password);
    assert_eq!(log_in(with("secret"), &[Password]).await.0.unwrap().session_id(), Some(9));
    let code = |prompt: &str| (prompt == "Code:").then(|| "42".into());
    let (client, heard) = log_in(with("secret").prompts(code), &[KeyboardInteractive]).await;
    assert_eq!(
        (client.unwrap().session_id(), heard),
        (Some(9), vec!["secret".into(), "42".into()])
    );
    for (password, methods) in
        [("wrong", &[Password, KeyboardInteractive][..]), ("secret", &[KeyboardInteractive])]
    {
        let (client, heard) = log_in(with(password), methods).await;
        let error = client.unwrap_err();
        assert_eq!((error.kind(), heard), (ErrorKind::Login, vec![password.into()]));
        assert!(!format!("{error:?} {:?}", with(password)).contains(password));
    }
}
