"""Finds the sorting-hump profile that needs the least park braking power.

Only the names in `__init__.pyi` are public. Each is imported on first use, so that importing the
package loads no solver.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
