"""Prints the shipped calibration of Hone's regression, from the PanTHERIA file given as the argument."""

import json
import sys
from dataclasses import asdict

import lotka
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.hone_rates import calibrate, cole_points

if __name__ == "__main__":
    cases = TraitCases(lotka.read_traits(sys.argv[1]), Assumptions(), Simulation(draws=0))
    calibration = calibrate("cole_pantheria", cole_points(cases))
    print(json.dumps(calibration and asdict(calibration), indent=2))
