"""Past the paper: are its plans robust, does its classification help, and can a plan be better?"""
