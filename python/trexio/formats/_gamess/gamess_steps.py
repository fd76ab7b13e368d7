"""Cuts a GAMESS log into jobs, and a job into steps: one calculation at one geometry each."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._source import Found, Source
from .printed_method import Method, read_method

INPUT_GEOMETRY = r"ATOM ATOMIC COORDINATES \(BOHR\)$"
LATER_GEOMETRY = r"COORDINATES OF ALL ATOMS ARE \(ANGS\)$"
FINAL_ENERGY = r"FINAL (?:\S+ ){0,3}ENERGY IS ?(\S+) AFTER"

# What a job prints, in order. A mark that comes too late belongs to the next job.
JOB_STAGES = ("banner", "start", "title", "body")
JOB_MARKS = (
    r"^(?:(?P<banner>\* (?:GAMESS VERSION =|(?:Firefly|PC GAMESS\S*) version))"
    r"|(?P<start>EXECUTION OF (?:GAMESS|FIREFLY) BEGUN)"
    r"|(?P<title>RUN TITLE$)"
    rf"|(?P<body>{INPUT_GEOMETRY}|SCFTYP=\w+ RUNTYP=|EXECUTION OF \w+ TERMINATED))"
)
STEP_MARKS = (
    rf"^(?:(?P<geometry>{INPUT_GEOMETRY}|{LATER_GEOMETRY})"
    rf"|(?P<energy>{FINAL_ENERGY})"
    r"|(?P<state>STATE #? ?\d+ ENERGY ?=)"
    r"|(?P<integrals>\.+ END OF ONE-ELECTRON INTEGRALS)"
    r"|(?P<scf>\S+ SCF CALCULATION$)"
    r"|(?P<point>(?:\S+ ){0,2}POINT \d+ ON THE REACTION PATH)"
    r"|(?P<displacement>WORKING ON IMODE)"
    r"|(?P<summary>[1* ]{0,12}(?:EQUILIBRIUM GEOMETRY LOCATED|SADDLE POINT LOCATED"
    r"|FAILURE TO LOCATE STATIONARY POINT|THE GEOMETRY SEARCH IS NOT CONVERGED"
    r"|THE NEXT PREDICTED SET OF COORDINATES)))"
)
# After their first calculation, these runs only displace the atoms or apply fields.
DIFFERENCE_RUNS = ("GRADIENT", "HESSIAN", "FFIELD", "RAMAN", "VSCF")
SEARCH_RUNS = ("OPTIMIZE", "SADPOINT")


class Excerpt(Source):
    """Some rows of a source, which keep their line numbers."""

    def __init__(self, source: Source, parts: list[range]) -> None:
        self.path = source.path
        self.rows = [source.rows[row] for part in parts for row in part]
        self.line_numbers = source.line_numbers[:0]
        for part in parts:
            self.line_numbers.extend(source.line_numbers[part.start : part.stop])


@dataclass
class Step:
    """Rows are those of the job.

    A step has a second part if it ends a search: the summary, with the orbitals of the step under
    a geometry that may be a prediction.
    """

    job: Source
    method: Method
    geometry: int | None = None  # the heading of the geometry that is printed ahead of it
    parts: list[range] = field(default_factory=list)
    has_energy: bool = False
    has_states: bool = False
    has_summary: bool = False
    is_displaced: bool = False

    def text(self) -> Source:
        return Excerpt(self.job, self.parts)


class _Cutter:
    """Walks over the marks of a job, and hands the rows between them to the steps."""

    def __init__(self, job: Source, method: Method) -> None:
        self.job = job
        self.method = method
        self.current = Step(job, method)
        self.undisplaced = self.current
        self.steps = [self.current]
        self.start = 0  # the first row that no step has yet
        self.restart: int | None = None  # where another calculation seems to have begun
        self.expects_summary_geometry = False
        self.is_at_path_point = False
        self.path_geometry: int | None = None

    def hand_over(self, row: int, step: Step) -> None:
        self.current.parts.append(range(self.start, row))
        self.current = step
        self.start = row
        self.restart = None

    def begin(self, row: int, *, is_displaced: bool = False) -> None:
        step = Step(self.job, self.method, is_displaced=is_displaced)
        self.hand_over(row, step)
        self.steps.append(step)

    def geometry(self, row: int) -> None:
        if self.expects_summary_geometry:
            self.expects_summary_geometry = False
            return
        if self.is_at_path_point and self.current.has_energy:
            # An IRC lists a point after computing it, or before. The nuclear repulsion tells which.
            self.is_at_path_point = False
            self.path_geometry = row
            return
        self.is_at_path_point = False
        self.path_geometry = None
        if self.current.has_energy or self.current.has_states:
            self.begin(row)
        self.current.geometry = row

    def energy(self, row: int) -> None:
        if self.current.has_energy:
            self.begin(self.restart or row)
            self.current.geometry, self.path_geometry = self.path_geometry, None
        self.current.has_energy = True
        self.restart = None
        self.computed()

    def computed(self) -> None:
        self.expects_summary_geometry = False
        if not self.current.is_displaced:
            self.undisplaced = self.current

    def take(self, mark: Found) -> None:
        kind = mark.match.lastgroup
        if kind == "geometry":
            self.geometry(mark.row)
        elif kind == "energy":
            self.energy(mark.row)
        elif kind == "state":
            self.current.has_states = True
            self.computed()
        elif kind == "integrals" or (kind == "scf" and self.restart is None):
            self.restart = mark.row
        elif kind == "point":
            self.is_at_path_point = True
        elif kind == "displacement":
            self.begin(mark.row, is_displaced=True)
        elif kind == "summary":
            self.hand_over(mark.row, self.undisplaced)
            self.current.has_summary = True
            self.expects_summary_geometry = True


def _steps_of(job: Source) -> list[Step]:
    """Without the displaced points of numerical derivatives, and a last one that was only begun."""
    method = read_method(job)
    cutter = _Cutter(job, method)
    if not method.refusal:
        for mark in job.find(STEP_MARKS):
            cutter.take(mark)
    cutter.hand_over(len(job), cutter.current)

    first, *later = cutter.steps
    if method.run in DIFFERENCE_RUNS:
        return [first]
    later = [step for step in later if step.has_energy or step.has_states]
    later = [step for step in later if not step.is_displaced]
    if method.run in SEARCH_RUNS:  # the points of a numerical Hessian come without a geometry
        later = [step for step in later if step.geometry is not None or step.has_summary]
    return [first, *later]


def _jobs(source: Source) -> list[Source]:
    starts = [0]
    reached = 0
    for row, match in source.find(JOB_MARKS):
        stage = JOB_STAGES.index(str(match.lastgroup))
        if stage < reached:
            starts.append(row)
        reached = stage
    if len(starts) == 1:
        return [source]
    ends = [*starts[1:], len(source)]
    return [Excerpt(source, [range(start, end)]) for start, end in zip(starts, ends)]


def read_steps(source: Source) -> list[Step]:
    """Those of all jobs in turn. Every job has at least one."""
    return [step for job in _jobs(source) for step in _steps_of(job)]
