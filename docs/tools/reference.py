"""The modules of the API reference, with their titles. The tests read this without Sphinx."""

MODULES = {
    "dcc_core": "The paper's method and problem",
    "dcc_lab.cases": "Problem instances",
    "dcc_lab.readings": "Open choices and interpretations",
    "dcc_lab.holding": "Verifying robustness",
    "dcc_lab.indicators": "Quality indicators",
    "dcc_lab.stats": "Statistical tests",
    "dcc_lab.plots": "Plots",
    "dcc_lab.bridge": "Your own function, and pymoo",
    "dcc_lab.methods": "Methods beyond the paper",
    "dcc_lab.suite": "Test problems",
    "dcc_lab.planted": "A problem with known classes",
    "dcc_lab.books": "Reading and writing order books",
    "dcc_lab.planning": "Planning",
    "dcc_lab.annealing": "The annealer",
    "dcc_lab.teaching": "The tutorial's figures",
    "dcc_lab.engine": "Writing a study",
}
