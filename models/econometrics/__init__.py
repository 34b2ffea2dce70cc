"""Estimators on arrays and frames. Users reach these through `stickyprices.pipelines`."""
