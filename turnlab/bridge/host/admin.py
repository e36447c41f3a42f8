"""Repairs to oTree's admin: users' text stays text, nothing calls the internet, and fields are explained."""

from html import escape
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import otree
from otree import export
from otree.common2 import static_files_app
from otree.session import SessionConfig
from otree.templating import filters, ibis_loader, template
from otree.views import admin

from turnlab.arrival.visitor import panel_link
from turnlab.bridge.creation import app_of
from turnlab.bridge.host import currency, deletion
from turnlab.bridge.runtime import runtime
from turnlab.design.config import FIELDS
from turnlab.exports import spreadsheet
from turnlab.presets import APPS, app_folder, one_group
from turnlab.setup_form.summary import untranslated
from turnlab.storage import personal

_PACKAGE = Path(__file__).parents[2]
_SAFEGUARDS = """<link rel="stylesheet" href="{% static 'turnlab/admin.css' %}">
<script src="{% static 'turnlab/ask.js' %}"></script>
<script src="{% static 'turnlab/safeguards.js' %}"></script>"""
TEMPLATE_EDITS = {
    "otree/BaseAdminAll.html": [("</head>", f"{_SAFEGUARDS}</head>")],
    "otree/SessionPayments.html": [('{{ p.label || "" }}', "{{ p.label|text }}")],
    "otree/Sessions.html": [("{{ s.label }}", "{{ s.label|text }}")],
    "otree/Session.html": [
        ("> Report</a>", "> Control room</a>"),
        ("{{ session.config.display_name }}", "{{ session.config.display_name|text }}"),
    ],
    "otree/SessionEditProperties.html": [("<button>Save", '<button id="save-properties">Save')],
    "otree/ServerCheck.html": [
        (
            "You have the latest version of oTree (",
            "turnlab runs on the version of oTree that it was tested with (",
        ),
        (
            '<div class="alert alert-danger">\n      <strong>Not using PostgreSQL</strong>',
            '<div class="alert alert-success">',
        ),
        (
            "When launching a study, it's recommended to use Postgres.",
            "With turnlab that is safe for a real session, unless the host wipes its disk.",
        ),
    ],
    "otree/SessionMonitor.html": [
        (
            '<small id="msg-refreshed"',
            "<p><small>Advancing skips neither consent nor a running game. To end a game or replace a "
            'player, use the control room.</small></p><small id="msg-refreshed"',
        )
    ],
    "otree/includes/CreateSessionForm.html": [
        (
            '<form id="form">',
            '{% if view.request|wants_our_form %}{% include "turnlab/setup.html" %}'
            '{% else %}<form id="form">',
        ),
        ("</script>", "</script>{% endif %}"),
        ("Must be a multiple of {{ config.get_lcm() }}", "{{ config|seating }}"),
        ("'<pre>' + data.traceback + '</pre>'", "$('<pre class=\"m-0\">').text(data.traceback.trim())"),
    ],
    "otree/includes/RoomParticipantLinks.html": [
        (
            "These URLs will stay constant for new sessions,\n      even if the database is recreated.",
            "These links last as long as the study and its password. Open one at each seat, or print "
            '<a href="/turnlab/seats?room={{ room.name }}">seat cards</a>.',
        )
    ],
}

_compile = template.Template.__init__
_monitor_rows = export.get_rows_for_monitor
_field_html = SessionConfig.editable_field_html


def install() -> None:
    ibis_loader.dirs += (_PACKAGE / "templates", *(app_folder(app).parent for app in APPS))
    static_files_app.all_directories.append(str(_PACKAGE / "static"))
    filters.register("text")(lambda value: "" if value is None else escape(str(value)))
    filters.register("seating")(_seating)
    filters.register("wants_our_form")(lambda request: not {"plain", "is_mturk"} & set(request.query_params))
    filters.register("notices")(lambda session: untranslated(runtime.lab.session(session.code).opened))
    filters.register("has_panel")(_has_panel)
    filters.register("panel_link")(_panel_link)
    currency.install()
    deletion.install()
    template.Template.__init__ = _compile_edited
    export.get_rows_for_monitor = _escaped_monitor_rows
    export.csv = SimpleNamespace(writer=_spreadsheet_writer)
    SessionConfig.editable_field_html = _explained_field
    # The Server Check page would hold the lock while it waits for a package index.
    admin.get_installed_and_pypi_version = lambda: {
        "installed": otree.__version__,
        "newest": otree.__version__,
    }


def _compile_edited(compiled: Any, source: str, name: str = "UNIDENTIFIED", template_type: str = "") -> None:
    for old, new in TEMPLATE_EDITS.get(name, ()):
        source = source.replace(old, new)
    _compile(compiled, source, name, template_type)


def _spreadsheet_writer(file: Any) -> SimpleNamespace:
    return SimpleNamespace(writerows=lambda rows: spreadsheet.write(rows, file))


def _escaped_monitor_rows(participants: Any) -> list[dict[str, Any]]:
    return [row | {"label": row["label"] and escape(row["label"])} for row in _monitor_rows(participants)]


def _has_panel(otree_session: Any) -> bool:
    session = runtime.lab.session(otree_session.code)
    ids = personal.read(runtime.lab.database, session.code, "id")
    return bool(session.unattended or session.design.completion_url or ids)


def _panel_link(view: Any) -> str:
    join = view.request.url_for("SessionWideLink", anonymous_code=view.session._anonymous_code)
    return panel_link(join, runtime.lab.session(view.session.code).config)


def _seating(config: Any) -> str:
    if not app_of(config):
        return f"Must be a multiple of {config.get_lcm()}"
    rule = "at least" if config.get("grouping") == "arrival" else "a multiple of"
    return f"As configured, {rule} {one_group(config)}."


def _explained_field(config: Any, name: str) -> str:
    html: str = _field_html(config, name)
    if name not in FIELDS or not app_of(config):
        return html
    meaning = f'<div class="form-text">{escape(FIELDS[name].metadata["meaning"])}</div>'
    return html.replace("<input ", f"<input aria-label='{name}' ").replace("</td>", f"{meaning}</td>")
