//! Answers one request. No request changes anything, and no path in one reaches the disk.

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hyper::body::{Bytes, Incoming};
use hyper::http::response::Builder;
use hyper::{Method, Request, Response, StatusCode, header};

use super::address::PageAddress;
use super::body::ResponseBody;
use super::live::LiveState;
use crate::receive::queue::lock;
use crate::receive::scan::EXCERPT_FOLDER;

/// A page asks again as soon as it is answered, so this wait sets its pace.
const NEWS_INTERVAL: Duration = Duration::from_millis(250);

type HttpAnswer = hyper::http::Result<Response<ResponseBody>>;

pub(super) struct Routes {
    pub(super) address: PageAddress,
    pub(super) html: Bytes,
    pub(super) state: Arc<Mutex<LiveState>>,
}

impl Routes {
    pub(super) async fn answer(&self, request: Request<Incoming>) -> HttpAnswer {
        let text = |name| request.headers().get(name)?.to_str().ok();
        if !text(header::HOST).is_some_and(|host| self.address.answers_to(host)) {
            let advice = "Ask for this page by the machine's IP address or its .local name.";
            return refusal(StatusCode::FORBIDDEN).body(ResponseBody::of(advice));
        }
        if ![Method::GET, Method::HEAD].contains(request.method()) {
            let head = refusal(StatusCode::METHOD_NOT_ALLOWED).header(header::ALLOW, "GET, HEAD");
            return head.body(ResponseBody::of("This page is read-only."));
        }
        match request.uri().path() {
            "/" => head("text/html; charset=utf-8").body(ResponseBody::of(self.html.clone())),
            "/news" => {
                tokio::time::sleep(NEWS_INTERVAL).await;
                let news = lock(&self.state).news(request.uri().query().unwrap_or_default());
                head("application/json").body(ResponseBody::of(news.to_string()))
            }
            path => match self.media(path) {
                Some(body) if path.ends_with(".png") => head("image/png").body(body),
                Some(body) => sound(body, text(header::RANGE)),
                None => refusal(StatusCode::NOT_FOUND).body(ResponseBody::of("No such page.")),
            },
        }
    }

    fn media(&self, path: &str) -> Option<ResponseBody> {
        let (folder, file) = path.strip_prefix('/')?.split_once('/')?;
        match (folder, file.split_once('.')?) {
            (EXCERPT_FOLDER, (name, extension)) => lock(&self.state)
                .excerpt(name, extension)
                .map(ResponseBody::of),
            ("clips", (key, "wav")) => {
                let clip = lock(&self.state).log.clip(key.parse().ok()?)?;
                ResponseBody::open(&clip).ok()
            }
            _ => None,
        }
    }
}

/// A browser asks for parts of a sound in order to seek in it.
fn sound(body: ResponseBody, range_header: Option<&str>) -> HttpAnswer {
    let length = body.length;
    let whole = head("audio/wav").header(header::ACCEPT_RANGES, "bytes");
    let Some(bytes) = range_header.and_then(|header| byte_range(header, length)) else {
        return whole.body(body);
    };
    let Some(part) = body.part(&bytes) else {
        return refusal(StatusCode::RANGE_NOT_SATISFIABLE)
            .header(header::CONTENT_RANGE, format!("bytes */{length}"))
            .body(ResponseBody::of("The sound has no such part."));
    };
    let range = format!("bytes {}-{}/{length}", bytes.start, bytes.end - 1);
    let partial = whole.status(StatusCode::PARTIAL_CONTENT);
    partial.header(header::CONTENT_RANGE, range).body(part)
}

/// The one range that a header asks for. A server may ignore any other kind (RFC 9110, 14.2).
fn byte_range(header: &str, length: u64) -> Option<Range<u64>> {
    Some(match header.strip_prefix("bytes=")?.split_once('-')? {
        ("", count) => length.saturating_sub(count.parse().ok()?)..length,
        (first, "") => first.parse().ok()?..length,
        (first, last) => {
            first.parse().ok()?..length.min(last.parse::<u64>().ok()?.saturating_add(1))
        }
    })
}

fn refusal(status: StatusCode) -> Builder {
    head("text/plain; charset=utf-8").status(status)
}

/// The policies keep other sites from framing the page or playing its sounds.
fn head(content_type: &str) -> Builder {
    Response::builder()
        .header(header::CONTENT_TYPE, content_type)
        .header(header::CACHE_CONTROL, "no-store")
        .header(header::CONTENT_SECURITY_POLICY, "frame-ancestors 'none'")
        .header("cross-origin-resource-policy", "same-origin")
        .header(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
}
