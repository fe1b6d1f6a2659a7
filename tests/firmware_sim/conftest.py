from tests.support.devices import benches, use_bench

__all__ = ["benches", "use_bench"]
