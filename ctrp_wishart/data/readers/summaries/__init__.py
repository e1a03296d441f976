"""Tables with one number per drug and sample, such as an AUC or an IC50.

``long`` or ``matrix`` finds the numbers, ``measures`` and ``scale`` say what they are,
``direction`` which end is sensitive, and ``sequence`` runs the steps.
"""
