"""Information-theoretic dictionary learning as a scikit-learn estimator, which runs the itdl program."""

from itdl._classifier import ITDLClassifier
from itdl._program import ITDLWarning, find_program

# The middle number of the version is the newest model format. internal/version/version.go has both too.
__version__ = "0.4.0"
MODEL_FORMAT = 4

__all__ = ["MODEL_FORMAT", "ITDLClassifier", "ITDLWarning", "find_program"]
