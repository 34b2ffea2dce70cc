"""Inflation as rises times their size, less cuts times theirs; and how far each of the four is from usual."""

import polars as pl

PARTS = ("usual", "seasonal", "more_rises", "fewer_cuts", "larger_changes")


def margins(periods: pl.DataFrame) -> pl.DataFrame:
    """Add the `PARTS`, which add up to each period's `change`, and `at_usual_frequency`.

    `periods` has `freq_up` and `freq_down`, their seasonal parts `season_up` and `season_down`, and `up` and `down`,
    the mean rise and cut of all prices. Usual values are means over the rows that are `calm`. A product's change is
    split at the midpoint of its two factors (Bennet 1920), which leaves no residual.
    """
    frequency = pl.col("freq_up") + pl.col("freq_down")
    # An index is no plain mean of log changes. The little by which it differs is spread evenly over the changes.
    shift = ((pl.col("change") - pl.col("up") + pl.col("down")) / frequency).fill_nan(0)
    rows = periods.with_columns(
        up=pl.col("up") + shift * pl.col("freq_up"), down=pl.col("down") - shift * pl.col("freq_down")
    )
    up, down = _side("up"), _side("down")
    expected = up["expected"] + down["expected"]
    return rows.with_columns(
        usual=up["usual"] - down["usual"],
        seasonal=up["seasonal"] - down["seasonal"],
        more_rises=up["often"],
        fewer_cuts=-down["often"],
        larger_changes=up["large"] - down["large"],
        at_usual_frequency=pl.when(frequency > 0).then(pl.col("change") * expected / frequency).otherwise(0.0),
        frequency=frequency,
        adjusted_frequency=(frequency - pl.col("season_up") - pl.col("season_down")).clip(0, 1),
        size_up=up["size"],
        size_down=down["size"],
    )


def _side(way: str) -> dict[str, pl.Expr]:
    often, season, moved, calm = pl.col(f"freq_{way}"), pl.col(f"season_{way}"), pl.col(way), pl.col("calm")
    usually = (often - season).filter(calm).mean()
    usual_size = (moved.filter(calm).sum() / often.filter(calm).sum()).fill_nan(0)
    size = pl.when(often > 0).then(moved / often)
    middle = (size.fill_null(usual_size) + usual_size) / 2
    return {
        "usual": usually * usual_size,
        "seasonal": season * middle,
        "often": (often - season - usually) * middle,
        "large": (size.fill_null(usual_size) - usual_size) * (often + usually) / 2,
        "expected": (usually + season).clip(0, 1),
        "size": size,
    }
