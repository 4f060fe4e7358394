"""State estimation for descriptor systems, E x(k) = A x(k-1) + B u + w, y = C x + v.

A thin binding of libdkf. It loads the file that DKF_LIBRARY names, else the library that pip built with it,
else the system's. The C headers are the reference: dkf_filter_step is Filter.step, and so on.
"""

from ._constants import Status
from ._library import AccuracyWarning, Error
from .analysis import Analysis, Observer, analyze, observer
from .base import kernels, version
from .boundary import Boundary, BoundaryProblem, Defects
from .control import Law, solve_lq, solve_lq_stages
from .filter import Belief, Evaluation, Filter, Run, Runs
from .gradient import Gradient
from .loop import Prediction
from .model import Model, nearest_covariance
from .riccati import Riccati, TwoPoint, solve_are, solve_classical, solve_dare, solve_two_point
from .robust import Ellipsoid
from .sampling import Continuous
from .trajectory import Estimate, Trajectory

__version__ = "1.1.0"

__all__ = [
    "AccuracyWarning",
    "Analysis",
    "Belief",
    "Boundary",
    "BoundaryProblem",
    "Continuous",
    "Defects",
    "Ellipsoid",
    "Error",
    "Estimate",
    "Evaluation",
    "Filter",
    "Gradient",
    "Law",
    "Model",
    "Observer",
    "Prediction",
    "Riccati",
    "Run",
    "Runs",
    "Status",
    "Trajectory",
    "TwoPoint",
    "analyze",
    "kernels",
    "nearest_covariance",
    "observer",
    "solve_are",
    "solve_classical",
    "solve_dare",
    "solve_lq",
    "solve_lq_stages",
    "solve_two_point",
    "version",
]
