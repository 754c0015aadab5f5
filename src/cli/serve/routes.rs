//! A request to its answer.
//!
//! | After the token | |
//! | --- | --- |
//! | `GET` a name | one of the page's files |
//! | `GET examples` | the bundled models |
//! | `POST file` | the named file, and its text if that is not the version that the page has |
//! | `POST save` | replaces it, if it is still the version that the page has |
//! | `POST work` | runs a task, and tells of it in lines of JSON; hanging up cancels it |

use super::super::failure::CommandResult;
use super::assets;
use super::file::ServedFile;
use super::guard::{self, Admission, Gate};
use super::work::{EventStream, Workers};
use crate::{Example, Model};
use http_body_util::{BodyExt, Either, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{CONTENT_TYPE, HeaderValue, LOCATION};
use hyper::{Method, Request, Response, StatusCode};
use serde::Deserialize;
use serde_json::{Value, json};
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

/// How long a request may take to arrive.
pub const PATIENCE: Duration = Duration::from_secs(30);
/// Room for the largest model, with JSON's escapes.
const MAX_BODY_BYTES: usize = 4 * Model::MAX_BYTES;

type Reply = Response<Either<Full<Bytes>, EventStream>>;
type Rejection = (StatusCode, String);

pub struct Workbench {
    gate: Gate,
    file: Option<ServedFile>,
    workers: Workers,
}

/// What the page knows of the file. No version means that there is no such file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KnownFile {
    version: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NewText {
    replaces: Option<String>,
    text: String,
}

impl Workbench {
    pub fn new(gate: Gate, file: Option<ServedFile>, threads: Option<usize>) -> Workbench {
        Workbench { gate, file, workers: Workers::new(threads) }
    }

    pub async fn answer(self: Arc<Self>, request: Request<Incoming>) -> Result<Reply, Infallible> {
        let mut reply = self.route(request).await.unwrap_or_else(|(status, why)| plain(status, why));
        for (name, value) in guard::HEADERS {
            reply.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        Ok(reply)
    }

    async fn route(&self, request: Request<Incoming>) -> Result<Reply, Rejection> {
        let (head, body) = request.into_parts();
        let path = match self.gate.admit(&head.headers, head.uri.path()) {
            Admission::Granted(path) => path,
            Admission::Refused(why) => return Err((StatusCode::FORBIDDEN, why.into())),
            Admission::Redirected(path) => {
                let mut reply = plain(StatusCode::SEE_OTHER, String::new());
                reply.headers_mut().extend(HeaderValue::try_from(path).map(|path| (LOCATION, path)));
                return Ok(reply);
            }
        };
        match (head.method, path, &self.file, assets::find(path)) {
            (Method::GET, _, _, Some((kind, text))) => Ok(reply(kind, Either::Left(text.into()))),
            (Method::GET, "examples", ..) => Ok(outcome(Ok(examples()))),
            (Method::POST, "file", file, _) => {
                let KnownFile { version } = parse(&receive(body).await?)?;
                Ok(outcome(file.as_ref().map_or(Ok(Value::Null), |file| file.describe(version.as_deref()))))
            }
            (Method::POST, "save", Some(file), _) => {
                let NewText { replaces, text } = parse(&receive(body).await?)?;
                Ok(outcome(file.save(&text, replaces.as_deref())))
            }
            (Method::POST, "work", ..) => {
                let events = self.workers.start(parse(&receive(body).await?)?);
                Ok(reply("application/x-ndjson", Either::Right(events)))
            }
            _ => Err((StatusCode::NOT_FOUND, "There is nothing here.".into())),
        }
    }
}

async fn receive(body: Incoming) -> Result<Bytes, Rejection> {
    let too_large =
        || (StatusCode::PAYLOAD_TOO_LARGE, format!("The request is past the limit of {} MB.", MAX_BODY_BYTES >> 20));
    if body.size_hint().lower() > MAX_BODY_BYTES as u64 {
        return Err(too_large());
    }
    match tokio::time::timeout(PATIENCE, Limited::new(body, MAX_BODY_BYTES).collect()).await {
        Ok(Ok(whole)) => Ok(whole.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(too_large()),
        _ => Err((StatusCode::REQUEST_TIMEOUT, "The request did not arrive whole.".into())),
    }
}

fn parse<'a, T: Deserialize<'a>>(body: &'a [u8]) -> Result<T, Rejection> {
    serde_json::from_slice(body)
        .map_err(|error| (StatusCode::BAD_REQUEST, format!("The request is malformed: {error}.")))
}

fn examples() -> Value {
    let described = |it: &Example| json!({ "name": it.name, "title": it.title(), "text": it.text });
    [Example::STARTER].iter().chain(Example::ALL).map(described).collect()
}

fn reply(kind: &'static str, body: Either<Full<Bytes>, EventStream>) -> Reply {
    let mut reply = Response::new(body);
    reply.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(kind));
    reply
}

fn plain(status: StatusCode, text: String) -> Reply {
    let mut reply = reply("text/plain; charset=utf-8", Either::Left(text.into()));
    *reply.status_mut() = status;
    reply
}

/// A failure is news for the user, and no fault of the request.
fn outcome(result: CommandResult<Value>) -> Reply {
    let value = result.unwrap_or_else(|error| json!({ "error": error.message() }));
    reply("application/json", Either::Left(value.to_string().into()))
}
