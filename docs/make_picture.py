"""Makes picture.png, the README's picture: the worst event of the synthetic example."""

import io
from pathlib import Path

from PIL import Image

import simulator
from simulator import report

HERE = Path(__file__).parent


def main() -> None:
    result = simulator.run(simulator.load_study(HERE.parent / "scenarios" / "synthetic-pjm.toml"))
    figure = report.worst_event(result)
    years = result.summary["scenarios"] * result.summary["draws"]
    title = f"The worst event in {years:,} simulated years of a synthetic PJM-size system"
    figure.text(0.02, 1.015, title, size=12, weight="bold")
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=170, bbox_inches="tight", pad_inches=0.2)
    # A palette keeps the file small.
    palette = (
        Image.open(drawn).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    )
    palette.save(HERE / "picture.png", optimize=True)


if __name__ == "__main__":
    main()
