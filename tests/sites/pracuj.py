"""Pracuj.pl's pages, built from plain ads."""

import json
from html import escape


def job(number, employer, **more):
    dates = {"published": "2018-03-19T23:30:00Z", "expires": "2018-04-19T21:59:59Z"}
    rest = {"title": "Spawacz", "town": "Radom", "region": "mazowieckie", "contract": "umowa o pracę", "text": "Praca."}
    return (
        {"id": 1000 + number, "employer": employer, "company": 500 + number, "layout": "current"} | dates | rest | more
    )


def address(ad):
    return f"/praca/oferta-pracy,oferta,{ad['id']}"


def _script(attributes, data):
    text = json.dumps(data, ensure_ascii=False).replace("<", "\\u003c")
    return f"<script {attributes}>{text}</script>"


def _page(head, body=""):
    return (
        f'<!DOCTYPE html><html><head><meta charset="utf-8"><title>Praca</title></head><body>{body}{head}</body></html>'
    )


def _next(props):
    return _script('id="__NEXT_DATA__" type="application/json"', {"props": {"pageProps": props}})


def _queries(key, data, criteria=None):
    queries = [
        {"queryKey": ["user"], "state": {"data": None}},
        {"queryKey": [key, criteria or {}], "state": {"data": data}},
    ]
    return _next({"dehydratedState": {"queries": queries}})


def _posting(ad, is_flat=False):
    place = {"addressLocality": ad["town"], "addressRegion": ad["region"], "addressCountry": "Polska"}
    posting = {
        "@type": "JobPosting",
        "title": ad["title"],
        "datePosted": ad["published"],
        "validThrough": ad["expires"],
    }
    posting |= {"hiringOrganization": {"name": ad["employer"]}, "jobLocation": place if is_flat else {"address": place}}
    posting |= {"employmentType": "FULL_TIME", "description": f"<p>{escape(ad['text'])}</p>"}
    return (
        _script('type="application/ld+json"', posting)
        + f'<link rel="canonical" href="https://pracuj.example{address(ad)}">'
    )


def ad_page(ad, body=""):
    if ad["layout"] == "old":
        return _page("", f'<div id="description"><p>{escape(ad["text"])}</p></div>')
    if ad["layout"] == "posting":
        return _page(_posting(ad))
    if ad["layout"] == "2023":
        offer = {"employerName": ad["employer"], "companyId": ad["company"], "expirationDate": ad["expires"]}
        offer |= {"dateOfInitialPublication": ad["published"], "positionLevelsName": ad.get("level", "undefined level")}
        offer |= {"terminated": ad.get("terminated", False), "x": None}
        literal = json.dumps({"offerReducer": {"offer": offer}}).replace("<", "\\u003c").replace("null", "undefined")
        posting = _posting(ad | {"published": ad["published"] + "Z", "expires": ad["expires"] + "Z"}, is_flat=True)
        return _page(f"<script>window['kansas-offerview'] = {literal};</script>{posting}")
    place = {
        "displayAddress": f"Długa 1, {ad['town']}",
        "isAbroad": False,
        "country": {"name": "Poland", "pracujPlName": "Polska"},
    }
    abroad = {"displayAddress": "Berlin", "isAbroad": True, "country": {"name": "Germany", "pracujPlName": "Niemcy"}}
    places = [abroad] + [place | {"region": {"id": 7, "name": "a region", "pracujPlName": ad["region"]}}] * bool(
        ad["town"]
    )
    employment = {"typesOfContracts": [{"name": "some contract", "pracujPlName": ad["contract"]}], "positionLevels": []}
    offer = {
        "jobOfferWebId": ad["id"],
        "employerId": ad["company"],
        "publicationDetails": {
            "dateOfInitialPublicationUtc": ad["published"],
            "expirationDateUtc": ad["expires"],
            "isActive": True,
        },
        "textSections": [{"plainText": ad["text"]}],
        "attributes": {
            "jobTitle": ad["title"],
            "displayEmployerName": ad["employer"],
            "workplaces": places,
            "employment": employment,
        },
    }
    return _page(_queries("jobOffer", offer), body)


def counter_page():
    return _page(_queries("mainCounterJobOffers", {"count": 1}))


def listing_page(site, ads, total, is_dated=False, **criteria):
    return _page(_queries("jobOffers", listing_reply(site, ads, total, is_dated), criteria))


def listing_reply(site, ads, total, is_dated=True):
    groups = [
        {
            "jobTitle": ad["title"],
            "companyName": ad["employer"],
            "companyId": ad["company"],
            "companyProfileAbsoluteUri": f"{site}/company/{ad['company']}",
            "lastPublicated": "2018-04-02T10:00:00Z",
            "offers": [
                {
                    "partitionId": ad["id"],
                    "displayWorkplace": ad["town"],
                    "offerAbsoluteUri": f"{ad.get('site', site)}{address(ad)}?s=tracking",
                }
            ],
        }
        | ({"initialPublicated": ad["published"], "expirationDate": ad["expires"]} if is_dated else {})
        for ad in ads
    ]
    return {"offersTotalCount": total, "groupedOffers": groups}


def archive_page(site, ads, has_next):
    items = "".join(
        f'<div class="offers_item"><a class="offers_item_link" href="{site}{address(ad)}">'
        + "".join(
            f'<span class="offers_item_link_cnt_part">{escape(ad[name])}</span>' for name in ("title", "employer")
        )
        + f'</a><span class="offers_item_desc_loc">{ad["town"]}, {ad["region"]}</span>'
        f'<span class="offers_item_desc_date">{ad["published"][:10]}</span></div>'
        for ad in ads
    )
    return _page("", items + '<a class="offers_nav_next" href="#">dalej</a>' * has_next)


def profile_page(nip):
    if isinstance(nip, dict):
        return _page(_next({"data": {"companyData": nip}}))
    return _page(
        "", f"<h1>O firmie</h1>{f'<dt>NIP</dt><dd>{nip}</dd>' * bool(nip)}<footer>Portal, NIP 5260250995</footer>"
    )
