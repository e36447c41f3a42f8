"""oTree's settings. docs/reference/settings.md explains every field of a session config."""

from os import environ

from turnlab.presets import preset

# preset() returns an ordinary dict. Add a config of your own like this:
#   preset("route_choice_2", name="control", hint=False, green_feedback=False),
SESSION_CONFIGS = [
    preset("route_choice_2"),
    preset("route_choice_4"),
    preset("pd_simultaneous"),
    preset("pd_alternating"),
    preset("route_choice_transfer"),
    preset("route_choice_guidance"),
    preset("route_choice_changing"),
    preset("route_choice_solo"),
    preset("route_choice_online"),
    preset("route_choice_paper_2"),
    preset("route_choice_paper_4"),
]

SESSION_CONFIG_DEFAULTS = {
    "participation_fee": 5.00,
    "real_world_currency_per_point": 0.0001,  # 100 points = 0.01 EUR
}

REAL_WORLD_CURRENCY_CODE = "EUR"
# turnlab counts points itself and gives oTree the money, because oTree would convert them with floats.
USE_POINTS = False
# For oTree's own pages. Participants get the language of their session config.
LANGUAGE_CODE = "en"

# Each seat has a secret code, so that nobody can take another's place.
ROOMS = [
    {
        "name": "lab",
        "display_name": "Lab",
        "participant_label_file": "_rooms/lab.txt",
        "use_secure_urls": True,
        "welcome_page": "turnlab/seat.html",
    },
]

DEMO_PAGE_TITLE = "turnlab"
DEMO_PAGE_INTRO_HTML = """
<p>Pick a config to try it in this browser.</p>
<p>For a real session, print the <a href="/turnlab/seats">seat cards</a>, open the
<a href="/room_without_session/lab">lab room</a> and create the session there.</p>
"""

# `turnlab serve` always asks for a login, and makes a password and a secret key for each study.
ADMIN_USERNAME = "admin"
ADMIN_PASSWORD = environ.get("OTREE_ADMIN_PASSWORD")
AUTH_LEVEL = "STUDY" if ADMIN_PASSWORD else None
SECRET_KEY = environ.get("OTREE_SECRET_KEY", "for otree devserver and otree test only")
