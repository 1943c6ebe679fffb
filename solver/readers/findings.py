"""What reading a file turns up, gathered so that the user gets one list."""

from dataclasses import dataclass, field

from solver.common.errors import Fault
from solver.common.messages import Message


@dataclass
class Findings:
    """What reading has to report.

    `faults` must be mended before solving. `notices` should be checked by the user. `log` says how the files
    were understood.
    """

    faults: list[Fault] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    log: list[Message] = field(default_factory=list)
