"""The one sentence on a typed model's setting."""

from components.equations.scene import Scene, type_of
from components.plots.colors import regime_color
from components.ui.markup import Element, sentence
from components.ui.words import REGIME_NAMES, number
from engine.dynamics.portrait import MOST_SURVEYED
from engine.equations.remarks import law_text


def headline(scene: Scene, noisy: bool) -> Element:
    model, portrait = scene.model, scene.portrait
    laws, words = model.family.found.laws, _why(scene)
    if model.rules.forced and not (portrait.chaos and len(portrait.chaos.states) == 1):
        given = f"With t frozen at {number(scene.system.coefficients[len(model.rules.defaults)])}"
    elif len(laws) == 1:
        total = number(float(laws[0].weights @ scene.system.start))
        given = f"With {law_text(model, laws[0])} conserved at {total}"
    else:
        given = (
            "With the start's conserved totals" if laws else "Without the noise" if noisy else ""
        )
    words = f"{given}, {words}" if given else words[0].upper() + words[1:]
    title = REGIME_NAMES[portrait.regime].capitalize()
    return sentence(title, words, color=regime_color(portrait.regime))


def _why(scene: Scene) -> str:
    portrait = scene.portrait
    stable = [each for each in portrait.equilibria if each.kind == "stable"]
    kind = type_of(stable[0]) if stable and scene.system.size == 2 else "stable equilibrium"
    found = (
        [f"chaos, with a Lyapunov exponent near {number(portrait.chaos.lyapunov, 2)},"]
        if portrait.chaos
        else []
    )
    if len(portrait.cycles) == 1:
        found.append(f"a limit cycle of period {number(portrait.cycles[0].period)}")
    elif portrait.cycles:
        periods = ", ".join(dict.fromkeys(number(each.period) for each in portrait.cycles[:4]))
        found.append(f"{len(portrait.cycles)} limit cycles, of period {periods},")
    found += [f"a {kind}" if len(stable) == 1 else f"{len(stable)} stable equilibria"] * bool(
        stable
    )
    escape = " Some runs escape." * portrait.escapes
    if len(stable) + len(portrait.cycles) + bool(portrait.chaos) > 1:
        return f"{' and '.join(found)} coexist, and the start picks one.{escape}"
    if portrait.chaos:
        exponent = number(portrait.chaos.lyapunov, 2)
        return f"nearby runs part for good: the largest Lyapunov exponent is about {exponent}."
    if found:
        slowed = " It slows where it passes a ghost." * bool(portrait.slows.any())
        return f"{found[0]} is the only attractor found.{slowed}{escape}"
    return _without_attractor(scene)


def _without_attractor(scene: Scene) -> str:
    portrait = scene.portrait
    if scene.system.size > MOST_SURVEYED:
        return f"attractors are not sought among so many variables ({scene.system.size})."
    if portrait.regime == "heteroclinic":
        return "saddles hand the run on in a loop, and it stays longer at each."
    if portrait.regime == "escape":
        what = "a ghost slows the run, but " if len(portrait.ghosts) else ""
        return f"{what}no attractor was found, and every run tried escapes."
    if portrait.continuum is not None:
        return "equilibria form a line or more, and the start decides where on it a run ends."
    if portrait.regime == "neutral" and any(
        type_of(each) == "nonhyperbolic" for each in portrait.equilibria
    ):
        return (
            "an equilibrium has an eigenvalue with no real part, so that does not tell "
            "its stability."
        )
    if portrait.regime == "neutral":
        return "orbits neither close in nor spread out quickly, and the start picks one."
    return "runs stay bounded, but settle on no equilibrium or cycle, and show no clear chaos."
