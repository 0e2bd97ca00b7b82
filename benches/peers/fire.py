"""Runs a CLIPS program on a file of facts, and times asserting and firing."""

import sys
import time

import clips


def main() -> None:
    program, facts = sys.argv[1:]
    environment = clips.Environment()
    environment.load(program)
    environment.load(facts)
    start = time.perf_counter()
    environment.reset()
    firings = environment.run()
    seconds = time.perf_counter() - start
    print(firings, environment.eval("(length$ (get-fact-list))"))
    print(seconds)


if __name__ == "__main__":
    main()
