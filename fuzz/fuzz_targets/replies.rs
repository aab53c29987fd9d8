//! What a client reads of a device, in either protocol.
#![no_main]

use yang_protocol::__private::{
    PushUpdate, event_time, read_host_meta, schema_text, subscription_id,
};
use yang_protocol::netconf::{Incoming, Reply};
use yang_protocol::restconf::{EventDecoder, read_errors};

fn events(input: &[u8], piece: usize) -> Vec<Vec<u8>> {
    let (mut decoder, mut all) = (EventDecoder::new(256), Vec::new());
    _ = input.chunks(piece).try_for_each(|bytes| decoder.feed(bytes, |event| all.push(event)));
    all
}

libfuzzer_sys::fuzz_target!(|message: &[u8]| {
    let mut errors = read_errors(message);
    if let Ok(reply) = Reply::read(message.into()) {
        assert!(matches!(Incoming::of(message), Ok(Incoming::Reply(_))));
        errors.extend_from_slice(reply.errors());
        let rest = Reply::read(reply.into_document()).expect("the rest is still a reply");
        assert_eq!(rest.errors(), []);
    }
    assert!(errors.iter().all(|error| !error.to_string().contains(char::is_control)));
    assert_eq!(events(message, 1), events(message, usize::MAX));
    _ = (PushUpdate::read(message), subscription_id(message), event_time(message));
    _ = (read_host_meta(message), schema_text(message));
});
