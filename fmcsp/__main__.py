"""Where the `fmcsp` command starts."""

import gc
import os
import signal

INTERRUPTED = 130


def main() -> None:
    # Libraries and large files make millions of objects that live on, and by default each is swept again and again.
    gc.set_threshold(100_000)
    # Loading takes a while, and libraries that Ctrl-C interrupts as they load print errors of their own.
    usual = signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED))
    from fmcsp import cli

    signal.signal(signal.SIGINT, usual)
    cli.main()


if __name__ == "__main__":
    main()
