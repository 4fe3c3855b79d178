"""Stone's Cambridge model as a whole: its calibration, assumptions, stages and accounts."""
