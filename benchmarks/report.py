"""Printing figures beside their targets."""


def figure(what: str, measured: str, target: str = "", met: bool = True) -> None:
    verdict = f"target {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"  {what:62} {measured:>16}   {verdict}".rstrip(), flush=True)
