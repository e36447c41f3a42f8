"""A browser without JavaScript at a link that many people share."""

import re
from html import unescape
from urllib.parse import urlencode

import requests


class Browser:
    def __init__(self, cookies=True):
        self.http = requests.Session() if cookies else requests

    def open(self, link, **query):
        self.page = self.http.get(link + (f"?{urlencode(query)}" if query else ""), timeout=30)
        return self

    def press(self, form="door", **typed):
        markup = re.search(rf'<form id="{form}".*?</form>', self.page.text, re.DOTALL)[0]
        fields = {
            name: unescape(value) for name, value in re.findall(r'name="(\w+)" value="([^"]*)"', markup)
        }
        self.page = self.http.post(self.page.url, fields | typed, timeout=30)
        return self

    def join(self, link, **query):
        """One click, unless the link leads straight back to a seat."""
        return self if self.open(link, **query).seat else self.press()

    @property
    def seat(self):
        """The participant code of the page, if it is a seat's."""
        found = re.search(r"/(?:p|OutOfRangeNotification)/(\w+)", self.page.url)
        return found and found[1]


def link_of(session):
    return session.server.client.session(session.code)["session_wide_url"]


def taken(session):
    """The participant numbers that somebody has, by oTree's table."""
    sql = "SELECT id_in_session FROM otree_participant WHERE _session_code = ? AND visited ORDER BY 1"
    return [number for (number,) in session.server.sql(sql, session.code)]
