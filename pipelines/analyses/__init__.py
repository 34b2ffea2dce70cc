"""One package for each topic: it reads its inputs, computes, and stores results, for commands and the refresh."""
