"""Calls a CLIPS program's `main` with a size, and times that and the firings that follow."""

import sys
import time

import clips


def main() -> None:
    program, size = sys.argv[1:]
    environment = clips.Environment()
    environment.load(program)
    environment.reset()
    start = time.perf_counter()
    environment.eval(f"(main {size})")
    firings = environment.run()
    seconds = time.perf_counter() - start
    print(firings, "fired")
    print(seconds)


if __name__ == "__main__":
    main()
