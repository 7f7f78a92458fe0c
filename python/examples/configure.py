"""A configurator for any feature model: it greys out what cannot be chosen, says why, and offers what to undo.

Usage: python configure.py MODEL. Type a feature to choose it, -FEATURE to reject it, and an empty line to end.
"""

import sys

import wipeout

GREY, PLAIN = ("\033[2m", "\033[0m") if sys.stdout.isatty() else ("", "")
MAX_SHOWN = 40


def show(choices: wipeout.Choices, chosen: dict[str, int]) -> None:
    features = [name for name, values in choices.domains.items() if values and all(v in (0, 1) for v in values)]
    for name in features[:MAX_SHOWN]:
        values, label = list(choices[name]), choices.labels.get(name, name)
        if len(values) == 2:
            print(f"  [ ] {label}")
        elif name in chosen:
            print(f"  [{'x' if chosen[name] else '-'}] {label}")
        else:
            print(f"{GREY}  ({'x' if values[0] else '-'}) {label}{PLAIN}")
    if len(features) > MAX_SHOWN:
        print(f"  and {len(features) - MAX_SHOWN} more")


def negotiate(session: wipeout.Session, chosen: dict[str, int], name: str, value: int) -> dict[str, int]:
    """Says why a choice is impossible, and returns the choices once the user has undone some or given up."""
    wish = f"{name}={value}"
    print(session.why(assume=chosen, why_not=wish, repair=False))
    repairs = session.repair(assume=chosen, why_not=wish, soft="assumptions", n=3).repairs if chosen else ()
    if not repairs:
        print("No product has that, whatever else is chosen.")
        return chosen
    ways = [[assumption.variable for assumption in repair.assumptions] for repair in repairs]
    for number, undone in enumerate(ways, 1):
        print(f"  {number}: undo {', '.join(undone)}")
    answer = input("Which, if any? ")
    if answer not in [str(number + 1) for number in range(len(ways))]:
        return chosen
    return {other: old for other, old in chosen.items() if other not in ways[int(answer) - 1]} | {name: value}


def main(model: str) -> None:
    session = wipeout.Session(model)
    chosen: dict[str, int] = {}
    while (choices := session.domains(assume=chosen)).status == "satisfiable":
        show(choices, chosen)
        if not (typed := input("> ").strip()):
            return
        label, value = (typed[1:], 0) if typed.startswith("-") else (typed, 1)
        name = next((name for name, own in choices.labels.items() if own == label), label)
        if name not in choices.domains:
            print(f"There is no feature {label}.")
            continue
        others = {other: old for other, old in chosen.items() if other != name}
        is_open = value in session.domains(assume=others)[name]
        chosen = others | {name: value} if is_open else negotiate(session, others, name, value)
    print(session.why())


if __name__ == "__main__":
    try:
        main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
    except (EOFError, KeyboardInterrupt):
        print()
    except wipeout.WipeoutError as error:
        sys.exit(str(error))
