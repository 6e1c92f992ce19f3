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
    """The command's own options, as its Python function names them."""

    precision: Fraction | None = Field(
        None, description="Draw until `metric` has this relative standard error."
    )
    max_draws: Whole | None = Field(None, description="The most draws for that.")
    metric: str | None = Field(
        None, description="Metric used for `precision` and for the solve target. Default: `lole_days`."
    )
    target: Number | None = Field(None, description="For `solve`, and `elcc` with `solve`. Default: 0.1.")
    solve_for: Annotated[Literal["peak", "firm"], AnyCase] | None = Field(None, description="For `solve`.")
    method: Annotated[Literal["marginal", "average", "efc"], AnyCase] | None = Field(
        None, description="For `elcc`."
    )
    classes: list[str] | None = Field(None, description="For `elcc`. Default: all.")
    portfolios: dict[str, list[str]] | None = Field(
        None, description='For `elcc`: classes to rate together, as `{ both = ["solar", "storage"] }`.'
    )
    by_area: bool | None = Field(
        None, strict=True, description="For `elcc`: rate each class in each area apart."
    )
    area: str | None = Field(None, description="For `solve`: the area whose metric is held to the target.")
    step_mw: Number | None = Field(None, description="For `elcc`. Default: 100.")
    solve: bool | None = Field(
        None, strict=True, description="For `elcc`: first move the peak to the target."
    )


class CaseSection(Section):
    name: str = Field(min_length=1, description="Unique in the batch.")
    set: dict[str, Any] = Field(default_factory=dict, description="Its study keys and their values.")


class BatchSettings(Section):
    format: Literal[1] = Field(1, description="The version of the file's format.")
    study: str = Field(description="The study file that every case starts from.")
    command: Annotated[Literal["run", "solve", "elcc"], AnyCase] = Field(
        "run", description="What each case does."
    )
    baseline: str | None = Field(
        None, description="The case that the others are compared with. Default: the first."
    )
    set: dict[str, Any] = Field(default_factory=dict, description="Study keys for every case.")
    grid: dict[str, Any] = Field(
        default_factory=dict, description="A list of values for each study key. Every combination is a case."
    )
    cases: list[CaseSection] = Field(default_factory=list, description="Named cases, besides the grid's.")
    options: OptionsSection = OptionsSection()
