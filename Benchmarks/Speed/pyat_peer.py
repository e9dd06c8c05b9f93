"""Times pyAT on a lattice given as JSON on standard input, with its default or exact passes.

It is set up as for a long job: drifts are merged, markers dropped, and the steps are those of NSLS-II's own files.
"""

import json
import math
import sys
import time

import at
import numpy as np


LINEAR_STEPS, NONLINEAR_STEPS = 10, 5

EXACT_PASSES = {
    "DriftPass": "ExactDriftPass",
    "StrMPoleSymplectic4Pass": "ExactMultipolePass",
    "BndMPoleSymplectic4Pass": "ExactSectorBendPass",
}


def build(e):
    element = build_default(e)
    if hasattr(element, "NumIntSteps"):
        element.NumIntSteps = LINEAR_STEPS if e["angle"] or any(e["normal"][1:2]) else NONLINEAR_STEPS
    if e["exact"]:
        element.PassMethod = EXACT_PASSES.get(element.PassMethod, element.PassMethod)
    return element


def build_default(e):
    name, length = e["name"], e["length"]
    if e["device"]:
        table = e["device"]
        return at.Element(
            name, Length=length, PassMethod="IdTablePass", Nslice=table["slices"], xtable=np.array(table["x"], float),
            ytable=np.array(table["y"], float), xkick=np.asfortranarray(table["horizontal"], float),
            ykick=np.asfortranarray(table["vertical"], float))
    size = max(len(e["normal"]), len(e["skew"]), 1)

    def polynomial(strengths):
        padded = strengths + [0] * (size - len(strengths))
        return [k / math.factorial(n) / (length or 1) for n, k in enumerate(padded)]

    b, a = polynomial(e["normal"]), polynomial(e["skew"])
    if not (e["angle"] or any(b) or any(a)):
        if any(e["kick"]):
            return at.Corrector(name, length, e["kick"])
        return at.Drift(name, length) if length else at.Marker(name)
    extra = {"KickAngle": e["kick"]} if any(e["kick"]) else {}
    if not length:
        return at.ThinMultipole(name, a, b, **extra)
    entrance, leaving = e["faces"]
    extra.update(FringeQuadEntrance=int(entrance["fringe"]), FringeQuadExit=int(leaving["fringe"]))
    if not e["angle"]:
        return at.Multipole(name, length, a, b, **extra)
    return at.Dipole(
        name, length, e["angle"], PolynomA=a, PolynomB=b, EntranceAngle=entrance["edge"], ExitAngle=leaving["edge"],
        FullGap=entrance["gap"], FringeInt1=entrance["integral"], FringeInt2=leaving["integral"], **extra)


def merged(elements):
    kept = []
    for element in (each for each in elements if each.PassMethod != "IdentityPass"):
        if kept and isinstance(element, at.Drift) and isinstance(kept[-1], at.Drift):
            kept[-1].Length += element.Length
        else:
            kept.append(element)
    return kept


def seconds(ring, launches, turns):
    particles = np.asfortranarray(np.array(launches, dtype=float).T)
    start = time.process_time()
    ring.track(particles, turns, in_place=True)
    return time.process_time() - start


def with_rf(ring, rf):
    """Adds a cavity, and lets the dipoles and quadrupoles radiate."""
    ring = ring.deepcopy()
    ring.energy = rf["energy"]
    frequency = rf["harmonic"] * at.constants.clight / ring.circumference
    ring.append(at.RFCavity("RF", 0, rf["voltage"], frequency, rf["harmonic"], rf["energy"]))
    ring.enable_6d()
    for element in ring:
        if element.PassMethod == "StrMPoleSymplectic4Pass" and any(element.PolynomB[1:2]):
            element.PassMethod = "StrMPoleSymplectic4RadPass"
    return ring


job = json.load(sys.stdin)
ring = at.Lattice(merged(build(e) for e in job["elements"]), energy=1e9, periodicity=1)
tracked = with_rf(ring, job["rf"]) if job["rf"] else ring
seconds(tracked, job["launches"][:1], 1)
result = {
    "seconds": min(seconds(tracked, job["launches"], job["turns"]) for _ in range(job["repeats"])),
    "tuneX": float(ring.get_tune()[0]),
}
print(json.dumps(result))
