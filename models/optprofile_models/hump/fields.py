"""The base of every table in a case, and fields that carry their range, meaning and source."""

from collections.abc import Mapping
from typing import Annotated, Any, Self, cast

from pydantic import BaseModel, ConfigDict, Field, Strict, StringConstraints, ValidationError

from optprofile_models.errors import CaseError
from optprofile_models.hump.field_faults import field_faults

ASSUMED = "assumed"
MAX_CHAINAGE_M = 5000.0

Number = Annotated[float, Strict()]
Count = Annotated[int, Strict()]
Flag = Annotated[bool, Strict()]
Name = Annotated[str, StringConstraints(strict=True, min_length=1, max_length=500)]


class Section(BaseModel):
    """An immutable table of a case. Unknown keys, `nan` and `inf` are faults."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        """Build from plain data shaped like the case file. Raises `CaseError`."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise CaseError(field_faults(cls, error)) from None

    def to_data(self) -> dict[str, Any]:
        """The values that were given, as plain data. Defaults are left out and stay defaults."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True, warnings=False)

    def data_under(self, key: str) -> dict[str, Any]:
        """The data that give the same values under this key of another table."""
        return self.to_data()

    def with_defaults(self, defaults: Mapping[str, Any]) -> Self:
        """A copy with other defaults. They still count as not given, and so are never saved."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return cast(Self, type(self).model_construct(set(given), **{**defaults, **given}))

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed. `None` puts a field back to its default."""
        return self._changed(self.to_data(), changes)

    @classmethod
    def _changed(cls, data: dict[str, Any], changes: dict[str, Any]) -> Self:
        merged = data | _plain(changes)
        return cls.from_data({key: value for key, value in merged.items() if value is not None})


def _plain(value: Any, under: str = "") -> Any:
    if isinstance(value, Section):
        return value.data_under(under)
    if isinstance(value, dict):
        return {key: _plain(item, key) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def entry(about: str, default: Any = ..., *, source: str | None = None, **limits: Any) -> Any:
    """A field with its meaning, its default, where the default comes from, and its range."""
    extra: dict[str, Any] | None = {"source": source} if source else None
    return Field(default, description=about, json_schema_extra=extra, **limits)


def table(about: str, section: type[Section]) -> Any:
    """An optional table whose fields all have defaults."""
    return Field(default_factory=section, description=about)


def source_of(section: type[Section], key: str) -> str | None:
    """Where a field's default comes from: a publication, or `ASSUMED`."""
    extra = section.model_fields[key].json_schema_extra
    return str(extra["source"]) if isinstance(extra, dict) else None
