"""The compiled time step, and the arrays that it works on."""
