"""Web search, through SearXNG or a browser. Only the results' own text is read; no result is opened."""

import json
from typing import NamedTuple
from urllib.parse import quote_plus, urlencode, urljoin

from linkage.text.identifiers import find_nips
from scrapers.errors import InconclusiveError, LayoutError, NoPageError, ScrapeError
from scrapers.fetcher import Fetcher, Reply
from scrapers.pages import page_text, tree, words
from scrapers.records import dig, text

PLACEHOLDER = "{query}"
_LONGEST_RESULT = 2_000


class Hit(NamedTuple):
    url: str
    text: str

    @property
    def nips(self) -> list[str]:
        return find_nips(f"{self.text} | {self.url.replace('-', '/')}", labelled=False)


def _is_searxngs_refusal(reply: Reply) -> bool:
    """Its limiter names no time to come back."""
    is_limited = reply.status == 429 and "retry-after" not in reply.headers
    return (is_limited or reply.status == 403) and "cf-mitigated" not in reply.headers


def searxng(fetcher: Fetcher, url: str, query: str) -> list[Hit]:
    address = f"{url.rstrip('/').removesuffix('/search')}/search?{urlencode({'q': query, 'format': 'json'})}"
    try:
        answer = fetcher.ask(address, _is_searxngs_refusal)
        if answer.status == 429:
            raise ScrapeError(
                "SearXNG's limiter refuses us: it allows programs four searches an hour, and no delay helps. Its owner "
                "must add this machine's address to pass_ip in limiter.toml, or turn the limiter off."
            )
        if answer.status == 403:
            raise ScrapeError(
                "SearXNG answers 403, as it does while JSON is off. Its owner must add json to search.formats "
                "in settings.yml."
            )
        reply = json.loads(answer.body)
    except NoPageError as error:
        raise ScrapeError("{error} Check the address of the SearXNG instance.", error=error) from None
    except (ValueError, RecursionError):
        reply = None
    results = dig(reply, "results")
    if not isinstance(results, list):
        raise LayoutError("it is not SearXNG's JSON, which the instance's owner must enable")
    if not results and reply.get("unresponsive_engines"):
        raise InconclusiveError("SearXNG found nothing while some of its engines did not answer. Try again later.")
    return [
        Hit(
            text(dig(result, "url")), f"{text(dig(result, 'title'))} | {text(dig(result, 'content'))}"[:_LONGEST_RESULT]
        )
        for result in results
    ]


def result_page(fetcher: Fetcher, template: str, query: str) -> list[Hit]:
    """Whatever the layout, a result is the smallest part of the page that has both a NIP and a link."""
    reply = fetcher.get(template.replace(PLACEHOLDER, quote_plus(query)))
    body = tree(page_text(reply.body)).body
    if body is None or not words(body):
        raise LayoutError("the page is blank")
    hits = []
    for node in body.traverse():
        if not find_nips(node.text(deep=False), labelled=False):
            continue
        block = node
        while (link := block.css_first("a[href]")) is None and block.parent and block.tag != "body":
            block = block.parent
        if link is None or len(words(block)) > _LONGEST_RESULT:
            hits.append(Hit(reply.url, words(node)[:_LONGEST_RESULT]))
        else:
            hits.append(Hit(_joined(reply.url, link.attributes.get("href") or ""), words(block)))
    return list(dict.fromkeys(hits))


def _joined(base: str, link: str) -> str:
    try:
        return urljoin(base, link)
    except ValueError:
        return base
