"""Information-theoretic dictionary learning as a scikit-learn estimator, which runs the itdl program."""

from itdl._classifier import ITDLClassifier
from itdl._program import ITDLWarning, find_program

__all__ = ["ITDLClassifier", "ITDLWarning", "find_program"]
