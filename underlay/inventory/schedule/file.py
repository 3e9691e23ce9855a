"""The schedule file. No message repeats a value from it that might be a secret put in the wrong place."""

import os
import re
import tomllib
from datetime import UTC, datetime
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from underlay.inventory.errors import UnderlayError
from underlay.inventory.notify.webhook import URL_VARIABLE, Webhook
from underlay.inventory.options import DEFAULT_NETWORK, DEFAULT_TIME_LIMIT
from underlay.inventory.schedule.questions import Step
from underlay.loaders import formats
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.source import ReadOptions
from underlay.loaders.wording import listed, nearest

_NICKNAMES = {"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@weekly": "0 0 * * 0", "@monthly": "0 0 1 * *"}

Text = Annotated[str, Field(min_length=1)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def _step(table: object, info: ValidationInfo) -> Step:
    return Step.of(table, lambda text: ScheduledJob._beside_file(text, info))


class ScheduledJob(BaseModel):
    """One `[jobs.NAME]` table. Validating it needs the file's folder as context."""

    model_config = ConfigDict(strict=True, extra="forbid", frozen=True)

    cron: str
    timezone: str = "UTC"
    network: Text
    timeout: Annotated[float, Field(gt=0, le=1e6)] = 3600.0

    sources: list[Text] = []
    prune: bool = True
    replace: bool = False
    format: str | None = None
    source: str | None = None
    mapping: Path | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    snap_metres: Amount | None = None
    limit_margin: Amount | None = None
    join: bool = False
    demands: Literal["services", "traffic", "gravity"] | None = None
    demand_unit: str | None = None

    time_limit: Amount = DEFAULT_TIME_LIMIT
    seed: Annotated[int, Field(ge=0)] = 0
    workers: Annotated[int, Field(ge=1)] | None = None

    steps: list[Annotated[Step, PlainValidator(_step)]] = []

    audit: bool = True
    notices: Path | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

    report: Path | None = None
    metrics: Path | None = None
    notify: bool | None = None
    webhook_variable: str = URL_VARIABLE

    def next_after(self, moment: datetime) -> datetime:
        # In the hour that repeats when clocks go back, the next time on the wall may have passed already.
        times = (time.astimezone(UTC) for time in CronSim(self.cron, moment.astimezone(ZoneInfo(self.timezone))))
        return next(time for time in times if time > moment)

    @property
    def notice_zone(self) -> str | None:
        """The default zone is for the cron expression. A notice's times are never guessed."""
        return self.timezone if "timezone" in self.model_fields_set else None

    def files_written(self) -> set[Path]:
        return set(filter(None, [self.report, self.metrics, *(step.json for step in self.steps)]))

    def webhook(self) -> Webhook | None:
        implied = "webhook_variable" in self.model_fields_set or os.environ.get(URL_VARIABLE, "").strip()
        wanted = implied if self.notify is None else self.notify
        return Webhook.from_environment(self.webhook_variable) if wanted else None

    @field_validator("cron")
    @classmethod
    def _comes_round(cls, text: str) -> str:
        expression = _NICKNAMES.get(text.strip().lower(), text)
        try:
            next(CronSim(expression, datetime.now(UTC)))
        except (CronSimError, StopIteration) as error:
            cause = str(error).lower() or "it never comes round"
            raise ValueError(f"{text!r} is not a cron expression: {cause}; '30 2 * * *' is 02:30 every day") from None
        return expression

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if name not in (zones := available_timezones()):
            raise ValueError(f"{name!r} is not a time zone; give one such as {nearest(name, zones) or 'Europe/Berlin'}")
        return name

    @field_validator("format", "demand_unit")
    @classmethod
    def _is_known_to_load(cls, name: str, info: ValidationInfo) -> str:
        from underlay.loaders.reading import read

        option: dict[str, Any] = {str(info.field_name): name}
        read([], ReadOptions(**option))  # it knows the choices, and its InputError is a ValueError
        return name

    @field_validator("sources")
    @classmethod
    def _sources_beside_file(cls, sources: list[str], info: ValidationInfo) -> list[str]:
        services = tuple(f"{name}:" for name in formats.SERVICES)
        return [text if text.startswith(services) else str(cls._beside_file(text, info)) for text in sources]

    @field_validator("mapping", "notices", "report", "metrics", mode="before")
    @classmethod
    def _beside_file(cls, text: object, info: ValidationInfo) -> Path:
        if not isinstance(text, str) or not text or "\0" in text:
            raise ValueError("must be a path in quotes")
        return Path(os.path.abspath(Path(str(info.context), os.path.expanduser(text))))

    @field_validator("report", "metrics")
    @classmethod
    def _is_no_folder(cls, path: Path) -> Path:
        if os.path.isdir(path):
            raise ValueError(f"{path} is a folder; name a file")
        return path

    @field_validator("webhook_variable")
    @classmethod
    def _names_a_variable(cls, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z_]\w*", name):
            raise ValueError("must be the name of the environment variable that holds the URL")
        return name

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if self.timeout <= self.time_limit:
            raise ValueError(f"timeout ({self.timeout:g} s) must be above time_limit ({self.time_limit:g} s)")
        if not self.audit and (self.report or self.metrics):
            raise ValueError("report and metrics come from the audit, which audit = false leaves out")
        try:
            self.webhook()
        except UnderlayError as error:
            raise ValueError(str(error)) from None
        return self


def read_schedule(path: Path, network: str = DEFAULT_NETWORK) -> dict[str, ScheduledJob]:
    """Raises InputError with every problem. A key above the first job is a default for all of them."""
    defaults: dict[str, Any] = {"network": network} | _read_toml(path)
    tables = defaults.pop("jobs", None)
    if not (isinstance(tables, dict) and tables and all(isinstance(table, dict) for table in tables.values())):
        raise InputError(Problem("has no jobs", str(path), mend="give each a table such as [jobs.nightly]"))
    jobs, problems = {}, []
    for name, table in tables.items():
        try:
            jobs[name] = ScheduledJob.model_validate(defaults | table, context=path.parent)
        except ValidationError as refusal:
            for error in refusal.errors():
                key = str(error["loc"][0]) if error["loc"] else ""
                place = key if key in defaults and key not in table else f"jobs.{name}.{key}".rstrip(".")
                if key == "steps" and len(error["loc"]) > 1:
                    place += f", step {int(error['loc'][1]) + 1}"
                problems.append(Problem(_cause(key, error["type"], error["msg"]), f"{path}, {place}"))
    problems += [Problem(cause, str(path)) for cause in _clashes(jobs)]
    if problems:
        raise InputError(dict.fromkeys(problems))
    return jobs


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(Problem(f"cannot be read ({error.strerror})", str(path))) from None
    except (ValueError, RecursionError) as error:
        raise InputError(Problem(f"is not valid TOML in UTF-8: {error}", str(path))) from None


def _cause(key: str, kind: str, message: str) -> str:
    if kind == "missing":
        return "is missing"
    if kind != "extra_forbidden":
        return message.removeprefix("Value error, ").removeprefix("Input ")
    if key.startswith("webhook"):
        return f"is not a setting; the URL is a secret and goes in the environment, as {URL_VARIABLE}"
    known = list(ScheduledJob.model_fields)
    near = nearest(key, known)
    return f"is not a setting; {f'did you mean {near}?' if near else f'they are {listed(known, len(known))}'}"


def _clashes(jobs: dict[str, ScheduledJob]) -> list[str]:
    clashes = []
    for (name, job), (other_name, other) in combinations(jobs.items(), 2):
        both = f"jobs {name} and {other_name}"
        if job.network == other.network and len({job.notices, other.notices} - {None}) > 1:
            clashes.append(f"{both} watch different notices for one network; name a folder that holds both")
        if job.network != other.network:
            shared = job.files_written() & other.files_written()
            clashes += [f"{both} audit different networks and both write {file}" for file in shared]
        elif len({job.webhook(), other.webhook()} - {None}) > 1:
            clashes.append(f"{both} have different webhooks, but a network's changes are announced only once")
    return clashes
