"""The simulation study of Mai and Zhao: its design, its replicates and its report."""
