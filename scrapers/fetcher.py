"""The one polite client: it obeys robots.txt, paces itself, retries, and stays on the site."""

import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache, partial
from typing import NamedTuple, Protocol
from urllib.parse import urljoin

import httpx
from protego import Protego
from socksio.exceptions import SOCKSError

from linkage.messages import _
from scrapers.errors import NoPageError, NotFoundError, RefusedError, ScrapeError, TooOftenError, UnavailableError
from scrapers.proxies import proxy_for
from scrapers.sites import Site, origin_of, shown

LARGEST_PAGE = 10 << 20
LONGEST_WAIT = 600  # Seconds. A site that asks for more is better tried another time.
_MOST_REDIRECTS = 8
_CHALLENGE = re.compile(
    rb"<title>\s*(?:Just a moment|Attention Required|Cierpliwo)|/cdn-cgi/challenge-platform/h/\w/orch"
)


class Reply(NamedTuple):
    url: str
    status: int
    headers: Mapping[str, str]  # By lower-case name.
    body: bytes


class Renderer(Protocol):
    def load(self, url: str) -> Reply: ...
    def close(self) -> None: ...


@dataclass(frozen=True)
class FetchPolicy:
    agent: str
    delay: float = 1.0  # Seconds between requests, and the first step of the back-off.
    timeout: float = 30.0
    retries: int = 4


_certificates = cache(httpx.create_ssl_context)  # Loading them takes longer than most requests.


class Fetcher:
    def __init__(self, site: Site, policy: FetchPolicy) -> None:
        self.site, self.policy, self.largest = site, policy, LARGEST_PAGE
        self.browser: Renderer | None = None
        self.spend: Callable[[], None] = lambda: None  # Called before every try, to count it against a quota.
        self._clients: dict[httpx.URL | None, httpx.Client] = {}  # By proxy.
        self._held = 0.0
        self._robots: dict[str, Protego] = {}
        self._delay, self._last = policy.delay, -LONGEST_WAIT + time.monotonic()

    def close(self) -> None:
        for client in self._clients.values():
            client.close()
        if self.browser:
            self.browser.close()

    def hold_off(self, seconds: float) -> None:
        """Whatever is asked next waits so long after the last reply."""
        self._held = max(self._held, min(seconds, LONGEST_WAIT))

    def get(self, url: str, is_limited: bool = False) -> Reply:
        """Where pages have a limit of their own, asking again after a 429 would only prolong the ban."""
        reply = self._follow(url, False, lambda reply: is_limited and reply.status == 429)
        if reply.status == 429:
            raise TooOftenError("{url} says that we ask too often.", url=shown(url))
        return _successful(reply)

    def ask(self, url: str, is_answer: Callable[[Reply], bool] = lambda _: False) -> Reply:
        """Call an API, to which robots.txt does not apply. A failure that `is_answer` is the caller's to read."""
        self._stay_on_site(url)
        for _hop in range(_MOST_REDIRECTS):
            reply = self._persist(url, partial(self._send, url), True, is_answer)
            if not (300 <= reply.status < 400 and "location" in reply.headers):
                break
            self._stay_on_site(url := urljoin(url, reply.headers["location"]))
        return reply if is_answer(reply) else _successful(reply)

    def post(self, url: str, body: bytes, headers: Mapping[str, str]) -> Reply:
        """A body may hold a key, so it follows no redirect. A SOAP fault comes back as a reply."""
        self._stay_on_site(url)
        reply = self._persist(url, lambda: self._send(url, body, headers), True, _is_fault)
        return reply if _is_fault(reply) else _successful(reply)

    def _follow(self, url: str, is_robots: bool, is_answer: Callable[[Reply], bool] = lambda _: False) -> Reply:
        for _hop in range(_MOST_REDIRECTS):
            self._check(url, is_robots)
            send = self.browser.load if self.browser and not is_robots else self._send
            reply = self._persist(url, partial(send, url), not is_robots, is_answer)
            if reply.url != url:  # A browser follows redirects by itself.
                self._check(reply.url, is_robots)
            if not (300 <= reply.status < 400 and "location" in reply.headers):
                return reply
            try:
                url = urljoin(url, reply.headers["location"])
            except ValueError:
                break
        raise NoPageError("{url} redirects in a circle, or to no address.", url=shown(url))

    def _stay_on_site(self, url: str) -> None:
        if url not in self.site:
            raise NoPageError("{url} lies outside the site, so it was not fetched.", url=shown(url))

    def _check(self, url: str, is_robots: bool) -> None:
        if is_robots and self.site.may_hold_rules(url):
            return
        self._stay_on_site(url)
        address = urljoin(url, "/robots.txt")
        if address not in self._robots:
            try:
                reply = self._follow(address, is_robots=True)
            except (NoPageError, UnavailableError) as error:
                raise ScrapeError(
                    "Cannot read the site's robots.txt, so nothing was fetched. {error}", error=error
                ) from None
            rules = self._robots[address] = Protego.parse(
                reply.body.decode("utf-8-sig", "replace") if reply.status == 200 else ""
            )
            self._delay = max(self._delay, min(rules.crawl_delay(self._robot_name) or 0, LONGEST_WAIT))
        if not self._robots[address].can_fetch(url, self._robot_name):
            raise NoPageError("The site's robots.txt forbids {url}.", url=shown(url))

    @property
    def _robot_name(self) -> str:
        return self.policy.agent.partition("/")[0]

    def _persist(
        self,
        url: str,
        send: Callable[[], Reply],
        is_counted: bool,
        is_answer: Callable[[Reply], bool] = lambda _: False,
    ) -> Reply:
        wait, status = self._delay, 0
        for attempt in range(self.policy.retries + 1):
            time.sleep(max(0.0, self._last + max(wait, self._held) - time.monotonic()))
            self._held = 0.0
            if is_counted:
                self.spend()
            wait = min(LONGEST_WAIT, max(self._delay, 0.01) * 2 ** (attempt + 1))
            try:
                reply = send()
            except (httpx.HTTPError, SOCKSError, ConnectionError, TimeoutError) as error:
                status, cause = 0, _cause(error, url)
                continue
            finally:
                self._last = time.monotonic()
            if reply.status >= 400:
                self.hold_off(_retry_after(reply))
            if is_answer(reply):
                return reply
            _stop_if_refused(reply, is_robots=not is_counted)
            status, cause = reply.status, _("it answers {status}", status=reply.status)
            if status < 500 and status not in (408, 429):
                return reply
            if (asked := _retry_after(reply)) > LONGEST_WAIT:
                raise ScrapeError(
                    "{url} asks us to wait {wait:,.0f} minutes. Run this again after that.",
                    url=shown(url),
                    wait=asked / 60,
                )
        if status == 429:
            raise ScrapeError(
                "{url} keeps saying that we ask too often. Try later, with a longer --delay.", url=shown(url)
            )
        raise UnavailableError(
            "{url} failed {retries} times: {cause}. Try again later.",
            url=shown(url),
            retries=self.policy.retries + 1,
            cause=cause,
        )

    def _client_for(self, url: str) -> httpx.Client:
        """httpx's own reading of no_proxy fails on IPv6 addresses, and ignores ranges."""
        if (proxy := _proxy_of(url)) not in self._clients:
            # SearXNG's limiter takes a request without a language for a bot's.
            headers = {"User-Agent": self.policy.agent, "Accept-Language": "pl, en;q=0.5"}
            self._clients[proxy] = httpx.Client(
                headers=headers, timeout=self.policy.timeout, verify=_certificates(), proxy=proxy, trust_env=False
            )
        return self._clients[proxy]

    def _send(self, url: str, body: bytes | None = None, headers: Mapping[str, str] | None = None) -> Reply:
        deadline = time.monotonic() + 10 * self.policy.timeout  # A reply that drips never trips the read time-out.
        with self._client_for(url).stream(
            "GET" if body is None else "POST", url, content=body, headers=headers
        ) as response:
            content = bytearray()
            stated = response.headers.get("content-length", "")
            for chunk in response.iter_bytes():
                content += chunk
                if max(len(content), int(stated) if stated.isdigit() else 0) > self.largest:
                    raise NoPageError(
                        "{url} is over the limit of {limit} MiB.", url=shown(url), limit=self.largest >> 20
                    )
                if time.monotonic() > deadline:
                    raise TimeoutError
            return Reply(url, response.status_code, dict(response.headers), bytes(content))


