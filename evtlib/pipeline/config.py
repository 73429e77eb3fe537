"""What a run is asked to make: studies and data sets, from study files and configurations."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from evtlib.study.documents import Strict, read_yaml, validate
from evtlib.study.fingerprint import PACKAGE
from evtlib.study.problems import StudyError, located, unknown
from evtlib.study.spec import Name, Number, Whole

# An editable install also has a copy of the workflow, which goes stale, so the checkout's wins.
IS_CHECKOUT = (PACKAGE.parent / "workflow" / "rules").is_dir()
HOME = PACKAGE.parent if IS_CHECKOUT else PACKAGE / "bundled"
DEFAULT_CONFIG = HOME / "config" / "config.yaml"
TEMPLATE = HOME / "config" / "template.yaml"


class StudyEntry(Strict):
    """Further keys replace those of the study file."""

    model_config = ConfigDict(extra="allow")
    file: str


class DatasetEntry(Strict):
    """The options of `evtlib analyze`."""

    name: Name
    file: str
    column: str | None = None
    decimal: Literal[".", ","] | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: bool | None = None
    skip: Whole | None = Field(None, ge=0)
    na: list[str] = []
    lower: bool = False
    k: Whole | None = Field(None, ge=1)
    level: Number = Field(0.95, gt=0, lt=1)
    p: list[Annotated[Number, Field(gt=0, lt=1)]] | None = None
    q: list[Number] = []


def _file_entry(given: Any) -> Any:
    return {"file": given} if isinstance(given, str) else given


class Config(Strict):
    studies: list[Annotated[StudyEntry, BeforeValidator(_file_entry)]] = []
    datasets: list[DatasetEntry] = []


@dataclass(frozen=True)
class Source:
    """One study or data set. Its file is relative to the working directory, if it lies there."""

    kind: Literal["study", "dataset"]
    file: str
    options: dict[str, Any]


def _source(kind: Literal["study", "dataset"], path: Path, options: dict[str, Any]) -> Source:
    path = path.resolve()
    inside = path.is_relative_to(Path.cwd())
    return Source(kind, str(path.relative_to(Path.cwd()) if inside else path), options)


def sources_of_config(content: Any, folder: Path) -> list[Source]:
    config = validate(Config, content)
    if not (config.studies or config.datasets):
        raise StudyError("it lists no studies and no datasets")
    return [
        *(_source("study", folder / e.file, e.model_extra or {}) for e in config.studies),
        *(
            _source("dataset", folder / e.file, e.model_dump(exclude={"file"}))
            for e in config.datasets
        ),
    ]


def _shipped() -> dict[str, Path]:
    found = {path.stem: path for path in sorted((HOME / "config").rglob("*.yaml"))}
    return {"papers": found.pop("config"), **found}


def sources_of(arguments: list[str]) -> list[Source]:
    """Each argument is a study file, a configuration, or the name of a shipped one."""
    sources = []
    for argument in arguments or [str(DEFAULT_CONFIG)]:
        path = Path(argument)
        if not path.is_file() and not path.suffix:
            if argument not in _shipped():
                raise StudyError(
                    f"no such file, and {unknown('shipped study', argument, _shipped())}"
                )
            path = _shipped()[argument]
        with located(path):
            content = read_yaml(path)
            if content.keys() & Config.model_fields.keys():
                sources += sources_of_config(content, path.parent)
            else:
                sources.append(_source("study", path, {}))
    return sources
