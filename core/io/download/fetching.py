"""Asking a service: from the cache if possible, else in turn, politely, and a few times at most."""

import ssl
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from http.client import HTTPException, HTTPResponse
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

from ...errors import CitywrightError
from ...progress import Progress
from ..release import RELEASE
from .access import current_access, variable_for
from .replies import keep_reply, kept_reply
from .turns import LONGEST_PAUSE, turn_at

USER_AGENT = f"Citywright/{RELEASE} (a Blender extension that builds 3D cities)"
ATTEMPTS = 3
RETRY_SECONDS = 3.0
"""Before the second attempt. It doubles for the third."""
RATE_LIMIT_SECONDS = 30.0
"""After a 429, as Overpass asks."""
_CHUNK = 1 << 16
_TRANSIENT = (408, 429, 500, 502, 503, 504)


@dataclass(frozen=True)
class Service:
    """A kind of server, and its rules."""

    key: str
    """Its name in `access`."""
    title: str
    spacing: float
    """Seconds from one reply to the next request."""
    patience: float
    """Seconds of silence after which it is given up. A whole reply may take five times as long."""
    most_bytes: int


class RefusedError(CitywrightError):
    """The server has answered that it will not give this, so asking again is no use."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class FailedAttemptError(CitywrightError):
    """Another attempt may succeed. The message is what the server did, such as "is busy"."""

    def __init__(self, message: str, pause: float = 0.0) -> None:
        super().__init__(message)
        self.pause = pause


@dataclass(frozen=True)
class Question:
    """One request, and how to know a whole answer to it."""

    service: Service
    key: str
    """Stands for it in the cache."""
    address: Callable[[str], str]
    """Gives the whole address, from the server's."""
    check: Callable[[bytes], object]
    """Raises FailedAttemptError for a damaged reply, and any other of our errors to give up."""
    form: bytes | None = None
    attempts: int = ATTEMPTS


def answer(question: Question, stage: str, progress: Progress, done: float = 0.0) -> bytes:
    """The whole reply. `progress` is called often, so that it can stop the wait by raising."""
    service, key = question.service, question.key
    if (kept := kept_reply(key)) is not None:
        return kept
    address = question.address(current_access().server(service.key))
    host = _host(service, address)

    def say(detail: str = "") -> None:
        progress(f"{stage}: {detail}" if detail else stage, done)

    with turn_at(f"{service.key} {host}", lambda: say("waiting for another download")) as turn:
        if (kept := kept_reply(key)) is not None:  # The process that was waited for may have asked.
            return kept
        for attempt in range(question.attempts):
            turn.wait(lambda left: say(f"asking in {left:.0f} s" if left > 1 else ""))
            say()
            turn.pause(service.spacing)  # It counts even if this process is killed meanwhile.
            pause = service.spacing
            try:
                reply = _fetched(question, address, say)
                question.check(reply)
                keep_reply(key, reply)
                return reply
            except FailedAttemptError as error:
                is_last, failure = attempt + 1 == question.attempts, str(error)
                pause = max(pause, error.pause, 0 if is_last else RETRY_SECONDS * 2**attempt)
                if pause > LONGEST_PAUSE:
                    break
            finally:
                turn.pause(pause)
    raise CitywrightError(
        f"{service.title} at {host} {failure}; try again later, or {_another_server(service)}"
    )


def _host(service: Service, address: str) -> str:
    try:
        parts = urlsplit(address)
        if parts.scheme in ("http", "https") and parts.hostname and address.isascii():
            return parts.hostname + (f":{parts.port}" if parts.port else "")
    except ValueError:
        pass
    raise CitywrightError(
        f"the address of {service.title} is no http:// or https:// address; {_another_server(service)}"
    )


def _another_server(service: Service) -> str:
    return f"name another server in the preferences or in {variable_for(service.key)}"


def _fetched(question: Question, address: str, say: Callable[[str], None]) -> bytes:
    service, host = question.service, _host(question.service, address)
    headers = {"User-Agent": USER_AGENT, "Accept-Encoding": "gzip"}
    try:
        asked = request.Request(address, question.form, headers)
        reply = _opener().open(asked, timeout=service.patience)
    except HTTPError as error:
        with error:
            raise _refusal(service, host, error) from None
    except URLError as error:
        cause = getattr(error.reason, "strerror", None) or error.reason
        raise CitywrightError(
            f"{service.title} at {host} cannot be reached ({cause}); check the network "
            f"connection, or {_another_server(service)}"
        ) from None
    except (OSError, HTTPException) as error:
        raise _broken_off(error) from None
    with reply:
        return _body(reply, service, say)


def _opener() -> request.OpenerDirector:
    """It follows a redirect to the web alone, where the stock one would open FTP too."""
    opener = request.OpenerDirector()
    for handler in (
        request.ProxyHandler(),
        request.HTTPHandler(),
        request.HTTPSHandler(context=_trusted()),
        request.HTTPRedirectHandler(),
        request.HTTPDefaultErrorHandler(),
        request.HTTPErrorProcessor(),
        request.UnknownHandler(),
    ):
        opener.add_handler(handler)
    return opener


@cache
def _trusted() -> ssl.SSLContext:
    # Blender's own Python may not find the system's certificates.
    import certifi

    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _refusal(service: Service, host: str, error: HTTPError) -> CitywrightError:
    if error.code not in _TRANSIENT:
        return RefusedError(
            f"{service.title} at {host} refused the request (HTTP {error.code}); "
            f"{_another_server(service)}",
            error.code,
        )
    asked = error.headers.get("Retry-After", "").strip()
    pause = float(asked) if asked.isdecimal() else 0.0
    if error.code == 429:
        message = "has had too many requests (HTTP 429)"
        return FailedAttemptError(message, max(pause, RATE_LIMIT_SECONDS))
    return FailedAttemptError(f"is busy or out of order (HTTP {error.code})", pause)


def _broken_off(error: Exception) -> FailedAttemptError:
    is_late = isinstance(error, TimeoutError)
    return FailedAttemptError("did not answer in time" if is_late else "sent an incomplete reply")


def _body(reply: HTTPResponse, service: Service, say: Callable[[str], None]) -> bytes:
    is_packed = reply.headers.get("Content-Encoding", "").lower() == "gzip"
    unpacker, body = zlib.decompressobj(wbits=31), bytearray()
    until, told = time.monotonic() + 5 * service.patience, 0
    while chunk := _next_chunk(reply):
        try:
            body += unpacker.decompress(chunk, service.most_bytes + 1) if is_packed else chunk
        except zlib.error as error:
            raise _broken_off(error) from None
        if len(body) > service.most_bytes:
            raise RefusedError(
                f"{service.title} sent over the limit of {service.most_bytes / 1e6:,.0f} MB; "
                "ask for a smaller area"
            )
        if time.monotonic() > until:
            raise _broken_off(TimeoutError())
        if told < (told := len(body) // 100_000):
            say(f"{told / 10:.1f} MB")
    if reply.length or (is_packed and not unpacker.eof):
        raise _broken_off(EOFError())
    return bytes(body)


def _next_chunk(reply: HTTPResponse) -> bytes:
    try:
        return reply.read1(_CHUNK)
    except (OSError, HTTPException, ValueError) as error:
        raise _broken_off(error) from None