def _proxy_of(url: str) -> httpx.URL | None:
    origin = origin_of(url)
    return origin and proxy_for(httpx.URL(url).scheme, *origin)


def _cause(error: Exception, url: str) -> str:
    if isinstance(error, httpx.TimeoutException | TimeoutError):
        return _("it timed out")
    if isinstance(error, httpx.RemoteProtocolError | httpx.ReadError | httpx.DecodingError):
        return _("its reply was cut off")
    if proxy := _proxy_of(url):
        return _("there is no connection through the proxy {proxy} ({error})", proxy=shown(str(proxy)), error=error)
    return _("there is no connection ({error})", error=error)


def _is_fault(reply: Reply) -> bool:
    return reply.status in (400, 500) and bool(re.search(rb"<(?:[\w-]+:)?Fault[ >]", reply.body[:5000]))


def _stop_if_refused(reply: Reply, is_robots: bool) -> None:
    if "cf-mitigated" in reply.headers or _CHALLENGE.search(reply.body[:20_000]):
        raise RefusedError(
            "{url} shows a challenge to keep programs out, and wakat solves none. Ask the site's owner for access.",
            url=shown(reply.url),
        )
    if reply.status == 407:
        raise RefusedError("The proxy asks for a password. Put it in the proxy's address, as in http://name:word@host.")
    if reply.status in (401, 403, 451) and not is_robots:
        raise RefusedError(
            "{url} refuses us ({status}). Ask its owner for access.", url=shown(reply.url), status=reply.status
        )


def _successful(reply: Reply) -> Reply:
    if reply.status != 200:
        kind = NotFoundError if reply.status in (404, 410) else NoPageError
        raise kind(_("{url} answers {status}.", url=shown(reply.url), status=reply.status))
    return reply


def _retry_after(reply: Reply) -> float:
    value = reply.headers.get("retry-after", "").strip()
    try:
        if value.isdigit():
            return float(value)
        when = parsedate_to_datetime(value)  # An asctime date names no zone, and means GMT.
        return (when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0.0
