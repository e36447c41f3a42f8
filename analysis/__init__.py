"""Games, the learning model and the measures of Helbing, Schönhof, Stark & Hołyst (2005).

The names in `__init__.pyi` are the public interface. They load on first use, so that the lab server pays
for neither pandas nor Numba.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
