//! Serves a limited number of connections, all on one thread.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use std::{io, thread};

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::routes::Routes;

/// An open page needs one, and a few more while it loads sounds.
const MOST_CONNECTIONS: usize = 32;
const BUFFER_BYTES: usize = 1 << 16;
const REQUEST_PATIENCE: Duration = Duration::from_secs(5);
/// A browser that was in the middle of a long clip asks for the rest.
const LONGEST_CONNECTION: Duration = Duration::from_secs(60);
const STOP_INTERVAL: Duration = Duration::from_millis(200);

/// Serves until `stop` is set.
pub(super) fn spawn(
    listener: std::net::TcpListener,
    routes: Routes,
    stop: Arc<AtomicBool>,
) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    listener.set_nonblocking(true)?;
    let listener = {
        let _inside = runtime.enter();
        TcpListener::from_std(listener)?
    };
    let serve = move || runtime.block_on(accept(listener, Arc::new(routes), &stop));
    thread::Builder::new().name("page".into()).spawn(serve)?;
    Ok(())
}

async fn accept(listener: TcpListener, routes: Arc<Routes>, stop: &AtomicBool) {
    let mut connections = JoinSet::new();
    while !stop.load(Relaxed) {
        let accepted = timeout(STOP_INTERVAL, listener.accept()).await;
        while connections.try_join_next().is_some() {}
        match accepted {
            Ok(Ok((stream, _))) if connections.len() < MOST_CONNECTIONS => {
                connections.spawn(converse(stream, Arc::clone(&routes)));
            }
            // Such as a lack of file descriptors, which takes time to pass.
            Ok(Err(_)) => sleep(STOP_INTERVAL).await,
            // A connection too many is closed here.
            Ok(Ok(_)) | Err(_) => {}
        }
    }
}

/// A connection carries one request, so that an idle browser holds no place.
async fn converse(stream: TcpStream, routes: Arc<Routes>) {
    let service = service_fn(|request| routes.answer(request));
    let connection = http1::Builder::new()
        .keep_alive(false)
        .max_buf_size(BUFFER_BYTES)
        .timer(TokioTimer::new())
        .header_read_timeout(REQUEST_PATIENCE)
        .serve_connection(TokioIo::new(stream), service);
    // However it ends, that is the browser's affair.
    let _ = timeout(LONGEST_CONNECTION, connection).await;
}
