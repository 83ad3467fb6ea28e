"""Headless Chromium, for pages that scripts build. It says who we are, and can reach the site's hosts alone."""

import json
import os
import shutil
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

from selenium import webdriver
from selenium.common.exceptions import TimeoutException, WebDriverException
from urllib3.exceptions import HTTPError

from linkage.messages import _
from scrapers.errors import NoPageError, ScrapeError
from scrapers.fetcher import LARGEST_PAGE, Manners, Reply
from scrapers.sites import Site, is_loopback, shown

_NAMES = (
    "chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome",
    # macOS and Windows do not put it on the path.
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)  # fmt: skip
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
    hosts, origins = [host for host, _port in site.origins], [f"{host}:{port}" for host, port in site.origins]
    proxies, (host, port) = getproxies(), min(site.origins)
    given = (
        ""
        if proxy_bypass(host) or is_loopback(host)
        else proxies.get("https" if port == 443 else "http", proxies.get("all", ""))
    )
    if not given:
        rules = [
            "--proxy-server=http://off-site.invalid",
            f"--proxy-bypass-list=<-loopback>;{';'.join([*domains, *origins])}",
        ]
        return [_resolving([*domains, *hosts]), *rules]
    proxy = urlsplit(given if "://" in given else f"http://{given}")
    if proxy.username:
        raise ScrapeError("Chromium cannot be given a proxy's password. Use a proxy that needs none, or no browser.")
    kind = {"http": "PROXY", "https": "HTTPS"}.get(proxy.scheme, "SOCKS5")
    script = f"""function FindProxyForURL(url, host) {{
        const isOwn = {json.dumps([*domains, *hosts])}.some(each => shExpMatch(host, each));
        return isOwn ? {json.dumps(f"{kind} {proxy.netloc}")} : "PROXY off-site.invalid:80";
    }}"""
    return [
        _resolving([proxy.hostname or ""]),
        f"--proxy-pac-url=data:application/x-ns-proxy-autoconfig;base64,{b64encode(script.encode()).decode()}",
    ]


def _resolving(hosts: list[str]) -> str:
    return f"--host-resolver-rules=MAP * ~NOTFOUND, {', '.join(f'EXCLUDE {host}' for host in hosts)}"


def start_chromium(*flags: str) -> Any:
    options = webdriver.ChromeOptions()
    options.binary_location, driver = find_programs()
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium will not start its sandbox then.
    for flag in (*_FLAGS, *flags, *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "ALL"})
    try:
        with _without_proxies():
            return webdriver.Chrome(options, _Service(driver))
    except WebDriverException as error:
        raise ScrapeError("Chromium did not start: {cause}", cause=(error.msg or "").splitlines()[0]) from None


class Browser:
    def __init__(self, site: Site, manners: Manners) -> None:
        self.driver = start_chromium(f"--user-agent={manners.agent}", *_routing(site))
        self.driver.command_executor.client_config.timeout = manners.timeout + _MARGIN
        self.driver.set_page_load_timeout(manners.timeout)
        self.site = site

    def load(self, url: str) -> Reply:
        try:
            self.driver.get_log("performance")
            self.driver.get(url)
            events = [json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")]
            landed, body = self.driver.current_url, self.driver.page_source.encode(errors="replace")
        except TimeoutException:
            raise TimeoutError from None
        except WebDriverException as error:
            if "PROXY" in (error.msg or ""):
                raise NoPageError("{url} leads outside the site, so it was not fetched.", url=shown(url)) from None
            raise ConnectionError((error.msg or "").splitlines()[0]) from None
        except HTTPError:
            raise ScrapeError("Chromium has stopped answering. Run this again.") from None
        if len(body) > LARGEST_PAGE:
            raise NoPageError("{url} is over the limit of {limit} MiB.", url=shown(url), limit=LARGEST_PAGE >> 20)
        documents = [each["params"] for each in events if each["method"] == "Network.responseReceived"]
        documents = [each for each in documents if each["type"] == "Document" and each["response"]["url"] in self.site]
        if landed not in self.site:
            return Reply(landed, 0, {}, b"")
        if not documents:
            raise ConnectionError(_("the browser got no reply"))
        response = [each for each in documents if each["frameId"] == documents[0]["frameId"]][-1]["response"]
        return Reply(
            landed, response["status"], {name.lower(): value for name, value in response["headers"].items()}, body
        )

    def close(self) -> None:
        with suppress(Exception):  # After Ctrl-C the driver has already gone.
            self.driver.quit()
