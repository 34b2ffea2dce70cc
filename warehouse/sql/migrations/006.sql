-- An estimation of a published economy, with the diagnostics of its chains.
CREATE TABLE estimations (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    first_period DATE,  -- First day of the first quarter of the data.
    last_period DATE,  -- First day of the last.
    chains INTEGER,  -- Number of Metropolis chains.
    draws INTEGER,  -- Draws kept from each.
    warmup INTEGER,  -- Draws discarded from each before those.
    acceptance DOUBLE,  -- Share of proposals accepted after the warm-up.
    log_marginal_likelihood DOUBLE,  -- By Geweke's modified harmonic mean.
    log_laplace DOUBLE,  -- The same by Laplace's approximation; null if the search for the mode did not converge.
    quotes_frequency DOUBLE  -- Share of prices that change in a quarter, if stickiness was taken from the quotes.
);

-- The posterior of each parameter of an estimated economy, beside its prior.
CREATE TABLE posteriors (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    parameter VARCHAR,  -- The parameter.
    estimate DOUBLE,  -- Its posterior mean.
    lower DOUBLE,  -- Lower end of the shortest interval that holds 90% of the draws.
    upper DOUBLE,  -- Upper end of that interval.
    prior_mean DOUBLE,  -- Mean of the prior.
    mode DOUBLE,  -- Its value where the search for the posterior mode ended.
    std_error DOUBLE,  -- Standard deviation of the posterior.
    r_hat DOUBLE,  -- How far the chains disagree; near 1 if they do not.
    effective_size DOUBLE,  -- Number of independent draws that the chains are worth.
    prior VARCHAR,  -- The prior distribution.
    prior_lower DOUBLE,  -- Its 5th percentile.
    prior_upper DOUBLE,  -- Its 95th percentile.
    overlap DOUBLE,  -- What the central 90% intervals of prior and posterior share, over all that they span.
    verdict VARCHAR  -- 'unsettled' if the chains are too short; 'prior' if the overlap is 0.7 or more; else 'data'.
);

-- Responses of an estimated economy's observables to one standard deviation of each shock.
CREATE TABLE posterior_responses (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    shock VARCHAR,  -- The shock.
    variable VARCHAR,  -- The observable.
    quarter INTEGER,  -- Quarters since the shock; 0 is the impact.
    response DOUBLE,  -- Posterior median, in percent. Growth, inflation and interest are for one quarter.
    lower DOUBLE,  -- The 5th percentile.
    upper DOUBLE  -- The 95th percentile.
);

-- The history of an estimated economy's observables, split by shock. The parts of a quarter add up to the data.
CREATE TABLE posterior_decompositions (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    variable VARCHAR,  -- The observable.
    period DATE,  -- First day of the quarter.
    source VARCHAR,  -- A shock, or 'initial state'.
    contribution DOUBLE  -- Its part of the deviation from trend, in percent, at the posterior means.
);
