"""Stone's growth model: capital, consumer demand, trade, labour and the steady state."""
