"""The keys of a batch file."""

from typing import Annotated, Any, Literal

from pydantic import Field

from simulator.loading.settings.keys import AnyCase, Fraction, Number, Section, Whole

OPTIONS_OF = {
    "run": ("metric",),
    "solve": ("solve_for", "area", "metric", "target"),
    "elcc": ("method", "classes", "portfolios", "by_area", "step_mw", "solve", "metric", "target"),
}


class OptionsSection(Section):
    """This section gives the options of the batch's command, by the names that its Python function uses."""

    precision: Fraction | None = Field(
        None, description="Draws are added until the relative standard error of `metric` is at most this."
    )
    max_draws: Whole | None = Field(
        None, description="The maximum number of draws for each scenario when `precision` is set."
    )
    metric: str | None = Field(
        None,
        description="The metric used for `precision` and for the solve target. The default is `lole_days`.",
    )
    target: Number | None = Field(
        None,
        description="The reliability target for the `solve` command, or for `elcc` with `solve = true`. The "
        "default is 0.1.",
    )
    solve_for: Annotated[Literal["peak", "firm"], AnyCase] | None = Field(
        None, description="Chooses whether `solve` finds the 50/50 peak load or the firm capacity."
    )
    method: Annotated[Literal["marginal", "average", "efc"], AnyCase] | None = Field(
        None,
        description="The rating method of `elcc`: marginal ELCC, average ELCC or equivalent firm capacity.",
    )
    classes: list[str] | None = Field(
        None, description="The classes that `elcc` rates. The default is all classes."
    )
    portfolios: dict[str, list[str]] | None = Field(
        None,
        description='Groups of classes that `elcc` rates together, such as `{ both = ["solar", "storage"] }`.',
    )
    by_area: bool | None = Field(
        None, strict=True, description="If true, `elcc` rates each class separately in each area."
    )
    area: str | None = Field(None, description="The area to which `solve` applies the target.")
    step_mw: Number | None = Field(
        None,
        description="The MW that `elcc` adds to each class to find its marginal rating. The default is 100.",
    )
    solve: bool | None = Field(
        None,
        strict=True,
        description="If true, `elcc` scales the peak load to meet the target before it rates the classes.",
    )


class CaseSection(Section):
    """Each entry adds one named case to the batch."""

    name: str = Field(min_length=1, description="The name of the case, which must be unique in the batch.")
    set: dict[str, Any] = Field(
        default_factory=dict, description="The study keys that this case overrides, with their values."
    )


class BatchSettings(Section):
    format: Literal[1] = Field(1, description="The version of the file's format.")
    study: str = Field(description="The study file that every case starts from.")
    command: Annotated[Literal["run", "solve", "elcc"], AnyCase] = Field(
        "run", description="The command that is run for each case."
    )
    baseline: str | None = Field(
        None, description="The case that the others are compared with. The default is the first case."
    )
    set: dict[str, Any] = Field(
        default_factory=dict, description="The study keys to override in every case, with their values."
    )
    grid: dict[str, Any] = Field(
        default_factory=dict, description="A list of values for each study key. Every combination is a case."
    )
    cases: list[CaseSection] = Field(
        default_factory=list, description="Named cases to run in addition to those of the grid."
    )
    options: OptionsSection = OptionsSection()
