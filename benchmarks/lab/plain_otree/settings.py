"""The pairs' route choice game written the two usual ways in oTree, to compare turnlab's speed with."""

SESSION_CONFIGS = [
    {"name": "live_page", "app_sequence": ["live_page"], "num_demo_participants": 2, "rounds": 300},
    {"name": "page_per_round", "app_sequence": ["page_per_round"], "num_demo_participants": 2},
]
SESSION_CONFIG_DEFAULTS = {"participation_fee": 5.00, "real_world_currency_per_point": 0.0001}
LANGUAGE_CODE = "en"
REAL_WORLD_CURRENCY_CODE = "EUR"
SECRET_KEY = "for a benchmark on this machine only"
