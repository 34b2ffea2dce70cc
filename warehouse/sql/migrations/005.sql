-- The Phillips curve of each fitted model. A slope is a quarter's inflation for a unit of log real marginal cost.
CREATE TABLE phillips_curves (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, with 'by category' after it for the mixture of its fits by category.
    term VARCHAR,  -- 'slope', 'slope_with_feedback', 'feedback', 'calvo_slope', 'distance' or 'inflation'.
    estimate DOUBLE,  -- Its value. The slope is null if no Calvo curve is near.
    std_error DOUBLE  -- Its standard error, where there is one.
);

-- The slope of the best fit's Phillips curve at other trends of inflation.
CREATE TABLE phillips_by_inflation (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    inflation DOUBLE,  -- Trend inflation a year.
    frequency DOUBLE,  -- Share of prices that would change in a month.
    slope DOUBLE,  -- The nearest Calvo slope per quarter; null if none is near.
    calvo_slope DOUBLE  -- The slope that Calvo would infer from that frequency alone.
);

-- Responses to shocks that were announced, gradual or temporary, by firms who knew their course.
CREATE TABLE foreseen_shocks (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    shocks VARCHAR,  -- The shocks and their course, in words.
    from_today BOOLEAN,  -- Whether firms start where observed costs left them, and not in the steady state.
    month DOUBLE,  -- Months since the news.
    cost DOUBLE,  -- What the shocks have added to log costs.
    prices DOUBLE,  -- What they have added to log prices.
    freq_up DOUBLE,  -- Share of prices that rise in the period.
    freq_down DOUBLE  -- Share of prices that fall in it.
);

-- Responses in general equilibrium. All but the frequencies are departures from the steady state.
CREATE TABLE equilibrium_paths (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    shocks VARCHAR,  -- The shocks and their course, in words.
    assumed VARCHAR,  -- The settings of the rest of the economy, in words.
    month INTEGER,  -- Months since the news.
    inflation DOUBLE,  -- Log change of prices in the month.
    prices DOUBLE,  -- Log price level.
    output DOUBLE,  -- Log output.
    rate DOUBLE,  -- The policy rate a year.
    real_wage DOUBLE,  -- Log real wage.
    real_cost DOUBLE,  -- Log real marginal cost.
    freq_up DOUBLE,  -- Share of prices that rise in the month.
    freq_down DOUBLE  -- Share of prices that fall in it.
);

-- Small and large shocks of each sign in general equilibrium, and the output that disinflation then costs.
CREATE TABLE sacrifice_ratios (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    shock VARCHAR,  -- 'rate' for a shock to the policy rule, or 'costs'.
    size DOUBLE,  -- Its size: a rate a year, or a log change.
    inflation DOUBLE,  -- What it adds to log prices in the first year.
    output DOUBLE,  -- Its mean effect on log output in that year.
    rate DOUBLE,  -- Its mean effect on the policy rate in that year.
    sacrifice_ratio DOUBLE  -- Percent of a year's output lost for each point that policy takes off that inflation.
);
