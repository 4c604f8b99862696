"""The cost and risk of a government's issuance mix, after Cameron (2026).

The names in `__init__.pyi` are the public interface; the sub-packages are not. Each is imported on first use, because
every button click in Excel starts a new Python.
"""

import lazy_loader as _lazy_loader

__version__ = "1.1.0"

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
