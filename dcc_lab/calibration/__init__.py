"""The calibration study: which interpretations and instances agree with the paper's results?"""
