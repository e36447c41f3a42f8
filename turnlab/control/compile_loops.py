"""A job that fills Numba's cache with the loops that a report on these decisions needs.

The compiler keeps about 80 MB, which a small host cannot spare beside the server and the report's figures.
"""

import sys

ONLY_IF_COMPILED = "TURNLAB_ONLY_IF_COMPILED"  # the report's job then ends instead of compiling,
NOT_COMPILED = 75  # with this exit status


def main(decisions: str) -> None:
    sys.modules["pyarrow"] = None  # type: ignore[assignment]  # as in the report's job
    import analysis
    from analysis.fitting.thinning import thinned

    plays, _ = thinned(analysis.load(decisions).plays, include_automatic=False, seed=0)
    analysis.fit(plays, resamples=0).bands(studies=40)


if __name__ == "__main__":
    main(*sys.argv[1:])
