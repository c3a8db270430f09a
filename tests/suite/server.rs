//! A scripted HTTP server on the loopback interface.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use crate::support::Sandbox;

pub struct Server {
    /// Such as `127.0.0.1:4711`.
    pub address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

/// A whole reply. `status` may go on with headers.
pub fn reply(status: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let length = body.as_ref().len();
    let head =
        format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n");
    [head.as_bytes(), body.as_ref()].concat()
}

impl Server {
    /// Answers one request with each reply, and then refuses connections.
    pub fn new(replies: Vec<Vec<u8>>) -> Self {
        Self::behind(|_| (), replies)
    }

    /// The same, after a `greeting` on each connection.
    pub fn behind(greeting: fn(&mut TcpStream), replies: Vec<Vec<u8>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            address: listener.local_addr().unwrap().to_string(),
            requests: Arc::default(),
        };
        let requests = Arc::clone(&server.requests);
        std::thread::spawn(move || {
            for reply in replies {
                let (mut stream, _) = listener.accept().unwrap();
                greeting(&mut stream);
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                requests
                    .lock()
                    .unwrap()
                    .push(head.join("\n").to_lowercase());
                let _ = stream.write_all(&reply);
            }
        });
        server
    }

    /// Serves one file once.
    pub fn with_file(content: &str) -> Self {
        Self::new(vec![reply("200 OK", content)])
    }

    /// The head of each request so far, in lower case.
    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

/// Plays a SOCKS5 proxy without a login (RFC 1928) that is asked for a host by name. It connects
/// to nothing, and then answers in that host's place.
pub fn socks_greeting(stream: &mut TcpStream) {
    let mut two_bytes = [0; 2];
    stream.read_exact(&mut two_bytes).unwrap();
    stream
        .read_exact(&mut vec![0; two_bytes[1].into()])
        .unwrap();
    stream.write_all(&[5, 0]).unwrap();

    let mut request = [0; 5];
    stream.read_exact(&mut request).unwrap();
    let name_and_port = usize::from(request[4]) + 2;
    stream.read_exact(&mut vec![0; name_and_port]).unwrap();
    stream
        .write_all(&[5, 0, 0, 1, 127, 0, 0, 1, 0, 80])
        .unwrap();
}

impl Sandbox {
    /// A command that may download, with this server as its mirror and without any proxy.
    pub fn online(&self, server: &Server, arguments: &str) -> assert_cmd::Command {
        let mut command = self.command(arguments);
        command
            .env_remove("SIRFIT_OFFLINE")
            .env("SIRFIT_MIRROR", format!("http://{}", server.address));
        for proxy in ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] {
            command.env_remove(proxy).env_remove(proxy.to_uppercase());
        }
        command
    }

    /// Makes every cached file so many hours old.
    pub fn age_cache(&self, hours: u64) {
        for entry in std::fs::read_dir(self.path("cache")).unwrap() {
            let file = std::fs::File::options()
                .write(true)
                .open(entry.unwrap().path());
            let then = SystemTime::now() - Duration::from_hours(hours);
            file.unwrap().set_modified(then).unwrap();
        }
    }
}

/// The stdout and stderr of a command that must end with `status`.
#[track_caller]
pub fn outputs(command: &mut assert_cmd::Command, status: i32) -> (String, String) {
    let output = command.assert().code(status).get_output().clone();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    (text(output.stdout), text(output.stderr))
}
