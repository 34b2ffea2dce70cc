"""One module for each command: the Python twins. Users import them from `stickyprices.pipelines`."""
