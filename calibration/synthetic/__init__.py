"""The demo's economy, simulated firm by firm from known parameters. It shares no numerics with what estimates them."""
