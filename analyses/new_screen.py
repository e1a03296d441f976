"""Analyse your own screen: python analyses/new_screen.py SCREEN OUTPUT [DRUG_TABLE]"""

import sys

import ctrp_wishart as cw

match sys.argv[1:]:
    case [screen_file, output]:
        screen = cw.read_screen(screen_file)
    case [screen_file, output, drug_table]:
        screen = cw.read_screen(screen_file, drugs=drug_table)
    case _:
        sys.exit(__doc__)

covariances = cw.dose_covariances(screen)
results = cw.analyze(covariances, progress=True)
results.save(output)
print(results)
