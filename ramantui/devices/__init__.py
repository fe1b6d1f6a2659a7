"""The serial transport, the drivers, and the bench that keeps them safe."""
