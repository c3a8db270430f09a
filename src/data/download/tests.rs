//! Downloads from a scripted server on the loopback interface.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::thread;

use tempfile::TempDir;

use super::*;
use crate::data::Source;

const TABLE: &str =
    "Province/State,Country/Region,1/22/20,1/23/20,1/24/20\n,Chile,1,2,3\n,Peru,4,5,6\n";
const OLD: &str =
    "Province/State,Country/Region,1/22/20,1/23/20,1/24/20\n,Chile,1,1,1\n,Peru,2,2,2\n";

fn reply(status: &str, body: &str) -> Vec<u8> {
    format!(
        "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
    .into()
}

/// Answers one request with each reply, sent in pieces of 10 bytes with `pause` between them.
fn serve(replies: Vec<Vec<u8>>, pause: Duration) -> (Fetcher, TempDir) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mirror = Some(format!("http://{}", listener.local_addr().unwrap()));
    thread::spawn(move || {
        for reply in replies {
            let (mut stream, _) = listener.accept().unwrap();
            let _ = stream.read(&mut [0; 4096]);
            let body = reply
                .windows(4)
                .position(|bytes| bytes == b"\r\n\r\n")
                .unwrap()
                + 4;
            let _ = stream.write_all(&reply[..body]);
            for piece in reply[body..].chunks(10) {
                thread::sleep(pause);
                let _ = stream.write_all(piece);
            }
        }
    });

    let cache = TempDir::new().unwrap();
    let fetcher = Fetcher {
        cache: Some(cache.path().into()),
        mirror,
        offline: false,
        stall: Duration::from_secs(1),
        first_pause: Duration::from_millis(1),
        watch: Box::new(|_| ()),
    };
    (fetcher, cache)
}

fn remote(source: &str) -> Remote {
    let holding = source.parse::<Source>().unwrap().holdings().next();
    Remote::of_source(holding.unwrap()).unwrap()
}

fn cached(fetcher: &Fetcher, source: &str) -> Result<PathBuf> {
    fetcher.cached(&remote(source)).map(|copy| copy.path)
}

fn content(path: Result<PathBuf>) -> String {
    fs::read_to_string(path.unwrap()).unwrap()
}

#[test]
fn follows_redirects_retries_and_then_uses_the_cache() {
    let script = vec![
        reply("429 Slow", ""),
        reply("503 Busy", ""),
        reply("302 Found\r\nLocation: /moved", ""),
        reply("200 OK", TABLE),
    ];
    let (fetcher, _cache) = serve(script, Duration::ZERO);
    assert_eq!(content(cached(&fetcher, "jhu")), TABLE);
    assert_eq!(
        content(
            Fetcher {
                offline: true,
                ..fetcher
            }
            .cached(&remote("jhu"))
            .map(|copy| copy.path)
        ),
        TABLE
    );
}

#[test]
fn a_bad_answer_never_replaces_a_good_file() {
    let whole = reply("200 OK", TABLE);
    let unframed: Vec<u8> = format!(
        "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{}",
        &TABLE[..TABLE.len() - 3]
    )
    .into();

    for (bad, cause) in [
        (whole[..whole.len() - 12].to_vec(), "cut off"),
        (unframed, "cut off"),
        (
            reply("200 OK", "<!DOCTYPE html><html>Sign in</html>"),
            "web page",
        ),
        (reply("404 Not Found", ""), "404"),
        (reply("500 Oops", ""), "500"),
    ] {
        let (fetcher, cache) = serve(
            [vec![reply("200 OK", OLD)], vec![bad; 4]].concat(),
            Duration::ZERO,
        );
        fetcher.download(&remote("jhu")).unwrap();

        let message = fetcher.download(&remote("jhu")).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
        assert_eq!(content(cached(&fetcher, "jhu")), OLD);
        assert_eq!(fs::read_dir(cache.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_slow_transfer_succeeds_and_a_stalled_one_does_not() {
    let (slow, _cache) = serve(vec![reply("200 OK", TABLE)], Duration::from_millis(200));
    assert_eq!(content(slow.download(&remote("jhu"))), TABLE);
    let (stalled, _cache) = serve(vec![reply("200 OK", TABLE)], Duration::from_secs(20));
    assert!(
        stalled
            .download(&remote("jhu"))
            .unwrap_err()
            .to_string()
            .contains("stalled")
    );
}

#[test]
fn two_runs_may_share_a_cache() {
    let (fetcher, cache) = serve(vec![reply("200 OK", TABLE); 2], Duration::from_millis(2));
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| assert_eq!(content(fetcher.download(&remote("jhu"))), TABLE));
        }
    });
    assert_eq!(fs::read_dir(cache.path()).unwrap().count(), 1);
}

#[test]
fn offline_without_a_cache_says_what_there_is() {
    let (fetcher, _cache) = serve(Vec::new(), Duration::ZERO);
    let message = Fetcher {
        offline: true,
        ..fetcher
    }
    .cached(&remote("who"))
    .map(|copy| copy.path)
    .unwrap_err()
    .to_string();
    assert!(
        message.contains("Poland and Germany") && message.contains("--input"),
        "{message}"
    );
}
