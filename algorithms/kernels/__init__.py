"""What every compiled loop is built from: the decorators, and flat arrays."""

from .arrays import *
from .compiling import exactly, kernel, step
