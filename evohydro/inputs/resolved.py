"""Fields that are typed in one of several forms, and become arrays as the file is validated."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

from pydantic import GetCoreSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema


class Resolved(ABC):
    forms: ClassVar[Any]
    """What may be typed, for the JSON Schema alone: `resolve` has better words for a slip."""

    @classmethod
    @abstractmethod
    def resolve(cls, typed: object, info: ValidationInfo) -> Self: ...

    @classmethod
    def __get_pydantic_core_schema__(cls, _: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            cls.resolve,
            ref=cls.__name__,
            json_schema_input_schema=handler.generate_schema(cls.forms),
        )
