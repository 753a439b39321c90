//! Answers one request. No request changes anything, and no path in one reaches the disk.

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::{Method, Request, Response, StatusCode};

use super::address::PageAddress;
use super::body::ResponseBody;
use super::live::LiveState;
use crate::receive::queue::lock;
use crate::receive::scan::EXCERPT_FOLDER;

/// A page asks again as soon as it is answered, so this wait sets its pace.
const NEWS_INTERVAL: Duration = Duration::from_millis(250);

/// They keep other sites from framing the page or playing its sounds.
const COMMON_HEADERS: [(&str, &str); 4] = [
    ("cache-control", "no-store"),
    ("content-security-policy", "frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
];

pub(super) struct Routes {
    pub(super) address: PageAddress,
    pub(super) html: Bytes,
    pub(super) state: Arc<Mutex<LiveState>>,
}

impl Routes {
    pub(super) async fn answer(&self, request: Request<Incoming>) -> Response<ResponseBody> {
        let text = |name| request.headers().get(name)?.to_str().ok();
        if !text(header::HOST).is_some_and(|host| self.address.answers_to(host)) {
            let advice = "Ask for this page by the machine's IP address or its .local name.";
            return refusal(StatusCode::FORBIDDEN, advice);
        }
        if ![Method::GET, Method::HEAD].contains(request.method()) {
            let mut response = refusal(StatusCode::METHOD_NOT_ALLOWED, "This page is read-only.");
            set(&mut response, header::ALLOW, "GET, HEAD");
            return response;
        }
        let (content_type, body) = match request.uri().path() {
            "/" => (
                "text/html; charset=utf-8",
                ResponseBody::of(self.html.clone()),
            ),
            "/news" => {
                tokio::time::sleep(NEWS_INTERVAL).await;
                let news = lock(&self.state).news(request.uri().query().unwrap_or_default());
                ("application/json", ResponseBody::of(news.to_string()))
            }
            path => match self.media(path) {
                Some(body) if path.ends_with(".png") => ("image/png", body),
                Some(body) => return sound(body, text(header::RANGE)),
                None => return refusal(StatusCode::NOT_FOUND, "There is no such page."),
            },
        };
        response(StatusCode::OK, content_type, body)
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
fn sound(body: ResponseBody, range_header: Option<&str>) -> Response<ResponseBody> {
    let length = body.length;
    let Some(bytes) = range_header.and_then(|header| byte_range(header, length)) else {
        return response(StatusCode::OK, "audio/wav", body);
    };
    let part = (!bytes.is_empty()).then(|| body.part(&bytes).ok());
    let (mut response, range) = match part.flatten() {
        Some(part) => (
            response(StatusCode::PARTIAL_CONTENT, "audio/wav", part),
            format!("bytes {}-{}/{length}", bytes.start, bytes.end - 1),
        ),
        None => (
            refusal(
                StatusCode::RANGE_NOT_SATISFIABLE,
                "The sound has no such part.",
            ),
            format!("bytes */{length}"),
        ),
    };
    set(&mut response, header::CONTENT_RANGE, &range);
    set(&mut response, header::ACCEPT_RANGES, "bytes");
    response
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

fn refusal(status: StatusCode, reason: &'static str) -> Response<ResponseBody> {
    response(
        status,
        "text/plain; charset=utf-8",
        ResponseBody::of(reason),
    )
}

fn response(status: StatusCode, content_type: &str, body: ResponseBody) -> Response<ResponseBody> {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    set(&mut response, header::CONTENT_TYPE, content_type);
    for (name, value) in COMMON_HEADERS {
        set(&mut response, HeaderName::from_static(name), value);
    }
    response
}

fn set(response: &mut Response<ResponseBody>, name: HeaderName, value: &str) {
    let value = HeaderValue::from_str(value).expect("our own headers are plain ASCII");
    response.headers_mut().insert(name, value);
}
