"""Speed and memory beside a peer, in one run. docs/benchmarks.md gives the method and figures."""
