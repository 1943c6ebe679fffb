"""What reading a file turns up, gathered so that the user gets one list."""

from dataclasses import dataclass, field

from solver.common.errors import Fault
from solver.common.messages import Message


@dataclass
class Findings:
    """Faults stop a plan. Notices need a look. The log only says how the file was understood."""

    faults: list[Fault] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    log: list[Message] = field(default_factory=list)
