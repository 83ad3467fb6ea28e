"""Headless Chromium, for pages that scripts build. It says who we are, and can reach the site's hosts alone."""

import json
import os
import shutil
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpx
from selenium import webdriver
from selenium.common.exceptions import TimeoutException, WebDriverException
from urllib3.exceptions import HTTPError

from linkage.messages import _
from scrapers.errors import NoPageError, ScrapeError
from scrapers.fetcher import LARGEST_PAGE, FetchPolicy, Reply
from scrapers.proxies import proxy_for
from scrapers.sites import Site, shown

_NAMES = (
    "chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome",
    # macOS and Windows do not put it on the path.
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)  # fmt: skip
_PROXY_KINDS = {"http": "PROXY", "https": "HTTPS", "socks5": "SOCKS5", "socks5h": "SOCKS5"}
_MARGIN = 60  # Seconds that we wait for the driver, past its own wait for a page.
_FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage",
)  # fmt: skip


def find_programs() -> tuple[str, str]:
    """The browser and its driver. Selenium is given both, so that it never downloads its own."""
    given = os.environ.get("WAKAT_CHROMIUM")
    browser = next(filter(None, map(shutil.which, [given] if given else _NAMES)), None)
    driver = shutil.which(os.environ.get("WAKAT_CHROMEDRIVER") or "chromedriver")
    if not browser or not driver:
        raise ScrapeError(
            "{program} was not found. Install chromium and chromium-driver, or name them in WAKAT_CHROMIUM "
            "and WAKAT_CHROMEDRIVER.",
            program="ChromeDriver" if browser else "Chromium",
        )
    return browser, driver


@contextmanager
def _without_proxies() -> Iterator[None]:
    """Selenium would send its calls to the driver, which is on this machine, through the office's proxy."""
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.lower().endswith("_proxy")}
    try:
        yield
    finally:
        os.environ.update(hidden)


class _Service(webdriver.ChromeService):
    def send_remote_shutdown_command(self) -> None:
        """That request would go to the proxy too. The driver is then stopped by a signal."""


def _routing(site: Site) -> list[str]:
    """Any address off the site goes to a proxy whose name never resolves, and so fails before a packet is sent."""
    domains = [site.domain, f"*.{site.domain}"] if site.domain else []
    proxies = {(host, port): proxy_for("https" if port == 443 else "http", host, port) for host, port in site.origins}
    direct = [origin for origin, proxy in proxies.items() if proxy is None]
    if len(direct) == len(proxies):
        bypassed = [*domains, *(_host_and_port(*origin) for origin in direct)]
        return [
            _resolving_only(direct, domains),
            "--proxy-server=http://off-site.invalid",
            f"--proxy-bypass-list=<-loopback>;{';'.join(bypassed)}",
        ]
    proxied = {host: proxy for (host, _port), proxy in sorted(proxies.items()) if proxy}
    proxied |= dict.fromkeys(domains, next(iter(proxied.values())))
    if any(proxy.username for proxy in proxied.values()):
        raise ScrapeError("Chromium cannot be given a proxy's password. Use a proxy that needs none, or no browser.")
    routes = [(host, "DIRECT") for host, _port in direct]
    routes += [
        (host, f"{_PROXY_KINDS[proxy.scheme]} {_host_and_port(*_origin(proxy))}") for host, proxy in proxied.items()
    ]
    script = f"""function FindProxyForURL(url, host) {{
        const route = {json.dumps(routes)}.find(([pattern]) => shExpMatch(host, pattern));
        return route ? route[1] : "PROXY off-site.invalid:80";
    }}"""
    # Chromium skips the script for this machine's addresses, so only the resolver can keep it from their other ports.
    return [
        _resolving_only([*direct, *map(_origin, proxied.values())], []),
        f"--proxy-pac-url=data:application/x-ns-proxy-autoconfig;base64,{b64encode(script.encode()).decode()}",
    ]


def _origin(proxy: httpx.URL) -> tuple[str, int]:
    return proxy.host, proxy.port or {"http": 80, "https": 443}.get(proxy.scheme, 1080)


def _host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _resolving_only(origins: list[tuple[str, int]], domains: list[str]) -> str:
    allowed = (f"MAP {address} {address}" for address in (_host_and_port(*origin) for origin in origins))
    rules = [*allowed, "MAP * ~NOTFOUND", *(f"EXCLUDE {domain}" for domain in domains)]
    return f"--host-resolver-rules={', '.join(rules)}"


def start_chromium(*flags: str) -> Any:
    options = webdriver.ChromeOptions()
    options.binary_location, driver = find_programs()
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium will not start its sandbox then.
    for flag in (*_FLAGS, *flags, *(["--no-sandbox"] if as_root else [])):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "ALL"})
    try:
        with _without_proxies():
            return webdriver.Chrome(options, _Service(driver))
    except WebDriverException as error:
        raise ScrapeError("Chromium did not start: {cause}", cause=(error.msg or "").splitlines()[0]) from None


class Browser:
    def __init__(self, site: Site, policy: FetchPolicy) -> None:
        self.driver = start_chromium(f"--user-agent={policy.agent}", *_routing(site))
        self.driver.command_executor.client_config.timeout = policy.timeout + _MARGIN
        self.driver.set_page_load_timeout(policy.timeout)
        self.site = site

    def load(self, url: str) -> Reply:
        try:
            self._events()
            self.driver.get(url)
            events = self._events()
            landed, body = self.driver.current_url, self.driver.page_source.encode(errors="replace")
        except TimeoutException:
            raise TimeoutError from None
        except WebDriverException as error:
            # Its words cannot tell: a dead proxy gives the same error as an address off the site.
            if "net::" in (error.msg or "") and self._last_document(url) not in self.site:
                raise NoPageError("{url} leads outside the site, so it was not fetched.", url=shown(url)) from None
            raise ConnectionError((error.msg or "").splitlines()[0]) from None
        except HTTPError:
            raise ScrapeError("Chromium has stopped answering. Run this again.") from None
        if len(body) > LARGEST_PAGE:
            raise NoPageError("{url} is over the limit of {limit} MiB.", url=shown(url), limit=LARGEST_PAGE >> 20)
        documents = [event["params"] for event in events if event["method"] == "Network.responseReceived"]
        documents = [
            document
            for document in documents
            if document["type"] == "Document" and document["response"]["url"] in self.site
        ]
        if landed not in self.site:
            return Reply(landed, 0, {}, b"")
        if not documents:
            raise ConnectionError(_("the browser got no reply"))
        response = [document for document in documents if document["frameId"] == documents[0]["frameId"]][-1][
            "response"
        ]
        return Reply(
            landed, response["status"], {name.lower(): value for name, value in response["headers"].items()}, body
        )

    def _events(self) -> list[dict[str, Any]]:
        """Those since the last call."""
        return [json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")]

    def _last_document(self, url: str) -> str:
        """Where the redirects from this address led."""
        requests = [event["params"] for event in self._events() if event["method"] == "Network.requestWillBeSent"]
        documents = [request for request in requests if request.get("type") == "Document"]
        own_frame = [document for document in documents if document["frameId"] == documents[0]["frameId"]]
        return str(own_frame[-1]["request"]["url"]) if own_frame else url

    def close(self) -> None:
        with suppress(Exception):  # After Ctrl-C the driver has already gone.
            self.driver.quit()
