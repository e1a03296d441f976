"""The CTRP reanalysis: python analyses/ctrp_reanalysis.py [OUTPUT]"""

import sys

import ctrp_wishart as cw

output = sys.argv[1] if len(sys.argv) > 1 else "out-ctrp"

covariances = cw.load_ctrp_published()
results = cw.analyze(covariances, progress=True)
results.save(output)
print(results)
