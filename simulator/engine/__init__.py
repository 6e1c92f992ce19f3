"""Random streams, outage sampling, dispatch and the year loop. Arrays in, arrays out."""
