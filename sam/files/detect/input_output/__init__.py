"""Find flows, final demand, primary inputs and totals on the sheets of input-output tables."""
