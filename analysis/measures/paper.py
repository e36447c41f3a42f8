"""What Helbing, Schönhof, Stark & Hołyst (2005) found with people."""

from analysis.measures.logistic import Logistic

PAIR_GAME, FOUR_GAME = "route_choice_2", "route_choice_4"
PAIRS, COOPERATING_PAIRS, ROUNDS = 24, 17, 300
LOGISTIC = Logistic(c=3.4, d=0.17)
PAYOFF_PEAKS = {"early": 0, "late": 100}
HINT_EFFECT = 0.75  # the rise in the changing frequency
