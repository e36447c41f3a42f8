from turnlab.bots import PlayerBot as SharedBot
from turnlab.bots import call_live_method as call_live_method


class PlayerBot(SharedBot):
    """oTree looks for `call_live_method` in the module that defines the bot."""
