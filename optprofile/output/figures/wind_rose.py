"""The wind rose over a hump's axis, with north at the top."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from optprofile.base.language import _, number
from optprofile.layout.design_weather import DesignWeather
from optprofile.output.figures.style import BLUE, GREEN, SKY, VERMILION, render_png
from optprofile.output.figures.titles import case_title
from optprofile.output.summaries.weather import point_names, speed_classes, still_line, weather_line

_SHADES = ("#cfe6f5", SKY, BLUE, "#08304f")


def wind_rose_png(found: DesignWeather) -> bytes:
    points = np.radians([point.compass_deg for point in found.rose])
    percents = np.array([point.shares_percent for point in found.rose])
    rim = 1.35 * (percents.sum(axis=1).max() or 1.0)

    def draw(figure: Figure) -> None:
        about = _("Where the wind comes from, % of the time, {first} to {last}")
        period = about.format(first=found.first_record[:10], last=found.last_record[:10])
        case_title(figure, found.case, period, still_line(found))
        axes: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2)
        axes.set_theta_direction(-1)
        below, keys = np.zeros(len(points)), []
        for own, speeds, shade in zip(percents.T, speed_classes(found), _SHADES, strict=True):
            label = _("{speeds} m/s").format(speeds=speeds)
            keys.append(axes.bar(points, own, 0.85 * points[1], below, color=shade, label=label))
            below = below + own

        def arrow(tail: tuple[float, float], tip: tuple[float, float], ink: str, text: str) -> None:
            style = {"arrowstyle": "-|>", "color": ink, "lw": 2, "mutation_scale": 16}
            axes.annotate("", tip, tail, arrowprops=style, annotation_clip=False)
            keys.extend(axes.plot([], [], color=ink, lw=2, label=text))

        towards = np.radians(found.azimuth_deg)
        rolling = _("Cars roll towards {azimuth}°")
        text = rolling.format(azimuth=number(found.azimuth_deg, 1, trim=True))
        arrow((towards + np.pi, 0.76 * rim), (towards, 0.76 * rim), "black", text)
        for name, ink in (("adverse", VERMILION), ("favourable", GREEN)):
            if (run := getattr(found, name)).wind_mps:
                side = np.radians(run.compass_deg)
                arrow((side, rim), (side, 0.78 * rim), ink, weather_line(name, run))
        axes.set_xticks(points, point_names())
        axes.tick_params(axis="x", pad=12)
        axes.set_ylim(0, rim)
        axes.yaxis.set_major_locator(MaxNLocator(4, prune="both"))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _k: f"{number(y, 1, trim=True)}%"))
        axes.set_rlabel_position(np.degrees(points[below.argmin()] + points[1] / 2))
        figure.legend(handles=keys, loc="outside lower center", ncols=2)

    return render_png(draw, 6.6, 7.4)
