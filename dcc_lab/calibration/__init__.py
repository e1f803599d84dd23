"""The calibration study: which interpretations and instances agree with all that the paper reports?"""
