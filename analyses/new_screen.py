"""Analyse your own screen: python analyses/new_screen.py SCREEN OUTPUT [DRUG_TABLE]"""

import sys

import ctrp_wishart as cw

if len(sys.argv) not in (3, 4):
    sys.exit(__doc__)
screen = cw.read_screen(sys.argv[1], drugs=sys.argv[3] if len(sys.argv) == 4 else None)
results = cw.analyze(cw.dose_covariances(screen), progress=True)
results.save(sys.argv[2])
print(results)
