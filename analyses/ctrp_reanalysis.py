"""The CTRP reanalysis: python analyses/ctrp_reanalysis.py [OUTPUT]"""

import sys

import ctrp_wishart as cw

results = cw.analyze(cw.load_ctrp_published(), progress=True)
results.save(sys.argv[1] if len(sys.argv) > 1 else "out-ctrp")
print(results)
